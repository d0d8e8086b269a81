"""Write docs/parameters.md from the parameter declarations."""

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

PAGE = Path(__file__).resolve().parent.parent / "docs" / "parameters.md"


def table(parameters: Iterable[Parameter]) -> list[str]:
    rows = ["| name | default | allowed | meaning |", "|---|---|---|---|"]
    for p in parameters:
        only = f" (form={p.form} only)" if p.form else ""
        default = AUTO if p.default is None else p.default
        rows.append(f"| `{p.name}` | {default} | {p.allowed} | {p.help}{only} |")
    return [*rows, ""]


def page() -> str:
    lines = ["# Parameters", "", "Made by `python3 scripts/run.py script reference`.", ""]
    for name, model in MODELS.items():
        own = ", ".join(f"`{key}`" for key, recipe in presets().items() if recipe.model == name)
        lines += [f"## {model.title}", "", f"Presets: {own}.", "", *table(model.parameters)]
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
