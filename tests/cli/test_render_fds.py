"""`render --fds`, on a small real output."""

import json
from pathlib import Path

import numpy as np
import pytest
from fds_run import FOLDER
from PIL import Image


@pytest.mark.slow
def test_the_flame_is_in_the_picture_while_it_burns(run):
    flags = ("--size", "40x60", "--samples", 2, "--json")
    code, out, _ = run("render", "--fds", FOLDER, "--time", "0,peak", "-o", "a.png", *flags)
    figures = json.loads(out)
    assert code == 0 and sorted(map(str, Path().iterdir())) == ["a_0001.png", "a_0002.png"]
    assert [own["time_s"] for own in figures["pictures"]] == [0, figures["peak_time_s"]]
    pictures = (np.asarray(Image.open(own["file"])).astype(int) for own in figures["pictures"])
    before, peak = ((own[..., 0] > 200) & (own[..., 0] > own[..., 2] + 70) for own in pictures)
    assert not before.any() and peak[:30].sum() > 10
    assert not (peak[0].any() or peak[:40, [0, -1]].any())


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ((), "SOURCE, or else --fds"),
        (("juniper", "--time", 3), "give its case with --fds"),
        (("--fds", "nowhere"), "there is no nowhere"),
        (("--fds", FOLDER, "--time", 21), "goes from 0 to 20 s"),
        (("--fds", FOLDER, "--time", "nan"), "goes from 0 to 20 s"),
        (("--fds", FOLDER, "--time", "soon"), "not in seconds"),
        (("--fds", FOLDER, "--frames", 0), "out of range"),
        (("--fds", FOLDER, "--frames", 3, "--time", 2), "the first and the last"),
        (("--fds", FOLDER, "--seed", 2), "as FDS burned them"),
        (("chamise", "--fds", FOLDER), "no particles of chamise"),
    ],
)
def test_bad_flags_are_refused_with_their_cause(run, flags, cause):
    code, out, error = run("render", *flags, "-o", "a.png")
    assert (code, out) == (2, "") and cause in error and not list(Path().iterdir())
