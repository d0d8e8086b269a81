"""The nodes that put twigs on foliage units, and the node group that builds sprays of them.

Cycles pays for each instance, however deeply it is nested. So a species' few kinds of spray are each
made one mesh, on a hidden object that all its shrubs share, and a shrub instances those.
"""

import bpy

from ...core.display.twigs import VARIANTS
from .trees import GeometryTree, Socket, node_group, shared
from .wood import straight, sweep

SPRAYS_KEY = "sprays 1"
MATERIAL_INPUTS = ("Bark", "Leaves", "Flowers and Fruit")  # in the order of the material slots
OF_FOLIAGE = ("heading", "roll", "size", "twig", "foliage", "spray")  # attributes that place a twig
OF_WOOD = ("radius", "along", "sway", "girth", "age", "dry_mass", "order", "burl")


def with_materials(g: GeometryTree, meshes: Socket, materials: list[Socket]) -> Socket:
    """The meshes with the material that each face's `slot` picks."""
    for slot, material in enumerate(materials):
        own = g.math("COMPARE", g.attribute("slot", "INT"), slot, 0.1)
        meshes = g.out("GeometryNodeSetMaterial", {0: meshes, 1: own, "Material": material})
    return meshes


def twig_instances(g: GeometryTree, meshes: Socket, materials: list[Socket]) -> Socket:
    """An instance for each `variant` of the twig meshes. The leafy ones come first."""
    variant = g.attribute("variant", "INT")
    slot = g.math("ADD", g.math("GREATER_THAN", variant, VARIANTS - 0.5), 1)
    meshes = with_materials(g, g.store(meshes, "slot", slot, "INT", "FACE"), materials)
    return _split(g, meshes, variant, "FACE")


def _split(g: GeometryTree, geometry: Socket, number: Socket, domain: str) -> Socket:
    """An instance for each number, in their order."""
    split = g.node("GeometryNodeSplitToInstances", {0: geometry, "Group ID": number}, domain=domain)
    inputs = {0: split.outputs[0], "Sort Weight": split.outputs[1]}
    return g.out("GeometryNodeSortElements", {**inputs}, domain="INSTANCE")


@node_group("Shrub Instances", 1, twigs="Geometry", share="Float")
def instanced(g: GeometryTree, points: Socket, twigs: Socket, share: Socket) -> Socket:
    """One of the instances `twigs` on each of a `share` of the points, by their attributes."""
    roll = g.attribute("roll")
    shown = g.math("LESS_THAN", g.math("FRACT", g.math("MULTIPLY", roll, 31.7)), share)
    # Fewer twigs are drawn larger, so that the crown covers as much of the sky.
    larger = g.math("MINIMUM", g.math("POWER", g.math("MAXIMUM", share, 1e-4), -0.5), 4)
    rolled = g.out("FunctionNodeEulerToRotation", {0: g.xyz(0, 0, roll)})
    heading = g.attribute("heading", "FLOAT_VECTOR")
    turned = g.out(
        "FunctionNodeAlignRotationToVector", {"Rotation": rolled, "Vector": heading}, axis="Z"
    )
    return g.out(
        "GeometryNodeInstanceOnPoints",
        {
            "Points": points,
            "Selection": shown,
            "Instance": twigs,
            "Pick Instance": True,
            "Instance Index": g.attribute("twig", "INT"),
            "Rotation": turned,
            "Scale": g.vector("SCALE", g.attribute("size", "FLOAT_VECTOR"), larger),
        },
    )


def own_twig_mesh(g: GeometryTree, obj: Socket, reach: Socket) -> tuple[Socket, Socket]:
    """An artist's object, turned as it is and scaled to `reach` from its origin; and if there is one."""
    info = g.node("GeometryNodeObjectInfo", {0: obj}).outputs
    mesh = g.out("GeometryNodeRealizeInstances", {0: info["Geometry"]})
    inputs = {0: mesh, "Rotation": info["Rotation"], "Scale": info["Scale"]}
    mesh = g.out("GeometryNodeTransform", inputs)
    distance = g.vector("LENGTH", g.out("GeometryNodeInputPosition"))
    furthest = g.node("GeometryNodeAttributeStatistic", {0: mesh, "Attribute": distance}).outputs[
        "Max"
    ]
    mesh = g.out("GeometryNodeTransform", {0: mesh, "Scale": g.math("DIVIDE", reach, furthest)})
    return mesh, g.math("GREATER_THAN", furthest, 0)


def on_every_point(g: GeometryTree, points: Socket, mesh: Socket, share: Socket) -> Socket:
    """One mesh on a `share` of the points, scaled evenly to the length of each."""
    length = g.node("ShaderNodeSeparateXYZ", {0: g.attribute("size", "FLOAT_VECTOR")}).outputs[2]
    points = g.store(points, "size", length, "FLOAT_VECTOR", "CURVE")
    return instanced(g, points, g.out("GeometryNodeGeometryToInstance", {0: mesh}), share)


def sprays_group() -> bpy.types.NodeTree:
    return shared(bpy.data.node_groups, SPRAYS_KEY, _build_sprays)


def _build_sprays() -> bpy.types.NodeTree:
    """From curves like a shrub's, told apart by `kind`, to an instance for each kind."""
    g = GeometryTree("Shrub Sprays")
    meshes = g.geometry_of(g.input("Twig Meshes", "Object"))
    sides = g.input("Sides", "Int", default_value=3, min_value=3, max_value=12)
    nested = g.input(
        "Nested in Viewport",
        "Bool",
        description="Join the twigs only for renders, which saves time",
    )
    materials = [g.input(name, "Material") for name in MATERIAL_INPUTS]
    twigs = twig_instances(g, meshes, materials)

    def drawn(curves: Socket) -> Socket:
        units, wood = g.separate(curves, g.attribute("foliage", "BOOLEAN"), "CURVE")
        tubes = sweep(g, straight(g, g.without(wood, "colour")), sides)
        tubes = g.out("GeometryNodeSetMaterial", {0: tubes, "Material": materials[0]})
        both = g.join(tubes, instanced(g, units, twigs, 1))
        return g.without(both, *OF_FOLIAGE, *OF_WOOD, "UVMap", "grain", "around", "variant")

    kind = g.attribute("kind", "INT")
    mesh = g.out("GeometryNodeRealizeInstances", {0: drawn(g.geometry)})
    # A unit's colour goes into its shade, which leaves `colour` free for the tint of each spray.
    colour, shade = g.attribute("colour", "FLOAT_VECTOR"), g.attribute("shade", "FLOAT_COLOR")
    mesh = g.store(mesh, "shade", g.vector("MULTIPLY", colour, shade), "FLOAT_COLOR")
    joined = g.without(_split(g, g.without(mesh, "colour"), kind, "FACE"), "kind")
    apart = g.switch("BOOLEAN", nested, False, g.out("GeometryNodeIsViewport"))
    return g.finish(
        g.switch("GEOMETRY", apart, joined, drawn(_split(g, g.geometry, kind, "CURVE")))
    )
