"""The settings of a picture."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ...core import ShrubError
from ...core.base.errors import unknown
from ...core.plant.plant import ALIVE
from ...core.recipes.interface import AnyRecipe

VIEWS = ("whole", "close", "base", "plot")
ANIMATIONS = ("turntable", "wind", "growth", "scene")
MAX_SIDE = 8192  # pixels
MAX_SAMPLES = 65536
MAX_FRAMES = 3600
MAX_DISTANCE = 20_000  # m from the camera to the plant
SENSOR = 36.0  # mm along the picture's longer side
USUAL_LENS = 50.0  # mm
USUAL_WIND_STRENGTH = 0.5  # a breeze
USUAL_WIND_BEARING = 270.0  # degrees; a west wind, which blows along +X


@dataclass(frozen=True)
class Shot:
    size: tuple[int, int] = (800, 800)
    samples: int = 16
    azimuth: float = 0.0  # degrees anticlockwise from the front view
    view: str = "whole"  # or "close" for foliage, "base" for the stems, or "plot" from above
    frames: int = 1
    animate: str | None = None  # one of ANIMATIONS; with none, several frames are a turntable
    scene: str = ""  # the path of the user's own .blend file
    at: str = ""  # the name of the object in it where the plants go
    kept: tuple[str, ...] = ()  # the options that were not given, and so are left to that scene
    transparent: bool = False
    bits: int | None = None  # of each channel in the file
    hdri: str = ""  # the path of an environment picture
    hdri_rotation: float = 0.0  # degrees
    hdri_strength: float = 1.0
    sun_azimuth: float | None = None  # degrees clockwise from north, which is +Y
    sun_elevation: float | None = None  # degrees
    elevation: float | None = None  # degrees of the camera above level
    distance: float | None = None  # m
    lens: float | None = None  # mm
    span: float | None = None  # m that the picture's width spans at the plant
    passes: tuple[str, ...] = ()
    device: str | None = None
    engine: str | None = None
    wind_strength: float | None = None
    wind_bearing: float | None = None  # degrees clockwise from north, that it comes from

    def __post_init__(self) -> None:
        if not all(4 <= side <= MAX_SIDE for side in self.size):
            shown = "x".join(map(str, self.size))
            raise ShrubError(f"size {shown} is out of range; use 4 to {MAX_SIDE} pixels a side")
        if not 1 <= self.samples <= MAX_SAMPLES:
            raise ShrubError(f"samples {self.samples} is out of range; use 1 to {MAX_SAMPLES}")
        if not abs(self.azimuth) <= 360:
            raise ShrubError(f"azimuth {self.azimuth} is out of range; use -360 to 360 degrees")
        if self.view not in VIEWS:
            raise unknown("view", self.view, VIEWS)
        if not 1 <= self.frames <= MAX_FRAMES:
            raise ShrubError(f"frames {self.frames} is out of range; use 1 to {MAX_FRAMES}")

    @property
    def animation(self) -> str | None:
        """Which of ANIMATIONS its frames show, or None for a still picture."""
        if self.animate or self.frames == 1:
            return self.animate
        return "scene" if self.scene else "turntable"

    @property
    def orbits(self) -> bool:
        return self.frames > 1 and self.animation == "turntable"

    @property
    def has_wind(self) -> bool:
        return self.animate == "wind" or self.wind_strength is not None

    @property
    def moves_sun(self) -> bool:
        return self.sun_azimuth is not None or self.sun_elevation is not None

    @property
    def places_camera(self) -> bool:
        """Whether it says how high or how far off the camera is."""
        return any(own is not None for own in (self.elevation, self.distance, self.span))

    @property
    def optics(self) -> tuple[float | None, float | None]:
        """The lens in mm and the distance in m, as far as the options fix them."""
        if self.span is None:
            return self.lens, self.distance
        width = SENSOR * self.size[0] / max(self.size)  # mm
        if self.distance is not None:
            return width * self.distance / self.span, self.distance
        lens = self.lens or USUAL_LENS
        return lens, self.span * lens / width

    @property
    def has_scenery(self) -> bool:
        """Whether the plants stand in our own country, under our own sky."""
        return not (self.scene or self.transparent or self.hdri)


class Rendered(NamedTuple):
    """What came of a shot."""

    files: list[Path]  # all that were written
    notes: list[str]  # warnings for the user
    reads: list[Path]  # the user's files that the pictures depend on


Watch = Callable[[Rendered], None]  # is told after each frame what there is so far


def check_growth(recipe: AnyRecipe) -> None:
    """Raise an error if the recipe has no earlier stages to show."""
    if not recipe.is_one_plant:
        cause = "is of several plants; give one plant, or render the stand at each `age`"
    elif recipe.scan:
        cause = "is a scan, which has no past; fit a model to it, and give that recipe"
    elif recipe.shape or recipe.cuts:
        cause = "is pruned, and was not always so; take away its pruning volume and its cuts"
    elif recipe.values["condition"] != ALIVE:
        cause = "is dead; set its condition to alive"
    else:
        return
    raise ShrubError(f"growth cannot be shown, since {recipe.title} {cause}")


def idle_view(recipe: AnyRecipe, view: str) -> list[str]:
    """A warning if the view is of a part of one plant, and the recipe has no such picture."""
    if view in ("whole", "plot") or recipe.is_one_plant:
        return []
    instead = "from low down" if recipe.is_made_up_plot else "from above"
    return [f"the view {view} is of one plant, so these plants are shown {instead}"]
