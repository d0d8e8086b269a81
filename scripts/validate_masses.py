"""Set grown plants beside weighed ones, for docs/validation.md: validate_masses.py [FOLDER].

FOLDER holds the tables that that page names. This prints how well our fits predict plants that they
have not seen, and what the grown plants weigh; and it draws the page's first two plots.
"""

import csv
import sys
from pathlib import Path
from typing import Any

import numpy as np
from shrubwright.core import Recipe, load, report, scene_of
from shrubwright.core.base.arrays import Floats
from shrubwright.core.species import chamise_data
from shrubwright.core.species.reading import shipped

ROOT = Path(__file__).resolve().parent.parent
LARGE_PINYONS = ROOT / "tests/data/large-pinyons-miller-1981.csv"
EQUATIONS = {  # the definitions in juniper's file, by the column of Miller's table that each was fitted to
    "foliage_kg": "felled_foliage",
    "wood_under_6mm_kg": "under_6mm",
    "wood_6_25mm_kg": "from_6_to_25mm",
    "wood_25_76mm_kg": "from_25_to_76mm",
    "wood_over_76mm_kg": "over_76mm",
}
_LOWEST_TOP = 0.5  # m; the drone's heights of lower plots are plainly too low
# What gives the plants of release 0.1.0.
_OLD_JUNIPER = {"habit": "open", "denseness": "medium"}


def table(path: Path, species: str = "") -> dict[str, Floats]:
    """The columns of a CSV file, with NaN for what is no number. It may be of one `species` alone."""

    def number(cell: str) -> float:
        return float(cell) if cell.replace(".", "").isdigit() else np.nan

    with open(path, encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if not species or row["species"] == species]
    return {name: np.array([number(row[name]) for row in rows]) for name in rows[0]}


def defined(species: str, name: str, diameter: Floats, height: Floats) -> Floats:
    """What a variable of a species' file comes to for plants of these sizes."""
    return shipped(species).at(diameter, height=height)[name]


def _terms(diameter: Floats, height: Floats, curved: bool) -> Floats:
    width = np.log(diameter)
    return np.column_stack([np.ones(len(width)), width, np.log(height), *[width**2] * curved])


def fitted(diameter: Floats, height: Floats, mass: Floats, curved: bool = False) -> Floats:
    """Each mass by a least-squares fit of the logarithms, which if `curved` has the width's squared."""
    terms = _terms(diameter, height, curved)
    return np.exp(terms @ np.linalg.lstsq(terms, np.log(mass), rcond=None)[0])


def left_out(diameter: Floats, height: Floats, mass: Floats, curved: bool = False) -> Floats:
    """Each plant's mass as predicted by that fit to all the others."""
    terms = _terms(diameter, height, curved)
    leverage = np.einsum("ij,ji->i", terms, np.linalg.pinv(terms))
    return mass * (fitted(diameter, height, mass, curved) / mass) ** (1 / (1 - leverage))


def grown(model: str, diameter: Floats, height: Floats, **changes: object) -> dict[str, Floats]:
    """Dry kg summed from the elements of a plant of each size, by the columns of Miller's table."""
    found = []
    for seed, (across, tall) in enumerate(zip(diameter, height, strict=True)):
        plant = Recipe(model, {"diameter": across, "height": tall, "seed": seed, **changes}).grow()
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


def pinyons(folder: Path) -> dict[str, Floats]:
    """The 72 singleleaf pinyons that were fitted: those in the folder, and the 19 largest."""
    small, large = table(folder / "singleleaf-pinyon-miller-1981.csv"), table(LARGE_PINYONS)
    return {name: np.append(small[name], large[name]) for name in large}


def weighed_sets(folder: Path) -> dict[str, tuple[str, Floats, Floats, dict[str, Floats]]]:
    """For each set of the other species: our model, the diameters and heights, and the weighed kg."""
    trees = pinyons(folder)
    sage = table(folder / "big-sagebrush-cunliffe-2022.csv")
    grass = table(folder / "bunchgrass-cunliffe-2022.csv", "Pseudoroegneria spicata")
    firs = table(folder / "douglas-fir-brown-1978.csv")
    other = table(folder / "two-needle-pinyon-mcintire-2022.csv")
    is_in_range = other["crown_1_m"] + other["crown_2_m"] >= 2 * trees["crown_m"].min()
    other = {name: column[is_in_range] for name, column in other.items()}

    def width(plants: dict[str, Floats], *axes: str) -> Floats:
        return np.nanmean(
            [plants[axis] for axis in axes or ("crown_max_m", "crown_across_m")], axis=0
        )

    of_trees = {name: trees[name] for name in (*EQUATIONS, "dead_kg", "total_kg")}
    of_sage = {"foliage_kg": sage["leaves_kg"], "total_kg": sage["leaves_kg"] + sage["wood_kg"]}
    of_other = (
        width(other, "crown_1_m", "crown_2_m"),
        other["height_m"],
        {"total_kg": other["total_kg"]},
    )
    return {
        "Singleleaf pinyon": ("pinyon", trees["crown_m"], trees["height_m"], of_trees),
        "Two-needle pinyon (only compared)": ("pinyon", *of_other),
        "Big sagebrush": ("sagebrush", width(sage), sage["height_m"], of_sage),
        "Bunchgrass": (
            "bunchgrass",
            width(grass),
            grass["height_m"],
            {"total_kg": grass["total_g"] / 1000},
        ),
        "Douglas-fir": (
            "douglas_fir",
            firs["crown_m"],
            firs["height_m"],
            {"foliage_kg": firs["foliage_kg"]},
        ),
    }


def ratio(ours: Floats, weighed: Floats) -> str:
    """The geometric mean of ours over the weighed, and its scatter, where neither is zero."""
    some = (ours > 0) & (weighed > 0)
    if not some.any():
        return "none"
    logs = np.log(ours[some] / weighed[some])
    return f"{np.exp(logs.mean()):.2f} (x/{np.exp(logs.std(ddof=1)):.2f})"


def _panel(axis: Any, title: str, weighed: Floats, ours: Floats, old: Floats | None) -> None:
    if old is not None:
        axis.loglog(weighed, old, "x", color="0.6", label="release 0.1.0")
    axis.loglog(weighed, ours, "o", color="C2", mfc="none", label="ours")
    span = np.array([0.4 * weighed[weighed > 0].min(), 2 * weighed.max()])
    axis.loglog(span, span, "k", linewidth=0.8)
    axis.set(xlabel="weighed, dry kg", ylabel="grown, dry kg")
    axis.set_title(title, fontsize=10)


def juniper_and_chamise(folder: Path) -> None:
    import matplotlib.pyplot as plt

    axes = plt.subplots(2, 4, figsize=(14, 7), layout="constrained")[1].ravel()
    trees = table(folder / "utah-juniper-miller-1981.csv")
    sizes = trees["crown_m"], trees["height_m"]
    ours, old = grown("juniper", *sizes), grown("juniper", *sizes, **_OLD_JUNIPER)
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
            print("    left out", unseen)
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
    totals = [grown("juniper", *sizes, **changes)["total_kg"] for changes in ({}, _OLD_JUNIPER)]
    print("one-seed juniper, ours and old", *(ratio(own, others["total_kg"]) for own in totals))
    _panel(axes[6], "One-seed juniper, total (only compared)", others["total_kg"], *totals)

    diameter, height, mass = chamise_plots(folder)
    totals = [
        Recipe("chamise", {"diameter": across, "height": tall}).grow().dry_mass
        for across, tall in zip(diameter, height, strict=True)
    ]
    predictions = {
        "ours": np.array(totals),
        "Conti": defined("chamise", "conti", diameter, height),
        "McGinnis": defined("chamise", "mcginnis", diameter, height),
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


def other_species(folder: Path) -> None:
    import matplotlib.pyplot as plt

    axes = iter(plt.subplots(2, 4, figsize=(14, 7), layout="constrained")[1].ravel())
    for title, (model, diameter, height, weighed) in weighed_sets(folder).items():
        ours = grown(model, diameter, height)
        for column, mass in weighed.items():
            print(title, len(mass), column, ratio(ours[column], mass))
            if column in ("foliage_kg", "total_kg"):
                if "only compared" not in title:
                    unseen = left_out(diameter, height, mass, curved=model == "pinyon")
                    print("    left out", ratio(unseen, mass))
                _panel(next(axes), f"{title}, {column[:-3]}", mass, ours[column], None)
    next(axes).remove()
    plt.savefig(ROOT / "docs/images/validation-species.png", dpi=80)


if __name__ == "__main__":
    tables = Path(sys.argv[1]) if sys.argv[1:] else ROOT.parent / "shared/data/plants"
    juniper_and_chamise(tables)
    other_species(tables)
