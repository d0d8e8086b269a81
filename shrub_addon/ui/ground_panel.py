"""The Surface Fuel panel: the fuelbed, a table of its layers, and the settings of one layer at a time."""

from typing import Any

from ...core import ShrubError
from ...core.base.parameters import Parameter
from ...core.formats.report_text import figure
from ...core.recipes.interface import AnyRecipe
from ...core.scene.fuelbeds import GRASS, KINDS
from ...core.scene.ground_parameters import NONE
from ...core.scene.lone_ground import LONE_NAMES, LONE_PARAMETERS
from ..objects import placement, shrubs
from .base import Panel, figure_row, parameter_rows

_OF_EVEN_GRASS = ("surface_load", "surface_depth")


def _parameters(recipe: AnyRecipe) -> list[Parameter]:
    """Those of the ground. A single plant's recipe holds none of them until one is set."""
    declared = LONE_PARAMETERS if recipe.is_one_plant else recipe.parameters
    return [own for own in declared if own.group == "ground"]


def _rows(layout: Any, obj: Any, parameters: list[Parameter]) -> None:
    is_one_plant = shrubs.recipe_of(obj).is_one_plant
    group = obj.shrubwright.lone_ground if is_one_plant else None
    parameter_rows(layout, obj, parameters, group)


def _table(layout: Any, obj: Any) -> None:
    """A row for each layer, as it is weighed."""
    try:
        report = placement.report_as_drawn(obj, brief=True)
    except ShrubError:
        return  # the Fuel panel says why
    if not (layers := report.get("surface_fuel")):
        return
    loads = report["surface_fuel_kg_m2"]
    column = layout.box().column(align=True)
    figure_row(column, "", "kg/m²", "cm deep")
    for kind, layer in layers.items():
        figure_row(column, kind.title(), figure(loads[kind]), f"{100 * layer['depth_m']:.3g}")
    if len(layers) > 1:
        figure_row(column, "Total", figure(loads["total"]), "")


def _fuelbed(obj: Any) -> str:
    return shrubs.recipe_of(obj).values.get("surface_fuel", NONE)


class SHRUBWRIGHT_PT_surface_fuel(Panel):
    bl_label = "Surface Fuel"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        if not super().poll(context):
            return False
        recipe = shrubs.recipe_of(context.object)
        return recipe.is_one_plant or "surface_fuel" in recipe.values

    def draw(self, context: Any) -> None:
        layout, obj = self.form(), context.object
        parameters = _parameters(shrubs.recipe_of(obj))
        shown = [own for own in parameters if not own.name.startswith(KINDS)]
        if _fuelbed(obj) == NONE:  # which leaves the choice of a fuelbed, and a stand's stones
            shown = [own for own in shown if own.name not in LONE_NAMES - {"surface_fuel"}]
        elif _fuelbed(obj) != GRASS:
            shown = [own for own in shown if own.name not in _OF_EVEN_GRASS]
        _rows(layout, obj, shown)
        _table(layout, obj)


class SHRUBWRIGHT_PT_surface_layers(Panel):
    bl_label = "Layers"
    bl_parent_id = "SHRUBWRIGHT_PT_surface_fuel"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        return super().poll(context) and _fuelbed(context.object) != NONE

    def draw(self, context: Any) -> None:
        layout, obj = self.form(), context.object
        tabs = layout.row(align=True)
        tabs.use_property_split = False
        tabs.prop(obj.shrubwright, "surface_layer", expand=True)
        kind = obj.shrubwright.surface_layer
        own = [one for one in _parameters(shrubs.recipe_of(obj)) if one.name.startswith(kind)]
        _rows(layout, obj, own)


CLASSES = (SHRUBWRIGHT_PT_surface_fuel, SHRUBWRIGHT_PT_surface_layers)
