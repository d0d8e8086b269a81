"""A camera of Blender's as a pinhole: its matrices in pixels and metres, and its rays."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core import ShrubError
from ...core.base.arrays import Floats

_KINDS = {"PERSP": "perspective", "ORTHO": "orthographic"}
# Blender's camera looks along -z with y up, and OpenCV's along +z with y down.
_TO_OPENCV = np.diag([1.0, -1, -1, 1])
_PIXELS = "(column, row) from the top left; the centre of the top left pixel is (0, 0)"


@dataclass(frozen=True, eq=False)
class Pinhole:
    """A camera at one frame. Lengths in the world are in metres."""

    is_orthographic: bool
    size: tuple[int, int]  # of the picture's file
    intrinsics: Floats  # 3x3; for an orthographic camera its focal lengths are pixels to the metre
    to_world: Floats  # 4x4, from Blender's axes of a camera
    settings: dict[str, Any]  # Blender's own figures, for the record

    @property
    def projection(self) -> Floats:
        """The 3x4 matrix from a point of the world to its pixel, times the third component."""
        kept = [0, 1, 3] if self.is_orthographic else [0, 1, 2]
        return self.intrinsics @ np.linalg.inv(self.to_world @ _TO_OPENCV)[kept]

    def rays(self, rows: Any, columns: Any) -> Floats:
        """The (n, 3) unit vectors in the world along which these pixels look."""
        pixels = np.column_stack([columns, rows, np.ones(len(rows))])
        ahead = pixels * [0, 0, 1] if self.is_orthographic else pixels @ self._unproject
        rays = ahead @ (self.to_world @ _TO_OPENCV)[:3, :3].T
        return rays / np.linalg.norm(rays, axis=1, keepdims=True)

    @property
    def _unproject(self) -> Floats:
        return np.linalg.inv(self.intrinsics).T

    def record(self) -> dict[str, Any]:
        """Plain numbers and lists, ready for JSON."""
        poses = {"opencv": self.to_world @ _TO_OPENCV, "blender": self.to_world}
        return {
            "type": _KINDS["ORTHO" if self.is_orthographic else "PERSP"],
            "pixels": _PIXELS,
            "K": listed(self.intrinsics),
            "projection": listed(self.projection),
            **{
                name: {
                    "camera_to_world": listed(pose),
                    "world_to_camera": listed(np.linalg.inv(pose)),
                }
                for name, pose in poses.items()
            },
            **self.settings,
        }


def listed(values: Any) -> Any:
    """A number or an array as plain numbers of ten digits, without the last bits' noise."""
    rounded = [float(f"{value:.10g}") + 0.0 for value in np.ravel(values).round(12)]
    return np.reshape(rounded, np.shape(values)).tolist()


def check_camera(camera: Any) -> None:
    """Refuse a camera that no matrix describes."""
    if camera is None or camera.type != "CAMERA":
        raise ShrubError("passes need a camera, and the scene has none; add one")
    if camera.data.type not in _KINDS:
        raise ShrubError(
            f"the camera {camera.name} is panoramic or custom, which no projection matrix describes; "
            "make it perspective or orthographic, or leave out the passes"
        )


def pinhole_of(camera: Any, render: Any, metres: float) -> Pinhole:
    """The pinhole of an evaluated camera, under a scene's render settings. A unit is so many `metres`."""
    check_camera(camera)
    lens = camera.data
    is_orthographic = lens.type == "ORTHO"
    whole = np.array([render.resolution_x, render.resolution_y])
    whole = whole * render.resolution_percentage // 100
    aspect = np.array([render.pixel_aspect_x, render.pixel_aspect_y])

    # The sensor spans one side of the frame, and shifts are shares of that side.
    sides = whole * aspect
    fitted = {"HORIZONTAL": sides[0], "VERTICAL": sides[1], "AUTO": sides.max()}[lens.sensor_fit]
    across_sensor = fitted / aspect  # pixels, along x and along y
    sensor = lens.sensor_height if lens.sensor_fit == "VERTICAL" else lens.sensor_width
    span = lens.ortho_scale * metres if is_orthographic else sensor / lens.lens
    focal = across_sensor / span
    centre = (whole - 1) / 2 + across_sensor * [-lens.shift_x, lens.shift_y]

    left, top, right, bottom = border = _border(render, whole)
    size = whole.tolist()
    if render.use_crop_to_border:
        centre -= [left, top]
        size = [right - left, bottom - top]

    to_world = np.array(camera.matrix_world, dtype=float)
    to_world[:3, :3] /= np.linalg.norm(to_world[:3, :3], axis=0)  # renderers ignore its scale
    to_world[:3, 3] *= metres
    settings = {
        "lens_mm": None if is_orthographic else listed(lens.lens),
        "orthographic_scale_m": listed(span) if is_orthographic else None,
        "sensor_mm": listed([lens.sensor_width, lens.sensor_height]),
        "sensor_fit": lens.sensor_fit.lower(),
        "shift": listed([lens.shift_x, lens.shift_y]),
        "pixel_aspect": listed(aspect),
        "clip_m": listed([lens.clip_start * metres, lens.clip_end * metres]),
        "full_size": whole.tolist(),
        "border": border,
    }
    intrinsics = np.array([[focal[0], 0, centre[0]], [0, focal[1], centre[1]], [0, 0, 1]])
    return Pinhole(is_orthographic, (size[0], size[1]), intrinsics, to_world, settings)


def _border(render: Any, whole: Any) -> list[int]:
    """The left, top, right and bottom edges of what is rendered, in pixels of the whole frame."""
    width, height = whole.tolist()
    if not render.use_border:
        return [0, 0, width, height]
    shares = (render.border_min_x, render.border_min_y, render.border_max_x, render.border_max_y)
    # In single precision and rounded down, as Blender does it.
    edges = np.array(shares, np.float32) * np.tile(whole, 2).astype(np.float32)
    left, low, right, high = edges.astype(int).tolist()
    return [left, height - high, right, height - low]
