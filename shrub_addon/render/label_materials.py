"""Making every material, for one render, either clear or solid at each point, and ours tell what they are."""

from contextlib import ExitStack
from enum import IntEnum
from typing import Any

import bpy

from ...core.display.ground.kinds import STONE
from ..nodes.foliage import MATERIAL_INPUTS
from ..nodes.plain_materials import UV_MAP
from ..nodes.trees import Socket, Tree, asset_key
from .opacity import Opacity

# Two extra outputs of the render. The first has a surface's role, its owner and its plant's variant.
# The second has a detail, by which the role is told apart further.
WHO, DETAIL = "ShrubwrightWho", "ShrubwrightDetail"
# An instance's owner is the greater of its own attribute and of the property of its object.
OWNER, OBJECT_OWNER = "shrubwright_owner", "shrubwright_object_owner"
TWIG_COLOUR = "shrubwright_twig_colour"  # the attribute of an asset whose twigs are real triangles
_HALF_OPAQUE = 0.5  # a surface that stops less of a ray is looked through


class Role(IntEnum):
    """What a material of ours is on."""

    NONE = 0
    LEAVES = 1  # or flowers or fruit
    BARK = 2  # its detail is 1 where the wood is dead
    ASSET_BARK = 3  # its detail is its place in the picture of bark
    CARD = 4  # its detail is the colour of the texel
    SURFACE_FUEL = 5
    STONE = 6


def relabel_materials(is_cycles: bool, undo: ExitStack) -> None:
    """Give each material a new output for Cycles, which `undo` takes away again.

    It is clear where the material is in the picture, whose renderer `is_cycles` or else EEVEE.
    """
    for material in list(bpy.data.materials):
        has_nodes = bpy.app.version >= (5, 0) or material.use_nodes
        if material.users and material.node_tree and has_nodes:
            _relabel(material, is_cycles, undo)


def _role_of(material: Any) -> Role:
    key = asset_key(material)
    if key.startswith("material"):
        return Role.BARK if key.endswith(MATERIAL_INPUTS[0]) else Role.LEAVES
    if key.startswith("plain"):
        return Role.ASSET_BARK  # unless the face is leafy
    if key.startswith("ground"):
        return Role.STONE if key.endswith(STONE.name) else Role.SURFACE_FUEL
    return Role.NONE


def _relabel(material: Any, is_cycles: bool, undo: ExitStack) -> None:
    nodes = material.node_tree
    old = nodes.get_output_node("CYCLES" if is_cycles else "EEVEE")
    if old is None:
        return
    _restore_later(nodes, undo)
    tree = Tree(nodes)
    surface, volume, displacement = old.inputs[:3]
    is_only_volume = volume.is_linked and not surface.is_linked
    opacity = 0.0 if is_only_volume else Opacity(tree, undo).of(surface)
    if material.use_backface_culling and not is_cycles:
        is_back = tree.node("ShaderNodeNewGeometry").outputs["Backfacing"]
        opacity = tree.remap(is_back, (0, 1), (opacity, 0))

    # A share of opacity would have Cycles stop some rays by chance, and let others through.
    if isinstance(opacity, float):
        is_solid = float(opacity >= _HALF_OPAQUE)
    else:
        is_solid = tree.math("LESS_THAN", tree.math("SUBTRACT", _HALF_OPAQUE, opacity), 1e-6)
    clear = tree.out("ShaderNodeBsdfTransparent")
    solid = tree.out("ShaderNodeBsdfDiffuse")
    shader = tree.out("ShaderNodeMixShader", {0: is_solid, 1: clear, 2: solid})
    new = tree.node("ShaderNodeOutputMaterial", {0: shader}, target="CYCLES")
    if displacement.is_linked and material.displacement_method != "BUMP":
        tree.put(new.inputs["Displacement"], displacement.links[0].from_socket)
    new.is_active_output = True

    if role := _role_of(material):
        for name, values in zip((WHO, DETAIL), _told(tree, role), strict=True):
            # Cycles adds up what every surface along a ray tells, so the clear ones must tell zero.
            told = tree.vector("SCALE", values, is_solid)
            tree.node("ShaderNodeOutputAOV", {"Color": told}, aov_name=name)


def _restore_later(tree: Any, undo: ExitStack) -> None:
    """Have `undo` remove the nodes that are added from now on."""
    names = set(tree.nodes.keys())
    chosen = [node for node in tree.nodes if getattr(node, "is_active_output", False)]
    active = tree.nodes.active

    def restore() -> None:
        for node in [node for node in tree.nodes if node.name not in names]:
            tree.nodes.remove(node)
        for node in chosen:
            node.is_active_output = True
        tree.nodes.active = active

    undo.callback(restore)


def _told(tree: Tree, role: Role) -> tuple[Socket, Socket]:
    """The two vectors that a material of ours tells."""
    number: Socket = float(role)
    detail: Socket = (0, 0, 0)
    if role == Role.BARK:
        detail = _attribute(tree, "dead")["Vector"]
    elif role == Role.ASSET_BARK:
        is_leafy = _attribute(tree, "leafy")[2]
        number = tree.math("MULTIPLY_ADD", is_leafy, Role.CARD - role, role)
        detail = tree.mix(is_leafy, tree.out("ShaderNodeUVMap", uv_map=UV_MAP), _texel(tree))
    owners = (_attribute(tree, name, "INSTANCER")[2] for name in (OWNER, OBJECT_OWNER))
    owner = tree.math("MAXIMUM", *owners)
    variant = _attribute(tree, "plant_variant", "INSTANCER")[2]
    return tree.xyz(number, owner, variant), detail


def _attribute(tree: Tree, name: str, source: str = "GEOMETRY") -> Any:
    """The outputs of an attribute node: colour, vector, number."""
    return tree.node("ShaderNodeAttribute", attribute_name=name, attribute_type=source).outputs


def _texel(tree: Tree) -> Socket:
    """The colour that an asset's foliage was painted with, unmixed with that of the next texel."""
    image = next((node.image for node in tree.tree.nodes if node.type == "TEX_IMAGE"), None)
    if image is None:
        return _attribute(tree, TWIG_COLOUR)["Color"]
    return tree.out("ShaderNodeTexImage", image=image, interpolation="Closest")
