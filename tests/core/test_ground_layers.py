"""Fuelbeds of grass, litter, duff and fallen wood: their figures, their pattern, and where they go."""

import json
from dataclasses import replace

import meshio
import numpy as np
import pytest
from quicfire_tools.utils import read_dat_file
from scipy.spatial import cKDTree
from shrubwright.core import ShrubError, burn, export, load, report, scene_of, voxelise
from shrubwright.core.fire.rothermel import Bed, behaviour
from shrubwright.core.formats.report_text import as_text
from shrubwright.core.recipes.readers import from_toml
from small_scenes import SHRUB, STAND, at, group, incline
from solver_files import columns_of, foam_field, groups, read_bdf

WOODLAND = STAND.with_values(surface_fuel="pinyon-juniper", spacing=1)
NAMES = ["grass", "litter", "duff", "wood_1h", "wood_10h", "wood_100h"]


def layers_of(scene):
    return {layer.name: layer for layer in scene.surface_fuel}


def lattice(step=0.02, half=(3, 2)):
    """The (ny, nx, 2) centres of small squares that tile the plot."""
    return np.stack(np.meshgrid(*(np.arange(-own + step / 2, own, step) for own in half)), axis=2)


def crown_distances(scene, places):
    """From each place to the nearest crown's centre, in radii of that crown."""
    away = np.linalg.norm(places[:, None] - scene.position[:, :2], axis=2)
    return (away / (scene.diameters / 2)).min(axis=1)


@pytest.mark.parametrize(
    ("fuelbed", "loads", "litter_depth"),
    [  # grass, litter, duff and wood in kg/m2, and cm, as converted apart from the package
        ("chamise", (0, 0.07, 0.92, 0.56), 2.5),
        ("scrub-oak", (0, 1.04, 0.14, 0.22), 5.1),
        ("pinyon-juniper", (0.02, 0.10, 0.07, 0.36), 1.3),
        ("pinyon-juniper-forest", (0.01, 0.11, 0.79, 0.45), 1.0),
        ("juniper-savanna", (0.14, 0.01, 0.05, 0.31), 0.3),
        ("gambel-oak", (0.03, 0.21, 0.54, 0.40), 1.5),
    ],
)
def test_a_fuelbed_has_the_loads_of_the_fccs(fuelbed, loads, litter_depth):
    figures = report(STAND.with_values(surface_fuel=fuelbed, cover=0.6), brief=True)
    found = figures["surface_fuel_kg_m2"]
    each = [found.get(kind, 0) for kind in ("grass", "litter", "duff", "wood")]
    assert each == pytest.approx(loads, abs=0.006)
    assert found["total"] == pytest.approx(sum(each))
    assert 100 * figures["surface_fuel"]["litter"]["depth_m"] == pytest.approx(
        litter_depth, abs=0.05
    )
    assert "FCCS fuelbed" in figures["sources"]
    assert figures["dry_mass_kg"] == report(STAND.with_values(cover=0.6), brief=True)["dry_mass_kg"]


def test_the_users_figures_replace_the_fuelbeds():
    given = {"load": 0.5, "depth": 0.03, "moisture": 0.11, "surface_to_volume": 4000}
    for kind in ("grass", "litter", "duff", "wood"):
        recipe = WOODLAND.with_values(**{f"{kind}_{name}": own for name, own in given.items()})
        figures = report(from_toml(recipe.to_toml()), brief=True)
        own = figures["surface_fuel"][kind]
        found = (
            own["dry_mass_kg"] / 24,
            own["depth_m"],
            own["moisture"],
            own["surface_to_volume_per_m"],
        )
        assert found == pytest.approx(tuple(given.values()))


def test_fallen_wood_has_classes_of_size():
    def loads(**changes):
        layers = WOODLAND.with_values(**changes).grow().surface_fuel
        return {own.size: own.load for own in layers if own.kind == "wood"}

    assert loads(wood_load=0.8) == pytest.approx({"1h": 0.1, "10h": 0.2, "100h": 0.5})
    assert loads(wood_10h_load=0, wood_1000h_load=2).keys() == {"1h", "100h", "1000h"}
    assert loads(wood_load=1, wood_surface_to_volume=400) == pytest.approx(
        {"10h": 1}
    )  # 10 mm thick
    assert "the wood is 12% 1h, 25% 10h, 62% 100h" in as_text(report(WOODLAND))


def test_litter_lies_under_the_crowns_and_grass_between_them():
    scene = WOODLAND.with_values(bare_ground=0).grow()
    places = lattice().reshape(-1, 2)
    distance = crown_distances(scene, places)
    loads = {name: layer.load_at(places) for name, layer in layers_of(scene).items()}
    under, between = distance < 0.7, distance > 1.2
    assert loads["litter"][under].min() > 10 * loads["litter"][between].max()
    assert loads["grass"][between].min() > 5 * loads["grass"][under].max()
    assert loads["duff"][under].all() and not loads["duff"][between].any()
    for layer in scene.surface_fuel:
        assert loads[layer.name].mean() == pytest.approx(layer.load, rel=0.005)
        assert layer.load_at(np.array([[3.1, 0]])) == 0


@pytest.mark.parametrize("fuelbed", ["grass", "pinyon-juniper"])
def test_bare_ground_is_patches_in_the_open(fuelbed):
    whole, patchy = (STAND.with_values(surface_fuel=fuelbed, bare_ground=own) for own in (0, 0.4))
    scene, places = patchy.grow(), lattice()
    bare = sum(layer.load_at(places.reshape(-1, 2)) for layer in scene.surface_fuel) == 0
    assert bare.mean() == pytest.approx(0.4, abs=0.01)
    assert bare[crown_distances(scene, places.reshape(-1, 2)) < 0.7].mean() < 0.1
    bare = bare.reshape(places.shape[:2])
    assert (bare[:, 5:] == bare[:, :-5]).mean() > 0.9  # places 10 cm apart are alike
    less, more = report(patchy, brief=True), report(whole, brief=True)
    assert less["bare_ground"] == 0.4
    totals = [own["surface_fuel_kg_m2"]["total"] for own in (less, more)]
    assert totals[0] == pytest.approx(0.6 * totals[1])
    assert not patchy.with_values(bare_ground=1).grow().surface_fuel


def test_a_few_crowns_do_not_get_the_litter_of_a_closed_stand():
    def under_crowns(cover):
        scene = STAND.with_values(surface_fuel="scrub-oak", size=20, length=20, cover=cover).grow()
        return np.median(layers_of(scene)["litter"].load_at(scene.position[:, :2]))

    assert under_crowns(0.02) == pytest.approx(under_crowns(0.5), rel=0.5)
    bed = SHRUB.with_values(surface_fuel="custom", litter_load=1, ground_size=10).grow()
    (litter,) = scene_of(bed).surface_fuel
    under, far = litter.load_at(np.array([[0, 0], [4, 4]]))
    assert 0.95 < far < under < 7


def test_the_pattern_goes_with_a_stand_that_is_turned_stretched_and_moved():
    scene = replace(WOODLAND, terrain=incline(3, 0.3)).grow()
    turn = np.array([[0.6, -0.8, 0], [0.8, 0.6, 0], [0, 0, 1]])
    matrix = np.column_stack([turn @ np.diag([-2, 0.5, 3]), [40, -7, 2]])
    places = lattice(0.1).reshape(-1, 2)
    moved = scene.transformed(matrix).flattened()
    for before, after in zip(scene.surface_fuel, moved.surface_fuel, strict=True):
        found = after.load_at(places @ matrix[:2, :2].T + matrix[:2, 3])
        assert np.abs(found - 3 * before.load_at(places)).mean() < 0.005 * after.load


def test_litter_follows_a_plant_that_is_moved_by_hand():
    recipe = WOODLAND.with_values(bare_ground=0)
    edited = recipe.with_plants([0], [[2, 1, 0]]).grow()
    here, there = layers_of(edited)["duff"].load_at(np.array([[2, 1], [-2, -1]]))
    assert here > 0 == there


def test_the_layers_of_one_stand_do_not_count_as_stands_that_overlap():
    apart = report(group((WOODLAND, at()), (WOODLAND, at(x=10)), (SHRUB, at())), brief=True)
    assert not any("overlap" in own for own in apart["warnings"])
    assert apart["surface_fuel_kg_m2"] == pytest.approx(report(WOODLAND)["surface_fuel_kg_m2"])
    over = group((WOODLAND, at()), (WOODLAND, at(x=3))).grow()
    assert any("stands overlap on 12 m2" in own for own in over.warnings)


@pytest.mark.parametrize("cell", [0.07, 0.5, (1, 2, 1), 50])
@pytest.mark.parametrize("terrain", [None, incline(3, 0.4)])
def test_voxels_keep_the_mass_water_and_surface_of_each_layer(cell, terrain):
    scene = replace(WOODLAND, terrain=terrain).grow()
    voxels = voxelise(scene, cell, (0.013, 0.2, 0))
    assert voxels.dry_mass.min() > 0  # FDS would make up fuel for an empty voxel
    names = np.array([own.name for own in voxels.classes])[voxels.kind]
    for layer in scene.surface_fuel:
        own, mass = names == f"surface_{layer.name}", layer.load * scene.area
        found = [column[own].sum() for column in (voxels.dry_mass, voxels.water, voxels.area)]
        expected = [mass, mass * layer.moisture, mass / layer.density * layer.surface_to_volume]
        assert found == pytest.approx(expected, rel=1e-9)


def mean_loads(layer):
    """The layer's kg/m2 on each square metre of the plot, as (ny, nx)."""
    return layer.load_at(lattice().reshape(-1, 2)).reshape(4, 50, 6, 50).mean(axis=(1, 3))


def binned(places, masses):
    edges = np.arange(-2, 3), np.arange(-3, 4)
    return np.histogram2d(places[:, 1], places[:, 0], edges, weights=masses)[0]


def from_fds(scene, folder):
    export(scene, folder, "fds", cell=0.5)
    files = [own.get("bulk_density_file") for own in groups(folder / "shrub.fds", "init")]
    assert {f"surface_{name}.bdf" for name in NAMES} < set(files)
    for name in NAMES:
        _, cell, centres, density = read_bdf(folder / f"surface_{name}.bdf")
        yield centres, density * cell.prod()


def from_vtk(scene, folder):
    export(scene, folder / "a.vtk", cell=1)
    mesh = meshio.read(folder / "a.vtk")
    centres = mesh.points[mesh.cells[0].data].mean(axis=1)
    for name in NAMES:
        yield centres, mesh.cell_data[f"surface_{name}"][0].ravel().astype(float)


def from_csv(scene, folder):
    export(scene, folder / "a.csv")
    table = columns_of(folder / "a.csv.surface.csv")
    corners = np.array([[table[f"{axis}{n}"] for axis in "xy"] for n in range(3)], dtype=float)
    for name in NAMES:
        own = table["layer"] == name
        yield corners.mean(axis=0).T[own], table["dry_mass_kg"].astype(float)[own]


@pytest.mark.parametrize(("read", "within"), [(from_fds, 1e-9), (from_csv, 1e-9), (from_vtk, 1e-6)])
def test_an_export_keeps_each_layers_mass_and_pattern(read, within, tmp_path):
    scene = WOODLAND.grow()
    for layer, (places, masses) in zip(scene.surface_fuel, read(scene, tmp_path), strict=True):
        assert masses.sum() == pytest.approx(layer.dry_mass, rel=within)
        expected = mean_loads(layer)
        assert np.abs(binned(places, masses) - expected).sum() < 0.1 * expected.sum()


def test_quicfire_gets_the_fine_layers_and_is_told_of_the_rest(tmp_path):
    scene = WOODLAND.grow()
    layers = layers_of(scene)
    grid = {"cell": 1, "cell_z": 5, "origin": "-3,-2,0", "cells": "6,4,1"}

    def density(own, **options):
        lines = export(own, tmp_path, "quicfire", **grid, **options)
        return read_dat_file(tmp_path / "treesrhof.dat", 6, 4, 1)[0].astype(float), lines

    found, lines = density(scene)
    found -= density(replace(scene, surface_fuel=()))[0]
    expected = sum(mean_loads(layers[name]) for name in ("grass", "litter", "wood_1h"))
    assert np.abs(5 * found - expected).sum() < 0.05 * expected.sum()
    coarse = sum(layers[name].dry_mass for name in ("duff", "wood_10h", "wood_100h"))
    assert (
        f"left out: {coarse:.6g} kg of duff and wood that is not fine fuel; fuel=all writes it"
        in lines
    )
    density(scene, fuel="all")
    classes = json.loads((tmp_path / "grid.json").read_text())["classes"]
    for name, layer in layers.items():
        assert classes[f"surface_{name}"]["dry_mass_kg"] == pytest.approx(layer.dry_mass, rel=1e-9)


def test_openfoam_gets_the_surface_of_the_layers(tmp_path):
    scene = SHRUB.with_values(surface_fuel="scrub-oak").grow()
    areas = []
    for own in (scene, SHRUB.grow()):
        export(own, tmp_path, "openfoam", cell=0.2, fuel="all")
        areas.append(2 * foam_field(tmp_path / "canopy/0/LAD").sum() * 0.2**3)
    layers = report(SHRUB.with_values(surface_fuel="scrub-oak"))["surface_fuel"].values()
    assert areas[0] - areas[1] == pytest.approx(sum(own["surface_area_m2"] for own in layers), 1e-5)


@pytest.mark.parametrize("method", ["rothermel", "heat"])
def test_duff_and_logs_neither_carry_a_front_nor_burn_in_it(method):
    plain = STAND.with_values(surface_fuel="sagebrush", bare_ground=0)
    heavy = plain.with_values(duff_load=5, wood_1000h_load=5)
    light, laden = (burn(own.grow(), method=method, wind=2).summary() for own in (plain, heavy))
    assert laden.pop("surface_fuel_kg") - light.pop("surface_fuel_kg") == pytest.approx(240, 1e-5)
    assert laden == light
    assert light["surface_fuel_consumed_kg"] > 0


def test_the_head_fire_is_rothermels_in_a_bed_of_the_layers():
    scene = WOODLAND.grow()
    nothing = np.zeros(len(scene))
    found = burn(replace(scene, foliage_factor=nothing, wood_factor=nothing), wind=2).summary()
    layers = [own for own in scene.surface_fuel if own.kind != "duff"]
    loads, ratios, moistures, depths = np.array(
        [(own.load, own.surface_to_volume, own.moisture, own.depth) for own in layers]
    ).T
    bed = Bed(loads, ratios, moistures, np.ones(5, bool), np.average(depths, weights=loads), 0.2)
    assert found["spread_rate_m_s"] == pytest.approx(behaviour(bed, 2.0).rate)


def test_a_front_stays_off_bare_ground():
    scene = STAND.with_values(size=20, length=20, cover=0.002, bare_ground=0.3).grow()
    arrival = burn(scene, wind=2, ignite="line", cell=0.25)
    lit = arrival.start[arrival.lit & (arrival.ignition > 0), :2]
    places = lattice(0.05, (10, 10)).reshape(-1, 2)
    fuelled = places[scene.surface_fuel[0].load_at(places) > 0]
    in_the_open = crown_distances(scene, lit) > 4
    assert cKDTree(fuelled).query(lit[in_the_open])[0].max() < 0.25
    assert 0.4 < arrival.summary()["burned_area_m2"] / 400 < 0.85


def test_the_litter_option_takes_the_place_of_a_whole_fuelbed():
    replaced, grass = (
        burn(own.grow(), wind=2, litter=0.3).summary()
        for own in (WOODLAND, WOODLAND.with_values(surface_fuel="grass"))
    )
    assert replaced == grass


def test_a_single_plant_has_surface_fuel_when_asked():
    recipe = from_toml(SHRUB.with_values(surface_fuel="grass", ground_size=2).to_toml())
    figures, alone = report(recipe), report(SHRUB)
    assert figures["surface_fuel"]["grass"]["dry_mass_kg"] == pytest.approx(4 * 0.166)
    for key in ("dry_mass_kg", "load_kg_m2", "bulk_density_kg_m3"):
        assert figures[key] == alone[key]
    assert "on 4.00 m2 around the plant" in as_text(figures)
    assert "surface_fuel" not in SHRUB.to_toml()
    assert not scene_of(recipe.with_values(surface_fuel="none").grow()).surface_fuel
    assert "litter_load has no effect" in SHRUB.with_values(litter_load=1).grow().warnings[-1]
    pair = report(group((recipe, at()), (recipe, at(x=2))), brief=True)
    assert pair["surface_fuel_kg_m2"]["grass"] == pytest.approx(0.166)
    with pytest.raises(ShrubError, match="pinyon-juniper"):
        load("chamise", surface_fuel="pinyon-junipr")


def test_a_species_of_a_stand_does_not_bring_its_own_ground():
    recipe = STAND.with_values(**{"chamise.surface_fuel": "scrub-oak"})
    scene = recipe.grow()
    assert [own.name for own in scene.surface_fuel] == ["grass"]
    assert any("set it on the stand itself" in own for own in scene.warnings)


def test_flame_contact_lights_a_shrub_from_the_fire_in_its_grass():
    plant = SHRUB.with_values(surface_fuel="grass", ground_size=3).grow()
    fire = burn(plant, wind=2, ignite="-1.3,0,0", igniter=1)
    assert not burn(SHRUB.grow(), wind=2, ignite="-1.3,0,0", igniter=1).lit.any()
    assert fire.method == "Flame contact"
    assert fire.dry_mass.sum() == pytest.approx(scene_of(plant).dry_mass)
    x, y, _ = fire.surface.start.T
    ahead = (x > -1) & (np.abs(y) < 0.05)
    rate = 1 / np.polyfit(x[ahead], fire.surface.ignition[ahead], 1)[0]
    assert 60 * rate == pytest.approx(25.3, rel=0.1)  # fuel model 1, whose extinction is lower
    assert 0.7 / rate < fire.ignition.min() < 1.3 / rate + 3
    assert fire.summary()["surface_fuel_consumed_kg"] == pytest.approx(9 * 0.166, rel=1e-5)
    wet = replace(plant, surface_fuel={**plant.surface_fuel, "surface_moisture": 0.3})
    assert not burn(wet, wind=2, ignite="-1.3,0,0", igniter=1).lit.any()


def test_a_burning_crown_lights_the_litter_only_if_it_comes_near():
    plant = SHRUB.with_values(surface_fuel="scrub-oak", ground_size=0.3, moisture=0.2).grow()
    low = burn(plant, ignite="-0.32,0,0", wind=3)  # the torch is beside the litter
    assert 0 < low.surface.ignition.min() < low.duration
    high = burn(plant, ignite="0,0,2")
    assert high.summary()["surface_fuel_consumed_kg"] == 0
    assert "ignite at the ground" in high.warnings[-1]
