"""Telling a whole file from one that was cut short, as a full disk leaves it.

Blender and its libraries often report success for such a file. The checks follow a file's own
lengths and offsets to its end, and decode nothing.
"""

import errno
import io
import json
import mmap
import os
import re
import shutil
import struct
import tomllib
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from . import picture_layout as layout
from .errors import ShrubError
from .picture_layout import Damaged, Data, require

_CUT = "it is cut short"
ZSTD_MARK = b"\x28\xb5\x2f\xfd"
_ZSTD_TABLE_MARK = b"\xb1\xea\x92\x8f"  # ends the table of frames that Blender writes last
GZIP_MARK = b"\x1f\x8b"
_FBX_MARK = b"Kaydara FBX Binary"
_FBX_END = bytes.fromhex("f85a8c6adef5d97eece90ce3758f290b")
_USDC_MARK = b"PXR-USDC"
_USDA_MARK = b"#usda"
_USDA_TEXT = re.compile(rb'"""(?s:.*?)"""|"(?:[^"\\\n]|\\.)*"|\'[^\'\n]*\'|@[^@\n]*@|#.*')
_TIFF_BLOCKS = {273: 279, 324: 325}  # the tags of the starts and lengths of strips, and of tiles
_PROBE_BYTES = 1 << 16
_REMEDIES = {
    errno.ENOSPC: "free some space, or write to another disk",
    errno.EDQUOT: "free some space, or write to another disk",
    errno.EFBIG: "raise the limit on a file's size, as with ulimit -f, or write to another disk",
}
NO_ROOM = frozenset(_REMEDIES)  # the numbers of the errors that a full disk or a limit gives


def _begins(data: Data, *marks: bytes) -> None:
    if not any(data[: len(mark)] == mark for mark in marks):
        is_cut = any(mark.startswith(data[: len(mark)]) for mark in marks)
        raise Damaged(_CUT if is_cut else "it is not of the kind that its name says")


def _png(data: Data) -> None:
    _begins(data, layout.PNG_MARK)
    for _, start, end in layout.png_chunks(data):
        if zlib.crc32(data[start + 4 : end - 4]) != int.from_bytes(data[end - 4 : end], "big"):
            raise Damaged("a checksum in it is wrong")


def _jpeg(data: Data) -> None:
    _begins(data, layout.JPEG_MARK)
    *_, scan = layout.jpeg_segments(data)
    if data.find(b"\xff\xd9", scan.end) < 0:  # pixels are coded so as never to hold this end mark
        raise Damaged(_CUT)


def _webp(data: Data) -> None:
    _begins(data, b"RIFF")
    require(data, 8 + struct.unpack_from("<I", data, 4)[0])


def _exr(data: Data) -> None:
    _begins(data, layout.EXR_MARK)
    attributes, table = layout.exr_header(data)
    last = max(layout.exr_blocks(data, table))
    flags = layout.exr_flags(data)
    is_tiled = any(own.name == b"tiles" for own in attributes)
    require(data, last + 8)
    if flags & layout.EXR_DEEP or (flags & layout.EXR_MULTIPART and is_tiled):
        return  # their blocks begin in other ways, and Blender writes neither
    # A block begins with the number of its part, its row or its tile, and its length.
    length_at = last + (4 if flags & layout.EXR_MULTIPART else 0) + (16 if is_tiled else 4)
    require(data, length_at + 4 + struct.unpack_from("<I", data, length_at)[0])


def _tiff(data: Data) -> None:
    _begins(data, *layout.TIFF_MARKS)
    entries = {entry.tag: entry for entry in layout.tiff_entries(data)}
    for tags in _TIFF_BLOCKS.items():
        if all(tag in entries for tag in tags):
            starts, lengths = (
                struct.unpack_from(entries[tag].form, data, entries[tag].values.start)
                for tag in tags
            )
            require(data, max(map(sum, zip(starts, lengths, strict=False)), default=0))
            return
    raise Damaged("it holds no pixels")


def _blend(data: Data) -> None:
    _begins(data, b"BLENDER", ZSTD_MARK, GZIP_MARK)
    if data[:4] == ZSTD_MARK:
        frames, _, mark = struct.unpack("<IB4s", data[-9:])
        table = len(data) - 9 - 8 * frames  # of each frame's packed and unpacked length
        if mark != _ZSTD_TABLE_MARK or table < 0:
            raise Damaged(_CUT)
        if sum(struct.unpack_from(f"<{2 * frames}I", data, table)[::2]) + 8 != table:
            raise Damaged("a part of it is missing")
    elif data[:2] != GZIP_MARK:
        # The last block is a bare header. The byte after BLENDER tells its length, up to Blender 4.
        length = {b"_": 20, b"-": 24}.get(data[7:8], 32)
        if not data[-length:].startswith(b"ENDB"):
            raise Damaged(_CUT)


def _fbx(data: Data) -> None:
    if data[:1] == b";":  # the text form, which other programs write
        return
    _begins(data, _FBX_MARK)
    if data[-len(_FBX_END) :] != _FBX_END:
        raise Damaged(_CUT)


def _usd(data: Data) -> None:
    _begins(data, _USDC_MARK, _USDA_MARK)
    if data[: len(_USDC_MARK)] == _USDC_MARK:
        (contents,) = struct.unpack_from("<Q", data, 16)  # the table of sections, which comes last
        (sections,) = struct.unpack_from("<Q", data, contents)
        require(data, contents + 8 + 32 * sections)
        return
    text = data[:]
    if not _is_closed(text) and not _is_closed(_USDA_TEXT.sub(b"", text)):
        raise Damaged(_CUT)


def _is_closed(text: bytes) -> bool:
    """Whether a USD text closes every brace and bracket, and so ends."""
    is_balanced = text.count(b"{") == text.count(b"}")
    return is_balanced and text.rstrip().endswith((b"}", b")"))


def _zip(data: Data) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if broken := archive.testzip():
                raise Damaged(f"{broken} in it is damaged")
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError):
        raise Damaged(_CUT) from None


def _glb(data: Data) -> None:
    _begins(data, b"glTF")
    require(data, struct.unpack_from("<I", data, 8)[0])


def _vdb(data: Data) -> None:
    _begins(data, b" BDV")

    def after_texts(start: int, count: int) -> int:
        for _ in range(count):
            start += 4 + struct.unpack_from("<I", data, start)[0]
        return start

    (has_offsets, notes) = struct.unpack_from("<?36xI", data, 20)
    place = after_texts(61, 3 * notes)  # each note has a name, a type and a value
    (grids,) = struct.unpack_from("<I", data, place)
    place += 4
    for _ in range(grids if has_offsets else 0):
        # A grid's name, type and parent are followed by where it starts, has its values and ends.
        *_, place = struct.unpack_from("<3Q", data, after_texts(place, 3))
        require(data, place)


def _stl(data: Data) -> None:
    if b"endsolid" not in data[-256:]:  # or else it is the text form
        require(data, 84 + 50 * struct.unpack_from("<I", data, 80)[0])


def _svg(data: Data) -> None:
    if b"</svg>" not in data[-1024:]:
        raise Damaged(_CUT)


def _json(data: Data) -> None:
    try:
        json.loads(data[:])
    except (ValueError, RecursionError):
        raise Damaged("it is not valid JSON") from None


def _toml(data: Data) -> None:
    try:
        tomllib.loads(data[:].decode("utf-8-sig", errors="replace"))
    except (ValueError, RecursionError):
        raise Damaged("it is not valid TOML") from None


Check = Callable[[Data], None]
# The kinds that Blender or one of its libraries may write for us.
_BLENDERS: dict[str, Check] = {
    ".png": _png,
    **dict.fromkeys((".jpg", ".jpeg"), _jpeg),
    ".webp": _webp,
    ".exr": _exr,
    **dict.fromkeys((".tif", ".tiff"), _tiff),
    ".blend": _blend,
    ".fbx": _fbx,
    **dict.fromkeys((".usd", ".usda", ".usdc"), _usd),
    ".usdz": _zip,
    ".glb": _glb,
    ".vdb": _vdb,
}
_CHECKS: dict[str, Check] = {
    **_BLENDERS,
    **dict.fromkeys((".zip", ".npz"), _zip),
    ".svg": _svg,
    ".stl": _stl,
    ".json": _json,
    ".toml": _toml,
}
BLENDERS_SUFFIXES = frozenset(_BLENDERS)


@contextmanager
def _contents(path: Path) -> Iterator[Data]:
    """The file's bytes, of which only those that are looked at are read, where the disk allows."""
    with path.open("rb") as file:
        try:
            mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        except (OSError, ValueError):
            mapped = None
        if mapped is None:
            yield file.read()
            return
        with mapped:
            yield mapped


def fault_in(path: Path, suffix: str = "") -> str:
    """Why the file is not a whole one of the kind that its suffix names, or else nothing.

    `suffix` stands in for the path's own. A file of an unknown kind need only hold something.
    """
    try:
        if not path.is_file():
            return "it is missing"
        if not path.stat().st_size:
            return "it is empty"
        if check := _CHECKS.get(suffix or path.suffix.lower()):
            with _contents(path) as data:
                check(data)
    except OSError as error:
        return f"it cannot be read: {error.strerror}"
    except Damaged as fault:
        return str(fault)
    except (struct.error, OverflowError):  # it ends before a place that it points to
        return _CUT
    return ""


class NotWritten(ShrubError):
    """A file that could not be written. `cause` tells why, with the remedy."""

    def __init__(self, path: os.PathLike[str] | str, cause: str) -> None:
        super().__init__(f"cannot write {path}: {cause}")
        self.path = Path(path)
        self.cause = cause


def cause_of(error: OSError) -> str:
    """The system's words for a failure to write, with the remedy."""
    return f"{error.strerror or error}; {_REMEDIES.get(error.errno or 0, 'choose another path')}"


def not_written(path: Path, symptom: str) -> NotWritten:
    """The error for a scratch file that Blender failed to write, with the cause that it left out.

    The file is spoiled: more is written to it, since what stopped Blender will stop that too.
    """
    for number in _REMEDIES:
        if os.strerror(number) in symptom:
            return NotWritten(path, cause_of(OSError(number, os.strerror(number))))
    try:
        with path.open("ab") as file:
            file.write(os.urandom(_PROBE_BYTES))  # zeros might take no space
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        return NotWritten(path, cause_of(error))
    return NotWritten(path, f"{symptom}; check that it fits{_room_at(path.parent)}")


def _room_at(folder: Path) -> str:
    """What limits a file's size there, in words."""
    limits = []
    with suppress(OSError):
        limits.append(f" the {shutil.disk_usage(folder).free:,} bytes that are free on the disk")
    with suppress(ImportError):  # Windows has no such limit
        import resource

        if (largest := resource.getrlimit(resource.RLIMIT_FSIZE)[0]) != resource.RLIM_INFINITY:
            limits.append(f" the limit of {largest:,} bytes on a file's size")
    return " and".join(limits)


def require_whole(path: Path, suffix: str = "") -> None:
    """Raise an error that names the cause, unless this newly written scratch file is whole."""
    if fault := fault_in(path, suffix):
        raise not_written(path, f"the new file is not whole, since {fault}")
