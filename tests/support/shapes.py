"""Closed meshes from trimesh, as shapes to prune to."""

import numpy as np
import trimesh
from shrubwright.core import Shape


def ball(radius, height):
    return trimesh.creation.icosphere(3, radius).apply_translation([0, 0, height])


def shape_of(mesh):
    return Shape.from_mesh(np.array(mesh.vertices), np.array(mesh.faces))


def box(low, high):
    mesh = trimesh.creation.box(bounds=[low, high])
    return np.array(mesh.vertices), np.array(mesh.faces)
