"""Render the pictures of docs/gallery.md and the README: gallery.py [SHEET ...].

The strip of a fire from FDS needs a case that has run: gallery.py fds CASE [TIMES].
"""

import shutil
import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageDraw
from shrubwright.cli import main
from shrubwright.core import load
from shrubwright.shrub_addon.render.outputs import render
from shrubwright.shrub_addon.render.shot import Shot

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
Tile = tuple[str, dict[str, object], Shot]  # a preset, changes to it, and the view


def views(*presets: str) -> list[Tile]:
    angles = (("whole", 0), ("whole", 120), ("close", 0), ("base", 0))
    return [(name, {}, Shot((280, 280), 12, a, view)) for name in presets for view, a in angles]


_MORE = [
    ("broadleaf", "whole"),
    ("broadleaf", "close"),
    ("hedge", "plot"),
    ("light-seeker", "plot"),
]
_MORE += [(name, "whole") for name in ("species-template", "bush", "weed", "signals")]
_COMMUNITIES = ("pinyon-juniper", "mixed-chaparral", "sagebrush-steppe")
_AGES = (
    *("pinyon-old", "sagebrush-old", "bunchgrass-green", "manzanita-old"),
    *("manzanita-dense", "scrub-oak-dense", "douglas-fir-nist", "douglas-fir-mature"),
)
SHEETS: dict[str, tuple[int, list[Tile]]] = {  # columns, and tiles
    "juniper": (4, views("juniper-young", "juniper", "juniper-mature", "juniper-old")),
    "chamise": (
        4,
        views("chamise-resprout", "chamise", "chamise-young", "chamise-mature", "chamise-old"),
    ),
    "companions": (
        4,
        views("pinyon", "sagebrush", "bunchgrass", "manzanita", "scrub-oak", "douglas-fir"),
    ),
    "ages": (4, [(name, {}, Shot((280, 280), 10)) for name in _AGES]),
    "paper": (
        2,
        [(name, {"form": "paper"}, Shot((400, 400), 12)) for name in ("juniper", "chamise")],
    ),
    "rules": (4, [(name, {}, Shot((280, 280), 10, 0, view)) for name, view in _MORE]),
    "trees": (
        4,
        [
            (name, {}, Shot((280, 320), 10, 0, view))
            for view in ("whole", "close")
            for name in ("deciduous", "sycamore", "sugar-maple", "scots-pine")
        ],
    ),
    "communities": (1, [(name, {}, Shot((1100, 540), 14)) for name in _COMMUNITIES]),
    "stands": (
        1,
        [(name, {}, Shot((1100, 540), 10)) for name in ("chaparral", "juniper-woodland")],
    ),
    "species": (
        2,
        [("juniper-old", {}, Shot((720, 600), 20)), ("chamise-mature", {}, Shot((720, 600), 20))],
    ),
}


def make(name: str) -> None:
    columns, tiles = SHEETS[name]
    width, height = tiles[0][2].size
    sheet = Image.new("RGB", (columns * width, -(-len(tiles) // columns) * height))
    for number, (preset, changes, shot) in enumerate(tiles):
        corner = (number % columns * width, number // columns * height)
        with tempfile.TemporaryDirectory() as folder:
            render(load(preset, **changes).grow(), path := Path(folder, "tile.png"), shot)
            with Image.open(path) as tile:
                sheet.paste(tile, corner)
        if shot.view in ("whole", "plot") and not shot.azimuth:
            ImageDraw.Draw(sheet).text(
                (corner[0] + 6, corner[1] + 4), preset, "black", font_size=14
            )
        print(f"{name}: {number + 1} of {len(tiles)}", file=sys.stderr)
    sheet.save(IMAGES / f"{name}.jpg", quality=76, optimize=True)


def save_grid(name: str, paths: list[Path], columns: int) -> None:
    tiles = [Image.open(path) for path in paths]
    width, height = tiles[0].size
    sheet = Image.new("RGB", (columns * width, -(-len(tiles) // columns) * height))
    for number, tile in enumerate(tiles):
        sheet.paste(tile, (number % columns * width, number // columns * height))
    sheet.save(IMAGES / f"{name}.jpg", quality=78, optimize=True)


def fire(folder: Path) -> None:
    sources = {
        "juniper": "--set moisture=0.3 --wind 1.5",
        "chaparral": "--set size=12 --set variants=3 --wind 2 --ignite line",
        "factory": "",
    }
    for source, flags in sources.items():
        picture = ["--frames", "5", "--size", "300x270", "--samples", "10"]
        main(["burn", source, *flags.split(), *picture, "-o", str(folder / source)])
    save_grid("fire", [path for s in sources for path in sorted(folder.glob(f"{s}/frames/*"))], 5)
    shutil.copy(folder / "factory" / "burn.png", IMAGES / "factory.png")


def fds(folder: Path, case: str, times: str = "") -> None:
    """Five pictures of a finished case: at even times, or at those with commas between."""
    when = ["--time", times] if times else ["--frames", "5"]
    picture = ["--size", "260x340", "--samples", "6"]
    if main(["render", "--fds", case, *when, *picture, "-o", str(folder / "fds.png")]):
        sys.exit(1)
    save_grid("fds", paths := sorted(folder.glob("fds*.png")), len(paths))


STRIPS = {"fire": fire}

if __name__ == "__main__":
    if sys.argv[1:2] == ["fds"]:
        if len(sys.argv) not in (3, 4):
            sys.exit(__doc__)
        with tempfile.TemporaryDirectory() as scratch:
            fds(Path(scratch), *sys.argv[2:])
        sys.exit()
    for sheet_name in sys.argv[1:] or [*SHEETS, *STRIPS]:
        with tempfile.TemporaryDirectory() as scratch:
            STRIPS[sheet_name](Path(scratch)) if sheet_name in STRIPS else make(sheet_name)
