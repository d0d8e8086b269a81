"""What a worker does for one job of a batch.

The order has steps. Step N fills the folder `N` and then writes `N.json`, which says which files are
of which product. So whatever stops a job, the steps and the frames that it finished can be kept.
"""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...core import Scene, ShrubError, report
from ...core.base.files import write_text
from ...core.base.steps import finish
from ...core.formats.fds.namelists import identifier
from ...core.formats.fds.own.deck import FRAGMENT_ENDING, Deck
from ...core.formats.report_text import as_text
from ...core.formats.table import FORMATS
from ...core.fuel.report import Report, headline
from ...core.recipes.readers import from_toml
from ...core.scene.scene import scene_of
from ...shrub_addon.render import outputs
from ...shrub_addon.render.process import require_blender
from ...shrub_addon.render.shot import Rendered, idle_view
from ...shrub_addon.render.shot_options import shot_of
from .plans import Plan
from .products import CAMERA, PICTURE, RECIPE, REPORT, frame_file
from .sheet import THUMBNAIL, TILE, write_png

Step = dict[str, Any]


def order_of(plan: Plan) -> dict[str, Any]:
    """All that a worker is told, as plain data."""
    job = plan.job
    return {
        "task": "batch",
        "recipe": job.recipe,
        "steps": list(_steps(plan)),
        "time_limit": job.settings.time_limit,
    }


def _steps(plan: Plan) -> Iterator[Step]:
    settings = plan.job.settings
    for product in (own for own in plan.products if own in plan.to_make and not own.picture):
        options = settings.options_of(product.key) if product.key in FORMATS else {}
        yield {"output": product.key, "options": options}
    for number, (picture, typed) in enumerate(settings.pictures().items()):
        keys = {own.part: own.key for own in plan.products if own.picture == picture}
        lacking = [own for own in plan.to_make if own.picture == picture]
        frames = sorted({frame for own in lacking for frame in plan.gaps.get(own, own.frames)})
        parts = [own.part for own in lacking]
        passes = [part for part in keys if part not in (PICTURE, CAMERA)]
        # A camera is written with any pass, and only so.
        passes = [part for part in passes if part in parts] or passes[: CAMERA in parts]
        made = [PICTURE] * (PICTURE in parts) + passes + [CAMERA] * bool(passes)
        if made:
            yield {
                "output": picture,
                "options": typed,
                "parts": {part: keys[part] for part in made},
                "frames": frames,
                "has_thumbnail": number == 0 and PICTURE in made and frames[0] == 1,
            }


def work(order: dict[str, Any], folder: Path) -> None:
    """Do every step that can be done, and then raise an error for those that could not."""
    recipe = from_toml(order["recipe"])
    vegetation = recipe.grow()
    figures, grown = report(recipe, vegetation), scene_of(vegetation)
    folder.mkdir()
    errors = []
    for number, step in enumerate(order["steps"]):
        (own := folder / str(number)).mkdir()
        try:
            if "parts" in step:
                _pictures(step, grown, own)
            else:
                _note(own, _files(step, order["recipe"], grown, figures, own))
        except ShrubError as error:
            # The scratch folder's path would mean nothing to the user.
            errors.append(str(error).replace(f"{own}/", "").replace(str(own), step["output"]))
    if errors:
        raise ShrubError("; ".join(dict.fromkeys(errors)))


def _note(folder: Path, made: dict[str, Any]) -> None:
    """Say what is finished in a step's folder."""
    write_text(folder.with_suffix(".json"), json.dumps(made))


def _names_in(folder: Path) -> list[str]:
    paths = (path for path in folder.rglob("*") if path.is_file())
    return sorted(path.relative_to(folder).as_posix() for path in paths)


def _files(step: Step, recipe: str, grown: Scene, figures: Report, folder: Path) -> dict[str, Any]:
    """Write the recipe, the report or a format."""
    name, options = step["output"], step["options"]
    made: dict[str, Any] = {}
    if name == RECIPE:
        write_text(folder / "recipe.toml", recipe)
        made["figures"] = _summary_figures(figures)
    elif name == REPORT:
        write_text(folder / "report.json", json.dumps(figures, indent=2) + "\n")
        write_text(folder / "report.txt", as_text(figures) + "\n")
    else:
        format = FORMATS[name]
        path = folder / (f"shrub{format.suffixes[0]}" if format.suffixes else name)
        outputs.save(format, grown, path, options)
        if options.get("mesh_from"):
            made["reads"] = _included_files(options["mesh_from"], options.get("name", "shrub"))
    return made | {"products": {name: _names_in(folder)}}


def _included_files(case: str, export: str) -> list[str]:
    """The files that a user's FDS case includes, apart from the fragment of this export."""
    deck = Deck.read(case, identifier(export) + FRAGMENT_ENDING)
    paths = (deck.path.parent / name.replace("\\", "/") for name in deck.included)
    return [str(path) for path in paths if path.name != deck.fragment]


def _pictures(step: Step, grown: Scene, folder: Path) -> None:
    """Render a picture or some frames of one, or only some of its passes. Each frame is noted."""
    require_blender("rendering")
    from ...shrub_addon.render.picture_files import thumbnail

    parts = step["parts"]
    passes = tuple(part for part in parts if part not in (PICTURE, CAMERA))
    shot = replace(shot_of(step["options"]), passes=passes)
    paths = {frame: folder / frame_file(step["output"], frame) for frame in step["frames"]}
    key_of = {frame_file(key, frame): key for key in parts.values() for frame in paths}
    warnings = idle_view(from_toml(grown.recipe), shot.view)

    def note_frames(rendered: Rendered) -> None:
        if step["has_thumbnail"] and not (folder / THUMBNAIL).exists():
            write_png(folder / THUMBNAIL, thumbnail(paths[1], TILE))
        products: dict[str, list[str]] = {key: [] for key in parts.values()}
        for name in sorted(path.relative_to(folder).as_posix() for path in rendered.files):
            # A frame's own fuel report goes with its camera.
            products[key_of.get(name) or parts[CAMERA]].append(name)
        reads = list(map(str, rendered.reads))
        _note(folder, {"products": products, "reads": reads, "warnings": warnings + rendered.notes})

    (folder / step["output"]).parent.mkdir(exist_ok=True)
    wanted = [paths.get(frame) for frame in range(1, max(paths) + 1)]
    finish(outputs.rendering(grown, wanted, shot, PICTURE in parts, note_frames))


def _summary_figures(figures: Report) -> dict[str, Any]:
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
