"""Helpers for the tests of `batch`."""

import csv
import os
import resource
import sys
import time
from pathlib import Path

COMMAND = [sys.executable, "-m", "shrubwright", "batch", "jobs.csv"]


def file_limit(size):
    """Settings for a process whose files may have so many bytes. It would cut its bytecode short too."""
    return {
        "preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
        "env": os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
    }


def summary(folder="out"):
    text = Path(folder, "summary.csv").read_text(encoding="utf-8-sig")
    return list(csv.DictReader(text.splitlines()))


def many(count):
    Path("jobs.csv").write_text("source,seed\n" + "".join(f"chamise,{n}\n" for n in range(count)))


def wait_for(condition):
    for _ in range(6000):
        if found := condition():
            return found
        time.sleep(0.02)
    raise TimeoutError


def contents(folder):
    """The bytes of every file under the folder."""
    paths = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def dates(folder="out"):
    """When each of the jobs' own files was written."""
    paths = (path for path in Path(folder).glob("[!.]*/**/[!.]*") if path.is_file())
    return {
        path.relative_to(folder).as_posix(): path.stat().st_mtime_ns
        for path in paths
        if path.name != "job.json"
    }


def written_since(before, folder="out"):
    return sorted(name for name, date in dates(folder).items() if before.get(name) != date)
