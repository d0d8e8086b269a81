"""Operators that make and change shrubs."""

import random
import re
from typing import Any

import bpy

from ...core import ShrubError, load, presets
from ...core.base.steps import Steps
from ...core.display.twig_parts import Detail
from ...core.recipes.format_1 import changes_between
from ..nodes import wind
from ..nodes.trees import find_modifier
from ..objects import convert, placement, shrubs
from .base import LongOperator, PlantOperator, select_only, show_text


def _preset() -> Any:
    return bpy.props.StringProperty(
        name="Preset", description="A preset's name, or the path of a recipe file",
        default="juniper", options={"HIDDEN"},
    )  # fmt: skip


def object_mode(context: Any) -> str:
    return "" if context.mode == "OBJECT" else "Go to Object Mode to add a shrub"


def _offer_rules(obj: Any) -> None:
    """Put a shrub's rules in a text of its own, unless its text holds them. No text is overwritten."""
    recipe, text = shrubs.recipe_of(obj), obj.shrubwright.rules
    if not recipe.lsys:
        obj.shrubwright.rules = None
    elif text is None or text.as_string() != recipe.lsys:
        obj.shrubwright.rules = text = bpy.data.texts.new(f"{recipe.title}.lsys")
        text.from_string(recipe.lsys)
        text.cursor_set(0)


def add_at_cursor(context: Any, source: str, **changes: object) -> Steps[None]:
    obj = yield from shrubs.creating(load(source, **changes), context.collection)
    obj.location = context.scene.cursor.location
    obj.scale = [1 / placement.metres_per_unit()] * 3
    _offer_rules(obj)
    select_only(context, obj)


class SHRUBWRIGHT_OT_add(LongOperator):
    """Add a shrub at the 3D cursor"""

    bl_idname = "shrubwright.add"
    bl_label = "Add Shrub"
    bl_options = {"UNDO"}
    __annotations__ = {"preset": _preset()}

    @classmethod
    def obstacle(cls, context: Any) -> str:
        return object_mode(context)

    def steps(self, context: Any) -> Steps[None]:
        yield from add_at_cursor(context, self.properties.preset)


class SHRUBWRIGHT_OT_apply_preset(LongOperator):
    """Give this shrub the parameters of a preset; its place, pruning and terrain stay"""

    bl_idname = "shrubwright.apply_preset"
    bl_label = "Apply Shrub Preset"
    bl_options = {"UNDO"}
    __annotations__ = {"preset": _preset()}

    def steps(self, context: Any) -> Steps[None]:
        obj, recipe = context.object, load(self.properties.preset)
        old = None if shrubs.damage(obj) else shrubs.recipe_of(obj)
        if old and (old.model == recipe.model or (old.is_one_plant and recipe.is_one_plant)):
            recipe = recipe.with_meshes(
                shape=recipe.shape or (old.shape if obj.shrubwright.prune_to else None),
                obstacles=recipe.obstacles or old.obstacles,
                terrain=recipe.terrain or old.terrain,
            )
        yield from shrubs.rebuilding(obj, recipe)
        _offer_rules(obj)
        if obj.name.partition(".")[0] in {preset.title for preset in presets().values()}:
            obj.name = recipe.title


class SHRUBWRIGHT_OT_new_seed(LongOperator):
    """Grow another plant of the same size and mass, for each selected shrub"""

    bl_idname = "shrubwright.new_seed"
    bl_label = "New Seed"

    def steps(self, context: Any) -> Steps[None]:
        for obj in {context.object, *context.selected_objects}:
            if shrubs.is_shrub(obj) and not (obj.library or obj.override_library):
                recipe = shrubs.recipe_of(obj)
                seed = (recipe.values.get("seed", 0) + random.randrange(1, 100_000)) % 100_000
                yield from shrubs.rebuilding(obj, recipe.with_values(seed=seed))


class SHRUBWRIGHT_OT_rebuild(LongOperator):
    """Build the shrub afresh from its parameters, and from the text of its rules if it has one"""

    bl_idname = "shrubwright.rebuild"
    bl_label = "Rebuild"

    def steps(self, context: Any) -> Steps[None]:
        obj = context.object
        recipe, text = shrubs.recipe_of(obj), obj.shrubwright.rules
        try:
            if text and recipe.lsys:
                recipe = recipe.one_plant("rules are of one plant").with_rules(text.as_string())
            yield from shrubs.rebuilding(obj, recipe)
        except ShrubError as error:
            obj[shrubs.ERROR] = str(error)
            if text and (place := re.match(r"line (\d+), column (\d+)", str(error))):
                text.cursor_set(int(place[1]) - 1, character=int(place[2]) - 1)
            raise


class SHRUBWRIGHT_OT_update(LongOperator):
    """Regrow the selected shrubs of release 0.1.0 at their size, as full and heavy as weighed ones"""

    bl_idname = "shrubwright.update"
    bl_label = "Update to Weighed Plants"

    def steps(self, context: Any) -> Steps[None]:
        for obj in {context.object, *context.selected_objects}:
            is_editable = shrubs.is_shrub(obj) and not (obj.library or obj.override_library)
            if is_editable and (recipe := shrubs.recipe_of(obj)).is_outdated:
                yield from shrubs.rebuilding(obj, new := recipe.updated())
                changed = changes_between(recipe.to_toml(), new.to_toml())
                self.report({"INFO"}, f"{obj.name}: changed {changed}")


class SHRUBWRIGHT_OT_edit_rules(PlantOperator):
    """Show the shrub's rules in a Text Editor"""

    bl_idname = "shrubwright.edit_rules"
    bl_label = "Edit Rules"

    def act(self, context: Any) -> None:
        obj = context.object
        text = obj.shrubwright.rules
        others: Any = (
            other for other in bpy.data.objects if other != obj and shrubs.is_plant(other)
        )
        if text is None:
            _offer_rules(obj)
        elif text in (other.shrubwright.rules for other in others):
            obj.shrubwright.rules = text.copy()  # a duplicate starts with its original's text
        show_text(context, obj.shrubwright.rules)


class SHRUBWRIGHT_OT_regrow_to_scale(PlantOperator):
    """Clear the object's scale and grow a plant of this size, with the mass measured for it"""

    bl_idname = "shrubwright.regrow_to_scale"
    bl_label = "Regrow at This Size"

    def act(self, context: Any) -> None:
        placement.regrow_to_scale(context.object)


class SHRUBWRIGHT_OT_use_meshes(LongOperator):
    """Take the picked meshes as they stand now; where none is picked, clear what is stored"""

    bl_idname = "shrubwright.use_meshes"
    bl_label = "Update from Mesh"

    def steps(self, context: Any) -> Steps[None]:
        yield from shrubs.rebuilding(context.object, placement.with_meshes(context.object))


class SHRUBWRIGHT_OT_toggle_wind(PlantOperator):
    """Add or remove the modifier that sways the shrub as the scene plays"""

    bl_idname = "shrubwright.toggle_wind"
    bl_label = "Toggle Wind"

    def act(self, context: Any) -> None:
        if modifier := find_modifier(context.object, wind.KEY):
            context.object.modifiers.remove(modifier)
        else:
            shrubs.add_wind(context.object)


class SHRUBWRIGHT_OT_convert_to_mesh(PlantOperator):
    """Make an ordinary mesh of the shrub. The shrub is hidden, and stays editable"""

    bl_idname = "shrubwright.convert_to_mesh"
    bl_label = "Convert to Mesh"
    __annotations__ = {
        "foliage": bpy.props.EnumProperty(
            name="Foliage", description="How each twig is drawn", default="COARSE",
            items=[
                ("NONE", "None", "The wood alone"),
                ("FLAT", "Flat", "A few triangles a twig"),
                ("COARSE", "Coarse", "As in the viewport"),
                ("FINE", "Fine", "As in renders; for small plants"),
            ],
        )
    }  # fmt: skip

    def invoke(self, context: Any, event: Any) -> Any:
        return context.window_manager.invoke_props_dialog(self)

    def act(self, context: Any) -> None:
        obj = context.object
        select_only(context, convert.to_mesh(obj, Detail.__members__.get(self.properties.foliage)))
        obj.hide_set(True)
        obj.hide_render = True


CLASSES = (
    SHRUBWRIGHT_OT_add,
    SHRUBWRIGHT_OT_apply_preset,
    SHRUBWRIGHT_OT_new_seed,
    SHRUBWRIGHT_OT_rebuild,
    SHRUBWRIGHT_OT_update,
    SHRUBWRIGHT_OT_edit_rules,
    SHRUBWRIGHT_OT_regrow_to_scale,
    SHRUBWRIGHT_OT_use_meshes,
    SHRUBWRIGHT_OT_toggle_wind,
    SHRUBWRIGHT_OT_convert_to_mesh,
)
