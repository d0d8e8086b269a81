"""Operators that read and write recipes, presets, reports and exports."""

from functools import partial
from pathlib import Path
from typing import Any

import bpy

from ...core import Scene, ShrubError
from ...core.base.parameters import Values, checked
from ...core.base.steps import Steps
from ...core.formats.assets.placing import cover_left_out
from ...core.formats.format import Format
from ...core.formats.gridded import CELL, FUEL, GRID_OPTIONS, gridded
from ...core.formats.report_text import as_text
from ...core.formats.table import FORMATS
from ...core.formats.through_blender import BLEND
from ...core.recipes.readers import READERS
from ..objects import exports, looks, placement, shrubs, voxel_view
from ..render import outputs
from . import user_presets
from .base import LongOperator, Operator, Reader, sentence
from .declaring import PATH_OPTIONS, declare_plain, given
from .editing import add_at_cursor, object_mode


def file_properties(*suffixes: str, saving: bool = True) -> dict[str, Any]:
    pattern = ";".join("*" + suffix for suffix in suffixes)
    return {
        "filepath": bpy.props.StringProperty(
            name="File",
            description="The path of the file",
            subtype="FILE_PATH",
            options=PATH_OPTIONS,
        ),
        "filter_glob": bpy.props.StringProperty(default=pattern, options={"HIDDEN"}),
        "check_existing": bpy.props.BoolProperty(default=saving, options={"HIDDEN"}),
    }


class _Saver(Reader):
    suffixes: tuple[str, ...] = ()

    def invoke(self, context: Any, event: Any) -> Any:
        name = bpy.path.clean_name(placement.chosen(context)[0].name) + "".join(self.suffixes[:1])
        self.properties.filepath = str(Path(self.properties.filepath or name).with_name(name))
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def check(self, context: Any) -> bool:
        """Blender calls this as the name is typed, so its overwrite warning sees the whole name."""
        typed = Path(self.properties.filepath)
        lacking = bool(self.suffixes and typed.name) and typed.suffix.lower() not in self.suffixes
        if lacking and not typed.is_dir():
            self.properties.filepath += self.suffixes[0]
            return True
        return False

    def path(self) -> str:
        if not self.properties.filepath:
            raise ShrubError("no file is named; give a file name")
        return bpy.path.abspath(self.properties.filepath)


class Opener(LongOperator):
    """Adds what a file holds."""

    bl_options = {"UNDO"}

    @classmethod
    def obstacle(cls, context: Any) -> str:
        return object_mode(context)

    def invoke(self, context: Any, event: Any) -> Any:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}


class SHRUBWRIGHT_OT_open_recipe(Opener):
    """Add the plants of a recipe or species (.toml), a rule file (.lsys), a field inventory (.csv) or a scan"""

    bl_idname = "shrubwright.open_recipe"
    bl_label = "Add from File"
    __annotations__ = file_properties(
        *dict.fromkeys(suffix for own in READERS.values() for suffix in own.suffixes), saving=False
    )

    def steps(self, context: Any) -> Steps[None]:
        yield from add_at_cursor(context, bpy.path.abspath(self.properties.filepath))


class SHRUBWRIGHT_OT_save_recipe(_Saver):
    """Save the shrub's recipe, which grows the same plant from a shell or in another file"""

    bl_idname = "shrubwright.save_recipe"
    bl_label = "Save Recipe"
    suffixes = (".toml",)
    __annotations__ = file_properties(".toml")

    def act(self, context: Any) -> None:
        shrubs.recipe_of(context.object).write(self.path())


class SHRUBWRIGHT_OT_save_preset(Reader):
    """Keep this shrub's parameters in the preset menus"""

    bl_idname = "shrubwright.save_preset"
    bl_label = "Save Preset"
    __annotations__ = {
        "name": bpy.props.StringProperty(name="Name", description="What the menus will call it"),
        "overwrite": bpy.props.BoolProperty(
            name="Overwrite", description="Replace a preset of this name", options={"SKIP_SAVE"}
        ),
    }

    def invoke(self, context: Any, event: Any) -> Any:
        self.properties.name = context.object.name
        return context.window_manager.invoke_props_dialog(self)

    def act(self, context: Any) -> None:
        recipe = shrubs.recipe_of(context.object)
        path = user_presets.save(recipe, self.properties.name, self.properties.overwrite)
        self.report({"INFO"}, f"Saved {path}")


class SHRUBWRIGHT_OT_remove_preset(Operator):
    """Delete one of your own presets"""

    bl_idname = "shrubwright.remove_preset"
    bl_label = "Delete Preset"
    bl_options = {"INTERNAL"}
    __annotations__ = {"name": bpy.props.StringProperty(name="Name", options={"HIDDEN"})}

    @classmethod
    def obstacle(cls, context: Any) -> str:
        return ""

    def invoke(self, context: Any, event: Any) -> Any:
        return context.window_manager.invoke_confirm(self, event)

    def act(self, context: Any) -> None:
        user_presets.remove(self.properties.name)


class SHRUBWRIGHT_OT_copy_report(Reader):
    """Copy the whole fuel report to the clipboard, as text"""

    bl_idname = "shrubwright.copy_report"
    bl_label = "Copy Report"

    def act(self, context: Any) -> None:
        context.window_manager.clipboard = as_text(placement.report_as_drawn(context.object))


class _OnChosen(Operator):
    """Acts on the selected shrubs, or else on the active one."""

    @classmethod
    def obstacle(cls, context: Any) -> str:
        return "" if placement.chosen(context) else "Select shrubs or a stand"


class SHRUBWRIGHT_OT_show_voxels(_OnChosen):
    """Show the fuel of the selected shrubs as cubes, coloured by dry bulk density"""

    bl_idname = "shrubwright.show_voxels"
    bl_label = "Show Fuel Grid"
    __annotations__ = {"cell": declare_plain(CELL), "fuel": declare_plain(FUEL)}

    def act(self, context: Any) -> None:
        context.view_layer.update()
        options = checked((*GRID_OPTIONS, FUEL), given(self.properties, (CELL, FUEL)), "option")
        voxels, balance = gridded(placement.in_world(placement.chosen(context)), options)
        voxel_view.show(voxels, context.scene, placement.metres_per_unit())
        self.report({"INFO"}, sentence("; ".join(balance.of_voxels(voxels))))


def _write_assets(
    format: Format, objects: list[Any], scene: Scene, path: Path, options: Values
) -> list[str]:
    """Write the objects with what only Blender knows of them: the artist's twigs, materials and meshes."""
    placed = exports.placed_assets(objects, options).moved(options)
    outputs.ASSET_WRITERS[format.name](placed, path)
    return placed.lines() + cover_left_out(scene)


def _exporter(format: Format) -> type:
    """`shrubwright.export_NAME`, with a property for each of the format's options."""
    members = file_properties(*format.suffixes) | {o.name: declare_plain(o) for o in format.options}

    def act(self: Any, context: Any) -> None:
        options = given(self.properties, format.options)
        context.view_layer.update()
        objects = placement.chosen(context)
        warnings = [warning for obj in objects for warning in looks.ignored_shapes(obj)]
        warnings += [warning for obj in objects for warning in placement.terrain_warnings(obj)]
        if format.purpose == "fuel" or len(objects) > 1:
            plants = placement.in_world(objects)
        else:
            plants = placement.as_drawn(objects[0])
        if format.name in outputs.ASSET_WRITERS:
            warnings += [warning for obj in objects for warning in looks.ignored_materials(obj)]
            lines = format.save(
                plants, self.path(), options, partial(_write_assets, format, objects)
            )
        else:
            lines = outputs.save(format, plants, self.path(), options)
        self.report({"INFO"}, sentence("; ".join(lines)))
        for warning in dict.fromkeys(warnings):
            self.report({"WARNING"}, sentence(warning))

    body = {
        "__doc__": format.help,
        "__annotations__": members,
        "bl_idname": f"shrubwright.export_{format.name}",
        "bl_label": f"Export {format.title}",
        "suffixes": format.suffixes,
        "act": act,
    }
    return type(f"SHRUBWRIGHT_OT_export_{format.name}", (_OnChosen, _Saver), body)


EXPORTS = [format for format in FORMATS.values() if format is not BLEND]
CLASSES = (
    SHRUBWRIGHT_OT_open_recipe,
    SHRUBWRIGHT_OT_save_recipe,
    SHRUBWRIGHT_OT_save_preset,
    SHRUBWRIGHT_OT_remove_preset,
    SHRUBWRIGHT_OT_copy_report,
    SHRUBWRIGHT_OT_show_voxels,
    *map(_exporter, EXPORTS),
)
