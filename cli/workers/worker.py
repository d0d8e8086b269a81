"""Doing jobs, in a process of their own. A crash then costs one job, and memory never builds up."""

import importlib
import json
import sys
from pathlib import Path
from typing import Any

from ...core import ShrubError
from ...core.base.extension import EXTENSION
from ...core.base.files import write_text
from ...shrub_addon.render.process import script_command
from .signals import ending_with_parent

Order = dict[str, Any]
# The module and function of each task. It takes the order, and if it makes files a folder for them.
TASKS = {
    "batch": ("...cli.batch.work", "work"),
    "spacing": ("...core.fitting.spacing", "plot_yield"),
    "score": ("...core.fitting.scoring", "score"),
}


def command() -> list[str]:
    """The command line of a process that imports this copy of Shrubwright, and then runs `serve`."""
    folder = Path(__file__).absolute().parent
    if EXTENSION:
        return [*script_command(folder / "in_extension.py"), EXTENSION]
    return script_command(folder / "by_path.py")


def makes_files(order: Order) -> bool:
    return order["task"] == "batch"


def do(order: Order, folder: Path | None = None) -> tuple[str, Any]:
    """The job's error if it has one, and its value."""
    module, name = TASKS[order["task"]]
    task = getattr(importlib.import_module(module, __package__), name)
    try:
        return "", task(order, folder) if makes_files(order) else task(order)
    except (ShrubError, MemoryError, OSError) as cause:
        return str(cause) or "it ran out of memory", None


def serve() -> None:
    """For each N on standard input, do `N.json`, fill the folder `N`, and then write `N.end`.

    The order is deleted as the job begins, which starts the clock of its time limit.
    """
    for line in iter(sys.stdin.readline, ""):
        path = Path(line.strip() + ".json").resolve()
        order = json.loads(path.read_text(encoding="utf-8"))
        path.unlink()
        with ending_with_parent():
            outcome = do(order, path.with_suffix(""))
        write_text(path.with_suffix(".end"), json.dumps(outcome))
