"""The OpenFOAM case: its ground, its fuel and its wind, in the files and in the real programs."""

import re
import shutil
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import trimesh
from foam_cases import entries, field, listed, numbers, run, zone_cells
from shrubwright.core import ShrubError, Terrain, export, load, report
from shrubwright.core.geometry.meshes import sheet
from shrubwright.core.scene.scene import scene_of

SHRUB = load("chamise", diameter=0.6, height=0.6)
STAND = load("chaparral", variants=1, cover=0.08, diameter=0.6)
WIND = {"wind": 4.0, "wind_height": 2.0, "roughness": 0.05}
FRICTION = 0.41 * 4.0 / np.log(2.05 / 0.05)  # m/s, of that wind
needs_openfoam = pytest.mark.skipif(not shutil.which("simpleFoam"), reason="no OpenFOAM of .com")


def log_law(heights):
    return FRICTION / 0.41 * np.log((heights + 0.05) / 0.05)


def slope(x, y):
    return 50 + 0.4 * x + 0.2 * y


def bumps(x, y):
    return 0.2 * y + 0.15 * np.sin(2 * x) * np.cos(2 * y)


@cache
def stand_on(height):
    x, y = np.meshgrid(np.linspace(0, 3, 31), np.linspace(0, 3, 31))
    terrain = Terrain.from_mesh(np.stack([x, y, height(x, y)], 2).reshape(-1, 3), sheet(31, 31))
    return replace(STAND, terrain=terrain).grow()


def write(vegetation, case, **options):
    """Only the thickest wood is made a wall, which is quick."""
    cut = 1.8 * min(plant.wood.radius.max() for plant in scene_of(vegetation).plants())
    return export(vegetation, case, "openfoam", min_diameter=cut, **options)


def nodes_of(case):
    """The (nz + 1, ny + 1, nx + 1, 3) points of a block on uneven ground."""
    counts = re.search(r"\) \((\d+) (\d+) (\d+)\)", (case / "system/blockMeshDict").read_text())
    shape = [int(count) + 1 for count in counts.groups()[::-1]]
    return listed((case / "constant/terrainPoints").read_text()).reshape(*shape, 3)


def centres_of(nodes):
    for axis in range(nodes.ndim - 1):
        nodes = (np.delete(nodes, 0, axis) + np.delete(nodes, -1, axis)) / 2
    return nodes.reshape(-1, 3)


def on_plot(points):
    return ((points[..., :2] > 0) & (points[..., :2] < 3)).all(axis=-1)


def drag_of(source):
    return numbers(source["explicitPorositySourceCoeffs"]["f"])[0] / 2


@pytest.fixture(scope="module", params=[(slope, 3), (bumps, -130)])
def uneven(request, tmp_path_factory):
    height, towards = request.param
    scene, case = stand_on(height), tmp_path_factory.mktemp("foam")
    write(scene, case, cell=0.1, wind_direction=towards, **WIND)
    return scene, case, height, np.radians(towards)


def test_the_ground_is_the_terrain_and_levels_off_past_it(uneven):
    _, case, height, _ = uneven
    nodes = nodes_of(case)
    ground = nodes[0]
    x, y, z = ground[on_plot(ground)].T
    assert len(z) > 800
    assert z == pytest.approx(height(x, y), abs=0.003)
    for axis in (1, 0):  # along the wind, and across it
        steps = np.diff(ground, axis=axis)
        slopes = np.abs(steps[..., 2]) / np.hypot(steps[..., 0], steps[..., 1])
        assert slopes.max() < 0.6
        assert np.take(slopes, [0, -1], axis).max() < 0.06
    assert np.ptp(nodes[-1, ..., 2]) < 1e-9
    assert np.diff(nodes[..., 2], axis=0).min() == pytest.approx(0.1)


def test_the_fuel_is_at_its_height_over_the_ground(uneven, tmp_path):
    scene, case, height, _ = uneven
    x, y, z = centres_of(nodes_of(case / "canopy")).T
    area = field(case / "canopy/0/LAD") * 0.1**3
    (grass,) = scene.surface_fuel
    of_grass = grass.dry_mass / grass.density * grass.surface_to_volume / 2
    fine = report(replace(STAND, terrain=scene.ground), scene)["surface_area_m2"]["fine"]
    assert area.sum() == pytest.approx(fine / 2 + of_grass)

    away = np.hypot(x[:, None] - scene.position[:, 0], y[:, None] - scene.position[:, 1])
    is_open = (away > scene.diameters).all(axis=1) & (area > 0)
    over_ground = np.average((z - height(x, y))[is_open], weights=area[is_open])
    assert over_ground == pytest.approx(grass.depth / 2, abs=0.01)

    write(scene, tmp_path, cell=0.1, fuel="foliage", wind_direction=np.degrees(uneven[3]))
    centres = centres_of(nodes_of(tmp_path / "canopy"))
    foliage = [plant.foliage for plant in scene.plants()]
    middles = np.concatenate([(own.start + own.end) / 2 for own in foliage])
    expected = np.average(middles, 0, np.concatenate([own.dry_mass for own in foliage]))
    found = np.average(centres, 0, field(tmp_path / "canopy/0/LAD"))
    assert found == pytest.approx(expected, abs=0.01)


def test_the_porous_zones_have_the_drag_of_all_the_fuel(uneven):
    _, case, _, _ = uneven
    _, crown, (name, grass) = entries(case / "constant/fvOptions").items()
    hulls = trimesh.load(case / "constant/triSurface/crown.stl").volume
    marked = field(case / "canopy/0" / name).sum() * 0.1**3
    leaf_area = field(case / "canopy/0/LAD").sum() * 0.1**3
    drag = drag_of(crown[1]) * hulls + drag_of(grass) * marked
    assert drag == pytest.approx(0.7 * leaf_area, rel=1e-3)


def test_every_stem_goes_through_the_ground(uneven):
    scene, case, height, _ = uneven
    points = trimesh.load(case / "constant/triSurface/stems.stl").vertices
    for foot in scene.position:
        own = points[np.linalg.norm(points - foot, axis=1) < 0.15]
        x, y, z = own[own[:, 2] < own[:, 2].min() + 0.002].T  # the sole
        assert len(z) > 3
        assert (z < height(x, y) - 0.004).all()


def test_an_uneven_inlet_has_the_log_law_over_its_own_ground(uneven):
    _, case, _, towards = uneven
    inlet, table = nodes_of(case)[:, :, 0], case / "constant/boundaryData/inlet"
    along = np.array([np.cos(towards), np.sin(towards), 0])
    assert (inlet @ along).max() < -2
    assert field(table / "points") == pytest.approx(centres_of(inlet))
    heights = centres_of(inlet - inlet[0])[:, 2]
    assert field(table / "0/U") == pytest.approx(np.outer(log_law(heights), along))
    assert field(table / "0/k") == pytest.approx(FRICTION**2 / 0.3)
    assert field(table / "0/epsilon") == pytest.approx(FRICTION**3 / 0.41 / (heights + 0.05))


def test_a_level_inlet_has_openfoams_own_log_law(tmp_path):
    write(SHRUB.grow(), tmp_path, offset="0,0,7.03", wind_direction=90, **WIND)
    for name in ("U", "k", "epsilon"):
        inlet = entries(tmp_path / "0" / name)["boundaryField"]["inlet"]
        found = [numbers(inlet[key]).tolist() for key in ("flowDir", "Uref", "Zref", "z0")]
        assert found == [[0, 1, 0], [4], [2], [0.05]]
        # Releases that read d take the ground's height from the mesh.
        assert (inlet["zGround"], inlet["d"]) == ("uniform 7.03", "uniform 0")
    top = entries(tmp_path / "0/U")["boundaryField"]["top"]
    assert numbers(top["tau"]) == pytest.approx([0, FRICTION**2, 0])
    assert entries(tmp_path / "0/nut")["boundaryField"]["ground"]["z0"] == "uniform 0.05"


def test_a_uniform_wind_has_no_profile_and_a_calm_is_refused(tmp_path):
    lines = write(SHRUB.grow(), tmp_path, wind_profile="uniform", wind_direction=180, roughness=0.1)
    inlet = entries(tmp_path / "0/U")["boundaryField"]["inlet"]
    assert inlet["type"] == "fixedValue"
    assert numbers(inlet["value"]) == pytest.approx([-3, 0, 0])
    assert "roughness has no effect, since wind_profile is uniform" in lines
    with pytest.raises(ShrubError, match="wind"):
        write(SHRUB.grow(), tmp_path, wind=0)


def test_a_flat_ground_can_still_be_asked_for(tmp_path):
    write(stand_on(slope), tmp_path, cell=0.25, ground="flat")
    corners = numbers(entries(tmp_path / "system/blockMeshDict")["vertices"]).reshape(8, 3)
    assert corners[:4, 2].tolist() == [0] * 4
    assert not list(tmp_path.rglob("terrainPoints"))
    assert trimesh.load(tmp_path / "constant/triSurface/crown.stl").bounds[1, 2] < 2


def test_a_cliff_is_cut_back_and_the_export_says_so(tmp_path):
    lines = write(stand_on(lambda x, _: 1.0 * (x > 2.45)), tmp_path, cell=0.1)
    steps = np.diff(nodes_of(tmp_path)[0], axis=1)
    assert np.degrees(np.arctan2(steps[..., 2], steps[..., 0])).max() < 51
    assert any("cut back by up to 0.88 m" in line for line in lines)


def test_the_foundations_line_gets_its_own_names(tmp_path):
    """As the source of OpenFOAM 13 reads them."""
    write(stand_on(slope), tmp_path, cell=0.25, foam="org")
    assert entries(tmp_path / "system/controlDict")["solver"] == "incompressibleFluid"
    assert entries(tmp_path / "constant/physicalProperties")["viscosityModel"] == "constant"
    assert entries(tmp_path / "constant/momentumTransport")["RAS"]["model"] == "kEpsilon"
    crown = entries(tmp_path / "constant/fvModels")["crown"]
    system = crown[crown["type"] + "Coeffs"]["coordinateSystem"]
    assert (crown["type"], system["type"]) == ("porosityForce", "cartesian")
    assert system["coordinateRotation"]["type"] == "axesRotation"
    snappy = entries(tmp_path / "system/snappyHexMeshDict")
    assert set(snappy["castellatedMeshControls"]["refinementSurfaces"]) == set(snappy["geometry"])
    for surface in snappy["geometry"].values():
        assert (tmp_path / "constant/geometry" / surface["file"].strip('"')).is_file()
    assert "-mapMethod intersection" in (tmp_path / "Allrun").read_text()
    ground = entries(tmp_path / "0/nut")["boundaryField"]["ground"]
    assert ground["type"] == "nutkAtmRoughWallFunction"
    assert not {"fvOptions", "transportProperties"} & {own.name for own in tmp_path.rglob("*")}


def solved(case):
    """The centres of the cells, and the velocity in them once the solver has converged."""
    steps = re.search(r"converged in (\d+) iterations", run(case, "simpleFoam"))[1]
    run(case, "postProcess", "-func", "writeCellCentres", "-time", "0")
    return field(case / "0/C"), field(case / steps / "U")


@pytest.mark.slow
@needs_openfoam
def test_openfoam_keeps_an_oblique_log_law_over_empty_ground(tmp_path):
    write(SHRUB.grow(), tmp_path, cell=0.3, wind_direction=120, offset="0,0,5", **WIND)
    script = (tmp_path / "Allrun").read_text()
    (tmp_path / "Allrun").write_text(script.partition("snappyHexMesh")[0])
    (tmp_path / "constant/fvOptions").unlink()
    run(tmp_path, "./Allrun")
    centres, velocity = solved(tmp_path)
    heights = centres[:, 2] - 5
    expected = np.outer(log_law(heights), [-0.5, 0.75**0.5, 0])
    errors = np.linalg.norm(velocity - expected, axis=1) / log_law(heights)
    assert errors.max() < 0.08
    assert errors[heights > 0.3].max() < 0.025


@pytest.mark.slow
@needs_openfoam
def test_openfoam_meshes_bumpy_ground_with_all_the_fuel_on_it(tmp_path):
    scene = stand_on(bumps)
    write(scene, tmp_path, cell=0.35, wind_direction=0, **WIND)
    assert "Mesh OK" in run(tmp_path, "./Allrun")
    run(tmp_path, "postProcess", "-funcs", "(writeCellVolumes writeCellCentres)")
    volumes, (x, y, z) = field(tmp_path / "0/V"), field(tmp_path / "0/C").T
    leaf_area = field(tmp_path / "canopy/0/LAD").sum() * 0.35**3
    assert field(tmp_path / "0/LAD") @ volumes == pytest.approx(leaf_area, rel=0.005)

    grass = zone_cells(tmp_path, "surface1")
    over_ground = np.average((z - bumps(x, y))[grass], weights=volumes[grass])
    assert over_ground == pytest.approx(0.175, abs=0.03)
    stems, ground = (field(tmp_path / "0/C", patch) for patch in ("stems", "ground"))
    for foot in scene.position:
        own = stems[np.linalg.norm(stems - foot, axis=1) < 0.1]
        assert np.linalg.norm(ground - own[own[:, 2].argmin()], axis=1).min() < 0.015


def test_even_a_stub_of_a_stem_has_a_seed_edge_in_the_air(tmp_path):
    write(load("chamise", diameter=0.8, height=0.8).grow(), tmp_path, cell=0.4)
    assert field(tmp_path / "constant/triSurface/stems.eMesh")[:, 2].min() > 0.01
    assert "stems.eMesh" in (tmp_path / "system/snappyHexMeshDict").read_text()
