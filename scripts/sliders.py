"""The time of a slider change in Blender, beside that of release 0.1.0 from this clone's history.

Run by `benchmark.py sliding`. Each measurement is a process that runs this file on one of the two.
"""

import importlib
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

from scaling import ONE_THREAD

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "a1dc5de"
CASES = (  # a model, its diameter, and whether the sidebar's folded fuel panels are open
    ("juniper", 1.5, False),
    ("juniper", 4.0, False),
    ("juniper", 4.0, True),
    ("chamise", 1.5, False),
)
_CHANGES, _TURNS = 21, 3


def slider(model: str, diameter: float, unfolded: bool) -> float:
    """Median seconds of a change of diameter as in a window: plant, fuel figures, curves and depsgraph."""
    import bpy
    import shrubwright

    blender: Any = bpy
    shrubwright.register()
    blender.ops.shrubwright.add(preset=model)
    obj, seconds = blender.context.object, []
    is_release = (Path(shrubwright.__file__).parent / "shrub_addon/shrubs.py").exists()
    module = "shrubwright.shrub_addon." + ("shrubs" if is_release else "objects.surfaces")
    importlib.import_module(module).suit_to_window(obj.modifiers[0])
    for step in range(_CHANGES):
        start = time.perf_counter()
        getattr(obj.shrubwright, model).diameter = diameter + step / 1000
        blender.context.view_layer.update()
        if unfolded:
            importlib.import_module("shrubwright.shrub_addon").shrubs.stored_report(obj)
        seconds.append(time.perf_counter() - start)
    return median(seconds)


def _measured(model: str, diameter: float, unfolded: bool, packages: str = "") -> float:
    """The slider's time in a process of its own, which looks for shrubwright first in `packages`."""
    environment = os.environ | ONE_THREAD | ({"PYTHONPATH": packages} if packages else {})
    command = [sys.executable, __file__, model, str(diameter), str(unfolded)]
    output = subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, check=True)
    return float(output.stdout.partition("RESULT")[2].split()[0])


def sliding() -> None:
    archive = subprocess.run(
        ["git", "-C", ROOT, "archive", RELEASE], capture_output=True, check=False
    )
    if archive.returncode:
        print(f"sliders are left out, since this is no clone with the commit {RELEASE}")
        return
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(Path(folder, "shrubwright"), filter="data")
        for case in CASES:
            turns = [(_measured(*case), _measured(*case, folder)) for _ in range(_TURNS)]
            ours, release = (min(times) for times in zip(*turns, strict=True))
            print(
                f"slider, {case[1]:g} m {case[0]}{', panels open' * case[2]}: {1000 * ours:.0f} ms; "
                f"release 0.1.0 {1000 * release:.0f} ms; {ours / release:.2f} of its time"
            )


if __name__ == "__main__":
    print("RESULT", slider(sys.argv[1], float(sys.argv[2]), sys.argv[3] == "True"))
