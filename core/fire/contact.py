"""Flame contact: an element heats while a flame touches it, ignites, flames and burns out.

Elements are sorted into a grid. The gas that they give off rises through it, leaning with the wind and
spreading, and each cell burns as much as a flame of its volume can. So flames merge, and grow with
what feeds them. The manual's page on fire gives the source of each constant.
"""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Bools, Floats, Ints, bounds, expand, lengths, rows
from ..base.errors import ShrubError
from ..base.parameters import Values
from ..base.steps import Steps
from ..base.units import rounded_up
from ..geometry.obstacles import Obstacles
from ..plant.size_classes import FINE_LIMIT
from ..scene.scene import Scene
from .burn import PEAK, Burn
from .combustion import (
    AMBIENT_TEMPERATURE,
    CHAR_YIELD,
    FLAME_TEMPERATURE,
    GAS_HEAT_OF_COMBUSTION,
    IGNITION_TEMPERATURE,
    LATENT_HEAT,
)
from .contact_surface import SurfaceFront, burning_over, counted_layers, has_front, with_surface
from .ignition import Ignition, is_upwind_edge
from .kindling import TORCH_RADIUS, TORCH_REACH, torch_mouth, under_the_fuel
from .rothermel import HEAT, heat_of_ignition, residence_time
from .weather import downwind

MAX_ELEMENTS, MAX_CELLS = 4_000_000, 4_000_000
FLAME_POWER = 1200.0  # kW that a cubic metre of buoyant flame releases
GAS_HEAT = (1 - CHAR_YIELD) * GAS_HEAT_OF_COMBUSTION  # kJ of flame gas in a dry kilogram
GAS_SPEED = 2.0  # m/s past an element in a flame, in still air
SPREAD = 0.012  # m; its variance sideways grows by this much for each metre that it travels
COOLING = 20.0  # s in which an element out of the flame loses 63% of its heat
_AIR_CONDUCTIVITY, _AIR_VISCOSITY = 0.057, 8.5e-5  # W/m/K and m2/s, at 800 K
_RADIATION = 20.0  # kW/m2 from a thin flame: an emissivity of 0.2 at 900 deg C
_WOOD_CONDUCTIVITY = 0.2  # W/m/K
_SKIN = FINE_LIMIT / 2  # m of thick wood that flaming takes off
_STEP = 0.25  # s


def ignition_time(
    radius: Floats,
    density: Floats,
    moisture: Floats,
    wind: float = 0,
    start: float = AMBIENT_TEMPERATURE,
) -> Floats:
    """Seconds in a flame that light a cylinder: heated right through, or if sooner at its surface.

    It has `start` deg C at first.
    """
    reynolds = np.hypot(GAS_SPEED, wind) * 2 * radius / _AIR_VISCOSITY
    # Hilpert.
    nusselt = np.maximum(0.683 * reynolds**0.466, 0.911 * reynolds**0.385) * 0.7 ** (1 / 3)
    transfer = nusselt * _AIR_CONDUCTIVITY / (2 * radius) / 1000
    flux = transfer * (FLAME_TEMPERATURE - (start + IGNITION_TEMPERATURE) / 2) + _RADIATION
    need = density * heat_of_ignition(moisture, start)  # kJ/m3
    thin = need * radius / 2 / flux
    warming = IGNITION_TEMPERATURE - start
    thick = np.pi / 4 * _WOOD_CONDUCTIVITY / 1000 * need * warming / flux**2
    return np.minimum(thin, thick)


def net_heat(moisture: Floats) -> Floats:
    """kJ that a dry kilogram gives the flame: the heat of its gas, less that which boils its water."""
    return GAS_HEAT - LATENT_HEAT * moisture


def flame_length(power: Floats) -> Floats:
    """Metres, of a narrow fire of so many kW (Heskestad 1983)."""
    return 0.235 * power**0.4


@dataclass(frozen=True, eq=False)
class _Elements:
    """The wood and foliage of all the plants, each as a cylinder."""

    start: Floats
    end: Floats
    radius: Floats
    density: Floats
    dry_mass: Floats
    moisture: Floats
    plant: Ints

    @classmethod
    def of(cls, scene: Scene) -> "_Elements":
        if scene.elements > MAX_ELEMENTS:
            raise ShrubError(
                f"these plants have {scene.elements:,} elements, and flame contact takes "
                f"{MAX_ELEMENTS:,}; burn fewer, or use the method rothermel or heat"
            )
        parts = []
        for number, plant in enumerate(scene.plants()):
            wood, traits = plant.wood, plant.traits
            of_wood = wood.radius.clip(1e-5), wood.dry_mass / wood.volume.clip(1e-18)
            of_leaves = 2 / traits.leaf_surface_to_volume, traits.leaf_density
            for elements, own in ((wood, of_wood), (plant.foliage, of_leaves)):
                columns = np.broadcast_arrays(*own, elements.dry_mass, elements.moisture, number)
                parts.append((elements.start, elements.end, *columns))
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


class _Air:
    """The grid, and the way of the gas through it."""

    def __init__(self, low: Floats, shape: Ints, cell: float, wind: Floats) -> None:
        self.low, self.shape, self.cell, self.wind = low, shape, cell, wind
        # kW in each cell.
        self.room = np.full(tuple(shape[::-1]), FLAME_POWER * cell**3, np.float32)
        self.open: Floats | None = None
        self._ways: dict[float, tuple[int, Floats, Floats]] = {}

    def _way(self, power: float) -> tuple[int, Floats, Floats]:
        """The passes that gas makes through each layer, and its mixing along x and y in each.

        A larger fire rises faster (McCaffrey 1979), and so leans less. One that leans far crosses
        several cells of a layer before it leaves that layer.
        """
        rise = round(4 * 1.9 * max(power, 1) ** 0.2) / 4
        if rise not in self._ways:
            drift = self.wind / rise
            passes = max(1, int(np.ceil(np.abs(drift).max() - 1e-9)))
            variance = SPREAD * (1 + drift @ drift) / passes / self.cell
            x, y = (self._mixing(int(self.shape[n]), drift[n] / passes, variance) for n in (0, 1))
            self._ways[rise] = passes, x, y.T
        return self._ways[rise]

    @staticmethod
    def _mixing(size: int, shift: float, variance: float) -> Floats:
        """The matrix that moves a row of cells by `shift`, and spreads it. What leaves the row is lost."""
        blur = float(np.clip(variance - abs(shift) * (1 - abs(shift)), 0, 0.9)) / 2
        kernel = np.convolve(
            [max(-shift, 0), 1 - abs(shift), max(shift, 0)], [blur, 1 - 2 * blur, blur]
        )
        return sum(w * np.eye(size, k=k - 2) for k, w in enumerate(kernel)).astype(np.float32)  # pyright: ignore

    def number(self, points: Floats) -> Ints:
        x, y, z = ((points - self.low) / self.cell).clip(0, self.shape - 1).astype(np.intp).T
        return (z * self.shape[1] + y) * self.shape[0] + x

    def block(self, walls: Obstacles) -> None:
        """Walls take up the gas that meets them. They are two cells thick, which no gas steps over."""
        solid = np.zeros(self.room.shape, bool)
        for x, y, z in (cells.T for cells in walls.cells(self.low, self.cell, self.shape)):
            solid[z, y, x] = True
        solid[:, 1:] |= solid[:, :-1]
        solid[:, :, 1:] |= solid[:, :, :-1]
        self.open = (~solid).astype(np.float32)

    def flames(self, source: Floats) -> Floats:
        """From the kW of gas given off in each cell, the share of each that is flame."""
        source, free = source.reshape(self.room.shape), self.room.copy()
        fed = np.flatnonzero(source.any(axis=(1, 2)))
        gas = np.zeros(source.shape[1:], np.float32)
        passes, along_x, along_y = self._way(float(source.sum()))
        for z in range(fed[0], len(source)) if len(fed) else ():
            gas += source[z]
            for _ in range(passes):
                gas = along_y @ gas @ along_x
                if self.open is not None:
                    gas *= self.open[z]
                burnt = np.minimum(gas, free[z])
                free[z] -= burnt
                gas -= burnt
            if z >= fed[-1] and not gas.any():
                break
        return (1 - free / self.room).reshape(-1)


def _igniter(places: Floats, fuel: Floats, options: Values) -> tuple[Floats, float]:
    """The points at which the torch's gas comes out, and its kW in all."""
    along = downwind(options)
    is_upwind = options["wind"] > 0 or is_upwind_edge(options["ignite"])
    usual = under_the_fuel(places, fuel, along if is_upwind else None)
    ignition = Ignition.of(options["ignite"], usual, places, along)
    points = ignition.points(TORCH_RADIUS)
    points[:, 2] = np.nan_to_num(points[:, 2], nan=usual[2])
    low, high = bounds(places)
    is_near = ((points > low - TORCH_REACH) & (points < high + TORCH_REACH)).all(axis=1)
    if not is_near.any():
        middle = ",".join(f"{metres:.2f}" for metres in usual)
        raise ShrubError(
            f"the ignition is over {TORCH_REACH:g} m from the plants; move it near {middle}"
        )
    torch = (points[is_near, None] + torch_mouth(120)).reshape(-1, 3)
    if ignition.shape != "line":
        return torch, ignition.power(options["igniter"]) * float(is_near.mean())
    # A line is measured over the part of it that is kept, out to the edges of its flame.
    return torch, Ignition("line", np.array(bounds(torch))).power(options["igniter"])


def _air(places: Floats, torch: Floats, options: Values) -> _Air:
    low, high = bounds(places, torch)
    cell = options["cell"] or max(
        0.05, rounded_up(float((high - low + 0.1).prod() / 150_000) ** (1 / 3))
    )
    low = (np.floor(low / cell) - [2, 2, 0]) * cell
    shape = np.floor((high - low) / cell) + np.array([3, 3, 1])
    if shape.prod() > MAX_CELLS or shape.max() > 2000:
        fits = rounded_up(
            1.1 * cell * max((shape.prod() / MAX_CELLS) ** (1 / 3), shape.max() / 2000)
        )
        raise ShrubError(
            f"a cell of {cell:g} m makes too many for flame contact; {fits:g} m would fit"
        )
    return _Air(low, shape.astype(np.intp), cell, options["wind"] * downwind(options))


def _shape(age: Floats) -> Floats:
    """The rate of burning over its mean, at a share `age` of the flaming time."""
    return 2 * np.minimum(age / PEAK, (1 - age) / (1 - PEAK)).clip(0)


class _Kindling:
    """The gas that no plant gives off: that of the torch, and of any fire on the ground."""

    def __init__(self, air: _Air, torch: Floats, seconds: float, front: Burn | None) -> None:
        self.torch, self.front = torch, front  # the torch is kW in each cell
        self.seconds = seconds  # for which the torch burns
        self.end = max(seconds, front.duration if front else 0)  # s
        if front:
            self._cells = air.number(front.start)
            self._heat = front.consumed * net_heat(front.moisture).clip(0)  # kJ

    def added_to(self, source: Floats, time: float, step: float) -> Floats:
        """The plants' kW of gas in each cell, and its own mean over the step that begins at `time`."""
        if time < self.seconds:
            source = source + self.torch * min(1.0, (self.seconds - time) / step)
        if not self.front:
            return source
        alight = np.flatnonzero((self.front.ignition < time + step) & (self.front.burnout > time))
        first, last = self.front.ignition[alight], self.front.burnout[alight]
        share = (np.minimum(last, time + step) - np.maximum(first, time)) / (last - first)
        power = np.bincount(self._cells[alight], self._heat[alight] * share / step, len(source))
        return source + power.astype(np.float32)


def _ignitions(
    air: _Air,
    cell: Ints,
    need: Floats,
    lasts: Floats,
    power: Floats,
    kindling: _Kindling,
    limit: float,
) -> Steps[tuple[Floats, Floats]]:
    """Each piece's time of ignition, and the most heat that it held, as a share of its need.

    All pieces of a cell get the same seconds of flame. Sorted by cell and need, those that a step
    lights are one run for each cell, so no step looks at the pieces that wait.
    """
    order, span = np.lexsort((need, cell)), 2 * need.max()
    used, following, group = np.unique(cell[order], return_index=True, return_inverse=True)
    key, ends = group * span + need[order], np.append(following[1:], len(order))
    heat, most, lit = np.zeros(len(used)), np.zeros(len(used)), np.full(len(need), np.inf)
    burning, time, step, quiet = np.zeros(0, np.intp), 0.0, _STEP, 0.0
    while time < limit and (time < kindling.end or len(burning)):
        age = (time + step / 2 - lit[burning]) / lasts[burning]
        source = np.bincount(cell[burning], power[burning] * _shape(age), air.room.size).astype(
            np.float32
        )
        touch = air.flames(kindling.added_to(source, time, step))[used]
        before = heat * np.exp(-step * (1 - touch) / COOLING)
        heat = before + touch * step
        np.maximum(most, heat, out=most)
        hot = np.flatnonzero((touch > 0) & (following < ends))
        reached = np.searchsorted(key, hot * span + heat[hot].clip(max=0.75 * span), side="right")
        which, place = expand(counts := (reached - following[hot]).clip(0))
        new, at = order[following[hot][which] + place], hot[which]
        following[hot] += counts
        lit[new] = time + ((need[new] - before[at]) / touch[at]).clip(0, step)
        burning = np.append(burning[age < 1], new)
        time += step
        # Longer steps do while the fire only smoulders.
        quiet = (
            0
            if time < kindling.seconds or power[new].sum() > 0.01 * source.sum() * step
            else quiet + step
        )
        step = _STEP if quiet < 2 else 4 * _STEP
        yield max(float((following - ends).sum() / len(order) + 1), time / (time + 100))
    held = np.empty(len(need))
    held[order] = most[group] / need[order]
    return lit, held.clip(max=1)


def burn_by_contact(scene: Scene, options: Values, walls: Obstacles | None) -> Steps[Burn]:
    own = _Elements.of(scene)
    skin = 1 - (1 - np.minimum(_SKIN / own.radius, 1)) ** 2
    fine: Bools = own.radius <= _SKIN
    places, fuel = (own.start + own.end) / 2, own.dry_mass * (fine + 1e-6)
    extent, ground = np.concatenate([own.start, own.end]), None
    if has_front(scene):
        options = {**options, "cell": _air(extent, np.array(scene.fuel_bounds), options).cell}
        ground = SurfaceFront(scene, options["cell"], options, walls)
        places, fuel = np.concatenate([places, ground.places]), np.append(fuel, ground.fuel)
        extent = np.concatenate([extent, ground.places])
    torch, torch_power = _igniter(places, fuel, options)
    air = _air(extent, torch, options)
    if walls:
        air.block(walls)
    # An element that is longer than a cell burns in pieces.
    counts = np.ceil(lengths(own.end - own.start) / air.cell).clip(1, 200).astype(np.intp)
    element, place = expand(counts)
    share = ((place + 0.5) / counts[element])[:, None]
    middles = rows(own.start, element) * (1 - share) + rows(own.end, element) * share
    cell = air.number(middles)
    mass = (own.dry_mass * skin / counts)[element]
    start = options["air_temperature"]
    need = ignition_time(own.radius, own.density.clip(1), own.moisture, options["wind"], start)[
        element
    ]
    lasts = residence_time(2 / np.minimum(own.radius, _SKIN)).clip(1)[element]
    power = mass * net_heat(own.moisture[element]) / lasts
    fed = np.bincount(air.number(torch), minlength=air.room.size) * torch_power / len(torch)

    def plants_over(front: Burn | None) -> Steps[tuple[Floats, Floats]]:
        kindling = _Kindling(air, fed.astype(np.float32), options["igniter_seconds"], front)
        return _ignitions(air, cell, need, lasts, power, kindling, options["duration"])

    if ground:
        lit, held, front = yield from burning_over(ground, torch, middles, plants_over)
    else:
        (lit, held), front = (yield from plants_over(None)), None

    burns, first = np.isfinite(lit), np.cumsum(counts) - counts
    ignition = np.minimum.reduceat(lit, first)
    burnout = np.maximum.reduceat(np.where(burns, lit + lasts, 0), first)
    heated = np.maximum.reduceat(held, first)
    in_cell = np.bincount(cell, burns * mass * HEAT / lasts)[cell]
    stopped = burns.any() and (lit + lasts)[burns].max() > options["duration"]
    notes = ["the time limit was reached; what was alight burned out, and lit no more"] * bool(
        stopped
    )
    if not burns.any():
        what = "no plant" if front else "nothing"
        notes.append(
            f"{what} caught fire; move the ignition into the foliage, or raise the igniter"
        )
    plants = Burn(
        method="Flame contact",
        cell=air.cell,
        start=own.start,
        end=own.end,
        dry_mass=own.dry_mass,
        moisture=own.moisture,
        consumed=np.add.reduceat(mass * burns, first),
        ignition=ignition,
        burnout=np.where(np.isfinite(ignition), burnout, np.inf),
        flame=flame_length(np.maximum.reduceat(in_cell * burns, first)),
        temperature=np.where(
            np.isfinite(ignition),
            FLAME_TEMPERATURE,
            start + heated * (IGNITION_TEMPERATURE - start),
        ),
        plant=own.plant,
        warnings=tuple(notes),
    )
    return with_surface(plants, front, scene) if counted_layers(scene) else plants
