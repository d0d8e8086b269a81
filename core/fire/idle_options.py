"""The options of a burn that its method has no use for."""

from ..base.parameters import Values, idle_among
from ..scene.scene import Scene
from .ignition import is_upwind_edge
from .rules import FireFile
from .weather import WIND_OPTIONS

_GRASS = ("litter", "litter_moisture")
_PROFILE = ("wind_profile", "wind_height", "roughness")


def idle_options(scene: Scene | None, file: FireFile | None, options: Values) -> dict[str, str]:
    """Each such option with the reason. Without a rule `file`, the method is flame contact."""
    idle = _idle_profile(scene, options) | _idle_air(file)
    lit_upwind = is_upwind_edge(options["ignite"])
    if not (
        options["wind"] or options["slope"] or lit_upwind or (file and file.uses("wind_direction"))
    ):
        idle["wind_direction"] = "there is no wind"
    if options["rules"]:
        idle["method"] = "the rules take its place"
    if file is None:
        return idle | dict.fromkeys(("slope", *_GRASS), "flame contact does not use it")
    idle |= dict.fromkeys(("igniter", "igniter_seconds"), "only flame contact has a torch")
    if scene is None:
        idle |= dict.fromkeys(_GRASS, "this site has its own fuel")
    elif not (options["litter"] or (options["litter"] is None and scene.surface_fuel)):
        idle["litter_moisture"] = "there is no surface fuel"
    if not (scene and file.is_on_ground):  # or else its beds have the wind and the slope in them
        if not file.uses("slope"):
            idle["slope"] = "these rules do not use it"
        if not file.uses("wind", "wind_x", "wind_y", "wind_direction"):
            idle |= dict.fromkeys(("wind", *_PROFILE), "these rules do not use it")
    return idle


def _idle_profile(scene: Scene | None, options: Values) -> dict[str, str]:
    """A burn has one wind, so a profile only serves to bring it from `wind_height` to the flames."""
    if scene is None:
        return dict.fromkeys(_PROFILE, "this site has no plants, to whose height to bring the wind")
    idle = idle_among(WIND_OPTIONS, options)
    if options["wind_height"]:
        return idle
    return dict.fromkeys(_PROFILE, "without a wind_height the wind is that at the flames") | idle


def _idle_air(file: FireFile | None) -> dict[str, str]:
    idle: dict[str, str] = {}
    if not (file and file.uses("humidity")):
        idle["humidity"] = "this method knows only the fuel's own moisture"
    if file is None or file.uses("air_temperature"):
        return idle
    if file.fields["temperature"] is not None:
        idle["air_temperature"] = "these rules have a temperature field of their own"
    elif not file.reads_temperature:
        idle["air_temperature"] = "this method does not use the fuel's temperature"
    return idle
