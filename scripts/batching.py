"""A batch of small renders beside a lone one: the part `batching` of benchmark.py."""

import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from scaling import run_command
from shrubwright.core import load, report, scene_of
from shrubwright.shrub_addon.render.shot import Shot

SIDE = 256  # pixels
JOBS = 50
FEW_JOBS = 6  # whose memory the whole batch's is set against
LONE_RUNS = 3
SAMPLES = (Shot.samples, 4)


def _batch(jobs: int, flags: str, folder: Path) -> tuple[float, float]:
    """Seconds a job, and the peak MB of the largest process."""
    (folder / "jobs.csv").write_text(f"source,seed\njuniper,1-{jobs}\n")
    seconds, peak = run_command(f"batch jobs.csv -o out{jobs} {flags}", folder)
    return seconds / jobs, peak


def _parts_of_a_job(folder: Path) -> dict[str, float]:
    """The processor's seconds for each part of a job, in a process that has done one before."""
    from shrubwright.shrub_addon.render.picture_files import save_picture, shoot
    from shrubwright.shrub_addon.render.silence import quiet
    from shrubwright.shrub_addon.render.staging import staged

    parts: dict[str, float] = {}

    @contextmanager
    def timing(name: str) -> Iterator[None]:
        start = time.process_time()
        with quiet():
            yield
        parts[name] = time.process_time() - start

    shot = Shot((SIDE, SIDE))
    for seed in (1, 2):
        with timing("growing and weighing"):
            recipe = load("juniper", seed=seed)
            report(recipe, plant := recipe.grow())
        start = time.process_time()
        with staged(scene_of(plant), shot) as stage:
            parts["building the plant and its scenery"] = time.process_time() - start
            with timing("all samples"):
                shoot(stage.scene)
            with timing("saving and checking"):
                save_picture(stage.scene, folder / "a.png", shot)
            stage.scene.cycles.samples = 1
            with timing("one sample"):
                shoot(stage.scene)
    whole, one = parts.pop("all samples"), parts.pop("one sample")
    tracing = (whole - one) * shot.samples / (shot.samples - 1)
    return parts | {"loading into Cycles, and denoising": whole - tracing, "tracing paths": tracing}


def batching() -> None:
    """Print the cost of a render in a batch over that of a lone one, and where the time goes."""
    for samples in SAMPLES:
        flags = f"--size {SIDE}x{SIDE} --samples {samples}"
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            few = _batch(FEW_JOBS, flags, folder)[1]
            lone = statistics.median(
                run_command(f"render juniper --seed {seed} -o a.png {flags}", folder)[0]
                for seed in range(LONE_RUNS)
            )
            each, peak = _batch(JOBS, flags, folder)
        print(
            f"{samples} samples: {lone:.1f} s alone, and {each:.1f} s each of {JOBS}, which is "
            f"{each / lone:.2f}; {peak:.0f} MB, or {peak / few:.2f} of {FEW_JOBS} jobs'",
            flush=True,
        )
    with tempfile.TemporaryDirectory() as name:
        parts = _parts_of_a_job(Path(name))
    for part, seconds in parts.items():
        print(f"{part}: {seconds:.2f} s of the processor, {seconds / sum(parts.values()):.0%}")
