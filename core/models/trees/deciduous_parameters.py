"""The parameters of the carbon-and-stress model. The defaults are those of Zuo and Echt-Wilson (2014)."""

from dataclasses import replace

from ...base.parameters import Parameter, Values
from ..contract import SEED
from .yearly import LIGHT

YOUNG_UNTIL = 10  # years


def _still_young(values: Values) -> str:
    return f"the tree is under {YOUNG_UNTIL} years old" if values["years"] < YOUNG_UNTIL else ""


# fmt: off
PARAMETERS = (
    Parameter("years", "Years", int, 60, "Years of growth", limits=(1, 300), usual=(1, 100),
              group="main", fit=(10, 70)),
    replace(SEED, help="Each seed grows another tree"),
    *LIGHT,
    Parameter("wind", "Wind", float, 20.0, "The strongest wind of each year, which thickens the wood",
              limits=(0, 100), usual=(0, 40), unit="m/s", group="site"),
    Parameter("rows", "Rows of Trees", int, 1, "So many rows of so many trees compete on the plot",
              limits=(1, 30), usual=(1, 8), group="shape"),
    Parameter("plot_size", "Plot Size", float, 10.0, "Edge of the world, whose opposite sides are joined",
              limits=(0.5, 100), usual=(2, 30), unit="m", group="shape"),
    Parameter("plot_height", "Plot Height", float, 7.0, "Height of the world, above which nothing grows",
              limits=(0.5, 100), usual=(2, 30), unit="m", group="shape"),
    Parameter("leaves", "Leaves", str, "oval", "The leaves and the bark that it is drawn with", choices={
        "oval": "Oval leaves, and brown ridged bark",
        "lobed": "Five-lobed leaves and grey furrowed bark, as of a maple",
        "broad-lobed": "Larger lobed leaves and pale mottled bark, as of a sycamore",
    }, group="shape"),
    Parameter("leaf_scale", "Drawn Leaf Size", float, 1.0,
              "Draws leaves so many times their true length. Larger ones are fewer, so the surface stays",
              limits=(0.1, 10), usual=(0.5, 4), group="shape", former=2.0),
    Parameter("light_model", "Light", str, "directional", "How light passes down through the voxels",
              choices={"directional": "Five straight beams", "non-directional": "Mixed at each layer"}),
    Parameter("branch_death", "Branch Death", str, "cost", "When a branch is dropped", choices={
        "cost": "Once it thickens by more than its leaves make, as in the authors' program",
        "leafless": "Once it has made no shoot for three years, as in their report",
    }),
    Parameter("first_buds", "First Buds", str, "oldest", "Which segments branch while carbon lasts", choices={
        "oldest": "As in the authors' program", "youngest": "As in their report",
    }),
    Parameter("voxel", "Voxel", float, 0.08, "Edge of a voxel, which holds the end of one segment",
              limits=(0.01, 2), usual=(0.04, 0.3), unit="m"),
    Parameter("irradiance", "Sunlight", float, 6636.0, "On a square metre in a year",
              limits=(0, 20_000), usual=(2000, 9000), unit="MJ"),
    Parameter("efficiency", "Efficiency", float, 1.5, "Dry mass made from the light that is absorbed",
              limits=(0, 10), usual=(0.5, 3), unit="g/MJ"),
    Parameter("absorbed", "Absorbed", float, 0.8, "Share of the light on a leaf that it absorbs"),
    Parameter("root_share", "Root Share", float, 0.4, "Share of the carbon that goes to roots"),
    Parameter("segment_length", "Segment", float, 0.1, "Length of each year's shoots",
              limits=(0.01, 2), usual=(0.08, 0.4), unit="m", fit=(0.08, 0.4)),
    Parameter("young_wander", "Young Wander", float, 0.01,
              "Edge of the cube in which a shoot's tip is drawn, before year 10",
              limits=(0, 2), usual=(0, 0.1), unit="m", fit=(0, 0.08)),
    Parameter("old_wander", "Old Wander", float, 0.05, "Edge of that cube from year 10 on",
              limits=(0, 2), usual=(0.01, 0.2), unit="m", fit=(0.02, 0.2),
              idle=_still_young),
    Parameter("stress_proportion", "Stiffness", float, 950.0, "The stress that would add a metre of diameter",
              limits=(1, 100_000), usual=(200, 4000), unit="MPa", fit=(300, 4000)),
    Parameter("drag", "Leaf Drag", float, 0.5, "Drag coefficient of a leaf", limits=(0, 3), usual=(0, 1)),
    Parameter("wood_density", "Wood", float, 900.0, "Density of the wood with its water",
              limits=(100, 1500), unit="kg/m³"),
    Parameter("wood_water", "Wood Water", float, 0.59, "Share of the wood that is water", limits=(0, 0.9)),
    Parameter("leaf_area", "Leaf Area", float, 32.0, "That catches light and wind, on one segment",
              limits=(0.1, 20_000), usual=(10, 2000), unit="cm²"),
    Parameter("leaf_layers", "Leaf Layers", float, 1.0,
              "All of a segment's leaves over that area, since they overlap. It sets the surface that is "
              "reported and drawn, and changes no growth or mass", limits=(1, 100), usual=(1, 12)),
    Parameter("leaf_mass", "Leaf Mass", float, 9.6, "On one segment, with its water",
              limits=(0.001, 5000), usual=(1, 100), unit="g"),
    Parameter("leaf_dry_mass", "Leaf Dry Mass", float, 1.92, "On one segment, paid for each year",
              limits=(0.001, 5000), usual=(0.2, 20), unit="g"),
    Parameter("leaf_age", "Leaf Age", int, 1, "Segments up to this age bear leaves",
              limits=(0, 20), usual=(0, 5), unit="yr"),
)
# fmt: on
