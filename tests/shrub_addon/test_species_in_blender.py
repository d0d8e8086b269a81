"""A user's species file, and the species that ship, in Blender."""

import os
import subprocess
import sys
from pathlib import Path

import bpy
import pytest
import shrubwright
from shrubwright.core import load, presets
from shrubwright.core.species.reading import FILES
from shrubwright.shrub_addon.objects import shrubs
from shrubwright.shrub_addon.objects.user_folders import user_folder
from shrubwright.shrub_addon.ui import menus, user_species
from species_files import BROKEN, HEATH, HEAVIER_ROSEMARY, ROSEMARY, rosemary_mass

ops = bpy.ops.shrubwright
STAND = (
    'format = 2\nmodel = "stand"\nsize = 3\nvariants = 1\ntriangles = 1000\nsurface_fuel = "none"\n'
)


@pytest.fixture(autouse=True)
def empty_user_folder():
    yield
    for path in user_folder("species").iterdir():
        path.unlink()


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text)
        return str(tmp_path / name)

    return write


@pytest.fixture
def rosemary(write):
    ops.import_species(filepath=write("rosemary.toml", ROSEMARY))
    return bpy.context.object


def mass_of(obj):
    return shrubs.stored_report(obj)["dry_mass_kg"]["total"]


def slider(group, name):
    bpy.context.view_layer.update()
    own = group.bl_rna.properties[name]
    return pytest.approx((own.soft_min, own.default, own.soft_max))


def test_a_plant_of_a_file_has_sliders_of_its_own(rosemary, write):
    sliders = rosemary.shrubwright.species
    assert (rosemary.name, sliders.leaf_surface_to_volume) == ("Rosemary", 4400)
    assert slider(sliders, "diameter") == (0.2, 0.5, 2.5)
    sliders.diameter, sliders.height = 0.05, 0.4
    assert sliders.diameter == pytest.approx(0.2) and shrubs.ERROR not in rosemary
    assert mass_of(rosemary) == pytest.approx(rosemary_mass(0.2, 0.4), rel=0.01)
    bpy.context.scene.unit_settings.scale_length = 0.01
    assert slider(sliders, "diameter") == (20, 50, 250)
    ops.import_species(filepath=write("heath.toml", HEATH))
    assert slider(bpy.context.object.shrubwright.species, "diameter") == (20, 60, 600)
    bpy.context.scene.unit_settings.scale_length = 1
    assert slider(bpy.context.object.shrubwright.species, "diameter") == (0.2, 0.6, 6)


def test_reloading_keeps_what_was_set_and_a_mistake_changes_nothing(rosemary, write):
    rosemary.shrubwright.species.diameter = 0.4
    before = mass_of(rosemary)
    write("rosemary.toml", BROKEN)
    with pytest.raises(RuntimeError, match="line 13"):
        ops.reload_species()
    assert mass_of(rosemary) == before
    path = write("rosemary.toml", HEAVIER_ROSEMARY.replace("4400", "5000"))
    ops.reload_species()
    assert mass_of(rosemary) == pytest.approx(2 * before, rel=0.01)
    assert rosemary.shrubwright.species.leaf_surface_to_volume == 5000
    Path(path).unlink()
    with pytest.raises(RuntimeError, match="is gone"):
        ops.reload_species()
    ops.use_species_file(filepath=write("moved.toml", ROSEMARY))
    assert mass_of(rosemary) == pytest.approx(before)


def test_an_installed_species_is_listed_beside_a_broken_one(write):
    with pytest.raises(RuntimeError, match="line 13"):
        ops.install_species(filepath=write("broken.toml", BROKEN))
    for text in (ROSEMARY, HEAVIER_ROSEMARY):
        ops.install_species(filepath=(path := write("mine.toml", text)))
    Path(path).unlink()
    (user_folder("species") / "spoilt.toml").write_bytes(b"\xff\x00[names")
    sound, spoilt = user_species.installed()
    assert (sound.title, sound.text, spoilt.title) == ("Rosemary", HEAVIER_ROSEMARY, "spoilt")
    with pytest.raises(RuntimeError, match=r"spoilt\.toml"):
        ops.add(preset=str(spoilt.path))
    ops.add(preset=str(sound.path))
    ops.uninstall_species(name="Rosemary")
    assert user_species.installed() == [spoilt] and ops.rebuild() == {"FINISHED"}


def test_every_preset_has_one_place_in_the_add_menu():
    kinds = ["species", *(kind for *_, own in menus._FOLDERS.values() for kind in own)]
    assert sorted(name for kind in kinds for name, _ in menus._of_kind(kind)) == sorted(presets())
    at_the_top = {recipe.model for _, recipe in menus._of_kind("species")}
    assert at_the_top >= FILES.keys() | {recipe.model for _, recipe in menus._of_kind("ages")}


def test_a_stand_takes_species_files_and_each_has_its_own_sliders(write):
    ops.add(preset=write("stand.toml", STAND + '[[species]]\nmodel = "bunchgrass"'))
    stand = bpy.context.object
    sliders = stand.shrubwright.stand
    wet = HEATH + "[moisture]\nby_month = 2"
    for name, text in (("heath.toml", wet), ("rosemary.toml", ROSEMARY)):
        ops.use_species_file(filepath=write(name, text))
    assert slider(sliders, "member_species_diameter") == (0.2, 0.5, 2.5)
    assert sliders.member_species_moisture == pytest.approx(1.1)  # sagebrush's, in the stand's July
    sliders.member_species_diameter = 0.4
    stand.shrubwright.member = "1"
    assert (sliders.member_species_diameter, sliders.member_species_moisture) == pytest.approx(
        (0.6, 2)
    )
    assert shrubs.stored_report(stand)["species"].keys() == {"bunchgrass", "tree_heath", "rosemary"}
    before = mass_of(stand)
    write("rosemary.toml", HEAVIER_ROSEMARY)
    ops.reload_species()
    mix = shrubs.recipe_of(stand).species
    assert [own.share for own in mix] == [1, 0.2, 0.24] and mix[2].recipe.values["diameter"] == 0.4
    assert mass_of(stand) > before


def test_a_copy_of_our_species_takes_its_place_in_the_mix(write):
    ops.add(preset=write("stand.toml", STAND + '[[species]]\nmodel = "sagebrush"\ndiameter = 0.5'))
    ops.use_species_file(filepath=write("mine.toml", FILES["sagebrush"].read_text()))
    (member,) = shrubs.recipe_of(bpy.context.object).species
    assert member.recipe.species_file and member.recipe.values["diameter"] == 0.5


def test_an_inventory_lists_installed_species_and_follows_a_renamed_one(write):
    for text in (ROSEMARY, HEATH):
        ops.install_species(filepath=write("mine.toml", text))
    ops.open_recipe(
        filepath=write("plot.csv", "x,y,species,diameter\n0,0,ROOF,0.4\n3,0,ROOF,0.4\n")
    )
    stand = bpy.context.object
    assert shrubs.recipe_of(stand).species_files() == (ROSEMARY,)
    ops.reload_species()
    user_species.installed()[0].path.write_text(ROSEMARY.replace("Rosemary", "Romero"))
    ops.reload_species()
    assert shrubs.stored_report(stand)["species"].keys() == {"romero"}
    ops.promote()
    assert bpy.context.object.shrubwright.species.diameter == pytest.approx(0.4)


def test_a_scan_takes_the_foliage_of_a_file_and_then_of_ours(write, tmp_path):
    tree = load("scots-pine", years=5).grow()
    shrubwright.core.export(tree, path := tmp_path / "tree.txt")
    ops.import_scan(filepath=str(path), species_file=write("rosemary.toml", ROSEMARY))
    scan = bpy.context.object
    assert shrubs.foliage_type_of(scan).startswith("rosemary")
    assert ops.reload_species() == {"FINISHED"}
    scan.shrubwright.scan.foliage = "pinyon"
    assert shrubs.foliage_type_of(scan) == "pinyon" and not ops.reload_species.poll()
    ops.use_species_file(filepath=write("heath.toml", HEATH))
    assert scan.shrubwright.scan.foliage == "species-file"


@pytest.mark.slow
def test_the_library_takes_an_installed_species(write, tmp_path):
    ops.install_species(filepath=write("mine.toml", ROSEMARY))
    options = {"seeds": 1, "triangles": 1000, "add_to_preferences": False}
    ops.fill_library(directory=str(tmp_path), presets="rosemary, bunchgrass", **options)
    assert len(list(tmp_path.glob("Shrubwright/*.blend"))) == 2
    assert "Shrubwright/Rosemary" in (tmp_path / "blender_assets.cats.txt").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(FILES.keys() - {"chamise", "juniper"}))
def test_each_of_our_species_has_sliders_and_becomes_a_mesh_and_an_asset(name, write):
    ops.add(preset=write("small.toml", f'format = 2\nmodel = "{name}"\ndiameter = 0.5'))
    plant = bpy.context.object
    getattr(plant.shrubwright, name).diameter = 0.4
    assert mass_of(plant) == pytest.approx(load(name, diameter=0.4).grow().dry_mass, rel=1e-3)
    ops.make_asset(triangles=1000)
    assert 0 < len(bpy.context.object.data.loop_triangles) <= 1000
    ops.make_editable()
    ops.convert_to_mesh(foliage="FLAT")
    assert len(bpy.context.object.data.polygons) > 100


_IN_A_FRESH_PROCESS = """
import bpy, shrubwright
from shrubwright.shrub_addon.objects import records

shrubwright.register()
ops = bpy.ops.shrubwright
bpy.ops.wm.open_mainfile(filepath="saved.blend")
ops.convert_to_mesh(foliage="FLAT")
assert len(bpy.context.object.data.polygons) > 100
bpy.ops.wm.open_mainfile(filepath="saved.blend")
ops.export_glb(filepath="a.glb", detail="low")
ops.export_csv(filepath="a.csv")
bpy.context.object.shrubwright.species.seed = 5
assert records.ERROR not in bpy.context.object and not records.is_stale(bpy.context.object)
ops.ignite()
ops.put_out()
ops.make_asset(triangles=1000)
ops.export_usd(filepath="a.usda", detail="low")
ops.make_editable()
ops.rebuild()
print("rebuilt", records.stored_report(bpy.context.object)["dry_mass_kg"]["total"])
"""


@pytest.mark.slow
def test_a_saved_plant_needs_no_file_in_a_fresh_process(rosemary, tmp_path):
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    (tmp_path / "rosemary.toml").unlink()
    paths = [str(Path(shrubwright.__file__).parent.parent), os.environ.get("PYTHONPATH", "")]
    done = subprocess.run(
        [sys.executable, "-c", _IN_A_FRESH_PROCESS], cwd=tmp_path, capture_output=True, text=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(paths), "PWD": str(tmp_path)},
    )  # fmt: skip
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    mass = float(done.stdout.partition("rebuilt ")[2].split()[0])
    assert mass == pytest.approx(mass_of(rosemary), rel=1e-3)
    assert all((tmp_path / f"a.{end}").stat().st_size for end in ("glb", "csv", "usda"))
