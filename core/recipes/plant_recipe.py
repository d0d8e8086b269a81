"""The recipe of one plant: a model and its parameter values."""

from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, Self

from numpy.typing import ArrayLike

from ..base import toml
from ..base.errors import ShrubError, naming, unknown
from ..base.files import PathLike, read_text
from ..base.parameters import Parameter, checked, plain_name
from ..base.steps import Steps, finish
from ..geometry.mesh_files import read_obstacles
from ..geometry.obstacles import Obstacles
from ..geometry.pruning_volume import PruningVolume
from ..geometry.terrain import Terrain
from ..lsystem.rulefile.reading import read
from ..models.contract import Model, Stage
from ..models.rules.rule_model import NAME as LSYSTEM
from ..models.rules.rule_model import model_of
from ..models.scans.scan import Scan
from ..models.scans.scan_foliage import OF_FILE
from ..models.scans.scan_model import NAME as SCAN
from ..models.scans.scan_model import scan_model
from ..models.shrubs.species_model import NAME as SPECIES
from ..models.shrubs.species_model import model_of_species
from ..models.sizing import missed_sizes, sized
from ..models.table import MODELS
from ..plant.condition import in_condition
from ..plant.cuts import MAX_CUTS, Cut, with_cuts, with_more_cuts
from ..plant.plant import ALIVE, Plant
from ..plant.plausibility import impossibilities
from ..plant.pruning import prune
from ..scene import lone_ground
from ..scene.ground_parameters import with_ground_source
from ..species.reading import is_species_file, read_species
from . import format_1
from .interface import AnyRecipe
from .plant_tables import recipe_fields
from .preset_files import PLANT_PRESETS, preset_name
from .species_files import names_a_file, read_species_text

_UNMEASURED = (
    "The masses come from the model's own geometry and densities, or from a dry_mass that was given. "
    "They are fitted to no weighed plants, so their scatter is unknown."
)
_OF_THE_LIVING = ("moisture", "month", "season", "leaf_surface_to_volume")


@dataclass(frozen=True, eq=False)
class Recipe(AnyRecipe):
    """Checked on creation, after which `values` holds every parameter of the model."""

    model: str
    values: Mapping[str, Any] = field(default_factory=dict)
    title: str = ""
    shape: PruningVolume | None = None  # the crown is pruned to this
    lsys: str = ""  # the rules, if the model is "lsystem"
    obstacles: Obstacles | None = None  # which shade and stop a tree that grows by years
    scan: Scan | None = None  # the cylinders, if the model is "scan"
    notes: tuple[str, ...] = ()
    cuts: tuple[Cut, ...] = ()  # limbs that were cut off by hand
    species_file: str = ""  # the text of a user's file: the model "species", or a scan's foliage

    def __post_init__(self) -> None:
        name = str(self.model).strip().lower()
        if name not in (*MODELS, LSYSTEM, SCAN, SPECIES):
            raise unknown("model", self.model, [*MODELS, LSYSTEM, "stand"])
        if (name == LSYSTEM) != bool(self.lsys):
            raise ShrubError(
                'rules go with model = "lsystem", and it needs them; give both or neither'
            )
        if (name == SCAN) != bool(self.scan):
            raise ShrubError(
                'a [scan] table goes with model = "scan", and it needs one; give both or neither'
            )
        if name != SCAN and (name == SPECIES) != bool(self.species_file):
            raise ShrubError(
                'species_file = "FILE.toml" goes with model = "species", and it needs one; give both '
                "or neither"
            )
        object.__setattr__(self, "model", name)
        declared = self.parameters
        values = format_1.with_defines_renamed(self.values, [own.name for own in declared])
        object.__setattr__(self, "values", checked(declared, values, f"{name} parameter"))
        if name == SCAN and (self.values["foliage"] == OF_FILE) != bool(self.species_file):
            raise ShrubError(
                f"the foliage {OF_FILE} goes with a species file, and needs one; give the file's "
                "path as the foliage"
            )
        if self.obstacles and not self.declaration.years:
            raise ShrubError(
                f"{name} does not grow by light, so obstacles have no effect; remove them"
            )
        if len(self.cuts) > MAX_CUTS:
            raise ShrubError(f"the plant has over {MAX_CUTS:,} cuts; prune it to a shape instead")
        object.__setattr__(self, "title", self.title or self.declaration.title)

    @classmethod
    def from_rules(cls, text: str) -> "Recipe":
        """From the text of a rule file."""
        return cls(LSYSTEM, lsys=text or "\n")

    @classmethod
    def from_species(cls, text: str) -> "Recipe":
        """From the text of a species file. The recipe holds that text, and so stands alone."""
        return cls(SPECIES, species_file=text or "\n")

    def with_rules(self, text: str) -> "Recipe":
        """With other rules, and those of its values that they still have."""
        new = Recipe.from_rules(text)
        kept = {name: value for name, value in self.values.items() if name in new.values}
        kept |= {
            own.name: self.values[own.name] for own in self.parameters if own.group == "ground"
        }
        title = new.title if self.title == self.declaration.title else self.title
        return replace(new, values=kept, shape=self.shape, title=title, cuts=self.cuts)

    def with_species(self, text: str, old: str = "") -> Self:
        """With the text of another species file, for a user's species or for a scan's foliage.

        The values that were set stay. Those at the old file's defaults take the new file's.
        """
        if self.scan:
            return replace(self, values={**self.values, "foliage": OF_FILE}, species_file=text)
        if not self.species_file:
            return super().with_species(text)
        chosen = (own.name for own in self.parameters if own.is_set(self.values[own.name]))
        values = {name: self.values[name] for name in chosen}
        title = "" if self.title == self.declaration.title else self.title
        return replace(self, values=values, title=title, species_file=text)

    def species_files(self) -> tuple[str, ...]:
        return (self.species_file,) if self.species_file else ()

    @property
    def declaration(self) -> Model:
        if self.scan:
            foliage = read_species(self.species_file) if self.species_file else None
            return scan_model(self.scan, foliage)
        if self.species_file:
            return model_of_species(read_species(self.species_file))
        return model_of(self.lsys) if self.lsys else MODELS[self.model]

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return lone_ground.with_ground(self.declaration.parameters, self.values)

    @property
    def is_one_plant(self) -> bool:
        return True

    @property
    def grows_by_years(self) -> bool:
        return self.declaration.years is not None

    def one_plant(self, refusal: str) -> "Recipe":
        return self

    @property
    def is_outdated(self) -> bool:
        return format_1.is_outdated(self.values)

    def updated(self) -> Self:
        notes = tuple(note for note in self.notes if note != format_1.NO_FORMAT)
        changes = format_1.updates(self.parameters, self.values)
        return replace(self, notes=notes).with_values(**changes)

    def sources(self) -> str:
        own = self.declaration.sources
        return with_ground_source((own and own(self.values)) or _UNMEASURED, self.values)

    def more_settings(self) -> list[str]:
        return [lone_ground.HOW_TO_ASK]

    def takes(self, name: str) -> bool:
        return name in self.values or (name == "obstacles" and self.grows_by_years)

    def with_values(self, /, **changes: object) -> Self:
        """A copy with other values.

        A grown tree's `obstacles` takes the path of a mesh, and a scan's `foliage` that of a species file.
        """
        plain = {plain_name(name): value for name, value in changes.items()}
        plain = format_1.with_defines_renamed(plain, self.values)
        species = self.species_file
        if self.scan and "foliage" in plain:
            if names_a_file(plain["foliage"]):
                species = read_species_text(str(plain["foliage"]).strip())
                plain["foliage"] = OF_FILE
            elif self.declaration.parameter("foliage").check(plain["foliage"]) != OF_FILE:
                species = ""
        obstacles = self.obstacles
        if self.grows_by_years and (path := plain.pop("obstacles", None)):
            obstacles = read_obstacles(Path(str(path)).expanduser())
        values = {**self.values, **plain}
        return replace(self, values=values, obstacles=obstacles, species_file=species)

    def with_meshes(
        self,
        *,
        shape: PruningVolume | None = None,
        obstacles: Obstacles | None = None,
        terrain: Terrain | None = None,
    ) -> Self:
        return replace(self, shape=shape, obstacles=obstacles if self.grows_by_years else None)

    def with_cuts_at(self, points: Iterable[ArrayLike], forks: int = 0) -> Self:
        """A copy without the limb nearest to each point, in metres from the plant's foot.

        Each is cut there, or else so many `forks` back towards the root.
        """
        whole = grown(self.without_cuts().to_toml())
        return replace(self, cuts=with_more_cuts(whole, self.cuts, points, forks))

    def without_cuts(self) -> Self:
        """A copy with all its limbs."""
        return replace(self, cuts=())

    def grow(self) -> Plant:
        return finish(self.growing())

    def growing(self, stages: list[Stage] | None = None) -> Steps[Plant]:
        values = {**self.values, **{own.name: own.default for own in self._of_other_forms()}}
        if years := self.declaration.years:
            kept = deque[Stage](maxlen=1) if stages is None else stages
            for stage in years(values, self.obstacles):
                kept.append(stage)
                yield stage.share
            plant = sized(kept[-1].plant(), values)
        else:
            plant = self.declaration.grow(values, self.shape)
        if self.shape is not None:
            plant = prune(plant, self.shape)
        plant = replace(
            plant, warnings=(*plant.warnings, *impossibilities(plant), *self.unmet(plant))
        )
        plant = in_condition(
            plant, values["condition"], values.get("dead_moisture"), values["seed"]
        )
        if self.cuts:
            plant = with_cuts(plant, self.cuts)
        return replace(plant, recipe=self.to_toml(), surface_fuel=lone_ground.ground_values(values))

    def unmet(self, plant: Plant) -> list[str]:
        """A warning for all that the recipe asks for, and that its plant does not show."""
        missed = [] if self.shape else missed_sizes(plant, self.values)
        return [*missed, *self.notes, *self.idle_warnings()]

    def _of_other_forms(self) -> list[Parameter]:
        return [own for own in self.parameters if own.form not in (None, self.values.get("form"))]

    def idle(self) -> dict[str, str]:
        other = (own.name for own in self._of_other_forms())
        idle = super().idle()
        if (condition := self.values["condition"]) != ALIVE:
            idle.pop("dead_moisture", None)
            unused = (name for name in _OF_THE_LIVING if name in self.values)
            idle |= dict.fromkeys(unused, f"condition is {condition}")
        return idle | dict.fromkeys(other, f"form is {self.values.get('form')}")

    def idle_warnings(self) -> list[str]:
        """Those of another form share one warning, since a preset may set many."""
        other = [own for own in self._of_other_forms() if own.is_set(self.values[own.name])]
        if not other:
            return super().idle_warnings()
        plain = self.with_values(**{own.name: own.default for own in other})
        names = ", ".join(own.name for own in other)
        return [f"form={self.values['form']} does not use {names}", *plain.idle_warnings()]

    def to_toml(self) -> str:
        sections: list[tuple[str, Mapping[str, object]]] = [("[parameters]", self.values)]
        if self.lsys:
            sections.append(("[lsys]", {"text": self.lsys}))
        if self.species_file:
            sections.append(("[species_file]", {"text": self.species_file}))
        if self.shape:
            sections.append(("[pruning]", self.shape.to_table()))
        if self.obstacles:
            sections.append(("[obstacles]", self.obstacles.table))
        if self.scan:
            sections.append(("[scan]", self.scan.table))
        sections += [("[[cuts]]", cut.to_table()) for cut in self.cuts]
        return toml.document(self.model, self.title, *sections)

    @classmethod
    def from_table(cls, table: toml.Table, folder: Path | None = None) -> "Recipe":
        """From what `toml.parse` gives. Files that it names are looked for in `folder`."""
        recipe = cls(**recipe_fields(table, folder))
        if "format" not in table and recipe.is_outdated and "habit" not in table:
            return replace(recipe, notes=(*recipe.notes, format_1.NO_FORMAT))
        return recipe

    @classmethod
    def from_toml(cls, text: str, folder: Path | None = None) -> "Recipe":
        """From the text of a recipe or of a species file."""
        if is_species_file(text):
            return cls.from_species(text)
        table = toml.parse(text)
        if str(table["model"]).lower() in ("stand", "group"):
            raise ShrubError("this recipe is of many plants; open it with `load`")
        return cls.from_table(table, folder)

    @classmethod
    def read(cls, path: PathLike) -> "Recipe":
        """From a recipe, a species file or a rule file. Rules without a title take the file's name."""
        text = read_text(path)
        with naming(path):
            if Path(path).suffix.lower() == ".lsys":
                recipe = cls.from_rules(text)
                named = "title" in read(recipe.lsys).texts
                return recipe if named else replace(recipe, title=Path(path).stem)
            return cls.from_toml(text, Path(path).parent)


@cache
def plant_preset(typed: str) -> Recipe | None:
    """The preset of one plant that has this name, if there is one."""
    path = PLANT_PRESETS.get(preset_name(typed))
    return Recipe.read(path) if path else None


@lru_cache(maxsize=32)
def grown(recipe: str) -> Plant:
    """The plant of a recipe's TOML. Stands and selections ask for the same few again and again."""
    return Recipe.from_toml(recipe).grow()
