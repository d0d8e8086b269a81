"""The command `species`, and the guide that uses it."""

import importlib.util
import json
import re
import shlex
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from shrubwright.core import load
from shrubwright.core.species.reading import FILES

ROOT = Path(__file__).parents[2]
MEDFUELS = ROOT.parent / "shared/data/plants/mediterranean-shrubs-medfuels.csv"


@pytest.fixture
def table(run):
    rows = [f"{n},{30 + 6 * n},{20 * n},{1.5 * (0.2 * n) ** 2.3 * 1000:.1f}" for n in range(1, 9)]
    Path("field").mkdir()
    Path("field/heath.csv").write_text(
        "\n".join(["tag,Height (cm),Width (cm),Dry mass (g)", *rows])
    )
    return "field/heath.csv"


def test_the_list_has_every_species_with_its_codes_and_sources(run):
    code, out, _ = run("species")
    assert code == 0
    assert re.findall(r"^(\S+):", out, re.MULTILINE) == [path.stem for path in FILES.values()]
    assert all(words in out for words in ("USDA PIMO, FIA 133", "Miller", "m across", "pooled"))


@pytest.mark.parametrize("name", [path.stem for path in FILES.values()])
def test_a_copy_of_a_shipped_file_passes_the_check(run, name):
    assert run("species", name, "-o", "my.toml")[0] == 0
    code, out, err = run("species", "my.toml")
    assert (code, err) == (0, "")
    diameter, _, total, *_ = out.splitlines()[-3].split()
    assert float(total) == pytest.approx(load("my.toml", diameter=diameter).grow().dry_mass, 0.01)


def test_a_mistake_gets_its_file_and_line(run):
    Path("my.toml").write_text('like = "sagebrush"\n[names]\ncommon = "A"\n[leaves]\nshap = "oval"')
    code, _, err = run("species", "my.toml")
    assert code == 2
    assert "my.toml: line 5" in err


def test_a_fit_is_written_beside_its_table_with_a_plot(run, table):
    code, out, err = run("species", table)
    assert (code, err) == (0, "")
    assert re.search(r"Dry mass \(g\) +the total dry mass, in g", out)
    assert re.search(r"tag +left out", out)
    assert "is the nearest in size and mass" in out
    figures = json.loads(run("report", "field/heath.toml", "--diameter", 1, "--json")[1])
    assert figures["dry_mass_kg"]["total"] == pytest.approx(1.5, rel=0.01)
    assert "8 plants of heath.csv" in figures["sources"]
    assert Path("field/heath-fit.png").exists() == bool(importlib.util.find_spec("matplotlib"))


def test_the_plot_needs_no_matplotlib_and_shows_a_power_law_as_straight(run, table, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    assert run("species", table, "--name", "Tree <Heath>")[0] == 0
    assert not list(Path("field").glob("*.png"))
    (plot,) = Path("field").glob("tree*-fit.svg")
    panels = ElementTree.parse(plot).findall("{*}g")
    assert [len(panel.findall("{*}circle")) for panel in panels] == [8, 8, 8]
    x, y = (
        [float(own.get(axis)) for own in panels[1].findall("{*}circle")] for axis in ("cx", "cy")
    )
    assert (y[3] - y[0]) / (x[3] - x[0]) == pytest.approx((y[7] - y[3]) / (x[7] - x[3]), rel=0.02)


def test_an_edited_file_is_replaced_only_by_force(run, table):
    own = Path("field/heath.toml")
    assert run("species", table)[0] == 0
    assert run("species", table, "--like", "manzanita")[0] == 0
    own.write_text(edited := own.read_text().replace("# outer", "outer"))
    for arguments in ([table], ["pinyon", "-o", own]):
        code, _, err = run("species", *arguments)
        assert (code, "--force" in err, own.read_text()) == (2, True, edited)
    assert run("species", table, "--force")[0] == 0
    assert own.read_text() != edited


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("sagebush", "did you mean 'sagebrush'"),
        ("absent.csv", "cannot read absent.csv"),
        ("--like pinyon", "--like has no effect"),
        ("pinyon --name Mine -o my.toml", "--name has no effect"),
        ("field/heath.csv -o field/heath.csv", "end its name in .toml"),
        ("field/heath.csv --like rose", "unknown species 'rose'"),
        ("field/heath.csv --column total", "names no header"),
        ("field/heath.csv --column total=Peso", "unknown column 'Peso'"),
        ("field/heath.csv --column colour=tag", "unknown kind of column"),
        ("field/heath.csv --column total=tag:cm", "the total cannot be in cm"),
        ("field/heath.csv --units furlongs", "unknown unit"),
    ],
)
def test_bad_input_writes_nothing(run, table, arguments, message):
    code, _, err = run("species", *arguments.split())
    assert (code, message in err) == (2, True), err
    assert [path.name for path in Path().rglob("*.*")] == ["heath.csv"]


@pytest.mark.slow
@pytest.mark.skipif(not MEDFUELS.exists(), reason="the table of medfuels is absent")
def test_the_guide(run):
    shutil.copy(MEDFUELS, "medfuels.csv")
    guide = (ROOT / "docs/guide-species.md").read_text(encoding="utf-8")
    species, printed = Path("rosemary.toml"), ""
    for language, block in re.findall(r"```(\w+)\n(.*?)```", guide, re.DOTALL):
        if language == "ini" and block.startswith("[leaves]"):
            species.write_text(species.read_text().partition("[leaves]\n")[0] + block)
        elif language == "ini":
            Path("hillside.toml").write_text(block)
        elif language == "text":
            assert " ".join(block.split()) in " ".join(printed.split())
        for line in block.splitlines() if language == "sh" else ():
            small = ["--size", "48x48", "--samples", "1"] if " render " in line else []
            code, printed, errors = run(*shlex.split(line)[1:], *small)
            assert code == 0, errors
    assert {"rosemary-fit.svg", "rosemary.png", "hillside.png"} <= {
        p.name for p in Path().iterdir()
    }
    assert "97 plants of medfuels.csv" in " ".join(printed.split())
