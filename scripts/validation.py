"""Draw the plots of docs/validation.md, and print the figures for its tables."""

from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from shrubwright.core import load, report
from shrubwright.core.fuel.crowns import envelope_volume
from shrubwright.core.fuel.report import Report
from shrubwright.core.species import chamise_data as chamise
from shrubwright.core.species import juniper_data as juniper

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
SEEDS = range(1, 11)
MARKS = {"paper": "o"}


def mean(preset: str, *keys: str, **changes: object) -> list[float]:
    """The mean over SEEDS of each of the report's dotted `keys`."""

    def pick(figures: Report, key: str) -> float:
        head, _, rest = key.partition(".")
        return pick(figures[head], rest) if rest else figures[head]

    reports = [report(load(preset, seed=seed, **changes)) for seed in SEEDS]
    return [float(np.mean([pick(figures, key) for figures in reports])) for key in keys]


def finish(name: str, axes: Any, titles: list[tuple[str, str]]) -> None:
    for axis, (title, unit) in zip(axes, titles, strict=True):
        axis.set(title=title, xlabel="crown diameter, m", ylabel=unit, ylim=(0, None))
        axis.legend(fontsize=7, frameon=False)
    plt.savefig(IMAGES / f"validation-{name}.png", dpi=80)


def plot_chamise() -> None:
    axes = plt.subplots(1, 4, figsize=(14, 3.5), layout="constrained")[1]
    sizes = np.arange(1, 4.6, 0.5)
    keys = "primary_branches", "dry_mass_kg.fine", "dry_mass_kg.total", "bulk_density_kg_m3.voxel"
    for form, mark in MARKS.items():
        ours = np.array([mean("chamise", *keys, form=form, diameter=size) for size in sizes])
        for axis, column in zip(axes, ours.T, strict=True):
            axis.plot(sizes, column, mark, color="C0", mfc="none", label=f"ours, {form}")
    once = [mean("chamise", keys[0], form="paper", diameter=size, derivations=1) for size in sizes]
    axes[0].plot(sizes, once, "^", color="C0", mfc="none", label="ours, paper, one derivation")
    axes[0].plot([1.4, 3, 3.5, 4, 4.5], [12, 98, 117, 139, 166], "ks", label="Table 6 and Fig. 6")
    totals = [chamise.total_mass(size / 2) for size in sizes]
    axes[1].plot(sizes, [chamise.class_masses(total)[0] for total in totals], "k", label="Eq. 3")
    axes[2].plot(sizes, totals, "k", label="Eq. 2")
    for axis in axes[1:3]:
        axis.plot(1.4, 0.482, "ks", label="Table 6")
    titles = [("Primary branches (Fig. 5)", "count"), ("Fine mass (Fig. 7)", "dry kg")]
    titles += [("Total mass (Fig. 8)", "dry kg"), ("Bulk density, 10 cm cubes (Fig. 9)", "kg/m³")]
    finish("chamise", axes, titles)


def plot_juniper() -> None:
    axes = plt.subplots(1, 2, figsize=(11, 4), layout="constrained")[1]
    sizes, smooth = [0.7, 1, 1.5, 2, 3, 4], np.linspace(0.6, 4, 60)
    for number, denseness in enumerate(juniper.MASS_FITS):
        colour = f"C{number}"
        mass = np.array([juniper.foliage_mass(size, denseness) for size in smooth])
        field = [envelope_volume(size, juniper.height(size, "average")) for size in smooth]
        axes[0].plot(smooth, mass, colour, label=f"Eq. 6, {denseness}")
        axes[1].plot(
            smooth, mass / field, colour, label=f"Eq. 6 over the field envelope, {denseness}"
        )
        keys = "dry_mass_kg.foliage", "bulk_density_kg_m3.hull"
        for form, mark in MARKS.items():
            ours = [
                mean("juniper", *keys, form=form, diameter=d, denseness=denseness) for d in sizes
            ]
            label = None if number else f"ours, {form}"
            for axis, column in zip(axes, np.transpose(ours), strict=True):
                axis.plot(sizes, column, mark, color=colour, mfc="none", label=label)
    axes[0].plot(0.84, 0.664, "ks", label="Table 7, measured")
    axes[1].plot(0.84, 0.664 / envelope_volume(0.84, 1.4), "ks", label="Table 7, measured")
    finish("juniper", axes, [("Foliage (Fig. 12)", "dry kg"), ("Bulk density (Fig. 14)", "kg/m³")])


def print_tables() -> None:
    keys = ["height_m", "crown_diameter_m", "primary_branches", "bulk_density_kg_m3.hull"]
    keys += [f"dry_mass_kg.{name}" for name in ("foliage", "fine", "total")]
    table_7 = {"diameter": 0.84, "denseness": "sparse", "height_model": "short"}
    cases: list[tuple[str, dict[str, Any]]] = [
        *(("chamise", {"form": form, "diameter": 1.4}) for form in MARKS),
        *(("juniper", {"form": form, **table_7}) for form in MARKS),
        *(
            ("chamise", {"form": "paper", "diameter": d, "derivations": 1})
            for d in (3, 3.5, 4, 4.5)
        ),
    ]
    for rules in ("2014", "2013"):
        fig_13 = {"form": "paper", "diameter": 1, "height": 1.6, "rules": rules}
        cases += [
            ("juniper", {**fig_13, "denseness": name}) for name in ("sparse", "medium", "dense")
        ]
    print(*keys)
    for preset, changes in cases:
        print(preset, changes, *(f"{value:.3f}" for value in mean(preset, *keys, **changes)))


if __name__ == "__main__":
    plot_chamise()
    plot_juniper()
    print_tables()
