"""Shrubs among the rest of the scene: their scale, the scene's units, and the meshes that they use."""

import contextlib
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import bpy
import numpy as np

from ...core import PruningVolume, ShrubError, Terrain, report
from ...core.base.arrays import Floats, Ints
from ...core.base.errors import naming, unknown
from ...core.fuel.report import Report
from ...core.geometry.obstacles import Obstacles
from ...core.plant.scaling import stretch_in
from ...core.recipes.group_recipe import GroupRecipe
from ...core.recipes.interface import AnyRecipe, Placed
from ...core.scene.scene import Scene
from ..nodes.trees import REST
from . import applied, looks, records, shrubs
from .data_blocks import read, write
from .units import metres_per_unit

_DIGITS = 5  # of a scale; Blender's matrices are single precision


def frame(obj: Any) -> Floats:
    """The 4x4 matrix from the plant as grown to the world, with any transform that was applied."""
    return applied.doubles(obj.matrix_world) @ applied.matrix_of(obj)


def stretch(obj: Any) -> Floats:
    """The 3x3 matrix from the plant as grown to the plant as drawn, in metres, less any rotation."""
    linear = frame(obj)[:3, :3] * metres_per_unit()
    return np.round(stretch_in(linear), _DIGITS)


def _turn(obj: Any) -> Floats:
    """The rotation or mirroring that is left of the object's matrix without its stretch."""
    left, _, right = np.linalg.svd(frame(obj)[:3, :3])
    return left @ right


def is_scaled(obj: Any) -> bool:
    return not np.allclose(stretch(obj), np.eye(3), rtol=0, atol=10.0**-_DIGITS / 2)


def _as_grown(obj: Any, brief: bool = True) -> Report:
    if (figures := shrubs.stored_report(obj, brief)) is None:
        raise ShrubError(f"{obj.name} was given other data than its recipe's; rebuild it")
    return figures


def _built(obj: Any) -> str:
    """The recipe of what the object shows, if its data is ours."""
    _as_grown(obj)
    return shrubs.built_text(obj)


def _stretched(text: str, entries: tuple[float, ...]) -> Scene:
    return records.grown(text).transformed(
        np.column_stack([np.reshape(entries, (3, 3)), np.zeros(3)])
    )


@lru_cache(maxsize=8)
def _stretched_report(text: str, entries: tuple[float, ...]) -> Report:
    return report(shrubs.parse(text), _stretched(text, entries))


def is_tilted(obj: Any) -> bool:
    """Whether it is a stand whose ground is turned out of the level, which changes its area and slope."""
    return shrubs.is_stand(obj) and abs(_turn(obj)[2, 2] - 1) > 1e-9


def report_as_drawn(obj: Any, brief: bool = False) -> Report:
    """The fuel report of what the object shows, at the object's scale, and for a stand at its tilt."""
    if is_scaled(obj) or is_tilted(obj) or shrubs.has_old_report(obj):
        linear = _world_matrix(obj)[:3, :3] if is_tilted(obj) else stretch(obj)
        figures = _stretched_report(_built(obj), tuple(linear.ravel().tolist()))
    else:
        figures = _as_grown(obj, brief)
    return figures | {"warnings": [*figures["warnings"], *looks.edit_warnings(obj)]}


def as_drawn(obj: Any) -> Scene:
    """What the object shows, at the object's scale, about its own origin."""
    return _stretched(_built(obj), tuple(stretch(obj).ravel().tolist()))


def chosen(context: Any) -> list[Any]:
    """The selected shrubs and stands, or else the active one."""
    selected = [obj for obj in context.selected_objects if shrubs.is_shrub(obj)]
    return selected or [obj for obj in [context.object] if shrubs.is_shrub(obj)]


def _world_matrix(obj: Any) -> Floats:
    """The object's 4x4 matrix in metres, made of the very stretch that its sidebar weighs it at."""
    matrix = frame(obj)
    matrix[:3, :3] = _turn(obj) @ stretch(obj)
    matrix[:3, 3] = np.round(matrix[:3, 3] * metres_per_unit(), 9)
    return matrix


def _in_world(objects: Iterable[Any]) -> tuple[Placed, ...]:
    """Every plant and stand of the objects. An object that is itself a group gives all of its own."""
    placed = []
    for obj in objects:
        recipe, matrix = shrubs.parse(_built(obj)), _world_matrix(obj)
        for text, own in _placed(recipe):
            whole = matrix[:3] @ np.vstack([np.reshape(own, (3, 4)), [0, 0, 0, 1]])
            placed.append((text, tuple(np.round(whole, 12).ravel().tolist())))
    return tuple(placed)


@lru_cache(maxsize=64)
def _placed(recipe: AnyRecipe) -> Sequence[Placed]:
    """Kept, since the sidebar asks at every redraw and a recipe is slow to write out."""
    return recipe.placed()


@lru_cache(maxsize=4)
def _group(placed: tuple[Placed, ...]) -> tuple[GroupRecipe, Scene]:
    recipe = GroupRecipe(placed)
    return recipe, recipe.grow()


@lru_cache(maxsize=4)
def _group_report(placed: tuple[Placed, ...]) -> Report:
    return report(*_group(placed))


def in_world(objects: Iterable[Any]) -> Scene:
    """The objects as one scene, where they are in Blender's, in metres."""
    return _group(_in_world(objects))[1]


def report_in_world(objects: Iterable[Any]) -> Report:
    """The fuel report of that scene."""
    return _group_report(_in_world(objects))


def regrow_to_scale(obj: Any) -> None:
    """Take the object's scale into its diameter and height, so that mass follows the correlations."""
    recipe = shrubs.parse(shrubs.built_text(obj))
    x, y, z = np.diag(stretch(obj))
    if not recipe.is_one_plant:
        raise ShrubError("this applies to a single shrub; for a stand, change its parameters")
    if recipe.shape is not None:
        raise ShrubError("a pruned shrub cannot be regrown to scale; clear its pruning first")
    built = {**recipe.values, **shrubs.derived(obj)}
    size = built["diameter"] * (x + y) / 2, built["height"] * z
    shrubs.rebuild(obj, recipe.with_values(diameter=f"{size[0]:.4g}", height=f"{size[1]:.4g}"))
    before = applied.stored_matrix(obj.data)
    if np.array_equal(before, np.eye(4)):
        obj.scale = [part / by for part, by in zip(obj.scale, (x, y, z), strict=True)]
    else:  # the scale was applied, and so is taken out of the data
        write(obj.data, "position", "FLOAT_VECTOR", "POINT", read(obj.data, REST))
        applied.track(obj.data, before @ np.diag([1 / x, 1 / y, 1 / z, 1]))


def _mesh_for(obj: Any, source: Any, group: str = "") -> tuple[Floats, Ints, Floats | None]:
    """Vertices in the coordinates of `obj` or the world, triangles and a vertex group's weights."""
    if source.type != "MESH":
        raise ShrubError("it is not a mesh; pick one that is")
    if group and group not in source.vertex_groups:
        raise unknown("vertex group", group, source.vertex_groups.keys())
    depsgraph = bpy.context.evaluated_depsgraph_get()
    evaluated, weights = source.evaluated_get(depsgraph), None
    mesh = evaluated.to_mesh(preserve_all_data_layers=True, depsgraph=depsgraph)
    try:
        triangles = np.empty(3 * len(mesh.loop_triangles), dtype=np.int32)
        mesh.loop_triangles.foreach_get("vertices", triangles)
        vertices = read(mesh, "position") if len(triangles) else np.zeros((0, 3))
        if group:
            index = source.vertex_groups[group].index
            painted = (sum(g.weight for g in v.groups if g.group == index) for v in mesh.vertices)
            weights = np.fromiter(painted, float)
    finally:
        evaluated.to_mesh_clear()
    matrix = applied.doubles(source.matrix_world)
    matrix = np.linalg.pinv(frame(obj)) @ matrix if obj else matrix * metres_per_unit()
    return vertices @ matrix[:3, :3].T + matrix[:3, 3], triangles.reshape(-1, 3), weights


def obstacles_of(collection: Any, obj: Any = None) -> Obstacles:
    """The collection's meshes, in the coordinates of `obj` or else of the world."""
    sources = [o for o in collection.all_objects if o.type == "MESH" and not shrubs.is_shrub(o)]
    meshes = (_mesh_for(obj, source) for source in sources if "shrubwright_fire" not in source)
    with naming(f"the collection {collection.name}"):
        return Obstacles.of(np.concatenate([np.zeros((0, 3, 3)), *(v[t] for v, t, _ in meshes)]))


def terrain_warnings(obj: Any) -> list[str]:
    """A warning if a stand's terrain was painted, sculpted or moved since the stand took it."""
    stored = shrubs.parse(shrubs.built_text(obj)).terrain
    if not (stored and shrubs.is_stand(obj) and obj.shrubwright.terrain):
        return []
    with contextlib.suppress(ShrubError):
        now = with_meshes(obj).terrain
        is_painted_alike = now and np.array_equal(now.weights, stored.weights)
        if now and is_painted_alike and np.allclose(now.vertices, stored.vertices, atol=1e-3):
            return []
    return [
        f"the terrain of {obj.name} has changed; press the refresh button beside Terrain to follow it"
    ]


def with_meshes(obj: Any) -> AnyRecipe:
    """The object's recipe, with its pruning mesh, obstacles or terrain as they stand now, or with none."""
    recipe, settings = shrubs.recipe_of(obj), obj.shrubwright
    shape = obstacles = terrain = None
    if settings.terrain and shrubs.is_stand(obj):
        with naming(f"cannot plant on {settings.terrain.name}"):
            terrain = Terrain.from_mesh(*_mesh_for(obj, settings.terrain, settings.density_group))
    if settings.prune_to and shrubs.is_plant(obj):
        with naming(f"cannot prune to {settings.prune_to.name}"):
            shape = PruningVolume.from_mesh(*_mesh_for(obj, settings.prune_to)[:2])
    if settings.obstacles and recipe.grows_by_years:
        obstacles = obstacles_of(settings.obstacles, obj)
    return recipe.with_meshes(shape=shape, obstacles=obstacles, terrain=terrain)
