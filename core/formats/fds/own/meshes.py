"""The meshes of a user's own FDS case."""

import re
from dataclasses import dataclass
from itertools import product

import numpy as np

from ....base.arrays import Bools, Floats
from ....base.errors import ShrubError, naming
from ....base.files import PathLike, read_text
from ....fuel.voxels import Voxels


def _numbers(body: str, name: str, default: list[float]) -> Floats:
    """FDS's default stands where the name is absent."""
    number = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[ED][-+]?\d+)?"
    if not re.search(rf"\b{name}\b", body):
        return np.array(default, dtype=float)
    found = re.search(rf"\b{name}\s*(?:\(1:\d\))?\s*=((?:[\s,]*{number}(?![\d.*]))+)", body)
    values = re.findall(number, found[1]) if found else []
    if len(values) != len(default):
        raise ShrubError(
            f"a MESH's {name} is not {len(default)} plain numbers; give cell and origin"
        )
    return np.array([value.replace("D", "E") for value in values], dtype=float)


@dataclass(frozen=True, eq=False)
class Meshes:
    boxes: Floats  # (n, 3, 2)
    cell: tuple[float, ...]  # of the finest mesh; FDS spreads a voxel over the cells of any other
    origin: tuple[float, ...]

    @classmethod
    def read(cls, path: PathLike) -> "Meshes":
        text = re.sub(r"'[^'\n]*'|\"[^\"\n]*\"|!.*", " ", read_text(path).upper())
        bodies = re.findall(r"^ *&MESH\b([^/]*)/", text.split("\n&TAIL")[0], re.MULTILINE)
        with naming(path):
            if not bodies:
                raise ShrubError("no line begins with &MESH; give an FDS input file")
            if any("MULT_ID" in body for body in bodies) or re.search(r"^ *&TRN[XYZ]", text, re.M):
                raise ShrubError(
                    "its meshes are repeated or stretched; give cell and origin instead"
                )
            boxes = np.sort([_numbers(body, "XB", [0, 1] * 3).reshape(3, 2) for body in bodies])
            counts = np.array([_numbers(body, "IJK", [10] * 3) for body in bodies])
            if (counts < 1).any() or not (np.diff(boxes) > 0).all():
                raise ShrubError("a MESH has no cells or no volume; correct its IJK or XB")
        cells = np.diff(boxes)[..., 0] / counts
        finest = int(np.argmin(cells.prod(axis=1)))
        return cls(boxes, tuple(cells[finest].tolist()), tuple(boxes[finest, :, 0].tolist()))

    def hold(self, voxels: Voxels) -> Bools:
        """Whether all of each voxel is inside the meshes. FDS silently loses a part that is not."""
        whole, centres = np.ones(len(voxels), dtype=bool), voxels.centres
        for corner in product((-0.499, 0.499), repeat=3):
            points, inside = centres + corner * voxels.cell, np.zeros(len(voxels), dtype=bool)
            for box in self.boxes:
                inside |= ((points > box[:, 0]) & (points < box[:, 1])).all(axis=1)
            whole &= inside
        return whole
