"""The Add, preset and export menus."""

from collections.abc import Iterable
from typing import Any

import bpy

from ...core import presets
from ...core.models.table import MODELS
from ...core.recipes.interface import AnyRecipe
from ..objects import shrubs
from . import user_presets
from .files import EXPORTS

ICON = "OUTLINER_OB_CURVES"
_OBJECT_MENU = (  # which is also where Blender's search finds them
    ("new_seed", "rebuild", "regrow_to_scale", "toggle_wind"),
    ("cut_limb", "clear_cuts"),
    ("promote", "clear_edits"),
    ("make_asset", "make_editable", "convert_to_mesh"),
)
_FOLDERS = {
    "ages": ("Young and Old", "The species at other ages", tuple(MODELS)),
    "trees": ("Grown Trees", "Trees that grow year by year, by light", ("trees",)),
    "stands": ("Stands", "Many plants on a plot", ("stands",)),
    "rules": ("Rule Examples", "L-systems whose rules you can edit", ("rules",)),
}


def _kind(name: str, recipe: AnyRecipe) -> str:
    if not recipe.is_one_plant:
        return "stands"
    if recipe.grows_by_years:
        return "trees"
    return "rules" if recipe.lsys else "species" if name in MODELS else recipe.model


def _entries(layout: Any, operator: str, kinds: Iterable[str]) -> None:
    """The presets of each kind, with a line after each."""
    ranked = sorted(presets().items(), key=lambda pair: pair[1].values.get("maturity") or 0)
    for kind in kinds:
        group = [(name, recipe.title) for name, recipe in ranked if _kind(name, recipe) == kind]
        if kind == "own":
            group = [(str(path), path.stem) for path in user_presets.paths()]
        for source, title in group:
            layout.operator(operator, text=title, translate=False).preset = source
        if group:
            layout.separator()


def _submenus(operator: str, folders: Iterable[str]) -> list[type]:
    def submenu(folder: str) -> type:
        title, text, kinds = _FOLDERS[folder]

        def draw(self: Any, context: Any) -> None:
            self.layout.operator_context = "INVOKE_DEFAULT"
            _entries(self.layout, f"shrubwright.{operator}", kinds)

        body = {"__doc__": text, "bl_label": title, "draw": draw}
        return type(f"SHRUBWRIGHT_MT_{operator}_{folder}", (bpy.types.Menu,), body)

    return [submenu(folder) for folder in folders]


_ADD_MORE = _submenus("add", _FOLDERS)
_APPLY_MORE = _submenus("apply_preset", ("ages", "trees", "rules"))


def _presets(layout: Any, operator: str, first: str, more: Iterable[type]) -> None:
    """The presets of one kind, submenus of others, and the user's own."""
    layout.operator_context = "INVOKE_DEFAULT"
    _entries(layout, operator, [first])
    for menu in more:
        layout.menu(menu.__name__)
    if more:
        layout.separator()
    _entries(layout, operator, ["own"])


class SHRUBWRIGHT_MT_add(bpy.types.Menu):
    """Add a shrub at the 3D cursor"""

    bl_label = "Shrub"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        _presets(layout, "shrubwright.add", "species", _ADD_MORE)
        layout.operator("shrubwright.open_recipe", text="From File...", icon="FILEBROWSER")
        layout.operator("shrubwright.import_scan", text="From Laser Scan...", icon="IMPORT")
        layout.separator()
        layout.operator(
            "shrubwright.fill_library", text="Fill Asset Library...", icon="ASSET_MANAGER"
        )


class SHRUBWRIGHT_MT_remove_preset(bpy.types.Menu):
    """Delete one of your own presets"""

    bl_label = "Delete Preset"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.operator_context = "INVOKE_DEFAULT"
        for path in user_presets.paths():
            entry = layout.operator("shrubwright.remove_preset", text=path.stem, translate=False)
            entry.name = path.stem


class SHRUBWRIGHT_MT_presets(bpy.types.Menu):
    """Change this shrub to a preset, or save it as one"""

    bl_label = "Presets"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        kinds = ("stands", []) if shrubs.is_stand(context.object) else ("species", _APPLY_MORE)
        _presets(layout, "shrubwright.apply_preset", *kinds)
        layout.operator("shrubwright.save_preset", text="Save as Preset...", icon="ADD")
        if user_presets.paths():
            layout.menu("SHRUBWRIGHT_MT_remove_preset", icon="REMOVE")


def export_buttons(layout: Any) -> None:
    layout.operator_context = "INVOKE_DEFAULT"
    for format in EXPORTS:
        suffix = f" ({format.suffixes[0]})" if format.suffixes else ""
        layout.operator(f"shrubwright.export_{format.name}", text=format.title + suffix)
    layout.operator("shrubwright.save_recipe", text="Recipe (.toml)")


class SHRUBWRIGHT_MT_export(bpy.types.Menu):
    """Write the selected shrubs to a file"""

    bl_label = "Shrub"

    def draw(self, context: Any) -> None:
        export_buttons(self.layout)


class SHRUBWRIGHT_MT_object(bpy.types.Menu):
    """Change the selected shrubs"""

    bl_label = "Shrub"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.operator_context = "INVOKE_DEFAULT"
        for names in _OBJECT_MENU:
            for name in names:
                layout.operator(f"shrubwright.{name}")
            layout.separator()


def draw_object(self: Any, context: Any) -> None:
    self.layout.menu("SHRUBWRIGHT_MT_object", icon=ICON)


def draw_add(self: Any, context: Any) -> None:
    self.layout.menu("SHRUBWRIGHT_MT_add", icon=ICON)


def draw_export(self: Any, context: Any) -> None:
    self.layout.menu("SHRUBWRIGHT_MT_export")


CLASSES = (
    *_ADD_MORE,
    *_APPLY_MORE,
    SHRUBWRIGHT_MT_add,
    SHRUBWRIGHT_MT_remove_preset,
    SHRUBWRIGHT_MT_presets,
    SHRUBWRIGHT_MT_export,
    SHRUBWRIGHT_MT_object,
)
