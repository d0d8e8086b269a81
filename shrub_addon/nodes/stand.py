"""The node group that puts a plant, or an artist's own object, on each vertex of a stand."""

import bpy

from .applied import Applied
from .ground import add_cover
from .trees import REST, GeometryTree, Socket, node_group, shared

KEY = "stand 2"
ASSETS, FULL_PLANTS, OWN_OBJECTS = POOLS = ("Assets", "Full Plants", "Own Objects")
SHARE, NEAR = "Viewport Share", "Full Detail Within"
GUEST = "own_object"  # the attribute with the number of a vertex's object, where it is no plant


def stand_group() -> bpy.types.NodeTree:
    return shared(bpy.data.node_groups, KEY, _build)


def _build() -> bpy.types.NodeTree:
    g = GeometryTree("Stand")
    shown = g.input(
        SHARE, "Float", subtype="FACTOR", default_value=1, min_value=0, max_value=1,
        description="Share of the plants drawn in the viewport",
    )  # fmt: skip
    within = g.input(NEAR, "Float", subtype="DISTANCE", min_value=0, hide_in_modifier=True)
    assets, full, own = (
        g.out(
            "GeometryNodeCollectionInfo",
            {0: g.input(name, "Collection", hide_in_modifier=True), "Separate Children": True},
        )
        for name in POOLS
    )
    viewport = g.out("GeometryNodeIsViewport")
    here = g.out("GeometryNodeInputPosition")
    # By place and not by number, so that the same plants are shown as others burn.
    chance = g.out("ShaderNodeTexWhiteNoise", {0: here})
    most = g.switch("FLOAT", viewport, 2, g.math("MULTIPLY", shown, 1.000001))
    points = g.separate(g.without(g.geometry, REST), g.math("LESS_THAN", chance, most), "POINT")[0]

    variant = g.attribute("plant_variant", "INT")
    guests, plants = g.separate(points, g.math("LESS_THAN", variant, 0), "POINT")
    is_bare = g.attribute("bare", "BOOLEAN")
    is_near = g.switch("BOOLEAN", is_bare, _is_near(g, within, full), False)
    near, far = g.separate(plants, g.switch("BOOLEAN", viewport, is_near, False), "POINT")
    bare, green = g.separate(far, is_bare, "POINT")
    leafless = g.out(
        "GeometryNodeDeleteGeometry", {0: assets, 1: g.attribute("leafy")}, domain="FACE"
    )
    applied = Applied(g)
    parts = [
        _placed(g, green, assets, variant, applied.matrix),
        _placed(g, bare, leafless, variant, applied.matrix),
        _placed(g, near, full, variant, applied.matrix),
        _placed(g, guests, own, g.attribute(GUEST, "INT"), applied.matrix),
    ]
    return g.finish(g.join(applied.redone(add_cover(g)), *reversed(parts)))


def _is_near(g: GeometryTree, within: Socket, full: Socket) -> Socket:
    """Whether a vertex is so near the scene's camera, and there are full plants to put on it."""
    camera = g.node("GeometryNodeObjectInfo", {0: g.out("GeometryNodeInputActiveCamera")}).outputs
    stand = g.node("GeometryNodeObjectInfo", {0: g.out("GeometryNodeSelfObject")}).outputs
    inputs = {0: g.out("GeometryNodeInputPosition"), 1: stand["Transform"]}
    distance = g.vector(
        "DISTANCE", g.out("FunctionNodeTransformPoint", {**inputs}), camera["Location"]
    )
    count = g.out("GeometryNodeAttributeDomainSize", {0: full}, component="INSTANCES")
    return g.math("MULTIPLY", g.math("LESS_THAN", distance, within), count)


@node_group("Stand Placing", 1, pool="Geometry", index="Int", applied="Matrix")
def _placed(
    g: GeometryTree, points: Socket, pool: Socket, index: Socket, applied: Socket
) -> Socket:
    """The instances of the pool that `index` picks, along the axes that each point has.

    `applied` is the transform that was applied to the points, and so not to those axes.
    """
    inputs = {"Points": points, "Instance": pool, "Pick Instance": True, "Instance Index": index}
    instances = g.out("GeometryNodeInstanceOnPoints", {**inputs})
    axes = (
        g.out("FunctionNodeTransformDirection", {0: g.attribute(name, "FLOAT_VECTOR"), 1: applied})
        for name in ("x_axis", "y_axis", "z_axis")
    )
    entries = {
        4 * column + row: part
        for column, vector in enumerate([*axes, g.out("GeometryNodeInputPosition")])
        for row, part in enumerate(g.node("ShaderNodeSeparateXYZ", {0: vector}).outputs)
    }
    # An own object has a turn and a scale of its own, which come first.
    own = g.node(
        "FunctionNodeSeparateTransform", {0: g.out("GeometryNodeInstanceTransform")}
    ).outputs
    first = g.out(
        "FunctionNodeCombineTransform", {"Rotation": own["Rotation"], "Scale": own["Scale"]}
    )
    then = g.out("FunctionNodeCombineMatrix", {**entries})
    matrix = g.out("FunctionNodeMatrixMultiply", {0: then, 1: first})
    count = g.node("GeometryNodeAttributeDomainSize", {0: points}).outputs["Point Count"]
    placed = g.out("GeometryNodeSetInstanceTransform", {0: instances, "Transform": matrix})
    return g.switch("GEOMETRY", g.math("GREATER_THAN", count, 0), points, placed)
