"""A 3-D turtle that draws whole arrays.

The turns of a word form a tree: each acts in the frame left by the last turn still in force. The
steps form another. Folding the first tree gives every heading, and folding the second every position.

Each word starts at the origin, heading +z, with left along -x and the turtle's back towards -y.
`+ -` turn left and right, `& ^` pitch down and up, `\\ /` roll left and right, `|` turns around,
and `[ ]` save and restore the state. A plain twin in the tests does the same, one symbol at a time.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Bools, Floats, Ints, batches, lengths, rows
from ..base.errors import ShrubError
from ..base.tree_graph import fold_down, heads
from . import quaternions
from .branching import Runs
from .quaternions import IDENTITY, Quaternions
from .words import Symbols, Words, among

MAX_BENDS = 5000  # on one path from the root
_MODULES_AT_ONCE = 100_000  # of several words, so that they stay in the processor's cache
TURNS = {  # the axis in the turtle's own frame
    "+": (0, -1, 0),
    "-": (0, 1, 0),
    "&": (-1, 0, 0),
    "^": (1, 0, 0),
    "\\": (0, 0, -1),
    "/": (0, 0, 1),
    "|": (0, -1, 0),
}
_IS_TURN = among("".join(TURNS))
_AXES = np.zeros((256, 3))
_AXES[[ord(symbol) for symbol in TURNS]] = list(TURNS.values())


@dataclass(frozen=True)
class Strokes:
    """The steps that a turtle drew, in the order of the words."""

    symbol: Symbols
    start: Floats
    end: Floats
    parent: Ints  # the stroke before this one on the way from the origin, or -1
    depth: Ints  # open brackets
    word: Ints


@dataclass(frozen=True)
class Steering:
    """Turns that a symbol and an angle cannot describe."""

    rolls_level: Bools  # for each module: whether it rolls the turtle's left side level
    bends: Floats  # for each module: its susceptibility to the tropism, which acts after any step
    tropism: Floats
    tumbles: Ints  # modules that turn by the rows of `tumbled`
    tumbled: Quaternions


class Walk:
    """Where the turtle is at each module, and how it is turned."""

    def __init__(
        self,
        words: Words,
        steps: Mapping[str, float],
        angle: float,
        steering: Steering | None = None,
    ) -> None:
        self.words, self.runs = words, Runs(words)
        self.is_turn = np.take(_IS_TURN, words.symbols)
        self.is_step = np.take(among("".join(steps)), words.symbols)
        if steering:
            self.is_turn |= steering.rolls_level | (steering.bends != 0)
            self.is_turn[steering.tumbles] = True
        turns, self.moves = np.flatnonzero(self.is_turn), np.flatnonzero(self.is_step)

        before, frame = self.runs.last_in_force(self.is_turn, turns, self.moves)
        own = _rotations(words, turns, angle)
        if steering:
            folded, self.ranks = _steered(before, own, turns, steering)
        else:
            folded, self.ranks = fold_down(before, own, quaternions.multiply), 0
        self.rotation = np.concatenate([folded, IDENTITY])  # row -1: no turn yet

        table = np.zeros(256)
        table[[ord(letter) for letter in steps]] = list(steps.values())
        given = words.arguments[self.moves]
        length = np.where(np.isnan(given), np.take(table, words.symbols[self.moves]), given)
        (self.previous,) = self.runs.last_in_force(self.is_step, self.moves)
        ends = fold_down(self.previous, quaternions.strides(rows(self.rotation, frame), length))
        self.ends = np.concatenate([ends, np.zeros((1, 3))])  # row -1: no step yet

    def places(self, modules: Ints) -> Floats:
        """Before each module acts."""
        return rows(self.ends, self.runs.last_in_force(self.is_step, modules)[0])

    def frames(self, modules: Ints) -> Floats:
        """(n, 3, 3), whose columns are the turtle's right, belly and heading."""
        return quaternions.matrices(
            rows(self.rotation, self.runs.last_in_force(self.is_turn, modules)[0])
        )

    def strokes(self, drawn: Bools) -> Strokes:
        """The chosen ones of the `moves`."""
        moves, start, end, parent = (
            self.moves,
            rows(self.ends, self.previous),
            self.ends[:-1],
            self.previous,
        )
        if not drawn.all():
            moves, start, end = moves[drawn], start[drawn], end[drawn]
            marked = np.zeros(len(self.words), dtype=bool)
            marked[moves] = True
            (parent,) = self.runs.last_in_force(marked, moves)
        words = self.words
        return Strokes(
            words.symbols[moves], start, end, parent, words.depth[moves], words.locate(moves)[0]
        )


def interpret(words: Words, steps: Mapping[str, float], angle: float, pen_up: str = "f") -> Strokes:
    """Draw `words`. `steps` gives the length of each symbol that moves; `angle` is in degrees.

    A module's own argument overrides either. Symbols in `pen_up` move without drawing.
    """
    parts, drawn, edges = [], 0, np.append(words.starts, len(words))
    for some in batches(words.sizes, _MODULES_AT_ONCE):
        own = slice(edges[some.start], edges[some.stop])
        walk = Walk(
            Words(words.symbols[own], words.parameters[:, own], words.sizes[some]), steps, angle
        )
        made = walk.strokes(~np.take(among(pen_up), walk.words.symbols[walk.moves]))
        parent = made.parent + drawn * (made.parent >= 0)
        parts.append(
            (made.symbol, made.start, made.end, parent, made.depth, made.word + some.start)
        )
        drawn += len(parent)
    return Strokes(*map(np.concatenate, zip(*parts, strict=True)))


def _rotations(words: Words, turns: Ints, angle: float) -> Quaternions:
    usual = np.where(_IS_TURN, float(angle), 0)
    usual[ord("|")] = 180
    symbol, given = words.symbols[turns], words.arguments[turns]
    result = np.take(quaternions.about(_AXES, np.radians(usual)), symbol, axis=0)
    own = np.flatnonzero(~np.isnan(given) & _IS_TURN[symbol])
    result[own] = quaternions.about(_AXES[symbol[own]], np.radians(given[own]))
    return result


def _steered(
    before: Ints, own: Quaternions, turns: Ints, steering: Steering
) -> tuple[Quaternions, int]:
    """The fold where some turns depend on the turtle's attitude, and the rounds that it took.

    All other turns are folded up to the last of these. These are then settled rank by rank from the root.
    """
    own[np.searchsorted(turns, steering.tumbles)] = steering.tumbled
    level, bend = steering.rolls_level[turns], steering.bends[turns]
    special = level | (bend != 0)
    link = np.where(special, -1, before)
    since = np.concatenate([fold_down(link, own, quaternions.multiply), IDENTITY])
    anchor = np.append(np.where(special[top := heads(link)], top, -1), -1)
    rank = fold_down(before, special.astype(np.intp))[special]
    if rank.max(initial=0) > MAX_BENDS:
        raise ShrubError(
            f"a path has over {MAX_BENDS:,} steps under tropism or $; use fewer derivations, or drop those"
        )
    settled = np.repeat(IDENTITY, len(turns) + 1, axis=0)
    ranked = np.flatnonzero(special)[np.argsort(rank, kind="stable")]
    for nodes in np.split(ranked, np.cumsum(np.bincount(rank))[1:-1]):
        attitude = quaternions.multiply(settled[anchor[before[nodes]]], since[before[nodes]])
        frame = quaternions.matrices(attitude)
        pull, up = steering.tropism @ frame, frame[:, 2]  # both in the turtle's own frame
        # e (H x T), as in ABOP section 2.4.
        turn = bend[nodes, None] * pull[:, [1, 0, 2]] * [-1, 1, 0]
        tilted = level[nodes] & (np.hypot(up[:, 0], up[:, 1]) > 1e-9)
        turn[:, 2] = tilted * np.arctan2(up[:, 0], -up[:, 1])
        size = lengths(turn)
        axis = turn / np.maximum(size, 1e-300)[:, None]
        settled[nodes] = quaternions.multiply(attitude, quaternions.about(axis, size))
    return quaternions.multiply(rows(settled, anchor[:-1]), since[:-1]), int(rank.max(initial=0))
