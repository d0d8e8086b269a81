"""The node group that draws the full plant in the place of an asset's mesh."""

import bpy

from .applied import Applied
from .trees import GeometryTree, shared

KEY = "swap 1"
FULL_PLANT = "Full Plant"


def swap_group() -> bpy.types.NodeTree:
    return shared(bpy.data.node_groups, KEY, _build)


def _build() -> bpy.types.NodeTree:
    g = GeometryTree("Shrub Full Detail")
    plant = g.input(FULL_PLANT, "Object", hide_in_modifier=True)
    return g.finish(Applied(g).redone(g.geometry_of(plant)))
