"""The fuel report's figures of the surface fuel."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..scene.fuelbeds import KINDS, WOOD, WOOD_SIZES
from ..scene.scene import Scene
from ..scene.surface_fuel import SurfaceLayer, mean_depth
from .table import Amounts, fuel_table, layer_amounts


def surface_figures(scene: Scene) -> dict[str, Any]:
    """The load and the amounts of each kind of layer that the scene has, and its bare ground."""
    layers = scene.surface_fuel
    by_kind = {kind: [own for own in layers if own.kind == kind] for kind in KINDS}
    figures = {kind: _amounts(own) for kind, own in by_kind.items() if own}
    if WOOD in figures:
        by_size = {size: [own for own in layers if own.size == size] for size in WOOD_SIZES}
        figures[WOOD]["sizes"] = {size: _amounts(own) for size, own in by_size.items() if own}
    loads = {kind: own["dry_mass_kg"] / scene.area for kind, own in figures.items()}
    return {
        "surface_fuel_kg_m2": {"total": fuel_table(scene).surface_mass / scene.area, **loads},
        "surface_fuel": figures,
        "bare_ground": _bare_ground(scene),
    }


def _amounts(layers: Sequence[SurfaceLayer]) -> dict[str, Any]:
    """The figures of some layers taken together."""
    whole = Amounts(*np.sum([layer_amounts(own) for own in layers], axis=0).tolist())
    return {
        "dry_mass_kg": whole.dry_mass,
        "wet_mass_kg": whole.dry_mass + whole.water,
        "surface_area_m2": whole.area,
        "depth_m": mean_depth(layers),
        "surface_to_volume_per_m": whole.area / whole.volume,
        "moisture": whole.water / whole.dry_mass,
    }


def _bare_ground(scene: Scene) -> float:
    """The share of the scene's area that has no surface fuel."""
    bare = {own.ground: own.pattern.bare_ground if own.pattern else 0 for own in scene.surface_fuel}
    fuelled = sum(ground.area * (1 - share) for ground, share in bare.items())
    return max(0.0, round(1 - fuelled / scene.area, 9))
