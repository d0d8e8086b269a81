"""NIST's Fire Dynamics Simulator: bulk density files, a fragment that loads them, and a whole case."""

import math
from pathlib import Path, PurePosixPath

from ...base.errors import ShrubError
from ...base.parameters import Values
from ...scene.scene import Scene
from ..format import Format
from ..gridded import gridded, placed
from ..local_frame import FAR_FOR_CELLS
from .case import case_of
from .exported import write_exported
from .folder import bdf_folder, keep_other_exports
from .fuel import write_fuel
from .namelists import identifier
from .options import OPTIONS
from .own import OwnCase


def _write(scene: Scene, folder: Path, options: Values) -> list[str]:
    scene, name = placed(scene, options), identifier(options["name"])
    own = None
    if not options["mesh_from"]:
        voxels, balance = gridded(scene, options)
    elif options["cell"] or options["cell_z"] or options["origin"]:
        raise ShrubError("mesh_from sets the cell and the origin; leave those out")
    else:
        own = OwnCase.read(options["mesh_from"], name)
        voxels, balance = gridded(scene, options, *own.grid_for(scene))
        voxels = own.kept(voxels, balance)
    case = case_of(name, scene, voxels, options)
    way, notes = bdf_folder(options["destination"], name, own, options["bdf_folder"])
    fuel = write_fuel(case.voxels, case.air_shares, folder, name, own, way)
    (folder / f"{name}.fds").write_text(case.text + fuel.whole + "\n&TAIL /\n", encoding="ascii")
    (folder / f"{name}_fuel.inc").write_text(fuel.fragment, encoding="utf-8")
    write_exported(scene, folder, name, options)
    notes += keep_other_exports(options["destination"], folder, name)
    headline, *details = _for_own_case(own, name, way) if own else case.summary
    return [headline, *balance.of_voxels(case.voxels), *details, *case.notes, *fuel.notes, *notes]


def _for_own_case(own: OwnCase, name: str, way: PurePosixPath) -> list[str]:
    """What to do with a fragment that was fitted to the user's meshes."""
    meshes = f"{len(own.meshes):,} meshes" if len(own.meshes) > 1 else "mesh"
    return [
        f"fuel for the {meshes} of {own.deck.path.name}; include it with "
        f"&CATF OTHER_FILES='{way / name}_fuel.inc' /",
        f"the fragment has no igniter or wind; {name}.fds is a case of its own that has them",
    ]


def _reach(options: Values) -> float:
    """FDS writes its results as 32-bit floats, but a user's own case has its own coordinates."""
    return math.inf if options["mesh_from"] else FAR_FOR_CELLS


FDS = Format(
    "fds", "FDS", "A case for the Fire Dynamics Simulator", (), _write, OPTIONS,
    knows_folder=True, reach=_reach,
)  # fmt: skip
