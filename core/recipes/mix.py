"""The species of a stand: reading them, and calling them by name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count
from pathlib import Path
from statistics import mode
from typing import Any

import numpy as np

from ..base import toml
from ..base.arrays import Floats
from ..base.errors import ShrubError, unknown
from ..base.parameters import AUTO
from ..models.table import MODELS
from ..plant.plant import ALIVE, species_name
from ..scene.inventory import MODEL_TAXA, Taxa, Taxon, plain_words
from ..scene.lone_ground import ground_values, without_ground
from ..species.reading import FILES, read_species, shipped
from . import format_1
from .plant_recipe import Recipe, plant_preset
from .preset_files import PLANT_PRESETS, is_preset_title, preset_name
from .stand_parameters import MEMBER_PARAMETERS


@dataclass(frozen=True, eq=False)
class Member:
    """One species of a mix. Its recipe's diameter is the mean of its grown plants."""

    recipe: Recipe
    share: float = 1.0
    spread: float = 0.25
    source: str = ""  # the name of the preset or the file that it was read from
    # These, like `share` and `spread`, are declared in MEMBER_PARAMETERS.
    young_share: float = 0.0
    standing_dead: float = 0.0
    fallen: float = 0.0
    regrowth: str = AUTO
    prefers_sun: float = 0.0
    prefers_steep: float = 0.0
    most_variants: int = 32
    stretch: tuple[float, float] = (1.0, 1.0)  # across and up, by the stand's age since fire

    def __post_init__(self) -> None:
        """The ground is the stand's, so a plant's own is taken away."""
        recipe = self.recipe
        if len(values := without_ground(recipe.values)) < len(recipe.values):
            note = f"the surface fuel of {recipe.title} is left out; set it on the stand itself"
            notes = (*recipe.notes, note) if ground_values(recipe.values) else recipe.notes
            object.__setattr__(self, "recipe", replace(recipe, values=values, notes=notes))

    @classmethod
    def from_table(
        cls, table: toml.Table, folder: Path | None = None, is_old: bool = False
    ) -> "Member":
        """From a [[species]] table, of format 1 if `is_old`. A file that it names is looked for in `folder`."""
        values = dict(table)
        recipe, source = _starting_recipe(values, folder, is_old)
        dropped = [
            f"the {part} of {recipe.title} is left out, since a stand's plants are copies"
            for part, held in (
                ("pruning", recipe.shape),
                ("obstacle mesh", recipe.obstacles),
                ("cutting", recipe.cuts),
            )
            if held
        ]
        title, notes = str(values.pop("title", recipe.title)), (*recipe.notes, *dropped)
        recipe = replace(recipe, title=title, shape=None, obstacles=None, cuts=(), notes=notes)
        return cls(recipe, source=source).with_values(values).with_a_diameter()

    def with_a_diameter(self) -> "Member":
        """Itself, or if its diameter is auto, a copy with the one that it grows to."""
        if self.recipe.values["diameter"] is not None:
            return self
        drawn = self.recipe.with_values(condition=ALIVE).grow().crown_diameter  # its own size
        if not 0.01 < drawn < 100:
            raise ShrubError(f"this species grows a crown {drawn:.3g} m across; give it a diameter")
        return self.with_values({"diameter": f"{drawn:.4g}"})

    def to_table(self) -> dict[str, Any]:
        recipe = self.recipe
        table = {"model": recipe.model, **self.settings}
        if recipe.title != recipe.declaration.title:
            table["title"] = recipe.title
        if recipe.lsys:
            table["lsys"] = recipe.lsys
        if recipe.species_file:
            table["species_text"] = recipe.species_file
        return table | dict(recipe.values)

    @property
    def settings(self) -> dict[str, Any]:
        """The values that it has as one of a mix, beside those of its recipe."""
        return {own.name: getattr(self, own.name) for own in MEMBER_PARAMETERS}

    def with_values(self, changes: Mapping[str, object]) -> "Member":
        """A copy with other settings or parameters."""
        rest, old = format_1.with_defines_renamed(changes, self.recipe.values), self.settings
        new: dict[str, Any] = {
            own.name: own.check(rest.pop(own.name, old[own.name])) for own in MEMBER_PARAMETERS
        }
        return replace(self, recipe=self.recipe.with_values(**rest), **new)

    def takes(self, name: str) -> bool:
        return name in self.settings or name in self.recipe.values

    @property
    def has_month(self) -> bool:
        """Whether it follows the months. A #define of that name does not count."""
        return "month" in self.recipe.values and not self.recipe.lsys

    @property
    def stands_for(self) -> str:
        """Its model; or if it is a user's file with the Latin name of one of our species, that one's."""
        if not self.recipe.species_file:
            return self.recipe.model
        latin = plain_words(read_species(self.recipe.species_file)["names.latin"])
        ours = (name for name in FILES if plain_words(shipped(name)["names.latin"]) == latin)
        return next(ours, self.recipe.model)

    @property
    def own_names(self) -> tuple[str, ...]:
        """Its title and the name of its source, unless they are only its model's."""
        usual = MODEL_TAXA[self.recipe.model].names if self.recipe.model in MODEL_TAXA else ()
        names = (plain_words(self.recipe.title), plain_words(self.source))
        of_file = self.recipe.declaration.other_names if self.recipe.species_file else ()
        if self.stands_for != self.recipe.model:
            of_file += (plain_words(self.stands_for),)
        return tuple(name for name in (*names, *of_file) if name and name not in usual)

    @property
    def label(self) -> str:
        """What a saved inventory and a message call it."""
        title = plain_words(self.recipe.title)
        if self.recipe.species_file and title in MODEL_TAXA:
            return f"own {title}"  # since an inventory may list ours too
        return title if title in self.own_names else self.recipe.model

    @property
    def kind(self) -> str:
        """Its model, or its label if it is of a user's species file, since those share one model."""
        return self.label if self.recipe.species_file else self.recipe.model

    def is_called(self, name: str) -> bool:
        """Whether `name` is its own, its model's, or that of the example that its rules are."""
        if plain_words(name) in self.own_names:
            return True
        preset = plant_preset(name)
        if preset and preset.lsys:
            return self.recipe.lsys == preset.lsys
        return self.recipe.model == (preset.model if preset and preset.grows_by_years else name)

    def check_dead_shares(self) -> None:
        """Refuse more dead plants than there are plants."""
        if (both := self.standing_dead + self.fallen) > 1 + 1e-9:
            raise ShrubError(
                f"standing_dead and fallen of {self.label} come to {both:g}, which is more than "
                "all its plants; lower one"
            )

    def stretched(self, sizes: Floats) -> Floats:
        """Its plants' (diameter, height) at the stand's age, from those at its own size."""
        if self.stretch == (1, 1):
            return sizes
        model = self.recipe.declaration
        limits = [model.parameter(name).limits for name in ("diameter", "height")]
        return (sizes * self.stretch).clip(*np.transpose(limits))


def _starting_recipe(values: toml.Table, folder: Path | None, is_old: bool) -> tuple[Recipe, str]:
    """The recipe that a [[species]] table names, and that name. Takes the naming lines out of it."""
    preset, model = values.pop("preset", ""), values.pop("model", "")
    name, rules = str(preset or model), values.pop("lsys", None)
    if "file" in values and folder is not None:
        path = folder / str(values.pop("file")).replace("\\", "/")
        recipe = Recipe.read(path)
        if recipe.scan:
            raise ShrubError(
                "a scan is one plant, and no species; fit a model to it, and plant that"
            )
        source = path.stem
        if recipe.title == getattr(MODELS.get(recipe.model), "title", None):
            recipe = replace(recipe, title=source)  # to tell it from others of its model
    elif "species_text" in values:
        recipe, source = Recipe.from_species(str(values.pop("species_text"))), ""
    elif rules is not None:
        recipe, source = Recipe.from_rules(str(rules)), ""
    elif shipped := plant_preset(name):
        recipe, source = shipped, name
        if is_old and preset_name(name) in format_1.PRESETS:
            former = format_1.former_values(shipped.parameters)
            recipe = replace(shipped, values=former | format_1.PRESETS[preset_name(name)])
    elif name in MODELS:
        recipe, source = Recipe(name), ""
    else:
        raise unknown("species preset", name, PLANT_PRESETS)
    overruled = [
        f"{name} is not used, since that species' table also gives {recipe.title}"
        for name in map(str, filter(None, (preset, model)))
        if plain_words(name) not in (plain_words(recipe.model), plain_words(source))
    ]
    return replace(recipe, notes=(*recipe.notes, *overruled)), source


def new_member(name: str, mix: Sequence[Member] = ()) -> Member:
    """The species that `NAME.PARAMETER` adds to a mix that lacks it."""
    preset = plant_preset(name)
    if preset and not preset.lsys and not preset.grows_by_years and preset.model != name:
        raise ShrubError(
            f"{name} is a preset, and not a species; write {preset.model} before the dot"
        )
    return in_month_of(mix, Member.from_table({"model": name}))


def in_month_of(mix: Sequence[Member], newcomer: Member) -> Member:
    """The newcomer, in the month that most of the mix is in."""
    months = [own.recipe.values["month"] for own in mix if own.has_month]
    if not months or not newcomer.has_month:
        return newcomer
    return newcomer.with_values({"month": mode(months)})


def distinct_name(member: Member, mix: Sequence[Member]) -> str:
    """The name for its fuel, if that must tell it from another species of the mix; else nothing."""
    if not member.recipe.species_file:
        return _titled_name(member, mix)
    ours = [own for own in mix if not own.recipe.species_file]
    taken = {_titled_name(own, mix) or own.recipe.model for own in ours}
    names: dict[str, str] = {}  # by label
    for own in mix:
        if own.recipe.species_file and own.label not in names:
            usual = _titled_name(own, mix) or read_species(own.recipe.species_file).name
            numbered = (f"{usual}_{number}" for number in count(2))
            names[own.label] = next(name for name in chain([usual], numbered) if name not in taken)
            taken.add(names[own.label])
    return names[member.label]


def _titled_name(member: Member, mix: Sequence[Member]) -> str:
    """Its title as a name, if that is all that tells it from another species; else nothing."""
    recipe = member.recipe
    if recipe.title == recipe.declaration.title or is_preset_title(recipe.title, recipe.model):
        return ""
    kind = recipe.model, recipe.declaration.title
    alike = (own.recipe for own in mix if (own.recipe.model, own.recipe.declaration.title) == kind)
    return species_name(recipe.title) if any(own.title != recipe.title for own in alike) else ""


def taxa_of(mix: Sequence[Member]) -> Taxa:
    """What an inventory's plants may be: the mix's own species first, and then any model."""
    taxa: dict[str, Taxon] = {}
    for member in mix:
        if member.own_names:
            before = taxa.get(member.label) or MODEL_TAXA.get(member.label)
            names = (*member.own_names, *(before.names if before else ()))
            taxa[member.label] = Taxon(member.recipe.declaration, names)
    return taxa | {label: taxon for label, taxon in MODEL_TAXA.items() if label not in taxa}


def number_in(mix: Sequence[Member], label: str) -> int | None:
    """The place in the mix of the species that an inventory's label stands for."""
    own = (n for n, member in enumerate(mix) if member.own_names and member.label == label)
    of_model = (n for n, member in enumerate(mix) if member.recipe.model == label)
    return next(own, next(of_model, None))
