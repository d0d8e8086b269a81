"""The operators for a user's own species files."""

from typing import Any

import bpy

from ...core import ShrubError
from ...core.base.steps import Steps
from ...core.recipes.interface import AnyRecipe
from ...core.species.reading import read_species
from ..objects import shrubs
from . import user_species
from .base import EachOperator, LongOperator, Operator, why_locked
from .editing import add_at_cursor
from .files import Opener, file_properties
from .mix import NEW_SHARE, mix_of


def _chosen_path(operator: Any) -> str:
    if not operator.properties.filepath:
        raise ShrubError("no file is named; choose a species file")
    return bpy.path.abspath(operator.properties.filepath)


def _rebuilding(obj: Any, recipe: AnyRecipe) -> Steps[None]:
    """Rebuild, and rename an object that was only named after its old species."""
    old_title = shrubs.recipe_of(obj).title
    yield from shrubs.rebuilding(obj, recipe)
    if recipe.title != old_title and obj.name.partition(".")[0] == old_title:
        obj.name = recipe.title


class SHRUBWRIGHT_OT_import_species(Opener):
    """Add a plant of your own species, from its species file"""

    bl_idname = "shrubwright.import_species"
    bl_label = "Import Species"
    __annotations__ = file_properties(".toml", saving=False) | {
        "keep": bpy.props.BoolProperty(
            name="Keep in Add Menu",
            description="Also keep a copy of the file in your user folder",
        )
    }

    def steps(self, context: Any) -> Steps[None]:
        user_species.read_and_remember(path := _chosen_path(self))
        yield from add_at_cursor(context, path)
        if self.properties.keep:
            self.report({"INFO"}, f"Kept it as {user_species.install(path).path}")


class _OnUserFolder(Operator):
    bl_options = {"REGISTER"}

    @classmethod
    def obstacle(cls, context: Any) -> str:
        return ""


class SHRUBWRIGHT_OT_install_species(_OnUserFolder):
    """Keep a copy of a species file in your user folder, and list it in the menus"""

    bl_idname = "shrubwright.install_species"
    bl_label = "Add Species File"
    __annotations__ = file_properties(".toml", saving=False)

    def invoke(self, context: Any, event: Any) -> Any:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def act(self, context: Any) -> None:
        own = user_species.install(_chosen_path(self))
        self.report({"INFO"}, f"Kept {own.title} as {own.path}")


class SHRUBWRIGHT_OT_uninstall_species(_OnUserFolder):
    """Delete the copy of this species file in your user folder. Its plants stay as they are"""

    bl_idname = "shrubwright.uninstall_species"
    bl_label = "Remove Species File"
    bl_options = {"INTERNAL"}
    __annotations__ = {"name": bpy.props.StringProperty(name="Name", options={"HIDDEN"})}

    def invoke(self, context: Any, event: Any) -> Any:
        return context.window_manager.invoke_confirm(self, event)

    def act(self, context: Any) -> None:
        user_species.uninstall(self.properties.name)


class SHRUBWRIGHT_OT_reload_species(EachOperator):
    """Read the species files of the selected shrubs again. The values that you have set stay"""

    bl_idname = "shrubwright.reload_species"
    bl_label = "Reload Species File"

    @classmethod
    def why_unsuited(cls, obj: Any) -> str:
        if reason := why_locked(obj) or shrubs.damage(obj):
            return reason
        return "" if shrubs.recipe_of(obj).species_files() else "It has no species file of yours"

    def each(self, obj: Any) -> Steps[None]:
        recipe = shrubs.recipe_of(obj)
        for old in recipe.species_files():
            recipe = recipe.with_species(user_species.reread(old), old)
        yield from _rebuilding(obj, recipe)


class SHRUBWRIGHT_OT_use_species_file(LongOperator):
    """Use a species file in this stand's mix, as this scan's foliage, or in place of this plant's file"""

    bl_idname = "shrubwright.use_species_file"
    bl_label = "Use Species File"
    bl_options = {"UNDO"}
    __annotations__ = file_properties(".toml", saving=False)

    @classmethod
    def obstacle(cls, context: Any) -> str:
        if reason := why_locked(obj := context.object) or shrubs.damage(obj):
            return reason
        recipe = shrubs.recipe_of(obj)
        has_use = recipe.species_file or recipe.scan or not recipe.is_one_plant
        return "" if has_use else "Select a stand, a scan or a plant of a species file"

    def invoke(self, context: Any, event: Any) -> Any:
        if self.properties.is_property_set("filepath", ghost=False):
            return super().invoke(context, event)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def steps(self, context: Any) -> Steps[None]:
        obj = context.object
        text = user_species.read_and_remember(_chosen_path(self))
        old = shrubs.recipe_of(obj)
        new: Any = old.with_species(text)
        mix = mix_of(obj)
        is_added = mix and len(new.species) > len(mix.species)  # and took no other's place
        if is_added and mix.inventory:
            raise ShrubError(
                f"the inventory gives each plant's species, and has no {read_species(text).title}; "
                "keep the file with Add Species File, and open the inventory again"
            )
        if is_added:
            share = NEW_SHARE * (sum(own.share for own in mix.species) or 1)
            new = new.with_member_values(len(mix.species), share=f"{share:.3g}")
        yield from _rebuilding(obj, new)
        if is_added:
            obj.shrubwright.member_index = len(mix.species)


def file_buttons(layout: Any, recipe: AnyRecipe) -> None:
    """The sidebar's buttons for the species files that a recipe holds, or as a scan may hold."""
    if not (recipe.species_files() or recipe.scan):
        return
    row = layout.row(align=True)
    row.operator_context = "INVOKE_DEFAULT"
    if recipe.species_files():
        row.operator("shrubwright.reload_species", icon="FILE_REFRESH")
    text = "" if recipe.species_files() else "Foliage from Species File..."
    row.operator("shrubwright.use_species_file", text=text, icon="FILEBROWSER")


def draw_import(self: Any, context: Any) -> None:
    self.layout.operator("shrubwright.import_species", text="Plant Species (.toml)")


CLASSES = (
    SHRUBWRIGHT_OT_import_species,
    SHRUBWRIGHT_OT_install_species,
    SHRUBWRIGHT_OT_uninstall_species,
    SHRUBWRIGHT_OT_reload_species,
    SHRUBWRIGHT_OT_use_species_file,
)
