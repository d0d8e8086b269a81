"""What a job is to make of its recipe, and how."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ...core.base.errors import unknown
from ...core.base.parameters import Parameter, checked
from ...core.formats.table import FORMATS
from ...shrub_addon.render.checks import frames_of_scene
from ...shrub_addon.render.image_formats import PICTURE_KINDS, check_picture
from ...shrub_addon.render.shot import VIEWS, Shot
from ...shrub_addon.render.shot_options import FILE_OPTIONS, shot_of
from ...shrub_addon.render.shot_options import OPTIONS as _PICTURE_OPTIONS

SEQUENCES = ("turntable", "wind", "growth")
OUTPUTS = ("report", "render", *SEQUENCES, *FORMATS)
EXPORT_OPTIONS = {own.name: own for entry in reversed(FORMATS.values()) for own in entry.options}
PICTURE_OPTIONS = {own.name: own for own in _PICTURE_OPTIONS}
OPTIONS_OF_FILES = ("mesh_from", *FILE_OPTIONS)  # whose values are the paths of files to read

IMAGE_FORMAT = Parameter(
    "image_format", "Image Format", str, "png", "The kind of file that pictures are",
    choices={suffix[1:]: "" for suffix in PICTURE_KINDS},
)  # fmt: skip
TIME_LIMIT = Parameter(
    "time_limit", "Time Limit", float, None, "Stop a job that takes longer", (0.1, 1e7), unit="s"
)
# The fields of Settings that a flag or a column sets directly.
JOB_OPTIONS = {
    own.name: own
    for own in (
        Parameter("outputs", "Outputs", str, "report,render", f"Any of {','.join(OUTPUTS)}"),
        Parameter("views", "Views", str, "", f"A picture for each of {','.join(VIEWS)}"),
        IMAGE_FORMAT,
        TIME_LIMIT,
    )
}


def _names(what: str, text: str, known: Iterable[str]) -> tuple[str, ...]:
    """The names in a typed list, each once."""
    names = tuple(dict.fromkeys(re.findall(r"[^\s,;+]+", text.lower())))
    for name in names or ("",):
        if name not in known:
            raise unknown(what, name, known)
    return names


@dataclass(frozen=True)
class Settings:
    """The outputs of a job, with their options as they were typed."""

    outputs: tuple[str, ...] = ("report", "render")
    views: tuple[str, ...] = ()  # with none, the pictures' own option `view` holds
    image_format: str = "png"
    time_limit: float | None = None  # s
    picture: Mapping[str, Any] = field(default_factory=dict)  # the options of the pictures
    export: Mapping[str, Any] = field(default_factory=dict)  # the options of the formats

    def changed(self, own: Mapping[str, Any]) -> "Settings":
        """A copy with other values of the JOB_OPTIONS, which may be text."""
        values: dict[str, Any] = {name: JOB_OPTIONS[name].check(own[name]) for name in own}
        if "outputs" in values:
            values["outputs"] = _names("output", values["outputs"], OUTPUTS)
        if "views" in values:
            values["views"] = _names("view", values["views"], VIEWS)
        return replace(self, **values)

    def check(self) -> None:
        """Raise an error if one of the outputs cannot be made with its options."""
        for name in self.formats:
            checked(FORMATS[name].options, self.options_of(name), "option")
        for path, typed in self.pictures().items():
            check_picture(path, shot_of(typed))

    @property
    def formats(self) -> list[str]:
        return [name for name in self.outputs if name in FORMATS]

    def options_of(self, format: str) -> dict[str, Any]:
        names = {option.name for option in FORMATS[format].options}
        return {name: value for name, value in self.export.items() if name in names}

    @property
    def renders(self) -> bool:
        return any(name in self.outputs for name in ("render", *SEQUENCES))

    @property
    def needs_blender(self) -> bool:
        return self.renders or any(FORMATS[name].write is None for name in self.formats)

    @property
    def sequences(self) -> list[str]:
        """The animations to render. With the option `animate`, the output `render` is one."""
        names = [name for name in self.outputs if name in SEQUENCES]
        if "render" in self.outputs and self.animate:
            names.insert(0, self.animate)
        return list(dict.fromkeys(names))

    @property
    def animate(self) -> str:
        return str(PICTURE_OPTIONS["animate"].check(self.picture.get("animate")) or "")

    @property
    def has_stills(self) -> bool:
        return "render" in self.outputs and not self.animate

    def pictures(self) -> dict[str, dict[str, Any]]:
        """The options of each picture, by its path in the job's folder. A * stands for a frame."""
        found = {}
        if self.has_stills:
            still = {name: value for name, value in self.picture.items() if name != "frames"}
            for typed in [still | {"view": view} for view in self.views] or [still]:
                view = PICTURE_OPTIONS["view"].check(typed.get("view")) or Shot.view
                stem = "render" if view == Shot.view else f"render-{view}"
                found[f"{stem}.{self.image_format}"] = typed
        for name in self.sequences:
            typed = {**self.picture, "animate": name}
            if name == "scene" and typed.get("scene") and "frames" not in typed:
                typed["frames"] = frames_of_scene(typed["scene"])
            found[f"{name}/*.{self.image_format}"] = typed
        return found
