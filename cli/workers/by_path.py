"""Importing the package from where it lies, in a process that has not installed it.

A checkout may be in a folder of any name. Run as a script, this file is a worker; other scripts get its
functions from `runpy.run_path`. The extension's zip leaves it out, since it writes to `sys.modules`.
"""

import importlib
import importlib.util
import sys
import traceback
from pathlib import Path
from types import ModuleType
from typing import NoReturn


def imported(module: str) -> ModuleType:
    start = Path(__file__).resolve().parents[2] / "__init__.py"
    spec = importlib.util.spec_from_file_location("shrubwright", start)
    assert spec and spec.loader
    sys.modules["shrubwright"] = package = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(package)
    return importlib.import_module(f"shrubwright.{module}")


def run_in_blender(command: str) -> NoReturn:
    """Run a command with the arguments after `--`, and end Blender with its exit code."""
    try:
        arguments = sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else []
        code = imported("cli").main([command, *arguments])
    except Exception:  # Blender would print it, and then exit with 0
        traceback.print_exc()
        code = 1
    sys.exit(code)


if __name__ == "__main__":
    imported("cli.workers.worker").serve()
