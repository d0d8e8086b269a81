"""Lamps that move and flicker with a solver's flames."""

from collections.abc import Mapping
from typing import Any

import bpy

from ...core.base.arrays import Floats
from ...core.formats.fds.results.lamps import Lamps

# Both are chosen by eye.
_COLOUR = (1.0, 0.42, 0.13)
_WATTS_A_KILOWATT = 0.35  # of Blender's lamps, for the fire's heat


def new_lamps(by_frame: Mapping[float, Lamps], origin: Floats, units_a_metre: float) -> list[Any]:
    """New objects, in no scene, with a key at each frame. The solver's point `origin` is at zero."""
    objects = []
    for number in range(len(next(iter(by_frame.values())).heat)):
        light: Any = bpy.data.lights.new("Firelight", "POINT")
        light.color = _COLOUR
        obj = bpy.data.objects.new(light.name, light)
        obj.visible_camera = obj.visible_glossy = obj.visible_volume_scatter = False
        for frame, lamps in by_frame.items():
            obj.location = (lamps.place[number] - origin).tolist()
            light.shadow_soft_size = lamps.radius[number] * units_a_metre
            light.energy = _WATTS_A_KILOWATT * lamps.heat[number] * units_a_metre**2
            obj.keyframe_insert("location", frame=frame)
            light.keyframe_insert("shadow_soft_size", frame=frame)
            light.keyframe_insert("energy", frame=frame)
        objects.append(obj)
    return objects


def actions_of(objects: list[Any]) -> list[Any]:
    """The keys of the lamps among these objects, which outlive them unless they are removed too."""
    owners = (own for obj in objects if obj.type == "LIGHT" for own in (obj, obj.data))
    keyed = (own.animation_data for own in owners if own.animation_data)
    return list({own.action for own in keyed if own.action})
