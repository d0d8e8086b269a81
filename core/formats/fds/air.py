"""The weather of an FDS case, and the open sides that let it in."""

import numpy as np

from ...base.parameters import Values
from ...fire.weather import Wind
from .domain import Domain
from .namelists import namelist

_PROFILE = "wind_profile"
_MOST_HEIGHTS = 40  # in the table of the wind's profile


def _profile(wind: Wind, domain: Domain, ground: float) -> str:
    """The wind's share of its speed by height, over ground at the height `ground`."""
    top = domain.corner[2] + domain.size[2] - ground
    heights = np.geomspace(domain.cell[2] / 2, max(top, wind.height), _MOST_HEIGHTS)
    heights = np.unique(np.append(heights, [0, wind.height]).round(3))
    shares = (round(wind.speed_at(height) / wind.speed, 5) for height in heights)
    return "".join(
        namelist("RAMP", ID=_PROFILE, Z=ground + height, F=share)
        for height, share in zip(heights.tolist(), shares, strict=True)
    )


def air_lines(wind: Wind, domain: Domain, upwind_ground: float, options: Values) -> str:
    """The namelists of the air. The profile starts at the height of the ground on the upwind side."""
    text = namelist("MISC", TMPA=options["air_temperature"], HUMIDITY=options["humidity"])
    if wind.speed:
        # The open sides hold this wind. FDS would add the VEL of an inlet to it, and so double it.
        profile = {"RAMP_SPEED_Z": _PROFILE} if wind.is_logarithmic else {}
        text += namelist("WIND", SPEED=wind.speed, DIRECTION=wind.from_north, **profile)
        text += _profile(wind, domain, upwind_ground) if profile else ""
    for side in ("XMIN", "XMAX", "YMIN", "YMAX", "ZMAX"):
        text += namelist("VENT", DB=side, SURF_ID="OPEN")
    return text
