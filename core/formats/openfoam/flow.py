"""The controls and the models of a steady k-epsilon wind: a starting point, and not validated."""

import math
from collections.abc import Mapping
from pathlib import Path

from .boundaries import C_MU, KARMAN
from .dictionaries import Entries, write_dictionary
from .lines import Line

_C1, _C2 = 1.44, 1.92  # of the standard k-epsilon model
# Only with this value does the log law solve the equation of epsilon (Richards and Hoxey 1993).
_SIGMA_EPSILON = KARMAN**2 / ((_C2 - _C1) * math.sqrt(C_MU))


def write_controls(case: Path, line: Line) -> None:
    """What every OpenFOAM program needs to find in a case."""
    # fmt: off
    write_dictionary(case / "system/controlDict", {
        **line.controls, "startFrom": "startTime", "startTime": 0, "stopAt": "endTime",
        "endTime": 3000, "deltaT": 1, "writeControl": "timeStep", "writeInterval": 250,
        "writePrecision": 12, "libs": ['"libatmosphericModels.so"'],
    })
    write_dictionary(case / "system/fvSchemes", {
        "ddtSchemes": {"default": "steadyState"},
        "gradSchemes": {"default": "Gauss linear", "limited": "cellLimited Gauss linear 1"},
        "divSchemes": {
            "default": "bounded Gauss upwind", "div(phi,U)": "bounded Gauss linearUpwind limited",
            "div((nuEff*dev2(T(grad(U)))))": "Gauss linear",
        },
        "laplacianSchemes": {"default": "Gauss linear limited 0.5"},
        "interpolationSchemes": {"default": "linear"},
        "snGradSchemes": {"default": "limited 0.5"},
    })
    tolerances = {"smoother": "symGaussSeidel", "tolerance": 1e-8, "relTol": 0.1}
    write_dictionary(case / "system/fvSolution", {
        "solvers": {
            "p": {"solver": "GAMG", **tolerances},
            '"(U|k|epsilon)"': {"solver": "smoothSolver", **tolerances},
        },
        "SIMPLE": {
            "nNonOrthogonalCorrectors": 0, "consistent": "yes",
            "residualControl": {"p": 1e-3, '"(U|k|epsilon)"': 1e-4},
        },
        "relaxationFactors": {"equations": {"U": 0.9, '"(k|epsilon)"': 0.8}},
    })
    # fmt: on


def write_models(case: Path, drags: Mapping[str, float], is_logarithmic: bool, line: Line) -> None:
    """`drags` has each porous zone's drag coefficient times its mean area density, in 1/m."""
    constant = case / "constant"
    write_dictionary(constant / line.air_file, line.air)
    model: dict[str, object] = {line.model_key: "kEpsilon", "turbulence": "on"}
    if is_logarithmic:
        model["kEpsilonCoeffs"] = {"sigmaEps": round(_SIGMA_EPSILON, 4)}
    write_dictionary(constant / line.turbulence_file, {"simulationType": "RAS", "RAS": model})
    sources = {zone: _porous(zone, drag, line) for zone, drag in drags.items()}
    write_dictionary(constant / line.sources_file, sources)


def _porous(zone: str, drag: float, line: Line) -> Entries:
    porosity = {
        **line.zone_selection,
        "cellZone": zone,
        "type": "DarcyForchheimer",
        "d": (0, 0, 0),
        "f": (2 * drag,) * 3,  # Forchheimer's force is f |u| u / 2
        "coordinateSystem": line.coordinates,
    }
    return {"type": line.porosity, f"{line.porosity}Coeffs": porosity}
