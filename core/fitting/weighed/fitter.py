"""Filling a species file, equation by equation, from weighed plants."""

import math
from dataclasses import replace

import numpy as np

from ...base.arrays import Floats
from ...species.entries import ENTRIES
from . import wood
from .draft import Draft
from .equations import Equation, dead_equation, height_equation, mass_equation, share_equation
from .plants import Weighed
from .power_laws import FEWEST_FOR_A_POWER
from .result import DEAD_SHARE, label_of
from .trial import finest_class_met

# These are all chosen.
_BEYOND = 1.5  # widths may be asked for up to this factor beyond those that were weighed
_BEYOND_A_LEVEL = 3  # the same, where the powers are those of the similar species
_BEYOND_IN_HEIGHT = 2  # the same for heights, which scatter widely at one width
_MOST_FOLIAGE = 0.9  # of the total
_WELL_MET = 0.03  # the share by which grown plants may miss the finest class
_LEAFY_STEP = 0.05  # by which unweighed foliage is changed until then, as a share of that class
_LEAFY = (0.15, 0.7)  # the least and the most that it is changed to
_MOST_SCATTER = ENTRIES["total.scatter"].limits[1]


class Fitter:
    """Fills a draft. Each equation is fitted beside the file as it reads with the earlier ones."""

    def __init__(self, plants: Weighed, draft: Draft, origin: str) -> None:
        self.plants = plants
        self.draft = draft
        self.like = draft.like
        self.origin = origin
        self.equations: dict[str, Equation] = {}
        self.heights = self._fit_height()
        self._fit_total()
        self._fit_foliage()
        self._set_sizes()
        self._fit_wood()

    def _fit_height(self) -> Floats:
        if equation := height_equation(self.plants, self.like):
            self._add("height", equation)
        usual = self.draft.species().at(self.plants.diameter)["height"]
        return np.where(np.isnan(self.plants.height), usual, self.plants.height)

    def _fit_total(self) -> None:
        def of_like() -> Floats:
            return np.asarray(self.like.masses(self.plants.diameter, self.heights).total)

        plants = self.plants
        if equation := mass_equation(plants, plants.total, self.heights, "like_total", of_like):
            self._add("total", equation)

    def _fit_foliage(self) -> None:
        def so_far() -> Floats:
            masses = self.draft.species().masses(self.plants.diameter, self.heights)
            return np.asarray(masses.foliage)

        plants, has_total = self.plants, "total" in self.equations
        similar = "total * like_foliage / like_total" if has_total else "like_foliage"
        equation = mass_equation(plants, plants.foliage, self.heights, similar, so_far)
        if equation and has_total:  # the two may cross, beyond the plants that were weighed
            shares = plants.foliage / plants.total
            most = (
                np.nanmax(shares)
                if np.isfinite(shares).sum() >= FEWEST_FOR_A_POWER
                else _MOST_FOLIAGE
            )
            most = min(math.ceil(20 * most) / 20, _MOST_FOLIAGE)
            equation = replace(equation, formula=f"min({equation.formula}, {most:g} * total)")
        if equation:
            self._add("foliage", equation)

    def _fit_wood(self) -> None:
        plants, sources = self.plants, []
        if plants.thinner:
            sources.append(self._fit_classes())
        else:
            sources.append(f"that of {self.like.title}")
        if dead := dead_equation(plants):
            self.equations[DEAD_SHARE] = dead
            self.draft.add("wood", dead_share=dead.formula)
            sources.append(f"The dead share is a fit to {self._these(dead)}")
        else:
            sources.append(f"The dead share is that of {self.like.title}")
        if plants.thinner or dead:
            self.draft.add("wood", source=". ".join(sources))

    def _fit_classes(self) -> str:
        """Add the size classes, and return their source."""
        plants, draft = self.plants, self.draft
        total = np.asarray(draft.species().masses(plants.diameter, self.heights).total)
        for own in plants.thinner:
            equation = share_equation(plants, own.mass, self.heights, total)
            self.equations[wood.share_name(own)] = equation
            draft.add("define", **{wood.share_name(own): equation.formula})

        # The similar species is consulted at the size where the table has most of its mass.
        size = [float(np.average(own, weights=total)) for own in (plants.diameter, self.heights)]
        masses, classes = wood.divided(
            plants.thinner, plants.classes_are_live, wood.classes_of(self.like, size[0], size[1])
        )
        draft.add("define", **masses)
        draft.add("wood", live_classes=classes)
        if not plants.classes_are_live:
            draft.add("wood", dead_classes=classes)

        finest = plants.thinner[0]
        fitted = self.equations[wood.share_name(finest)]
        if finest.has_leaves and "foliage" not in self.equations:
            self._estimate_foliage(wood.leafy_part(self.like, size[0], size[1], finest.limit))
        limits = ", ".join(f"{own.millimetres:g}" for own in plants.thinner)
        return f"a fit at {limits} mm to {self._these(fitted)}, and else that of {self.like.title}"

    def _estimate_foliage(self, part: float) -> None:
        """Make it `part` of the finest class, or more or less if the twigs then miss that class.

        The foliage sets the number of sprays, and so the length of thin wood that a plant has.
        """
        name = wood.share_name(self.plants.thinner[0])

        def met_with(part: float, reason: str) -> float:
            self.draft.add(
                "foliage",
                equation=f"{part:.2f} * {name} * total",
                source=f"not weighed, but taken as {part:.0%} of the {label_of(name)}, {reason}",
            )
            return finest_class_met(self.draft.species(), self.plants, self.heights)

        met = met_with(part, f"as in {self.like.title}")
        way = 1 if met < 1 else -1
        while way * (1 - met) > _WELL_MET:
            part += way * _LEAFY_STEP
            if not _LEAFY[0] <= part <= _LEAFY[1]:
                break
            met = met_with(part, "which brings grown plants nearer to that fuel")

    def _set_sizes(self) -> None:
        diameter = self.plants.diameter
        is_level = all(
            own.only_level for name, own in self.equations.items() if name in ("total", "foliage")
        )
        beyond = _BEYOND_A_LEVEL if is_level else _BEYOND
        diameters = _limits("diameters", diameter.min() / beyond, diameter.max() * beyond)
        usual = self.draft.species().at(np.array(diameters))["height"]
        least = min(self.heights.min() / _BEYOND_IN_HEIGHT, np.min(usual))
        most = max(self.heights.max() * _BEYOND_IN_HEIGHT, np.max(usual))
        self.draft.add(
            "size",
            diameter=float(f"{np.median(diameter):.2g}"),
            diameters=diameters,
            heights=_limits("heights", least, most),
        )

    def _these(self, equation: Equation) -> str:
        kind = "plot" if self.plants.are_plots else "plant"
        return f"{equation.count} {kind}{'s' * (equation.count != 1)} of {self.origin}"

    def _add(self, table: str, equation: Equation) -> None:
        assert equation.law
        self.equations[table] = equation
        source = f"a fit in {equation.law.form} to {self._these(equation)}"
        if equation.only_level:
            source = f"that of {self.like.title}, with its level fitted to {self._these(equation)}"
        scatter = equation.law.scatter and round(min(equation.law.scatter, _MOST_SCATTER), 2)
        self.draft.add(table, equation=equation.formula, source=source, scatter=scatter)
        if table != "height":
            has = np.isfinite(equation.measured)
            heights = _span(self.plants.height[has])
            self.draft.add(table, diameters=_span(self.plants.diameter[has]), heights=heights)


def _outwards(least: float, most: float, digits: int) -> list[float]:
    """A range, rounded so that it still holds its ends."""
    low, high = (10.0 ** (math.floor(math.log10(own)) + 1 - digits) for own in (least, most))
    ends = math.floor(least / low + 1e-9) * low, math.ceil(most / high - 1e-9) * high
    return [float(f"{own:.{digits}g}") for own in ends]


def _span(sizes: Floats) -> list[float] | None:
    known = sizes[np.isfinite(sizes)]
    return _outwards(known.min(), known.max(), 3) if len(known) else None


def _limits(sizes: str, least: float, most: float) -> list[float]:
    return np.clip(_outwards(least, most, 2), *ENTRIES[f"size.{sizes}"].limits).tolist()
