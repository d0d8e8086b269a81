"""The command `render`."""

import argparse
import json
import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from ...core import ShrubError, report
from ...core.base.errors import some_names
from ...core.base.files import check_writable, write_text
from ...core.base.steps import finish
from ...shrub_addon.render import outputs
from ...shrub_addon.render.checks import check_shot, frames_of_scene
from ...shrub_addon.render.frame_files import files_beside, numbered, report_path
from ...shrub_addon.render.image_formats import check_picture
from ...shrub_addon.render.process import beside_blend, open_blend, typed_path
from ...shrub_addon.render.shot import Shot, check_growth, idle_view
from ...shrub_addon.render.shot_options import OPTIONS, idle_options, shot_of
from ..common.console import run, warn
from ..common.source import flags_given, grown, recipe_of
from ..workers.signals import stopping_on_signals
from .flags import NOT_OF_A_FIRE, add_picture_flags
from .playback import render_fire
from .simple import print_report


def render_options(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "-o", "--output", metavar="FILE.png", required=True,
        help="frames get a number before the suffix, or in place of ###; // is the scene's folder",
    )  # fmt: skip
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
    _resolve_paths(arguments)
    typed = flags_given(arguments, (option.name for option in OPTIONS))
    with stopping_on_signals():
        if arguments.fds is None:
            _render_plants(arguments, typed)
        else:
            _render_fds(arguments, typed)


def _resolve_paths(arguments: Namespace) -> None:
    """Spell out the `//` and the `~` that any path may begin with."""
    scene = arguments.scene
    for name in ("scene", "source", "output", "hdri", "fds"):
        if path := getattr(arguments, name):
            setattr(arguments, name, typed_path(path, scene))
    arguments.species = [beside_blend(path, arguments.scene or "") for path in arguments.species]


def _render_fds(arguments: Namespace, typed: dict[str, str]) -> None:
    if refused := [name for name in NOT_OF_A_FIRE if name in typed]:
        flags = ", ".join(f"--{name.replace('_', '-')}" for name in refused)
        raise ShrubError(
            f"a fire from FDS does not take {flags}; leave that out, or import the case in Blender"
        )
    shot = shot_of(typed)
    warn(idle_options(shot))
    if open_blend():
        warn([f"a fire from FDS has a stage of its own, so {open_blend()} is not used"])
    arguments.frames = shot.frames if "frames" in typed else None
    render_fire(arguments, replace(shot, frames=1))


def _render_plants(arguments: Namespace, typed: dict[str, str]) -> None:
    if arguments.time:
        raise ShrubError("--time is of a fire from FDS; give its case with --fds")
    if arguments.source is None:
        raise ShrubError(
            "the following arguments are required: SOURCE, or else --fds; see `shrubwright render --help`"
        )
    shot = _shot(typed)
    output = Path(arguments.output)
    is_sequence = "frames" in typed or shot.animate is not None
    paths = [numbered(output, n + 1) for n in range(shot.frames)] if is_sequence else [output]
    check_picture(output, shot)
    check_writable(paths[0])
    if shot.animation == "growth":
        check_growth(recipe_of(arguments))
    check_shot(shot)
    from ...shrub_addon.render.interrupts import ending_mid_render

    recipe, plant = grown(arguments)
    figures = report(recipe, plant)
    warn([*idle_options(shot), *idle_view(recipe, shot.view)])
    if shot.passes and shot.animation != "growth":  # whose frames each have a report of their own
        reports = [check_writable(report_path(path)) for path in paths]
    else:
        reports = []
    steps = outputs.rendering(plant, paths, shot)
    with ending_mid_render():
        rendered = run(steps, f"rendering {len(paths)} frames") if paths[1:] else finish(steps)
    for path in reports:
        write_text(path, json.dumps(figures, indent=2) + "\n")
    warn(rendered.notes)
    if is_sequence and (later := numbered(output, shot.frames + 1)).exists():
        warn([f"{later} is left from an earlier, longer sequence"])
    warn(_on_old_labels(paths, {*rendered.files, *reports}))
    print_report(figures, arguments.json)
    _tell_files(paths, len(rendered.files) + len(reports) - len(paths))


def _shot(typed: dict[str, str]) -> Shot:
    """The shot of these flags, in the file that Blender has open unless they name another."""
    if open_blend():
        typed = {"scene": open_blend(), **typed}
    shot = shot_of(typed)
    if shot.animate == "scene" and "frames" not in typed:
        return replace(shot, frames=frames_of_scene(shot.scene))
    return shot


def _on_old_labels(pictures: list[Path], written: set[Path]) -> list[str]:
    """A warning if files that go with the pictures by name were not written with them."""
    old = [
        own
        for picture in pictures
        for own in files_beside(picture)
        if own not in written and own.exists()
    ]
    if not old:
        return []
    return [
        f"{some_names(map(str, old))} may be of an earlier picture, and no longer match; "
        "delete them, or give --passes to renew them"
    ]


def _tell_files(pictures: list[Path], others: int) -> None:
    names = f"{pictures[0]} to {pictures[-1]}" if pictures[1:] else pictures[0]
    beside = f", with {others} files of passes, cameras and fuel" if others else ""
    print(f"Wrote {names}{beside}", file=sys.stderr)
