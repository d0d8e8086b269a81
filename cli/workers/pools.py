"""Where jobs run: in processes on this machine, or on the workers of a cluster."""

import tempfile
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from ...core import ShrubError
from ...core.base.extension import EXTENSION
from ...core.base.steps import Steps
from .cores import usable_cores
from .processes import Done, Processes
from .signals import stopping_on_signals
from .worker import Order

MAX_WORKERS = 256


@dataclass
class Runner:
    """Does jobs, wherever that is. `run` yields each as it ends."""

    run: Callable[[Sequence[Order]], Iterator[Done]]

    def values(self, orders: Sequence[Order]) -> Steps[list[Any]]:
        """Of jobs that must all succeed, in their order."""
        values: list[Any] = [None] * len(orders)
        for count, done in enumerate(self.run(orders), start=1):
            if done.error:
                raise ShrubError(done.error)
            values[done.number] = done.value
            yield count / len(orders)
        return values


def worker_count(arguments: Namespace) -> int:
    workers = min(usable_cores(), MAX_WORKERS) if arguments.workers is None else arguments.workers
    if not 1 <= workers <= MAX_WORKERS:
        raise ShrubError(f"workers {workers} is out of range; use 1 to {MAX_WORKERS}")
    return workers


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """A client of the scheduler at `address`, or None without one."""
    if address is None:
        yield None
        return
    if EXTENSION:
        raise ShrubError(
            "the Blender extension cannot use --scheduler; use --workers N to run on this machine, "
            "or the `shrubwright` command of the Python package to run on a cluster"
        )
    from . import cluster

    with cluster.connected(address) as client:
        yield client


@contextmanager
def running(workers: int, client: Any, scratch: Path | None = None) -> Iterator[Runner]:
    """A runner, whose processes are stopped afterwards, and also if a signal comes.

    A job's files are in the folder of its number in `scratch`.
    """
    try:
        with stopping_on_signals(), ExitStack() as stack:
            if scratch is None:
                scratch = Path(
                    stack.enter_context(tempfile.TemporaryDirectory(prefix="shrubwright-"))
                )
            if client:
                from . import cluster

                yield Runner(partial(cluster.run, client, scratch))
            else:
                processes = Processes(workers, scratch)
                stack.callback(processes.stop)
                yield Runner(processes.run)
    except BrokenPipeError:
        raise
    except OSError as error:
        where = f" in {scratch.parent}" if scratch else ""
        raise ShrubError(f"cannot run jobs{where}: {error.strerror or error}") from None
