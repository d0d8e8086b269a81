"""The things that a job makes, each of which is tracked by itself.

A product is a report, a format's file or folder, a picture, one pass of a picture, or its camera.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ...core.base.parameters import checked
from ...core.formats.table import FORMATS
from ...core.recipes.format_1 import as_release_wrote_it
from ...shrub_addon.render.pass_files import camera_path, pass_path
from ...shrub_addon.render.shot import Shot
from ...shrub_addon.render.shot_options import shot_of
from .inputs import Inputs
from .settings import OPTIONS_OF_FILES, Settings

RECIPE = "recipe"  # the product that every job has: its recipe.toml, and its figures in the summary
REPORT = "report"
PICTURE = "picture"
CAMERA = "camera"
_OF_THE_FILE = "bits"  # the option that changes a picture, and none of its passes
# These change how fast a picture comes, and what comes beside it, but not what it shows.
_NOT_OF_THE_PICTURE = ("passes", "device")


@dataclass(frozen=True, eq=False)
class Product:
    key: str  # its name in a job's record: an output's, or the path of a picture or a pass
    options: dict[str, Any] = field(default_factory=dict)  # that change it, less the defaults
    reads: tuple[str, ...] = ()  # the paths of the files that those name
    picture: str = ""  # the key of the picture that it is, or that it belongs to
    part: str = ""  # of that: PICTURE, CAMERA or the name of a pass

    @property
    def frames(self) -> dict[int, str]:
        """The path of each frame's file by its number, from 1. A still picture is one frame."""
        count = self.options.get("frames", Shot.frames) if self.picture else 0
        return {frame: frame_file(self.key, frame) for frame in range(1, count + 1)}


def frame_file(key: str, frame: int) -> str:
    """The path of one frame of a product: `wind/0007.png` for `wind/*.png`."""
    return key.replace("*", f"{frame:04d}")


def recipe_digest(recipe: str) -> str:
    """The same for recipes that grow the same plants, whichever release wrote them."""
    return hashlib.sha256(as_release_wrote_it(recipe).encode()).hexdigest()


def subject_of(picture: str) -> str:
    """What pictures have in common that differ only in their kind of file, and so share passes."""
    return picture.rpartition(".")[0]


def view_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a picture's options that its passes have too."""
    return {name: value for name, value in options.items() if name != _OF_THE_FILE}


def products_of(settings: Settings, inputs: Inputs) -> list[Product]:
    """In the order of making, in which the quick ones come first."""
    products = [Product(RECIPE)]
    if REPORT in settings.outputs:
        products.append(Product(REPORT))
    for name in settings.formats:
        declared = FORMATS[name].options
        values = checked(declared, settings.options_of(name), "option")
        usual = {option.name: option.default for option in declared}
        products.append(Product(name, *_unusual(values, usual, inputs)))
    for path, typed in settings.pictures().items():
        products += _of_picture(path, shot_of(typed), inputs)
    return products


def _of_picture(picture: str, shot: Shot, inputs: Inputs) -> Iterator[Product]:
    values = {name: own for name, own in asdict(shot).items() if name not in _NOT_OF_THE_PICTURE}
    options, reads = _unusual(values, asdict(Shot()), inputs)
    yield Product(picture, options, reads, picture, PICTURE)
    beside = {name: pass_path(Path(picture), name) for name in shot.passes}
    if beside:
        beside[CAMERA] = camera_path(Path(picture))
    for part, path in beside.items():
        yield Product(path.as_posix(), view_options(options), reads, picture, part)


def _unusual(
    values: Mapping[str, Any], usual: Mapping[str, Any], inputs: Inputs
) -> tuple[dict[str, Any], tuple[str, ...]]:
    """The values that are not the usual ones, as a record holds them; and the files among them."""
    own = {name: value for name, value in values.items() if value != usual[name]}
    files = {name: own[name] for name in OPTIONS_OF_FILES if name in own}
    own |= {name: inputs.name_of(path) for name, path in files.items()}
    return json.loads(json.dumps(own, sort_keys=True)), tuple(files.values())
