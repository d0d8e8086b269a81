"""Where the parts of PNG, JPEG, OpenEXR and TIFF files lie. No pixel is decoded.

Each function raises `Damaged` or `struct.error` for a file that ends within a part.
"""

import mmap
import struct
from collections.abc import Iterator
from typing import NamedTuple

Data = bytes | mmap.mmap

PNG_MARK = b"\x89PNG\r\n\x1a\n"
JPEG_MARK = b"\xff\xd8"
EXR_MARK = b"\x76\x2f\x31\x01"
TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")  # the last two are BigTIFF

JPEG_SCAN = b"\xff\xda"  # the segment that the pixels follow
EXR_DEEP, EXR_MULTIPART = 0x800, 0x1000  # flags in its version
# The bytes of one value of each TIFF type, by the type's number.
_TIFF_SIZES = (0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8)


class Damaged(Exception):
    """A file's parts do not fit together. The message says how."""


class Part(NamedTuple):
    """A named stretch of a file."""

    name: bytes
    start: int
    end: int


def require(data: Data, end: int) -> None:
    """That the file reaches as far as `end`."""
    if end > len(data):
        raise Damaged("it is cut short")


def png_chunks(data: Data) -> Iterator[Part]:
    """Each with its length, name and checksum, up to the last."""
    start, name = len(PNG_MARK), b""
    while name != b"IEND":
        length, name = struct.unpack_from(">I4s", data, start)
        end = start + 8 + length + 4
        require(data, end)
        yield Part(name, start, end)
        start = end


def jpeg_segments(data: Data) -> Iterator[Part]:
    """Those before the pixels, each named by its marker."""
    start, marker = len(JPEG_MARK), b""
    while marker != JPEG_SCAN:
        marker, length = struct.unpack_from(">2sH", data, start)
        if marker == b"\xff\xff":  # padding
            start += 1
            continue
        if marker[0] != 0xFF:
            raise Damaged("its header is damaged")
        end = start + 2 + length
        require(data, end)
        yield Part(marker, start, end)
        start = end


def exr_flags(data: Data) -> int:
    return struct.unpack_from("<I", data, len(EXR_MARK))[0]


def _after_text(data: Data, start: int) -> int:
    end = data.find(b"\0", start)
    require(data, end + 1 if end >= 0 else len(data) + 1)
    return end + 1


def exr_header(data: Data) -> tuple[list[Part], int]:
    """The attributes of all its parts, and where the table of its blocks begins."""
    attributes: list[Part] = []
    start = len(EXR_MARK) + 4
    while True:
        name_end = _after_text(data, start)
        if name := data[start : name_end - 1]:
            type_end = _after_text(data, name_end)
            (length,) = struct.unpack_from("<I", data, type_end)
            attributes.append(Part(name, start, type_end + 4 + length))
            start = attributes[-1].end
            continue
        # An empty name ends a header, and an empty header ends those of a file in parts.
        if not exr_flags(data) & EXR_MULTIPART:
            return attributes, name_end
        if data[name_end : name_end + 1] == b"\0":
            return attributes, name_end + 1
        start = name_end


def exr_blocks(data: Data, table: int) -> list[int]:
    """Where each block of pixels begins. Their table ends at the first of them."""
    starts: list[int] = []
    first = len(data)
    while not starts or table < first:
        (start,) = struct.unpack_from("<Q", data, table)
        table += 8
        if start < table:  # a writer fills the table in last
            raise Damaged("it is cut short")
        starts.append(start)
        first = min(first, start)
    return starts


class TiffEntry(NamedTuple):
    """A tag of a TIFF file's directory."""

    tag: int
    place: Part  # of the entry
    values: Part
    form: str  # for `struct`, of its values if they are whole numbers


def tiff_entries(data: Data) -> Iterator[TiffEntry]:
    """Those of its first picture."""
    order = "<" if data[:2] == b"II" else ">"
    is_big = b"+" in data[:4]
    counter, pointer = ("Q", "Q") if is_big else ("H", "I")
    pointer_size = struct.calcsize(order + pointer)
    (directory,) = struct.unpack_from(order + pointer, data, pointer_size)
    if not directory:  # a writer fills it in last
        raise Damaged("it is cut short")
    (entries,) = struct.unpack_from(order + counter, data, directory)
    start = directory + struct.calcsize(order + counter)
    entry = struct.Struct(f"{order}HH{pointer}{pointer}")
    require(data, start + entries * entry.size + pointer_size)
    for _ in range(entries):
        tag, kind, count, elsewhere = entry.unpack_from(data, start)
        size = _TIFF_SIZES[kind] if kind < len(_TIFF_SIZES) else 0
        end = start + entry.size
        first = elsewhere if size * count > pointer_size else end - pointer_size
        require(data, first + size * count)
        form = f"{order}{count}{ {2: 'H', 4: 'I', 8: 'Q'}.get(size, 'B') }"
        yield TiffEntry(tag, Part(b"", start, end), Part(b"", first, first + size * count), form)
        start = end
