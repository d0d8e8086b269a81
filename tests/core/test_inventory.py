import numpy as np
import pytest
from shrubwright.core import ShrubError, load, report
from shrubwright.core.recipes.readers import from_toml
from shrubwright.core.scene.inventory import Inventory

HEAD = "x,y,species,crown diameter,height,moisture\n"
PLAIN = HEAD + "412345.5,4456789.25,juniper,0.84,,0.6\n412349,4456791,chamise,1.5,1.5,\n"
FORMS = {
    "plain": PLAIN,
    "excel": "sep=;\nParcela nº 7;;;\n;;;\nEASTING (m);Northing;Species;Crown_Diameter_cm;Height [m];Moisture %\n"
    "412.345,5;4.456.789,25;Juniperus osteosperma (Torr.) Little;84;;60\n;;;\n412.349;4.456.791;ADFA;150;1,5;NA\n",
    "tabs": "Notes\tSpecies\tY\tX\tDiameter\tHt\tLFMC\n"
    'by the road, old\tUtah  Juniper\t4 456 789.25\t412 345.5\t84 cm\t\t60%\n\tA. fasciculatum\t"4,456,791"\t412349\t1.5\t1.5\n',
    "quoted commas": HEAD + '"412345,5","4456789,25",JUOS,"0,84",,"0,6"\n412349,4456791,Chamise,"1,500","1,5",\n',
    "units row": HEAD + "m,m,,cm,[m],%\n412345.5,4456789.25,juniper,84,,60\n412349,4456791,chamise,150,1.5,\n",
    "spaces": "x y species diameter height moisture\n412345.5  4456789.25 juniper 0.84 - 0.6\n412349 4456791 chamise 1.5 1.5 -\n",
}  # fmt: skip


@pytest.fixture
def write(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "plot.csv").write_bytes(text.encode(encoding))
        return tmp_path / "plot.csv"

    return write


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("form", FORMS)
def test_an_inventory_as_people_save_it(write, form, encoding):
    assert Inventory.read(write(FORMS[form].replace("\n", "\r\n"), encoding)).table == {
        "species": ["juniper", "chamise"],
        "x": [412345.5, 412349],
        "y": [4456789.25, 4456791],
        "diameter": [0.84, 1.5],
        "height": ["auto", 1.5],
        "moisture": [0.6, "auto"],
    }


def test_each_plant_has_its_place_mass_and_moisture(write):
    recipe = load(write(PLAIN), denseness="sparse", mass_model="paper", dead_share=0, moisture=0.8)
    stand = from_toml(recipe.to_toml()).grow()
    assert np.abs(stand.position).max() < 3
    assert (stand.position[:, :2] + stand.origin).tolist() == [
        [412345.5, 4456789.25],
        [412349, 4456791],
    ]
    juniper, chamise = stand.plants()
    assert (juniper.foliage.dry_mass.sum(), juniper.height) == pytest.approx(
        (0.7199, 1.756), rel=1e-3
    )
    assert stand.masses[1] == pytest.approx(1.738, rel=1e-3)
    assert (juniper.foliage.moisture[0], chamise.foliage.moisture[0]) == (0.6, 0.8)
    water = report(recipe)["wet_mass_kg"]["total"] - stand.dry_mass
    assert water == pytest.approx(stand.masses @ [0.6, 0.8])


def test_seedlings_are_weighed_and_flagged(write):
    figures = report(load(write(HEAD + "0,0,juniper,0.1,0.12,\n")))
    assert 0 < figures["dry_mass_kg"]["foliage"] < 0.01
    assert figures["height_m"] == pytest.approx(0.12)
    assert "outside the measured range" in figures["warnings"][0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "x;y;species;diameter\n1;2;juniper;1,500\n",
            "row 2, column 'diameter': the mark in 1,500",
        ),
        (HEAD + "\n1,2,juniper,84\n", r"row 3, column 'crown diameter'.*put \(cm\)"),
        (HEAD + "1,2,juniper,1,,85\n", r"row 2, column 'moisture'.*put \(%\)"),
        (HEAD + "1,2,juniper,0\n", "row 2, column 'crown diameter'.*out of range"),
        (HEAD + "1,2,juniper,\n", "row 2, column 'crown diameter'.*missing"),
        (HEAD + "1,two,juniper,1\n", "row 2, column 'y'.*not a number"),
        (HEAD + "1,2,Juniperus monosperma,1\n", "row 2, column 'species': unknown species"),
        (HEAD + "1,5,2,5,juniper,1,5,2,0\n", "row 2 has more cells"),
        (PLAIN + "41234,4456791,chamise,1\n", "row 4, column 'x'.*50 km"),
        ("x,y,species,diameter (furlong)\n1,2,juniper,1\n", "unknown unit"),
        ("x,y,species,diameter,width\n1,2,juniper,1,2\n", "columns 4 .* and 5"),
        ("lat,lon,species,diameter\n40.1,-111.2,juniper,1\n", "degrees"),
        ("x,y,species,diameter\n-111.891,40.761,juniper,1\n-111.892,40.762,juniper,1\n", "degrees"),
        ("x,y,species\n1,2,juniper\n", "no column gives the diameter"),
        ("1,2,juniper,1\n", "no row names the columns"),
        ("", "the file is empty"),
        (HEAD, "no rows"),
        ("PK\x03\x04", "workbook"),
    ],
    ids=lambda value: value[-24:],
)
def test_an_unclear_inventory_names_the_row_and_column(write, text, cause):
    with pytest.raises(ShrubError, match=f"plot.csv: .*{cause}"):
        load(write(text))


def test_dead_and_fallen_plants_are_read_and_other_words_are_named(tmp_path):
    rows = (
        f"{3 * n},0,juniper,1,{word}" for n, word in enumerate(["Live", "SNAG", "down", "", "ill"])
    )
    (tmp_path / "plot.csv").write_text("x,y,species,diameter,Status\n" + "\n".join(rows))
    stand = load(tmp_path / "plot.csv")
    assert any(
        "1 cells of the column 'Status', such as 'ill'" in own for own in stand.grow().warnings
    )
    figures = report(from_toml(stand.to_toml()))
    assert (figures["standing_dead_plants"], figures["fallen_plants"]) == (1, 1)
    alone = report(load("juniper", diameter=1))["dry_mass_kg"]["foliage"]
    assert figures["dry_mass_kg"]["foliage"] == pytest.approx(3 * alone, rel=1e-3)
