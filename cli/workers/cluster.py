"""Running jobs on the workers of a Dask cluster. The extension's zip leaves this module out."""

import json
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from typing import Any

from ...core import ShrubError
from . import worker
from .processes import Done, Processes
from .worker import Order


def connect(address: str) -> Any:
    """A client of the Dask scheduler at `address`, which the caller must close."""
    try:
        from distributed import Client  # pyright: ignore[reportMissingImports]
    except ImportError:
        raise ShrubError(
            "--scheduler needs Dask; install Shrubwright with its `cluster` extra"
        ) from None
    try:
        return Client(address, timeout="8s")
    except (OSError, ValueError, RuntimeError) as error:
        raise ShrubError(
            f"no Dask scheduler answers at {address}: {error}; check the address"
        ) from None


def run(client: Any, scratch: Path, orders: Sequence[Order]) -> Iterator[Done]:
    """Do the jobs, and yield each as it ends. Its files are in `scratch` until the next is yielded."""
    from distributed import wait  # pyright: ignore[reportMissingImports]

    waiting = enumerate(orders)
    running = dict[Any, int]()
    if orders and not client.nthreads():
        print("The scheduler has no workers yet; waiting for one", file=sys.stderr)
    while True:
        # A few jobs ahead of the workers, so that finished files do not pile up in their memory.
        room = max(2 * sum(client.nthreads().values()) + 2 - len(running), 0)
        running |= {
            client.submit(_remote, json.dumps(order), pure=False): n
            for n, order in islice(waiting, room)
        }
        if not running:
            return
        for future in wait(list(running), return_when="FIRST_COMPLETED").done:
            made = scratch / "received"
            shutil.rmtree(made, ignore_errors=True)
            try:
                error, value, files = future.result()
            except Exception as cause:  # whatever the cluster raises fails this job alone
                error, value, files = f"the cluster could not run it: {cause!r}", None, {}
            for name, (data, mode) in files.items():
                (made / name).parent.mkdir(parents=True, exist_ok=True)
                (made / name).write_bytes(data)
                (made / name).chmod(mode & 0o777)
            yield Done(running.pop(future), error, value, made)


def _remote(text: str) -> tuple[str, Any, dict[str, tuple[bytes, int]]]:
    """On a Dask worker, whose threads cannot run Blender. Files go back, so no disk need be shared."""
    if not worker.makes_files(order := json.loads(text)):
        return *worker.do(order), {}
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as stack:
        processes = Processes(1, Path(scratch))
        stack.callback(processes.stop)
        (done,) = processes.run([order])
        files = [] if done.error else [path for path in done.folder.rglob("*") if path.is_file()]
        made = {
            p.relative_to(done.folder).as_posix(): (p.read_bytes(), p.stat().st_mode) for p in files
        }
        return done.error, done.value, made
