"""The layout of a stand whose plants an inventory lists."""

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Floats
from ..base.errors import ShrubError
from ..base.keyed_random import KeyedRandom
from ..base.parameters import Values
from ..geometry.terrain import Terrain, map_origin
from ..plant.plant import CONDITIONS
from ..scene.inventory import Inventory
from . import population
from .layout import NO_ONE, Layout, ranks_within, rectangle_for
from .mix import Member, number_in

_NOTABLE_SHARE = 0.02  # of a plot


def surveyed(
    values: Values, mix: Sequence[Member], terrain: Terrain | None, listed: Inventory
) -> Layout:
    """The inventory's plants, in its order, before any edit."""
    position, origin, notes = _on_the_ground(listed, terrain)
    places = position[:, :2]
    numbers = {label: number_in(mix, label) for label in set(listed.species)}
    member = np.array([numbers[label] for label in listed.species])
    height, radius = listed.height.copy(), listed.diameter[:, None] / 2
    for number, entry in enumerate(mix):
        if (blank := (member == number) & np.isnan(height)).any():
            allometry = entry.recipe.declaration.allometry
            height[blank] = allometry.height(entry.recipe.values, listed.diameter[blank])
    plot = rectangle_for(values, (places - radius).min(axis=0), (places + radius).max(axis=0))
    if outside := int(np.isnan(plot.height_at(places)).sum()):
        notes.append(f"{outside} plants stand outside a plot of this size, but count in its load")
    if terrain:
        if (beyond := np.isnan(terrain.height_at(plot.probes())).mean()) > _NOTABLE_SHARE:
            notes.append(
                f"{beyond:.0%} of the plot lies beyond the terrain, and is given the height of its "
                "edge; use a larger terrain"
            )
        plot = terrain.draped(plot.bounds[0][:2], plot.bounds[1][:2])
    rng, rows = KeyedRandom(values["seed"]), np.arange(len(member))
    condition = np.zeros(len(member), np.intp)
    for number, entry in enumerate(mix):
        own = rows[member == number]
        by_size = (np.argsort(np.argsort(listed.diameter[own], kind="stable")) + 0.5) / len(own)
        condition[own] = population.conditions(entry, own, by_size, rng)
    for row, given in enumerate(listed.condition):
        if given:
            condition[row] = CONDITIONS.index(given)
    return Layout(
        member=member,
        guest=np.full(len(member), NO_ONE),
        position=position,
        sizes=np.stack([listed.diameter, height], axis=1),
        condition=condition,
        moisture=listed.moisture,
        turn=rng.uniform("turn", rows),
        rank=ranks_within(member),
        stands=np.ones(len(member), dtype=bool),
        ground=terrain or plot,
        plot=plot,
        origin=origin,
        notes=(*listed.notes, *notes),
    )


def _on_the_ground(
    listed: Inventory, terrain: Terrain | None
) -> tuple[Floats, tuple[float, float], list[str]]:
    """The feet of an inventory's plants, the map coordinates of x = y = 0, and any warning.

    The inventory and the terrain are taken to be in the same coordinates. But a terrain that was
    modelled about the origin, as in Blender, may also lie under a survey that is far from it.
    """
    places = np.stack([listed.x, listed.y], axis=1)
    own_origin = map_origin(places)
    if terrain is None:
        return np.column_stack([places - own_origin, np.zeros(len(places))]), own_origin, []
    z = terrain.height_at(places - terrain.origin)
    off = np.isnan(z)
    if not off.any():
        return np.column_stack([places - terrain.origin, z]), terrain.origin, []
    if off.all() and not any(terrain.origin):
        z = terrain.height_at(places - own_origin)
        if not np.isnan(z).any():
            note = (
                "the inventory lies off the terrain, so its middle, at {:.0f}, {:.0f}, was put at the "
                "terrain's x = y = 0; give both in the same coordinates to place it otherwise"
            )
            return (
                np.column_stack([places - own_origin, z]),
                own_origin,
                [note.format(*own_origin)],
            )
    first = int(np.argmax(off))
    raise ShrubError(
        f"plant {first + 1} of the inventory, at {listed.x[first]:.10g}, {listed.y[first]:.10g}, is "
        "off the terrain; give both in the same coordinates"
    )
