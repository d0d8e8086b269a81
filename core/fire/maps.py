"""Data maps: text files with a number or a character for each cell."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..base.errors import ShrubError, naming
from ..base.files import read_text
from ..base.numerals import in_ascii
from ..base.tables import is_remark, read_grid
from .site import MAX_CELLS

_DRAWN = re.compile(r"[#.\d]+")
_ESRI = re.compile(
    r"\W*(ncols|nrows|[xy]llc\w+|cellsize|d[xy]|nodata_value)[\s,;]+([^\s;]+)", re.IGNORECASE
)


def read_map(path: Path) -> NDArray[np.float32]:
    """(layers, ny, nx), with row 0 in the south. In the file north is at the top, as on a map."""
    text = in_ascii(read_text(path))
    with naming(path):
        lines, header = [line.strip("\u200b\ufeff ") for line in text.split("\n")], {}
        for number, line in enumerate(lines[:60]):
            if found := _ESRI.match(line):
                header[found[1].lower()], lines[number] = found[2].strip(","), ""
        lines = ["" if is_remark(line) and re.search("[A-Za-z`]", line) else line for line in lines]
        filled = [line.strip() for line in lines if line.strip()]
        if not filled:
            raise ShrubError("the map is empty; give it a row of numbers for each row of cells")
        if all(map(_DRAWN.fullmatch, filled)) and "ncols" not in header:
            drawn = str.maketrans({"#": "1 ", ".": "0 "} | {d: d + " " for d in "0123456789"})
            lines = [line.translate(drawn) for line in lines]
        values, numbers = read_grid(lines)
        if values.size > MAX_CELLS:
            raise ShrubError(f"the map has over {MAX_CELLS:,} cells; make it coarser")
        if "nodata_value" in header:
            values[values == read_grid([header["nodata_value"]])[0]] = 0
        if np.abs(values).max() > np.finfo(np.float32).max:
            line = numbers[np.abs(values).max(axis=1).argmax()]
            raise ShrubError(f"row {line} has too large a number; correct it")
        if str(len(values)) != header.get("nrows", str(len(values))):
            raise ShrubError(
                f"nrows is {header['nrows']}, but {len(values)} rows follow; is it cut off?"
            )
        gaps = np.flatnonzero(np.diff(numbers) > 1) + 1
        layers = [values] if len(gaps) == len(values) - 1 else np.split(values, gaps)
        for first, layer in zip([0, *gaps], layers, strict=False):
            if len(layer) != len(layers[0]):
                raise ShrubError(
                    f"the layer from line {numbers[first]} has {len(layer)} rows, and the first has "
                    f"{len(layers[0])}; an empty line may only part layers of one size"
                )
        return np.array(layers, np.float32)[:, ::-1]
