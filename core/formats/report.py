"""The whole report of a recipe: its fuel, the fire that its ground would carry, and its inputs."""

from ..fire.beds import head_fire_figures
from ..fuel.report import Report, fuel_report
from ..recipes.interface import AnyRecipe
from ..scene.scene import Vegetation, scene_of


def report(recipe: AnyRecipe, plant: Vegetation | None = None, brief: bool = False) -> Report:
    """The fuel report by the recipe's own method. Pass the plant or stand if it is grown already.

    A `brief` report is quicker. It lacks the profile, and the hull or the cubes if they do not lead it.
    """
    scene, values = scene_of(plant or recipe.grow()), recipe.values
    figures = fuel_report(
        scene, values["density_mass"], values["density_volume"], values["voxel_size"], brief
    )
    if not scene.lone:
        figures["fire"] = head_fire_figures(scene)
    inputs = {"parameters": dict(values), "derived": dict(scene.derived)}
    return {
        "model": recipe.model,
        "title": recipe.title,
        **figures,
        "sources": recipe.sources(),
        **inputs,
    }
