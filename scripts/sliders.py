"""The time of a slider change in Blender, beside that of release 0.1.0 from this clone's history.

Run by `benchmark.py sliding`. Each measurement is a process that runs this file on one of the two.
"""

import importlib
import sys
import time
from pathlib import Path
from statistics import median
from typing import Any

from release import figures_of, release_folder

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


def sliding() -> None:
    with release_folder() as folder:
        if folder is None:
            return
        for case in CASES:
            turns = [
                figures_of(__file__, case) + figures_of(__file__, case, folder)
                for _ in range(_TURNS)
            ]
            ours, release = (min(times) for times in zip(*turns, strict=True))
            print(
                f"slider, {case[1]:g} m {case[0]}{', panels open' * case[2]}: {1000 * ours:.0f} ms; "
                f"release 0.1.0 {1000 * release:.0f} ms; {ours / release:.2f} of its time"
            )


if __name__ == "__main__":
    print("RESULT", slider(sys.argv[1], float(sys.argv[2]), sys.argv[3] == "True"))
