"""The script that a worker of the extension runs. Its last argument is the extension's module name.

A worker has Blender's factory settings, so that the user's other add-ons neither slow nor change its
jobs. Those settings may not know the extension's repository, so the worker adds it, and saves nothing.
"""

import importlib
import sys
from pathlib import Path
from typing import Any


def main(extension: str) -> None:
    """Import the `extension` that holds this file, and do jobs until standard input ends."""
    import bpy

    preferences: Any = bpy.context.preferences
    repositories = preferences.extensions.repos
    name = extension.split(".")[1]
    for known in [own for own in repositories if own.module == name]:
        repositories.remove(known)  # from the settings alone; the user's may lie elsewhere
    # Links are not resolved, since a developer's extension is often a link to a checkout.
    folder = Path(__file__).parents[3]
    repositories.new(name=name, module=name, custom_directory=str(folder))
    importlib.import_module(f"{extension}.cli.workers.worker").serve()


if __name__ == "__main__":
    main(sys.argv[-1])
