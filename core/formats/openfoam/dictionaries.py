"""Writing OpenFOAM's dictionaries and fields. No user's text ever goes into one."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from ...base.arrays import Floats

Entries = Mapping[str, object]


def _value(value: object) -> str:
    if isinstance(value, list | tuple | np.ndarray):
        return "(" + " ".join(map(_value, value)) + ")"
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _entries(entries: Entries, indent: str = "") -> str:
    lines = []
    for name, value in entries.items():
        if isinstance(value, Mapping):
            lines.append(
                f"{indent}{name}\n{indent}{{\n{_entries(value, indent + '    ')}{indent}}}\n"
            )
        else:
            lines.append(f"{indent}{name} {_value(value)};\n")
    return "".join(lines)


def _header(name: str, kind: str) -> str:
    header = {"version": "2.0", "format": "ascii", "class": kind, "object": name}
    return _entries({"FoamFile": header})


def _rows(values: Floats) -> str:
    """A line for each of n numbers, or of (n, 3) vectors."""
    row = "%.12g\n" if values.ndim == 1 else "(%.12g %.12g %.12g)\n"
    return row * len(values) % tuple(values.ravel().tolist())


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="ascii", newline="\n")


def write_dictionary(path: Path, entries: Entries, kind: str = "dictionary") -> None:
    _write(path, _header(path.name, kind) + _entries(entries))


def write_list(path: Path, values: Floats) -> None:
    """Numbers or vectors with no header, as a boundary's table has them."""
    _write(path, f"{len(values)}\n(\n{_rows(values)})\n")


def write_points(path: Path, parts: Iterable[Floats], count: int) -> None:
    """The `count` points of a mesh, which come in parts to save memory."""
    _write(path, f"{_header('points', 'vectorField')}{count}\n(\n")
    with path.open("a", encoding="ascii", newline="\n") as file:
        file.writelines(_rows(part.reshape(-1, 3)) for part in parts)
        file.write(")\n")


def write_edges(path: Path, ends: Floats) -> None:
    """Separate edges, from their (n, 2, 3) ends."""
    points = f"{2 * len(ends)}\n(\n{_rows(ends.reshape(-1, 3))})\n"
    pairs = "".join(f"({2 * edge} {2 * edge + 1})\n" for edge in range(len(ends)))
    _write(path, f"{_header(path.name, 'featureEdgeMesh')}{points}{len(ends)}\n(\n{pairs})\n")


def write_field(
    path: Path, dimensions: str, inside: float | tuple | Floats, patches: Entries
) -> None:
    if isinstance(inside, np.ndarray):
        numbers = "%.9g\n" * len(inside) % tuple(inside.tolist())
        values = f"nonuniform List<scalar>\n{len(inside)}\n(\n{numbers})\n"
    else:
        values = uniform(inside)
    entries = {
        "dimensions": f"[{dimensions} 0 0 0 0]",
        "internalField": values,
        "boundaryField": patches,
    }
    write_dictionary(
        path, entries, "volVectorField" if isinstance(inside, tuple) else "volScalarField"
    )


def uniform(value: float | tuple) -> str:
    return f"uniform {_value(value)}"
