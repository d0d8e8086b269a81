"""`render` and `export` as processes: in the application, under limits, and stopped by a signal."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest
from batches import file_limit, wait_for
from PIL import Image

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("run")]
SCRIPTS = Path(__file__).parents[2] / "scripts"
BLENDER = os.environ.get("BLENDER") or shutil.which("blender")
SHRUBWRIGHT = [sys.executable, "-m", "shrubwright"]
PLANT = ["chamise", "--diameter", "0.4"]
STUDIO = """import bpy, sys
scene = bpy.context.scene
scene.render.engine, scene.cycles.samples = "CYCLES", 2
scene.render.resolution_x, scene.render.resolution_y = 40, 30
scene.render.film_transparent = True
bpy.data.objects.remove(bpy.data.objects["Cube"])
bpy.ops.wm.save_as_mainfile(filepath=sys.argv[-1])"""


def call(*command, **settings):
    return subprocess.run(command, capture_output=True, text=True, timeout=300, **settings)


@pytest.mark.parametrize(
    "command",
    [
        ("render", "-o", "a.png", "--transparent", "--size", "64", "--samples", "1"),
        ("export", "-o", "a.fbx", "--detail", "low"),
    ],
)
def test_a_file_that_blender_cuts_short_replaces_nothing(command):
    Path(command[2]).write_text("the old file")
    done = call(*SHRUBWRIGHT, *command, *PLANT, **file_limit(3000))
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert f"cannot write {command[2]}: File too large" in done.stderr
    assert {own.name: own.read_text() for own in Path().iterdir()} == {command[2]: "the old file"}


def test_an_fbx_file_has_the_same_bytes_from_another_process_and_folder(run):
    Path("elsewhere").mkdir()
    run("export", *PLANT, "--detail", "low", "-o", "a.fbx")
    call(*SHRUBWRIGHT, "export", *PLANT, "--detail", "low", "-o", "elsewhere/a.fbx")
    assert Path("a.fbx").read_bytes() == Path("elsewhere/a.fbx").read_bytes()


def test_a_signal_ends_a_render_and_leaves_nothing():
    flags = "-o", "a.png", "--transparent", "--samples", "60000"
    with subprocess.Popen([*SHRUBWRIGHT, "render", *PLANT, *flags]) as render:
        try:
            wait_for(lambda: psutil.Process(render.pid).cpu_times().user > 6)
            render.terminate()
            assert render.wait(60) in (-signal.SIGTERM, 128 + signal.SIGTERM)
        finally:
            render.kill()
    assert not list(Path().iterdir())


@pytest.mark.application
@pytest.mark.skipif(not BLENDER, reason="the Blender application is not installed")
def test_the_file_that_blender_opened_is_the_scene(tmp_path):
    Path("shot").mkdir()
    Path("shot/jobs.csv").write_text("source,name,diameter,height\nchamise,c,2,2\n")
    studio = tmp_path / "shot/my.blend"

    def blender(*arguments):
        done = call(BLENDER, "-b", *arguments, cwd=SCRIPTS.parent)
        assert done.returncode == 0, done.stderr

    blender("--factory-startup", "--python-expr", STUDIO, "--", studio)
    plant = "chamise", "--diameter", "2", "--height", "2"
    blender(studio, "-P", "scripts/render.py", "--", *plant, "-o", "//a.png")
    blender(studio, "-P", "scripts/batch.py", "--", "//jobs.csv", "-o", "//out")
    alone, in_batch = (np.array(Image.open(f"shot/{own}")) for own in ("a.png", "out/c/render.png"))
    assert alone.shape == (30, 40, 4)
    assert (alone[0, 0, 3], alone[..., 3].max() > 128) == (0, True)
    assert np.array_equal(alone, in_batch)
