"""Utah juniper (Juniperus osteosperma): the natural form of its file, and the paper's equations and forms."""

from dataclasses import replace

import numpy as np

from ...base.arrays import Floats, Size
from ...base.parameters import AUTO, Parameter, Values, idle_with
from ...geometry.pruning_volume import PruningVolume
from ...plant.plant import Plant
from ...species import juniper_data as paper
from ...species.reading import shipped
from ...species.species import DryMasses
from .. import controls
from ..contract import SEED, Allometry, Model, report_parameters
from . import measured_controls as shared
from .architecture import shoot_of
from .full_shrub import ends_dead, given_dead_share
from .juniper_piped import grow_piped
from .layout import MAX_SPRAYS, foliage_of_a_spray
from .species_model import grow_species

SPECIES = shipped("juniper")  # its file has the natural form
_USUAL_WOOD_SHARE = 0.68  # of a tree's dry mass

# fmt: off
PARAMETERS = (
    Parameter(
        "diameter", "Crown Diameter", float, 1.5, "Mean of the crown's widths along X and Y",
        limits=(0.2, 10), usual=(0.6, 6), unit="m", group="main",
    ),
    Parameter(
        "height", "Height", float, None, "Height of the shrub; auto follows the height model",
        limits=(0.2, 12), usual=(0.5, 6), unit="m", group="main",
    ),
    Parameter(
        "denseness", "Denseness", str, AUTO, "Which equation gives the foliage mass",
        choices={
            "sparse": "Sparse crowns of Mason and Hutchings (1967)",
            "medium": "Medium crowns of Mason and Hutchings (1967)",
            "dense": "Dense crowns of Mason and Hutchings (1967)",
            "shen": "The shrubs that Shen (2013) measured in Utah County",
            "weighed": "Our fit to 33 felled trees, from width and height",
            AUTO: "Weighed in the natural form, and medium in the paper's",
        },
        idle=idle_with("dry_mass", "branches"), former="medium",
    ),
    SEED,
    shared.MONTH,
    *shared.SHAPE,
    Parameter(
        "trunks", "Trunks", int, None, "Trunks from the ground; auto follows the maturity",
        limits=(1, 12), usual=(1, 6), group="shape", form="natural", idle=shared.idle_if_open,
    ),
    controls.FORM,
    shared.HABIT,
    controls.RULES,
    Parameter(
        "height_model", "Height Model", str, "average", "Which correlation gives the height",
        choices={
            "short": "About the lower quartile of the measured heights",
            "average": "The fit to all measured heights",
            "tall": "About the upper quartile of the measured heights",
        },
        idle=idle_with("height"),
    ),
    Parameter(
        "dry_mass", "Foliage Mass", float, None,
        "Dry mass of the foliage, to which wood is added; auto follows the denseness",
        limits=(0.005, 300), usual=(0.1, 150), unit="kg",
    ),
    Parameter(
        "branches", "Branches", int, None,
        "Leafy branch ends, which set the foliage mass unless that is given; auto follows the mass",
        limits=(1, MAX_SPRAYS), usual=(10, 1000),
    ),
    shared.moisture(former=0.9),
    shared.DEAD_MOISTURE,
    replace(
        controls.leaf_surface_to_volume(SPECIES["leaves.surface_to_volume"]),
        former=paper.GROUP_SURFACE_TO_VOLUME,
    ),
    *report_parameters(mass="foliage", volume="hull"),
)
# fmt: on


def _equation(values: Values) -> str:
    """The choice of `denseness` that is in effect."""
    if values["denseness"] != AUTO:
        return values["denseness"]
    return "weighed" if values["form"] == "natural" else "medium"


def _measured(values: Values) -> tuple[str, float, float]:
    is_weighed = _equation(values) == "weighed"
    return "diameter", *(
        SPECIES.weighed_range("diameters") if is_weighed else paper.MEASURED_DIAMETERS
    )


def _full_masses(values: Values, diameter: Size, height: Size) -> DryMasses:
    """Those of the species' file. From a share of the branch ends, the dead share is an estimate."""
    return SPECIES.masses(diameter, height, dead_share=given_dead_share(values, _USUAL_WOOD_SHARE))


def _foliage(values: Values, diameter: Size, height: Size) -> Size:
    """Dry kg of foliage by the chosen equation. A weighed tree with more dead than usual has less."""
    if _equation(values) != "weighed":
        return paper.extended_foliage_mass(np.asarray(diameter), _equation(values))
    if shared.is_full(values):
        return _full_masses(values, diameter, height).foliage
    return SPECIES.masses(diameter, height).foliage


def _wood_ratio(values: Values, diameter: Floats, height: Floats) -> Floats | None:
    """Dry kg of wood for each of foliage, in the full habit."""
    if not shared.is_full(values):
        return None
    return _full_masses(values, diameter, height).wood_ratio


def grow(values: Values, pruning: PruningVolume | None) -> Plant:
    values = shared.in_its_month(values, SPECIES["moisture.by_month"])
    diameter = values["diameter"]
    height = values["height"] or paper.height(diameter, values["height_model"])
    mass = values["dry_mass"]
    if mass is None and values["branches"] is None:
        if _equation(values) == "weighed":
            mass = float(_foliage(values, diameter, height))
        else:
            mass = paper.foliage_mass(diameter, _equation(values))
    grow_form = _grow_full if shared.is_full(values) else grow_piped
    plant = grow_form(height, mass, values, pruning)
    beyond = controls.range_warning("diameter", diameter, *_measured(values)[1:])
    if _equation(values) == "weighed":
        beyond += controls.range_warning("height", height, *SPECIES.weighed_range("heights"))
    derived = {"height": height, **plant.derived, **shared.derived(plant, values)}
    return replace(plant, warnings=(*beyond, *plant.warnings), derived=derived)


def _grow_full(
    height: float, foliage: float | None, values: Values, pruning: PruningVolume | None
) -> Plant:
    diameter, sprays = values["diameter"], values["branches"]
    dead_share = float(_full_masses(values, diameter, height).dead_share)
    if foliage is None:
        alive = 1 - ends_dead(dead_share / _USUAL_WOOD_SHARE)
        shoot = shoot_of(SPECIES, SPECIES.at(diameter, height=height))
        foliage = float(sprays * alive * foliage_of_a_spray(shoot))
    trunks = values["trunks"]
    plant = grow_species(SPECIES, values, height, pruning, foliage, dead_share, trunks, sprays)
    count = int(plant.derived["sprays"])
    derived = {
        "maturity": plant.traits.age,
        "dry_mass": foliage,
        "branches": count,
        "trunks": plant.primary_branches,
    }
    return replace(plant, primary_branches=count, derived=derived)


def sources(values: Values) -> str:
    """Where a juniper's masses come from, and how much real ones scatter about them."""
    felled = "the 33 trees felled by Miller, Meeuwig and Budy (1981)"
    if values["dry_mass"] is not None or values["branches"] is not None:
        foliage = "Foliage follows the dry_mass or branches that were given."
    elif _equation(values) == "weighed":
        foliage = (
            f"Foliage is our fit, in crown width and height, to {felled}; single trees scatter about "
            f"it by a factor of {SPECIES['foliage.scatter']} (one standard deviation). Below "
            f"{SPECIES.at(1)['smallest_felled']} m across it is bent through the one shrub that Prince et al. "
            "(2014) weighed."
        )
    else:
        foliage = (
            f"Foliage is Eq. 6 of Prince et al. (2014) for {_equation(values)} crowns, which gives no "
            "scatter. Felled trees over 2 m across have two to three times as much."
        )
    if shared.is_full(values):
        trees = "those trees" if felled in foliage else felled
        given = given_dead_share(values, _USUAL_WOOD_SHARE) is not None
        wood = (
            f"Live wood is in the proportions to foliage of {trees}, class by class; "
            "single trees scatter by a factor of 1.33 in twigs to "
            "1.56 in limbs. Dead wood is "
            + ("as given." if given else "their usual share at this width; they had 0 to 13%.")
        )
    else:
        wood = "Wood comes from a pipe model with chosen constants, and is fitted to no weighing."
    return " ".join([foliage, wood, shared.moisture_source(values)])


_ALLOMETRY = Allometry(
    height=lambda values, diameter: paper.height(diameter, values["height_model"]),
    mass=_foliage,
    includes_wood=False,
    measured=("diameter", *SPECIES.weighed_range("diameters")),
    reads=("denseness",),
    wood_ratio=_wood_ratio,
    measured_for=_measured,
)
JUNIPER = Model(
    "juniper", SPECIES.title, PARAMETERS, grow, _ALLOMETRY, SPECIES.other_names, sources=sources
)
