"""Build the extension with Blender's own builder: build_zip.py [FOLDER], by default into dist/."""

import importlib.util
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# Named one by one, so that renders and scenes lying in a checkout never ship.
CONTENTS = ("blender_manifest.toml", "LICENSE", "__init__.py", "cli", "core", "shrub_addon")
# The repository's own README is about clones and pip, and links to pages that do not ship.
README = "docs/extension.md"
# An extension never runs these, and the Extensions platform would refuse what they do.
LEFT_OUT = (
    "cli/workers/by_path.py",  # writes to sys.modules
    "cli/workers/cluster.py",  # a network client, which needs Dask
    "shrub_addon/render/bpy_module.py",  # tells the user to install a package
)


def main(folder: Path) -> int:
    spec = importlib.util.find_spec("bpy")
    if spec is None or spec.origin is None:
        sys.exit("The builder comes with bpy; run `python3 scripts/run.py zip`.")
    builder = next(Path(spec.origin).parent.glob("*/scripts/addons_core/bl_pkg/cli/blender_ext.py"))
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as source:
        for name in CONTENTS:
            copy = shutil.copytree if (ROOT / name).is_dir() else shutil.copy
            copy(ROOT / name, Path(source, name))
        shutil.copy(ROOT / README, Path(source, "README.md"))
        for name in LEFT_OUT:
            Path(source, name).unlink()
        places = ["--source-dir", source, "--output-dir", str(folder)]
        return subprocess.call([sys.executable, str(builder), "build", *places])


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "dist"))
