"""The entries that divide a species' wood as the weighed plants' was divided."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...base.arrays import Floats
from ...species.entries import SIZE_CLASSES
from ...species.species import Species
from .size_classes import LIMITS_MM, Thinner

_LEAST_FINE_WOOD = 0.02  # of the wood; chosen, since leaves need twigs


def share_name(thinner: Thinner) -> str:
    """What the file calls the share of the total that is this thin."""
    return (
        f"{'fuel' if thinner.has_leaves else 'wood'}_share_under_{LIMITS_MM[thinner.limit]:.0f}mm"
    )


def classes_of(like: Species, diameter: float, height: float) -> Floats:
    """The shares of the wood of a plant of the similar species."""
    return like.shares("wood.live_classes", like.at(diameter, height=height))


def leafy_part(like: Species, diameter: float, height: float, limit: int) -> float:
    """The share that is foliage, of all that is thinner than a limit in the similar species."""
    total, foliage, _ = like.masses(diameter, height)
    wood = (total - foliage) * classes_of(like, diameter, height)[: limit + 1].sum()
    return float(foliage / (foliage + wood))


def divided(
    thinner: Sequence[Thinner], are_live: bool, of_like: Floats
) -> tuple[dict[str, str], list[str]]:
    """Formulas for the kg in each weighed class, by name, and for our five classes from those.

    A weighed class that spans several of ours is split as `of_like`, the similar species' shares.
    """
    edges = [0, *(own.limit + 1 for own in thinner), SIZE_CLASSES]
    masses: dict[str, str] = {}
    classes: list[str] = []
    for (first, end), own in zip(pairwise(edges), (*thinner, None), strict=True):
        if own:
            up_to = f"{share_name(own)} * total" + " - foliage" * own.has_leaves
        else:
            up_to = "wood" + " - usual_dead_share * total" * are_live
        least = "0" if masses else f"{_LEAST_FINE_WOOD} * wood"
        name = _class_name(first, end)
        masses[name] = f"max({' - '.join([up_to, *masses])}, {least})"
        split = of_like[first:end] if of_like[first:end].any() else np.eye(end - first)[0]
        for part in np.round(split / split.sum(), 2):
            classes.append(name if part == 1 else f"{part:g} * {name}" if part else "0")
    return masses, classes


def _class_name(first: int, end: int) -> str:
    if end == SIZE_CLASSES:
        return f"wood_over_{LIMITS_MM[first - 1]:.0f}mm"
    start = f"{LIMITS_MM[first - 1]:.0f}_to" if first else "under"
    return f"wood_{start}_{LIMITS_MM[end - 1]:.0f}mm"
