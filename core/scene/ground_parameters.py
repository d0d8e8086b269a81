"""The parameters of the surface fuel, and the layers that they ask for."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from ..base.arrays import Floats
from ..base.parameters import Idle, Parameter, Values, idle_at, idle_with
from ..geometry.terrain import Terrain
from ..plant.plausibility import DENSEST_PACKING
from . import fuelbeds
from .fuelbeds import DUFF, FUELBEDS, GRASS, KINDS, LITTER, WOOD, WOOD_SIZES, Fuelbed
from .ground_pattern import UNDER_CROWNS, GroundPattern
from .surface_fuel import SurfaceLayer, mean_depth

NONE = "none"
CUSTOM = "custom"
PROPERTIES = ("load", "depth", "surface_to_volume", "moisture")  # that each kind of layer has
WOOD_LOADS = tuple(f"wood_{size}_load" for size in WOOD_SIZES)
_DENSEST_MAT = 0.5  # of its layer that litter or duff may fill before a warning; chosen
_MOST_HEAPED = 4.0  # the share of a given load that sparse crowns take, over their cover; chosen
_THINNEST = 0.001  # m, of a layer


class _Asked(NamedTuple):
    """A layer, before it has a ground."""

    kind: str
    load: float
    depth: float
    surface_to_volume: float
    moisture: float
    size: str = ""


def _fuelbed(values: Values) -> Fuelbed:
    if values["surface_fuel"] == GRASS:
        return Fuelbed("", "", values["surface_load"], grass_depth=values["surface_depth"])
    return FUELBEDS.get(values["surface_fuel"], Fuelbed("", "", grass=0.0))


def _given(values: Values, name: str, auto: float) -> float:
    return auto if values[name] is None else values[name]


def bare_share(values: Values) -> float:
    """The share of the ground that has no surface fuel."""
    if values["surface_fuel"] == NONE:
        return 1.0
    return _given(values, "bare_ground", _fuelbed(values).bare_ground)


def _asked(values: Values, cover: float = 1.0) -> list[_Asked]:
    """The fuelbed's layers with the user's changes, without those that have no load."""
    if (bare := bare_share(values)) == 1:
        return []
    bed = _fuelbed(values)
    thinned = (1 - bare) / (1 - bed.bare_ground)  # so that the rest of the ground stays as it was
    shed = cover / bed.least_cover if cover < bed.least_cover else 1.0
    grass = _given(values, "grass_load", bed.grass * thinned)
    litter = _given(values, "litter_load", bed.litter * thinned * shed)
    duff = _given(values, "duff_load", bed.duff * thinned * shed)
    litter_depth = bed.litter_depth or max(litter / fuelbeds.LITTER_BULK_DENSITY, _THINNEST)
    duff_depth = bed.duff_depth or max(duff / fuelbeds.DUFF_BULK_DENSITY, _THINNEST)
    fine = values["surface_moisture"]
    of_leaves = fuelbeds.LITTER_SURFACE_TO_VOLUME
    usual = (
        _Asked(GRASS, grass, bed.grass_depth, fuelbeds.GRASS_SURFACE_TO_VOLUME, fine),
        _Asked(LITTER, litter, litter_depth, of_leaves, fine),
        _Asked(DUFF, duff, duff_depth, of_leaves, fine + fuelbeds.DUFF_DAMPER),
        *_wood(values, [load * thinned for load in bed.wood]),
    )
    return [
        own._replace(
            depth=_given(values, f"{own.kind}_depth", own.depth),
            surface_to_volume=_given(
                values, f"{own.kind}_surface_to_volume", own.surface_to_volume
            ),
            moisture=_given(values, f"{own.kind}_moisture", own.moisture),
        )
        for own in usual
        if own.load
    ]


def _wood(values: Values, loads: list[float]) -> Iterator[_Asked]:
    """Each class of fallen wood, from the fuelbed's `loads` and the user's."""
    if any(values[name] is not None for name in WOOD_LOADS):
        loads = [_given(values, name, load) for name, load in zip(WOOD_LOADS, loads, strict=True)]
    elif values["wood_load"] is not None:
        shares = loads if any(loads) else fuelbeds.USUAL_WOOD_SHARES
        loads = [values["wood_load"] * share / sum(shares) for share in shares]
    by_size = dict(zip(WOOD_SIZES, loads, strict=True))
    if ratio := values["wood_surface_to_volume"]:  # then all the sticks are of one thickness
        size = next(name for name, own in WOOD_SIZES.items() if 4 / ratio < own.thinner_than)
        by_size = {size: sum(loads)}
    for size, load in by_size.items():
        own = WOOD_SIZES[size]
        moisture = values["surface_moisture"] + own.damper
        yield _Asked(WOOD, load, own.depth, own.surface_to_volume, moisture, size)


def _under_crowns(values: Values, cover: float) -> dict[str, float]:
    """The shares of litter and duff that follow the crowns.

    A fuelbed's load shrinks with a sparse cover. A given one cannot, and so more of it lies in the open.
    """
    return {
        kind: usual if values[f"{kind}_load"] is None else min(usual, _MOST_HEAPED * cover)
        for kind, usual in UNDER_CROWNS.items()
    }


def layers_on(
    plot: Terrain, values: Values, feet: Floats, radii: Floats, cover: float
) -> tuple[SurfaceLayer, ...]:
    """The layers that the parameters ask for, under plants with these (n, 3) feet and crown radii.

    The crowns lie over a share `cover` of the plot.
    """
    asked = _asked(values, cover)
    bare = bare_share(values)
    is_even = values["surface_fuel"] == GRASS and all(own.kind == GRASS for own in asked)
    is_default = is_even and all(
        values[own.name] is None for own in LAYER_PARAMETERS if own.optional
    )
    pattern = None
    if bare or not is_even:
        pattern = GroundPattern(
            plot, feet, radii, bare, values.get("seed", 0), _under_crowns(values, cover)
        )
    return tuple(
        SurfaceLayer(
            plot, **own._asdict(), pattern=pattern, heeds_crowns=not is_even, is_default=is_default
        )
        for own in asked
    )


def derived_values(values: Values, layers: Iterable[SurfaceLayer]) -> dict[str, float]:
    """What each parameter that may be auto comes to, for a sidebar to show."""
    found = {"bare_ground": bare_share(values)}
    found |= dict.fromkeys((*(f"{kind}_load" for kind in KINDS), *WOOD_LOADS), 0.0)
    for kind in KINDS:
        if not (own := [layer for layer in layers if layer.kind == kind]):
            continue
        load = sum(layer.load for layer in own)
        found |= {f"{layer.name}_load": layer.load for layer in own}
        found |= {f"{kind}_load": load, f"{kind}_depth": mean_depth(own)}
        for name in ("surface_to_volume", "moisture"):
            found[f"{kind}_{name}"] = sum(getattr(one, name) * one.load for one in own) / load
    return found


def overpacked(values: Values, layers: Iterable[SurfaceLayer]) -> list[str]:
    """A warning for each kind of layer that is too heavy for its depth."""
    warnings = []
    for kind in KINDS:
        packing = sum(own.load / own.depth / own.density for own in layers if own.kind == kind)
        if packing > (DENSEST_PACKING if kind == GRASS else _DENSEST_MAT):
            load, depth = (_name_in_use(values, kind, name) for name in ("load", "depth"))
            warnings.append(
                f"the {kind} fills {packing:.0%} of its layer, which is no longer {kind}; "
                f"lower {load} or raise {depth}"
            )
    return warnings


def _name_in_use(values: Values, kind: str, name: str) -> str:
    """The parameter that now sets a kind's load or depth."""
    is_plain = kind == values["surface_fuel"] and values[f"{kind}_{name}"] is None
    return f"surface_{name}" if is_plain else f"{kind}_{name}"


def with_ground_source(sources: str, values: Values) -> str:
    """The plants' sources, and a line on that of the surface fuel if it is a fuelbed's."""
    if not (bed := FUELBEDS.get(values.get("surface_fuel", NONE))):
        return sources
    return (
        f"{sources}\nSurface fuel: {bed.source}, apart from any figure that was given. "
        "It is a typical case, and no measured plot. Its pattern, moisture and bare ground are chosen."
    )


def _first(*reasons: Idle) -> Idle:
    return lambda values: next(filter(None, (reason(values) for reason in reasons)), "")


def _unless(is_used: Callable[[Values], object], why: str) -> Idle:
    return lambda values: "" if is_used(values) else why


def _without(kind: str) -> Idle:
    """For a property of a layer that has no load."""

    def why(values: Values) -> str:
        if any(own.kind == kind for own in _asked(values)):
            return ""
        load = _name_in_use(values, kind, "load")
        return idle_at(load, 0)(values) or f"there is no {kind}; give it a {load}"

    return _first(_ALL_BARE, why)


def _follows_fine_moisture(values: Values) -> bool:
    return any(values[f"{own.kind}_moisture"] is None for own in _asked(values))


def _nothing_lies(values: Values) -> str:
    return "" if _asked(values) else _without(GRASS)(values)


_OFF = idle_at("surface_fuel", NONE)
_ALL_BARE = _first(_OFF, idle_at("bare_ground", 1))
_NOT_PLAIN_GRASS = _first(_ALL_BARE, idle_at("surface_fuel", *FUELBEDS, CUSTOM))
_WORDS = {GRASS: "cured grass", LITTER: "litter", DUFF: "duff", WOOD: "fallen wood"}


# fmt: off
def _load(name: str, label: str, what: str, idle: Idle = _ALL_BARE) -> Parameter:
    return Parameter(
        name, label, float, None, f"Dry mass of {what}, as a mean over the plot; auto is the fuelbed's",
        limits=(0, 30), usual=(0, 2), unit="kg/m²", group="ground", idle=idle,
    )


def _of_layer(kind: str) -> tuple[Parameter, ...]:
    """The four PROPERTIES of one kind of layer."""
    what = _WORDS[kind]
    absent = _without(kind)
    load = _load(f"{kind}_load", "Load", what)
    depth = Parameter(
        f"{kind}_depth", "Depth", float, None,
        f"Depth of the {what} where it lies; auto is the fuelbed's",
        limits=(_THINNEST, 3), usual=(0.05, 1) if kind == GRASS else (0.002, 0.2), unit="m",
        group="ground", idle=absent,
    )
    ratio = Parameter(
        f"{kind}_surface_to_volume", "SAV Ratio", float, None,
        f"Surface of the {what} over its volume; auto is a standard fuel model's",
        limits=(500, 30_000), usual=(2000, 12_000), unit="1/m", group="ground", idle=absent,
    )
    moisture = Parameter(
        f"{kind}_moisture", "Moisture", float, None,
        f"Water in the {what}, as a fraction of dry mass; auto follows surface_moisture",
        limits=(0, 3), usual=(0, 1 if kind == DUFF else 0.3), group="ground", idle=absent,
    )
    if kind == WOOD:
        load = replace(load, idle=_first(_ALL_BARE, idle_with(*WOOD_LOADS)))
        text = "Makes all fallen wood one size, 4 over this thick; auto keeps its classes of size"
        ratio = replace(ratio, help=text, limits=(4, 10_000), usual=(20, 3000))
    return load, depth, ratio, moisture


SURFACE_FUEL = Parameter(
    "surface_fuel", "Surface Fuel", str, GRASS, "What lies on the ground of the plot",
    choices={
        GRASS: "An even layer of dead grass",
        NONE: "Bare soil",
        **{name: bed.title for name, bed in FUELBEDS.items()},
        CUSTOM: "Only the layers that you give a load",
    },
    group="ground",
)
_WOOD_THICKNESSES = ("under 6.35 mm", "of 6.35 to 25 mm", "of 25 to 76 mm", "over 76 mm")
LAYER_PARAMETERS = (
    Parameter(
        "surface_load", "Load", float, fuelbeds.GRASS_LOAD,
        "Dry mass of the even grass on a square metre that is not bare",
        limits=(0, 5), usual=(0, 1), unit="kg/m²", group="ground",
        idle=_first(_NOT_PLAIN_GRASS, idle_with("grass_load")),
    ),
    Parameter(
        "surface_depth", "Depth", float, fuelbeds.GRASS_DEPTH, "Height of the even grass",
        limits=(0.02, 3), usual=(0.05, 1), unit="m", group="ground",
        idle=_first(_NOT_PLAIN_GRASS, _without(GRASS), idle_with("grass_depth")),
    ),
    Parameter(
        "surface_moisture", "Moisture", float, fuelbeds.GRASS_MOISTURE,
        "Water in the fine surface fuel, as a fraction of dry mass. Duff and thick wood hold more",
        limits=(0, 1), usual=(0, 0.3), group="ground",
        idle=_first(_nothing_lies, _unless(_follows_fine_moisture, "each layer has its own moisture")),
    ),
    Parameter(
        "bare_ground", "Bare Ground", float, None,
        "Share of the ground that lies in patches without surface fuel; auto is the fuelbed's",
        group="ground",
        idle=_first(_OFF, lambda values: _nothing_lies({**values, "bare_ground": 0.0})),
    ),
    *(parameter for kind in KINDS for parameter in _of_layer(kind)),
    *(
        _load(name, f"{size[:-1]} h", f"fallen wood {thickness}")
        for name, size, thickness in zip(WOOD_LOADS, WOOD_SIZES, _WOOD_THICKNESSES, strict=True)
    ),
)
# fmt: on
