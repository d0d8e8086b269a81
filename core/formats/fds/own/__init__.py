"""A user's own FDS case, read as FDS reads it."""

from dataclasses import dataclass

from ....base.files import PathLike
from ....fuel.voxels import Voxels
from ...balance import Balance
from .meshes import Meshes


@dataclass(frozen=True, eq=False)
class OwnCase:
    meshes: Meshes
    cell: tuple[float, ...]
    origin: tuple[float, ...]

    @classmethod
    def read(cls, path: PathLike) -> "OwnCase":
        meshes = Meshes.read(path)
        return cls(meshes, meshes.cell, meshes.origin)

    def kept(self, voxels: Voxels, balance: Balance) -> Voxels:
        """The fuel that FDS will hold. The rest goes into the balance."""
        return balance.drop(voxels, self.meshes.hold(voxels), "outside your meshes")
