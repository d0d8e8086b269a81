import csv
import json
import os
import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import psutil
import pytest
from batches import COMMAND, contents, many, summary, wait_for
from PIL import Image
from shrubwright.core import load, report


@pytest.mark.slow
def test_a_bad_row_fails_alone(run):
    load("chamise", height=1).write("mine.toml")
    rows = (
        "juniper;a;84;sparse;\nmine.toml;b;;;0,5\noak;c;;;\njuniper;d;40;shen;\nchaparral;e;;;0,4\n"
    )
    Path("jobs.csv").write_text(
        "Jobs\n\nSource;Name;Diameter (cm);Denseness;Cell\n" + rows, encoding="utf-16"
    )
    code, _, err = run("batch", "jobs.csv", "-o", "out", "--outputs", "report,quicfire")
    assert code == 1
    assert [(row["name"], row["status"]) for row in summary()] == list(
        zip("abcde", ["ok", "ok", "failed", "failed", "ok"], strict=True)
    )
    assert "zero mass" in summary()[3]["error"]
    assert "row 6 (c) failed: unknown preset 'oak'" in err
    assert json.loads(Path("out/a/report.json").read_text()) == report(
        load("juniper", diameter=0.84, denseness="sparse")
    )
    assert json.loads(Path("out/b/quicfire/grid.json").read_text())["dx"] == 0.5
    assert float(summary()[4]["cover"]) == pytest.approx(0.85, abs=0.02)
    assert sorted(path.name for path in Path("out").glob("[!.]*")) == ["a", "b", "e", "summary.csv"]


@pytest.mark.slow
def test_names_stay_in_the_folder_and_are_no_formulas(run, tmp_path):
    names = [
        "../up",
        str(tmp_path / "abs"),
        "..",
        "=1+1",
        "Same",
        "same",
        "summary.csv",
        "CON",
        "añil",
    ]
    with open("jobs.csv", "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(
            [("source", "name"), *(("chamise", n) for n in names), ("=cmd()", "@x")]
        )
    assert run("batch", "jobs.csv", "-o", "out", "--outputs", "report")[0] == 1
    assert sorted(path.name for path in tmp_path.iterdir()) == ["jobs.csv", "out"]
    assert len(list(Path("out").glob("*/report.json"))) == len(names)
    assert not [
        cell for row in summary() for cell in row.values() if cell.startswith(tuple("=+-@"))
    ]


@pytest.mark.slow
def test_only_changed_or_incomplete_jobs_are_redone(run):
    many(3)
    arguments = "batch", "jobs.csv", "-o", "out", "--outputs", "report"
    run(*arguments)
    kept, lost, changed = reports = sorted(Path("out").glob("*/report.json"))
    times = [path.stat().st_mtime_ns for path in reports]
    lost.unlink()
    (changed.parent / "mine.txt").write_text("mine")
    Path("jobs.csv").write_text("source,seed\nchamise,0\nchamise,1\nchamise,7\n")
    assert run(*arguments)[0] == 0
    assert kept.stat().st_mtime_ns == times[0]
    assert [json.loads(path.read_text())["parameters"]["seed"] for path in reports] == [0, 1, 7]
    assert (changed.parent / "mine.txt").exists()


@pytest.mark.slow
@pytest.mark.usefixtures("run")
def test_a_killed_run_resumes():
    many(30)
    command = [*COMMAND, "-o", "out", "--outputs", "report,csv"]
    with subprocess.Popen(command, start_new_session=True) as process:
        wait_for(lambda: len(list(Path("out").glob("0*"))) > 3)
        os.killpg(process.pid, signal.SIGKILL)
    done = {folder: (folder / "shrub.csv").stat() for folder in Path("out").glob("0*")}
    assert len(done) < 30
    assert subprocess.run(command).returncode == 0
    assert [row["status"] for row in summary()] == ["ok"] * 30
    assert all(
        (folder / "shrub.csv").stat().st_mtime_ns == was.st_mtime_ns for folder, was in done.items()
    )
    assert not list(Path("out").glob(".shrubwright-*"))


@pytest.mark.slow
@pytest.mark.usefixtures("run")
def test_a_crash_costs_one_job():
    many(24)
    with subprocess.Popen([*COMMAND, "-o", "out", "--outputs", "csv", "--workers", "1"]) as process:
        wait_for(lambda: list(Path("out").glob("0*")))
        psutil.Process(process.pid).children()[0].kill()
    assert process.returncode == 1
    assert [row["error"][:27] for row in summary() if row["error"]] == [
        "its process ended with code"
    ]


@pytest.mark.slow
def test_stills_a_turntable_and_the_contact_sheet(run):
    Path("jobs.csv").write_text("source,name,outputs\nchamise,a,\nchamise-resprout,b,turntable\n")
    flags = "--size", "64x48", "--samples", 1, "--frames", 2, "--views", "whole,close"
    assert run("batch", "jobs.csv", "-o", "out", *flags)[0] == 0
    assert sorted(path.name for path in Path("out/a").glob("[!.]*.png")) == [
        "render-close.png",
        "render.png",
    ]
    front, back = (
        np.asarray(Image.open(path), float) for path in sorted(Path("out/b/turntable").iterdir())
    )
    assert np.abs(front - back).mean() > 2
    sheet = np.asarray(Image.open("out/contact-sheet.png"))
    assert sheet.shape == (198, 480, 3)
    assert sheet[:180, 240:].mean(axis=(0, 1)) == pytest.approx(front.mean(axis=(0, 1)), abs=3)


@pytest.mark.parametrize(
    ("table", "flags", "cause"),
    [
        ("name,seed\na,1\n", [], "no column is called source"),
        ("source\nchamise\n", ["--outputs", "movie"], "unknown output"),
        ("source\nchamise\n", ["--workers", 0], "out of range"),
        ("source\nchamise\n", ["--outputs", "fds", "--cell", "-1"], "out of range"),
    ],
)
def test_a_bad_command_makes_nothing(run, table, flags, cause):
    Path("jobs.csv").write_text(table)
    code, _, err = run("batch", "jobs.csv", "-o", "out", *flags)
    assert (code, cause in err, Path("out").exists()) == (2, True, False)


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_files_though_a_worker_is_killed(run, tmp_path):
    many(14)
    with open("jobs.csv", "a") as file:
        file.write("oak,1\n")
    flags = ["--outputs", "report,fds"]
    with ExitStack() as stack:

        def start(*command):
            process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        dask, note = [sys.executable, "-m", "dask"], tmp_path / "scheduler.json"
        local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        scheduler = start(*dask, "scheduler", *local, "--port", "0", "--scheduler-file", note)
        address = json.loads(wait_for(lambda: note.exists() and note.read_text()))["address"]
        workers = [
            start(*dask, "worker", address, *local, "--nthreads", "1", "--no-nanny")
            for _ in range(2)
        ]
        batch = start(*COMMAND, "-o", "cluster", "--scheduler", address, *flags)
        wait_for(
            lambda: list(Path("cluster").glob("0*")) and psutil.Process(workers[0].pid).children()
        )
        workers[0].kill()
        assert len(list(Path("cluster").glob("0*"))) < 14
        assert batch.wait(timeout=120) == 1

        command = [*COMMAND, "-o", "cut", "--scheduler", address, *flags]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as cut_off:
            wait_for(lambda: list(Path("cut").glob("0*")))
            scheduler.kill()
            errors = cut_off.communicate(timeout=120)[1]
    assert (cut_off.returncode, "Traceback" in errors) == (2, False), errors
    assert errors.count("the Dask scheduler was lost") == 1
    assert {row["status"] for row in summary("cut")} == {"ok", "pending", "failed"}
    run("batch", "jobs.csv", "-o", "local", *flags)
    assert contents("local") == contents("cluster")
    assert [row["status"] for row in summary("cluster")] == ["ok"] * 14 + ["failed"]


def test_a_headers_unit_is_converted_to_the_parameters_own(run):
    Path("jobs.csv").write_text(
        "source,name,years,production (g),first_length (cm),bend (kg)\n"
        "scots-pine,good,2,1.5,40,\nscots-pine,bad,2,,,3\n"
    )
    code, _, errors = run("batch", "jobs.csv", "-o", "out", "--outputs", "report", "--workers", 1)
    assert code == 1 and "'kg' is of a mass, and this is an angle" in errors
    values = json.loads(Path("out/good/report.json").read_text())["parameters"]
    assert (values["production"], values["first_length"]) == (1.5, 0.4)
