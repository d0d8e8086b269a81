"""Chamise (Adenostoma fasciculatum): the natural form of its file, and the paper's equations and forms."""

from dataclasses import replace

from ...base.arrays import Size
from ...base.keyed_random import KeyedRandom
from ...base.parameters import AUTO, Parameter, Values, idle_with
from ...geometry.pruning_volume import PruningVolume
from ...plant.plant import Plant
from ...species import chamise_data as paper
from ...species.reading import shipped
from .. import controls
from ..contract import SEED, Allometry, Model, report_parameters
from . import measured_controls as shared
from .chamise_pieces import grow_open, grow_paper
from .full_shrub import given_dead_share
from .species_model import grow_species

SPECIES = shipped("chamise")  # its file has the natural form
_USUAL_WOOD_SHARE = 0.87  # of a shrub's dry mass


def _idle_mass_model(values: Values) -> str:
    """A given mass overrides the equation, and in the paper's form so does a count of branches."""
    overrides = ("dry_mass", "branches") if values["form"] == "paper" else ("dry_mass",)
    return idle_with(*overrides)(values)


# fmt: off
PARAMETERS = (
    Parameter(
        "diameter", "Crown Diameter", float, 1.2, "Mean of the crown's widths along X and Y",
        limits=(0.2, 8), usual=(0.5, 4.5), unit="m", group="main",
    ),
    Parameter(
        "height", "Height", float, None,
        "Height of the shrub; auto follows the diameter, and in the paper's form is half of it",
        limits=(0.1, 4.5), usual=(0.4, 2.5), unit="m", group="main",
    ),
    SEED,
    shared.MONTH,
    *shared.SHAPE,
    controls.FORM,
    shared.HABIT,
    Parameter(
        "mass_model", "Mass Model", str, AUTO, "Which equation gives the dry mass",
        choices={
            "weighed": "From width and height, by harvest plots and three published equations",
            "paper": "From height alone, by Eq. 2 of Prince et al. (2014)",
            AUTO: "Weighed in the natural form, and the paper's in its form",
        },
        idle=_idle_mass_model, former="paper",
    ),
    controls.RULES,
    Parameter(
        "dry_mass", "Dry Mass", float, None,
        "Dry mass of the whole shrub, wood and foliage; auto follows the mass model",
        limits=(0.02, 200), usual=(0.2, 20), unit="kg",
    ),
    Parameter(
        "branches", "Stems", int, None,
        "Primary branches from the ground. In the paper form they set the mass unless that is given",
        limits=(1, 500), usual=(3, 60),
    ),
    Parameter(
        "derivations", "Derivations", int, 3, "Times that the strings are rewritten",
        limits=(1, 4), form="paper",
    ),
    Parameter(
        "element_length", "Element Length", float, paper.ELEMENT_LENGTH,
        "Length of the pieces that branches are cut into",
        limits=(0.02, 0.15), unit="m", form="paper",
    ),
    shared.moisture(former=0.8),
    shared.DEAD_MOISTURE,
    controls.leaf_surface_to_volume(paper.LEAF_SURFACE_TO_VOLUME),
    *report_parameters(mass="total", volume="voxel"),
)
# fmt: on


def _is_weighed(values: Values) -> bool:
    chosen = values["mass_model"]
    return chosen == "weighed" or (chosen == AUTO and values["form"] == "natural")


def _height(values: Values, diameter: Size) -> Size:
    return SPECIES.at(diameter)["height"] if shared.is_full(values) else diameter / 2


def _total(values: Values, diameter: Size, height: Size) -> Size:
    if _is_weighed(values):
        return SPECIES.at(diameter, height=height)["total"]
    return paper.total_mass(height)


def _measured(values: Values) -> tuple[str, float, float]:
    if _is_weighed(values):
        return "diameter", *SPECIES.weighed_range("diameters")
    return "height", *paper.MEASURED_HEIGHTS


def grow(values: Values, pruning: PruningVolume | None) -> Plant:
    values = shared.in_its_month(values, SPECIES["moisture.by_month"])
    rng, diameter = KeyedRandom(values["seed"]), values["diameter"]
    height = values["height"] or _height(values, diameter)
    total = values["dry_mass"] or _total(values, diameter, height)
    if values["form"] == "paper":
        plant = grow_paper(height, total, values, rng)
    elif shared.is_full(values):
        dead_share = given_dead_share(values, _USUAL_WOOD_SHARE)
        plant = grow_species(
            SPECIES, values, height, pruning, total, dead_share, values["branches"]
        )
    else:
        plant = grow_open(height, total, values, pruning, rng)
    name, low, high = _measured(values)
    beyond = controls.range_warning(name, height if name == "height" else diameter, low, high)
    if _is_weighed(values):
        beyond += controls.range_warning("height", height, *SPECIES.weighed_range("heights"))
    derived = {
        "height": height,
        "maturity": plant.traits.age,
        "dry_mass": plant.dry_mass,
        "branches": plant.primary_branches,
        **shared.derived(plant, values),
    }
    return replace(plant, warnings=(*beyond, *plant.warnings), derived=derived)


def sources(values: Values) -> str:
    """Where a chamise's masses come from, and how much real ones scatter about them."""
    if _idle_mass_model(values):
        total = "The total follows the dry_mass or branches that were given."
    elif _is_weighed(values):
        total = (
            f"The total is {SPECIES['total.source']}, and single plots scatter by a factor of "
            f"{SPECIES['total.scatter']} (one standard deviation)."
        )
    else:
        total = (
            "The total is Eq. 2 of Prince et al. (2014), from height alone, which gives no scatter. "
            "Harvest plots weigh about four times as much, and scatter by a factor of 1.9."
        )
    if shared.is_full(values):
        given = given_dead_share(values, _USUAL_WOOD_SHARE) is not None
        classes = "Leaves and size classes are the shares of Rothermel and Philpot (1973). " + (
            "Dead wood is as given."
            if given
            else "So is the dead share, by maturity; real stands vary from none to over 40%."
        )
    else:
        classes = "Leaves and size classes follow Eqs. 3 and 4 of Prince et al. (2014)."
    return " ".join([total, classes, shared.moisture_source(values)])


_ALLOMETRY = Allometry(
    height=_height,
    mass=_total,
    includes_wood=True,
    measured=("diameter", *SPECIES.weighed_range("diameters")),
    reads=("mass_model",),
    measured_for=_measured,
)
CHAMISE = Model(
    "chamise", SPECIES.title, PARAMETERS, grow, _ALLOMETRY, SPECIES.other_names, sources=sources
)
