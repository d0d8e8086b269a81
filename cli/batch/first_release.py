"""Job folders that release 0.1.0 wrote, which still resume.

Its record had one fingerprint, a hash of the recipe and of every setting. A product of such a folder
counts as made with today's options if some run with those options has that fingerprint.
"""

import hashlib
import json
import struct
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from itertools import permutations, product
from pathlib import Path
from typing import Any

from ...core import ShrubError, load
from ...core.base.files import read_text
from ...core.recipes import format_1
from ...core.recipes.interface import AnyRecipe
from ...core.recipes.preset_files import preset_name
from ...core.recipes.readers import from_toml, reader_for
from ...shrub_addon.render.shot import Shot
from .job import Job
from .products import PICTURE, RECIPE, REPORT, Product, recipe_digest
from .records import Entry, Mark, Record

MADE_BY = "release 0.1.0"
_VERSION = "0.1.0"
_FRAMES = 24
_STAND_TRIANGLES = 100_000  # its default
_SAMPLES = (*range(1, 33), 50, 64, 100, 128, 200, 256, 500, 512, 1000, 1024)  # that people choose
_FLAGS = (  # in the order in which it hashed them
    *("detail", "triangles", "coordinates", "cell", "cell_z", "origin", "offset", "fuel", "ground"),
    *("part", "min_diameter", "wind", "cells", "name", "mesh_from", "igniter", "duration"),
)
_FORMAT_OF_SUFFIX = {"txt": "treeqsm", "usdc": "usd", "usdz": "usd", "usda": "usd", "vtu": "vtk"}
_STANDS = {
    "chaparral": """title = "Chaparral"
parameters = {size = 30, cover = 0.6, spacing = 0.45, clumping = 0.5}
[[species]]
model = "chamise"
share = 0.85
diameter = 1.5
height = 1.7
spread = 0.2
dead_fraction = 0.1
[[species]]
model = "chamise"
share = 0.15
diameter = 1.8
height = 2.0
spread = 0.1
maturity = 1.0
irregularity = 0.8
dead_fraction = 0.45
seed = 2
""",
    "juniper-woodland": """title = "Juniper Woodland"
parameters = {size = 60, cover = 0.2, spacing = 0.8, clumping = 0.6, clump_size = 14}
[[species]]
model = "juniper"
diameter = 2.6
spread = 0.35
denseness = "dense"
irregularity = 0.7
dead_fraction = 0.06
season = "summer"
""",
}
_A_STAND = 'format = 1\nmodel = "stand"\n'


def in_release_order(flags: Mapping[str, str]) -> dict[str, str]:
    """The formats' options, in the order that its fingerprints have."""
    return {name: flags[name] for name in _FLAGS if name in flags} | dict(flags)


def _key_of(name: str) -> str:
    """The product that a file of its job folders belongs to. Nothing for a thumbnail."""
    first, _, rest = name.partition("/")
    if rest:
        return "turntable/*.png" if first == "turntable" else first
    stem, suffix = [*name.split("."), ""][:2]
    if stem == "shrub":
        return _FORMAT_OF_SUFFIX.get(suffix, suffix)
    return name if stem.startswith("render") else stem


def record_of(table: Mapping[str, Any], folder: Path) -> Record:
    """Today's record for one of that release."""
    recipe = read_text(folder / "recipe.toml")
    digest = recipe_digest(from_toml(recipe).to_toml())
    entries: dict[str, Entry] = {}
    for name, size in table["files"].items():
        if key := _key_of(name):
            options = {} if key in (RECIPE, REPORT) else None
            picture = key if key.endswith(".png") else ""
            blank = Entry(digest, options, {}, picture=picture, made_by=MADE_BY)
            entries.setdefault(key, blank).files[name] = Mark(int(size))
    views = [key[7:-4] or "whole" for key in entries if key.startswith("render")]
    outputs = {"render" if key.startswith("render") else key.partition("/")[0] for key in entries}
    turntable = entries.get("turntable/*.png")
    release = {
        "fingerprint": table["fingerprint"],
        "outputs": sorted(outputs - {RECIPE}),
        "views": views,
        "frames": len(turntable.files) if turntable else 0,
        "size": _size_of_pictures(folder, [name for name in table["files"] if name[0] != "."]),
    }
    record = Record(entries, dict(table["figures"]), release=release)
    _doubt_an_edited_recipe(record, folder)
    return record


def _size_of_pictures(folder: Path, names: list[str]) -> list[int]:
    for name in (own for own in names if own.endswith(".png")):
        with suppress(OSError, struct.error), (folder / name).open("rb") as file:
            return list(struct.unpack(">16xII", file.read(24)))
    return list(Shot.size)


def _doubt_an_edited_recipe(record: Record, folder: Path) -> None:
    """A recipe.toml of another size than was recorded says nothing of the files beside it."""
    if (folder / "recipe.toml").stat().st_size != record.entries[RECIPE].files["recipe.toml"].size:
        for entry in record.entries.values():
            entry.recipe = ""


def _has_fingerprint(
    record: Record, recipe: str, films: Any, frames: Any, views: Any, options: Any
) -> bool:
    """Whether any run with one of each of these settings has the record's fingerprint."""
    start = hashlib.sha256(json.dumps([_VERSION, recipe])[:-1].encode() + b", ")
    for (size, samples), count, own_views, own_options in product(films, frames, views, options):
        shot = {"size": size, "samples": samples, "azimuth": 0.0, "view": "whole", "frames": count}
        outputs = record.release["outputs"]
        settings = {"outputs": outputs, "shot": shot, "views": own_views, "options": own_options}
        digest = start.copy()
        digest.update(json.dumps(settings).encode() + b"]")
        if digest.hexdigest() == record.release["fingerprint"]:
            return True
    return False


def was_made_alike(wanted: Product, job: Job, record: Record, folder: Path) -> bool:
    """Whether that release made the product with the options that the job has now."""
    settings, release = job.settings, record.release
    frames = [release["frames"]] if release["frames"] else [_FRAMES]
    with suppress(ValueError):
        frames.append(int(settings.picture.get("frames", _FRAMES)))
    views = [*permutations(release["views"] or ["whole"]), settings.views]
    exports = [dict(settings.export)]
    if wanted.part == PICTURE:
        own = wanted.options
        if own.keys() - {"size", "samples", "view", "frames", "animate"}:
            return False
        films = [(own.get("size", Shot.size), own.get("samples", Shot.samples))]
        frames = [own.get("frames", 1)] if "animate" in own else frames
        exports.append({})
    else:
        films = [(release["size"], samples) for samples in _SAMPLES]
        exports.append(settings.options_of(wanted.key))
    try:
        # It kept nothing of the files that a product read, so their dates must tell.
        made = min((folder / name).stat().st_mtime for name in record.entries[wanted.key].files)
        if any(Path(path).stat().st_mtime > made for path in wanted.reads):
            return False
        recipe = read_text(folder / "recipe.toml")
    except (OSError, ShrubError):
        return False
    return _has_fingerprint(record, recipe, films, frames, views, exports)


@cache
def _former_source(source: str, home: Path) -> AnyRecipe | None:
    """The recipe that release 0.1.0 had for a source, where today's may be another."""
    name = preset_name(source)
    if name in _STANDS:
        return from_toml(_A_STAND + _STANDS[name]).with_values(triangles=_STAND_TRIANGLES)
    if name in format_1.PRESETS:
        preset = load(name)
        former = from_toml(f'format = 1\nmodel = "{preset.model}"').with_title(preset.title)
        return former.with_values(**format_1.PRESETS[name])
    if not (path := home / source).is_file():
        return None
    kind = reader_for(path).name
    if kind == "inventory":
        stand = from_toml(f"{_A_STAND}inventory = {json.dumps(path.name)}", path.parent)
        return stand.with_title(path.stem).with_values(triangles=_STAND_TRIANGLES)
    if kind == "recipe" and "triangles" not in read_text(path):
        return load(path).with_values(triangles=_STAND_TRIANGLES)
    return None


def former_recipe(job: Job, home: Path) -> str:
    """The recipe that release 0.1.0 made of the job's row, if it had another source. Else nothing."""
    try:
        source = _former_source(job.source, home)
        return source.with_values(**job.changes).to_toml() if source else ""
    except ShrubError:
        return ""
