"""The volume object that shows a solver's flames and smoke, and the place of its files."""

import hashlib
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import bpy

from ...core.formats.fds.results.gas import TEMPERATURE
from ...core.formats.fds.results.run import Run
from ...core.formats.fds.results.volumes import volume_path
from ..nodes import solver_fire as nodes
from .burnt_plants import Timing
from .user_folders import user_folder

_STEPS_IN_AN_EDDY = 5  # that Cycles takes through the gas


def folder_for(run: Run) -> Path:
    """Beside the case, or among the user's own files if nothing can be written there."""
    folder = run.listing.path.with_name(f"{run.name}_volumes")
    if not run.gas.fields:
        return folder
    with suppress(OSError):
        folder.mkdir(exist_ok=True)
        with TemporaryFile(dir=folder):
            return folder
    mark = hashlib.sha256(bytes(run.listing.path)).hexdigest()[:12]
    return user_folder(f"volumes_{mark}")


def new_object(run: Run, units_a_metre: float) -> Any:
    """It is in no scene, and has no files yet."""
    volume: Any = bpy.data.volumes.new("Flames and Smoke")
    cell = float(run.gas.grid.cell.min())
    volume.materials.append(nodes.gas_material(cell, TEMPERATURE in run.gas.fields))
    volume.render.space = "WORLD"
    volume.render.step_size = nodes.eddy_size(cell) / _STEPS_IN_AN_EDDY * units_a_metre
    obj = bpy.data.objects.new(volume.name, volume)
    # The lamps shed its light.
    obj.visible_diffuse = obj.visible_glossy = obj.visible_volume_scatter = False
    return obj


def point_at(obj: Any, run: Run, timing: Timing, stem: Path) -> None:
    """Have the object play the files whose paths begin with `stem`."""
    preferences: Any = bpy.context.preferences
    volume, path = obj.data, str(volume_path(stem, 1))
    if bpy.data.filepath and preferences.filepaths.use_relative_paths:
        with suppress(ValueError):  # it is on another drive
            path = bpy.path.relpath(path)
    volume.filepath = path
    volume.is_sequence = True
    volume.sequence_mode = "EXTEND"
    volume.frame_start = timing.first_frame
    volume.frame_duration = timing.frames
    for made in volume.materials:
        if made and made.node_tree:
            nodes.tune(made, run.usual_flame, timing.pace, 1 / obj.parent.scale[0])
