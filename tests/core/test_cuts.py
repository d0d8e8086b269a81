import numpy as np
import pytest
from shrubwright.core import Recipe, ShrubError, load, report
from shrubwright.core.base.tree_graph import fold_down


def limb_of(plant):
    """A cylinder that bears about a twentieth of the plant, and all the wood that it bears."""
    wood = plant.wood
    for first in np.flatnonzero((wood.order == 1) | (wood.order == 2)):
        borne = fold_down(wood.parent, np.arange(len(wood)) == first, np.logical_or)
        if 0.02 < wood.dry_mass[borne].sum() / wood.dry_mass.sum() < 0.3:
            return (wood.start[first] + wood.end[first]) / 2, borne
    raise AssertionError("no such limb")


@pytest.mark.parametrize("name", ["juniper", "chamise", "broadleaf", "bush"])
def test_a_cut_takes_a_limb_with_all_that_it_bears_and_nothing_else(name):
    recipe = load(name)
    whole = recipe.grow()
    point, borne = limb_of(whole)
    plant = Recipe.from_toml(recipe.with_cuts_at([point]).to_toml()).grow()
    expected = whole.subset(~borne, whole.at_bearers(~borne, True))
    assert (plant.sprays is None) == (whole.sprays is None)
    assert np.array_equal(plant.foliage.end, expected.foliage.end)
    found, wanted = (report(recipe, own)["dry_mass_kg"] for own in (plant, expected))
    assert found.pop("wood") == pytest.approx(wanted.pop("wood")) and found == pytest.approx(wanted)
    assert f"with {1 - plant.dry_mass / whole.dry_mass:.1%} of the dry mass" in plant.warnings[-1]


def test_each_fork_back_takes_more_and_never_the_whole_plant():
    recipe = load("juniper")
    tip = recipe.grow().sprays.origin[40]
    left = [recipe.with_cuts_at([tip], forks).grow().dry_mass for forks in range(8)]
    assert left == sorted(left, reverse=True) and left[0] > left[-1] > 0
    with pytest.raises(ShrubError, match="whole plant"):
        recipe.with_cuts_at([(0, 0, -0.1)])
    with pytest.raises(ShrubError, match="m away"):
        recipe.with_cuts_at([(9, 0, 1)])


def test_a_cut_on_a_limb_that_another_takes_is_dropped():
    recipe = load("juniper")
    point, borne = limb_of(whole := recipe.grow())
    further = whole.wood.end[borne][-1]
    assert len(recipe.with_cuts_at([further]).with_cuts_at([point]).cuts) == 1


@pytest.mark.parametrize("change", [{"seed": 9}, {"diameter": 2.2}, {"month": 1}])
def test_a_cut_takes_a_like_limb_of_another_plant(change):
    def share(recipe):
        return 1 - recipe.grow().dry_mass / recipe.without_cuts().grow().dry_mass

    recipe = load("juniper").with_cuts_at([limb_of(load("juniper").grow())[0]])
    assert 0.25 < share(recipe.with_values(**change)) / share(recipe) < 4


def test_a_cut_can_be_typed():
    text = 'format = 2\nmodel = "juniper"\n[[Cuts]]\nAt = [0.3, 0, 1]\ncolour = 2'
    plant = Recipe.from_toml(text).grow()
    assert plant.dry_mass < load("juniper").grow().dry_mass
    assert any("colour in [[cuts]] is not read" in own for own in plant.warnings)


@pytest.mark.parametrize(
    "lines",
    ["cuts = 3", "[[cuts]]", "[[cuts]]\nat = [1, 2]", "[[cuts]]\nat = [1, nan, 2]",
     '[[cuts]]\nat = "x"', "[[cuts]]\nat = [0, 0, 1]\nsize = [0, 1]", "[[cuts]]\nat = [0, 0, 1]\nshare = -1"],
)  # fmt: skip
def test_a_bad_cut_is_refused_by_name(lines):
    with pytest.raises(ShrubError, match="cuts"):
        Recipe.from_toml(f'format = 2\nmodel = "juniper"\n{lines}')
