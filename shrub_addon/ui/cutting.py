"""Operators that cut limbs off a shrub, and put them back."""

from typing import Any

import bpy
import numpy as np

from ...core import ShrubError
from ...core.base.arrays import Floats
from ...core.base.steps import Steps
from ..objects import applied, placement, records, shrubs
from ..objects.data_blocks import read
from .base import EachPlantOperator, Operator, why_no_plant

_ONE_PLANT = "limbs are cut from a single shrub"
_MOST_SELECTED = 300  # curves


def _selected_places(obj: Any) -> Floats:
    """For each curve with a selected point, the middle of its wood just past the first of those."""
    data = obj.data
    starts = np.empty(len(data.curves) + 1, np.int32)
    data.curve_offset_data.foreach_get("value", starts)
    curve = np.repeat(np.arange(len(data.curves)), np.diff(starts))
    selected = np.ones(len(curve), bool)  # Blender stores no selection when all is selected
    if ".selection" in data.attributes:
        values = read(data, ".selection") > 0.5
        selected = values[curve] if data.attributes[".selection"].domain == "CURVE" else values
    curves, first = np.unique(curve[selected], return_index=True)
    if not 0 < len(curves) <= _MOST_SELECTED or selected.all():
        raise ShrubError("select a point on each limb to cut, and nothing else")
    point = np.flatnonzero(selected)[first]
    beside = np.where(
        point + 1 < starts[curves + 1], point + 1, np.maximum(point - 1, starts[curves])
    )
    places = read(data, "position").astype(float)
    return applied.moved(
        np.linalg.inv(applied.stored_matrix(data)), (places[point] + places[beside]) / 2
    )


class SHRUBWRIGHT_OT_cut_limb(Operator):
    """Cut off the limb at the 3D cursor, or in Edit Mode at the selected points, with all that it bears"""

    bl_idname = "shrubwright.cut_limb"
    bl_label = "Cut Limb"
    __annotations__ = {
        "forks": bpy.props.IntProperty(
            name="Forks Back", description="Cut so many forks nearer the root, to take a larger limb",
            min=0, max=20, soft_max=5, options={"SKIP_SAVE"},
        )
    }  # fmt: skip

    @classmethod
    def obstacle(cls, context: Any) -> str:
        obj = context.object
        is_editing = (
            context.mode == "EDIT_CURVES" and records.is_plant(obj) and records.is_local(obj)
        )
        return "" if is_editing else why_no_plant(obj)

    def act(self, context: Any) -> None:
        obj, is_editing = context.object, context.mode == "EDIT_CURVES"
        if is_editing:
            places = _selected_places(obj)
        else:
            cursor = np.array([context.scene.cursor.location])
            places = applied.moved(np.linalg.pinv(placement.frame(obj)), cursor)
        recipe = records.recipe_of(obj).one_plant(_ONE_PLANT)
        before = placement.report_as_drawn(obj, brief=True)["dry_mass_kg"]["total"]
        recipe = recipe.with_cuts_at(places, self.properties.forks)
        if is_editing:
            bpy.ops.object.mode_set(mode="OBJECT")
        shrubs.rebuild(obj, recipe)
        after = placement.report_as_drawn(obj, brief=True)["dry_mass_kg"]["total"]
        self.report(
            {"INFO"}, f"Cut off {before - after:.3g} kg of dry fuel, and {after:.3g} kg is left"
        )


class SHRUBWRIGHT_OT_clear_cuts(EachPlantOperator):
    """Give the selected shrubs back the limbs that were cut off"""

    bl_idname = "shrubwright.clear_cuts"
    bl_label = "Restore Limbs"

    def each(self, obj: Any) -> Steps[None]:
        yield from shrubs.rebuilding(
            obj, records.recipe_of(obj).one_plant(_ONE_PLANT).without_cuts()
        )


CLASSES = (SHRUBWRIGHT_OT_cut_limb, SHRUBWRIGHT_OT_clear_cuts)
