"""Mesh and solve small cases in OpenFOAM of openfoam.com, and print what docs/openfoam.md reports.

Usage: openfoam_check.py FOLDER [CASE ...]
"""

import re
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from shrubwright.core import StandRecipe, Terrain, export, load
from shrubwright.core.base.arrays import Floats
from shrubwright.core.geometry.meshes import sheet
from shrubwright.core.scene.scene import Scene, scene_of

sys.path.append(str(Path(__file__).parents[1] / "tests/support"))
from foam_cases import entries, field, numbers, run, zone_cells  # pyright: ignore[reportMissingImports]

WIND = {"wind": 4.0, "wind_height": 2.0, "roughness": 0.03}
SHRUB = load("chamise", diameter=0.8, height=0.8)


def stand_on(height: Callable[[Floats, Floats], Floats]) -> StandRecipe:
    """A few shrubs and their grass, on 4 by 4 m of ground whose height is a function of x and y."""
    x, y = np.meshgrid(np.linspace(0, 4, 33), np.linspace(0, 4, 33))
    vertices = np.stack([x, y, height(x, y)], axis=2).reshape(-1, 3)
    stand = load("chaparral", variants=1, cover=0.08, diameter=0.8)
    assert isinstance(stand, StandRecipe)
    return replace(stand, terrain=Terrain.from_mesh(vertices, sheet(33, 33)))


def bumps(x: Floats, y: Floats) -> Floats:
    return 100 + 0.15 * y + 0.25 * np.sin(2 * x) * np.cos(1.5 * y)


CASES = {
    "empty": (SHRUB, {"cell": 0.2}),
    "wake": (SHRUB, {"cell": 0.2, "wind_direction": 120}),
    "uniform": (SHRUB, {"cell": 0.2, "wind_profile": "uniform"}),
    "slope": (stand_on(lambda x, _: 0.4 * x), {"cell": 0.35}),
    "bumps": (stand_on(bumps), {"cell": 0.35, "wind_direction": -35}),
}


def log_law(heights: Floats) -> Floats:
    z0 = WIND["roughness"]
    return WIND["wind"] * np.log1p(heights / z0) / np.log1p(WIND["wind_height"] / z0)


def check_fuel(case: Path, lines: list[str]) -> None:
    """Print the leaf area and the drag on the finished mesh, over those that were exported."""
    run(case, "postProcess", "-func", "writeCellVolumes", "-time", "0")
    volumes = field(case / "0/V")
    area = float(re.findall(r"area density: (\S+)", "\n".join(lines))[0])
    drag = 0.0
    for name, source in entries(case / "constant/fvOptions").items():
        if name != "FoamFile":
            forchheimer = numbers(source["explicitPorositySourceCoeffs"]["f"])[0]
            drag += forchheimer / 2 * volumes[zone_cells(case, name)].sum()
    assert "stems" in (case / "constant/polyMesh/boundary").read_text()
    mapped = field(case / "0/LAD") @ volumes
    print(f"  {len(volumes)} cells; leaf area {mapped / area:.4f}, drag {drag / 0.7 / area:.3f}")


def check_flow(case: Path, scene: Scene, towards: float) -> None:
    """Print the wind at the inlet, at the outlet, and behind the first plant."""
    run(case, "postProcess", "-func", "writeCellCentres", "-time", "0")
    last = max(case.glob("[1-9]*"), key=lambda path: int(path.name))
    along = np.array([np.cos(np.radians(towards)), np.sin(np.radians(towards)), 0])
    faces, ground = field(case / "0/C", "inlet"), field(case / "0/C", "ground")
    if "nonuniform" in entries(last / "U")["boundaryField"]["inlet"]["value"]:
        speeds, found = field(last / "U", "inlet") @ along, []
        across = faces @ np.cross([0, 0, 1], along)
        order = np.argsort(across)
        for column in np.split(order, np.flatnonzero(np.diff(across[order]) > 0.05) + 1):
            z, speed = np.sort(faces[column, 2]), np.sort(speeds[column])
            heights = z - z[0] + (z[1] - z[0]) / 2
            found.append(np.interp(np.log(WIND["wind_height"]), np.log(heights), speed))
        print(f"  at the inlet, 2 m up: {min(found):.3f} to {max(found):.3f} m/s")
    centres, velocity = field(case / "0/C"), field(last / "U")
    mean = velocity.mean(axis=0)
    print(f"  blows towards {np.degrees(np.arctan2(mean[1], mean[0])):.1f} degrees")
    for name, distance in (("2 m before", -2), ("1 m behind", 1), ("11 m behind", 11)):
        place = scene.position[0] + distance * along
        foot = ground[np.linalg.norm((ground - place)[:, :2], axis=1).argmin()]
        column = np.linalg.norm((centres - foot)[:, :2], axis=1) < 0.05
        heights = centres[column, 2] - foot[2]
        ratios = velocity[column] @ along / log_law(heights)
        pairs = sorted(zip(heights, ratios, strict=True))
        print(f"  {name}, over the log law:", *(f"{z:.1f}m {own:.2f}" for z, own in pairs))


def main(folder: str, *names: str) -> None:
    for name in names or CASES:
        recipe, options = CASES[name]
        case, scene = Path(folder, name), scene_of(recipe.grow())
        case.mkdir(parents=True)
        # Thin stems would take most of the cells, so only the thickest are walls.
        cut = 1.8 * min(plant.wood.radius.max() for plant in scene.plants())
        lines = export(scene, case, "openfoam", min_diameter=cut, **WIND, **options)
        print(name, *lines, sep="\n  ")
        if name == "empty":
            snappy = case / "Allrun"
            snappy.write_text(snappy.read_text().replace("snappyHexMesh -overwrite\n", ""))
            (case / "constant/fvOptions").unlink()
        (case / "log.mesh").write_text(log := run(case, "./Allrun"))
        print(" ", *re.findall(r"Mesh OK|Failed.*|non-orthogonality Max: \S+", log))
        if name != "empty":
            check_fuel(case, lines)
        (case / "log.flow").write_text(log := run(case, "simpleFoam"))
        print(" ", *re.findall(r"converged in \d+ iterations", log) or ["did not converge"])
        check_flow(case, scene, options.get("wind_direction", 0))


if __name__ == "__main__":
    main(*sys.argv[1:])
