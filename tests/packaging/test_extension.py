"""The extension zip and the checkout's scripts, in fresh Blender processes.

The Blender application is the command in $BLENDER, or else `blender` on the PATH.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
import shrubwright
from shrubwright.core import load, report

ROOT = Path(__file__).parents[2]
BLENDER = os.environ.get("BLENDER") or shutil.which("blender")
APPLICATION = [
    pytest.mark.application,
    pytest.mark.slow,
    pytest.mark.skipif(not BLENDER, reason="the Blender application is not installed"),
]
NO_SPLASH = (
    "import bpy; bpy.context.preferences.view.show_splash = False; bpy.ops.wm.save_userpref()"
)
INSTALL = """
import sys
sys.modules["shrubwright"] = None  # the zip must stand alone
import bpy
bpy.ops.extensions.package_install_files(filepath=sys.argv[1], repo="user_default", enable_on_install=True)
bpy.ops.shrubwright.add(preset="chamise")
bpy.context.object.shrubwright.chamise.diameter = 2
print("REPORT", bpy.context.object.data["shrubwright_report"])
bpy.context.view_layer.update()  # and the process must end with the add-on still enabled
"""
# Runs a command of the extension, from a repository that Blender's factory settings do not have.
COMMAND = """
import sys
sys.modules["shrubwright"] = None
import bpy
archive, folder, *arguments = sys.argv[1:]
bpy.context.preferences.extensions.repos.new(name="Studio", module="studio", custom_directory=folder)
bpy.ops.extensions.package_install_files(filepath=archive, repo="studio", enable_on_install=True)
from bl_ext.studio.shrubwright.cli import main
print("EXIT", main(arguments))
"""
JOBS = "source,name,diameter\njuniper,a,0.7\njuniper,b,0.8\nchamise,c,0.9\n"


def needs_application(test):
    for mark in APPLICATION:
        test = mark(test)
    return test


@pytest.fixture
def fresh(tmp_path):
    """Run a program with Blender settings of its own."""
    (tmp_path / "user").mkdir()

    def run(*command):
        environment = os.environ | {"BLENDER_USER_RESOURCES": str(tmp_path / "user")}
        return subprocess.run(
            command, env=environment, cwd=ROOT, capture_output=True, text=True, timeout=300
        )

    return run


@pytest.fixture(params=["module", pytest.param("application", marks=APPLICATION)])
def installed(request, archive, fresh, tmp_path):
    """Run a command of the installed zip. Returns its exit code, and what it printed as errors."""
    folder = tmp_path / "the studio's add-ons"
    folder.mkdir()

    def in_module(*arguments):
        result = fresh(sys.executable, "-c", COMMAND, archive, folder, *arguments)
        assert result.returncode == 0, result.stderr
        return int(re.search(r"^EXIT (\d+)", result.stdout, re.MULTILINE)[1]), result.stderr

    def in_application(*arguments):
        result = fresh(BLENDER, "-c", "shrubwright", *arguments)
        return result.returncode, result.stderr

    if request.param == "module":
        return in_module
    fresh(BLENDER, "-c", "extension", "repo-add", "studio", "--directory", folder)
    fresh(BLENDER, "-c", "extension", "install-file", "-r", "studio", "-e", archive)
    return in_application


def assert_reports_of_the_jobs(folder):
    for line in JOBS.splitlines()[1:]:
        source, name, diameter = line.split(",")
        found = json.loads((folder / name / "report.json").read_text(encoding="utf-8"))
        wanted = report(load(source, diameter=float(diameter)))
        assert found["dry_mass_kg"]["total"] == pytest.approx(wanted["dry_mass_kg"]["total"])


def test_the_zip_holds_the_product_alone(archive):
    with zipfile.ZipFile(archive) as opened:
        assert not [name for name in opened.namelist() if "test" in name or "pycache" in name]
        manifest = tomllib.loads(opened.read("blender_manifest.toml").decode())
    assert (manifest["id"], manifest["version"]) == ("shrubwright", shrubwright.VERSION)


@pytest.mark.slow
def test_the_zip_installs_and_adds_a_shrub(archive, fresh):
    result = fresh(sys.executable, "-c", INSTALL, archive)
    assert result.returncode == 0, result.stderr
    line = next(line for line in result.stdout.splitlines() if line.startswith("REPORT"))
    assert json.loads(line.removeprefix("REPORT")) == report(load("chamise", diameter=2))


@pytest.mark.slow
def test_the_zip_runs_a_batch_on_several_workers(installed, tmp_path):
    (tmp_path / "jobs.csv").write_text(JOBS)
    flags = ["--workers", "2", "--outputs", "report,render", "--size", "32", "--samples", "1"]
    code, errors = installed("batch", tmp_path / "jobs.csv", "-o", tmp_path / "out", *flags)
    assert code == 0, errors
    assert_reports_of_the_jobs(tmp_path / "out")
    assert len(list((tmp_path / "out").glob("*/render.png"))) == 3


@pytest.mark.slow
def test_the_zip_names_what_to_use_in_place_of_a_scheduler(installed, tmp_path):
    (tmp_path / "jobs.csv").write_text(JOBS)
    flags = ["-o", tmp_path / "out", "--scheduler", "no address"]
    code, errors = installed("batch", tmp_path / "jobs.csv", *flags)
    assert (code, "use --workers N" in errors, "Traceback" in errors) == (2, True, False)
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_a_user_keeps_presets_and_meets_a_missing_library(archive, fresh, tmp_path):
    result = fresh(sys.executable, "tests/packaging/as_installed.py", archive, tmp_path)
    assert (result.returncode, "ALL STEPS DONE" in result.stdout) == (0, True), result.stderr


@pytest.mark.parametrize("host", ["module", pytest.param("application", marks=APPLICATION)])
@pytest.mark.slow
def test_the_render_script(fresh, tmp_path, host):
    program = [sys.executable] if host == "module" else [BLENDER, "-b", "-P"]
    command = [*program, "scripts/render.py", "--", "juniper", "-o", tmp_path / "a.png"]
    bad = fresh(*command, "--diameter", "-1")
    assert (bad.returncode, "out of range" in bad.stderr) == (2, True)
    good = fresh(*command, "--diameter", "0.6", "--size", "48x48", "--samples", "1")
    assert (good.returncode, "Bulk density" in good.stdout) == (0, True)
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("host", ["module", pytest.param("application", marks=APPLICATION)])
@pytest.mark.slow
def test_the_batch_script(fresh, tmp_path, host):
    (tmp_path / "jobs.csv").write_text("source,name\nchamise,good\noak,bad\n")
    program = [sys.executable] if host == "module" else [BLENDER, "-b", "-P"]
    flags = ["-o", tmp_path / "out", "--size", "32", "--samples", "1"]
    assert fresh(*program, "scripts/batch.py", "--", tmp_path / "jobs.csv", *flags).returncode == 1
    assert (tmp_path / "out/good/render.png").exists()


@needs_application
@pytest.mark.skipif("DISPLAY" not in os.environ, reason="there is no screen to open a window on")
def test_a_user_drags_a_slider_and_undoes_it_in_a_window(archive, fresh):
    fresh(BLENDER, "-c", "extension", "install-file", "-r", "user_default", "-e", archive)
    fresh(BLENDER, "-b", "--python-expr", NO_SPLASH)
    result = fresh(BLENDER, "--enable-event-simulate", "-P", "tests/packaging/in_a_window.py")
    assert "Traceback" not in result.stdout + result.stderr
    assert "ALL STEPS DONE" in result.stdout


@needs_application
def test_the_application_offers_the_commands(archive, fresh):
    fresh(BLENDER, "-c", "extension", "install-file", "-r", "user_default", "-e", archive)
    result = fresh(BLENDER, "-c", "shrubwright", "report", "juniper", "--json")
    assert json.loads(result.stdout)["segments"] == report(load("juniper"))["segments"]
    assert fresh(BLENDER, "-c", "shrubwright", "report", "oak").returncode == 2
    assert fresh(BLENDER, "-c", "extension", "validate", archive).returncode == 0


@needs_application
def test_workers_of_the_usual_repository_leave_the_users_settings_alone(archive, fresh, tmp_path):
    fresh(BLENDER, "-c", "extension", "install-file", "-r", "user_default", "-e", archive)
    (settings,) = (tmp_path / "user").rglob("userpref.blend")
    before = settings.read_bytes()
    (tmp_path / "jobs.csv").write_text(JOBS)
    flags = ["-o", tmp_path / "out", "--workers", "3", "--outputs", "report"]
    result = fresh(BLENDER, "-c", "shrubwright", "batch", tmp_path / "jobs.csv", *flags)
    assert result.returncode == 0, result.stderr
    assert_reports_of_the_jobs(tmp_path / "out")
    assert settings.read_bytes() == before
    assert (tmp_path / "user/extensions/user_default/shrubwright/__init__.py").exists()
