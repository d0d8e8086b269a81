"""Pictures of plants, frame by frame, each with its passes."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from ...core import Scene
from ...core.base.files import replacing
from ...core.base.steps import Steps
from .pass_files import camera_path, pass_path
from .passes import write_passes
from .picture_files import save_picture, shoot
from .shot import Rendered, Shot
from .silence import silent
from .staging import Stage, staged


def taking(grown: Scene, paths: Sequence[Path], shot: Shot, with_picture: bool) -> Steps[Rendered]:
    """Render a frame for each path. A frame's files are kept once all of them are whole."""
    files: list[Path] = []
    with ExitStack() as stack:
        with silent("render"):
            stage = stack.enter_context(staged(grown, shot))
        for number, path in enumerate(paths):
            with silent("render"):
                stage.show_frame(number)
                files += _write_frame(stage, path, with_picture)
            yield (number + 1) / len(paths)
    return Rendered(files, stage.notes, stage.reads)


def _write_frame(stage: Stage, picture: Path, with_picture: bool) -> list[Path]:
    """Write the picture and its passes, and return their paths."""
    passes = {name: pass_path(picture, name) for name in stage.shot.passes}
    wanted = [picture] if with_picture else []
    if passes:
        wanted += [*passes.values(), camera_path(picture)]
    with ExitStack() as stack:
        scratch = {path: stack.enter_context(replacing(path)) for path in wanted}
        if with_picture:
            shoot(stage.scene)
            save_picture(stage.scene, scratch[picture], stage.shot)
        if passes:
            in_scratch = {name: scratch[path] for name, path in passes.items()}
            write_passes(stage, in_scratch, scratch[camera_path(picture)])
    return wanted
