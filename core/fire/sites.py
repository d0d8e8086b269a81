"""Making a fire's site from plants, walls, formulas and data maps, and finding where it is lit."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..base.arrays import Bools, Floats, Ints
from ..base.errors import ShrubError
from ..base.parameters import Values
from ..base.units import rounded_up
from ..fuel.table import fuel_table
from ..fuel.voxels import voxelise
from ..geometry.obstacles import Obstacles
from ..lsystem.expressions import Expression
from ..scene.scene import Scene
from .beds import ground_cells
from .ignition import Ignition, is_automatic, is_upwind_edge
from .maps import read_map
from .rothermel import behaviour, rate_in_dead_fuel
from .rules import FireFile
from .site import FIELDS, NUMBER, Layers, Site, check_shape
from .weather import downwind

MAX_GROUND_CELLS = 4_000_000
_WALL_BAND = (0.2, 2.0)  # m over the ground, in which a mesh stops a surface fire
Shape = tuple[int, int, int]


def usual_cell(scene: Scene, on_ground: bool) -> float:
    """The edge of a cell in m, where the user gives none."""
    low, high = scene.fuel_bounds
    if on_ground:
        return max(0.5, rounded_up(float((high - low)[:2].max()) / 600))
    return max(
        0.2 if len(scene) == 1 else 0.4,
        rounded_up(float((high - low).prod() / 4e6 + 1e-9) ** (1 / 3)),
    )


def on_ground(scene: Scene, cell: float, options: Values) -> Site:
    """One layer that follows the terrain. Each cell has the head fire of the bed around it."""
    corners = np.concatenate(
        [*(plot.vertices for plot in scene.plots_or_ground), scene.fuel_bounds]
    )
    origin = np.floor(corners.min(axis=0) / cell) * cell
    nx, ny = np.maximum(np.ceil((corners.max(axis=0) - origin)[:2] / cell), 2).tolist()
    if nx * ny > MAX_GROUND_CELLS:
        fits = rounded_up(1.02 * cell * (nx * ny / MAX_GROUND_CELLS) ** 0.5)
        raise ShrubError(
            f"a cell of {cell:g} m makes {nx * ny:,.0f} cells, over the limit of "
            f"{MAX_GROUND_CELLS:,}; a cell of {fits:g} m would fit"
        )
    shape = nx, ny, _ = check_shape((nx, ny, 1))
    cells = ground_cells(scene, origin, cell, (ny, nx))
    ground, on_plot = scene.ground.heights_on_grid(origin, np.full(2, cell), (ny, nx))
    fuel = cells.fine + cells.surface
    north, east = (
        np.nan_to_num(rise) for rise in np.gradient(np.where(on_plot, ground, np.nan), cell)
    )
    east, north = (
        rise + np.tan(np.radians(options["slope"])) * part
        for rise, part in zip((east, north), downwind(options), strict=True)
    )
    heading = np.radians(options["wind_direction"])
    fire = behaviour(
        cells.bed, options["wind"], np.hypot(east, north), heading, np.arctan2(north, east)
    )
    # The rate is along the slope, and the grid is in plan.
    climb = east * np.cos(fire.heading) + north * np.sin(fire.heading)
    fields = {
        "fuel": fuel,
        "moisture": (cells.fine_water + cells.surface_water) / np.maximum(fuel, 1e-12),
        "rate": fire.rate / np.hypot(1, climb) * (on_plot | (cells.plants > 0)),
        "heading": np.degrees(fire.heading),
        "stretch": fire.length_to_breadth,
        "residence": fire.residence.clip(max=600),
        "flamelength": fire.flame_length,
    }
    site = Site(
        shape, cell, origin, {name: Layers.uniform(plan, shape) for name, plan in fields.items()}
    )
    site.ground = ground
    site.inert = Layers.uniform((cells.plants - cells.fine).clip(0), shape)
    moisture = cells.fine_water / np.maximum(cells.fine, 1e-12)
    site.of_plants = Layers.uniform(cells.fine, shape), Layers.uniform(moisture, shape)
    site.inert_surface = _inert_surface(scene)
    return site


def in_voxels(scene: Scene, cell: float) -> Site:
    """Fine fuel in cubes, with a margin of air for the rules to reach through."""
    voxels = voxelise(scene, cell)
    low, high = voxels.span[0] - [1, 1, 0], voxels.span[1] + 1
    shape = check_shape((high - low).tolist())
    fine = np.array([entry.is_fine for entry in voxels.classes])[voxels.kind]

    def layers(values: Floats) -> Layers:
        return Layers(values.astype(np.float32).reshape(shape[::-1]), np.arange(shape[2]))

    def fuel_and_moisture(chosen: Bools) -> tuple[Layers, Layers]:
        fuel = voxels.dense(voxels.dry_mass * chosen, low, high)
        water = voxels.dense(voxels.water * chosen, low, high)
        return layers(fuel), layers(water / np.maximum(fuel, 1e-12))

    fuel, moisture = fuel_and_moisture(fine)
    site = Site(shape, cell, low * cell, {"fuel": fuel, "moisture": moisture})
    if scene.surface_fuel:
        site.of_plants = fuel_and_moisture(fine & ~voxels.is_surface)
    site.inert = layers(voxels.dense(voxels.dry_mass * ~(fine | voxels.is_surface), low, high))
    site.inert_surface = _inert_surface(scene)
    return site


def _inert_surface(scene: Scene) -> float:
    """Dry kg of the duff and the thick fallen wood, which no front consumes."""
    layers = fuel_table(scene).surface.items()
    return sum(amounts.dry_mass for entry, amounts in layers if not entry.is_fine)


def read_maps(file: FireFile) -> dict[str, Any]:
    maps = {name: read_map(start) for name, start in file.fields.items() if isinstance(start, Path)}
    for name in sorted(maps.keys() & {"wall", "fuel", "moisture", "rate"}):
        if (least := maps[name].min()) < 0:
            raise ShrubError(
                f"{file.fields[name]}: {least:g} is no amount of {name}; use 0 or more"
            )
    return maps


def empty(size: list[float] | None, maps: Mapping[str, Any], cell: float) -> Site:
    """Of the given size, or else as large as the largest map."""
    if size is None and not maps:
        raise ShrubError(
            "these rules have no site; burn plants with --rules, or give them a map or a line like "
            "size: 50, 50, 1"
        )
    size = size or np.max([layers.shape[::-1] for layers in maps.values()], axis=0).tolist()
    return Site(check_shape(size or ()), cell, np.zeros(3), {})


def fill(
    site: Site, file: FireFile, maps: Mapping[str, Any], variables: Mapping[str, float]
) -> None:
    """Start the fields that the file gives from its maps and formulas."""
    site.starts += [Layers.uniform(0, site.shape)] * (len(file.fields) - len(FIELDS))
    if file.fields["fuel"] is not None:  # it is then the file's, and no longer the scene's
        site.of_plants = None
    for number, (name, start) in enumerate(file.fields.items()):
        if name in maps:
            site.starts[number] = _stretched(maps[name], site.shape, name == "fuel")
        elif isinstance(start, Expression):
            site.starts[number] = _worked_out(start, site.shape, variables)


def _stretched(layers: Any, shape: Shape, on_floor: bool) -> Layers:
    """A map covers the site. Its last layer repeats upwards, but fuel ends with its last layer."""
    rows, columns = (
        ((np.arange(n) + 0.5) * m / n).astype(np.intp)
        for n, m in zip(shape[1::-1], layers.shape[1:], strict=True)
    )
    layers = np.ascontiguousarray(layers[: shape[2], rows[:, None], columns])
    layers = np.pad(layers, ((0, int(on_floor and len(layers) < shape[2])), (0, 0), (0, 0)))
    return Layers(layers, np.arange(shape[2]).clip(max=len(layers) - 1))


def _worked_out(formula: Expression, shape: Shape, variables: Mapping[str, float]) -> Layers:
    if len(formula.steps) * shape[0] * shape[1] * (shape[2] if formula.uses("z") else 1) > 4e9:
        raise formula.source.error("this is too long for a site of this size; use a map")
    y, x = np.ogrid[: shape[1], : shape[0]]
    scope = {**variables, "x": 1.0 * x, "y": 1.0 * y, "rothermel()": rate_in_dead_fuel}

    def layer(z: int) -> Any:
        return np.clip(formula.finite(scope | {"z": float(z)}), -1e30, 1e30)

    return Layers.stacked(layer, shape) if formula.uses("z") else Layers.uniform(layer(0), shape)


def add_walls(site: Site, walls: Obstacles) -> None:
    solid = np.zeros(site.shape[::-1], bool)
    if site.ground is None:
        for x, y, z in (
            cells.T for cells in walls.cells(site.origin, site.cell, np.array(site.shape))
        ):
            solid[z, y, x] = True
    else:
        # Heights are stretched, so that the band is told from the ground at any size of cell.
        step, floor = _WALL_BAND[0] / 2, site.ground.min()
        tall = Obstacles(walls.corners * [1, 1, site.cell / step])
        layers = int((site.ground.max() - floor + _WALL_BAND[1]) / step) + 1
        origin = np.append(site.origin[:2], floor * site.cell / step)
        for x, y, z in (
            cells.T for cells in tall.cells(origin, site.cell, np.array([*site.shape[:2], layers]))
        ):
            above = floor + z * step - site.ground[y, x]
            hit = (above >= _WALL_BAND[0]) & (above <= _WALL_BAND[1])
            solid[0, y[hit], x[hit]] = True
    before = site.starts[NUMBER["wall"]]
    site.starts[NUMBER["wall"]] = Layers.stacked(
        lambda z: np.maximum(before.layer(z), solid[z]), site.shape
    )


def lit_cells(site: Site, text: str, options: Values, seek_fuel: bool) -> Ints:
    """(n, 3). With `seek_fuel`, each point moves to the nearest cell that holds any."""
    low, size = site.origin, np.array(site.shape) * site.cell
    along, middle = downwind(options), site.origin + size / 2
    # In a wind the fire starts near the upwind edge, so that it has the plot to cross.
    back = 0.4 * (size[:2] / np.maximum(np.abs(along), 1e-9)).min()
    upwind = options["wind"] > 0 or is_upwind_edge(text)
    usual = np.append(middle[:2] - upwind * back * along, low[2])
    corners = low + size * [[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 0]]
    points = Ignition.of(text, usual, corners, along).points(site.cell / 2)
    index = np.floor(np.nan_to_num((points - low) / site.cell) + 1e-9)
    index[:, 2] = index[:, 2].clip(0, site.shape[2] - 1)
    margin = 2 + seek_fuel * 1 / site.cell
    index = index[((index >= -margin) & (index < np.array(site.shape) + margin)).all(axis=1)]
    if not len(index):
        (x0, y0, _), (x1, y1, _) = low, low + size
        raise ShrubError(
            f"the ignition is off the site; put it within x {x0:.4g} to {x1:.4g} and y {y0:.4g} to {y1:.4g}"
        )
    index = np.unique(index.clip(0, np.array(site.shape) - 1).astype(np.intp), axis=0)
    # The usual place may be on bare ground, or under a crown that overhangs the plot.
    on_bare_ground = site.ground is not None and not site.read(*index.T, NUMBER["fuel"]).any()  # pyright: ignore[reportCallIssue]
    if seek_fuel or (on_bare_ground and is_automatic(text)):
        index = _kindling(site, index)
    index = index[site.read(*index.T, NUMBER["wall"]) <= 0]  # pyright: ignore[reportCallIssue]
    if not len(index):
        raise ShrubError("the ignition is inside a wall; move it")
    return index


def _kindling(site: Site, index: Ints) -> Ints:
    """The nearest fuelled cell to each, and its fuelled neighbours: a torch is wider than a twig."""
    fuel = site.starts[NUMBER["fuel"]]
    fuelled = np.argwhere(fuel.distinct[fuel.which] > 0)[:, ::-1]
    if not len(fuelled):
        raise ShrubError("these plants have no fine fuel; give them foliage")
    chosen = np.zeros(len(fuelled), bool)
    for point in index[:: 1 + len(index) // 200]:
        nearest = fuelled[((fuelled - point) ** 2).sum(axis=1).argmin()]
        chosen |= np.abs(fuelled - nearest).max(axis=1) <= 1
    return fuelled[chosen]
