"""Parameters that the shrub species share."""

from ..base.parameters import Parameter, idle_at

EXTRAPOLATED = "so the correlations are extrapolated"

FORM = Parameter(
    "form", "Form", str, "natural", "How the branches are laid out, and whose masses are the default",
    choices={
        "natural": "Forking limbs and billows of foliage, as in the field",
        "paper": "The rules of Prince et al. (2014), with our reading of what they leave open",
    },
)  # fmt: skip

RULES = Parameter(
    "rules", "Rule Set", str, "2014", "Which published L-system strings make a branch",
    choices={"2014": "The strings of the paper", "2013": "The strings of the earlier slides"},
    form="paper",
)  # fmt: skip

# fmt: off
SHAPE = (
    Parameter(
        "maturity", "Maturity", float, None,
        "From a young plant (0) to an old one (1); auto follows the size",
        group="shape", form="natural",
    ),
    Parameter(
        "irregularity", "Irregularity", float, 0.5,
        "How lumpy the crown is, and how much the limbs wander", group="shape", form="natural",
    ),
    Parameter(
        "fullness", "Fullness", float, 0.5,
        "The same foliage in tight clumps with gaps (0), or spread evenly through the crown (1)",
        group="shape", form="natural",
    ),
    Parameter(
        "droop", "Droop", float, 0.3, "How much limbs sag and tips hang",
        group="shape", form="natural",
    ),
    Parameter(
        "lean", "Lean", float, 0.0, "Tilt of the whole crown from upright",
        limits=(0, 45), unit="deg", group="shape", form="natural",
    ),
    Parameter(
        "lean_direction", "Lean Towards", float, 0.0,
        "Direction of the lean, anticlockwise from the +X axis",
        limits=(-360, 360), usual=(-180, 180), unit="deg", group="shape", form="natural",
        idle=idle_at("lean", 0),
    ),
    Parameter(
        "dead_fraction", "Dead Fraction", float, 0.0,
        "Share of the branch ends that are dead: bare, grey, and dead fuel",
        limits=(0, 0.9), group="shape", form="natural",
    ),
    Parameter(
        "season", "Season", str, "spring", "Flowers, berries and leaf colour; mass does not change",
        choices={
            "spring": "Fresh growth; chamise in white flower, juniper with green berries",
            "summer": "Chamise flowers turn rust; juniper berries are blue",
            "autumn": "Duller leaves; chamise flowers are brown, berries are ripe",
            "winter": "Bronzed leaves; no flowers and few berries",
        },
        group="shape", form="natural",
    ),
)
# fmt: on

DEAD_MOISTURE = Parameter(
    "dead_moisture", "Dead Moisture", float, 0.08, "Water in dead wood, as a fraction of dry mass",
    limits=(0, 3), usual=(0, 0.4), group="fuel", form="natural", idle=idle_at("dead_fraction", 0),
)  # fmt: skip


def moisture(default: float) -> Parameter:
    return Parameter(
        "moisture", "Live Moisture", float, default,
        "Water in live foliage and wood, as a fraction of dry mass (0.8 is 80%)",
        limits=(0, 3), usual=(0.3, 2), group="fuel",
    )  # fmt: skip


def leaf_surface_to_volume(default: float) -> Parameter:
    return Parameter(
        "leaf_surface_to_volume", "Leaf SAV", float, default,
        "Surface-to-volume ratio of the leaves, which sets their surface area in the report",
        limits=(100, 30000), usual=(1000, 10000), unit="1/m", group="fuel",
    )  # fmt: skip


def range_warning(name: str, value: float, low: float, high: float) -> list[str]:
    if low <= value <= high:
        return []
    return [
        f"{name} {value:.3g} m is outside the measured range ({low:g} to {high:g} m), {EXTRAPOLATED}"
    ]
