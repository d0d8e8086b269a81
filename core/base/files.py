"""Reading users' text, and writing files so that a failure leaves the old ones whole."""

import codecs
import os
import re
import secrets
import shutil
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import ShrubError

MAX_TEXT_BYTES = 100_000_000
SCRATCH_PREFIX = ".shrubwright-"
_LISTING = ".shrubwright-files"
PathLike = str | os.PathLike[str]
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: PathLike, limit: int) -> bytes:
    try:
        with open(path, "rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise ShrubError(f"cannot read {path}: {error.strerror}; check the path") from None
    if len(data) > limit:
        raise ShrubError(f"{path} is over the limit of {limit // 10**6} MB; is it the right file?")
    return data


def decode(data: bytes) -> str:
    """Text in UTF-8, UTF-16, UTF-32, Windows-1252 or Shift JIS, with its line ends made plain."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = _in_code_page(data)
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _in_code_page(data: bytes) -> str:
    """Text in Windows' Western code page, or in its Japanese one if that reads it with a run of kana."""
    with suppress(UnicodeDecodeError):
        if re.search("[\u3041-\u30ff]{2}", japanese := data.decode("cp932")):
            return japanese
    return data.decode("cp1252", errors="replace")


def read_text(path: PathLike) -> str:
    return decode(read_bytes(path, MAX_TEXT_BYTES))


@contextmanager
def scratch_folder(home: Path, prefix: str = SCRATCH_PREFIX) -> Iterator[Path]:
    """A new folder in `home`, which is removed afterwards with all that it holds.

    It is an ordinary folder, so what is moved out of it has the permissions of `home`. On Windows
    those of `tempfile` are their owner's alone, and a file keeps that when it is moved.
    """
    folder = home / f"{prefix}{secrets.token_hex(6)}"
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def check_writable(path: PathLike) -> Path:
    """The real path of a file that is to be written, or else an error that says why it cannot be."""
    target = Path(os.path.realpath(os.path.expanduser(path)))
    try:
        if target.exists() and not target.is_file():
            what = "a folder" if target.is_dir() else "not an ordinary file"
            raise ShrubError(f"cannot write {path}: it is {what}; give a file name")
        if not target.parent.is_dir():
            raise ShrubError(
                f"cannot write {path}: there is no folder {target.parent}; create it first"
            )
        if target.exists() and not os.access(target, os.W_OK):
            raise ShrubError(f"cannot write {path}: it is read-only; choose another path")
    except OSError as error:
        raise ShrubError(f"cannot write {path}: {error.strerror}; choose another path") from None
    return target


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path to write, and move it onto `path` once the block has succeeded.

    An unwritable path fails on entry, before any long work.
    """
    target = check_writable(path)
    try:
        with scratch_folder(target.parent) as folder:
            # A plain name, because Blender reads # in a file name as a frame number.
            scratch = Path(folder, "shrub" + target.suffix.lower())
            yield scratch
            if target.exists():
                shutil.copymode(target, scratch)
            os.replace(scratch, target)
    except OSError as error:
        raise ShrubError(f"cannot write {path}: {error.strerror}; choose another path") from None


@contextmanager
def replacing_in_folder(path: PathLike) -> Iterator[Path]:
    """Yield a scratch folder to fill, and then make its files those of the folder `path`.

    A list of them is kept there. Files of an earlier list are replaced or removed, and no others.
    """
    target = Path(os.path.realpath(os.path.expanduser(path)))
    if target.exists() and not target.is_dir():
        raise ShrubError(f"cannot write into {path}: it is a file; give the name of a folder")
    home = target if target.exists() else target.parent
    if not home.is_dir():
        raise ShrubError(f"cannot write {path}: there is no folder {home}; create it first")
    try:
        with scratch_folder(home) as folder:
            (scratch := Path(folder, "new")).mkdir()
            yield scratch
            move_in(scratch, target)
    except OSError as error:
        raise ShrubError(f"cannot write {path}: {error.strerror}; choose another path") from None


def listed_files(folder: Path) -> list[str]:
    """The files that `move_in` last put in `folder`."""
    listing = folder / _LISTING
    names = read_text(listing).splitlines() if listing.is_file() else []
    return [
        name
        for name in names
        if name and (folder / name).resolve().is_relative_to(folder.resolve())
    ]


def move_in(source: Path, target: Path) -> None:
    """Make the files under `source` the listed files of `target`. They must be on the same disk."""
    new = sorted(
        path.relative_to(source).as_posix() for path in source.rglob("*") if path.is_file()
    )
    listing = "".join(f"{name}\n" for name in new)
    if not target.exists():
        (source / _LISTING).write_text(listing, encoding="utf-8")
        source.rename(target)
        return
    old = listed_files(target)
    for name in new:
        blocked = any(parent.is_file() for parent in (target / name).parents)
        if blocked or (name not in old and os.path.lexists(target / name)):
            raise ShrubError(
                f"{target / name} is not from Shrubwright and would be overwritten; choose another folder"
            )
    # The old go first, so that an interruption leaves files missing, but never old and new mixed.
    for name in old:
        (target / name).unlink(missing_ok=True)
    write_text(target / _LISTING, listing)
    for name in new:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        os.replace(source / name, target / name)


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def plain_letters(text: str) -> str:
    """Without accents, and without any other character beyond ASCII."""
    return unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()


def safe_name(text: str) -> str:
    """A file name for a user's text that is legal everywhere and stays in its folder. May be empty."""
    try:
        os.fsencode(text)
    except UnicodeEncodeError:  # this system's file names cannot hold these letters
        text = plain_letters(text)
    name = re.sub(r'[<>:"/\\|?*\x00-\x1f\x7f]', "_", text)[:60].lstrip(" .=+-@").rstrip(" .")
    reserved = re.match(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", name, re.IGNORECASE)  # on Windows
    return "_" + name if reserved else name
