"""How a shard tells the others of its failed jobs, so that each can write the whole summary."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path

from ...core import ShrubError
from ...core.base.files import write_text
from .plans import Plan

_FOLDER = ".failed"


def _path(plan: Plan, folder: Path) -> Path:
    return folder / _FOLDER / f"{plan.job.name}.json"


def _asked_of(plan: Plan) -> str:
    """A digest of what the job was to make. A failure does not hold for anything else."""
    asked = [plan.job.recipe, [(own.key, own.options) for own in plan.products]]
    return hashlib.sha256(json.dumps(asked).encode()).hexdigest()


def tell_failure(plan: Plan, error: str, folder: Path) -> None:
    with suppress(OSError, ShrubError):  # then the others count the job as pending
        _path(plan, folder).parent.mkdir(exist_ok=True)
        write_text(_path(plan, folder), json.dumps({"asked": _asked_of(plan), "error": error}))


def forget_failure(plan: Plan, folder: Path) -> None:
    with suppress(OSError):
        _path(plan, folder).unlink()


def told_failure(plan: Plan, folder: Path) -> str:
    """The error of another shard's job, if it has failed."""
    try:
        note = json.loads(_path(plan, folder).read_bytes())
        return str(note["error"]) if plan.to_make and note["asked"] == _asked_of(plan) else ""
    except (OSError, ValueError, KeyError, TypeError):
        return ""
