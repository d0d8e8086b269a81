"""The materials of the ground and of what lies on it, which fade into the air with distance."""

import bpy

from ..nodes.materials import material
from ..nodes.trees import Socket, Tree
from .haze import through_air

_SILT = (0.32, 0.243, 0.158)
_LOAM = (0.2, 0.143, 0.092)
_MEAN_SOIL = (0.23, 0.175, 0.115)
_FAR_SCRUB = (0.09, 0.08, 0.05)
_CRUST_TINT = (0.64, 0.68, 0.71)
_DARK_LITTER = (0.06, 0.046, 0.035)
_PALE_LITTER = (0.19, 0.14, 0.095)
_HAZE_DISTANCE = 8000.0  # m of air that hides all but 1/e of what is behind it
_PEBBLE_SPACING = 0.022  # m
_FAR_PATTERN = (150.0, 260.0)  # m from the origin, between which it replaces the near one


def soil(litter_radius: float = 0, scale: float = 1) -> bpy.types.Material:
    """Stony desert soil, tinted by the mesh's `shade`, with a mat of litter about the origin.

    `scale` enlarges the whole pattern, the litter's radius in metres too.
    """
    return material("Soil", _SILT, lambda tree: _soil(tree, litter_radius, scale))


def plot_soil() -> bpy.types.Material:
    """The same soil, for a plot that is seen from above."""

    def shader(tree: Tree) -> Socket:
        seen = tree.out("ShaderNodeBsdfDiffuse", {"Color": _weathered(tree, _place(tree, 1))})
        return _plain_in_bounces(tree, seen, (*_MEAN_SOIL, 1))

    return material("Soil", _SILT, shader)


def hill_soil(crown: float, hazeless: float, visibility: float) -> bpy.types.Material:
    """The same soil, on which the mesh's `canopy` paints a share of plants in its colour `brush`.

    Those are `crown` metres across. Its `speckle` paints stones and their shadows. Haze begins
    `hazeless` metres from the camera, and each `visibility` metres of it hide all but 1/e.
    """

    def shader(tree: Tree) -> Socket:
        place = _place(tree, 1)
        canopy = tree.node("ShaderNodeAttribute", attribute_name="canopy").outputs[2]
        brush = tree.node("ShaderNodeAttribute", attribute_name="brush").outputs[1]
        # Clumps of all sizes, so that some are a few pixels wide at any distance.
        clumps = tree.remap(tree.noise(place, 0.12 / crown, 3, 1)[0], (0.36, 0.64), (0, 1))
        is_plant = tree.remap(tree.math("SUBTRACT", canopy, clumps), (0, 0.1), (0, 1))
        lit = tree.remap(tree.noise(place, 0.25 / crown, 2, 1)[0], (0.35, 0.65), (0.45, 1.55))
        plants = tree.vector("SCALE", brush, lit)
        stones = tree.remap(_plan_noise(tree, place, 1.6, 2, 1), (0.35, 0.65), (0.3, 1.25))
        speckle = tree.node("ShaderNodeAttribute", attribute_name="speckle").outputs[2]
        bare = tree.vector(
            "SCALE", _weathered(tree, place), tree.remap(speckle, (0, 1), (1, stones))
        )
        colour = tree.mix(is_plant, bare, plants)
        away = tree.node("ShaderNodeCameraData").outputs["View Distance"]
        air = tree.math("MAXIMUM", tree.math("SUBTRACT", away, hazeless), 0)
        clear = tree.math("EXPONENT", tree.math("DIVIDE", air, -visibility))
        seen = through_air(tree, clear, tree.out("ShaderNodeBsdfDiffuse", {"Color": colour}))
        return _plain_in_bounces(tree, seen, (*_MEAN_SOIL, 1))

    return material("Soil", _SILT, shader)


def prop_material(scale: float, mottled: bool = False) -> bpy.types.Material:
    """The mesh's own `shade`, a little different on each copy, and `mottled` if it is stone."""

    def shader(tree: Tree) -> Socket:
        place = _place(tree, scale)
        chance = tree.node("ShaderNodeObjectInfo").outputs["Random"]
        colour = _shaded(tree, tree.mix(chance, (0.78, 0.78, 0.8), (1.2, 1.14, 1.04)))
        if mottled:
            grain = tree.noise(place, 55, 2, 0.9)[0]
            colour = tree.vector("SCALE", colour, tree.remap(grain, (0.3, 0.7), (0.55, 1.4)))
        return _hazy(tree, place, tree.out("ShaderNodeBsdfDiffuse", {"Color": colour}))

    return material("Rock" if mottled else "Ground Cover", _LOAM, shader)


def _place(tree: Tree, scale: float) -> Socket:
    return tree.vector("SCALE", tree.out("ShaderNodeNewGeometry"), 1 / scale)


def _shaded(tree: Tree, colour: Socket) -> Socket:
    return tree.vector("MULTIPLY", colour, tree.out("ShaderNodeAttribute", attribute_name="shade"))


def _plan_noise(tree: Tree, place: Socket, width: float, detail: float, roughness: float) -> Socket:
    """Noise in plan, which takes half the time of noise in space. `width` is in metres."""
    inputs = {"Vector": place, "Scale": 1 / width, "Detail": detail, "Roughness": roughness}
    return tree.out("ShaderNodeTexNoise", {**inputs, "Lacunarity": 2.7}, noise_dimensions="2D")


def _soil(tree: Tree, litter_radius: float, scale: float) -> Socket:
    """Cycles skips the side of a mix that has no share, so most rays pay for only one pattern."""
    place = _place(tree, scale)
    near, far = (
        tree.out("ShaderNodeBsdfDiffuse", {"Color": colour})
        for colour in (_near_colour(tree, place, litter_radius), _far_colour(tree, place))
    )
    remote = tree.remap(tree.vector("LENGTH", place), _FAR_PATTERN, (0, 1))
    seen = _hazy(tree, place, tree.out("ShaderNodeMixShader", {0: remote, 1: near, 2: far}))
    distance = tree.vector("LENGTH", place)
    littered = tree.math("LESS_THAN", distance, litter_radius)
    return _plain_in_bounces(tree, seen, tree.mix(littered, _MEAN_SOIL, _PALE_LITTER))


def _plain_in_bounces(tree: Tree, seen: Socket, colour: Socket) -> Socket:
    """The shader `seen` for the camera, and a cheap colour for the light that bounces off it."""
    direct = tree.node("ShaderNodeLightPath").outputs["Is Camera Ray"]
    plain = tree.out("ShaderNodeBsdfDiffuse", {"Color": colour})
    return tree.out("ShaderNodeMixShader", {0: direct, 1: plain, 2: seen})


def _far_colour(tree: Tree, place: Socket) -> Socket:
    """Soil that is speckled with scrub, and banded by level strata."""
    scrub = tree.noise(place, 1 / 60, 5, 0.95)[0]
    strata = tree.noise(tree.vector("MULTIPLY", place, (1, 1, 14)), 1 / 260, 2, 0.7)[0]
    bare = tree.mix(tree.remap(strata, (0.35, 0.65), (0, 1)), _LOAM, _SILT)
    return _shaded(tree, tree.mix(tree.remap(scrub, (0.47, 0.58), (0, 0.8)), bare, _FAR_SCRUB))


def _weathered(tree: Tree, place: Socket) -> Socket:
    """The colour of the soil with darker patches some metres wide, which wide views need."""
    patches = tree.remap(_plan_noise(tree, place, 11, 3, 0.75), (0.38, 0.6), (0, 1))
    tint = tree.mix(patches, _CRUST_TINT, (1, 1, 1))
    return tree.vector("MULTIPLY", _near_colour(tree, place, 0), tint)


def _near_colour(tree: Tree, place: Socket, litter_radius: float) -> Socket:
    patches = _plan_noise(tree, place, 0.9, 3, 0.8)
    grit = _plan_noise(tree, place, 0.019, 2, 0.95)
    colour = tree.mix(tree.remap(patches, (0.36, 0.62), (0, 1)), _LOAM, _SILT)

    # Painted pebbles fill in between the real ones: each cell has its own size and tone.
    cells = tree.node(
        "ShaderNodeTexVoronoi",
        {"Vector": place, "Scale": 1 / _PEBBLE_SPACING},
        voronoi_dimensions="2D",
    ).outputs
    size, tone, _ = tree.node("ShaderNodeSeparateXYZ", {0: cells["Color"]}).outputs
    inside = tree.math("LESS_THAN", cells["Distance"], tree.remap(size, (0.3, 1), (0, 0.5)))
    pebble = tree.mix(tone, (0.09, 0.07, 0.055), (0.43, 0.36, 0.28))
    colour = _shaded(tree, tree.mix(inside, colour, pebble))

    if litter_radius:
        ragged = tree.math("MULTIPLY_ADD", grit, 0.6, patches)  # 0.8 on average
        edge = tree.math(
            "MULTIPLY_ADD", tree.vector("LENGTH", place), 0.45 / litter_radius, ragged
        )  # 1.25 on average at the litter's radius
        mat = tree.mix(tone, _DARK_LITTER, _PALE_LITTER)
        colour = tree.mix(tree.remap(edge, (1.02, 1.36), (0.9, 0)), colour, mat)
    return tree.vector("SCALE", colour, tree.remap(grit, (0.3, 0.7), (0.68, 1.3)))


def _hazy(tree: Tree, place: Socket, surface: Socket) -> Socket:
    """The surface as it is seen from the origin, through air that dims it exponentially."""
    depth = tree.math("DIVIDE", tree.vector("LENGTH", place), -_HAZE_DISTANCE)
    return through_air(tree, tree.math("EXPONENT", depth), surface)
