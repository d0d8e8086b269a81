"""Borrowing the scene of a user's .blend file, which is left as it was on disk and in Blender."""

import glob
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import bpy

from ...core import ShrubError
from ...core.base.errors import some_names
from ..nodes.trees import ASSET_KEY
from .blend_header import damaged, read_header
from .undoing import change

ORIGINAL = "shrubwright_original"  # on the copy of an open scene, that scene
_TILE = re.compile("<UDIM>|<UVTILE>")  # in the path of an image that has a file for each tile
_FRAME_NUMBER = re.compile(r"\d+(?=\D*$)")


def _blocks() -> list[Any]:
    """All of Blender's data, of every kind."""
    kinds = (own for own in bpy.data.bl_rna.properties if own.type == "COLLECTION")
    found = (block for kind in kinds for block in getattr(bpy.data, kind.identifier))
    return list({block.session_uid: block for block in found}.values())


def is_open(path: Path) -> bool:
    """Whether it is the file that this Blender has open."""
    return bool(bpy.data.filepath) and os.path.realpath(bpy.data.filepath) == os.path.realpath(path)


def check_scene_file(path: Path) -> None:
    """Raise an error if the file is missing, is no .blend file, or is too new for this Blender."""
    if is_open(path):
        return
    version = read_header(path).version
    if version > bpy.app.version[:2]:
        theirs, ours = (".".join(map(str, own[:2])) for own in (version, bpy.app.version))
        raise ShrubError(
            f"the scene {path} was saved by Blender {theirs}, and this is Blender {ours}, which "
            f"may lose parts of it; render with Blender {theirs} or later"
        )


@contextmanager
def borrowed_scene(path: Path, notes: list[str], reads: list[Path]) -> Iterator[Any]:
    """A scene like the file's, which is removed afterwards. It adds to `notes` and `reads`.

    The scene's own settings may be changed. Its objects may be those of the open file.
    """
    check_scene_file(path)
    before = {block.session_uid for block in _blocks()}
    with ExitStack() as undo:
        if is_open(path):
            theirs = _blocks()
            others = Counter[str]()
            original: Any = bpy.context.scene
            scene = original.copy()
            scene[ORIGINAL] = original
            undo.callback(_return_to_frame, original)
            undo.callback(_remove, {block.session_uid for block in _new_since(before)})
        else:
            others = Counter(bpy.utils.blend_paths(absolute=True))
            scene = _append(path, before, undo, notes)
            theirs = _new_since(before)
            notes += _stop_scripts(theirs)
        files = _files(Counter(bpy.utils.blend_paths(absolute=True)) - others, theirs)
        reads += dict.fromkeys([Path(os.path.abspath(path)), *files])
        notes += _missing(files, theirs)
        _withhold_shared_parts(theirs, undo)
        yield scene


def _return_to_frame(scene: Any) -> None:
    """Put animated objects back as they are at the scene's frame, since its copy shared them."""
    scene.frame_set(scene.frame_current, subframe=scene.frame_subframe)


def _new_since(before: set[int]) -> list[Any]:
    return [block for block in _blocks() if block.session_uid not in before]


def _remove(numbers: set[int]) -> None:
    """Remove the blocks with these session numbers. A library goes last, since it takes its own along."""
    for is_library in (False, True):
        blocks = (block for block in _blocks() if block.session_uid in numbers)
        bpy.data.batch_remove(
            [
                block
                for block in blocks
                if isinstance(block, bpy.types.Library) == is_library
                and getattr(block, "source", "") != "VIEWER"
            ]
        )


def _append(path: Path, before: set[int], undo: ExitStack, notes: list[str]) -> Any:
    """Append the scene that was showing when the file was saved. `undo` removes all that it brings."""
    showing = read_header(path).scene
    libraries: Any = bpy.data.libraries
    try:
        with libraries.load(os.path.abspath(path)) as (held, wanted):
            names = list(held.scenes)
            # Objects must keep their names, by which users find them and Cycles varies them.
            for name in held.objects:
                if rival := bpy.data.objects.get((name, None)):
                    change(undo, rival, "name", f".{rival.session_uid}")
            wanted.scenes = [showing] if showing in names else names[:1]
    except (OSError, RuntimeError):
        raise damaged(path) from None
    finally:
        undo.callback(_remove, {block.session_uid for block in _new_since(before)})
    if not wanted.scenes or wanted.scenes[0] is None:
        raise ShrubError(f"{path} holds no scene; open it in Blender, and save it again")
    if showing not in names and names[1:]:
        notes.append(f"{path} has several scenes, of which {names[0]!r} is used")
    return wanted.scenes[0]


def _stop_scripts(blocks: list[Any]) -> list[str]:
    """Turn off all that would run Python, even where Blender is set to trust files. Returns warnings."""
    stopped = set()
    for block in blocks:
        for owner in (block, getattr(block, "node_tree", None)):
            animation = getattr(owner, "animation_data", None)
            for curve in animation.drivers if animation else ():
                driver = curve.driver
                if driver.type == "SCRIPTED" and not (driver.is_simple_expression or curve.mute):
                    curve.mute = True
                    stopped.add(block.name)
        for layer in getattr(block, "view_layers", ()):
            if layer.freestyle_settings.mode == "SCRIPT" and block.render.use_freestyle:
                layer.use_freestyle = False
                stopped.add(block.name)
    if not stopped:
        return []
    names = some_names(sorted(stopped))
    return [f"the scene's Python is not run, so the drivers or styles of {names} are off"]


def _files(paths: Iterable[str], blocks: list[Any]) -> list[Path]:
    """The files that these paths stand for, with every tile and frame of an image."""
    sequences = {
        os.path.normpath(bpy.path.abspath(block.filepath, library=block.library))
        for block in blocks
        if getattr(block, "source", "") == "SEQUENCE" or getattr(block, "is_sequence", False)
    }
    files = set[str]()
    for path in (os.path.normpath(own) for own in paths if own and own != "<builtin>"):
        folder, name = os.path.split(glob.escape(path))
        name = _FRAME_NUMBER.sub("[0-9]*", name) if path in sequences else _TILE.sub("*", name)
        files.update(glob.glob(os.path.join(folder, name)) or [path])
    return sorted(Path(own) for own in files if not os.path.isdir(own))


def _missing(files: list[Path], blocks: list[Any]) -> list[str]:
    """Warnings for the files and the linked data that the scene names, and that are not there."""
    remedy = "mend them in Blender under File > External Data"
    if lost := [str(path) for path in files if not path.exists()]:
        return [f"the scene uses files that are missing: {some_names(sorted(lost))}; {remedy}"]
    if lost := [block.name for block in blocks if block.is_missing]:
        return [
            f"the scene links data that its libraries lack: {some_names(sorted(lost))}; {remedy}"
        ]
    return []


def _withhold_shared_parts(blocks: list[Any], undo: ExitStack) -> None:
    """Keep the new plants from sharing the materials and nodes of the file's own, which may be edited."""
    for block in blocks:
        if block.library is None and ASSET_KEY in block:
            undo.callback(block.__setitem__, ASSET_KEY, block.pop(ASSET_KEY))
