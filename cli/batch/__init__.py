"""Batch runs: jobs from the rows of a table, on local processes or a cluster."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from ...core import ShrubError
from ...shrub_addon.render.process import typed_path
from ..common.console import warn
from ..workers import pools
from ..workers.signals import Stopped
from .claims import Shard, claimed, room_kept
from .command_line import check_flags, for_all_rows, settings_of
from .folders import in_their_folders, job_folders, of_failed_rows
from .inputs import Inputs
from .job import Job
from .jobs import read_jobs
from .messages import note_on_stale, notes_on_folder, notes_on_outputs, print_plans
from .plans import Plan, Planner
from .run import Run
from .summary import OK, SUMMARY, check_summary_is_ours

SOME_FAILED = 1
_RENDERING_WORKERS = 2  # a render uses every core and up to 2 GB, so more at once gain little
_SUMMARY_BYTES = 32_000  # that are kept free for it, in case the disk fills
_SUMMARY_BYTES_A_JOB = 1_000


class _Work(NamedTuple):
    """What a run has before it."""

    jobs: list[Job]  # of the whole table, each with the name of its folder
    plans: dict[Job, Plan]  # of those that are this shard's
    of_failed_rows: list[Plan]  # the folders that a row filled before it was edited and failed


def batch(arguments: Namespace) -> int:
    """Run the command `batch`, and return its exit code."""
    shard = Shard.parse(arguments.shard)
    workers = pools.worker_count(arguments)
    table = Path(typed_path(arguments.jobs, arguments.scene))
    folder = Path(typed_path(arguments.output, arguments.scene))
    if table.resolve() == (folder / SUMMARY).resolve():
        raise ShrubError("the summary would replace the job table; choose another folder")
    check_summary_is_ours(folder)
    settings = settings_of(arguments)
    jobs, warnings = read_jobs(table, settings, for_all_rows(arguments))
    warn(warnings)
    planner = Planner(folder, Inputs(table.parent))
    if arguments.dry_run:
        plans = _planned(jobs, planner, shard, arguments.redo).plans
        print_plans(list(plans.values()))
        return SOME_FAILED if any(job.error for job in plans) else 0

    wanted = [job.settings for job in jobs if not job.error]
    if arguments.scheduler is None:
        check_flags(settings, wanted)
    if arguments.workers is None and any(own.renders for own in wanted):
        workers = min(workers, _RENDERING_WORKERS)
    with pools.connected(arguments.scheduler) as client, claimed(folder, shard) as claim:
        work = _planned(jobs, planner, shard, arguments.redo)
        run = Run(work.jobs, work.plans, planner, claim)
        with (
            _summing_up(run),
            room_kept(claim.scratch, _SUMMARY_BYTES + _SUMMARY_BYTES_A_JOB * len(jobs)),
            pools.running(workers, client, claim.scratch) as runner,
        ):
            for plan in work.of_failed_rows:
                run.mark(plan)
            run.do_jobs(runner)
    warn(note_on_stale([*work.plans.values(), *work.of_failed_rows]))
    return _print_outcome(run, f"see {SUMMARY}")


def _planned(jobs: list[Job], planner: Planner, shard: Shard, redo: bool) -> _Work:
    """Set the jobs against what the folder holds, and tell the user what else is there."""
    placed = in_their_folders(jobs, planner.folder, planner.inputs.home)
    own = [job for number, job in enumerate(placed) if shard.has(number)]
    plans = {job: planner.plan(job, redo) for job in own}
    names = {job.name.casefold() for job in placed}
    others = [name for name in job_folders(planner.folder) if name.casefold() not in names]
    of_a_row = {job.name for job in of_failed_rows(placed, others)}
    warn(notes_on_folder(list(plans.values()), [name for name in others if name not in of_a_row]))
    return _Work(placed, plans, [planner.plan(job) for job in of_failed_rows(own, others)])


@contextmanager
def _summing_up(run: Run) -> Iterator[None]:
    """Write the summary afterwards, and also if the run is cut short."""
    try:
        yield
    except (ShrubError, Stopped):
        run.keep_unfinished()
        where = "the summary could not be written"
        with suppress(ShrubError):
            run.sum_up(with_sheets=False)
            where = f"see {SUMMARY}"
        with suppress(OSError):  # the log may be on the disk that is full
            _print_outcome(run, where)
        raise
    run.sum_up(with_sheets=True)


def _print_outcome(run: Run, where: str) -> int:
    """Name the jobs that failed, count those that are done, and return the exit code."""
    outcomes = run.own_outcomes()
    warn(notes_on_outputs([own.plan for own in outcomes]))
    for plan, error in (own for own in outcomes if own.error):
        print(f"row {plan.job.row} ({plan.job.name}) failed: {error}", file=sys.stderr)
    done = sum(own.status == OK for own in outcomes)
    part = "" if len(outcomes) == len(run.jobs) else f" in this shard, of {len(run.jobs)} in all"
    print(f"{done} of {len(outcomes)} jobs done{part}; {where}")
    return 0 if done == len(outcomes) else SOME_FAILED
