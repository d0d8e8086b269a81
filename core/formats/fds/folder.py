"""An export's place on the disk: how FDS finds its .bdf files, and other exports in its folder."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

from ...base.errors import ShrubError
from ...base.files import listed_files, read_text
from .exported import SUFFIX
from .own import OwnCase
from .own.deck import FRAGMENT_ENDING, Deck

_LONGEST_FOLDER = 139  # bytes; FDS reads 200 of a path, and a .bdf file's name takes up to 60
_LEVELS_UP = 2  # folders above the export in which a case that includes it is looked for
_CASES_IN_A_FOLDER = 50  # that are looked at
_UNNAMED_FILES = ("recipe.toml", "summary.txt")  # which every export writes


def _including(deck: Deck) -> list[PurePosixPath]:
    """The folders, as the case spells them, from which it includes a file of our fragment's name."""
    paths = (PurePosixPath(name.replace("\\", "/")) for name in deck.included)
    return [path.parent for path in paths if path.name == deck.fragment]


def _cases_near(destination: Path, fragment: str) -> Iterator[Deck]:
    for folder in [destination, *destination.parents][: _LEVELS_UP + 1]:
        with suppress(OSError):
            for path in sorted(folder.glob("*.fds"))[:_CASES_IN_A_FOLDER]:
                with suppress(ShrubError):
                    if path.is_file() and fragment in read_text(path):
                        yield Deck.read(path, fragment)


def _seen_from_case(destination: Path, name: str, own: OwnCase | None) -> str | None:
    """The export's folder as seen from the case that includes it, or None if that is unknown."""
    if own and (folders := _including(own.deck)):
        return str(folders[0])
    if any(part.startswith(".shrubwright-") for part in destination.parts):
        return None  # a batch moves its files out of this scratch folder
    if own and destination.is_relative_to(home := own.deck.path.parent.resolve()):
        return destination.relative_to(home).as_posix()
    for deck in _cases_near(destination, name + FRAGMENT_ENDING):
        for folder in _including(deck):
            if (deck.path.parent / folder).resolve() == destination:
                return str(folder)
    return None


def _fits(folder: str) -> bool:
    return folder.isprintable() and len(folder.encode()) <= _LONGEST_FOLDER


def bdf_folder(
    destination: Path, name: str, own: OwnCase | None, wanted: str
) -> tuple[PurePosixPath, list[str]]:
    """The folder that the fragment gives for its .bdf files, and notes on it.

    FDS looks for them from where it runs, and not from the fragment. If no case shows the way,
    it gives no folder, so that the files can be copied to any machine.
    """
    folder = wanted.replace("\\", "/") or _seen_from_case(destination, name, own)
    if folder and not _fits(folder):
        raise ShrubError(
            f"FDS cannot read the folder {folder!r}; use one of up to {_LONGEST_FOLDER} plain letters"
        )
    fragment = name + FRAGMENT_ENDING
    if folder:
        is_elsewhere = own and (own.deck.path.parent / folder).resolve() != destination
        where = "beside it" if folder == "." else f"in {folder}"
        note = f"your case looks for {fragment} and the .bdf files {where}; copy them there"
        return PurePosixPath(folder), [note] if is_elsewhere else []
    note = (
        f"{fragment} is for a case beside its .bdf files; for one in another folder, "
        "give mesh_from or bdf_folder"
    )
    return PurePosixPath(), [note]


def _keep(old: Path, new: Path) -> None:
    if old.is_file() and not new.exists():
        try:
            os.link(old, new)
        except OSError:  # this disk has no links
            shutil.copy2(old, new)


def keep_other_exports(destination: Path, scratch: Path, name: str) -> list[str]:
    """Put the files of the folder's exports of other names among the new ones, so that they stay."""
    listed = [file for file in listed_files(destination) if "/" not in file]
    names = [
        file.removesuffix(FRAGMENT_ENDING) for file in listed if file.endswith(FRAGMENT_ENDING)
    ]
    notes = []
    for other in names:
        fragment = destination / (other + FRAGMENT_ENDING)
        if other == name or not fragment.is_file() or (scratch / fragment.name).exists():
            continue
        loaded = set(re.findall(r"(\w+\.bdf)'", read_text(fragment)))
        if any((scratch / file).exists() for file in loaded):
            notes.append(f"the export {other} is removed, since its .bdf files had the same names")
            continue
        for file in listed:
            is_named = file in (fragment.name, other + SUFFIX) or file.startswith(f"{other}.")
            if file in loaded or (is_named and file not in _UNNAMED_FILES):
                _keep(destination / file, scratch / file)
        for file in set(_UNNAMED_FILES).intersection(listed):
            _keep(destination / file, scratch / f"{other}.{file}")
        notes.append(f"the export {other} stays in this folder, with {other}.recipe.toml")
    return notes
