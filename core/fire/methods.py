"""Choosing a method, and running it on plants or on the site of a rule file."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.errors import ShrubError, unknown
from ..base.files import PathLike
from ..base.parameters import Parameter, Values, checked, idle_warnings, plain_name
from ..base.steps import Steps, finish
from ..geometry.mesh_files import read_obstacles
from ..geometry.obstacles import Obstacles
from ..geometry.terrain import FAR, Terrain
from ..scene.fuelbeds import GRASS, GRASS_LOAD, GRASS_MOISTURE
from ..scene.scene import Scene, Vegetation, scene_of
from ..scene.surface_fuel import FINE_LAYERS, SurfaceLayer
from . import rules, sites
from .beds import head_fire_figures
from .burn import Burn
from .conditions import OPTIONS
from .contact import MAX_ELEMENTS, burn_by_contact
from .contact_surface import left_out
from .idle_options import idle_options
from .ignition import is_automatic, relocated
from .rules import FireFile
from .site import NUMBER, Layers
from .spread import MAX_DERIVATIONS, Spread
from .weather import Wind, downwind

_SETTINGS = {
    "step": Parameter("step", "", float, 1.0, "", limits=(1e-3, 1e5), unit="s"),
    "cell": Parameter("cell", "", float, 1.0, "", limits=(1e-3, 1e4), unit="m"),
    "derivations": Parameter(
        "derivations", "", int, MAX_DERIVATIONS, "", limits=(0, MAX_DERIVATIONS)
    ),
}
# Options that yield to a `#define` of the same name, which rules of release 0.1.0 were free to have.
_YIELDING = {
    "wind_profile",
    "wind_height",
    "roughness",
    "air_temperature",
    "humidity",
    "igniter_seconds",
}


def burn(fuel: Vegetation | PathLike, **options: object) -> Burn:
    """Burn a plant, a stand, or the site of a fire rule file. The options are `conditions.OPTIONS`."""
    return finish(burning(fuel, options))


def _rule_path(source: str) -> Path:
    if path := rules.find(source):
        return path
    if Path(source).expanduser().is_file():
        raise ShrubError(
            f"{source} holds no fire rules; these are .lsys files with the line dialect: fire"
        )
    if Path(source).suffix:
        raise ShrubError(f"there is no rule file {source}; check the path")
    raise unknown("fire example", source, rules.examples())


def burning(
    fuel: Vegetation | PathLike,
    given: Values,
    walls: Obstacles | None = None,
    file: FireFile | None = None,
) -> Steps[Burn]:
    """`given` holds options, definitions of the rules, and as `map.NAME` the paths of data maps."""
    scene, file = _fuel_and_rules(fuel, given, file)
    names = {option.name for option in OPTIONS}
    if file is not None:
        names -= _YIELDING & {name.lower() for name in file.defines}
    more = {name: value for name, value in given.items() if plain_name(name) not in names}
    asked = checked(OPTIONS, {name: given[name] for name in given if name not in more}, "option")
    if asked["walls"]:
        walls = read_obstacles(Path(asked["walls"]).expanduser())
    options, figures = dict(asked), {}
    if scene is not None and any(scene.origin):
        options["ignite"] = relocated(asked["ignite"], partial(_off_the_map, scene))
    if scene is not None and asked["wind_height"]:
        flame_height = float(scene.heights.mean())
        options["wind"] = Wind.of(asked, flame_height).speed_at(flame_height)
        figures = {"flame_wind_m_s": options["wind"]}
    if file is not None:
        burnt = scene and _with_litter(scene, options)
        result = yield from _by_rules(burnt, file, options, more, walls)
    else:
        assert scene is not None
        result = yield from _by_contact(scene, options, more, walls)
    idle = idle_warnings(OPTIONS, asked, idle_options(scene, file, asked))
    warnings = (*(scene.warnings if scene else ()), *result.warnings, *idle)
    return replace(result, warnings=warnings, more=result.more | figures)


def _off_the_map(scene: Scene, point: Floats) -> Floats:
    """A point in the scene's metres, if it was given in the map coordinates of the scene's survey."""
    if np.abs(point[:2]).max() <= FAR:
        return point
    readings = point, point - np.array([*scene.origin, 0.0][:3])
    return min(readings, key=lambda own: np.hypot(*(own - scene.position[0])[:2]))


def _fuel_and_rules(
    fuel: Vegetation | PathLike, given: Values, file: FireFile | None
) -> tuple[Scene | None, FireFile | None]:
    """The plants, unless the fuel is a site, and the rules, unless the method is flame contact."""
    choice = {name: given[name] for name in given if plain_name(name) in ("method", "rules")}
    options = checked(OPTIONS, choice, "option")
    if isinstance(fuel, str | os.PathLike):
        return None, _site_file(fuel, options)
    scene = scene_of(fuel)
    method = method_for(scene, options["method"])
    if file is None and (options["rules"] or method != "contact"):
        file = rules.read_file(_rule_path(options["rules"] or method))
    return scene, file


def method_for(scene: Scene, chosen: str = "auto") -> str:
    """The chosen method, or the usual one. Single shrubs have no plot for a front to cross."""
    if chosen != "auto":
        return chosen
    by_contact = not scene.plots and (len(scene) == 1 or scene.elements <= MAX_ELEMENTS)
    return "contact" if by_contact else "rothermel"


def _site_file(source: PathLike, options: Values) -> FireFile:
    """A file that declares its own site, with the rules of another if the options name any."""
    if options["method"] == "contact":
        raise ShrubError("flame contact needs plants, and this is a site; leave the method out")
    other = options["rules"] or options["method"].replace("auto", "")
    return rules.read_file(_rule_path(str(source)), _rule_path(other) if other else None)


def _with_litter(scene: Scene, options: Values) -> Scene:
    """The scene with the grass that the options ask for, in place of its own surface fuel."""
    load, moisture = options["litter"], options["litter_moisture"]
    if load is None and moisture is None:
        return scene
    layers = scene.surface_fuel
    if load is not None:
        grounds = dict.fromkeys(layer.ground for layer in layers) or scene.plots_or_ground
        layers = [_even_grass(ground, layers, load) for ground in grounds if load]
    if moisture is not None:
        layers = [
            replace(own, moisture=moisture) if own.name in FINE_LAYERS else own for own in layers
        ]
    return replace(scene, surface_fuel=tuple(layers))


def _even_grass(ground: Terrain, layers: Sequence[SurfaceLayer], load: float) -> SurfaceLayer:
    """Grass like that which `layers` have on this ground, or else as moist as their fine fuel there."""
    fine = [own for own in layers if own.ground is ground and own.name in FINE_LAYERS]
    if fine and fine[0].kind == GRASS:
        return replace(fine[0], load=load, pattern=None)
    return SurfaceLayer(ground, load, moisture=fine[0].moisture if fine else GRASS_MOISTURE)


def _by_contact(
    scene: Scene, options: Values, more: Values, walls: Obstacles | None
) -> Steps[Burn]:
    for name in more:
        if name.startswith("map."):
            raise ShrubError("flame contact reads no data maps; use the method rothermel or heat")
        raise unknown("option of flame contact", name, sorted(own.name for own in OPTIONS))
    result = yield from burn_by_contact(scene, options, walls)
    warnings = list(result.warnings)
    if not result.lit.any() and not any(len(plant.foliage) for plant in scene.variants):
        warnings = [
            "there is no foliage to carry a fire; a scan can be given some, as by foliage=pine"
        ]
    if mass := sum(layer.dry_mass for layer in left_out(scene)):
        warnings.append(
            f"flame contact burns the plants alone, and leaves out {mass:.3g} kg of surface fuel; "
            "set grass_load or a fuelbed to have it burn, or use the method rothermel or heat"
        )
    return replace(result, warnings=tuple(warnings))


def _variables(file: FireFile, options: Values, changes: dict[str, Any]) -> dict[str, float]:
    """What the rules' formulas may name. Takes the definitions that it uses out of `changes`."""
    wind = options["wind"] * downwind(options)
    known = {name: options[name] for name in rules.CONDITIONS if name in options}
    known |= {"wind_x": wind[0], "wind_y": wind[1], "slope": np.tan(np.radians(options["slope"]))}
    for name, formula in file.defines.items():
        if name.lower() in changes:
            declared = Parameter(name, name, float, 0.0, "", limits=(-1e12, 1e12))
            known[name] = declared.check(changes.pop(name.lower()))
        else:
            known[name] = float(formula.finite(known))
    return known


def _setting(file: FireFile, name: str, variables: Values) -> Any:
    if name not in file.numbers:
        return None
    (formula,) = file.numbers[name]
    try:
        return _SETTINGS[name].check(float(formula(variables)))
    except ShrubError as error:
        raise formula.source.error(str(error)) from None


def _by_rules(
    scene: Scene | None, file: FireFile, options: Values, more: Values, walls: Obstacles | None
) -> Steps[Burn]:
    changes = {plain_name(name): value for name, value in more.items()}
    variables = _variables(file, options, changes)
    file = replace(file, fields=dict(file.fields))
    for name, value in changes.items():
        kind, _, field = name.partition(".")
        if kind != "map":
            known = [*(option.name for option in OPTIONS), *map(str.lower, file.defines)]
            raise unknown("option or definition", name, known)
        if (field := field.replace("_", "")) not in file.fields:
            raise unknown("field", field, file.fields)
        file.fields[field] = Path(str(value)).expanduser()
    maps, cell = sites.read_maps(file), _setting(file, "cell", variables)
    flat = file.is_on_ground
    if scene is None:
        size = [float(part.finite(variables)) for part in file.numbers.get("size", [])]
        site = sites.empty(size or None, maps, options["cell"] or cell or 1.0)
    else:
        cell = options["cell"] or cell or sites.usual_cell(scene, flat)
        site = sites.on_ground(scene, cell, options) if flat else sites.in_voxels(scene, cell)
    variables |= {"cell": site.cell, "step": _setting(file, "step", variables) or 1.0}
    site.starts[NUMBER["temperature"]] = Layers.uniform(options["air_temperature"], site.shape)
    sites.fill(site, file, maps, variables)
    if walls:
        sites.add_walls(site, walls)
    text = file.texts.get("ignite", "") if is_automatic(options["ignite"]) else options["ignite"]
    lit = sites.lit_cells(site, text, options, seek_fuel=scene is not None and not flat)
    most = _setting(file, "derivations", variables)
    yield 0.0
    spread = Spread(file, site, variables, MAX_DERIVATIONS if most is None else most)
    result = yield from spread.run(lit)
    if np.count_nonzero(result.lit) <= len(lit) and not spread.stopped:
        note = "the fire did not spread; try drier or denser fuel, more wind or another ignition"
        if scene and flat and not scene.surface_fuel:
            note = (
                "the fire did not spread over bare ground; "
                f"set litter to {GRASS_LOAD:g} for standard grass"
            )
        result = replace(result, warnings=(*result.warnings, note))
    if scene and flat:
        result = replace(result, more=result.more | head_fire_figures(scene, options))
    return result
