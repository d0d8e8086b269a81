"""A solver's fire in a scene: an empty, under which are the burning plants and a volume of gas.

The plants hold their own fates, and the volume reads a sequence of files. So a saved scene plays
without the add-on.
"""

import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...core import ShrubError
from ...core.base.arrays import Floats
from ...core.base.steps import Steps, part
from ...core.formats.fds.results.fates import CHANGES
from ...core.formats.fds.results.lamps import Lamps, lamps_at
from ...core.formats.fds.results.plants import Burnt, burnt_plants, notes_on
from ...core.formats.fds.results.run import Run
from ...core.formats.fds.results.volumes import writing_volumes
from ...core.geometry.meshes import Mesh
from . import firelight, gas_volume, ground, originals, shrubs
from .asset_meshes import see_through_cards
from .burnt_plants import Timing, burning_objects, is_drawn_in_full
from .data_blocks import mesh_data, release, remove_with_data
from .units import metres_per_unit

RECORD = "shrubwright_fds"  # on the empty: the case, its pace and its figures, as JSON
_PART = "shrubwright_fds_part"  # on each object that an import made under it
MAX_PLAYED_FRAMES = 100_000
_USUAL_FRAMES = 1500  # a longer case is played faster than life, unless a speed is given
_MOST_KEYS = 700  # of a lamp
_FAR = 1000.0  # m from zero, beyond which single precision would show


def roots(scene: Any) -> list[Any]:
    """The empty of each playback in the scene."""
    return [obj for obj in scene.objects if RECORD in obj and obj.library is None]


def record_of(root: Any) -> dict[str, Any]:
    return json.loads(root[RECORD])


def parts_of(root: Any) -> list[Any]:
    return [obj for obj in root.children if _PART in obj]


def gas_of(root: Any) -> Any:
    """The playback's volume object, if it has one."""
    return next((obj for obj in parts_of(root) if obj.type == "VOLUME"), None)


def is_outdated(root: Any) -> bool:
    """Whether one of its plants was rebuilt since, and so lost its fates."""
    plants = (obj for obj in parts_of(root) if shrubs.is_shrub(obj))
    return any(CHANGES[0] not in obj.data.attributes for obj in plants)


def new_root(scene: Any, name: str) -> Any:
    """An empty in a collection of its own."""
    collection = bpy.data.collections.new(f"FDS {name}")
    scene.collection.children.link(collection)
    root = bpy.data.objects.new(f"FDS {name}", None)
    collection.objects.link(root)
    return root


def importing(run: Run, scene_name: str, speed: float, root_name: str = "") -> Steps[Any]:
    """Play a run in the scene, at so many times its own speed, or at 0 one that suits its length.

    With `root_name` it takes the place of that playback, whose pace and place it keeps. The scene is
    changed only in the last step. Returns the empty.
    """
    burnt = yield from part(burnt_plants(run), 0, 0.3)
    scene: Any = bpy.data.scenes[scene_name]
    if root_name:
        old = record_of(bpy.data.objects[root_name])
        first_frame, pace = old["first_frame"], old["seconds_a_frame"]
    else:
        first_frame, pace = scene.frame_start, _pace(run, scene, speed)
    timing = Timing(first_frame, pace, math.floor((run.end - run.start) / pace + 1e-6) + 1)
    if timing.frames > MAX_PLAYED_FRAMES:
        raise ShrubError(
            f"the case would take {timing.frames:,} frames, over the limit of "
            f"{MAX_PLAYED_FRAMES:,}; raise the speed"
        )
    origin = run.gas.grid.low.round() * (np.abs(run.gas.grid.low).max() > _FAR)
    stem = gas_volume.folder_for(run) / f"{1000 * pace:.6g}ms".replace(".", "_")
    if run.gas.fields:
        times = {frame + 1: run.start + frame * pace for frame in range(timing.frames)}
        yield from part(writing_volumes(run.gas, stem, times, origin), 0.3, 0.85)
    lamps = {}
    for time in run.gas.times[:: 1 + len(run.gas.times) // _MOST_KEYS].tolist():
        lamps[first_frame + (time - run.start) / pace] = lamps_at(run.gas, time)
        yield 0.85 + 0.1 * min((time - run.start) / max(run.end - run.start, pace), 1)

    scene = bpy.data.scenes[scene_name]
    root = bpy.data.objects[root_name] if root_name else new_root(scene, run.name)
    if not root_name:
        root.scale = [1 / metres_per_unit()] * 3
    fill(root, scene, run, burnt, origin, timing, stem, lamps)
    others = [obj for obj in scene.objects if _PART not in obj]
    notes = notes_on(run, burnt) + originals.hide(root, others, burnt)
    if not all(is_drawn_in_full(own.scene) for own in burnt):
        notes.append("there are so many plants that each burns as one")
    if origin.any():
        notes.append(f"the solver's point {','.join(f'{own:.0f}' for own in origin)} is at zero")
    for own in burnt:
        if not own.scene.ground.is_flat:
            _add_terrain(root, own.scene.ground, origin)
    timed = {"first_frame": first_frame, "seconds_a_frame": pace, "frames": timing.frames}
    root[RECORD] = json.dumps(run.summary() | timed | {"warnings": notes})
    scene.frame_end = max(_last_frame(own) for own in roots(scene))
    if not root_name:
        peak = min(round((run.peak_time - run.start) / pace), timing.frames - 1)
        scene.frame_set(first_frame + peak)
    return root


def _last_frame(root: Any) -> int:
    record = record_of(root)
    return record["first_frame"] + record["frames"] - 1


def _pace(run: Run, scene: Any, speed: float) -> float:
    """Seconds of the run in a frame. It goes by the whole run, so that it suits a later reload too."""
    lifelike = scene.render.fps_base / scene.render.fps
    speed = speed or max(math.ceil((run.planned_end - run.start) / lifelike / _USUAL_FRAMES), 1)
    return speed * lifelike


def fill(
    root: Any,
    scene: Any,
    run: Run,
    burnt: Sequence[Burnt],
    origin: Floats,
    timing: Timing,
    stem: Path,
    lamps: Mapping[float, Lamps],
) -> None:
    """Put the plants and the gas under `root`, in place of any that it has.

    The solver's point `origin` is at the empty. `stem` begins the paths of the volume's files, and
    `lamps` has the fire's light at some frames.
    """
    collection = root.users_collection[0]
    gas = gas_of(root)
    _remove_parts([obj for obj in parts_of(root) if obj != gas or not run.gas.fields])
    for own in burnt:
        for obj in burning_objects(own, collection, origin, timing, run.start):
            _adopt(root, obj)
        if not is_drawn_in_full(own.scene):
            see_through_cards(scene)
    if run.gas.fields:
        gas = gas or _add(root, gas_volume.new_object(run, root.scale[0]))
        gas_volume.point_at(gas, run, timing, stem)
    for obj in firelight.new_lamps(lamps, origin, root.scale[0]) if lamps else ():
        _add(root, obj)


def _add(root: Any, obj: Any) -> Any:
    root.users_collection[0].objects.link(obj)
    _adopt(root, obj)
    return obj


def _adopt(root: Any, obj: Any) -> None:
    obj.parent = root
    obj[_PART] = True


def _add_terrain(root: Any, terrain: Any, origin: Floats) -> None:
    mesh = Mesh(terrain.vertices - origin, terrain.triangles, np.ones_like(terrain.vertices))
    _add(root, bpy.data.objects.new("Terrain", mesh_data(mesh, "Terrain", None)))


def _remove_parts(objects: Sequence[Any]) -> None:
    holders = [ground.points_of(obj) for obj in objects]
    of_gas = [own for obj in objects if obj.type == "VOLUME" for own in obj.data.materials if own]
    actions = firelight.actions_of(list(objects))
    remove_with_data(objects)
    bpy.data.batch_remove([own for own in (*of_gas, *actions) if not own.users])
    for holder in holders:
        release(holder)


def remove(root: Any) -> None:
    """Take a playback out of the file, and show the shrubs that it hid. Its files stay."""
    originals.show(root)
    collections = list(root.users_collection)
    _remove_parts(parts_of(root))
    bpy.data.objects.remove(root)
    is_ours = (
        own for own in collections if own.name.startswith("FDS ") and not own.is_embedded_data
    )
    bpy.data.batch_remove([own for own in is_ours if not own.all_objects])
