"""Fuel for a user's own FDS case."""

import csv
import os
import shutil
import subprocess

import pytest
from shrubwright.core import ShrubError, export, load
from solver_files import read_bdf

needs_fds = pytest.mark.skipif(not shutil.which("fds"), reason="fds is not on the PATH")


OWN_CASE = """&HEAD CHID='own', TITLE='a / in a title' /
&MESH ID='a/b', IJK=8,10,6, XB=9.0,10.2, 4.0,6.0, 0,1.5 / the second is not
 &MESH XB = 10.2, 1.08D1, 4.0, 6.0, 0.0, 1.5
       IJK = 4 10 6 /
! &MESH IJK=1,1,1, XB=-99,99,-99,99,0,99 /
&TIME T_END=0.02 /
&RADI RADIATION=F /
&CATF OTHER_FILES='shrub_fuel.inc' /
&TAIL /
"""


def test_fuel_outside_the_users_own_meshes_is_reported(tmp_path):
    (tmp_path / "own.fds").write_text(OWN_CASE, encoding="utf-16")
    plant = load("chamise-mature").grow()
    lines = export(plant, tmp_path, "fds", mesh_from=tmp_path / "own.fds", offset="10,5,0")
    written = 0
    for _, cell, centres, density in map(read_bdf, tmp_path.glob("*.bdf")):
        assert cell == pytest.approx([0.15, 0.2, 0.25])
        assert (centres.max(axis=0) < [10.8, 6, 1.5]).all()
        written += density.sum() * cell.prod()
    assert f"left out: {plant.derived['dry_mass'] - written:.6g} kg outside your meshes" in lines
    with pytest.raises(ShrubError, match="all of the fuel is outside your meshes"):
        export(plant, tmp_path, "fds", mesh_from=tmp_path / "own.fds")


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
def test_fds_loads_the_fragment_into_the_users_own_case(tmp_path):
    (tmp_path / "own.fds").write_text(OWN_CASE)
    plant = load("chamise-young").grow()
    export(plant, tmp_path, "fds", mesh_from=tmp_path / "own.fds", offset="9.9,5,0")
    assert first_masses(tmp_path, "own.fds", "own_cat")[0] == pytest.approx(
        plant.derived["dry_mass"], rel=1e-5
    )
