"""Shrubs, assets and stands as the placed assets that glTF, USD and FBX files hold."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from ...core import Scene, ShrubError
from ...core.base.parameters import Values
from ...core.display.assets.parts import Asset
from ...core.formats.assets.placing import Chain, PlacedAssets, chains_of, triangles_for
from . import applied, looks, placement, records, stands
from .own_parts import parts_of, realised
from .surfaces import own_twig


def placed_assets(objects: Sequence[Any], options: Values) -> PlacedAssets:
    """One object about its own origin, or several where they stand, with the artist's twigs and materials."""
    made: dict[tuple[Any, ...], tuple[Chain, ...]] = {}  # so that equal shrubs are copies of one
    parts = []
    for obj in objects:
        scene = placement.in_world([obj]) if objects[1:] else placement.as_drawn(obj)
        mesh = obj.data if records.is_asset(obj) else None
        alike = records.built_text(obj), mesh, own_twig(obj), *looks.own_materials(obj)
        if alike not in made:
            made[alike] = _chains(obj, scene, options, bool(scene.plots))
        parts += [
            PlacedAssets(made[alike], scene.variant, scene.transforms),
            *_guests(obj, scene, options),
        ]
    return PlacedAssets.joined(parts)


def _chains(obj: Any, scene: Scene, options: Values, in_a_stand: bool) -> tuple[Chain, ...]:
    """An asset goes as its mesh stands, unless the options ask for a number of triangles."""
    triangles, levels = triangles_for(options, in_a_stand), options["levels"]
    as_it_stands = records.is_asset(obj) and not options["triangles"]
    if as_it_stands and levels == 1:
        return ((_own_mesh(obj),),)
    triangles = obj.data[records.BUDGET] if as_it_stands else triangles
    chains = chains_of(scene.variants, triangles, levels, looks.look_of(obj)[0])
    return ((_own_mesh(obj), *chains[0][1:]),) if as_it_stands else tuple(chains)


def _own_mesh(obj: Any) -> Asset:
    if obj.data.is_editmode:
        obj.update_from_editmode()
    data = obj.data.copy()  # whose attributes can be read in Edit Mode too
    try:
        parts = [part for part, _ in parts_of(data, np.linalg.inv(applied.matrix_of(obj)))]
    finally:
        bpy.data.meshes.remove(data)
    if not parts:
        raise ShrubError(f"{obj.name} has no faces left; make it editable, and an asset again")
    surfaces = (replace(part.surface, is_foliage=part.surface.is_cut_out) for part in parts)
    return Asset(
        obj.name, tuple(replace(p, surface=s) for p, s in zip(parts, surfaces, strict=True))
    )


def _guests(obj: Any, scene: Scene, options: Values) -> list[PlacedAssets]:
    """The copies of each of the artist's objects in a stand. A shrub among them goes as an asset."""
    placed, names = [], np.array(scene.guests.name)
    for name in dict.fromkeys(scene.guests.name):
        if not (source := stands.guest_source(obj, name)):
            continue
        matrix = applied.doubles(stands.guest_matrix(source))
        if records.is_plant(source) or records.is_asset(source):
            chains = _chains(source, records.grown(records.built_text(source)), options, True)
            matrix = matrix @ applied.matrix_of(source)
        else:
            with realised(source) as mesh:
                parts = tuple(part for part, _ in parts_of(mesh, matrix))
            chains, matrix = ((Asset(source.name, parts),),), np.eye(4)
        transforms = scene.guests.transforms[names == name] @ matrix
        if chains[0][0].parts:
            placed.append(PlacedAssets(chains, np.zeros(len(transforms), np.intp), transforms))
    return placed
