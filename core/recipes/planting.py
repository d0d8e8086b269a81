"""Growing a stand from its layout: the variants, and which of them each plant is a copy of."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..base.constants import HECTARE
from ..base.parameters import Values
from ..base.steps import Steps, part
from ..models.controls import EXTRAPOLATED
from ..plant.plant import Plant
from ..scene.ground_parameters import derived_values, layers_on, overpacked
from ..scene.guests import Guests
from ..scene.scene import Scene
from ..scene.stones import stone_shares
from .cohorts import cohorts
from .editing import EditedLayout
from .guest_mix import Guest
from .layout import Layout
from .mix import Member, distinct_name
from .variants import one_of_each_kind

_SHOWN = (
    "moisture",
    "maturity",
    "dead_share",
)  # what a sidebar shows of a species, if they are auto
_DEEPEST_CROWNS = 10  # crown area over plot area, above which a stand gets a warning; chosen
_SLENDER = 4  # height over diameter, above which a mix gets a warning


def _size_warnings(mix: Sequence[Member], layout: Layout, scattered: bool) -> list[str]:
    """Warnings about plants of odd proportions, and about those beyond their species' measurements."""
    warnings, beyond = [], Counter[tuple[str, str, float, float]]()
    for number, member in enumerate(mix):
        if not len(sizes := layout.sizes[layout.member == number]):
            continue
        name, low, high = member.recipe.declaration.allometry.range_of(member.recipe.values)
        size = sizes[:, int(name == "height")]
        species = member.label if member.recipe.lsys else member.kind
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


def _crowding(layout: Layout) -> list[str]:
    """A warning if more crowns lie on one another than any stand has."""
    layers = float((np.pi / 4 * layout.sizes[:, 0] ** 2).sum()) / layout.plot.area
    if layers <= _DEEPEST_CROWNS or len(layout.sizes) == 1:
        return []
    return [
        f"crowns lie {layers:.0f} deep over the plot, which no real stand has; use fewer or smaller plants"
    ]


def _guests(guests: Sequence[Guest], objects: Layout) -> Guests:
    """The scene's rows for the layout's rows of guests."""
    scale = objects.sizes[:, 0] / np.array([guest.diameter for guest in guests])[objects.guest]
    transforms = np.tile(np.eye(4), (len(objects), 1, 1))
    transforms[:, :3, :3] = objects.turns * scale[:, None, None]
    transforms[:, :3, 3] = objects.position
    return Guests(tuple(guests[number].name for number in objects.guest.tolist()), transforms)


def plant_stand(
    values: Values,
    mix: Sequence[Member],
    guests: Sequence[Guest],
    stand: EditedLayout,
    is_survey: bool,
) -> Steps[Scene]:
    """Grow a stand, with a step for each variant."""
    layout = stand.after[stand.after.is_plant]
    objects = _guests(guests, stand.after[~stand.after.is_plant])
    warnings = [*layout.notes, *_size_warnings(mix, layout, scattered=not is_survey)]
    warnings += _crowding(layout)
    count = len(layout.member)
    variants: list[Plant] = []
    shown: dict[str, float] = {}  # the middle values of each model's first species
    variant = np.zeros(count, np.intp)
    scale = np.ones((count, 3))
    foliage_factor, wood_factor = np.ones((2, count))
    groups = cohorts(mix, stand, values["variants"], is_survey)
    for number, cohort in enumerate(groups):
        member, own = mix[cohort.member], cohort.rows
        growing = cohort.copies(layout[own])
        made = yield from part(growing, number / len(groups), (number + 1) / len(groups))
        variant[own] = len(variants) + made.variant
        scale[own] = made.scale
        foliage_factor[own] = made.foliage_factor
        wood_factor[own] = made.wood_factor
        variants += _renamed(made.variants, distinct_name(member, mix))
        for name in _SHOWN:
            if found := [own.derived[name] for own in made.variants if name in own.derived]:
                shown.setdefault(f"{member.kind}.{name}", sorted(found)[len(found) // 2])
        warnings += [f"{member.label}: {warning}" for warning in made.warnings]
    plot = layout.plot
    layers = layers_on(plot, values, layout.position, layout.sizes[:, 0] / 2, layout.cover)
    size, length = np.ptp(plot.vertices[:, :2], axis=0).tolist()
    return Scene(
        variants=tuple(variants),
        variant=variant,
        position=layout.position,
        matrix=layout.turns * scale[:, None],
        foliage_factor=foliage_factor,
        wood_factor=wood_factor,
        moisture=layout.moisture,
        ground=layout.ground,
        area=plot.area,
        cover=layout.cover,
        origin=layout.origin,
        warnings=(*one_of_each_kind(warnings + overpacked(values, layers)), *objects.warnings()),
        derived={
            "size": size,
            "length": length,
            "plants_per_hectare": HECTARE * count / plot.area,
            **shown,
            **stone_shares(values),
            **derived_values(values, layers),
        },
        plots=(plot,),
        surface_fuel=layers,
        guests=objects,
    )
