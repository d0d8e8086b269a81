"""Cards and their atlases, against plain geometry and against the twigs that they stand for."""

import numpy as np
import pytest
from shrubwright.core import load
from shrubwright.core.display.assets.making import assets_of
from shrubwright.core.display.assets.packing import (
    least_triangles,
    owners,
    reaches,
    rows_within,
    shelved,
)
from shrubwright.core.display.assets.parts import OWN_LOOK, to_linear
from shrubwright.core.display.assets.planes import fitted_planes
from shrubwright.core.display.assets.samples import Samples, sample
from shrubwright.core.display.assets.tufts import foliage_tufts


def opaque_area(cards):
    """The square metres of the cards that are not cut out."""
    points = sample(cards, 200_000)
    return len(points) * points.area


def test_each_point_of_a_card_lies_in_texels_that_only_its_card_has():
    rng = np.random.default_rng(1)
    clouds = rng.normal(size=(40, 50, 2)) @ rng.uniform(-7, 7, (40, 2, 2))
    outlines = least_triangles(np.array([reaches(cloud.T) for cloud in clouds]))
    low = outlines.min(axis=1, keepdims=True) - 1
    runs = rows_within(outlines - low)
    assert shelved(runs, np.arange(40), 64) is None
    corners = shelved(runs, np.argsort(-runs.heights), 512)
    owner = owners(runs, corners, 512).reshape(512, 512)
    x, y = (clouds - low + corners[:, None]).astype(int).transpose(2, 0, 1)
    assert (owner[y, x] == np.arange(40)[:, None]).all()
    assert (owner >= 0).sum() == (runs.stop - runs.first).sum()


def test_cards_find_the_three_planes_that_some_leaves_lie_in():
    rng = np.random.default_rng(2)
    piece = np.arange(3000) // 100
    position = rng.uniform(-0.1, 0.1, (30, 3))[piece] + rng.uniform(-0.1, 0.1, (3000, 3))
    normal = np.eye(3)[piece % 3]
    position = (position * (1 - normal)).T.astype(np.float32)
    planes = fitted_planes(Samples(position, normal.T, normal.T, piece, 1e-5), 3)
    assert sorted(np.abs(plane.frame[:, 2]).argmax() for plane in planes) == [0, 1, 2]
    assert max(np.abs(plane.points.position[2]).max() for plane in planes) < 1e-5


@pytest.mark.parametrize("is_distant", [False, True])
def test_a_broad_leaf_is_painted_whole_at_about_its_size(is_distant):
    plant = load("scrub-oak", month=1, dead_share=0).grow()
    cards = assets_of([plant], 10_000, is_distant=is_distant)[0].parts[1]
    leaves = plant.foliage.dry_mass.sum() * plant.traits.leaf_area_per_kg / 2  # one side of each
    twigs = foliage_tufts(plant, OWN_LOOK, np.zeros(len(plant.limbs))).area - leaves
    # A curled leaf loses some area when it is flattened, and a renderer draws each edge further out.
    assert 0.65 < opaque_area(cards) / (leaves + twigs / np.pi) < 1.1
    solid = cards.surface.texture.pixels[..., 3] > 0
    inner = solid[:-2, 1:-1] & solid[2:, 1:-1] & solid[1:-1, :-2] & solid[1:-1, 2:]
    assert inner.sum() > 0.3 * solid.sum() and solid[1:-1, 1:-1][inner].mean() > 0.97


def test_a_stands_smaller_pictures_hide_as_much_in_the_same_colour():
    plant = load("chamise-mature").grow()
    near, far = (assets_of([plant], 10_000, is_distant=own)[0].parts for own in (False, True))
    assert opaque_area(far[1]) == pytest.approx(opaque_area(near[1]), rel=0.2)
    for fine, coarse in zip(near, far, strict=True):
        assert 2 * len(coarse.surface.texture.pixels) == len(fine.surface.texture.pixels)
        assert coarse.surface.colour == pytest.approx(fine.surface.colour, rel=0.15)
    assert to_linear(far[1].surface.texture.pixels[..., 1]).min() > 0.01


def test_smooth_bark_has_no_relief_but_on_its_dead_wood():
    (asset,) = assets_of([load("manzanita").grow()], 3000)
    across = asset.parts[0].surface.normal_map.pixels[..., 0].std(axis=0)
    assert across[:340].max() < 1 and across[360:470].mean() > 10
