"""Species files as a user might write them. Their figures are made up."""

ROSEMARY = """like = "sagebrush"

[names]
common = "Rosemary"
latin = "Salvia rosmarinus"
usda = "ROOF"

[size]
diameter = 0.5
diameters = [0.2, 2.5]

[total]
equation = "1.6 * diameter^1.7 * height^0.8"

[foliage]
equation = "0.3 * diameter^1.7 * height^0.8"
source = "a guess of the tests"

[leaves]
surface_to_volume = 4400
"""
HEAVIER_ROSEMARY = ROSEMARY.replace("1.6 *", "3.2 *")
HEATH = """like = "manzanita"

[names]
common = "Tree Heath"
latin = "Erica arborea"
fia = 9876

[size]
diameter = 0.6
"""
BROKEN = ROSEMARY.replace("1.6 * diameter", "1.6 * diamter")


def rosemary_mass(diameter, height):
    return 1.6 * diameter**1.7 * height**0.8
