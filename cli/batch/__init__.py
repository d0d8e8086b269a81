"""Batch runs: a job for each row of a table, on local processes or a cluster."""

import shutil
import sys
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...core import ShrubError
from ...core.base.files import move_in
from ..common.console import warn
from ..workers import pools
from .jobs import Job, Settings, idle_settings, read_jobs
from .results import Progress, is_finished, write_contact_sheets, write_summary

SOME_FAILED = 1


@contextmanager
def _claimed(folder: Path) -> Iterator[Path]:
    """A scratch folder inside `folder`, once no other run is using that."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = (folder / ".lock").open("w")
    except OSError as error:
        raise ShrubError(f"cannot write into {folder}: {error.strerror}; choose another") from None
    with lock:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise ShrubError(f"another batch is writing into {folder}; wait for it") from None
            except OSError:
                pass  # some network disks have no locks
        for left in folder.glob(".shrubwright-*"):  # by a run that was killed
            shutil.rmtree(left, ignore_errors=True)
        with tempfile.TemporaryDirectory(
            prefix=".shrubwright-", dir=folder, ignore_cleanup_errors=True
        ) as scratch:
            yield Path(scratch).resolve()


def batch(arguments: Namespace) -> int:
    settings = Settings.from_arguments(arguments)
    workers = pools.worker_count(arguments)
    jobs, folder = read_jobs(Path(arguments.jobs), settings), Path(arguments.output).expanduser()
    if Path(arguments.jobs).resolve() == (folder / "summary.csv").resolve():
        raise ShrubError("the summary would replace the job table; choose another folder")
    warn(idle_settings(jobs))
    if arguments.scheduler is None:
        settings.require_blender()
        # A render uses every core and up to 2 GB, so more than a few at once gain nothing.
        workers = min(workers, 2) if arguments.workers is None and settings.renders else workers
    with (
        pools.connected(arguments.scheduler) as client,
        _claimed(folder) as scratch,
        pools.running(workers, client, scratch) as runner,
    ):
        errors: dict[Job, str] = {job: job.error for job in jobs if job.error}
        waiting = [job for job in jobs if not job.error and not is_finished(job, folder)]
        progress = Progress(len(waiting), len(jobs) - len(waiting) - len(errors))
        for number, error, _, made in runner.run([job.order for job in waiting]):
            job = waiting[number]
            try:
                if error:
                    raise ShrubError(error)
                move_in(made, folder / job.name)
            except (ShrubError, OSError) as cause:
                errors[job] = str(cause)
            shutil.rmtree(made, ignore_errors=True)
            progress.step(job.name, job in errors)
        write_summary(jobs, errors, folder)
        write_contact_sheets([job for job in jobs if job not in errors], folder)
    for job in jobs:
        if job in errors:
            print(f"row {job.row} ({job.name}) failed: {errors[job]}", file=sys.stderr)
    print(f"{len(jobs) - len(errors)} of {len(jobs)} jobs done; see summary.csv")
    return SOME_FAILED if errors else 0
