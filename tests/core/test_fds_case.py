"""The fire, the weather, the meshes and the ground of an FDS case: read by f90nml, and run in FDS."""

import csv
import math
import os
import re
import shutil
import subprocess
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.interpolate import LinearNDInterpolator
from shrubwright.core import ShrubError, export, load, scene_of
from shrubwright.core.fuel.table import fuel_table
from solver_files import groups, read_bdf
from terrains import grid

needs_fds = pytest.mark.skipif(not shutil.which("fds"), reason="fds is not on the PATH")
AS_ROOT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}


@cache
def shrub():
    return load("juniper", diameter=0.84, height=1.4, dry_mass=0.664, moisture=0.3).grow()


@cache
def hill():
    def sculpt(points):
        x, y, _ = points.T
        return np.column_stack([x, y, 3 + 0.35 * x + 0.2 * np.sin(y * 1.3)])

    recipe = load("chaparral", variants=1, cover=0.3, triangles=1000)
    return replace(recipe, terrain=grid(5, 10, sculpt=sculpt)).grow()


def written(plants, folder, **options):
    lines = export(plants, folder, "fds", **options)
    return folder / "shrub.fds", lines


def by_id(case, group, name):
    return next(own for own in groups(case, group) if own.get("id") == name)


def spheres(case):
    """Where the igniter's spheres are, and the kW of gas that they give off in all."""
    inits = [own for own in groups(case, "init") if own["part_id"] == "igniter"]
    surf = by_id(case, "surf", "igniter")
    count = sum(own["n_particles"] * own["particle_weight_factor"] for own in inits)
    power = count * 4 * math.pi * surf["radius"] ** 2 * surf["hrrpua"]
    return np.array([own["xyz"] for own in inits]), power


def boxes(case, group):
    return np.array([own["xb"] for own in groups(case, group)]).reshape(-1, 3, 2)


def dry_mass(plants):
    table = fuel_table(scene_of(plants))
    return table.plant_mass + table.surface_mass


@pytest.mark.parametrize(
    ("ignite", "power", "measure"),
    [
        ("0.1,0,0.3", 40, lambda at: np.hypot(at[:, 0] - 0.1, at[:, 1]) < 0.16),
        ("-0.2,-1,0.3:-0.2,1,0.3", 80, lambda at: abs(at[:, 0] + 0.2) < 0.01),
        ("ring:0,0.1,0.3,0.8", 40, lambda at: abs(np.hypot(at[:, 0], at[:, 1] - 0.1) - 0.4) < 0.01),
    ],
    ids=["point", "line", "ring"],
)
def test_the_igniter_has_its_place_power_and_time(ignite, power, measure, tmp_path):
    case, _ = written(shrub(), tmp_path, ignite=ignite, igniter=40, igniter_seconds=7)
    places, found = spheres(case)
    assert found == pytest.approx(power)
    assert measure(places).all()
    assert places[:, 2] == pytest.approx(0.3, abs=0.01)
    (domain,) = boxes(case, "mesh")
    assert ((places > domain[:, 0]) & (places < domain[:, 1])).all()
    ramp = np.array(
        [(own["t"], own["f"]) for own in groups(case, "ramp") if own["id"] == "igniter"]
    )
    assert np.diff(ramp[:, 0]) @ (ramp[1:, 1] + ramp[:-1, 1]) / 2 == pytest.approx(7)


def test_the_glow_is_declared_and_can_be_left_out(tmp_path):
    case, lines = written(shrub(), tmp_path, ignite="ring:0,0,0.15,0.8", igniter=30)
    surf = by_id(case, "surf", "igniter")
    assert (surf["tmp_front"], surf["hrrpua"]) == (1500, 60)  # as in NIST's tree_2_m_14_pc.fds
    assert any("also radiates 280 kW" in line for line in lines)
    case, lines = written(shrub(), tmp_path, igniter=30, igniter_model="gas")
    assert "tmp_front" not in by_id(case, "surf", "igniter")
    assert spheres(case)[1] == pytest.approx(30)
    assert not any("radiates" in line for line in lines)


def test_igniter_alone_is_still_a_flux_on_the_ground(tmp_path):
    case, lines = written(shrub(), tmp_path, igniter=500)
    assert by_id(case, "surf", "igniter")["hrrpua"] == 500
    (vent,) = (own for own in groups(case, "vent") if own["surf_id"] == "igniter")
    assert vent["xb"][4:] == [0, 0]
    assert any("500 kW/m2" in line and "ignite=auto" in line for line in lines)
    case, _ = written(shrub(), tmp_path, igniter=0)
    assert "igniter" not in case.read_text()


def test_a_buried_or_overwhelming_igniter_gets_a_line(tmp_path):
    case, lines = written(shrub(), tmp_path, ignite="0,0,-1", igniter=1000)
    assert spheres(case)[0][:, 2].min() > 0
    assert "the ignition was up to 1 m under the ground, and is on it now" in lines
    assert any(line.startswith("the igniter gives 25.6 MJ") for line in lines)


def test_an_ignition_far_from_the_fuel_is_refused(tmp_path):
    with pytest.raises(ShrubError, match=r"over 3 m from the fuel; put it within x -0\.4"):
        written(shrub(), tmp_path, ignite="20,0")


@pytest.mark.parametrize(("towards", "from_north"), [(0, 270), (90, 180), (-135, 45)])
def test_a_plot_is_lit_upwind_and_has_its_air_downwind(towards, from_north, tmp_path):
    plot = load("chaparral", size=6, variants=1, cover=0.4).grow()
    case, _ = written(plot, tmp_path, cell=0.5, wind=6, wind_direction=towards)
    assert groups(case, "wind")[0]["direction"] == from_north
    along = np.array([math.cos(math.radians(towards)), math.sin(math.radians(towards))])
    places, _ = spheres(case)
    assert np.ptp(places[:, :2] @ along) < 0.05
    assert (places[:, :2] @ along).max() < -1
    assert np.hypot(*np.ptp(places[:, :2], axis=0)) > 4.5
    assert boxes(case, "mesh")[0, :2].mean(axis=1) @ along > 1


def test_the_air_and_the_log_law(tmp_path):
    weather = {"wind": 5, "wind_height": 2, "roughness": 0.1, "air_temperature": 35, "humidity": 12}
    case, _ = written(shrub(), tmp_path, offset="0,0,7", **weather)
    assert (groups(case, "misc")[0]["tmpa"], groups(case, "misc")[0]["humidity"]) == (35, 12)
    (wind,) = groups(case, "wind")
    table = [own for own in groups(case, "ramp") if own["id"] == wind["ramp_speed_z"]]
    speeds = np.interp([7, 7.5, 9], *np.transpose([(own["z"], own["f"]) for own in table]))
    assert wind["speed"] * speeds == pytest.approx([0, 5 * math.log(6) / math.log(21), 5], abs=0.01)
    assert by_id(case, "surf", "ground")["z_0"] == 0.1


def test_the_domain_is_taller_than_the_flame_of_a_real_fir(tmp_path):
    """NIST's dry 2 m trees peaked at 0.37 dry kg/s, for which Heskestad's mean flame is 5.2 m."""
    case, _ = written(load("douglas-fir-nist").grow(), tmp_path)
    assert boxes(case, "mesh")[0, 2, 1] > 1.4 * 5.2
    case, _ = written(shrub(), tmp_path, headroom=1)
    assert boxes(case, "mesh")[0, 2, 1] == pytest.approx(2.4, abs=0.11)


@pytest.mark.parametrize("count", [2, 5, 12])
def test_meshes_are_equal_and_fill_the_domain(count, tmp_path):
    case, lines = written(shrub(), tmp_path, meshes=count)
    found, (shape,) = boxes(case, "mesh"), {tuple(own["ijk"]) for own in groups(case, "mesh")}
    assert len(np.unique(found[:, :, 0], axis=0)) == len(found) == count
    whole = found.max(axis=(0, 2)) - found.min(axis=(0, 2))
    assert np.diff(found)[..., 0].prod(axis=1).sum() == pytest.approx(whole.prod())
    assert np.diff(found)[..., 0] / shape == pytest.approx(0.1)
    assert all(30**10 % edge == 0 for edge in shape)  # the factors that its Poisson solver likes
    assert f"mpiexec -n {count} fds shrub.fds" in lines[0]
    assert any(
        re.match(f"{count * math.prod(shape):,} cells in {count} meshes.* GB", line)
        for line in lines
    )


def test_too_many_meshes_are_refused(tmp_path):
    with pytest.raises(ShrubError, match="do not divide into 997 meshes"):
        written(shrub(), tmp_path, meshes=997)


def test_steps_follow_the_terrain_without_pits_and_carry_the_grass(tmp_path):
    case, _ = written(hill(), tmp_path, cell=0.25)
    solids = boxes(case, "obst")
    _, cell, centres, _ = read_bdf(tmp_path / "surface_grass.bdf")
    over = (centres[:, None, :2] > solids[:, :2, 0]) & (centres[:, None, :2] < solids[:, :2, 1])
    floor = boxes(case, "mesh")[0, 2, 0]
    tops = np.where(over.all(axis=2), solids[:, 2, 1], floor).max(axis=1)
    assert np.nanmax(abs(tops - hill().ground.height_at(centres[:, :2]))) <= cell[2] / 2 + 1e-6
    assert (centres[:, 2] - tops).min() == pytest.approx(cell[2] / 2)
    assert (centres[:, 2] - tops).max() < 0.7


def test_a_smooth_ground_is_the_terrain_and_its_air_holds_all_the_fuel(tmp_path):
    """The share of each voxel that is over the ground is sampled, with scipy's interpolation."""
    case, _ = written(hill(), tmp_path, cell=0.25, slopes="smooth")
    assert not groups(case, "obst")
    (geom,) = groups(case, "geom")
    (nx, ny), (x0, x1, y0, y1) = geom["ijk"], geom["xb"]
    x, y = (own.ravel() for own in np.meshgrid(np.linspace(x0, x1, nx), np.linspace(y0, y1, ny)))
    nodes = np.column_stack([x, y, geom["zvals"]])
    assert np.nanmax(abs(nodes[:, 2] - hill().ground.height_at(nodes[:, :2]))) < 0.03
    held = 0
    for _, cell, centres, density in map(read_bdf, tmp_path.glob("*.bdf")):
        held += cell.prod() * density @ air_shares(nodes, centres, cell)
    assert held == pytest.approx(dry_mass(hill()), rel=2e-3)


def air_shares(nodes, centres, cell):
    heights = LinearNDInterpolator(nodes[:, :2], nodes[:, 2])
    steps = (np.indices((4, 4)).reshape(2, -1).T + 0.5) / 4 - 0.5
    under = heights(centres[:, None, :2] + steps * cell[:2])
    return ((centres[:, 2:] - under) / cell[2] + 0.5).clip(0, 1).mean(axis=1)


def ran(case, *devices, processes=1):
    """The columns of FDS's devices and of its heat release. It exits with 0 after an error."""
    case.write_text(case.read_text().replace("&TAIL", "\n".join([*devices, "&TAIL"])))
    launcher = ["mpiexec", "--oversubscribe", "-n", str(processes)] * (processes > 1)
    result = subprocess.run(
        [*launcher, "fds", case.name], cwd=case.parent, env=os.environ | AS_ROOT, capture_output=True, text=True
    )  # fmt: skip
    if "without compiling and linking" in result.stderr:
        pytest.skip("this FDS has no HYPRE")
    assert "completed successfully" in result.stderr, result.stderr
    columns = {}
    for table in ("hrr", "devc"):
        _, names, *rows = csv.reader(case.with_name(f"shrub_{table}.csv").read_text().splitlines())
        columns |= zip(map(str.strip, names), np.array(rows, dtype=float).T, strict=True)
    return columns


def fuel_in(columns):
    return sum(own for name, own in columns.items() if name.startswith("dry_"))


@needs_fds
@pytest.mark.slow
def test_in_fds_the_igniter_gives_its_power_across_meshes(tmp_path):
    ring = {"ignite": "ring:0,0,2,0.8", "igniter": 50, "igniter_model": "gas"}
    case, _ = written(shrub(), tmp_path, cell=0.2, meshes=2, duration=2, **ring)
    columns = ran(case, processes=2)
    assert columns["HRR"][len(columns["HRR"]) // 2 :].mean() == pytest.approx(50, rel=0.05)
    assert fuel_in(columns)[0] == pytest.approx(dry_mass(shrub()), rel=1e-5)


@needs_fds
@pytest.mark.slow
def test_in_fds_the_wind_has_its_direction_and_profile(tmp_path):
    wind = {"wind": 3, "wind_height": 2, "wind_direction": 90, "air_temperature": 33}
    case, _ = written(shrub(), tmp_path, cell=0.25, igniter=0, duration=1.5, **wind)
    x, y, _ = boxes(case, "mesh")[0, :, 0] + 0.125
    probes = [("V-VELOCITY", 0.625), ("V-VELOCITY", 2.125), ("TEMPERATURE", 2.125)]
    lines = [
        f"&DEVC ID='p{n}', XYZ={x},{y},{z}, QUANTITY='{what}' /"
        for n, (what, z) in enumerate(probes)
    ]
    columns = ran(case, *lines)
    law = [3 * math.log1p(z / 0.03) / math.log1p(2 / 0.03) for z in (0.625, 2.125)]
    assert [columns[f"p{n}"][-1] for n in range(3)] == pytest.approx([*law, 33], rel=0.1)


@needs_fds
@pytest.mark.slow
def test_fds_finds_our_mass_on_a_smooth_terrain(tmp_path):
    case, _ = written(hill(), tmp_path, cell=0.5, slopes="smooth", duration=0.1, headroom=1)
    assert fuel_in(ran(case))[0] == pytest.approx(dry_mass(hill()), rel=1e-4)


@needs_fds
@pytest.mark.slow
def test_in_fds_the_usual_igniter_lights_a_shrub(tmp_path):
    case, _ = written(shrub(), tmp_path, cell=0.2, wind=1, duration=20)
    columns = ran(case)
    foliage = columns["dry_juniper_foliage"]
    assert foliage[-1] < 0.5 * foliage[0]
    assert columns["heat_at_lid"].max() < 0.01 * columns["HRR"].max()
