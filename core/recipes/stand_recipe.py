"""The recipe of a stand: its ground, its species, and how they are placed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from ..base import toml
from ..base.errors import ShrubError, naming, unknown
from ..base.parameters import Parameter, checked, plain_name
from ..base.steps import Steps, finish
from ..geometry.mesh_files import read_terrain
from ..geometry.obstacles import Obstacles
from ..geometry.pruning_volume import PruningVolume
from ..geometry.terrain import Terrain
from ..models.contract import Stage
from ..models.table import MODELS
from ..scene.inventory import Inventory
from ..scene.scene import Scene
from . import format_1
from .idle_species import idle_species_warnings
from .interface import AnyRecipe
from .mix import Member, new_member, number_in, taxa_of
from .plant_recipe import plant_preset
from .planting import plant_stand
from .stand_parameters import PARAMETERS, SHARE, SPREAD

MAX_SPECIES = 16
_FILES = ("terrain", "inventory")
_OF_PLACING = ("cover", "plants_per_hectare", "spacing", "clumping", "clump_size", "slope_limit")
_OF_SIZING = ("diameter", "height", "share", "spread")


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

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", checked(PARAMETERS, self.values, "stand parameter"))
        object.__setattr__(self, "title", self.title or "Stand")
        listed = dict.fromkeys(self.inventory.species) if self.inventory else ()
        lacking = [label for label in listed if number_in(self.species, label) is None]
        more = (Member.from_table({"model": label}) for label in lacking)
        object.__setattr__(self, "species", (*self.species, *more))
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
        return any(member.recipe.is_outdated for member in self.species)

    def updated(self) -> Self:
        species = tuple(replace(own, recipe=own.recipe.updated()) for own in self.species)
        if self.inventory:  # which gives the heights, so there is none to hold
            heights = ({"height": own.recipe.values["height"]} for own in self.species)
            species = tuple(map(Member.with_values, species, heights))
        notes = tuple(note for note in self.notes if note != format_1.NO_FORMAT)
        return replace(self, species=species, notes=notes)

    def sources(self) -> str:
        planted = (own for own in self.species if own.share or self.inventory)
        each = (f"{own.label}: {own.recipe.sources()}" for own in planted)
        return "\n".join(dict.fromkeys(each))

    def member(self, model: str) -> Member | None:
        """The first species of a model."""
        return next((member for member in self.species if member.recipe.model == model), None)

    def species_values(self, model: str) -> dict[str, Any]:
        """The values of the first species of a model, and the share of all of them."""
        members = [member for member in self.species if member.recipe.model == model]
        first = {"spread": members[0].spread, **members[0].recipe.values} if members else {}
        return first | {"share": sum(member.share for member in members)}

    def takes(self, name: str) -> bool:
        own = name in self.values or name in _FILES or "." in name
        return own or any(member.takes(name) for member in self.species)

    def parameter_called(self, name: str) -> Parameter | None:
        species, _, name = name.rpartition(".")
        called = [member.recipe for member in self.species if member.is_called(species)]
        preset = plant_preset(species)
        recipes = called or ([preset] if preset else [member.recipe for member in self.species])
        declared = [
            *(() if species else PARAMETERS),
            SHARE,
            SPREAD,
            *(own for recipe in recipes for own in recipe.parameters),
            *(MODELS[species].parameters if species in MODELS else ()),
        ]
        return next((own for own in declared if own.name == name), None)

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
            "SPECIES.NAME sets one of those or a parameter of that species; NAME alone sets it in all.",
        ]

    def with_values(self, /, **changes: object) -> Self:
        """A copy with other values.

        `juniper.share` changes or adds one species, and a plant's parameter alone changes it in all.
        `terrain` and `inventory` take the path of a file.
        """
        values, species, paths = dict(self.values), list(self.species), dict[str, Path]()
        for typed, value in changes.items():
            called, _, name = plain_name(typed).rpartition(".")
            if not called and name in values:
                values[name] = value
            elif not called and name in _FILES:
                paths[name] = Path(str(value)).expanduser()
            else:
                if called and not any(member.is_called(called) for member in species):
                    species.append(new_member(called))
                self._change_species(species, called, name, value)
        terrain = read_terrain(paths["terrain"]) if "terrain" in paths else self.terrain
        inventory = self.inventory
        if "inventory" in paths:
            inventory = Inventory.read(paths["inventory"], taxa_of(species))
        return replace(
            self, values=values, species=tuple(species), terrain=terrain, inventory=inventory
        )

    def _change_species(self, species: list[Member], called: str, name: str, value: object) -> None:
        """Set a value in the species that are so `called`, or without a name in all that have it."""
        chosen = [
            number
            for number, member in enumerate(species)
            if (member.is_called(called) if called else member.takes(name))
        ]
        if not chosen:
            of_species = {own for member in species for own in member.recipe.values}
            known = [*self.values, *sorted({"share", "spread", *of_species} - self.values.keys())]
            raise unknown("stand parameter", name, known)
        if self.inventory and name in _OF_SIZING:
            raise ShrubError(
                f"an inventory gives each plant's size, so {name} is unused; leave it out"
            )
        before = sum(species[number].share for number in chosen)
        for number in chosen:
            old, new = species[number], species[number].with_values({name: value})
            part = old.share / before if before else 1 / len(chosen)  # they keep their proportions
            species[number] = replace(new, share=new.share * part) if name == "share" else new

    def with_meshes(
        self,
        *,
        shape: PruningVolume | None = None,
        obstacles: Obstacles | None = None,
        terrain: Terrain | None = None,
    ) -> Self:
        return replace(self, terrain=terrain)

    def idle(self) -> dict[str, str]:
        idle = super().idle()
        if not self.terrain:
            idle["slope_limit"] = "there is no terrain"
        if self.inventory:
            idle |= dict.fromkeys(_OF_PLACING, "the inventory places the plants")
        elif self.terrain:
            idle |= dict.fromkeys(("size", "length"), "the plants cover the whole terrain")
        return idle

    @property
    def idle_parameters(self) -> set[str]:
        """The names in `idle`."""
        return set(self.idle())

    def idle_warnings(self) -> list[str]:
        of_species = idle_species_warnings(self.species, self.inventory, self.values, self.title)
        return list(dict.fromkeys([*super().idle_warnings(), *of_species]))

    def grow(self) -> Scene:
        return finish(self.growing())

    def growing(self, stages: list[Stage] | None = None) -> Steps[Scene]:
        scene = yield from plant_stand(self.values, self.species, self.terrain, self.inventory)
        of_species = (note for member in self.species for note in member.recipe.notes)
        warnings = (*scene.warnings, *self.notes, *of_species, *self.idle_warnings())
        return replace(scene, warnings=warnings, recipe=self.to_toml())

    def to_toml(self) -> str:
        sections: list[tuple[str, Mapping[str, object]]] = [("[parameters]", self.values)]
        sections += [("[[species]]", member.to_table()) for member in self.species]
        if self.terrain:
            sections.append(("[terrain]", self.terrain.table))
        if self.inventory:
            sections.append(("[inventory]", self.inventory.table))
        return toml.document(self.model, self.title, *sections)

    @classmethod
    def from_table(cls, table: toml.Table, folder: Path | None) -> "StandRecipe":
        """From what `toml.parse` gives. Files that it names are looked for in `folder`."""
        values = {name: value for name, value in table.items() if name not in ("model", "format")}
        title, notes = str(values.pop("title", "")), list[str]()
        is_old = format_1.is_format_1(table)
        species = _read_species(values.pop("species", []), folder, is_old)
        terrain = inventory = None
        if "terrain" in values:
            path, entry = toml.file_or_table(values.pop("terrain"), "terrain", folder)
            terrain = read_terrain(path) if path else Terrain.from_table(entry)
            stored = ("origin", "vertices", "triangles", "weights")
            notes += toml.unread(entry, "terrain", *(("file",) if path else stored))
        if "inventory" in values:
            path, entry = toml.file_or_table(values.pop("inventory"), "inventory", folder)
            taxa = taxa_of(species)
            inventory = Inventory.read(path, taxa) if path else Inventory.from_table(entry, taxa)
            stored = ("species", "x", "y", "diameter", "height", "moisture")
            notes += toml.unread(entry, "inventory", *(("file",) if path else stored))
        bare = cls({}, title, species, terrain, inventory, tuple(notes))
        recipe = bare.with_values(**values)
        if not is_old:
            return recipe
        # Its inventory and its settings may have added species, which must be the old ones too.
        added = (
            member.with_values(format_1.former_values(member.recipe.parameters))
            for member in recipe.species[len(species) :]
        )
        recipe = replace(bare, species=(*species, *added)).with_values(**values)
        if "format" not in table and recipe.is_outdated:
            return replace(recipe, notes=(*notes, format_1.NO_FORMAT))
        return recipe


def _read_species(tables: object, folder: Path | None, is_old: bool) -> tuple[Member, ...]:
    if not isinstance(tables, list):
        raise ShrubError("each species needs its own table; begin each with [[species]]")
    species = []
    for number, entry in enumerate(tables[: MAX_SPECIES + 1], start=1):
        with naming(f"species {number}"):
            species.append(Member.from_table(toml.lowered(entry, "[species]"), folder, is_old))
    return tuple(species)
