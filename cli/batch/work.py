"""One job of a batch."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...core import report
from ...core.base.files import write_text
from ...core.base.steps import finish
from ...core.formats.report_text import as_text
from ...core.formats.table import FORMATS
from ...core.fuel.report import headline
from ...core.recipes.readers import from_toml
from ...shrub_addon.render import outputs
from ...shrub_addon.render.shot import Shot
from .jobs import Settings
from .sheet import THUMBNAIL, TILE, write_png

RECORD = "job.json"


def work(order: dict[str, Any], folder: Path) -> None:
    shot = Shot(**order["shot"] | {"size": tuple(order["shot"]["size"])})
    settings = Settings(tuple(order["outputs"]), shot, tuple(order["views"]), order["options"])
    recipe = from_toml(order["recipe"])
    grown = recipe.grow()
    figures, pictures = report(recipe, grown), []
    folder.mkdir()
    write_text(folder / "recipe.toml", order["recipe"])
    for name in settings.outputs:
        if name == "report":
            write_text(folder / "report.json", json.dumps(figures, indent=2) + "\n")
            write_text(folder / "report.txt", as_text(figures) + "\n")
        elif name == "render":
            for view in settings.views:
                pictures.append(
                    folder / ("render.png" if view == "whole" else f"render-{view}.png")
                )
                outputs.render(grown, pictures[-1], replace(shot, view=view, frames=1))
        elif name == "turntable":
            (folder / name).mkdir()
            paths = [folder / name / f"{frame + 1:04d}.png" for frame in range(shot.frames)]
            pictures += finish(outputs.rendering(grown, paths, shot)).files
        else:
            format = FORMATS[name]
            path = folder / (f"shrub{format.suffixes[0]}" if format.suffixes else name)
            outputs.save(format, grown, path, settings.options_of(name))
    if pictures:
        from ...shrub_addon.render.picture_files import thumbnail

        write_png(folder / THUMBNAIL, thumbnail(pictures[0], TILE))
    sizes = {
        p.relative_to(folder).as_posix(): p.stat().st_size
        for p in sorted(folder.rglob("*"))
        if p.is_file()
    }
    record = {"fingerprint": order["fingerprint"], "figures": _figures(figures), "files": sizes}
    write_text(folder / RECORD, json.dumps(record, indent=2) + "\n")


def _figures(figures: dict[str, Any]) -> dict[str, Any]:
    """The job's columns of the summary."""
    density, method = headline(figures)
    return {
        **{
            name: figures.get(name, "")
            for name in ("plants", "cover", "height_m", "crown_diameter_m")
        },
        **{f"dry_{name}_kg": figures["dry_mass_kg"][name] for name in ("total", "fine", "foliage")},
        "load_kg_m2": figures["load_kg_m2"]["total"],
        "bulk_density_kg_m3": density,
        "bulk_density_method": method,
        "warnings": "; ".join(figures["warnings"]),
        "surface_fuel_kg_m2": figures.get("surface_fuel_kg_m2", {}).get("total", ""),
    }
