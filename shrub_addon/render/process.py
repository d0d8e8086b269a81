"""Finding Blender, and starting another process like this one."""

import os
import sys
from pathlib import Path

from ...core.base.extension import EXTENSION

_BACKGROUND = ("-b", "--factory-startup", "--python-exit-code", "1")


def _application() -> str:
    """The path of the Blender application if this process is one, and otherwise nothing."""
    # Only the application has mathutils built in. Asking this spares plain Python from loading bpy.
    if "mathutils" not in sys.builtin_module_names:
        return ""
    import bpy

    return bpy.app.binary_path


def open_blend() -> str:
    """The path of the .blend file that the Blender application was started with, if any."""
    if not _application():
        return ""
    import bpy

    return bpy.data.filepath


def beside_blend(path: str, blend: str = "") -> str:
    """A typed path, in which a leading `//` is the folder of `blend` or of the open file.

    With neither it is the current folder, as in Blender, unless the path is a whole one as it stands.
    """
    if not path.startswith("//"):
        return path
    blend = blend or open_blend()
    top, slash, _ = path[2:].partition("/")
    # That is a share on Windows, and elsewhere a path with a slash too many.
    is_whole = slash and (os.name == "nt" or os.path.isdir(f"/{top}"))
    return path if is_whole and not blend else str(Path(blend).parent / path[2:])


def typed_path(text: str, scene: str | None = None) -> str:
    """A path on the command line, with its `~` or `//` spelled out. `scene` is as it was typed too."""
    blend = os.path.expanduser(beside_blend(scene or ""))
    return os.path.expanduser(beside_blend(text, "" if text == scene else blend))


def python_command(code: str) -> list[str]:
    """A new process like this one, Blender or Python, that runs `code`. Arguments may be added."""
    if application := _application():
        return [application, *_BACKGROUND, "--python-expr", code, "--"]
    return [sys.executable, "-c", code, "--"]


def script_command(script: Path) -> list[str]:
    """A new process like this one, Blender or Python, that runs `script`. Arguments may be added."""
    if application := _application():
        return [application, *_BACKGROUND, "--python", str(script), "--"]
    return [sys.executable, "-P", str(script), "--"]  # -P: its neighbours shadow no module


def require_blender(purpose: str, load: bool = True) -> None:
    """Raise an error that names the `purpose`, unless Blender is there."""
    if not EXTENSION and not _application():
        from .bpy_module import require_bpy

        require_bpy(purpose, load)
