"""Changes to the user's data that last only as long as a picture is being made."""

from contextlib import ExitStack
from typing import Any


def change(undo: ExitStack, owner: Any, name: str, value: object) -> None:
    """Set a property, and have `undo` put back its old value."""
    old = getattr(owner, name)
    if old != value:
        setattr(owner, name, value)
        undo.callback(setattr, owner, name, old)
