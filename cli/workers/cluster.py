"""Running jobs on the workers of a Dask cluster. The extension's zip leaves this module out."""

import json
import logging
import stat
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import Any

from ...core import ShrubError
from ...core.base.files import make_runnable
from . import worker
from .processes import Done, Processes
from .worker import Order

_PATIENCE = 8  # s for which a scheduler may be silent
Files = dict[str, tuple[bytes, bool]]  # by its path, each one's bytes and whether it is a program


@contextmanager
def _no_logging() -> Iterator[None]:
    """Dask, Tornado and asyncio each log a traceback for a lost connection."""
    before = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(before)


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the Dask scheduler at `address`."""
    try:
        from distributed import Client  # pyright: ignore[reportMissingImports]
    except ImportError:
        raise ShrubError(
            "--scheduler needs Dask; install Shrubwright with its `cluster` extra"
        ) from None
    with _no_logging():
        try:
            client = Client(address, timeout=_PATIENCE)
        except (OSError, ValueError, RuntimeError) as error:
            raise ShrubError(
                f"no Dask scheduler answers at {address}: {error}; check the address"
            ) from None
        try:
            yield client
        finally:
            with suppress(Exception):  # its scheduler may be gone
                client.close(timeout=_PATIENCE)


@contextmanager
def _asking(client: Any) -> Iterator[None]:
    """Whatever goes wrong in talking to the scheduler becomes one message."""
    lost = ShrubError("the Dask scheduler was lost; start it, and run the same command again")
    try:
        yield
    except Exception:  # Dask raises many kinds, and a plain Exception too
        raise lost from None
    if client.status != "running":
        raise lost


def run(client: Any, scratch: Path, orders: Sequence[Order]) -> Iterator[Done]:
    """Do the jobs, and yield each as it ends. Its files are in the folder of its number in `scratch`."""
    from distributed import wait  # pyright: ignore[reportMissingImports]

    waiting = enumerate(orders)
    running = dict[Any, int]()
    with _asking(client):
        if orders and not client.nthreads():
            print("The scheduler has no workers yet; waiting for one", file=sys.stderr)
    left = len(orders)
    while left:
        with _asking(client):
            # A few jobs ahead of the workers, so that finished files do not pile up in their memory.
            room = max(2 * sum(client.nthreads().values()) + 2 - len(running), 0)
            for number, order in islice(waiting, room):
                running[client.submit(_remote, json.dumps(order), pure=False)] = number
            with suppress(TimeoutError):
                wait(list(running), timeout=_PATIENCE, return_when="FIRST_COMPLETED")
        for future in [own for own in running if own.done()]:
            with _asking(client):
                error, value, files = _outcome(future)
            number = running.pop(future)
            _write(files, scratch / str(number))
            left -= 1
            yield Done(number, error, value, scratch / str(number))


def _outcome(future: Any) -> tuple[str, Any, Files]:
    """What a job raises on the cluster fails that job alone."""
    if future.status == "error":
        return f"the cluster could not run it: {future.exception()!r}", None, {}
    return future.result()


def _write(files: Files, folder: Path) -> None:
    """Files get the permissions of this machine's folder. Notes on steps come last, as they were made."""
    for name in sorted(files, key=lambda name: "/" not in name):
        data, is_program = files[name]
        (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
        if is_program:
            make_runnable(path)


def _remote(text: str) -> tuple[str, Any, Files]:
    """On a Dask worker, whose threads cannot run Blender. Files go back, so no disk need be shared."""
    if not worker.makes_files(order := json.loads(text)):
        return *worker.do(order), {}
    from distributed import get_worker  # pyright: ignore[reportMissingImports]

    dask_worker = get_worker()
    task = dask_worker.state.tasks[dask_worker.get_current_task()]
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as stack:
        processes = Processes(1, Path(scratch))
        stack.callback(processes.stop)
        # Dask cancels the tasks of a client that has gone, but cannot stop their threads.
        for done in processes.run([order], is_wanted=lambda: task.state != "cancelled"):
            files = {
                path.relative_to(done.folder).as_posix(): (path.read_bytes(), _is_program(path))
                for path in done.folder.rglob("*")
                if path.is_file()
            }
            return done.error, done.value, files
    return "it was cancelled", None, {}


def _is_program(path: Path) -> bool:
    return bool(path.stat().st_mode & stat.S_IXUSR)
