"""A scene as placed copies of assets, at the detail and the number of levels that are asked for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...base.arrays import Floats, Ints
from ...base.errors import ShrubError
from ...base.parameters import Parameter, Values, idle_with
from ...display.assets.making import MAX_TRIANGLES, MIN_TRIANGLES, assets_of, billboard_of
from ...display.assets.parts import OWN_LOOK, Asset, Look, Surface
from ...plant.plant import Plant
from ...scene.scene import Scene
from ...scene.stones import STONE_PARAMETERS
from ..format import Writer
from ..gridded import triple

# The most triangles of a single plant, and of each variant of a stand.
DETAILS = {"low": (18_000, 2500), "medium": (200_000, 10_000), "high": (2_000_000, 100_000)}
_LAST_MESH = 600  # triangles of the level before the billboard
_LEAST_STEP, _MOST_STEP = 2, 6  # from the triangles of one level to those of the next

# fmt: off
DETAIL_OPTIONS = (
    Parameter(
        "detail", "Detail", str, "medium", "Level of detail",
        choices={
            name: f"At most {single:,} triangles, or {variant:,} for each variant of a stand"
            for name, (single, variant) in DETAILS.items()
        },
        idle=idle_with("triangles"),
    ),
    Parameter(
        "triangles", "Triangles", int, None, "Most triangles of a plant; auto follows the detail",
        limits=(MIN_TRIANGLES, MAX_TRIANGLES),
    ),
    Parameter(
        "levels", "Levels", int, 1,
        "Levels of detail of each plant; with more than one, the last is a billboard", limits=(1, 6),
    ),
)
# fmt: on

Chain = tuple[Asset, ...]  # one plant at each level of detail, the finest first


@dataclass(frozen=True, eq=False)
class PlacedAssets:
    """What a model's file holds: a few chains, and a row for each copy of one."""

    chains: tuple[Chain, ...]
    chain: Ints
    transforms: Floats  # (n, 4, 4), in metres with z up

    @classmethod
    def joined(cls, parts: Sequence["PlacedAssets"]) -> "PlacedAssets":
        """All their copies. A chain that several have is held once."""
        chains = list(dict.fromkeys(chain for part in parts for chain in part.chains))
        numbers = (
            np.array([chains.index(own) for own in part.chains])[part.chain] for part in parts
        )
        transforms = np.concatenate([part.transforms for part in parts])
        return cls(tuple(chains), np.concatenate(list(numbers)), transforms)

    def moved(self, options: Values) -> "PlacedAssets":
        """By the options' `offset`."""
        transforms = self.transforms.copy()
        transforms[:, :3, 3] += triple(options, "offset")
        return replace(self, transforms=transforms)

    @property
    def surfaces(self) -> list[Surface]:
        """Each distinct material."""
        parts = (part for chain in self.chains for asset in chain for part in asset.parts)
        return list({part.surface.key: part.surface for part in parts}.values())

    def lines(self) -> list[str]:
        """On their size."""
        parts = [part for chain in self.chains for part in chain[0].parts]
        whole = sum(len(part.triangles) for part in parts)
        foliage = sum(len(part.triangles) for part in parts if part.surface.is_foliage)
        line = f"{whole:,} triangles: {whole - foliage:,} of wood and {foliage:,} of foliage"
        if len(self.chain) > 1:
            line += f", in {len(self.chains)} variants of {len(self.chain):,} plants"
        lower = [
            f"{sum(chain[level].triangle_count for chain in self.chains if chain[level:]):,}"
            for level in range(1, max(map(len, self.chains)))
        ]
        return [line, f"lower levels of {', '.join(lower)} triangles"] if lower else [line]


def triangles_for(options: Values, is_stand: bool) -> int:
    """The budget of each variant."""
    return options["triangles"] or DETAILS[options["detail"]][is_stand]


def chains_of(plants: Sequence[Plant], triangles: int, levels: int, look: Look) -> list[Chain]:
    """Each plant at so many levels. The first has at most `triangles`."""
    if triangles * len(plants) > MAX_TRIANGLES:
        raise ShrubError(
            f"{len(plants)} variants of {triangles:,} triangles are over the limit of "
            f"{MAX_TRIANGLES:,} in all; lower the detail"
        )
    made = [assets_of(plants, triangles, look)]
    for meshes_to_come in range(levels - 2, 0, -1):
        above = max(asset.triangle_count for asset in made[-1])
        step = np.clip((above / _LAST_MESH) ** (1 / meshes_to_come), _LEAST_STEP, _MOST_STEP)
        made.append(assets_of(plants, max(int(above / step), 24), look))
    if levels > 1:
        made.append([billboard_of(plant, look) for plant in plants])
    return list(zip(*made, strict=True))


def placed_assets(scene: Scene, options: Values, look: Look = OWN_LOOK) -> PlacedAssets:
    """The scene's plants, by the values of DETAIL_OPTIONS."""
    triangles = triangles_for(options, is_stand=bool(scene.plots))
    chains = chains_of(scene.variants, triangles, options["levels"], look)
    return PlacedAssets(tuple(chains), scene.variant, scene.transforms)


def cover_left_out(scene: Scene) -> list[str]:
    """A line to say that a model's file lacks the scene's ground cover, if it has any."""
    is_stony = any(scene.derived.get(own.name) for own in STONE_PARAMETERS)
    line = "the ground cover of grass, litter, sticks and stones is left out; a .blend file has it"
    return [line] * bool(scene.surface_fuel or is_stony)


AssetWriter = Callable[[PlacedAssets, Path], None]


def from_scene(write: AssetWriter) -> Writer:
    """The writer of a format, given the one that takes assets."""

    def write_scene(scene: Scene, path: Path, options: Values) -> list[str]:
        placed = placed_assets(scene, options).moved(options)
        write(placed, path)
        left_out = f"{len(scene.guests):,} objects of your own are left out; export from Blender to have them"
        return placed.lines() + [left_out] * bool(scene.guests) + cover_left_out(scene)

    return write_scene
