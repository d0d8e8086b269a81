"""What differs between the two lines of OpenFOAM: OpenCFD's (.com) and the Foundation's (.org)."""

from dataclasses import dataclass

from ...base.parameters import Parameter
from .dictionaries import Entries

# fmt: off
FOAM = Parameter(
    "foam", "OpenFOAM Line", str, "com", "Which line of OpenFOAM the case is for",
    choices={
        "com": "OpenCFD's, of openfoam.com: v1912 or later",
        "org": "The Foundation's, of openfoam.org: 12 and 13",
    },
)
# fmt: on
_AIR_VISCOSITY = 1.5e-5  # m2/s
_AXES = {"type": "axesRotation", "e1": (1, 0, 0), "e2": (0, 1, 0)}


@dataclass(frozen=True)
class Line:
    """The names and entries of one line. Its files are all in the folder `constant`."""

    title: str
    solver: str  # the program
    controls: Entries  # that name the solver in controlDict
    air_file: str
    air: Entries
    turbulence_file: str
    model_key: str  # that names the turbulence model
    sources_file: str
    porosity: str  # the type of a porous zone's source
    zone_selection: Entries
    coordinates: Entries  # the scene's axes, as a coordinateSystem
    surfaces_folder: str
    surfaces_by_file: bool  # whether snappyHexMesh wants `file`, or else the file's name as the key
    inside_key: str  # that gives snappyHexMesh a point in the air
    map_method: str  # of mapFieldsPar, by the volumes that cells share
    rough_wall: str  # the wall function that takes a roughness length
    setup: str = ""  # shell commands that fit the case to the release that is installed


# The rough wall function was renamed in v2006. Later releases do not know the old name.
_BEFORE_V2006 = """\
if blockMesh -help | grep -q 'Using:.*(19[01][26])'; then  # the rough wall's name before v2006
    sed 's/atmNutkWallFunction/nutkAtmRoughWallFunction/' 0/nut > nut.new
    mv nut.new 0/nut
fi
"""

LINES = {
    "com": Line(
        title="openfoam.com",
        solver="simpleFoam",
        controls={"application": "simpleFoam"},
        air_file="transportProperties",
        air={"transportModel": "Newtonian", "nu": _AIR_VISCOSITY},
        turbulence_file="turbulenceProperties",
        model_key="RASModel",
        sources_file="fvOptions",
        porosity="explicitPorositySource",
        zone_selection={"selectionMode": "cellZone"},
        coordinates={"origin": (0, 0, 0), "rotation": _AXES},
        surfaces_folder="triSurface",
        surfaces_by_file=False,
        inside_key="locationInMesh",
        map_method="cellVolumeWeight",
        rough_wall="atmNutkWallFunction",
        setup=_BEFORE_V2006,
    ),
    "org": Line(
        title="openfoam.org",
        solver="foamRun",
        controls={"application": "foamRun", "solver": "incompressibleFluid"},
        air_file="physicalProperties",
        air={"viscosityModel": "constant", "nu": _AIR_VISCOSITY},
        turbulence_file="momentumTransport",
        model_key="model",
        sources_file="fvModels",
        porosity="porosityForce",
        zone_selection={},
        coordinates={"type": "cartesian", "origin": (0, 0, 0), "coordinateRotation": _AXES},
        surfaces_folder="geometry",
        surfaces_by_file=True,
        inside_key="insidePoint",
        map_method="intersection",
        rough_wall="nutkAtmRoughWallFunction",
    ),
}
