"""Objects that stand at map coordinates in Blender's scene."""

import json

import bpy
import numpy as np
import pytest
import trimesh
from shrubwright.core import load
from shrubwright.core.formats.through_blender import BLEND
from shrubwright.shrub_addon.render import outputs

PLACE = np.array([412345, 4456789.5, 1500])


def shift_of(path):
    return json.loads(path.with_name(path.name + ".offset.json").read_text())["offset_m"]


@pytest.fixture
def pair(shrub):
    other = shrub.copy()
    bpy.context.scene.collection.objects.link(other)
    other.select_set(True)
    shrub.location, other.location = PLACE, PLACE + np.array([4, 0, 0])


def test_several_far_objects_are_exported_near_zero(pair, tmp_path):
    bpy.ops.shrubwright.export_stl(filepath=str(tmp_path / "a.stl"), part="hull")
    mesh = trimesh.load(tmp_path / "a.stl")
    assert mesh.is_watertight
    assert np.abs(mesh.centroid + shift_of(tmp_path / "a.stl") - PLACE - [2, 0, 0]).max() < 1
    bpy.ops.shrubwright.export_glb(filepath=str(tmp_path / "a.glb"), triangles=600)
    assert np.abs(trimesh.load(tmp_path / "a.glb").bounds).max() < 5
    assert shift_of(tmp_path / "a.glb") == shift_of(tmp_path / "a.stl")


@pytest.mark.slow
def test_the_blend_file_of_a_far_group_stands_near_zero(pair, tmp_path):
    bpy.ops.shrubwright.export_stl(filepath=str(tmp_path / "a.stl"), part="hull")
    outputs.save(BLEND, load(tmp_path / "a.stl.recipe.toml").grow(), tmp_path / "a.blend", {})
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    assert np.abs(bpy.context.scene.camera.location).max() < 100
    assert shift_of(tmp_path / "a.blend") == shift_of(tmp_path / "a.stl")
