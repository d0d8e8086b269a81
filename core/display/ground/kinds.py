"""The table of what can lie on the ground, with the meshes of each."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ...base.keyed_random import KeyedRandom
from ...geometry.meshes import Mesh
from . import grass, litter, sticks, stones
from .shapes import Colour


@dataclass(frozen=True)
class Substance:
    """What a kind is made of. Each has a material of its own."""

    name: str
    colour: Colour  # where the mesh's own colours cannot be shown
    left_by_fire: float | None  # of its height, a chosen share; None if it does not burn


CURED = Substance("Cured Grass", grass.STRAW, 0.12)
GREEN = Substance("Green Grass", grass.GREEN, 0.2)
LITTER = Substance("Litter", litter.MAT, 0.6)
WOOD = Substance("Fallen Wood", sticks.DEAD_WOOD, 1.0)
STONE = Substance("Stone", stones.STONE, None)
SUBSTANCES = (CURED, GREEN, LITTER, WOOD, STONE)


@dataclass(frozen=True)
class Kind:
    """One kind of piece of the ground cover."""

    substance: Substance
    variants: int
    make: Callable[[KeyedRandom], Mesh]
    sketch: Callable[[], Mesh]  # a few triangles, for the viewport
    is_upright: bool = False  # rather than lying on the slope

    def meshes(self) -> list[Mesh]:
        """A mesh for each variant."""
        return [self.make(KeyedRandom(seed)) for seed in range(self.variants)]


def _grass(substance: Substance) -> Kind:
    colour = substance.colour
    make = partial(grass.tuft, colour=colour)
    return Kind(substance, 2, make, partial(grass.tuft_sketch, colour), is_upright=True)


def _mat(loose: Callable[[KeyedRandom], Mesh]) -> Kind:
    return Kind(LITTER, 2, lambda rng: litter.matted(rng, loose(rng)), litter.mat_sketch)


KINDS = {
    "cured grass": _grass(CURED),
    "green grass": _grass(GREEN),
    "needles": Kind(LITTER, 1, litter.needles, litter.loose_sketch),
    "leaves": Kind(LITTER, 1, litter.leaves, litter.loose_sketch),
    "needle mat": _mat(litter.needles),
    "leaf mat": _mat(litter.leaves),
    "twigs": Kind(WOOD, 1, sticks.TWIGS.mesh, sticks.TWIGS.sketch),
    "sticks": Kind(WOOD, 3, sticks.STICKS.mesh, sticks.STICKS.sketch),
    "limbs": Kind(WOOD, 3, sticks.LIMBS.mesh, sticks.LIMBS.sketch),
    "logs": Kind(WOOD, 2, sticks.LOGS.mesh, sticks.LOGS.sketch),
    "gravel": Kind(STONE, 2, stones.gravel, stones.gravel_sketch),
    "rock": Kind(STONE, 5, partial(stones.rock, rings=11), stones.rock_sketch),
}
NUMBER = {name: number for number, name in enumerate(KINDS)}
