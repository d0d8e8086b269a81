"""An OpenFOAM case: thick stems as a wall, and the rest as porous zones and as an area density."""

from dataclasses import replace
from pathlib import Path

from ...base.parameters import Values
from ...fire.weather import WIND, WIND_OPTIONS, Wind
from ...plant.size_classes import FINE_LIMIT
from ...scene.scene import Scene
from ..format import Format
from ..gridded import FUEL, GRID_OPTIONS, GROUND, placed
from ..solids.crowns import crowns
from ..solids.stems import Stems
from ..stl import MIN_DIAMETER, describe, write_stl
from .boundaries import friction_velocity, write_fields
from .canopy import DRAG_COEFFICIENT
from .dictionaries import write_edges, write_field
from .flow import write_controls, write_models
from .layout import Layout, lay_out
from .lines import FOAM, LINES, Line
from .meshing import write_allrun, write_block, write_snappy, write_zones
from .walls import refinement, rooted, seed_edges, thick_wood


def _write_fuel(case: Path, layout: Layout, line: Line) -> None:
    """The fuel's fields in the small case `canopy`, and blank ones that Allrun maps them into."""
    canopy, source = layout.canopy, case / "canopy"
    write_controls(source, line)
    write_block(source, layout.block.core)
    patches = {'".*"': {"type": "zeroGradient"}}
    # Releases of atmPlantCanopyUSource differ in the names that they read.
    for area, coefficient in (("leafAreaDensity", "plantCd"), ("LAD", "Cd")):
        for folder, density in ((case, 0.0), (source, canopy.density.ravel())):
            write_field(folder / "0" / area, "0 -1 0", density, patches)
            write_field(folder / "0" / coefficient, "0 0 0", DRAG_COEFFICIENT, patches)
    for zone in canopy.zones:
        write_field(case / "0" / zone.name, "0 0 0", 0.0, patches)
        write_field(source / "0" / zone.name, "0 0 0", canopy.marking(zone), patches)
    if canopy.zones:
        write_zones(case, [zone.name for zone in canopy.zones])


def _describe_wind(wind: Wind) -> str:
    line = f"wind {wind.speed:g} m/s towards {wind.towards:g} degrees"
    if not wind.is_logarithmic:
        return f"{line}, at every height"
    return (
        f"{line} at {wind.height:.3g} m over the ground, by the log law with a roughness of "
        f"{wind.roughness:g} m and a friction velocity of {friction_velocity(wind):.3g} m/s"
    )


def _account(scene: Scene, layout: Layout, wood: Stems | None, options: Values) -> list[str]:
    """The lines on what was written of the fuel, and what was left out."""
    voxels, balance = layout.voxels, layout.balance
    in_stems = 0.0
    if wood and options["fuel"] == "fine" and wood.diameter >= FINE_LIMIT:
        in_stems = wood.dry_mass
        written = float(voxels.dry_mass[~voxels.is_surface].sum()) + in_stems
        between = f"wood from 6.35 mm up to the stems' {wood.diameter:g} m"
        balance.left_out = {between: max(scene.dry_mass - written, 0)}
    return [
        f"area density: {voxels.area.sum() / 2:.6g} m2, as half of the fuel's surface",
        *balance.of_voxels(voxels, in_stems),
    ]


def _write(scene: Scene, case: Path, options: Values) -> list[str]:
    scene, line = placed(scene, options), LINES[options["foam"]]
    wind = Wind.of(options, float(scene.heights.mean()), prefer_log=True)
    layout = lay_out(scene, wind, options)
    block, canopy = layout.block, layout.canopy

    (surfaces := case / "constant" / line.surfaces_folder).mkdir(parents=True)
    write_stl(hulls := crowns(scene), surfaces / "crown.stl")
    cell = float(layout.voxels.cell.max())
    level, on_stems = None, "no wood is thick enough for stems"
    if wood := thick_wood(scene, options["min_diameter"], cell):
        level = refinement(wood, cell)
        on_stems = f"stems, in cells halved {level} times: {describe(wood)}"
        write_stl(walls := rooted(wood, scene, block), surfaces / "stems.stl")
        write_edges(surfaces / "stems.eMesh", seed_edges(walls, cell))

    write_block(case, block)
    write_snappy(case, block, level, line)
    _write_fuel(case, layout, line)
    write_allrun(case, block, bool(canopy.zones), line)
    drags = {"crown": DRAG_COEFFICIENT * canopy.of_plants / float(hulls.volumes.sum())}
    drags |= {zone.name: zone.drag for zone in canopy.zones}
    write_controls(case, line)
    write_models(case, drags, wind.is_logarithmic, line)
    write_fields(case, block, wind, float(scene.heights.max()), line)
    counts = " x ".join(map(str, block.counts))
    return [
        f"{counts} cells; mesh with ./Allrun and solve with {line.solver}, of {line.title}",
        _describe_wind(wind),
        on_stems,
        *_account(scene, layout, wood, options),
        *layout.notes,
    ]


# A steady flow with no wind has nothing to solve, so this wind cannot be zero.
_WIND = replace(
    WIND, default=3.0, limits=(0.01, 50), usual=(0.5, 15), help="Speed of the wind at wind_height"
)
OPENFOAM = Format(
    "openfoam", "OpenFOAM", "A case with stems, a porous crown and leaf area density", (), _write,
    (
        *GRID_OPTIONS, MIN_DIAMETER, replace(FUEL, default="fine"), GROUND, FOAM,
        *(_WIND if own is WIND else own for own in WIND_OPTIONS),
    ),
)  # fmt: skip
