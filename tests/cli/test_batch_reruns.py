"""A rerun makes only what is missing or stale, and loses nothing."""

import json
import shutil
from pathlib import Path

import pytest
from batches import contents, dates, summary, written_since

pytestmark = pytest.mark.slow
DATA = Path(__file__).parents[1] / "data"
MESH = "&MESH IJK={0},{0},{0}, XB=-1,1,-1,1,0,2 /\n"


@pytest.fixture
def batch(run):
    def batch(outputs, *flags, table=None, code=0):
        """Returns the files that the run wrote."""
        if table:
            Path("jobs.csv").write_text(table)
        before = dates()
        result = run("batch", "jobs.csv", "-o", "out", "--outputs", outputs, "--workers", 1, *flags)
        assert result[0] == code, result[2]
        batch.said = result[1] + result[2]
        return written_since(before)

    return batch


def test_other_outputs_leave_the_first_ones_and_give_the_same_folder(batch):
    batch("report,stl", table="source,name,diameter\nchamise,a,0.4\n")
    assert batch("report,csv") == ["a/shrub.csv", "a/shrub.csv.recipe.toml"]
    assert batch("stl") == []
    in_steps = contents("out")
    shutil.rmtree("out")
    batch("csv,stl,report")
    assert contents("out") == in_steps


def test_a_pass_is_added_without_rendering_again_and_goes_stale_with_its_picture(batch):
    small = "--size", "24", "--samples", "1"
    batch("render", *small, table="source,name\nweed,a\n")
    assert batch("render", *small, "--passes", "depth") == ["a/render.depth.exr", "a/render.json"]
    assert batch("report") == ["a/report.json", "a/report.txt"]
    assert batch("render", "--size", "16", "--samples", "1") == ["a/STALE.txt", "a/render.png"]
    assert summary()[0]["stale"] == "render.depth.exr render.json"


def test_a_case_and_what_it_includes_are_known_by_their_contents(batch):
    Path("m.fds").write_text("&HEAD CHID='m' /\n&CATF OTHER_FILES='mesh.inc' /\n")
    Path("mesh.inc").write_text(MESH.format(10))
    flags = "report,fds", "--mesh-from", "m.fds"
    batch(*flags, table="source,name,diameter\nchamise,a,0.4\n")
    Path("m.fds").touch()
    assert batch(*flags) == []
    Path("mesh.inc").write_text(MESH.format(8))
    batch(*flags, "--dry-run")
    assert "make fds (mesh.inc has changed)" in batch.said
    written = batch(*flags)
    assert "a/fds/shrub.fds" in written and "a/report.json" not in written
    Path("m.fds").write_text(MESH.format(12))
    assert "a/fds/shrub.fds" in batch(*flags)


def test_damage_is_mended_and_a_users_edit_is_never_lost(batch):
    batch("report,csv", table="source,name,diameter\nchamise,a,0.4\n")
    whole = contents("out/a")
    Path("out/a/report.json").write_text("")
    Path("out/a/shrub.csv").write_bytes(whole["shrub.csv"][:5000])
    assert {"a/report.json", "a/shrub.csv"} <= set(batch("report,csv"))
    assert whole.items() <= contents("out/a").items()

    Path("out/a/report.txt").write_bytes(mine := b"Checked.\n" + whole["report.txt"])
    assert batch("report,csv") == [] and "a/report.txt are kept" in batch.said
    batch("report", "--set", "seed=5")
    assert Path("out/a/edited/report.txt").read_bytes() == mine


def test_rows_without_names_keep_their_folders_when_they_move(batch):
    batch("report", table="source,seed\nweed,1\nweed,2\nweed,2\n")
    written = batch("report", table="source,seed\nweed,9\nweed,2\nweed,1\nweed,2\n")
    new, *old = (row["name"] for row in summary())
    assert old == ["002-weed", "001-weed", "003-weed"]
    assert {name.partition("/")[0] for name in written} == {new}
    assert batch("report", table="source,seed\nweed,9\n") == []
    assert "no row of the table is for 001-weed" in batch.said


@pytest.mark.parametrize(
    ("good", "bad"),
    [
        ("chamise,a,1,0.4", "chamise,a,1,-1"),
        ("weed,,1,", "wed,,1,"),
        ("weed,a,1|2,", "weed,a,2-1,"),
    ],
)
def test_the_files_of_a_row_that_now_fails_are_marked_until_it_is_mended(batch, good, bad):
    header = "source,name,seed,diameter\n"
    batch("report", table=header + good)
    finished, folder = contents("out"), Path("out", summary()[0]["name"])
    batch("report", table=header + bad, code=1)
    assert "report.json: its row fails" in (folder / "STALE.txt").read_text()
    assert json.loads((folder / "job.json").read_text())["stale"] == ["recipe", "report"]
    assert batch("report", table=header + good) == []
    assert contents("out") == finished


def test_an_output_that_fails_leaves_the_jobs_others(batch):
    Path("far.fds").write_text("&MESH IJK=4,4,4, XB=50,51,50,51,0,1 /\n")
    written = batch("fds,csv", table="source,name,mesh_from\nweed,a,far.fds\n", code=1)
    assert "a/shrub.csv" in written and "outside your meshes" in summary()[0]["error"]


def test_a_file_that_is_not_ours_is_not_overwritten(batch):
    batch("report", table="source,name\nweed,a\n")
    Path("out/a/shrub.csv").write_text("mine")
    assert batch("csv", code=1) == [] and "is not from Shrubwright" in batch.said


def test_a_folder_of_the_first_release_resumes(batch):
    """It is from `batch jobs.csv -o out --outputs report,render,vtk --size 8 --samples 1 --cell 1`."""
    shutil.copytree(DATA / "batch-0.1.0", ".", dirs_exist_ok=True)
    flags = "--size", "8", "--samples", "1", "--cell", "1"
    assert batch("report") == []
    assert batch("report,render,vtk", *flags) == [] and "release 0.1.0 are kept" in batch.said
    assert batch("vtk", "--cell", "2", "--dry-run") == []
    assert "make vtk (its options have changed)" in batch.said

    Path("out/001-juniper/report.json").write_text("")
    table = Path("jobs.csv").read_text().replace("\n", "\nweed,,,\n", 1)
    written = batch("report", table=table)
    assert {name.partition("/")[0] for name in written} == {"001-weed", "001-juniper"}
    mended = json.loads(Path("out/001-juniper/report.json").read_text())
    old = json.loads((DATA / "batch-0.1.0/out/001-juniper/report.json").read_text())
    assert mended["dry_mass_kg"]["total"] == pytest.approx(old["dry_mass_kg"]["total"])

    batch("report", "--redo")
    assert summary()[1]["stale"] == "render.png vtk"


def test_new_passes_of_an_earlier_releases_picture_keep_that_picture(batch):
    shutil.copytree(DATA / "batch-0.1.0", ".", dirs_exist_ok=True)
    old = Path("out/001-juniper/render.png").read_bytes()
    table = "\n".join(Path("jobs.csv").read_text().splitlines()[:2])
    batch(
        "render", "--size", "8", "--samples", "1", "--cell", "1", "--passes", "class", table=table
    )
    assert "the old files go to earlier/" in batch.said
    assert Path("out/001-juniper/earlier/render.png").read_bytes() == old
    assert Path("out/001-juniper/render.png").read_bytes() != old


def test_files_whose_record_is_lost_are_stale(batch):
    batch("report,csv", table="source,name\nweed,a\n")
    Path("out/a/job.json").write_text("{")
    batch("report")
    assert summary()[0]["stale"] == "shrub.csv shrub.csv.recipe.toml"
    assert "shrub.csv: its record is lost" in Path("out/a/STALE.txt").read_text()
    batch("report,csv")
    assert (summary()[0]["stale"], Path("out/a/STALE.txt").exists()) == ("", False)


def test_a_summary_of_the_users_is_not_overwritten(batch):
    Path("out").mkdir()
    Path("out/summary.csv").write_text("plot,mass\n")
    batch("report", table="source\nweed\n", code=2)
    assert contents("out") == {"summary.csv": b"plot,mass\n"}
