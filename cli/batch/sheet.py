"""Contact sheets."""

import math
import struct
import unicodedata
import zlib
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...core.display.png import Pixels, png_bytes

THUMBNAIL = ".thumbnail.png"
TILE, _CAPTION = 240, 18
# Letters 3 dots wide and 5 tall; each octal digit is a row.
_GLYPHS = """A25755 B65656 C34443 D65556 E74647 F74644 G34553 H55755 I72227 J11152 K55655 L44447 M57755
N65555 O25552 P65644 Q25563 R65655 S34216 T72222 U55557 V55552 W55775 X55255 Y55222 Z71247 075557 126227
261247 361216 455711 574616 634757 771222 875757 975716 -00700 _00007 .00002 ?61202"""
_FONT = {glyph[0]: glyph[1:] for glyph in _GLYPHS.split()} | {" ": "00000"}


def write_png(path: Path, pixels: Pixels) -> None:
    path.write_bytes(png_bytes(pixels))


def read_png(path: Path) -> Pixels:
    """Only what `write_png` wrote. Anything else comes back black."""
    try:
        data = path.read_bytes()
        width, height = struct.unpack(">II", data[16:24])
        rows = zlib.decompressobj().decompress(data[41:-16], 4 * TILE**2)
        pixels = np.frombuffer(rows, np.uint8).reshape(height, -1)[:, 1:].reshape(height, width, 3)
        return pixels[:TILE, :TILE]
    except (OSError, ValueError, struct.error, zlib.error):
        return np.zeros((1, 1, 3), np.uint8)


def _lettering(text: str) -> NDArray[np.bool_]:
    plain = (c for c in unicodedata.normalize("NFKD", text.upper()) if not unicodedata.combining(c))
    rows = np.array([[int(digit) for digit in _FONT.get(c, _FONT["?"])] for c in plain]).T
    dots = (rows[:, :, None] & np.array([4, 2, 1, 0])).reshape(5, -1) > 0
    return dots.repeat(2, axis=0).repeat(2, axis=1)[:, : TILE - 8]


def contact_sheet(tiles: list[tuple[str, Pixels]]) -> Pixels:
    """Named pictures, none larger than TILE, in a grid."""
    columns, tall = math.ceil(math.sqrt(len(tiles))), max(len(p) for _, p in tiles) + _CAPTION
    sheet = np.full((math.ceil(len(tiles) / columns) * tall, columns * TILE, 3), 32, np.uint8)
    for number, (name, pixels) in enumerate(tiles):
        cell = sheet[number // columns * tall :, number % columns * TILE :]
        cell[: pixels.shape[0], : pixels.shape[1]] = pixels
        letters = _lettering(name)
        cell[tall - 14 : tall - 4, 4 : 4 + letters.shape[1]][letters] = 230
    return sheet
