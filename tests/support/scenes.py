"""Reading what Blender really draws."""

import ctypes

import bpy
import numpy as np


def vertices(mesh):
    points = np.empty(3 * len(mesh.vertices), dtype=np.float32)
    mesh.vertices.foreach_get("co", points)
    return points.reshape(-1, 3)


def drawn(obj, read=vertices):
    """What `read` gives for the swept wood, and the matrix of each instanced twig."""
    wood, twigs = None, []
    for instance in bpy.context.evaluated_depsgraph_get().object_instances:
        if instance.is_instance and instance.parent.original == obj:
            data = instance.object.data
            if "UVMap" in data.attributes and "Wind" not in data.attributes:
                wood = read(data)
            elif instance.object.type == "MESH":
                twigs.append(np.array(instance.matrix_world))
    return wood, np.array(twigs)


def surface_points(obj):
    """The vertices of all that an object shows, thinned out, in the world; and its wood's volume."""
    points, volume = [], 0
    for instance in bpy.context.evaluated_depsgraph_get().object_instances:
        owner = instance.parent if instance.is_instance else instance.object
        if owner.original == obj and instance.object.type == "MESH":
            mesh, matrix = instance.object.data, np.array(instance.matrix_world)
            own = vertices(mesh) @ matrix[:3, :3].T + matrix[:3, 3]
            points.append(own[:: 1 + len(own) // (5000 if "UVMap" in mesh.attributes else 5)])
            if "UVMap" in mesh.attributes:
                corners = np.empty(3 * len(mesh.loop_triangles), np.int32)
                mesh.loop_triangles.foreach_get("vertices", corners)
                signed = np.linalg.det(
                    vertices(mesh)[corners.reshape(-1, 3)] - vertices(mesh).mean(axis=0)
                )
                volume += signed.sum() / 6 * abs(np.linalg.det(matrix))
    return np.concatenate(points), volume


def warnings_of(operator, capfd, **properties):
    """The warnings that an operator reports."""
    capfd.readouterr()
    operator(**properties)
    ctypes.CDLL(None).fflush(None)
    return [line for line in "".join(capfd.readouterr()).splitlines() if "warning" in line.lower()]


def imported(path, **options):
    """The mesh objects that Blender's own importer makes of a file, in an empty scene."""
    bpy.ops.wm.read_homefile(use_empty=True)
    kinds = {".glb": bpy.ops.import_scene.gltf, ".fbx": bpy.ops.import_scene.fbx}
    kinds.get(path.suffix, bpy.ops.wm.usd_import)(filepath=str(path), **options)
    bpy.context.view_layer.update()
    return [obj for obj in bpy.context.scene.objects if obj.type == "MESH"]


def base_image(material, socket="Base Color"):
    """The pixels of the image that feeds a socket of a material's Principled shader, or None."""
    (shader,) = (own for own in material.node_tree.nodes if own.type == "BSDF_PRINCIPLED")
    waiting = [shader.inputs[socket]]
    while waiting:
        for link in waiting.pop().links:
            if link.from_node.type == "TEX_IMAGE":
                pixels = np.empty(len(link.from_node.image.pixels), np.float32)
                link.from_node.image.pixels.foreach_get(pixels)
                return pixels.reshape(-1, 4)
            waiting += link.from_node.inputs
    return None


def census():
    kinds = (
        "objects hair_curves meshes materials node_groups scenes worlds cameras lights collections"
    )
    return {kind: sorted(block.name for block in getattr(bpy.data, kind)) for kind in kinds.split()}
