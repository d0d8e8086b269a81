"""A batch among other processes: shards, signals, time limits, few cores and little disk."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from batches import COMMAND, contents, dates, file_limit, many, summary, wait_for, written_since
from shrubwright.cli.batch.claims import Shard, claimed

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("run")]
ENDLESS = "source,name,outputs,samples\nweed,quick,report,\nweed,slow,report render,60000\n"


def start(*flags, **settings):
    return subprocess.Popen(
        [*COMMAND, "-o", "out", *flags], stderr=subprocess.PIPE, text=True, **settings
    )


def is_gone(process):
    return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE


def test_shards_fill_one_folder_as_a_whole_run_does(run):
    Path("jobs.csv").write_text("source,seed,denseness,diameter\nweed,1-6,,\njuniper,,shen,0.4\n")
    flags = "--outputs", "report", "--workers", "1"
    assert run("batch", "jobs.csv", "-o", "out", *flags, "--shard", "1/3")[0] == 1
    assert [row["status"] for row in summary()] == ["ok", "pending", "pending"] * 2 + ["failed"]
    shards = [start(*flags, "--shard", shard) for shard in ("2/3", "0/3")]
    assert [(shard.communicate(), shard.returncode)[1] for shard in shards] == [0, 0]
    run("batch", "jobs.csv", "-o", "whole", *flags)
    assert {
        name: own for name, own in contents("out").items() if ".failed" not in name
    } == contents("whole")


def test_a_folder_is_shared_only_by_the_shards_of_one_run():
    Path("jobs.csv").write_text("source\nweed\n")
    with claimed(Path("out"), Shard.parse("1/4")) as claim:
        others = [
            start("--outputs", "report", "--shard", own) for own in ("2/4", "1/4", "2/5", "1/1")
        ]
        refused = ["another batch is writing" in own.communicate()[1] for own in others]
        assert (refused, claim.scratch.is_dir()) == ([False, True, True, True], True)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_a_signal_ends_a_worker_in_the_middle_of_a_render(number):
    Path("jobs.csv").write_text(ENDLESS)
    with start("--workers", "1") as batch:
        wait_for(lambda: list(Path("out").glob(".shrubwright-*/1/2")))
        (worker,) = psutil.Process(batch.pid).children()
        try:
            batch.send_signal(number)
            errors = batch.communicate()[1]
            wait_for(lambda: is_gone(worker))
        finally:
            if not is_gone(worker):
                worker.kill()
    if number == signal.SIGTERM:
        assert (batch.returncode, "stopped by SIGTERM" in errors) == (143, True)
        assert [row["status"] for row in summary()] == ["ok", "pending"]
        assert Path("out/slow/report.json").exists()
        assert not list(Path("out").glob(".shrubwright-*"))


def test_a_job_past_its_time_limit_fails_alone_and_keeps_what_it_made(run):
    Path("jobs.csv").write_text(
        "source,name,outputs,time_limit (min)\nweed,slow,report render,0.05\nweed,next,report,\n"
    )
    assert run("batch", "jobs.csv", "-o", "out", "--workers", 1, "--samples", 60000)[0] == 1
    assert [row["error"] for row in summary()] == ["it was stopped at the time limit of 3 s", ""]
    assert Path("out/slow/report.json").exists()


def test_workers_are_as_many_as_the_cores_that_may_be_used():
    code = "from shrubwright.cli.workers.cores import usable_cores; print(usable_cores())"
    one = {min(os.sched_getaffinity(0))}
    pinned = {"preexec_fn": lambda: os.sched_setaffinity(0, one)}
    for settings in (pinned, {"env": os.environ | {"SLURM_CPUS_PER_TASK": "1"}}):
        assert subprocess.check_output([sys.executable, "-c", code], **settings).strip() == b"1"


def test_a_disk_that_takes_nothing_gives_one_message():
    many(3)
    with start("--outputs", "report", **file_limit(0)) as batch:
        errors = batch.communicate()[1]
    assert (batch.returncode, errors.count("\n"), "too large" in errors) == (2, 1, True)


def test_a_stopped_sequence_keeps_its_frames_and_goes_on_from_there(run):
    Path("jobs.csv").write_text("source,name,diameter\nchamise,a,0.4\n")
    flags = "--outputs", "turntable", "--frames", "8", "--size", "32x32", "--samples", "2"
    flags += "--transparent", "--passes", "class"
    with start(*flags) as batch:
        wait_for(lambda: list(Path("out").glob(".shrubwright-*/0/1/turntable/0002.png")))
        batch.terminate()
        batch.communicate()
    kept = len(list(Path("out/a/turntable").glob("????.png")))
    assert (0 < kept < 8, summary()[0]["status"]) == (True, "pending")

    before = dates()
    assert run("batch", "jobs.csv", "-o", "out", *flags)[0] == 0
    assert {int(Path(name).name[:4]) for name in written_since(before)} == set(range(kept + 1, 9))
    whole, before = contents("out"), dates()
    Path("out/a/turntable/0001.class.png").unlink()
    Path("out/a/turntable/0001.png").unlink()
    run("batch", "jobs.csv", "-o", "out", *flags)
    assert written_since(before) == ["a/turntable/0001.class.png", "a/turntable/0001.png"]
    run("batch", "jobs.csv", "-o", "straight", *flags)
    assert contents("out") == whole == contents("straight")
