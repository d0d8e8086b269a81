"""The cylinder file of TreeQSM 2.4, without its branch and tree tables."""

from pathlib import Path
from typing import Any

import numpy as np

from ..base.arrays import TINY, UP, Floats, expand, unit
from ..base.errors import ShrubError
from ..base.parameters import Parameter, Values, idle_warning
from ..base.tree_graph import axes
from ..plant.elements import Wood
from ..scene.scene import Scene
from .format import Format
from .gridded import check_elements

_HEADER = (
    "radius (m)", "length (m)", "start_point", "axis_direction", "parent", "extension", "branch",
    "branch_order", "position_in_branch", "mad", "SurfCov", "added", "UnmodRadius (m)",
)  # fmt: skip
_COORDINATES = Parameter(
    "coordinates", "Coordinates", str, "local", "Where the cylinders are put",
    choices={"local": "About the plant's own origin", "map": "Where its scan or survey had it"},
)  # fmt: skip


def _rows(wood: Wood, shift: Floats, before: int, branches: int) -> Floats:
    members, sizes = axes(wood.parent, wood.order)
    branch, position, following = np.zeros((3, len(wood)))
    branch[members], position[members] = expand(sizes)
    inner = np.flatnonzero(position[members][1:] > 0)
    following[members[inner]] = members[inner + 1] + before + 1
    axis = np.where(wood.length[:, None] > TINY, unit(wood.end - wood.start), UP)
    parent, none = (wood.parent + before + 1) * (wood.parent >= 0), np.zeros(len(wood))
    links = parent, following, branch + branches + 1, wood.order, position + 1
    columns: list[Any] = [wood.radius, wood.length, wood.start + shift, axis, *links]
    return np.column_stack([*columns, none, none + 1, none, wood.radius]).astype(float)


def _write(scene: Scene, path: Path, options: Values) -> list[str]:
    check_elements(scene)
    count, branches = 0, 0
    shift = np.array([*scene.origin, 0.0][:3]) * (options["coordinates"] == "map")
    with path.open("w", encoding="ascii", newline="") as file:
        file.write("\t".join(_HEADER) + "\n")
        for plant in scene.plants():
            if len(plant.wood):
                rows = _rows(plant.wood, shift, count, branches)
                np.savetxt(file, rows, "%.13g", "\t")
                count, branches = count + len(rows), int(rows[:, 10].max())
    if not count:
        raise ShrubError("there is no wood, and TreeQSM holds no foliage; export CSV instead")
    lines = [f"{count:,} cylinders in {branches:,} branches; the format holds no foliage or mass"]
    if options["coordinates"] == "map" and not shift.any():
        lines.append(idle_warning("coordinates", "these plants have no other place on a map"))
    return lines


TREEQSM = Format(
    "treeqsm",
    "TreeQSM",
    "The wood as a cylinder model",
    (".txt",),
    _write,
    (_COORDINATES,),
    "model",
    reach=None,  # its numbers have 13 digits, and `coordinates` chooses their frame
)
