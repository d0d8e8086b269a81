"""Render the figure of docs/guide-labelled-data.md: two pictures, each beside its passes."""

import tempfile
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from PIL import Image, ImageDraw
from shrubwright.core import load
from shrubwright.shrub_addon.render.outputs import render
from shrubwright.shrub_addon.render.pass_files import PASS_SUFFIXES, pass_path
from shrubwright.shrub_addon.render.shot import Shot

FIGURE = Path(__file__).resolve().parent.parent / "docs" / "images" / "passes.jpg"
SIZE = (250, 200)
ROWS = (("manzanita-old", "whole"), ("pinyon-juniper", "base"))  # a preset and a view
DEPTH_RANGE = 0.02, 0.9  # the quantiles of depth that are white and black


def floats_of(path: Path) -> np.ndarray:
    """The (height, width, 3) values of an EXR file."""
    image: Any = bpy.data.images.load(str(path))
    image.colorspace_settings.is_data = True
    return np.array(image.pixels[:]).reshape(SIZE[1], SIZE[0], 4)[::-1, :, :3]


def tiles_of(picture: Path) -> dict[str, np.ndarray]:
    """The picture and each of its passes, in colours from 0 to 255."""
    depth = floats_of(pass_path(picture, "depth"))
    is_hit = depth > 0
    far = np.log(np.where(is_hit, depth, 1))
    nearness = np.interp(far, np.quantile(far[is_hit], DEPTH_RANGE), (255, 30))
    numbers = np.array(Image.open(pass_path(picture, "plant")))
    colours = np.random.default_rng(1).integers(70, 255, (numbers.max() + 1, 3))
    colours[0] = 0
    return {
        "picture": np.array(Image.open(picture).convert("RGB")),
        "class": np.array(Image.open(pass_path(picture, "class")).convert("RGB")),
        "plant": colours[numbers],
        "depth": nearness * is_hit,
        "normal": 127.5 * (1 + floats_of(pass_path(picture, "normal"))) * is_hit,
    }


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for preset, view in ROWS:
            picture = Path(folder, f"{preset}.png")
            shot = Shot(SIZE, samples=12, view=view, passes=tuple(PASS_SUFFIXES))
            render(load(preset).grow(), picture, shot)
            rows.append(tiles_of(picture))
    pixels = np.vstack([np.hstack(list(tiles.values())) for tiles in rows])
    figure = Image.fromarray(pixels.astype(np.uint8))
    for column, name in enumerate(rows[0]):
        place = (column * SIZE[0] + 6, 4)
        ImageDraw.Draw(figure).text(place, name, "white", stroke_width=1, stroke_fill="black")
    figure.save(FIGURE, quality=80, optimize=True)


if __name__ == "__main__":
    main()
