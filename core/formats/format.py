"""What an export format declares. Flags, Blender's file dialog and the docs come from it."""

import os
import re
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ..base.errors import ShrubError
from ..base.files import PathLike, Replacement, replacing_in_folder, replacing_together
from ..base.parameters import (
    Parameter,
    Values,
    checked,
    declaration_faults,
    idle_among,
    idle_warnings,
)
from ..base.whole_files import require_whole
from ..scene.scene import Scene, Vegetation, scene_of
from .local_frame import NOTE, LocalFrame, Reach, single_precision

Writer = Callable[[Scene, Path, Values], list[str]]  # returns lines that describe the result
Beside = Callable[[Scene, Path, Replacement], list[str]]


@dataclass(frozen=True)
class Format:
    """One way to write a scene. A declaration that cannot work fails as it is made."""

    name: str
    title: str
    help: str
    suffixes: tuple[str, ...]  # the usual one first; none if it writes into a folder
    write: Writer | None  # None if only Blender can write it
    options: tuple[Parameter, ...] = ()
    # Fuel is exported where it stands in the scene, with its recipe beside it; a model about itself.
    purpose: Literal["fuel", "model"] = "fuel"
    beside: Beside | None = None  # adds any more files to the set, given the path of the main one
    # Whether its writer, which fills a scratch folder, gets the real one as the option "destination".
    knows_folder: bool = False
    # How far from zero its coordinates hold. A scene beyond that is written near zero, so the writer
    # must heed the option `offset`, which every writer is given. None leaves the place to the writer.
    reach: Reach | None = single_precision

    def __post_init__(self) -> None:
        faults = declaration_faults(self.options)
        faults += [
            f"{suffix!r} is not a lower-case suffix"
            for suffix in self.suffixes
            if not re.fullmatch(r"\.[a-z0-9]+", suffix)
        ]
        if faults:
            raise TypeError(f"the format {self.name} is wrongly declared: {'; '.join(faults)}")

    def save(
        self, vegetation: Vegetation, path: PathLike, options: Values, write: Writer | None = None
    ) -> list[str]:
        """Write the file or folder, and return lines on it. Blender may bring its own `write`."""
        write = write or self.write
        if write is None:
            raise ShrubError(f"{self.name} is written by Blender; use `shrubwright export` for it")
        scene, values = scene_of(vegetation), checked(self.options, options, f"{self.name} option")
        idle = idle_warnings(self.options, values, idle_among(self.options, values))
        if self.knows_folder:
            values = {**values, "destination": Path(os.path.realpath(os.path.expanduser(path)))}
        frame = self.reach and LocalFrame.of(scene, values, self.reach(values))
        if frame:
            values = frame.options(values)

        def note_place(note: Path, files: Replacement) -> list[str]:
            return frame.write_note(note, files) if frame else []

        if not self.suffixes:
            with replacing_in_folder(path) as folder:
                lines = write(scene, folder, values)
                with replacing_together() as files:
                    lines += note_place(folder / NOTE, files) + idle
                (folder / "recipe.toml").write_text(scene.recipe, encoding="utf-8")
                (folder / "summary.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")
            return lines
        with replacing_together() as files:
            scratch = files.scratch_for(path, check=Path(path).suffix.lower() in self.suffixes)
            lines = write(scene, scratch, values)
            lines += note_place(Path(f"{path}.{NOTE}").expanduser(), files) + idle
            if self.purpose == "fuel":
                files.write_text(f"{path}.recipe.toml", scene.recipe)
            if self.beside:
                lines += self.beside(scene, Path(path).expanduser(), files)
            _add_textures(scratch, files)
        return lines


def _add_textures(scratch: Path, files: Replacement) -> None:
    """Have the files that a writer left in folders beside its scratch file go beside the finished one.

    They are textures, whose names tell their contents, so one that is replaced was the same.
    """
    textures = sorted(scratch.parent.glob("*/*"))
    for file in textures:
        require_whole(file)
    for file in textures:
        (folder := scratch.parent.parent / file.parent.name).mkdir(exist_ok=True)
        shutil.move(file, files.scratch_for(folder / file.name, check=False))
