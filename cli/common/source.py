"""The SOURCE of a command, with the changes that its flags ask for."""

import os
from argparse import Namespace
from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import replace

from ...core import ShrubError, load
from ...core.base.errors import naming
from ...core.base.parameters import idle_warning, plain_name
from ...core.recipes.format_1 import changes_between
from ...core.recipes.interface import AnyRecipe
from ...core.recipes.readers import SPECIES_FILES
from ...core.scene.scene import Scene, scene_of
from .console import run, warn


def pairs_of(flag: str, settings: Iterable[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for setting in settings:
        name, equals, value = setting.partition("=")
        if not equals:
            raise ShrubError(f"{flag} {setting} has no value; write it as {flag} NAME=VALUE")
        if pairs.setdefault(name := plain_name(name), value) != value:
            raise ShrubError(f"{name} is given as both {pairs[name]} and {value}; keep one")
    return pairs


def flags_given(arguments: Namespace, names: Iterable[str]) -> dict[str, str]:
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


def changes_of(arguments: Namespace) -> dict[str, str]:
    flags = flags_given(arguments, ("seed", "diameter", "height"))
    own = [f"{flag}={value}" for flag, value in flags.items()]
    return pairs_of("--set", own + arguments.set)


def species_of(arguments: Namespace) -> dict[str, list[str]]:
    """What `load` is told of the files of --species."""
    return {SPECIES_FILES: arguments.species} if arguments.species else {}


def recipe_of(arguments: Namespace) -> AnyRecipe:
    species = species_of(arguments)
    if species and SPECIES_FILES in changes_of(arguments):
        raise ShrubError("both --species and --set species are given; use --species for each file")
    if getattr(arguments, "update", False):
        old = load(arguments.source, **species)
        new = old.updated()
        changed = changes_between(old.to_toml(), new.to_toml())
        warn([f"the update changed {changed}" if changed else "there was nothing to update"])
        return new.with_values(**changes_of(arguments))
    return load(arguments.source, **species, **changes_of(arguments))


def grown(arguments: Namespace) -> tuple[AnyRecipe, Scene]:
    """The SOURCE's recipe and its scene, grown with a progress bar."""
    recipe = recipe_of(arguments)
    # Rules and formulas may fail as they are applied, and then a line's number needs its file.
    has_lines = recipe.lsys or (recipe.species_file and not recipe.scan)
    with naming(arguments.source) if has_lines else nullcontext():
        scene = scene_of(run(recipe.growing(), "growing"))
    # A recipe is silent on an idle value that its preset has too, but this one was typed.
    idle, typed = recipe.idle(), changes_of(arguments)
    unsaid = [
        idle_warning(name, idle[name])
        for name in typed
        if name in idle
        and recipe.values[name] is not None
        and not any(name in own for own in recipe.idle_warnings())
    ]
    return recipe, replace(scene, warnings=(*scene.warnings, *unsaid))


def spare_source(arguments: Namespace) -> None:
    paths = arguments.source, arguments.output
    if all(map(os.path.isfile, paths)) and os.path.samefile(*paths):
        raise ShrubError(
            f"{arguments.output} is the source, and would be lost; choose another path"
        )
