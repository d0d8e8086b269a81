"""What a batch prints: its plan, its progress, and notes on its folder."""

import sys
import time
from collections.abc import Sequence

from ...core.base.errors import some_names
from ..common.console import progress, say
from .plans import NEW, Plan
from .products import RECIPE
from .storing import EARLIER, STALE


class Progress:
    """A bar on a terminal, and a line for each job in a log."""

    def __init__(self, total: int, skipped: int) -> None:
        self.total = total
        self.done = 0
        self.start = time.monotonic()
        if skipped:
            print(f"{skipped} jobs were finished before", file=sys.stderr)

    def step(self, name: str, failed: bool) -> None:
        self.done += 1
        left = round((time.monotonic() - self.start) / self.done * (self.total - self.done))
        text = f"{self.done}/{self.total}, {left // 60}:{left % 60:02d} left  {name}"
        progress(self.done / self.total, text + " failed" * failed, self.done == self.total)


def notes_on_folder(plans: Sequence[Plan], others: Sequence[str]) -> list[str]:
    """On what was found there. `others` are the job folders that are of no row."""
    notes = []
    if former := [plan.job.name for plan in plans if plan.is_former]:
        notes.append(
            f"the plants of release 0.1.0 are kept in {some_names(former)}, while new jobs get today's "
            "presets; add --redo to renew them all"
        )
    if outdated := [plan.job.name for plan in plans if plan.outdated]:
        notes.append(
            f"new passes would not fit an earlier release's pictures in {some_names(outdated)}; "
            f"those are rendered again, and the old files go to {EARLIER}/"
        )
    if edited := [f"{plan.job.name}/{name}" for plan in plans for name in plan.edited]:
        notes.append(
            f"your changes to {some_names(edited)} are kept; delete a file to have it made again"
        )
    if others:
        notes.append(
            f"no row of the table is for {some_names(others)}; such folders are left as they are"
        )
    return notes


def notes_on_outputs(plans: Sequence[Plan]) -> list[str]:
    """Each warning that came with an output, once, with the jobs that it is about."""
    names: dict[str, list[str]] = {}
    for plan in plans:
        for line in dict.fromkeys(plan.warnings):
            names.setdefault(line, []).append(plan.job.name)
    return [f"{line} (in {some_names(own)})" for line, own in names.items()]


def note_on_stale(plans: Sequence[Plan]) -> list[str]:
    stale = [plan.job.name for plan in plans if plan.stale]
    return (
        [f"stale files are kept in {some_names(stale)}; {STALE} there lists them"] if stale else []
    )


def print_plans(plans: Sequence[Plan]) -> None:
    """A line for each job, with what it would make and why, and a line of totals."""
    for plan in plans:
        job = plan.job
        values = " ".join(f"{name}={_plain(value)}" for name, value in job.values.items())
        say(f"{job.name} ({f'{job.source} {values}'.strip()}): {_intent(plan)}")
    failing = sum(bool(plan.job.error) for plan in plans)
    waiting = sum(bool(plan.to_make) for plan in plans)
    finished = len(plans) - waiting - failing
    say(
        f"{len(plans)} jobs: {waiting} to run, {finished} finished, {failing} failing; nothing was written"
    )


def _plain(value: object) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _intent(plan: Plan) -> str:
    if plan.job.error:
        return f"fails: {plan.job.error}"
    by_reason: dict[str, list[str]] = {}
    for product, why in plan.to_make.items():
        if product.key != RECIPE or len(plan.to_make) == 1:
            by_reason.setdefault(why, []).append(product.key)
    lines = (
        f"make {', '.join(keys)}" + ("" if why == NEW else f" ({why})")
        for why, keys in by_reason.items()
    )
    return "; ".join(lines) or "finished"
