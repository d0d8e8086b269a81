"""What a case will cost to run."""

from .domain import Domain

# A fit to the peak memory of three of our cases in FDS's development build b3f098b5.
_BYTES_PER_PROCESS = 44e6
_BYTES_PER_CELL = 2150
_BYTES_PER_PARTICLE = 10_000
_MANY_CELLS = 1_000_000  # in one mesh; more take a day or longer


def cost_lines(name: str, domain: Domain, particles: int, duration: float) -> list[str]:
    """Lines on the case's size and memory, and the command that runs it."""
    meshes, cells = int(domain.split.prod()), int(domain.counts.astype(float).prod())
    memory = meshes * _BYTES_PER_PROCESS + cells * _BYTES_PER_CELL + particles * _BYTES_PER_PARTICLE
    command = f"mpiexec -n {meshes} fds {name}.fds" if meshes > 1 else f"fds {name}.fds"
    shape = " x ".join(map(str, domain.counts))
    size = " x ".join(f"{metres:.4g}" for metres in domain.size)
    in_meshes = f"{meshes} meshes" if meshes > 1 else "1 mesh"
    lines = [
        f"{shape} cells and {particles:,} particles; run `{command}` in that folder",
        f"{cells:,} cells in {in_meshes} over {size} m, for {duration:g} s; "
        f"FDS needs about {memory / 1e9:,.2f} GB of memory",
    ]
    if cells > meshes * _MANY_CELLS:
        lines.append("so many cells in a mesh take days; use more meshes or a larger cell")
    return lines
