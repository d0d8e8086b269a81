"""The Fire panel, its settings and its operators."""

import atexit
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...core import ShrubError
from ...core.base.arrays import Floats
from ...core.base.errors import naming
from ...core.base.parameters import checked
from ...core.base.steps import Steps
from ...core.fire import rules
from ...core.fire.conditions import OPTIONS
from ...core.fire.methods import burning, method_for
from ...core.fire.weather import downwind
from ...core.formats.report_text import figure
from ...core.scene.fuelbeds import GRASS_LOAD, GRASS_MOISTURE
from ..nodes import fire as fire_nodes
from ..nodes.trees import find_modifier, get_input, input_place, set_input
from ..objects import fire, placement, shrubs
from .base import LongOperator, Operator, Panel, figure_row, paragraph, show_text
from .declaring import declare_plain, given

atexit.register(globals().clear)  # for Blender 4.2; see properties.py
# A dialog has no room for auto, so the grass has plain values, which count only once they are set.
_GRASS = {"litter": GRASS_LOAD, "litter_moisture": GRASS_MOISTURE}
_OPTIONS = {
    own.name: replace(
        own, default=_GRASS.get(own.name, own.default), help=own.help.split("; auto k")[0]
    )
    for own in OPTIONS
    if not own.is_text
}
_MAIN = ("method", "wind", "wind_direction")
_NOTICE = "A preview, not for safety decisions. Rothermel's constants are measured; most others are chosen."
_MORE = {
    "contact": ("air_temperature", "igniter", "igniter_seconds", "cell", "duration"),
    "rothermel": ("slope", "cell", "duration"),
    "heat": ("air_temperature", "cell", "duration"),
    "rules": ("air_temperature", "humidity", "slope", "cell", "duration"),
}
_PROFILE = ("wind_profile", "roughness")  # they count once the wind has a height


def _flames(scene: Any) -> Any:
    return (obj := fire.fire_of(scene)) and find_modifier(obj, fire_nodes.FLAMES)


def _input(name: str, kind: type) -> dict[str, Any]:
    """A getter and setter for an input that all of the fire's modifiers which have it must share."""

    def get(self: Any) -> Any:
        return kind(get_input(modifier, name) if (modifier := _flames(self.id_data)) else 0)

    def set_(self: Any, value: Any) -> None:
        for modifier in fire.players(self.id_data):
            if name in modifier.node_group.interface.items_tree:
                set_input(modifier, name, type(get_input(modifier, name))(value))

    return {"get": get, "set": set_, "options": set()}


def _has_other_grass(self: Any) -> bool:
    return any(map(self.is_property_set, _GRASS))


def _set_other_grass(self: Any, wanted: bool) -> None:
    for name in _GRASS:
        if wanted:
            setattr(self, name, getattr(self, name))
        else:
            self.property_unset(name)


class SHRUBWRIGHT_PG_fire(bpy.types.PropertyGroup):
    __annotations__ = {name: declare_plain(option) for name, option in _OPTIONS.items()} | {
        "other_grass": bpy.props.BoolProperty(
            name="Other Grass", description="Burn this grass in place of the stands' surface fuel",
            get=_has_other_grass, set=_set_other_grass, options=set(),
        ),
        "line": bpy.props.FloatProperty(
            name="Line Length", description="Ignite a line across the wind; 0 is a point",
            unit="LENGTH", min=0, soft_max=100, options=set(),
        ),
        "ring": bpy.props.FloatProperty(
            name="Ring Diameter", description="Ignite a ring around the cursor, in place of a line; 0 is none",
            unit="LENGTH", min=0, soft_max=20, options=set(),
        ),
        "walls": bpy.props.PointerProperty(
            name="Walls", description="A collection of meshes that fire cannot pass",
            type=bpy.types.Collection,
        ),
        "rules": bpy.props.PointerProperty(
            name="Rules", description="A text of fire rules, in place of the method",
            type=bpy.types.Text,
        ),
        "show": bpy.props.EnumProperty(
            name="Show", description="The flames, or one field of the fire",
            items=[(name, name.title(), f"Show the {name}") for name in fire_nodes.VIEWS],
            **_input("Show", int),
        ),
        "start": bpy.props.IntProperty(
            name="Start Frame", description="The frame of ignition", **_input("Start Frame", int)
        ),
        "pace": bpy.props.FloatProperty(
            name="Per Frame (s)", description="Seconds of the fire that pass in each frame",
            min=0, soft_max=10, step=1, precision=3, **_input("Seconds a Frame", float),
        ),
    }  # fmt: skip


def _fuel(context: Any) -> list[Any]:
    """The selected shrubs, or else all that are visible."""
    return placement.chosen(context) or [
        obj for obj in context.visible_objects if shrubs.is_shrub(obj)
    ]


def _shown(settings: Any, method: str) -> list[str]:
    """The options that the method has a use for, beside the main ones."""
    wind = ["wind_height", *(_PROFILE if settings.wind_height else ())]
    if method == "contact" and not settings.rules:
        return [*wind, *_MORE[method]]
    grass = [name for name in _GRASS if settings.is_property_set(name)]
    return [*wind, *_MORE["rules" if settings.rules else method], *grass]


def _ignition(settings: Any, cursor: Floats, metres: float, along: Floats) -> str:
    """The option `ignite`: a ring around the cursor, or a line through it across the wind."""

    def text(numbers: Any) -> str:
        return ",".join(f"{number:.6f}" for number in numbers)

    if settings.ring:
        return "ring:" + text([*cursor * metres, settings.ring * metres])
    x, y = settings.line * metres / 2 * along
    return ":".join(map(text, cursor * metres + [[y, -x, 0], [-y, x, 0]]))


def _rules(text: Any) -> rules.FireFile:
    folder = Path(bpy.path.abspath(text.filepath or bpy.data.filepath)).parent
    with naming(text.name):
        return rules.read(text.as_string(), folder if text.filepath or bpy.data.filepath else None)


class SHRUBWRIGHT_OT_ignite(LongOperator):
    """Light the selected shrubs at the 3D cursor, and store the fire so that the timeline plays it"""

    bl_idname = "shrubwright.ignite"
    bl_label = "Ignite at Cursor"

    @classmethod
    def obstacle(cls, context: Any) -> str:
        if context.mode != "OBJECT":
            return "Go to Object Mode to light a fire"
        return "" if _fuel(context) else "Add a shrub or a stand to burn"

    def steps(self, context: Any) -> Steps[None]:
        context.view_layer.update()
        settings, metres = context.scene.shrubwright_fire, placement.metres_per_unit()
        stand = placement.in_world(objects := _fuel(context))
        in_use = [*_MAIN, *_shown(settings, method_for(stand, settings.method))]
        values = given(settings, (_OPTIONS[name] for name in in_use))
        options = checked(OPTIONS, values, "option")
        cursor = np.array(context.scene.cursor.location)
        values["ignite"] = _ignition(settings, cursor, metres, downwind(options))
        names, file = [obj.name for obj in objects], settings.rules and _rules(settings.rules)
        walls = settings.walls and placement.obstacles_of(settings.walls)
        burn = yield from burning(replace(stand, warnings=()), values, walls, file)
        context = bpy.context
        if not all(name in context.scene.objects for name in names):
            raise ShrubError("a shrub was removed while it burned; ignite again")
        fire.show(
            burn, options, context.scene, [context.scene.objects[n] for n in names], stand, metres
        )
        self.report(
            {"INFO"}, f"Burned {burn.summary()['burned_fraction']:.0%}; play the timeline to see it"
        )


class SHRUBWRIGHT_OT_put_out(Operator):
    """Remove the fire, and leave the shrubs unburnt"""

    bl_idname = "shrubwright.put_out"
    bl_label = "Remove Fire"

    @classmethod
    def obstacle(cls, context: Any) -> str:
        if context.mode != "OBJECT":
            return "Go to Object Mode to remove the fire"
        return "" if fire.players(context.scene) else "Nothing has been lit"

    def act(self, context: Any) -> None:
        fire.put_out(context.scene)


class SHRUBWRIGHT_OT_edit_fire_rules(Operator):
    """Copy the rules of the method into a text, to change the model"""

    bl_idname = "shrubwright.edit_fire_rules"
    bl_label = "Copy the Method's Rules"

    @classmethod
    def obstacle(cls, context: Any) -> str:
        return ""

    def act(self, context: Any) -> None:
        settings = context.scene.shrubwright_fire
        name = "rothermel" if settings.method == "rothermel" else "heat"
        settings.rules = text = bpy.data.texts.new(f"{name}.lsys")
        text.from_string((rules.EXAMPLES / f"{name}.lsys").read_text(encoding="utf-8"))
        show_text(context, text)


class SHRUBWRIGHT_PT_fire(Panel):
    bl_label = "Fire"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        return bool(placement.chosen(context) or fire.fire_of(context.scene))

    def draw(self, context: Any) -> None:
        layout, settings = self.form(), context.scene.shrubwright_fire
        paragraph(layout.box(), context, _NOTICE, "INFO")
        column = layout.column()
        for name in _MAIN:
            column.prop(settings, name)
        row = column.row()
        row.active = not settings.ring
        row.prop(settings, "line")
        column.prop(settings, "ring")
        row = layout.row(align=True)
        row.operator("shrubwright.ignite", icon="PIVOT_CURSOR")
        row.operator("shrubwright.put_out", text="", icon="X")
        if not (modifier := _flames(context.scene)):
            return
        figures, column = fire.summary_of(modifier.id_data), layout.column(align=True)
        figure_row(column, "Burned", f"{figures['burned_fraction']:.0%}")
        figure_row(column, "Consumed", f"{figure(figures['consumed_kg'])} kg")
        figure_row(column, "Duration", f"{figures['duration_s']:.0f} s")
        figure_row(column, "Peak Heat", f"{figure(figures['peak_heat_release_kw'])} kW")
        stale = ["a shrub has changed since the fire; ignite again"] * fire.is_outdated(
            context.scene
        )
        for warning in figures["warnings"] + stale:
            paragraph(layout.box(), context, warning + ".", "ERROR")
        column = layout.column()
        for name in ("start", "pace", "show"):
            column.prop(settings, name)
        name = "Flame Size" if settings.show == "flames" else "Bars"
        column.prop(*input_place(modifier, name), text=name)
        if top := figures["legend"].get(settings.show):
            paragraph(layout, context, f"From violet at 0 to yellow at {top}.")


class SHRUBWRIGHT_PT_fire_model(Panel):
    bl_label = "Walls and Model"
    bl_parent_id = "SHRUBWRIGHT_PT_fire"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        return True

    def draw(self, context: Any) -> None:
        layout, settings = self.form(), context.scene.shrubwright_fire
        method, chosen = settings.method, _fuel(context)
        if method == "auto":
            method = "contact" if all(map(shrubs.is_plant, chosen)) else "rothermel"
        layout.prop(settings, "walls")
        if method != "contact" or settings.rules:
            layout.prop(settings, "other_grass")
        for name in _shown(settings, method):
            layout.prop(settings, name)
        row = layout.row(align=True)
        row.prop(settings, "rules")
        row.operator("shrubwright.edit_fire_rules", text="", icon="ADD")


CLASSES = (
    SHRUBWRIGHT_PG_fire,
    SHRUBWRIGHT_OT_ignite,
    SHRUBWRIGHT_OT_put_out,
    SHRUBWRIGHT_OT_edit_fire_rules,
    SHRUBWRIGHT_PT_fire,
    SHRUBWRIGHT_PT_fire_model,
)
