"""Scans whose columns have names: SimpleForest, aRchi, rTwig, our own CSV, and raycloudtools."""

import re

import numpy as np

from ...base.arrays import Floats, unit
from ...base.errors import ShrubError
from ...base.tables import Table, is_remark, parse_table, read_grid, split_unit
from .scan import Cylinders


def _xyz(name: str, *forms: str) -> dict[str, list[str]]:
    return {
        name + axis: [form.format(axis, n + 1) for form in forms] for n, axis in enumerate("xyz")
    }


# The names of each, without case or punctuation. The first that is present is taken.
_NAMES = {
    **_xyz("start", "start{0}", "{0}0", "s{0}", "start{1}", "startpoint{0}"),
    **_xyz("end", "end{0}", "{0}1", "e{0}"),
    **_xyz("axis", "axis{0}", "a{0}", "axis{1}", "axisdirection{0}"),
    "radius": ["radius", "radiuscyl"],
    "length": ["length"],
    "id": ["id", "cylid", "p1", "extension"],
    "parent": ["parent", "parentid", "p2"],
    "order": ["branchorder", "branchingorder", "order"],
    "added": ["added"],
    "tree": ["plant", "treeid", "tree"],
    "kind": ["kind"],
    "dead": ["dead"],
    "dry_mass": ["drymass"],
    "moisture": ["moisture"],
}
_KNOWN = {name for names in _NAMES.values() for name in names}


def _plain(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name)


def _name(header: str) -> str:
    """Without its unit, case or punctuation. A dry mass that names no unit is not read."""
    name, unit = split_unit(header, like=("m", "kg", "%"))
    return "" if _plain(name) == "drymass" and not unit else _plain(name)


def is_header(line: str) -> bool:
    names = {
        _name(cell) for cell in re.split(r"[,;\t|]" if re.search("[,;\t|]", line) else " ", line)
    }
    return (
        any(names.intersection(_NAMES[name]) for name in ("startx", "starty", "startz"))
        and len(names & _KNOWN) > 3
    )


def from_table(text: str) -> Cylinders:
    table = parse_table(
        text, lambda name: _plain(name) in _KNOWN, "id,parent,startX,...,endZ,radius"
    )
    headers = [_name(header) for header in table.headers]
    found = {
        key: next((headers.index(name) for name in names if name in headers), -1)
        for key, names in _NAMES.items()
    }
    found = {key: column for key, column in found.items() if column >= 0}
    way = "end" if "endx" in found or "axisx" not in found else "axis"
    needed = [
        *(part + axis for part in ("start", way) for axis in "xyz"),
        "radius",
        *["length"] * (way == "axis"),
    ]
    if missing := [name for name in needed if name not in found]:
        raise ShrubError(
            f"no column gives {', '.join(missing)}; the columns are {', '.join(table.headers)[:400]}"
        )
    table.check_whole()

    def metres(name: str) -> Floats:
        return table.column(found[name], unit="m")

    start, other = (
        np.stack([metres(part + axis) for axis in "xyz"], axis=1) for part in ("start", way)
    )
    end = other if way == "end" else start + metres("length")[:, None] * unit(other)
    more = {
        name: table.column(found[name], unit=wanted)
        for name, wanted in {"order": None, "dead": None, "dry_mass": "kg", "moisture": ""}.items()
        if name in found
    }
    for name, key, true in (
        ("added", "added", ("1", "1.0", "true")),
        ("leaf", "kind", ("foliage",)),
    ):
        if key in found:
            more[name] = np.array([row[found[key]].lower() in true for row in table.rows], float)
    if "tree" in found:
        names = [row[found["tree"]] for row in table.rows]
        numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
        more["tree"] = np.array([numbers[name] for name in names], float)
    ids, parents = _links(table, found, headers, start, end)
    made = Cylinders(
        start, end, metres("radius"), ids, parents, ids.min() - 1, np.array(table.lines), more
    )
    if "extensionid" in headers:  # aRchi's, which at a tip is one past the tip's own id
        following = table.column(headers.index("extensionid"), missing=True)
        if ((following > ids.max()) & (following != ids + 1)).any():
            made.notes.append("some branches continue past the last row; is the file cut off?")
    return made


def _links(
    table: Table, found: dict[str, int], headers: list[str], start: Floats, end: Floats
) -> tuple[Floats, Floats]:
    rows = np.arange(1.0, len(start) + 1)
    if "parent" not in found:  # a cylinder then hangs on the one that ends where it starts
        ends = {tuple(point): row for point, row in zip(end.round(6).tolist(), rows, strict=True)}
        parents = np.array([ends.get(tuple(point), np.nan) for point in start.round(6).tolist()])
        return rows, np.where(parents == rows, np.nan, parents)
    parents = table.column(found["parent"], missing=True)
    ids = table.column(found["id"]) if "id" in found else rows - (parents[0] == -1)
    # In rTwig's tables `extension` is the id. In TreeQSM's own it is the next cylinder, or 0 at a tip.
    if "id" in found and headers[found["id"]] == "extension" and (ids == 0).any():
        ids = rows - (parents[0] == -1)
    return ids, parents


def is_raycloud(line: str) -> bool:
    return "x,y,z,radius" in line.lower().replace(" ", "") and not line.lstrip().startswith("#")


def from_raycloud(lines: list[str]) -> Cylinders:
    """A tree on each line: its own fields, and then its nodes. Each but the first ends a cylinder."""
    header = next(number for number, line in enumerate(lines) if is_raycloud(line))
    names = lines[header].lower().replace(" ", "").strip(',"').split(",")
    skipped = names.index("x")
    if "parent_id" not in (names := names[skipped:]):
        raise ShrubError(
            "it lists trunks alone, without parent_id; extract whole trees with `rayextract trees`"
        )
    parts, notes = [], []
    for number, line in enumerate(lines[header + 1 :], start=header + 2):
        if not line.strip(", ") or is_remark(line.lstrip()):
            continue
        (values,), _ = read_grid([line.replace(" ", "")], number)
        if (len(values) - skipped) % len(names) or len(values) <= skipped:
            raise ShrubError(f"row {number} ends within a node; is the file cut off?")
        nodes = values[skipped:].reshape(-1, len(names))
        parent = nodes[1:, names.index("parent_id")]
        if ((parent < 0) | (parent >= len(nodes))).any():
            raise ShrubError(
                f"row {number}: a node's parent is not among the {len(nodes)} nodes; correct it"
            )
        if (
            "volume" in names
            and (volume := nodes[:, names.index("volume")])[0] > 1.01 * volume[1:].sum()
        ):
            notes.append(
                f"the nodes of row {number} hold less than its volume; is the file cut off?"
            )
        ids = np.arange(1.0, len(nodes))
        parts.append(
            np.column_stack(
                [nodes[parent.astype(np.intp), :3], nodes[1:, :4], ids, parent, 0 * ids + number]
            )
        )
    if not parts:
        raise ShrubError("it has a header but no trees; is the file cut off?")
    rows = np.concatenate(parts)
    radius, ids, parents, tree = rows.T[6:]
    return Cylinders(
        rows[:, :3],
        rows[:, 3:6],
        radius,
        ids,
        parents,
        0,
        tree.astype(np.intp),
        {"tree": tree},
        notes=notes[:3],
    )
