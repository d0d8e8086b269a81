import csv

import numpy as np
import pytest
from shrubwright.core import ShrubError, export, load, report
from shrubwright.core.base.files import replacing


def test_the_csv_holds_every_element(tmp_path):
    recipe = load("chamise-old")
    export(recipe.grow(), tmp_path / "a.csv")
    rows, figures = (
        list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines())),
        report(recipe),
    )
    wood = [row for row in rows if row["kind"] == "wood"]
    assert (len(wood), len(rows) - len(wood)) == (figures["segments"], figures["foliage_units"])
    assert [int(row["id"]) for row in rows] == list(range(len(rows)))
    assert all(-1 <= int(row["parent"]) < len(wood) for row in rows)
    wet = sum(float(row["dry_mass_kg"]) * (1 + float(row["moisture"])) for row in rows)
    assert wet == pytest.approx(figures["wet_mass_kg"]["total"])
    lengths = [np.linalg.norm([float(r[a + "1"]) - float(r[a + "0"]) for a in "xyz"]) for r in wood]
    volume = np.pi * np.array([float(row["radius_m"]) for row in wood]) ** 2 @ lengths
    assert volume == pytest.approx(figures["wood_volume_m3"])


def test_a_budget_past_the_limit_is_refused(tmp_path):
    with pytest.raises(ShrubError, match="triangles 1000000000 is out of range"):
        export(load("chamise").grow(), tmp_path / "a.glb", triangles=10**9)
    assert list(tmp_path.iterdir()) == []


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "old"
