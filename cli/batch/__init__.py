"""Batch runs: jobs from the rows of a table, on local processes or a cluster."""

import sys
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from ...core import ShrubError
from ...shrub_addon.render.process import beside_blend, require_blender
from ..common.console import warn
from ..workers import pools
from ..workers.signals import Stopped
from .claims import Shard, claimed, room_kept
from .command_line import check_flags, for_all_rows, settings_of
from .folders import in_their_folders, job_folders, of_failed_rows
from .inputs import Inputs
from .job import Job
from .jobs import read_jobs
from .messages import note_on_stale, notes_on_folder, print_plans
from .plans import Plan, Planner
from .run import Run
from .summary import OK, SUMMARY

SOME_FAILED = 1
_RENDERING_WORKERS = 2  # a render uses every core and up to 2 GB, so more at once gain little
_SUMMARY_BYTES = 32_000, 1_000  # that are kept free for it: at least, and for each job


def batch(arguments: Namespace) -> int:
    shard, workers = Shard.parse(arguments.shard), pools.worker_count(arguments)
    table, folder = (
        Path(beside_blend(own)).expanduser() for own in (arguments.jobs, arguments.output)
    )
    if table.resolve() == (folder / SUMMARY).resolve():
        raise ShrubError("the summary would replace the job table; choose another folder")
    settings = settings_of(arguments)
    jobs, warnings = read_jobs(table, settings, for_all_rows(arguments))
    warn(warnings)
    wanted = [job.settings for job in jobs if not job.error]
    if arguments.scheduler is None and not arguments.dry_run:
        check_flags(settings, wanted)
        if settings.needs_blender and any(own.needs_blender for own in wanted):
            require_blender(f"--outputs {','.join(settings.outputs)}", load=False)
    if arguments.workers is None and any(own.renders for own in wanted):
        workers = min(workers, _RENDERING_WORKERS)
    planner = Planner(folder, Inputs(table.parent))

    def planned() -> tuple[list[Job], dict[Job, Plan], list[Plan]]:
        placed = in_their_folders(jobs, folder, planner.inputs.home)
        own = [job for number, job in enumerate(placed) if shard.has(number)]
        plans = {job: planner.plan(job, arguments.redo) for job in own}
        names = {job.name.casefold() for job in placed}
        others = [name for name in job_folders(folder) if name.casefold() not in names]
        failed = [planner.plan(job) for job in of_failed_rows(own, others)]
        warn(notes_on_folder(list(plans.values()), others))
        return placed, plans, failed

    if arguments.dry_run:
        plans = planned()[1]
        print_plans(list(plans.values()))
        return SOME_FAILED if any(job.error for job in plans) else 0

    with pools.connected(arguments.scheduler) as client, claimed(folder, shard) as claim:
        placed, plans, of_failed = planned()
        run = Run(placed, plans, planner, claim)
        room = _SUMMARY_BYTES[0] + _SUMMARY_BYTES[1] * len(jobs)
        try:
            with (
                room_kept(claim.scratch, room),
                pools.running(workers, client, claim.scratch) as runner,
            ):
                for plan in of_failed:
                    run.mark(plan)
                run.do_jobs(runner)
        except (ShrubError, Stopped) as cause:
            run.keep_unfinished()
            where = "the summary could not be written"
            with suppress(ShrubError):
                run.sum_up(with_sheets=False)
                where = f"see {SUMMARY}"
            _print_outcome(run, where)
            raise cause
        run.sum_up(with_sheets=True)
    warn(note_on_stale([*plans.values(), *of_failed]))
    return _print_outcome(run, f"see {SUMMARY}")


def _print_outcome(run: Run, where: str) -> int:
    """Name the jobs that failed, count those that are done, and return the exit code."""
    outcomes = run.own_outcomes()
    warn(dict.fromkeys(line for own in outcomes for line in own.plan.warnings))
    for plan, error in (own for own in outcomes if own.error):
        print(f"row {plan.job.row} ({plan.job.name}) failed: {error}", file=sys.stderr)
    done = sum(own.status == OK for own in outcomes)
    part = "" if len(outcomes) == len(run.jobs) else f" in this shard, of {len(run.jobs)} in all"
    print(f"{done} of {len(outcomes)} jobs done{part}; {where}")
    return 0 if done == len(outcomes) else SOME_FAILED
