"""The habit of a bunchgrass: a fountain of sprays on short stalks, from a tight base."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import UP, Floats, spherical, unit
from ...base.constants import GOLDEN_ANGLE
from ...base.keyed_random import KeyedRandom
from ...base.parameters import Values
from .crown import Crown
from .scaffold import loaded
from .sites import Sites, slant_of
from .skeleton import Skeleton

SPRAY_HEIGHT = 0.7  # of the usual spray, as a share of the tuft's; the tallest reach the top
_STALK = 0.05  # likewise
_TILTS = np.radians(np.linspace(0, 75, 26))  # that the outermost sprays may have
_LARGEST = 1.25  # the sprays that set the tuft's width, over the usual one


@dataclass(frozen=True)
class Tuft:
    """The base of a tuft."""

    radius: float  # m


def tuft_sites(
    crown: Crown, tuft: Tuft, count: int, outline: Floats, values: Values, rng: KeyedRandom
) -> Sites:
    """`count` sites for sprays that each fill the points `outline`, tilted to span the crown."""
    index = np.arange(count)
    radius = min(tuft.radius, 0.3 * crown.diameter)
    across, up = np.hypot(outline[:, 0], outline[:, 1]), outline[:, 2]
    spans = _LARGEST * (np.outer(np.sin(_TILTS), up) + np.outer(np.cos(_TILTS), across) / 2)
    spans = np.maximum.accumulate(spans.max(axis=1))
    most_tilt = float(np.interp(crown.diameter / 2 - radius, spans, _TILTS))

    out = np.sqrt((index + 0.5) / count)  # from 0 in the middle to 1 at the rim, even by area
    turn = GOLDEN_ANGLE * index + 0.5 * values["irregularity"] * rng.normal("turn", index)
    tilt = most_tilt * out ** (2 - 1.6 * values["fullness"])
    tilt *= 1 - 0.6 * values["irregularity"] * rng.uniform("tilt", index)
    # Drooping sprays are shorter, and lie out further.
    droops = rng.uniform("droop", index) < 0.6 * values["droop"] * out
    size = np.where(droops, 0.6, 1.0)
    tilt = np.where(droops, np.arcsin(np.minimum(np.sin(tilt) / size, 0.95)), tilt)
    heading = unit(spherical(tilt, turn) + slant_of(values))

    stalk = _STALK * crown.height
    feet = radius * out[:, None] * spherical(np.full(count, np.pi / 2), turn) + 0.1 * stalk * UP
    origins = feet + (stalk * rng.between("stalk", 0.5, 1.4, index))[:, None] * heading
    # Two short pieces stand in the middle, and a runner goes from them to the foot of each stalk.
    end = np.concatenate([np.outer([0.05 * stalk, 0.1 * stalk], UP), feet, origins])
    parent = np.concatenate([[-1, 0], np.ones(count, np.intp), 2 + index])
    order = np.minimum(np.arange(len(end)) // 2, 1)
    none = np.zeros(len(end), np.intp)
    skeleton = Skeleton(end, parent, order, none, none > 0, np.zeros((1, 3)))
    return Sites(
        tip=origins + up.max() * heading,
        heading=heading,
        shaded=np.zeros(count, bool),
        sunny=np.where(droops, 0, 1 - 0.3 * out),
        scaffold=loaded(skeleton, 2 + count + index, 0, stalk, rng),
        size=size,
    )
