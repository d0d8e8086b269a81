"""The namelists that FDS sees in an input file and in the files that its CATF lines include.

The rules are those of CHECKREAD and READ_CATF in FDS's source. They are those of a case that has a
CATF, since it needs one to include the fuel.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ....base.errors import ShrubError
from ....base.files import MAX_TEXT_BYTES, PathLike, read_text
from .records import Record

MAX_INCLUDED_FILES = 1000
FRAGMENT_ENDING = "_fuel.inc"
FRAGMENT_MARK = "! Fuel from Shrubwright."

_OPENING = re.compile(r"^([^\S\n]*)&([A-Za-z]\w{3})(?!\w)", re.MULTILINE)
_LAST_COLUMN = 72  # in which FDS looks for the &
_PLACING = {"MESH", "MULT", "TRNX", "TRNY", "TRNZ", "OBST", "HOLE", "GEOM", "CATF"}


@dataclass(eq=False)
class Deck:
    """A case's namelists by group, in FDS's order."""

    path: Path
    fragment: str  # the name of the file about to be written, whose old copy is not read
    groups: dict[str, list[Record]] = field(default_factory=lambda: defaultdict(list))
    included: list[str] = field(default_factory=list)  # as the CATF lines spell them
    our_files: set[Path] = field(default_factory=set)  # those that are fragments of Shrubwright's
    notes: list[str] = field(default_factory=list)
    _skipped: dict[str, list[Record]] = field(default_factory=lambda: defaultdict(list))
    _characters: int = 0

    @classmethod
    def read(cls, path: PathLike, fragment: str) -> "Deck":
        deck = cls(Path(path).expanduser(), fragment)
        for record in deck._records(deck.path):
            if record.group == "CATF":
                for name in record.texts("OTHER_FILES"):
                    deck._include(name, record)
            else:
                deck.groups[record.group].append(record)
        for why, records in deck._skipped.items():
            more = f" and {len(records) - 1} more" if len(records) > 1 else ""
            deck.notes.append(f"FDS ignores {records[0].place}{more}, {why}")
        return deck

    def __getitem__(self, group: str) -> list[Record]:
        return self.groups.get(group, [])

    def by_id(self, group: str) -> dict[str, Record]:
        return {record.text("ID"): record for record in self[group]}

    def _include(self, name: str, asking: Record) -> None:
        """Add a file's namelists. FDS looks for it from the folder in which it runs: the case's."""
        self.included.append(name)
        if len(self.included) > MAX_INCLUDED_FILES:
            raise asking.error(f"passes the limit of {MAX_INCLUDED_FILES:,} included files")
        path = self.path.parent / name.replace("\\", "/").replace("\0", "")
        if path.name == self.fragment:
            return
        if is_file(path):
            for record in self._records(path):
                self.groups[record.group].append(record)
        elif name.endswith(FRAGMENT_ENDING):
            self.notes.append(f"your case also includes {name}, which is not there yet")
        else:
            raise asking.error(
                f"includes {name}, which is not a file at {path}; put it there, since it may hold "
                f"meshes or obstacles. If it stands for this fuel, call it {self.fragment}"
            )

    def _records(self, path: Path) -> Iterator[Record]:
        """The namelists of one file that FDS reads."""
        text = read_text(path)
        self._characters += len(text)
        if self._characters > MAX_TEXT_BYTES:
            raise ShrubError(f"the case and its includes are over {MAX_TEXT_BYTES // 10**6} MB")
        if path != self.path and FRAGMENT_MARK in text[:200]:
            self.our_files.add(path)
        line, counted, ended = 1, 0, ""
        for opening in _OPENING.finditer(text):
            line += text.count("\n", counted, opening.start())
            counted = opening.start()
            indent, word = opening.groups()
            record = Record(word.upper(), path, line, text, opening.end())
            is_plain = not indent and text[opening.end() : opening.end() + 1] in " \n"
            if is_plain and word == "TAIL":
                ended = ended or "after &TAIL"
            elif is_plain and word == "CATF" and path != self.path and not ended:
                ended = "since it stops at a CATF in an included file; move that into the case"
                self._skipped[ended].append(record)
            elif why := ended or _why_unseen(indent, word):
                if record.group in _PLACING:
                    self._skipped[why].append(record)
            else:
                self._check_space(record)
                yield record

    def _check_space(self, record: Record) -> None:
        after = record.source[record.start : record.start + 1]
        if record.group in _PLACING and after not in " \n":
            self.notes.append(f"FDS will stop at {record.place}; put a space after &{record.group}")


def is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # such as a name that is too long
        return False


def _why_unseen(indent: str, word: str) -> str:
    """Why FDS takes a line that begins so for a comment; empty if it does not."""
    if word.upper() == "SPEC":  # which FDS leaves to Fortran to find
        return ""
    if word != word.upper():
        return "whose name is not in capitals"
    if indent.strip(" ") or len(indent) >= _LAST_COLUMN:
        return "which is indented by a tab or too far"
    if indent and word == "CATF":
        return "which is indented; begin the line with &CATF"
    return ""
