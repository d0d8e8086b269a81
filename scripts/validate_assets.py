"""Set assets beside their full plants in Cycles: validate_assets.py [PRESET ...].

It prints the overlap of their silhouettes, for docs/assets.md. Without presets it also draws that
page's picture.
"""

import math
import sys
import tempfile
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from mathutils import Vector
from PIL import Image, ImageDraw
from shrubwright.core import Plant, load, scene_of
from shrubwright.core.display.assets.making import USUAL_TRIANGLES, assets_of, billboard_of
from shrubwright.shrub_addon.nodes.materials import material
from shrubwright.shrub_addon.objects import shrubs
from shrubwright.shrub_addon.objects.asset_meshes import asset_mesh, see_through_cards
from shrubwright.shrub_addon.render.camera import add_camera
from shrubwright.shrub_addon.render.film import set_film
from shrubwright.shrub_addon.render.scenery import add_object, ground_object, plain
from shrubwright.shrub_addon.render.scratch import scratch_scene
from shrubwright.shrub_addon.render.shot import Shot
from shrubwright.shrub_addon.render.silence import quiet
from shrubwright.shrub_addon.render.sky import daylight

PICTURE = Path(__file__).resolve().parent.parent / "docs" / "images" / "assets.jpg"
PRESETS = ("juniper", "juniper-mature", "juniper-old", "chamise", "chamise-mature", "chamise-old")
PICTURED = ("juniper-mature", "chamise-mature")
FULL, BILLBOARD = None, 0  # in the place of a number of triangles
VIEWS = (*((math.cos(2.1 * n), math.sin(2.1 * n), 0) for n in range(3)), (0, 0, 1))
SIDE, SAMPLES = 256, 32  # of a silhouette
TILE, DISTANCE, EYE = 330, 5.0, 1.6  # pixels, m and m


def put(scene: Any, plant: Plant, triangles: int | None, is_distant: bool = False) -> None:
    """The live shrub, its asset or its billboard, with a camera."""
    if triangles is None:
        shrubs.create(shrubs.parse(plant.recipe), scene.collection, plant)
    else:
        (asset,) = (
            assets_of([plant], triangles, is_distant=is_distant)
            if triangles
            else [billboard_of(plant)]
        )
        add_object(scene, "Asset", asset_mesh(asset, "Asset"))
    see_through_cards(scene)
    add_camera(scene)


def shoot(scene: Any, eye: Vector, target: Vector) -> Image.Image:
    scene.camera.location = eye
    scene.camera.rotation_euler = (eye - target).to_track_quat("Z", "Y").to_euler()
    with tempfile.TemporaryDirectory() as folder, quiet():
        scene.render.filepath = str(path := Path(folder, "a.png"))
        with bpy.context.temp_override(scene=scene):
            bpy.ops.render.render(scene=scene.name, write_still=True)
        return Image.open(path).copy()


def silhouettes(plant: Plant, triangles: int | None, is_distant: bool = False) -> np.ndarray:
    """The pixels that are over half covered, from three sides and from above."""
    low, high = plant.bounds
    middle = Vector(((low + high) / 2).tolist())
    with scratch_scene() as own:
        scene: Any = own
        put(scene, plant, triangles, is_distant)
        if triangles is None:  # the full plant is opaque, and its bark is slow to shade
            scene.view_layers[0].material_override = bpy.data.materials.new("Plain")
        scene.render.engine, scene.render.film_transparent = "CYCLES", True
        scene.render.resolution_x = scene.render.resolution_y = SIDE
        scene.render.use_persistent_data = True
        scene.cycles.samples, scene.cycles.max_bounces = SAMPLES, 0
        scene.cycles.use_denoising = scene.cycles.use_adaptive_sampling = False
        scene.camera.data.type, scene.camera.data.ortho_scale = "ORTHO", 1.1 * (high - low).max()
        pictures = [shoot(scene, middle + 30 * Vector(way), middle) for way in VIEWS]
    return np.array(pictures)[..., 3] > 127


def portrait(plant: Plant, triangles: int | None) -> Image.Image:
    """In daylight, from five metres."""
    with scratch_scene() as own:
        scene: Any = own
        put(scene, plant, triangles)
        daylight(scene, 0)
        set_film(scene, Shot((TILE, TILE), 16))
        sand = (0.3, 0.24, 0.17)
        soil = material("Soil", sand, lambda t: t.out("ShaderNodeBsdfDiffuse", {0: (*sand, 1)}))
        ground_object(scene, "Ground", plain(500), soil)
        size = max(plant.height, plant.crown_diameter)
        scene.camera.data.angle = 2 * math.atan(0.62 * size / DISTANCE)
        return shoot(scene, Vector((0, -DISTANCE, EYE)), Vector((0, 0, 0.48 * plant.height)))


def overlaps(full: np.ndarray, cards: np.ndarray) -> np.ndarray:
    """For each view, the pixels that both cover over those that either does."""
    return (full & cards).sum(axis=(1, 2)) / (full | cards).sum(axis=(1, 2))


def main(names: list[str]) -> None:
    for name in names or PRESETS:
        plant = scene_of(load(name).grow()).variants[0]
        full, cards = silhouettes(plant, FULL), silhouettes(plant, USUAL_TRIANGLES)
        distant = silhouettes(plant, USUAL_TRIANGLES, is_distant=True)
        overlap = overlaps(full, cards)
        figures = [overlap.mean(), overlap[:3].mean(), overlap[3], cards.sum() / full.sum()]
        figures += [overlaps(full, distant).mean(), distant.sum() / full.sum()]
        row = "| `{}` | {:.3f} | {:.2f} | {:.2f} | {:.2f} | {:.3f} | {:.2f} |"
        print(row.format(name, *figures), flush=True)
    if names:
        return
    levels = {"full plant": FULL, "10,000": USUAL_TRIANGLES, "2,000": 2000, "billboard": BILLBOARD}
    sheet = Image.new("RGB", (len(levels) * TILE, len(PICTURED) * TILE))
    for row, name in enumerate(PICTURED):
        for column, (label, triangles) in enumerate(levels.items()):
            x, y = column * TILE, row * TILE
            sheet.paste(portrait(scene_of(load(name).grow()).variants[0], triangles), (x, y))
            ImageDraw.Draw(sheet).text((x + 6, y + 4), label, "black", font_size=14)
    sheet.save(PICTURE, quality=80, optimize=True)


if __name__ == "__main__":
    main(sys.argv[1:])
