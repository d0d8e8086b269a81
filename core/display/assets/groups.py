"""Dividing weighted points into compact groups, and the place and the spread of each group."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import TINY, Floats, Ints, cross


@dataclass(frozen=True, eq=False)
class Spreads:
    """A row for each cloud of points."""

    weight: Floats
    mean: Floats  # (n, 3)
    covariance: Floats  # (n, 3, 3)

    @classmethod
    def of_groups(cls, points: Floats, group: Ints, count: int) -> "Spreads":
        """The cloud of each of `count` groups of (3, n) points, of which none is empty."""
        weight = np.bincount(group, minlength=count).astype(float)
        mean = np.array([np.bincount(group, own, count) for own in points]) / weight
        apart = points - mean.take(group, axis=1)
        products = [np.bincount(group, one * other, count) for one in apart for other in apart]
        return cls(weight, mean.T, (products / weight).T.reshape(-1, 3, 3))

    def pooled(self, group: Ints, count: int) -> "Spreads":
        """The clouds of each of `count` groups together."""
        weight = np.bincount(group, self.weight, count).astype(float)
        mean = group_means(group, self.mean, self.weight, count)
        apart = self.mean - mean[group]
        about_mean = self.covariance + apart[:, :, None] * apart[:, None, :]
        covariance = group_means(group, about_mean.reshape(-1, 9), self.weight, count)
        return Spreads(weight, mean, covariance.reshape(-1, 3, 3))

    def axes(self) -> tuple[Floats, Floats]:
        """The deviations along each cloud's own axes, least first, and those as a rotation's columns."""
        variances, axes = np.linalg.eigh(self.covariance)
        # An axis has no sign of its own, so each is turned the same way on every machine.
        axes *= np.where(np.array([0.3, 0.1, 1]) @ axes < 0, -1, 1)[:, None]
        axes[:, :, 0] = cross(axes[:, :, 1], axes[:, :, 2])
        return np.sqrt(variances.clip(TINY)), axes


def group_means(group: Ints, values: Floats, weights: Floats, count: int) -> Floats:
    """The weighted mean of the rows of `values` in each of `count` groups."""
    sums = [np.bincount(group, column * weights, count) for column in values.T]
    return np.stack(sums, axis=1) / np.bincount(group, weights, count).clip(1e-300)[:, None]


def compact_groups(points: Floats, weights: Floats, most: int) -> Ints:
    """A group for each point, of at most `most`. The widest are halved again and again."""
    group, count = np.zeros(len(points), np.intp), 1
    index = np.arange(len(points))
    while count < most:
        apart = points - group_means(group, points, weights, count)[group]
        variances = group_means(group, apart**2, weights, count)
        need = variances.sum(axis=1) * np.sqrt(np.bincount(group, weights, count))
        halved = np.argsort(-need, kind="stable")[: min(most - count, (count + 1) // 2)]
        halved = halved[variances[halved].max(axis=1) > TINY]
        if not len(halved):
            break
        new = np.full(count, -1)
        new[halved] = count + np.arange(len(halved))
        moves = (new[group] >= 0) & (apart[index, variances.argmax(axis=1)[group]] > 0)
        group = np.where(moves, new[group], group)
        count += len(halved)
    return np.unique(group, return_inverse=True)[1]
