"""Shrubwright without Blender: grow a plant from a recipe, weigh it and write it out.

    recipe = load("juniper", diameter=1.2)
    plant = recipe.grow()
    report(recipe, plant)["bulk_density_kg_m3"]["hull"]

What this module exports is the public interface; the modules under it may change.
"""

from .errors import ShrubError
from .fire.burn import Burn
from .fire.methods import burn
from .formats import export
from .fuel import report
from .fuel.voxels import Voxels, voxelise
from .plant import Plant
from .recipe import Recipe
from .scans.fitting import fit
from .scans.result import Fit
from .shape import Shape
from .sources import load, presets
from .stand.recipe import StandRecipe
from .stand.stand import Stand
from .stand.terrain import Terrain

__all__ = [
    "Burn",
    "Fit",
    "Plant",
    "Recipe",
    "Shape",
    "ShrubError",
    "Stand",
    "StandRecipe",
    "Terrain",
    "Voxels",
    "burn",
    "export",
    "fit",
    "load",
    "presets",
    "report",
    "voxelise",
]
