"""The charts of a burn, of a fit, of a spacing study and of a fitted species."""

import numpy as np

from ..fire.burn import Burn, never_as_minus_one
from ..fitting.features import features_of
from ..fitting.result import Fit
from ..fitting.spacing import SpacingStudy
from ..fitting.weighed.result import DEAD_SHARE, SpeciesFit, label_of
from .charts import COLOURS, RAMP, Chart, Series

_MAP_SIDE = 800  # most pixels


def _arrival_chart(burn: Burn) -> Chart:
    low, arrival = burn.arrival_map
    every = 1 + max(arrival.shape) // _MAP_SIDE
    shown, last = arrival[::every, ::every], float(never_as_minus_one(arrival).max(initial=0))
    place = never_as_minus_one(shown) / max(last, 1e-9) * (len(RAMP) - 1)
    picture = np.stack([np.interp(place, range(len(RAMP)), part) for part in RAMP.T], axis=2)
    picture[~np.isfinite(shown)] = 235
    marks = []
    if burn.plan is not None:
        picture[burn.plan[1][::every, ::every]] = 0
        safest = burn.safest_place()
        x, y = (np.array([safest[name]]) for name in ("x_m", "y_m"))
        marks = [Series("", x, y, dots=True, colour="#00c853")]
    high = low + burn.cell * np.array(arrival.shape[::-1])
    title = f"Arrival, 0 (yellow) to {last:.0f} s (violet)" + "; safest green" * len(marks)
    return Chart(
        title, "x, m", "y, m", marks, picture.astype(np.uint8), (low[0], high[0], low[1], high[1])
    )


def burn_charts(burn: Burn) -> list[Chart]:
    """The mass and the heat release against time, and a map of the fire's arrival."""
    curves = burn.curves
    return [
        Chart("Dry mass", "time, s", "kg", [Series("", curves["time_s"], curves["remaining_kg"])]),
        Chart(
            "Heat release",
            "time, s",
            "kW",
            [Series("", curves["time_s"], curves["heat_release_kw"])],
        ),
        _arrival_chart(burn),
    ]


def fit_charts(fit: Fit) -> list[Chart]:
    """The scan against one plant of the recipe, feature by feature, and the course of the search."""
    sets = {"scan": fit.data, "model": features_of(fit.recipe.grow())}

    def dots(
        name: str, title: str, x: tuple[int, str], y: tuple[int, str], scale: float = 1
    ) -> Chart:
        series = [
            Series(k, f[name][:, x[0]], scale * f[name][:, y[0]], True) for k, f in sets.items()
        ]
        return Chart(title, x[1], y[1], series)

    best, radius = np.array(fit.figures["history"]), (1, "radius, mm")
    made = [
        dots("stem", "Stem", (0, "along it, m"), radius, 1000),
        dots("layout 1", "Branches off the stem", (0, "height, m"), (1, "length, m")),
        Chart("Search", "generation", "best score", [Series("", np.arange(len(best)) + 1.0, best)]),
    ]
    for n in (1, 2):
        made.append(dots(f"taper {n}", f"Taper, order {n}", (0, "along it, m"), radius, 1000))
        for column, way in enumerate(("aside", "up")):
            names = (2, "share of the branch"), (column, f"turn {way}, degrees")
            made.append(dots(f"curvature {n}", f"Curvature, order {n}", *names, 180 / np.pi))
    for n in (1, 2):
        angles = {k: np.sort(np.degrees(f[f"angle {n}"][:, 0])) for k, f in sets.items()}
        series = [Series(k, a, np.linspace(0, 1, len(a))) for k, a in angles.items()]
        made.append(Chart(f"Branching angle, order {n}", "degrees", "share below", series))
    return made


def spacing_charts(study: SpacingStudy) -> list[Chart]:
    """The mass, the timber and the living trees of the plot, against the spacing."""
    titles = {"wet_mass_kg": "Mass of the plot, wet kg", "timber_kg": "Timber, wet kg"}
    titles["living_trees"] = "Living trees"
    spacing = study.column("spacing_m")
    return [
        Chart(
            title,
            "spacing, m",
            "",
            [
                Series("mean", *study.means(name)),
                Series("runs", spacing, study.column(name), True),
            ],
        )
        for name, title in titles.items()
    ]


def species_charts(fit: SpeciesFit) -> list[Chart]:
    """Each measured quantity against the width with its curve, then each mass fitted against weighed."""
    diameter = fit.plants.diameter
    against_width, against_weighed = [], []
    for name, equation in fit.equations.items():
        has = np.isfinite(equation.measured)
        measured, title = equation.measured[has], label_of(name).capitalize()
        widths = np.geomspace(diameter[has].min() / 1.1, diameter[has].max() * 1.1, 60)
        is_mass = name not in ("height", DEAD_SHARE)
        unit = "dry kg" if is_mass else "m" if name == "height" else "share of the dry mass"
        series = [
            Series(f"{has.sum()} measured", diameter[has], measured, dots=True),
            Series(
                "fitted" + ", at the usual height" * is_mass, widths, fit.predicted(name, widths)
            ),
        ]
        against_width.append(
            Chart(title, "crown diameter, m", unit, series, is_logarithmic=name != DEAD_SHARE)
        )
        if is_mass:
            fitted = fit.predicted(name, diameter, fit.heights)[has]
            ends = np.array([measured.min() / 1.1, measured.max() * 1.1])
            series = [
                Series("each plant, at its own size", measured, fitted, dots=True),
                Series("equal", ends, ends, colour=COLOURS[2]),
            ]
            title = f"{title}: fitted against weighed"
            against_weighed.append(
                Chart(title, "weighed, dry kg", "fitted, dry kg", series, is_logarithmic=True)
            )
    return against_width + against_weighed
