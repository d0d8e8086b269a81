"""Running jobs in processes on this machine."""

import json
import os
import subprocess
import tempfile
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from . import worker
from .worker import Order

_JOBS_A_PROCESS = 16  # at most, of those that make files; they share its start-up


class Done(NamedTuple):
    number: int
    error: str
    value: Any
    folder: Path  # of its files


class _Process:
    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self.job = -1  # the number of the one in hand
        self.heavy_jobs = 0
        self.time_limit: float | None = None  # s, of the job in hand
        self.began: float | None = None  # when the worker took it up
        self.log = tempfile.TemporaryFile(dir=scratch)  # noqa: SIM115
        self.process = subprocess.Popen(
            worker.command(),
            cwd=scratch,
            env={"OPENBLAS_NUM_THREADS": "1"} | os.environ,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=self.log,
            bufsize=0,
        )

    def start(self, number: int, order: Order) -> None:
        (self.scratch / f"{number}.json").write_text(json.dumps(order), encoding="utf-8")
        self.job = number
        self.heavy_jobs += worker.makes_files(order)
        self.time_limit = order.get("time_limit")
        self.began = None
        assert self.process.stdin
        with suppress(OSError):  # it has ended, which `news` will tell
            self.process.stdin.write(b"%d\n" % number)

    def news(self) -> Done | None:
        """Of its job, once that has ended."""
        folder = self.scratch / str(self.job)
        is_late = self._is_late(folder.with_suffix(".json"))
        if is_late:
            self.process.kill()
            self.process.wait()
        has_died = self.process.poll() is not None
        value = None
        if (end := folder.with_suffix(".end")).exists():
            error, value = json.loads(end.read_text(encoding="utf-8"))
            end.unlink()
        elif is_late:
            error = f"it was stopped at the time limit of {self.time_limit:g} s"
        elif has_died:
            error = f"its process ended with code {self.process.returncode}. {self._last_words()}"
        else:
            return None
        folder.with_suffix(".json").unlink(missing_ok=True)
        number, self.job = self.job, -1
        return Done(number, error.strip(), value, folder)

    def _is_late(self, order: Path) -> bool:
        if self.time_limit is None or order.exists():
            return False
        self.began = self.began or time.monotonic()
        return time.monotonic() - self.began > self.time_limit

    def _last_words(self) -> str:
        self.log.seek(0)
        return self.log.read().decode(errors="replace").strip().rpartition("\n")[2]

    @property
    def is_spent(self) -> bool:
        return self.job < 0 and (
            self.heavy_jobs >= _JOBS_A_PROCESS or self.process.poll() is not None
        )

    def stop(self) -> None:
        self.process.kill()
        self.process.communicate()
        self.log.close()


class Processes:
    """Up to `workers` processes, which start as they are needed and last until `stop`."""

    def __init__(self, workers: int, scratch: Path) -> None:
        self.workers = workers
        self.scratch = scratch
        self.processes = list[_Process]()

    def run(
        self, orders: Sequence[Order], is_wanted: Callable[[], bool] = lambda: True
    ) -> Iterator[Done]:
        """Do the jobs, and yield each as it ends, for as long as they are wanted."""
        waiting, pause = deque(enumerate(orders)), 0.001
        while is_wanted() and (waiting or any(process.job >= 0 for process in self.processes)):
            for process in [process for process in self.processes if process.is_spent]:
                self.processes.remove(process)
                process.stop()
            idle = [process for process in self.processes if process.job < 0]
            while waiting and (idle or len(self.processes) < self.workers):
                if not idle:
                    self.processes.append(_Process(self.scratch))
                (idle.pop() if idle else self.processes[-1]).start(*waiting.popleft())
            time.sleep(pause := min(1.05 * pause, 0.02))
            for process in self.processes:
                if process.job >= 0 and (done := process.news()):
                    pause = 0.001
                    yield done

    def stop(self) -> None:
        while self.processes:
            self.processes.pop().stop()
