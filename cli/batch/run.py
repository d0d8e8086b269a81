"""Running the jobs of a batch, or of one shard, and summing up whatever came of them."""

import errno
import os
import shutil
from contextlib import suppress
from dataclasses import dataclass, field

from ...core import ShrubError
from ..common.console import warn
from ..workers.pools import Runner
from ..workers.processes import Done
from .claims import Claim
from .failures import forget_failure, tell_failure, told_failure
from .job import Job
from .messages import Progress
from .plans import Plan, Planner
from .storing import save_record, store
from .summary import PENDING, Outcome, write_contact_sheets, write_summary
from .work import order_of

_FULL_DISK = [os.strerror(errno.ENOSPC), os.strerror(getattr(errno, "EDQUOT", errno.ENOSPC))]
_LEAST_ROOM = 64 * 1024  # bytes; a job that fails with fewer left is put down to the disk


@dataclass
class Run:
    jobs: list[Job]  # of the whole table
    plans: dict[Job, Plan]  # of those that are this run's to do
    planner: Planner
    claim: Claim
    errors: dict[Plan, str] = field(default_factory=dict)
    _waiting: dict[int, Plan] = field(default_factory=dict)  # by the numbers of their orders

    @property
    def _is_a_shard(self) -> bool:
        return len(self.plans) < len(self.jobs)

    def mark(self, plan: Plan) -> None:
        """Bring a folder's record up to date, so that what is stale says so before any work."""
        if not plan.is_recorded:
            try:
                save_record(plan, self.planner.folder / plan.job.name)
            except (ShrubError, OSError) as cause:
                self._fail(plan, str(cause))

    def do_jobs(self, runner: Runner) -> None:
        for plan in self.plans.values():
            forget_failure(plan, self.planner.folder)
            self.mark(plan)
        waiting = [plan for plan in self.plans.values() if plan.to_make and plan not in self.errors]
        finished = sum(not (plan.to_make or plan.job.error) for plan in self.plans.values())
        self._waiting = dict(enumerate(waiting))
        progress = Progress(len(waiting), finished)
        for done in runner.run([order_of(plan) for plan in waiting]):
            self._take(done)
            progress.step(waiting[done.number].job.name, waiting[done.number] in self.errors)

    def _take(self, done: Done) -> None:
        plan, error = self._waiting.pop(done.number), done.error
        is_full = bool(error) and self._is_disk_full(error)  # before the job's files free any of it
        try:
            folder = self.planner.folder / plan.job.name
            warn(store(plan, done.folder, folder, self.planner.inputs, failed=bool(error)))
        except (ShrubError, OSError) as cause:
            error = error or str(cause)
        shutil.rmtree(done.folder, ignore_errors=True)
        if error:
            self._fail(plan, error, is_full)

    def _is_disk_full(self, error: str) -> bool:
        is_said = any(words in error for words in _FULL_DISK)
        return is_said or shutil.disk_usage(self.claim.scratch).free < _LEAST_ROOM

    def _fail(self, plan: Plan, error: str, is_full: bool = False) -> None:
        """A full disk is no fault of one job, and stops them all."""
        if is_full or self._is_disk_full(error):
            raise ShrubError(
                f"cannot write into {self.planner.folder}: {_FULL_DISK[0]}; "
                "make room, and run the same command again"
            )
        self.errors[plan] = error
        if self._is_a_shard:
            tell_failure(plan, error, self.planner.folder)

    def keep_unfinished(self) -> None:
        """Store what the jobs that were cut off had finished. Their workers must have ended."""
        for number, plan in self._waiting.items():
            if (made := self.claim.scratch / str(number)).is_dir():
                with suppress(ShrubError, OSError):
                    folder = self.planner.folder / plan.job.name
                    warn(store(plan, made, folder, self.planner.inputs, failed=True))
                shutil.rmtree(made, ignore_errors=True)

    def own_outcomes(self) -> list[Outcome]:
        return [self._outcome(job) for job in self.plans]

    def _outcome(self, job: Job) -> Outcome:
        if job in self.plans:
            return Outcome(self.plans[job], job.error or self.errors.get(self.plans[job], ""))
        plan = self.planner.plan(job, by_size=True)
        return Outcome(plan, job.error or told_failure(plan, self.planner.folder))

    def sum_up(self, with_sheets: bool) -> None:
        """Write the summary of every shard's jobs, and once none is pending the contact sheets."""
        with self.claim.turn():
            written = None
            # Where a disk has no locks, another shard may finish meanwhile and be overwritten.
            while True:
                outcomes = [self._outcome(job) for job in self.jobs]
                statuses = [outcome.status for outcome in outcomes]
                if statuses == written:
                    break
                write_summary(outcomes, self.planner.folder)
                written = statuses
                if self.claim.has_locks:
                    break
            if with_sheets and PENDING not in statuses:
                write_contact_sheets(outcomes, self.planner.folder)
