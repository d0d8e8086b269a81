"""The Add, preset and export menus."""

from typing import Any

import bpy

from ...core import Recipe, presets
from ...core.models import MODELS
from ...core.sources import AnyRecipe
from .. import shrubs, user_presets
from .files import EXPORTS

ICON = "OUTLINER_OB_CURVES"


def _kind(name: str, recipe: AnyRecipe) -> str:
    if not isinstance(recipe, Recipe):
        return "stands"
    if recipe.declaration.years:
        return "trees"
    return "rules" if recipe.lsys else "species" if name in MODELS else recipe.model


def _presets(layout: Any, operator: str, plants: bool = True, stands: bool = True) -> None:
    """Each species as it comes, then its other presets, trees, stands, rule files, and the user's."""
    kinds = ["species", *MODELS, "trees"] * plants + ["stands"] * stands + ["rules"] * plants
    ranked = sorted(presets().items(), key=lambda pair: pair[1].values.get("maturity") or 0)
    groups = [[(n, r.title) for n, r in ranked if _kind(n, r) == kind] for kind in kinds]
    groups.append([(str(path), path.stem) for path in user_presets.paths()])
    for group in filter(None, groups):
        for source, title in group:
            layout.operator(operator, text=title, translate=False).preset = source
        layout.separator()


class SHRUBWRIGHT_MT_add(bpy.types.Menu):
    """Add a shrub at the 3D cursor"""

    bl_label = "Shrub"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        _presets(layout, "shrubwright.add")
        layout.operator_context = "INVOKE_DEFAULT"
        layout.operator("shrubwright.open_recipe", text="From File...", icon="FILEBROWSER")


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
        stand = shrubs.is_stand(context.object)
        _presets(layout, "shrubwright.apply_preset", not stand, stand)
        layout.operator_context = "INVOKE_DEFAULT"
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


def draw_add(self: Any, context: Any) -> None:
    self.layout.menu("SHRUBWRIGHT_MT_add", icon=ICON)


def draw_export(self: Any, context: Any) -> None:
    self.layout.menu("SHRUBWRIGHT_MT_export")


CLASSES = (
    SHRUBWRIGHT_MT_add,
    SHRUBWRIGHT_MT_remove_preset,
    SHRUBWRIGHT_MT_presets,
    SHRUBWRIGHT_MT_export,
)
