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

SPRAY_HEIGHT = 0.6  # of the usual spray, as a share of the tuft's; the tallest reach the top
_STALK = 0.05  # likewise
_TILTS = np.radians(np.linspace(0, 75, 26))  # that the outermost sprays may have
_DROOPING = 0.62  # the size of a spray that droops, over that of one in the middle
_SHORTER_AT_RIM = 0.2
_LARGEST = 1.32  # the sprays that set the tuft's width, over the usual one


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
    out = np.sqrt((index + 0.5) / count)  # from 0 in the middle to 1 at the rim, even by area
    turn = GOLDEN_ANGLE * index + 0.5 * values["irregularity"] * rng.normal("turn", index)
    # Sprays are shorter towards the rim, and so can lie out further. Those that droop are shortest.
    droops = rng.uniform("droop", index) < 1.3 * values["droop"] * out
    size = np.where(droops, _DROOPING, 1 - _SHORTER_AT_RIM * out**2)
    across, up = np.hypot(outline[:, 0], outline[:, 1]), outline[:, 2]
    spans = _LARGEST * (np.outer(np.sin(_TILTS), up) + np.outer(np.cos(_TILTS), across) / 2)
    spans = np.maximum.accumulate(spans.max(axis=1))
    tilt = np.interp((crown.diameter / 2 - radius) / size, spans, _TILTS)
    tilt *= out ** (1.6 - 1.4 * values["fullness"])
    tilt *= 1 - 0.6 * values["irregularity"] * rng.uniform("tilt", index)
    heading = unit(spherical(tilt, turn) + slant_of(values))

    stalk = _STALK * crown.height
    feet = radius * out[:, None] * spherical(np.full(count, np.pi / 2), turn) + 0.1 * stalk * UP
    # The middle sprays stand on stalks, hidden by the rest, which stretch to give the exact height.
    stalks = stalk * np.interp(out, (0.3, 0.75), (2, 0.1)) * rng.between("stalk", 0.5, 1.2, index)
    origins = feet + stalks[:, None] * heading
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
