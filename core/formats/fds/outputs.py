"""What a case asks FDS to write, so that its fire can be plotted and played back."""

from .namelists import namelist

_FRAMES = 100
# For each class of particles.
PARTICLE_OUTPUT = {
    "QUANTITIES": ["PARTICLE TEMPERATURE", "PARTICLE BULK DENSITY"],
    "SAMPLING_FACTOR": 1,
}


def output_lines(duration: float, particles: int) -> str:
    """The namelists for a run of `duration` seconds that holds so many particles."""
    intervals = {f"DT_{output}": duration / _FRAMES for output in ("DEVC", "HRR", "PART", "SLCF")}
    return namelist("DUMP", **intervals, MAXIMUM_PARTICLES=max(1_000_000, 2 * particles))
