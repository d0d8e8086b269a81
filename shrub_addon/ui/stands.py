"""The panels and operators for a stand's mix of species, and for its single plants."""

from dataclasses import replace
from typing import Any

import bpy

from ...core import ShrubError
from ...core.base.steps import Steps
from ...core.models.table import MODELS
from ...core.recipes.mix import new_member
from ...core.recipes.stand_parameters import OF_SLOPES
from ..objects import records, shrubs, stand_edits
from ..objects.data_blocks import read
from .base import (
    EachOperator,
    LongOperator,
    Operator,
    Panel,
    paragraph,
    parameter_rows,
    select_only,
    why_locked,
)
from .mix import NEW_SHARE, OF_ANY_MEMBER, OF_GUEST, chosen_index, mix_of, of_member

_MOST_PROMOTED = 200


def _why_no_stand(obj: Any) -> str:
    return why_locked(obj) if mix_of(obj) else "Select a stand"


def _stand(obj: Any) -> Any:
    return records.recipe_of(obj)


class _StandOperator(LongOperator):
    @classmethod
    def obstacle(cls, context: Any) -> str:
        return _why_no_stand(context.object)


class SHRUBWRIGHT_OT_add_species(_StandOperator):
    """Add a species to the stand's mix"""

    bl_idname = "shrubwright.add_species"
    bl_label = "Add Species"
    __annotations__ = {
        "model": bpy.props.EnumProperty(
            name="Species", description="The kind of plant to add",
            items=[(name, model.title, f"Add {model.title} to the mix") for name, model in MODELS.items()],
        )
    }  # fmt: skip

    def steps(self, context: Any) -> Steps[None]:
        obj, recipe = context.object, _stand(context.object)
        share = NEW_SHARE * (sum(own.share for own in recipe.species) or 1)
        member = new_member(self.properties.model, recipe.species).with_values(
            {"share": f"{share:.3g}"}
        )
        yield from shrubs.rebuilding(obj, replace(recipe, species=(*recipe.species, member)))
        obj.shrubwright.member_index = len(recipe.species)


class SHRUBWRIGHT_OT_remove_species(_StandOperator):
    """Take the chosen species or object out of the stand's mix"""

    bl_idname = "shrubwright.remove_species"
    bl_label = "Remove from Mix"

    def steps(self, context: Any) -> Steps[None]:
        obj, recipe = context.object, _stand(context.object)
        guest = chosen_index(obj) - len(recipe.species)
        if guest < 0:
            recipe = recipe.without_member(chosen_index(obj))
        else:
            recipe = recipe.with_guests([*recipe.guests[:guest], *recipe.guests[guest + 1 :]])
        yield from shrubs.rebuilding(obj, recipe)


class SHRUBWRIGHT_OT_promote(Operator):
    """Make a full, editable shrub of the plant nearest the 3D cursor, or in Edit Mode of those selected"""

    bl_idname = "shrubwright.promote"
    bl_label = "Promote to Shrub"

    @classmethod
    def obstacle(cls, context: Any) -> str:
        obj = context.object
        is_editing = context.mode == "EDIT_MESH" and mix_of(obj)
        return "" if is_editing else _why_no_stand(obj)

    def act(self, context: Any) -> None:
        obj = context.object
        if context.mode == "EDIT_MESH":
            places = stand_edits.selected_plants(obj)
            if not 0 < len(places) <= _MOST_PROMOTED:
                raise ShrubError(f"select the vertices of 1 to {_MOST_PROMOTED} plants to promote")
            bpy.ops.object.mode_set(mode="OBJECT")
        else:
            nearest = stand_edits.nearest_vertex(obj, context.scene.cursor.location)
            places = read(obj.data, "position")[[nearest]]
        first, *others = stand_edits.promote(obj, places)
        context.view_layer.update()
        select_only(context, first)
        for other in others:
            other.select_set(True)


class SHRUBWRIGHT_OT_clear_edits(EachOperator):
    """Put the plants that were moved, deleted or promoted back where the selected stands had them"""

    bl_idname = "shrubwright.clear_edits"
    bl_label = "Restore Plants"

    @classmethod
    def why_unsuited(cls, obj: Any) -> str:
        return _why_no_stand(obj)

    def each(self, obj: Any) -> Steps[None]:
        yield from shrubs.rebuilding(obj, records.recipe_of(obj).without_edits())


class _StandPanel(Panel):
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        return mix_of(context.object) is not None


class SHRUBWRIGHT_PT_species(_StandPanel):
    bl_label = "Species"

    def draw(self, context: Any) -> None:
        layout, obj, recipe = self.form(), context.object, _stand(context.object)
        choices = layout.column(align=True)
        choices.use_property_split = False
        choices.prop(obj.shrubwright, "member", expand=True)
        row = layout.row(align=True)
        row.menu("SHRUBWRIGHT_MT_add_to_mix", text="Add", icon="ADD")
        row.operator("shrubwright.remove_species", text="Remove", icon="REMOVE")
        if (index := chosen_index(obj)) >= len(recipe.species):
            parameter_rows(layout, obj, OF_GUEST)
            paragraph(layout, context, "It is drawn and exported, but not weighed.")
        elif recipe.inventory:
            paragraph(layout, context, "The inventory gives each plant's species and size.")
            parameter_rows(
                layout, obj, of_member(recipe.species[index].recipe.model, is_sized=False)
            )
        else:
            parameter_rows(layout, obj, of_member(recipe.species[index].recipe.model))
        if not recipe.inventory:
            layout.prop(obj.shrubwright, "add_object")


class SHRUBWRIGHT_PT_community(_StandPanel):
    """The chosen species' young and dead plants, and the ground that it prefers."""

    bl_label = "Ages and Slopes"
    bl_parent_id = "SHRUBWRIGHT_PT_species"

    @classmethod
    def poll(cls, context: Any) -> bool:
        obj = context.object
        return super().poll(context) and chosen_index(obj) < len(_stand(obj).species)

    def draw(self, context: Any) -> None:
        layout, obj, recipe = self.form(), context.object, _stand(context.object)
        idle = recipe.idle_settings(chosen_index(obj))
        for name, parameter in OF_ANY_MEMBER.items():
            row = layout.column()
            row.active = name not in idle
            parameter_rows(row, obj, [parameter])
        if why := idle.get(OF_SLOPES[0].name):
            paragraph(layout, context, f"Slopes do not count, since {why}.")


class SHRUBWRIGHT_PT_single_plants(_StandPanel):
    bl_label = "Single Plants"

    def draw(self, context: Any) -> None:
        layout, obj = self.form(), context.object
        if obj.mode == "EDIT":
            paragraph(
                layout,
                context,
                "Move, copy or delete the vertices. The fuel follows when you leave Edit Mode.",
            )
            layout.operator(
                "shrubwright.promote", text="Promote Selected", icon="OUTLINER_OB_CURVES"
            )
            return
        paragraph(layout, context, "In Edit Mode each plant is a vertex, to move, copy or delete.")
        layout.operator("shrubwright.promote", text="Promote at Cursor", icon="OUTLINER_OB_CURVES")
        if count := _stand(obj).edit_count:
            layout.operator(
                "shrubwright.clear_edits", text=f"Restore {count:,} Edited", icon="LOOP_BACK"
            )


CLASSES = (
    SHRUBWRIGHT_OT_add_species,
    SHRUBWRIGHT_OT_remove_species,
    SHRUBWRIGHT_OT_promote,
    SHRUBWRIGHT_OT_clear_edits,
    SHRUBWRIGHT_PT_species,
    SHRUBWRIGHT_PT_community,
    SHRUBWRIGHT_PT_single_plants,
)
