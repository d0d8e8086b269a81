"""Moving arrays into Blender data, in bulk."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...core.display.twigs import Detail, twigs
from ...core.geometry.meshes import Mesh, join
from ..nodes.trees import asset_key, shared

Columns = dict[
    str, tuple[str, str, list[Any]]
]  # by name: type, domain, and parts to lay end to end
_OF_ASSETS = ("plain", "texture")  # how the keys of their materials and images begin
_HELPER = "shrubwright_helper"
_LAYOUT = {
    "FLOAT": ("value", np.float32, 1),
    "INT": ("value", np.int32, 1),
    "BOOLEAN": ("value", np.bool_, 1),
    "FLOAT2": ("vector", np.float32, 2),
    "FLOAT_VECTOR": ("vector", np.float32, 3),
    "FLOAT_COLOR": ("color", np.float32, 4),
    "BYTE_COLOR": ("color", np.float32, 4),
    "FLOAT4X4": ("value", np.float32, 16),  # column by column
}


def write(data: Any, name: str, kind: str, domain: str, *parts: ArrayLike) -> None:
    """Set an attribute to `parts`, laid end to end."""
    field, dtype, _ = _LAYOUT[kind]
    values = (
        np.concatenate(parts, dtype=dtype, casting="unsafe")
        if parts[1:]
        else np.asarray(parts[0], dtype)
    )
    attribute = data.attributes.get(name) or data.attributes.new(name, kind, domain)
    attribute.data.foreach_set(field, values.ravel())


def read(data: Any, name: str) -> NDArray[Any]:
    """The values of an attribute, with a row for each element if they are vectors."""
    attribute = data.attributes[name]
    field, dtype, width = _LAYOUT[attribute.data_type]
    values = np.empty(width * len(attribute.data), dtype=dtype)
    attribute.data.foreach_get(field, values)
    return values.reshape(-1, width) if width > 1 else values


def extend_columns(columns: Columns, more: Columns) -> None:
    """Add the attributes of more curves after those that `columns` has."""
    for name, (kind, domain, parts) in more.items():
        columns.setdefault(name, (kind, domain, []))[2].extend(parts)


def curves_data(name: str, sizes: list[int], columns: Columns) -> bpy.types.Curves:
    """New curves with so many points each, and these attributes."""
    data = bpy.data.hair_curves.new(name)
    fill_curves(data, sizes, columns)
    return data


def can_refill(data: Any) -> bool:
    """Whether the data is one object's own curves, and Blender can empty them, as it can from 4.3."""
    return hasattr(data, "remove_curves") and data.users == 1 and data.library is None


def fill_curves(data: Any, sizes: list[int], columns: Columns) -> None:
    """Put these curves in the data, in place of any that it has and of all their attributes."""
    if len(data.curves):
        data.remove_curves()
        for name in set(data.attributes.keys()) - columns.keys():
            if not data.attributes[name].is_required:
                data.attributes.remove(data.attributes[name])
    data.add_curves(sizes)
    for attribute, (kind, domain, parts) in columns.items():
        write(data, attribute, kind, domain, *parts)


def hidden_holder(data: Any) -> bpy.types.Object:
    """An object for a modifier to read. It is in no scene, until appending its user puts it in one."""
    return as_helper(bpy.data.objects.new(data.name, data))


def as_helper(obj: Any) -> bpy.types.Object:
    """Hide an object, and mark it as one that belongs in no scene."""
    obj.hide_viewport = obj.hide_render = True
    obj[_HELPER] = True
    return obj


def is_helper(obj: Any) -> bool:
    """Whether only a modifier should read the object. Release 0.1.0 marked just those that it shared."""
    return _HELPER in obj or bool(asset_key(obj))


def release(holder: Any) -> None:
    """Remove such an object, if nothing reads it any more."""
    if holder and holder.library is None and not bpy.data.user_map(subset=[holder])[holder]:
        bpy.data.batch_remove([holder, holder.data])


def remove_with_data(objects: Sequence[Any]) -> None:
    """Remove objects, with their data and the plain materials and images that nothing else uses."""
    data = {obj.data for obj in objects if obj.data}
    bpy.data.batch_remove(list(objects))
    bpy.data.batch_remove([own for own in data if not own.users])
    for blocks in (bpy.data.materials, bpy.data.images):
        unused = [own for own in blocks if not own.users and own.library is None]
        bpy.data.batch_remove([own for own in unused if asset_key(own).startswith(_OF_ASSETS)])


def mesh_data(mesh: Mesh, name: str, colour_name: str | None) -> bpy.types.Mesh:
    data = bpy.data.meshes.new(name)
    data.vertices.add(len(mesh.vertices))
    data.loops.add(mesh.triangles.size)
    data.polygons.add(len(mesh.triangles))
    write(data, "position", "FLOAT_VECTOR", "POINT", mesh.vertices)
    starts: Any = np.arange(0, mesh.triangles.size, 3, dtype=np.int32)
    write(data, ".corner_vert", "INT", "CORNER", mesh.triangles)  # many times faster than `loops`
    data.polygons.foreach_set("loop_start", starts)
    data.update(calc_edges=True)
    if colour_name:
        opaque = np.ones((len(mesh.colours), 4), np.float32)
        opaque[:, :3] = mesh.colours
        write(data, colour_name, "FLOAT_COLOR", "POINT", opaque)
    return data


def twig_key(name: str, detail: Detail) -> str:
    """The key by which the hidden object of a set of twigs is found again."""
    return f"twigs 2 {name} {detail.name}"


def is_of_one_tree(holder: Any) -> bool:
    """Whether a hidden object holds shoots that were made to a tree's sizes, which few others share."""
    return asset_key(holder).startswith("twigs") and ":" in asset_key(holder)


def twig_object(name: str, detail: Detail) -> bpy.types.Object:
    """One object that holds every twig of a set, told apart by `variant`. It is in no scene."""

    def make() -> bpy.types.Object:
        parts = twigs(name, detail)
        title = f"{name.partition(':')[0].title()} Twigs ({detail.name.lower()})"
        data = mesh_data(join(parts), title, "shade")
        counts = [len(part.triangles) for part in parts]
        write(data, "variant", "INT", "FACE", np.repeat(np.arange(len(parts)), counts))
        return hidden_holder(data)

    return shared(bpy.data.objects, twig_key(name, detail), make)
