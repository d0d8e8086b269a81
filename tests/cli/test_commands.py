import json
import subprocess
import sys

import pytest
from shrubwright.core import load, presets


def test_list(run):
    assert [line.split()[0] for line in run("list")[1].splitlines()] == list(presets())
    text = run("list", "juniper")[1]
    assert all(f"\n{name} = " in text for name in load("juniper").values)


def test_the_json_report_has_the_promised_keys(run):
    code, out, err = run(
        "report", "Juniper", "--diameter", "0,84", "--set", "denseness=sparse", "--json"
    )
    figures = json.loads(out)
    assert (code, err, figures["plants"]) == (0, "", 1)
    assert figures["dry_mass_kg"]["foliage"] == pytest.approx(0.72, rel=1e-3)
    for key in ("segments", "foliage_units", "primary_branches", "height_m", "wood_volume_m3"):
        assert figures[key] > 0
    for key in ("volume_m3", "bulk_density_kg_m3"):
        assert figures[key].keys() == {"hull", "voxel", "envelope"}


def test_warnings_go_to_standard_error(run):
    _, out, err = run("report", "chamise", "--height", 2.8, "--json")
    assert json.loads(out)["warnings"][0] in err


def test_the_text_report_leads_with_bulk_density_and_its_method(run):
    line = run("report", "chamise")[1].splitlines()[2]
    assert line.startswith("Bulk density")
    assert line.endswith("kg/m3 (total dry mass / occupied 10 cm cubes)")


def test_a_saved_recipe_gives_the_same_report(run):
    assert run("recipe", "chamise", "--seed", 4, "-o", "mine.toml")[0] == 0
    assert run("report", "mine.toml") == run("report", "chamise", "--seed", 4)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("report juniper --diameter 0", "diameter 0 m is out of range"),
        ("report juniper --diameter -1", "diameter -1 m"),
        ("report juniper --diameter nan", "not a number"),
        ("report chamise --height 1e9", "out of range"),
        (
            "report juniper --diameter 10 --set dead_fraction=0.9 --set dry_mass=300",
            "over the limit",
        ),
        ("report junipr", "did you mean 'juniper'"),
        ("report missing.toml", "no file missing.toml"),
        ("report old.csv", "no row names the columns"),
        ("report juniper --set colour=red", "unknown juniper parameter"),
        ("report juniper --set seed", "NAME=VALUE"),
        ("report juniper --seed 1 --set seed=2", "both 1 and 2"),
        ("grow juniper", "invalid choice"),
        ("export juniper --format dwg -o old.csv", "unknown format"),
        ("export old.csv -o ./old.csv", "is the source"),
        ("export juniper -o out", "does not tell the format"),
        ("export juniper --detail low -o old.csv", "unknown csv option"),
        ("export juniper --diameter 0 -o old.csv", "out of range"),
        ("export juniper -o nowhere/a.csv", "no folder"),
        ("export juniper --format csv -o .", "a folder"),
        ("render juniper -o nowhere/a.png", "no folder"),
        ("render juniper -o old.csv", "end the name with .png"),
        ("render juniper -o a.png --size big", "1280x720"),
        ("render juniper -o a.png --size 99999x10", "out of range"),
        ("render juniper -o a.png --samples 0", "out of range"),
    ],
)
def test_bad_input_gets_one_message_and_changes_nothing(run, tmp_path, arguments, cause):
    (tmp_path / "old.csv").write_text("old")
    code, out, err = run(*arguments.split())
    assert (code, out, len(err.splitlines())) == (2, "", 1)
    assert cause in err
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("old.csv", "old")]


def test_a_report_loads_nothing_but_numpy(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "shrubwright", "report", "juniper"]
    log = subprocess.run(command, capture_output=True, text=True, check=True, cwd=tmp_path).stderr
    loaded = {line.split("|")[-1].strip().split(".")[0] for line in log.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"bpy", "matplotlib", "dask", "distributed", "scipy"}


@pytest.mark.parametrize("flags", [[], ["--depth-first"]])
def test_word(run, tmp_path, flags):
    (tmp_path / "algae.lsys").write_text("axiom: b\na -> ab\nb -> a")
    assert run("word", "algae.lsys", "--set", "derivations=5", *flags)[:2] == (0, "abaababa\n")
    assert run("word", "algae.lsys", "--set", "derivations=20", "--count", *flags)[1] == "10946\n"
