"""Numbers and units, which every reader of tables takes from one place."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shrubwright.core import ShrubError, load
from shrubwright.core.base import units
from shrubwright.core.base.tables import is_missing, parse_table, read_grid, split_unit
from shrubwright.core.fire.conditions import OPTIONS as FIRE_OPTIONS
from shrubwright.core.fire.maps import read_map
from shrubwright.core.fitting.search import OPTIONS as FIT_OPTIONS
from shrubwright.core.fitting.weighed.plants import read_weighed
from shrubwright.core.formats.table import FORMATS
from shrubwright.core.models.rules.settings import PARAMETERS as RULE_PARAMETERS
from shrubwright.core.models.scans import named, treeqsm
from shrubwright.core.models.scans.scan_model import PARAMETERS as SCAN_PARAMETERS
from shrubwright.core.models.table import MODELS
from shrubwright.core.recipes.stand_parameters import MEMBER_PARAMETERS
from shrubwright.core.recipes.stand_parameters import PARAMETERS as STAND_PARAMETERS
from shrubwright.core.scene.inventory import Inventory
from shrubwright.shrub_addon.render.shot_options import OPTIONS


def table_of(header, *cells):
    rows = "".join(f"a;{cell}\n" for cell in cells)
    return parse_table(f"name;{header}\n{rows}", "name".__eq__, "name")


def quantity(header, cell, unit):
    return table_of(header, cell).quantity(0, 1, unit)


# Each reader is given a cell in a column of centimetres, and returns what it read in metres.
def job_table(cell, folder):
    return quantity("height (cm)", cell, "m")


def inventory(cell, folder):
    path = folder / "plot.csv"
    path.write_text(f"x;y;species;diameter;height (cm)\n0;0;juniper;2;{cell}\n", "utf-8")
    return Inventory.read(path).height[0]


def weighed_plants(cell, folder):
    path = folder / "weighed.csv"
    path.write_text(f"diameter_cm;height_cm;total_g\n100;{cell};900\n", "utf-8")
    return read_weighed(path).height[0]


def scan_with_names(cell, folder):
    header = "id;parent;startX;startY;startZ;endX;endY;endZ (cm);radius"
    return named.from_table(f"{header}\n1;0;0;0;0;0;0;{cell};1\n").end[0, 2]


def scan_of_treeqsm(cell, folder):
    lines = ["radius (cm)", f"{cell};1;0;0;0;0;0;1;0;2", "1;1;0;0;1;0;0;1;1;0"]
    cylinders = treeqsm.from_text(lines)
    assert len(cylinders.radius) == 2  # the row was not taken for part of the header
    return cylinders.radius[0]


def fire_map(cell, folder):
    path = folder / "map.txt"
    path.write_text(f"1;{cell}\n", "utf-8")
    return read_map(path)[0, 0, 1] / 100


HAVE_HEADERS = [job_table, inventory, weighed_plants, scan_with_names]
READERS = [*HAVE_HEADERS, scan_of_treeqsm, fire_map]
FIFTY = ["50", "+50", "50.", "50,0", "5.0e+01", "5,0E+01", "5.E1", "5.0D+01", ".5e2", "5,000E1"]
FIFTY += ["500e\u22121", "\uff15\uff10\uff0e\uff10", "'50", "5 000e-2", "5'000e-2", "050"]
NO_NUMBERS = ["5_0", "1e999", "5e", "5.0.0", "5,0,0", "0x32", "5\u00b2", "5-0", "50kg", "5/1"]


@pytest.mark.parametrize("reader", READERS)
def test_every_reader_takes_the_same_odd_numbers(reader, tmp_path):
    read = {cell: reader(cell, tmp_path) for cell in FIFTY}
    assert read == pytest.approx(dict.fromkeys(FIFTY, 0.5))


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize("cell", [*NO_NUMBERS, "inf", "Infinity"])
def test_every_reader_refuses_the_same_cells_and_names_their_row(reader, cell, tmp_path):
    with pytest.raises(ShrubError, match=r"row \d, column"):
        reader(cell, tmp_path)


@pytest.mark.parametrize("reader", HAVE_HEADERS)
def test_a_unit_in_the_cell_wins_over_the_header(reader, tmp_path):
    metres = {"0.5 m": 0.5, "500mm": 0.5, "4ft": 1.2192, "5e-1 M": 0.5, "20 inches": 0.508}
    assert {cell: reader(cell, tmp_path) for cell in metres} == pytest.approx(metres)


@pytest.mark.parametrize(
    ("header", "cell", "unit", "value"),
    [
        ("dry_mass (g)", "5.0e+01", "kg", 0.05),
        ("dry_mass_g", "50", "kg", 0.05),
        ("dry mass in lb", "10", "kg", 4.5359237),
        ("dry_mass (Mg)", "2", "kg", 2000),
        ("leaf_mass (mg)", "2", "g", 0.002),
        ("height [ft]", "4.0e+00", "m", 1.2192),
        ("slope (\u00b0)", "\u221212,5", "deg", -12.5),
        ("angle_rad", "1", "deg", 180 / math.pi),
        ("load (t/ha)", "10", "kg/m²", 1),
        ("load (Mg ha\u207b\u00b9)", "10", "kg/m²", 1),
        ("load_kg_m2", "1", "kg/m²", 1),
        ("load (g m-2)", "500", "kg/m²", 0.5),
        ("load_tons_per_acre", "1", "kg/m²", 0.224170231),
        ("load (lb/ft^2)", "1", "kg/m²", 4.88242764),
        ("load", "250 grams per square metre", "kg/m²", 0.25),
        ("wood_density_g_cm3", "0.6", "kg/m³", 600),
        ("bulk_density (lb/cu ft)", "1", "kg/m³", 16.0184634),
        ("surface_to_volume (1/ft)", "3048", "1/m", 10_000),
        ("surface_to_volume (cm-1)", "50", "1/m", 5000),
        ("surface_to_volume_per_cm", "50", "1/m", 5000),
        ("surface_to_volume (ft2/ft3)", "3048", "1/m", 10_000),
        ("igniter (MW)", "0.03", "kW", 30),
        ("lens (cm)", "5", "mm", 50),
        ("duration_h", "1.5", "s", 5400),
        ("igniter_seconds (min)", "2", "s", 120),
        ("age (months)", "18", "yr", 1.5),
        ("years (yr)", "12", "", 12),
        ("wind_km_h", "36", "m/s", 10),
        ("wind (m s-1)", "3", "m/s", 3),
        ("wind", "10 mph", "m/s", 4.4704),
        ("air_temperature (\u00b0F)", "212", "°C", 100),
        ("air_temperature", "300 K", "°C", 26.85),
        ("leaf_area_mm2", "250", "cm²", 2.5),
        ("moisture%", "80", "", 0.8),
        ("moisture (%)", "80 %", "", 0.8),
        ("moisture", "\uff18\uff10\uff05", "", 0.8),
        ("humidity (fraction)", "0.3", "%", 30),
        ("triangles", "1,234,567", "", 1_234_567),
        ("triangles", "1.234,5", "", 1234.5),
        ("triangles", "12\u202f500", "", 12_500),
    ],
)
def test_units_as_headers_and_cells_write_them(header, cell, unit, value):
    assert quantity(header, cell, unit) == pytest.approx(value, rel=1e-8)


@pytest.mark.parametrize(
    ("header", "cell", "unit", "words"),
    [
        ("height (kg)", "5", "m", "of a mass, and this is a length"),
        ("height", "5%", "m", "of a share"),
        ("slope (%)", "30", "deg", "use one of: deg"),
        ("height (furlongs)", "5", "m", "unknown unit 'furlongs'"),
        ("dry_mass", "5 tons", "kg", "unknown unit"),
        ("height", "5 ft 6 in", "m", "not a number"),
        ("height", "1,500", "m", "could separate thousands"),
        ("height (km)", "1e308", "m", "too large"),
        ("height", "nan", "m", "not a number"),
    ],
)
def test_what_cannot_be_converted_is_refused(header, cell, unit, words):
    with pytest.raises(ShrubError, match=f"row 2, column .*{words}"):
        quantity(header, cell, unit)


def test_other_cells_settle_a_mark_for_the_quick_ways_too():
    for other, value in (("2,5e0", 1500), ("0,9 m", 1500), ("1.234.567", 1500), ("2.5", 1.5)):
        table = parse_table(f"a;b\n1.500;{other}\n", "a".__eq__, "a")
        assert table.column(0)[0] == table.quantity(0, 0, "m") == value
    assert read_grid(["1,500\t0.5"])[0].tolist() == [[1500, 0.5]]
    assert read_grid(["1,500\t0,5"])[0].tolist() == [[1.5, 0.5]]


@given(st.floats(-1e12, 1e12), st.sampled_from(["{!r}", "{:.17e}", "{:,.4f}", "{:+.6G}"]))
def test_what_python_prints_is_read_back_with_either_mark(number, form):
    text = form.format(number)
    swapped = text.translate(str.maketrans(".,", ",."))
    expected = float(text.replace(",", ""))
    assert table_of("x", text, "0.5").number(0, 1) == expected
    assert table_of("x", swapped, "0,5").column(1)[0] == expected


def test_every_declared_parameter_has_a_known_unit_and_keeps_its_name():
    declared = [
        *(own for model in MODELS.values() for own in model.parameters),
        *(own for entry in FORMATS.values() for own in entry.options),
        *(*STAND_PARAMETERS, *MEMBER_PARAMETERS, *RULE_PARAMETERS, *SCAN_PARAMETERS),
        *(*FIRE_OPTIONS, *FIT_OPTIONS, *OPTIONS),
    ]
    assert {"igniter_seconds", "dead_fraction", OPTIONS[6].name} < {own.name for own in declared}
    for own in declared:
        assert units.is_unit(own.unit), own.name
        assert split_unit(own.name) == (own.name, "")
        if own.unit:
            suffix = units.symbol_of(own.unit).replace("1/", "per_").replace("/", "_")
            name, unit = split_unit(f"{own.name}_{suffix}")
            assert (name, units.factor(unit, own.unit)) == (own.name, 1)


def test_a_name_that_ends_like_a_unit_stays_whole(tmp_path):
    assert split_unit("angle_deg", "angle_deg".__eq__) == ("angle_deg", "")
    assert split_unit("crown_1_cm") == ("crown_1", "cm")
    assert table_of("tip_g", "5").quantity(0, 1, "", name="tip_g") == 5
    path = tmp_path / "plot.csv"
    path.write_text("x,y,species,diameter,height,height_min\n0,0,juniper,2,3,1\n")
    assert Inventory.read(path).height.tolist() == [3]


def test_a_scans_mass_and_moisture_are_converted():
    header = "startX,startY,startZ,endX,endY,endZ,radius,dry mass (g),moisture (%)"
    more = named.from_table(f"{header}\n0,0,0,0,0,1,0.1,500,80\n").more
    assert np.concatenate([more["dry_mass"], more["moisture"]]) == pytest.approx([0.5, 0.8])


def test_a_typed_value_is_read_like_a_cell():
    values = load("juniper").with_values(diameter="90 cm", height="1,2E0", moisture="80%").values
    assert [values[name] for name in ("diameter", "height", "moisture")] == [0.9, 1.2, 0.8]
    with pytest.raises(ShrubError, match="diameter '2 kg': the unit 'kg' is of a mass"):
        load("juniper").with_values(diameter="2 kg")


def test_missing_cells_are_told_from_values():
    assert all(map(is_missing, ["", " NA ", "N/A", "#N/A", "NaN", "null", "-", "<NA>", "\u2014"]))
    assert not any(map(is_missing, ["none", "auto", "0", "-1", "no"]))
