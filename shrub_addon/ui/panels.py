"""The panels of the Shrubs tab that change a shrub."""

from typing import Any

from ...core.recipes.interface import AnyRecipe
from ...core.recipes.plant_recipe import LSYSTEM
from ..nodes import ground, surface, wind
from ..nodes.trees import find_modifier, has_input, input_place
from ..objects import growth, shrubs, stands
from .base import Panel, paragraph, parameter_rows, why_locked
from .menus import ICON, export_buttons
from .species import file_buttons


def group_rows(layout: Any, obj: Any, group: str) -> None:
    """The controls of one group of the object's parameters."""
    parameters = shrubs.recipe_of(obj).parameters
    parameter_rows(layout, obj, (own for own in parameters if own.group == group))


def _mesh_picker(layout: Any, obj: Any, name: str, stored: object, clear: str) -> None:
    row = layout.row(align=True)
    row.enabled = not why_locked(obj)
    row.prop(obj.shrubwright, name)
    if getattr(obj.shrubwright, name):
        row.operator("shrubwright.use_meshes", text="", icon="FILE_REFRESH")
    elif stored is not None:
        layout.operator("shrubwright.use_meshes", text=clear, icon="X")


def _inputs(layout: Any, modifier: Any, *names: str) -> None:
    column = layout.column()
    for name in names:
        column.prop(*input_place(modifier, name), text=name)


def _alert(layout: Any, context: Any, text: str) -> None:
    box = layout.box()
    box.alert = True
    paragraph(box, context, text, "ERROR")


def _offer_update(layout: Any, context: Any, recipe: AnyRecipe) -> None:
    if recipe.is_outdated and not recipe.has_outdated_plants:
        paragraph(layout, context, "As in release 0.1.0, painting moves all its plants.", "INFO")
        layout.operator("shrubwright.update", text="Update Placement", icon="FILE_REFRESH")
    elif recipe.is_outdated:
        paragraph(layout, context, "It has the lighter, see-through form of release 0.1.0.", "INFO")
        layout.operator("shrubwright.update", icon="FILE_REFRESH")


class SHRUBWRIGHT_PT_shrub(Panel):
    bl_label = "Shrub"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return True

    def draw(self, context: Any) -> None:
        layout, obj = self.form(), context.object
        if not shrubs.is_shrub(obj):
            layout.menu("SHRUBWRIGHT_MT_add", text="Add Shrub", icon=ICON)
            paragraph(layout, context, "Or select a shrub to change it and see its fuel.")
            return
        damage, row = shrubs.damage(obj), layout.row(align=True)
        title = "Presets" if damage else shrubs.recipe_of(obj).title
        row.menu("SHRUBWRIGHT_MT_presets", text=title, icon="PRESET", translate=False)
        row.menu("SHRUBWRIGHT_MT_add", text="", icon="ADD")
        if damage:
            _alert(layout, context, damage)
            return
        if not shrubs.is_asset(obj) and (reason := why_locked(obj)):
            paragraph(layout, context, reason, "INFO")
        if shrubs.is_asset(obj):
            return
        _offer_update(layout, context, shrubs.recipe_of(obj))
        group_rows(layout, obj, "main")
        if (recipe := shrubs.recipe_of(obj)).model == "stand":
            _mesh_picker(layout, obj, "terrain", recipe.terrain, "Clear Terrain")
            if terrain := obj.shrubwright.terrain:
                layout.prop_search(obj.shrubwright, "density_group", terrain, "vertex_groups")
        if recipe.model == LSYSTEM:
            layout.prop(obj.shrubwright, "rules")
            row = layout.row(align=True)
            row.operator("shrubwright.edit_rules", icon="TEXT")
            row.operator("shrubwright.rebuild", icon="FILE_REFRESH")
            group_rows(layout, obj, "shape")
        file_buttons(layout, recipe)
        if shrubs.ERROR in obj:
            _alert(layout, context, str(obj[shrubs.ERROR]))
        elif shrubs.is_stale(obj):
            paragraph(layout, context, "Your changes are not built yet.", "INFO")
            layout.operator("shrubwright.rebuild", icon="FILE_REFRESH")


class SHRUBWRIGHT_PT_growth(Panel):
    bl_label = "Growth"

    @classmethod
    def poll(cls, context: Any) -> bool:
        is_live = super().poll(context) and not shrubs.is_asset(context.object)
        return is_live and shrubs.recipe_of(context.object).grows_by_years

    def draw(self, context: Any) -> None:
        layout, obj = self.form(), context.object
        if modifier := find_modifier(obj, growth.KEY):
            layout.prop(*input_place(modifier, "Age"), text="Age (yr)")
            if shown := growth.at_age(modifier):
                text = "Year {}: {:.2f} m, {:.3g} kg. Fuel, exports and fire use the last year."
                paragraph(layout, context, text.format(*shown))
        group_rows(layout, obj, "site")
        stored = shrubs.recipe_of(obj).obstacles
        _mesh_picker(layout, obj, "obstacles", stored, "Clear Obstacles")


class _Folded(Panel):
    bl_options = {"DEFAULT_CLOSED"}


class _OfLiveShrub(_Folded):
    @classmethod
    def poll(cls, context: Any) -> bool:
        return super().poll(context) and not shrubs.is_asset(context.object)


class SHRUBWRIGHT_PT_shape(_OfLiveShrub):
    bl_label = "Shape"

    def draw(self, context: Any) -> None:
        layout, obj = self.form(), context.object
        recipe = shrubs.recipe_of(obj)
        if recipe.values.get("form") == "paper":
            paragraph(layout, context, "The paper form has a fixed shape; see Model.", "INFO")
        if recipe.model != LSYSTEM:  # whose definitions stand beside its rules
            group_rows(layout, obj, "shape")
        if recipe.is_one_plant:
            _mesh_picker(layout, obj, "prune_to", recipe.shape, "Clear Pruning")
            text = "Cut at Selected Points" if obj.mode == "EDIT" else "Cut Limb at Cursor"
            layout.operator("shrubwright.cut_limb", text=text, icon="CURSOR")
            if recipe.cuts:
                text = f"Restore {len(recipe.cuts)} Cut"
                layout.operator("shrubwright.clear_cuts", text=text, icon="LOOP_BACK")


class SHRUBWRIGHT_PT_model(_OfLiveShrub):
    bl_label = "Model"

    def draw(self, context: Any) -> None:
        group_rows(self.form(), context.object, "model")


class SHRUBWRIGHT_PT_wind(_Folded):
    bl_label = "Wind"

    def draw(self, context: Any) -> None:
        layout, modifier = self.form(), find_modifier(context.object, wind.KEY)
        if modifier:
            _inputs(
                layout, modifier, *(name for name in wind.SETTINGS if has_input(modifier, name))
            )
            if not has_input(modifier, "Loop Frames"):
                paragraph(
                    layout, context, "Remove this wind and add it again, to have it loop.", "INFO"
                )
        text, icon = ("Remove Wind", "X") if modifier else ("Add Wind", "FORCE_WIND")
        layout.operator("shrubwright.toggle_wind", text=text, icon=icon)


class SHRUBWRIGHT_PT_display(_OfLiveShrub):
    bl_label = "Display"

    def draw(self, context: Any) -> None:
        layout, obj = self.form(), context.object
        if modifier := find_modifier(obj, surface.KEY):
            names = surface.SETTINGS
            _inputs(layout, modifier, *(name for name in names if has_input(modifier, name)))
            layout.prop(obj.shrubwright, "twig")
        elif modifier := find_modifier(obj, stands.KEY):
            _inputs(layout, modifier, "Viewport Share")
            layout.prop(obj.shrubwright, "full_detail")
        else:
            layout.operator("shrubwright.rebuild", text="Restore Surface", icon="FILE_REFRESH")
        if modifier := find_modifier(obj, stands.KEY) or find_modifier(obj, ground.PLANT_KEY):
            layout.prop(obj.shrubwright, "ground_cover")
            if obj.shrubwright.ground_cover:
                _inputs(layout, modifier, ground.DENSITY, ground.PREVIEW)
        if overlay := getattr(context.space_data, "overlay", None):
            layout.prop(overlay, "show_outline_selected")  # which can swamp fine twigs
        layout.prop(obj.shrubwright, "live")
        if shrubs.is_plant(obj):
            layout.operator("shrubwright.convert_to_mesh", icon="MESH_DATA")


class SHRUBWRIGHT_PT_export(_Folded):
    bl_label = "Export"

    def draw(self, context: Any) -> None:
        self.form().operator("shrubwright.show_voxels", icon="MESH_GRID")
        export_buttons(self.form().column(align=True))


MAIN_CLASSES = (SHRUBWRIGHT_PT_shrub, SHRUBWRIGHT_PT_growth)
MORE_CLASSES = (
    SHRUBWRIGHT_PT_shape,
    SHRUBWRIGHT_PT_model,
    SHRUBWRIGHT_PT_wind,
    SHRUBWRIGHT_PT_display,
    SHRUBWRIGHT_PT_export,
)
