"""The kinds of file that a picture may be. This module does not load bpy."""

from pathlib import Path

from ...core import ShrubError
from ...core.base.files import PathLike

IMAGE_FORMATS = {".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG", ".webp": "WEBP"}


def image_format(path: PathLike) -> str:
    """Blender's name for the format that a picture's path asks for."""
    kind = IMAGE_FORMATS.get(Path(path).suffix.lower())
    if kind is None:
        raise ShrubError(f"cannot render to {path}; end the name with {', '.join(IMAGE_FORMATS)}")
    return kind
