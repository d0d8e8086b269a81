"""Sharing a batch's folder: one whole run at a time, or the shards of one run together."""

import errno
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from ...core import ShrubError
from ...core.base.files import SCRATCH_PREFIX, scratch_folder

MAX_SHARDS = 100_000
LOCK = ".lock"
# Bytes of that file stand for what is locked, since network disks can lock those.
_TURN = 0  # held for a moment, to join the run or to write the summary
_SHARD_BYTES = 1  # and one more for each shard
_COUNT_BYTES = _SHARD_BYTES + MAX_SHARDS  # and one more for each number of shards
_BUSY = (errno.EACCES, errno.EAGAIN)


@dataclass(frozen=True)
class Shard:
    """Every so many jobs of a table."""

    index: int = 0  # of its first job
    count: int = 1

    @classmethod
    def parse(cls, text: str | None) -> "Shard":
        """From I/N. Shard 0 is shard N, so an array of tasks may count from 0 or from 1."""
        if text is None:
            return cls()
        match = re.fullmatch(r"\s*(\d{1,9})\s*/\s*(\d{1,9})\s*", text)
        if not match:
            raise ShrubError(f"--shard {text!r} is not a shard; write the third of eight as 3/8")
        number, count = int(match[1]), int(match[2])
        if not 1 <= count <= MAX_SHARDS:
            raise ShrubError(f"--shard {text} is out of range; use 1 to {MAX_SHARDS:,} shards")
        if number > count:
            raise ShrubError(f"--shard {text} is out of range; use 1/{count} to {count}/{count}")
        return cls((number - 1) % count, count)

    def has(self, job: int) -> bool:
        return job % self.count == self.index

    @property
    def is_whole(self) -> bool:
        return self.count == 1


class Claim:
    """A shard's hold on a folder. Where a disk has no locks, nothing is refused."""

    def __init__(self, lock: IO[bytes]) -> None:
        self._file = lock
        self.scratch = Path()
        self.has_locks = sys.platform != "win32"

    def _lock(self, how: str, start: int, length: int = 1, wait: bool = False) -> bool:
        """Lock or free some bytes. Returns False if another process has them."""
        if sys.platform == "win32" or not length:
            return True
        import fcntl

        kind = {"own": fcntl.LOCK_EX, "share": fcntl.LOCK_SH, "free": fcntl.LOCK_UN}[how]
        may_block = wait or how == "free"
        try:
            fcntl.lockf(self._file, kind if may_block else kind | fcntl.LOCK_NB, length, start)
        except OSError as error:
            if error.errno in _BUSY:
                return False
            self.has_locks = False
        return True

    @contextmanager
    def turn(self) -> Iterator[None]:
        """The other shards wait meanwhile, if they want a turn."""
        self._lock("own", _TURN, wait=True)
        try:
            yield
        finally:
            self._lock("free", _TURN)

    def join(self, shard: Shard) -> bool:
        """False if this shard is running already, or a run that is cut into another number."""
        mine = _COUNT_BYTES + shard.count
        with self.turn():
            for start, length in ((_COUNT_BYTES, shard.count), (mine + 1, MAX_SHARDS)):
                if not self._lock("own", start, length):
                    return False
                self._lock("free", start, length)
            return self._lock("share", mine) and self._lock("own", _SHARD_BYTES + shard.index)


@contextmanager
def claimed(folder: Path, shard: Shard) -> Iterator[Claim]:
    """The shard's hold on the folder, with a scratch folder of its own inside."""
    own = SCRATCH_PREFIX + ("" if shard.is_whole else f"{shard.index + 1}-of-{shard.count}-")
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            claim = Claim(stack.enter_context((folder / LOCK).open("a+b")))
            if not claim.join(shard):
                raise ShrubError(f"another batch is writing into {folder}; wait for it")
            for left in folder.glob(f"{own}*"):  # by a run that was killed
                shutil.rmtree(left, ignore_errors=True)
            claim.scratch = stack.enter_context(scratch_folder(folder.resolve(), own))
        except OSError as error:
            raise ShrubError(
                f"cannot write into {folder}: {error.strerror}; choose another"
            ) from None
        yield claim


@contextmanager
def room_kept(scratch: Path, size: int) -> Iterator[None]:
    """Hold so many bytes of the disk meanwhile, so that they are free afterwards though it fills."""
    reserve = scratch / "reserve"
    with suppress(OSError):
        reserve.write_bytes(bytes(size))
    try:
        yield
    finally:
        reserve.unlink(missing_ok=True)
