"""Rendering a scene, and saving the result as a file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

from ...core import ShrubError
from ...core.base.whole_files import require_whole
from ...core.formats.stamps import remove_stamps
from .image_formats import PictureKind, picture_kind
from .shot import Shot
from .silence import refused_by_blender

# In the order in which they can be set, since each narrows the choices of the next.
_SETTINGS = ("media_type", "file_format", "color_mode", "color_depth", "exr_codec")
_OPEN_EXR = "OPEN_EXR"
_BACKDROP = 0.8  # the sRGB grey behind the clear parts of a thumbnail
_KNEE = 0.5  # the linear light above which a thumbnail's highlights roll off


def shoot(scene: Any) -> None:
    """Render the scene's frame into Blender's Render Result."""
    with bpy.context.temp_override(scene=scene):  # or it takes the open scene's frame
        outcome = bpy.ops.render.render(scene=scene.name)
    if outcome != {"FINISHED"}:
        raise RuntimeError("it was cancelled")


def save_picture(scene: Any, path: Path, shot: Shot) -> None:
    """Save the Render Result, in the format that the path's suffix asks for.

    The file is checked, and has no date or timings. The scene's settings are left as they were.
    """
    kind = picture_kind(path)
    with _settings_for(scene, kind, shot):
        try:
            bpy.data.images["Render Result"].save_render(str(path), scene=scene)
        except RuntimeError as error:
            raise refused_by_blender(path, error) from None
    require_whole(path)
    remove_stamps(path, kind.name)


@contextmanager
def _settings_for(scene: Any, kind: PictureKind, shot: Shot) -> Iterator[None]:
    """The scene's output is this kind of file meanwhile. Its quality and compression are not touched."""
    settings = scene.render.image_settings
    before = {name: getattr(settings, name) for name in _SETTINGS if hasattr(settings, name)}
    wanted = {
        "media_type": "IMAGE",
        "file_format": kind.name,
        "color_mode": _colour_mode(scene, kind, shot),
        "color_depth": str(_bits(settings, kind, shot)),
    }
    try:
        _apply(settings, wanted)
        yield
    finally:
        _apply(settings, before)


def _apply(settings: Any, values: dict[str, str]) -> None:
    for name, value in values.items():
        # A setting that the format has no use for reads as empty, and cannot be set.
        if value and getattr(settings, name, value) != value:
            setattr(settings, name, value)


def _bits(settings: Any, kind: PictureKind, shot: Shot) -> int:
    """Those asked for, or else those of the user's own scene if they fit, or else the usual."""
    own = int(settings.color_depth or 0) if shot.scene else 0
    return shot.bits or (own if own in kind.bits else kind.bits[0])


def _colour_mode(scene: Any, kind: PictureKind, shot: Shot) -> str:
    """With alpha if the film is transparent. Else the user's own scene may ask for alpha, or grey."""
    own = scene.render.image_settings.color_mode if shot.scene else ""
    if kind.has_alpha and (scene.render.film_transparent or own == "RGBA"):
        return "RGBA"
    return "BW" if own == "BW" and kind.has_grey else "RGB"


def thumbnail(path: Path, side: int) -> NDArray[np.uint8]:
    """(height, width, 3) sRGB pixels of a picture, shrunk to fit a square, from the top row down."""
    is_linear = picture_kind(path).name == _OPEN_EXR
    pixels = _stored_pixels(path)
    colour, alpha = pixels[..., :3], pixels[..., 3:].clip(0, 1)
    if is_linear:  # such a file's colours are multiplied by their alpha
        colour = _as_displayed(colour / np.maximum(alpha, 1e-6))
    shown = colour * alpha + _BACKDROP * (1 - alpha)
    height, width = (max(1, round(side * part / max(shown.shape[:2]))) for part in shown.shape[:2])
    small = _resized(_resized(shown, height).swapaxes(0, 1), width).swapaxes(0, 1)
    return np.rint(255 * small[::-1].clip(0, 1)).astype(np.uint8)


def _stored_pixels(path: Path) -> NDArray[np.float32]:
    """(height, width, 4) values as the file has them, from the bottom row up."""
    image: Any = bpy.data.images.load(str(path))
    try:
        image.colorspace_settings.is_data = True
        image.alpha_mode = "CHANNEL_PACKED"
        width, height = image.size
        if not width:
            raise ShrubError(f"Blender cannot read the picture {path}; render it again")
        pixels = np.empty(height * width * 4, np.float32)
        image.pixels.foreach_get(pixels)
    finally:
        bpy.data.images.remove(image)
    return np.nan_to_num(pixels, copy=False).reshape(height, width, 4)


def _as_displayed(light: NDArray[Any]) -> NDArray[Any]:
    """The sRGB values of linear light, whose highlights roll off."""
    over = np.maximum(light - _KNEE, 0)
    tone = light.clip(0, _KNEE) + (1 - _KNEE) * over / (over + 1 - _KNEE)
    return np.where(tone < 0.0031308, 12.92 * tone, 1.055 * tone ** (1 / 2.4) - 0.055)


def _resized(pixels: NDArray[Any], rows: int) -> NDArray[Any]:
    """With so many rows, each the mean of those that it covers, or else a copy of one."""
    starts = np.arange(rows) * len(pixels) // rows
    counts = np.maximum(np.diff(starts, append=len(pixels)), 1)
    return np.add.reduceat(pixels, starts) / counts[:, None, None]
