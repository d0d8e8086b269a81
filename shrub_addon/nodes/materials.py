"""Procedural materials, for Cycles and EEVEE alike."""

import zlib
from collections.abc import Callable
from functools import partial
from typing import Any

import bpy
import numpy as np

from ...core.base.arrays import Floats, lerp
from ...core.display.colours import MOTTLE_LEVELS, Colour, Palette, palette_of
from .trees import Socket, Tree, shared

_SOLID_GREEN = (0.22, 0.4, 0.1)  # brighter than any leaf, since solid view's light is dim
_MAY = 4  # the month whose flowers and fruit solid view shows
_MATT, _POLISHED = 0.85, 0.25  # roughnesses
_SOOT = (0.012, 0.01, 0.009)
_EMBER = (1, 0.11, 0.005, 1)
_FINGERPRINT = "shrubwright_as_made"


def cleared_tree(owner: Any) -> Tree:
    """The empty node tree of a new material or world."""
    if owner.node_tree is None:  # before Blender 5.0
        owner.use_nodes = True
    tree = Tree(owner.node_tree)
    tree.tree.nodes.clear()
    return tree


def material(name: str, solid: Colour, shader: Callable[[Tree], Socket]) -> bpy.types.Material:
    """A new material. `solid` is its colour in solid view."""
    made = bpy.data.materials.new(name)
    cycles: Any = made.cycles
    cycles.emission_sampling = "NONE"  # or every twig that could glow would be listed as a lamp
    made.diffuse_color, made.roughness = (*solid, 1), 0.8
    tree = cleared_tree(made)
    tree.node("ShaderNodeOutputMaterial", {0: shader(tree)})
    tree.arrange()
    return made


def band_material(name: str, ramp: Floats, place: float) -> bpy.types.Material:
    """One plain colour, a share of the way along a ramp. Bands of these show in solid view too."""
    r, g, b = (float(np.interp(place, np.linspace(0, 1, len(ramp)), part)) for part in ramp.T)

    def make() -> bpy.types.Material:
        return material(
            name, (r, g, b), lambda t: t.out("ShaderNodeBsdfDiffuse", {0: (r, g, b, 1)})
        )

    return shared(bpy.data.materials, f"band 1 {name}", make)


def shrub_materials(species: str) -> list[bpy.types.Material]:
    """Bark, leaves, and flowers or fruit."""
    palette = palette_of(species)
    roughness = lerp(_MATT, _POLISHED, palette.leaf_gloss)
    parts: list[tuple[str, Colour, Callable[[Tree], Socket]]] = [
        ("Bark", palette.bark, lambda tree: _bark(tree, palette)),
        ("Leaves", _SOLID_GREEN, lambda tree: _twig(tree, roughness, 0.22)),
        ("Flowers and Fruit", palette.blossom[_MAY], lambda tree: _twig(tree, _MATT, 0.12)),
    ]

    def make(number: int) -> bpy.types.Material:
        part, solid, shader = parts[number]
        made = material(f"{species.title()} {part}", solid, shader)
        return as_made(with_stand_in(made, plain_colours(species)[number]))

    return [
        shared(bpy.data.materials, f"material 2 {species} {part}", partial(make, number))
        for number, (part, _, _) in enumerate(parts)
    ]


def _fingerprint(made: Any) -> str:
    """A text that changes with a material's nodes, links and values, and with Blender's version."""
    tree = made.node_tree
    inputs = (socket for node in tree.nodes for socket in node.inputs if not socket.is_linked)
    values = [np.ravel(getattr(socket, "default_value", 0)).tolist() for socket in inputs]
    digest = zlib.crc32(repr((len(tree.links), sorted(map(repr, values)))).encode())
    return f"{bpy.app.version_string}/{digest}"


def as_made(made: Any) -> bpy.types.Material:
    """Note a material as it stands, so that `was_edited` can tell a later change."""
    made[_FINGERPRINT] = _fingerprint(made)
    return made


def was_edited(made: Any) -> bool:
    """Whether one of our materials was changed since this version of Blender made it."""
    before = str(made.get(_FINGERPRINT, ""))
    return before.startswith(f"{bpy.app.version_string}/") and before != _fingerprint(made)


def with_stand_in(made: Any, colour: Colour) -> bpy.types.Material:
    """Give a procedural material a plain shader for exporters, which would take its embers for a glow.

    Cycles and EEVEE each have an output of their own, so they draw it as before.
    """
    tree = Tree(made.node_tree)
    outputs = [node for node in tree.tree.nodes if node.type == "OUTPUT_MATERIAL"]
    if len(outputs) != 1 or outputs[0].target != "ALL" or not outputs[0].inputs[0].links:
        return made
    procedural = outputs[0].inputs[0].links[0].from_socket
    for engine in ("CYCLES", "EEVEE"):
        tree.node("ShaderNodeOutputMaterial", {0: procedural}, target=engine)
    inputs = {"Base Color": (*colour, 1), "Roughness": 0.8}
    tree.put(
        outputs[0].inputs[0],
        tree.out("ShaderNodeBsdfPrincipled", {**inputs}, label="For Exporters"),
    )
    outputs[0].is_active_output = True
    tree.arrange()
    return made


def plain_colours(species: str) -> list[Colour]:
    """One colour for each of `shrub_materials`."""
    palette = palette_of(species)
    red, green, blue = np.mean([palette.inner, palette.outer], axis=0).tolist()
    return [palette.bark, (red, green, blue), palette.blossom[_MAY]]


def burning_copy(plain: Any) -> bpy.types.Material:
    """A copy of an asset's material that chars and glows as a fire passes, and whose leaves then go."""
    made = plain.copy()
    made.name = f"{plain.name} Burning"
    made.cycles.emission_sampling = "NONE"
    tree = Tree(made.node_tree)
    for shader in [node for node in tree.tree.nodes if node.type == "BSDF_PRINCIPLED"]:
        colour, alpha = shader.inputs["Base Color"], shader.inputs["Alpha"]
        before = colour.links[0].from_socket if colour.links else tuple(colour.default_value[:3])
        tree.put(colour, _charred(tree, before))
        tree.put(shader.inputs["Emission Color"], _EMBER)
        glow = tree.math("MULTIPLY", _either(tree, "glow", 2), _spots(tree, 9))
        tree.put(shader.inputs["Emission Strength"], glow)
        if alpha.links:
            left = tree.math("SUBTRACT", 1, _attribute(tree, "bare")[2])
            tree.put(alpha, tree.math("MULTIPLY", alpha.links[0].from_socket, left))
    tree.arrange()
    return made


def _attribute(tree: Tree, name: str, source: str = "GEOMETRY") -> Any:
    """The outputs of an attribute node: colour, vector, number."""
    return tree.node("ShaderNodeAttribute", attribute_name=name, attribute_type=source).outputs


def _either(tree: Tree, name: str, output: int) -> Socket:
    """It is on the instance, or on the mesh once converted. The one that is absent reads zero."""
    parts = (_attribute(tree, name, source)[output] for source in ("INSTANCER", "GEOMETRY"))
    return tree.vector("ADD", *parts) if output == 1 else tree.math("ADD", *parts)


def _charred(tree: Tree, colour: Socket) -> Socket:
    return tree.mix(_either(tree, "char", 2), colour, _SOOT)


def _spots(tree: Tree, scale: float) -> Socket:
    """How brightly embers glow, in so many patches to the metre."""
    noise = tree.noise(tree.out("ShaderNodeNewGeometry"), scale, 1)[0]
    return tree.remap(noise, (0.48, 0.7), (0, 4))


def _glowing(tree: Tree, surface: Socket, scale: float) -> Socket:
    """With embers where there is fire. Cycles skips the side of a mix that has no share."""
    glow = _either(tree, "glow", 2)
    ember = tree.out("ShaderNodeEmission", {0: _EMBER, 1: _spots(tree, scale)})
    return tree.out(
        "ShaderNodeMixShader", {0: tree.math("MULTIPLY", glow, 0.8), 1: surface, 2: ember}
    )


def _twig(tree: Tree, roughness: float, translucency: float) -> Socket:
    colour = _charred(
        tree, tree.vector("MULTIPLY", _either(tree, "colour", 1), _attribute(tree, "shade")[0])
    )
    skin = tree.out(
        "ShaderNodeBsdfPrincipled",
        {"Base Color": colour, "Roughness": roughness, "Specular IOR Level": 0.3},
    )
    glow = tree.out(
        "ShaderNodeBsdfTranslucent", {0: tree.vector("MULTIPLY", colour, (1.3, 1.3, 0.9))}
    )
    return _glowing(tree, tree.out("ShaderNodeMixShader", {0: translucency, 1: skin, 2: glow}), 60)


def _bark(tree: Tree, palette: Palette) -> Socket:
    grain, thickness = _attribute(tree, "grain")[1], _attribute(tree, "thickness")[2]
    finer = tree.remap(_attribute(tree, "girth")[2], (0.008, 0.05), (2.2, 1))  # on thin stems
    grain = tree.vector("SCALE", grain, finer)
    waver = tree.noise(grain, 22, 2, 0.6)
    wavy = tree.vector("MULTIPLY_ADD", waver[1], (0.007, 0.007, 0), grain)
    # Flakes are long cells, each of its own height and tone, and so they end as well as run.
    across, along = palette.flake
    cells = {"Vector": tree.vector("MULTIPLY", wavy, (1, 1, across / along)), "Scale": 1 / across}
    flakes = tree.node("ShaderNodeTexVoronoi", {**cells}).outputs
    own = tree.node("ShaderNodeSeparateXYZ", {0: flakes[1]}).outputs[0]
    fibres = tree.noise(tree.vector("MULTIPLY", wavy, (1, 1, 0.12)), 480, 2, 0.7)[0]
    relief = tree.math("MULTIPLY_ADD", own, 0.55, tree.remap(fibres, (0.35, 0.65), (0, 0.6)))
    relief = tree.math("MULTIPLY", relief, tree.remap(flakes[0], (0.5, 0.85), (1.2, 0.45)))
    relief = tree.math(
        "MULTIPLY", relief, tree.remap(_attribute(tree, "furrow")[2], (0, 1), (1, 0.25))
    )
    if palette.cracks:
        inset = tree.out("ShaderNodeTexVoronoi", {**cells}, feature="DISTANCE_TO_EDGE")
        plate = tree.math("MULTIPLY_ADD", relief, 0.8, 0.35)
        relief = tree.math("MULTIPLY", plate, tree.remap(inset, (0, palette.cracks), (0, 1)))
    weathered = tree.remap(waver[0], (0.3, 0.7), (0.65, 1.35))

    # Smooth bark has broad streaks in place of flakes. Dead wood is rough on any plant.
    is_dead = _attribute(tree, "dead")[2]
    if palette.smoothness:
        streaks = tree.noise(tree.vector("MULTIPLY", grain, (1, 1, 0.15)), 30, 2)[0]
        smooth = tree.remap(is_dead, (0, 1), (palette.smoothness, 0))
        towards = tree.math("SUBTRACT", tree.remap(streaks, (0.3, 0.6), (0.1, 1)), relief)
        relief = tree.math("MULTIPLY_ADD", towards, smooth, relief)
    if palette.mottled:
        patch = tree.noise(tree.vector("MULTIPLY", grain, (1, 1, across / along)), 1 / across, 2)[0]
        steps = (tree.remap(patch, (level, level + 0.008), (0, 0.4)) for level in MOTTLE_LEVELS)
        relief = tree.math("MULTIPLY_ADD", relief, 0.25, tree.math("ADD", *steps))
    live = tree.mix(relief, palette.bark_groove, palette.bark)
    barked = tree.remap(thickness, (0.0008, 0.003), (0, 1))
    live = tree.mix(barked, palette.twig, live)
    shadow: Any = tuple(0.3 * part for part in palette.dead)
    dead = tree.mix(barked, palette.dead, tree.mix(relief, shadow, palette.dead))
    colour = tree.mix(is_dead, live, dead)
    depth = tree.remap(thickness, (0, 0.05), (0.0005, 0.005))
    bump = tree.out("ShaderNodeBump", {"Height": relief, "Distance": depth})
    colour = _charred(tree, tree.vector("SCALE", colour, weathered))
    if not palette.bark_gloss:
        return _glowing(
            tree, tree.out("ShaderNodeBsdfDiffuse", {"Color": colour, "Normal": bump}), 45
        )
    roughness = tree.remap(is_dead, (0, 1), (lerp(_MATT, _POLISHED, palette.bark_gloss), 1))
    inputs = {"Base Color": colour, "Roughness": roughness, "Normal": bump}
    surface = tree.out("ShaderNodeBsdfPrincipled", {**inputs, "Specular IOR Level": 0.3})
    return _glowing(tree, surface, 45)
