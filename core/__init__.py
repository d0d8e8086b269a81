"""Shrubwright without Blender: grow a plant from a recipe, weigh it and write it out.

    recipe = load("juniper", diameter=1.2)
    plant = recipe.grow()
    report(recipe, plant)["bulk_density_kg_m3"]["hull"]

What this module exports is the public interface; the modules under it may change.
"""

from .base.errors import ShrubError
from .fire.burn import Burn
from .fire.methods import burn
from .fitting.result import Fit
from .fitting.search import fit
from .fitting.weighed.fit import fit_species
from .fitting.weighed.result import SpeciesFit
from .formats.report import report
from .formats.table import export
from .fuel.voxels import Voxels, voxelise
from .geometry.pruning_volume import PruningVolume
from .geometry.terrain import Terrain
from .plant.plant import Plant
from .recipes.group_recipe import GroupRecipe
from .recipes.guest_mix import Guest
from .recipes.plant_recipe import Recipe
from .recipes.readers import load, presets
from .recipes.stand_recipe import StandRecipe
from .scene.scene import Scene, scene_of

# Their names in release 0.1.0.
Shape = PruningVolume
Stand = Scene

__all__ = [
    "Burn",
    "Fit",
    "GroupRecipe",
    "Guest",
    "Plant",
    "PruningVolume",
    "Recipe",
    "Scene",
    "Shape",
    "ShrubError",
    "SpeciesFit",
    "Stand",
    "StandRecipe",
    "Terrain",
    "Voxels",
    "burn",
    "export",
    "fit",
    "fit_species",
    "load",
    "presets",
    "report",
    "scene_of",
    "voxelise",
]
