"""A user's presets through the life of the installed zip: as_installed.py ZIP FOLDER.

test_extension.py runs this with the bpy module, whose user folder is FOLDER/user.
"""

import importlib
import sys
from pathlib import Path

import bpy
import pytest

sys.modules["shrubwright"] = None  # the zip must stand alone
sys.modules["h5py"] = None  # as in Blender's own Python
ARCHIVE = sys.argv[1]
FOLDER = Path(sys.argv[2])
OLD = FOLDER / "user/scripts/presets/shrubwright"
OWN = FOLDER / "user/extensions/.user/user_default/shrubwright"
NEW = OWN / "presets"
RECIPE = (Path(__file__).parents[1] / "releases/0.1.0/juniper.toml").read_text(encoding="utf-8")
ops = bpy.ops.shrubwright


def install():
    bpy.ops.extensions.package_install_files(
        filepath=ARCHIVE, repo="user_default", enable_on_install=True
    )


def module(name):
    return importlib.import_module(f"bl_ext.user_default.shrubwright.shrub_addon.{name}")


def listed():
    return module("ui.user_presets").paths()


def model_of(path):
    ops.add(preset=str(path))
    return module("objects.shrubs").recipe_of(bpy.context.object).model


OLD.mkdir(parents=True)
for name in ("Kept", "Old"):
    (OLD / f"{name}.toml").write_text(RECIPE, encoding="utf-8")
install()

# Old presets are listed and load, and new ones go to the extension's folder.
assert listed() == [OLD / "Kept.toml", OLD / "Old.toml"]
assert model_of(OLD / "Old.toml") == "juniper"
ops.add(preset="chamise-young")
ops.save_preset(name="New")
assert listed() == [OLD / "Kept.toml", NEW / "New.toml", OLD / "Old.toml"]
assert model_of(NEW / "New.toml") == "chamise"

# An old one is overwritten only when asked, and is still there once.
with pytest.raises(RuntimeError, match="already"):
    ops.save_preset(name="old")
ops.save_preset(name="old", overwrite=True)
assert listed() == [OLD / "Kept.toml", NEW / "New.toml", OLD / "Old.toml"]
assert model_of(OLD / "Old.toml") == "chamise"
ops.remove_preset(name="Old")
assert listed() == [OLD / "Kept.toml", NEW / "New.toml"]

# A name that both folders have is listed once, and does not come back when it is deleted.
(OLD / "NEW.toml").write_text(RECIPE, encoding="utf-8")
assert listed() == [OLD / "Kept.toml", NEW / "New.toml"]
ops.remove_preset(name="New")
assert listed() == [OLD / "Kept.toml"]

# With a file in the folder's way, old presets are still listed, and saving names the trouble.
NEW.rmdir()
NEW.touch()
assert listed() == [OLD / "Kept.toml"]
with pytest.raises(RuntimeError, match="Cannot make the folder"):
    ops.save_preset(name="New")
NEW.unlink()

assert module("objects.user_folders").user_folder("textures") == OWN / "textures"
assert (OWN / "textures").is_dir()

(FOLDER / "scan.mat").write_bytes(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
with pytest.raises(RuntimeError, match=r"text file.*-v7"):
    ops.import_scan(filepath=str(FOLDER / "scan.mat"))

# An update keeps the new presets, and uninstalling deletes them, as the README says.
ops.save_preset(name="New")
install()
assert listed() == [OLD / "Kept.toml", NEW / "New.toml"]
repository = FOLDER / "user/extensions/user_default"
bpy.ops.extensions.package_uninstall(repo_directory=str(repository), pkg_id="shrubwright")
assert not OWN.exists()
assert (OLD / "Kept.toml").exists()
print("ALL STEPS DONE")
