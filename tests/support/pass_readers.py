"""Reading a picture's passes with readers that we did not write: Blender's and Pillow's."""

import json
from types import SimpleNamespace

import bpy
import numpy as np
from PIL import Image
from shrubwright.shrub_addon.render.pass_files import PASS_SUFFIXES, camera_path, pass_path
from shrubwright.shrub_addon.render.passes import passes_beside

NOTHING, FOLIAGE, LIVE, DEAD, GROUND, OTHER, SURFACE, SCENERY = range(8)


def floats_of(path):
    """(height, width, 4), from the top row down."""
    image = bpy.data.images.load(str(path))
    image.colorspace_settings.is_data = True
    width, height = image.size
    pixels = np.array(image.pixels[:], np.float32).reshape(height, width, 4)[::-1]
    bpy.data.images.remove(image)
    return pixels


def read_passes(picture):
    return SimpleNamespace(
        depth=floats_of(pass_path(picture, "depth"))[..., 0],
        normal=floats_of(pass_path(picture, "normal"))[..., :3],
        classes=np.array(Image.open(pass_path(picture, "class"))),
        plant=np.array(Image.open(pass_path(picture, "plant"))),
        record=json.loads(camera_path(picture).read_text()),
    )


def passes_of(stage, folder):
    """Write all the passes of a stage, and read them."""
    picture = folder / "a.png"
    for path, contents in passes_beside(picture, stage, PASS_SUFFIXES).items():
        path.write_bytes(contents)
    return read_passes(picture)


def projected(record, points):
    """The (n, 2) columns and rows of points of the world."""
    matrix = np.array(record["camera"]["projection"])
    seen = np.atleast_2d(points) @ matrix[:, :3].T + matrix[:, 3]
    return seen[:, :2] / seen[:, 2:]


def world_points(passes):
    """(height, width, 3): the point of the world that each pixel shows."""
    camera = passes.record["camera"]
    rows, columns = np.indices(passes.depth.shape)
    points = np.dstack([columns, rows, np.ones_like(rows)]) @ np.linalg.inv(camera["K"]).T
    if camera["type"] == "perspective":
        points *= passes.depth[..., None]
    points[..., 2] = passes.depth
    pose = np.array(camera["opencv"]["camera_to_world"])
    return points @ pose[:3, :3].T + pose[:3, 3]
