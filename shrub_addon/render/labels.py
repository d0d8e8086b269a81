"""One render that finds the surface at the centre of each pixel, and what that surface is."""

import tempfile
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

from ...core import Scene, ShrubError
from ...core.base.arrays import Floats, Ints
from ...core.display.assets import bark
from ...core.display.assets.card_classes import painted_wood
from ...core.fuel.classes import COUNTED, IS_DEAD
from ...core.fuel.table import fuel_table
from ..objects.units import metres_per_unit
from .exr import Channel, read_plain_exr
from .label_materials import DETAIL, WHO, Role, relabel_materials
from .label_objects import COPY, COVER, FIRST_INDEX, mark_objects
from .label_scene import label_scene
from .pass_files import PixelClass
from .picture_files import shoot
from .pinhole import Pinhole, check_camera, pinhole_of
from .staging import Stage

# The columns of the fuel table that each class of a plant's pixels stands for.
FUEL_COLUMNS = {
    PixelClass.FOLIAGE: COUNTED["foliage"],
    PixelClass.LIVE_WOOD: ~COUNTED["foliage"] & ~IS_DEAD,
    PixelClass.DEAD_WOOD: IS_DEAD,
}
_NO_HIT = 1e9  # Cycles gives a ray that hits nothing a depth beyond this
_AT_ONCE = 1_000_000  # pixels that are worked on together, which bounds the memory


@dataclass(frozen=True, eq=False)
class Labels:
    """The arrays have the picture's rows, from the top down. All are 0 where a pixel shows nothing."""

    depth: Channel  # m along the camera's axis
    normal: NDArray[np.float32]  # (height, width, 3) unit vectors in the world, towards the camera
    classes: NDArray[np.uint8]  # of PixelClass
    plant: NDArray[np.int32]  # 1 for the first plant of the fuel table
    camera: Pinhole
    plants_to_world: Floats  # 4x4, from the metres of the plants' exports to those of the world


def labels_of(stage: Stage) -> Labels:
    """The labels of the stage's frame. The stage is left as it was."""
    check_camera(stage.scene.camera)
    with bpy.context.temp_override(scene=stage.scene):
        metres = metres_per_unit()
    with ExitStack() as undo:
        scene = label_scene(stage.scene, undo)
        mark_objects(stage, undo)
        relabel_materials(stage.scene.render.engine == "CYCLES", undo)
        camera, plants_to_world = _shoot(scene, stage.plants, metres)
        channels = _rendered_channels(scene)

    def some(name: str, parts: str, pixels: tuple[Ints, Ints]) -> Floats:
        return np.column_stack([channels[f"{name}.{part}"][pixels] for part in parts])

    depth = channels["Depth.Z"]
    is_hit = (channels["Combined.A"] > 0.5) & (depth < _NO_HIT)
    index = channels["IndexOB.X" if "IndexOB.X" in channels else "Object Index.X"]
    normal = np.zeros((*depth.shape, 3), np.float32)
    classes = np.zeros(depth.shape, np.uint8)
    plant = np.zeros(depth.shape, np.int32)
    hits = np.flatnonzero(is_hit)
    for first in range(0, len(hits), _AT_ONCE):
        pixels = np.divmod(hits[first : first + _AT_ONCE], depth.shape[1])
        normal[pixels] = _facing(some("Normal", "XYZ", pixels), camera.rays(*pixels))
        who = np.rint(some(WHO, "RGB", pixels)).astype(np.intp)
        detail = some(DETAIL, "RGB", pixels)
        classes[pixels], plant[pixels] = _classes(who, detail, index[pixels], stage.grown)
    depth = np.where(is_hit, depth * np.float32(metres), np.float32(0))
    return Labels(depth, normal, classes, plant, camera, plants_to_world)


def _shoot(scene: Any, plants: Any, metres: float) -> tuple[Pinhole, Floats]:
    """Render the scene. Returns its camera and the plants' matrix, as that render found them.

    Only then are parents, constraints, keys and cameras on markers sure to have had their effect.
    """
    found: list[tuple[Pinhole, Floats] | ShrubError] = []

    def note(_: Any, depsgraph: Any) -> None:
        if depsgraph.mode != "RENDER" or depsgraph.scene != scene:
            return
        evaluated = depsgraph.scene_eval
        matrix = np.array(plants.evaluated_get(depsgraph).matrix_world, dtype=float)
        matrix[:3] *= metres
        try:
            camera = scene.camera.evaluated_get(depsgraph)
            found.append((pinhole_of(camera, evaluated.render, metres), matrix))
        except ShrubError as error:  # Blender would only print it
            found.append(error)

    handlers: Any = bpy.app.handlers.frame_change_post
    handlers.append(note)
    try:
        shoot(scene)
    finally:
        handlers.remove(note)
    if not found:
        raise RuntimeError("the render of the passes did not start")
    if isinstance(found[-1], ShrubError):
        raise found[-1]
    return found[-1]


def _rendered_channels(scene: Any) -> dict[str, Channel]:
    """The channels of the last render, by such names as `Depth.Z`. Only a file gives Python those."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "labels.exr")
        try:
            bpy.data.images["Render Result"].save_render(str(path), scene=scene)
            channels = read_plain_exr(path)
        except (OSError, RuntimeError, ValueError) as error:
            raise ShrubError(
                f"the passes could not go through a file in {path.parent.parent}: "
                f"{str(error).strip()}; make room there, or set TMPDIR to another folder"
            ) from None
    return {name.partition(".")[2]: values for name, values in channels.items()}


def _facing(normals: Floats, rays: Floats) -> Floats:
    """Unit normals that face against their rays.

    At the rim of a smooth surface a blended normal may lean away a little, and is mirrored back.
    """
    length = np.linalg.norm(normals, axis=1, keepdims=True)
    normals = np.where(length > 1e-6, normals / np.maximum(length, 1e-6), -rays)
    away = (normals * rays).sum(axis=1, keepdims=True).clip(min=0)
    return normals - 2 * away * rays


def _classes(who: Ints, detail: Floats, index: Floats, grown: Scene) -> tuple[Ints, Ints]:
    """The class and the plant's number of pixels, from what their materials and their objects told."""
    role, owner, variant = who.T
    of_object = np.rint(index).astype(np.intp) - FIRST_INDEX
    classes = np.where(of_object > 0, of_object, PixelClass.OTHER)

    is_cover = (owner == COVER) | (owner >= COPY)
    classes[is_cover & (role == Role.SURFACE_FUEL)] = PixelClass.SURFACE_FUEL
    classes[is_cover & (role == Role.STONE)] = PixelClass.GROUND

    is_plant = (owner >= COPY) & np.isin(role, (Role.LEAVES, Role.BARK, Role.ASSET_BARK, Role.CARD))
    classes[is_plant] = _parts(role[is_plant], variant[is_plant], detail[is_plant], grown)
    return classes, np.where(is_plant, owner - COPY, 0)


def _parts(role: Ints, variant: Ints, detail: Floats, grown: Scene) -> Ints:
    """Whether each pixel of a plant is foliage, live wood or dead wood."""
    bark_column = np.searchsorted(bark.COLUMN_EDGES[1:], detail[:, 0])
    is_dead = np.where(role == Role.BARK, detail[:, 0] > 0.5, bark_column == bark.DEAD)
    parts = np.where(is_dead, PixelClass.DEAD_WOOD, PixelClass.LIVE_WOOD)
    parts[role == Role.LEAVES] = PixelClass.FOLIAGE

    masses = fuel_table(grown).dry_mass
    for number in np.unique(variant[role == Role.CARD]).tolist():
        own = np.flatnonzero((role == Role.CARD) & (variant == number))
        mass = masses[grown.variant == number].sum(axis=0)
        # A texel of mixed colours is of the first class that the plant has: foliage, if it has any.
        present = [part for part, columns in FUEL_COLUMNS.items() if mass[columns].any()]
        parts[own] = next(iter(present), PixelClass.FOLIAGE)
        woods = painted_wood(detail[own], grown.variants[number].traits.foliage_type)
        for part, is_part in zip((PixelClass.LIVE_WOOD, PixelClass.DEAD_WOOD), woods, strict=True):
            if part in present:
                parts[own[is_part]] = part
    return parts
