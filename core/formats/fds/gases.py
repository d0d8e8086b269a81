"""The gases that the fuel gives off, declared so that they do not clash with those of a case.

FDS refuses a second SPEC of one ID and a second REAC of one fuel, and it needs both. So a fragment
gives them names of its own, unless the case is known to have them.
"""

from dataclasses import dataclass, field

from ...fire.combustion import GAS_HEAT_OF_COMBUSTION
from .namelists import DEFAULT_NAME, namelist
from .own.chemistry import WATER, Chemistry

_WATER_MOLE = 18.015  # g
# The heat capacity of steam in J/mol/K, by its temperature in K (JANAF tables).
_STEAM_HEAT = {300: 33.6, 500: 35.2, 800: 38.7, 1000: 41.3, 1500: 47.1, 2000: 51.2, 3000: 55.7}
# FDS knows water only by its name, so one of another name needs these. They are in FDS's units.
# fmt: off
_WATER_PROPERTIES = {
    "FORMULA": "H2O", "RADCAL_ID": WATER, "ENTHALPY_OF_FORMATION": -241.826,
    "SIGMALJ": 2.641, "EPSILONKLJ": 809.1, "PR_GAS": 1.0,
    "DENSITY_LIQUID": 1000.0, "SPECIFIC_HEAT_LIQUID": 4.184,
    "CONDUCTIVITY_LIQUID": 0.609, "VISCOSITY_LIQUID": 0.00089, "BETA_LIQUID": 0.000889,
    "MELTING_TEMPERATURE": 0.0, "VAPORIZATION_TEMPERATURE": 100.0,
    "HEAT_OF_VAPORIZATION": 2500.8, "H_V_REFERENCE_TEMPERATURE": 0.0,
}
# fmt: on
# Kilograms of each gas that a kilogram of char gives off, or takes up, as NIST has them.
_CHAR_GASES = {"PRODUCTS": 8.13, "AIR": -7.17}
_CHAR_OXYGEN = 1.65  # kg in that much air


@dataclass(frozen=True)
class Gases:
    text: str  # their SPEC and REAC lines
    volatiles: str  # the species that the fuel turns into
    of_char: dict[str, float] = field(default_factory=_CHAR_GASES.copy)  # none if it cannot oxidise
    is_borrowed: bool = False  # whether the volatiles are a fuel of another heat than their own
    notes: list[str] = field(default_factory=list)


def _reaction(fuel: str) -> str:
    """NIST's reaction for the gas of vegetation."""
    heat = {"HEAT_OF_COMBUSTION": GAS_HEAT_OF_COMBUSTION, "IDEAL": True}
    return namelist("REAC", FUEL=fuel, C=2.1, H=6.2, O=2.16, SOOT_YIELD=0.01, **heat)


def _steam(name: str) -> str:
    """Water under an ID of its own. Its ALT_ID lets FDS evaporate moisture into it."""
    steam = f"{name}_steam"
    text = (
        "! Water, for a case that has no species of its own for it. FDS takes the first it finds.\n"
    )
    text += namelist("SPEC", ID=steam, ALT_ID=WATER, RAMP_CP=steam, **_WATER_PROPERTIES)
    for kelvin, heat in _STEAM_HEAT.items():
        text += namelist("RAMP", ID=steam, T=kelvin - 273.15, F=round(heat / _WATER_MOLE, 3))
    return text


def plain_gases() -> Gases:
    """Those of our own case."""
    return Gases(namelist("SPEC", ID=WATER) + _reaction("VOLATILES"), "VOLATILES")


def _water(name: str, case: Chemistry | None) -> str:
    if case and WATER in case.tracked:
        return ""
    # Only one of a case's fragments can have the default name, so only one declares plain water.
    if case and not case.names_water and name == DEFAULT_NAME:
        return namelist("SPEC", ID=WATER)
    return _steam(name)


def _without_simple_chemistry(water: str, case: Chemistry) -> Gases:
    """For a case with its own background species, to which FDS allows no REAC like ours."""
    volatiles = next(iter(case.fuels), case.background)
    notes = [
        f"your case has its own BACKGROUND species, so the plants give off {volatiles}, "
        + ("in the amount that has their heat" if case.fuels else "and nothing burns")
    ]
    of_char = {}
    if {"PRODUCTS", "AIR"} <= case.tracked:
        of_char = _CHAR_GASES
    elif {"CARBON DIOXIDE", "OXYGEN"} <= case.tracked:
        burned = sum(_CHAR_GASES.values())
        of_char = {"CARBON DIOXIDE": burned + _CHAR_OXYGEN, "OXYGEN": -_CHAR_OXYGEN}
    else:
        notes.append("char does not oxidise, since your case tracks no OXYGEN and CARBON DIOXIDE")
    return Gases(water, volatiles, of_char, bool(case.fuels), notes)


def fragment_gases(name: str, case: Chemistry | None) -> Gases:
    """Those of the fragment of the export `name`, for this case or else for any."""
    water = _water(name, case)
    if case and case.background:
        return _without_simple_chemistry(water, case)
    notes = [] if water else [f"the plants' water becomes your case's {WATER}"]
    if case and case.plant_gas:
        notes.append(f"the plants give off your REAC's fuel, {case.plant_gas}")
        return Gases(water, case.plant_gas, notes=notes)
    if case and case.fuels:
        notes.append(
            f"your {case.fuels[0]} is not a gas of plants, so the fragment adds a REAC; keep its "
            "CATF line after your REAC, since FDS gives burners the first fuel"
        )
    return Gases(water + _reaction(f"{name}_volatiles"), f"{name}_volatiles", notes=notes)
