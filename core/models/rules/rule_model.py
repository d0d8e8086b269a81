"""A rule file as a model: its drawing is brought to the size and mass that the file or the user gives."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...base.errors import ShrubError
from ...base.parameters import Values, idle_warning, plain_name
from ...geometry.pruning_volume import PruningVolume
from ...lsystem.rulefile.reading import RuleFile, choice, read
from ...lsystem.rulefile.system import System
from ...plant.plant import Plant, Traits, species_name
from ...species.reading import FILES
from ..contract import Allometry, Model
from ..controls import range_warning
from ..sizing import in_proportion, resized
from .settings import PARAMETERS, define_parameters, settled_values, system_of
from .unused import unused_parameters
from .weighing import plant_of

NAME = "lsystem"
_FOLIAGES = ("broadleaf", *(path.stem for path in FILES.values()))


def _grow(text: str, values: Values, pruning: PruningVolume | None) -> Plant:
    """Draw the rules, stretch the drawing to its size, and then give it its mass."""
    system = system_of(text, values, pruning)
    with np.errstate(all="ignore"):  # rules may overflow, and `plant_of` then says so
        drawn = plant_of(system.sketch(), system.settings, _traits(system))
    plant = _at_size(drawn, system, values["height"])
    plant = _at_mass(plant, system, values["dry_mass"])
    counted = plant.foliage.dry_mass.sum() if _weighs_foliage_alone(system.file) else plant.dry_mass
    outcome = {"diameter": plant.crown_diameter, "height": plant.height, "dry_mass": float(counted)}
    warnings = (*system.file.warnings, *plant.warnings, *_doubts(plant, system))
    return replace(plant, warnings=warnings, derived=settled_values(system) | outcome)


def _foliage_type(file: RuleFile) -> str:
    """Whose twigs and bark the file's plants are drawn with."""
    return plain_name(choice("foliage", file.foliage, _FOLIAGES)) if file.foliage else _FOLIAGES[0]


def _traits(system: System) -> Traits:
    """The species is named after the file's title."""
    texts, settings = system.file.texts, system.settings
    return Traits(
        species=species_name(texts.get("title", "")) or NAME,
        foliage_type=_foliage_type(system.file),
        leaf_density=settings["leaf_density"],
        leaf_surface_to_volume=2 / settings["leaf_thickness"],
    )


def _at_size(plant: Plant, system: System, height: float | None) -> Plant:
    """The plant at the diameter and height that the user gives, or else the file."""
    numbers, diameter = system.file.numbers, system.settings.get("diameter")
    if height is None and "height" in numbers:
        # A user's diameter alone scales the whole plant, unless the file ties its height to that.
        users_diameter = diameter is not None and "diameter" not in numbers
        if numbers["height"].uses("diameter") or not users_diameter:
            across = diameter or plant.crown_diameter
            height = float(_correlation(system, "height", diameter=across))
    return resized(plant, diameter, height)


def _weighs_foliage_alone(file: RuleFile) -> bool:
    """Whether `dry_mass` means the foliage, as it does where the file gives only that mass."""
    return "foliage_mass" in file.numbers and "mass" not in file.numbers


def _wanted_masses(plant: Plant, system: System, given: float | None) -> tuple[Any, Any]:
    """Dry kg of the whole plant and of its foliage; None where the drawing's own stands."""
    sizes = {"diameter": plant.crown_diameter, "height": plant.height}
    total = _correlation(system, "mass", **sizes)
    foliage = _correlation(system, "foliage_mass", **sizes)
    if given is None:
        return total, foliage
    if _weighs_foliage_alone(system.file):
        return None, given
    return given, foliage * given / total if foliage and total else None


def _at_mass(plant: Plant, system: System, given: float | None) -> Plant:
    """The plant with the mass that the user gives, or else the file."""
    total, foliage = _wanted_masses(plant, system, given)
    if not foliage:
        factor = total / plant.dry_mass if total else 1.0
        return plant if factor == 1 else plant.reweighed(factor, factor)
    wood, leaves = float(plant.wood.dry_mass.sum()), float(plant.foliage.dry_mass.sum())
    if not leaves or (total and not (wood and foliage < total)):
        raise ShrubError(
            "foliage_mass needs leaves to go on, and must be less than mass; check both"
        )
    return plant.reweighed((total - foliage) / wood if total else 1.0, foliage / leaves)


def _doubts(plant: Plant, system: System) -> Iterator[str]:
    """Warnings about a plant that is probably not what its rules were meant to draw."""
    file, tropism = system.file, system.pen.tropism
    thickest = 2 * plant.wood.radius.max(initial=0)
    if thickest > max(plant.crown_diameter, plant.height) / 3:
        yield f"the wood is up to {thickest:.3g} m thick; widths are in metres, like lengths"
    for name in () if len(plant.foliage) else sorted(file.numbers):
        if name.startswith("leaf_"):
            yield idle_warning(name, "the plant has no leaves")
    if "measured" in file.lists:
        low, high = (float(end.finite(system.defines)) for end in file.lists["measured"])
        yield from range_warning("diameter", plant.crown_diameter, low, high)
    if (below := -plant.bounds[0][2]) > 0.01 * plant.height:
        yield f"the plant reaches {below:.3g} m below the ground"
    if "up" not in file.texts and tropism[1] < 0 and not tropism[[0, 2]].any():
        yield "the tropism points along -y, which is sideways; if y is up in these rules, add up: y"


def _correlation(system: System, name: str, **sizes: Any) -> Any:
    """A correlation of the file at these sizes, or None if it has none."""
    if (expression := system.file.numbers.get(name)) is None:
        return None
    value = expression.finite({**system.defines, **sizes}) + 0 * sizes.get("diameter", 0)
    if not np.all((value > 1e-9) & (value < 1e6)):
        raise expression.source.error(
            f"{name} is out of range at this size; change the size or the formula"
        )
    return value


def _allometry(text: str) -> Allometry:
    """The file's correlations. Without them, plants of a stand have the proportions of the file's own."""
    file = read(text)

    plain = in_proportion(lambda values: _grow(text, values, None))

    def height(values: Values, diameter: Floats) -> Floats:
        if "height" in file.numbers and file.numbers["height"].uses("diameter"):
            return _correlation(system_of(text, values), "height", diameter=diameter)
        return plain.height(values, diameter)

    def mass(values: Values, diameter: Floats, height: Floats) -> Floats:
        for name in ("mass", "foliage_mass"):
            if name in file.numbers:
                return _correlation(system_of(text, values), name, diameter=diameter, height=height)
        return plain.mass(values, diameter, height)

    ends = [end.constant for end in file.lists.get("measured", [])] or [0, np.inf]
    includes_wood = not _weighs_foliage_alone(file)
    return Allometry(height, mass, includes_wood, ("diameter", ends[0] or 0, ends[1] or np.inf))


@lru_cache(maxsize=32)
def model_of(text: str) -> Model:
    """The model that the text of a rule file declares."""
    file = read(text)
    _foliage_type(file)  # so that a wrong one is refused before anything is grown
    unused = unused_parameters(file)
    parameters = tuple(
        replace(own, idle=lambda _, why=unused[own.name]: why) if own.name in unused else own
        for own in (*PARAMETERS, *define_parameters(file).values())
    )
    title = file.texts.get("title", "L-System")
    return Model(NAME, title, parameters, partial(_grow, text), _allometry(text))
