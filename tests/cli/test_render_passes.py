"""The passes of our own stages, set against the fuel table and the exports."""

import csv
import importlib.util
import re
import runpy
import shlex
from pathlib import Path

import bpy
import numpy as np
import pytest
from pass_readers import (
    DEAD,
    FOLIAGE,
    GROUND,
    LIVE,
    NOTHING,
    OTHER,
    SCENERY,
    SURFACE,
    floats_of,
    passes_of,
    projected,
    world_points,
)
from PIL import Image
from shrubwright.core import Guest, export, load, report
from shrubwright.core.geometry.meshes import CUBE
from shrubwright.core.scene.scene import scene_of
from shrubwright.shrub_addon.nodes.materials import material
from shrubwright.shrub_addon.objects import shrubs, stands
from shrubwright.shrub_addon.objects.data_blocks import mesh_data
from shrubwright.shrub_addon.render.camera import add_camera
from shrubwright.shrub_addon.render.exr import exr_bytes, read_plain_exr
from shrubwright.shrub_addon.render.integer_png import grey_png, palette_png, rgb_png
from shrubwright.shrub_addon.render.pass_files import CLASS_COLOURS, PixelClass
from shrubwright.shrub_addon.render.scratch import scratch_scene
from shrubwright.shrub_addon.render.shot import Shot
from shrubwright.shrub_addon.render.staging import Stage, staged

GUIDE = Path(__file__).parents[2] / "docs" / "guide-labelled-data.md"
STAND = load("chaparral", size=4, variants=1, cover=0.5, diameter=0.7, height=0.7, fallen=0.2)


def test_our_files_hold_the_very_numbers(tmp_path):
    random = np.random.default_rng(0)
    values = random.normal(0, 1e3, (37, 5, 3)).astype(np.float32)
    values[:20] = 1.5  # so that some blocks are compressed, and some cannot be
    channels = dict(zip("RGB", values.transpose(2, 0, 1), strict=True))
    (path := tmp_path / "a.exr").write_bytes(exr_bytes(channels))
    assert np.array_equal(floats_of(path)[..., :3], values)
    for size in (3, 100, None):
        path.write_bytes(exr_bytes({"Y": values[..., 0]})[:size])
        with pytest.raises(ValueError, match="cut short" if size else "compressed"):
            read_plain_exr(path)

    numbers = random.integers(0, 500_000, (7, 9))
    (path := tmp_path / "a.png").write_bytes(rgb_png(numbers))
    assert np.array_equal(np.array(Image.open(path)) @ [65536, 256, 1], numbers)
    path.write_bytes(grey_png(numbers % 65536))
    assert np.array_equal(Image.open(path), numbers % 65536)
    path.write_bytes(palette_png(numbers % 8, [CLASS_COLOURS[own] for own in PixelClass]))
    assert np.array_equal(Image.open(path), numbers % 8)
    assert np.array_equal(np.array(Image.open(path).convert("RGB"))[..., 2] % 16, numbers % 8)


def bare_stage(scene, recipe, place, turn=(0, 0, 0)):
    """The plants and a camera, with no scenery to wait for."""
    grown = scene_of(recipe.grow())
    plants = shrubs.create(recipe, scene.collection, grown)
    add_camera(scene)
    scene.camera.location, scene.camera.rotation_euler = place, turn
    scene.render.engine = "CYCLES"
    scene.render.resolution_x = scene.render.resolution_y = 128
    return Stage(scene, plants, grown, Shot())


def test_a_plant_has_pixels_of_just_the_classes_that_it_has_mass_in(tmp_path):
    shrub = load("chamise", diameter=0.4, height=0.5)
    recipes = [shrub.with_values(dead_share=share) for share in (0, 0.15, 0.5)]
    recipes += [shrub.with_values(condition="dead"), load("weed"), load("scots-pine", years=6)]
    dead_shares = []
    with scratch_scene() as scene:
        for recipe in recipes:
            low, high = recipe.grow().bounds
            stage = bare_stage(scene, recipe, (0, -2.2 * high[2], high[2] / 2), (np.pi / 2, 0, 0))
            passes = passes_of(stage, tmp_path)
            stage.plants.hide_render = True
            (plant,) = passes.record["plants"]
            masses, pixels = plant["dry_mass_kg"], plant["pixels"]
            assert {name: kg > 0 for name, kg in masses.items()} == {
                name: count > 0 for name, count in pixels.items()
            }
            weighed = report(recipe, stage.grown, brief=True)["dry_mass_kg"]
            assert masses["dead_wood"] == pytest.approx(weighed["dead"])
            assert masses["total"] == pytest.approx(weighed["total"])
            dead_shares.append(pixels["dead_wood"] / pixels["total"])
            points = world_points(passes)[passes.plant == 1]
            slack = 0.06 * high[2]  # the bounds are of axes, and needles stand out from those
            assert (points > low - slack).all()
            assert (points < high + slack).all()
    assert 0 == dead_shares[0] < dead_shares[1] < dead_shares[2] < dead_shares[3] == 1


def test_numbers_are_those_of_the_csv_and_cards_agree_with_full_plants(tmp_path):
    with scratch_scene() as scene:
        stage = bare_stage(scene, STAND, (0, 0, 7))
        stands.set_full_detail(stage.plants, stage.grown, 0)
        cards = passes_of(stage, tmp_path)
        stands.set_full_detail(stage.plants, stage.grown, 100)
        full = passes_of(stage, tmp_path)
    export(stage.grown, tmp_path / "a.csv")
    with (tmp_path / "a.csv").open() as file:
        rows = [(row["plant"], row["dry_mass_kg"], row["x0"]) for row in csv.DictReader(file)]
    number, mass, x = np.array(rows, float).T

    for passes in (cards, full):
        plants, points = passes.record["plants"], world_points(passes)
        assert len(plants) > 10
        assert {plant["condition"] for plant in plants} >= {"alive", "fallen"}
        for plant in plants:
            mask, exported = passes.plant == plant["number"], number == plant["number"] - 1
            assert plant["dry_mass_kg"]["total"] == pytest.approx(mass[exported].sum())
            assert x[exported].min() - 0.12 < points[mask][:, 0].min()
            assert x[exported].max() + 0.12 > points[mask][:, 0].max()
            left, top, width, height = plant["bbox"]
            assert Image.fromarray(mask).getbbox() == (left, top, left + width, top + height)
            assert plant["pixels"]["total"] == mask.sum()
            if plant["condition"] != "alive":
                assert (passes.classes[mask] == DEAD).all()

    def counts(passes):
        alive = [own["pixels"] for own in passes.record["plants"] if own["condition"] == "alive"]
        return [sum(own[name] for own in alive) for name in ("total", "foliage", "dead_wood")]

    assert counts(cards) == pytest.approx(counts(full), rel=0.35)


def test_guests_linked_objects_and_a_scene_in_centimetres(tmp_path):
    with scratch_scene() as scene:
        box = bpy.data.objects.new("Box", mesh_data(CUBE, "Box", None))
        box.data.materials.append(material("Faint", (1, 1, 1), faint))
        bpy.data.libraries.write(str(tmp_path / "library.blend"), {box})
        with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, linked):
            linked.objects = ["Box"]
        (veil,) = linked.objects
        veil.location.z, veil.scale = 3, (9, 9, 0.1)
        scene.collection.objects.link(veil)

        # A guest that is itself a shrub, with the same materials as the stand's.
        shrubs.create(load("chamise", diameter=0.3, height=0.4), scene.collection).name = "Own"
        recipe = STAND.with_values(cover=0.2).with_guests([Guest("Own", 0.5, 0.3)])
        stage = bare_stage(scene, recipe, (0, 0, 7))
        stage.shot = Shot(scene="own.blend")
        scene.unit_settings.scale_length = 0.01
        try:
            passes = passes_of(stage, tmp_path)
        finally:
            bpy.data.libraries.remove(veil.library)
    assert 0.06 < passes.depth[passes.depth > 0].min() < 0.07
    places = 100 * world_points(passes)[passes.classes == OTHER][:, None, :2]
    apart = np.linalg.norm(places - [(0, 0), *stage.grown.guests.position[:, :2]], axis=2)
    assert apart.min(axis=1).max() < 0.3
    assert len(set(apart.argmin(axis=1))) > len(stage.grown.guests) / 2
    assert not passes.plant[passes.classes == OTHER].any()


def faint(tree):
    return tree.out("ShaderNodeBsdfPrincipled", {"Alpha": 0.2})


@pytest.mark.slow
def test_a_hillside_has_sky_beyond_its_haze_and_copies_without_numbers(tmp_path):
    grown = load("juniper-woodland", size=6, variants=1, diameter=0.8, cover=0.1).grow()
    with staged(grown, Shot(size=(96, 64))) as stage:
        passes = passes_of(stage, tmp_path)
    classes, points = passes.classes, world_points(passes)
    assert (classes[0] == NOTHING).any()
    assert np.array_equal(classes == NOTHING, passes.depth == 0)
    assert {FOLIAGE, LIVE, GROUND, SURFACE} <= set(classes.ravel())
    assert not {OTHER, SCENERY} & set(classes.ravel())
    from_middle = np.abs(points[..., :2]).max(axis=2)
    assert from_middle[passes.plant > 0].max() < 3 + grown.diameters.max()
    assert from_middle[(classes == FOLIAGE) & (passes.plant == 0)].min() > 3 - grown.diameters.max()

    is_hit = classes != NOTHING
    eye = np.array(passes.record["camera"]["opencv"]["camera_to_world"])[:3, 3]
    assert np.allclose(np.linalg.norm(passes.normal, axis=2), is_hit, atol=1e-5)
    assert ((eye - points) * passes.normal).sum(axis=2)[is_hit].min() > -1e-4
    rows, columns = np.nonzero(is_hit)
    assert np.allclose(projected(passes.record, points[is_hit]).T, [columns, rows], atol=1e-3)


@pytest.mark.slow
def test_the_guide_and_a_pass_that_is_added_later(run):
    blocks = re.findall(r"```(\w+)\n(.*?)```", GUIDE.read_text(encoding="utf-8"), re.DOTALL)
    table, command, *python = (block for _, block in blocks)
    Path("jobs.csv").write_text(table)
    code, _, errors = run(*shlex.split(command)[1:])
    assert code == 0, errors
    has_reader = importlib.util.find_spec("OpenEXR") is not None
    Path("load.py").write_text("\n".join(python if has_reader else python[:1]))
    loaded = runpy.run_path("load.py")
    weighed = loaded["report"]["dry_mass_kg"]
    assert loaded["plant"]["dry_mass_kg"]["dead_wood"] == pytest.approx(weighed["dead"])
    assert loaded["dead"].sum() == loaded["plant"]["pixels"]["dead_wood"] > 0
    assert set(loaded["classes"].ravel()) == {NOTHING, FOLIAGE, LIVE, DEAD, GROUND, SCENERY}

    # With no picture before them, the passes and the camera are the same bytes.
    job = loaded["job"]
    before = {path: path.read_bytes() for path in job.glob("render.*")}
    (job / "render.class.png").unlink()
    (job / "render.json").unlink()
    assert run(*shlex.split(command)[1:])[0] == 0
    assert {path: path.read_bytes() for path in job.glob("render.*")} == before
