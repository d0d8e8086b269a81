"""Writing a plant as a picture, a .blend or a USD file, without touching the open scene."""

import io
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, redirect_stderr
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from ...core import Burn, Scene, ShrubError
from ...core.base.files import check_writable, replacing, scratch_folder
from ...core.base.parameters import Values
from ...core.base.steps import Steps, finish
from ...core.base.whole_files import NotWritten, cause_of, require_whole
from ...core.formats.assets.fbx_stamps import make_repeatable
from ...core.formats.assets.placing import PlacedAssets
from ...core.formats.fds.results.lamps import lamps_at
from ...core.formats.fds.results.plants import Burnt
from ...core.formats.fds.results.run import Run
from ...core.formats.fds.results.volumes import volume_path, writing_volumes
from ...core.scene.combining import combined
from ..objects import fire, playback, shrubs
from ..objects.asset_meshes import asset_mesh
from ..objects.burnt_plants import Timing
from .picture_files import save_picture, shoot
from .process import python_command
from .scenery import add_object
from .scratch import scratch_scene
from .shot import Shot
from .silence import refused_by_blender, silent
from .stage import set_fire_stage, set_solver_stage, set_stage

_TICKS = 100_000  # frames into which a run is cut, so that any time of it is near to one
_RESAVE = """import bpy, sys
bpy.ops.wm.open_mainfile(filepath=sys.argv[-2])
bpy.ops.wm.save_as_mainfile(filepath=sys.argv[-1], compress=True)"""


@contextmanager
def _workshop(task: str) -> Iterator[Any]:
    """A scratch scene, in which Blender is silent and its failures become ours."""
    with scratch_scene() as scene, silent(task):
        yield scene


@contextmanager
def _writing(path: Path, suffix: str) -> Iterator[None]:
    """Blender writes this file meanwhile. It is an error unless a whole one of its kind results."""
    try:
        with redirect_stderr(io.StringIO()):  # where an add-on prints its traceback
            yield
    except (RuntimeError, OSError) as error:
        raise refused_by_blender(path, error) from None
    require_whole(path, suffix)


@contextmanager
def _folder_beside(path: Path) -> Iterator[Path]:
    """A scratch folder on the disk of `path`. A cluster's temporary folder is often small."""
    with ExitStack() as stack:
        try:
            folder = stack.enter_context(scratch_folder(check_writable(path).parent))
        except OSError as error:
            raise NotWritten(path, cause_of(error)) from None
        try:
            yield folder
        except NotWritten as error:
            if error.path.is_relative_to(folder):
                raise NotWritten(path, error.cause) from None
            raise


def write_fire(
    plants: Scene | None, burn: Burn, options: Values, paths: list[Path], shot: Shot
) -> None:
    with _workshop("render") as scene:
        objects = set_fire_stage(scene, plants, burn, shot)
        scene.frame_start, scene.frame_end = 0, 10 * len(paths)
        fire.show(burn, options, scene, objects, plants)
        for number, path in enumerate(paths):
            scene.frame_set(10 * number + 7)
            shoot(scene)
            save_picture(scene, path, shot)


def writing_solver_fire(
    run: Run, burnt: Sequence[Burnt], pictures: Mapping[Path, float], shot: Shot
) -> Steps[None]:
    """Render each path at its time of an FDS run, from one camera that holds all their flames."""
    grown = [own.scene for own in burnt]
    plants = combined(grown) if grown[1:] else next(iter(grown), None)
    flames = run.flame_outline(np.array(list(pictures.values())))
    grid = run.gas.grid
    origin = grid.low + grid.cell * (np.array(grid.shape) - 1) * [0.5, 0.5, 0]
    if plants is not None:
        origin = plants.position[0] if plants.lone else origin
        plants = plants.transformed(np.column_stack([np.eye(3), -origin]))
    elif not len(flames):
        flames = grid.low + grid.cell * (np.array(grid.shape) - 1) * np.array([[0], [1]])
    pace = max(run.end - run.start, 1) / _TICKS
    frames = {path: 1 + round((time - run.start) / pace) for path, time in pictures.items()}
    with _folder_beside(next(iter(pictures))) as folder, scratch_scene() as scene:
        with silent("render"):
            set_solver_stage(scene, plants, flames - origin, shot)
            timing = Timing(1, pace, max(frames.values()))
            stem = Path(folder, "gas")
            root = playback.new_root(scene, run.name)
            lit = pictures if run.gas.fields else {}
            lamps = {float(frames[path]): lamps_at(run.gas, time) for path, time in lit.items()}
            playback.fill(root, scene, run, burnt, origin, timing, stem, lamps)
        for count, (path, frame) in enumerate(frames.items(), start=1):
            with replacing(path) as scratch, silent("render"):
                if run.gas.fields:
                    finish(writing_volumes(run.gas, stem, {frame: pictures[path]}, origin))
                scene.frame_set(frame)
                shoot(scene)
                save_picture(scene, scratch, shot)
                volume_path(stem, frame).unlink(missing_ok=True)
            yield count / len(frames)


def write_blend(plant: Scene, path: Path) -> None:
    """A file with the editable shrub on its stage, ready to render."""
    library = path.with_name("library.blend")
    with _workshop("save") as scene:
        shrub = set_stage(scene, plant, Shot(view="whole" if plant.lone else "plot"))
        if (recipe := shrubs.recipe_of(shrub)).grows_by_years:
            shrubs.rebuild(shrub, recipe)  # with its years
        layer = scene.view_layers[0]
        layer.update()
        layer.objects.active = shrub
        with _writing(library, ".blend"):
            bpy.data.libraries.write(str(library), {scene}, compress=True)
    # That is a library file, which opens with a warning. A second Blender makes it an ordinary one,
    # since this one would have to give up its open file to do so.
    ordinary = path.with_name("ordinary.blend")
    with _writing(ordinary, ".blend"):
        _run_blender(_RESAVE, library, ordinary)
    ordinary.replace(path)


def _run_blender(code: str, *arguments: Path) -> None:
    """Run Python code in another Blender. It fails with a RuntimeError, as an operator does."""
    done = subprocess.run([*python_command(code), *arguments], capture_output=True, check=False)
    if done.returncode:
        printed = (done.stdout + done.stderr).decode(errors="replace").splitlines()
        errors = [line for line in printed if "Error" in line]
        raise RuntimeError("\n".join(errors) or f"its second process ended with {done.returncode}")


def write_fbx(placed: PlacedAssets, path: Path) -> None:
    """With its textures inside. Levels of detail are a group of objects named _LOD0 and on."""
    if "fbx" not in dir(bpy.ops.export_scene):
        raise ShrubError("Blender's FBX add-on is turned off; turn it on in the Preferences")
    with _workshop("export FBX") as scene:
        meshes = [[asset_mesh(asset, asset.name) for asset in chain] for chain in placed.chains]
        rows = zip(placed.chain.tolist(), placed.transforms, strict=True)
        for count, (number, matrix) in enumerate(rows, start=1):
            name = placed.chains[number][0].name + f"_{count}" * (len(placed.chain) > 1)
            levels = meshes[number]
            plant = add_object(scene, name, None if levels[1:] else levels[0])
            plant.matrix_world = Matrix(matrix.tolist())
            if levels[1:]:
                plant["fbx_type"] = "LodGroup"
                for level, data in enumerate(levels):
                    add_object(scene, f"{name}_LOD{level}", data).parent = plant
        with (
            _writing(path, ".fbx"),
            bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0]),
        ):
            bpy.ops.export_scene.fbx(
                filepath=str(path), check_existing=False, path_mode="COPY", embed_textures=True,
                apply_scale_options="FBX_SCALE_ALL", mesh_smooth_type="FACE", bake_anim=False,
            )  # fmt: skip
    make_repeatable(path)


def rewrite_usd(source: Path, path: Path) -> None:
    """Read a USD file and write it again, for a Blender that has USD but not its Python library."""
    if not bpy.app.build_options.usd:
        raise ShrubError("this build of Blender cannot write .usdc; name it .usd, .usda or .usdz")
    with (
        _workshop("export USD") as scene,
        bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0]),
    ):
        bpy.ops.wm.usd_import(filepath=str(source))
        with _writing(path, ".usdc"):
            bpy.ops.wm.usd_export(
                filepath=str(path), convert_world_material=False, use_instancing=True
            )
