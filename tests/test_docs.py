import re
import runpy
import shlex
from pathlib import Path

import bpy
import pytest
import shrubwright
from shrubwright.core import Recipe, burn, report
from shrubwright.core.recipes.readers import from_toml

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks_of(name):
    return re.findall(
        r"```(\w+)\n(.*?)```", (ROOT / f"docs/{name}.md").read_text(encoding="utf-8"), re.DOTALL
    )


def test_the_parameter_reference_is_current():
    script = runpy.run_path(str(ROOT / "scripts/reference.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"]()
    assert script["ENTRIES_PAGE"].read_text(encoding="utf-8") == script["entries_page"]()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists(), target
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)", text):
        other = (page.parent / target if target else page).read_text(encoding="utf-8")
        headings = re.findall(r"^#+ (.*)", other.lower(), re.MULTILINE)
        assert anchor in [re.sub(r"[^\w -]", "", own).replace(" ", "-") for own in headings]
    for block in re.findall(r"```toml\n(.*?)```", text, re.DOTALL):
        assert report(from_toml(block))["height_m"] > 0
    for block in re.findall(r"```lsys\n(.*?)```", text, re.DOTALL):
        assert report(Recipe.from_rules(block))["segments"] > 0
    for block in re.findall(r"```fire\n(.*?)```", text, re.DOTALL):
        (tmp_path / "site.lsys").write_text(block)
        assert 0.2 < burn("site.lsys").summary()["burned_fraction"] < 1
    for block in re.findall(r"```python\n(from shrubwright.*?)```", text, re.DOTALL):
        (tmp_path / "example.py").write_text(block)
        runpy.run_path("example.py")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["guide-batch", "guide-fds", "growth", "scans"])
def test_the_commands_of_a_guide(name, run):
    for language, block in blocks_of(name):
        if language == "csv":
            Path("jobs.csv").write_text(block)
        for line in block.splitlines() if language == "sh" else ():
            program, *arguments = shlex.split(line)
            code, _, errors = run(*arguments)
            assert (program, code) == ("shrubwright", 0), errors
    assert list(Path().iterdir())


@pytest.mark.slow
def test_the_script_of_the_artists_guide(tmp_path):
    ((_, block),) = blocks_of("guide-scene")
    (tmp_path / "scene.py").write_text(block)
    bpy.ops.wm.read_factory_settings(use_empty=True)
    shrubwright.register()
    try:
        made = runpy.run_path(str(tmp_path / "scene.py"))
        assert made["juniper"].diameter == 2
        assert all(3 < vertex.co.y < 11 for vertex in bpy.context.object.data.vertices)
        assert all("Shrub Wind" in made[name].modifiers for name in ("tree", "stand"))
        assert not any("shrubwright_error" in obj for obj in bpy.data.objects)
    finally:
        shrubwright.unregister()
