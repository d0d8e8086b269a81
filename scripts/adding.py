"""The time of adding each stand in Blender, beside that of `chaparral` in release 0.1.0.

Run by `benchmark.py communities`. Each measurement is the first thing that a new process does.
"""

import sys
import time
from collections.abc import Sequence
from statistics import median
from typing import Any

from release import figures_of, release_folder

_TURNS = 5


def add(preset: str) -> tuple[float, float, int]:
    """Seconds by the clock and of the processor from the operator to the depsgraph, and the plants."""
    import bpy
    import shrubwright

    blender: Any = bpy
    shrubwright.register()
    clock = time.perf_counter()
    processor = time.process_time()
    blender.ops.shrubwright.add(preset=preset)
    blender.context.view_layer.update()
    plants = len(blender.context.object.data.vertices)
    return time.perf_counter() - clock, time.process_time() - processor, plants


def adding(presets: Sequence[str]) -> None:
    """Print a row of a table for each preset. They take turns, so that a busy spell slows all alike."""
    with release_folder() as folder:
        if folder is None:
            return
        cases = {"`chaparral` in release 0.1.0": ("chaparral", folder)}
        cases |= {f"`{preset}`": (preset, "") for preset in presets}
        turns = [
            [figures_of(__file__, [preset], packages) for preset, packages in cases.values()]
            for _ in range(_TURNS)
        ]
    print("| adding | plants | time | processor time | time over the release's |")
    for number, name in enumerate(cases):
        clock, processor, plants = map(median, zip(*(turn[number] for turn in turns), strict=True))
        ratios = [turn[number][0] / turn[0][0] for turn in turns]
        ratio = f"{median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})" if number else ""
        print(f"| {name} | {plants:,.0f} | {clock:.2f} s | {processor:.2f} s | {ratio} |")


if __name__ == "__main__":
    print("RESULT", *add(sys.argv[1]))
