"""File > Import > FDS Results, and the panel of what was imported."""

from typing import Any

import bpy

from ...core.base.steps import Steps
from ...core.formats.fds.results.run import Run
from ...core.formats.report_text import figure
from ..nodes.solver_fire import DIALS
from ..objects import playback
from .base import LongOperator, Operator, Panel, figure_row, paragraph, select_only, sentence
from .editing import object_mode
from .files import file_properties


def _root(context: Any) -> Any:
    """The playback that the active object is of, or else the scene's first."""
    roots, active = playback.roots(context.scene), context.object
    own = [root for root in roots if active and root in (active, active.parent)]
    return next(iter(own or roots), None)


def _why_no_playback(context: Any) -> str:
    return object_mode(context) or ("" if _root(context) else "Import FDS results first")


def _tell(operator: Any, root: Any) -> None:
    record = playback.record_of(root)
    operator.report({"INFO"}, f"Playing {record['end_s']:.4g} s in {record['frames']} frames")
    for warning in record["warnings"]:
        operator.report({"WARNING"}, sentence(warning))


class SHRUBWRIGHT_OT_import_fds(LongOperator):
    """Play the fire of an FDS case on the plants that were exported to it"""

    bl_idname = "shrubwright.import_fds"
    bl_label = "Import FDS Results"
    bl_options = {"UNDO"}
    __annotations__ = file_properties(".smv", ".fds", saving=False) | {
        "speed": bpy.props.FloatProperty(
            name="Speed", min=0, soft_max=20, max=10_000,
            description="Seconds of the fire in a second of the timeline. "
            "At 0 it is as in life, or faster for a case of over 1,500 frames",
        ),
        "is_from_dialog": bpy.props.BoolProperty(options={"HIDDEN", "SKIP_SAVE"}),
    }  # fmt: skip

    @classmethod
    def obstacle(cls, context: Any) -> str:
        return object_mode(context)

    def invoke(self, context: Any, event: Any) -> Any:
        self.properties.is_from_dialog = True
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def execute(self, context: Any) -> Any:
        """After the dialog it runs with progress, and Esc stops it. A script waits for it."""
        if self.properties.is_from_dialog:
            return super().invoke(context, None)
        return super().execute(context)

    def steps(self, context: Any) -> Steps[None]:
        self.properties.is_from_dialog = False
        run = Run(bpy.path.abspath(self.properties.filepath))
        root = yield from playback.importing(run, context.scene.name, self.properties.speed)
        layer: Any = bpy.context.view_layer
        layer.update()
        select_only(bpy.context, root)
        _tell(self, root)


class SHRUBWRIGHT_OT_reload_fds(LongOperator):
    """Read the case again, to play what FDS has written since"""

    bl_idname = "shrubwright.reload_fds"
    bl_label = "Reload FDS Results"

    @classmethod
    def obstacle(cls, context: Any) -> str:
        return _why_no_playback(context)

    def steps(self, context: Any) -> Steps[None]:
        root = _root(context)
        run = Run(playback.record_of(root)["case"])
        _tell(self, (yield from playback.importing(run, context.scene.name, 0, root.name)))


class SHRUBWRIGHT_OT_remove_fds(Operator):
    """Remove the imported fire and its plants, and show any shrubs that it hid"""

    bl_idname = "shrubwright.remove_fds"
    bl_label = "Remove FDS Results"

    @classmethod
    def obstacle(cls, context: Any) -> str:
        return _why_no_playback(context)

    def act(self, context: Any) -> None:
        playback.remove(_root(context))


class SHRUBWRIGHT_PT_playback(Panel):
    bl_label = "FDS Results"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return _root(context) is not None

    def draw(self, context: Any) -> None:
        layout, root = self.form(), _root(context)
        record = playback.record_of(root)
        frames = context.scene.frame_current - record["first_frame"]
        now = record["start_s"] + max(frames, 0) * record["seconds_a_frame"]
        column = layout.column(align=True)
        figure_row(column, "Time", f"{min(now, record['end_s']):.1f} s")
        figure_row(column, "Written", f"{record['end_s']:.4g} of {record['planned_end_s']:.4g} s")
        figure_row(column, "Peak Heat", f"{figure(record['peak_heat_release_kw'])} kW")
        figure_row(column, "Peak At", f"{record['peak_time_s']:.1f} s")
        row = layout.row(align=True)
        row.operator("shrubwright.reload_fds", text="Reload", icon="FILE_REFRESH")
        row.operator("shrubwright.remove_fds", text="", icon="X")
        warnings = record["warnings"]
        if playback.is_outdated(root):
            warnings = [*warnings, "a plant was rebuilt, and no longer burns; reload"]
        for warning in warnings:
            paragraph(layout.box(), context, warning + ".", "ERROR")
        gas = playback.gas_of(root)
        tree = gas and gas.active_material and gas.active_material.node_tree
        column = layout.column()
        for name in DIALS:
            if tree and name in tree.nodes:
                column.prop(tree.nodes[name].outputs[0], "default_value", text=name)


def draw_import(self: Any, context: Any) -> None:
    self.layout.operator("shrubwright.import_fds", text="FDS Results (.smv)")


CLASSES = (
    SHRUBWRIGHT_OT_import_fds,
    SHRUBWRIGHT_OT_reload_fds,
    SHRUBWRIGHT_OT_remove_fds,
    SHRUBWRIGHT_PT_playback,
)
