"""One job of a batch."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .settings import Settings


@dataclass(frozen=True, eq=False)
class Job:
    row: int  # as a spreadsheet numbers it
    name: str  # of its folder
    source: str
    label: str = ""  # the end of the name, which tells the jobs of one row apart
    is_named: bool = True  # by its row; if not, it is numbered
    key: str = ""  # by which a numbered job finds its folder after rows have moved
    recipe: str = ""  # whole, so that a worker needs no other file
    settings: Settings = field(default_factory=Settings)
    changes: Mapping[str, Any] = field(default_factory=dict)  # that its row made to the source
    values: Mapping[str, Any] = field(default_factory=dict)  # of its cells, by their columns
    defaults: Mapping[str, Any] = field(default_factory=dict)  # the source's own values
    notes: Mapping[str, str] = field(default_factory=dict)  # the cells that set nothing
    error: str = ""  # why its row cannot be used
