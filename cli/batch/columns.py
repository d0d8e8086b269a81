"""What a column of a job table means, for the recipe of a row."""

import difflib
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

from ...core import ShrubError
from ...core.base.parameters import Parameter
from ...core.models.table import MODELS
from ...core.recipes.interface import AnyRecipe
from ...core.recipes.readers import READER_OPTIONS, SPECIES_FILES
from ...core.recipes.stand_parameters import PARAMETERS as STAND_PARAMETERS
from .settings import EXPORT_OPTIONS, JOB_OPTIONS, PICTURE_OPTIONS

OF_THE_SOURCE = ("source", SPECIES_FILES, *READER_OPTIONS)  # needed before there is a recipe
RECIPE_FILES = ("terrain", "inventory", "obstacles")
PICTURE_PREFIX = "render_"  # for an option of the pictures whose name a recipe has too
NOTE_PREFIX = "note_"

_NOTES = ("note", "notes", "comment", "comments", "remark", "remarks", "description")
_NO_MISSPELLINGS = ("site", "line", "lat", "lon", "long", "time", "team", "case", "code")
_MAIN_WORDS = {"seed": "seed", "diameter": "diameter", "diam": "diameter", "height": "height"}
_MAIN_WORDS |= {"moisture": "moisture", "mass": "dry_mass", "dia": "diameter", "ht": "height"}
_ALIKE = 0.8  # the least likeness of a misspelt name, from 0 to 1
_SHORTEST_MISSPELT = 4  # letters


class Target(Enum):
    """What a cell sets."""

    RECIPE = auto()
    EXPORT = auto()
    PICTURE = auto()
    JOB = auto()


class Meaning(NamedTuple):
    target: Target
    parameter: Parameter


def as_text(name: str) -> Parameter:
    """The declaration of something that takes any text."""
    return Parameter(name, name, str, "", "")


def is_note(name: str) -> bool:
    """Whether a column's name says that it is for people alone."""
    return name in _NOTES or name.startswith(NOTE_PREFIX)


def meaning_of(name: str, cell: str, recipe: AnyRecipe) -> Meaning | None:
    """What the column sets in a job of this recipe, if anything."""
    if name in ("outputs", "views") or (name in JOB_OPTIONS and name not in recipe.values):
        return Meaning(Target.JOB, JOB_OPTIONS[name])
    if name in EXPORT_OPTIONS and name not in recipe.values:
        return Meaning(Target.EXPORT, EXPORT_OPTIONS[name])
    is_pixels = any(mark in cell.lower() for mark in "x*\u00d7")
    if name == "size" and is_pixels:
        return Meaning(Target.PICTURE, PICTURE_OPTIONS[name])
    parameter = recipe.parameter_called(name)
    if recipe.takes(name) and (parameter or "." not in name):
        return Meaning(Target.RECIPE, parameter or as_text(name))
    if renamed := recipe.parameter_called(f"{name}_"):  # a #define whose name is now a setting's
        return Meaning(Target.RECIPE, renamed)
    option = name.removeprefix(PICTURE_PREFIX)
    if option in PICTURE_OPTIONS and name != "size":  # a lone number would be a stand's metres
        return Meaning(Target.PICTURE, PICTURE_OPTIONS[option])
    return None


@cache
def _of_any_model() -> frozenset[str]:
    declared = [*STAND_PARAMETERS, *(own for model in MODELS.values() for own in model.parameters)]
    return frozenset(own.name for own in declared).union(RECIPE_FILES)


def _one_letter_apart(first: str, second: str) -> bool:
    """Whether one letter is wrong, or two neighbours are swapped."""
    if len(first) != len(second) or len(first) < _SHORTEST_MISSPELT:
        return False
    wrong = [place for place in range(len(first)) if first[place] != second[place]]
    is_swap = len(wrong) == 2 and wrong[1] == wrong[0] + 1 and sorted(first) == sorted(second)
    return len(wrong) == 1 or is_swap


@cache
def _near_miss(name: str, known: tuple[str, ...]) -> str:
    """The known name that this one was probably meant for, or else nothing."""
    if name in _NO_MISSPELLINGS:
        return ""
    close = difflib.get_close_matches(name, known, n=1, cutoff=_ALIKE)
    close += [own for own in known if _one_letter_apart(name, own)]
    close += [
        _MAIN_WORDS[word] for word in name.replace(".", "_").split("_") if word in _MAIN_WORDS
    ]
    return next(iter(close), "")


def refuse_if_meant(name: str, recipe: AnyRecipe) -> None:
    """Raise an error if a column that sets nothing looks as if it was meant to.

    Such a row would else give a plant that nobody asked for.
    """
    to_keep = f"to keep the column as a note, call it {NOTE_PREFIX}{name}"
    last = name.rpartition(".")[2]
    if name == "size":
        raise ShrubError(
            f"{recipe.title} has no size; use diameter or height for the plant, or write the "
            "pictures' size as 256x256"
        )
    if last in _of_any_model() and last not in _NO_MISSPELLINGS:
        raise ShrubError(
            f"unknown parameter {name!r} for {recipe.title}; leave its cell empty, or, {to_keep}"
        )
    known = (*recipe.values, *EXPORT_OPTIONS, *PICTURE_OPTIONS, *JOB_OPTIONS, "source", "name")
    if not recipe.is_one_plant:
        known += tuple(sorted(own for own in _of_any_model() if recipe.takes(own)))
    if meant := _near_miss(name, known) or _near_miss(last, known):
        raise ShrubError(
            f"unknown parameter {name!r}; did you mean {meant!r}? Otherwise, {to_keep}"
        )
