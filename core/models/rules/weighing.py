"""From a drawing to a plant: thickness, leaves, size and mass."""

from collections.abc import Mapping

import numpy as np

from ...base.arrays import TINY, bounds, lengths, roll_facing, rows, unit
from ...base.errors import ShrubError
from ...base.tree_graph import fold_down, sum_up
from ...lsystem.rulefile.drawing import Sketch
from ...plant.elements import Foliage, Organ, Wood
from ...plant.materials import LEAF_FILL
from ...plant.plant import Plant, Traits

MAX_SIZE = 1e6  # m


def _wood(strokes: Sketch, settings: Mapping[str, float], size: float) -> Wood:
    maps = strokes.widths
    joined = (strokes.parent >= 0) & (
        lengths(strokes.start - rows(strokes.end, strokes.parent)) < 1e-9 * size
    )
    parent = np.where(joined, strokes.parent, -1)  # after a gap, wood starts afresh
    order = fold_down(parent, (joined & (strokes.depth > strokes.depth[parent])).astype(np.intp))
    if maps is None and "width" not in settings:
        # The pipe model: every tip has an equal share of the cross-section.
        tips = sum_up(parent, 1.0 * (np.bincount(parent + 1, minlength=len(parent) + 1)[1:] == 0))
        radius = np.sqrt(tips) * size * min(1 / 300, 1 / 90 / np.sqrt(tips.max(initial=1)))
    else:
        first = settings.get("width", size / 50)
        radius = np.full(len(parent), first / 2) if maps is None else np.abs(maps @ [first, 1]) / 2
    if not radius.max(initial=0) < MAX_SIZE:
        raise ShrubError("the rules make a width too large to hold; check what ! multiplies")
    radius = np.maximum(radius, 1e-6 * size)
    # Primary branches are those that leave a stem.
    leaves_stem = (order == 1) & (order[parent] == 0)
    branch = fold_down(parent, np.where(leaves_stem, np.cumsum(leaves_stem), 0)) - 1
    mass = settings["wood_density"] * np.pi * radius**2 * lengths(strokes.end - strokes.start)
    moisture, dead = np.full(len(parent), settings["moisture"]), np.zeros(len(parent), dtype=bool)
    return Wood(strokes.start, strokes.end, parent, mass, moisture, radius, order, branch, dead)


def _foliage(sketch: Sketch, settings: Mapping[str, float], size: float) -> Foliage:
    columns: list[np.ndarray] = [np.zeros((0, 11))]
    for leaves in sketch.leaves:
        blank = np.isnan(leaves.area)
        reach = leaves.reach * np.where(blank, settings.get("leaf_length", size / 25), 1)[:, None]
        area = np.where(
            blank, LEAF_FILL * settings["leaf_shape"] * lengths(reach) ** 2, leaves.area
        )
        table = np.column_stack([leaves.start, reach, leaves.normal, area, leaves.bearer])
        columns.append(table[~(area <= TINY * size**2)])
    table = np.concatenate(columns)
    start, reach, normal, area = table[:, :3], table[:, 3:6], table[:, 6:9], table[:, 9]
    return Foliage(
        start=start,
        end=start + reach,
        parent=table[:, 10].astype(np.intp),
        dry_mass=area * settings["leaf_thickness"] * settings["leaf_density"],
        moisture=np.full(len(area), settings["moisture"]),
        roll=roll_facing(unit(reach), normal),
        width=area / LEAF_FILL / lengths(reach),
        organ=np.full(len(area), Organ.LEAVES, dtype=np.int8),
    )


def _overdrawn(wood: Wood, size: float) -> float:
    """The share of the wood's mass that lies exactly on other wood."""
    # A cylinder is known by its middle and by a product that is the same either way along it.
    reach = (wood.end - wood.start) / size
    marks = [
        (wood.start + wood.end) / size,
        reach * reach[:, [1, 2, 0]] * 1e3,
        lengths(reach)[:, None],
    ]
    keys = np.rint(np.concatenate(marks, axis=1) * 1e7 + 0.123).astype(np.int64)
    mixed = keys @ (np.array([3, 5, 7, 11, 13, 17, 19], dtype=np.int64) ** 14)
    once = np.unique(mixed, return_index=True)[1]
    return 1 - float(wood.dry_mass[once].sum() / max(wood.dry_mass.sum(), 1e-300))


def plant_of(sketch: Sketch, settings: Mapping[str, float], traits: Traits) -> Plant:
    low, high = bounds(sketch.end, sketch.visited, np.zeros((1, 3)))
    if not (size := float(np.max(high - low)) or settings["step"]) < MAX_SIZE:
        raise ShrubError("the rules draw something too large to hold; check their lengths")
    wood, foliage = _wood(sketch, settings, size), _foliage(sketch, settings, size)
    if not np.abs(foliage.end).max(initial=0) < MAX_SIZE:
        raise ShrubError("the rules draw a leaf too large to hold; check its size")
    if not wood.dry_mass.sum() + foliage.dry_mass.sum() > 1e-30:
        raise ShrubError(
            "the word draws nothing; it needs an F, a leaf or a polygon, or a line like draw: A B"
        )
    warnings = []
    if len(wood) and (twice := _overdrawn(wood, size)) > 0.005:
        warnings.append(
            f"{twice:.0%} of the wood is drawn over other wood, and so is weighed twice"
        )
    return Plant(wood, foliage, traits, int(wood.branch.max(initial=-1)) + 1, tuple(warnings))
