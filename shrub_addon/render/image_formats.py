"""The kinds of file that a picture may be. This module does not load bpy."""

from pathlib import Path
from typing import NamedTuple

from ...core import ShrubError
from ...core.base.files import PathLike
from .shot import Shot


class PictureKind(NamedTuple):
    """What a kind of picture file can hold."""

    name: str  # Blender's
    bits: tuple[int, ...]  # that a channel may have, the usual number first
    has_alpha: bool = True
    has_grey: bool = True


_JPEG = PictureKind("JPEG", (8,), has_alpha=False)
_TIFF = PictureKind("TIFF", (8, 16))
PICTURE_KINDS = {
    ".png": PictureKind("PNG", (8, 16)),
    ".jpg": _JPEG,
    ".jpeg": _JPEG,
    ".webp": PictureKind("WEBP", (8,), has_grey=False),
    ".exr": PictureKind("OPEN_EXR", (16, 32)),  # half or full floats
    ".tif": _TIFF,
    ".tiff": _TIFF,
}


def picture_kind(path: PathLike) -> PictureKind:
    """The kind of file that a picture's path asks for."""
    kind = PICTURE_KINDS.get(Path(path).suffix.lower())
    if kind is None:
        raise ShrubError(f"cannot render to {path}; end the name with {', '.join(PICTURE_KINDS)}")
    return kind


def check_picture(path: PathLike, shot: Shot) -> None:
    """Refuse a path whose kind of file cannot hold the shot's picture."""
    kind = picture_kind(path)
    suffix = Path(path).suffix.lower()
    if shot.bits is not None and shot.bits not in kind.bits:
        able = [other for other, own in PICTURE_KINDS.items() if shot.bits in own.bits]
        other_way = f", or end the name with {', '.join(able)}" if able else ""
        raise ShrubError(
            f"a {suffix} file cannot have {shot.bits} bits a channel; "
            f"use {' or '.join(map(str, kind.bits))}{other_way}"
        )
    if shot.transparent and not kind.has_alpha:
        able = [other for other, own in PICTURE_KINDS.items() if own.has_alpha]
        raise ShrubError(
            f"a {suffix} file cannot be transparent; end the name with {', '.join(able)}"
        )
