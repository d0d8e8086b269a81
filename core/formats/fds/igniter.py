"""What lights an FDS case: small spheres that give off gas, at a point, on a line or in a ring.

Unlike a vent, they need no surface under them, and their power does not depend on the cells.

A torch's flame is thinner than a cell, so FDS mixes it down to a warm draught that lights nothing.
NIST's Douglas fir cases therefore make their burner of spheres that also glow, and so do we, with
NIST's temperature and area. The glow is heat on top of the igniter's power.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, bounds
from ...base.constants import GRAVITY
from ...base.errors import ShrubError
from ...base.parameters import Values
from ...base.units import rounded_up
from ...fire.ignition import TORCH_POWER, TORCH_SECONDS, Ignition, is_automatic, is_upwind_edge
from ...fire.kindling import TORCH_RADIUS, TORCH_REACH, torch_mouth, under_the_fuel
from ...fire.weather import Wind
from ...fuel.voxels import Voxels
from ...scene.scene import Scene
from .domain import Domain
from .flames import FLAMING_HEAT, is_plot
from .namelists import namelist

_NAME = "igniter"
_SPHERE_RADIUS = 0.01  # m
_GLOW_TEMPERATURE = 1500.0  # deg C
_GAS_PER_GLOWING_AREA = 60.0  # kW/m2
_GLOW_FLUX = 5.67e-11 * (_GLOW_TEMPERATURE + 273.15) ** 4  # kW/m2, by the Stefan-Boltzmann law
_DISC_POINTS = 12
_RAMP_SECONDS = 0.1  # in which it rises to its power, and falls again
_HOT_AIR = 700.0  # kJ that heat a cubic metre of air by about 600 K
_LEANING_WIND = 1.0  # m/s that carry a small flame well to one side
_UPWIND_SHIFT = 0.4  # crown diameters; chosen, so that the leaning flame passes through the crown
_LEAST_LINE = 0.6  # of a plot's width across the wind
_RIVAL = 0.5  # of the fine fuel's heat; an igniter with more gets a note
_INSIDE_EDGE = 0.5  # m by which the usual line lies within a plot's fuel


@dataclass(frozen=True, eq=False)
class Igniter:
    place: Ignition
    points: Floats  # (n, 3)
    power: float  # kW in all
    seconds: float
    glowing_area: float  # m2 in all; 0 for gas alone

    @property
    def words(self) -> str:
        """A line for the export's summary."""
        ends = " to ".join(
            ",".join(f"{round(metres, 3) + 0:g}" for metres in end[:2]) for end in self.place.ends
        )
        where = {
            "point": f"at {ends}",
            "line": f"along the line {ends}",
            "ring": f"in a ring {self.place.diameter:g} m across at {ends}",
        }[self.place.shape]
        words = f"igniter: {round(self.power, 1):,g} kW for {self.seconds:g} s, {where}"
        glow = (
            f"; it also radiates {self.glowing_area * _GLOW_FLUX:,.0f} kW, unless igniter_model=gas"
        )
        return words + glow * bool(self.glowing_area)

    def notes(self, voxels: Voxels, floor: Floats) -> list[str]:
        """Lines on an igniter that was under the ground's heights `floor`, or that rivals the fire."""
        notes = []
        if (depth := float((floor - self.points[:, 2]).max())) > voxels.cell[2]:
            notes.append(f"the ignition was up to {depth:.2g} m under the ground, and is on it now")
        heat = (self.power + self.glowing_area * _GLOW_FLUX) * self.seconds
        of_fuel = FLAMING_HEAT * float(voxels.dry_mass[voxels.is_fine].sum())
        if heat > _RIVAL * of_fuel:
            notes.append(
                f"the igniter gives {heat / 1000:.3g} MJ, and the fine fuel's flames at most "
                f"{of_fuel / 1000:.3g}; to study the fuel's own fire, lower igniter or igniter_seconds"
            )
        return notes

    def lines(self, domain: Domain, floor: Floats) -> str:
        """Its namelists. `floor` is the height of the case's ground under each of its points."""
        points = self.points.copy()
        points[:, 2] = np.maximum(points[:, 2], floor + 0.1 * domain.cell[2])
        # A sphere on a face between two meshes would be in both, so none lies on a face.
        whole, part = np.divmod((points - domain.corner) / domain.cell, 1)
        points = domain.corner + (whole + part.clip(0.02, 0.98)) * domain.cell
        one_each = len(points) * 4 * math.pi * _SPHERE_RADIUS**2  # m2, with a sphere at each point
        area = self.glowing_area or one_each
        spheres = {"N_PARTICLES": 1, "PARTICLE_WEIGHT_FACTOR": area / one_each}
        edge = min(_RAMP_SECONDS, self.seconds / 2)
        ramp = ((0.0, 0.0), (edge, 1.0), (self.seconds, 1.0), (self.seconds + edge, 0.0))
        sphere = {"GEOMETRY": "SPHERICAL", "RADIUS": _SPHERE_RADIUS}
        if self.glowing_area:
            sphere |= {"TMP_FRONT": _GLOW_TEMPERATURE, "EMISSIVITY": 1.0, "RAMP_T": _NAME}
        return "".join(
            [
                f"\n! The {self.words}.\n",
                namelist("SURF", ID=_NAME, HRRPUA=self.power / area, RAMP_Q=_NAME, **sphere),
                *(namelist("RAMP", ID=_NAME, T=time, F=share) for time, share in ramp),
                namelist("PART", ID=_NAME, SURF_ID=_NAME, STATIC=True, COLOR="RED"),
                *(namelist("INIT", PART_ID=_NAME, XYZ=at.round(5), **spheres) for at in points),
            ]
        )


def _usual_power(place: Ignition, cell: Floats, wind: float) -> float:
    """The option `igniter` that makes a flame which these cells can hold.

    FDS mixes the heat through a whole cell. So it is the power that heats all the air that the wind,
    or the fire's own draught, takes through the igniter's cells.
    """
    speed = max(wind, math.sqrt(GRAVITY * cell[2]))
    per_metre = _HOT_AIR * speed * cell.max()
    metres = {"point": max(2 * TORCH_RADIUS, cell[0]), "line": 1.0, "ring": place.length}
    return max(TORCH_POWER, rounded_up(per_metre * metres[place.shape]))


def _upwind_line(places: Floats, along: Floats) -> float:
    """How far along the wind to light a plot: just inside it, or past a corner that points upwind."""
    order = np.argsort(places @ along)
    ahead, side = places[order] @ along, places[order] @ [-along[1], along[0]]
    width = np.maximum.accumulate(side) - np.minimum.accumulate(side)
    wide_enough = ahead[np.argmax(width >= _LEAST_LINE * width[-1])]
    return float(max(wide_enough, ahead[0] + min(_INSIDE_EDGE, np.ptp(ahead) / 4)))


def _place(text: str, scene: Scene, voxels: Voxels, wind: Wind) -> tuple[Ignition, float]:
    """Where the text says to light, and the height over the ground of a point that has none."""
    centres = voxels.centres
    is_across = is_upwind_edge(text) or (is_automatic(text) and is_plot(scene))
    if is_plot(scene):
        # Crowns overhang a plot, and their tips alone would not carry a fire.
        low = centres[voxels.is_surface] if voxels.is_surface.any() else centres
        line = _upwind_line(low[:, :2], wind.along)
        usual = np.append(line * wind.along, np.nan)
        near = low[low[:, :2] @ wind.along <= line + voxels.cell[0]]
        return Ignition.of("line" if is_across else text, usual, near, wind.along), 0.0
    upwind = wind.along if wind.speed or is_across else None
    usual = under_the_fuel(centres, voxels.area, upwind)
    height = usual[2] - scene.position[0, 2]
    if is_automatic(text):
        return _ring_under(voxels, float(scene.diameters[0]), usual[2], wind), height
    return Ignition.of(text, usual, centres, wind.along), height


def _ring_under(voxels: Voxels, crown_diameter: float, height: float, wind: Wind) -> Ignition:
    """A ring half as wide as the crown, as under NIST's firs. A wind moves it to the upwind edge."""
    middle = np.average(voxels.centres[:, :2], axis=0, weights=voxels.area)
    upwind = min(wind.speed / _LEANING_WIND, 1) * _UPWIND_SHIFT * crown_diameter
    centre = np.append(middle - upwind * wind.along, height)
    return Ignition("ring", centre[None].round(3), round(crown_diameter / 2, 3))


def igniter_of(scene: Scene, voxels: Voxels, wind: Wind, options: Values) -> Igniter:
    """The igniter that the options ask for. Any of it that lies far past the fuel is cut off."""
    place, usual_height = _place(options["ignite"], scene, voxels, wind)
    is_point = place.shape == "point" or not place.length
    spacing = voxels.cell[:2].min() / 2
    points = place.ends[0] + torch_mouth(_DISC_POINTS) if is_point else place.points(spacing)
    ground = np.nan_to_num(scene.ground.height_at(points[:, :2]), nan=scene.position[:, 2].min())
    points[:, 2] = np.where(np.isnan(points[:, 2]), ground + usual_height, points[:, 2])
    low, high = bounds(voxels.centres)
    near = ((points > low - TORCH_REACH) & (points < high + TORCH_REACH)).all(axis=1)
    if not near.any():
        raise ShrubError(
            f"the ignition is over {TORCH_REACH:g} m from the fuel; put it within x {low[0]:.4g} to "
            f"{high[0]:.4g}, y {low[1]:.4g} to {high[1]:.4g} and z {low[2]:.4g} to {high[2]:.4g}"
        )
    speed = wind.speed_at(float(scene.heights.mean()))
    strength = options["igniter"] or _usual_power(place, voxels.cell, speed)
    # Only a torch's worth of the gas glows, since the cells can hold a larger flame.
    glowing = min(strength, TORCH_POWER) if options["igniter_model"] == "glowing" else 0.0
    kept = float(near.mean())
    return Igniter(
        place,
        points[near],
        power=kept * place.power(strength),
        seconds=options["igniter_seconds"] or TORCH_SECONDS,
        glowing_area=kept * place.power(glowing) / _GAS_PER_GLOWING_AREA,
    )
