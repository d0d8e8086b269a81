"""Growing a stand: who stands where and how large, and then which variant each is a copy of."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import UP, Floats, Ints, frames
from ..base.constants import HECTARE
from ..base.errors import ShrubError
from ..base.keyed_random import KeyedRandom
from ..base.parameters import Values
from ..base.steps import Steps, part
from ..geometry.terrain import Terrain, map_origin
from ..models.controls import EXTRAPOLATED
from ..plant.plant import Plant
from ..scene.inventory import Inventory
from ..scene.scatter import cover_of, scatter
from ..scene.scene import Scene
from ..scene.surface_fuel import layers_on, overpacked
from .mix import Member, distinct_name, number_in
from .variants import copies, one_of_each_kind

_NOTABLE_SHARE = 0.02  # of a plot
_USUAL_SIZE = 30.0  # m
_DEEPEST_CROWNS = 10  # crown area over plot area, above which a stand gets a warning; chosen
_SLENDER = 4  # height over diameter, above which a mix gets a warning


@dataclass(frozen=True, eq=False)
class _Layout:
    """The plants of a stand before any is grown, with a row for each, and their ground."""

    member: Ints  # the place of its species in the mix
    position: Floats
    sizes: Floats  # diameter and height
    moisture: Floats  # NaN where it was not measured
    turn: Floats  # about its stem, in whole turns
    ground: Terrain
    plot: Terrain  # the part of the ground that figures are per square metre of
    origin: tuple[float, float]
    notes: list[str]


def _plot(values: Values, low: Floats, high: Floats) -> Terrain:
    """The rectangle of the recipe's size about the middle of this one, or without a size this one."""
    size = values["size"] or high[0] - low[0]
    half = np.array([size, values["length"] or values["size"] or high[1] - low[1]]) / 2
    return Terrain.rectangle((low + high) / 2 - half, (low + high) / 2 + half)


def _scattered(
    values: Values, mix: Sequence[Member], terrain: Terrain | None, rng: KeyedRandom
) -> _Layout:
    steps = np.cumsum([member.share for member in mix])
    if not len(mix) or not steps[-1]:
        raise ShrubError("the stand has no species; give one a share above zero")

    def who(numbers: Ints) -> tuple[Ints, Floats]:
        member = np.searchsorted(steps / steps[-1], rng.uniform("species", numbers), side="right")
        sizes = np.zeros((len(numbers), 2))
        for number, entry in enumerate(mix):
            sizes[member == number] = entry.sizes(numbers[member == number], rng)
        return member, sizes

    ground = terrain or _plot(values, np.full(2, -_USUAL_SIZE / 2), np.full(2, _USUAL_SIZE / 2))
    usable = ground.plantable(values["slope_limit"])
    numbers, places, notes = scatter(usable, lambda n: who(n)[1][:, 0] / 2, values, rng)
    if (bare := 1 - usable.area / ground.area) > 0.005:
        notes.append(
            f"{bare:.0%} of the terrain is too steep or unpainted; figures are of the rest"
        )
    member, sizes = who(numbers)
    moisture, turn = np.full(len(numbers), np.nan), rng.uniform("turn", numbers)
    return _Layout(member, places, sizes, moisture, turn, ground, usable, ground.origin, notes)


def _surveyed(
    values: Values,
    mix: Sequence[Member],
    terrain: Terrain | None,
    listed: Inventory,
    rng: KeyedRandom,
) -> _Layout:
    position, origin, notes = _on_the_ground(listed, terrain)
    places = position[:, :2]
    numbers = {label: number_in(mix, label) for label in set(listed.species)}
    member = np.array([numbers[label] for label in listed.species])
    height, radius = listed.height.copy(), listed.diameter[:, None] / 2
    for number, entry in enumerate(mix):
        if (blank := (member == number) & np.isnan(height)).any():
            allometry = entry.recipe.declaration.allometry
            height[blank] = allometry.height(entry.recipe.values, listed.diameter[blank])
    plot = _plot(values, (places - radius).min(axis=0), (places + radius).max(axis=0))
    if outside := int(np.isnan(plot.height_at(places)).sum()):
        notes.append(f"{outside} plants stand outside a plot of this size, but count in its load")
    if terrain:
        if (beyond := np.isnan(terrain.height_at(plot.probes())).mean()) > _NOTABLE_SHARE:
            notes.append(
                f"{beyond:.0%} of the plot lies beyond the terrain, and is given the height of its "
                "edge; use a larger terrain"
            )
        plot = terrain.draped(plot.bounds[0][:2], plot.bounds[1][:2])
    sizes = np.stack([listed.diameter, height], axis=1)
    turn = rng.uniform("turn", np.arange(len(member)))
    return _Layout(
        member, position, sizes, listed.moisture, turn, terrain or plot, plot, origin, notes
    )


def _on_the_ground(
    listed: Inventory, terrain: Terrain | None
) -> tuple[Floats, tuple[float, float], list[str]]:
    """The feet of an inventory's plants, the map coordinates of x = y = 0, and any warning.

    The inventory and the terrain are taken to be in the same coordinates. But a terrain that was
    modelled about the origin, as in Blender, may also lie under a survey that is far from it.
    """
    surveyed = np.stack([listed.x, listed.y], axis=1)
    own_origin = map_origin(surveyed)
    if terrain is None:
        return np.column_stack([surveyed - own_origin, np.zeros(len(surveyed))]), own_origin, []
    z = terrain.height_at(surveyed - terrain.origin)
    off = np.isnan(z)
    if not off.any():
        return np.column_stack([surveyed - terrain.origin, z]), terrain.origin, []
    if off.all() and not any(terrain.origin):
        z = terrain.height_at(surveyed - own_origin)
        if not np.isnan(z).any():
            note = (
                "the inventory lies off the terrain, so its middle, at {:.0f}, {:.0f}, was put at the "
                "terrain's x = y = 0; give both in the same coordinates to place it otherwise"
            )
            return (
                np.column_stack([surveyed - own_origin, z]),
                own_origin,
                [note.format(*own_origin)],
            )
    first = int(np.argmax(off))
    raise ShrubError(
        f"plant {first + 1} of the inventory, at {listed.x[first]:.10g}, {listed.y[first]:.10g}, is "
        "off the terrain; give both in the same coordinates"
    )


def _size_warnings(mix: Sequence[Member], layout: _Layout, scattered: bool) -> list[str]:
    """Warnings about plants of odd proportions, and about those beyond their species' measurements."""
    warnings, beyond = [], Counter[tuple[str, str, float, float]]()
    for number, member in enumerate(mix):
        if not len(sizes := layout.sizes[layout.member == number]):
            continue
        name, low, high = member.recipe.declaration.allometry.range_of(member.recipe.values)
        size = sizes[:, int(name == "height")]
        species = member.label if member.recipe.lsys else member.recipe.model
        beyond[species, name, low, high] += int(((size < low) | (size > high)).sum())
        if scattered and (slender := np.median(sizes[:, 1] / sizes[:, 0])) > _SLENDER:
            warnings.append(
                f"plants are {slender:.0f} times as tall as wide; set the height with the diameter"
            )
    return warnings + [
        f"{outside:,} {species} plants are outside the measured range of {name} "
        f"({low:g} to {high:g} m), {EXTRAPOLATED}"
        for (species, name, low, high), outside in beyond.items()
        if outside
    ]


def _renamed(plants: list[Plant], species: str) -> list[Plant]:
    if not species:
        return plants
    return [replace(plant, traits=replace(plant.traits, species=species)) for plant in plants]


def _crowding(layout: _Layout) -> list[str]:
    """A warning if more crowns lie on one another than any stand has."""
    layers = float((np.pi / 4 * layout.sizes[:, 0] ** 2).sum()) / layout.plot.area
    if layers <= _DEEPEST_CROWNS or len(layout.sizes) == 1:
        return []
    return [
        f"crowns lie {layers:.0f} deep over the plot, which no real stand has; use fewer or smaller plants"
    ]


def plant_stand(
    values: Values, mix: Sequence[Member], terrain: Terrain | None, inventory: Inventory | None
) -> Steps[Scene]:
    """Grow a stand, with a step for each variant."""
    rng = KeyedRandom(values["seed"])
    if inventory is None:
        layout = _scattered(values, mix, terrain, rng)
    else:
        layout = _surveyed(values, mix, terrain, inventory, rng)
    warnings = layout.notes + _size_warnings(mix, layout, scattered=inventory is None)
    warnings += _crowding(layout)
    count = len(layout.member)
    variants: list[Plant] = []
    moistures: dict[str, float] = {}  # that the month gave each model's first species
    variant = np.zeros(count, np.intp)
    scale = np.ones((count, 3))
    foliage_factor, wood_factor = np.ones((2, count))
    for number, member in enumerate(mix):
        if not len(own := np.flatnonzero(layout.member == number)):
            continue
        sizes = layout.sizes[own]
        # A fixed sample keeps the variants the same while the seed, cover or size is changed.
        sample = sizes if inventory else member.sizes(np.arange(256), KeyedRandom(0))
        growing = copies(member.recipe, sizes, sample, values["variants"])
        made = yield from part(growing, number / len(mix), (number + 1) / len(mix))
        variant[own] = len(variants) + made.variant
        scale[own] = made.scale[:, [0, 0, 1]]
        foliage_factor[own] = made.foliage_factor
        wood_factor[own] = made.wood_factor
        variants += _renamed(made.variants, distinct_name(member, mix))
        if "moisture" in (own_derived := made.variants[0].derived):
            moistures.setdefault(f"{member.recipe.model}.moisture", own_derived["moisture"])
        warnings += [f"{member.label}: {warning}" for warning in made.warnings]
    plot = layout.plot
    layers = layers_on(plot, values)
    size, length = np.ptp(plot.vertices[:, :2], axis=0).tolist()
    return Scene(
        variants=tuple(variants),
        variant=variant,
        position=layout.position,
        matrix=frames(np.tile(UP, (count, 1)), 2 * np.pi * layout.turn) * scale[:, None],
        foliage_factor=foliage_factor,
        wood_factor=wood_factor,
        moisture=layout.moisture,
        ground=layout.ground,
        area=plot.area,
        cover=cover_of(plot, layout.position, layout.sizes[:, 0] / 2),
        origin=layout.origin,
        warnings=one_of_each_kind(warnings + overpacked(layers)),
        derived={
            "size": size,
            "length": length,
            "plants_per_hectare": HECTARE * count / plot.area,
            **moistures,
        },
        plots=(plot,),
        surface_fuel=layers,
    )
