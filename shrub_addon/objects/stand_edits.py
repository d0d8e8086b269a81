"""Plants of a stand that an artist moves, deletes or promotes to full shrubs.

A stand's vertices are edited with Blender's own tools. What changed then goes into its recipe, so that
the fuel, the exports and every later rebuild follow.
"""

from dataclasses import replace
from typing import Any

import bmesh
import numpy as np
from mathutils import Matrix

from ...core import ShrubError, StandRecipe
from ...core.base.arrays import Floats, Ints
from ..nodes.trees import REST
from . import applied, records, shrubs
from .data_blocks import read
from .stands import ROW


def built_stand(obj: Any) -> StandRecipe:
    """The recipe of what a stand shows."""
    recipe: Any = records.parse(records.built_text(obj))
    if recipe.model != StandRecipe.model:
        raise ShrubError("the plants of a saved selection cannot be changed one by one")
    return recipe


def _rows_and_places(obj: Any) -> tuple[Ints, Floats]:
    """For each vertex, its row in the stand's scene, and its place in the stand's own frame."""
    data = obj.data
    if ROW not in data.attributes:
        raise ShrubError("this stand is of release 0.1.0; rebuild it before you move its plants")
    back = np.linalg.inv(applied.matrix_of(obj))
    places = applied.moved(back, read(data, "position").astype(float))
    return read(data, ROW), np.where(applied.moved_points(obj)[:, None], places, read(data, REST))


def _keep(obj: Any, rows: Ints, places: Floats) -> None:
    """Rebuild the stand with just these rows. Changes that were not built yet stay so."""
    edited = built_stand(obj).with_plants(rows, places)
    waiting: Any = records.recipe_of(obj) if records.is_stale(obj) else None
    shrubs.rebuild(obj, edited)
    if waiting:
        obj[records.RECIPE] = replace(waiting, edits=edited.edits).to_toml()


def follow(obj: Any) -> None:
    """Take any change to a stand's vertices into its recipe. An error is kept for the panel."""
    can_follow = obj.mode == "OBJECT" and records.is_local(obj) and applied.is_tracked(obj.data)
    if can_follow and applied.is_edited(obj):
        try:
            if not len(obj.data.vertices):
                raise ShrubError("every plant was deleted; undo that, or delete the stand")
            _keep(obj, *_rows_and_places(obj))
        except ShrubError as error:
            obj[records.ERROR] = str(error)


def selected_plants(obj: Any) -> Floats:
    """The places in its mesh of the plants that are selected in Edit Mode."""
    mesh: Any = bmesh.from_edit_mesh(obj.data)
    variant = mesh.verts.layers.int["plant_variant"]
    return np.array([own.co for own in mesh.verts if own.select and own[variant] >= 0])


def nearest_vertex(obj: Any, place: Any) -> int:
    """The plant whose foot is nearest in plan to a place in the world."""
    feet = applied.moved(applied.doubles(obj.matrix_world), read(obj.data, "position"))
    distance = np.hypot(*(feet - np.array(place))[:, :2].T)
    return int(np.where(read(obj.data, "plant_variant") < 0, np.inf, distance).argmin())


def promote(obj: Any, places: Floats) -> list[Any]:
    """Make live shrubs of the plants at these places of its mesh, and take them out of the stand."""
    follow(obj)
    rows, own_places = _rows_and_places(obj)
    feet, recipe = read(obj.data, "position"), built_stand(obj)
    plants = np.flatnonzero(read(obj.data, "plant_variant") >= 0)
    chosen = sorted(
        {int(plants[np.hypot(*(feet[plants] - at)[:, :2].T).argmin()]) for at in places}
    )
    promoted = [recipe.promoted(int(rows[vertex])) for vertex in chosen]
    grown = [own.grow() for own, _ in promoted]  # so that an error comes before any change
    to_world = applied.doubles(obj.matrix_world) @ applied.matrix_of(obj)
    _keep(obj, np.delete(rows, chosen), np.delete(own_places, chosen, axis=0))
    made = []
    for (own, matrix), plant in zip(promoted, grown, strict=True):
        made.append(shrub := shrubs.create(own, obj.users_collection[0], plant))
        shrub.matrix_world = Matrix((to_world @ np.vstack([matrix, [0, 0, 0, 1]])).tolist())
        shrubs.copy_wind(obj, shrub)
    return made
