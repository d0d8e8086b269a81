"""Taking the date, the render time and the names that Blender stamps on a picture out of its file.

Blender has switches for some of them, but not for Cycles' timings or a TIFF's date. The pixels
and what describes their colours stay as they are.
"""

import struct
from collections.abc import Iterable
from pathlib import Path

from ..base import picture_layout as layout
from ..base.picture_layout import Part

_PNG_NOTES = (b"tEXt", b"zTXt", b"iTXt", b"tIME")
_JPEG_COMMENT = b"\xff\xfe"
_EXR_TEXTS_KEPT = (b"name", b"type", b"view", b"colorInteropID", b"BlenderMultiChannel")
_TIFF_NOTES = (269, 306, 316)  # the tags of the document's name, the date and the computer


def _without(data: bytes, parts: Iterable[Part]) -> bytes:
    kept, start = [], 0
    for part in parts:
        kept.append(data[start : part.start])
        start = part.end
    return b"".join([*kept, data[start:]])


def _png(data: bytes) -> bytes:
    return _without(data, (own for own in layout.png_chunks(data) if own.name in _PNG_NOTES))


def _jpeg(data: bytes) -> bytes:
    return _without(data, (own for own in layout.jpeg_segments(data) if own.name == _JPEG_COMMENT))


def _exr(data: bytes) -> bytes:
    """The blocks of pixels move up, so their table is written anew."""
    attributes, table = layout.exr_header(data)
    texts = [own for own in attributes if data.startswith(own.name + b"\0string\0", own.start)]
    header = _without(data[:table], (own for own in texts if own.name not in _EXR_TEXTS_KEPT))
    starts = [start - (table - len(header)) for start in layout.exr_blocks(data, table)]
    return header + struct.pack(f"<{len(starts)}Q", *starts) + data[table + 8 * len(starts) :]


def _tiff(data: bytes) -> bytes:
    """Nothing moves but the directory's entries, which close up. Zeros fill what is freed."""
    entries = list(layout.tiff_entries(data))
    notes = [entry for entry in entries if entry.tag in _TIFF_NOTES]
    if not notes or b"+" in data[:4]:  # Blender writes no BigTIFF
        return data
    result = bytearray(data)
    for _, _, values, _ in notes:
        result[values.start : values.end] = bytes(values.end - values.start)
    count = (len(entries) - len(notes)).to_bytes(2, "little" if data[:2] == b"II" else "big")
    kept = (data[own.place.start : own.place.end] for own in entries if own not in notes)
    start, end = entries[0].place.start - 2, entries[-1].place.end
    directory = count + b"".join(kept) + data[end : end + 4]  # which points to a next picture
    result[start : end + 4] = directory.ljust(end + 4 - start, b"\0")
    return bytes(result)


_REMOVERS = {"PNG": _png, "JPEG": _jpeg, "OPEN_EXR": _exr, "TIFF": _tiff}


def remove_stamps(path: Path, kind: str) -> None:
    """Rewrite a whole picture's file without them. `kind` is Blender's name for its format."""
    if remover := _REMOVERS.get(kind):
        path.write_bytes(remover(path.read_bytes()))
