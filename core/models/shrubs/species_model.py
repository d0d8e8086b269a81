"""The model of a species file: its parameters, its growth and the sources of its masses."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from ...base.arrays import Size
from ...base.parameters import Parameter, Values, idle_at
from ...geometry.pruning_volume import PruningVolume
from ...plant.plant import Plant, Traits
from ...species.species import DryMasses, Species
from .. import controls
from ..contract import SEED, Allometry, Model, report_parameters
from . import measured_controls as shared
from .architecture import architecture_of, check_shoots, masses_of
from .full_shrub import grow_full

NAME = "species"  # the model of a recipe that holds a user's species file
_SHAPE = ("maturity", "irregularity", "fullness", "droop", "lean", "lean_direction", "dead_share")
_UNSOURCED = "as the species' file gives it, without a source"
_ODD_HEIGHT = 3  # times the usual height, or that many times less; no weighed plant was so far off
_POOLED = (
    "a pooled equation, fitted to many species together, so allow a factor of two for this one"
)


@lru_cache(maxsize=64)
def model_of_species(species: Species) -> Model:
    """The model that grows a species' plants."""
    if not species.is_shipped:
        check_shoots(species)
    allometry = Allometry(
        height=lambda values, diameter: usual_height(species, diameter),
        mass=lambda *plants: getattr(_masses(species, *plants), species.headline),
        includes_wood=species.headline == "total",
        measured=("diameter", *species.weighed_range("diameters")),
        wood_ratio=lambda *plants: _masses(species, *plants).wood_ratio,
    )
    return Model(
        name=species.name if species.is_shipped else NAME,
        title=species.title,
        parameters=_parameters(species),
        grow=partial(_grow, species),
        allometry=allometry,
        other_names=species.other_names,
        sources=partial(_sources, species),
    )


def _parameters(species: Species) -> tuple[Parameter, ...]:
    """Every species has the same names, so that one panel serves any user's file."""

    def usual(sizes: str) -> tuple[float, float]:
        low, high = np.clip(species.weighed_range(sizes), *species[f"size.{sizes}"]).tolist()
        return (low, high) if low < high else species[f"size.{sizes}"]

    def idle_stems(values: Values) -> str:
        habit = species["habit.kind"]
        return "" if habit == "billows" else f"the species' habit is {habit}"

    is_whole = species.headline == "total"
    shape = {own.name: own for own in shared.SHAPE} | {own.name: own for own in controls.SHAPE}
    shape["dead_share"] = replace(shape["dead_share"], idle=None)
    # fmt: off
    return (
        Parameter(
            "diameter", "Crown Diameter", float, species["size.diameter"],
            "Mean of the crown's widths along X and Y",
            limits=species["size.diameters"], usual=usual("diameters"), unit="m", group="main",
        ),
        Parameter(
            "height", "Height", float, None, "Height of the plant; auto follows the diameter",
            limits=species["size.heights"], usual=usual("heights"), unit="m", group="main",
        ),
        SEED,
        replace(shared.MONTH, idle=None),
        *(replace(shape[name], form=None) for name in _SHAPE),
        Parameter(
            "stems", "Stems", int, None, "Stems from the ground; auto is what is usual at this size",
            limits=(1, 500), usual=(1, 40), group="shape", idle=idle_stems,
        ),
        Parameter(
            "dry_mass", "Dry Mass" if is_whole else "Foliage Mass", float, None,
            f"Dry mass of {'the whole plant' if is_whole else 'the foliage, to which wood is added'}; "
            "auto follows the species' equation",
            limits=(1e-6, 1e5), usual=(0.01, 100), unit="kg",
        ),
        replace(shared.moisture(former=1.0), former=None),
        replace(controls.DEAD_MOISTURE, form=None, idle=idle_at("dead_share", 0)),
        controls.leaf_surface_to_volume(species["leaves.surface_to_volume"]),
        *report_parameters(mass=species.headline, volume="hull"),
    )
    # fmt: on


def usual_height(species: Species, diameter: Size) -> Size:
    """The height in m of plants `diameter` metres across, within what the species may have."""
    height = species.at(diameter)["height"] * np.ones(np.shape(diameter))
    return np.clip(height, *species["size.heights"])


def _masses(species: Species, values: Values, diameter: Size, height: Size) -> DryMasses:
    return species.masses(diameter, height, values["maturity"], values["dead_share"])


def traits_of(species: Species, values: Values, maturity: float) -> Traits:
    """What holds for the whole of a plant, given values that are `in_its_month`."""
    return Traits(
        species=species.name,
        foliage_type=species.foliage_type,
        leaf_density=species["leaves.density"],
        leaf_surface_to_volume=values["leaf_surface_to_volume"],
        season=values["season"],
        age=maturity,
        month=values["month"],
    )


def grow_species(
    species: Species,
    values: Values,
    height: float,
    pruning: PruningVolume | None,
    dry_mass: float | None,
    dead_share: float | None,
    stems: int | None,
    sprays: int | None = None,
) -> Plant:
    """One plant, given values that are `in_its_month`. What is None is left to the species."""
    diameter = values["diameter"]
    usual = species.masses(diameter, height, values["maturity"], dead_share)
    heavier = 1 if dry_mass is None else dry_mass / getattr(usual, species.headline)
    scope = species.at(
        diameter,
        height=height,
        total=float(heavier * usual.total),
        foliage=float(heavier * usual.foliage),
        dead_share=float(usual.dead_share),
        stems=stems,
        **{name: values[name] for name in ("maturity", "irregularity", "fullness", "droop")},
    )
    maturity = float(scope["maturity"])
    design, masses = architecture_of(species, scope), masses_of(species, scope)
    plant = grow_full(design, masses, traits_of(species, values, maturity), values, pruning, sprays)
    derived = {
        **plant.derived,
        "height": height,
        "maturity": maturity,
        "dry_mass": scope[species.headline],
        "stems": plant.primary_branches,
    }
    return replace(plant, derived=derived)


def _grow(species: Species, values: Values, pruning: PruningVolume | None) -> Plant:
    values = shared.in_its_month(values, species["moisture.by_month"])
    diameter = values["diameter"]
    height = values["height"] or float(usual_height(species, diameter))
    given = values["dry_mass"], values["dead_share"], values["stems"]
    plant = grow_species(species, values, height, pruning, *given)
    warnings = (
        *controls.range_warning("diameter", diameter, *species.weighed_range("diameters")),
        *controls.range_warning("height", height, *species.weighed_range("heights")),
        *_odd_height(species, diameter, height, is_given=values["height"] is not None),
        *species.notes,
        *plant.warnings,
    )
    derived = {**plant.derived, "dead_share": plant.dead_share, "moisture": values["moisture"]}
    return replace(plant, warnings=warnings, derived=derived)


def _odd_height(species: Species, diameter: float, height: float, is_given: bool) -> list[str]:
    """A warning if the height is far from its equation's, or was held to the species' limits."""
    usual = float(species.at(diameter)["height"])
    found = f"a {species.title} {diameter:.3g} m across is usually {usual:.3g} m tall"
    if not is_given and height != usual:
        return [
            f"{found}, and this is held to the {height:g} m that the heights of its [size] allow"
        ]
    if max(height / usual, usual / height) <= _ODD_HEIGHT:
        return []
    narrowest, widest = species["size.diameters"]
    widths = np.geomspace(narrowest, widest, 200)
    fitting = widths[np.argmin(np.abs(np.log(usual_height(species, widths) / height)))]
    remedy = f"set the diameter too, to about {fitting:.2g} m"
    return [f"{found}, and not {height:.3g} m ({remedy}), {controls.EXTRAPOLATED}"]


def _sources(species: Species, values: Values) -> str:
    """Where a plant's masses and moisture come from, and how much real plants scatter about them."""
    return " ".join(f"{own.rstrip('.')}." for own in _sentences(species, values))


def mass_sentences(species: Species, table: str) -> Iterator[str]:
    """Where the equation of the "total" or of the "foliage" comes from, and its scatter."""
    yield f"The {table} is {species[f'{table}.source'] or _UNSOURCED}"
    if species[f"{table}.pooled"]:
        yield f"That is {_POOLED}"
    if scatter := species[f"{table}.scatter"]:
        yield f"Single plants scatter about it by a factor of {scatter:.3g} (one standard deviation)"


def _sentences(species: Species, values: Values) -> Iterator[str]:
    if values["dry_mass"] is not None:
        yield f"All masses are scaled so that the {species.headline} is the dry_mass that was given"
    for table in ("total", "foliage"):
        yield from mass_sentences(species, table)
    yield f"The division of the wood is {species['wood.source'] or _UNSOURCED}"
    if values["dead_share"] is not None:
        yield "Dead wood is as given"
    if values["moisture"] is not None:
        yield "Live moisture is as given"
    else:
        source = species["moisture.source"] or _UNSOURCED
        yield f"Live moisture, for month {values['month']}, is {source}"
