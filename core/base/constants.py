"""Constants of mathematics and of units that several layers use."""

GOLDEN_RATIO_STEP = 0.6180339887498949  # the fractional parts of its multiples spread evenly
# Likewise in two dimensions, for the inverses of it and of its square.
PLASTIC_RATIO = 1.324717957244746
GOLDEN_ANGLE = 2.39996  # radians between successive leaves of a spiral shoot

FOOT = 0.3048  # m
POUND = 0.45359237  # kg
MILE_AN_HOUR = 0.44704  # m/s
HECTARE = 10_000.0  # m2
GRAVITY = 9.81  # m/s2
WATER_DENSITY = 1000.0  # kg/m3
