"""The node group that sweeps a shrub's wood, and instances its sprays or its twigs."""

import bpy

from ...core.display.twig_parts import Detail
from .applied import Applied
from .foliage import (
    MATERIAL_INPUTS,
    OF_FOLIAGE,
    OF_WOOD,
    instanced,
    on_every_point,
    own_twig_mesh,
    twig_instances,
    with_materials,
)
from .trees import REST, GeometryTree, shared
from .wood import quick_wood_mesh, wood_mesh

KEY = "surface 3"
COARSE_WOOD = "Coarse Wood"  # for a render from so far that fine bark would only fill memory
TWIG_INPUTS = {detail: f"{detail.name.title()} Twig Meshes" for detail in Detail}
SETTINGS = (
    "Viewport Twigs",
    "Render Detail",
    "Merge Twigs",
    "Preview Render",
    "Loose Bark",
)  # the user's own
_MESHES = "Twig meshes 1 long on Z, told apart by `variant`; or else instances of whole sprays"
_OF_EFFECTS = ("dead", "ignition", "burnout", "was", "was_size", "since", "year")


def surface_group() -> bpy.types.NodeTree:
    return shared(bpy.data.node_groups, KEY, _build)


def _build() -> bpy.types.NodeTree:
    g = GeometryTree("Shrub Surface")
    most = g.input(
        "Viewport Twigs", "Int", default_value=25_000, min_value=0,
        description="Most sprays or twigs drawn in the viewport; when some are left out the rest are larger",
    )  # fmt: skip
    detail = g.input(
        "Render Detail", "Float", subtype="FACTOR", default_value=1, min_value=0.01, max_value=1,
        description="Share of the twigs drawn in renders; lower it for distant shrubs",
    )  # fmt: skip
    preview = g.input(
        "Preview Render", "Bool", description="Draw the viewport at render detail, which is slower"
    )
    merge = g.input(
        "Merge Twigs", "Bool",
        description="Draw the viewport's twigs flat-leaved, and as one mesh unless they are in "
        "sprays. It turns faster, and solid view does not outline every twig",
    )  # fmt: skip
    flat, coarse, fine = (
        g.geometry_of(g.input(name, "Object", description=_MESHES)) for name in TWIG_INPUTS.values()
    )
    materials = [g.input(name, "Material", hide_in_modifier=True) for name in MATERIAL_INPUTS]
    shreds = g.input(
        "Loose Bark", "Float", min_value=0, max_value=4,
        description="How many strips of bark peel from old wood, in renders",
    )  # fmt: skip
    has_sprays = g.input("Sprays", "Bool", hide_in_modifier=True)
    # Sprays are shared by all shrubs of a species, and giving them a material makes a copy.
    own_materials = g.input("Own Materials", "Bool", hide_in_modifier=True)
    own_twig = g.input("Own Twig", "Object", hide_in_modifier=True)
    spray_reach = g.input("Spray Reach", "Float", default_value=1, hide_in_modifier=True)
    coarse_wood = g.input(COARSE_WOOD, "Bool", hide_in_modifier=True)
    applied = Applied(g)
    viewport = g.switch("BOOLEAN", preview, g.out("GeometryNodeIsViewport"), False)
    is_point = g.math("MAXIMUM", g.attribute("foliage", "BOOLEAN"), g.attribute("spray", "BOOLEAN"))
    foliage, wood = g.separate(g.without(applied.undone(), REST), is_point, "CURVE")

    count = g.out("GeometryNodeAttributeDomainSize", {0: foliage}, component="CURVE")
    fits = g.math("MINIMUM", g.math("DIVIDE", most, g.math("MAXIMUM", count, 1)), 1)
    share = g.switch("FLOAT", viewport, detail, fits)
    close = g.switch("BOOLEAN", viewport, g.math("GREATER_THAN", detail, 0.5), False)

    merge = g.switch("BOOLEAN", viewport, False, merge)
    meshes = g.switch("GEOMETRY", close, g.switch("GEOMETRY", merge, coarse, flat), fine)
    sprays = g.switch("GEOMETRY", own_materials, meshes, with_materials(g, meshes, materials))
    library = g.switch("GEOMETRY", has_sprays, twig_instances(g, meshes, materials), sprays)
    twig, has_twig = own_twig_mesh(g, own_twig, spray_reach)
    live, dead = g.separate(foliage, g.attribute("foliage", "BOOLEAN"), "CURVE")
    theirs = g.join(on_every_point(g, live, twig, share), instanced(g, dead, library, share))
    twigs = g.switch("GEOMETRY", has_twig, instanced(g, foliage, library, share), theirs)
    bare = g.without(twigs, *OF_FOLIAGE, *OF_WOOD, *_OF_EFFECTS)
    # As an instance, the merged mesh need not take on the wood's attributes.
    merged = g.out(
        "GeometryNodeGeometryToInstance", {0: g.out("GeometryNodeRealizeInstances", {0: bare})}
    )
    wood = g.without(wood, *OF_FOLIAGE, "colour")
    quick = quick_wood_mesh(g, g.without(wood, "sway", "dry_mass", "order"))
    is_quick = g.switch("BOOLEAN", has_sprays, False, merge)
    fine_wood = g.switch("BOOLEAN", coarse_wood, close, False)
    tubes = g.switch("GEOMETRY", is_quick, wood_mesh(g, wood, share, fine_wood, shreds), quick)
    merge = g.switch("BOOLEAN", has_sprays, merge, False)  # each spray is one mesh already
    swept = g.out(
        "GeometryNodeSetMaterial", {0: applied.facing_out(tubes), "Material": materials[0]}
    )
    return g.finish(applied.redone(g.join(swept, g.switch("GEOMETRY", merge, twigs, merged))))
