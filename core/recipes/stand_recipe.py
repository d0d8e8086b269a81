"""The recipe of a stand: its ground, its species, and how they are placed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from numpy.typing import ArrayLike

from ..base import toml
from ..base.arrays import Floats
from ..base.errors import ShrubError
from ..base.parameters import AUTO, Parameter, checked, plain_name
from ..base.steps import Steps, finish
from ..geometry.mesh_files import read_terrain
from ..geometry.obstacles import Obstacles
from ..geometry.pruning_volume import PruningVolume
from ..geometry.terrain import Terrain
from ..models.contract import Stage
from ..scene.ground_parameters import with_ground_source
from ..scene.inventory import Inventory
from ..scene.scene import Scene
from . import format_1, mix_changes, regrowth
from .editing import EditedLayout, edits_for, places_of, with_edits
from .edits import Edit, checked_edits
from .guest_mix import Guest, checked_guests
from .idle_values import idle_in_species, idle_in_stand, idle_species_warnings
from .interface import AnyRecipe
from .mix import Member, number_in, taxa_of
from .own_species import relabelled, told_apart, with_species_file
from .plant_recipe import Recipe
from .planting import plant_stand
from .promotion import promoted
from .scattered import scattered
from .stand_parameters import BY_PLACE, MEMBER_PARAMETERS, PARAMETERS, SEQUENCE
from .stand_tables import MAX_SPECIES, take_tables
from .surveyed import surveyed

_FILES = ("terrain", "inventory")
_GUESTS_UNPLACED = "the guests are not placed, since the inventory places the plants; remove them"


@dataclass(frozen=True, eq=False)
class StandRecipe(AnyRecipe):
    """Plants on a plot: scattered from a mix of species, or where an inventory has them."""

    model = "stand"

    values: Mapping[str, Any] = field(default_factory=dict)
    title: str = ""
    species: tuple[Member, ...] = ()
    terrain: Terrain | None = None
    inventory: Inventory | None = None  # if given, it places and sizes the plants
    notes: tuple[str, ...] = ()
    guests: tuple[Guest, ...] = ()
    edits: tuple[Edit, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", checked(PARAMETERS, self.values, "stand parameter"))
        object.__setattr__(self, "title", self.title or "Stand")
        object.__setattr__(self, "guests", checked_guests(self.guests))
        object.__setattr__(self, "edits", checked_edits(self.edits))
        listed = dict.fromkeys(self.inventory.species) if self.inventory else ()
        lacking = [label for label in listed if number_in(self.species, label) is None]
        more = (Member.from_table({"model": label}) for label in lacking)
        object.__setattr__(self, "species", told_apart((*self.species, *more)))
        if len(self.species) > MAX_SPECIES:
            raise ShrubError(f"the stand has over {MAX_SPECIES} [[species]] tables; merge some")

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return PARAMETERS

    @property
    def is_made_up_plot(self) -> bool:
        return not (self.terrain or self.inventory)

    @property
    def is_outdated(self) -> bool:
        return self.has_outdated_plants or self.has_outdated_placement

    @property
    def has_outdated_plants(self) -> bool:
        """Whether it has a chamise or a juniper in the open habit of release 0.1.0."""
        return any(member.recipe.is_outdated for member in self.species)

    @property
    def has_outdated_placement(self) -> bool:
        """Whether any change to its terrain places all its plants anew, as in release 0.1.0."""
        return self.values["placement"] == SEQUENCE and "placement" not in self.idle()

    def updated(self) -> Self:
        species = tuple(replace(own, recipe=own.recipe.updated()) for own in self.species)
        if self.inventory:  # which gives the heights, so there is none to hold
            heights = ({"height": own.recipe.values["height"]} for own in self.species)
            species = tuple(map(Member.with_values, species, heights))
        notes = tuple(note for note in self.notes if note != format_1.NO_FORMAT)
        values = {**self.values, "placement": BY_PLACE}
        return replace(self, values=values, species=species, notes=notes)

    def sources(self) -> str:
        planted = (own for own in self.species if own.share or self.inventory)
        each = (f"{own.label}: {own.recipe.sources()}" for own in planted)
        age = self.values["age"]
        of_age = [] if age is None or "age" in self.idle() else [regrowth.source(age)]
        return with_ground_source("\n".join([*dict.fromkeys(each), *of_age]), self.values)

    def member(self, model: str) -> Member | None:
        """The first species of a model."""
        return next((member for member in self.species if member.recipe.model == model), None)

    def species_values(self, model: str) -> dict[str, Any]:
        """The values of the first species of a model, and the share of all of them."""
        members = [member for member in self.species if member.recipe.model == model]
        first = {**members[0].settings, **members[0].recipe.values} if members else {}
        return first | {"share": sum(member.share for member in members)}

    def takes(self, name: str) -> bool:
        own = name in self.values or name in _FILES or "." in name
        return own or any(member.takes(name) for member in self.species)

    def parameter_called(self, name: str) -> Parameter | None:
        return mix_changes.parameter_called(self.species, name)

    def more_settings(self) -> list[str]:
        species = [
            f"Species {member.label}: share {member.share:g}, "
            f"diameter {member.recipe.values['diameter']:g} m, spread {member.spread:g}"
            for member in self.species
        ]
        return [
            "terrain = FILE.obj or FILE.stl",
            "inventory = FILE.csv",
            "",
            *species,
            f"Each species also has {', '.join(own.name for own in MEMBER_PARAMETERS[2:])}.",
            "SPECIES.NAME sets one of those or a parameter of that species; NAME alone sets it in all.",
        ]

    def with_values(self, /, **changes: object) -> Self:
        """A copy with other values.

        `juniper.share` changes or adds one species, and a plant's parameter alone changes it in all.
        `terrain` and `inventory` take the path of a file.
        """
        values, species, paths = dict(self.values), self.species, dict[str, Path]()
        for typed, value in changes.items():
            called, _, name = plain_name(typed).rpartition(".")
            # Rules may have a #define of this name, which is older than the stand's parameter.
            is_defined = name == "age" and any(member.takes(name) for member in species)
            if not called and name in values and not (is_defined and value not in (None, AUTO)):
                values[name] = value
            elif not called and name in _FILES:
                paths[name] = Path(str(value)).expanduser()
            else:
                species = mix_changes.with_value(species, called, name, value, self._is_survey)
        terrain = read_terrain(paths["terrain"]) if "terrain" in paths else self.terrain
        inventory = self.inventory
        if "inventory" in paths:
            inventory = Inventory.read(paths["inventory"], taxa_of(species))
        return replace(self, values=values, species=species, terrain=terrain, inventory=inventory)

    def with_member_values(self, index: int, /, **changes: object) -> Self:
        """A copy in which `species[index]` alone has other settings or parameters."""
        species = mix_changes.with_values_at(self.species, index, changes, self._is_survey)
        return replace(self, species=species)

    def without_member(self, index: int) -> Self:
        """A copy without `species[index]`."""
        return replace(self, species=mix_changes.without(self.species, index, self.inventory))

    def with_species(self, text: str, old: str = "") -> Self:
        species = with_species_file(self.species, text, old)
        inventory = self.inventory and relabelled(self.inventory, self.species, species)
        return replace(self, species=species, inventory=inventory)

    def species_files(self) -> tuple[str, ...]:
        return tuple(
            dict.fromkeys(text for own in self.species for text in own.recipe.species_files())
        )

    def with_guests(self, guests: Sequence[Guest]) -> Self:
        """A copy with these objects in its mix, in place of any that it had."""
        return replace(self, guests=tuple(guests))

    @property
    def _is_survey(self) -> bool:
        return self.inventory is not None

    @cached_property
    def _aged(self) -> tuple[tuple[Member, ...], list[str]]:
        """The species as they are at the stand's age, and any warnings about that."""
        return regrowth.at_age(self.species, None if self.inventory else self.values["age"])

    @cached_property
    def _layout(self) -> EditedLayout:
        mix, _ = self._aged
        for member in self.species:
            member.check_dead_shares()
        if self.inventory:
            layout = surveyed(self.values, mix, self.terrain, self.inventory)
        else:
            edited = places_of(self.edits)
            layout = scattered(self.values, mix, self.guests, self.terrain, edited)
        return with_edits(layout, self.edits)

    @property
    def edit_count(self) -> int:
        return len(self.edits)

    def without_edits(self) -> Self:
        return replace(self, edits=())

    def with_plants(self, numbers: ArrayLike, positions: ArrayLike) -> Self:
        """A copy that has just these rows of its scene, at these (n, 3) positions.

        The rows are the plants and then the guests. One that is left out is deleted, and one that is
        given twice is copied. One that is moved only in x and y is set down on the ground, unless
        an earlier edit gave it a height.
        """
        return replace(self, edits=edits_for(self._layout, numbers, positions))

    def promoted(self, number: int) -> tuple[Recipe, Floats]:
        """The recipe of a full plant like one of its scene, and the 3x4 matrix that puts it there."""
        mix, _ = self._aged
        return promoted(self.values, mix, self._layout, self._is_survey, number)

    def with_meshes(
        self,
        *,
        shape: PruningVolume | None = None,
        obstacles: Obstacles | None = None,
        terrain: Terrain | None = None,
    ) -> Self:
        return replace(self, terrain=terrain)

    def idle(self) -> dict[str, str]:
        return super().idle() | idle_in_stand(
            self.species, self.terrain, self.inventory, self.values
        )

    def idle_settings(self, index: int) -> dict[str, str]:
        """As `idle`, for the settings and parameters of `species[index]`."""
        return idle_in_species(index, self.species, self.terrain, self.inventory, self.values)

    @property
    def idle_parameters(self) -> set[str]:
        """The names in `idle`."""
        return set(self.idle())

    def idle_warnings(self) -> list[str]:
        of_species = idle_species_warnings(
            self.species, self.terrain, self.inventory, self.values, self.title
        )
        of_guests = [_GUESTS_UNPLACED] if self.guests and self.inventory else []
        return list(dict.fromkeys([*super().idle_warnings(), *of_species, *of_guests]))

    def grow(self) -> Scene:
        return finish(self.growing())

    def growing(self, stages: list[Stage] | None = None) -> Steps[Scene]:
        mix, of_age = self._aged
        scene = yield from plant_stand(self.values, mix, self.guests, self._layout, self._is_survey)
        of_species = (note for member in self.species for note in member.recipe.notes)
        warnings = (*scene.warnings, *of_age, *self.notes, *of_species, *self.idle_warnings())
        derived = {**scene.derived, "age": self.values["age"] or regrowth.REFERENCE_AGE}
        if "age" in self.idle():
            del derived["age"]
        return replace(scene, warnings=warnings, derived=derived, recipe=self.to_toml())

    def to_toml(self) -> str:
        sections: list[tuple[str, Mapping[str, object]]] = [("[parameters]", self.values)]
        sections += [("[[species]]", member.to_table()) for member in self.species]
        sections += [("[[guests]]", guest.to_table()) for guest in self.guests]
        sections += [("[[edits]]", edit.to_table()) for edit in self.edits]
        if self.terrain:
            sections.append(("[terrain]", self.terrain.table))
        if self.inventory:
            sections.append(("[inventory]", self.inventory.table))
        return toml.document(self.model, self.title, *sections)

    @classmethod
    def from_table(
        cls, table: toml.Table, folder: Path | None, species_files: Sequence[str] = ()
    ) -> "StandRecipe":
        """From what `toml.parse` gives. Files that it names are looked for in `folder`.

        The texts of `species_files` join its mix before its inventory is read.
        """
        values = {name: value for name, value in table.items() if name not in ("model", "format")}
        title = str(values.pop("title", ""))
        is_old = format_1.is_format_1(table)
        tables = take_tables(values, folder, is_old, species_files)
        species, terrain, inventory, notes, guests, edits = tables
        # An old stand that is given its first terrain later has no plants there to keep.
        former = format_1.former_values(PARAMETERS) if is_old and terrain and not inventory else {}
        bare = cls(former, title, species, terrain, inventory, notes, guests, edits)
        recipe = bare.with_values(**values)
        if not is_old:
            return recipe
        # Its inventory and its settings may have added species, which must be the old ones too.
        added = (
            member.with_values(format_1.former_values(member.recipe.parameters))
            for member in recipe.species[len(species) :]
        )
        recipe = replace(bare, species=(*species, *added)).with_values(**values)
        if "format" not in table and recipe.has_outdated_plants:
            return replace(recipe, notes=(*notes, format_1.NO_FORMAT))
        return recipe
