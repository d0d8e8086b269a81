"""The commands and their flags."""

import argparse
import difflib
import re
import sys
from typing import Any, NoReturn

from ... import VERSION
from ...core import ShrubError
from ...core.fire.conditions import NOTICE
from ...core.fire.conditions import OPTIONS as FIRE_OPTIONS
from ...core.fitting.search import OPTIONS as FIT_OPTIONS
from ...core.formats.table import FORMATS
from ...core.models.scans.scan_files import SCAN_MODEL
from . import simple as commands
from .batch_flags import batch_options
from .burn import NOT_OF_A_BURN, burn
from .fit import fit
from .flags import add_export_flags, add_flags, add_picture_flags, add_runner_flags
from .render import render_options
from .spacing import spacing
from .species import species_options


class _Parser(argparse.ArgumentParser):
    """Takes no flag as short for another, and raises a ShrubError in place of exiting."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, **settings)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # so -2,-2,0 is a value, not a flag

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:  # pyright: ignore[reportIncompatibleMethodOverride]
        """Names a wrong flag first, since argparse would blame what that leaves missing."""
        args = list(sys.argv[1:] if args is None else args)
        for word in args:
            if word == "--" or (self._subparsers and not word.startswith("-")):
                break  # the rest are values, or belong to a command
            flag = word.partition("=")[0]
            if re.fullmatch(r"--\S+", flag) and flag not in self._option_string_actions:
                self.error(f"unrecognized arguments: {flag}{self._hint(flag)}")
        return super().parse_known_args(args, namespace)

    def _hint(self, flag: str) -> str:
        """The flags that begin like this one, or else the nearest."""
        flags = list(self._option_string_actions)
        if longer := [own for own in flags if own.startswith(flag)]:
            return f"; write the flag in full, as {' or '.join(longer)}"
        close = difflib.get_close_matches(flag, flags, n=1, cutoff=0.75)
        return f"; the nearest flag is {close[0]}" if close else ""

    def error(self, message: str) -> NoReturn:
        raise ShrubError(f"{message}; see `{self.prog} --help`")


def _source(is_needed: bool = True) -> _Parser:
    shared = _Parser(add_help=False)
    shared.add_argument(
        "source",
        metavar="SOURCE",
        nargs=None if is_needed else "?",
        help="a preset, a recipe, a species file, a rule file, an inventory or a scan",
    )
    shared.add_argument("--seed", metavar="N", help="another plant of the same size and mass")
    shared.add_argument("--diameter", metavar="M", help="crown diameter in metres")
    shared.add_argument("--height", metavar="M", help="height in metres")
    shared.add_argument(
        "--set", metavar="NAME=VALUE", action="append", default=[],
        help="any parameter of `shrubwright list SOURCE`; may be repeated",
    )  # fmt: skip
    _species_flag(shared)
    return shared


def _species_flag(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--species", metavar="FILE.toml", action="append", default=[],
        help="a species file for a stand's mix, an inventory's rows or a scan's foliage; may be repeated",
    )  # fmt: skip


def _burn_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("-o", "--output", metavar="FOLDER", help="for tables, VTK and a plot")
    command.add_argument("--json", action="store_true", help="print one JSON object")
    add_flags(command, FIRE_OPTIONS)
    for flag, metavar, text in (
        ("--define", "NAME=VALUE", "a #define of the fire's rules"),
        ("--map", "FIELD=FILE", "a data map of wall, fuel, moisture or another field"),
    ):
        command.add_argument(flag, metavar=metavar, action="append", default=[], help=text)
    command.add_argument("--frames", metavar="N", type=int, default=0, help="pictures to render")
    add_picture_flags(command, without=NOT_OF_A_BURN)
    command.set_defaults(run=burn)


def _spacing_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("-o", "--output", metavar="FOLDER", help="for a table and a plot")
    command.add_argument("--json", action="store_true", help="print one JSON object")
    command.add_argument(
        "--rows", metavar="LIST", default="2-10", help="trees along each side of the plot"
    )
    command.add_argument("--seeds", metavar="N", type=int, default=3, help="runs at each spacing")
    add_runner_flags(command)
    command.set_defaults(run=spacing)


def _fit_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("source", metavar="SCAN", help="the cylinder model of a plant")
    command.add_argument("-o", "--output", metavar="RECIPE.toml", required=True)
    command.add_argument("--json", action="store_true", help="print one JSON object")
    command.add_argument(
        "--model",
        metavar="SOURCE",
        default="scots-pine",
        help="a preset, recipe, species file or rule file; by default scots-pine",
    )
    for flag, metavar, text in (
        ("--set", "NAME=VALUE", "hold a parameter of the model at a value"),
        ("--free", "NAME[=LOW:HIGH]", "search only the parameters named like this"),
    ):
        command.add_argument(flag, metavar=metavar, action="append", default=[], help=text)
    add_flags(command, (*FIT_OPTIONS, SCAN_MODEL))
    command.add_argument("--tree", metavar="N", type=int, help="which of several trees in the file")
    add_runner_flags(command)
    command.set_defaults(run=fit)


def parser() -> argparse.ArgumentParser:
    top = _Parser(
        prog="shrubwright", description="Shrubs that match measured mass and bulk density."
    )
    top.add_argument("--version", action="version", version=f"shrubwright {VERSION}")
    group = top.add_subparsers(metavar="COMMAND", required=True)
    source = [_source()]

    listing = group.add_parser("list", help="list the presets, or the parameters of one")
    listing.add_argument("name", metavar="NAME", nargs="?", help="a preset, or any other SOURCE")
    _species_flag(listing)
    listing.set_defaults(run=commands.list_)

    report = group.add_parser("report", parents=source, help="print the fuel report")
    report.add_argument("--json", action="store_true", help="print one JSON object")
    report.set_defaults(run=commands.report_)

    recipe = group.add_parser("recipe", parents=source, help="print or save the whole recipe")
    recipe.add_argument("-o", "--output", metavar="FILE.toml")
    recipe.add_argument(
        "--update", action="store_true", help="give plants of release 0.1.0 today's form and mass"
    )
    recipe.set_defaults(run=commands.recipe_)

    word = group.add_parser("word", parents=source, help="print the word that a rule file derives")
    word.add_argument(
        "--depth-first", action="store_true", help="in little memory, however long it is"
    )
    word.add_argument("--count", action="store_true", help="print only its number of modules")
    word.set_defaults(run=commands.word)

    export = group.add_parser("export", parents=source, help="write the plant to a file")
    export.add_argument("-o", "--output", metavar="PATH", required=True)
    export.add_argument(
        "--format", metavar="F", help=f"{', '.join(FORMATS)}; by default from the suffix of PATH"
    )
    add_export_flags(export)
    export.set_defaults(run=commands.export)

    render = group.add_parser(
        "render",
        parents=[_source(is_needed=False)],
        help="render it and print its fuel report, or a fire from FDS",
    )
    render_options(render)
    batch_options(group.add_parser("batch", help="run a job for each row of a table"))
    _burn_options(group.add_parser("burn", parents=source, help=f"burn it: {NOTICE}"))
    _spacing_options(
        group.add_parser("spacing", parents=source, help="find how closely to plant a grown tree")
    )
    _fit_options(group.add_parser("fit", help="find a recipe whose plants resemble a scan"))
    species_options(
        group.add_parser("species", help="list or check species, or fit one to weighed plants")
    )
    return top
