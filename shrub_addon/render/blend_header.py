"""What the first bytes of a .blend file tell of it. This module does not load bpy."""

import gzip
import re
import struct
import zlib
from pathlib import Path
from typing import BinaryIO, NamedTuple

from ...core import ShrubError
from ...core.base.whole_files import GZIP_MARK, ZSTD_MARK

_ENOUGH = 512  # bytes, for the header and the first block
# Before Blender 5.0 it gives the size of a pointer, the order of bytes and the version.
_HEADER = re.compile(rb"BLENDER(?:\d\d)?([_-])(\d\d)?([vV])(\d{3,4})")


class Header(NamedTuple):
    """A field is empty where the file does not tell it."""

    version: tuple[int, ...] = ()  # of the Blender that saved it, such as (4, 5)
    scene: str = ""  # the name of the scene that was showing
    frames: range = range(0)  # of that scene


def read_header(path: Path) -> Header:
    """The header of a .blend file, or an error if there is no such file or it is of another kind."""
    try:
        with path.open("rb") as file:
            start = _first_bytes(file)
    except OSError as error:
        raise ShrubError(
            f"cannot read the scene {path}: {error.strerror}; check the path"
        ) from None
    if start is None:
        return Header()
    match = _HEADER.match(start)
    if not match:
        raise damaged(path)
    pointer, is_long, byte_order, digits = match.groups()
    version = divmod(int(digits), 100)
    block = start[match.end() :]
    body = block[32 if is_long else 24 if pointer == b"-" else 20 :]
    if not block.startswith(b"REND") or len(body) < 8:
        return Header(version)
    first, last = struct.unpack_from("<ii" if byte_order == b"v" else ">ii", body)
    name = body[8:].partition(b"\0")[0].decode(errors="replace")
    return Header(version, name, range(first, last + 1))


def damaged(path: Path) -> ShrubError:
    """The error for a scene that Blender cannot read."""
    return ShrubError(
        f"the scene {path} is damaged or is not a .blend file; check that Blender opens it"
    )


def _first_bytes(file: BinaryIO) -> bytes | None:
    """The start of the file, unpacked. It is None if this Python cannot unpack it."""
    start = file.read(_ENOUGH)
    file.seek(0)
    if start.startswith(GZIP_MARK):
        try:
            return gzip.GzipFile(fileobj=file).read(_ENOUGH)
        except (gzip.BadGzipFile, EOFError, zlib.error):
            return b""
    if not start.startswith(ZSTD_MARK):
        return start
    try:
        import zstandard  # pyright: ignore[reportMissingImports]
    except ImportError:  # it comes with Blender, but for some Linux distributions' builds
        return None
    try:
        reader = zstandard.ZstdDecompressor().stream_reader(file, read_across_frames=True)
        return reader.read(_ENOUGH)
    except zstandard.ZstdError:
        return b""
