"""The options of a picture. The flags of `render` and `batch`, and a job's columns, come from these."""

import re
from collections.abc import Mapping

from ...core import ShrubError
from ...core.base.errors import unknown
from ...core.base.parameters import Parameter, checked
from .pass_files import PASS_SUFFIXES
from .shot import ANIMATIONS, MAX_FRAMES, MAX_SAMPLES, VIEWS, Shot

FILE_OPTIONS = ("scene", "hdri")  # whose values are paths
SWITCHES = ("transparent",)  # whose flags need no value
ANIMATION_FRAMES = 24
_LEFT_TO_A_SCENE = ("size", "samples", "azimuth", "view")
_YES_OR_NO = {"yes": 1, "true": 1, "on": 1, "no": 0, "false": 0, "off": 0}


def _number(name: str, help: str, low: float, high: float, unit: str = "") -> Parameter:
    return Parameter(name, name, float, None, help, (low, high), unit=unit)


def _choice(name: str, help: str, choices: tuple[str, ...]) -> Parameter:
    return Parameter(name, name, str, None, help, choices=dict.fromkeys(choices, ""))


def _text(name: str, help: str) -> Parameter:
    return Parameter(name, name, str, "", help)


OPTIONS = (
    _text("size", "Width and height in pixels, such as 1280x720"),
    Parameter("samples", "samples", int, None, "Samples a pixel", (1, MAX_SAMPLES)),
    _choice("view", "The whole plant, its foliage, its stems, or the plot from above", VIEWS),
    _number("azimuth", "Move the camera anticlockwise around the plant", -360, 360, "deg"),
    _number("elevation", "The camera's angle above level", -90, 90, "deg"),
    _number("distance", "From the camera to the plant", 0.01, 1e5, "m"),
    _number("lens", "Focal length", 1, 5000, "mm"),
    _number("span", "What the picture spans at the plant", 0.01, 1e5, "m"),
    _text("scene", "A .blend file whose camera, lights, world and settings are used"),
    _text("at", "The object of that scene where the plant goes"),
    Parameter("transparent", "transparent", int, None, "No background", words=_YES_OR_NO),
    Parameter("bits", "bits", int, None, "Of each channel in the file", (8, 32)),
    _text("hdri", "An environment picture that lights the plant"),
    _number("hdri_rotation", "Turn that picture anticlockwise", -360, 360, "deg"),
    _number("hdri_strength", "Multiply its light", 0, 1000),
    _number("sun_azimuth", "The sun's bearing", -360, 360, "deg"),
    _number("sun_elevation", "The sun's angle above the horizon", 0, 90, "deg"),
    _choice("animate", "What changes from frame to frame", ANIMATIONS),
    Parameter("frames", "frames", int, None, "Numbered pictures", (1, MAX_FRAMES)),
    _text("passes", f"Any of {','.join(PASS_SUFFIXES)}"),
    _text("device", "What Cycles renders on"),
    _choice("engine", "The renderer", ("cycles", "eevee")),
)


def size_of(text: str) -> tuple[int, int]:
    """Width and height from `1280x720`, or from one number for a square."""
    match = re.fullmatch(r"\s*(\d{1,9})\s*(?:[xX*,\u00d7]\s*(\d{1,9})\s*)?", text)
    if not match:
        raise ShrubError(f"{text!r} is not a size in pixels, such as 1280x720")
    return int(match[1]), int(match[2] or match[1])


def _passes(text: str) -> tuple[str, ...]:
    names = re.findall(r"[^\s,;+]+", text.lower())
    for name in names:
        if name not in PASS_SUFFIXES:
            raise unknown("pass", name, PASS_SUFFIXES)
    return tuple(name for name in PASS_SUFFIXES if name in names)


def shot_of(typed: Mapping[str, object]) -> Shot:
    """The shot that these options ask for. Each may be text, as typed. No file is opened."""
    values = checked(OPTIONS, typed, "option")
    given = {name: value for name, value in values.items() if value not in (None, "")}
    if "size" in given:
        given["size"] = size_of(given["size"])
    if "passes" in given:
        given["passes"] = _passes(given["passes"])
    if "transparent" in given:
        given["transparent"] = bool(given["transparent"])
    if "animate" in given:
        given.setdefault("frames", ANIMATION_FRAMES)
    kept = tuple(name for name in _LEFT_TO_A_SCENE if name not in given)
    return Shot(**given, kept=kept if "scene" in given else ())
