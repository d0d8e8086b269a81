"""The nodes that sweep a shrub's wood into tubes, and make old wood fluted, twisted and shredding."""

import math

from .trees import GeometryTree, Socket, node_group

# Radii in m, up to which an axis is swept as a twig, a branch and a limb. A thicker one is a trunk.
_TWIG, _BRANCH, _LIMB = 0.0028, 0.007, 0.02
_LARGE_TREES = (5, 12)  # m from the root to the furthest twig
_SHRED_SHARE = 0.02  # of the bark's vertices, on the oldest and shaggiest wood


@node_group("Shrub Wood", 1, share="Float", close="Bool", shreds="Float")
def wood_mesh(
    g: GeometryTree, curves: Socket, share: Socket, close: Socket, shreds: Socket
) -> Socket:
    """`share` is that of the foliage that is drawn, and `close` whether it is for a close camera."""
    burl = _burl(g, curves)
    # The camera is further from a large tree, so its limbs are swept as a smaller tree's branches are.
    longest = g.node(
        "GeometryNodeAttributeStatistic", {0: curves, "Attribute": g.attribute("along")}
    )
    girth = g.attribute("girth")
    seen = g.math("DIVIDE", girth, g.remap(longest.outputs["Max"], _LARGE_TREES, (1, 2.6)))
    curves = g.store(curves, "tangent", g.out("GeometryNodeInputTangent"), "FLOAT_VECTOR")
    twigs, thicker = g.separate(curves, g.math("LESS_THAN", seen, _TWIG), "CURVE")
    branches, thicker = g.separate(thicker, g.math("LESS_THAN", seen, _BRANCH), "CURVE")
    # Where foliage is thinned out, the finest wood goes with it.
    finest = g.math("MULTIPLY", g.math("SUBTRACT", 1, share), 0.0011)
    twigs = g.separate(twigs, g.math("GREATER_THAN", girth, finest), "CURVE")[0]

    def smooth(part: Socket, steps: int) -> Socket:
        steps = g.switch("INT", close, 1, steps)
        return g.out("GeometryNodeSetSplineResolution", {0: part, "Resolution": steps})

    limbs, trunks = g.separate(thicker, g.math("LESS_THAN", seen, _LIMB), "CURVE")
    fine = _fluted(
        g,
        g.join(
            sweep(g, smooth(branches, 2), 7),
            sweep(g, smooth(limbs, 5), 18),
            sweep(g, smooth(trunks, 9), 72),
        ),
    )
    fine = g.join(fine, _shreds(g, fine, shreds))
    coarse = g.join(sweep(g, smooth(branches, 1), 4), _fluted(g, sweep(g, smooth(thicker, 1), 10)))
    twigs = sweep(g, straight(g, twigs), g.switch("INT", close, 3, 4))
    mesh = g.join(twigs, g.switch("GEOMETRY", close, coarse, g.join(fine, burl)))
    mesh = g.without(mesh, "tangent", "burl", "smoothness")
    # A leaning stem still meets the ground all round.
    x, y, z = g.node("ShaderNodeSeparateXYZ", {0: g.out("GeometryNodeInputPosition")}).outputs
    near = g.math(
        "LESS_THAN", g.math("ABSOLUTE", z), g.math("MULTIPLY", g.attribute("thickness"), 1.5)
    )
    foot = g.math("MULTIPLY", g.math("LESS_THAN", g.attribute("along"), 1e-6), near)
    z = g.switch("FLOAT", foot, z, 0)
    return g.out("GeometryNodeSetPosition", {0: mesh, "Position": g.xyz(x, y, z)})


@node_group("Shrub Quick Wood", 1)
def quick_wood_mesh(g: GeometryTree, curves: Socket) -> Socket:
    """For a viewport that must keep up with a slider: limbs with their bark, and bare prisms for the rest."""
    thin, thick = g.separate(
        straight(g, curves), g.math("LESS_THAN", g.attribute("girth"), _BRANCH), "CURVE"
    )
    thin = g.without(thin, "along", "girth", "age")
    return g.join(
        _tubes(g, thin, g.out("GeometryNodeCurvePrimitiveCircle", {"Resolution": 3})),
        sweep(g, thick, 8),
    )


def _tubes(g: GeometryTree, curves: Socket, circle: Socket) -> Socket:
    """A circle of radius 1 swept along the curves at their radius, which is kept as `thickness`."""
    radius = g.attribute("radius")
    curves = g.store(curves, "thickness", radius)
    node = g.node("GeometryNodeCurveToMesh", {"Curve": curves, "Profile Curve": circle})
    if "Scale" in node.inputs:  # from Blender 4.5 the radius is no longer applied unasked
        g.put(node.inputs["Scale"], radius)
    return node.outputs[0]


def straight(g: GeometryTree, curves: Socket) -> Socket:
    """The curves with straight runs between their points."""
    return g.out("GeometryNodeCurveSplineType", {0: curves}, spline_type="POLY")


@node_group("Shrub Sweep", 1, sides="Int")
def sweep(g: GeometryTree, curves: Socket, sides: Socket) -> Socket:
    """Tubes with `UVMap` (once around, metres along) and seamless `grain` coordinates."""
    along, girth = g.attribute("along"), g.attribute("girth")
    circle = g.out("GeometryNodeCurvePrimitiveCircle", {"Resolution": sides, "Radius": 1.0})
    circle = g.store(circle, "around", g.math("DIVIDE", g.out("GeometryNodeInputIndex"), sides))

    around = g.attribute("around")
    # On the faces that close the ring, the first side stands for a whole turn.
    of_face = g.out("GeometryNodeFieldOnDomain", {0: around}, domain="FACE")
    seam = g.math(
        "MULTIPLY", g.math("GREATER_THAN", of_face, 0.25), g.math("LESS_THAN", around, 1e-4)
    )
    uv = g.xyz(g.math("ADD", around, seam), along, 0)
    mesh = g.store(_tubes(g, curves, circle), "UVMap", uv, "FLOAT2", "CORNER")

    # Old wood has spiral grain: at most a turn in 30 radii.
    twist = g.math(
        "DIVIDE",
        g.math("MULTIPLY", along, g.attribute("age")),
        g.math("MULTIPLY_ADD", girth, 4, 0.08),
    )
    angle = g.math("MULTIPLY_ADD", around, 2 * math.pi, twist)
    x, y = (g.math("MULTIPLY", g.math(wave, angle), girth) for wave in ("COSINE", "SINE"))
    z = g.math("MULTIPLY_ADD", girth, 300, along)  # no two limbs share a pattern
    return g.store(mesh, "grain", g.xyz(x, y, z), "FLOAT_VECTOR")


@node_group("Shrub Flutes", 1)
def _fluted(g: GeometryTree, mesh: Socket) -> Socket:
    """Ribs and ropy strands along the grain, deeper with age. They average to about the true radius."""
    grain = g.vector("MULTIPLY", g.attribute("grain", "FLOAT_VECTOR"), (1, 1, 0.08))
    grain = g.vector("SCALE", grain, g.math("DIVIDE", 1, g.attribute("girth")))

    def ridges(scale: float, height: float) -> Socket:
        """Round ridges between sharp furrows, which lie where a noise crosses its mean."""
        apart = g.math("ABSOLUTE", g.math("SUBTRACT", g.noise(grain, scale, 1)[0], 0.5))
        return g.math("MULTIPLY", g.math("SUBTRACT", g.math("POWER", apart, 0.7), 0.18), height)

    ribs = g.math("ADD", ridges(0.8, 1.25), ridges(3.6, 0.4))
    # Knots and swellings, about two radii long.
    lumps = g.math("SUBTRACT", g.noise(g.vector("MULTIPLY", grain, (1, 1, 7)), 0.7, 2, 0.6)[0], 0.5)
    depth = g.math(
        "MULTIPLY", g.attribute("thickness"), g.remap(g.attribute("age"), (0, 1), (0.45, 1.25))
    )
    depth = g.math("MULTIPLY", depth, g.remap(g.attribute("smoothness"), (0, 1), (1, 0.15)))
    # At the soil the ribs of a trunk run out into buttresses.
    above = g.node("ShaderNodeSeparateXYZ", {0: g.out("GeometryNodeInputPosition")}).outputs[2]
    low = g.remap(g.math("DIVIDE", above, g.attribute("thickness")), (0, 1.8), (1, 0))
    low = g.math(
        "MULTIPLY", g.math("POWER", low, 2.5), g.math("GREATER_THAN", g.attribute("girth"), _LIMB)
    )
    lumps = g.math("MULTIPLY_ADD", low, g.remap(ribs, (-0.2, 0.3), (0.2, 1.25)), lumps)
    mesh = g.store(mesh, "furrow", g.remap(ribs, (-0.24, -0.02), (1, 0)))
    offset = g.vector(
        "SCALE",
        g.out("GeometryNodeInputNormal"),
        g.math("MULTIPLY", g.math("MULTIPLY_ADD", lumps, 0.75, ribs), depth),
    )
    return g.out("GeometryNodeSetPosition", {0: mesh, "Offset": offset})


@node_group("Shrub Burl", 1)
def _burl(g: GeometryTree, curves: Socket) -> Socket:
    """A knobbly dome over the arms of a stool, as wide and high as the `burl` on the root's curve."""
    size = g.attribute("burl", "FLOAT_VECTOR")
    is_foot = g.math(
        "MULTIPLY", g.vector("LENGTH", size), g.math("LESS_THAN", g.attribute("along"), 1e-6)
    )
    ball = g.out("GeometryNodeMeshIcoSphere", {"Radius": 1.0, "Subdivisions": 6})
    here = g.out("GeometryNodeInputPosition")
    ball = g.separate(
        ball,
        g.math("GREATER_THAN", g.node("ShaderNodeSeparateXYZ", {0: here}).outputs[2], -0.1),
        "FACE",
    )[0]
    knobs = g.out("ShaderNodeTexVoronoi", {"Vector": here, "Scale": 2.6, "Detail": 1.5})
    swell = g.math(
        "MULTIPLY_ADD", knobs, -0.55, g.math("MULTIPLY_ADD", g.noise(here, 1.3, 1)[0], 0.6, 1.25)
    )
    ball = g.store(ball, "furrow", g.remap(knobs, (0.6, 1.1), (0, 1)))
    ball = g.out("GeometryNodeSetPosition", {0: ball, "Position": g.vector("SCALE", here, swell)})
    ball = g.out("GeometryNodeSetShadeSmooth", {0: ball})
    inputs = {
        "Points": curves,
        "Selection": g.math("GREATER_THAN", is_foot, 0),
        "Instance": ball,
        "Scale": size,
    }
    mesh = g.out(
        "GeometryNodeRealizeInstances", {0: g.out("GeometryNodeInstanceOnPoints", {**inputs})}
    )
    mesh = g.store(mesh, "grain", g.vector("MULTIPLY", here, (1, 1, 3)), "FLOAT_VECTOR")
    mesh = g.store(g.store(mesh, "thickness", 0.03), "along", 0.001)
    return g.out(
        "GeometryNodeSetPosition", {0: mesh, "Position": g.vector("MAXIMUM", here, (-1e9, -1e9, 0))}
    )


@node_group("Shrub Shreds", 1, amount="Float")
def _shreds(g: GeometryTree, mesh: Socket, amount: Socket) -> Socket:
    """Strips of bark that lie along live wood, and peel off it at their ends."""

    def chance(seed: int) -> Socket:
        # By the vertex's number and not its place, so that wind does not change them.
        index = g.out("GeometryNodeInputIndex")
        return g.out("ShaderNodeTexWhiteNoise", {0: g.xyz(index, seed, 0)})

    strip = g.out(
        "GeometryNodeMeshGrid", {"Size X": 1, "Size Y": 1, "Vertices X": 2, "Vertices Y": 7}
    )
    x, y, _ = g.node("ShaderNodeSeparateXYZ", {0: g.out("GeometryNodeInputPosition")}).outputs
    peeled = g.math("POWER", g.math("MAXIMUM", g.math("MULTIPLY_ADD", y, 1.25, 0.375), 0), 2.4)
    narrower = g.math("MULTIPLY", x, g.math("SUBTRACT", 1, g.math("MULTIPLY", peeled, 0.8)))
    across = g.math("MULTIPLY_ADD", g.math("SINE", g.math("MULTIPLY", y, 7)), 0.5, narrower)
    strip = g.out("GeometryNodeSetPosition", {0: strip, "Position": g.xyz(across, y, peeled)})

    age, thickness = g.attribute("age"), g.attribute("thickness")
    share = g.math("MULTIPLY", g.remap(age, (0, 1), (0.6, 1.6)), _SHRED_SHARE)
    share = g.math(
        "MULTIPLY", g.math("MULTIPLY", share, amount), g.remap(thickness, (0.002, 0.008), (0, 3))
    )
    share = g.math("MULTIPLY", share, g.remap(g.attribute("dead"), (0, 1), (1, 0.5)))
    way = g.switch("FLOAT", g.math("LESS_THAN", chance(1), 0.65), 1, -1)  # most peel downwards
    along = g.vector("SCALE", g.attribute("tangent", "FLOAT_VECTOR"), way)
    askew = g.vector("SUBTRACT", g.xyz(chance(2), chance(3), chance(4)), (0.5, 0.5, 0.5))
    turned = g.out(
        "FunctionNodeAxesToRotation",
        {
            0: g.vector("MULTIPLY_ADD", askew, (0.35, 0.35, 0.35), along),
            1: g.out("GeometryNodeInputNormal"),
        },
        primary_axis="Y",
        secondary_axis="Z",
    )
    size = g.math("POWER", thickness, 0.5)  # strips grow with the limb, but more slowly
    length = g.math("MULTIPLY", size, g.remap(chance(5), (0, 1), (0.15, 0.75)))
    width = g.math("MULTIPLY", size, g.remap(chance(6), (0, 1), (0.005, 0.022)))
    lift = g.math("MULTIPLY", length, g.remap(g.math("POWER", chance(7), 3), (0, 1), (0.06, 0.55)))
    inputs = {
        "Points": g.without(mesh, "furrow"),
        "Selection": g.math("LESS_THAN", chance(0), share),
        "Instance": strip,
        "Rotation": turned,
        "Scale": g.xyz(width, length, lift),
    }
    return g.out(
        "GeometryNodeRealizeInstances", {0: g.out("GeometryNodeInstanceOnPoints", {**inputs})}
    )
