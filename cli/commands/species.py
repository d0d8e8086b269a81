"""The command `species`: list the species, copy or check one's file, or fit one to weighed plants."""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ...core import ShrubError, fit_species
from ...core.base.errors import naming
from ...core.base.files import read_text, safe_name, write_text
from ...core.display.plots import species_charts
from ...core.fitting.weighed.columns import ROLES
from ...core.formats.species_text import fit_as_text, shipped_as_text, species_as_text
from ...core.species.reading import is_species_file, read_species, shipped_called
from ..common.console import say, warn
from ..common.plots import write_plot

_OF_A_FIT = ("like", "name", "latin", "species", "source", "column", "ignore", "units")


def species_options(command: ArgumentParser) -> None:
    command.add_argument(
        "subject", metavar="WHAT", nargs="?",
        help="a table of weighed plants to fit, a species file to check, or a shipped species to "
        "show or copy; without it, the shipped species are listed",
    )  # fmt: skip
    command.add_argument(
        "-o", "--output", metavar="FILE.toml", help="the file to write; a fit's is beside its table"
    )
    command.add_argument("--force", action="store_true", help="replace a file that has been edited")
    kinds = f"{', '.join(ROLES)} or another size class"
    group = command.add_argument_group("options of a fit")
    for flag, metavar, text in (
        ("--like", "SPECIES", "the shipped species that lends the rest; by default the nearest"),
        ("--name", "TEXT", "the common name"),
        ("--latin", "TEXT", "the scientific name"),
        ("--species", "NAME", "which of the table's species to fit, or all"),
        (
            "--source",
            "TEXT",
            "where the plants come from, for reports; by default the table's name",
        ),
        ("--units", "LIST", "for the headers that name none, such as cm,g"),
    ):
        group.add_argument(flag, metavar=metavar, help=text)
    for flag, metavar, text in (
        ("--column", "KIND=HEADER[:UNIT]", f"what a column holds: {kinds}. A+B sums two columns"),
        ("--ignore", "HEADER", "leave a column out"),
    ):  # fmt: skip
        group.add_argument(flag, metavar=metavar, action="append", default=[], help=text)
    command.set_defaults(run=species)


def species(arguments: Namespace) -> None:
    subject, output = arguments.subject, arguments.output
    if output is not None and Path(output).suffix.lower() != ".toml":
        raise ShrubError(f"a species is a TOML file, and {output} is not; end its name in .toml")
    if subject is None:
        _refuse_flags(arguments, "name a table to fit, or a species to copy", "output", "force")
        say(shipped_as_text())
        return
    path = Path(os.path.expanduser(subject))
    looks_like_a_path = path.suffix[1:].isalnum() or os.sep in subject  # not so "P. monophylla"
    if not path.is_file() and not looks_like_a_path:
        _shipped(arguments)
    elif path.suffix.lower() == ".toml" or is_species_file(read_text(path)):
        _check(arguments, path)
    else:
        _fit(arguments, path)


def _refuse_flags(arguments: Namespace, remedy: str, *more: str) -> None:
    if given := [name for name in (*_OF_A_FIT, *more) if getattr(arguments, name)]:
        raise ShrubError(f"--{given[0]} has no effect here; leave it out, or {remedy}")


def _shipped(arguments: Namespace) -> None:
    own, output = shipped_called(arguments.subject), arguments.output
    if output is None:
        _refuse_flags(arguments, "name a table to fit", "force")
        say(species_as_text(own))
        return
    _refuse_flags(arguments, "name a table to fit")
    path = os.path.expanduser(output)
    if os.path.isfile(path) and not arguments.force and read_text(path) != own.text:
        raise ShrubError(
            f"{output} exists, and would be lost; choose another path, or replace it with --force"
        )
    write_text(output, own.text)
    say(f"Wrote {output}, a copy of {own.title}. Give it names of its own under [names].")


def _check(arguments: Namespace, path: Path) -> None:
    _refuse_flags(arguments, "name a table to fit", "output", "force")
    text = read_text(path)
    with naming(path):
        if not is_species_file(text):
            raise ShrubError(
                'this is no species file, which has a line such as like = "sagebrush" or a table '
                "[names]; for a recipe, use `shrubwright report`"
            )
        own = read_species(text)
        say(species_as_text(own))
    warn(own.notes)


def _columns(settings: list[str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for setting in settings:
        kind, _, header = setting.partition("=")
        if not header:
            raise ShrubError(f"--column {setting} names no header; write it as in total=Weight:g")
        if columns.setdefault(kind.strip().lower(), header) != header:
            raise ShrubError(f"--column {kind} is given twice; keep one, or sum them as {kind}=A+B")
    return columns


def _fit(arguments: Namespace, table: Path) -> None:
    fit = fit_species(
        table,
        arguments.like,
        name=arguments.name,
        latin=arguments.latin,
        species=arguments.species,
        columns=_columns(arguments.column),
        ignore=arguments.ignore,
        units=(arguments.units or "").replace(",", " ").split(),
        source=arguments.source,
    )
    is_named = arguments.name or arguments.latin or arguments.species
    stem = safe_name("-".join(fit.species.title.lower().split())) if is_named else ""
    output = Path(arguments.output or table.with_name(f"{stem or table.stem}.toml")).expanduser()
    plot = output.with_name(f"{output.stem}-fit.svg")  # a render may well take the plain name
    fit.write(output, arguments.force)
    write_plot(species_charts(fit), plot, f"{fit.species.title}, fitted to {table.name}")
    say(fit_as_text(fit))
    warn(fit.warnings)
    say(f"\nWrote {output} and {plot}")
