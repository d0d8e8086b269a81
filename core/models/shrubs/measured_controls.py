"""The parameters of species with weighed plants and measured months."""

from dataclasses import replace
from typing import Any

from ...base.parameters import AUTO, Parameter, Values, idle_with
from ...plant.plant import Plant
from .. import controls

SEASON_MONTHS = {"spring": 5, "summer": 8, "autumn": 10, "winter": 1}  # whose look a season has
_SEASONS = ("winter",) * 2 + ("spring",) * 4 + ("summer",) * 3 + ("autumn",) * 2 + ("winter",)
_SHAPE = {own.name: own for own in controls.SHAPE}


def is_full(values: Values) -> bool:
    """Whether these values grow the natural form's full habit."""
    return values["form"] == "natural" and values["habit"] == "full"


def idle_if_open(values: Values) -> str:
    return "habit is open" if values["habit"] == "open" else ""


def _idle_month(values: Values) -> str:
    looks_fixed = values["season"] != AUTO and values["form"] == "natural"
    return (
        "moisture and season are both set, and not auto"
        if looks_fixed and values["moisture"] is not None
        else ""
    )


def _idle_dead_fraction(values: Values) -> str:
    return "" if values["habit"] == "open" else idle_with("dead_share")(values)


def _idle_dead_moisture(values: Values) -> str:
    if is_full(values) and values["dead_share"] is not None:
        return "dead_share is 0" if values["dead_share"] == 0 else ""
    if values["dead_fraction"] is None:
        return "" if is_full(values) else "no dead_fraction is given"
    return "dead_fraction is 0" if values["dead_fraction"] == 0 else ""


# fmt: off
_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)
MONTH = Parameter(
    "month", "Month", int, 6,
    "From 1 for January: sets the live moisture, flowers, fruit and colour, but no dry mass",
    limits=(1, 12), group="main", idle=_idle_month,
    words={name[:end]: number for number, name in enumerate(_MONTHS, 1) for end in (3, 4, None)},
)
HABIT = Parameter(
    "habit", "Habit", str, "full", "How the natural form is built",
    choices={
        "full": "A dense crown down to the soil, with wood in the weighed size classes",
        "open": "The see-through crown of release 0.1.0, which its recipes keep",
    },
    form="natural", former="open",
)
SHAPE = (
    *(own for own in controls.SHAPE if own.name not in ("dead_fraction", "season")),
    Parameter(
        "dead_share", "Dead Share", float, None,
        "Share of the dry mass that is dead wood; auto is what is usual at this size and maturity",
        limits=(0, 0.9), usual=(0, 0.6), group="shape", form="natural", idle=idle_if_open,
    ),
    replace(
        _SHAPE["dead_fraction"], label="Dead Ends", default=None, former=0.0, group="model",
        help="Share of the branch ends that are dead, in place of a share of the mass",
        idle=_idle_dead_fraction,
    ),
    replace(
        _SHAPE["season"], default=AUTO, former="spring", group="model",
        help="The look of a season, in place of the month's; the moisture stays the month's",
        choices={**_SHAPE["season"].choices, AUTO: "The look follows the month"},
    ),
)
# fmt: on
DEAD_MOISTURE = replace(controls.DEAD_MOISTURE, idle=_idle_dead_moisture)


def moisture(former: float) -> Parameter:
    """The live moisture, which was `former` in release 0.1.0."""
    plain = controls.moisture(former)
    text = f"{plain.help}; auto is the month's measured median"
    return replace(plain, default=None, former=former, help=text)


def in_its_month(values: Values, moisture_by_month: tuple[float, ...]) -> dict[str, Any]:
    """The values with the moisture and season filled in, and as `month` the one whose look it has."""
    month, season, given = values["month"], values.get("season", AUTO), values["moisture"]
    return {
        **values,
        "moisture": moisture_by_month[month - 1] if given is None else given,
        "season": _SEASONS[month - 1] if season == AUTO else season,
        "month": month if season == AUTO else SEASON_MONTHS[season],
    }


def moisture_source(values: Values) -> str:
    """A sentence on where the live moisture comes from."""
    if values["moisture"] is not None:
        return "Live moisture is as given."
    return (
        f"Live moisture is the median of month {values['month']} in the National Fuel Moisture "
        "Database, which samples foliage and twigs; live wood is given the same."
    )


def derived(plant: Plant, values: Values) -> dict[str, float]:
    """What the optional ones of these parameters came to."""
    ends = float(plant.sprays.dead.mean()) if plant.sprays else values["dead_fraction"] or 0.0
    return {
        "dead_share": plant.dead_share,
        "dead_fraction": ends,
        "moisture": values["moisture"],
    }
