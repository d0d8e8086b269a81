"""The burner that `igniter` alone has meant since release 0.1.0: so many kW/m2, on the ground, for 10 s."""

import numpy as np

from ...base.arrays import Bools
from ...base.parameters import Values
from ...fuel.voxels import Voxels
from ...scene.scene import Scene
from .flames import is_plot
from .ground import Ground, rectangles
from .namelists import namelist

_RAMP = ((0.0, 0.0), (1.0, 1.0), (9.0, 1.0), (10.0, 0.0))  # seconds, and share of its heat


def wants_floor_burner(options: Values) -> bool:
    """Whether `igniter` comes without any of the later options that make it a power in kW."""
    is_placed = options["ignite"] or options["igniter_seconds"]
    needs_spheres = options["igniter_model"] == "gas" or options["slopes"] == "smooth"
    return bool(options["igniter"]) and not (is_placed or needs_spheres)


def _columns(scene: Scene, voxels: Voxels, ground: Ground) -> Bools:
    """(ny, nx): a square under a single plant, or a strip inside a stand's -X edge."""
    first, last = (corner[:2] - ground.domain.low[:2] for corner in voxels.span)
    if is_plot(scene):
        last = np.array([first[0] + np.ceil(scene.diameters.mean() / voxels.cell[0]), last[1]], int)
    else:
        inset = (last - first) // 4
        first, last = first + inset, last - inset
    burning = np.zeros(ground.solid.shape, dtype=bool)
    burning[first[1] : last[1], first[0] : last[0]] = True
    return burning


def floor_burner(scene: Scene, voxels: Voxels, ground: Ground, flux: float) -> tuple[str, str]:
    """Its namelists for `flux` kW/m2, and a line for the export's summary."""
    burning = _columns(scene, voxels, ground)
    text = namelist("SURF", ID="igniter", HRRPUA=flux, RAMP_Q="igniter", COLOR="RED")
    text += "".join(namelist("RAMP", ID="igniter", T=time, F=share) for time, share in _RAMP)
    for x0, x1, y0, y1, layer in rectangles(burning * (ground.solid + 1)):
        top = ground.domain.box(x0, x1, y0, y1, layer - 1, layer - 1)
        text += namelist("VENT", XB=top, SURF_ID="igniter")
    power = flux * burning.sum() * voxels.cell[:2].prod()
    return text, (
        f"igniter: {flux:g} kW/m2 on the ground for 10 s, or {round(power, 1):,g} kW in all, as in release "
        "0.1.0; add ignite=auto to give it in kW, as for a burn"
    )
