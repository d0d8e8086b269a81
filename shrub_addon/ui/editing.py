"""Operators that make and change shrubs."""

import random
import re
from typing import Any

import bpy

from ...core import ShrubError, presets
from ...core.base.steps import Steps
from ...core.display.twig_parts import Detail
from ...core.recipes.format_1 import changes_between
from ..nodes import wind
from ..nodes.trees import find_modifier
from ..objects import convert, placement, records, shrubs
from .base import (
    EachOperator,
    EachPlantOperator,
    LongOperator,
    PlantOperator,
    select_only,
    show_text,
    why_locked,
)
from .user_species import recipe_from


def _preset() -> Any:
    return bpy.props.StringProperty(
        name="Preset", description="A preset's name, or the path of a recipe or a species file",
        default="juniper", options={"HIDDEN"},
    )  # fmt: skip


def object_mode(context: Any) -> str:
    """Why nothing can be added now, or nothing if it can."""
    return "" if context.mode == "OBJECT" else "Go to Object Mode to add a shrub"


def offer_rules(obj: Any) -> None:
    """Put a shrub's rules in a text of its own, unless its text holds them. No text is overwritten."""
    recipe, text = shrubs.recipe_of(obj), obj.shrubwright.rules
    if not recipe.lsys:
        obj.shrubwright.rules = None
    elif text is None or text.as_string() != recipe.lsys:
        obj.shrubwright.rules = text = bpy.data.texts.new(f"{recipe.title}.lsys")
        text.from_string(recipe.lsys)
        text.cursor_set(0)


def add_at_cursor(context: Any, source: str, **changes: object) -> Steps[None]:
    obj = yield from shrubs.creating(recipe_from(source, **changes), context.collection)
    obj.location = context.scene.cursor.location
    obj.scale = [1 / placement.metres_per_unit()] * 3
    offer_rules(obj)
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


class SHRUBWRIGHT_OT_apply_preset(EachOperator):
    """Give the selected shrubs the parameters of a preset; their place, pruning and terrain stay"""

    bl_idname = "shrubwright.apply_preset"
    bl_label = "Apply Shrub Preset"
    bl_options = {"UNDO"}
    __annotations__ = {"preset": _preset()}

    def each(self, obj: Any) -> Steps[None]:
        recipe = recipe_from(self.properties.preset)
        old = None if shrubs.damage(obj) else shrubs.recipe_of(obj)
        if old and (old.model == recipe.model or (old.is_one_plant and recipe.is_one_plant)):
            recipe = recipe.with_meshes(
                shape=recipe.shape or (old.shape if obj.shrubwright.prune_to else None),
                obstacles=recipe.obstacles or old.obstacles,
                terrain=recipe.terrain or old.terrain,
            )
        yield from shrubs.rebuilding(obj, recipe)
        offer_rules(obj)
        if obj.name.partition(".")[0] in {preset.title for preset in presets().values()}:
            obj.name = recipe.title


class SHRUBWRIGHT_OT_new_seed(EachOperator):
    """Grow another plant of the same size and mass, for each selected shrub"""

    bl_idname = "shrubwright.new_seed"
    bl_label = "New Seed"

    def each(self, obj: Any) -> Steps[None]:
        recipe = shrubs.recipe_of(obj)
        seed = (recipe.values.get("seed", 0) + random.randrange(1, 100_000)) % 100_000
        yield from shrubs.rebuilding(obj, recipe.with_values(seed=seed))


class SHRUBWRIGHT_OT_rebuild(EachOperator):
    """Build the selected shrubs afresh from their parameters, and from the text of any rules"""

    bl_idname = "shrubwright.rebuild"
    bl_label = "Rebuild"

    def each(self, obj: Any) -> Steps[None]:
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


class SHRUBWRIGHT_OT_update(EachOperator):
    """Regrow the selected shrubs of release 0.1.0 at their size, as full and heavy as weighed ones"""

    bl_idname = "shrubwright.update"
    bl_label = "Update to Weighed Plants"

    def each(self, obj: Any) -> Steps[None]:
        if (recipe := shrubs.recipe_of(obj)).is_outdated:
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
            offer_rules(obj)
        elif text in (other.shrubwright.rules for other in others):
            obj.shrubwright.rules = text.copy()  # a duplicate starts with its original's text
        show_text(context, obj.shrubwright.rules)


class SHRUBWRIGHT_OT_regrow_to_scale(EachPlantOperator):
    """Clear the scale of the selected shrubs, and grow plants of that size with their measured mass"""

    bl_idname = "shrubwright.regrow_to_scale"
    bl_label = "Regrow at This Size"

    def each(self, obj: Any) -> None:
        placement.regrow_to_scale(obj)


class SHRUBWRIGHT_OT_use_meshes(EachOperator):
    """Take the picked meshes as they stand now; where none is picked, clear what is stored"""

    bl_idname = "shrubwright.use_meshes"
    bl_label = "Update from Mesh"

    def each(self, obj: Any) -> Steps[None]:
        picked = obj.shrubwright.terrain or obj.shrubwright.prune_to or obj.shrubwright.obstacles
        if picked or obj == bpy.context.object:  # only the one in the sidebar is ever cleared
            yield from shrubs.rebuilding(obj, placement.with_meshes(obj))


class SHRUBWRIGHT_OT_toggle_wind(EachOperator):
    """Add or remove the modifier that sways the selected shrubs, assets and stands as the scene plays"""

    bl_idname = "shrubwright.toggle_wind"
    bl_label = "Toggle Wind"

    @classmethod
    def why_unsuited(cls, obj: Any) -> str:
        return "" if shrubs.is_asset(obj) and records.is_local(obj) else why_locked(obj)

    def steps(self, context: Any) -> Steps[None]:
        self._adds = find_modifier(self.targets(context)[0], wind.KEY) is None
        return super().steps(context)

    def each(self, obj: Any) -> None:
        if self._adds:
            shrubs.add_wind(obj)
        elif modifier := find_modifier(obj, wind.KEY):
            obj.modifiers.remove(modifier)


class SHRUBWRIGHT_OT_convert_to_mesh(EachPlantOperator):
    """Make a mesh of every twig of the selected shrubs. They are hidden, and stay editable"""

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

    def each(self, obj: Any) -> Steps[Any]:
        yield 0
        made = convert.to_mesh(obj, Detail.__members__.get(self.properties.foliage))
        obj.select_set(False)
        obj.hide_set(True)
        obj.hide_render = True
        return made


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
