"""Reading an artist's meshes and materials as the parts and surfaces that exports are made of."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from ...core.base.arrays import Floats
from ...core.display.assets.parts import Part, Surface, Texture, mean_colour, to_linear, to_srgb
from ..nodes.plain_materials import WIND_MAP
from ..nodes.trees import GeometryTree
from .applied import moved
from .asset_meshes import unburnt
from .data_blocks import read

_GREY = Surface("Grey", (0.8, 0.8, 0.8))  # as Blender draws a face without a material
_LARGEST_SIDE = 2048  # pixels of an image, beyond which only every second or later one is read


def _upstream(socket: Any) -> Iterator[Any]:
    """The nodes that feed a socket, the nearest first."""
    waiting, seen = [socket], set()
    while waiting:
        for link in waiting.pop(0).links:
            if (node := link.from_node).name not in seen:
                seen.add(node.name)
                waiting += node.inputs
                yield node


def _shader(material: Any) -> Any:
    """The node that gives a material its colour, if it has one."""
    tree = material.node_tree
    uses_nodes = tree and (bpy.app.version >= (5, 0) or material.use_nodes)
    outputs = [own for own in tree.nodes if own.type == "OUTPUT_MATERIAL"] if uses_nodes else []
    output = next((own for own in outputs if own.is_active_output), None)
    nodes = list(_upstream(output.inputs[0])) if output else []
    kinds = ("BSDF_PRINCIPLED", "BSDF_DIFFUSE", "EMISSION")
    return next((node for kind in kinds for node in nodes if node.type == kind), None)


def _image(socket: Any) -> Any:
    """The nearest image that feeds a socket, if it could be loaded."""
    images = (node.image for node in _upstream(socket) if node.type == "TEX_IMAGE" and node.image)
    return next((image for image in images if image.size[0]), None)


def _pixels(image: Any, is_colour: bool) -> np.ndarray:
    """(height, width, 4) bytes, from the bottom row up."""
    width, height = image.size
    values = np.empty(len(image.pixels), np.float32)
    image.pixels.foreach_get(values)
    step = -(-max(width, height) // _LARGEST_SIDE)
    values = values.reshape(height, width, -1)[::step, ::step]
    if values.shape[2] < 4:
        values = np.dstack([values[..., np.arange(3) % values.shape[2]], np.ones(values.shape[:2])])
    pixels = np.rint(255 * values.clip(0, 1)).astype(np.uint8)
    if image.is_float and is_colour:  # which Blender holds as linear light
        pixels[..., :3] = to_srgb(values[..., :3])
    return pixels


def _plain_colour(socket: Any) -> Floats:
    """A socket's own colour, or else the mean of those in the nodes that feed it."""
    colours = []
    for node in _upstream(socket):
        if node.type == "VALTORGB":
            colours += [stop.color[:3] for stop in node.color_ramp.elements]
        sockets = node.outputs if node.type == "RGB" else node.inputs
        plain = (own for own in sockets if own.type == "RGBA" and own.enabled)
        colours += [own.default_value[:3] for own in plain if own.is_output or not own.is_linked]
    return np.array(colours or [socket.default_value[:3]])


def _colour_attribute(material: Any) -> str | None:
    """The name of the attribute that colours a material, which is empty for the active one; or None."""
    shader = material and _shader(material)
    for node in _upstream(shader.inputs[0]) if shader else ():
        if node.type in ("VERTEX_COLOR", "ATTRIBUTE"):
            return node.layer_name if node.type == "VERTEX_COLOR" else node.attribute_name
    return None


def surface_of(material: Any) -> Surface:
    """A material's base colour or image, with its alpha, normal map and roughness."""
    if material is None:
        return _GREY
    material = unburnt(material)
    if (shader := _shader(material)) is None:
        return Surface(material.name, mean_colour(np.array([material.diffuse_color[:3]])))
    inputs = shader.inputs
    surface = Surface(material.name, mean_colour(_plain_colour(inputs[0])))
    if shader.type == "BSDF_PRINCIPLED":
        surface = replace(surface, roughness=inputs["Roughness"].default_value)
    if image := _image(inputs[0]):
        pixels = _pixels(image, is_colour=True)
        mask = "Alpha" in inputs and _image(inputs["Alpha"])
        if mask and mask != image:
            pixels[..., 3] = _alpha(_pixels(mask, is_colour=False), pixels.shape)
        shown = pixels[pixels[..., 3] >= (pixels[..., 3].max() // 2 if mask else 0)]
        texture = Texture(image.name, pixels if mask else pixels[..., :3])
        surface = replace(surface, colour=mean_colour(to_linear(shown[:, :3])), texture=texture)
    nodes = _upstream(inputs["Normal"]) if "Normal" in inputs else ()
    mapped = next((node for node in nodes if node.type == "NORMAL_MAP"), None)
    if image := mapped and _image(mapped.inputs["Color"]):
        pixels = _pixels(image, is_colour=False)[..., :3]
        surface = replace(surface, normal_map=Texture(image.name, pixels))
    return surface


def _alpha(mask: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """A mask's alpha, or its grey if it has none, at the size of another image."""
    rows, columns = (np.arange(shape[axis]) * mask.shape[axis] // shape[axis] for axis in (0, 1))
    return mask[rows][:, columns, 3 if mask[..., 3].min() < 255 else 0]


def is_plain(material: Any) -> bool:
    """Whether `surface_of` loses nothing of a material's colour."""
    if (shader := _shader(unburnt(material))) is None:
        return material.node_tree is None or not any(material.node_tree.links)
    simple = ("TEX_IMAGE", "RGB", "UVMAP", "TEX_COORD", "REROUTE")
    nodes = list(_upstream(shader.inputs[0]))
    has_images = all(
        node.image and node.image.size[0] for node in nodes if node.type == "TEX_IMAGE"
    )
    return has_images and all(node.type in simple for node in nodes)


@contextmanager
def realised(obj: Any) -> Iterator[Any]:
    """The mesh of all that an object shows, with its modifiers and instances, for as long as this lasts."""
    blank, g = bpy.data.meshes.new("Shrub"), GeometryTree("Shrub")
    holder: Any = bpy.data.objects.new("Shrub", blank)
    try:
        whole = g.out("GeometryNodeRealizeInstances", {0: g.geometry_of(obj)})
        holder.modifiers.new("Realise", "NODES").node_group = g.finish(whole)
        context: Any = bpy.context
        context.scene.collection.objects.link(holder)
        yield holder.evaluated_get(context.evaluated_depsgraph_get()).data
    finally:
        bpy.data.batch_remove([holder, blank, g.tree])


def _of_corners(mesh: Any, name: str, width: int, otherwise: float) -> Floats:
    """The first columns of an attribute, at each corner."""
    attribute = mesh.attributes.get(name)
    kinds = ("FLOAT2", "FLOAT_VECTOR", "FLOAT_COLOR", "BYTE_COLOR")
    if (
        not attribute
        or attribute.domain not in ("POINT", "CORNER")
        or attribute.data_type not in kinds
    ):
        return np.full((len(mesh.loops), width), otherwise)
    values = read(mesh, name)[:, :width]
    return values[read(mesh, ".corner_vert")] if attribute.domain == "POINT" else values


def parts_of(mesh: Any, matrix: Floats) -> list[tuple[Part, Any]]:
    """A part for each of a mesh's materials, under a 4x4 matrix, with that material."""
    if not len(mesh.polygons):
        return []
    corners = np.empty(3 * len(mesh.loop_triangles), np.int32)
    slot = np.empty(len(mesh.loop_triangles), np.int32)
    normals = np.empty(3 * len(mesh.loops), np.float32)
    mesh.loop_triangles.foreach_get("loops", corners)
    mesh.loop_triangles.foreach_get("material_index", slot)
    mesh.corner_normals.foreach_get("vector", normals)
    corners = corners.reshape(-1, 3)[:, :: -1 if np.linalg.det(matrix) < 0 else 1]
    vertex, places = read(mesh, ".corner_vert"), moved(matrix, read(mesh, "position"))
    maps = sorted(mesh.uv_layers, key=lambda own: (own.name == WIND_MAP, not own.active_render))
    uv = _of_corners(mesh, maps[0].name if maps else "UVMap", 2, 0)
    wind = _of_corners(mesh, WIND_MAP, 2, 0)
    alike = np.column_stack([vertex, uv, np.round(normals.reshape(-1, 3), 2)])

    parts = []
    for number in np.unique(slot).tolist():
        material = mesh.materials[number] if number < len(mesh.materials) else None
        material = material and material.original
        own = corners[slot == number].ravel()
        _, first, triangles = np.unique(alike[own], axis=0, return_index=True, return_inverse=True)
        kept, surface, tint = own[first], surface_of(material), np.ones((len(first), 3))
        if (name := _colour_attribute(material)) is not None and not surface.texture:
            tint = _of_corners(mesh, name or mesh.color_attributes.active_color_name, 3, 1)[kept]
            surface = replace(
                surface, colour=mean_colour(tint.max(axis=0, keepdims=True).clip(1e-3))
            )
            tint = tint / surface.colour
        part = Part(
            surface, places[vertex[kept]], triangles.reshape(-1, 3), uv[kept], tint, wind[kept]
        )
        parts.append((part, material))
    return parts
