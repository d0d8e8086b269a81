"""Many copies of a few meshes, for the price of one point each."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np

from ...core.base.arrays import Floats
from ...core.geometry.meshes import Mesh, join
from ..nodes.trees import GeometryTree
from ..objects.data_blocks import hidden_holder, mesh_data, write


def instances(
    scene: Any,
    name: str,
    variants: Sequence[Mesh],
    surface: bpy.types.Material,
    positions: Floats,
    rotations: Floats,
    sizes: Floats,
) -> Any:
    """A new object that shows the variants in turn at the positions, with these Euler rotations."""
    pool = mesh_data(join(variants), f"{name} Variants", "shade")
    pool.materials.append(surface)
    pool.shade_flat()
    counts = [len(variant.triangles) for variant in variants]
    write(pool, "variant", "INT", "FACE", np.repeat(np.arange(len(variants)), counts))

    points = bpy.data.meshes.new(name)
    points.materials.append(surface)  # so that it can be found, and edited, from the object
    points.vertices.add(len(positions))
    write(points, "position", "FLOAT_VECTOR", "POINT", positions)
    write(points, "turn", "FLOAT_VECTOR", "POINT", rotations)
    write(points, "size", "FLOAT", "POINT", sizes)

    obj = bpy.data.objects.new(name, points)
    scene.collection.objects.link(obj)
    modifier: Any = obj.modifiers.new(name, "NODES")
    modifier.node_group = _node_group(name, hidden_holder(pool))
    return obj


def _node_group(name: str, pool: bpy.types.Object) -> bpy.types.NodeTree:
    tree = GeometryTree(name)
    variants = tree.out(
        "GeometryNodeSplitToInstances",
        {0: tree.geometry_of(pool), "Group ID": tree.attribute("variant", "INT")},
        domain="FACE",
    )
    inputs = {
        "Points": tree.geometry,
        "Instance": variants,
        "Pick Instance": True,
        "Rotation": tree.attribute("turn", "FLOAT_VECTOR"),
        "Scale": tree.attribute("size"),
    }
    return tree.finish(tree.out("GeometryNodeInstanceOnPoints", {**inputs}))
