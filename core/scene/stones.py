"""How much of a stand's ground is gravel and rock. They are drawn, and are no fuel."""

from ..base.parameters import Parameter, Values

# Shares of the ground under gravel, and under rock. The woodland's are the means of 43 plots of
# pinyon and juniper in Nevada (Flake and Weisberg's field data). All the others are chosen.
_OF_FUELBEDS = {
    "pinyon-juniper": (0.22, 0.13),
    "pinyon-juniper-forest": (0.18, 0.1),
    "juniper-savanna": (0.12, 0.05),
    "sagebrush": (0.15, 0.02),
    "sagebrush-tufts": (0.15, 0.02),
    "chamise": (0.15, 0.05),
    "scrub-oak": (0.06, 0.03),
    "gambel-oak": (0.08, 0.04),
}

# fmt: off
STONE_PARAMETERS = tuple(
    Parameter(
        name, name.title(), float, None,
        f"Share of the ground that is drawn with {what}; it is no fuel, and auto suits the fuelbed",
        limits=(0, 0.9), usual=(0, 0.5), group="ground",
    )
    for name, what in (("gravel", "gravel"), ("rock", "rocks"))
)
# fmt: on


def stone_shares(values: Values) -> dict[str, float]:
    """The shares of `gravel` and `rock` that a stand's parameters come to."""
    usual = _OF_FUELBEDS.get(values["surface_fuel"], (0.0, 0.0))
    return {
        own.name: auto if values[own.name] is None else values[own.name]
        for own, auto in zip(STONE_PARAMETERS, usual, strict=True)
    }
