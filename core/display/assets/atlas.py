"""Packing cards into an atlas, which has one picture of colour and alpha and one of normals."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Floats, Ints
from .packing import (
    least_triangles,
    on_their_sides,
    owners,
    plan_areas,
    reaches,
    rectangles,
    rows_within,
    shelved,
)
from .painting import Flattened, pictures
from .parts import Part, Surface, Texture
from .planes import Plane

_MARGIN = 2  # texels around a card's points, into which they may be widened
_USUAL_FILL = 0.8  # of an atlas, by its cards
_GROWTH = 1.04  # of the texel, each time that the cards do not fit
_POINTS_OF_A_LEAF_TEXEL = 10  # with fewer, a flat leaf would be painted with holes
_MOST_WIDER = 2.2
# The share of a twig's width that its card makes up, by the number of layers. Fitted to silhouettes.
_WIDTH = {1: 0.9, 2: 0.38}


@dataclass(frozen=True, eq=False)
class _Places:
    """Where the cards are in the atlas. The first three have a row for each."""

    outline: Floats  # (n, corners, 2), in metres on its plane
    turn: Floats  # (n, 2, 2) rotations of row vectors, from its plane to the atlas
    centre: Floats  # (n, 2): where its plane's centre is, in texels
    texel: float  # m
    owner: Ints  # the card of each texel, or -1


def painted(planes: Sequence[Plane], side: int, surface: Surface, is_whole: bool) -> Part:
    """A card for each plane in turn, with the `surface` given textures `side` texels square.

    A card is one triangle. But if each `is_whole`, a picture of a whole plant, it is a rectangle.
    """
    places = _placed(planes, side, rectangles if is_whole else least_triangles)
    wider = np.array([1 if is_whole else _wider(plane) for plane in planes])
    colours, normals, mean = pictures(_flattened(planes, places), places.owner, wider, side)
    surface = replace(
        surface,
        colour=mean,
        texture=Texture(surface.name, colours),
        normal_map=Texture(f"{surface.name} Normals", normals),
        is_foliage=True,
    )
    centres = np.array([plane.centre for plane in planes])
    axes = np.array([plane.frame.T[:2] for plane in planes])
    vertices = (centres[:, None] + places.outline @ axes).reshape(-1, 3)
    texels = places.centre[:, None] + places.outline @ places.turn / places.texel
    uv = texels.reshape(-1, 2) / side
    corners = places.outline.shape[1]
    fan = np.array([[0, 1, 2], [0, 2, 3]])[: corners - 2]
    triangles = (corners * np.arange(len(planes))[:, None, None] + fan).reshape(-1, 3)
    return Part(surface, vertices, triangles, uv, np.ones_like(vertices), 0 * uv)


def _placed(planes: Sequence[Plane], side: int, around: Callable[[Floats], Floats]) -> _Places:
    """The cards' places, with the smallest texel at which they fit."""
    reach = np.array([reaches(plane.points.position[:2]) for plane in planes])
    texel = 0.0
    for _ in range(3):  # the margins depend on the texel
        area = plan_areas(around(reach + _MARGIN * texel + 1e-6)).sum()
        texel = float(np.sqrt(area / _USUAL_FILL)) / side
    if leafy := [plane.points.area for plane in planes if plane.has_leaves]:
        texel = max(texel, float(np.sqrt(_POINTS_OF_A_LEAF_TEXEL * np.median(leafy))))
    while True:
        outline = around(reach + _MARGIN * texel)
        turn = on_their_sides(outline)
        tallest_first = np.argsort(-np.ptp((outline @ turn)[..., 1], axis=1), kind="stable")
        turn[tallest_first[1::2]] *= -1  # every other one is upside down, so that they interlock
        texels = outline @ turn / texel
        low = texels.min(axis=1) - 1
        runs = rows_within(texels - low[:, None])
        corners = shelved(runs, tallest_first, side)
        if corners is not None:
            return _Places(outline, turn, corners - low, texel, owners(runs, corners, side))
        texel *= _GROWTH


def _flattened(planes: Sequence[Plane], places: _Places) -> Flattened:
    """The points of all the planes, in the atlas."""
    positions, normals, areas = [], [], []
    for plane, turn, centre in zip(planes, places.turn, places.centre, strict=True):
        points = plane.points
        rotation = np.eye(3, dtype=np.float32)
        rotation[:2, :2] = turn.T
        position = (rotation / np.float32(places.texel)) @ points.position
        position[:2] += centre.astype(np.float32)[:, None]
        positions.append(position)
        normals.append(rotation @ points.normal)
        areas.append(np.full(len(points), points.area / places.texel**2, np.float32))
    colour = np.hstack([plane.points.colour for plane in planes])
    return Flattened(np.hstack(positions), np.hstack(normals), colour, np.hstack(areas))


def _wider(plane: Plane) -> float:
    """How much wider twigs are painted, since a flat card hides less from the side than they did."""
    facing = max(float(np.abs(plane.points.normal[2]).mean()), 1 / _MOST_WIDER)
    return (1 if plane.has_leaves else _WIDTH[plane.layers]) / facing
