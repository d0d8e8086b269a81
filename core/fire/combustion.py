"""What the fire models and the FDS export all assume about burning vegetation."""

AMBIENT_TEMPERATURE = 20.0  # deg C
IGNITION_TEMPERATURE = 320.0  # deg C, as in Rothermel (1972)
FLAME_TEMPERATURE = 900.0  # deg C; chosen, as typical

# NIST's generic vegetation (vegetation_model.txt, in the Douglas fir validation cases of FDS).
CHAR_YIELD = 0.25  # share of the dry mass that is left as char; the rest becomes gas
GAS_HEAT_OF_COMBUSTION = 17_425.0  # kJ/kg

LATENT_HEAT = 2260.0  # kJ that boil a kilogram of water
WATER_SPECIFIC_HEAT = 4.19  # kJ/kg/K
