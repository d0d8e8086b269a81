"""Plants and stands that were placed by hand, such as a selection in Blender."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, Self

import numpy as np

from ..base import toml
from ..base.errors import ShrubError
from ..base.parameters import Parameter, checked, plain_name
from ..base.steps import Steps, finish
from ..models.contract import REPORT_NAMES, Stage
from ..scene.combining import combined
from ..scene.scene import Scene, scene_of
from .interface import AnyRecipe, Placed
from .plant_recipe import Recipe
from .species_files import are_namesakes
from .stand_parameters import REPORT_PARAMETERS
from .stand_recipe import StandRecipe

_DAMAGED = "the group's [[objects]] are damaged; export the selection again"


@lru_cache(maxsize=32)
def _part(text: str) -> AnyRecipe:
    """The recipe of one of a group's objects."""
    table = toml.parse(text)
    kind = StandRecipe if table["model"] == StandRecipe.model else Recipe
    return kind.from_table(table, None)


@lru_cache(maxsize=32)
def _scene(text: str) -> Scene:
    """Kept, since a selection is weighed again whenever one of its objects moves."""
    return scene_of(_part(text).grow())


@dataclass(frozen=True, eq=False)
class GroupRecipe(AnyRecipe):
    """Each object is weighed as it is drawn, so its mass follows its scale."""

    model = "group"

    objects: tuple[Placed, ...]
    title: str = "Selection"
    origin: tuple[float, ...] = (0.0, 0.0)  # as in a Scene
    values: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        """Bulk density is reckoned as the first object was set to, unless the group says otherwise."""
        if not self.objects:
            raise ShrubError(_DAMAGED)
        first = _part(self.objects[0][0])
        chosen = {
            own.name: first.values[own.name]
            for own in first.parameters
            if own.name in REPORT_NAMES and first.values[own.name] != own.default
        }
        values = checked(REPORT_PARAMETERS, {**chosen, **self.values}, "group parameter")
        object.__setattr__(self, "values", values)

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return REPORT_PARAMETERS

    def placed(self) -> Sequence[Placed]:
        return self.objects

    @property
    def is_outdated(self) -> bool:
        return any(_part(text).is_outdated for text, _ in self.objects)

    def updated(self) -> Self:
        objects = tuple((_part(text).updated().to_toml(), at) for text, at in self.objects)
        return replace(self, objects=objects)

    def sources(self) -> str:
        parts = (_part(text) for text in dict(self.objects))
        each = (f"{part.title}: {part.sources()}" for part in parts)
        return "\n".join(
            [*dict.fromkeys(each), "An object that is scaled weighs as its volume does."]
        )

    def takes(self, name: str) -> bool:
        return name in self.values or any(_part(text).takes(name) for text, _ in self.objects)

    def parameter_called(self, name: str) -> Parameter | None:
        return super().parameter_called(name) or _part(self.objects[0][0]).parameter_called(name)

    def more_settings(self) -> list[str]:
        return ["Any other NAME is set in each of the group's plants and stands that has it."]

    def with_values(self, /, **changes: object) -> Self:
        """Any change but to the group's own values goes to every plant or stand that has a use for it."""
        plain = {plain_name(name): value for name, value in changes.items()}
        own = {name: plain.pop(name) for name in self.values if name in plain}
        unknown = {name for name in plain if not self.takes(name)}  # the first object refuses these

        def changed(text: str) -> str:
            part = _part(text)
            taken = {name: plain[name] for name in plain if name in unknown or part.takes(name)}
            return part.with_values(**taken).to_toml() if taken else text

        objects = tuple((changed(text) if plain else text, at) for text, at in self.objects)
        return replace(self, objects=objects, values={**self.values, **own})

    def with_species(self, text: str, old: str = "") -> Self:
        """Each of its scans and stands takes the species, and so do the plants that are of it."""

        def takes_it(part: AnyRecipe) -> bool:
            if old:
                return old in part.species_files()
            is_of_it = part.species_file and are_namesakes(part.species_file, text)
            return bool(part.scan or is_of_it or not part.is_one_plant)

        parts = {own: _part(own) for own, _ in self.objects}
        new = {
            own: part.with_species(text, old).to_toml()
            for own, part in parts.items()
            if takes_it(part)
        }
        if not new:
            return super().with_species(text)
        return replace(self, objects=tuple((new.get(own, own), at) for own, at in self.objects))

    def species_files(self) -> tuple[str, ...]:
        held = (own for text, _ in self.objects for own in _part(text).species_files())
        return tuple(dict.fromkeys(held))

    def grow(self) -> Scene:
        return finish(self.growing())

    def growing(self, stages: list[Stage] | None = None) -> Steps[Scene]:
        grown: dict[str, Scene] = {}  # so that equal objects are copies of one variant
        parts = []
        for text, matrix in self.objects:
            if text not in grown:
                grown[text] = _scene(text)
            parts.append(grown[text].transformed(np.reshape(matrix, (3, 4))))
            yield len(parts) / len(self.objects)
        scene = combined(parts)
        return replace(
            scene,
            origin=self.origin if any(self.origin) else scene.origin,
            warnings=(*scene.warnings, *self.notes),
            derived={},
            recipe=self.to_toml(),
        )

    def to_toml(self) -> str:
        origin = {"origin": list(self.origin)} if any(self.origin) else {}
        tables = ({"matrix": list(matrix), "recipe": recipe} for recipe, matrix in self.objects)
        sections = (("[[objects]]", table) for table in tables)
        return toml.document(
            self.model, self.title, ("[parameters]", {**self.values, **origin}), *sections
        )

    @classmethod
    def from_table(cls, table: toml.Table, folder: object = None) -> "GroupRecipe":
        """From what `toml.parse` gives. A group names no files."""
        values = {name: value for name, value in table.items() if name not in ("model", "format")}
        try:
            entries = values.pop("objects")
            objects = tuple(
                (str(entry["recipe"]), tuple(np.array(entry["matrix"], float).reshape(12).tolist()))
                for entry in entries
            )
            origin = tuple(map(float, values.pop("origin", (0, 0))))
        except (KeyError, TypeError, ValueError, OverflowError):
            raise ShrubError(_DAMAGED) from None
        if len(origin) not in (2, 3) or not np.isfinite(origin).all():
            raise ShrubError(_DAMAGED)
        unread = (toml.unread(entry, "[objects]", "matrix", "recipe") for entry in entries)
        notes = tuple(dict.fromkeys(note for own in unread for note in own))
        title = str(values.pop("title", "Selection"))
        return cls(objects, title, origin, notes=notes).with_values(**values)
