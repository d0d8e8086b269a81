"""The users' species files that recipes, commands and tables name."""

import os
from itertools import combinations
from pathlib import Path

from ..base.errors import ShrubError, naming
from ..base.files import PathLike, read_text
from ..scene.inventory import plain_words
from ..species.reading import MAX_SPECIES_CHARACTERS, is_species_file, read_species

SEPARATOR = ";"  # between several paths in one text, such as a table's cell
_BYTES_A_CHARACTER = 4  # at most


def read_species_text(path: PathLike) -> str:
    """The text of a species file, which is checked. An error names the file."""
    path = Path(path).expanduser()
    text = read_text(path)
    with naming(path):
        if not is_species_file(text):
            raise ShrubError(
                "this is no species file; one has a [names] table, and no line that sets model"
            )
        read_species(text)
    return text


def names_a_file(value: object) -> bool:
    """Whether a value that may be a word or the path of a species file is the latter."""
    return isinstance(value, os.PathLike) or str(value).strip().lower().endswith(".toml")


def species_texts(paths: object) -> list[str]:
    """The texts of the files at one path, at a list of them, or at several with SEPARATOR between."""
    if isinstance(paths, str) and not os.path.isfile(paths):
        paths = [own.strip() for own in paths.split(SEPARATOR) if own.strip()]
    each = [*paths] if isinstance(paths, list | tuple) else [paths]
    files = {read_species_text(str(path)): path for path in each}
    for (first, one), (second, other) in combinations(files.items(), 2):
        if are_namesakes(first, second):
            raise ShrubError(f"{one} and {other} have the same common name; change it in one")
    return list(files)


def are_namesakes(first: str, second: str) -> bool:
    """Whether two files' texts have one common name, as a file has before and after an edit."""
    return plain_words(read_species(first).title) == plain_words(read_species(second).title)


def spare_species_file(path: PathLike) -> None:
    """Refuse to write a recipe over a species file, which has the same suffix."""
    path = Path(path).expanduser()
    is_small = path.is_file() and path.stat().st_size <= _BYTES_A_CHARACTER * MAX_SPECIES_CHARACTERS
    if is_small and is_species_file(read_text(path)):
        raise ShrubError(f"{path} is a species file, and would be lost; choose another path")
