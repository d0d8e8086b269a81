"""Terrains to paint and sculpt, and a way to compare the plants of two stands."""

from dataclasses import replace

import numpy as np
from shrubwright.core import Terrain, load
from shrubwright.core.geometry.meshes import sheet


def grid(size=40, steps=40, weight=None, sculpt=None):
    """A gently rolling square. `weight` takes x and y, and `sculpt` the vertices."""
    x, y = (own.ravel() for own in np.meshgrid(*[np.linspace(-size / 2, size / 2, steps + 1)] * 2))
    vertices = np.stack([x, y, np.sin(x / 9) + y / 20], axis=1)
    weights = None if weight is None else weight(x, y) * np.ones(len(x))
    vertices = vertices if sculpt is None else sculpt(vertices)
    return Terrain.from_mesh(vertices, sheet(steps + 1, steps + 1), weights)


def stand_on(terrain, preset="chaparral", **changes):
    return replace(load(preset, **{"variants": 2} | changes), terrain=terrain)


def plants_of(scene, where=None):
    """Each plant's (x, y), matrix, mass and variant, as a set."""
    rows = range(len(scene)) if where is None else np.flatnonzero(where(*scene.position[:, :2].T))
    return {
        (
            *scene.position[row, :2],
            scene.matrix[row].tobytes(),
            scene.masses[row],
            scene.variants[scene.variant[row]].recipe,
        )
        for row in rows
    }
