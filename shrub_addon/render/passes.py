"""What each pixel shows: its depth, its normal, its class of fuel and its plant."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from ...core import Scene
from ...core.fuel.table import fuel_table
from .exr import exr_bytes
from .integer_png import LARGEST_GREY, grey_png, palette_png, rgb_png
from .labels import FUEL_COLUMNS, Labels, labels_of
from .pass_files import CLASS_COLOURS, PixelClass, camera_path, pass_path
from .pinhole import listed
from .staging import Stage

_FORMAT = 1  # of the JSON file


def passes_beside(picture: Path, stage: Stage, names: Iterable[str]) -> dict[Path, bytes]:
    """The file of each named pass of the stage's frame, and its camera's. The stage is left as it was."""
    labels = labels_of(stage)
    files = {pass_path(picture, name): _pass_bytes(name, labels, stage.grown) for name in names}
    files[camera_path(picture)] = f"{_json_text(_record(stage, labels))}\n".encode()
    return files


def _pass_bytes(name: str, labels: Labels, grown: Scene) -> bytes:
    if name == "depth":
        return exr_bytes({"Y": labels.depth})  # the one name that every reader takes for grey
    if name == "normal":
        return exr_bytes({name: labels.normal[..., axis] for axis, name in enumerate("RGB")})
    if name == "class":
        return palette_png(labels.classes, [CLASS_COLOURS[own] for own in PixelClass])
    return grey_png(labels.plant) if _fits_grey(grown) else rgb_png(labels.plant)


def _fits_grey(grown: Scene) -> bool:
    return len(grown) <= LARGEST_GREY


def _record(stage: Stage, labels: Labels) -> dict[str, Any]:
    """The camera, the meaning of the passes, and the plants in view."""
    counts = np.bincount(labels.classes.ravel(), minlength=len(PixelClass)).tolist()
    return {
        "format": _FORMAT,
        "frame": stage.scene.frame_current,
        "size": list(labels.camera.size),
        "camera": labels.camera.record(),
        "depth": "metres along the camera's axis; 0 where a pixel shows nothing",
        "normal": "unit vectors in the world that face the camera, with x, y and z as R, G and B",
        "classes": {own.name.lower(): int(own) for own in PixelClass},
        "class_pixels": {own.name.lower(): counts[own] for own in PixelClass},
        "plant_encoding": "grey16" if _fits_grey(stage.grown) else "rgb24",
        "plants_to_world": listed(labels.plants_to_world),
        "plant_count": len(stage.grown),
        "plants": _plants_in_view(stage.grown, labels),
    }


def _plants_in_view(grown: Scene, labels: Labels) -> list[dict[str, Any]]:
    """An entry for each plant that has a pixel, in the order of their numbers."""
    rows, columns = np.nonzero(labels.plant)
    numbers, which = np.unique(labels.plant[rows, columns], return_inverse=True)
    pixels = np.zeros((len(numbers), len(PixelClass)), np.intp)
    np.add.at(pixels, (which, labels.classes[rows, columns]), 1)
    places = np.column_stack([columns, rows])
    low = np.full((len(numbers), 2), max(labels.plant.shape))
    high = np.zeros_like(low)
    np.minimum.at(low, which, places)
    np.maximum.at(high, which, places)
    boxes = np.hstack([low, high - low + 1]).tolist()

    table = fuel_table(grown)
    matrix = labels.plants_to_world
    entries = []
    for row, box, counts in zip((numbers - 1).tolist(), boxes, pixels.tolist(), strict=True):
        masses = table.dry_mass[row]
        by_class = {own.name.lower(): masses[some].sum() for own, some in FUEL_COLUMNS.items()}
        by_class["total"] = masses.sum()
        seen = {own.name.lower(): counts[own] for own in FUEL_COLUMNS}
        entry = {
            "number": row + 1,
            "species": table.species_names[table.species[row]],
            "condition": str(grown.conditions[row]),
            "position_m": listed(matrix[:3, :3] @ grown.position[row] + matrix[:3, 3]),
            "height_m": listed(grown.heights[row]),
            "crown_diameter_m": listed(grown.diameters[row]),
            "dry_mass_kg": {name: listed(mass) for name, mass in by_class.items()},
            "water_kg": listed(table.water[row].sum()),
            "pixels": {**seen, "total": sum(counts)},
            "bbox": box,
        }
        entries.append(entry)
    return entries


def _json_text(value: Any, indent: str = "") -> str:
    """JSON with a line for each entry, each row of a matrix and each plant."""
    deeper = indent + "  "
    if isinstance(value, dict):
        lines = [f"{json.dumps(key)}: {_json_text(own, deeper)}" for key, own in value.items()]
        brackets = "{}"
    elif isinstance(value, list) and value and isinstance(value[0], list | dict):
        lines = [json.dumps(own) for own in value]
        brackets = "[]"
    else:
        return json.dumps(value)
    body = ",\n".join(deeper + line for line in lines)
    return f"{brackets[0]}\n{body}\n{indent}{brackets[1]}"
