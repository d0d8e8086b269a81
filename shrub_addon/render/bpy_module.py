"""Finding Blender from plain Python. The extension's zip leaves this module out."""

import importlib.util
import sys

from ...core import ShrubError


def require_bpy(purpose: str, load: bool) -> None:
    """Raise an error that names the `purpose`, unless bpy is installed and, if asked to, loads."""
    if "bpy" not in sys.modules and importlib.util.find_spec("bpy") is None:
        raise ShrubError(
            f"{purpose} needs Blender; install Shrubwright with its `blender` extra on Python 3.11 "
            "or 3.13, or run the command as `blender -c shrubwright`"
        )
    try:
        if load:
            importlib.import_module("bpy")
    except ImportError as error:
        raise ShrubError(
            f"{purpose} needs Blender, which cannot load: {error}; install that system library"
        ) from None
