"""Write docs/parameters.md and docs/species-file.md from the declarations."""

from collections.abc import Iterable
from pathlib import Path

from shrubwright.core import presets
from shrubwright.core.base.parameters import AUTO, Parameter
from shrubwright.core.fire.conditions import OPTIONS as FIRE_OPTIONS
from shrubwright.core.fitting.search import OPTIONS as FIT_OPTIONS
from shrubwright.core.formats.table import FORMATS
from shrubwright.core.models.rules.settings import PARAMETERS as RULE_PARAMETERS
from shrubwright.core.models.scans.scan_files import SCAN_MODEL
from shrubwright.core.models.scans.scan_model import PARAMETERS as SCAN_PARAMETERS
from shrubwright.core.models.table import MODELS
from shrubwright.core.recipes.stand_parameters import MEMBER_PARAMETERS, PARAMETERS
from shrubwright.core.scene.lone_ground import LONE_PARAMETERS
from shrubwright.core.species.entries import (
    BLOSSOM_SHAPES,
    FORMAT,
    HABITS,
    LEAF_SHAPES,
    MONTHS,
    REQUIRED,
    TABLES,
    Entry,
)
from shrubwright.core.species.formulas import VARIABLES
from shrubwright.core.species.reading import FILES
from shrubwright.shrub_addon.render.shot_options import OPTIONS as PICTURE_OPTIONS

PAGE = Path(__file__).resolve().parent.parent / "docs" / "parameters.md"
ENTRIES_PAGE = PAGE.with_name("species-file.md")
ALIKE = [name for name in FILES if name not in ("chamise", "juniper")]  # in their parameters


def table(parameters: Iterable[Parameter]) -> list[str]:
    rows = ["| name | default | allowed | meaning |", "|---|---|---|---|"]
    for p in parameters:
        only = f" (form={p.form} only)" if p.form else ""
        default = AUTO if p.default is None else p.default
        rows.append(f"| `{p.name}` | {default} | {p.allowed} | {p.help}{only} |")
    return [*rows, ""]


def species_parameters() -> list[str]:
    """One table for the species that have no paper form, and one of what differs among them."""
    own = ("diameter", "height", "dry_mass", "leaf_surface_to_volume", "density_mass")
    lines = ["## The other species, and your own", ""]
    lines += [
        "| model | diameter | allowed | allowed heights | `dry_mass` is | leaf surface to volume |"
    ]
    lines += ["|---|---|---|---|---|---|"]
    for name in ALIKE:
        diameter, height, _, surface, mass = map(MODELS[name].parameter, own)
        cells = (
            f"`{name}`",
            diameter.default,
            diameter.allowed,
            height.allowed,
            mass.default,
            surface.default,
        )
        lines.append(f"| {' | '.join(map(str, cells))} |")
    title = MODELS[ALIKE[-1]].title
    return [
        *lines,
        "",
        f"All have these parameters, shown for {title}:",
        "",
        *table(MODELS[ALIKE[-1]].parameters),
    ]


def entry_row(name: str, entry: Entry) -> str:
    default = "**required**" if entry.default is REQUIRED else entry.default
    if isinstance(default, float):
        default = f"{default:.3g}"
    allowed = ", ".join(entry.choices) or entry.kind
    if entry.kind in ("number", "formula") and entry.limits[1] < 1e6:
        allowed += ", {:g} to {:g}".format(*entry.limits)
    if entry.count is not None:
        allowed = {0: "a list", MONTHS: "1 or 12"}.get(
            entry.count, str(entry.count)
        ) + f": {allowed}"
    default = str(default).lower() if entry.kind == "flag" else default
    shown = "" if default in (None, "", []) else default
    shown = f"`{shown}`" if entry.kind == "formula" and isinstance(entry.default, str) else shown
    return f"| `{name}` | {shown} | {allowed} | {entry.help} |"


def entries_page() -> str:
    lines = ["# Entries of a species file", ""]
    lines += [
        "Made by `python3 scripts/run.py script reference`.",
        "[Species](species.md#a-species-of-your-own) explains the file.",
        f"It may begin with `species_format = {FORMAT}` and `like = NAME`.",
        "The defaults here hold only without `like`.",
        'A colour is `"#rrggbb"` from a picker, or linear `[red, green, blue]`.',
        "Names of your own go under `[define]`.",
        "",
    ]
    for name, entries in TABLES.items():
        lines += [
            f"## [{name}]",
            "",
            "| entry | default | allowed | meaning |",
            "|---|---|---|---|",
        ]
        lines += [*(entry_row(*own) for own in entries.items()), ""]
    lists = {
        "Variables": VARIABLES,
        "Habits": HABITS,
        "Leaves": LEAF_SHAPES,
        "Blossom": BLOSSOM_SHAPES,
    }
    for title, meanings in lists.items():
        lines += [f"## {title}", "", "| name | meaning |", "|---|---|"]
        lines += [*(f"| `{name}` | {text} |" for name, text in meanings.items()), ""]
    return "\n".join(lines)


def page() -> str:
    lines = ["# Parameters", "", "Made by `python3 scripts/run.py script reference`.", ""]
    for name, model in MODELS.items():
        if name in ALIKE:
            continue
        own = ", ".join(f"`{key}`" for key, recipe in presets().items() if recipe.model == name)
        lines += [f"## {model.title}", "", f"Presets: {own}.", "", *table(model.parameters)]
    lines += species_parameters()
    examples = ", ".join(
        f"`{key}`" for key, recipe in presets().items() if recipe.model == "lsystem"
    )
    lines += ["## Rule files", "", f"Presets: {examples}. Each `#define` is a parameter too.", ""]
    lines += table(RULE_PARAMETERS)
    lines += ["## Scans", "", *table((*SCAN_PARAMETERS, SCAN_MODEL))]
    lines += ["## Stand", "", *table(PARAMETERS)]
    lines += [
        "Each species of a stand has its own parameters, and these:",
        "",
        *table(MEMBER_PARAMETERS),
    ]
    lines += [
        "## The ground of a single plant",
        "",
        "Any plant takes these, and the stand's parameters of [surface fuel](ground.md).",
        "",
        *table(own for own in LONE_PARAMETERS if own not in PARAMETERS),
    ]
    for name, entry in FORMATS.items():
        if entry.options:
            lines += [f"## Options of `export --format {name}`", "", *table(entry.options)]
    return "\n".join(
        [
            *lines,
            "## Options of a picture",
            "",
            *table(PICTURE_OPTIONS),
            "## Options of `burn`",
            "",
            *table(FIRE_OPTIONS),
            "## Options of `fit`",
            "",
            *table(FIT_OPTIONS),
        ]
    )


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
    ENTRIES_PAGE.write_text(entries_page(), encoding="utf-8")
