"""The node groups and materials that play a stored burn. They read attributes and the scene's time."""

from typing import Any

import bpy
import numpy as np

from ...core.display.charts import RAMP
from .ground import FIRE_TIME
from .materials import band_material, material
from .trees import GeometryTree, Socket, Tree, shared

BURNING, FLAMES = "burning 2", "flames 1"
VIEWS = ("flames", "fuel", "moisture", "temperature", "arrival")
BANDS = 8
KEYS = (BURNING, FLAMES)
CLEAR_LAYERS = 32  # of flame that a ray passes through


def clock(g: GeometryTree) -> Socket:
    """Seconds since ignition."""
    start = g.input("Start Frame", "Float", default_value=1, description="The frame of ignition")
    pace = g.input(
        "Seconds a Frame", "Float", default_value=0.2, min_value=0,
        description="Time of the fire that passes in each frame",
    )  # fmt: skip
    frame = g.node("GeometryNodeInputSceneTime").outputs["Frame"]
    return g.math("MULTIPLY", g.math("SUBTRACT", frame, start), pace)


def _age(g: GeometryTree, now: Socket) -> Socket:
    """0 at ignition and 1 at burnout; far below 0 for what never burns."""
    first, last = g.attribute("ignition"), g.attribute("burnout")
    age = g.math("DIVIDE", g.math("SUBTRACT", now, first), g.math("SUBTRACT", last, first))
    return g.switch("FLOAT", g.math("GREATER_THAN", last, 0), -100, age)


def burning_group() -> bpy.types.NodeTree:
    return shared(bpy.data.node_groups, BURNING, _burning)


def _burning() -> bpy.types.NodeTree:
    """Before a shrub's or a stand's own modifier: it chars, glows and loses its foliage."""
    g = GeometryTree("Shrub Fire")
    now = clock(g)
    age = _age(g, now)
    glow = g.math("MULTIPLY", g.remap(age, (0, 0.25), (0, 1)), g.remap(age, (0.6, 1.8), (1, 0)))
    marked = g.store(g.store(g.geometry, "char", g.remap(age, (0, 0.3), (0, 1))), "glow", glow)
    marked = g.store(marked, "bare", g.math("GREATER_THAN", age, 0.8), "BOOLEAN")
    marked = g.store(marked, FIRE_TIME, now)
    size = g.vector("SCALE", g.attribute("size", "FLOAT_VECTOR"), g.remap(age, (0.3, 1), (1, 0.3)))
    marked = g.store(marked, "size", size, "FLOAT_VECTOR", "CURVE")
    gone = g.math("MULTIPLY", g.attribute("foliage", "BOOLEAN"), g.math("GREATER_THAN", age, 1))
    return g.finish(g.out("GeometryNodeDeleteGeometry", {0: marked, 1: gone}, domain="CURVE"))


def flames_group() -> bpy.types.NodeTree:
    return shared(bpy.data.node_groups, FLAMES, _fire)


def _fire() -> bpy.types.NodeTree:
    g = GeometryTree("Fire")
    now = clock(g)
    view = g.input(
        "Show", "Int", min_value=0, max_value=len(VIEWS) - 1,
        description=", ".join(f"{number} {name}" for number, name in enumerate(VIEWS)),
    )  # fmt: skip
    bars = g.input("Bars", "Bool", description="Draw a field as bars whose height is its value")
    size = g.input(
        "Flame Size", "Float", default_value=1, min_value=0, max_value=10,
        description="Draws the flames larger or smaller than they were worked out",
    )  # fmt: skip
    wind = g.input("Lean", "Vector", description="Metres aside for each metre that a flame rises")
    blocks, tongues = g.separate(g.geometry, g.attribute("block", "BOOLEAN"), "POINT")
    shown = _field(g, blocks, now, view, bars)
    flames = g.join(_flames(g, tongues, _age(g, now), size, wind), _scorch(g, blocks, now))
    return g.finish(g.switch("GEOMETRY", g.math("GREATER_THAN", view, 0.5), flames, shown))


def _flames(g: GeometryTree, points: Socket, age: Socket, size: Socket, lean: Socket) -> Socket:
    seconds = g.out("GeometryNodeInputSceneTime")  # flames flicker at their own pace
    strength = g.math("MINIMUM", g.remap(age, (0, 0.25), (0, 1)), g.remap(age, (0.4, 1), (1, 0)))
    here = g.out("GeometryNodeInputPosition")
    beat = g.vector("MULTIPLY_ADD", here, (9, 9, 9), g.xyz(0, 0, g.math("MULTIPLY", seconds, -4)))
    flicker = g.remap(g.noise(beat, 1, 0)[0], (0.25, 0.75), (0.55, 1.45))
    grown = g.math("MULTIPLY", g.math("POWER", strength, 0.5), size)
    tall = g.math("MULTIPLY", g.math("MULTIPLY", g.attribute("length"), grown), flicker)
    wide = g.math("MULTIPLY", g.attribute("width"), grown)
    points = g.separate(points, g.math("GREATER_THAN", strength, 0), "POINT")[0]
    points = g.store(g.store(points, "tall", tall), "vigour", strength)

    ball = g.out("GeometryNodeMeshUVSphere", {"Segments": 7, "Rings": 8, "Radius": 0.5})
    x, y, z = g.node("ShaderNodeSeparateXYZ", {0: here}).outputs
    rise = g.math("POWER", g.math("MAXIMUM", g.math("ADD", z, 0.5), 0), 1.7)
    taper = g.math("SUBTRACT", 1.1, g.math("MULTIPLY", rise, 0.85))
    drop = g.xyz(g.math("MULTIPLY", x, taper), g.math("MULTIPLY", y, taper), rise)
    ball = g.out("GeometryNodeSetPosition", {0: g.store(ball, "rise", rise), "Position": drop})
    inputs = {"Points": points, "Instance": ball, "Scale": g.xyz(wide, wide, g.attribute("tall"))}
    mesh = g.out(
        "GeometryNodeRealizeInstances", {0: g.out("GeometryNodeInstanceOnPoints", {**inputs})}
    )

    # Eddies rise through all the tongues together, so that neighbours wave as one flame.
    reach, scale = g.math("MULTIPLY", g.attribute("rise"), g.attribute("tall")), g.attribute("eddy")
    swirl = g.vector(
        "MULTIPLY_ADD",
        here,
        g.xyz(scale, scale, g.math("MULTIPLY", scale, 0.55)),
        g.xyz(0, 0, g.math("MULTIPLY", seconds, -3)),
    )
    mesh = g.store(mesh, "swirl", swirl, "FLOAT_VECTOR")
    eddy = g.vector(
        "SUBTRACT", g.noise(g.attribute("swirl", "FLOAT_VECTOR"), 1, 1)[1], (0.5, 0.5, 0.5)
    )
    offset = g.vector("SCALE", g.vector("MULTIPLY_ADD", eddy, (1.1, 1.1, 0.5), lean), reach)
    mesh = g.out("GeometryNodeSetPosition", {0: mesh, "Offset": offset})
    mesh = g.out("GeometryNodeSetShadeSmooth", {0: mesh})
    return g.out("GeometryNodeSetMaterial", {0: mesh, "Material": flame_material()})


def _scorch(g: GeometryTree, blocks: Socket, now: Socket) -> Socket:
    """A patch of ash on each block of burnt ground. Patches at one height would flicker."""
    burnt = g.math(
        "MULTIPLY", g.attribute("ground", "BOOLEAN"), g.math("GREATER_THAN", _age(g, now), 0.2)
    )
    chance = g.out("ShaderNodeTexWhiteNoise", {0: g.out("GeometryNodeInputPosition")})
    edge = g.attribute("width")
    lift = g.xyz(0, 0, g.math("MULTIPLY", edge, g.remap(chance, (0, 1), (0.02, 0.1))))
    patch = g.out("GeometryNodeMeshCircle", {"Vertices": 7, "Radius": 0.9}, fill_type="NGON")
    ash = band_material("Ash", np.array([[0.075, 0.07, 0.066]]), 0)
    inputs = {
        "Points": g.out("GeometryNodeSetPosition", {0: blocks, "Offset": lift}),
        "Selection": burnt,
        "Instance": g.out("GeometryNodeSetMaterial", {0: patch, "Material": ash}),
        "Rotation": g.xyz(0, 0, g.math("MULTIPLY", chance, 50)),
        "Scale": edge,
    }
    return g.out(
        "GeometryNodeRealizeInstances", {0: g.out("GeometryNodeInstanceOnPoints", {**inputs})}
    )


def _field(g: GeometryTree, points: Socket, now: Socket, view: Socket, bars: Socket) -> Socket:
    """Each value runs from 0 to 1, which is the top of its legend."""
    age = _age(g, now)
    fuel = g.math(
        "MULTIPLY_ADD", g.attribute("consumed"), g.remap(age, (0, 1), (0, -1)), g.attribute("fuel")
    )
    moisture = g.math("MULTIPLY", g.attribute("moisture"), g.remap(age, (-0.3, 0), (1, 0)))
    hot = g.math("MINIMUM", g.remap(age, (-0.3, 0.1), (0, 1)), g.remap(age, (0.9, 2), (1, 0)))
    values = (
        fuel,
        moisture,
        g.math("MULTIPLY", g.attribute("temperature"), hot),
        g.attribute("arrival"),
    )
    value: Any = 0
    for number, candidate in enumerate(values, start=1):
        value = g.switch("FLOAT", g.math("COMPARE", view, number, 0.1), value, candidate)
    waits = g.math(
        "MULTIPLY", g.math("COMPARE", view, len(values), 0.1), g.math("LESS_THAN", age, 0)
    )
    points = g.store(g.separate(points, waits, "POINT")[1], "value", value)
    value, edge = g.attribute("value"), g.attribute("width")
    tall = g.switch(
        "FLOAT",
        bars,
        0.85,
        g.math("MULTIPLY_ADD", g.math("MINIMUM", value, 1), g.attribute("length"), 0.02),
    )
    cube = g.out(
        "GeometryNodeTransform", {0: g.out("GeometryNodeMeshCube"), "Translation": (0, 0, 0.5)}
    )
    scale = g.vector("SCALE", g.xyz(0.85, 0.85, tall), edge)
    cubes = g.out(
        "GeometryNodeInstanceOnPoints", {"Points": points, "Instance": cube, "Scale": scale}
    )
    mesh = g.out("GeometryNodeRealizeInstances", {0: cubes})
    for band in range(BANDS):
        paint = band_material(
            f"Fire Field {band + 1} of {BANDS}", (RAMP[::-1] / 255) ** 2.2, band / (BANDS - 1)
        )
        above = g.math("GREATER_THAN", value, band / BANDS - (band == 0))
        mesh = g.out("GeometryNodeSetMaterial", {0: mesh, 1: above, "Material": paint})
    return mesh


def flame_material() -> bpy.types.Material:
    def make() -> bpy.types.Material:
        made: Any = material("Flame", (1, 0.32, 0.02), _flame)
        made.surface_render_method = "BLENDED"
        return made

    return shared(bpy.data.materials, "material 1 flame", make)


def _flame(tree: Tree) -> Socket:
    """Glowing soot: thickest where the eye looks through the middle of a tongue, and torn at its tip."""
    rise = tree.node("ShaderNodeAttribute", attribute_name="rise").outputs[2]
    swirl = tree.node("ShaderNodeAttribute", attribute_name="swirl").outputs[1]
    edge = tree.node("ShaderNodeLayerWeight", {"Blend": 0.5}).outputs["Facing"]
    torn = tree.math("MULTIPLY_ADD", rise, -0.3, tree.noise(swirl, 3.2, 2.5, 0.6)[0])
    body = tree.math(
        "MULTIPLY", tree.remap(torn, (0.3, 0.58), (0, 1)), tree.remap(edge, (0.05, 0.75), (1, 0))
    )
    body = tree.math("MULTIPLY", body, tree.remap(rise, (0, 0.15), (0.1, 1)))
    colour = tree.mix(body, (1.0, 0.075, 0.003), (1.0, 0.42, 0.04))
    light = tree.out("ShaderNodeEmission", {0: colour, 1: tree.math("MULTIPLY", body, 0.8)})
    clear = tree.out("ShaderNodeBsdfTransparent", {0: tree.mix(body, (1, 1, 1), (0.66, 0.62, 0.5))})
    glowing = tree.out("ShaderNodeAddShader", {0: light, 1: clear})
    # Cycles gives up on a ray after a set number of clear surfaces, and paints it black.
    path = tree.node("ShaderNodeLightPath").outputs
    deep = tree.math("GREATER_THAN", path["Transparent Depth"], CLEAR_LAYERS - 1.5)
    core = tree.out("ShaderNodeEmission", {0: (1.0, 0.45, 0.05, 1), 1: 1.0})
    return tree.out("ShaderNodeMixShader", {0: deep, 1: glowing, 2: core})
