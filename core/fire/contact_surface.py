"""The surface fire of flame contact: a front at Rothermel's rate, whose flames heat the plants.

Flame contact knows only rising gas, which says nothing of how a fire crosses a bed of litter or grass.
So the front is worked out first, from the surface fuel alone, and then gives its gas to the air.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..base.arrays import Bools, Floats, Ints
from ..base.parameters import Values
from ..base.steps import Steps, part
from ..geometry.obstacles import Obstacles
from ..geometry.terrain import cell_centres
from ..scene.scene import Scene
from ..scene.surface_fuel import FINE_LAYERS, SurfaceLayer
from . import rules, sites
from .burn import Burn
from .site import NUMBER
from .spread import MAX_DERIVATIONS, Spread

REACH = 0.15  # m above the surface fuel, from which a torch or a burning twig lights it; chosen


def left_out(scene: Scene) -> list[SurfaceLayer]:
    """The grass that a stand has by default. Release 0.1.0 burned such a stand's plants alone."""
    return [layer for layer in scene.surface_fuel if layer.is_default and scene.plots]


def counted_layers(scene: Scene) -> tuple[SurfaceLayer, ...]:
    """The layers that flame contact takes into account."""
    omitted = left_out(scene)
    return tuple(layer for layer in scene.surface_fuel if layer not in omitted)


def has_front(scene: Scene) -> bool:
    """Whether flame contact has any surface fuel that flames."""
    return any(layer.name in FINE_LAYERS for layer in counted_layers(scene))


class SurfaceFront:
    """A scene's surface fuel on cells of its ground. It can be burned once."""

    def __init__(self, scene: Scene, cell: float, options: Values, walls: Obstacles | None) -> None:
        layers = counted_layers(scene)
        nothing = np.zeros(len(scene))
        bed = replace(scene, foliage_factor=nothing, wood_factor=nothing, surface_fuel=layers)
        self.site = site = sites.on_ground(bed, cell, {**options, "slope": 0.0})
        site.of_plants = None  # so that the burn's rows are of the surface fuel
        if walls:
            sites.add_walls(site, walls)
        self.duration = options["duration"]
        self.depth = max(layer.depth for layer in layers)
        fuel = site.starts[NUMBER["fuel"]].layer(0)
        centres = cell_centres(site.origin, cell, site.ground.shape)
        fuelled = fuel.ravel() > 0
        self.places: Floats = np.column_stack([centres, site.ground.ravel()])[fuelled]
        self.fuel: Floats = fuel.ravel()[fuelled]  # dry kg of fine fuel at each of those

    def _cells_under(self, points: Floats) -> Ints:
        index = np.floor((points - self.site.origin) / self.site.cell).astype(np.intp)
        return index * np.array([1, 1, 0])

    def is_in_reach(self, points: Floats) -> Bools:
        """Whether a flame at each (x, y, z) would light the fuel under it."""
        x, y, z = self._cells_under(points).T
        cells, within = self.site.number(x, y, z)
        fuel, wall = (self.site.values(NUMBER[name], cells) for name in ("fuel", "wall"))
        above = points[:, 2] - self.site.ground.ravel()[cells]
        return within & (fuel > 0) & (wall <= 0) & (above <= self.depth + REACH)

    def burning(self, points: Floats, start: float) -> Steps[Burn]:
        """The front from under these points, which are in reach, lit after `start` seconds."""
        file = rules.read_file(rules.EXAMPLES / "rothermel.lsys")
        variables = {"duration": self.duration - start, "cell": self.site.cell, "step": 1.0}
        sites.fill(self.site, file, {}, variables)
        lit = np.unique(self._cells_under(points), axis=0)
        front = yield from Spread(file, self.site, variables, MAX_DERIVATIONS).run(lit)
        return replace(front, ignition=front.ignition + start, burnout=front.burnout + start)


def burning_over(
    ground: SurfaceFront,
    torch: Floats,
    pieces: Floats,
    plants_over: Callable[[Burn | None], Steps[tuple[Floats, Floats]]],
) -> Steps[tuple[Floats, Floats, Burn | None]]:
    """Each piece's time of ignition and its heat, as `plants_over` a front gives them, and that front.

    The torch lights that fire, or else the first of the plants' `pieces` that burns within its reach.
    """
    points, start, done = torch[ground.is_in_reach(torch)], 0.0, 0.0
    if not len(points):
        done = 0.4
        lit, held = yield from part(plants_over(None), 0, done)
        times = np.where(ground.is_in_reach(pieces), lit, np.inf)
        if (start := float(times.min())) == np.inf:
            return lit, held, None
        points = pieces[times == start]
    front = yield from part(ground.burning(points, start), done, done + 0.2)
    lit, held = yield from part(plants_over(front), done + 0.2, 1)
    return lit, held, front


def with_surface(plants: Burn, front: Burn | None, scene: Scene) -> Burn:
    """The burn of the plants, with the figures of the surface fuel told apart."""
    more = {
        "surface_fuel_kg": sum(layer.dry_mass for layer in scene.surface_fuel),
        "surface_fuel_consumed_kg": float(front.consumed.sum()) if front else 0.0,
    }
    notes = front.warnings if front else ()
    if not front and has_front(scene):
        notes = ("no flame came near the surface fuel; to light it, ignite at the ground",)
    return replace(plants, surface=front, more=more, warnings=(*plants.warnings, *notes))
