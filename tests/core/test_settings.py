"""No setting is accepted and then ignored, and no impossible plant passes without a word."""

import re

import numpy as np
import pytest
from shrubwright.core import (
    GroupRecipe,
    Recipe,
    ShrubError,
    burn,
    export,
    load,
    presets,
    report,
    scene_of,
)
from shrubwright.core.fire.conditions import OPTIONS as FIRE_OPTIONS
from shrubwright.core.recipes.readers import from_toml

STAND = load("chaparral", size=5, clump_size=2, variants=1, diameter=0.7, height=0.7)
RECIPES = {
    "chamise": load("chamise", diameter=0.6, dead_fraction=0.2, lean=5),
    "chamise, upright and alive": load("chamise", diameter=0.6),
    "chamise, paper": load("chamise", diameter=1, form="paper"),
    "juniper": load("juniper", diameter=0.7, dead_fraction=0.2),
    "juniper, all given": load("juniper", diameter=0.7, height=1, dry_mass=0.5, branches=30),
    "juniper, paper": load("juniper", diameter=0.7, form="paper"),
    "sagebrush": load("sagebrush", diameter=0.5, lean=5),
    "bunchgrass": load("bunchgrass", diameter=0.3),
    "douglas-fir": load("douglas-fir", diameter=0.8, dead_share=0.1),
    "broadleaf": load("broadleaf", diameter=0.4),
    "broadleaf, all given": load("broadleaf", diameter=0.4, leaves=300, dry_mass=0.05, shape="box"),
    "broadleaf, paper": load("broadleaf", diameter=0.4, form="paper"),
    "rules": load("bush", derivations=3),
    "rules, all given": Recipe.from_rules(
        "#define spare 1\naxiom: F(1)[&(30)F(0.5)]/(90)[^(30)F(1)]"
    ),
    "stand": STAND,
    "stand, counted and bare": STAND.with_values(plants_per_hectare=4000, surface_fuel="none"),
    "stand, in layers": STAND.with_values(surface_fuel="pinyon-juniper"),
    "rules, on a fuelbed": load("bush", derivations=2, surface_fuel="custom", wood_1h_load=0.1),
    "deciduous": load("deciduous", years=30),
    "lignum": load("scots-pine", years=9),
}
# Three are of Blender's picture alone, and the last acts only in years when a limb is shed.
LATENT = {"triangles", "gravel", "rock", "shed_segments"}
REFUSED = {("broadleaf, paper", "condition")}  # it has no wood, so any other value is an error


def others(parameter, value):
    """Other values for a parameter, from the nearest to the most extreme."""
    if parameter.choices:
        return [name for name in parameter.choices if name != value]
    low, high = parameter.usual or parameter.limits
    near = [] if value is None else [1.5 * value, 0.5 * value]
    tried = [*near, (3 * low + high) / 4, low, high, *parameter.limits]
    tried = [parameter.kind(np.clip(own, *parameter.limits)) for own in tried]
    return [own for own in dict.fromkeys(tried) if own not in (value, parameter.default)]


def outcome(recipe):
    """All that a user can get from a recipe, apart from its echo; and its warnings."""
    scene = scene_of(recipe.grow())
    figures = report(recipe, scene)
    warnings = figures.pop("warnings")
    del figures["parameters"], figures["derived"]
    plants = [
        (
            own.traits,
            own.wood.end.sum(),
            own.foliage.end.sum(),
            own.foliage.organ.sum(),
            own.foliage.width.sum(),
        )
        for own in scene.variants
    ]
    return (figures, plants, scene.transforms.sum()), warnings


@pytest.mark.slow
@pytest.mark.parametrize("name", RECIPES)
def test_each_parameter_either_acts_or_is_said_not_to(name):
    recipe = RECIPES[name]
    before, _ = outcome(recipe)
    ignored, maligned = [], []
    for parameter in recipe.parameters:
        if parameter.name in LATENT or (name, parameter.name) in REFUSED:
            continue
        value = recipe.values[parameter.name]
        value = scene_of(recipe.grow()).derived.get(parameter.name) if value is None else value
        for other in others(parameter, value):
            changed = recipe.with_values(**{parameter.name: other})
            try:
                after, warnings = outcome(changed)
            except ShrubError:
                continue
            if parameter.name in changed.idle():
                said = not parameter.is_set(other) or any(parameter.name in own for own in warnings)
                maligned += [parameter.name] * (after != before or not said)
                break
            if after != before:
                break
        else:
            ignored.append(parameter.name)
    assert (ignored, maligned) == ([], [])


@pytest.mark.parametrize(
    ("source", "changes", "warning"),
    [
        (
            "juniper",
            {"diameter": 0.7, "height": 1, "height_model": "tall"},
            "height_model has no effect",
        ),
        ("chamise", {"lean_direction": 30}, "lean_direction has no effect, since lean is 0"),
        ("koch-snowflake", {"seed": 2}, "leave nothing to chance"),
        ("chaparral", {"juniper.share": 0, "juniper.diameter": 3}, "its share is 0"),
        ("chaparral", {"surface_load": 0, "surface_depth": 0.1}, "surface_load is 0"),
        ("deciduous", {"years": 6, "old_wander": 0.2}, "under 10 years old"),
        ("chaparral", {"slope_limit": 10}, "there is no terrain"),
        ("chaparral", {"cover": 0.2, "plants_per_hectare": 900}, "cover has no effect"),
        ("chaparral", {"chamise.voxel_size": 0.02}, "a stand has one voxel_size"),
        ("chaparral", {"lean_direction": 20}, "chamise.lean_direction has no effect"),
        ("chaparral", {"form": "paper", "droop": 0.9}, "chamise.droop has no effect"),
    ],
)
def test_an_idle_value_is_named(source, changes, warning):
    small = {"size": 4, "variants": 1} if source == "chaparral" else {}
    assert any(warning in own for own in load(source, **small, **changes).grow().warnings)


def test_a_presets_own_values_draw_no_warning_unless_they_are_typed(run):
    assert STAND.with_values(plants_per_hectare=4000).grow().warnings == ()
    flags = ["--set", "size=5", "--set", "variants=1", "--set", "plants_per_hectare=4000"]
    assert "cover has no effect" in run("recipe", "chaparral", *flags, "--set", "cover=0.85")[2]


@pytest.mark.parametrize(
    ("lines", "warning"),
    [
        ("cover = 0.9", "cover has no effect, since the inventory places"),
        ('[[species]]\nmodel = "chamise"\ndiameter = 3', "chamise.diameter has no effect"),
        ('[[species]]\nmodel = "chamise"\nmoisture = 1', "chamise.moisture has no effect"),
        ('[[species]]\nmodel = "juniper"', "has no plant in the inventory"),
        ('[terrain]\nfile = "flat.obj"\nscale = 2', "scale in [terrain] is not read"),
        ('[[species]]\npreset = "chamise-young"\nmodel = "juniper"', "juniper is not used"),
        ('[[species]]\nfile = "walled.toml"', "the obstacle mesh of walled is left out"),
    ],
)
def test_a_line_of_a_stands_recipe_that_does_nothing_is_named(lines, warning, tmp_path):
    (tmp_path / "plot.csv").write_text("x,y,species,diameter,moisture\n0,0,chamise,1,0.6\n")
    (tmp_path / "flat.obj").write_text("v -9 -9 0\nv 9 -9 0\nv 0 9 0\nf 1 2 3\n")
    (tmp_path / "walled.toml").write_text('model = "lignum"\nyears = 3\nobstacles = "flat.obj"')
    (tmp_path / "a.toml").write_text(f'model = "stand"\ninventory = "plot.csv"\n{lines}')
    assert any(warning in own for own in load(tmp_path / "a.toml").grow().warnings)


def test_a_scans_idle_values_are_named(tmp_path):
    export(load("scots-pine", years=4).grow(), tmp_path / "a.txt")
    export(load("scots-pine", years=4).grow(), tmp_path / "a.csv")
    assert "crown_base has no effect" in load(tmp_path / "a.txt", crown_base=0.5).grow().warnings[0]
    assert "the file gives masses" in load(tmp_path / "a.csv", wood_density=700).grow().warnings[0]


BURNS = {
    "contact": (load("chamise", diameter=0.4, moisture=0.3), {"wind": 1}),
    "rothermel": (STAND, {"wind": 1}),
    "rothermel, bare and calm": (STAND.with_values(surface_fuel="none", dead_fraction=0.6), {}),
    "heat": (STAND.with_values(size=3), {"wind": 1, "method": "heat"}),
    "site": ("front", {}),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", BURNS)
def test_each_option_of_a_burn_either_acts_or_is_said_not_to(name):
    recipe, options = BURNS[name]
    fuel = recipe if isinstance(recipe, str) else recipe.grow()

    def figures(**changes):
        summary = burn(fuel, **options | changes).summary()
        return summary, summary.pop("warnings")

    before, _ = figures()
    changes = {
        "wind": 3,
        "wind_direction": 90,
        "cell": 0.3 if name != "site" else 2,
        "duration": 2,
        "igniter": 90,
        "slope": 20,
    }
    changes |= {"litter": 0.5, "litter_moisture": 0.12, "igniter_seconds": 2}
    changes |= {"wind_height": 10, "roughness": 0.2, "air_temperature": 45, "humidity": 10}
    assert changes.keys() == {own.name for own in FIRE_OPTIONS if own.kind is float}
    for option, value in changes.items():
        after, warnings = figures(**{option: value})
        assert after != before or any(f"{option} has no effect" in own for own in warnings), option


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.stl", {"part": "hull", "min_diameter": 0.01}),
        ("a.glb", {"triangles": 900, "detail": "low"}),
    ],
)
def test_an_idle_option_of_an_export_is_named(name, options, tmp_path):
    assert "has no effect" in export(RECIPES["chamise"].grow(), tmp_path / name, **options)[-1]


@pytest.mark.parametrize(
    ("command", "warning"),
    [
        ("burn front --samples 3", "no --frames"),
        ("burn front --method heat --rules front", "method has no effect"),
        ("export chaparral --set size=2 --set triangles=5000 -o a.glb --detail low", "--triangles"),
        ("burn chaparral --set size=2 --set surface_load=1 --litter 0.3", "litter is given"),
        ("word weed --height 3 --count", "height has no effect"),
        ("batch jobs.csv -o out --outputs report --cell 1 --workers 1", "cell has no effect"),
        ("batch jobs.csv -o out --outputs report --frames 3 --workers 1", "frames has no effect"),
    ],
)
def test_an_idle_flag_is_named(command, warning, run, tmp_path):
    (tmp_path / "jobs.csv").write_text("source\nweed\n")
    code, _, errors = run(*command.split())
    assert (code, warning in errors) == (0, True)


@pytest.mark.parametrize(
    ("source", "changes", "warning"),
    [
        ("chamise", {"diameter": 0.3, "height": 0.6, "dry_mass": 30}, "of the crown's hull"),
        ("chamise", {"diameter": 0.2, "height": 0.1, "dry_mass": 15}, "of the crown's hull"),
        ("juniper", {"diameter": 0.3, "height": 0.3, "dry_mass": 5}, "of the crown's hull"),
        ("broadleaf", {"diameter": 0.2, "dry_mass": 3, "form": "paper"}, "of the crown's hull"),
        ("bush", {"derivations": 3, "dry_mass": 5000}, "of the crown's hull"),
        ("scots-pine", {"years": 8, "dry_mass": 5000}, "of the crown's hull"),
        ("scots-pine", {"years": 8, "dry_mass": 0.002}, "could not hold up"),
        ("broadleaf", {"diameter": 0.5, "leaf_mass": 20}, "kg/m3 of dry matter"),
        ("broadleaf", {"diameter": 0.5, "leaves": 900, "dry_mass": 0.001}, "kg/m3 of dry matter"),
        ("broadleaf", {"diameter": 0.5, "leaf_length": 0.5}, "the diameter came to"),
        ("broadleaf", {"leaves": 3, "form": "paper"}, "the height came to"),
        ("chamise", {"moisture": 2.5}, "the water alone"),
        ("chamise", {"dead_fraction": 0.1, "dead_moisture": 3}, "the dead wood holds more water"),
        (
            "broadleaf",
            {"diameter": 0.3, "leaf_width": 0.002, "leaf_thickness": 0.005},
            "thicker than",
        ),
        (
            "chaparral",
            {"size": 2, "variants": 1, "surface_load": 5, "surface_depth": 0.02},
            "fills 49%",
        ),
        (
            "chaparral",
            {"size": 2, "variants": 1, "plants_per_hectare": 1e5, "spacing": 0},
            "deep over",
        ),
        (
            "chaparral",
            {"size": 2, "variants": 1, "diameter": 0.3, "height": 0.6, "dry_mass": 30},
            "hull",
        ),
    ],
)
def test_an_impossible_plant_is_named(source, changes, warning):
    assert any(warning in own for own in report(load(source, **changes))["warnings"])


def test_a_copy_that_is_squeezed_too_small_for_its_mass_is_named(tmp_path):
    rows = "".join(f"{x},0,chamise,{across},2\n" for x, across in enumerate([2, 2, 2, 0.05]))
    (tmp_path / "plot.csv").write_text("x,y,species,diameter,height\n" + rows)
    by_height = load(tmp_path / "plot.csv", variants=1, mass_model="paper")
    assert "in 1 of its plants" in by_height.grow().warnings[0]


@pytest.mark.parametrize("leaves", [1, 2, 5, 20, 100])
@pytest.mark.parametrize("form", ["natural", "paper"])
def test_a_broadleafs_size_is_met_or_the_miss_is_named(leaves, form):
    plant = load("broadleaf", diameter=1, height=0.8, leaves=leaves, form=form).grow()
    for name, error in (("diameter", plant.crown_diameter - 1), ("height", plant.height / 0.8 - 1)):
        assert (abs(error) > 0.05) == any(f"the {name} came to" in own for own in plant.warnings)


def test_a_plant_that_is_scaled_too_thin_to_stand_is_named():
    recipe, needle = RECIPES["chamise"], np.diag([0.1, 0.1, 30, 1])
    in_group = GroupRecipe(((recipe.to_toml(), tuple(needle[:3].ravel().tolist())),))
    for figures in (report(recipe, recipe.grow().transformed(needle)), report(in_group)):
        assert "could not hold up" in figures["warnings"][-1]


def test_a_rule_files_leaf_settings_need_leaves():
    (warning,) = Recipe.from_rules("leaf_density: 400\naxiom: F[&F]/(90)[&F]").grow().warnings
    assert warning.startswith("leaf_density has no effect")


def test_a_bare_pole_is_no_overfull_crown():
    pole = "width: 0.3\naxiom: F(2)&(2)F(2)+(3)F(2)^(4)F(2)"
    assert Recipe.from_rules(pole).grow().warnings == ()


@pytest.mark.slow
def test_no_preset_is_impossible_or_has_an_idle_value():
    for name, recipe in presets().items():
        for own in (recipe, from_toml(recipe.to_toml())):
            assert [w for w in own.grow().warnings if "drawn over" not in w] == [], name


def test_labels_and_tooltips_name_no_class():
    for recipe in RECIPES.values():
        for own in recipe.parameters:
            assert not re.search("[A-Z][a-z]+[A-Z][a-z]", f"{own.label} {own.help}"), own.name
