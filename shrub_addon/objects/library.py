"""Filling a folder with assets of presets, for Blender's Asset Browser."""

import uuid
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...core import Recipe, ShrubError
from ...core.base.files import read_text, replacing, safe_name, write_text
from ...core.base.steps import Steps, part
from ...core.display.assets.making import assets_of, whole_plant
from ...core.display.assets.preview import preview
from ...core.plant.plant import Plant
from .asset_meshes import asset_object, recorded_mesh
from .data_blocks import remove_with_data
from .units import metres_per_unit

FOLDER = "Shrubwright"  # within the library, for our files; and the root of our catalogs
_CATALOGS = "blender_assets.cats.txt"
_IN_METRES = "shrubwright_in_metres"  # on an asset that has not been in a scene yet
_PREVIEW_SIDE = 256  # pixels


def filling(library: Path, recipes: Sequence[Recipe], seeds: int, triangles: int) -> Steps[int]:
    """Write a .blend file for each recipe, with an asset for each seed. Returns how many assets."""
    try:
        (library / FOLDER).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ShrubError(f"cannot make a folder in {library}: {error.strerror}") from None
    for number, recipe in enumerate(recipes):
        steps = _writing(library, recipe, seeds, triangles)
        yield from part(steps, number / len(recipes), (number + 1) / len(recipes))
    return seeds * len(recipes)


def _writing(library: Path, recipe: Recipe, seeds: int, triangles: int) -> Steps[None]:
    plants, pictures = [], []
    for number in range(seeds):
        own = recipe.with_values(seed=recipe.values["seed"] + number)
        plants.append((yield from part(own.growing(), number / seeds, (number + 1) / seeds)))
        pictures.append(preview(whole_plant(plants[-1]), _PREVIEW_SIDE))
        yield (number + 1) / seeds
    catalog = _catalog(library, f"{FOLDER}/{recipe.declaration.title}")
    objects = []
    try:
        made = zip(assets_of(plants, triangles), plants, pictures, strict=True)
        for number, (asset, plant, picture) in enumerate(made, start=1):
            name = f"{recipe.title} {number}"
            objects.append(asset_object(recorded_mesh(asset, plant, triangles, np.eye(4)), name))
            _mark(objects[-1], plant, asset.triangle_count, catalog, picture)
        with replacing(library / FOLDER / f"{safe_name(recipe.title)}.blend") as scratch:
            bpy.data.libraries.write(str(scratch), set(objects), compress=True)
    except RuntimeError as error:
        raise ShrubError(f"Blender could not write the library: {error}") from None
    finally:
        remove_with_data(objects)


def _mark(obj: Any, plant: Plant, triangles: int, catalog: str, picture: np.ndarray) -> None:
    obj[_IN_METRES] = True
    obj.asset_mark()
    about = obj.asset_data
    about.catalog_id = catalog
    about.description = (
        f"{plant.crown_diameter:.1f} m across and {plant.height:.1f} m tall, "
        f"{plant.dry_mass:.3g} kg dry, in {triangles:,} triangles"
    )
    for tag in ("plant", plant.traits.species):
        about.tags.new(tag, skip_if_exists=True)
    image = obj.preview_ensure()
    image.image_size = picture.shape[:2]
    image.image_pixels.foreach_set(np.ascontiguousarray(picture).view("<i4").ravel())


def _catalog(library: Path, path: str) -> str:
    """The identifier of a catalog, which is added to the library's list if that lacks it."""
    path = " ".join(path.replace(":", " ").split())
    file = library / _CATALOGS
    text = read_text(file) if file.is_file() else "VERSION 1\n"
    for line in text.splitlines():
        if line.split(":")[1:2] == [path] and not line.startswith("#"):
            return line.partition(":")[0].strip()
    identifier = str(uuid.uuid5(uuid.NAMESPACE_OID, path))
    write_text(file, f"{text.rstrip()}\n{identifier}:{path}:{path.replace('/', '-')}\n")
    return identifier


def suit_to_unit(obj: Any) -> None:
    """Scale an asset that has just come from a library to the scene's unit of length."""
    if obj.pop(_IN_METRES, False) and metres_per_unit() != 1:
        obj.scale = obj.scale / metres_per_unit()


def list_in_preferences(library: Path) -> None:
    """Have the Asset Browser offer the folder, unless it does."""
    preferences: Any = bpy.context.preferences
    listed = preferences.filepaths.asset_libraries
    if all(Path(bpy.path.abspath(own.path)).resolve() != library.resolve() for own in listed):
        listed.new(name=library.name or FOLDER, directory=str(library))
