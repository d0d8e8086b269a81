"""The user's files that outputs read, known by their contents."""

import hashlib
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from ...core.base.files import PathLike


def file_digest(path: Path) -> str:
    """The SHA-256 of a file, or nothing if it cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


class Inputs:
    """Each file is read once in a run, so one that is edited meanwhile counts as changed in the next.

    Files are named from the job table's folder, so that a project may be moved or copied whole.
    """

    def __init__(self, home: Path) -> None:
        self.home = home.resolve()
        self._digests: dict[str, str] = {}

    def name_of(self, path: PathLike) -> str:
        try:
            return Path(os.path.relpath(os.path.realpath(path), self.home)).as_posix()
        except ValueError:  # it is on another drive
            return Path(path).as_posix()

    def digest(self, name: str) -> str:
        if name not in self._digests:
            path = self.home / name
            self._digests[name] = file_digest(path) if path.is_file() else ""
        return self._digests[name]

    def digests(self, paths: Iterable[PathLike]) -> dict[str, str]:
        return {name: self.digest(name) for name in sorted(map(self.name_of, paths))}

    def changed(self, then: Mapping[str, str]) -> list[str]:
        """The names of the files whose digests are no longer these."""
        return [name for name, digest in then.items() if self.digest(name) != digest]
