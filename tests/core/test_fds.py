"""The FDS export, against scipy's Fortran reader, f90nml, and FDS itself where it is on the PATH."""

import csv
import os
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from shrubwright.core import Terrain, Voxels, export, load, report
from shrubwright.core.formats.fds.fuel import write_bdf
from solver_files import groups, read_bdf

needs_fds = pytest.mark.skipif(not shutil.which("fds"), reason="fds is not on the PATH")


def with_grass(figures, key):
    layers = figures.get("surface_fuel", {}).values()
    return figures[key]["total"] + sum(layer[key] for layer in layers)


def on_a_slope():
    corners = np.array([[0, 0, 0], [6, 0, 2.5], [6, 4, 3], [0, 4, 0.5]], dtype=float)
    terrain = Terrain.from_mesh(corners, np.array([[0, 1, 2], [0, 2, 3]]))
    return replace(load("chaparral", variants=1, cover=0.3), terrain=terrain)


def test_three_voxels_make_244_bytes(tmp_path):
    index, mass = np.array([[2, 2, 2], [3, 2, 2], [7, 5, 4]]), np.array([0.001, 0.002, 0.003])
    write_bdf(
        Voxels(np.zeros(3), np.full(3, 0.1), (), index, index[:, 0] * 0, mass, mass, mass),
        tmp_path / "a",
    )
    box, _, centres, density = read_bdf(tmp_path / "a")
    assert box == pytest.approx(np.array([[0.2, 0.8], [0.2, 0.6], [0.2, 0.5]]))
    assert (centres[2], density) == (pytest.approx([0.75, 0.55, 0.45]), pytest.approx([1, 2, 3]))


@pytest.mark.parametrize(
    ("recipe", "options"),
    [
        (load("chamise-old", moisture=1.8), {"offset": "3,-2,0", "wind": 2}),
        (load("juniper"), {"cell": 0.07, "cell_z": 0.11, "origin": (0.013, 0.5, 0), "igniter": 0}),
        (on_a_slope(), {"cell": 0.25}),
        (on_a_slope().with_values(surface_fuel="pinyon-juniper"), {"cell": 0.25}),
    ],
    ids=["wet", "uneven cells", "terrain", "fuelbed"],
)
def test_the_case_avoids_every_silent_trap(recipe, options, tmp_path):
    export(recipe.grow(), tmp_path, "fds", **options)
    case, figures = tmp_path / "shrub.fds", report(recipe)
    text = case.read_text()
    assert "\t" not in text
    assert max(map(len, text.splitlines())) < 300
    assert "MOISTURE_CONTENT" not in text
    assert groups(case, "spec")[0]["id"] == "WATER VAPOR"
    assert groups(case, "time")[0]["t_end"] > 0
    (mesh,) = groups(case, "mesh")
    domain = np.reshape(mesh["xb"], (3, 2))
    parts, surfs, matls = (
        {g["id"]: g for g in groups(case, name)} for name in ("part", "surf", "matl")
    )
    dry = wet = area = particles = 0
    for init in (own for own in groups(case, "init") if own["part_id"] != "igniter"):
        assert set(init) == {
            "part_id",
            "bulk_density_file",
            "cell_centered",
        }  # no XYZ, MULT_ID or DEVC_ID
        box, cell, centres, density = read_bdf(tmp_path / init["bulk_density_file"])
        assert np.isfinite(density).all() and density.min() > 0
        assert len(np.unique(centres, axis=0)) == len(centres)
        assert box == pytest.approx(
            np.stack([centres.min(0) - cell / 2, centres.max(0) + cell / 2], axis=1)
        )
        assert (box[:, 0] >= domain[:, 0] - 1e-9).all() and (box[:, 1] <= domain[:, 1] + 1e-9).all()
        assert cell == pytest.approx(np.diff(domain)[:, 0] / mesh["ijk"])
        assert (centres - domain[:, 0]) / cell % 1 == pytest.approx(0.5)
        for solid in (np.reshape(obst["xb"], (3, 2)) for obst in groups(case, "obst")):
            assert not ((centres > solid[:, 0]) & (centres < solid[:, 1])).all(axis=1).any()
        surf = surfs[parts[init["part_id"]]["surf_id"]]
        material, mass = matls[surf["matl_id"]], density.sum() * cell.prod()
        assert surf["length"] > 0
        assert len(surf["id"]) <= 56
        assert material["density"] * surf["moisture_fraction"] < 1000
        dry, wet = dry + mass, wet + mass * (1 + surf["moisture_fraction"])
        area += mass / material["density"] * surf["surface_volume_ratio"]
        particles += len(density)
    expected = [
        with_grass(figures, key) for key in ("dry_mass_kg", "wet_mass_kg", "surface_area_m2")
    ]
    assert [dry, wet, area] == pytest.approx(expected, rel=1e-9)
    assert groups(case, "dump")[0]["maximum_particles"] >= particles
    assert len([device for device in groups(case, "devc") if "matl_id" in device]) == len(
        parts.keys() - {"igniter"}
    )
    assert bool(groups(case, "obst")) == (recipe.model == "stand")


def test_a_typed_name_breaks_nothing(tmp_path):
    export(load("chamise").grow(), tmp_path, "fds", name="../Añil's /\n&TAIL " + "x" * 99)
    (case,) = tmp_path.glob("*.fds")
    assert groups(case, "head")[0]["chid"] == case.stem == "Anil_s_TAIL_" + "x" * 28


def first_masses(folder, name, chid):
    """Dry and whole mass at the start. FDS exits with 0 after an error, so its words are read."""
    environment = os.environ | {
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    }
    result = subprocess.run(
        ["fds", name], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert "ERROR" not in result.stderr
    assert "completed successfully" in result.stderr
    _, names, first, *_ = csv.reader((folder / f"{chid}_devc.csv").read_text().splitlines())
    return [
        sum(float(v) for n, v in zip(names, first, strict=True) if n.startswith(k))
        for k in ("dry", "all")
    ]


@needs_fds
@pytest.mark.slow
@pytest.mark.parametrize(
    "recipe",
    [
        load("chamise-young", moisture=0.3, dead_fraction=0.2),
        load("chamise-young", moisture=1.6),
        on_a_slope(),
        load("chamise-young", surface_fuel="pinyon-juniper"),
    ],
    ids=["dry", "wet", "terrain", "fuelbed"],
)
def test_fds_finds_our_mass(recipe, tmp_path):
    export(recipe.grow(), tmp_path, "fds", duration=0.02, cell=0.25, wind=2)
    expected = [with_grass(report(recipe), key) for key in ("dry_mass_kg", "wet_mass_kg")]
    assert first_masses(tmp_path, "shrub.fds", "shrub") == pytest.approx(expected, rel=1e-5)


@needs_fds
@pytest.mark.slow
def test_in_fds_the_wind_blows_along_x_and_cold_fuel_keeps_its_mass(tmp_path):
    plant = load("chamise", diameter=0.5, moisture=0).grow()
    export(plant, tmp_path, "fds", wind=2, igniter=0, duration=2)
    case = tmp_path / "shrub.fds"
    x, _, y, _, _, z = groups(case, "mesh")[0]["xb"]
    probe = f"&DEVC ID='u', XYZ={x + 0.15},{y + 0.15},{z - 0.15}, QUANTITY='U-VELOCITY' /\n"
    case.write_text(case.read_text().replace("&TAIL", probe + "&TAIL"))
    dry, _ = first_masses(tmp_path, "shrub.fds", "shrub")
    _, names, *_, last = csv.reader((tmp_path / "shrub_devc.csv").read_text().splitlines())
    final = dict(zip(names, map(float, last), strict=True))
    assert final["u"] == pytest.approx(2, rel=0.2)
    assert sum(kg for name, kg in final.items() if name.startswith("dry")) == pytest.approx(
        dry, rel=1e-4
    )
