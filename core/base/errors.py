"""The one exception that bad input raises."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class ShrubError(ValueError):
    """Input that cannot be used. The message names the value, the cause and the remedy."""


def unknown(what: str, name: object, known: Iterable[str]) -> ShrubError:
    """The error for a name that is not among `known`, with the nearest one as a hint."""
    names = list(known)
    close = difflib.get_close_matches(str(name).lower(), names, n=1)
    hint = f"did you mean {close[0]!r}? Otherwise " if close else ""
    remedy = f"use one of: {', '.join(names)}" if names else "there are none, so leave it out"
    return ShrubError(f"unknown {what} {name!r}; {hint}{remedy}")


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Put the file or entry at fault before the message of any error that does not name it."""
    try:
        yield
    except ShrubError as error:
        raise ShrubError(error if f" {place}" in str(error) else f"{place}: {error}") from None


def some_names(names: Iterable[str], most: int = 3) -> str:
    """The first few names for a message, as in `a, b, c and 4 more`."""
    every = list(names)
    more = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(every[:most]) + more
