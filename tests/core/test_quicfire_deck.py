"""The QUIC-Fire deck, as quicfire-tools reads it. The solver itself is not public."""

import json
from dataclasses import replace

import numpy as np
import pytest
from quicfire_tools import SimulationInputs
from quicfire_tools.inputs import Gridlist
from quicfire_tools.utils import compute_parabolic_stretched_grid, read_dat_file
from shrubwright.core import ShrubError, export, load
from shrubwright.core.geometry.terrain import Terrain

EAST, NORTH = 412_000, 4_456_000


def height(x, y):
    return 1500 + 0.4 * x - 0.1 * y


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    """Two shrubs in a plot of 40 m, with nothing on the ground."""
    path = tmp_path_factory.mktemp("survey") / "two.csv"
    path.write_text("x,y,species,crown diameter\n12,12,ADFA,0.8\n18,15,ADFA,0.7\n")
    return load(path, size=40, surface_fuel="none", variants=1).grow()


@pytest.fixture(scope="module")
def hillside():
    """A grassy slope of 24 by 14 m, in map coordinates."""
    flat = Terrain.rectangle(np.zeros(2), np.array([24.0, 14.0]))
    vertices = np.column_stack([flat.vertices[:, :2], height(*flat.vertices[:, :2].T)])
    terrain = replace(Terrain.from_mesh(vertices, flat.triangles), origin=(EAST, NORTH))
    return replace(load("chaparral", cover=0.02, variants=1), terrain=terrain).grow()


def deck(scene, folder, version="v6", **options):
    lines = export(scene, folder, "quicfire", **{"cell": 1, **options})
    return SimulationInputs.from_directory(folder, version), "\n".join(lines)


def on_plot(scene, folder, **options):
    return deck(scene, folder, origin="0,0,0", cells="24,14,6", **options)


def test_the_grid_is_the_plots_own(survey, tmp_path):
    inputs, _ = deck(survey, tmp_path, cell="auto")
    wind, fire, fuel = inputs.qu_simparams, inputs.quic_fire, Gridlist.from_file(tmp_path)
    assert (wind.nx * wind.dx, wind.ny * wind.dy) == (40, 40)
    assert (fuel.n, fuel.m, fuel.l, fuel.dx, fuel.dz) == (80, 80, fire.nz, 0.5, fire.dz)
    assert inputs.qu_topoinputs.topography.topo_flag == 0
    assert (wind.utm_x, inputs.rasterorigin.utm_x) == (0, 0)
    lit = fire.ignition
    density = read_dat_file(tmp_path / "treesrhof.dat", 80, 80, fire.nz)
    assert density[0, int(lit.y_min / 0.5), int(lit.x_min / 0.5)] > 0


def test_a_slope_is_topography_with_the_fuel_above_it(hillside, tmp_path):
    inputs, _ = on_plot(hillside, tmp_path, cell_z=0.5, utm_zone="11S", duration=90.5)
    heights = read_dat_file(tmp_path / "topo.dat", 24, 14, None)
    base = json.loads((tmp_path / "grid.json").read_text())["lowest_ground_z_m"]
    y, x = np.indices((14, 24)) + 0.5
    assert heights.astype(float) + base == pytest.approx(height(x, y), abs=1e-3)
    assert inputs.qu_topoinputs.topography.topo_flag == 5
    assert (tmp_path / inputs.qu_topoinputs.filename).is_file()
    assert read_dat_file(tmp_path / "treesrhof.dat", 24, 14, 6)[0].min() > 0  # the grass
    wind, fire = inputs.qu_simparams, inputs.quic_fire
    assert (wind.nx, wind.ny, fire.nz, fire.dz, fire.sim_time) == (24, 14, 6, 0.5, 91)
    assert (fire.fuel_density_flag, fire.fuel_moisture_flag, fire.size_scale_flag) == (4, 4, 4)
    assert (wind.utm_x, wind.utm_y, wind.utm_zone_number, wind.utm_zone_letter) == (
        EAST,
        NORTH,
        11,
        19,
    )
    assert (inputs.rasterorigin.utm_x, inputs.rasterorigin.utm_y) == (EAST, NORTH)
    assert wind.quic_domain_height > 3 * heights.max() + 300
    theirs = compute_parabolic_stretched_grid(0.5, 6, wind.nz, wind.quic_domain_height)
    assert wind._dz_array == pytest.approx(theirs, abs=0.01)

    inputs.write_inputs(tmp_path / "again")
    assert {own.name for own in (tmp_path / "again").iterdir()} <= {
        own.name for own in tmp_path.iterdir()
    }
    for name in ("QUIC_fire.inp", "QU_simparams.inp", "QU_TopoInputs.inp", "QU_metparams.inp"):
        ours, again = (
            (own / name).read_text().splitlines() for own in (tmp_path, tmp_path / "again")
        )
        assert len(ours) == len(again), name


def test_a_terrain_that_is_left_out_is_named(hillside, tmp_path):
    on_plot(hillside, tmp_path)
    followed = (tmp_path / "treesrhof.dat").read_bytes()
    inputs, text = on_plot(hillside, tmp_path, ground="flat")
    assert "relief of 10.5 m is left out" in text
    assert inputs.qu_topoinputs.topography.topo_flag == 0
    assert not (tmp_path / "topo.dat").exists()
    assert (tmp_path / "treesrhof.dat").read_bytes() == followed


def test_the_sensor_has_the_wind_and_a_line_lies_upwind_across_it(hillside, tmp_path):
    wind = {"wind": 5, "wind_direction": 90, "wind_height": 10, "roughness": 0.2}
    inputs, _ = on_plot(hillside, tmp_path, version="v5", quicfire_version=5, ignite="line", **wind)
    (sensor,) = inputs.wind_sensors
    assert (sensor.wind_speeds, sensor.sensor_heights, sensor.wind_directions) == ([5], [10], [180])
    assert sensor.wind_times == inputs.qu_simparams.wind_times == [inputs.quic_fire.time_now]
    assert "\n0.2 ! roughness" in (tmp_path / "sensor1.inp").read_text()
    lit = inputs.quic_fire.ignition
    assert (lit.x_min, lit.y_min, lit.x_length, lit.y_length) == (0, 1, 24, 1)


def test_a_point_a_ring_and_a_slanting_line(hillside, tmp_path):
    def lit(text):
        return on_plot(hillside, tmp_path, ignite=text)[0].quic_fire.ignition

    point = lit(f"{EAST + 20.5},{NORTH + 3.2}")
    assert (point.x_min, point.y_min, point.x_length, point.y_length) == (20, 3, 1, 1)
    ring = lit("ring:15,7,8")
    assert (ring.x_min, ring.y_min, ring.x_length, ring.ring_width) == (10.5, 2.5, 9, 1)
    assert lit("2.5,1.5:20.5,10.5").ignition_flag == 7
    head, _, rows = (tmp_path / "ignite.dat").read_text().partition("/\n")
    x, y, _ = np.loadtxt(rows.splitlines()).T
    assert f"naerial={len(x)}\n" in head
    assert (x.min(), x.max(), y.min(), y.max()) == (3, 21, 2, 11)
    assert np.abs((y - 2) - (x - 3) / 2).max() < 0.76
    with pytest.raises(ShrubError, match="off the grid; put it within x 0 to 24"):
        lit("30,3")


def test_what_quicfire_has_no_use_for_is_named(survey, tmp_path):
    idle = {"igniter": 9, "igniter_seconds": 3, "humidity": 9, "air_temperature": 9}
    idle |= {"wind_profile": "uniform", "utm_zone": "11S"}
    _, text = deck(survey, tmp_path, wind=2, **idle)
    assert {line.split()[0] for line in text.splitlines() if "no effect" in line} == idle.keys()


def test_an_offset_to_a_map_moves_only_the_corner(survey, tmp_path):
    near, _ = deck(survey, tmp_path / "near")
    far, _ = deck(survey, tmp_path / "far", offset=f"{EAST},{NORTH},1500")
    assert (far.rasterorigin.utm_x, far.rasterorigin.utm_y) == pytest.approx(
        survey.plots[0].bounds[0][:2] + np.array([EAST, NORTH]), abs=1e-4
    )
    shape = 40, 40, near.quic_fire.nz
    found, expected = (
        read_dat_file(tmp_path / own / "treesrhof.dat", *shape) for own in ("far", "near")
    )
    assert found == pytest.approx(expected, abs=1e-5)
