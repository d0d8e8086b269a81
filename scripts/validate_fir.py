"""Burn our Douglas-fir in FDS beside NIST's real ones: validate_fir.py BURNS WORK [--cones FOLDER].

BURNS holds firs.csv and firs-curves.csv, which docs/validation.md describes. The cases are written
to WORK and run there, unless they have already run; each takes half an hour or more on one core.
FOLDER holds the output of NIST's own cases, tree_2_m_14_pc_cat_devc.csv and its moist twin.
This prints that page's table and draws its plot. Every input is NIST's, and none is adjusted.
"""

import argparse
import csv
import math
import subprocess
from pathlib import Path
from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from shrubwright.core import export, load
from shrubwright.core.base.arrays import Floats

ROOT = Path(__file__).resolve().parent.parent
FOLIAGE_SHARE = 0.64  # of the dry crown, as Mell et al. (2009) estimate it


class Group(NamedTuple):
    """How the trees of one moisture are run."""

    seconds: int  # by which the fire has sunk under a tenth of its peak
    headroom: float | None  # m; the export's own suits a dry tree, and is dear for a moist one
    nist_case: str


GROUPS = {"2m-dry": Group(24, None, "tree_2_m_14_pc"), "2m-wet": Group(38, 3.8, "tree_2_m_49_pc")}


class Curve(NamedTuple):
    """The mass that a tree has lost, water included, at each whole second."""

    lost: Floats  # kg

    @classmethod
    def of(cls, time: Floats, mass: Floats) -> "Curve":
        seconds = np.arange(math.floor(time[-1] + 1e-6) + 1)
        return cls(mass[0] - np.interp(seconds, time, mass))

    @property
    def rate(self) -> Floats:
        """In kg/s, by central differences."""
        return np.gradient(self.lost)

    @property
    def figures(self) -> Floats:
        """The mass lost, the peak rate, its time, and the time from 10% to 90% of the loss."""
        rising = np.maximum.accumulate(self.lost)
        first, last = np.interp(
            [0.1 * rising[-1], 0.9 * rising[-1]], rising, np.arange(len(rising))
        )
        return np.array([self.lost[-1], self.rate.max(), float(self.rate.argmax()), last - first])


def rows_of(path: Path, group: str) -> list[dict[str, str]]:
    with path.open(encoding="utf-8") as file:
        return [row for row in csv.DictReader(file) if row["group"] == group]


def measured(folder: Path, group: str) -> list[Curve]:
    trees: dict[str, list[tuple[float, float]]] = {}
    for row in rows_of(folder / "firs-curves.csv", group):
        trees.setdefault(row["test"], []).append((float(row["time_s"]), float(row["wet_mass_kg"])))
    return [Curve.of(*np.array(points).T) for points in trees.values()]


def devices(path: Path) -> dict[str, Floats]:
    """The columns of one of FDS's tables."""
    _, names, *rows = csv.reader(path.read_text().splitlines())
    return dict(zip(map(str.strip, names), np.array(rows, dtype=float).T, strict=True))


def ours(tree: dict[str, float], folder: Path, group: Group, meshes: int) -> Curve:
    """Our tree with the size, moisture and foliage of NIST's, burned over their ring."""
    table = folder / "shrub_devc.csv"
    if not (table.exists() and devices(table)["Time"][-1] >= group.seconds):
        cone = math.pi / 12 * tree["crown_width_m"] ** 2 * tree["crown_height_m"]
        fir = load(
            "douglas-fir-nist",
            diameter=tree["crown_width_m"],
            height=tree["crown_base_m"] + tree["crown_height_m"],
            dry_mass=round(FOLIAGE_SHARE * tree["crown_dry_kg_m3"] * cone, 2),
            moisture=tree["moisture"],
        )
        ring = f"ring:0,0,{tree['crown_base_m']},{tree['burner_diameter_m']}"
        burner = {"ignite": ring, "igniter": tree["burner_kw"], "igniter_seconds": tree["burner_s"]}
        size = {"duration": group.seconds, "headroom": group.headroom, "meshes": meshes}
        print(*export(fir.grow(), folder, "fds", **size, **burner), sep="\n")
        launcher = ["mpiexec", "-n", str(meshes)] if meshes > 1 else []
        subprocess.run([*launcher, "fds", "shrub.fds"], cwd=folder, check=True)
    columns = devices(table)
    mass = np.sum([own for name, own in columns.items() if name.startswith("all_")], axis=0)
    print(f"most heat at the lid: {columns['heat_at_lid'].max():.3g} kW")
    return Curve.of(columns["Time"], mass)


def nist_cone(path: Path) -> Curve:
    """Their devices read zero in the first row, so the mass at one second stands for it."""
    columns = devices(path)
    mass = np.sum([own for name, own in columns.items() if name.endswith(("foliage", "wood"))], 0)
    return Curve.of(columns["Time"], np.append(mass[1], mass[1:]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("burns", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--cones", type=Path)
    parser.add_argument("--meshes", type=int, default=1)
    parser.add_argument("--only", choices=GROUPS, help="run one group, and draw nothing")
    arguments = parser.parse_args()
    panels = plt.subplots(2, 2, figsize=(11, 7), layout="constrained", sharey="row")[1]
    for (group, run), (loss, rate) in zip(GROUPS.items(), panels.T, strict=True):
        if arguments.only not in (None, group):
            continue
        row = rows_of(arguments.burns / "firs.csv", group)[0]
        tree = {name: float(cell) for name, cell in row.items() if name not in ("test", "group")}
        real = measured(arguments.burns, group)
        models = {"our tree in FDS": ours(tree, arguments.work / group, run, arguments.meshes)}
        if arguments.cones:
            models["NIST's cone in FDS"] = nist_cone(
                arguments.cones / f"{run.nist_case}_cat_devc.csv"
            )
        mean = np.mean([curve.figures for curve in real], axis=0)
        print(group, "measured: kg lost, peak kg/s, its time, s from 10% to 90%", mean.round(2))
        for number, curve in enumerate(real):
            style = {"color": "0.65", "lw": 1, "label": None if number else "measured trees"}
            loss.plot(curve.lost, **style)
            rate.plot(curve.rate, **style)
        for (label, curve), colour in zip(models.items(), ("tab:red", "tab:blue"), strict=False):
            print(
                f"  {label}:",
                curve.figures.round(2),
                "over measured",
                (curve.figures / mean).round(2),
            )
            loss.plot(curve.lost, color=colour, lw=2, label=label)
            rate.plot(curve.rate, color=colour, lw=2)
        loss.set(
            title=f"2 m Douglas-fir at {tree['moisture']:.0%} moisture", ylabel="mass lost, kg"
        )
        rate.set(xlabel="seconds", ylabel="rate of loss, kg/s")
        loss.legend(frameon=False)
    if not arguments.only:
        plt.savefig(ROOT / "docs/images/validation-fir.png", dpi=80)


if __name__ == "__main__":
    main()
