"""The materials of assets: one Principled shader with its textures, which every exporter can read."""

from typing import Any

from ...core.display.assets.parts import ALPHA_CUTOFF, Surface
from .trees import Socket, Tree

UV_MAP, WIND_MAP = "UVMap", "Wind"
_TINTS = ((0.8, 0.88, 0.88), (1.35, 1.2, 1.05))  # between which the plants of a stand vary
_SPECULAR = 0.3  # as on a live shrub's leaves


def principled(tree: Tree, surface: Surface, images: list[Any]) -> Any:
    """The Principled node of a surface, given Blender's image for each of its textures."""
    inputs: dict[str | int, Socket] = {
        "Base Color": (*surface.colour, 1),
        "Roughness": surface.roughness,
        "Specular IOR Level": _SPECULAR,
    }
    shader = tree.node("ShaderNodeBsdfPrincipled", inputs)
    if surface.texture:
        # Wired straight to the socket, since the FBX exporter follows no other path.
        tree.tree.nodes.active = picture = tree.node("ShaderNodeTexImage", image=images[0])
        colour, alpha = picture.outputs  # solid view shows the active node's image
        tree.put(shader.inputs["Base Color"], colour)
        if surface.is_cut_out:  # in the very form that exporters take for a cut-off
            is_clear = tree.math("LESS_THAN", alpha, ALPHA_CUTOFF)
            tree.put(shader.inputs["Alpha"], tree.math("SUBTRACT", 1, is_clear))
    if surface.normal_map:
        normals = tree.out("ShaderNodeTexImage", image=images[-1])
        tree.put(shader.inputs["Normal"], tree.out("ShaderNodeNormalMap", {"Color": normals}))
    return shader


def vary_by_plant(tree: Tree, surface: Surface, images: list[Any]) -> None:
    """Have renderers tint each copy a little differently. Exporters still find the plain shader."""
    (plain,) = (node for node in tree.tree.nodes if node.type == "OUTPUT_MATERIAL")
    active = tree.tree.nodes.active
    shader = principled(tree, surface, images)
    colour = shader.inputs["Base Color"]
    own = colour.links[0].from_socket if colour.links else surface.colour
    tint = tree.mix(tree.node("ShaderNodeObjectInfo").outputs["Random"], *_TINTS)
    tree.put(colour, tree.vector("MULTIPLY", own, tint))
    tree.node("ShaderNodeOutputMaterial", {0: _skipped_where_clear(tree, shader)}, target="CYCLES")
    tree.node("ShaderNodeOutputMaterial", {0: shader.outputs[0]}, target="EEVEE")
    plain.is_active_output, tree.tree.nodes.active = True, active
    tree.arrange()


def _skipped_where_clear(tree: Tree, shader: Any) -> Socket:
    """The same picture, sooner. Most of a card is clear, and Cycles skips the idle side of a mix."""
    alpha = shader.inputs["Alpha"]
    if not alpha.links:
        return shader.outputs[0]
    clear = tree.out("ShaderNodeBsdfTransparent")
    inputs = {0: alpha.links[0].from_socket, 1: clear, 2: shader.outputs[0]}
    return tree.out("ShaderNodeMixShader", {**inputs})
