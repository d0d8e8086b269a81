"""The node group that sways a shrub's curves, an asset's mesh, or the plants of a stand.

The wind is a sum of waves that travel through the world, each a whole number of times in a loop.
Their paths are fixed, and the direction only changes how strong each is. So neighbours sway in turn,
and turning the wind makes nothing jump.
"""

import math

import bpy

from .applied import Applied
from .plain_materials import WIND_MAP
from .trees import GeometryTree, Socket, shared

KEY = "wind 2"
SETTINGS = ("Strength", "Direction", "Loop Frames")
# Each wave has a bearing in degrees, a length in m and a frequency in Hz. All are chosen by eye.
Wave = tuple[float, float, float]
_GUSTS: tuple[Wave, ...] = (
    (0, 13, 0.21), (60, 8, 0.36), (120, 15, 0.17), (180, 9, 0.31), (240, 12, 0.24), (300, 7, 0.41),
)  # fmt: skip
_EDDIES: tuple[Wave, ...] = (
    (20, 3.1, 0.52), (140, 2.6, 0.61), (260, 2.2, 0.83), (75, 1.5, 0.93), (200, 1.7, 0.74), (310, 1.3, 1.1),
)  # fmt: skip
_FLUTTERS: tuple[Wave, ...] = (
    (50, 0.53, 1.5), (170, 0.47, 1.8), (290, 0.61, 1.3), (110, 0.29, 2.3), (230, 0.31, 2.0), (350, 0.23, 2.6),
)  # fmt: skip
_RISE = 0.6  # of a wave's path, so that it differs up a plant as well as across it
_BEND = 0.09  # of a limb's length, by which a push of 1 moves its tip
_STAND_BEND = 0.07  # of a plant's height, since it leans as a whole
_TUFT = 0.3  # m; the usual reach of an asset's tuft


def wind_group() -> bpy.types.NodeTree:
    return shared(bpy.data.node_groups, KEY, _build)


class _Waves:
    """The waves at each point of the geometry, now."""

    def __init__(self, g: GeometryTree, place: Socket, loop: Socket) -> None:
        self.g, self.place = g, place
        time = g.node("GeometryNodeInputSceneTime").outputs
        self.through = g.math("FRACT", g.math("DIVIDE", time["Frame"], loop))
        rate = g.math(
            "SNAP", g.math("ADD", g.math("DIVIDE", time["Frame"], time["Seconds"]), 0.01), 0.1
        )
        self.seconds = g.math("DIVIDE", loop, rate)

    def heights(self, waves: tuple[Wave, ...]) -> Socket:
        """A vector of three waves, each from -1 to 1."""
        g, (bearings, _, frequencies) = self.g, zip(*waves, strict=True)
        paths = ([part / length for part in (*_towards(to)[:2], _RISE)] for to, length, _ in waves)
        crests = g.xyz(*(g.vector("DOT_PRODUCT", self.place, path) for path in paths))
        cycles = g.vector("FLOOR", g.vector("MULTIPLY_ADD", self.seconds, frequencies, (0.5,) * 3))
        passed = g.vector("SCALE", g.vector("MAXIMUM", cycles, (1, 1, 1)), self.through)
        turns = g.vector("SUBTRACT", crests, passed)
        return g.vector("SINE", g.vector("MULTIPLY_ADD", turns, (2 * math.pi,) * 3, bearings))

    def vector(self, waves: tuple[Wave, ...], size: tuple[float, float, float]) -> Socket:
        """The sum of two waves along each axis, times the `size` of that axis."""
        g, first, second = self.g, self.heights(waves[:3]), self.heights(waves[3:])
        return g.vector("MULTIPLY", g.vector("MULTIPLY_ADD", second, (0.6,) * 3, first), size)

    def gust(self, downwind: Socket) -> Socket:
        """From about 0 to 1.3. The waves that run with the wind count most."""
        g, total = self.g, 0.0
        for waves in (_GUSTS[:3], _GUSTS[3:]):
            shares = g.xyz(*(g.vector("DOT_PRODUCT", downwind, _towards(own[0])) for own in waves))
            shares = g.vector("MULTIPLY", g.vector("MAXIMUM", shares, (0, 0, 0)), shares)
            total = g.math("ADD", g.vector("DOT_PRODUCT", self.heights(waves), shares), total)
        return g.math("MULTIPLY_ADD", total, 0.42, 0.65)


def _towards(degrees: float) -> tuple[float, float, float]:
    return math.cos(math.radians(degrees)), math.sin(math.radians(degrees)), 0


def _build() -> bpy.types.NodeTree:
    g = GeometryTree("Shrub Wind")
    strength = g.input(
        "Strength", "Float", default_value=0.5, min_value=0, max_value=2,
        description="0 is calm, 0.5 a breeze and 2 a gale",
    )  # fmt: skip
    direction = g.input(
        "Direction", "Float", subtype="ANGLE",
        description="Where the wind blows to, anticlockwise from the world's +X axis",
    )  # fmt: skip
    loop = g.input(
        "Loop Frames", "Int", default_value=250, min_value=2,
        description="The motion repeats after so many frames",
    )  # fmt: skip
    metres = g.input("Metres a Unit", "Float", default_value=1, hide_in_modifier=True)
    applied = Applied(g)
    placed = g.node("GeometryNodeObjectInfo", {0: g.out("GeometryNodeSelfObject")}).outputs
    to_world = g.out("FunctionNodeMatrixMultiply", {0: placed["Transform"], 1: applied.matrix})
    to_plant = g.out("FunctionNodeInvertMatrix", {0: to_world})

    def in_plant(vector: Socket) -> Socket:
        """A vector of the world, turned to the plant's frame, and as long as it was."""
        turned = g.out("FunctionNodeTransformDirection", {0: vector, 1: to_plant})
        length = g.math("MULTIPLY", g.vector("LENGTH", vector), strength)
        return g.vector("SCALE", g.vector("NORMALIZE", turned), length)

    here = g.out("GeometryNodeInputPosition")
    world = g.out("FunctionNodeTransformPoint", {0: here, 1: to_world})
    waves = _Waves(g, g.vector("SCALE", world, metres), loop)
    downwind = g.xyz(g.math("COSINE", direction), g.math("SINE", direction), 0)
    gust = g.vector("SCALE", downwind, waves.gust(downwind))
    push = in_plant(g.vector("ADD", waves.vector(_EDDIES, (0.17, 0.17, 0.07)), gust))
    flutter = in_plant(waves.vector(_FLUTTERS, (0.14, 0.14, 0.14)))

    plant = applied.undone()
    moved = g.switch(
        "GEOMETRY",
        g.has_attribute("sway"),
        _asset(g, plant, push, flutter),
        _curves(g, plant, push, flutter),
    )
    moved = g.switch("GEOMETRY", g.has_attribute("z_axis"), moved, _stand(g, plant, push))
    return g.finish(applied.redone_and_marked(moved))


def _curves(g: GeometryTree, curves: Socket, push: Socket, flutter: Socket) -> Socket:
    """Limbs bend, and twigs nod."""
    bend = g.vector("SCALE", push, g.math("MULTIPLY", g.attribute("sway"), _BEND))
    moved = g.vector("ADD", g.out("GeometryNodeInputPosition"), bend)
    above_ground = g.vector("MAXIMUM", moved, (-1e9, -1e9, 0))
    nod = g.vector("MULTIPLY_ADD", push, (0.2, 0.2, 0.2), flutter)
    heading = g.vector("ADD", g.attribute("heading", "FLOAT_VECTOR"), nod)
    # Blender derives a curve's normals from its lean, so the bark of an upright stem would spin.
    fixed = g.node("GeometryNodeSetCurveNormal", {0: curves})
    if "Mode" in fixed.inputs:  # from Blender 5.0
        fixed.inputs["Mode"].default_value = "Free"
    else:
        fixed.mode = "FREE"
    g.put(fixed.inputs["Normal"], g.out("GeometryNodeInputNormal"))
    curves = g.store(fixed.outputs[0], "heading", heading, "FLOAT_VECTOR", "CURVE")
    return g.out("GeometryNodeSetPosition", {0: curves, "Position": above_ground})


def _asset(g: GeometryTree, mesh: Socket, push: Socket, flutter: Socket) -> Socket:
    """Vertices move by the weights that a game engine would use."""
    bends, flutters, _ = g.node(
        "ShaderNodeSeparateXYZ", {0: g.attribute(WIND_MAP, "FLOAT_VECTOR")}
    ).outputs
    reach = g.vector("LENGTH", g.node("GeometryNodeBoundBox", {0: mesh}).outputs["Max"])
    bend = g.vector("SCALE", push, g.math("MULTIPLY", g.math("MULTIPLY", bends, reach), _BEND))
    nod = g.vector("SCALE", flutter, g.math("MULTIPLY", flutters, _TUFT))
    return g.out("GeometryNodeSetPosition", {0: mesh, "Offset": g.vector("ADD", bend, nod)})


def _stand(g: GeometryTree, points: Socket, push: Socket) -> Socket:
    """Each plant leans about its foot, and so stays an instance. The artist's objects stand still."""
    up = g.attribute("z_axis", "FLOAT_VECTOR")
    is_plant = g.math("GREATER_THAN", g.attribute("plant_variant", "INT"), -0.5)
    lean = g.math("MULTIPLY", g.math("MULTIPLY", g.vector("LENGTH", up), is_plant), _STAND_BEND)
    return g.store(
        points, "z_axis", g.vector("ADD", up, g.vector("SCALE", push, lean)), "FLOAT_VECTOR"
    )
