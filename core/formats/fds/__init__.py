"""NIST's Fire Dynamics Simulator: bulk density files, a fragment that loads them, and a whole case."""

from pathlib import Path

from ...base.errors import ShrubError
from ...base.parameters import Values
from ...fire.weather import WIND  # noqa
from ...scene.scene import Scene
from ..format import Format
from ..gridded import gridded, placed
from .case import case_of
from .fuel import write_fuel
from .meshes import Meshes
from .namelists import identifier
from .options import OPTIONS


def _write(scene: Scene, folder: Path, options: Values) -> list[str]:
    scene, name = placed(scene, options), identifier(options["name"])
    if not options["mesh_from"]:
        voxels, balance = gridded(scene, options)
    elif options["cell"] or options["cell_z"] or options["origin"]:
        raise ShrubError("mesh_from sets the cell and the origin; leave those out")
    else:
        meshes = Meshes.read(options["mesh_from"])
        voxels, balance = gridded(scene, options, meshes.cell, meshes.origin)
        voxels = balance.drop(voxels, meshes.hold(voxels), "outside your meshes")
    case = case_of(name, scene, voxels, options)
    fuel, notes = write_fuel(case.packed, folder)
    (folder / f"{name}.fds").write_text(case.text + fuel + "\n&TAIL /\n", encoding="ascii")
    (folder / f"{name}_fuel.inc").write_text(fuel, encoding="ascii")
    return [*case.summary, *balance.of_voxels(case.voxels), *case.notes, *notes]


FDS = Format("fds", "FDS", "A case for the Fire Dynamics Simulator", (), _write, OPTIONS)
