"""Exports far from zero are whole, and can be put back in their place."""

import json
import re

import meshio
import numpy as np
import pytest
import trimesh
from shrubwright.core import burn, export, load
from shrubwright.core.formats.burn_files import write_burn
from shrubwright.core.scene.scene import scene_of

PLACE = np.array([412345.25, 4456789.5, 1500])
OFFSET = ",".join(map(str, PLACE))


@pytest.fixture(scope="module")
def shrub():
    return scene_of(load("chamise", diameter=0.6, height=0.7).grow())


@pytest.fixture(scope="module")
def far_shrub(shrub):
    return shrub.transformed(np.column_stack([np.eye(3), PLACE]))


def noted(path, name="offset_m"):
    note = path / "offset.json" if path.is_dir() else path.with_name(path.name + ".offset.json")
    return np.array(json.loads(note.read_text())[name])


def test_an_stl_is_closed_and_its_note_restores_the_place(shrub, tmp_path):
    path = tmp_path / "a.stl"
    lines = export(shrub, path, offset=OFFSET, min_diameter=0.008)
    far, shift = trimesh.load(path), noted(path)
    assert any("a.stl.offset.json" in line for line in lines)
    export(shrub, path, min_diameter=0.008)
    near = trimesh.load(path)
    assert far.is_watertight
    assert far.volume == pytest.approx(near.volume, rel=0.02)
    assert far.bounds + shift - PLACE == pytest.approx(near.bounds, abs=0.005)
    assert not list(tmp_path.glob("*.json"))  # the note of the first export is gone


@pytest.mark.parametrize("options", [{}, {"cell": 0.25}])
def test_vtk_has_doubles(shrub, options, tmp_path):
    export(shrub, tmp_path / "near.vtk", **options)
    export(shrub, tmp_path / "far.vtk", offset=OFFSET, **options)
    near, far = (meshio.read(tmp_path / f"{name}.vtk") for name in ("near", "far"))
    assert np.abs(far.points - PLACE - near.points).max() < 1e-6


@pytest.mark.parametrize(
    ("name", "columns", "delimiter"), [("a.csv", (5, 6, 7), ","), ("a.txt", (2, 3, 4), "\t")]
)
def test_text_keeps_a_micrometre(shrub, far_shrub, name, columns, delimiter, tmp_path):
    export(far_shrub, tmp_path / name)
    wood = shrub.plant(0).wood
    starts = np.loadtxt(
        tmp_path / name, delimiter=delimiter, skiprows=1, usecols=columns, max_rows=200
    )
    assert np.abs(starts - PLACE - wood.start[:200]).max() < 1e-6


def test_a_burn_keeps_its_cells_apart(far_shrub, tmp_path):
    write_burn(burn(far_shrub, method="heat", cell=0.1, duration=1), tmp_path, {})
    in_table = np.loadtxt(tmp_path / "cells.csv", delimiter=",", skiprows=1, usecols=(0, 1, 2))
    for points in (meshio.read(tmp_path / "burn.vtk").points, in_table):
        assert np.diff(np.unique(points[:, 1])) == pytest.approx(0.1, abs=1e-6)


def test_gltf_stands_near_zero(far_shrub, tmp_path):
    export(far_shrub, tmp_path / "a.glb", triangles=600)
    scene = trimesh.load(tmp_path / "a.glb")
    x, up, south = scene.graph[scene.graph.nodes_geometry[0]][0][:3, 3]
    assert np.abs(scene.bounds).max() < 2
    assert np.abs(np.array([x, -south, up]) + noted(tmp_path / "a.glb") - PLACE).max() < 1e-6


def test_an_fds_case_is_local_and_its_igniter_and_origin_move_with_it(shrub, tmp_path):
    def case(name, place):
        ring, origin = (",".join(map(str, place + own)) for own in ([0, 0, 0.25], [0.0625, 0, 0]))
        offset = ",".join(map(str, place))
        options = {"offset": offset, "ignite": f"ring:{ring},0.5", "origin": origin, "cell": 0.125}
        export(shrub, tmp_path / name, "fds", **options)
        text = (tmp_path / name / "shrub.fds").read_text()
        return [float(own) for own in re.findall(r"[=,](-?\d[\d.e-]*)", text)]

    far = case("far", PLACE)
    assert far == pytest.approx(case("near", PLACE - noted(tmp_path / "far")), abs=1e-6)
    assert "written near zero" in (tmp_path / "far/summary.txt").read_text()


def test_a_users_own_fds_case_keeps_its_coordinates(shrub, tmp_path):
    box = "412344,412347,4456788,4456791,1500,1502"
    (tmp_path / "own.fds").write_text(f"&MESH IJK=12,12,8, XB={box} /\n")
    lines = export(shrub, tmp_path / "out", "fds", offset=OFFSET, mesh_from=tmp_path / "own.fds")
    assert any(", 0 kg left out" in line for line in lines)
    assert not (tmp_path / "out/offset.json").exists()


def test_an_openfoam_case_is_local(shrub, tmp_path):
    export(shrub, tmp_path, "openfoam", offset=OFFSET, min_diameter=0.008)
    for name in ("stems", "crown"):
        (path,) = tmp_path.glob(f"constant/*/{name}.stl")
        mesh = trimesh.load(path)
        assert mesh.is_watertight
        assert np.abs(mesh.bounds + noted(tmp_path) - PLACE).max() < 1
    assert "41234" not in (tmp_path / "system/blockMeshDict").read_text()


def test_a_survey_notes_its_place_on_the_map_and_is_lit_there(tmp_path):
    (tmp_path / "plot.csv").write_text("x,y,species,crown diameter\n412345.25,4456789.5,ADFA,0.6\n")
    scene = load(tmp_path / "plot.csv", variants=1).grow()
    path = tmp_path / "a.stl"
    export(scene, path, part="hull", offset="5000,0,0")
    middle = trimesh.load(path).bounds.mean(axis=0)
    assert np.abs(middle + noted(path, "map_origin_m") - PLACE)[:2].max() < 0.3
    assert middle[0] + noted(path)[0] == pytest.approx(5000, abs=1)
    on_map, local = (
        burn(scene, method="heat", duration=1, ignite=f"{x},{y}")
        for x, y in (PLACE[:2], scene.position[0, :2])
    )
    assert on_map.lit.any()
    assert np.array_equal(on_map.lit, local.lit)
