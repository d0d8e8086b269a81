"""The options of a picture. The flags of `render` and `batch`, and a job's columns, come from these."""

import re
from collections.abc import Mapping

from ...core import ShrubError
from ...core.base.errors import unknown
from ...core.base.parameters import Parameter, checked, idle_warning
from .devices import KINDS, device_of, wants_gpu
from .pass_files import PASS_SUFFIXES
from .shot import ANIMATIONS, MAX_DISTANCE, MAX_FRAMES, MAX_SAMPLES, VIEWS, Shot

FILE_OPTIONS = ("scene", "hdri")  # whose values are paths
SWITCHES = ("transparent",)  # whose flags need no value
ANIMATION_FRAMES = 24
_LEFT_TO_A_SCENE = ("size", "samples", "azimuth", "view", "transparent")
_LENSES = (1, 5000)  # mm, the shortest and the longest
_YES_OR_NO = {"yes": 1, "true": 1, "on": 1, "no": 0, "false": 0, "off": 0}


def _number(name: str, help: str, low: float, high: float, unit: str = "") -> Parameter:
    return Parameter(name, name, float, None, help, (low, high), unit=unit)


def _choice(name: str, help: str, choices: tuple[str, ...]) -> Parameter:
    return Parameter(name, name, str, None, help, choices=dict.fromkeys(choices, ""))


def _text(name: str, help: str) -> Parameter:
    return Parameter(name, name, str, "", help)


# fmt: off
OPTIONS = (
    _text("size", "Width and height in pixels, such as 1280x720; by default 800x800"),
    Parameter("samples", "samples", int, None,
              "Samples a pixel, of which more give less noise; auto is 16", (1, MAX_SAMPLES)),
    _choice("view", "The whole plant, its foliage, its stems, or the plot from above", VIEWS),
    _number("azimuth", "The camera's place round the plant, anticlockwise from above: "
            "0 is on the -Y side and 90 on the +X side", -360, 360, "deg"),
    _number("elevation", "The camera's angle above level, where 90 looks straight down",
            -90, 90, "deg"),
    _number("distance", "From the camera to the middle of the plant; auto fits it in the frame",
            0.01, MAX_DISTANCE, "m"),
    _number("lens", "Focal length, on a sensor 36 mm along the picture's longer side",
            *_LENSES, "mm"),
    _number("span", "The picture's width at the plant, for one scale and one camera for all plants",
            0.01, MAX_DISTANCE, "m"),
    _text("scene", "A .blend file whose camera, lights, world and render settings are used; "
          "by default the file that Blender was started with"),
    _text("at", "The object of that scene where the plant goes; "
          "by default an empty named Shrub or Plant, or else the origin"),
    Parameter("transparent", "transparent", int, None,
              "Only the plant and its shadow, with an alpha channel", words=_YES_OR_NO),
    Parameter("bits", "bits", int, None,
              "Of each channel: 8 or 16 in a PNG or TIFF file, and 16 or 32 in an EXR", (8, 32)),
    _text("hdri", "A panorama in an .hdr or .exr file, as the light and the background"),
    _number("hdri_rotation", "Turn that panorama anticlockwise from above", -360, 360, "deg"),
    _number("hdri_strength", "Multiply that panorama's light", 0, 1000),
    _number("sun_azimuth", "The sun's compass bearing: 0 is north or +Y, and 90 is east or +X; "
            "auto is behind the camera's left shoulder", -360, 360, "deg"),
    _number("sun_elevation", "The sun's angle above the horizon; auto is 43", 0, 90, "deg"),
    _choice("animate", "What changes in numbered frames: the side that is seen, the sway in the "
            "wind, the plant's age, or your scene's own animation", ANIMATIONS),
    Parameter("frames", "frames", int, None,
              f"How many numbered pictures; auto is {ANIMATION_FRAMES} of an animation",
              (1, MAX_FRAMES)),
    _number("wind_strength", "How hard the plants sway: 0.5 is a breeze and 2 a gale", 0, 2),
    _number("wind_bearing", "The compass bearing that the swaying wind comes from; auto is 270",
            -360, 360, "deg"),
    _text("passes", f"Files of labels beside each picture, any of {','.join(PASS_SUFFIXES)}"),
    _text("device", f"What Cycles renders on: {', '.join(KINDS)}, or one card such as cuda:1"),
    _choice("engine", "The renderer; EEVEE needs OpenGL", ("cycles", "eevee")),
)
# fmt: on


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
    if "device" in given:
        given["device"] = device_of(given["device"])
    if "animate" in given:
        given.setdefault("frames", ANIMATION_FRAMES)
    kept = tuple(name for name in _LEFT_TO_A_SCENE if name not in given)
    shot = Shot(**given, kept=kept if "scene" in given else ())
    _refuse_contradictions(shot)
    return shot


def _refuse_contradictions(shot: Shot) -> None:
    if shot.at and not shot.scene:
        raise ShrubError(f"at names the object {shot.at!r} of a scene; give its .blend as scene")
    if shot.animate == "scene" and not shot.scene:
        raise ShrubError("animate scene plays a scene's own animation; give its .blend as scene")
    if None not in (shot.span, shot.distance, shot.lens):
        raise ShrubError("any two of span, distance and lens fix the third; leave one out")
    if shot.engine == "eevee" and wants_gpu(shot):
        raise ShrubError(
            f"device {shot.device} is for Cycles, and EEVEE takes the display's graphics card; "
            "leave out the device or the engine"
        )
    lens, distance = shot.optics
    if lens is not None and not _LENSES[0] <= lens <= _LENSES[1]:
        raise ShrubError(
            f"span {shot.span:g} m from {shot.distance:g} m away needs a lens of {lens:.3g} mm, "
            f"which is not within {_LENSES[0]} to {_LENSES[1]} mm; change one of them"
        )
    if distance is not None and distance > MAX_DISTANCE:
        raise ShrubError(
            f"span {shot.span:g} m puts the camera {distance:,.0f} m away, which is over the "
            f"limit of {MAX_DISTANCE:,} m; use a shorter lens"
        )


def idle_options(shot: Shot) -> list[str]:
    """A warning for each option of the shot that the others leave without effect."""
    idle = {}
    if not shot.hdri:
        for name in ("hdri_rotation", "hdri_strength"):
            if getattr(shot, name) != getattr(Shot, name):
                idle[name] = "no hdri is given"
    elif shot.hdri_rotation and not shot.hdri_strength:
        idle["hdri_rotation"] = "hdri_strength is 0"
    if shot.sun_azimuth is not None and shot.sun_elevation == 90:
        idle["sun_azimuth"] = "the sun is straight overhead"
    if shot.wind_bearing is not None and not shot.has_wind:
        idle["wind_bearing"] = "neither animate wind nor a wind_strength is given"
    if shot.animate in ("turntable", "growth") and shot.frames == 1:
        idle["animate"] = "there is only one frame"
    if shot.device and shot.engine == "eevee":
        idle["device"] = "the engine is not Cycles"
    return [idle_warning(name, why) for name, why in idle.items()]
