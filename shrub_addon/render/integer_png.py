"""PNG files whose pixels are whole numbers, and which name no colour space that would change them."""

import struct
import zlib
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.integer]  # (height, width), from the top row down

LARGEST_GREY = 65_535
_GREY, _RGB, _PALETTE = 0, 2, 3  # PNG's colour types


def palette_png(numbers: Numbers, colours: Sequence[tuple[int, int, int]]) -> bytes:
    """A file whose pixels are the numbers, and which shows each in its sRGB colour."""
    palette = _chunk(b"PLTE", np.array(colours, np.uint8).tobytes())
    return _png(numbers.astype(np.uint8), 8, _PALETTE, palette)


def grey_png(numbers: Numbers) -> bytes:
    """A file with one channel of 16 bits."""
    return _png(numbers.astype(">u2"), 16, _GREY)


def rgb_png(numbers: Numbers) -> bytes:
    """A file in which each number is 65,536 times red, plus 256 times green, plus blue."""
    four_bytes = numbers.astype(">u4", order="C")[..., None].view(np.uint8)
    return _png(four_bytes[..., 1:], 8, _RGB)


def _png(pixels: Numbers, bits: int, colour_type: int, palette: bytes = b"") -> bytes:
    height, width = pixels.shape[:2]
    rows = np.frombuffer(pixels.tobytes(), np.uint8).reshape(height, -1)
    rows = np.insert(rows, 0, 0, axis=1)  # each starts with its filter: none
    head = _chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, bits, colour_type, 0, 0, 0))
    body = _chunk(b"IDAT", zlib.compress(rows.tobytes()))
    return b"\x89PNG\r\n\x1a\n" + head + palette + body + _chunk(b"IEND", b"")


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
