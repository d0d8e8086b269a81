"""What a case asks FDS to write, so that its fire can be plotted and played back.

Playback takes the fuel's state from the particle files, and flames and smoke from the 3-D smoke
files. FDS writes those for soot, heat release and temperature whenever a case has a reaction, and
closes each file after each frame, so a running case can be read. The intervals here are chosen.
"""

import numpy as np

from .namelists import namelist

# For each class of particles. The bulk density includes water and char.
PARTICLE_OUTPUT = {
    "QUANTITIES": ["PARTICLE TEMPERATURE", "PARTICLE BULK DENSITY"],
    "SAMPLING_FACTOR": 1,
}

_FLAME_INTERVAL = 0.1  # s; a flame 1 m wide puffs about one and a half times a second
_FLAME_FRAMES = (10, 600)  # the fewest and the most
_FUEL_INTERVAL = 0.25  # s; foliage takes a second or more to burn
_FUEL_FRAMES = (10, 200)
_BYTES_PER_PARTICLE = 24  # in a frame: its place, its tag and the two quantities
_PARTICLE_BYTES = 200e6  # in all the frames; a case with many particles gets fewer frames
_FEWEST_OF_LARGE_CASE = 40  # frames, whatever their size
_TABLE_ROWS = 200
_SLICE_FRAMES = 100


def output_lines(duration: float, particles: int) -> str:
    """The namelists for a run of `duration` seconds that holds so many particles."""
    flame_frames = np.clip(round(duration / _FLAME_INTERVAL), *_FLAME_FRAMES)
    fuel_frames = np.clip(round(duration / _FUEL_INTERVAL), *_FUEL_FRAMES)
    affordable = int(_PARTICLE_BYTES / (_BYTES_PER_PARTICLE * max(particles, 1)))
    fuel_frames = min(fuel_frames, max(affordable, _FEWEST_OF_LARGE_CASE))
    return namelist(
        "DUMP",
        DT_DEVC=duration / _TABLE_ROWS,
        DT_HRR=duration / _TABLE_ROWS,
        DT_SLCF=duration / _SLICE_FRAMES,
        DT_PART=duration / fuel_frames,
        DT_SMOKE3D=duration / flame_frames,
        SMOKE3D=True,
        MAXIMUM_PARTICLES=max(1_000_000, 2 * particles),
    )
