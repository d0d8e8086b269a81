"""Reading users' text, and writing files so that a failure leaves the old ones whole."""

import codecs
import errno
import os
import re
import secrets
import shutil
import stat
import time
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from .errors import ShrubError
from .whole_files import BLENDERS_SUFFIXES, NO_ROOM, NotWritten, cause_of, require_whole

MAX_TEXT_BYTES = 100_000_000
SCRATCH_PREFIX = ".shrubwright-"
_LISTING = ".shrubwright-files"
_READABLE = stat.S_IRUSR | stat.S_IRGRP | stat.S_IROTH
_WAITS_FOR_A_READER = (0.01, 0.03, 0.1, 0.3, 1.0) if os.name == "nt" else ()  # s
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


def _real(path: PathLike) -> Path:
    return Path(os.path.realpath(os.path.expanduser(path)))


def check_writable(path: PathLike) -> Path:
    """The real path of a file that is to be written, or else an error that says why it cannot be."""
    target = _real(path)
    try:
        if target.is_dir():
            raise NotWritten(path, "it is a folder; give a file name")
        if not target.parent.is_dir():
            raise NotWritten(path, f"there is no folder {target.parent}; create it first")
        with suppress(FileNotFoundError):  # also if another process removes it meanwhile
            if not stat.S_ISREG(target.stat().st_mode):
                raise NotWritten(path, "it is not an ordinary file; give a file name")
            if not os.access(target, os.W_OK) and target.stat():
                raise NotWritten(path, "it is read-only; choose another path")
    except OSError as error:
        raise NotWritten(path, cause_of(error)) from None
    return target


def _flush(path: Path) -> None:
    """Wait until the file is on the disk. A network disk may only now say that it is full."""
    try:
        with open(path, "r+b") as file:
            os.fsync(file.fileno())
    except OSError as error:
        if error.errno in (*NO_ROOM, errno.EIO):
            raise


def _take_mode(old: Path, new: Path) -> None:
    with suppress(OSError):  # there is no old file, or this disk has no modes
        shutil.copymode(old, new)


def _move(scratch: Path, target: Path) -> None:
    """In one step. Windows refuses while another process reads the target or replaces it."""
    for wait in _WAITS_FOR_A_READER:
        with suppress(PermissionError):
            os.replace(scratch, target)
            return
        time.sleep(wait)
    os.replace(scratch, target)


class Replacement:
    """Files that belong together, such as an export and its recipe. See `replacing_together`."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        self._paths: dict[Path, PathLike] = {}  # as they were given, by their scratch files
        self._to_check: list[Path] = []
        self._to_remove: list[Path] = []
        self._at_work: PathLike = ""  # the file that a failure is put down to, unless it names one

    def scratch_for(self, path: PathLike, check: bool = True) -> Path:
        """Where to write the file `path`. An unwritable path fails now, before any long work.

        With `check`, a picture or a model must then prove to be a whole one.
        """
        target = check_writable(path)
        self._at_work = path
        # A plain name, because Blender reads # in a file name as a frame number.
        name = "shrub" + target.suffix.lower()
        scratch = self._stack.enter_context(scratch_folder(target.parent)) / name
        self._paths[scratch] = path
        if check and scratch.suffix in BLENDERS_SUFFIXES:
            self._to_check.append(scratch)
        return scratch

    def write_text(self, path: PathLike, text: str) -> None:
        self.scratch_for(path, check=False).write_text(text, encoding="utf-8")

    def remove(self, path: Path) -> None:
        """Have a file of the old set go, once the new set is in place."""
        self._to_remove.append(path)

    def put_in_place(self) -> None:
        """Check all the files, and only then move them, in the order in which they were begun."""
        for scratch in self._to_check:
            require_whole(scratch)
        for scratch, path in self._paths.items():
            self._at_work = path
            _flush(scratch)
        for scratch, path in self._paths.items():
            self._at_work = path
            _take_mode(_real(path), scratch)
            _move(scratch, _real(path))
        for path in self._to_remove:
            path.unlink(missing_ok=True)

    def explained(self, error: OSError | NotWritten) -> ShrubError:
        """The error in terms of the user's path, and not of a scratch file."""
        if isinstance(error, OSError):
            return NotWritten(self._at_work, cause_of(error))
        for scratch, path in self._paths.items():
            if error.path.is_relative_to(scratch.parent):
                return NotWritten(path, error.cause)
        return error


@contextmanager
def replacing_together() -> Iterator[Replacement]:
    """Replace several files, or none of them if the block fails or any of them is not whole."""
    with ExitStack() as stack:
        files = Replacement(stack)
        try:
            yield files
            files.put_in_place()
        except (OSError, NotWritten) as error:
            raise files.explained(error) from None


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path to write, and move it onto `path` once the block has succeeded.

    An unwritable path fails on entry, before any long work. A picture or a model that is not whole
    fails at the end.
    """
    with replacing_together() as files:
        yield files.scratch_for(path)


@contextmanager
def replacing_in_folder(path: PathLike) -> Iterator[Path]:
    """Yield a scratch folder to fill, and then make its files those of the folder `path`.

    A list of them is kept there. Files of an earlier list are replaced or removed, and no others.
    """
    target = _real(path)
    if target.exists() and not target.is_dir():
        raise ShrubError(f"cannot write into {path}: it is a file; give the name of a folder")
    home = target if target.exists() else target.parent
    if not home.is_dir():
        raise NotWritten(path, f"there is no folder {home}; create it first")
    try:
        with scratch_folder(home) as folder:
            (scratch := Path(folder, "new")).mkdir()
            try:
                yield scratch
            except NotWritten as error:
                if not error.path.is_relative_to(scratch):
                    raise
                raise NotWritten(Path(path, error.path.relative_to(scratch)), error.cause) from None
            move_in(scratch, target)
    except OSError as error:
        raise NotWritten(path, cause_of(error)) from None


def listed_files(folder: Path) -> list[str]:
    """The files that `move_in` last put in `folder`."""
    listing = folder / _LISTING
    names = read_text(listing).splitlines() if listing.is_file() else []
    return [
        name
        for name in names
        if name and (folder / name).resolve().is_relative_to(folder.resolve())
    ]


def write_listing(folder: Path, names: Iterable[str]) -> None:
    """Make these the files that `listed_files` gives for the folder."""
    write_text(folder / _LISTING, "".join(f"{name}\n" for name in sorted(names)))


def move_in(source: Path, target: Path) -> None:
    """Make the files under `source` the listed files of `target`. They must be on the same disk."""
    new = sorted(
        path.relative_to(source).as_posix() for path in source.rglob("*") if path.is_file()
    )
    new = [name for name in new if name != _LISTING]
    # All that takes space comes before any old file is touched.
    (source / _LISTING).write_text("".join(f"{name}\n" for name in new), encoding="utf-8")
    for name in (*new, _LISTING):
        _flush(source / name)
    if not target.exists():
        source.rename(target)
        return
    old = listed_files(target)
    for name in new:
        blocked = any(parent.is_file() for parent in (target / name).parents)
        if blocked or (name not in old and os.path.lexists(target / name)):
            raise ShrubError(
                f"{target / name} is not from Shrubwright and would be overwritten; choose another folder"
            )
    for name in new:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        _take_mode(target / name, source / name)
    # The old go first, so that an interruption leaves files missing, but never old and new mixed.
    for name in old:
        (target / name).unlink(missing_ok=True)
    for name in (_LISTING, *new):
        _move(source / name, target / name)


def write_text(path: PathLike, text: str) -> None:
    """Write a whole file. Of several processes that write one path at once, one wins outright."""
    with replacing_together() as files:
        files.write_text(path, text)


def make_runnable(path: Path) -> None:
    """Let whoever may read a file run it too."""
    mode = path.stat().st_mode
    path.chmod(mode | (mode & _READABLE) >> 2)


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
