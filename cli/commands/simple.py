"""The commands that take a few lines each: list, report, recipe, word and export."""

import json
import sys
import textwrap
from argparse import Namespace

from ...core import ShrubError, load, presets, report
from ...core.base.parameters import AUTO, idle_warning
from ...core.formats.report_text import as_text
from ...core.formats.table import choose
from ...core.formats.through_blender import BLEND
from ...core.fuel.report import Report
from ...core.models.contract import REPORT_NAMES
from ...core.models.rules.settings import system_of
from ...shrub_addon.render import outputs
from ..batch.settings import EXPORT_OPTIONS
from ..common.console import say, warn
from ..common.source import changes_of, flags_given, grown, recipe_of, spare_source, species_of

_AFTER_THE_WORD = {
    "diameter",
    "height",
    "dry_mass",
    "moisture",
    "width",
    "leaf_length",
    *REPORT_NAMES,
}


def print_report(figures: Report, as_json: bool) -> None:
    if as_json or not sys.stdout.isatty():  # the text holds them too
        warn(figures["warnings"])
    say(json.dumps(figures, indent=2) if as_json else as_text(figures))


def list_(arguments: Namespace) -> None:
    if arguments.name is None:
        if arguments.species:
            raise ShrubError("--species goes with a NAME; for a species' parameters, list its file")
        for name, recipe in presets().items():
            say(f"{name:<20}{recipe.title}")
        return
    recipe = load(arguments.name, **species_of(arguments))
    say(f"{recipe.title}: change a parameter with --set NAME=VALUE\n")
    for parameter in recipe.parameters:
        value = recipe.values[parameter.name]
        only = f" Only for form={parameter.form}." if parameter.form else ""
        say(f"{parameter.name} = {AUTO if value is None else value}  ({parameter.allowed})")
        say(textwrap.indent(textwrap.fill(f"{parameter.help}.{only}", 92), "    "))
    if more := recipe.more_settings():
        say("\n" + "\n".join(more))


def report_(arguments: Namespace) -> None:
    recipe, plant = grown(arguments)
    print_report(report(recipe, plant), arguments.json)


def recipe_(arguments: Namespace) -> None:
    recipe, plant = grown(arguments)  # a recipe that cannot grow is not worth saving
    warn(plant.warnings)
    if arguments.output is None:
        say(recipe.to_toml().rstrip())
    else:
        if not arguments.output.lower().endswith(".toml"):  # a recipe may be updated in place
            spare_source(arguments)
        recipe.write(arguments.output)


def word(arguments: Namespace) -> None:
    recipe = recipe_of(arguments)
    if not recipe.lsys:
        raise ShrubError(f"{arguments.source} has no rules of its own; give an .lsys file")
    typed = changes_of(arguments).keys() & _AFTER_THE_WORD
    warn(idle_warning(name, "it acts on the plant, and not on the word") for name in sorted(typed))
    warn(recipe.idle_warnings())
    system, count = system_of(recipe.lsys, recipe.values, recipe.shape), 0
    for piece in system.depth_first() if arguments.depth_first else [system.word()]:
        count += len(piece)
        if not arguments.count:
            sys.stdout.write(piece.text())
    print(count if arguments.count else "")


def export(arguments: Namespace) -> None:
    spare_source(arguments)
    format = choose(arguments.format, arguments.output)
    recipe, plant = grown(arguments)
    lines = outputs.save(format, plant, arguments.output, flags_given(arguments, EXPORT_OPTIONS))
    warn(plant.warnings)
    if "triangles" in changes_of(arguments) and not recipe.lsys and format is not BLEND:
        warn([idle_warning("the stand's triangles", "it is for renders; a mesh takes --triangles")])
    say(f"Wrote {arguments.output}: " + "\n".join(lines))
