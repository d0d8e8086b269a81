"""The ignition, the wind and the air of a burn, which it shares with the solvers' cases."""

import math

import numpy as np
import pytest
from shrubwright.core import burn, load
from shrubwright.core.base.parameters import checked
from shrubwright.core.fire import contact
from shrubwright.core.fire.conditions import OPTIONS
from shrubwright.core.fire.rothermel import heat_of_ignition

STILL = "dialect: fire\nsize: 21, 21, 1\nfield fuel = 1\naxiom: B(x,y,z)\n"
STILL += "B(x,y,z) -> W(x,y,z,setFlame,1) W(x,y,z,setFuel,0)\n"


@pytest.fixture(scope="module")
def shrub():
    return load("juniper").with_values(diameter=0.8, moisture=0.3).grow()


@pytest.fixture(scope="module")
def stand():
    return load("chaparral").with_values(size=6, variants=1).grow()


def rules_in(folder, text):
    (path := folder / "own.lsys").write_text(text)
    return path


@pytest.mark.parametrize(
    ("ignite", "power"),
    [("0,0,0", 50), ("ring:0,0,0.1,2", 50), ("-2,0:2,0", 50 * (4 + 0.3)), ("auto", 50)],
)
def test_the_igniter_is_in_all_but_for_each_metre_of_a_line(ignite, power):
    options = checked(OPTIONS, {"ignite": ignite, "igniter": 50}, "option")
    _, kilowatts = contact._igniter(np.eye(3), np.ones(3), options)
    assert kilowatts == pytest.approx(power, rel=0.01)


def test_a_brief_igniter_lights_less_and_warm_fuel_lights_sooner(shrub):
    usual = burn(shrub, duration=3)
    assert burn(shrub, duration=3, igniter_seconds=0.1).lit.sum() < usual.lit.sum() / 2
    warm = burn(shrub, duration=3, air_temperature=50)
    assert warm.ignition.min() < usual.ignition.min()
    assert (warm.temperature.min(), usual.temperature.min()) == pytest.approx((50, 20))


def test_water_that_starts_warmer_is_spared_its_specific_heat():
    def of_water(start):
        return heat_of_ignition(1, start) - heat_of_ignition(0, start)

    assert of_water(50) == pytest.approx(50 * 4.19 + 2257, rel=0.005)
    assert heat_of_ignition(0, 320) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("method", ["rothermel", "heat"])
def test_a_wind_from_a_mast_is_brought_down_by_the_log_law(stand, method):
    at_flames = 6 * math.log(1 + stand.heights.mean() / 0.1) / math.log(1 + 10 / 0.1)
    same = {"method": method, "duration": 10, "ignite": "ring:0,0,0.3,3"}
    from_mast = burn(stand, wind=6, wind_height=10, roughness=0.1, **same)
    assert from_mast.summary()["flame_wind_m_s"] == pytest.approx(at_flames)
    assert from_mast.ignition == pytest.approx(burn(stand, wind=at_flames, **same).ignition)
    assert from_mast.lit.any()
    assert not any("no effect" in warning for warning in from_mast.warnings)


def test_a_rule_file_is_lit_in_a_ring_and_auto_leaves_that_to_it(tmp_path):
    path = rules_in(tmp_path, STILL + "ignite: ring:10.5,10.5,0,12\n")
    for options in ({}, {"ignite": "auto"}):
        fire = burn(path, **options)
        radii = np.hypot(*(fire.start[fire.lit, :2] - 10.5).T)
        assert len(radii) > 30 and np.abs(radii - 6).max() < 0.71


def test_rules_may_name_the_air_and_keep_a_definition_of_the_same_name(tmp_path):
    text = STILL.replace("fuel = 1", "fuel = humidity + air_temperature")
    fire = burn(rules_in(tmp_path, text), humidity=10, air_temperature=30)
    assert fire.dry_mass.max() == 40
    assert not any("no effect" in warning for warning in fire.warnings)
    older = rules_in(tmp_path, "#define humidity 7\n" + text)
    assert burn(older).dry_mass.max() == 27
    assert burn(older, humidity=500).dry_mass.max() == 520


def test_rules_that_read_the_temperature_start_from_that_of_the_air(tmp_path):
    path = rules_in(tmp_path, STILL.replace("setFuel,0", "setFuel,1 - getTemp(x,y,z)/100"))
    fire = burn(path, air_temperature=35)
    assert fire.consumed.max() == pytest.approx(0.35)
    assert not any("no effect" in warning for warning in fire.warnings)


def test_rothermel_says_what_it_cannot_use(stand):
    idle = {"roughness": 0.2, "air_temperature": 35, "humidity": 10, "igniter_seconds": 5}
    fire = burn(stand, wind=2, **idle)
    assert {own.split()[0] for own in fire.warnings if "no effect" in own} == idle.keys()
    assert np.array_equal(fire.ignition, burn(stand, wind=2).ignition)
