"""Set grown plants beside weighed ones, for docs/validation.md: validate_masses.py [FOLDER].

FOLDER holds the tables that that page names. This prints our fits afresh, how well they predict trees
that they have not seen, and what the grown plants weigh; and it draws the page's first plot.
"""

import csv
import sys
from pathlib import Path
from typing import Any

import numpy as np
from shrubwright.core import Recipe, load, report, scene_of
from shrubwright.core.base.arrays import Floats
from shrubwright.core.species import chamise_data, chamise_weighed, juniper_weighed
from shrubwright.core.species.equations import SizeEquation

ROOT = Path(__file__).resolve().parent.parent
EQUATIONS = {  # by the column of Miller's table that each was fitted to
    "foliage_kg": juniper_weighed.FOLIAGE,
    "wood_under_6mm_kg": juniper_weighed.WOOD_UNDER_6MM,
    "wood_6_25mm_kg": juniper_weighed.WOOD_6_TO_25MM,
    "wood_25_76mm_kg": juniper_weighed.WOOD_25_TO_76MM,
    "wood_over_76mm_kg": juniper_weighed.WOOD_OVER_76MM,
}
_LOWEST_TOP = 0.5  # m; the drone's heights of lower plots are plainly too low
# What gives the plants of release 0.1.0.
_OLD_JUNIPER = {"habit": "open", "denseness": "medium"}


def table(path: Path) -> dict[str, Floats]:
    """The columns of a CSV file, with NaN for what is no number."""

    def number(cell: str) -> float:
        return float(cell) if cell.replace(".", "").isdigit() else np.nan

    with open(path, encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return {name: np.array([number(row[name]) for row in rows]) for name in rows[0]}


def fitted(diameter: Floats, height: Floats, mass: Floats) -> SizeEquation:
    """The least-squares fit of the logarithms."""
    sizes = np.column_stack([np.ones(len(mass)), np.log(diameter), np.log(height)])
    level, width_power, height_power = solution = np.linalg.lstsq(sizes, np.log(mass), rcond=None)[
        0
    ]
    scatter = np.exp((np.log(mass) - sizes @ solution).std(ddof=3))
    return SizeEquation(*map(float, (np.exp(level), width_power, height_power, scatter)))


def left_out(diameter: Floats, height: Floats, mass: Floats) -> Floats:
    """Each tree's mass as predicted by a fit to all the others."""
    others = ~np.eye(len(mass), dtype=bool)
    fits = (fitted(diameter[some], height[some], mass[some]) for some in others)
    return np.array([fit(*size) for fit, *size in zip(fits, diameter, height, strict=True)])


def grown_junipers(diameter: Floats, height: Floats, **changes: object) -> dict[str, Floats]:
    """Dry kg summed from the elements of a juniper of each size, by the columns of Miller's table."""
    found = []
    for seed, (across, tall) in enumerate(zip(diameter, height, strict=True)):
        plant = Recipe(
            "juniper", {"diameter": across, "height": tall, "seed": seed, **changes}
        ).grow()
        wood, foliage = plant.wood, plant.foliage.dry_mass.sum()
        live = np.bincount(wood.size_class, wood.dry_mass * ~wood.dead, 5)
        dead = wood.dry_mass[wood.dead].sum()
        found.append(
            [foliage, live[0], live[1] + live[2], *live[3:], dead, foliage + wood.dry_mass.sum()]
        )
    return dict(zip((*EQUATIONS, "dead_kg", "total_kg"), np.transpose(found), strict=True))


def chamise_plots(folder: Path) -> tuple[Floats, Floats, Floats]:
    """The diameter, height and dry mass of each harvest plot, taken as one round crown."""
    plots = table(folder / "chamise-cunliffe-2022.csv")
    tall = plots["drone_top_m"] >= _LOWEST_TOP
    diameter = 2 * np.sqrt(plots["plot_m2"] / np.pi)
    return diameter[tall], plots["drone_top_m"][tall], plots["total_kg"][tall]


def ratio(ours: Floats, weighed: Floats) -> str:
    """The geometric mean of ours over the weighed, and its scatter, where neither is zero."""
    some = (ours > 0) & (weighed > 0)
    if not some.any():
        return "none"
    logs = np.log(ours[some] / weighed[some])
    return f"{np.exp(logs.mean()):.2f} (x/{np.exp(logs.std(ddof=1)):.2f})"


def _panel(axis: Any, title: str, weighed: Floats, ours: Floats, old: Floats) -> None:
    axis.loglog(weighed, old, "x", color="0.6", label="release 0.1.0")
    axis.loglog(weighed, ours, "o", color="C2", mfc="none", label="ours")
    span = np.array([0.4 * weighed[weighed > 0].min(), 2 * weighed.max()])
    axis.loglog(span, span, "k", linewidth=0.8)
    axis.set(xlabel="weighed, dry kg", ylabel="grown, dry kg")
    axis.set_title(title, fontsize=10)


def main(folder: Path) -> None:
    import matplotlib.pyplot as plt

    axes = plt.subplots(2, 4, figsize=(14, 7), layout="constrained")[1].ravel()
    trees = table(folder / "utah-juniper-miller-1981.csv")
    sizes = trees["crown_m"], trees["height_m"]
    ours, old = grown_junipers(*sizes), grown_junipers(*sizes, **_OLD_JUNIPER)
    for column in ours:
        print(
            column,
            "ours",
            ratio(ours[column], trees[column]),
            "old",
            ratio(old[column], trees[column]),
        )
        if column in EQUATIONS:
            unseen = ratio(left_out(*sizes, trees[column]), trees[column])
            print("   ", fitted(*sizes, trees[column]), "left out", unseen)
    titles = (
        "foliage",
        "wood under 6 mm",
        "wood of 6 to 25 mm",
        "wood of 25 to 76 mm",
        "wood over 76 mm",
        "total",
    )
    for axis, column, title in zip(axes, (*EQUATIONS, "total_kg"), titles, strict=False):
        _panel(axis, f"Utah juniper, {title} (fitted)", trees[column], ours[column], old[column])

    others = table(folder / "oneseed-juniper-cunliffe-2020.csv")
    sizes = (others["crown_max_m"] + others["crown_across_m"]) / 2, others["height_m"]
    totals = [grown_junipers(*sizes, **changes)["total_kg"] for changes in ({}, _OLD_JUNIPER)]
    print("one-seed juniper, ours and old", *(ratio(own, others["total_kg"]) for own in totals))
    _panel(axes[6], "One-seed juniper, total (only compared)", others["total_kg"], *totals)

    diameter, height, mass = chamise_plots(folder)
    grown = [
        Recipe("chamise", {"diameter": across, "height": tall}).grow().dry_mass
        for across, tall in zip(diameter, height, strict=True)
    ]
    predictions = {
        "ours": np.array(grown),
        "Conti": chamise_weighed.CONTI(diameter, height),
        "McGinnis": chamise_weighed.MCGINNIS(diameter, height),
        "Eq. 2": chamise_data.total_mass(height),
    }
    print("chamise plots:", *(f"{name} {ratio(own, mass)};" for name, own in predictions.items()))
    _panel(
        axes[7],
        "Chamise plots, total (half the weight)",
        mass,
        predictions["ours"],
        predictions["Eq. 2"],
    )
    axes[0].legend(frameon=False)
    plt.savefig(ROOT / "docs/images/validation-weighed.png", dpi=80)

    for name, size in (("chaparral", 30), ("juniper-woodland", 200)):
        stand = load(name, size=size)
        figures = report(stand, scene := scene_of(stand.grow()))
        load_, heights = figures["load_kg_m2"], np.percentile(scene.heights, [10, 50, 90]).round(2)
        print(
            name,
            f"cover {figures['cover']:.2f}, dead {load_['dead'] / load_['total']:.3f}",
            heights,
            load_,
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else ROOT.parent / "shared/data/plants")
