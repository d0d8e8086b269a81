"""The plants of a case, grown again and set where the solver has their fuel."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ....base.arrays import Floats
from ....base.errors import ShrubError, naming
from ....base.files import read_text
from ....base.steps import Steps, part
from ....fuel.classes import PLANT_CLASSES, FuelClass
from ....fuel.voxels import voxelise
from ....recipes.interface import AnyRecipe
from ....recipes.readers import from_toml
from ....scene.scene import Scene, scene_of
from ..exported import SUFFIX, Exported
from ..fuel import part_id
from .fates import WASTING, Fates
from .matching import FuelFates
from .run import Run

_SAME_MASS = 1e-4  # relative
_WOOD_OR_FOLIAGE = tuple(FuelClass("", *own, 0).name for own in PLANT_CLASSES)  # ends of IDs


@dataclass(frozen=True, eq=False)
class Burnt:
    """The plants of one export, and what the fire did to them."""

    scene: Scene  # in the solver's metres
    fates: FuelFates
    notes: list[str]


def burnt_plants(run: Run, instead: AnyRecipe | None = None) -> Steps[list[Burnt]]:
    """Each export whose fuel is in the case. `instead` is a recipe to show in place of theirs."""
    fates = yield from part(run.fates(run.fuel_classes), 0, 0.6)
    exports = _exports(run)
    if instead is not None or not exports:
        recipe = instead or _stored_recipe(run)
        if recipe is None or not fates:
            return []
        scene = scene_of((yield from part(recipe.growing(), 0.6, 1)))
        return [_fitted(run, scene, fates, exports[0] if len(exports) == 1 else None)]
    found = []
    for count, (path, export) in enumerate(exports):
        span = 0.6 + 0.4 * count / len(exports), 0.6 + 0.4 * (count + 1) / len(exports)
        with naming(path):
            scene = scene_of((yield from part(from_toml(export.recipe).growing(), *span)))
        ids = {own.name: part_id(own, export.name) for own in _classes(scene)}
        if fates.keys() & ids.values():  # or else it only lies in the same folder
            found.append(_burnt(run, _placed(scene, export), ids, fates, _changed(scene, export)))
    return found


def notes_on(run: Run, burnt: Sequence[Burnt]) -> list[str]:
    """All that a user should know of a playback."""
    of_plants = [note for own in burnt for note in own.notes] if burnt else [_why_no_plants(run)]
    return list(dict.fromkeys([*run.notes, *of_plants]))


def _why_no_plants(run: Run) -> str:
    if not run.fuel_classes:
        return "the case has no particles of exported fuel, so only its flames and smoke are shown"
    return (
        f"no NAME{SUFFIX} or recipe.toml of its fuel lies beside the case or its .bdf files, so no "
        "plants are shown; copy that file from the export"
    )


def _exports(run: Run) -> list[tuple[Path, Exported]]:
    """One for each name; a copy beside the case comes before one beside the fuel."""
    paths = (path for folder in run.fuel_folders for path in sorted(folder.glob(f"*{SUFFIX}")))
    first: dict[str, Path] = {}
    for path in paths:
        first.setdefault(path.name, path)
    return [(path, Exported.read(path)) for path in first.values()]


def _stored_recipe(run: Run) -> AnyRecipe | None:
    """The recipe alone is all that release 0.1.0 left."""
    for path in (folder / "recipe.toml" for folder in run.fuel_folders):
        if path.is_file():
            with naming(path):
                return from_toml(read_text(path))
    return None


def _classes(scene: Scene) -> list[FuelClass]:
    """All that the scene's fuel may be of. Their densities are not needed here."""
    species = dict.fromkeys(plant.traits.species for plant in scene.variants)
    of_plants = [FuelClass(name, *own, 0) for name in species for own in PLANT_CLASSES]
    return of_plants + [FuelClass.of_layer(layer) for layer in scene.surface_fuel]


def _moved(scene: Scene, shift: Floats) -> Scene:
    return scene.transformed(np.column_stack([np.eye(3), shift])) if shift.any() else scene


def _placed(scene: Scene, export: Exported) -> Scene:
    scene = scene.flattened() if export.is_flattened else scene
    return _moved(scene, np.array(export.first_foot) - scene.position[0])


def _changed(scene: Scene, export: Exported) -> list[str]:
    if abs(scene.dry_mass - export.dry_mass) <= _SAME_MASS * export.dry_mass:
        return []
    return [
        f"the plants that are shown weigh {scene.dry_mass:.4g} kg, and those that FDS burned "
        f"{export.dry_mass:.4g} kg, so they are not the same"
    ]


def _fitted(
    run: Run, scene: Scene, fates: Mapping[str, Fates], known: tuple[Path, Exported] | None
) -> Burnt:
    """For plants that the case has no record of. Their classes are known by how the IDs end."""
    names = [own.name for own in _classes(scene)]
    ids = {name: own for name in names for own in fates if f"_{own}".endswith(f"_{name}")}
    standing = {name: own for name, own in ids.items() if name.endswith(_WOOD_OR_FOLIAGE)}
    if not standing:
        species = ", ".join(dict.fromkeys(plant.traits.species for plant in scene.variants))
        raise ShrubError(
            f"the case has no particles of {species}, but of {', '.join(fates)}; "
            "give the recipe that was exported"
        )
    if known and not _changed(scene, known[1]):
        return _burnt(run, _placed(scene, known[1]), ids, fates, [])
    notes = _changed(scene, known[1]) if known else []
    cell = run.gas.grid.cell / run.gas.grid.coarsening
    name = max(standing, key=lambda own: len(fates[standing[own]].places))
    choices = [scene] if not scene.position[:, 2].any() else [scene, scene.flattened()]
    fits = [_fit(own, name, fates[standing[name]], cell) for own in choices]
    best = min(range(len(fits)), key=lambda number: fits[number][1])
    shift = fits[best][0]
    if shift.any():
        notes.append(
            f"the plants were moved by {','.join(f'{own:.4g}' for own in shift)} m onto their fuel"
        )
    return _burnt(run, _moved(choices[best], shift), ids, fates, notes)


def _fit(scene: Scene, name: str, fates: Fates, cell: Floats) -> tuple[Floats, float]:
    """The shift that puts a class's centre of mass on its particles', and how unlike their heights are."""
    voxels = voxelise(scene, cell.tolist(), (0, 0, 0))
    own = np.array([entry.name == name for entry in voxels.classes])[voxels.kind]
    if not own.any():
        return np.zeros(3), np.inf
    ours, theirs = voxels.centres[own], fates.places
    shift = np.average(theirs, 0, fates.mass + 1e-30) - np.average(ours, 0, voxels.dry_mass[own])
    shift[np.abs(shift) < cell / 4] = 0  # which the cells alone may cause
    return shift.round(3), abs(float(theirs[:, 2].std() - ours[:, 2].std()))


def _burnt(
    run: Run, scene: Scene, ids: Mapping[str, str], fates: Mapping[str, Fates], notes: list[str]
) -> Burnt:
    """`ids` has the ID in the case of each class's name."""
    used = {name: own for name, own in ids.items() if own in fates}
    if any(run.moisture_of(own) is None for own in used.values()):
        notes.append(
            "the input file with the fuel's moisture is not beside the results, so lost water is "
            "shown as charring; copy it there"
        )
    if not any(fates[own].ramps[:, WASTING, 2].any() for own in used.values()) and run.is_finished:
        notes.append("none of the fuel burned")
    cell = run.gas.grid.cell / run.gas.grid.coarsening
    return Burnt(scene, FuelFates({name: fates[own] for name, own in used.items()}, cell), notes)
