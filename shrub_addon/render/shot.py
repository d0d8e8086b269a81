"""The settings of a picture."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ...core import ShrubError
from ...core.base.errors import unknown
from ...core.recipes.interface import AnyRecipe

VIEWS = ("whole", "close", "base", "plot")
ANIMATIONS = ("turntable", "wind", "growth", "scene")
MAX_SIDE = 8192  # pixels
MAX_SAMPLES = 65536
MAX_FRAMES = 3600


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
    kept: tuple[str, ...] = ()  # which of size, samples, azimuth and view were not given
    transparent: bool = False
    bits: int | None = None  # of each channel in the file
    hdri: str = ""  # the path of an environment picture
    hdri_rotation: float = 0.0  # degrees
    hdri_strength: float = 1.0
    sun_azimuth: float | None = None  # degrees
    sun_elevation: float | None = None  # degrees
    elevation: float | None = None  # degrees of the camera above level
    distance: float | None = None  # m
    lens: float | None = None  # mm
    span: float | None = None  # m that the picture spans at the plant
    passes: tuple[str, ...] = ()
    device: str | None = None
    engine: str | None = None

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
    def orbits(self) -> bool:
        return self.frames > 1 and self.animate in (None, "turntable")


class Rendered(NamedTuple):
    """What came of a shot."""

    files: list[Path]  # all that were written
    notes: list[str]  # warnings for the user
    reads: list[Path]  # the user's files that the pictures depend on


def idle_view(recipe: AnyRecipe, view: str) -> list[str]:
    """A warning if the view is of a part of one plant, and the recipe has no such picture."""
    if view in ("whole", "plot") or recipe.is_one_plant:
        return []
    instead = "from low down" if recipe.is_made_up_plot else "from above"
    return [f"the view {view} is of one plant, so these plants are shown {instead}"]
