"""An FDS case around the fuel: its meshes, air, ground, igniter and probes."""

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats
from ...base.parameters import Values
from ...fire.weather import Wind
from ...fuel.voxels import Voxels
from ...scene.scene import Scene
from .air import air_lines
from .domain import Domain, domain_of
from .estimate import cost_lines
from .flames import is_plot
from .floor_burner import floor_burner, wants_floor_burner
from .ground import Ground, floating
from .igniter import igniter_of
from .namelists import namelist
from .outputs import output_lines

_PLANT_SECONDS = 30.0  # in which a crown burns
_SLOW_FRONT = 0.15  # m/s; chosen


@dataclass(frozen=True, eq=False)
class Case:
    text: str  # all of the input file but its fuel and its last line
    voxels: Voxels  # the fuel, where it lies on the case's ground
    air_shares: Floats  # of each voxel; under 1 where a smooth ground cuts its cell
    summary: list[str]  # its size and its igniter
    notes: list[str]  # what was changed, or may surprise


def _duration(scene: Scene, voxels: Voxels, wind: Wind, options: Values) -> float:
    """Seconds to simulate: by default, until a crown has burned or a slow front has crossed the plot."""
    if options["duration"]:
        return options["duration"]
    seconds = max(_PLANT_SECONDS, (options["igniter_seconds"] or 0) + 10)
    if not is_plot(scene):
        return seconds
    crossing = np.ptp(voxels.centres[:, :2] @ wind.along) / _SLOW_FRONT
    return 10.0 * math.ceil((seconds + crossing) / 10)


def _probes(domain: Domain, voxels: Voxels, wind: Wind) -> str:
    """A slice through the fuel along the wind, and the heat released in the last cells up and downwind."""
    across = int(abs(wind.along[0]) >= abs(wind.along[1]))
    middle = np.average(voxels.centres[:, across], weights=voxels.dry_mass)
    plane = {"PB" + "XY"[across]: round(float(middle), 3)}
    nx, ny, nz = domain.counts.tolist()
    lid = domain.box(0, nx, 0, ny, nz - 1, nz)
    heat = {"QUANTITY": "HRRPUV", "SPATIAL_STATISTIC": "VOLUME INTEGRAL"}
    text = namelist("SLCF", **plane, QUANTITY="TEMPERATURE", VECTOR=True)
    text += "! If heat_at_lid is over a hundredth of the fire's heat, export with more headroom.\n"
    text += namelist("DEVC", ID="heat_at_lid", XB=lid, **heat)
    if wind.speed:
        side, axis = [[0, nx], [0, ny], [0, nz]], 1 - across
        side[axis] = [side[axis][1] - 1, side[axis][1]] if wind.along[axis] > 0 else [0, 1]
        text += namelist("DEVC", ID="heat_downwind", XB=domain.box(*np.ravel(side)), **heat)
    return text


def case_of(name: str, scene: Scene, voxels: Voxels, options: Values) -> Case:
    """The case that the options ask for. Fuel that was fitted to the user's own case is not moved."""
    wind = Wind.of(options, float(scene.heights.mean()))
    has_spheres = options["igniter"] != 0 and not wants_floor_burner(options)
    igniter = igniter_of(scene, voxels, wind, options) if has_spheres else None
    domain = domain_of(
        scene, voxels, wind, igniter.points if igniter else np.zeros((0, 3)), options
    )
    ground = Ground.of(scene, domain, options["slopes"] == "smooth")
    if options["mesh_from"]:
        ground = ground.under(voxels)
    voxels, raised = ground.bearing(voxels)
    duration = _duration(scene, voxels, wind, options)

    text = namelist("HEAD", CHID=name, TITLE="Shrubwright fuel")
    text += "".join(namelist("MESH", IJK=counts, XB=box) for counts, box in domain.meshes())
    text += namelist("TIME", T_END=duration)
    text += output_lines(duration, len(voxels))
    text += air_lines(wind, domain, ground.upwind_height(wind.along), options)
    text += ground.lines(wind.roughness if wind.speed and wind.is_logarithmic else None)
    text += _probes(domain, voxels, wind)
    summary = cost_lines(name, domain, len(voxels), duration)
    notes = floating(scene, float(voxels.cell[2])) + _ground_notes(scene, ground, raised, options)
    if igniter:
        floor = ground.height_at(igniter.points)
        text += igniter.lines(domain, floor)
        notes += igniter.notes(voxels, floor)
        summary.append(igniter.words)
    elif options["igniter"]:
        burner, words = floor_burner(scene, voxels, ground, options["igniter"])
        text += burner
        summary.append(words)
    return Case(text, voxels, ground.gas_shares(voxels), summary, notes)


def _ground_notes(scene: Scene, ground: Ground, raised: float, options: Values) -> list[str]:
    notes = []
    if raised:
        notes.append(f"{raised:.4g} kg that the ground's cells would bury was raised onto them")
    if ground.nodes is not None:
        notes.append(
            "the terrain is a smooth surface, which needs an FDS with HYPRE; the fuel in the cells "
            "that it cuts is denser in the .bdf files, since FDS fills only their air"
        )
    elif options["slopes"] == "smooth" and options["ground"] != "flat":
        why = "mesh_from is given" if options["mesh_from"] else "the ground is level"
        notes.append(f"slopes has no effect, since {why}")
    elif not scene.ground.is_flat:
        notes.append("the terrain is in steps of whole cells; slopes=smooth follows it exactly")
    return notes
