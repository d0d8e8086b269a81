"""A user's own FDS case, read as FDS reads it, and the fuel that it will hold."""

from dataclasses import dataclass

import numpy as np

from ....base.arrays import Floats
from ....base.errors import ShrubError
from ....base.files import PathLike
from ....fuel.voxels import Voxels
from ....scene.scene import Scene
from ...balance import Balance
from .chemistry import Chemistry
from .deck import FRAGMENT_ENDING, Deck
from .geometry import Geometry
from .holding import Holding, holding_of
from .meshes import Mesh, Triple, grid_for, meshes_of
from .obstacles import Obstacles

_USUAL_PARTICLES = 1_000_000  # FDS's default MAXIMUM_PARTICLES, for each mesh
_MODES_WITHOUT_FLAMES = (1, 2, 3)  # of FDS's level set
_CROWNS = 1000  # the most plants whose places choose the voxel


def _crowns(scene: Scene) -> Floats:
    """The (n, 3, 2) boxes of a scene's plants, or the one box of all its fuel."""
    whole = np.column_stack(scene.fuel_bounds)
    if len(scene) == 1 or scene.surface_fuel:
        return whole[None]
    radius = scene.diameters / 2
    low = scene.position - np.column_stack([radius, radius, 0 * radius])
    high = scene.position + np.column_stack([radius, radius, scene.heights])
    return np.stack([low, high], axis=2)[:: 1 + len(scene) // _CROWNS]


@dataclass(frozen=True, eq=False)
class OwnCase:
    deck: Deck
    meshes: list[Mesh]
    obstacles: Obstacles
    geometry: Geometry
    chemistry: Chemistry

    @classmethod
    def read(cls, path: PathLike, name: str = "shrub") -> "OwnCase":
        """The case at `path`, without any earlier fragment of the export `name`."""
        deck = Deck.read(path, name + FRAGMENT_ENDING)
        return cls(deck, meshes_of(deck), Obstacles.of(deck), Geometry.of(deck), Chemistry.of(deck))

    def grid_for(self, scene: Scene) -> tuple[Triple, Triple]:
        """The edges and a corner of voxels that fit the mesh in which the plants stand."""
        return grid_for(self.meshes, _crowns(scene))

    def holding(self, voxels: Voxels) -> Holding:
        return holding_of(voxels, self.meshes, self.obstacles, self.geometry.bodies)

    def kept(self, voxels: Voxels, balance: Balance) -> Voxels:
        """The fuel that FDS will hold. The rest goes into the balance."""
        holding = self.holding(voxels)
        if not holding.air.any():
            raise ShrubError(self._nowhere(voxels, holding))
        balance.lose(voxels, 1 - holding.meshed, "outside your meshes")
        balance.lose(voxels, holding.meshed - holding.air, "inside your obstacles")
        return voxels.scaled(holding.air).subset(holding.air > 0)

    def _nowhere(self, voxels: Voxels, holding: Holding) -> str:
        def spans(points: Floats) -> str:
            ends = zip("xyz", points.min(axis=0), points.max(axis=0), strict=True)
            return ", ".join(f"{axis} {low:.6g} to {high:.6g}" for axis, low, high in ends)

        why = "inside your obstacles" if holding.meshed.any() else "outside your meshes"
        corners = np.concatenate([mesh.box.T for mesh in self.meshes])
        return (
            f"all of the fuel is {why}: it spans {spans(voxels.centres)}, and the meshes "
            f"{spans(corners)}; move the plants with offset"
        )

    def packed(self, kept: Voxels) -> tuple[Voxels, list[str]]:
        """What the files must hold for FDS to find the `kept` fuel, and all notes on the case."""
        holding = self.holding(kept)
        notes = [*self.deck.notes, *self.obstacles.notes, *self.geometry.notes]
        full = kept.scaled(1 / np.where(holding.air > 0, holding.air, 1))
        if (holding.air < 1).any():
            notes.append(
                f"{np.count_nonzero(holding.air < 1):,} voxels are only partly in your case's air, "
                f"and FDS fills that part; the .bdf files and the whole case hold "
                f"{full.dry_mass.sum():.6g} kg"
            )
        if again := full.dry_mass @ holding.again:
            notes.append(
                f"your meshes overlap, and FDS puts fuel in each of them, so the dry_* devices "
                f"count {again:.6g} kg twice"
            )
        return full, notes + self._mode_notes() + self._particle_notes(holding)

    def _mode_notes(self) -> list[str]:
        notes = []
        if self.meshes[0].counts[1] == 1:
            notes.append("your case is 2-D, so its devices give kg for each metre along y")
        if any(
            misc.integer("LEVEL_SET_MODE", 0) in _MODES_WITHOUT_FLAMES for misc in self.deck["MISC"]
        ):
            notes.append("your LEVEL_SET_MODE has no flames, so the plants will not burn")
        return notes

    def _particle_notes(self, holding: Holding) -> list[str]:
        limit = _USUAL_PARTICLES
        for dump in self.deck["DUMP"]:
            limit = dump.integer("MAXIMUM_PARTICLES", limit)
        mesh, particles = max(holding.particles.items(), key=lambda item: item[1], default=(0, 0))
        line = (
            f"mesh {mesh} gets {particles:,} particles, and FDS silently drops all over {limit:,}; "
            f"set MAXIMUM_PARTICLES on your DUMP line to {particles} plus your own"
        )
        return [line] if particles > limit else []
