"""Sums and products along parent links, without a loop over nodes.

A tree graph is an array `parent`, with -1 for a root. Pointer jumping doubles the reach of every link in
each round, so a tree of depth d takes log2(d) rounds of whole-array work.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import Bools, Floats, Ints, rows

Combine = Callable[[NDArray[Any], NDArray[Any]], NDArray[Any]]
_PEEL_ABOVE = 2000  # nodes; below this the bookkeeping costs more than it saves


def fold_down(parent: Ints, values: NDArray[Any], combine: Combine = np.add) -> NDArray[Any]:
    """For each node, `combine` over the path from its root to itself. It must be associative."""
    if len(parent) > _PEEL_ABOVE:
        inner = np.zeros(len(parent) + 1, dtype=bool)
        inner[parent] = True
        inner = inner[:-1]
        if 0 < np.count_nonzero(inner) < 0.7 * len(parent):
            return _fold_by_peeling(parent, values, combine, inner)
    result, above = values.copy(), parent.copy()
    open_ = np.flatnonzero(above >= 0)
    while len(open_):
        reach = above[open_]
        result[open_] = combine(rows(result, reach), rows(result, open_))
        above[open_] = reach = above[reach]
        open_ = open_[reach >= 0]
    return result


def _fold_by_peeling(
    parent: Ints, values: NDArray[Any], combine: Combine, inner: Bools
) -> NDArray[Any]:
    """Plants are mostly tips. Fold the rest first, and every node is one step from a known value."""
    kept = np.flatnonzero(inner)
    above = renumber(inner)[parent]
    known = fold_down(above[kept], rows(values, kept), combine)
    result = combine(rows(known, above), values)
    roots = np.flatnonzero(parent < 0)
    result[roots] = values[roots]
    return result


def sum_up(parent: Ints, values: Floats) -> Floats:
    """For each node, the sum over itself and all that it carries."""
    return sums_up(parent, values[None])[0]


def sums_up(parent: Ints, quantities: Floats) -> Floats:
    """The same for each row of `quantities`."""
    count = len(parent)
    totals = np.zeros((len(quantities), count + 1))
    totals[:, :count] = quantities
    above = np.append(np.where(parent < 0, count, parent), count)  # roots drain into a spare node
    while above.min() < count:
        for total in totals:
            total += np.bincount(above, total, count + 1)
            total[count] = 0
        above = above[above]
    return totals[:, :count]


def max_up(parent: Ints, values: Ints) -> Ints:
    """For each node, the greatest value of itself and all that it carries."""
    count = len(parent)
    greatest = np.append(values, 0)
    above = np.append(np.where(parent < 0, count, parent), count)  # roots drain into a spare node
    while above.min() < count:
        np.maximum.at(greatest, above, greatest.copy())
        above = above[above]
    return greatest[:count]


def heads(link: Ints) -> Ints:
    """For each node, the root that its links end at."""
    head = np.where(link < 0, np.arange(len(link)), link)
    while True:
        further = head[head]
        if np.array_equal(further, head):
            return head
        head = further


def renumber(keep: Bools) -> Ints:
    """New index of each kept node. One longer than `keep`, so that index -1 maps to -1."""
    return np.append(np.cumsum(keep) - 1, -1)


def axes(parent: Ints, order: Ints) -> tuple[Ints, Ints]:
    """Group nodes into axes: unbranched runs of one order. Parents must come before children.

    Returns the nodes axis by axis from base to tip, and the number of nodes in each axis.
    """
    follows = np.flatnonzero((parent >= 0) & (order == order[parent]))
    successor = np.full(len(parent), len(parent))
    np.minimum.at(successor, parent[follows], follows)
    link = np.where((parent >= 0) & (successor[parent] == np.arange(len(parent))), parent, -1)
    head = heads(link)
    return np.argsort(head, kind="stable"), np.bincount(head, minlength=len(link))[link < 0]


def orders_by_weight(parent: Ints, weight: Floats) -> Ints:
    """Branch orders, where the child that carries the most weight continues its parent."""
    ranked = np.lexsort((sum_up(parent, weight), parent))
    side = np.ones(len(parent), np.intp)
    side[ranked[np.diff(parent[ranked], append=len(parent)) != 0]] = 0
    return fold_down(parent, side * (parent >= 0))


def primary_branches(parent: Ints, order: Ints) -> Ints:
    """For each node, the number of the branch off a stem that it is part of, or -1."""
    limb = (order > 0) & ((order[parent] == 0) | (parent < 0))
    head = heads(np.where(limb | (order == 0), -1, parent))
    return np.where(order > 0, (np.cumsum(limb) - 1)[head], -1)
