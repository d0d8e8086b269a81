"""The other fuel formats, each against a reader or mesher that is not ours."""

import json
import os
import re
import shutil
import subprocess

import meshio
import numpy as np
import pytest
import trimesh
from quicfire_tools.utils import read_dat_file
from scipy.spatial import ConvexHull
from shrubwright.core import ShrubError, export, load, report
from solver_files import foam_field

PLANT = load("chamise-young", dead_fraction=0.2)
STAND = load(
    "chaparral", size=5, length=3, variants=2, **{"juniper.share": 0.3, "juniper.diameter": 1}
)
both = pytest.mark.parametrize("recipe", [PLANT, STAND], ids=["plant", "stand"])


def test_quicfire_tools_reads_a_grid_with_three_different_sides(tmp_path):
    plant, figures = PLANT.grow(), report(PLANT)
    export(plant, tmp_path, "quicfire", cell=0.5, cell_z=0.25, cells="9,6,5", offset="3.25,0.75,0")
    note = json.loads((tmp_path / "grid.json").read_text())
    assert [note[key] for key in ("nx", "ny", "nz", "dx", "dz")] == [9, 6, 5, 0.5, 0.25]
    density, moisture, radius, depth = (
        read_dat_file(tmp_path / f"trees{name}.dat", 9, 6, 5)
        for name in ("rhof", "moist", "ss", "fueldepth")
    )
    mass = density * 0.5 * 0.5 * 0.25
    assert mass.sum() == pytest.approx(figures["dry_mass_kg"]["fine"], rel=1e-6)
    assert (mass * (1 + moisture)).sum() == pytest.approx(figures["wet_mass_kg"]["fine"], rel=1e-6)
    assert np.unravel_index(mass.sum(axis=0).argmax(), (6, 9)) == (1, 6)
    assert mass[4].sum() == 0 < mass[0].sum()
    volume = (
        figures["dry_mass_kg"]["foliage"] / 513 + figures["dry_mass_kg"]["wood"]["under_6mm"] / 737
    )
    mean_radius = 2 * volume / figures["surface_area_m2"]["fine"]
    assert mass.sum() / (mass[mass > 0] / radius[mass > 0]).sum() == pytest.approx(
        mean_radius, rel=0.06
    )
    assert np.array_equal(depth[0] > 0, mass[0] > 0)
    assert not depth[1:].any()
    assert not moisture[mass == 0].any()


@both
def test_meshio_reads_the_elements(recipe, tmp_path):
    export(recipe.grow(), tmp_path / "a.vtk")
    mesh, figures = meshio.read(tmp_path / "a.vtk"), report(recipe)
    data = {name: values[0].ravel() for name, values in mesh.cell_data.items()}
    start, end = mesh.points[mesh.cells_dict["line"]].transpose(1, 0, 2)
    volume = np.pi * data["radius_m"] ** 2 * np.linalg.norm(end - start, axis=1)
    assert volume[data["foliage"] == 0].sum() == pytest.approx(figures["wood_volume_m3"], rel=1e-4)
    assert data["dry_mass_kg"] @ (1 + data["moisture"]) == pytest.approx(
        figures["wet_mass_kg"]["total"]
    )
    assert data["plant"].max() + 1 == figures["plants"]
    assert report(load(tmp_path / "a.vtk.recipe.toml")) == figures


@both
def test_meshio_reads_the_voxel_fields(recipe, tmp_path):
    grown = recipe.grow()
    export(grown, tmp_path / "a.vtk", cell=0.1, cell_z=0.2)
    mesh = meshio.read(tmp_path / "a.vtk")
    mass = mesh.cell_data["bulk_density_kg_m3"][0].ravel() * 0.1 * 0.1 * 0.2
    if recipe is STAND:
        grass = mesh.cell_data["surface_grass"][0].ravel() * 0.1 * 0.1 * 0.2
        assert grass.sum() == pytest.approx(0.166 * 5 * 3)
        mass -= grass
    assert mass.sum() == pytest.approx(report(recipe)["dry_mass_kg"]["total"], rel=1e-6)
    parts = [
        p
        for plant in (grown.plants() if recipe is STAND else [grown])
        for p in (plant.wood, plant.foliage)
    ]
    middle = sum(p.dry_mass @ (p.start + p.end) / 2 for p in parts) / mass.sum()
    assert mass @ mesh.points[mesh.cells[0].data].mean(axis=1) / mass.sum() == pytest.approx(
        middle, abs=0.03
    )


def assert_solid(mesh):
    assert mesh.is_watertight
    assert mesh.is_winding_consistent
    assert mesh.area_faces.min() > 0
    assert all(shell.volume > 0 for shell in mesh.split())


@pytest.mark.parametrize(
    ("recipe", "cut"),
    [
        (load("juniper"), 0.02),
        (load("juniper-old"), 0.08),
        (load("juniper", form="paper", diameter=1), 0.02),
        (load("chamise-mature"), 0.0127),
        (load("chamise-old"), 0.05),
        (load("chamise", form="paper"), 0.008),
        (load("chamise-resprout"), 0.00635),
        (STAND, 0.025),
    ],
    ids=lambda value: str(getattr(value, "title", value)),
)
def test_trimesh_finds_the_wood_closed_and_of_the_right_volume(recipe, cut, tmp_path):
    grown = recipe.grow()
    lines = export(grown, tmp_path / "a.stl", min_diameter=cut)
    mesh = trimesh.load(tmp_path / "a.stl")
    woods = [plant.wood for plant in (grown.plants() if recipe is STAND else [grown])]
    assert_solid(mesh)
    assert mesh.volume == pytest.approx(
        sum(w.volume[2 * w.radius >= cut].sum() for w in woods), rel=0.05
    )
    assert -0.025 * cut < mesh.bounds[0, 2] < 0
    below = report(recipe)["dry_mass_kg"]["total"] - sum(
        w.dry_mass[2 * w.radius >= cut].sum() for w in woods
    )
    assert f"left out: {below:.6g} kg foliage and wood below the cut" in "\n".join(lines)


@both
def test_the_crown_hull_is_closed(recipe, tmp_path):
    grown = recipe.grow()
    export(grown, tmp_path / "a.stl", part="hull")
    mesh = trimesh.load(tmp_path / "a.stl")
    assert_solid(mesh)
    tips = [
        np.vstack([p.wood.end, p.foliage.end])
        for p in (grown.plants() if recipe is STAND else [grown])
    ]
    points, inside = (
        np.random.default_rng(0).uniform(*mesh.bounds, (20_000, 3)),
        np.zeros(20_000, bool),
    )
    for planes in (ConvexHull(own).equations for own in tips):
        inside |= (points @ planes[:, :3].T + planes[:, 3] < 0).all(axis=1)
    assert mesh.volume == pytest.approx(inside.mean() * mesh.extents.prod(), rel=0.06)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "cut"), [("juniper", 0.03), ("chamise-mature", 0.018)])
def test_gmsh_fills_the_wood_with_tetrahedra(name, cut, tmp_path):
    import gmsh

    export(load(name).grow(), tmp_path / "a.stl", min_diameter=cut)
    gmsh.initialize()
    try:
        gmsh.merge(str(tmp_path / "a.stl"))
        gmsh.model.geo.addVolume(
            [gmsh.model.geo.addSurfaceLoop([tag for _, tag in gmsh.model.getEntities(2)])]
        )
        gmsh.model.geo.synchronize()
        gmsh.model.mesh.generate(3)
        volumes = gmsh.model.mesh.getElementQualities(
            gmsh.model.mesh.getElementsByType(4)[0], "volume"
        )
    finally:
        gmsh.finalize()
    assert volumes.min() > 0
    assert volumes.sum() == pytest.approx(trimesh.load(tmp_path / "a.stl").volume, rel=1e-4)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("snappyHexMesh"), reason="OpenFOAM is not installed")
@pytest.mark.parametrize(
    ("recipe", "cut"), [(load("chamise-mature"), 0.02), (STAND, 0.025)], ids=["plant", "stand"]
)
def test_openfoam_meshes_the_case_and_solves_on_it(recipe, cut, tmp_path):
    def foam(*command):
        environment = {"WM_PROJECT_DIR": "/usr/share/openfoam"} | os.environ
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True
        ).stdout

    export(recipe.grow(), tmp_path, "openfoam", cell=0.2, min_diameter=cut)
    for name in ("stems", "crown"):
        log = foam("surfaceCheck", "-checkSelfIntersection", f"constant/triSurface/{name}.stl")
        assert "Surface is closed" in log
        assert "not self-intersecting" in log
    log = foam("./Allrun")
    assert "Mesh OK" in log
    boundary = (tmp_path / "constant/polyMesh/boundary").read_text()
    assert (
        int(re.search(r"stems\s*{[^}]*nFaces\s+(\d+)", boundary)[1]) > 100
    )  # thin stems vanish silently
    assert "crown" not in boundary

    grass = 0.166 * 5 * 3 / 513 * 3500 / 0.3048 if recipe is STAND else 0
    area = (report(recipe)["surface_area_m2"]["fine"] + grass) / 2
    assert foam_field(tmp_path / "canopy/0/LAD").sum() * 0.2**3 == pytest.approx(area)
    foam("postProcess", "-func", "writeCellVolumes")
    mapped = foam_field(tmp_path / "0/leafAreaDensity") @ foam_field(tmp_path / "0/V")
    assert mapped == pytest.approx(area, rel=0.01)

    control = tmp_path / "system/controlDict"
    control.write_text(control.read_text().replace("endTime 3000", "endTime 3"))
    log = foam("simpleFoam")
    assert int(re.search(r"selected (\d+) cell", log)[1]) > 100
    assert log.rstrip().endswith("End")


@pytest.mark.parametrize("name", ["fds", "quicfire", "openfoam"])
def test_a_folder_keeps_the_users_files_and_drops_its_own_old_ones(name, tmp_path):
    (tmp_path / "mine.txt").write_text("mine")
    lines = export(PLANT.grow(), tmp_path, name)
    assert any(
        re.match(r"dry mass .* kg in the plant, .* kg written, .* kg left out", line)
        for line in lines
    )
    assert any(line.startswith("peak dry bulk density") for line in lines)
    export(load("juniper", diameter=0.6).grow(), tmp_path, name)
    assert not list(tmp_path.glob("chamise*"))
    assert (tmp_path / "mine.txt").read_text() == "mine"
    assert load(tmp_path / "recipe.toml").model == "juniper"

    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    with pytest.raises(ShrubError, match="would fit"):
        export(PLANT.grow(), tmp_path, name, cell=0.001)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before


def test_a_users_file_is_never_overwritten(tmp_path):
    (tmp_path / "shrub.fds").write_text("mine")
    with pytest.raises(ShrubError, match="would be overwritten"):
        export(PLANT.grow(), tmp_path, "fds")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("shrub.fds", "mine")]


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"min_diameter": 0.001}, "over the limit"), ({"min_diameter": 1}, "the thickest is")],
)
def test_an_impossible_cut_is_refused(options, cause, tmp_path):
    with pytest.raises(ShrubError, match=cause):
        export(load("juniper").grow(), tmp_path / "a.stl", **options)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "recipe", [load("weed"), load("broadleaf", form="paper")], ids=["flat", "no wood"]
)
def test_any_plant_has_a_porous_zone(recipe, tmp_path):
    export(recipe.grow(), tmp_path, "openfoam")
    assert_solid(trimesh.load(tmp_path / "constant/triSurface/crown.stl"))
    has_stems = (tmp_path / "constant/triSurface/stems.stl").exists()
    assert (
        has_stems
        == (recipe.model == "lsystem")
        == ("stems" in (tmp_path / "system/snappyHexMeshDict").read_text())
    )
