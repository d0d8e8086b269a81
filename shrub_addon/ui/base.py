"""What the operators and panels share."""

import textwrap
import time
from collections.abc import Iterable
from typing import Any

import bpy

from ...core import ShrubError
from ...core.base.parameters import Parameter
from ...core.base.steps import Steps, finish, part
from ..objects import shrubs
from .declaring import label
from .properties import defines_of, property_name, stored


def why_locked(obj: Any) -> str:
    """Why the object cannot be changed as a shrub, or nothing if it can."""
    if not shrubs.is_shrub(obj):
        return "Select a shrub"
    if obj.library or obj.override_library:
        return "This shrub is linked from another file; make it local to change it"
    if shrubs.is_asset(obj):
        return "This is an asset; make it editable to change the plant"
    return "" if obj.mode == "OBJECT" else "Go to Object Mode to change this shrub"


def why_no_plant(obj: Any) -> str:
    """Why the object cannot be changed as one live shrub, or nothing if it can."""
    return "Select a single shrub" if shrubs.is_stand(obj) else why_locked(obj)


class Operator(bpy.types.Operator):
    """Runs `act`, and turns bad input into a message. By default it needs an editable shrub."""

    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def obstacle(cls, context: Any) -> str:
        return why_locked(context.object)

    @classmethod
    def poll(cls, context: Any) -> bool:
        if reason := cls.obstacle(context):
            cls.poll_message_set(reason)
        return not reason

    def act(self, context: Any) -> None:
        raise NotImplementedError

    def execute(self, context: Any) -> Any:
        try:
            self.act(context)
        except ShrubError as error:
            self.report({"ERROR"}, sentence(str(error)))
            return {"CANCELLED"}
        return {"FINISHED"}


class LongOperator(Operator):
    """From a button it runs `steps` a little at a time, with progress and Esc. A script waits for it."""

    _SLICE = 0.1  # s of work between looks at the keyboard

    def steps(self, context: Any) -> Steps[None]:
        """Each change must be whole before a yield, since Esc may end it there."""
        raise NotImplementedError

    def act(self, context: Any) -> None:
        finish(self.steps(context))

    def invoke(self, context: Any, event: Any) -> Any:
        if bpy.app.background:
            return self.execute(context)
        self._steps, manager = self.steps(context), context.window_manager
        if (outcome := self._advance(context)) == {"RUNNING_MODAL"}:
            self._timer = manager.event_timer_add(0.01, window=context.window)
            manager.modal_handler_add(self)
        return outcome

    def _advance(self, context: Any) -> set[str]:
        until = time.monotonic() + self._SLICE
        try:
            share = next(self._steps)
            while time.monotonic() < until:
                share = next(self._steps)
        except StopIteration:
            return {"FINISHED"}
        except (ShrubError, ReferenceError) as error:  # a script may remove an object meanwhile
            self.report({"ERROR"}, sentence(str(error)))
            return {"CANCELLED"}
        context.workspace.status_text_set(f"{self.bl_label}: {share:.0%}. Press Esc to stop")
        context.window_manager.progress_begin(0, 100)
        context.window_manager.progress_update(100 * share)
        return {"RUNNING_MODAL"}

    def modal(self, context: Any, event: Any) -> Any:
        """The view may be moved meanwhile. Other events are held back, so the scene stays as it is."""
        if event.type not in ("ESC", "TIMER"):
            looks = event.type.startswith(("MIDDLEMOUSE", "WHEEL", "TRACKPAD", "NDOF", "MOUSE"))
            return {"PASS_THROUGH"} if looks else {"RUNNING_MODAL"}
        outcome = {"CANCELLED"}
        try:
            outcome = outcome if event.type == "ESC" else self._advance(context)
        finally:
            if outcome != {"RUNNING_MODAL"}:
                self.cancel(context)
        return outcome

    def cancel(self, context: Any) -> None:
        self._steps.close()
        context.window_manager.event_timer_remove(self._timer)
        context.window_manager.progress_end()
        context.workspace.status_text_set(None)
        for area in context.screen.areas:
            area.tag_redraw()


class PlantOperator(Operator):
    """Needs one live shrub."""

    @classmethod
    def obstacle(cls, context: Any) -> str:
        return why_no_plant(context.object)


class EachOperator(LongOperator):
    """Acts on every selected shrub that it suits. One that fails does not stop the others."""

    @classmethod
    def why_unsuited(cls, obj: Any) -> str:
        """Why it cannot act on an object, or nothing if it can."""
        return why_locked(obj)

    @classmethod
    def targets(cls, context: Any) -> list[Any]:
        """The active object first."""
        objects = dict.fromkeys([context.object, *context.selected_objects])
        return [obj for obj in objects if not cls.why_unsuited(obj)]

    @classmethod
    def obstacle(cls, context: Any) -> str:
        if context.mode != "OBJECT":
            return "Go to Object Mode"
        return "" if cls.targets(context) else cls.why_unsuited(context.object)

    def each(self, obj: Any) -> Steps[Any] | None:
        """Do the work on one object, in steps if it is long. Those may return an object in its place."""
        raise NotImplementedError

    def steps(self, context: Any) -> Steps[None]:
        context.view_layer.update()
        targets, failures = self.targets(context), []
        for number, obj in enumerate(targets):
            name, is_active = obj.name, obj == bpy.context.object
            try:
                work = self.each(obj)
                span = number / len(targets), (number + 1) / len(targets)
                if new := work and (yield from part(work, *span)):
                    _select_in_its_place(new, is_active or not number)
            except ShrubError as error:
                failures.append(f"{name}: {error}" if targets[1:] else str(error))
            yield (number + 1) / len(targets)
        if len(failures) == len(targets):
            raise ShrubError("; ".join(failures))
        for failure in failures:
            self.report({"WARNING"}, failure)


class EachPlantOperator(EachOperator):
    """Acts on every selected live shrub, and passes over stands."""

    @classmethod
    def why_unsuited(cls, obj: Any) -> str:
        return why_no_plant(obj)


def _select_in_its_place(obj: Any, is_active: bool) -> None:
    layer: Any = bpy.context.view_layer
    layer.update()
    if obj.name in layer.objects:
        obj.select_set(True)
        if is_active:
            layer.objects.active = obj


class Reader(Operator):
    """An operator that changes no shrub, and so works on a linked one too."""

    bl_options = {"REGISTER"}

    @classmethod
    def obstacle(cls, context: Any) -> str:
        return "" if shrubs.is_shrub(context.object) else "Select a shrub"


class Panel(bpy.types.Panel):
    """In the Shrubs tab, for a shrub whose recipe can be read."""

    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Shrubs"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return shrubs.is_shrub(context.object) and not shrubs.damage(context.object)

    def form(self) -> Any:
        layout: Any = self.layout
        layout.use_property_split, layout.use_property_decorate = True, False
        return layout


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def select_only(context: Any, obj: Any) -> None:
    for other in context.selected_objects:
        other.select_set(False)
    if obj.name in context.view_layer.objects:
        obj.select_set(True)
        context.view_layer.objects.active = obj


def figure_row(layout: Any, name: str, *cells: str) -> None:
    split = layout.split(factor=0.48)
    split.label(text=name)
    rest = split.split()
    for cell in cells:
        right = rest.row()
        right.alignment = "RIGHT"
        right.label(text=cell, translate=False)


def show_text(context: Any, text: Any) -> None:
    """In a Text Editor, which is split off the current area if there is none."""
    if bpy.app.background or context.area is None:
        return
    editor = next((area for area in context.screen.areas if area.type == "TEXT_EDITOR"), None)
    if editor is None:
        bpy.ops.screen.area_split(direction="VERTICAL", factor=0.38)
        editor = context.screen.areas[-1]
        editor.type = "TEXT_EDITOR"
    text.cursor_set(0)
    editor.spaces.active.text = text


def paragraph(layout: Any, context: Any, text: str, icon: str = "NONE") -> None:
    """Labels do not wrap, so the text is broken to the width of the sidebar."""
    sidebar = context.region and context.region.type == "UI"  # or else a pop-up
    pixels = context.region.width / context.preferences.system.ui_scale if sidebar else 240
    indent = 0 if icon == "NONE" else 34
    column = layout.column(align=True)
    column.scale_y = 0.8
    text = text.partition("\n")[0]  # a caret cannot be lined up in this font
    for line in textwrap.wrap(sentence(text), max(12, int((pixels - 50 - indent) / 5.9))):
        column.label(text=line, icon=icon, translate=False)
        icon = "NONE" if icon == "NONE" else "BLANK1"


def parameter_rows(
    layout: Any, obj: Any, parameters: Iterable[Parameter], group: Any = None
) -> None:
    """A label and a control for each parameter.

    Their properties are in `group`, or else in that of the object's model.
    """
    recipe = shrubs.recipe_of(obj)
    group = getattr(obj.shrubwright, recipe.model, None) if group is None else group
    column = layout.column()
    column.use_property_split, column.enabled = False, not why_locked(obj)
    slots = {p.name: f"define_{number}" for number, p in enumerate(defines_of(obj))}
    idle = recipe.idle()
    for parameter in parameters:
        key = slots.get(parameter.name, property_name(parameter))
        if parameter.form not in (None, recipe.values.get("form")):
            continue
        split = column.split(factor=0.46)
        split.active = parameter.name not in idle  # greyed out, as Blender does with its own
        name, row = split.row(), split.row(align=True)
        name.alignment = "RIGHT"
        name.label(text=label(parameter))
        field = row.row(align=True)
        field.active = stored(obj, parameter) is not None
        field.prop(group, key, text="")
        if parameter.optional:
            row.prop(group, "auto_" + key, text="", icon="EVENT_A", toggle=True)
        if parameter.name == "seed":
            row.operator("shrubwright.new_seed", text="", icon="FILE_REFRESH")
