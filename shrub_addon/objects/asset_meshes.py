"""An asset as Blender data: its mesh, its plain materials and their images."""

import contextlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...core import Plant, ShrubError, report
from ...core.base.arrays import Floats
from ...core.base.files import replacing, safe_name
from ...core.display.assets.parts import Asset, Surface, Texture
from ...core.geometry.meshes import Mesh, join
from ..nodes.materials import as_made, burning_copy, material, was_edited
from ..nodes.plain_materials import UV_MAP, WIND_MAP, principled, vary_by_plant
from ..nodes.trees import ASSET_KEY, Tree, asset_key, shared
from . import applied, records
from .data_blocks import mesh_data, write
from .user_folders import user_folder

_UNBURNT = "shrubwright_unburnt"
_CLEAR_LAYERS = 64  # of cards that a ray may pass through; Cycles paints it black after that


def image_of(texture: Texture, is_data: bool) -> bpy.types.Image:
    """The texture as a packed image."""

    def make() -> bpy.types.Image:
        image: Any = bpy.data.images.new(texture.title, 1, 1, alpha=texture.has_alpha)
        name = f"{safe_name(texture.title)}_{texture.digest}.png".replace(" ", "_")
        image.filepath_raw = f"//textures/{name}"
        image.pack(data=texture.png, data_len=len(texture.png))
        image.source = "FILE"
        if is_data:
            image.colorspace_settings.name = "Non-Color"
        return image

    return shared(bpy.data.images, f"texture 1 {texture.digest}", make)


def write_image_files(obj: Any) -> None:
    """Give an asset's images files in the user's folder, since Blender's FBX exporter only names them."""
    trees = (own.node_tree for own in obj.data.materials if own and own.node_tree)
    images: set[Any] = {getattr(node, "image", None) for tree in trees for node in tree.nodes}
    for image in images:
        is_ours = image and asset_key(image) and image.packed_file and image.library is None
        if not is_ours or Path(bpy.path.abspath(image.filepath)).is_file():
            continue
        with contextlib.suppress(OSError, ShrubError):  # a render farm's home may be read-only
            name = f"{safe_name(image.name)}_{asset_key(image).split()[-1]}".replace(" ", "_")
            with replacing(path := user_folder("textures") / f"{name}.png") as scratch:
                scratch.write_bytes(image.packed_file.data)
            image.filepath_raw = str(path)


def material_of(surface: Surface, is_varied: bool = False) -> bpy.types.Material:
    """The plain material of a surface, which assets that look alike share.

    One that `is_varied` renders each copy in a tint of its own, for the plants of a stand.
    """

    def make() -> bpy.types.Material:
        images = [image_of(own, own is surface.normal_map) for own in surface.textures]
        made = material(
            surface.name, surface.colour, lambda tree: principled(tree, surface, images).outputs[0]
        )
        if is_varied:
            vary_by_plant(Tree(made.node_tree), surface, images)
        return as_made(made)

    made = shared(bpy.data.materials, key := f"plain 1 {is_varied} {surface.key}", make)
    if was_edited(made):  # for other assets, and not for this one
        made[ASSET_KEY] = "plain 1 edited"
        return shared(bpy.data.materials, key, make)
    return made


def asset_mesh(asset: Asset, name: str, own: Mapping[Surface, Any] | None = None) -> Any:
    """New mesh data with a material for each part, `UVMap`, and the weights of the wind as `Wind`.

    `own` has the material for any surface that is not to get the plain one.
    """
    parts = asset.parts
    whole = join([Mesh(part.vertices, part.triangles, part.tint) for part in parts])
    data = mesh_data(whole, name, None)
    corners = whole.triangles.ravel()
    write(data, UV_MAP, "FLOAT2", "CORNER", np.concatenate([part.uv for part in parts])[corners])
    write(
        data, WIND_MAP, "FLOAT2", "CORNER", np.concatenate([part.wind for part in parts])[corners]
    )
    data.uv_layers.active = data.uv_layers[UV_MAP]
    data.uv_layers[UV_MAP].active_render = True
    counts = [len(part.triangles) for part in parts]
    write(data, "material_index", "INT", "FACE", np.repeat(np.arange(len(parts)), counts))
    is_foliage = [part.surface.is_foliage for part in parts]
    write(data, "leafy", "BOOLEAN", "FACE", np.repeat(is_foliage, counts))
    for part in parts:
        data.materials.append((own or {}).get(part.surface) or material_of(part.surface))
    return data


def recorded_mesh(
    asset: Asset,
    plant: Plant,
    budget: int,
    matrix: Floats,
    own: Mapping[Surface, Any] | None = None,
) -> Any:
    """An asset's mesh with the plant's recipe and fuel, and with `matrix` applied to it."""
    data = asset_mesh(asset, asset.name, own)
    if np.linalg.det(matrix) < 0:
        data.flip_normals()
    data[records.BUDGET] = budget
    data[records.FOLIAGE_TYPE] = plant.traits.foliage_type
    records.record(data, plant.recipe, report(records.parse(plant.recipe), plant, brief=True))
    applied.track(data, matrix)
    return data


def asset_object(data: Any, name: str) -> Any:
    """A new object, in no scene, of such a mesh."""
    obj = bpy.data.objects.new(name, data)
    data.name, obj[records.RECIPE] = name, data[records.RECIPE]
    applied.remember_basis(obj)
    return obj


def set_burning(data: Any, is_burning: bool) -> None:
    """Give an asset's mesh materials that show a fire, or give it back its plain ones."""
    for number, own in enumerate(data.materials):
        if own and is_burning and _UNBURNT not in own:
            made = next((other for other in bpy.data.materials if other.get(_UNBURNT) == own), None)
            if made is None and own.node_tree:
                made = burning_copy(own)
                made[_UNBURNT] = own
                made.pop(ASSET_KEY, None)
            data.materials[number] = made or own
        elif own and not is_burning and _UNBURNT in own:
            data.materials[number] = own[_UNBURNT]
            if not own.users:
                bpy.data.materials.remove(own)


def unburnt(made: Any) -> Any:
    """The material itself, or the one that it is a burning copy of."""
    return made.get(_UNBURNT) or made


def see_through_cards(scene: Any) -> None:
    """Let Cycles follow a ray through a whole crown of cards."""
    cycles = getattr(scene, "cycles", None)
    if cycles and cycles.transparent_max_bounces < _CLEAR_LAYERS:
        cycles.transparent_max_bounces = _CLEAR_LAYERS
