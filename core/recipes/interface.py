"""What the recipes of a plant, of a stand and of a group all offer."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from ..base.errors import ShrubError
from ..base.files import PathLike, write_text
from ..base.parameters import Parameter, idle_among, idle_warnings
from ..base.steps import Steps, finish
from ..geometry.obstacles import Obstacles
from ..geometry.pruning_volume import PruningVolume
from ..geometry.terrain import Terrain
from ..models.contract import Stage
from ..models.scans.scan import Scan
from ..plant.cuts import Cut
from ..scene.inventory import Inventory
from ..scene.scene import Vegetation
from .preset_files import is_preset_value
from .species_files import spare_species_file

if TYPE_CHECKING:
    from .guest_mix import Guest
    from .plant_recipe import Recipe

# The TOML of a plant or a stand, and the rows of its 3x4 matrix.
Placed = tuple[str, tuple[float, ...]]
IN_PLACE = tuple(np.eye(3, 4).ravel().tolist())


class AnyRecipe(ABC):
    """All that is needed to grow the same plants again, anywhere. Recipes never change; copies do."""

    model: str
    title: str
    values: Mapping[str, Any]  # of every parameter

    # The parts that a recipe may hold. Each kind takes some of them, and leaves the rest as here.
    shape: PruningVolume | None = None
    lsys: str = ""
    species_file: str = ""
    obstacles: Obstacles | None = None
    scan: Scan | None = None
    cuts: tuple[Cut, ...] = ()
    terrain: Terrain | None = None
    inventory: Inventory | None = None
    guests: tuple["Guest", ...] = ()
    notes: tuple[str, ...] = ()  # what its file held that was not read; they become warnings

    @property
    @abstractmethod
    def parameters(self) -> tuple[Parameter, ...]:
        """The declarations of `values`."""

    @abstractmethod
    def with_values(self, /, **changes: object) -> Self:
        """A copy with other values. Each may be text, as typed; None or "auto" unsets an override."""

    @abstractmethod
    def growing(self, stages: list[Stage] | None = None) -> Steps[Vegetation]:
        """Grow it in steps. A model that grows by years adds each year to `stages`."""

    @abstractmethod
    def to_toml(self) -> str:
        """Every value is written, so that a later change of a default cannot alter the plants."""

    def grow(self) -> Vegetation:
        return finish(self.growing())

    def with_title(self, title: str) -> Self:
        fields: Any = self  # every kind is a dataclass
        return replace(fields, title=title)

    def write(self, path: PathLike) -> None:
        spare_species_file(path)
        write_text(path, self.to_toml())

    @property
    def is_one_plant(self) -> bool:
        """Whether it grows a plant by itself, and not plants on a ground."""
        return False

    @property
    def grows_by_years(self) -> bool:
        return False

    @property
    def is_made_up_plot(self) -> bool:
        """Whether it is a level rectangle of scattered plants, which more of the same may surround."""
        return False

    @property
    @abstractmethod
    def is_outdated(self) -> bool:
        """Whether it has a chamise or a juniper in the open habit, or the placement, of release 0.1.0."""

    @property
    def has_outdated_plants(self) -> bool:
        """Whether its plants are outdated, and not only the way in which they are placed."""
        return self.is_outdated

    @abstractmethod
    def updated(self) -> Self:
        """A copy in which those have today's habit, masses and placement."""

    @abstractmethod
    def sources(self) -> str:
        """Where each mass comes from, and how much real plants scatter about it."""

    def one_plant(self, refusal: str) -> "Recipe":
        """Itself as the recipe of one plant, or else an error with this message."""
        raise ShrubError(refusal)

    def with_species(self, text: str, old: str = "") -> Self:
        """A copy that has the species of this file's text: in a stand's mix, or as a scan's foliage.

        It takes the place of the text `old`, or else of a user's species that has its common name.
        """
        raise ShrubError(
            f"{self.title} has no use for a species file, which goes with a stand, an inventory or a "
            "scan; for one plant of the species, open the file itself"
        )

    def species_files(self) -> tuple[str, ...]:
        """The texts of the users' species files that it holds."""
        return ()

    def takes(self, name: str) -> bool:
        """Whether `with_values` has a use for this plain name."""
        return name in self.values

    def parameter_called(self, name: str) -> Parameter | None:
        """The declaration of what `with_values` sets by this plain name, if that is a parameter."""
        return next((own for own in self.parameters if own.name == name), None)

    def placed(self) -> Sequence[Placed]:
        """The plants and stands that it is made of, each with its place."""
        return [(self.to_toml(), IN_PLACE)]

    def with_meshes(
        self,
        *,
        shape: PruningVolume | None = None,
        obstacles: Obstacles | None = None,
        terrain: Terrain | None = None,
    ) -> Self:
        """A copy that has, of these meshes, those that its kind can use. None clears one."""
        if shape or obstacles or terrain:
            raise ShrubError("a group keeps the meshes of its parts; change them before grouping")
        return self

    def species_values(self, model: str) -> dict[str, Any]:
        """For a stand, the values of the species of this model in its mix."""
        return {}

    @property
    def edit_count(self) -> int:
        """For a stand, how many of its plants and guests were moved, copied or deleted by hand."""
        return 0

    def without_edits(self) -> Self:
        """A copy with every plant where the stand itself puts it."""
        return self

    def more_settings(self) -> list[str]:
        """Lines on what `with_values` takes beside the parameters."""
        return []

    def idle(self) -> dict[str, str]:
        """The parameters that have no effect as the recipe stands, each with the reason."""
        return idle_among(self.parameters, self.values)

    def idle_warnings(self) -> list[str]:
        """A warning for each of those that has been set, other than by the preset it came from."""
        idle = {
            name: why
            for name, why in self.idle().items()
            if not is_preset_value(self.title, name, self.values[name])
        }
        return idle_warnings(self.parameters, self.values, idle)
