"""The parameters of a stand, and those that each of its species has beside its model's."""

from dataclasses import replace

from ..base.parameters import AUTO, Parameter, idle_at, idle_with
from ..models.contract import SEED, Model, report_parameters
from ..models.table import MODELS
from ..scene.ground_parameters import LAYER_PARAMETERS, SURFACE_FUEL
from ..scene.stones import STONE_PARAMETERS

REPORT_PARAMETERS = report_parameters(mass="total", volume="bed")
BY_PLACE = "by-place"
SEQUENCE = "sequence"
OF_SIZING = ("diameter", "height", "share", "spread", "young_share")  # an inventory overrules these

# fmt: off
PARAMETERS = (
    Parameter(
        "size", "Size", float, None,
        "Edge of the plot along X; auto is 30 m, or fits an inventory. A terrain has its own",
        limits=(1, 5000), usual=(5, 200), unit="m", group="main",
    ),
    Parameter(
        "cover", "Cover", float, 0.4, "Share of the ground to put under a crown",
        limits=(0.001, 0.98), group="main", idle=idle_with("plants_per_hectare"),
    ),
    replace(SEED, help="Each seed gives another stand of the same kind"),
    Parameter(
        "age", "Age Since Fire", float, None,
        "Sets chaparral's height, load and dead share; auto is the species' own, which count as 30 years",
        limits=(1, 200), usual=(1, 50), unit="yr", group="main",
    ),
    Parameter(
        "length", "Length", float, None, "Edge of the plot along Y; auto is the size",
        limits=(1, 5000), usual=(5, 200), unit="m", group="shape",
    ),
    Parameter(
        "plants_per_hectare", "Plants per ha", float, None,
        "Plants to place, in place of a cover; auto follows the cover",
        limits=(0.1, 100_000), usual=(50, 10_000), group="shape",
    ),
    Parameter(
        "spacing", "Spacing", float, 0.5,
        "Least distance between stems: 0 is none, and at 1 crowns just touch",
        limits=(0, 3), usual=(0, 1.5), group="shape",
    ),
    Parameter(
        "clumping", "Clumping", float, 0.3, "From plants spread evenly (0) to clumps with gaps (1)",
        group="shape",
    ),
    Parameter(
        "clump_size", "Clump Size", float, 6.0, "Usual width of a clump",
        limits=(0.5, 1000), usual=(2, 50), unit="m", group="shape", idle=idle_at("clumping", 0),
    ),
    Parameter(
        "patchiness", "Patchiness", float, 0.0,
        "From species that mix freely (0) to each in patches of its own (1); they keep their shares",
        group="shape",
    ),
    Parameter(
        "patch_size", "Patch Size", float, 10.0, "Usual width of a patch of one species",
        limits=(0.5, 1000), usual=(3, 60), unit="m", group="shape", idle=idle_at("patchiness", 0),
    ),
    Parameter(
        "north", "North", float, 90.0,
        "Direction of north, anticlockwise from the +X axis, so 90 is +Y; it says which slopes are sunny",
        limits=(-360, 360), usual=(-180, 180), unit="deg", group="shape",
    ),
    Parameter(
        "hemisphere", "Hemisphere", str, "northern", "Which slopes are the sunny ones",
        choices={"northern": "Those that face south", "southern": "Those that face north"},
        group="shape",
    ),
    Parameter(
        "slope_limit", "Slope Limit", float, 50.0, "No plant is placed on steeper ground",
        limits=(0, 90), unit="deg", group="shape",
    ),
    Parameter(
        "placement", "Placement", str, BY_PLACE, "How plants are placed on a terrain",
        choices={
            BY_PLACE: "Painting or sculpting changes only the plants there; half the weight is half the plants",
            SEQUENCE: "As in release 0.1.0: any change to the terrain places all the plants anew",
        },
        former=SEQUENCE,
    ),
    Parameter(
        "variants", "Variants", int, 10, "Distinct living plants that are grown of each species",
        limits=(1, 32),
    ),
    Parameter(
        "triangles", "Triangles", int, 10_000,
        "Most triangles of a variant in Blender; no fuel figure depends on it",
        limits=(1000, 1_000_000), usual=(2000, 100_000),
    ),
    SURFACE_FUEL,
    *LAYER_PARAMETERS,
    *STONE_PARAMETERS,
    *REPORT_PARAMETERS,
)
SHARE = Parameter(
    "share", "Share", float, 1.0, "This species' share of the plants, against the others'",
    limits=(0, 1000), usual=(0, 1),
)
SPREAD = Parameter(
    "spread", "Size Spread", float, 0.25, "Standard deviation of the crown diameter, over its mean"
)
OF_AGES = (
    Parameter(
        "young_share", "Young", float, 0.0,
        "Share of its plants that are still growing, mostly small; the diameter is that of the rest",
    ),
    Parameter("standing_dead", "Standing Dead", float, 0.0, "Share of its plants that stand dead"),
    Parameter("fallen", "Fallen", float, 0.0, "Share of its plants that lie dead on the ground"),
    Parameter(
        "regrowth", "Regrowth", str, AUTO, "The curves that it follows with the stand's age since fire",
        choices={
            AUTO: "Chamise's for chamise, mixed brush's for manzanita and scrub oak, and else none",
            "chamise": "Those of chamise, by Rothermel and Philpot (1973)",
            "mixed-brush": "Those of mixed brush, by the same",
            "none": "It keeps its own size at any age",
        },
    ),
)
OF_SLOPES = (
    Parameter(
        "prefers_sun", "Prefers Sun", float, 0.0,
        "On a terrain, from commonest on shady slopes (-1) to commonest on sunny ones (1)",
        limits=(-1, 1),
    ),
    Parameter(
        "prefers_steep", "Prefers Steep", float, 0.0,
        "On a terrain, from commonest on gentle ground (-1) to commonest on steep ground (1)",
        limits=(-1, 1),
    ),
)
MOST_VARIANTS = Parameter(
    "most_variants", "Most Variants", int, 32,
    "Grow fewer variants of this species than the stand's number, to save time", limits=(1, 32),
)
MEMBER_PARAMETERS = (SHARE, SPREAD, *OF_AGES, *OF_SLOPES, MOST_VARIANTS)
GUEST_PARAMETERS = (
    replace(SHARE, default=0.1, help="How many of this object there are, against the species' shares"),
    Parameter(
        "diameter", "Diameter", float, 1.0, "Width of the room that one takes, at a scale of 1",
        limits=(0.01, 100), usual=(0.1, 10), unit="m",
    ),
    replace(SPREAD, default=0.2, help="Standard deviation of its scale, whose mean is 1"),
)
# fmt: on


def species_parameters(model: Model | str) -> tuple[Parameter, ...]:
    """What a sidebar shows of one species in the mix, given its model or that model's name."""
    model = MODELS[model] if isinstance(model, str) else model
    diameter = replace(model.parameter("diameter"), label="Diameter", help="Mean crown diameter")
    height = replace(
        model.parameter("height"),
        label="Height",
        help="Height at the mean diameter; auto follows the species' own correlation",
    )
    declared = {own.name: own for own in model.parameters}
    dead = "dead_share" if "dead_share" in declared else "dead_fraction"
    names = ("maturity", dead, "month", "season", "moisture")
    return SHARE, diameter, height, SPREAD, *(declared[name] for name in names if name in declared)
