"""The file beside a case from which its plants are grown again, where the solver has them."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...base.errors import ShrubError
from ...base.files import read_text
from ...base.parameters import Values
from ...scene.scene import Scene

SUFFIX = "_plants.json"
_FORMAT = 1


@dataclass(frozen=True)
class Exported:
    """What one export held."""

    name: str  # of the export, which its classes of particles may begin with
    recipe: str
    is_flattened: bool
    first_foot: tuple[float, ...]  # of the first plant, in the solver's metres
    dry_mass: float  # kg of the plants, by which a change in how they grow is noticed

    @classmethod
    def read(cls, path: Path) -> "Exported":
        try:
            table = json.loads(read_text(path))
            if table["format"] > _FORMAT:
                raise ShrubError(f"{path} is from a later Shrubwright; update this one")
            foot = np.array(table["first_foot_m"], float).reshape(3)
            mass = float(table["dry_mass_kg"])
            if not np.isfinite([*foot, mass]).all():
                raise ValueError
            is_flattened = bool(table["flattened"])
            return cls(
                str(table["name"]), str(table["recipe"]), is_flattened, tuple(foot.tolist()), mass
            )
        except ShrubError:
            raise
        except (ValueError, KeyError, TypeError):
            raise ShrubError(f"{path} is damaged; export the case again, or delete it") from None


def write_exported(scene: Scene, folder: Path, name: str, options: Values) -> None:
    """Record the scene, which must stand where the case has it. The file holds the whole recipe."""
    table = {
        "format": _FORMAT,
        "name": name,
        "flattened": options["ground"] == "flat",
        "first_foot_m": scene.position[0].tolist(),
        "dry_mass_kg": scene.dry_mass,
        "recipe": scene.recipe,
    }
    (folder / f"{name}{SUFFIX}").write_text(json.dumps(table, indent=1) + "\n", encoding="utf-8")
