"""Where the add-on keeps the user's own files."""

from pathlib import Path

import bpy

from ...core import ShrubError
from ...core.base.extension import EXTENSION


def user_folder(name: str) -> Path:
    """The folder for the user's files of one kind, such as "presets", which is made if need be.

    An extension's folder outlives an update, but Blender deletes it when the extension is uninstalled.
    """
    if EXTENSION:
        place = bpy.utils.extension_path_user(EXTENSION, path=name)
    else:
        resource = "SCRIPTS" if name == "presets" else "DATAFILES"  # as Blender files its own
        place = bpy.utils.user_resource(resource, path=f"{name}/shrubwright")
    if not place:
        raise ShrubError(f"Blender has no user folder to keep {name} in")
    try:
        Path(place).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ShrubError(f"cannot make the folder {place}: {error.strerror}") from None
    return Path(place)
