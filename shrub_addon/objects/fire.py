"""A burn in a scene: times stored on the shrubs, and one object for the flames and fields."""

import json
from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np

from ...core import Burn
from ...core.base.arrays import Floats
from ...core.base.parameters import Values
from ...core.display.curves import polylines
from ...core.display.flames import blocks, times_at, tongues
from ...core.fire.weather import downwind
from ...core.plant.sprays import Sprays
from ...core.scene.scene import Scene
from ..nodes import fire as fire_nodes
from ..nodes.stand import ASSETS
from ..nodes.trees import find_modifier, set_input
from . import applied, ground, records, shrubs, stands
from .asset_meshes import set_burning
from .data_blocks import write

SUMMARY = "shrubwright_fire"
_TIMES = ("ignition", "burnout")


def fire_of(scene: Any) -> Any:
    """The scene's fire object, if it has one."""
    return next((obj for obj in scene.objects if SUMMARY in obj and obj.library is None), None)


def summary_of(obj: Any) -> dict[str, Any]:
    return json.loads(obj[SUMMARY])


def players(scene: Any) -> list[Any]:
    """The modifiers that play the scene's fire."""
    found = (
        find_modifier(obj, key)
        for obj in scene.objects
        if obj.library is None
        for key in fire_nodes.KEYS
    )
    return [modifier for modifier in found if modifier]


def is_outdated(scene: Any) -> bool:
    """Whether a shrub of the fire was rebuilt since, and so lost its times."""
    return any(_TIMES[0] not in player.id_data.data.attributes for player in players(scene))


def put_out(scene: Any) -> None:
    for modifier in players(scene):
        obj = modifier.id_data
        obj.modifiers.remove(modifier)
        set_materials(obj, False)
        ground.unmark(obj)
        if obj.data.library is None and obj.data.users == 1:
            for name in set(_TIMES) & set(obj.data.attributes.keys()):
                obj.data.attributes.remove(obj.data.attributes[name])
    while obj := fire_of(scene):
        bpy.data.batch_remove([obj, *[obj.data] * (obj.data.users == 1)])


def show(
    burn: Burn,
    options: Values,
    scene: Any,
    objects: Sequence[Any],
    stand: Scene | None,
    metres: float = 1,
) -> Any:
    """Store the burn of `objects`, which are the plants of `stand` in order. Returns the fire object."""
    put_out(scene)
    first = 0
    for obj in objects:
        assert stand is not None
        count = len(records.grown(records.built_text(obj))) if shrubs.is_stand(obj) else 1
        if obj.library is None and obj.data.library is None:
            times = _times(burn, stand, obj, np.arange(first, first + count))
            _mark(obj, *(_of_points(obj, own) for own in times))
            in_world = applied.doubles(obj.matrix_world) @ applied.matrix_of(obj)
            ground.mark_burnt(obj, burn, np.diag([metres, metres, metres, 1]) @ in_world)
        first += count
    obj = bpy.data.objects.new("Fire", bpy.data.meshes.new("Fire"))
    obj[SUMMARY] = json.dumps(burn.summary() | {"legend": _fill(obj.data, burn, not objects)})
    obj.scale, obj.visible_shadow = [1 / metres] * 3, False
    scene.collection.objects.link(obj)
    modifier: Any = obj.modifiers.new("Fire", "NODES")
    modifier.node_group = fire_nodes.flames_group()
    lean = np.tanh(burn.more.get("flame_wind_m_s", options["wind"]) / 4) * downwind(options)
    set_input(modifier, "Lean", (*lean.tolist(), -0.3 * float(lean @ lean)))
    scene.cycles.transparent_max_bounces = max(
        scene.cycles.transparent_max_bounces, fire_nodes.CLEAR_LAYERS
    )
    for player in players(scene):
        set_input(player, "Start Frame", float(scene.frame_start))
        set_input(
            player,
            "Seconds a Frame",
            lively_time(burn) / max(scene.frame_end - scene.frame_start, 1),
        )
    return obj


def lively_time(burn: Burn) -> float:
    """Seconds until about nine tenths of all that ignites has burnt out."""
    if not burn.lit.any():
        return 1.0
    first, last = burn.ignition[burn.lit], burn.burnout[burn.lit]
    return float(
        np.quantile(first, 0.9) + np.quantile(last - first, 0.25) + np.quantile(last - first, 0.9)
    )


def _times(burn: Burn, stand: Scene, obj: Any, numbers: Any) -> tuple[Floats, Floats]:
    """For each point of the object: of a shrub's curves, or the plants of a stand."""
    own = np.isin(burn.plant, numbers) if burn.plant is not None else None
    if not shrubs.is_plant(obj):
        if own is None or burn.plant is None:
            return times_at(
                burn, stand.position[numbers] + np.outer(stand.heights[numbers] / 2, [0, 0, 1])
            )
        # A plant of a stand burns as one, if a third of it did.
        plant, lit = burn.plant[own] - numbers[0], burn.lit[own]
        count = np.bincount(plant, lit, len(numbers))
        enough = 3 * count > np.bincount(plant, minlength=len(numbers))
        first, last = (
            np.bincount(plant[lit], t[own][lit], len(numbers))
            for t in (burn.ignition, burn.burnout)
        )
        return enough * first / count.clip(1), enough * last / count.clip(1)
    plant = stand.plant(int(numbers[0]))
    if own is None:
        parts = (plant.wood, plant.foliage)
        first, last = times_at(
            burn, np.concatenate([(part.start + part.end) / 2 for part in parts])
        )
    else:
        first, last = (np.where(burn.lit[own], t[own], 0) for t in (burn.ignition, burn.burnout))
    if sprays := stand.variants[stand.variant[numbers[0]]].sprays:
        return _by_spray(sprays, first, last)
    element = np.append(
        polylines(plant.wood).cylinder, len(plant.wood) + np.arange(len(plant.foliage))
    )
    return first[element], last[element]


def _by_spray(sprays: Sprays, first: Floats, last: Floats) -> tuple[Floats, Floats]:
    """From the times of all a plant's elements, those of the points of its limbs and its sprays.

    A spray burns as one, at the mean times of its parts, if a third of them did.
    """
    limbs, index = len(sprays.limbs), np.arange(len(sprays.kind))
    spray = np.append(np.repeat(index, sprays.twig_counts), np.repeat(index, sprays.unit_counts))
    lit = last[limbs:] > 0
    count = np.bincount(spray, lit)
    enough = 3 * count > np.bincount(spray)
    of_limbs = polylines(sprays.limbs).cylinder

    def of_points(times: Floats) -> Floats:
        mean = np.bincount(spray[lit], times[limbs:][lit], len(index)) / count.clip(1)
        return np.append(times[of_limbs], enough * mean)

    return of_points(first), of_points(last)


def _of_points(obj: Any, times: Floats) -> Floats:
    """An asset burns as one, and the artist's objects in a stand never do."""
    count = len(obj.data.attributes["position"].data)
    if records.is_asset(obj):
        return times.repeat(count)
    return np.append(times, np.zeros(max(count - len(times), 0)))[:count]


def set_materials(obj: Any, is_burning: bool) -> None:
    """Change the materials of an asset, or of a stand's variants."""
    for own in [obj] if records.is_asset(obj) else stands.pool_objects(obj, ASSETS):
        if records.is_local(own):
            set_burning(own.data, is_burning)


def _mark(obj: Any, first: Floats, last: Floats) -> None:
    if obj.data.users > 1:  # a linked duplicate burns in its own time
        obj.data = obj.data.copy()
    for name, values in zip(_TIMES, (first, last), strict=True):
        write(obj.data, name, "FLOAT", "POINT", values)
    set_materials(obj, True)
    shrubs.add_effect(obj, "Shrub Fire", fire_nodes.burning_group())


def _fill(data: Any, burn: Burn, bare_site: bool) -> dict[str, str]:
    """A vertex for each tongue and each block. Returns what the top of each field's scale stands for."""
    flames, cubes = tongues(burn), blocks(burn)
    none, every = np.zeros(len(flames.foot)), np.ones(len(cubes.centre))
    data.vertices.add(len(none) + len(every))
    write(
        data,
        "position",
        "FLOAT_VECTOR",
        "POINT",
        flames.foot,
        cubes.centre - [0, 0, cubes.edge / 2],
    )
    write(data, "block", "BOOLEAN", "POINT", none, every)
    write(data, "ignition", "FLOAT", "POINT", flames.ignition, cubes.ignition)
    write(data, "burnout", "FLOAT", "POINT", flames.burnout, cubes.burnout)
    one_layer = burn.on_ground or np.ptp(cubes.centre[:, 2]) < cubes.edge / 2
    write(data, "length", "FLOAT", "POINT", flames.length, every * (5 if one_layer else 0.95))
    floor = cubes.centre[:, 2] < cubes.centre[:, 2].min() + cubes.edge / 2
    write(data, "ground", "BOOLEAN", "POINT", none, burn.on_ground | (floor & bare_site))
    write(data, "width", "FLOAT", "POINT", flames.width, every * cubes.edge)
    usual = float(np.quantile(flames.length, 0.9)) if len(none) else 1.0
    write(data, "eddy", "FLOAT", "POINT", none + 1.6 / usual, every)
    fields = cubes.fields | {"arrival": cubes.ignition}
    top = {name: max(float(values.max()), 1e-9) for name, values in fields.items()}
    top["fuel"] = top["consumed"] = max(float(np.quantile(fields["fuel"], 0.98)), 1e-9)
    for name, values in fields.items():
        write(data, name, "FLOAT", "POINT", none, values / top[name])
    power, unit = (2, "kg/m²") if one_layer else (3, "kg/m³")
    return {
        "fuel": f"{top['fuel'] / cubes.edge**power:.3g} {unit}",
        "moisture": f"{top['moisture']:.2f}",
        "temperature": f"{top['temperature']:.0f} °C",
        "arrival": f"{top['arrival']:.0f} s",
    }
