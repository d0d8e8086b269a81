"""What Blender can make of a plant. This module declares it, and loads bpy only once it is needed."""

import importlib.util
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...core import Burn
from ...core.base.files import PathLike, check_writable
from ...core.base.parameters import Values
from ...core.base.steps import Steps, finish
from ...core.formats.assets.glb import GLB, write_glb
from ...core.formats.assets.placing import AssetWriter, PlacedAssets, from_scene
from ...core.formats.assets.usd import USD, has_library, write_usd
from ...core.formats.fds.results.plants import Burnt
from ...core.formats.fds.results.run import Run
from ...core.formats.format import Format
from ...core.formats.gridded import triple
from ...core.formats.through_blender import BLEND, FBX
from ...core.recipes.group_recipe import GroupRecipe
from ...core.recipes.readers import from_toml
from ...core.scene.scene import Scene, Vegetation, scene_of
from .image_formats import check_picture
from .process import require_blender
from .shot import Rendered, Shot, Watch


def rendering(
    plants: Vegetation,
    paths: Sequence[Path | None],
    shot: Shot,
    with_picture: bool = True,
    watch: Watch | None = None,
) -> Steps[Rendered]:
    """A picture for each of the shot's frames, with its passes. The open scene is left as it was.

    A frame whose path is None is skipped. Without `with_picture` only the passes are written,
    under the names that they have beside it.
    """
    first = next(filter(None, paths))
    check_picture(first, shot)
    check_writable(first)
    require_blender("rendering")
    from .pictures import taking

    return taking(scene_of(plants), paths, shot, with_picture, watch)


def render(plant: Vegetation, path: PathLike, shot: Shot) -> Rendered:
    """One picture of the plant, with its passes."""
    return finish(rendering(plant, [Path(path)], shot))


def fire_frames(
    plants: Vegetation | None, burn: Burn, options: Values, folder: Path, shot: Shot
) -> list[Path]:
    """Numbered pictures in a new folder, at even times through the lively part of a burn."""
    require_blender("rendering")
    from .headless import write_fire

    folder.mkdir()
    paths = [folder / f"{frame + 1:04d}.png" for frame in range(shot.frames)]
    write_fire(plants and scene_of(plants), burn, options, paths, replace(shot, frames=1))
    return paths


def _moved(recipe: str, offset: tuple[float, float, float]) -> GroupRecipe:
    """The plants of a recipe's text, as a group that stands `offset` metres away."""
    step = np.column_stack([np.zeros((3, 3)), offset]).ravel()
    placed = from_toml(recipe).placed()
    return GroupRecipe(tuple((text, tuple((step + matrix).tolist())) for text, matrix in placed))


def rendering_solver_fire(
    run: Run, burnt: Sequence[Burnt], pictures: Mapping[Path, float], shot: Shot
) -> Steps[None]:
    """A picture for each path, at its time of an FDS run. Each is kept as soon as it is made."""
    check_picture(next(iter(pictures)), shot)
    require_blender("rendering")
    from .headless import writing_solver_fire

    return writing_solver_fire(run, burnt, pictures, shot)


def _blend(grown: Scene, path: Path, options: Values) -> list[str]:
    require_blender("the blend format")
    from .headless import write_blend

    if any(offset := triple(options, "offset")):  # the file holds the recipe, so that must move
        grown = _moved(grown.recipe, offset).grow()
    write_blend(grown, path)
    return ["an editable shrub, with ground, daylight and a camera"]


def _fbx(placed: PlacedAssets, path: Path) -> None:
    from .headless import write_fbx

    write_fbx(placed, path)


def _usd(placed: PlacedAssets, path: Path) -> None:
    """A binary layer takes the USD library that comes with Blender, where there is no other."""
    if path.suffix != ".usda" and not has_library() and importlib.util.find_spec("bpy"):
        require_blender("a binary USD file")
        import bpy

        getattr(bpy.utils, "expose_bundled_modules", lambda: None)()  # from Blender 4.4
        if path.suffix == ".usdc" and not has_library():
            from .headless import rewrite_usd

            write_usd(placed, text := path.with_suffix(".usda"))
            rewrite_usd(text, path)
            return
    write_usd(placed, path)


ASSET_WRITERS: dict[str, AssetWriter] = {GLB.name: write_glb, USD.name: _usd, FBX.name: _fbx}


def save(format: Format, plant: Vegetation, path: PathLike, options: Values) -> list[str]:
    """Write any format, with Blender's help where it needs that. Returns lines on the result."""
    if format is FBX:
        require_blender("the fbx format")
    if format.name in ASSET_WRITERS:
        return format.save(plant, path, options, from_scene(ASSET_WRITERS[format.name]))
    return format.save(plant, path, options, _blend if format is BLEND else None)
