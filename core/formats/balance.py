"""The account that an export gives: the fuel table's mass, what was written, and what was left out."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ..base.arrays import Bools, Floats
from ..base.errors import ShrubError
from ..fuel.classes import FuelClass
from ..fuel.table import fuel_table
from ..fuel.voxels import Voxels
from ..scene.scene import Scene

NO_ELEMENTS = "that has no elements; a format with cells holds it"


def _named(layers: Iterable[FuelClass]) -> str:
    """The kinds of these layers of surface fuel, as in `litter, duff and wood`."""
    kinds = list(dict.fromkeys(own.part.partition("_")[0] for own in layers))
    return " and ".join(filter(None, [", ".join(kinds[:-1]), *kinds[-1:]]))


@dataclass
class Balance:
    """Each dict has the dry kilograms that were left out, by the words that follow them in a line."""

    scene: Scene
    left_out: dict[str, float] = field(default_factory=dict)
    surface_left_out: dict[str, float] = field(default_factory=dict)

    def drop(self, voxels: Voxels, keep: Bools, why: str, why_surface: str = "") -> Voxels:
        """The voxels to `keep`. The rest go into the account."""
        if not keep.any():
            raise ShrubError(
                f"all of the fuel is {why}; check the grid, the plants' place and the fuel option"
            )
        self.lose(voxels, np.where(keep, 0.0, 1.0), why, why_surface)
        return voxels.subset(keep)

    def lose(self, voxels: Voxels, shares: Floats, why: str, why_surface: str = "") -> None:
        """Put this share of each voxel into the account."""
        surface, lost = voxels.is_surface, voxels.dry_mass * shares
        if (dropped := (shares > 0) & ~surface).any():
            self.left_out[why] = float(lost[dropped].sum())
        if (dropped := (shares > 0) & surface).any():
            names = _named(voxels.classes[number] for number in np.unique(voxels.kind[dropped]))
            words = f"{names} {why_surface or why}"
            self.surface_left_out[words] = float(lost[dropped].sum())

    def of_elements(self, written: float) -> list[str]:
        """The lines for a file that holds `written` kg of the plants, and cannot hold surface fuel."""
        table = fuel_table(self.scene)
        self.surface_left_out = {f"{_named(table.surface)} {NO_ELEMENTS}": table.surface_mass}
        return [*self.of_plants(written), *self._of_surface(0), *self.of_origin()]

    def of_voxels(self, voxels: Voxels, more: float = 0) -> list[str]:
        """The lines for a file that holds these voxels, and `more` kg of the plants in another form."""
        surface = voxels.is_surface
        edges = " x ".join(f"{edge:g}" for edge in voxels.cell)
        return [
            *self.of_plants(float(voxels.dry_mass[~surface].sum()) + more),
            *self._of_surface(float(voxels.dry_mass[surface].sum())),
            f"peak dry bulk density {np.max(voxels.by_cell()[1]):.4g} kg/m3, in cells of {edges} m",
            *self.of_origin(),
        ]

    def of_plants(self, written: float) -> list[str]:
        whole, missing = fuel_table(self.scene).plant_mass, sum(self.left_out.values())
        return [
            f"dry mass {whole:.6g} kg in the {'plant' if len(self.scene) == 1 else 'plants'}, "
            f"{written:.6g} kg written, {missing:.6g} kg left out",
            *(f"left out: {mass:.6g} kg {why}" for why, mass in self.left_out.items()),
        ]

    def _of_surface(self, written: float) -> list[str]:
        table, dropped = fuel_table(self.scene), self.surface_left_out
        if not table.surface:
            return []
        names = _named(table.surface)
        return [
            f"surface fuel {table.surface_mass:.6g} kg of {names}, {written:.6g} kg written, "
            f"{sum(dropped.values()):.6g} kg left out",
            *(f"left out: {mass:.6g} kg of {why}" for why, mass in dropped.items()),
        ]

    def of_origin(self) -> list[str]:
        origin = self.scene.origin
        line = "x = y = 0 is at map coordinates {:.3f}, {:.3f}".format(*origin)
        return [line] if any(origin[:2]) else []
