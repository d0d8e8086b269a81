"""Reading tables of weighed plants, with columns as people name them."""

import math

import numpy as np
import pytest
from shrubwright.core import ShrubError
from shrubwright.core.fitting.weighed.headers import meaning_of
from shrubwright.core.fitting.weighed.plants import read_weighed


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "t.csv").write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
        return read_weighed(tmp_path / "t.csv", **options)

    return read


@pytest.mark.parametrize(
    ("header", "role", "unit"),
    [
        ("Height (cm)", "height", "cm"),
        ("Plant height in ft", "height", "ft"),
        ("H", "height", ""),
        ("CrownWidth_m", "diameter", "m"),
        ("canopy.diameter.cm", "diameter", "cm"),
        ("Crown diameter N-S [m]", "axis", "m"),
        ("D2_cm", "axis", "cm"),
        ("Crown area (m²)", "area", "m2"),
        ("AGB (kg)", "total", "kg"),
        ("Above-ground dry biomass, g", "total", "g"),
        ("Oven-dry weight (lb)", "total", "lb"),
        ("leafmass_g", "foliage", "g"),
        ("Total leaf mass (g)", "foliage", "g"),
        ("Dead wood (kg)", "dead", "kg"),
        ("dead %", "dead", "%"),
        ("Scientific name", "species", ""),
    ],
)
def test_headers_as_people_write_them(header, role, unit):
    assert (meaning_of(header).role, meaning_of(header).unit) == (role, unit)


@pytest.mark.parametrize(
    "header",
    [
        *("crown_base_m", "Height to first branch (m)", "stem diameter (cm)", "leaf_length_mm"),
        *("leaf area (cm2)", "fresh weight (g)", "root_mass_g", "flower mass (g)", "Height (dm)"),
        *("biomass (g/m2)", "total (Mg)", "subspecies", "dead_under_6mm_g", "age"),
    ],
)
def test_headers_that_only_look_like_ours(header):
    assert meaning_of(header).role == ""


@pytest.mark.parametrize(
    ("header", "band", "has_leaves"),
    [
        ("fine_g", (0, 6), None),
        ("Twigs (g)", (0, 6), False),
        ("wood <0.6 cm (g)", (0, 6), False),
        ("leaves and twigs under 6 mm, g", (0, 6), True),
        ("wood_6_25mm_kg", (6, 25), False),
        ("branches 0.25-1 in (lb)", (6.35, 25.4), False),
        ("10-hr fuel (kg)", (6, 25), None),
        ("over_30mm_kg", (30, math.inf), None),
    ],
)
def test_size_classes_in_headers(header, band, has_leaves):
    meaning = meaning_of(header)
    assert (meaning.role, meaning.has_leaves) == ("class", has_leaves)
    assert meaning.band == pytest.approx(band)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("height_m,crown_m,total_kg,foliage_kg / 0.8,1,2,0.5", {}),
        ("H (cm);Width 1 (cm);Width 2 (cm);Wood (g);Leaves (g) / 80;120,5;79,5;1500;500", {}),
        ("Plot 7 / height,length,width,mass,leaf / cm,cm,cm,g,g / 80,110,90,2000,500", {}),
        ("height_m,crown radius (m),total_kg,leaf % / 0.8,0.5,2,25", {}),
        ("height_m,crown_area_m2,total_kg,wood_kg / 0.8,0.785398,2,1.5", {}),
        ("height_m,crown_m,stem_kg,branches_kg,needles_kg / 0.8,1,1,0.5,0.5", {}),
        ("height_m,diameter_cm,crown_m,fresh_kg,dry_kg,leaf_kg / 0.8,4,1,3.7,2,0.5", {}),
        ("height,width,total,leaves / 80,100,2000,500", {"units": ["cm", "g"]}),
        (
            "Altura,Copa,Tallos,Hojas / 80,1,1500,500",
            {
                "columns": {
                    "height": "Altura:cm",
                    "diameter": "copa:m",
                    "total": "Tallos+Hojas:g",
                    "foliage": "Hojas:g",
                }
            },
        ),
    ],
)
def test_one_plant_written_in_many_ways(read, text, options):
    plants = read(text, **options)
    figures = np.ravel([plants.height, plants.diameter, plants.total, plants.foliage])
    assert figures == pytest.approx([0.8, 1, 2, 0.5])
    assert not plants.warnings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("height,width,total / 35,25,130", "kg in each m3 of crown.*--units cm,g"),
        ("height,width,total / 180,150,2300", "row 2: a diameter of 150 m"),
        ("height_m,diameter_cm,total_kg / 2,4,3", "of the crown and not the stem"),
        ("height_m,crown_m,mass_g,weight_g / 1,1,900,800", "'mass_g' and 'weight_g'.*total=NAME"),
        ("height_m,crown_m,canopy_m,total_kg / 1,1,2,1", "'crown_m' and 'canopy_m'"),
        ("height_m,crown_length_m,crown_width_m,total_kg / 3,2,1,4", "up the crown or across"),
        ("height_m,crown_m,fresh_kg / 1,1,2", "no column holds a dry mass.*fresh"),
        ("height_m,dbh_cm,total_kg / 5,10,20", "no column holds the crown's width"),
        ("height_m,crown_m,fine_kg / 1,1,1", "no plant has a total or a foliage"),
        ("height_m,crown_m,total_kg / 1,1,-9999", "row 2, column 'total_kg'.*empty the cell"),
        ("height_m,crown_m,total_kg,leaves / 1,1,2,400", "weighs more than its total"),
        ("height_m,crown_m,stem_g,twigs_g,leaf_g / 1,1,900,300,200", "may or may not include"),
        ("crown_m,total_kg,leaf_kg,under_6mm_kg / 1,2,0.3,0.6", "--column wood_under_6mm="),
        ("plot_m2,height_m,total_kg / 1,1,2 / 1,2,3", "every plot has the same"),
        ("species,crown_m,total_kg / a,1,2 / b,1,3 / b,2,9", r'"a" \(1\), "b" \(2\).*--species'),
    ],
)
def test_a_doubt_is_refused_with_its_remedy(read, text, message):
    with pytest.raises(ShrubError, match=message):
        read(text)


def test_every_row_and_column_that_is_left_out_is_named(read):
    plants = read(
        "id,height_m,crown_m,total_kg,leaves_kg,roots_kg / a,1,1,2,0.5,1 / b,1,,2,0.5,1 / "
        "c,1,1,0,0,1 / d,,2,8,0,1 / e,1,1,2,5,1 / f,1,1,2,0.4,1 / Mean,1,1.2,3,1,1"
    )
    assert plants.lines.tolist() == [2, 5, 7]
    notes = "\n".join(plants.notes)
    for words in (
        "row 8: left out; it sums up",
        "row 3: left out; it has an empty or zero width",
        "row 4: left out; it has an empty or zero mass",
        "row 6: left out; it has a part that weighs more",
        "row 5: the height is empty",
        "row 5: the foliage is empty or zero",
    ):
        assert words in notes
    assert dict(plants.columns)["roots_kg"] == "left out: below the ground"
    assert dict(plants.columns)["leaves_kg"] == "the foliage, in kg"


def test_what_is_assumed_gets_a_warning(read):
    assert "metres and kilograms are assumed" in read("height,width,total / 1,1,2").warnings[0]
    (warning,) = read("crown_m,wood_g,leaf_g,flowers_g / 1,900,200,50").warnings
    assert "summed without 'flowers_g'" in warning


def test_picking_a_species(read):
    text = "Species,crown_m,total_kg / Erica arborea,1,2 / Erica scoparia,1,3 / erica  arborea,2,9"
    assert read(text, species="ARBOREA").total.tolist() == [2, 9]
    assert read(text, hints=["Erica scoparia"]).total.tolist() == [3]
    assert len(read(text, species="all")) == 3
    assert read("SP,D1_cm,D2_cm,Total_g,SpeciesName / Ea,90,70,900,Erica").species == "Erica"
    for genus, name in (("Erica", "arborea L. ex L."), ("Erica", "Erica arborea L. ex L.")):
        plants = read(f"genus,species,crown_m,total_kg / {genus},{name},1,2")
        assert plants.species == "Erica arborea L. ex L."
    with pytest.raises(ShrubError, match="matches 2 of the species"):
        read(text, species="erica")
    with pytest.raises(ShrubError, match="no column names the species"):
        read("species,crown_m,total_kg / ,1,2", species="erica")


@pytest.mark.parametrize(("total", "has_leaves"), [(3, True), (4, False)])
def test_the_sums_tell_whether_a_class_holds_the_leaves(read, total, has_leaves):
    plants = read(f"crown_m,total_kg,leaf_kg,under_6mm_kg,over_6mm_kg / 1,{total},1,2,1")
    assert [(own.mass[0], own.has_leaves) for own in plants.thinner] == [(2, has_leaves)]


@pytest.mark.parametrize(("total", "are_live"), [(4, False), (5, True)])
def test_the_sums_tell_whether_the_classes_hold_the_dead(read, total, are_live):
    header = "crown_m,total_kg,leaf_kg,twigs_kg,wood_over_6mm_kg,dead_kg"
    assert read(f"{header} / 1,{total},1,2,1,1").classes_are_live == are_live
