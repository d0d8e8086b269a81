"""Flags that several commands share, and flags that are made from declared options."""

import argparse
from collections.abc import Iterable
from typing import Any

from ...core.base.files import plain_letters
from ...core.base.parameters import Parameter
from ...core.formats.table import FORMATS
from ...shrub_addon.render.shot_options import OPTIONS as PICTURE_OPTIONS
from ...shrub_addon.render.shot_options import SWITCHES
from ..batch.settings import EXPORT_OPTIONS

# The options of a picture that a fire's stage cannot follow.
NOT_OF_A_FIRE = (
    *("scene", "at", "transparent", "passes", "engine"),
    *("animate", "wind_strength", "wind_bearing"),
)


def add_flag(command: Any, option: Parameter, text: str) -> None:
    command.add_argument(
        "--" + option.name.replace("_", "-"), help=plain_letters(text).replace("%", "%%")
    )


def _allowed(option: Parameter) -> str:
    """Its values and its default, in brackets."""
    usual = "" if option.default in (None, "") else f"; by default {option.default}"
    return "" if option.is_text else f" ({option.allowed}{usual})"


def add_flags(command: Any, options: Iterable[Parameter]) -> None:
    for option in options:
        add_flag(command, option, option.help + _allowed(option))


def add_export_flags(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("options of the formats")
    for name, option in EXPORT_OPTIONS.items():
        add_flag(group, option, _help_across_formats(name))


def _help_across_formats(name: str) -> str:
    """Each meaning that an option has, with what each format allows and does by default."""
    meanings: dict[str, dict[str, list[str]]] = {}
    for format in FORMATS.values():
        for option in format.options:
            if option.name == name:
                users = meanings.setdefault(option.help, {})
                users.setdefault(_allowed(option), []).append(format.name)
    sentences = []
    for meaning, users in meanings.items():
        who = "For " + "; for ".join(", ".join(own) + allowed for allowed, own in users.items())
        sentences.append(f"{meaning}. {who}" if len(meanings) == 1 else f"{who}: {meaning}")
    return ". ".join(sentences)


def add_runner_flags(command: argparse.ArgumentParser) -> None:
    where = command.add_mutually_exclusive_group()
    where.add_argument("--workers", metavar="N", type=int, help="processes on this machine")
    where.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="run on this Dask scheduler's workers; not in the Blender extension",
    )


def add_picture_flags(command: argparse.ArgumentParser, without: Iterable[str] = ()) -> None:
    """A flag for each option of a picture. One that is not given is None."""
    group = command.add_argument_group("options of the pictures")
    for option in (own for own in PICTURE_OPTIONS if own.name not in without):
        if option.name in SWITCHES:
            group.add_argument(
                f"--{option.name}", action="store_const", const="yes", help=option.help
            )
            group.add_argument(
                f"--no-{option.name}", dest=option.name, action="store_const", const="no",
                help=f"The opposite, for a scene that is set to be {option.name}",
            )  # fmt: skip
        else:
            add_flags(group, [option])
