"""OpenEXR files of 32-bit channels, with numpy alone.

Blender's own writer stamps a file with the date, and its Python cannot read the passes of a render.
"""

import struct
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

Channel = NDArray[np.float32]  # (height, width), from the top row down

_MAGIC = b"\x76\x2f\x31\x01"
_VERSION = 2
_HAS_PARTS = 0x1000  # a flag beside the version
_FLOAT = 2  # the type of a channel
_PLAIN, _ZIP = 0, 3  # compressions
_ZIP_ROWS = 16  # in each block of such a file
_CHANNEL_ENTRY = struct.Struct("<iB3xii")  # type, whether it is linear, and its steps in x and y


def exr_bytes(channels: Mapping[str, Channel]) -> bytes:
    """A whole file, compressed without loss. Its header has only what the format requires."""
    names = sorted(channels)
    rows = np.stack([channels[name] for name in names], axis=1).astype("<f4")
    height, _, width = rows.shape
    window = struct.pack("<4i", 0, 0, width - 1, height - 1)
    entry = _CHANNEL_ENTRY.pack(_FLOAT, 0, 1, 1)
    attributes = (
        ("channels", "chlist", b"".join(_text(name) + entry for name in names) + b"\0"),
        ("compression", "compression", bytes([_ZIP])),
        ("dataWindow", "box2i", window),
        ("displayWindow", "box2i", window),
        ("lineOrder", "lineOrder", b"\0"),
        ("pixelAspectRatio", "float", struct.pack("<f", 1)),
        ("screenWindowCenter", "v2f", struct.pack("<2f", 0, 0)),
        ("screenWindowWidth", "float", struct.pack("<f", 1)),
    )
    header = _MAGIC + struct.pack("<i", _VERSION)
    for name, kind, value in attributes:
        header += _text(name) + _text(kind) + struct.pack("<i", len(value)) + value
    header += b"\0"

    blocks = []
    for top in range(0, height, _ZIP_ROWS):
        data = _zipped(rows[top : top + _ZIP_ROWS].tobytes())
        blocks.append(struct.pack("<2i", top, len(data)) + data)
    first = len(header) + 8 * len(blocks)
    starts = first + np.cumsum([0, *map(len, blocks[:-1])])
    return b"".join([header, starts.astype("<u8").tobytes(), *blocks])


def _text(text: str) -> bytes:
    return text.encode() + b"\0"


def _zipped(data: bytes) -> bytes:
    """The even bytes and then the odd, as differences, deflated. Or the data, if that is no larger."""
    pairs = np.frombuffer(data, np.uint8).reshape(-1, 2)
    parted = pairs.T.ravel()
    steps = parted.copy()
    steps[1:] = parted[1:] - parted[:-1] + np.uint8(128)
    packed = zlib.compress(steps.tobytes())
    return packed if len(packed) < len(data) else data


def read_plain_exr(path: Path) -> dict[str, Channel]:
    """The channels of an uncompressed file of 32-bit rows, in one part or in several.

    A file that is cut short, or of another kind, raises ValueError.
    """
    with path.open("rb") as file:
        if _take(file, 4) != _MAGIC:
            raise ValueError("it is no EXR file")
        has_parts = bool(int.from_bytes(_take(file, 4), "little") & _HAS_PARTS)
        headers = [_header(file)]
        while has_parts and (header := _header(file)):
            headers.append(header)

        names = [_channel_names(header) for header in headers]
        left, top, right, bottom = struct.unpack("<4i", headers[0]["dataWindow"])
        width, height = right - left + 1, bottom - top + 1
        parts = [np.empty((height, len(own), width), "<f4") for own in names]
        _take(file, 8 * height * len(parts))  # where each row is, which each row also tells
        for _ in range(height * len(parts)):
            part = parts[int.from_bytes(_take(file, 4), "little") if has_parts else 0]
            row, size = struct.unpack("<2i", _take(file, 8))
            part[row - top] = np.frombuffer(_take(file, size), "<f4").reshape(-1, width)
    return {
        name: part[:, number]
        for own, part in zip(names, parts, strict=True)
        for number, name in enumerate(own)
    }


def _take(file: BinaryIO, size: int) -> bytes:
    data = file.read(size)
    if len(data) < size:
        raise ValueError("it is cut short")
    return data


def _take_text(file: BinaryIO) -> str:
    return b"".join(iter(lambda: _take(file, 1), b"\0")).decode(errors="replace")


def _header(file: BinaryIO) -> dict[str, bytes]:
    """The value of each attribute, by its name."""
    header = {}
    while name := _take_text(file):
        _take_text(file)  # its type
        header[name] = _take(file, int.from_bytes(_take(file, 4), "little"))
    return header


def _channel_names(header: Mapping[str, bytes]) -> list[str]:
    names = []
    rest = header["channels"]
    while rest[0]:
        name, _, rest = rest.partition(b"\0")
        if _CHANNEL_ENTRY.unpack_from(rest)[0] != _FLOAT or header["compression"][0] != _PLAIN:
            raise ValueError("it is compressed, or not of 32-bit floats")
        names.append(name.decode(errors="replace"))
        rest = rest[_CHANNEL_ENTRY.size :]
    return names
