"""The TOML of recipes: read as people type it, and written plainly."""

import base64
import json
import re
import tomllib
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import ShrubError
from .parameters import AUTO, plain_name

FORMAT = 2  # that recipes are written in; format 1 is read too
Table = dict[str, Any]
_PLAIN = str.maketrans("\u201c\u201d\u2018\u2019\u2212\u00a0", "\"\"''- ")  # from word processors
_FLAG = re.compile(r"= *(true|false) *$", re.IGNORECASE | re.MULTILINE)


def loads(text: str) -> Table:
    """`tomllib.loads`, which also takes the quotes and dashes of a word processor, and True or FALSE."""
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return tomllib.loads(_FLAG.sub(lambda flag: flag[0].lower(), text.translate(_PLAIN)))


def parse(text: str) -> Table:
    """A recipe's table, with its `[parameters]` raised to the top. `format` is 1, 2 or absent."""
    try:
        table = lowered(loads(text), "the recipe")
    except ShrubError:
        raise
    except (ValueError, RecursionError) as error:
        remedy = 'write each line as name = 1.5 or name = "text"'
        raise ShrubError(f"the recipe is not valid TOML: {error}; {remedy}") from None
    if "format" in table:
        if str(version := table["format"]) not in ("1", "2"):
            raise ShrubError(
                f"recipe format {version!r} is unknown to this Shrubwright, which reads formats "
                "1 and 2; update Shrubwright"
            )
        table["format"] = int(version)
    if "model" not in table:
        raise ShrubError('the recipe names no model; begin it with a line like model = "juniper"')
    values = lowered(table.pop("parameters", {}), "parameters")
    if twice := table.keys() & values.keys():
        raise ShrubError(f"{min(twice)} is given twice; keep one")
    return table | values


def lowered(table: object, what: str) -> Table:
    if not isinstance(table, dict):
        raise ShrubError(f"{what} must be a table; write it under a line such as [{what}]")
    result: Table = {}
    for name, value in table.items():
        if plain_name(name) in result:
            raise ShrubError(f"{plain_name(name)} is given twice; keep one")
        result[plain_name(name)] = value
    return result


def file_or_table(entry: object, name: str, folder: Path | None) -> tuple[Path | None, Table]:
    """The path that an entry names, if the recipe has a folder to find it from, and the entry's table."""
    table = {"file": entry} if isinstance(entry, str) else lowered(entry, name)
    named = "file" in table and folder is not None
    return (folder / str(table["file"]).replace("\\", "/") if named and folder else None), table


def unread(table: Mapping[str, object], section: str, *known: str) -> list[str]:
    """A warning for each line of a section that is none of the `known` ones."""
    return [
        f"{name} in [{section}] is not read; that table takes {', '.join(known)}"
        for name in table
        if name not in known
    ]


def document(model: str, title: str, *sections: tuple[str, Mapping[str, object]]) -> str:
    """A whole recipe, from the header line and table of each section."""
    lines = _pairs({"format": FORMAT, "model": model, "title": title})
    for header, table in sections:
        lines += ["", header, *_pairs(table)]
    return "\n".join(lines) + "\n"


def _pairs(table: Mapping[str, object]) -> list[str]:
    return [f"{name} = {_value(AUTO if value is None else value)}" for name, value in table.items()]


def _value(value: object) -> str:
    if isinstance(value, str) and re.fullmatch(r"[A-Za-z0-9+/=]{200,}", value):
        return f"'{value}'"  # tomllib reads literal strings a hundred times as fast
    # JSON's numbers, strings and lists are TOML's too, but for one control character.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def pack(array: NDArray[Any], dtype: str) -> str:
    return base64.b64encode(zlib.compress(array.astype(dtype).tobytes())).decode("ascii")


def unpack(text: str, dtype: str, most: int) -> NDArray[Any]:
    """The inverse of `pack`, which stops at `most` values. Damage raises ValueError or TypeError."""
    try:
        data = zlib.decompressobj().decompress(
            base64.b64decode(text), most * np.dtype(dtype).itemsize
        )
    except zlib.error as error:
        raise ValueError(error) from None
    return np.frombuffer(data, dtype)
