"""Each command at its usual size and at ten times that: the part `scaling` of benchmark.py."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PER_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10  # of the peak that the system reports
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
_JUNIPER = "juniper --diameter 1.5 --set branches={}", 140
_FIT = "fit pine.txt -o fit{0}.toml --free bend --population 10 --workers 1 --set years=8 --generations {0}"
# What grows tenfold, the command with a gap for it, and its usual amount.
JOBS = (
    ("branches", "report " + _JUNIPER[0], _JUNIPER[1]),
    ("branches", "recipe " + _JUNIPER[0], _JUNIPER[1]),
    ("branches", "export -o a.csv " + _JUNIPER[0], _JUNIPER[1]),
    ("branches", "export -o a.glb " + _JUNIPER[0], _JUNIPER[1]),
    ("branches", "export --format fds -o case " + _JUNIPER[0], _JUNIPER[1]),
    ("branches", "burn " + _JUNIPER[0], _JUNIPER[1]),
    ("branches", "render -o a.png --size 200 --samples 4 " + _JUNIPER[0], _JUNIPER[1]),
    ("area", "report chaparral --set size=100 --set length={}", 100),
    ("area", "burn chaparral --wind 2 --set length={}", 30),
    ("cylinders", "report scan{}.txt", 14),
    ("modules", "word word{}.lsys", 1),
    ("jobs", "batch jobs{0}.csv -o out{0} --outputs report --workers 1", 10),
    ("seeds", "spacing deciduous --set years=25 --rows 3 --workers 1 --seeds {}", 2),
    ("generations", _FIT, 3),
)


def run_command(command: str, folder: Path) -> tuple[float, float]:
    """Seconds, and the peak MB of its largest process."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "shrubwright", *command.split()],
        cwd=folder,
        env=os.environ | ONE_THREAD,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"shrubwright {command} failed")
    return time.perf_counter() - start, usage.ru_maxrss / PER_MEGABYTE


def scaling() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run_command("export scots-pine --set years=8 -o pine.txt", folder)
        for n in (1, 10):
            run_command(f"export juniper --set branches={140 * n} -o scan{14 * n}.txt", folder)
            (folder / f"word{n}.lsys").write_text(
                f"axiom: {'F' * n}\nderivations: 7\nF -> F[+F]F[-F]F"
            )
            rows = "".join(f"juniper,{seed}\n" for seed in range(10 * n))
            (folder / f"jobs{10 * n}.csv").write_text("source,seed\n" + rows)
        print("list: {:.2f} s, {:.0f} MB".format(*run_command("list", folder)))
        for what, command, usual in JOBS:
            (short, small), (long, large) = (
                run_command(command.format(n * usual), folder) for n in (1, 10)
            )
            print(
                f"{command.format(usual)}: {short:.1f} s, {small:.0f} MB; ten times the {what}: "
                f"{long / short:.1f} x the time, {large / small:.1f} x the memory",
                flush=True,
            )
