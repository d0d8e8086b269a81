"""The surface fuel of typical stands, and the properties of each kind of it.

Loads, and the depths of litter and duff, are those of the Fuel Characteristic Classification System
(FCCS), from the table fccs_loadings.csv of the US Forest Service's program Consume. They are written
here in that table's units. Experts compiled them as typical cases, so none is a single plot.
"""

from typing import NamedTuple

from ..base.constants import FOOT, POUND

TON_AN_ACRE = 2000 * POUND / (43_560 * FOOT**2)  # kg/m2
INCH = FOOT / 12

GRASS = "grass"
LITTER = "litter"
DUFF = "duff"
WOOD = "wood"
KINDS = (GRASS, LITTER, DUFF, WOOD)

# Short dry grass: standard fuel model 1 of Albini (1976).
GRASS_LOAD = 0.166  # dry kg/m2, or 0.74 tons an acre
GRASS_DEPTH = FOOT
GRASS_SURFACE_TO_VOLUME = 3500 / FOOT  # 1/m
GRASS_MOISTURE = 0.06  # chosen, for a dry summer's day

# That of standard fuel model 8, compact litter. It is chosen for duff too, which is rotted litter.
LITTER_SURFACE_TO_VOLUME = 2000 / FOOT  # 1/m
DUFF_DAMPER = 0.14  # chosen: what duff holds above the fine dead fuel, so 0.2 on a dry day
# For a layer that the user adds to a fuelbed without it. Bulk densities in kg/m3, chosen to be near
# those of the scrub oak fuelbed.
LITTER_BULK_DENSITY = 20.0
DUFF_BULK_DENSITY = 60.0


class WoodSize(NamedTuple):
    """A time-lag class of fallen wood."""

    thinner_than: float  # m
    surface_to_volume: float  # 1/m
    damper: float  # its moisture, less that of the fine dead fuel; a point a class is customary
    depth: float  # m; chosen, since the FCCS table has none


# The ratios are those of Rothermel and Philpot's (1973) finest wood, of the standard fuel models'
# 10-hour and 100-hour classes, and of a log that is chosen to be 15 cm thick.
WOOD_SIZES = {
    "1h": WoodSize(0.25 * INCH, 640 / FOOT, 0.0, 0.1),
    "10h": WoodSize(INCH, 109 / FOOT, 0.01, 0.1),
    "100h": WoodSize(3 * INCH, 30 / FOOT, 0.02, 0.1),
    "1000h": WoodSize(float("inf"), 4 / 0.15, 0.04, 0.15),
}
USUAL_WOOD_SHARES = (0.2, 0.4, 0.4, 0.0)  # of the chamise fuelbed; for one that has no wood


class Fuelbed(NamedTuple):
    """Dry loads in kg/m2, as means over the whole ground, and depths in m where the layer lies."""

    title: str
    source: str
    grass: float
    litter: float = 0.0
    litter_depth: float = 0.0
    duff: float = 0.0
    duff_depth: float = 0.0
    wood: tuple[float, ...] = (0.0,) * len(WOOD_SIZES)
    bare_ground: float = 0.0  # share of the ground
    least_cover: float = 0.0  # of crowns; a sparser stand has less litter and duff, in proportion
    grass_depth: float = GRASS_DEPTH


def _fccs(
    title: str,
    number: str,
    herbs: float,
    litter: tuple[float, float],
    duff: tuple[float, float],
    wood: tuple[float, float, float],
    bare_ground: float,
    least_cover: float,
) -> Fuelbed:
    """From tons an acre, and for litter and duff also inches. Logs over 3 inches are left out."""
    return Fuelbed(
        title,
        f"FCCS fuelbed {number}",
        grass=herbs * TON_AN_ACRE,
        litter=litter[0] * TON_AN_ACRE,
        litter_depth=litter[1] * INCH,
        duff=duff[0] * TON_AN_ACRE,
        duff_depth=duff[1] * INCH,
        wood=(*(load * TON_AN_ACRE for load in wood), 0.0),
        bare_ground=bare_ground,
        least_cover=least_cover,
    )


# The shares of bare ground are chosen. That of the woodland is near the gravel, rock and soil of
# plots in Nevada. The least cover of chamise is the fuelbed's own, and the others are chosen.
# fmt: off
FUELBEDS = {
    "chamise": _fccs(
        "Chamise chaparral: thin litter, duff and much fallen wood", "46",
        herbs=0, litter=(0.3, 1.0), duff=(4.08, 0.6), wood=(0.5, 1.0, 1.0),
        bare_ground=0.1, least_cover=0.4,
    ),
    "scrub-oak": _fccs(
        "Scrub oak chaparral: deep leaf litter", "44",
        herbs=0, litter=(4.65, 2.0), duff=(0.6, 0.1), wood=(0.5, 0.25, 0.25),
        bare_ground=0.03, least_cover=0.5,
    ),
    "pinyon-juniper": _fccs(
        "Pinyon and Utah juniper woodland: mats of needles, with stony ground between", "210",
        herbs=0.1, litter=(0.44625, 0.5), duff=(0.32, 0.2), wood=(0.2, 0.4, 1.0),
        bare_ground=0.45, least_cover=0.15,
    ),
    "pinyon-juniper-forest": _fccs(
        "Pinyon and Utah juniper forest: deep duff under the trees", "25",
        herbs=0.05, litter=(0.4744, 0.4), duff=(3.52, 1.1), wood=(0.3, 0.5, 1.2),
        bare_ground=0.35, least_cover=0.25,
    ),
    "juniper-savanna": _fccs(
        "Western juniper savanna: grass between scattered trees", "55",
        herbs=0.61, litter=(0.0408, 0.1), duff=(0.24, 0.2), wood=(0.2, 0.4, 0.8),
        bare_ground=0.2, least_cover=0.05,
    ),
    "sagebrush": _fccs(
        "Sagebrush with grass between the shrubs, and little else", "56, with the fallen wood of 308",
        herbs=0.71, litter=(0.0185, 0.1), duff=(0, 0), wood=(0.06, 0.02, 0),
        bare_ground=0.3, least_cover=0.15,
    ),
    "sagebrush-tufts": _fccs(
        "The same with less grass, for a stand whose bunchgrass is among its plants",
        "56, with the fallen wood of 308, and with 0.05 kg/m2 of its herbs left out",
        herbs=0.49, litter=(0.0185, 0.1), duff=(0, 0), wood=(0.06, 0.02, 0),
        bare_ground=0.3, least_cover=0.15,
    ),
    "gambel-oak": _fccs(
        "Gambel oak and sagebrush: leaf litter, duff and fallen wood", "218",
        herbs=0.11, litter=(0.93, 0.6), duff=(2.4, 0.6), wood=(0.2, 0.6, 1.0),
        bare_ground=0.15, least_cover=0.2,
    ),
}
# fmt: on
