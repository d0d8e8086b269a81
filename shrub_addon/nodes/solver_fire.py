"""The node group and the material that play a solver's fire: on its fuel, and in its gas."""

from typing import Any

import bpy

from ...core.formats.fds.results.fates import CHANGES
from ...core.formats.fds.results.gas import FLAME, SMOKE, TEMPERATURE
from ...core.formats.fds.results.volumes import GRIDS
from .fire import clock
from .ground import FIRE_TIME
from .materials import cleared_tree
from .trees import GeometryTree, Socket, Tree, shared

KEY = "solver burning 1"
# Attributes of points, beside a ramp for each of CHANGES.
TWIG_WASTING = "twig_wasting"  # of a spray: the ramp of its wood
STAYS_UNTIL = "stays_until"  # the share of its mass that a twig or a spray loses before it goes
BARE_SPRAY = "bare_spray"  # the number of the leafless spray that a leafy one becomes
# The names of the material's value nodes. The first three are the artist's to change.
BRIGHTNESS, SMOKINESS, DETAIL = DIALS = ("Flame Light", "Smoke Density", "Flame Detail")
_USUAL_FLAME, _PER_METRE, _SECONDS = "Usual Flame", "Metres a Unit", "Seconds"

# All that follows is chosen by eye.
_WITHERED = (1.75, 0.95, 0.5)  # a factor on the colour of foliage that has dried
_SHRIVELLED = 0.75  # the size of a spray that has lost all its foliage's mass
_THINNEST = 0.03  # the share of its mass below which wood is not drawn
_BARE_PLANT = 0.5  # the share of its foliage that a plant drawn as one loses before all goes
_EMBERS = 0.6
# The colour of a flame by its strength, from its cool fringe to its hottest sheets.
_FLAME_COLOURS = (
    (0.0, (1.0, 0.05, 0.002)),
    (0.35, (1.0, 0.17, 0.008)),
    (0.7, (1.0, 0.33, 0.035)),
    (1.0, (1.0, 0.5, 0.12)),
)
_LUMINOUS = (300.0, 1150.0)  # deg C, over which a flame goes from dark to its brightest
_RADIANCE = 4.2  # of the strongest flame, as deep as an eddy
_FAINTEST = 0.01  # of the usual heat release, below which there is no flame
_SMOKE_COLOURS = ((0.035, 0.031, 0.028), (0.16, 0.035, 0.007))  # when cool, and beside a flame
_FIRELIT = (350.0, 900.0)  # deg C, from the one to the other
_SOOT_IN_FLAME = 0.3  # the share of it that dims the flame, since the rest is what shines
# The eddies that are added, in cells of _USUAL_CELL. In others all sizes go as a power of the cell.
_USUAL_CELL = 0.1  # m
_EDDY = 0.26  # m across, of the largest
_EDDY_POWER = 0.7
_RISE = 9.0  # eddies that pass in a second; larger ones pass as one over the root of their size


def burning_group() -> bpy.types.NodeTree:
    return shared(bpy.data.node_groups, KEY, _burning)


def _burning() -> bpy.types.NodeTree:
    """Before a shrub's or a stand's own modifier: it dries, chars, glows and wastes away."""
    g = GeometryTree("FDS Fire")
    now = clock(g)

    def reached(name: str) -> Socket:
        ramp = g.node("ShaderNodeSeparateXYZ", {0: g.attribute(name, "FLOAT_VECTOR")}).outputs
        return g.remap(now, (ramp[0], ramp[1]), (0, ramp[2]))

    dry, char, glow, cooled, wasted = map(reached, CHANGES)
    marked = g.store(g.store(g.geometry, FIRE_TIME, now), "char", char)
    embers = g.math("MAXIMUM", g.math("SUBTRACT", glow, cooled), 0)
    marked = g.store(marked, "glow", g.math("MULTIPLY", embers, _EMBERS))
    marked = g.store(marked, "bare", g.math("GREATER_THAN", wasted, _BARE_PLANT), "BOOLEAN")

    is_leafy = g.attribute("foliage", "BOOLEAN")
    tint = g.mix(g.math("MULTIPLY", dry, is_leafy), (1, 1, 1), _WITHERED)
    colour = g.vector("MULTIPLY", g.attribute("colour", "FLOAT_VECTOR"), tint)
    marked = g.store(marked, "colour", colour, "FLOAT_VECTOR", "CURVE")
    smaller = g.remap(wasted, (0, 1), (1, _SHRIVELLED))
    size = g.vector("SCALE", g.attribute("size", "FLOAT_VECTOR"), smaller)
    marked = g.store(marked, "size", size, "FLOAT_VECTOR", "CURVE")
    left = g.math("SUBTRACT", 1, wasted)
    thinner = g.math("MULTIPLY", g.math("SQRT", left), g.math("GREATER_THAN", left, _THINNEST))
    marked = g.store(marked, "radius", g.math("MULTIPLY", g.attribute("radius"), thinner))

    # Each goes at its own share, so that the share that is drawn is that of the mass that is left.
    limit, is_spray = g.attribute(STAYS_UNTIL), g.attribute("spray", "BOOLEAN")
    is_stripped = g.math("MULTIPLY", is_leafy, g.math("GREATER_THAN", wasted, limit))
    twig = g.switch("INT", is_stripped, g.attribute("twig", "INT"), g.attribute(BARE_SPRAY, "INT"))
    marked = g.store(marked, "twig", twig, "INT", "CURVE")
    has_no_twigs = g.math("GREATER_THAN", reached(TWIG_WASTING), limit)
    has_no_stand_in = g.math("LESS_THAN", g.attribute(BARE_SPRAY, "INT"), 0)
    gone = g.math(
        "MAXIMUM",
        g.math("MULTIPLY", is_spray, has_no_twigs),
        g.math("MULTIPLY", is_stripped, has_no_stand_in),
    )
    marked = g.out("GeometryNodeDeleteGeometry", {0: marked, 1: gone}, domain="CURVE")
    still_leafy = g.math("SUBTRACT", is_leafy, is_stripped)
    marked = g.store(marked, "foliage", still_leafy, "BOOLEAN", "CURVE")
    return g.finish(g.without(marked, *CHANGES, TWIG_WASTING, STAYS_UNTIL, BARE_SPRAY))


def eddy_size(cell: float) -> float:
    """Metres across the largest eddies that are added to flames in cells of so many metres."""
    return _EDDY * (cell / _USUAL_CELL) ** _EDDY_POWER


def gas_material(cell: float, has_temperature: bool) -> bpy.types.Material:
    """Flames and smoke, for volumes whose cells are so many metres wide. `tune` completes it."""
    made: Any = bpy.data.materials.new("FDS Flames and Smoke")
    tree = cleared_tree(made)
    per_metre = _value(tree, _PER_METRE, 1)
    heat = tree.math("DIVIDE", _grid(tree, FLAME), _value(tree, _USUAL_FLAME, 1000))
    heat = tree.math("MINIMUM", heat, 1)
    strength = _flame(tree, heat, cell, has_temperature)
    ramp = tree.node("ShaderNodeValToRGB", {0: strength})
    stops = ramp.color_ramp.elements
    for place, _ in _FLAME_COLOURS[1:-1]:  # a new ramp has its two ends
        stops.new(place)
    for stop, (_, colour) in zip(stops, _FLAME_COLOURS, strict=True):
        stop.color = (*colour, 1)
    power = tree.math("MULTIPLY", tree.math("POWER", strength, 2.5), _value(tree, BRIGHTNESS, 1))
    power = tree.math(
        "MULTIPLY", power, tree.math("MULTIPLY", per_metre, _RADIANCE / eddy_size(cell))
    )
    light = tree.out("ShaderNodeEmission", {0: ramp.outputs[0], 1: power})
    # Cycles skips the side of a mix that has no share, so smoke and shadows never pay for eddies.
    is_lit = tree.math("SUBTRACT", 1, tree.node("ShaderNodeLightPath").outputs["Is Shadow Ray"])
    is_lit = tree.math("MULTIPLY", is_lit, tree.math("GREATER_THAN", heat, _FAINTEST))
    light = tree.out("ShaderNodeMixShader", {0: is_lit, 2: light})

    density = tree.math("MULTIPLY", _grid(tree, SMOKE), _value(tree, SMOKINESS, 1))
    density = tree.math("MULTIPLY", density, tree.remap(heat, (0, 0.3), (1, _SOOT_IN_FLAME)))
    density = tree.math("MULTIPLY", density, per_metre)
    # Soot mostly absorbs. A faint light of its own stands for what it scatters, without the noise.
    warmth = tree.remap(_grid(tree, TEMPERATURE), _FIRELIT, (0, 1))
    veil = tree.out("ShaderNodeEmission", {0: tree.mix(warmth, *_SMOKE_COLOURS), 1: density})
    soot = tree.out("ShaderNodeVolumeAbsorption", {"Color": (0, 0, 0, 1), "Density": density})
    smoke = tree.out("ShaderNodeAddShader", {0: soot, 1: veil})
    both = tree.out("ShaderNodeAddShader", {0: smoke, 1: light})
    tree.node("ShaderNodeOutputMaterial", {"Volume": both})
    tree.arrange()
    return made


def tune(made: Any, usual_flame: float, seconds_a_frame: float, metres_per_unit: float) -> None:
    """Suit the material to a run: the kW/m3 in the body of its flame, and its pace."""
    nodes = made.node_tree.nodes
    for name, value in ((_USUAL_FLAME, usual_flame), (_PER_METRE, metres_per_unit)):
        if name in nodes:  # an artist may have rebuilt the material
            nodes[name].outputs[0].default_value = value
    if _SECONDS in nodes:  # so simple a driver runs even where scripts may not
        driver = nodes[_SECONDS].outputs[0].driver_add("default_value").driver
        driver.expression = f"frame * {seconds_a_frame:.9f}"


def _value(tree: Tree, name: str, value: float) -> Socket:
    node = tree.node("ShaderNodeValue", name=name, label=name)
    node.outputs[0].default_value = value
    return node.outputs[0]


def _grid(tree: Tree, field: str) -> Socket:
    return tree.node("ShaderNodeAttribute", attribute_name=GRIDS[field][0]).outputs[2]


def _flame(tree: Tree, heat: Socket, cell: float, has_temperature: bool) -> Socket:
    """How strongly a place burns, from 0 to 1. `heat` is its share of the usual heat release.

    The solver's cells hold only the mean of flames that are thin, wrinkled sheets. So rising eddies
    smaller than it resolves are added to the mean, and the light comes from where the sum crosses
    a level. There is none where the solver releases no heat.
    """
    hot = tree.remap(_grid(tree, TEMPERATURE), _LUMINOUS, (0, 1)) if has_temperature else heat
    per_eddy = 1 / eddy_size(cell)
    risen = tree.xyz(
        0, 0, tree.math("MULTIPLY", _value(tree, _SECONDS, 0), -_RISE * (_EDDY * per_eddy) ** 0.5)
    )
    here = tree.node("ShaderNodeTexCoord").outputs["Object"]
    place = tree.vector("MULTIPLY_ADD", here, (per_eddy, per_eddy, 0.45 * per_eddy), risen)
    inputs = {"Vector": place, "Scale": 1, "Detail": 2, "Roughness": 0.6, "Distortion": 0.7}
    eddies = tree.math("SUBTRACT", tree.out("ShaderNodeTexNoise", {**inputs}), 0.5)
    mean = tree.math("MULTIPLY", tree.math("ADD", tree.math("SQRT", heat), hot), 0.5)
    level = tree.math(
        "MULTIPLY_ADD", eddies, tree.math("MULTIPLY", _value(tree, DETAIL, 1), 3.2), mean
    )
    outside = tree.remap(level, (0.62, 0.72), (0, 1))
    inside = tree.remap(level, (0.8, 1.0), (1, 0.4))
    fringe = tree.remap(heat, (_FAINTEST, 0.12), (0, 1))
    body = tree.math("MULTIPLY", tree.remap(hot, (0, 1), (0.4, 1)), fringe)
    return tree.math("MULTIPLY", tree.math("MULTIPLY", outside, inside), body)
