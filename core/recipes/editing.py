"""Applying hand edits to a stand's layout, and working out the edits from where its plants now are."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Bools, Floats, Ints
from ..base.errors import ShrubError
from ..geometry.neighbours import near
from ..geometry.terrain import MAX_EXTENT
from .edits import Edit, Place, check_count
from .layout import Layout

_FOUND_WITHIN = 0.01  # m between an edit's place and its plant's, so that centimetres can be typed
_UNMOVED = 1e-4  # m; further from zero, the step of single precision takes its place
_DECIMALS = 4  # of the metres that are written
_NO_ROW = -1
_ALL_DELETED = (
    "the edits delete every plant that is weighed; keep at least one, or delete the whole stand"
)


@dataclass(frozen=True, eq=False)
class EditedLayout:
    """A stand before its edits and after them."""

    before: Layout
    after: Layout  # only what stands: plants, their copies, guests, and their copies
    source: Ints  # for each row of `after`, the row of `before` that it is, or is a copy of
    given: dict[int, Place]  # by row of `after`, the places that were given by hand
    applied: dict[int, Edit]  # by row of `before`
    unused: tuple[Edit, ...]  # whose plant is not there


def places_of(edits: Sequence[Edit]) -> Floats:
    """The (n, 2) places on the map by which the edits know their plants."""
    return np.array([edit.at for edit in edits]).reshape(-1, 2)


def _rows_near(layout: Layout, places: Floats) -> list[list[int]]:
    """For each (x, y) on the map, the rows that stand there, nearest first."""
    found: list[list[int]] = [[] for _ in places]
    reach = np.full(len(places), _FOUND_WITHIN)
    pairs = list(near(places - layout.origin, reach, layout.position[:, :2]))
    if pairs:
        place, row, distance = map(np.concatenate, zip(*pairs, strict=True))
        order = np.lexsort((row, distance))
        for one, other in zip(place[order].tolist(), row[order].tolist(), strict=True):
            found[one].append(other)
    return found


def with_edits(before: Layout, edits: Sequence[Edit]) -> EditedLayout:
    """Apply the edits. A plant that was placed by hand stands whatever the paint and the slope."""
    applied: dict[int, Edit] = {}
    unused = []
    for edit, rows in zip(edits, _rows_near(before, places_of(edits)), strict=True):
        row = rows[edit.nth - 1] if edit.nth <= len(rows) else _NO_ROW
        if row == _NO_ROW or applied.setdefault(row, edit) is not edit:
            unused.append(edit)
    stands = before.stands.copy()
    for row, edit in applied.items():
        stands[row] = bool(edit.to) or (stands[row] and not edit.delete)
    originals = np.flatnonzero(stands)
    copies = [(row, place) for row in sorted(applied) for place in applied[row].copies]
    source = np.append(originals, np.array([row for row, _ in copies], dtype=np.intp))
    if not before.is_plant[source].any():
        raise ShrubError(_ALL_DELETED)
    given = {int(np.searchsorted(originals, row)): e.to for row, e in applied.items() if e.to}
    given |= {len(originals) + number: place for number, (_, place) in enumerate(copies)}

    order = np.argsort(~before.is_plant[source], kind="stable")  # guests go last
    new_row = np.argsort(order)
    source = source[order]
    given = {int(new_row[row]): place for row, place in given.items()}
    after = _moved(replace(before[source], stands=np.ones(len(source), dtype=bool)), given)
    after = replace(after, notes=(*after.notes, *_unused_warning(unused)))
    return EditedLayout(before, after, source, given, applied, tuple(unused))


def _moved(layout: Layout, given: dict[int, Place]) -> Layout:
    """With some rows at other places, and a warning if any plant is then off the plot."""
    if not given:
        return layout
    rows = np.array(list(given))
    places = np.array([place[:2] for place in given.values()]) - layout.origin
    held = np.array([(*place, np.nan)[2] for place in given.values()])
    heights = held
    # Where there is no ground, a plant keeps the height of the place that it came from.
    lowest = layout.ground.bounds[0][2]
    for otherwise in (layout.ground.height_at(places), layout.position[rows, 2], lowest):
        heights = np.where(np.isnan(heights), otherwise, heights)
    position = layout.position.copy()
    position[rows] = np.column_stack([places, heights])
    notes = layout.notes
    if off := int((np.isnan(layout.plot.height_at(places)) & layout.is_plant[rows]).sum()):
        plants = "1 plant was" if off == 1 else f"{off:,} plants were"
        notes += (f"{plants} moved off the plot by hand, but still counted in its load",)
    return replace(layout, position=position, notes=notes)


def _unused_warning(unused: Sequence[Edit]) -> list[str]:
    if not unused:
        return []
    edits = "1 edit has" if len(unused) == 1 else f"{len(unused):,} edits have"
    x, y = unused[0].at
    return [
        f"{edits} no effect, since the stand has no plant at {x:.10g}, {y:.10g}"
        f"{'' if len(unused) == 1 else ' or at the other places'}; restore the seed and the "
        "settings that placed the plants, or clear the edits"
    ]


def edits_for(stand: EditedLayout, numbers: ArrayLike, positions: ArrayLike) -> tuple[Edit, ...]:
    """The edits after which the stand has just its rows `numbers`, at the (n, 3) `positions`."""
    rows, now = _checked(stand.after, numbers, positions)
    was = stand.after.position[rows]
    shifted = _differs(now, was)
    touched_rows = np.bincount(rows, minlength=len(stand.after)) != 1
    touched_rows[rows[shifted.any(axis=1)]] = True
    touched = np.unique(stand.source[touched_rows])
    check_count(len(touched))

    places: dict[int, list[Place | None]] = defaultdict(list)  # None is where the stand puts it
    entries = np.flatnonzero(np.isin(stand.source[rows], touched))
    check_count(len(entries) - len(touched))
    for entry in entries[np.argsort(rows[entries], kind="stable")].tolist():
        row = int(rows[entry])
        place = _place_after(stand, row, now[entry], *shifted[entry].tolist())
        places[int(stand.source[row])].append(place)

    applied = dict(stand.applied)
    firsts = np.round(stand.before.position[touched, :2] + stand.before.origin, _DECIMALS)
    neighbours = _rows_near(stand.before, firsts)
    for row, at, there in zip(touched.tolist(), firsts.tolist(), neighbours, strict=True):
        earlier = applied.pop(row, None)
        if earlier and not (earlier.to or earlier.delete or stand.before.stands[row]):
            places[row].append(None)  # only its copies show, and it returns with the paint
        edit = _edit(Edit(tuple(at), there.index(row) + 1), places[row])
        if edit.to or edit.delete or edit.copies:
            applied[row] = edit
    # An unused edit that lost to another of the same plant must not now take its turn.
    rivals = _rows_near(stand.before, places_of(stand.unused))
    changed = set(touched.tolist())
    unused = (
        edit
        for edit, there in zip(stand.unused, rivals, strict=True)
        if changed.isdisjoint(there[edit.nth - 1 : edit.nth])
    )
    return (*(applied[row] for row in sorted(applied)), *unused)


def _checked(layout: Layout, numbers: ArrayLike, positions: ArrayLike) -> tuple[Ints, Floats]:
    rows = np.asarray(numbers)
    now = np.asarray(positions, dtype=float)
    if not rows.size:
        raise ShrubError(_ALL_DELETED)
    if rows.ndim != 1 or rows.dtype.kind not in "iu" or now.shape != (len(rows), 3):
        raise ShrubError("give a whole number and an (x, y, z) for each plant that is to stand")
    if rows.min() < 0 or rows.max() >= len(layout):
        raise no_such_row(rows.min() if rows.min() < 0 else rows.max(), layout)
    if not layout.is_plant[rows].any():
        raise ShrubError(_ALL_DELETED)
    is_near = np.abs(now - layout.position[rows] * [1, 1, 0]) < MAX_EXTENT / 2
    if not is_near.all():
        raise ShrubError(
            f"plant {rows[np.argmin(is_near.all(axis=1))]} was moved over {MAX_EXTENT / 2:,.0f} m, "
            "or to no place at all; move it back"
        )
    return rows.astype(np.intp), now


def no_such_row(number: object, layout: Layout) -> ShrubError:
    """The error for a number that is not that of one of the layout's rows."""
    return ShrubError(f"the stand has no plant {number}; use 0 to {len(layout) - 1}")


def _differs(now: Floats, was: Floats) -> Bools:
    """Whether each coordinate differs by more than storing it in single precision explains."""
    return ~(np.abs(now - was) <= np.maximum(_UNMOVED, np.abs(was) * np.finfo(np.float32).eps))


def _place_after(
    stand: EditedLayout, row: int, now: Floats, along_x: bool, along_y: bool, lifted: bool
) -> Place | None:
    """The place to store for a row that is `now` somewhere, or None for where the stand puts it."""
    earlier = stand.given.get(row)
    if not (along_x or along_y or lifted):
        return earlier
    first = stand.source[row]
    holds_height = lifted or (earlier is not None and len(earlier) == 3)
    away = _differs(now, stand.before.position[first])
    if stand.before.stands[first] and not away.any():
        return None
    if stand.before.stands[first] and not (holds_height or away[:2].any()):
        return None
    on_map = np.round(now + np.append(stand.before.origin, 0), _DECIMALS).tolist()
    return tuple(on_map if holds_height else on_map[:2])


def _edit(plain: Edit, places: Sequence[Place | None]) -> Edit:
    """The edit that puts the plant at each of these places. One that has not moved is the original."""
    if not places:
        return replace(plain, delete=True)
    rest = list(places)
    to = rest.pop(rest.index(None) if None in rest else 0)
    return replace(plain, to=to, copies=tuple(place or plain.at for place in rest))
