"""The physics in the solvers' files and in the fires, against published values and closed forms.

scripts/mutations.py lists the faults that these tests are there to catch.
"""

import re
from dataclasses import replace

import numpy as np
import pytest
import trimesh
from scipy.constants import R, mile
from scipy.optimize import brentq
from shrubwright.core import Recipe, Terrain, burn, export, load, report
from shrubwright.core.fire import contact
from shrubwright.core.fire.rothermel import Bed, behaviour, heat_of_ignition, residence_time
from solver_files import foam_field, groups

SHRUB = load("chamise", diameter=0.5, height=0.5)
FOOT = 0.3048


@pytest.fixture(scope="module")
def fds_case(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fds")
    export(SHRUB.grow(), folder, "fds", wind=2.5, igniter=400)

    def named(group):
        return {own.get("id") or own.get("db"): own for own in groups(folder / "shrub.fds", group)}

    return {group: named(group) for group in ("surf", "vent", "matl", "part", "wind", "reac")}


@pytest.fixture(scope="module")
def foam_case(tmp_path_factory):
    folder = tmp_path_factory.mktemp("foam")
    export(SHRUB.grow(), folder, "openfoam", wind=2.5, cell=0.1, min_diameter=0.012)
    return folder


def foam_numbers(path, name):
    found = re.search(rf"\b{name}\s+(?:uniform )?\(?([-+\d.e ]+)\)?;", path.read_text())
    return [float(part) for part in found[1].split()]


def test_the_wind_of_an_fds_case_blows_in_at_the_low_x_side(fds_case):
    wind, vents = fds_case["wind"][None], fds_case["vent"]
    # FDS takes the compass bearing that the wind comes from, with north along +Y.
    bearing = np.radians(wind["direction"])
    assert -wind["speed"] * np.array([np.sin(bearing), np.cos(bearing)]) == pytest.approx([2.5, 0])
    assert {vents[side]["surf_id"] for side in ("XMIN", "XMAX", "YMIN", "YMAX", "ZMAX")} == {"OPEN"}


def test_the_igniter_of_an_fds_case_has_the_power_that_was_asked_for(fds_case):
    assert fds_case["surf"][fds_case["vent"][None]["surf_id"]]["hrrpua"] == 400  # kW/m2


def peak_temperature(material):
    """Deg C at which a sample that is heated by 5 K a minute reacts fastest (Kissinger's equation)."""
    rate, energy = material["a"], material["e"]  # 1/s, and kJ/kmol, which is J/mol

    def gap(kelvin):
        return np.log(rate) - energy / (R * kelvin) - np.log(energy * 5 / 60 / (R * kelvin**2))

    return brentq(gap, 1, 3000) - 273.15


def test_fuel_in_fds_pyrolyses_and_chars_where_plant_matter_does(fds_case):
    leaf, char = fds_case["matl"]["chamise_foliage"], fds_case["matl"]["vegetation_char"]
    assert 250 < peak_temperature(leaf) < 350
    assert 330 < peak_temperature(char) < 550
    # FDS counts the heat that a reaction takes as positive. Pyrolysis takes some, and char gives much.
    assert 0 < leaf["heat_of_reaction"] < 1500
    assert -33_000 < char["heat_of_reaction"] < -20_000
    assert leaf["nu_spec"] + leaf["nu_matl"] == pytest.approx(1)
    assert sum(char["nu_spec"]) + char["nu_matl"] == pytest.approx(1)
    assert 0.15 < leaf["nu_matl"] < 0.35
    of_gas = leaf["nu_spec"] * fds_case["reac"][None]["heat_of_combustion"]
    of_char = -leaf["nu_matl"] * char["heat_of_reaction"]
    assert of_gas + of_char == pytest.approx(18_600, rel=0.06)  # kJ/kg, of the standard fuel models


def test_a_terrain_in_fds_is_as_high_as_the_ground(tmp_path):
    corners = np.array([[0, 0, 0], [8, 0, 4], [8, 2, 4], [0, 2, 0]], dtype=float)
    terrain = Terrain.from_mesh(corners, np.array([[0, 1, 2], [0, 2, 3]]))
    stand = replace(load("chaparral", variants=1, cover=0.1, diameter=0.6), terrain=terrain)
    export(stand.grow(), tmp_path, "fds", cell=0.2)
    x0, x1, _, _, _, top = np.array([own["xb"] for own in groups(tmp_path / "shrub.fds", "obst")]).T
    inner = (x0 > 1) & (x1 < 7)
    assert top[inner] == pytest.approx(0.5 * (x0 + x1)[inner] / 2, abs=0.4)


def test_openfoam_gets_half_of_the_fine_surface_as_leaf_area(foam_case):
    fine = report(SHRUB)["surface_area_m2"]["fine"]
    for name in ("leafAreaDensity", "LAD"):
        assert foam_field(foam_case / "canopy/0" / name).sum() * 0.1**3 == pytest.approx(fine / 2)


def test_a_shrub_drags_alike_in_fds_and_in_both_of_openfoams_models(fds_case, foam_case):
    """Each is the force over the air's density and the square of the wind, in m2."""
    surface = report(SHRUB)["surface_area_m2"]["fine"]
    # FDS's user guide: half of Cd, times a shape factor of a quarter, times the surface.
    in_fds = 0.5 * fds_case["part"]["chamise_foliage"]["drag_coefficient"] * 0.25 * surface
    (coefficient,) = foam_numbers(foam_case / "canopy/0/plantCd", "internalField")
    as_canopy = coefficient * foam_field(foam_case / "canopy/0/LAD").sum() * 0.1**3
    crown = trimesh.load(foam_case / "constant/triSurface/crown.stl").volume
    as_porous = 0.5 * foam_numbers(foam_case / "constant/fvOptions", "f")[0] * crown
    assert [as_canopy, as_porous] == pytest.approx([in_fds] * 2, rel=1e-4)
    assert in_fds / surface == pytest.approx(2.8 / 8)  # Falkenstein-Smith's measured 2.8


def test_openfoams_wind_is_air_that_enters_at_the_low_x_side(foam_case):
    assert foam_numbers(foam_case / "0/U", "value") == [2.5, 0, 0]
    (viscosity,) = foam_numbers(foam_case / "constant/transportProperties", "nu")
    assert viscosity == pytest.approx(1.81e-5 / 1.204, rel=0.02)  # of air at 20 deg C
    block = (foam_case / "system/blockMeshDict").read_text()
    corners = re.findall(r"\(([-\d.e]+) [-\d.e]+ [-\d.e]+\)", block.partition("blocks")[0])
    face = re.search(r"inlet {[^}]*faces \(\(([\d ]+)\)", block)[1].split()
    assert {float(corners[int(number)]) for number in face} == {min(map(float, corners))}


def test_a_flame_loses_the_latent_heat_of_its_fuels_water():
    dry, wet = contact.net_heat(np.array([0.0, 1.0]))
    assert dry - wet == pytest.approx(2257, rel=0.005)  # kJ/kg at 100 deg C, from steam tables
    assert dry == pytest.approx(13_100, rel=0.01)  # three quarters of the mass, at 17.4 MJ/kg


def test_the_heat_of_ignition_warms_the_fuel_and_boils_its_water():
    assert heat_of_ignition(0) == pytest.approx(581, rel=0.002)  # Rothermel's 250 Btu/lb
    assert heat_of_ignition(1) - heat_of_ignition(0) == pytest.approx(80 * 4.19 + 2257, rel=0.005)


def test_a_needle_lights_in_the_time_that_convection_and_radiation_take():
    """Churchill and Bernstein's correlation is another than ours, and agrees with it to about 10%."""
    for diameter in (0.0005, 0.002):
        reynolds, prandtl = 2 * diameter / 8.5e-5, 0.7  # 2 m/s, in air at 800 K
        nusselt = (
            0.3
            + 0.62 * reynolds**0.5 * prandtl ** (1 / 3) / (1 + (0.4 / prandtl) ** (2 / 3)) ** 0.25
        )
        flux = nusselt * 0.057 / diameter * (900 - 170) / 1000 + 20  # kW/m2
        seconds = 500 * (581 + 0.5 * 2594) * diameter / 4 / flux
        ours = contact.ignition_time(np.array(diameter / 2), np.array(500.0), np.array(0.5))
        assert ours == pytest.approx(seconds, rel=0.12)


def test_a_log_lights_at_its_surface_mostly_by_radiation():
    """A thick solid under a steady flux q ignites at pi/4 k rho c (dT/q)^2."""
    radiation = 0.2 * 5.67e-8 * 1173**4 / 1000  # of a thin flame at 900 deg C
    convection = 0.683 * (2 * 0.2 / 8.5e-5) ** 0.466 * 0.7 ** (1 / 3) * 0.057 / 0.2 * 0.73
    seconds = np.pi / 4 * 0.2e-3 * 600 * (581 / 300) * (300 / (radiation + convection)) ** 2
    ours = contact.ignition_time(np.array(0.1), np.array(600.0), np.array(0.0))
    assert ours == pytest.approx(seconds, rel=0.15)


def test_flames_have_heskestads_length():
    assert contact.flame_length(np.array([100.0, 1000.0])) == pytest.approx([1.48, 3.72], rel=0.005)


def test_a_flame_leans_by_the_wind_over_mccaffreys_speed():
    power, wind, cell = 100.0, 2.0, 0.05
    air = contact._Air(np.zeros(3), np.array([80, 41, 40]), cell, np.array([wind, 0]))
    source = np.zeros(air.room.shape, np.float32)
    source[0, 20, 15] = power
    flame = air.flames(source).reshape(air.room.shape)
    middles = [np.average(np.arange(80), weights=flame[z].sum(axis=0)) for z in (2, 8)]
    assert (middles[1] - middles[0]) / 6 == pytest.approx(wind / (1.9 * power**0.2), rel=0.2)


def test_flaming_takes_only_the_skin_off_a_log():
    log = Recipe.from_rules("width: 0.05\nmoisture: 0\naxiom: F(0.05)").grow()
    result = burn(log, ignite="0,0,0", igniter=300)
    assert result.summary()["burned_fraction"] == pytest.approx(1 - (1 - 3.175 / 25) ** 2)
    assert result.summary()["heat_mj"] == pytest.approx(18.6 * result.consumed.sum(), rel=0.002)


def test_fuel_flames_for_andersons_eight_minutes_an_inch():
    assert residence_time(4 / 0.0254) == pytest.approx(8 * 60)


def test_a_fires_ellipse_is_twice_as_long_as_wide_in_four_miles_an_hour():
    grass = Bed(
        np.array([0.166]), np.array([11_483.0]), np.array([0.06]), np.array([True]), FOOT, 0.12
    )
    assert behaviour(grass, 4 * mile / 3600).length_to_breadth == pytest.approx(2)


def test_a_stands_fire_is_that_of_the_bed_which_its_report_describes():
    recipe = load(
        "chaparral", size=8, variants=2, surface_load=0.2, surface_moisture=0.1, moisture=0.8
    )
    stand = recipe.grow()
    classes, heights = (
        np.zeros((3, 5)),
        0.0,
    )  # the mass, the water, and mass times the surface ratio
    for plant in stand.plants():
        wood, leaves = plant.wood, plant.foliage.dry_mass.sum()
        inches = 2 * wood.radius / 0.0254
        kind = np.where(
            wood.dead, 2 + np.searchsorted([0.25, 1, 3], inches), np.where(inches < 0.25, 1, 5)
        )
        own = [wood.dry_mass, wood.dry_mass * wood.moisture, wood.dry_mass * 2 / wood.radius]
        own = np.array([np.bincount(kind, row, 6)[:5] for row in own])
        own[:, 0] = leaves * np.array([1, 0.8, 7218])
        classes += own
        heights += own[0].sum() * plant.height
    mass, water, ratio = np.column_stack([classes, 0.2 * 64 * np.array([1, 0.1, 3500 / FOOT])])
    depth = (heights + mass[5] * FOOT) / mass.sum()
    some = np.maximum(mass, 1e-12)
    bed = Bed(mass / 64, ratio / some, water / some, np.arange(6) >= 2, depth, 0.2)
    expected, figures = behaviour(bed, 2), report(recipe, stand)["fire"]
    assert figures["spread_rate_m_s"] == pytest.approx(expected.rate)
    assert figures["flame_length_m"] == pytest.approx(expected.flame_length)


def test_a_front_on_a_slope_covers_less_ground_in_plan():
    """Rothermel's rate is along the slope."""
    stand = load("chaparral", size=40, length=10, plants_per_hectare=25, variants=1, dry_mass=0.02)
    result = burn(stand.grow(), slope=40, ignite="-19,-5:-19,5", cell=0.5)
    x, _, _ = result.start[result.lit].T
    ahead = x > -15
    pace = np.polyfit(x[ahead], result.ignition[result.lit][ahead], 1)[0]
    along_slope = result.summary()["spread_rate_m_s"]
    assert 1 / pace == pytest.approx(along_slope * np.cos(np.radians(40)), rel=0.06)


def test_wind_thickens_a_shoot_by_the_stress_of_its_leaves_drag():
    """One upright shoot, with the drag of its leaves at its tip, is a cantilever."""

    def diameter(wind):
        return 2 * load("deciduous", years=1, wind=wind).grow().wood.radius[0]

    values = load("deciduous").values
    drag = 0.5 * 1.2 * values["drag"] * values["leaf_area"] / 1e4 * 20**2
    stress = 32 * drag * values["segment_length"] / (np.pi * 0.01**3)
    assert diameter(20) - diameter(0) == pytest.approx(
        stress / (1e6 * values["stress_proportion"]), rel=0.02
    )


def test_leaves_have_the_surface_of_their_sources():
    """Rothermel and Philpot's 2200 per foot, juniper's 3800 per metre, and both faces of a leaf."""
    for name, per_foot in (("chamise", 2200), ("juniper", 3800 * FOOT)):
        figures = report(load(name, diameter=0.7))
        volume = figures["dry_mass_kg"]["foliage"] / 513
        assert figures["surface_area_m2"]["foliage"] / volume == pytest.approx(
            per_foot / FOOT, rel=1e-3
        )
    tree = load("deciduous", years=12, leaf_layers=1)
    figures, values = report(tree), tree.values
    shoots = figures["dry_mass_kg"]["foliage"] / (values["leaf_dry_mass"] / 1000)
    assert figures["surface_area_m2"]["foliage"] == pytest.approx(
        2 * shoots * values["leaf_area"] / 1e4
    )


def test_a_stands_junipers_have_about_the_wood_of_one_grown_at_their_size():
    stand = load("juniper-woodland", size=30, variants=1).grow()
    for number in (stand.diameters.argmin(), stand.diameters.argmax()):
        plant = stand.plant(number)
        size = {"diameter": stand.diameters[number], "height": stand.heights[number]}
        alone = load("juniper", **size).grow()
        assert plant.wood.dry_mass.sum() == pytest.approx(alone.wood.dry_mass.sum(), rel=0.01)


def test_a_stands_heights_go_as_the_square_root_of_its_diameters():
    text = {"size": 60, "variants": 1, "spread": 0.4, "diameter": 1.5, "height": 1.5}
    stand = load("chaparral", **text).grow()
    assert np.polyfit(np.log(stand.diameters), np.log(stand.heights), 1)[0] == pytest.approx(
        0.5, abs=0.04
    )
