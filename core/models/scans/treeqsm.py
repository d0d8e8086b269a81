"""The files of TreeQSM and PyTLidar, in which a cylinder's id is its row."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...base import numerals, units
from ...base.arrays import Floats, Ints, lengths, unit
from ...base.errors import ShrubError
from ...base.tables import is_remark, read_grid
from ...base.tree_graph import fold_down
from .scan import Cylinders

# After radius, length, start, axis, parent and extension, by the number of columns.
_LAYOUTS = {
    10: "",
    12: "branch added",
    14: "branch order position added",
    15: "branch order position added raw",
    17: "branch order position mad cover added raw",
}
_BEGINS_WITH_NUMBER = re.compile(r"\W{0,3}\d[-+\d.,eEdD]*[\s,;|\"]")
_OTHER_15 = "added raw branch order position"
_FLAT = {
    "rad": "radius",
    "len": "length",
    "sta": "start",
    "axe": "axis",
    "cpar": "parent",
}  # version 2.0


def _cylinders(own: dict[str, Any], lines: Ints, place: str) -> Cylinders:
    count, parent = len(lines), own["parent"]
    first = 0 if parent[0] == -1 else 1  # PyTLidar counts from 0
    more = {name: own[name] for name in ("order", "added") if name in own}
    with np.errstate(all="ignore"):  # `scans` names the row of a bad number
        end = own["start"] + own["length"][:, None] * unit(own["axis"])
    made = Cylinders(
        own["start"],
        end,
        own["radius"],
        np.arange(count) + 1.0 * first,
        parent,
        first - 1,
        lines,
        more,
        place,
    )
    made.refuse(own["length"] < 0, "the length is negative; correct it")
    made.refuse(
        ~(np.abs(lengths(own["axis"]) - 1) < 0.1) & (own["length"] > 0),
        "the axis is not of length 1; check the columns",
    )
    made.refuse(parent != np.floor(parent), "the parent is not a whole number; check the columns")
    if "extension" in own and len(own["extension"]) == count:
        made.refuse(
            own["extension"] >= count + first,
            f"it continues past the last of {count} cylinders; is the file cut off?",
        )
    row = (parent - first).clip(-1, count - 1).astype(np.intp)
    if "order" not in own and "branch" in own and (row < np.arange(count)).all():
        more["order"] = fold_down(row, 1.0 * ((own["branch"] != own["branch"][row]) & (row >= 0)))
    return made


def _is_row(line: str) -> bool:
    """Whether it is a cylinder's. One with a bad first cell is too, or it would be lost unnoticed."""
    line = numerals.in_ascii(line)
    if _BEGINS_WITH_NUMBER.match(line):
        return True
    cells = re.findall(r"[^\s,;|]+", line)
    count = sum(bool(numerals.split_number(cell)[0]) for cell in cells)
    return not is_remark(line) and count >= max(min(_LAYOUTS), len(cells)) - 1


def from_text(lines: list[str]) -> Cylinders:
    """Lines of comment and the header are passed over."""
    body = next((number for number, line in enumerate(lines) if _is_row(line)), len(lines))
    values, numbers = read_grid(
        ["" if is_remark(line) else line for line in lines[body:]], body + 1
    )
    if (width := values.shape[1]) not in _LAYOUTS:
        cloud = "; a point cloud must first be made into cylinders, with TreeQSM for instance" * (
            width < 10
        )
        raise ShrubError(
            f"it has {width} columns of numbers, and TreeQSM writes 12, 14, 15 or 17{cloud}"
        )
    other = width == 15 and (values[:, 11] != np.floor(values[:, 11])).any()
    own: dict[str, Any] = dict(
        zip((_OTHER_15 if other else _LAYOUTS[width]).split(), values.T[10:], strict=True)
    )
    header = " ".join(lines[:body]).lower()
    named = dict(re.findall(r"(radius|length|start_point)\s*\((\w+)\)", header)[::-1])
    named.setdefault("start_point", named.get("length", ""))
    thick, long, far = (
        units.factor(named.get(n, ""), "m") for n in ("radius", "length", "start_point")
    )
    own |= {
        "radius": thick * values[:, 0],
        "length": long * values[:, 1],
        "start": far * values[:, 2:5],
    }
    return _cylinders(own | {"axis": values[:, 5:8], **_links(*values.T[8:10])}, numbers, "row")


def _links(parent: Floats, extension: Floats) -> dict[str, Floats]:
    """Where files were joined, the ids begin again at a root that continues in the second cylinder."""
    none = -1 if parent[0] == -1 else 0
    before = np.maximum.accumulate(
        np.arange(len(parent)) * ((parent == none) & (extension == none + 2))
    )
    return {
        "parent": parent + before * (parent > none),
        "extension": extension + before * (extension > 0),
    }


def _records(value: Any) -> Iterator[dict[str, Any]]:
    """Every struct that has the fields of cylinders, whatever it is called."""
    if isinstance(value, list):
        for item in value:
            yield from _records(item)
    elif isinstance(value, dict):
        own: dict[Any, Any] = {
            _FLAT.get(key.lower(), key.lower()): item for key, item in value.items()
        }
        if all(isinstance(own.get(name), np.ndarray) for name in _FLAT.values()):
            yield own
        else:
            yield from _records(list(value.values()))


def from_matlab(variables: Any) -> list[Cylinders]:
    """One for each model in the file. TreeQSM's choice of the optimum comes first."""
    ranked = dict(sorted(variables.items(), key=lambda pair: pair[0] != "OptQSM"))
    models = [_from_record(record) for record in _records(ranked) if record["radius"].size]
    if not models:
        names = ", ".join(filter(None, variables)) or "none"
        raise ShrubError(f"no variable holds TreeQSM's cylinders; its variables are: {names[:200]}")
    return models


def _from_record(record: dict[str, Any]) -> Cylinders:
    def column(name: str, width: int = 1) -> Floats:
        values = np.asarray(record[name], dtype=float)
        if values.size != count * width:
            raise ShrubError(
                f"the cylinders' {name} has {values.size} values for {count} radii; check the file"
            )
        return (
            values.ravel()
            if width == 1
            else values.reshape(count, 3)
            if len(values) == count
            else values.T
        )

    count = record["radius"].size
    record = {
        name: value
        for name, value in record.items()
        if isinstance(value, np.ndarray) and value.size
    }
    if missing := set(_FLAT.values()) - record.keys():
        raise ShrubError(f"the cylinders' {min(missing)} is empty; check the file")
    own = {name: column(name, 3 if name in ("start", "axis") else 1) for name in _FLAT.values()}
    known = {"branchorder": "order", "added": "added", "branch": "branch"}
    own |= {ours: column(name) for name, ours in known.items() if name in record}
    if "boc" in record and record["boc"].size == 3 * count:
        own["order"] = column("boc", 3)[:, 1]
    elif "boc" in record:
        own["branch"] = column("boc")
    return _cylinders(own, np.arange(1, count + 1), "cylinder")
