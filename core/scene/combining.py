"""Several scenes as one, such as the objects that are selected in Blender."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..base.arrays import Bools, Floats
from ..geometry.terrain import PROBES, Terrain
from .guests import Guests
from .scatter import under_crowns
from .scene import Scene

STANDS_OVERLAP = "stands overlap"  # begins the one warning that is of no single part
_PLANT_COLUMNS = ("position", "matrix", "foliage_factor", "wood_factor", "moisture")
_FEWEST_PROBES = 200  # on one piece of ground
_NOTABLE_OVERLAP = 0.02  # of the ground


def combined(parts: Sequence[Scene]) -> Scene:
    """All the plants and all the surface fuel of `parts`, which are in one frame of coordinates.

    Each stand keeps its ground, and a single shrub that stands off their plots adds the square under
    its crown. Without any stand, the ground is the rectangle around the crowns.
    """
    if len(parts) == 1 and parts[0].plots:
        return parts[0]
    scene = _all_plants(parts)
    stands = [part for part in parts if part.plots]
    singles = [part for part in parts if not part.plots]
    if not stands:
        ground = _rectangle_around(scene)
        return _measured(replace(scene, ground=ground), [ground])
    grounds = [stand.ground for stand in stands]
    pads_off_ground = _pads(singles, grounds)
    scene = replace(scene, ground=Terrain.joined([*grounds, *pads_off_ground]))
    return _measured(scene, [*scene.plots, *_pads(singles, scene.plots)])


def _all_plants(parts: Sequence[Scene]) -> Scene:
    """The plants, guests, plots, surface fuel and warnings of all the parts, on the first one's ground."""
    variants = list(dict.fromkeys(plant for part in parts for plant in part.variants))
    number = {plant: place for place, plant in enumerate(variants)}
    variant = [np.array([number[own] for own in part.variants])[part.variant] for part in parts]
    columns = {
        name: np.concatenate([getattr(part, name) for part in parts]) for name in _PLANT_COLUMNS
    }
    origins = {part.origin[:2] for part in parts if part.plots and any(part.origin)}
    layers = tuple(layer for part in parts for layer in part.surface_fuel)
    fuelled = [own for part in parts for own in dict.fromkeys(_grounds_of_layers(part))]
    guests = Guests.joined([part.guests for part in parts])
    of_guests = {warning for part in parts for warning in part.guests.warnings()}
    warnings = [own for part in parts for own in part.warnings if own not in of_guests]
    warnings += guests.warnings()
    return replace(
        parts[0],
        variants=tuple(variants),
        variant=np.concatenate(variant),
        origin=origins.pop() if len(origins) == 1 else (0.0, 0.0),
        warnings=tuple(dict.fromkeys([*warnings, *_doubled(fuelled)])),
        plots=tuple(plot for part in parts for plot in part.plots),
        surface_fuel=layers,
        lone=False,
        guests=guests,
        **columns,
    )


def _grounds_of_layers(scene: Scene) -> list[Terrain]:
    """The ground of each layer of surface fuel. Those of one stand are one object."""
    return [layer.ground for layer in scene.surface_fuel]


def _rectangle_around(shrubs: Scene) -> Terrain:
    """The level rectangle around the crowns of single shrubs, and around any surface fuel of theirs."""
    rectangle = shrubs.rectangle_under()
    if not shrubs.surface_fuel:
        return rectangle
    low, high = Terrain.joined([rectangle, *_grounds_of_layers(shrubs)]).bounds
    return Terrain.rectangle(low[:2], high[:2], rectangle.bounds[0][2])


def _pads(singles: Sequence[Scene], grounds: Sequence[Terrain]) -> list[Terrain]:
    """The level ground under each single shrub whose foot is over none of `grounds`."""
    if not singles:
        return []
    feet = np.array([single.position[0, :2] for single in singles])
    over = np.any([_is_over(ground, feet) for ground in grounds], axis=0)
    return [_rectangle_around(own) for own, on in zip(singles, over, strict=True) if not on]


def _is_over(ground: Terrain, places: Floats) -> Bools:
    """Whether there is any of `ground` under or above each (x, y)."""
    low, high = ground.bounds
    over = np.logical_and.reduce((places >= low[:2]) & (places <= high[:2]), axis=1)
    if over.any():
        over[over] = ~np.isnan(ground.height_at(places[over]))
    return over


def _samples(pieces: Sequence[Terrain]) -> tuple[Floats, Floats]:
    """Places that cover the pieces, and the area that each stands for. Overlaps count once."""
    places, areas = [], []
    whole = sum(piece.area for piece in pieces)
    for number, piece in enumerate(pieces):
        probes = piece.probes(max(round(PROBES * piece.area / whole), _FEWEST_PROBES))
        fresh = np.ones(len(probes), dtype=bool)
        low, high = piece.bounds
        for earlier in pieces[:number]:
            if ((earlier.bounds[0] < high) & (earlier.bounds[1] > low))[:2].all():
                fresh &= ~_is_over(earlier, probes)
        places.append(probes[fresh])
        areas.append(np.full(np.count_nonzero(fresh), piece.area / len(probes)))
    return np.concatenate(places), np.concatenate(areas)


def _measured(scene: Scene, pieces: Sequence[Terrain]) -> Scene:
    """The scene with the area of these pieces of ground, and the cover of its crowns over them."""
    places, areas = _samples(pieces)
    covered = under_crowns(places, scene.position, scene.diameters / 2)
    area = float(f"{areas.sum():.12g}")  # less the rounding of the sum
    return replace(scene, area=area, cover=float(areas[covered].sum()) / area)


def _doubled(grounds: Sequence[Terrain]) -> list[str]:
    """A warning if the surface fuels of several stands lie on one another."""
    if len(grounds) < 2:
        return []
    whole = sum(ground.area for ground in grounds)
    twice = whole - float(_samples(grounds)[1].sum())
    if twice < _NOTABLE_OVERLAP * whole:
        return []
    return [
        f"{STANDS_OVERLAP} on {twice:,.0f} m2, and each lays its own surface fuel there; "
        "set surface_fuel to none in all but one to count it once"
    ]
