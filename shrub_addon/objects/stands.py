"""A stand in Blender: a vertex for each plant, on which a node group instances the variants.

The variants are objects in hidden collections, so that Make Instances Real and the exporters see one
object for each plant. One collection has assets, and one the full plants for near the camera. Stands
of the same variants share both.
"""

import hashlib
from collections.abc import Callable
from typing import Any

import bpy
import numpy as np

from ...core import Scene
from ...core.base.arrays import Floats, Ints
from ...core.display.assets.making import MAX_TRIANGLES, USUAL_TRIANGLES, assets_of
from ...core.display.twig_parts import Detail
from ...core.recipes.interface import AnyRecipe
from ..nodes import stand as nodes
from ..nodes import surface
from ..nodes.trees import asset_key, find_modifier, get_input, has_input, renew, set_input, shared
from . import ground
from .asset_meshes import asset_object, material_of, recorded_mesh
from .data_blocks import release, remove_with_data, write
from .records import parse
from .surfaces import hidden_shrub
from .units import metres_per_unit

KEY = nodes.KEY
ROW = "plant_number"  # the attribute with each vertex's row in the stand's scene
_USUAL_NEAR = 6.0  # m from the camera, within which plants have full detail
_OLD_POOLS = ("Viewport Plants", "Render Plants")  # the inputs of release 0.1.0


def triangles_of(recipe: AnyRecipe) -> int:
    """The budget of each variant."""
    return recipe.values.get("triangles", USUAL_TRIANGLES)


def fill_points(data: Any, variant: Ints, transforms: Floats) -> None:
    """Put a vertex in the mesh for each 4x4 matrix, in place of all that it had."""
    data.clear_geometry()
    data.vertices.add(len(variant))
    write(data, "position", "FLOAT_VECTOR", "POINT", transforms[:, :3, 3])
    write(data, "plant_variant", "INT", "POINT", variant)
    for axis, column in zip("xyz", transforms[:, :3, :3].transpose(2, 0, 1), strict=True):
        write(data, f"{axis}_axis", "FLOAT_VECTOR", "POINT", column)


def fill_stand(data: Any, stand: Scene) -> None:
    """A vertex for each plant, and then one for each of the artist's own objects."""
    guests, none = stand.guests, np.zeros(len(stand.guests))
    variant = np.append(stand.variant, none - 1).astype(np.intp)
    fill_points(data, variant, np.concatenate([stand.transforms, guests.transforms]))
    write(data, ROW, "INT", "POINT", np.arange(len(variant)))
    write(data, "dry_mass", "FLOAT", "POINT", stand.masses, none)
    write(data, "crown_diameter", "FLOAT", "POINT", stand.diameters, none)
    write(data, "height", "FLOAT", "POINT", stand.heights, none)
    write(data, ".select_vert", "BOOLEAN", "POINT", np.zeros(len(variant)))
    if len(guests):
        number = np.unique(guests.name, return_inverse=True)[1]
        write(data, nodes.GUEST, "INT", "POINT", np.full(len(stand), -1), number)


def _hidden_collection(name: str, objects: list[Any]) -> Any:
    """It is in no scene, until appending its stand puts it in one. Nodes take its objects by name."""
    collection = bpy.data.collections.new(name)
    collection.hide_viewport = collection.hide_render = True
    for obj in objects:
        collection.objects.link(obj)
    return collection


def _pool(stand: Scene, kind: str, make: Callable[[list[str]], list[Any]]) -> Any:
    """The shared collection of one kind of the stand's variants. `make` is given their names."""
    digest = hashlib.sha256("".join(plant.recipe for plant in stand.variants).encode()).hexdigest()
    species = (plant.traits.species.title() for plant in stand.variants)
    names = [f"Plant {number:03d} {own}" for number, own in enumerate(species, start=1)]
    key = f"pool 2 {digest} {kind}"
    return shared(
        bpy.data.collections, key, lambda: _hidden_collection("Stand Variants", make(names))
    )


def _assets(stand: Scene, triangles: int) -> Any:
    budget = min(triangles, MAX_TRIANGLES // len(stand.variants))

    def make(names: list[str]) -> list[Any]:
        assets = assets_of(stand.variants, budget, is_distant=budget <= USUAL_TRIANGLES)
        surfaces = dict.fromkeys(part.surface for asset in assets for part in asset.parts)
        materials = {own: material_of(own, is_varied=own.is_foliage) for own in surfaces}
        return [
            asset_object(recorded_mesh(asset, plant, budget, np.eye(4), materials), name)
            for asset, plant, name in zip(assets, stand.variants, names, strict=True)
        ]

    return _pool(stand, str(budget), make)


def _full_plants(stand: Scene) -> Any:
    def make(names: list[str]) -> list[Any]:
        named = zip(stand.variants, names, strict=True)
        # Only renders draw them, so the viewport need neither twigs for them nor their surface.
        objects = [hidden_shrub(plant, f"Full {name}", [Detail.FINE]) for plant, name in named]
        for obj in objects:
            find_modifier(obj, surface.KEY).show_viewport = False
        return objects

    return _pool(stand, "full", make)


def pool_objects(obj: Any, pool: str) -> list[Any]:
    """The objects in one of a stand's collections. A stand of release 0.1.0 has none."""
    modifier = find_modifier(obj, KEY)
    collection = modifier and has_input(modifier, pool) and get_input(modifier, pool)
    return list(collection.objects) if collection else []


def _guest_key(name: str) -> str:
    """The name of the stand's property that points at a guest. Those must be short."""
    return f"shrubwright_guest_{hashlib.sha256(name.encode()).hexdigest()[:12]}"


def guest_source(obj: Any, name: str) -> Any:
    """The object that a stand's recipe calls `name`, even if it was renamed since; or None."""
    return obj.get(_guest_key(name)) or bpy.data.objects.get(name)


def guest_matrix(source: Any) -> Any:
    """The turn and the scale that a guest's copies start from, in metres."""
    return (source.matrix_world.to_3x3() * metres_per_unit()).to_4x4()


def _own_objects(obj: Any, stand: Scene) -> Any:
    """A collection with a linked duplicate of each guest. One that is missing is an empty."""
    in_mix = {_guest_key(guest.name) for guest in parse(stand.recipe).guests}
    sources = {name: guest_source(obj, name) for name in np.unique(stand.guests.name).tolist()}
    for key in {key for key in obj.keys() if key.startswith("shrubwright_guest_")} - in_mix:  # noqa: SIM118
        del obj[key]
    copies = []
    for number, (name, source) in enumerate(sources.items(), start=1):
        copy = source.copy() if source else bpy.data.objects.new(name, None)
        if source:
            copy.parent, copy.hide_viewport, copy.hide_render = None, False, False
            copy.animation_data_clear()
            copy.constraints.clear()
            copy.matrix_world = guest_matrix(source)
            obj[_guest_key(name)] = source
        copy.name = f"Own {number:02d} {name}"
        copies.append(copy)
    return _hidden_collection("Stand Objects", copies) if copies else None


def put_pools_away(obj: Any, scene: Any) -> None:
    """Appending a stand puts its hidden collections in the scene. Take them out again."""
    modifier = find_modifier(obj, KEY)
    pools = [
        get_input(modifier, name) for name in nodes.POOLS if modifier and has_input(modifier, name)
    ]
    for parent in (scene.collection, *scene.collection.children_recursive):
        for child in [own for own in parent.children if own in pools and parent.library is None]:
            parent.children.unlink(child)


def _set_pool(modifier: Any, name: str, new: Any) -> None:
    """Change a collection, and drop the old one if no other stand shows it."""
    old = get_input(modifier, name)
    if old == new:
        return
    set_input(modifier, name, new)
    if old and old.library is None and not bpy.data.user_map(subset=[old])[old]:
        objects = list(old.objects)
        bpy.data.collections.remove(old)
        remove_with_data([own for own in objects if not own.users])


def attach_plants(obj: Any, stand: Scene, triangles: int) -> None:
    """Give a stand's object its modifier and its variants."""
    modifier = find_modifier(obj, KEY)
    has_cover = modifier is None or ground.is_shown(obj)  # a stand of release 0.1.0 stays bare
    if modifier is None or asset_key(modifier.node_group) != KEY:
        if modifier is None:
            modifier = obj.modifiers.new("Stand", "NODES")
            modifier.node_group = nodes.stand_group()
        old = [get_input(modifier, name) for name in _OLD_POOLS if has_input(modifier, name)]
        for name in _OLD_POOLS[: len(old)]:
            set_input(modifier, name, None)
        renew(modifier, nodes.stand_group(), nodes.SHARE)
        for holder in set(old):
            release(holder)
        set_input(modifier, nodes.NEAR, _USUAL_NEAR / metres_per_unit())
    _set_pool(modifier, nodes.ASSETS, _assets(stand, triangles))
    _set_pool(modifier, nodes.OWN_OBJECTS, _own_objects(obj, stand))
    set_full_detail(obj, stand, get_input(modifier, nodes.NEAR))
    ground.show(obj, stand, has_cover)


def set_full_detail(obj: Any, stand: Scene, within: float) -> None:
    """Render the plants so near the camera in full. At zero the full plants leave the file."""
    modifier = find_modifier(obj, KEY)
    set_input(modifier, nodes.NEAR, within)
    _set_pool(modifier, nodes.FULL_PLANTS, _full_plants(stand) if within > 0 else None)
