"""Flags are written in full, and options of one name may differ between formats."""

import re
from pathlib import Path

import pytest
from shrubwright.cli import main
from shrubwright.cli.batch.jobs import read_jobs
from shrubwright.cli.batch.settings import Settings
from shrubwright.core import ShrubError
from shrubwright.core.formats.table import FORMATS
from shrubwright.shrub_addon.render.devices import Device, choose


@pytest.mark.parametrize(
    ("command", "hint"),
    [
        ("export juniper -o a --format fds --ign 0,0", "in full, as --ignite or --igniter or "),
        ("export juniper --out=a.stl", "in full, as --output;"),
        ("report --diam 2 juniper", "in full, as --diameter;"),
        ("burn juniper --humidty 20", "the nearest flag is --humidity;"),
        ("species check --zzz", "unrecognized arguments: --zzz; see"),
        ("--vers", "in full, as --version;"),
    ],
)
def test_no_flag_is_taken_as_short_for_another(command, hint, capsys):
    assert main(command.split()) == 2
    assert hint in capsys.readouterr().err


@pytest.mark.parametrize("command", ["export", "batch"])
def test_the_help_has_what_each_format_allows(command, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "5000")
    assert main([command, "--help"]) == 0
    text = capsys.readouterr().out
    for format in FORMATS.values():
        for option in (own for own in format.options if own.name in ("wind", "fuel", "duration")):
            said = re.split(r"\n  -", text.partition(f"\n  --{option.name} ")[2])[0]
            assert re.search(rf"\b{format.name}[\w, ]* \({re.escape(option.allowed)}", said)


def test_columns_give_each_job_its_weather_and_ignition(tmp_path: Path):
    (jobs := tmp_path / "jobs.csv").write_text(
        "source,wind (km/h),wind_height (ft),ignite,igniter_seconds,humidity,Air temperature (C)\n"
        'juniper,18,20,"ring:0,0,0.15,0.8",8,15%,35\njuniper,,,line,,15,\n'
    )
    (first, second), _ = read_jobs(jobs, Settings(("fds",), export={"wind": "1"}))
    assert (first.error, second.error) == ("", "")
    assert first.settings.options_of("fds") == {
        **{"wind": 5, "wind_height": 6.096, "humidity": 15, "air_temperature": 35},
        **{"ignite": "ring:0,0,0.15,0.8", "igniter_seconds": 8},
    }
    assert second.settings.options_of("fds") == {"wind": "1", "ignite": "line", "humidity": 15}


def test_a_device_is_chosen_among_those_present():
    cards = [Device("optix", 0, "A", "a"), Device("cuda", 0, "A", "b"), Device("cuda", 1, "B", "c")]
    chosen = {own: [card.key for card in choose(own, cards)] for own in ("gpu", "CUDA", "cuda:1")}
    assert chosen == {"gpu": ["a"], "CUDA": ["b", "c"], "cuda:1": ["c"]}
    with pytest.raises(ShrubError, match=r"cpu, optix:0 \(A\), cuda:0 \(A\), cuda:1 \(B\)"):
        choose("hip", cards)
