"""PNG with numpy alone, since Blender's Python has no imaging library."""

import struct
import zlib

import numpy as np
from numpy.typing import NDArray

Pixels = NDArray[np.uint8]  # (height, width, 3), or 4 with alpha; from the top row down
_KINDS = {3: 2, 4: 6}  # PNG's colour type, by the number of channels


def png_bytes(pixels: Pixels, is_quick: bool = False) -> bytes:
    """A whole PNG file. One that `is_quick` is a little larger, and takes half the time."""

    def chunk(kind: bytes, data: bytes) -> bytes:
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    height, width, channels = pixels.shape
    rows = np.insert(pixels.reshape(height, -1), 0, 0, axis=1)  # each starts with its filter: none
    head = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, _KINDS[channels], 0, 0, 0))
    body = chunk(b"IDAT", zlib.compress(rows.tobytes(), zlib.Z_BEST_SPEED if is_quick else -1))
    return b"\x89PNG\r\n\x1a\n" + head + body + chunk(b"IEND", b"")
