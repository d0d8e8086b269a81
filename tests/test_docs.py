import re
import runpy
from pathlib import Path

import pytest
from shrubwright.core import Recipe, burn, report
from shrubwright.core.sources import from_toml

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_parameter_reference_is_current():
    script = runpy.run_path(str(ROOT / "scripts/reference.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"]()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists(), target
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
