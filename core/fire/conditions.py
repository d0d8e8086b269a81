"""The options of a burn."""

from ..base.parameters import Parameter
from .ignition import IGNITE, IGNITER, IGNITER_SECONDS
from .weather import AIR_OPTIONS, WIND_OPTIONS

NOTICE = "a preview for art, teaching and planning solver runs; not for safety decisions"
# fmt: off
METHOD = Parameter(
    "method", "Method", str, "auto", "How the fire spreads",
    choices={
        "auto": "Flame contact for single shrubs, and Rothermel for a stand",
        "contact": "Flames heat and light each twig that they touch",
        "rothermel": "A front moves over the ground at Rothermel's rate",
        "heat": "Burning cubes warm their neighbours until those ignite",
    },
    group="main",
)
OPTIONS = (
    METHOD,
    *WIND_OPTIONS,
    *AIR_OPTIONS,
    IGNITE,
    Parameter(
        "cell", "Cell", float, None, "Edge of a cell of the fire's grid; auto suits the plants",
        limits=(0.01, 100), usual=(0.03, 2), unit="m",
    ),
    Parameter(
        "duration", "Time Limit", float, 7200.0, "The fire is stopped after this long",
        limits=(1, 1e6), usual=(60, 7200), unit="s",
    ),
    IGNITER,
    IGNITER_SECONDS,
    Parameter(
        "slope", "Slope", float, 0.0, "Rothermel: a rise along the wind, added to the terrain's own",
        limits=(-60, 60), unit="deg",
    ),
    Parameter(
        "litter", "Grass", float, None,
        "Rothermel and heat: dead grass to burn in place of the stand's surface fuel; auto keeps that",
        limits=(0, 5), usual=(0, 1), unit="kg/m²",
    ),
    Parameter(
        "litter_moisture", "Grass Moisture", float, None,
        "Rothermel and heat: water in the grass, as a fraction of dry mass; auto keeps the stand's",
        limits=(0, 1), usual=(0, 0.3),
    ),
    Parameter(
        "rules", "Rules", str, "", "A fire rule file or the name of an example, in place of the method"
    ),
    Parameter("walls", "Walls", str, "", "An OBJ or STL mesh that fire cannot pass"),
)
# fmt: on
