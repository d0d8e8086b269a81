"""Running jobs in processes on this machine."""

import json
import os
import subprocess
import tempfile
import time
from collections import deque
from collections.abc import Iterator, Sequence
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
        self.scratch, self.job, self.heavy_jobs = scratch, -1, 0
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
        self.job, self.heavy_jobs = number, self.heavy_jobs + worker.makes_files(order)
        assert self.process.stdin
        with suppress(OSError):  # it has ended, which `news` will tell
            self.process.stdin.write(b"%d\n" % number)

    def news(self) -> Done | None:
        """Of its job, once that has ended."""
        ended, end = self.process.poll() is not None, self.scratch / f"{self.job}.end"
        if end.exists():
            error, value = json.loads(end.read_text(encoding="utf-8"))
            end.unlink()
        elif ended:
            self.log.seek(0)
            last = self.log.read().decode(errors="replace").strip().rpartition("\n")[2]
            error, value = f"its process ended with code {self.process.returncode}. {last}", None
        else:
            return None
        end.with_suffix(".json").unlink()
        number, self.job = self.job, -1
        return Done(number, error, value, end.with_suffix(""))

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

    def run(self, orders: Sequence[Order]) -> Iterator[Done]:
        """Do the jobs, and yield each as it ends."""
        waiting, pause = deque(enumerate(orders)), 0.001
        while waiting or any(process.job >= 0 for process in self.processes):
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
