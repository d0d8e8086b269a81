"""The gases that a user's case already has."""

import re
from dataclasses import dataclass

from .deck import Deck
from .records import Record

WATER = "WATER VAPOR"
# The gas of plants gives about 17,400 kJ/kg, and hydrocarbons over 40,000. The ends are chosen.
_HEAT_OF_PLANT_GAS = (12_000.0, 22_000.0)
_OXYGEN_PER_CARBON = 0.6  # atoms; cellulose has 0.83. Chosen


def _fuel(reaction: Record) -> str:
    return reaction.text("FUEL") or reaction.text("ID")


def _is_simple(reaction: Record) -> bool:
    """Whether it is FDS's simple chemistry, which brings the species AIR and PRODUCTS."""
    return not any(name in reaction for name in ("A", "E", "SPEC_ID_NU", "EQUATION"))


def _burns_plant_gas(reaction: Record, species: dict[str, Record]) -> bool:
    """By its heat of combustion, or else by its fuel's name or atoms."""
    if (heat := reaction.number("HEAT_OF_COMBUSTION", 0)) > 0:
        return _HEAT_OF_PLANT_GAS[0] <= heat <= _HEAT_OF_PLANT_GAS[1]
    source = species.get(_fuel(reaction), reaction)
    atoms = {element: source.number(element, 0) for element in "CO"}
    for element, count in re.findall(r"([A-Z][a-z]?)(\d+\.?\d*|\.\d+)?", source.text("FORMULA")):
        atoms[element] = atoms.get(element, 0) + float(count or 1)
    return _fuel(reaction) == "CELLULOSE" or atoms["O"] >= _OXYGEN_PER_CARBON * atoms["C"] > 0


@dataclass(frozen=True)
class Chemistry:
    """Other fragments of ours are left out of it, since they may be written anew."""

    fuels: list[str]  # of its reactions, in order
    plant_gas: str  # one of them that can stand for the gas of plants; may be empty
    tracked: set[str]  # the names of the species that a material may give off
    background: str  # its own background species, which rules out simple chemistry; may be empty
    names_water: bool  # whether any SPEC has that ID, even in another fragment

    @classmethod
    def of(cls, deck: Deck) -> "Chemistry":
        reactions = [own for own in deck["REAC"] if own.file not in deck.our_files]
        every = deck.by_id("SPEC")
        species = {name: own for name, own in every.items() if own.file not in deck.our_files}
        suitable = (own for own in reactions if _is_simple(own) and _burns_plant_gas(own, species))
        return cls(
            fuels=[_fuel(own) for own in reactions if _fuel(own)],
            plant_gas=next(map(_fuel, suitable), ""),
            tracked={
                name
                for own in species.values()
                if not own.flag("LUMPED_COMPONENT_ONLY")
                for name in own.texts("ID") + own.texts("ALT_ID")
            },
            background=next((name for name, own in species.items() if own.flag("BACKGROUND")), ""),
            names_water=WATER in every,
        )
