"""Writing Fortran namelists as FDS reads them: no tabs, and lines well under 300 characters."""

import re

import numpy as np

from ...base.files import plain_letters

DEFAULT_NAME = "shrub"  # of an export
_WIDTH = 100


def identifier(text: str) -> str:
    """A user's text as a name that can break neither a namelist nor a path."""
    return re.sub(r"[^A-Za-z0-9]+", "_", plain_letters(text)).strip("_")[:40] or DEFAULT_NAME


def _value(value: object) -> str:
    if isinstance(value, list | tuple | np.ndarray):
        return ",".join(map(_value, np.asarray(value).tolist()))
    if isinstance(value, bool):
        return "T" if value else "F"
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    return str(value) if isinstance(value, int) else repr(float(f"{value:.12g}"))


def namelist(group: str, **values: object) -> str:
    lines = [f"&{group}"]
    for name, value in values.items():
        item = f" {name}={_value(value)},"
        if len(lines[-1]) + len(item) > _WIDTH:
            lines.append(" " * (len(group) + 1))
        lines[-1] += item
    return "\n".join(lines).removesuffix(",") + " /\n"
