"""Gathering tufts into fewer, larger clumps, where a budget cannot give each tuft its own cards.

A few of the clumps stand in for all. Each copy is turned and stretched to the shape of the clump
that it replaces.
"""

from dataclasses import replace

import numpy as np

from ...base.arrays import Floats
from .groups import Spreads, compact_groups, group_means
from .samples import sample
from .tufts import Tufts

_KINDS = 16
_POINTS_OF_A_KIND = 400
_MOST_STRETCH = 1.35  # along one axis, beyond the copy's even scale
_COLOUR_WEIGHT = 2.5  # of a difference in the logarithm of a colour, against one in that of a size


def clumped(tufts: Tufts, most: int) -> Tufts:
    """At most `most` clumps, which fill the same space as the tufts."""
    own, colours = _spreads_and_colours(tufts)
    clump = compact_groups(own.mean, own.weight, most)
    count = int(clump.max()) + 1
    clumps = own.pooled(clump, count)
    deviations, axes = clumps.axes()
    colour = group_means(clump, colours, own.weight, count).clip(1e-3)
    size = np.sqrt((deviations**2).sum(axis=1))

    density = np.log(clumps.weight / size**2)
    slenderness = np.log(deviations[:, 2] / deviations[:, 1])
    hue = np.log(colour / colour.mean(axis=1, keepdims=True))
    traits = np.column_stack([density, np.log(size), slenderness, _COLOUR_WEIGHT * hue])
    kind = compact_groups(traits, clumps.weight, _KINDS)
    typical = group_means(kind, traits, clumps.weight, int(kind.max()) + 1)
    unlike = ((traits - typical[kind]) ** 2).sum(axis=1)
    models = np.array([np.argmin(np.where(kind == n, unlike, np.inf)) for n in range(len(typical))])

    model = models[kind]
    even = (size / size[model])[:, None]
    stretch = even * (deviations / deviations[model] / even).clip(1 / _MOST_STRETCH, _MOST_STRETCH)
    matrix = axes * stretch[:, None] @ axes[model].transpose(0, 2, 1)
    kinds = []
    for number in models:
        members = tufts.subset(clump == number)
        kinds.append(replace(members, origin=members.origin - clumps.mean[number]))
    bend = group_means(clump, tufts.bend[:, None], own.weight, count)[:, 0]
    return Tufts(tuple(kinds), kind, matrix, clumps.mean, colour / colour[model], bend)


def _spreads_and_colours(tufts: Tufts) -> tuple[Spreads, Floats]:
    """Where each tuft's surface lies, and its mean colour."""
    mean, covariance = tufts.origin.astype(float), np.zeros((len(tufts), 3, 3))
    colours = tufts.tint.copy()
    for kind, own in tufts.by_kind():
        points, matrix = sample(kind, _POINTS_OF_A_KIND), tufts.matrix[own]
        if len(points) > 1:
            mean[own] += matrix @ points.position.mean(axis=1)
            covariance[own] = matrix @ np.cov(points.position) @ matrix.transpose(0, 2, 1)
            colours[own] *= points.colour.mean(axis=1)
    return Spreads(tufts.areas.clip(1e-12), mean, covariance), colours
