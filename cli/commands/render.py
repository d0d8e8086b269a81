"""The command `render`."""

import argparse
import sys
from argparse import Namespace
from dataclasses import replace

from ...core import ShrubError, report
from ...shrub_addon.render import outputs
from ...shrub_addon.render.shot import idle_view
from ...shrub_addon.render.shot_options import OPTIONS, shot_of
from ..common.console import warn
from ..common.source import flags_given, grown
from .flags import add_picture_flags
from .playback import render_fire
from .simple import print_report


def render_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("-o", "--output", metavar="FILE.png", required=True)
    command.add_argument("--json", action="store_true", help="print the report as one JSON object")
    add_picture_flags(command)
    _playback_options(command)
    command.set_defaults(run=render)


def _playback_options(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("a fire from FDS, which needs no SOURCE")
    group.add_argument(
        "--fds", metavar="CASE", help="the folder, .fds or .smv file of a case that FDS has run"
    )
    group.add_argument(
        "--time", metavar="S", action="append", default=[],
        help="seconds into the case, or several with commas between; by default the fire's peak",
    )  # fmt: skip


def render(arguments: Namespace) -> None:
    typed = flags_given(arguments, (option.name for option in OPTIONS))
    shot = shot_of(typed)
    if arguments.fds is not None:
        arguments.frames = shot.frames if "frames" in typed else None
        render_fire(arguments, replace(shot, frames=1))
        return
    if arguments.time or arguments.frames is not None:
        raise ShrubError("--time and --frames are of a fire from FDS; give its case with --fds")
    if arguments.source is None:
        raise ShrubError(
            "the following arguments are required: SOURCE, or else --fds; see `shrubwright render --help`"
        )
    recipe, plant = grown(arguments)
    figures = report(recipe, plant)
    warn(idle_view(recipe, shot.view))
    outputs.render(plant, arguments.output, shot)
    print_report(figures, arguments.json)
    print(f"Wrote {arguments.output}", file=sys.stderr)
