"""A job's record, `job.json`: what each of its products was made from, and which files it has."""

import hashlib
import json
import os
from dataclasses import asdict, dataclass, field
from enum import Enum
from pathlib import Path
from typing import Any

from ... import VERSION
from ...core.base.files import write_text
from ...core.base.whole_files import fault_in
from .inputs import file_digest

RECORD = "job.json"
RECORD_FORMAT = 2  # that of release 0.1.0 has no number
_ENDING = 16  # bytes; an edit seldom changes a file's last ones, and a cut always does


class State(Enum):
    """Of a file, against its record."""

    SAME = "is as it was made"
    EDITED = "was edited"
    DAMAGED = "is damaged"
    MISSING = "is missing"


def _ending(path: Path) -> bytes:
    with path.open("rb") as file:
        file.seek(max(file.seek(0, os.SEEK_END) - _ENDING, 0))
        return file.read()


@dataclass(frozen=True)
class Mark:
    """What a file was when it was made. Release 0.1.0 kept only its size."""

    size: int  # bytes
    sha256: str = ""
    ending: str = ""  # its last bytes, in hexadecimal

    @classmethod
    def of(cls, path: Path) -> "Mark":
        return cls(path.stat().st_size, file_digest(path), _ending(path).hex())

    def state_of(self, path: Path, by_size: bool = False) -> State:
        """`by_size` trusts a file that has the right size, and so reads less."""
        try:
            size = path.stat().st_size
            if size == self.size and (by_size or file_digest(path) == self.sha256):
                return State.SAME
            if fault_in(path) or (size < self.size and not self._ends_like(_ending(path))):
                return State.DAMAGED
        except OSError:
            return State.MISSING
        return State.SAME if size == self.size and not self.sha256 else State.EDITED

    def _ends_like(self, ending: bytes) -> bool:
        if not self.ending:
            return ending.endswith(b"\n")
        # An editor may change the ends of lines.
        return b"".join(ending.split())[-4:] == b"".join(bytes.fromhex(self.ending).split())[-4:]


@dataclass
class Entry:
    """One product, as it was made."""

    recipe: str  # its digest
    options: dict[str, Any] | None  # None where release 0.1.0 made it, until they are proved
    files: dict[str, Mark]  # by their paths in the job's folder
    reads: dict[str, str] = field(default_factory=dict)  # the digest of each file that it read
    picture: str = ""  # the picture that it is, or belongs to
    warnings: list[str] = field(default_factory=list)
    made_by: str = VERSION
    stale: str = ""  # why it is not what the job's row now asks for


@dataclass
class Record:
    entries: dict[str, Entry] = field(default_factory=dict)  # by the keys of their products
    figures: dict[str, Any] = field(default_factory=dict)  # the job's columns of the summary
    key: str = ""  # of its job, if that has no name
    release: dict[str, Any] = field(default_factory=dict)  # what is known of a run of 0.1.0

    @classmethod
    def from_table(cls, table: dict[str, Any]) -> "Record":
        """Raises ValueError, KeyError, TypeError or AttributeError if the table is no record."""
        entries = {}
        for key, own in table["outputs"].items():
            files = {name: Mark(**mark) for name, mark in own["files"].items()}
            entries[key] = Entry(**own | {"files": files, "reads": dict(own["reads"])})
        return cls(entries, dict(table["figures"]), table["key"], dict(table.get("release", {})))

    def text(self) -> str:
        """The same in whatever order the products were made."""
        outputs = {key: asdict(self.entries[key]) for key in sorted(self.entries)}
        fresh = {key: own for key, own in outputs.items() if not own["stale"]}
        made_from = {
            key: [own["recipe"], own["options"], own["reads"]] for key, own in fresh.items()
        }
        sizes = {
            name: mark["size"] for own in fresh.values() for name, mark in own["files"].items()
        }
        table = {
            "format": RECORD_FORMAT,
            # These three are what scripts read in release 0.1.0.
            "fingerprint": hashlib.sha256(json.dumps(made_from).encode()).hexdigest(),
            "figures": self.figures,
            "files": dict(sorted(sizes.items())),
            "stale": sorted(outputs.keys() - fresh.keys()),
            "key": self.key,
            "outputs": outputs,
        }
        if any(own.options is None for own in self.entries.values()):
            table["release"] = self.release
        return json.dumps(table, indent=2) + "\n"

    def write(self, folder: Path) -> None:
        write_text(folder / RECORD, self.text())


def is_inside(name: str) -> bool:
    """Whether a path from a record stays in the job's folder."""
    path = Path(name)
    return bool(path.parts) and not path.anchor and ".." not in path.parts
