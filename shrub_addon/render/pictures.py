"""Pictures of plants, frame by frame, each with its passes."""

import json
import os
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from ...core import Scene, ShrubError, report
from ...core.base.files import check_writable, replacing_together
from ...core.base.steps import Steps
from ..objects import shrubs
from .frame_files import report_path
from .pass_files import camera_path, pass_path
from .passes import passes_beside
from .picture_files import save_picture, shoot
from .shot import Rendered, Shot, Watch
from .silence import silent
from .staging import Stage, staged


def taking(
    grown: Scene, paths: Sequence[Path | None], shot: Shot, with_picture: bool, watch: Watch | None
) -> Steps[Rendered]:
    """Render a frame for each path. A frame's files are kept once all of them are whole."""
    of_frame = {path: _files_of(path, shot, with_picture) for path in paths if path}
    with ExitStack() as stack:
        with silent("render"):
            stage = stack.enter_context(staged(grown, shot))
        _check_paths([own for files in of_frame.values() for own in files], stage)
        rendered = Rendered([], stage.notes, stage.reads)
        for number, path in enumerate(paths):
            with silent("render"):
                stage.show_frame(number)
                if path is None:
                    continue
                _write_frame(stage, path, with_picture)
            rendered.files.extend(of_frame[path])
            if watch:
                watch(rendered)
            yield (number + 1) / len(paths)
    return rendered


def _files_of(picture: Path, shot: Shot, with_picture: bool) -> list[Path]:
    """The paths of a frame's files."""
    files = [picture] if with_picture else []
    if shot.passes:
        files += [*(pass_path(picture, name) for name in shot.passes), camera_path(picture)]
        files += [report_path(picture)] if shot.animation == "growth" else []
    return files


def _check_paths(files: list[Path], stage: Stage) -> None:
    """Raise an error for a file that cannot be written, or that the pictures are made from."""
    reads = {Path(os.path.realpath(path)) for path in stage.reads}
    for path in files:
        if check_writable(path) in reads:
            raise ShrubError(
                f"{path} is used by the render, and would be lost; choose another path"
            )


def _write_frame(stage: Stage, picture: Path, with_picture: bool) -> None:
    """Write the picture and its passes.

    Nothing lies on disk while Cycles renders, so a process that is ended then leaves nothing behind.
    """
    beside = passes_beside(picture, stage, stage.shot.passes) if stage.shot.passes else {}
    if beside and stage.shot.animation == "growth":
        figures = report(shrubs.parse(stage.grown.recipe), stage.grown)
        beside[report_path(picture)] = f"{json.dumps(figures, indent=2)}\n".encode()
    if with_picture:
        shoot(stage.scene)
    with replacing_together() as files:
        for path, contents in beside.items():
            files.scratch_for(path, check=False).write_bytes(contents)
        if with_picture:
            save_picture(stage.scene, files.scratch_for(picture), stage.shot)
