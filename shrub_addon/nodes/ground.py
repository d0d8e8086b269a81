"""The nodes and materials that draw a stand's ground cover.

A render has an instance on each point. The viewport has one plain mesh of sketches instead, which
is quicker to draw, and leaves the plants as the stand's only instances for Blender's own tools.
"""

from typing import Any

import bpy

from ...core.display.ground.kinds import SUBSTANCES, Substance
from .materials import material
from .trees import GeometryTree, Socket, Tree, node_group, shared

PLANT_KEY = "shrub ground 1"
# That modifier and a stand's have these inputs.
SHOWN, DENSITY, PREVIEW = "Ground Cover", "Cover Density", "Preview Cover"
POINTS, MESHES, SKETCHES = HOLDERS = ("Cover Points", "Cover Meshes", "Cover Sketches")
FIRE_TIME = "fire_time"  # the attribute in which a fire hands on its seconds since ignition
_TINTS = ((0.8, 0.8, 0.82), (1.2, 1.14, 1.04))  # between which the pieces vary
_CHAR = (0.02, 0.018, 0.017)
_GRAINS = 45.0  # to the width of a piece


def plant_group() -> bpy.types.NodeTree:
    """The group of a last modifier, which adds the surface fuel under a single plant."""

    def build() -> bpy.types.NodeTree:
        g = GeometryTree("Shrub Ground")
        cover = add_cover(g)
        # By now the plant has lost the attribute with its applied transform, so the points carry it.
        holder = g.node("GeometryNodeObjectInfo", {0: g.socket(POINTS)})
        return g.finish(g.join(g.transformed(cover, holder.outputs["Transform"]), g.geometry))

    return shared(bpy.data.node_groups, PLANT_KEY, build)


def add_cover(g: GeometryTree) -> Socket:
    """Give a group the inputs of a ground cover, and return that geometry."""
    g.input(SHOWN, "Bool", hide_in_modifier=True)
    density = g.input(
        DENSITY, "Float", subtype="FACTOR", default_value=1, min_value=0, max_value=1,
        description="Share of the tufts, litter, sticks and stones that is drawn. The fuel stays the same",
    )  # fmt: skip
    preview = g.input(
        PREVIEW, "Bool", description="Show the ground cover in the viewport as it is rendered"
    )
    holders = [g.input(name, "Object", hide_in_modifier=True) for name in HOLDERS]
    return _cover(g, g.geometry, density, preview, *holders)


@node_group(
    "Ground Cover", 1,
    density="Float", preview="Bool", points="Object", meshes="Object", sketches="Object",
)  # fmt: skip
def _cover(
    g: GeometryTree,
    stand: Socket,
    density: Socket,
    preview: Socket,
    holder: Socket,
    meshes: Socket,
    sketches: Socket,
) -> Socket:
    is_sketched = g.math("GREATER_THAN", g.out("GeometryNodeIsViewport"), preview)
    width = g.switch("FLOAT", is_sketched, 1, g.attribute("sketch_width"))
    is_drawn = g.math("MULTIPLY", g.math("LESS_THAN", g.attribute("rank"), density), width)
    points = g.separate(g.geometry_of(holder), is_drawn, "POINT")[0]

    inputs = {0: stand, "Value": g.attribute(FIRE_TIME), "Index": 0}
    now = g.out("GeometryNodeSampleIndex", {**inputs}, data_type="FLOAT", domain="POINT")
    # Both times are 0 where nothing burns, and a range without width gives 0.
    char = g.remap(now, (g.attribute("ignition"), g.attribute("burnout")), (0, 1))
    height = g.remap(char, (0.3, 1), (1, g.attribute("left_by_fire")))
    size = g.vector("MULTIPLY", g.attribute("size", "FLOAT_VECTOR"), g.xyz(width, width, height))

    pool = g.geometry_of(g.switch("OBJECT", is_sketched, meshes, sketches))
    inputs = {0: pool, "Group ID": g.attribute("variant", "INT")}
    inputs = {
        "Points": g.store(points, "char", char),
        "Instance": g.out("GeometryNodeSplitToInstances", {**inputs}, domain="FACE"),
        "Pick Instance": True,
        "Instance Index": g.switch(
            "INT", is_sketched, g.attribute("mesh", "INT"), g.attribute("kind", "INT")
        ),
        "Rotation": g.attribute("turn", "FLOAT_VECTOR"),
        "Scale": size,
    }
    pieces = g.out("GeometryNodeInstanceOnPoints", {**inputs})
    merged = g.out("GeometryNodeRealizeInstances", {0: pieces})
    return g.switch("GEOMETRY", is_sketched, pieces, merged)


def cover_materials() -> list[bpy.types.Material]:
    """A material for each of SUBSTANCES. They differ only in their colour in solid view."""
    made: list[Any] = []

    def make(substance: Substance) -> bpy.types.Material:
        own = made[0].copy() if made else material("", (0, 0, 0), _shader)
        own.name, own.diffuse_color = substance.name, (*substance.colour, 1)
        made.append(own)
        return own

    return [
        shared(bpy.data.materials, f"ground 1 {own.name}", lambda own=own: make(own))
        for own in SUBSTANCES
    ]


def _shader(tree: Tree) -> Socket:
    """The mesh's own `shade`, mottled, a little different on each piece, and charred by a fire."""
    shade = tree.out("ShaderNodeAttribute", attribute_name="shade")
    tint = tree.mix(_of_piece(tree, "rank"), *_TINTS)
    place = tree.node("ShaderNodeTexCoord").outputs["Object"]
    grain = tree.remap(tree.noise(place, _GRAINS, 1, 0.9)[0], (0.3, 0.7), (0.6, 1.4))
    colour = tree.vector("SCALE", tree.vector("MULTIPLY", shade, tint), grain)
    charred = tree.mix(_of_piece(tree, "char"), colour, _CHAR)
    return tree.out("ShaderNodeBsdfDiffuse", {"Color": charred})


def _of_piece(tree: Tree, name: str) -> Socket:
    """A number that is on the instance, or on the mesh of sketches. The absent one reads zero."""
    nodes = (
        tree.node("ShaderNodeAttribute", attribute_name=name, attribute_type=source)
        for source in ("INSTANCER", "GEOMETRY")
    )
    return tree.math("ADD", *(node.outputs[2] for node in nodes))
