"""The Fuel panel, led by bulk density."""

from typing import Any

from ...core import ShrubError
from ...core.formats.report_text import figure, labelled, profile_rows
from ...core.fuel.report import Report, headline, volume_name
from ...core.scene.combining import STANDS_OVERLAP
from ..objects import looks, placement, shrubs
from .base import Panel, figure_row, paragraph
from .panels import group_rows

_GROUND_OF_SELECTION = (
    "Over the stands' plots, or without a stand over the rectangle around the crowns."
)


def _summary(layout: Any, context: Any, report: Report) -> None:
    density, method = headline(report)
    box = layout.box().column(align=True)
    figure_row(box, "Bulk Density", f"{figure(density)} kg/m³")
    note = box.column()
    note.active = False
    paragraph(note, context, method)

    column, dry, load = layout.column(align=True), report["dry_mass_kg"], report["load_kg_m2"]
    if "cover" in report:
        figure_row(column, "Plants", f"{report['plants']:,}")
        figure_row(
            column, "Cover", f"{report['cover']:.0%} of {figure(report['ground_area_m2'])} m²"
        )
        for name, key in (("Standing Dead", "standing_dead_plants"), ("Fallen", "fallen_plants")):
            if count := report.get(key):
                figure_row(column, name, f"{count:,} of the plants")
        figure_row(column, "Fuel Bed Depth", f"{report['fuel_bed_depth_m']:.2f} m")
        figure_row(column, "Fine Load", f"{figure(load['fine'])} kg/m²")
        if fire := report.get("fire"):
            figure_row(
                column,
                f"Fire in {fire['wind_m_s']:g} m/s",
                f"{figure(60 * fire['spread_rate_m_s'])} m/min",
            )
            figure_row(column, "Flame Length", f"{fire['flame_length_m']:.1f} m")
    else:
        figure_row(
            column, "Crown", f"{report['crown_diameter_m']:.2f} \u00d7 {report['height_m']:.2f} m"
        )
        figure_row(column, "Dry Foliage", f"{figure(dry['foliage'])} kg")
        figure_row(column, "Dry Fine Fuel", f"{figure(dry['fine'])} kg")
    figure_row(column, "Dry Total", f"{figure(dry['total'])} kg")
    figure_row(column, "Total Load", f"{figure(load['total'])} kg/m²")
    if layers := list(report.get("surface_fuel", ())):
        name = layers[0].title() if len(layers) == 1 else "Surface Fuel"
        figure_row(column, f"Plus {name}", f"{figure(report['surface_fuel_kg_m2']['total'])} kg/m²")


def _classes(layout: Any, report: Report) -> None:
    dry, column = labelled(report["dry_mass_kg"]), layout.column(align=True)
    heading, other = "wet kg", labelled(report["wet_mass_kg"])
    if "cover" in report:
        heading, other = "kg/m²", {name: kg / report["ground_area_m2"] for name, kg in dry.items()}
    figure_row(column, "", "dry kg", heading)
    for name in filter(dry.get, dry):
        figure_row(
            column, name.removeprefix("Wood ").capitalize(), figure(dry[name]), figure(other[name])
        )
    figure_row(column, "Surface", f"{figure(report['surface_area_m2']['total'])} m²")
    for name, layer in report.get("surface_fuel", {}).items():
        second = report["surface_fuel_kg_m2"][name] if "cover" in report else layer["wet_mass_kg"]
        figure_row(column, f"Plus {name.title()}", figure(layer["dry_mass_kg"]), figure(second))


class SHRUBWRIGHT_PT_selection(Panel):
    bl_label = "Fuel of Selection"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        return len(placement.chosen(context)) > 1

    def draw(self, context: Any) -> None:
        try:
            report = placement.report_in_world(placement.chosen(context))
        except ShrubError as error:
            paragraph(self.form(), context, f"No figures: {error}.", "ERROR")
            return
        _summary(self.form(), context, report)
        _classes(self.form(), report)
        paragraph(self.form(), context, _GROUND_OF_SELECTION)
        for warning in report["warnings"]:
            if warning.startswith(STANDS_OVERLAP):  # each object's own panel has the others
                paragraph(self.form().box(), context, warning + ".", "ERROR")


class SHRUBWRIGHT_PT_fuel(Panel):
    bl_label = "Fuel"

    def draw(self, context: Any) -> None:
        layout, obj = self.form(), context.object
        try:
            report = placement.report_as_drawn(obj, brief=True)
        except ShrubError as error:
            paragraph(layout, context, f"No figures: {error}.", "ERROR")
            layout.operator("shrubwright.rebuild", icon="FILE_REFRESH")
            return
        _summary(layout, context, report)

        if shrubs.is_stale(obj):
            text = "These figures are of the shrub as drawn, without your latest changes."
            paragraph(layout.box(), context, text, "INFO")
        if placement.is_scaled(obj):
            text = "The object is scaled. Figures are of it as drawn, not of measured plants."
            paragraph(box := layout.box(), context, text, "ERROR")
            if shrubs.is_plant(obj):
                box.operator("shrubwright.regrow_to_scale")
        if placement.is_tilted(obj):
            text = "The stand is tilted. Loads are of its area in plan, and its fire runs up that slope."
            paragraph(layout.box(), context, text, "INFO")
        # The controls that have no effect are greyed out or hidden, which says as much.
        greyed = shrubs.recipe_of(obj).idle_warnings()
        warnings = [*report["warnings"], *looks.ignored_changes(obj), *looks.ignored_materials(obj)]
        for warning in (own for own in warnings if own not in greyed):
            paragraph(layout.box(), context, warning + ".", "ERROR")


class _Detail(Panel):
    bl_parent_id = "SHRUBWRIGHT_PT_fuel"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        try:
            report = placement.report_as_drawn(context.object)
        except ShrubError:
            return  # the Fuel panel above says why
        self.draw_report(self.form(), report)

    def draw_report(self, layout: Any, report: Report) -> None:
        raise NotImplementedError


class SHRUBWRIGHT_PT_fuel_method(Panel):
    bl_label = "Moisture and Method"
    bl_parent_id = "SHRUBWRIGHT_PT_fuel"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        group_rows(self.form(), context.object, "fuel")


class SHRUBWRIGHT_PT_fuel_classes(_Detail):
    bl_label = "Classes and Volumes"

    def draw_report(self, layout: Any, report: Report) -> None:
        _classes(layout, report)
        column = layout.column(align=True)
        figure_row(column, "", "m³", "kg/m³")
        for method, volume in report["volume_m3"].items():
            name = volume_name(method, report["voxel_size_m"]).removeprefix("occupied ")
            density = report["bulk_density_kg_m3"][method]
            figure_row(column, name.capitalize(), figure(volume), figure(density))
        layout.operator("shrubwright.copy_report", icon="COPYDOWN")


class SHRUBWRIGHT_PT_fuel_profile(_Detail):
    bl_label = "Vertical Profile"

    def draw_report(self, layout: Any, report: Report) -> None:
        layers, column = profile_rows(report, 12), layout.column(align=True)
        peak = max(value for _, _, value in layers) or 1
        for bottom, top, value in layers:
            split = column.split(factor=0.42)
            split.label(text=f"{bottom:.3g} to {top:.3g} m")
            split.progress(factor=value / peak, text=f"{value:.2f} kg/m³")


class SHRUBWRIGHT_PT_fuel_sources(Panel):
    bl_label = "Sources"
    bl_parent_id = "SHRUBWRIGHT_PT_fuel"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        for source in shrubs.recipe_of(context.object).sources().splitlines():
            paragraph(self.form(), context, source)


CLASSES = (
    SHRUBWRIGHT_PT_fuel,
    SHRUBWRIGHT_PT_fuel_method,
    SHRUBWRIGHT_PT_fuel_classes,
    SHRUBWRIGHT_PT_fuel_profile,
    SHRUBWRIGHT_PT_fuel_sources,
    SHRUBWRIGHT_PT_selection,
)
