"""Thicknesses that give a plant's limbs a wanted volume of wood in each size class.

The pieces are laid end to end on a ruler, those that carry most first. Each class takes as much of
the ruler as its volume needs, and the diameter falls smoothly along it. So no piece is thicker than
its parent, as in the pipe model, but limbs taper as the weighed ones do.
"""

import numpy as np

from ...base.arrays import Floats
from ...plant.size_classes import CLASS_LIMITS

_ALONG = np.linspace(0, 1, 33) ** 2  # places in a class, closer together at its thick end
_FINE_TAPERS = np.geomspace(30, 0.3, 24)  # the finest class takes the one that suits its volume
_MOST_THICK = 0.9  # share of the ruler that the other classes may take


def _diameters(thin: float, thick: float, taper: float | Floats) -> Floats:
    return thin + (thick - thin) * (1 - _ALONG) ** np.asarray(taper)[..., None]


def _sections(diameters: Floats) -> Floats:
    """The mean cross-section in m2 between each place in a class and the next."""
    return np.pi / 8 * (diameters[..., 1:] ** 2 + diameters[..., :-1] ** 2)


def cross_sections(
    length: Floats, load: Floats, volumes: Floats, thinnest: float, thickest: float, taper: float
) -> Floats:
    """The cross-section in m2 of each piece, from the m3 wanted in each class, finest first.

    The diameters run from `thickest` to `thinnest`, as far as the volumes allow. The total is always
    met. What the finest class cannot hold, or must hold too much, is made up in the others.
    Across a class, the excess over its least diameter falls as the power `taper` of the length left.
    """
    ranking = np.argsort(-load, kind="stable")
    marks = np.append(0, np.cumsum(length[ranking]))
    wanted = volumes.copy()
    places, held = _ruler(marks[-1], wanted, thinnest, thickest, taper)
    for _ in range(2):
        if abs(held[-1] / volumes.sum() - 1) < 1e-3:
            break
        wanted[1:] *= np.clip(1 + (volumes.sum() - held[-1]) / max(wanted[1:].sum(), 1e-12), 0.3, 3)
        places, held = _ruler(marks[-1], wanted, thinnest, thickest, taper)
    sections = np.empty(len(length))
    sections[ranking] = np.diff(np.interp(marks, places, held)) / length[ranking]
    return sections * volumes.sum() / held[-1]


def _ruler(
    whole: float, volumes: Floats, thinnest: float, thickest: float, taper: float
) -> tuple[Floats, Floats]:
    """Places along `whole` metres of wood from its thick end, and the volume up to each."""
    spans, sections = [], []
    volume, thick = 0.0, thickest
    for own, thin in zip(volumes[:0:-1], CLASS_LIMITS[::-1], strict=True):
        volume += own
        if volume > 0 and thick > thin:  # or else its volume passes to the next class
            sections.append(_sections(_diameters(thin, thick, taper)))
            spans.append(volume / (sections[-1] @ np.diff(_ALONG)))
            volume = 0.0
        thick = min(thick, thin)
    spans = [span * min(1, _MOST_THICK * whole / sum(spans)) for span in spans]

    rest, thinnest = whole - sum(spans), min(thinnest, 0.8 * thick)
    held = rest * _sections(_diameters(thinnest, thick, _FINE_TAPERS)) @ np.diff(_ALONG)
    fine_taper = float(np.interp(volume + volumes[0], held, _FINE_TAPERS))
    sections.append(_sections(_diameters(thinnest, thick, fine_taper)))
    steps = np.outer([*spans, rest], np.diff(_ALONG)).ravel()
    return np.append(0, np.cumsum(steps)), np.append(0, np.cumsum(steps * np.ravel(sections)))
