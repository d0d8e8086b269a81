"""What a pipeline asks of `render`: its own scene, and the film, light, camera and frames."""

import json
from pathlib import Path

import bpy
import numpy as np
import pytest
from pass_readers import floats_of, projected, read_passes
from PIL import Image
from shrubwright.cli.batch.settings import Settings
from shrubwright.core.base.whole_files import fault_in

pytestmark = pytest.mark.slow
PLANT = "chamise", "--diameter", 0.4, "--height", 0.4
ANCHOR = (3, -2, 1)


@pytest.fixture
def shoot(run):
    """Render a small shrub, and return the warnings."""

    def shoot(*flags, plant=PLANT):
        code, _, errors = run("render", *plant, "--samples", 2, *flags)
        assert code == 0, errors
        return errors

    return shoot


def pixels(path):
    return np.array(Image.open(path)).astype(int)


def save_studio(path):
    """A red world, and a camera that looks at an empty which moves along x."""
    scene = bpy.context.scene
    scene.render.engine = "CYCLES"
    scene.render.resolution_x, scene.render.resolution_y = 96, 64
    scene.render.resolution_percentage = 50
    scene.cycles.use_denoising = False
    scene.view_settings.view_transform = "Standard"
    scene.world = bpy.data.worlds.new("Red")
    if scene.world.node_tree is None:
        scene.world.use_nodes = True
    scene.world.node_tree.nodes["Background"].inputs[0].default_value = (1, 0, 0, 1)
    bpy.ops.object.camera_add(location=np.add(ANCHOR, (0, -2, 0.2)), rotation=(np.pi / 2, 0, 0))
    scene.camera = bpy.context.object
    bpy.ops.object.empty_add(location=ANCHOR)
    (spot := bpy.context.object).name = "Spot"
    for frame, x in ((2, ANCHOR[0] + 0.4), (1, ANCHOR[0])):
        spot.location.x = x
        spot.keyframe_insert("location", frame=frame)
    scene.frame_end = 2
    bpy.ops.wm.save_as_mainfile(filepath=str(path), copy=True)
    bpy.ops.wm.read_factory_settings(use_empty=True)


def test_a_users_scene_gives_its_camera_world_size_and_frames(run, shoot, tmp_path):
    (tmp_path / "shot").mkdir()
    save_studio(studio := tmp_path / "shot/studio.blend")
    saved = studio.read_bytes()
    flags = "--scene", "shot/studio.blend", "-o", "//a#.png"
    shoot(*flags, "--at", "Spot", "--animate", "scene", "--passes", "depth,normal,class,plant")

    for frame, x in ((1, 3), (2, 3.4)):
        picture = pixels(path := tmp_path / f"shot/a{frame}.png")
        assert picture.shape[:2] == (32, 48)
        assert picture[0, 0, :3] == pytest.approx([255, 0, 0], abs=2)
        passes = read_passes(path)
        assert passes.record["plants"][0]["position_m"] == pytest.approx([x, -2, 1], abs=1e-5)
        column = projected(passes.record, [x, -2, 1.2])[0, 0]
        assert column == pytest.approx(23.5 + (x - 3) / 2 * 48 * 50 / 36, abs=0.01)
        assert np.nonzero(picture[..., 0] < 200)[1].mean() == pytest.approx(column, abs=3)
        assert json.loads(path.with_suffix(".report.json").read_text())["height_m"] > 0
    assert studio.read_bytes() == saved
    assert (len(bpy.data.scenes), len(bpy.data.objects), len(bpy.data.worlds)) == (1, 0, 0)

    (tmp_path / "shot/jobs.csv").write_text("source,name,animate\nweed,a,scene\n")
    plan = run("batch", "//jobs.csv", "-o", "//out", "--scene", "shot/studio.blend", "--dry-run")
    assert "make report, scene/*.png" in plan[1]
    settings = Settings(picture={"scene": str(studio), "animate": "scene"})
    assert settings.pictures()["scene/*.png"]["frames"] == 2

    code, _, errors = run("render", *PLANT, *flags, "--at", "spoot")
    assert (code, "did you mean 'Spot'" in errors) == (2, True)


def test_a_transparent_picture_has_the_shadow_away_from_the_sun(shoot):
    camera = "--elevation", 90, "--span", 2, "--size", 48, "--transparent", "--sun-elevation", 25
    for bearing, east in ((270, True), (90, False)):
        shoot("-o", "a.png", *camera, "--sun-azimuth", bearing)
        alpha = pixels("a.png")[..., 3]
        shaded, lit = (alpha[20:28, 31:36], alpha[20:28, 12:17])[:: 1 if east else -1]
        assert alpha[:4].mean() < 3 and lit.mean() < 12 and shaded.mean() > 25


def test_kinds_of_file_hold_one_picture_and_the_same_bytes_each_time(shoot):
    flags = "--transparent", "--size", "24x16"
    for name, bits in (("a.png", 8), ("b.png", 16), ("a.tif", 16), ("a.exr", 32), ("b.exr", 32)):
        shoot("-o", name, "--bits", bits, *flags)
    assert Path("b.png").read_bytes()[24:26] == bytes([16, 6])  # the header's depth, and RGBA
    assert Image.open("a.tif").tag_v2[258] == (16,) * 4
    alpha = pixels("a.png")[..., 3]
    assert alpha.max() > 128
    assert np.abs(pixels("b.png")[..., 3] - alpha).max() <= 1
    assert np.abs(255 * floats_of(Path("a.exr").resolve())[..., 3] - alpha).max() <= 1
    whole = Path("a.exr").read_bytes()
    assert Path("b.exr").read_bytes() == whole
    Path("b.exr").write_bytes(whole[:-5])
    assert fault_in(Path("b.exr"))


def test_a_panorama_is_the_background_and_the_camera_is_where_it_was_put(shoot, tmp_path):
    panorama = bpy.data.images.new("Sky", 16, 8, float_buffer=True)
    panorama.pixels = np.tile(np.repeat([[0, 0, 1, 1], [1, 0, 0, 1]], 8, axis=0), (8, 1)).ravel()
    panorama.file_format = "HDR"
    panorama.save(filepath=str(tmp_path / "sky.hdr"))
    flags = "--hdri", "sky.hdr", "--size", 36, "--azimuth", 20, "--elevation", 30, "--distance", 2
    shoot("-o", "a.png", *flags, "--lens", 70, "--passes", "class")
    shoot("-o", "b.png", *flags, "--lens", 70, "--hdri-rotation", 180)
    assert [pixels(name)[0, 0].argmax() for name in ("a.png", "b.png")] == [2, 0]

    camera = json.loads(Path("a.json").read_text())["camera"]
    eye, back = np.array(camera["blender"]["camera_to_world"])[:3, [3, 2]].T
    turn, rise = np.radians([20, 30])
    assert back == pytest.approx(
        [np.sin(turn) * np.cos(rise), -np.cos(turn) * np.cos(rise), np.sin(rise)], abs=1e-5
    )
    assert eye - 2 * back == pytest.approx([0, 0, 0.2], abs=0.05)
    assert camera["K"][0][0] == pytest.approx(70)


def test_frames_of_growth_at_a_fixed_scale_and_of_wind(shoot):
    flags = "--transparent", "--size", 40, "--frames", 2
    shoot("-o", "g.png", *flags, "--animate", "growth", "--span", 0.8, "--passes", "plant")
    young, old = (json.loads(Path(f"g_000{n}.json").read_text()) for n in (1, 2))
    assert young["camera"] == old["camera"]
    assert old["plants"][0]["bbox"][3] == pytest.approx(40 * 0.4 / 0.8, abs=4)
    assert young["plants"][0]["bbox"][3] < 0.7 * old["plants"][0]["bbox"][3]
    report = json.loads(Path("g_0001.report.json").read_text())
    mass = young["plants"][0]["dry_mass_kg"]["total"]
    assert report["dry_mass_kg"]["total"] == pytest.approx(mass, rel=1e-5)

    said = shoot("-o", "//g.png", *flags, "--animate", "wind", "--wind-strength", 2)
    assert "g_0001.plant.png, g_0001.json, g_0001.report.json and 3 more may be of an" in said
    first, second = (pixels(f"g_000{n}.png")[..., 3] for n in (1, 2))
    assert np.abs(first - second).max() > 60
    assert first.sum() == pytest.approx(second.sum(), rel=0.2)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--device", "cuda:99"), "one of those present: cpu"),
        (("--device", "cdua"), "cuda"),
        (("--bits", 32), "end the name with .exr"),
        (("--scene", "none.blend"), "cannot read the scene"),
        (("--hdri", "none.hdr"), "there is no file"),
        (("--span", 1, "--lens", 50, "--distance", 3), "leave one out"),
        (("--passes", "dpeth"), "depth"),
    ],
)
def test_what_cannot_be_rendered_is_refused_with_its_cause(run, flags, words):
    code, _, errors = run("render", *PLANT, "-o", "a.png", *flags)
    assert (code, words in errors, list(Path().iterdir())) == (2, True, [])
