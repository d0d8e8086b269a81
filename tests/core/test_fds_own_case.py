"""Fuel for a user's own FDS case. The volumes of its solids are known, for tests without FDS."""

import csv
import os
import re
import shutil
import subprocess
from functools import cache

import f90nml
import numpy as np
import pytest
from scipy.io import FortranFile
from shrubwright.core import ShrubError, Voxels, export, load
from shrubwright.core.formats.fds.fuel import part_id
from shrubwright.core.formats.fds.own import OwnCase
from shrubwright.core.fuel.classes import FuelClass
from solver_files import groups, read_bdf

needs_fds = pytest.mark.skipif(not shutil.which("fds"), reason="fds is not on the PATH")
MESH = "&MESH IJK=10,10,10, XB=-0.5,0.5,-0.5,0.5,0,1 /\n"
INCLUDE = "&CATF OTHER_FILES='shrub_fuel.inc' /\n"
BRIEF = "&HEAD CHID='own' /\n&TIME T_END=0.01 /\n&RADI RADIATION=F /\n&MISC NO_PRESSURE_ZONES=T /\n"
WATER = "&SPEC ID='WATER VAPOR' /\n"
PROPANE = "&REAC FUEL='PROPANE', SOOT_YIELD=0.01 /\n"
WOOD = "&REAC FUEL='WOOD GAS', C=3.4, H=6.2, O=2.5, SOOT_YIELD=0.01 /\n"
MOISTURE = """&MATL ID='MOISTURE', DENSITY=1000, CONDUCTIVITY=0.6, SPECIFIC_HEAT=4.2, A=6E5, E=48200,
      N_T=-0.5, SPEC_ID='WATER VAPOR', NU_SPEC=1, HEAT_OF_REACTION=2260 /
&MATL ID='CHAR', DENSITY=200, CONDUCTIVITY=0.1, SPECIFIC_HEAT=1 /
"""
PRIMITIVE = """&SPEC ID='NITROGEN', BACKGROUND=T /
&SPEC ID='OXYGEN', MASS_FRACTION_0=0.23 /
&SPEC ID='PROPANE' /
&SPEC ID='CARBON DIOXIDE' /
&SPEC ID='WATER VAPOR' /
&REAC FUEL='PROPANE', SPEC_ID_NU='PROPANE','OXYGEN','CARBON DIOXIDE','WATER VAPOR', NU=-1,-5,3,4 /
"""
TETRAHEDRON = "VERTS=0,0,0, .4,0,0, 0,.3,0, 0,0,.9, FACES=1,3,2,1, 1,2,4,1, 2,3,4,1, 3,1,4,1"
CUBES = "&MULT ID='c', DX=.1, DY=.1, DZ=.1, I_UPPER=9, J_UPPER=9, K_UPPER=9 /\n"
# What is added to MESH, and the m3 of it that are then solid.
SOLIDS = {
    "snapped": ("&OBST XB=1,-1,-1,1,0,0.26 /", 0.3),
    "thin": ("&OBST XB=-1,1,-1,1,0.44,0.46 /", 0),
    "thickened": ("&OBST XB=-1,0,-1,1,0.41,0.42, THICKEN=T /", 0.05),
    "hole": ("&OBST XB=-1,1,-1,1,0,0.3 /\n&HOLE XB=-.1,.1,-1,1,-1,1 /", 0.24),
    "no hole": ("&OBST XB=-1,1,-1,1,0,0.3, PERMIT_HOLE=F /\n&HOLE XB=-.1,.1,-1,1,-1,1 /", 0.3),
    "later": (
        "&OBST XB=-1,1,-1,1,0,0.3, DEVC_ID='t' /\n"
        "&DEVC ID='t', QUANTITY='TIME', XYZ=0,0,0.9, SETPOINT=5 /",
        0.3,
    ),
    "switched hole": (
        "&OBST XB=-1,1,-1,1,0,0.3 /\n&HOLE XB=-.1,.1,-1,1,-1,1, DEVC_ID='t' /\n"
        "&DEVC ID='t', QUANTITY='TIME', XYZ=0,0,0.9, SETPOINT=5, INITIAL_STATE=T /",
        0.3,
    ),
    "stairs": (
        "&OBST XB=-.5,.5,-1,1,0,.1, MULT_ID='s' /\n&MULT ID='s', DXB=.2,0,0,0,.1,.1, N_UPPER=2 /",
        0.24,
    ),
    "shape": (
        CUBES
        + "&OBST XB=-.5,-.4,-.5,-.4,0,.1, MULT_ID='c', SHAPE='CYLINDER', RADIUS=.17, HEIGHT=.4 /",
        12 * 0.01 * 0.4,
    ),
    "stretched": ("&TRNZ CC=0.5, PC=0.2 /\n&OBST XB=-1,1,-1,1,0,0.33 /", 0.36),
    "terrain": ("&GEOM IJK=2,2, XB=-1,1,-1,1, ZVALS=0.03,0.43,0.03,0.43 /", 0.23),
    "moved box": (
        "&GEOM XB=-.2,.2,-.1,.15,.12,.43, MOVE_ID='m' /\n&MOVE ID='m', ROTATION_ANGLE=25, DX=.1 /",
        0.4 * 0.25 * 0.31,
    ),
    "faces": (f"&GEOM SURF_ID='INERT', {TETRAHEDRON} /", 0.4 * 0.3 * 0.9 / 6),
    "extruded": ("&GEOM VERTS=0,0,.11, .3,0,.11, 0,.33,.11, POLY=1,2,3, EXTRUDE=.4 /", 0.0198),
    "sphere": ("&GEOM SPHERE_ORIGIN=0,0,.5, SPHERE_RADIUS=.27, N_LEVELS=4 /", 4.19 * 0.27**3),
    "cylinder": (
        "&GEOM CYLINDER_ORIGIN=.02,.03,.4, CYLINDER_AXIS=0,0,1, CYLINDER_RADIUS=.2, CYLINDER_LENGTH=.5 /",
        8**0.5 * 0.2**2 * 0.5,
    ),
}


@cache
def shrub():
    return load("juniper", diameter=0.7, height=0.9, dry_mass=0.3, moisture=0.9).grow()


def case_in(folder, text, **encoding):
    (folder / "own.fds").write_text(text, **encoding)
    return folder / "own.fds"


def read(folder, text, **encoding):
    return OwnCase.read(case_in(folder, text, **encoding))


def figure(lines, words):
    return sum(map(float, re.findall(rf"(\S+) kg {words}", "\n".join(lines))))


def solid_volume(case):
    """By voxels of 1/7 m, which fit no cell, through all of MESH."""
    index = np.indices((7, 7, 7)).reshape(3, -1).T
    ones = np.ones(len(index))
    corner, cell = np.array([-0.5, -0.5, 0]), np.full(3, 1 / 7)
    return (
        1 - case.holding(Voxels(corner, cell, (), index, 0 * index[:, 0], *[ones] * 3)).air.mean()
    )


@pytest.mark.parametrize(
    "line",
    [
        "&MESH IJK=3*4, XB=0,1,0,2,0,1.5D1 /",
        "  &MESH ID='a/b &c!''d', ijk = 4 4 4 ! it's / not over\n\txb=1,0,0,2,0,.15+2, / &MESH /",
        "&MESH\nIJK(1:2)=2*4 IJK(3)=4 XB(4:6:2)=2,15/",
        "&MESH IJK=9,9,9, IJK=4,4,4, XB=,,1*,2,,15 &END",
        '\ufeff&MESH FYI="20 °C", IJK=4,4,4,\r\n XB=0,1,0,2,0,15 /\r\n',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_namelist_is_read_in_each_of_fortrans_spellings(line, encoding, tmp_path):
    (mesh,) = read(tmp_path, line, encoding=encoding, newline="").meshes
    assert mesh.counts.tolist() == [4, 4, 4]
    assert mesh.box.tolist() == [[0, 1], [0, 2], [0, 15]]


@pytest.mark.parametrize(
    "unseen", ["&mesh /", "\t&MESH /", "&TAIL /\n&MESH /", " " * 80 + "&MESH /"]
)
def test_a_mesh_that_fds_ignores_is_ignored_with_a_note(unseen, tmp_path):
    case = read(tmp_path, MESH + "MESH /\n! &MESH /\n" + unseen)
    assert len(case.meshes) == 1
    assert "FDS ignores the MESH on line" in "".join(case.deck.notes)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("&MESH IJK=4,4,4\n&TIME /", "line 1 of own.fds cannot be read"),
        ("&MESH XB=0,1+x /", "needs a number"),
        ("&MESH XB=0,1e999 /", "needs a number"),
        ("&MESH XB=0,0,0,6,0,0,0,6,0,1 /", "too many values"),
        ("&MESH IJK=999999999*1 /", "over the limit"),
        ("&MESH IJK=4.5,4,4 /", "whole numbers"),
        ("&MESH IJK=0,4,4 /", "no cells"),
        ("&MESH MULT_ID='m' /", "no MULT has that ID"),
        ("&MESH MULT_ID='m' /\n&MULT ID='m', I_UPPER=99999, J_UPPER=99999 /", "over the limit"),
        ("&MESH IJK=4,1,4, CYLINDRICAL=T /", "CYLINDRICAL"),
        ("&MESH /\n&TRNZ CC=0.5, PC=2 /", "cells without volume"),
        ("&MESH /\n&CATF OTHER_FILES='walls.txt' /", "includes walls.txt"),
        ("&MESH XB=5,6,5,6,0,1 /", "all of the fuel is outside your meshes.*offset"),
        (MESH + "&OBST XB=-1,1,-1,1,0,1 /", "all of the fuel is inside your obstacles"),
        ("&mesh /", "no line begins with &MESH.*capitals"),
    ],
)
def test_a_case_that_cannot_be_used_says_why(text, words, tmp_path):
    with pytest.raises(ShrubError, match=words):
        export(shrub(), tmp_path, "fds", mesh_from=case_in(tmp_path, text))


def test_includes_are_followed_as_far_as_fds_follows_them(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/a.txt").write_text(MESH + "&CATF OTHER_FILES='own.fds' /\n" + MESH)
    (tmp_path / "shrub_fuel.inc").write_text(MESH)
    case = read(tmp_path, "&CATF OTHER_FILES='parts/a.txt', 'b_fuel.inc' /\n&MESH /\n" + INCLUDE)
    assert [mesh.record.file.name for mesh in case.meshes] == ["a.txt", "own.fds"]
    assert re.search("b_fuel.inc, which is not there.*stops at a CATF", "".join(case.deck.notes))


@pytest.mark.parametrize(
    ("mult", "corners"),
    [
        (
            "DX=1, DY=1, I_LOWER=-1, J_UPPER=1, DZ0=5",
            [[-1, 0, 5], [0, 0, 5], [-1, 1, 5], [0, 1, 5]],
        ),
        (
            "DX=1, DY=1, I_UPPER=1, J_UPPER=1, I_LOWER_SKIP=1, J_UPPER_SKIP=0",
            [[0, 0, 0], [0, 1, 0], [1, 1, 0]],
        ),
        (
            "DXB=1,1,0,0,2,3, N_LOWER=1, N_UPPER=3, N_LOWER_SKIP=2, N_UPPER_SKIP=2",
            [[1, 0, 2], [3, 0, 6]],
        ),
    ],
)
def test_mult_makes_its_copies_in_order(mult, corners, tmp_path):
    case = read(tmp_path, f"&MESH MULT_ID='m' /\n&MULT ID='m', {mult} /")
    assert [mesh.box[:, 0].tolist() for mesh in case.meshes] == corners


def test_each_stretch_goes_to_its_own_mesh(tmp_path):
    meshes = "&MESH IJK=3*4, XB=0,1,0,1,2,4 /\n" * 2 + "&MESH IJK=3*4, TRNZ_ID='z' /\n"
    stretches = (
        "&TRNZ CC=3, PC=2.5 /\n&TRNZ IDERIV=1, CC=2, PC=0.5, MESH_NUMBER=2 /\n"
        "&TRNZ ID='z', CC=0.25, PC=0.1 /\n&TRNX CC=0.5, PC=0.8, MESH_NUMBER=0 /"
    )
    first, second, third = (mesh.faces for mesh in read(tmp_path, meshes + stretches).meshes)
    even = np.linspace(0, 2, 5)
    assert first[2] == pytest.approx([2, 2.25, 2.5, 3.25, 4])
    assert second[2] == pytest.approx(2 + even / 2 + even**2 / 4)
    assert third[2] == pytest.approx([0, 0.1, 0.4, 0.7, 1])
    assert third[0] == pytest.approx([0, 0.4, 0.8, 0.9, 1])


@pytest.mark.parametrize("kind", SOLIDS)
def test_a_solid_has_its_volume(kind, tmp_path):
    text, volume = SOLIDS[kind]
    case = read(tmp_path, MESH + text)
    assert solid_volume(case) == pytest.approx(volume, rel=0.015 if "GEOM" in text else 1e-6)
    assert case.geometry.notes == []


def test_a_binary_geometry_is_read_and_a_missing_one_gets_a_note(tmp_path):
    text = MESH + "&GEOM BINARY_FILE='a.bingeom' /"
    assert "is not counted" in read(tmp_path, text).geometry.notes[0]
    with FortranFile(tmp_path / "a.bingeom", "w") as file:
        file.write_record(np.int32([1]))
        file.write_record(np.int32([4, 4, 0, 0]))
        file.write_record(np.array([[0, 0, 0], [0.4, 0, 0], [0, 0.3, 0], [0, 0, 0.9]]))
        file.write_record(np.int32([1, 3, 2, 1, 2, 4, 2, 3, 4, 3, 1, 4]))
    assert solid_volume(read(tmp_path, text)) == pytest.approx(0.018, rel=0.015)


def test_the_balance_tells_both_losses_and_the_voxel_is_that_of_the_plants_mesh(tmp_path):
    far = "&MESH IJK=50,50,50, XB=9,10,9,10,0,1 /\n"
    text = far + "&MESH IJK=10,5,6, XB=-.5,.5,-.5,.5,0,.6 /\n&OBST XB=-1,1,-1,1,0,.2 /\n"
    lines = export(shrub(), tmp_path / "a", "fds", mesh_from=case_in(tmp_path, text))
    export(shrub(), tmp_path / "b", "fds")
    files = [read_bdf(path) for path in tmp_path.glob("b/*.bdf")]
    z = np.concatenate([centres[:, 2] for _, _, centres, _ in files])
    kg = np.concatenate([density * cell.prod() for _, cell, _, density in files])
    written = 0
    for _, cell, _, density in map(read_bdf, tmp_path.glob("a/*.bdf")):
        assert cell == pytest.approx([0.1, 0.2, 0.1])
        written += density.sum() * cell.prod()
    assert figure(lines, "written") == pytest.approx(written, rel=1e-5)
    assert figure(lines, "outside your meshes") == pytest.approx(kg[z > 0.6].sum(), rel=0.02)
    assert figure(lines, "inside your obstacles") == pytest.approx(kg[z < 0.2].sum(), rel=0.02)
    lost = figure(lines, "outside") + figure(lines, "inside")
    assert written + lost == pytest.approx(kg.sum(), rel=1e-5)


def test_too_few_particles_and_a_taken_id_get_a_line(tmp_path):
    text = MESH + "&DUMP MAXIMUM_PARTICLES=20 /\n&PART ID='juniper_foliage' /"
    lines = "\n".join(export(shrub(), tmp_path, "fds", mesh_from=case_in(tmp_path, text)))
    voxels = sum(len(read_bdf(path)[3]) for path in tmp_path.glob("*.bdf"))
    assert f"MAXIMUM_PARTICLES on your DUMP line to {voxels} " in lines
    assert "already has the ID juniper_foliage" in lines


@pytest.mark.parametrize(
    ("gases", "species", "fuels", "given_off"),
    [
        ("", ["WATER VAPOR"], ["shrub_volatiles"], "shrub_volatiles"),
        (WATER + WOOD, [], [], "WOOD GAS"),
        (WATER + PROPANE, [], ["shrub_volatiles"], "shrub_volatiles"),
        (
            "&SPEC ID='WATER VAPOR', LUMPED_COMPONENT_ONLY=T /\n" + WOOD,
            ["shrub_steam"],
            [],
            "WOOD GAS",
        ),
        (PRIMITIVE, [], [], "PROPANE"),
    ],
)
def test_a_known_case_lends_its_gases(gases, species, fuels, given_off, tmp_path):
    export(shrub(), tmp_path, "fds", mesh_from=case_in(tmp_path, MESH + gases + INCLUDE))
    fragment = f90nml.read(tmp_path / "shrub_fuel.inc")
    assert [own["id"] for own in groups(fragment, "spec")] == species
    assert [own["fuel"] for own in groups(fragment, "reac")] == fuels
    assert groups(fragment, "matl")[0]["spec_id"] == given_off


def test_two_exports_share_a_folder_and_no_name(tmp_path):
    for name in ("a", "shrub"):
        export(shrub(), tmp_path, "fds", name=name, cell=0.3)
    export(load("chamise-young").grow(), tmp_path, "fds", cell=0.3)
    assert not list(tmp_path.glob("juniper*"))
    assert "juniper" in (tmp_path / "a.recipe.toml").read_text()
    export(shrub(), tmp_path, "fds", cell=0.3)
    names = []
    for fragment in map(f90nml.read, (tmp_path / "a_fuel.inc", tmp_path / "shrub_fuel.inc")):
        files = {own["bulk_density_file"] for own in groups(fragment, "init")}
        assert all((tmp_path / file).is_file() for file in files)
        kinds = ("spec", "ramp", "matl", "surf", "part", "devc")
        ids = {own["id"] for kind in kinds for own in groups(fragment, kind)}
        names.append(files | ids | {groups(fragment, "reac")[0]["fuel"]})
    assert not names[0] & names[1]


def test_long_names_make_ids_that_fds_can_tell_apart():
    kind = FuelClass("a_species_with_a_long_name", "6_to_13mm", True, 500)
    first, second = (part_id(kind, "x" * 39 + last) for last in "ab")
    assert first != second
    assert len(f"dry_{first}") == 60


@pytest.mark.parametrize("told", ["mesh_from", "nearby", "bdf_folder"])
def test_the_way_to_a_subfolder_is_relative_where_it_is_known(told, tmp_path):
    folder = "" if told == "bdf_folder" else "fuel/"
    case = case_in(tmp_path, MESH + INCLUDE.replace("shrub", folder + "shrub"))
    options = {"mesh_from": {"mesh_from": case}, "bdf_folder": {"bdf_folder": "fuel"}}
    export(shrub(), tmp_path / "fuel", "fds", **options.get(told, {}))
    first = groups(tmp_path / "fuel/shrub_fuel.inc", "init")[0]
    assert first["bulk_density_file"] == "fuel/juniper_foliage.bdf"


def rows_of(case):
    """The rows of its devices. FDS exits with 0 after an error, so its words are read."""
    as_root = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    result = subprocess.run(
        ["fds", case.name],
        cwd=case.parent,
        env=os.environ | as_root,
        capture_output=True,
        text=True,
    )
    assert "completed successfully" in result.stderr, result.stderr
    lines = (case.parent / "own_cat_devc.csv").read_text().splitlines()
    _, names, *rows = csv.reader(lines, skipinitialspace=True)
    return [dict(zip(names, map(float, row), strict=True)) for row in rows]


def dry(row):
    return sum(kg for name, kg in row.items() if name.startswith("dry_"))


MESHES = {
    "coarse beside fine": "&MESH IJK=4,4,4, XB=-.5,0,-.5,.5,0,1 /\n&MESH IJK=4,8,6, XB=0,.5,-.5,.5,0,.75 /",
    "embedded": "&MESH IJK=8,8,8, XB=-.2,.2,-.2,.2,.2,.6 /\n" + MESH,
    "flat": "&MESH IJK=10,1,10, XB=-.5,.5,-.05,.08,0,1 /",
    "polynomial": MESH + "&TRNZ IDERIV=1, CC=0, PC=0.4 /\n&OBST XB=-1,.1,-1,1,0,.33 /",
} | {kind: MESH + text for kind, (text, _) in SOLIDS.items()}


@needs_fds
@pytest.mark.slow
@pytest.mark.parametrize("kind", MESHES)
def test_fds_holds_what_is_said_to_be_written(kind, tmp_path):
    case = case_in(tmp_path, BRIEF + MESHES[kind] + "\n" + INCLUDE)
    lines = export(shrub(), tmp_path, "fds", mesh_from=case)
    expected = figure(lines, "written") + figure(lines, "twice")
    if "kg for each metre" in "".join(lines):
        expected /= 0.13
    assert dry(rows_of(case)[0]) == pytest.approx(
        expected, rel=0.01 if "GEOM" in MESHES[kind] else 1e-5
    )


@needs_fds
@pytest.mark.slow
@pytest.mark.parametrize("gases", ["", WATER + PROPANE, WATER + WOOD + MOISTURE])
def test_two_fragments_from_a_subfolder_run_in_a_case_they_do_not_know(gases, tmp_path):
    for name in ("shrub", "b"):
        export(shrub(), tmp_path / "it's here", "fds", name=name, cell=0.07, bdf_folder="it's here")
    size = "&DEVC ID='um', DB='WHOLE DOMAIN', QUANTITY='PARTICLE DIAMETER'\n"
    size += "      PART_ID='juniper_foliage', SPATIAL_STATISTIC='MEAN' /\n"
    both = '&CATF OTHER_FILES="it\'s here/shrub_fuel.inc", "it\'s here/b_fuel.inc" /\n'
    meshes = MESHES["coarse beside fine"].replace("4,8,6", "4,8,8").replace(".75", "1")
    first, *_, last = rows_of(case_in(tmp_path, BRIEF + meshes + "\n" + gases + both + size))
    assert dry(first) == pytest.approx(
        2 * figure(export(shrub(), tmp_path / "c", "fds"), "written"), rel=1e-5
    )
    assert last["um"] == pytest.approx(first["um"], rel=1e-4)


@needs_fds
@pytest.mark.slow
@pytest.mark.parametrize(
    ("gases", "is_known"), [("", False), (PROPANE + WATER, False), (PRIMITIVE, True)]
)
def test_over_a_hot_floor_a_fragment_dries_flames_and_leaves_ash(gases, is_known, tmp_path):
    text = "&HEAD CHID='own' /\n&MESH IJK=6,6,8, XB=-.45,.45,-.45,.45,0,1.2 /\n&TIME T_END=6 /\n"
    text += "&RADI NUMBER_RADIATION_ANGLES=16 /\n&SURF ID='hot', TMP_FRONT=1400, TAU_T=0.01 /\n"
    for side in ("XMIN", "XMAX", "YMIN", "YMAX", "ZMAX", "ZMIN"):
        text += f"&VENT DB='{side}', SURF_ID='{'hot' if side == 'ZMIN' else 'OPEN'}' /\n"
    text += "&DEVC ID='kW', DB='WHOLE DOMAIN', QUANTITY='HRRPUV', SPATIAL_STATISTIC='VOLUME INTEGRAL' /\n"
    for material in ("MOISTURE", "shrub_vegetation_ash"):
        text += f"&DEVC ID='{material}', DB='WHOLE DOMAIN', PART_ID='juniper_foliage', MATL_ID='{material}'\n"
        text += "      QUANTITY='SURFACE DENSITY', SPATIAL_STATISTIC='SURFACE INTEGRAL' /\n"
    case = case_in(tmp_path, text + gases + INCLUDE)
    plant = load("juniper", diameter=0.5, height=0.6, dry_mass=0.15, moisture=0.2).grow()
    grid = {"mesh_from": case} if is_known else {"cell": 0.15}
    export(plant, tmp_path, "fds", fuel="foliage", **grid)
    rows = rows_of(case)
    assert rows[-1]["MOISTURE"] < 0.2 * rows[0]["MOISTURE"]
    assert dry(rows[-1]) < 0.8 * dry(rows[0])
    assert max(row["kW"] for row in rows) > 50
    assert rows[-1]["shrub_vegetation_ash"] > 0
