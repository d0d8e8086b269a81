"""Every entry that a species file may have. Checks and the manual's reference both come from here."""

from dataclasses import dataclass
from typing import Any, Literal

from ..plant.materials import CELL_WALL_DENSITY, STANDARD_FUEL_DENSITY

FORMAT = 1  # of species files
REQUIRED = object()  # the default of an entry that a file must have, or take from its `like`
MONTHS = 12
SIZE_CLASSES = 5

HABITS = {
    "billows": "forking limbs that carry billows of sprays, as in most shrubs and in pinyon",
    "whorls": "one straight stem with tiers of flat branches, as in a fir",
    "tuft": "a fountain of sprays from the ground, as in a bunchgrass",
}
LEAF_SHAPES = {
    "scales": "juniper's scaly cords",
    "bundles": "chamise's bundles of tiny needles",
    "needles": "round needles",
    "flat-needles": "flat needles, or narrow leaves like rosemary's",
    "oval": "oval leaves with a small point",
    "toothed": "oblong leaves with spiny teeth",
    "lobed": "leaves with deep round lobes",
    "palmate": "leaves with five pointed lobes on a long stalk, like a maple's",
    "wedge": "wedges with three teeth at the tip",
    "grass": "one arching blade",
}
BLOSSOM_SHAPES = {
    "berry-cones": "juniper's fleshy cones",
    "panicle": "a loose spire of small flowers",
    "spike": "a slender stalk that ends in a narrow head",
    "berries": "a cluster of round berries or urn-shaped flowers",
    "acorns": "acorns in their cups",
    "cone": "a squat, thick-scaled cone",
    "hanging-cone": "a slender cone with bracts, which hangs",
}


@dataclass(frozen=True)
class Entry:
    """One line of a species file."""

    kind: Literal["text", "flag", "number", "formula", "colour", "rules"]
    help: str
    default: Any = REQUIRED
    limits: tuple[float, float] = (0, 1)
    choices: tuple[str, ...] = ()
    count: int | None = None  # of a list; 0 is any number, and for MONTHS one serves all year
    habits: tuple[str, ...] = tuple(HABITS)  # that read it


def _text(help: str, default: Any = "", **more: Any) -> Entry:
    return Entry("text", help, default, **more)


def _number(help: str, default: Any, low: float, high: float, **more: Any) -> Entry:
    return Entry("number", help, default, (low, high), **more)


def _formula(help: str, default: Any, low: float = 0, high: float = 1, **more: Any) -> Entry:
    return Entry("formula", help, default, (low, high), **more)


def _of(habit: str, help: str, default: Any, low: float = 0, high: float = 1) -> Entry:
    return _formula(help, default, low, high, habits=(habit,))


def _equation(what: str, most: float) -> dict[str, Entry]:
    return {
        "equation": _formula(what, REQUIRED, 1e-12, most),
        "source": _text("Where it comes from, in a sentence for the report"),
        "scatter": _number("Two plants in three lie within this factor of it", None, 1, 100),
    }


def _mass(what: str) -> dict[str, Entry]:
    return _equation(what, 1e7) | {
        "diameters": _number("The least and greatest m that were weighed", None, 0, 200, count=2),
        "heights": _number("The same for their heights", None, 0, 200, count=2),
        "pooled": Entry("flag", "Whether it was fitted to many species together", False),
    }


_WOODY = ("billows", "whorls")
# fmt: off
TABLES: dict[str, dict[str, Entry]] = {
    "names": {
        "common": _text("What menus and reports call it", REQUIRED),
        "latin": _text("Its scientific name"),
        "usda": _text("Its symbol in the USDA PLANTS database"),
        "fia": _number("Its code in the US forest inventory", None, 1, 99_999),
        "other": _text("More names that an inventory may call it by", [], count=0),
    },
    "size": {
        "diameter": _number("The crown diameter in m of a plant that is given none", 1.0, 0.02, 50),
        "diameters": _number("The least and greatest m that may be asked for", [0.1, 8], 0.02, 50, count=2),
        "heights": _number("The same for the height", [0.05, 20], 0.02, 100, count=2),
        "maturity": _formula("The usual maturity at a size; it is held to 0 to 1", 0.5, -1e6, 1e6),
        "dry_mass": _text("Which mass the parameter `dry_mass` sets", "total", choices=("total", "foliage")),
    },
    "height": _equation("The usual height in m, from `diameter`", 1000),
    "total": _mass("Dry kg of the whole plant above ground"),
    "foliage": _mass("Dry kg of its foliage"),
    "wood": {
        "density": _number("Dry kg in a green m³", 650, 50, CELL_WALL_DENSITY),
        "live_classes": _formula(
            "Proportions of the live wood under 6, to 13, to 25, to 76 and over 76 mm",
            REQUIRED, 0, 1e7, count=SIZE_CLASSES,
        ),
        "dead_share": _formula("The usual share of the dry mass that is dead", 0.1, 0, 0.9),
        "dead_classes": _formula(
            "Proportions of the dead wood in those classes", [0.35, 0.36, 0.21, 0.08, 0], 0, 1e7,
            count=SIZE_CLASSES,
        ),
        "source": _text("Where these come from"),
    },
    "moisture": {
        "by_month": _number("Water over dry mass in live fuel, from January", REQUIRED, 0, 3, count=MONTHS),
        "source": _text("Where it comes from"),
    },
    "leaves": {
        "surface_to_volume": _number("In 1/m, counting both sides", REQUIRED, 100, 30_000),
        "density": _number("Dry kg in a m³ of leaf", STANDARD_FUEL_DENSITY, 30, CELL_WALL_DENSITY),
        "shape": _text("What is drawn", "oval", choices=tuple(LEAF_SHAPES)),
        "length": _number("Of one leaf, in m. The number of leaves follows from their mass", 0.03, 0.001, 2),
        "width": _number("Of one leaf, in m", 0.015, 0.0002, 0.5),
        "angle": _number("Degrees between a leaf and its twig", 50, 0, 120),
        "curl": _number("How far a leaf bows, as a share of its length", 0.1, -0.5, 0.5),
        "cluster": _number("Leaves that spring from one node", 1, 1, 12),
        "gloss": _number("From matt (0) to polished (1)", 0.5, 0, 1),
    },
    "blossom": {
        "shape": _text("The flowers or fruit", "berries", choices=tuple(BLOSSOM_SHAPES)),
        "by_month": _number("Share of a sunny spray's tips that bear them", 0, 0, 1, count=MONTHS),
        "place": _number("Where they start, from a spray's foot (0) to its top (1)", 1, 0, 1),
        "sunny": _number("How sunny a spray must be to bear any, from 0 to 1", 0.4, 0, 0.99),
        "length": _number("Of a spike, a panicle or a cone, in lengths of a foliage unit", 1, 0.2, 10),
        "width": _number("Of the unit that bears them, over its length", 0.6, 0.01, 3),
    },
    "shoot": {
        "axioms": _text("The word that a spray grows from, for each size of plant", REQUIRED, count=0),
        "axiom_sizes": _number("The least width and height in m for each later axiom", [], 0, 100, count=0),
        "rules": Entry("rules", "The L-system of a spray, with a paragraph for each derivation", ""),
        "steps": _number("The m of a bare step F, a leafy one H and a tip K", REQUIRED, 0.002, 1, count=3),
        "fork_angle": _formula("Degrees of `&`", 40, 0, 120),
        "kink": _number("Degrees by which `+` varies", 11, 0, 60),
        "tip_radius": _formula("Of the thinnest twigs, in m", 0.0005, 0.00005, 0.01),
        "unit_length": _number("The m of leafy twig that is one foliage unit", REQUIRED, 0.005, 2),
        "unit_width": _number("The m across a unit", REQUIRED, 0.001, 2),
        "unit_mass": _number("Dry kg of its leaves", REQUIRED, 1e-7, 0.1),
        "side_units": _number("Units that stand out from each leafy step; with 0, one sheathes it", 0, 0, 12),
        "leafy_tips": Entry("flag", "Whether a tip has those too, beside the unit that ends it", True),
        "face_up": Entry("flag", "Whether units turn their upper side to the sky", False),
    },
    "habit": {
        "kind": _text("How sprays and limbs are laid out", "billows", choices=tuple(HABITS)),
        "stems": _of("billows", "Stems from the ground", 5, 0.5, 500),
        "foot": _formula("The diameter in m of the thickest stem's foot", "0.025 * total^0.33", 1e-5, 10),
        "taper": _formula("1 makes thick wood a cone, and more thins it sooner", 2, 0.3, 6, habits=_WOODY),
        "stool_radius": _formula("The m from the middle to the outermost stem", "2 * foot", 0, 20,
                                 habits=("billows", "tuft")),
        "stool_rise": _of("billows", "The m that the stems climb on the way there", "0.85 * foot", 1e-5, 20),
    },
    "crown": {
        "skirt": _formula("Share of the height at which foliage begins", 0.04, 0, 0.85, habits=_WOODY),
        "widest": _formula("Share of the height at which it is widest", 0.4, 0.01, 0.9, habits=_WOODY),
        "skirt_width": _formula("Its width at the skirt, over its widest", 0.85, 0, 1, habits=_WOODY),
        "roundness": _formula("Of the top: 1 is a cone, and 2 a dome", 2.3, 0.5, 6, habits=_WOODY),
    },
    "billows": {
        "lobes": _of("billows", "Large billows", 12, 1, 500),
        "tuft_sprays": _of("billows", "Sprays in a small billow", 6, 1, 1000),
        "lobe_relief": _of("billows", "How far a large one stands out, in its radii", 0.5, 0, 2),
        "tuft_relief": _of("billows", "The same for a small one", 0.5, 0, 2),
        "tufting": _of("billows", "How far sprays close up on a billow's middle", 0.5),
        "lift": _of("billows", "How much sprays point up, against out", 1.3, -1, 6),
        "depth": _of("billows", "Of the leafy layer, as a share of the crown's radius", 0.6),
        "hollowness": _of("billows", "At 1 sprays fill that depth evenly; above it they keep out", 2, 0.3, 10),
        "leaders": _of("billows", "Share of the sprays that stand proud", 0.04),
        "highest_stem": _of("billows", "Where stems begin to end on the outline, from 0 at the top", 0.05),
        "lowest_stem": _of("billows", "Where the last ones end, up to 1 at the skirt", 0.9),
    },
    "limbs": {
        "step": _of("billows", "The m of one piece of limb", "0.015 + (diameter + height) / 90", 0.005, 2),
        "fork_angle": _of("billows", "In degrees", 40, 10, 85),
        "low_forks": _of("billows", "Branches that fork low, at a narrow angle", 0, 0, 50),
        "bole": _of("billows", "The m of stem that seldom forks", 0, 0, 50),
        "sag": _of("billows", "As a share of a branch's length", "0.3 * droop", -1, 1),
        "wander": _of("billows", "Smooth bends, likewise", "0.003 + 0.02 * irregularity", 0, 0.3),
        "crook": _of("billows", "Elbows, as a share of their spacing", 0.1, 0, 0.6),
        "kink": _of("billows", "The jog at each node, as a share of a step", 0.03, 0, 0.6),
        "splay": _of("billows", "How far out a stem sets off before it turns up", 0.7, 0, 5),
        "hug": _of("billows", "How long a branch keeps to its parent's direction", 1, 0, 5),
        "branching": _of("billows", "By how much each generation multiplies the branches", 2, 1.2, 4),
        "wandering": _of("billows", "How many of the first branches wander", 150, 1, 2000),
        "fork_places": _of("billows", "Points of the wood from which a branch may fork", 1200, 50, 3000),
    },
    "whorls": {
        "spacing": _of("whorls", "The m between whorls", 0.3, 0.02, 5),
        "branches": _of("whorls", "In a whorl", 5, 2, 12),
        "between": _of("whorls", "Shorter branches between one whorl and the next", 4, 0, 12),
        "top_angle": _of("whorls", "Degrees above level of the highest branches", 45, -60, 75),
        "low_angle": _of("whorls", "The same for the lowest", -5, -60, 75),
        "upturn": _of("whorls", "How far a branch's tip sweeps up, as a share of its length", 0.12, -0.5, 0.5),
        "breadth": _of("whorls", "How far sprays stand aside from a branch, likewise", 0.3),
        "hang": _of("whorls", "How much its side sprays hang, from 0 for level", 0.2, 0, 3),
    },
    "dieback": {
        "stubs": _formula("Broken branches", 10, 0, 500, habits=_WOODY),
        "shade_deaths": _formula("Share of the dead sprays that died singly in the shade", 0.6, habits=_WOODY),
        "limb_share": _formula("The largest share of the crown that dies as one", 0.1, 0.001, 0.9),
        "dead_limb_weight": _formula("How many times its sprays a dead limb once carried", 2, 1, 20),
        "shed": _formula("Share of its sprays that a dead limb has lost", 0.2, 0, 0.95),
    },
    "bark": {
        "flake_width": _number("In m", 1 / 150, 0.001, 0.5),
        "flake_length": _number("In m", 0.06, 0.001, 2),
        "smoothness": _number("From ribbed and flaky (0) to smooth (1)", 0, 0, 1),
        "shreds": _number("How much loose bark hangs from old wood", 0, 0, 1),
        "gloss": _number("From matt (0) to polished (1)", 0, 0, 1),
    },
    "colours": {
        "inner": Entry("colour", "Leaves deep in the crown", [0.05, 0.1, 0.035]),
        "outer": Entry("colour", "Leaves in the sun", [0.17, 0.26, 0.1]),
        "tints": Entry("colour", "Factors on both, from January", [1, 1, 1], (0, 8), count=MONTHS),
        "blossom": Entry("colour", "Flowers or fruit, from January", [0.8, 0.7, 0.6], count=MONTHS),
        "twig": Entry("colour", "Young twigs", [0.16, 0.1, 0.06]),
        "bark": Entry("colour", "The ridges of the bark", [0.23, 0.2, 0.17]),
        "bark_groove": Entry("colour", "Its furrows", [0.06, 0.04, 0.025]),
        "dead": Entry("colour", "Dead wood", [0.28, 0.26, 0.24]),
    },
}
# fmt: on
ENTRIES = {
    f"{table}.{key}": own for table, entries in TABLES.items() for key, own in entries.items()
}
