"""What a shrub, a stand or an asset holds about itself.

All state is text on Blender's own data, so undo, duplication and saving need no help. The object holds
the recipe that the user asked for. Its data holds the recipe and the report of what it shows.
"""

import json
from functools import lru_cache
from typing import Any

from ...core import Scene, ShrubError, report
from ...core.fuel.report import Report
from ...core.recipes.interface import AnyRecipe
from ...core.recipes.readers import from_toml
from ...core.scene.scene import scene_of

RECIPE = "shrubwright_recipe"
ERROR = "shrubwright_error"
FOLIAGE_TYPE = "shrubwright_look"
MESHES = "shrubwright_meshes"  # the key of the twigs or sprays that draw it
BUDGET = "shrubwright_triangles"  # on an asset's mesh alone
_REPORT = "shrubwright_report"
_REPORT_VERSION_KEY = "shrubwright_report_version"
_REPORT_VERSION = 2  # release 0.1.0 stored none, and knew no surface fuel

parse = lru_cache(maxsize=64)(from_toml)
_parse_report = lru_cache(maxsize=16)(json.loads)


def is_plant(obj: Any) -> bool:
    """Whether it is one live shrub or tree."""
    return obj is not None and obj.type == "CURVES" and RECIPE in obj


def _is_our_mesh(obj: Any) -> bool:
    return obj is not None and obj.type == "MESH" and RECIPE in obj and RECIPE in obj.data


def is_asset(obj: Any) -> bool:
    """Whether it is a plant that was made an ordinary mesh."""
    return _is_our_mesh(obj) and BUDGET in obj.data


def is_stand(obj: Any) -> bool:
    """Whether it is a mesh with a vertex for each of many plants."""
    return _is_our_mesh(obj) and BUDGET not in obj.data


def is_shrub(obj: Any) -> bool:
    """Whether it is ours: one plant, an asset or a stand."""
    return is_plant(obj) or _is_our_mesh(obj)


def is_local(obj: Any) -> bool:
    """Whether the object and its data are of this file, and so may be changed."""
    return not (obj.library or obj.override_library or obj.data.library)


def recipe_of(obj: Any) -> AnyRecipe:
    """The recipe as last set, which the data lags behind after an error or with live update off."""
    return parse(str(obj[RECIPE]))


def built_text(obj: Any) -> str:
    """The recipe of what the object shows."""
    return str(obj.data.get(RECIPE, obj[RECIPE]))


@lru_cache(maxsize=4)
def grown(text: str) -> Scene:
    """The scene of a recipe's text."""
    return scene_of(parse(text).grow())


def damage(obj: Any) -> str:
    """Why the object's recipe cannot be read, or nothing if it can."""
    try:
        recipe_of(obj)
    except ShrubError as error:
        return str(error)
    return ""


def foliage_type_of(obj: Any) -> str:
    """Whose twigs a shrub is drawn with."""
    parse(built_text(obj))  # a user's species is known only once its recipe has been read
    return str(obj.data[FOLIAGE_TYPE])


def twig_set_of(obj: Any) -> str:
    """The name of the set of twigs that a shrub is drawn with, singly or in sprays."""
    if "spray" in obj.data.attributes or MESHES not in obj.data:
        return foliage_type_of(obj)
    return str(obj.data[MESHES])


def derived(obj: Any) -> dict[str, float]:
    """What the optional parameters came to when the object was built."""
    return _parse_report(obj.data[_REPORT])["derived"] if _REPORT in obj.data else {}


def is_stale(obj: Any) -> bool:
    """Whether its recipe has changes that are not built yet."""
    return obj.data.get(RECIPE) != obj[RECIPE]


def record(data: Any, recipe: str, figures: Report) -> None:
    """Store the recipe and the report of what the data shows."""
    data[RECIPE] = recipe
    data[_REPORT] = json.dumps(figures)
    data[_REPORT_VERSION_KEY] = _REPORT_VERSION


def stored_report(obj: Any, brief: bool = False) -> Report | None:
    """The report as grown, or None if the object was given other data.

    A new stand has only a brief one, for the Fuel panel. So has a large shrub of sprays after a
    slider's change. Unless that will do, the rest is worked out here.
    """
    if _REPORT not in obj.data:
        return None
    stored = _parse_report(obj.data[_REPORT])
    return stored if brief or "profile" in stored else _whole_report(built_text(obj))


@lru_cache(maxsize=16)
def _whole_report(text: str) -> Report:
    return report(parse(text), grown(text))


def has_old_report(obj: Any) -> bool:
    """Whether it is a stand whose stored figures an earlier release worked out in another way."""
    return is_stand(obj) and obj.data.get(_REPORT_VERSION_KEY, 1) < _REPORT_VERSION
