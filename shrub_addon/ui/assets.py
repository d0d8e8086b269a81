"""The Asset panel, with the operators that make assets, undo that, and fill a library."""

from pathlib import Path
from typing import Any

import bpy

from ...core import Recipe, ShrubError, load, presets
from ...core.base.steps import Steps
from ...core.display.assets.making import MAX_TRIANGLES, MIN_TRIANGLES, USUAL_TRIANGLES
from ..nodes import swap, wind
from ..nodes.fire import BURNING
from ..nodes.trees import find_modifier
from ..objects import assets, fire, library, looks, records
from ..objects.asset_meshes import see_through_cards
from . import user_presets, user_species
from .base import EachOperator, LongOperator, Panel, paragraph, sentence, why_no_plant
from .declaring import PATH_OPTIONS
from .editing import object_mode

_FIRE_OUT = "the fire was removed, since its plant was replaced; ignite it again"
_NEEDS_IT = "Blender's own exporters and particle systems cannot read a live shrub."


def _triangles() -> Any:
    return bpy.props.IntProperty(
        name="Triangles", description="The most triangles of each plant", default=USUAL_TRIANGLES,
        min=MIN_TRIANGLES, max=MAX_TRIANGLES, soft_max=200_000,
    )  # fmt: skip


def _why_no_asset(obj: Any) -> str:
    if not records.is_asset(obj):
        return "Select an asset"
    return "" if records.is_local(obj) else "This asset is linked from another file; make it local"


class SHRUBWRIGHT_OT_make_asset(EachOperator):
    """Turn the selected shrubs into light, ordinary meshes that keep their recipe and their fuel"""

    bl_idname = "shrubwright.make_asset"
    bl_label = "Make Asset"
    __annotations__ = {"triangles": _triangles()}

    @classmethod
    def why_unsuited(cls, obj: Any) -> str:
        return _why_no_asset(obj) if records.is_asset(obj) else why_no_plant(obj)

    def invoke(self, context: Any, event: Any) -> Any:
        return context.window_manager.invoke_props_dialog(self)

    def steps(self, context: Any) -> Steps[None]:
        self._meshes = {}
        return super().steps(context)

    def each(self, obj: Any) -> Steps[Any]:
        yield 0
        warnings = _losses(obj) + looks.ignored_materials(obj) * records.is_plant(obj)
        made = assets.make_asset(obj, self.properties.triangles, self._meshes)
        see_through_cards(bpy.context.scene)
        _warn(self, warnings)
        return made


def _losses(obj: Any) -> list[str]:
    """A warning for all that the object will not hand on to the one that replaces it."""
    warnings = looks.unbuilt_changes(obj) + [_FIRE_OUT] * bool(find_modifier(obj, BURNING))
    if work := looks.unrepeatable_work(obj):
        lacks = f"the new {obj.name} lacks {', '.join(work)}"
        warnings.append(f"{lacks}; the old one is kept, hidden, as {obj.name} Edited")
    return warnings


def _warn(operator: Any, warnings: list[str]) -> None:
    """Report the warnings. Flames would be left without their plant, so a fire is put out."""
    if _FIRE_OUT in warnings:
        fire.put_out(bpy.context.scene)
    for warning in warnings:
        operator.report({"WARNING"}, sentence(warning))


class _EachAsset(EachOperator):
    @classmethod
    def why_unsuited(cls, obj: Any) -> str:
        return _why_no_asset(obj)


class SHRUBWRIGHT_OT_make_editable(_EachAsset):
    """Turn the selected assets back into live shrubs"""

    bl_idname = "shrubwright.make_editable"
    bl_label = "Make Editable"

    def each(self, obj: Any) -> Steps[Any]:
        warnings = _losses(obj)
        made = yield from assets.making_editable(obj)
        _warn(self, warnings)
        return made


class SHRUBWRIGHT_OT_toggle_full_renders(_EachAsset):
    """Have renders draw the full plant in the place of the selected assets, or stop that"""

    bl_idname = "shrubwright.toggle_full_renders"
    bl_label = "Full Detail in Renders"

    def steps(self, context: Any) -> Steps[None]:
        self._is_full = find_modifier(self.targets(context)[0], swap.KEY) is None
        return super().steps(context)

    def each(self, obj: Any) -> None:
        assets.set_full_renders(obj, self._is_full)
        if self._is_full and find_modifier(obj, wind.KEY):
            self.report(
                {"WARNING"}, f"The full plant of {obj.name} stands still, whatever its wind"
            )


def _library_recipes(typed: str) -> list[Recipe]:
    """The presets that are named, or else every shrub and tree with the user's own."""
    names = [name.strip() for name in typed.replace(";", ",").split(",") if name.strip()]
    own = {path.stem.casefold(): str(path) for path in user_presets.paths()}
    usable = (species for species in user_species.installed() if species.text or names)
    own = {species.title.casefold(): str(species.path) for species in usable} | own
    if names:
        refusal = "{} is a stand; a library holds single plants"
        return [load(own.get(n.casefold(), n)).one_plant(refusal.format(n)) for n in names]
    recipes = [
        *(recipe for recipe in presets().values() if not recipe.lsys),
        *map(load, own.values()),
    ]
    return [recipe.one_plant("") for recipe in recipes if recipe.is_one_plant]


class SHRUBWRIGHT_OT_fill_library(LongOperator):
    """Write assets of the presets into a folder, with previews, for the Asset Browser"""

    bl_idname = "shrubwright.fill_library"
    bl_label = "Fill Asset Library"
    bl_options = set()
    __annotations__ = {
        "directory": bpy.props.StringProperty(
            name="Library", description="The folder of the asset library", subtype="DIR_PATH",
            options=PATH_OPTIONS,
        ),
        "presets": bpy.props.StringProperty(
            name="Presets", description="Names such as juniper-old, chamise; empty for all shrubs and trees"
        ),
        "seeds": bpy.props.IntProperty(
            name="Seeds", description="Plants of each preset", default=3, min=1, max=100, soft_max=10
        ),
        "triangles": _triangles(),
        "add_to_preferences": bpy.props.BoolProperty(
            name="Add to Preferences", description="List the folder among your asset libraries",
            default=True,
        ),
    }  # fmt: skip

    @classmethod
    def obstacle(cls, context: Any) -> str:
        return object_mode(context)

    def invoke(self, context: Any, event: Any) -> Any:
        if self.properties.is_property_set("directory", ghost=False):
            return super().invoke(context, event)
        self._is_browsing = True
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def execute(self, context: Any) -> Any:
        if not getattr(self, "_is_browsing", False):
            return super().execute(context)
        # The file browser ends this operator, so another one does the work and can be stopped.
        values = {name: getattr(self.properties, name) for name in self.__annotations__}
        operators: Any = bpy.ops
        operators.shrubwright.fill_library("INVOKE_DEFAULT", **values)
        return {"FINISHED"}

    def steps(self, context: Any) -> Steps[None]:
        own = self.properties
        if not own.directory:
            raise ShrubError("no folder is named; choose the folder of the library")
        folder = Path(bpy.path.abspath(own.directory)).expanduser()
        count = yield from library.filling(
            folder, _library_recipes(own.presets), own.seeds, own.triangles
        )
        for species in () if own.presets.strip() else user_species.installed():
            if species.fault:
                self.report({"WARNING"}, f"Left out {species.fault}")
        if own.add_to_preferences:
            library.list_in_preferences(folder)
        self.report({"INFO"}, f"Wrote {count} assets into {folder / library.FOLDER}")


class SHRUBWRIGHT_PT_asset(Panel):
    bl_label = "Asset"

    def draw(self, context: Any) -> None:
        layout, obj = self.form(), context.object
        if records.is_asset(obj):
            paragraph(
                layout, context, f"An ordinary mesh of {len(obj.data.loop_triangles):,} triangles."
            )
            layout.operator("shrubwright.make_editable", icon="OUTLINER_OB_CURVES")
            layout.operator("shrubwright.make_asset", text="Change Triangles...", icon="MOD_DECIM")
            is_full = find_modifier(obj, swap.KEY) is not None
            icon = "CHECKBOX_HLT" if is_full else "CHECKBOX_DEHLT"
            layout.operator("shrubwright.toggle_full_renders", icon=icon)
            if is_full:
                text = "Renders then show no wind or fire. Turn it off for particles and USD."
                paragraph(layout, context, text, "INFO")
        elif records.is_plant(obj):
            if users := assets.particle_users(obj):
                (box := layout.box()).alert = True
                text = f"{users[0]} draws nothing until you make this shrub an asset."
                paragraph(box, context, text, "ERROR")
            else:
                paragraph(layout, context, _NEEDS_IT)
            layout.operator("shrubwright.make_asset", text="Make Asset...", icon="ASSET_MANAGER")
        else:
            text = (
                "Blender's own exporters miss a stand's plants. Use ours, or Make Instances Real."
            )
            paragraph(layout, context, text)
        shading = getattr(context.space_data, "shading", None)
        is_flat = shading and shading.type == "SOLID" and shading.color_type != "TEXTURE"
        if is_flat and not records.is_plant(obj):
            paragraph(
                layout,
                context,
                "Solid view cuts out the cards only with Texture as its color.",
                "INFO",
            )
            layout.prop(shading, "color_type")


CLASSES = (
    SHRUBWRIGHT_OT_make_asset,
    SHRUBWRIGHT_OT_make_editable,
    SHRUBWRIGHT_OT_toggle_full_renders,
    SHRUBWRIGHT_OT_fill_library,
    SHRUBWRIGHT_PT_asset,
)
