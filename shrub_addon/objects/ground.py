"""A stand's ground cover in Blender: a hidden object with a vertex for each piece.

The stand's modifier reads that object, so the stand's own mesh still has only its plants.
"""

from collections.abc import Callable
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from ...core import Burn, Scene
from ...core.base.arrays import Floats, Ints
from ...core.display.flames import times_at
from ...core.display.ground.cover import ground_cover
from ...core.display.ground.kinds import KINDS, SUBSTANCES
from ...core.display.ground.pieces import NOTHING, Pieces
from ...core.geometry.meshes import Mesh, join
from ..nodes import ground as nodes
from ..nodes.stand import KEY
from ..nodes.trees import find_modifier, get_input, has_input, set_input, shared
from .applied import moved, stored_matrix
from .data_blocks import hidden_holder, mesh_data, read, release, write
from .records import built_text, grown, parse

_TIMES = ("ignition", "burnout")
_BURNS = np.array([kind.substance.left_by_fire is not None for kind in KINDS.values()])
_LEFT_BY_FIRE = np.array([kind.substance.left_by_fire or 1 for kind in KINDS.values()])
_IN_FUEL = 0.01  # m above the soil, at which a piece takes the times of a fire


def modifier_of(obj: Any) -> Any:
    """The modifier that draws the ground cover of a stand or a single plant, if it has one."""
    return find_modifier(obj, KEY) or find_modifier(obj, nodes.PLANT_KEY)


def _input(obj: Any, name: str) -> Any:
    """None for a stand of release 0.1.0, and for any other object."""
    modifier = modifier_of(obj)
    return get_input(modifier, name) if modifier and has_input(modifier, name) else None


def is_shown(obj: Any) -> bool:
    """Whether its ground cover is switched on."""
    return bool(_input(obj, nodes.SHOWN))


def points_of(obj: Any) -> Any:
    """The hidden object with a vertex for each piece, or None if the stand shows none."""
    return _input(obj, nodes.POINTS)


def pieces_of(stand: Scene) -> Pieces:
    """The ground cover of a stand, a single plant or a saved selection."""
    parts = (parse(text).values for text, _ in parse(stand.recipe).placed())
    return ground_cover(stand, [values for values in parts if "gravel" in values])


def show(obj: Any, stand: Scene, is_on: bool) -> None:
    """Switch a stand's ground cover on or off. While it is off, it costs no time and no memory."""
    set_input(modifier_of(obj), nodes.SHOWN, is_on)
    set_pieces(obj, pieces_of(stand) if is_on else NOTHING)
    if stand.lone and (holder := points_of(obj)):
        holder.matrix_world = Matrix(stored_matrix(obj.data).tolist())


def attach_to_plant(obj: Any, plant: Scene) -> None:
    """Give a single plant a modifier for its surface fuel, for as long as it has any."""
    modifier = modifier_of(obj)
    if plant.surface_fuel:
        is_on = modifier is None or is_shown(obj)
        if modifier is None:
            obj.modifiers.new("Shrub Ground", "NODES").node_group = nodes.plant_group()
        show(obj, plant, is_on)
    elif modifier:
        set_pieces(obj, NOTHING)
        obj.modifiers.remove(modifier)


def follow_applied(obj: Any) -> None:
    """Lay a single plant's cover afresh, after a transform was applied to the plant."""
    if points_of(obj):
        show(obj, grown(built_text(obj)), True)


def set_pieces(obj: Any, pieces: Pieces) -> None:
    """Have a stand draw these pieces, in place of any that it had."""
    modifier, old = modifier_of(obj), points_of(obj)
    if len(pieces) and old and _is_own(old):
        _fill(old.data, pieces)
        return
    holders = [None] * len(nodes.HOLDERS)
    if len(pieces):
        holders = [hidden_holder(bpy.data.meshes.new("Ground Cover")), _meshes(), _sketches()]
        _fill(holders[0].data, pieces)
    for name, holder in zip(nodes.HOLDERS, holders, strict=True):
        set_input(modifier, name, holder)
    release(old)


def _is_own(holder: Any) -> bool:
    """Whether just one stand reads it. A duplicate shares it until either changes."""
    return holder.users == 1 and holder.library is None


def _fill(data: Any, pieces: Pieces) -> None:
    data.clear_geometry()
    data.vertices.add(len(pieces))
    write(data, "position", "FLOAT_VECTOR", "POINT", pieces.position)
    write(data, "turn", "FLOAT_VECTOR", "POINT", pieces.euler_angles)
    write(data, "size", "FLOAT_VECTOR", "POINT", pieces.size)
    write(data, "kind", "INT", "POINT", pieces.kind)
    write(data, "mesh", "INT", "POINT", pieces.mesh)
    write(data, "rank", "FLOAT", "POINT", pieces.rank)
    write(data, "sketch_width", "FLOAT", "POINT", pieces.sketch_widths)
    data.update_tag()


def _meshes() -> Any:
    def make() -> Any:
        return _pool(nodes.MESHES, [kind.meshes() for kind in KINDS.values()])

    return shared(bpy.data.objects, "ground meshes 1", make)


def _sketches() -> Any:
    def make() -> Any:
        return _pool(nodes.SKETCHES, [[kind.sketch()] for kind in KINDS.values()])

    return shared(bpy.data.objects, "ground sketches 1", make)


def _pool(name: str, of_kinds: list[list[Mesh]]) -> Any:
    """One hidden object with the meshes of every kind, told apart by `variant`."""
    meshes = [mesh for own in of_kinds for mesh in own]
    data = mesh_data(join(meshes), name, "shade")
    data.shade_flat()
    counts = [len(mesh.triangles) for mesh in meshes]
    write(data, "variant", "INT", "FACE", np.repeat(np.arange(len(meshes)), counts))
    slots = [SUBSTANCES.index(kind.substance) for kind in KINDS.values()]
    of_meshes = np.repeat(slots, [len(own) for own in of_kinds])
    write(data, "material_index", "INT", "FACE", np.repeat(of_meshes, counts))
    for material in nodes.cover_materials():
        data.materials.append(material)
    return hidden_holder(data)


def mark_burnt(obj: Any, burn: Burn, to_site: Floats) -> None:
    """Store when each piece burns. `to_site` is the 4x4 matrix from the stand to the fire's metres."""
    if burn.plan is not None:  # a fire that passes from twig to twig has no cells
        mark_times(obj, lambda places, _: times_at(burn, places), to_site)


def mark_times(
    obj: Any, times_of: Callable[[Floats, Ints], tuple[Floats, Floats]], to_site: Floats
) -> None:
    """Store the ignition and burnout that `times_of` gives for the pieces' places and kinds."""
    holder = points_of(obj)
    if holder is None:
        return
    if not _is_own(holder):
        holder = hidden_holder(holder.data.copy())
        set_input(modifier_of(obj), nodes.POINTS, holder)
    data: Any = holder.data
    kind = read(data, "kind")
    places = moved(to_site, read(data, "position").astype(float)) + np.array([0, 0, _IN_FUEL])
    for name, times in zip(_TIMES, times_of(places, kind), strict=True):
        write(data, name, "FLOAT", "POINT", times * _BURNS[kind])
    write(data, "left_by_fire", "FLOAT", "POINT", _LEFT_BY_FIRE[kind])
    data.update_tag()


def unmark(obj: Any) -> None:
    """Take a fire's times off a stand's ground cover."""
    if (holder := points_of(obj)) and _is_own(holder):
        for name in set(_TIMES) & set(holder.data.attributes.keys()):
            holder.data.attributes.remove(holder.data.attributes[name])
