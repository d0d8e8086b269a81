"""OpenVDB files of fog volumes, which Blender and other renderers read.

Not every Blender lets Python import its OpenVDB library, so the file is written here. A grid is a
tree: one node of 32 cubed children, each of 16 cubed leaves, each of 8 cubed voxels. Only the voxels
that are not zero are stored, as 16-bit floats.
"""

import hashlib
import struct
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Floats

_MAGIC = 0x56444220
_VERSIONS = (224, 8, 1)  # of the file format, and then the library's major and minor
_ONLY_ACTIVE_VALUES = 2  # the flag of that compression
_NO_INACTIVE_VALUES = b"\0"  # begins the values of each node
_LEAF, _LOWER, _UPPER = 8, 16, 32  # children along each side of a node
_IDENTIFIER_LENGTH = 36  # letters of a UUID
_LARGEST = float(np.finfo(np.float16).max)


def _text(text: str) -> bytes:
    return struct.pack("<I", len(text)) + text.encode("ascii")


def _mask(bits: NDArray[Any]) -> bytes:
    return np.packbits(bits.ravel(), bitorder="little").tobytes()


def _inner_node(children: NDArray[np.bool_], side: int) -> bytes:
    """A node that has these children, from its low corner on, and no values of its own."""
    whole = np.zeros((side, side, side), bool)
    whole[tuple(map(slice, children.shape))] = children
    return _mask(whole) + bytes(side**3 // 8) + _NO_INACTIVE_VALUES


def _in_blocks(values: NDArray[Any], side: int) -> NDArray[Any]:
    """Indexed by a block's x, y and z, and then by those within it. It is padded with zeros."""
    padded = np.pad(values, [(0, -count % side) for count in values.shape])
    x, y, z = (count // side for count in padded.shape)
    return padded.reshape(x, side, y, side, z, side).transpose(0, 2, 4, 1, 3, 5)


def _occupied(blocks: NDArray[Any]) -> NDArray[np.bool_]:
    return np.asarray(blocks.any(axis=(3, 4, 5)))


def _tree(values: NDArray[Any]) -> tuple[bytes, bytes]:
    """The tree's shape, and then its leaves' values."""
    leaves = _in_blocks(values, _LEAF)
    has_leaf = _in_blocks(_occupied(leaves), _LOWER)
    has_lower = _occupied(has_leaf)
    # One buffer, a background of 0, no tiles, and the root's children.
    shape = [struct.pack("<IfII", 1, 0.0, 0, int(has_lower.any()))]
    if has_lower.any():
        shape += [struct.pack("<3i", 0, 0, 0), _inner_node(has_lower, _UPPER)]
    buffers = []
    for lower in np.argwhere(has_lower):
        own = has_leaf[tuple(lower)]
        shape.append(_inner_node(own, _LOWER))
        for leaf in leaves[tuple((np.argwhere(own) + _LOWER * lower).T)]:
            is_active = leaf != 0
            shape.append(_mask(is_active))
            buffers += [shape[-1], _NO_INACTIVE_VALUES, leaf[is_active].astype("<f2").tobytes()]
    return b"".join(shape), b"".join(buffers)


def _grid_head(name: str, low: Floats, cell: Floats) -> bytes:
    """The compression, the metadata, and the map from a voxel's indices to metres."""
    metadata = [
        ("class", "string", b"fog volume"),
        ("is_saved_as_half_float", "bool", b"\1"),
        ("name", "string", name.encode("ascii")),
    ]
    head = struct.pack("<II", _ONLY_ACTIVE_VALUES, len(metadata))
    for key, kind, value in metadata:
        head += _text(key) + _text(kind) + struct.pack("<I", len(value)) + value
    vectors = np.array([low, cell, cell, 1 / cell, 1 / cell**2, 0.5 / cell], "<f8")
    return head + _text("ScaleTranslateMap") + vectors.tobytes()


def write_vdb(path: Path, grids: Mapping[str, NDArray[Any]], low: Floats, cell: Floats) -> None:
    """Each grid is indexed by x, y and z, with up to 4,096 voxels a side.

    `low` is the centre of the first voxel, and `cell` a voxel's three edges.
    """
    data = bytearray(struct.pack("<q3I?", _MAGIC, *_VERSIONS, True))
    identifier = slice(len(data), len(data) + _IDENTIFIER_LENGTH)
    data += bytes(_IDENTIFIER_LENGTH) + struct.pack("<II", 0, len(grids))
    for name, values in grids.items():
        data += _text(name) + _text("Tree_float_5_4_3_HalfFloat") + _text("")
        head = _grid_head(name, low, cell)
        shape, buffers = _tree(np.minimum(values, _LARGEST))
        start = len(data) + struct.calcsize("<3q")
        middle = start + len(head) + len(shape)
        data += struct.pack("<3q", start, middle, middle + len(buffers)) + head + shape + buffers
    # Readers tell files apart by this. It comes from the contents, so equal grids give equal files.
    data[identifier] = str(uuid.UUID(bytes=hashlib.sha256(data).digest()[:16])).encode("ascii")
    path.write_bytes(data)
