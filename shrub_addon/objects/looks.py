"""What an artist has done to a shrub: the twig and materials that exports take, and what they ignore."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...core import ShrubError
from ...core.base.arrays import lengths
from ...core.display.assets.parts import OWN_LOOK, Look, Part, Surface
from ..nodes import stand
from ..nodes.materials import was_edited
from ..nodes.plain_materials import UV_MAP, WIND_MAP
from ..nodes.trees import asset_key, find_modifier
from . import applied, growth, records, stands
from .asset_meshes import unburnt
from .own_parts import is_plain, parts_of, realised, surface_of
from .surfaces import own_twig

SLOTS = (
    "shrubwright_bark",
    "shrubwright_leaves",
    "shrubwright_blossom",
)  # where an asset keeps them


def _new_bark(asset: Any) -> Any:
    """The material that the artist put on an asset's wood, if any."""
    slots, leafy = asset.material_slots, asset.data.attributes.get("leafy")
    first = slots[0].material and unburnt(slots[0].material) if slots else None
    has_wood = leafy and len(leafy.data) and not leafy.data[0].value
    return first if has_wood and not asset_key(first) else None


def materials_of(obj: Any) -> list[Any]:
    """The bark, leaves and blossom of a shrub, or of the one that an asset was; None for any it lacks."""
    if records.is_asset(obj):
        bark, *others = (obj.get(name) for name in SLOTS)
        return [_new_bark(obj) or bark, *others]
    slots = [slot.material for slot in obj.material_slots] if records.is_plant(obj) else []
    return [*slots, None, None, None][:3]


def own_materials(obj: Any) -> list[Any]:
    """The same, with None for those that are not the artist's."""
    return [None if asset_key(own) else own for own in materials_of(obj)]


def kept_materials(obj: Any) -> list[Any]:
    """The same, with None for those that a new shrub would get anyway."""
    return [
        own if own and (not asset_key(own) or was_edited(own)) else None
        for own in materials_of(obj)
    ]


def _twig_parts(twig: Any) -> list[tuple[Part, Any]]:
    """An object as it is turned and scaled, about its origin, and with a reach of 1."""
    matrix = applied.doubles(twig.matrix_world.to_3x3().to_4x4())
    with realised(twig) as mesh:
        parts = parts_of(mesh, matrix)
    reach = max((lengths(part.vertices).max() for part, _ in parts), default=0)
    if not reach or not sum(part.area for part, _ in parts):
        raise ShrubError(f"the twig {twig.name} has no faces; pick another, or clear it")

    def as_twig(part: Part) -> Part:
        vertices = part.vertices / reach
        wind = np.column_stack([np.zeros(len(vertices)), lengths(vertices)])
        surface = replace(part.surface, is_foliage=True)
        return replace(part, surface=surface, vertices=vertices, wind=wind)

    return [(as_twig(part), material) for part, material in parts]


def look_of(obj: Any) -> tuple[Look, dict[Surface, Any]]:
    """A shrub's own twig and materials, and the material that each surface was read from."""
    twig, materials = own_twig(obj), own_materials(obj)
    if not twig and not any(materials):
        return OWN_LOOK, {}
    parts = _twig_parts(twig) if twig else []
    surfaces = [own and surface_of(own) for own in materials]
    sources = {part.surface: material for part, material in parts}
    sources |= {surface: own for surface, own in zip(surfaces, materials, strict=True) if own}
    return Look(tuple(part for part, _ in parts), *surfaces), sources


def edit_warnings(obj: Any) -> list[str]:
    """A warning if the object's points were edited in a way that its fuel does not follow."""
    if not applied.is_edited(obj):
        return []
    if records.is_asset(obj):
        return [f"the mesh of {obj.name} was edited; its fuel is still that of the plant as grown"]
    remedy = (
        "; use Cut Limb or Prune To, or rebuild it" if records.is_plant(obj) else "; rebuild it"
    )
    return [f"{obj.name} was edited by hand, which its fuel and its exports ignore{remedy}"]


def own_modifiers(obj: Any) -> list[str]:
    """The names of the artist's modifiers that change what is drawn."""
    return [
        modifier.name
        for modifier in obj.modifiers
        if (modifier.show_viewport or modifier.show_render)
        and not asset_key(getattr(modifier, "node_group", None))
    ]


def unrepeatable_work(obj: Any) -> list[str]:
    """What the artist did to a shrub or an asset that growing it again would not bring back."""
    data = obj.data
    work = ["edited points"] * applied.is_edited(obj)
    work += [f"the modifier {name}" for name in own_modifiers(obj)]
    if not records.is_asset(obj):
        return work
    work += ["shape keys"] * bool(data.shape_keys) + ["vertex groups"] * bool(obj.vertex_groups)
    layers = {*data.uv_layers.keys(), *data.color_attributes.keys()} - {UV_MAP, WIND_MAP}
    work += [f"the layer {name}" for name in sorted(layers)]
    twig = own_twig(obj)
    kept = [*materials_of(obj), *(slot.material for slot in (twig.material_slots if twig else ()))]
    for material in (unburnt(slot.material) for slot in obj.material_slots if slot.material):
        if was_edited(material) if asset_key(material) else material not in kept:
            work.append(f"the material {material.name}")
    return work


def ignored_changes(obj: Any) -> list[str]:
    """A warning for each modifier, shape key or missing object that the exports do not show."""
    warnings = []
    if names := own_modifiers(obj):
        warnings.append(
            f"the fuel and the exports of {obj.name} ignore its modifier {', '.join(names)}"
        )
    if getattr(obj.data, "shape_keys", None):
        warnings.append(f"the fuel and the exports of {obj.name} ignore its shape keys")
    if records.is_stand(obj) and not records.damage(obj):
        names = (guest.name for guest in records.recipe_of(obj).guests)
        missing = [name for name in names if stands.guest_source(obj, name) is None]
        warnings += [
            f"this file has no object called {name}, so exports leave its places empty"
            for name in missing
        ]
    return warnings


def ignored_shapes(obj: Any) -> list[str]:
    """A warning for each way in which the shape of an export is not the one that is drawn or asked for."""
    return edit_warnings(obj) + ignored_changes(obj) + unbuilt_changes(obj)


def unbuilt_changes(obj: Any) -> list[str]:
    """A warning for each way in which the object shows or asks for another plant than its recipe's."""
    warnings = []
    if (modifier := find_modifier(obj, growth.KEY)) and (shown := growth.at_age(modifier)):
        warnings.append(
            f"{obj.name} shows year {shown[0]}, but its fuel and exports are of its last"
        )
    if records.is_stale(obj):
        warnings.append(f"{obj.name} has changes that are not built yet, and so not exported")
    if records.is_stand(obj) and obj.mode == "EDIT":
        warnings.append(f"changes to the plants of {obj.name} count once you leave Edit Mode")
    return warnings


def ignored_materials(obj: Any) -> list[str]:
    """A warning for each material that reaches an asset or an export only in part."""
    twig, warnings = own_twig(obj), []
    used = materials_of(obj)
    if records.is_asset(obj):
        used = [slot.material for slot in obj.material_slots]
    used += [slot.material for slot in twig.material_slots] if twig else []
    pooled = (own.data.materials for own in stands.pool_objects(obj, stand.ASSETS))
    used += [material for materials in pooled for material in materials]
    for material in dict.fromkeys(unburnt(own) for own in used if own):
        if asset_key(material) and not records.is_asset(obj):
            if was_edited(material):
                remedy = "; put a new material in its slot" if records.is_plant(obj) else ""
                warnings.append(
                    f"exports ignore your changes to the material {material.name}{remedy}"
                )
        elif not is_plain(material):
            warnings.append(
                f"of the material {material.name}, exports take only one colour or image"
            )
    return warnings
