"""Telling a scan's format by its content, and reading its trees."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...base.errors import ShrubError, naming
from ...base.files import decode, read_bytes
from ...base.parameters import Parameter
from . import named, treeqsm
from .matlab import is_matlab, read_matlab
from .scan import Cylinders, Scan

MAX_BYTES = 200_000_000
SCAN_MODEL = Parameter(
    "scan_model", "Model", int, 1, "Which to take, of several models of one tree in a MAT file",
    limits=(1, 100_000), usual=(1, 10),
)  # fmt: skip
_NUMBERS = re.compile(
    r"(?:[\s\",;|]*+(?:[-+\u2212]?[\d.]++(?:[eE][-+]?\d++)?|(?i:nan|-?inf))){3,}+[\s\",;|]*+"
)
# An inventory's rows are all numbers if it gives its species by FIA's codes.
_OF_INVENTORY = re.compile(r"species|spcd|fia[ _]code", re.IGNORECASE)
_REFUSED = {
    b"\x1f\x8b": "it is compressed, or an R object; unpack it, or export the cylinders as CSV",
    b"\x80\x04": "it is a Python pickle, which is never opened; export the cylinders as text",
    b"LASF": "it is a point cloud; make cylinders of it first, with TreeQSM for instance",
}


def _text_format(lines: list[str]) -> str:
    for line in (line[:2000] for line in lines[:60] if line.strip()):
        if "start_point" in line.lower() and "start_point_" not in line.lower():
            return "treeqsm"
        if named.is_raycloud(line) and "species" not in line.lower():
            return "raycloud"
        if named.is_header(line):
            return "named"
        if _OF_INVENTORY.search(line):
            break
        if _NUMBERS.fullmatch(line):
            return "treeqsm"
    return ""


def is_scan(path: Path) -> bool:
    """Whether the file is one, or is meant as one."""
    try:
        with open(path, "rb") as file:
            head = file.read(65_536)
    except OSError:
        return False
    if is_matlab(head) or path.suffix.lower() in (
        ".mat",
        ".npz",
        ".archi",
        ".rds",
        ".pkl",
        ".las",
        ".laz",
    ):
        return True
    return bool(_text_format(decode(head).split("\n")))


def _models(data: bytes) -> list[Cylinders]:
    if is_matlab(data):
        return treeqsm.from_matlab(read_matlab(data))
    if data.startswith(b"PK"):
        raise ShrubError(
            "an .npz file holds a pickle, which is never opened; save PyTLidar's text file instead"
        )
    for mark, cause in _REFUSED.items():
        if data.startswith(mark):
            raise ShrubError(cause)
    lines = (text := decode(data)).split("\n")
    kind = _text_format(lines)
    if not kind:
        raise ShrubError(
            "it is no cylinder model that we know; use one from TreeQSM, PyTLidar, SimpleForest, "
            "aRchi, rTwig or raycloudtools"
        )
    if kind == "named":
        return [named.from_table(text)]
    return [named.from_raycloud(lines) if kind == "raycloud" else treeqsm.from_text(lines)]


def read_scans(path: Path, model: object = None) -> list[Scan]:
    """The file's trees. Of several models of one tree, the numbered one, and otherwise the first."""
    data = read_bytes(path, MAX_BYTES)
    with naming(path):
        models = _models(data)
        if model is not None:
            number = int(SCAN_MODEL.check(model) or 1)
            if number > len(models):
                raise ShrubError(f"there is no model {number}; use 1 to {len(models)}")
            return models[number - 1].scans()
        feet = np.array([own.start[0, :2] for own in models])
        if len(models) > 1 and len(np.unique(np.round(feet - feet[0]), axis=0)) == len(models):
            return [
                scan for own in models for scan in own.scans()
            ]  # they stand apart, so they are trees
        note = f"the file holds {len(models)} models, and this is the first; pick another with scan_model"
        return [
            replace(s, notes=(*s.notes, *[note] * (len(models) > 1))) for s in models[0].scans()
        ]
