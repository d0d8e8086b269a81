"""Reading a table of weighed plants: the sizes and the dry masses of each."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Floats, Ints
from ...base.errors import ShrubError
from ...base.files import PathLike
from ...base.tables import read_table
from ...species.entries import ENTRIES
from .columns import Column, choose_columns, listed, names_in
from .headers import UNIT_OF_ROLE, meaning_of
from .sheet import Sheet, rows_named
from .size_classes import Thinner, at_our_limits, summed_classes

MAX_WEIGHED_PLANTS = 100_000
EXAMPLE = "height_cm,crown_1_cm,crown_2_cm,total_g,foliage_g"
# The median plant of a table must lie within these chosen bounds, which only a wrong unit or
# column breaks. The first two are kg in a m3 of the cylinder around the crown.
_DENSITIES = {"total": (0.02, 100), "foliage": (0.005, 50)}
_HEIGHT_OVER_WIDTH = (0.03, 20)
_ROUNDING = 1.2  # by which a part may exceed its plant's total, as the lightest are rounded
_UNIT_REMEDY = "give the units in the headers, as in height_cm and total_g, or as --units cm,g"
_TAKEN_FOR = {
    "axis": "a width of the crown",
    "crown_length": "a width of the crown",
    "diameter": "the crown's mean width",
    "radius": "a radius of the crown",
    "area": "the area of a round crown",
    "plot_area": "the area of a round crown",
    "total": "the total dry mass",
    "class": "a size class",
    "live": "the live mass",
    "dead": "the dead mass",
}


@dataclass(frozen=True, eq=False)
class Weighed:
    """Plants in metres and dry kilograms. NaN is what was not measured."""

    species: str  # as the table names it, or empty
    lines: Ints  # of each plant, as a spreadsheet numbers them
    diameter: Floats
    height: Floats
    total: Floats
    foliage: Floats
    dead: Floats
    thinner: tuple[Thinner, ...]  # from the finest
    classes_are_live: bool  # or else they hold the dead wood too
    is_woody: bool  # whether the table shows that they have wood
    are_plots: bool
    columns: tuple[tuple[str, str], ...]  # each header, and what was done with it
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.lines)


def read_weighed(
    path: PathLike,
    species: str | None = None,
    columns: Mapping[str, str] | None = None,
    ignore: Iterable[str] = (),
    units: Sequence[str] = (),
    hints: Iterable[str] = (),
) -> Weighed:
    """The plants of a table. `hints` are names that pick a species if `species` is not given."""
    named = names_in(columns or {})
    table = read_table(path, lambda name: name in named or bool(meaning_of(name).role), EXAMPLE)
    if len(table.rows) > MAX_WEIGHED_PLANTS:
        raise ShrubError(f"the table has over {MAX_WEIGHED_PLANTS:,} rows; fit a sample of them")
    sheet = Sheet(table, choose_columns(table.headers, columns or {}, ignore), units)
    _check_columns(sheet)
    table.check_whole()
    sheet.leave_out_summaries()
    name = sheet.keep_species(species, hints)
    sheet.leave_out(np.isnan(_diameters(sheet)), "has an empty or zero width")
    _leave_out_unweighed(sheet)
    plants = _plants(sheet, name)
    _check_plausible(plants, sheet)
    return replace(plants, notes=tuple(sheet.notes), warnings=tuple(sheet.warnings))


def _check_columns(sheet: Sheet) -> None:
    choice = sheet.choice
    others = "; ".join(f"{own.label!r} is {why}" for own, why in choice.left_out)
    others = f" ({others})" if others else ""
    if not choice.widths:
        raise ShrubError(
            f"no column holds the crown's width{others}; a table of weighed plants begins like "
            f"{EXAMPLE}, or name the column as in --column diameter=NAME:cm"
        )
    if not choice.of("total", "foliage", "live", "class") and not choice.wood:
        raise ShrubError(
            f"no column holds a dry mass{others}; call one total_g or foliage_kg, or name it as in "
            "--column total=NAME:g"
        )
    bare = [own for own in choice.taken if own.role in UNIT_OF_ROLE and sheet.lacks_unit(own)]
    if bare:
        sheet.warnings.append(
            f"no unit is given for {listed(bare, ', ')}, so metres and kilograms are assumed; "
            f"if that is wrong, {_UNIT_REMEDY}"
        )


def _positive(values: Floats) -> Floats:
    return np.where(values > 0, values, np.nan)


def _role(sheet: Sheet, role: str, total: Floats | None = None) -> Floats:
    columns = sheet.choice.of(role)
    return sheet.numbers(columns[0], total) if columns else np.full(len(sheet.rows), np.nan)


def _diameters(sheet: Sheet) -> Floats:
    """The mean of the widths that each plant has."""
    columns = sheet.choice.widths
    widths = np.array([_positive(sheet.numbers(column)) for column in columns])
    if columns[0].role in ("area", "plot_area"):
        widths = np.sqrt(4 / np.pi * widths)
    elif columns[0].role == "radius":
        widths = 2 * widths
    return np.nansum(widths, axis=0) / _positive(np.isfinite(widths).sum(axis=0))


def _leave_out_unweighed(sheet: Sheet) -> None:
    trial = _plants(_quiet(sheet), "")
    if np.isnan(trial.total).all() and np.isnan(trial.foliage).all():
        masses = [own for own in sheet.choice.taken if own.meaning.is_mass]
        raise ShrubError(
            f"no plant has a total or a foliage mass above zero, and none follows from "
            f"{listed(masses)}; add such a column, or name it as in --column total=NAME+NAME"
        )
    parts = [trial.foliage, trial.dead, *(own.mass for own in trial.thinner)]
    too_heavy = np.any([part > _ROUNDING * trial.total for part in parts], axis=0)
    if too_heavy.mean() > 1 / 3:
        raise ShrubError(
            f"{rows_named(sheet.lines[too_heavy])}: a part of the plant weighs more than its "
            f"total; check the columns, and {_UNIT_REMEDY}"
        )
    unweighed = np.isnan(trial.total) & np.isnan(trial.foliage)
    sheet.leave_out(too_heavy, "has a part that weighs more than its total")
    sheet.leave_out(unweighed[~too_heavy], "has an empty or zero mass")


def _quiet(sheet: Sheet) -> Sheet:
    """The same rows, for a reading whose notes are not kept."""
    copy = Sheet(sheet.table, sheet.choice, sheet.usual_units)
    copy.rows = sheet.rows
    return copy


def _plants(sheet: Sheet, species: str) -> Weighed:
    choice = sheet.choice
    height = _positive(_role(sheet, "height"))
    _note_sizes(sheet, height)
    total = _positive(_role(sheet, "total"))
    foliage = _role(sheet, "foliage", total)
    dead = _role(sheet, "dead", total)
    live = _role(sheet, "live", total)
    sums = summed_classes(sheet, total, foliage)
    parts, labels = _sum_of_parts(sheet, sums, total, foliage)

    if choice.of("live") and not choice.of("dead"):
        dead = np.maximum(total - live, 0) if choice.of("total") else 0 * live
        how = "the total less the live mass" if choice.of("total") else "none, as none was weighed"
        sheet.notes.append(f"the dead mass is taken as {how}")
    if choice.of("live"):
        parts, labels = live, choice.of("live")
    summed = _positive(parts + np.nan_to_num(dead))
    formula = listed(labels + choice.of("dead"), " + ")
    if choice.of("total"):
        sheet.note(np.isnan(total) & np.isfinite(summed), f"the total is taken as {formula}")
    elif labels:
        sheet.notes.append(f"the total is {formula}")
        if lacking := [own for own, _ in choice.left_out if own.meaning.is_mass and not own.role]:
            sheet.warnings.append(
                f"the total is summed without {listed(lacking)}; if that is wrong, give the sum "
                "as in --column total=NAME+NAME"
            )
    total = np.where(np.isnan(total), summed, total)
    if choice.wood and choice.of("total") and not choice.of("foliage"):
        foliage = total - _all_wood(sheet, total) - np.nan_to_num(dead)
        sheet.notes.append(
            f"the foliage is the total less {listed(choice.wood + choice.of('dead'))}"
        )

    for name, mass in (("total", total), ("foliage", foliage)):
        if (mass > 0).any():
            sheet.note(~(mass > 0), f"the {name} is empty or zero, and is not fitted there")
    if choice.of("dead"):
        sheet.note(np.isnan(dead), "the dead mass is empty, which is read as not weighed")
    thinner = at_our_limits(sheet, sums)
    for own in thinner:
        sheet.note(~(own.mass > 0), f"no mass under {own.millimetres:g} mm is fitted there")
    return Weighed(
        species=species,
        lines=sheet.lines,
        diameter=_diameters(sheet),
        height=height,
        total=total,
        foliage=_positive(foliage),
        dead=dead,
        thinner=thinner,
        classes_are_live=bool(thinner) and _classes_are_live(sheet, parts, total, dead),
        is_woody=bool(choice.wood or sums),
        are_plots=bool(choice.of("plot_area")),
        columns=_account_of_columns(sheet),
        notes=(),
        warnings=(),
    )


def _all_wood(sheet: Sheet, total: Floats) -> Floats:
    return np.sum([sheet.numbers(own, total) for own in sheet.choice.wood], axis=0)


def _sum_of_parts(
    sheet: Sheet, sums: list[Thinner], total: Floats, foliage: Floats
) -> tuple[Floats, list[Column]]:
    """The foliage and all the wood, and their columns. With a part missing it is NaN, and none."""
    choice = sheet.choice
    leaves, classes = choice.of("foliage"), choice.of("class")
    if sums and sums[-1].millimetres == math.inf:
        if sums[-1].has_leaves:
            return sums[-1].mass, classes
        if leaves:
            return sums[-1].mass + foliage, classes + leaves
    if not (choice.wood and leaves):
        return np.full(len(total), np.nan), []
    apart = [own for own in classes if own.meaning.has_leaves is False]
    if apart and not choice.of("total") and not choice.wood[0].is_given:
        raise ShrubError(
            f"{listed(choice.wood)} may or may not include {listed(apart)}; say which with "
            "--column wood=NAME, or --column wood=NAME+NAME"
        )
    return _all_wood(sheet, total) + foliage, choice.wood + leaves


def _classes_are_live(sheet: Sheet, parts: Floats, total: Floats, dead: Floats) -> bool:
    """Whether the dead wood was weighed apart from the size classes, as the sums tell."""
    classes = sheet.choice.of("class")
    is_live = any(own.meaning.is_live for own in classes)
    if not (dead > 0).any():
        return is_live
    if any(own.meaning.band[1] == math.inf for own in classes):
        is_live |= np.nansum(abs(parts + dead - total)) < np.nansum(abs(parts - total))
    sheet.notes.append(f"the size classes are taken as {'live' if is_live else 'live and dead'}")
    return bool(is_live)


def _note_sizes(sheet: Sheet, height: Floats) -> None:
    widths = sheet.choice.widths
    for column in sheet.choice.of("crown_length"):
        if not (sheet.numbers(column) > height).any():
            raise ShrubError(
                f"{column.label!r} may be measured up the crown or across it; if up, --ignore it, "
                "and if across, name both widths with --column diameter_1=NAME --column "
                "diameter_2=NAME"
            )
    if len(widths) > 1:
        lacking = np.any([~(sheet.numbers(own) > 0) for own in widths], axis=0)
        sheet.note(lacking, "a width is empty or zero, so the crown is taken as round")
    if np.isfinite(height).any():
        sheet.note(np.isnan(height), "the height is empty or zero, and is taken as the usual one")
    for column in sheet.choice.of("plot_area"):
        if np.ptp(_diameters(sheet)) == 0:
            raise ShrubError(
                f"every plot has the same {column.label!r}, which tells nothing of the plants' "
                "sizes; a species needs plants that were measured and weighed one by one"
            )
        sheet.warnings.append(
            "the rows are plots, and each is taken as one round crown of its area. That holds "
            "only where a plot was cut to the outline of its plants"
        )


def _account_of_columns(sheet: Sheet) -> tuple[tuple[str, str], ...]:
    account = {own: f"left out: {why}" for own, why in sheet.choice.left_out}
    for own in sheet.choice.taken:
        account[own] = _TAKEN_FOR.get(own.role, f"the {own.role}")
        if own.role in UNIT_OF_ROLE:
            account[own] += f", in {sheet.unit(own) or UNIT_OF_ROLE[own.role] + ' (assumed)'}"
    return tuple((own.label, account[own]) for own in sorted(account, key=lambda own: own.places))


def _check_plausible(plants: Weighed, sheet: Sheet) -> None:
    """Refuse figures that no plants have, since they come from a wrong unit or column."""
    for name, sizes in (("diameter", plants.diameter), ("height", plants.height)):
        least, most = ENTRIES[f"size.{name}s"].limits
        if (odd := (sizes < least) | (sizes > most)).any():
            raise ShrubError(
                f"{rows_named(plants.lines[odd])}: a {name} of {sizes[odd][0]:g} m is outside "
                f"{least:g} to {most:g} m; correct or remove it, or {_UNIT_REMEDY}"
            )
    height = np.where(np.isnan(plants.height), plants.diameter, plants.height)
    slenderness = np.median(height / plants.diameter)
    if not _HEIGHT_OVER_WIDTH[0] <= slenderness <= _HEIGHT_OVER_WIDTH[1]:
        raise ShrubError(
            f"the plants would be {slenderness:.3g} times as tall as wide; check that "
            f"{listed(sheet.choice.widths)} is of the crown and not the stem, and {_UNIT_REMEDY}"
        )
    for name, (least, most) in _DENSITIES.items():
        density = getattr(plants, name) / (np.pi / 4 * plants.diameter**2 * height)
        if np.isfinite(density).any() and not least <= (usual := np.nanmedian(density)) <= most:
            raise ShrubError(
                f"the {name} would be {usual:.2g} kg in each m3 of crown, where plants have "
                f"{least:g} to {most:g}; {_UNIT_REMEDY}"
            )
