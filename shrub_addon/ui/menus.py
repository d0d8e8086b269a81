"""The Add, preset and export menus."""

from collections.abc import Iterable
from typing import Any

import bpy

from ...core import presets
from ...core.base.parameters import plain_name
from ...core.models.table import MODELS
from ...core.recipes.interface import AnyRecipe
from ...core.species.reading import FILES
from ..objects import shrubs
from . import user_presets, user_species
from .files import EXPORTS

ICON = "OUTLINER_OB_CURVES"
_OBJECT_MENU = (  # which is also where Blender's search finds them
    ("new_seed", "rebuild", "reload_species", "regrow_to_scale", "toggle_wind"),
    ("cut_limb", "clear_cuts"),
    ("promote", "clear_edits"),
    ("make_asset", "make_editable", "convert_to_mesh"),
)
_SPECIES_IN_A_COLUMN = 3
_FOLDERS = {
    "ages": ("Young and Old", "The species at other ages, and in other states", ("ages",)),
    "trees": ("Grown Trees", "Trees that grow year by year, by light", ("trees",)),
    "stands": ("Stands", "Many plants on a plot, and whole communities", ("stands",)),
    "rules": ("Rule Examples", "L-systems whose rules you can edit", ("rules",)),
}


def _kind(name: str, recipe: AnyRecipe) -> str:
    if not recipe.is_one_plant:
        return "stands"
    if recipe.grows_by_years:
        return "trees"
    return "rules" if recipe.lsys else "species" if plain_name(name) in MODELS else "ages"


def _of_kind(kind: str) -> list[tuple[str, AnyRecipe]]:
    """The presets of one kind: species by title, and their ages from young to old."""
    found = [(name, recipe) for name, recipe in presets().items() if _kind(name, recipe) == kind]
    if kind == "species":
        return sorted(found, key=lambda pair: (pair[1].model not in FILES, pair[1].title))
    return sorted(found, key=lambda pair: _age(pair[1])) if kind == "ages" else found


def _age(recipe: AnyRecipe) -> tuple[float, float]:
    """What ranks the presets of one species: the diameter, and then the maturity."""
    return recipe.values.get("diameter") or 0, recipe.values.get("maturity") or 0


def _entries(layout: Any, operator: str, kinds: Iterable[str]) -> None:
    """The presets of each kind, with a line after each."""
    for kind in kinds:
        group = [(name, recipe.title) for name, recipe in _of_kind(kind)]
        if kind == "own":
            group = [(str(path), path.stem) for path in user_presets.paths()]
        for source, title in group:
            layout.operator(operator, text=title, translate=False).preset = source
        if group:
            layout.separator()


def _ages(layout: Any, operator: str) -> None:
    """Each species' other presets under its name, in columns."""
    others = _of_kind("ages")
    models = dict.fromkeys(own.model for _, own in _of_kind("species"))
    listed = [model for model in models if any(own.model == model for _, own in others)]
    row = layout.row()
    for first in range(0, len(listed), _SPECIES_IN_A_COLUMN):
        column = row.column()
        for model in listed[first : first + _SPECIES_IN_A_COLUMN]:
            column.label(text=MODELS[model].title, translate=False)
            for name, recipe in others:
                if recipe.model == model:
                    column.operator(operator, text=recipe.title, translate=False).preset = name
            column.separator()


def _installed(layout: Any, operator: str, property_name: str) -> None:
    """An entry for each of the user's species. That of a broken file tells its fault when picked."""
    species = user_species.installed()
    for own in species:
        icon = "ERROR" if own.fault else "USER"
        entry = layout.operator(operator, text=own.title, icon=icon, translate=False)
        setattr(entry, property_name, str(own.path))
    if species:
        layout.separator()


def _submenus(operator: str, folders: Iterable[str]) -> list[type]:
    def submenu(folder: str) -> type:
        title, text, kinds = _FOLDERS[folder]

        def draw(self: Any, context: Any) -> None:
            self.layout.operator_context = "INVOKE_DEFAULT"
            if folder == "ages":
                _ages(self.layout, f"shrubwright.{operator}")
            else:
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
    if first == "species":
        _installed(layout, operator, "preset")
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
        layout.operator("shrubwright.install_species", text="Add Species File...", icon="ADD")
        if user_species.installed():
            layout.menu("SHRUBWRIGHT_MT_uninstall_species", icon="REMOVE")
        layout.operator(
            "shrubwright.fill_library", text="Fill Asset Library...", icon="ASSET_MANAGER"
        )


class SHRUBWRIGHT_MT_uninstall_species(bpy.types.Menu):
    """Take one of your own species out of the menus"""

    bl_label = "Remove Species File"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.operator_context = "INVOKE_DEFAULT"
        for own in user_species.installed():
            entry = layout.operator(
                "shrubwright.uninstall_species", text=own.title, translate=False
            )
            entry.name = own.path.name


class SHRUBWRIGHT_MT_add_to_mix(bpy.types.Menu):
    """Add a species to the stand's mix"""

    bl_label = "Add Species"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.operator_context = "INVOKE_DEFAULT"
        for model in sorted(MODELS.values(), key=lambda own: (own.name not in FILES, own.title)):
            entry = layout.operator("shrubwright.add_species", text=model.title, translate=False)
            entry.model = model.name
        layout.separator()
        _installed(layout, "shrubwright.use_species_file", "filepath")
        layout.operator("shrubwright.use_species_file", text="From File...", icon="FILEBROWSER")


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
    SHRUBWRIGHT_MT_uninstall_species,
    SHRUBWRIGHT_MT_add_to_mix,
    SHRUBWRIGHT_MT_remove_preset,
    SHRUBWRIGHT_MT_presets,
    SHRUBWRIGHT_MT_export,
    SHRUBWRIGHT_MT_object,
)
