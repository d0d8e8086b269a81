"""The parameters of a rule file, and the values that its settings come to."""

import re
from dataclasses import replace
from typing import Any

from ...base.errors import ShrubError
from ...base.keyed_random import KeyedRandom
from ...base.parameters import Parameter, Values
from ...geometry.pruning_volume import PruningVolume
from ...lsystem.rulefile.reading import RuleFile, read
from ...lsystem.rulefile.system import System
from ...plant.materials import STANDARD_FUEL_DENSITY
from ..contract import CONDITION, RESERVED, SEED, report_parameters

_FILE = "auto follows the file"
# fmt: off
PARAMETERS = (
    Parameter("derivations", "Derivations", int, None, f"Times that the rules are applied; {_FILE}",
              limits=(0, 1000), usual=(0, 12), group="main"),
    Parameter("angle", "Angle", float, None, f"Of a turn that gives none; {_FILE}",
              limits=(-360, 360), usual=(0, 120), unit="deg", group="main"),
    Parameter("height", "Height", float, None, f"Scale the plant to this height; {_FILE}",
              limits=(0.001, 1000), usual=(0.1, 10), unit="m", group="main"),
    replace(SEED, help="For the rules' random choices"),
    Parameter("diameter", "Crown Diameter", float, None, f"Scale the plant to this width; {_FILE}",
              limits=(0.001, 1000), usual=(0.1, 10), unit="m"),
    Parameter("step", "Step", float, None, f"Length of an F that gives none; {_FILE}",
              limits=(1e-6, 1000), usual=(0.001, 1), unit="m"),
    Parameter("width", "Width", float, None,
              f"Diameter of the wood at the start; {_FILE}, or else a pipe model",
              limits=(1e-6, 1000), usual=(0.001, 0.3), unit="m"),
    Parameter("leaf_length", "Leaf Length", float, None,
              f"Of a leaf of size 1; {_FILE}, or else a 25th of the plant",
              limits=(1e-5, 100), usual=(0.005, 0.3), unit="m"),
    Parameter("dry_mass", "Dry Mass", float, None,
              f"Of the whole plant, or of its foliage if the file gives that; {_FILE}",
              limits=(1e-6, 1e6), usual=(0.1, 50), unit="kg"),
    Parameter("moisture", "Live Moisture", float, None, f"Water as a fraction of dry mass; {_FILE}",
              limits=(0, 3), usual=(0.3, 2), group="fuel"),
    *report_parameters(mass="total", volume="hull"),
    CONDITION,
)
_MORE = {  # settings that only the file gives, with their defaults and limits
    "ratio": (0.5, 0, 10), "cell": (0.1, 1e-6, 1e6), "susceptibility": (0.0, -100, 100),
    "step_scale": (0.5, 1e-6, 1e6), "width_scale": (0.7, 1e-6, 1e6), "angle_scale": (0.5, 1e-6, 1e6),
    "leaf_shape": (0.55, 0.01, 10), "leaf_thickness": (0.0003, 1e-6, 1),
    "leaf_density": (STANDARD_FUEL_DENSITY, 1, 3000), "wood_density": (650.0, 1, 3000),
}
# fmt: on
_USUAL = {"derivations": 4, "angle": 25.0, "step": 0.1, "moisture": 0.8}
_BY_NAME = {parameter.name: parameter for parameter in PARAMETERS}


def define_parameters(file: RuleFile) -> dict[str, Parameter]:
    """By the name in the file. Parameters have no letter case, so a clash gets underscores."""
    made: dict[str, Parameter] = {}
    for define in file.defines:
        name = re.sub(r"[^a-z0-9_]", lambda letter: f"u{ord(letter[0]):x}", define.lower())
        while (
            name in RESERVED
            or name in _BY_NAME
            or any(name == other.name for other in made.values())
        ):
            name += "_"
        text = f"The #define {define}; {_FILE}"
        made[define] = Parameter(
            name, define, float, None, text, limits=(-1e12, 1e12), group="shape"
        )
    return made


def system_of(text: str, values: Values, pruning: PruningVolume | None = None) -> System:
    """The rules with a value for each definition and setting: the one given, or else the file's."""
    file, defines = read(text), dict[str, float]()
    for define, parameter in define_parameters(file).items():
        given = values[parameter.name]
        defines[define] = float(file.defines[define].finite(defines) if given is None else given)
    settings: dict[str, Any] = _USUAL | {name: row[0] for name, row in _MORE.items()}
    if "tropism" in file.lists or file.dialect.name == "houdini":
        settings["susceptibility"] = 0.2
    for name, expression in file.numbers.items():
        if name in ("height", "mass", "foliage_mass", "inside"):
            continue
        declared = _BY_NAME.get(name) or Parameter(
            name, name, float, 0.0, "", limits=_MORE[name][1:]
        )
        value = float(expression.finite(defines))
        try:
            settings[name] = declared.check(round(value) if name == "derivations" else value)
        except ShrubError as error:
            raise expression.source.error(str(error)) from None
    settings |= {name: values[name] for name in _BY_NAME if values[name] is not None}
    return System(file, defines, settings, KeyedRandom(values["seed"]), pruning)


def settled_values(system: System) -> dict[str, float]:
    """What the optional parameters came to, the definitions among them."""
    optional = (own.name for own in PARAMETERS if own.optional)
    settled = {name: system.settings[name] for name in optional if name in system.settings}
    defined = define_parameters(system.file)
    return settled | {own.name: system.defines[define] for define, own in defined.items()}
