"""Importing a scan, and fitting a model to it."""

from pathlib import Path
from typing import Any

import bpy

from ...core import ShrubError, load
from ...core.base.steps import Steps, part
from ...core.fitting import search as fitting
from ...core.models.scans.scan_files import SCAN_MODEL, is_scan
from ...core.models.scans.scan_model import PARAMETERS
from ...core.models.table import MODELS
from ...core.recipes.interface import AnyRecipe
from ...core.recipes.preset_files import PLANT_PRESETS, preset_name
from ...core.recipes.readers import READERS
from ..objects import placement, shrubs
from .base import LongOperator, Panel, paragraph
from .declaring import PATH_OPTIONS, declare, given
from .editing import add_at_cursor, object_mode
from .files import Opener, file_properties

_OPTIONS = [option for option in fitting.OPTIONS if option.name != "seed"]
# A scene stores its choice by number, so those of release 0.1.0 stay first.
_FIRST_MODELS = ("scots-pine", "deciduous", "juniper", "chamise", "broadleaf")
_OF_MODELS = [name for name in map(preset_name, MODELS) if name in PLANT_PRESETS]
_MODELS = tuple(dict.fromkeys((*_FIRST_MODELS, *_OF_MODELS)))


class SHRUBWRIGHT_OT_import_scan(Opener):
    """Add a scanned plant from the cylinder model of TreeQSM, SimpleForest, aRchi, rTwig or others"""

    bl_idname = "shrubwright.import_scan"
    bl_label = "Import Scan"
    __annotations__ = file_properties(*READERS["scan"].suffixes, saving=False) | {
        "foliage": declare(PARAMETERS[0]),
        "species_file": bpy.props.StringProperty(
            name="Species File",
            description="The path of your own, to take the foliage from",
            options={"SKIP_SAVE"},
        ),
        "scan_model": declare(SCAN_MODEL),
    }

    def steps(self, context: Any) -> Steps[None]:
        own = self.properties
        if Path(path := bpy.path.abspath(own.filepath)).is_file() and not is_scan(Path(path)):
            raise ShrubError(
                f"{path} is no cylinder model that we know; open recipes with Add from File"
            )
        picked = {"scan_model": own.scan_model} if own.scan_model > 1 else {}
        foliage = Path(bpy.path.abspath(own.species_file)) if own.species_file else own.foliage
        yield from add_at_cursor(context, path, foliage=foliage, **picked)


def _scan_of(obj: Any) -> AnyRecipe | None:
    recipe = shrubs.recipe_of(obj) if shrubs.is_plant(obj) and not shrubs.damage(obj) else None
    return recipe if recipe and recipe.scan else None


class SHRUBWRIGHT_OT_fit(LongOperator):
    """Fit a model to this scan, and add look-alikes beside it. After Esc it resumes where it stopped"""

    bl_idname = "shrubwright.fit"
    bl_label = "Fit and Add Clones"
    __annotations__ = {
        "model": bpy.props.EnumProperty(
            name="Model", description="The model whose parameters are searched",
            items=[(name, name.replace("-", " ").title(), f"The preset {name}") for name in _MODELS],
        ),
        "recipe": bpy.props.StringProperty(
            name="Own Model", description="A recipe, species file or rule file to fit, in place of the model",
            subtype="FILE_PATH", options=PATH_OPTIONS,
        ),
        **{option.name: declare(option) for option in _OPTIONS},
        "clones": bpy.props.IntProperty(
            name="Clones", description="Look-alikes to add", default=3, min=1, max=50
        ),
    }  # fmt: skip

    @classmethod
    def obstacle(cls, context: Any) -> str:
        return object_mode(context) or ("" if _scan_of(context.object) else "Select a scan")

    def steps(self, context: Any) -> Steps[None]:
        own, obj = self.properties, context.object
        refusal = "a stand cannot be fitted; give the recipe of one plant"
        model = load(bpy.path.abspath(own.recipe) if own.recipe else own.model).one_plant(refusal)
        scan = shrubs.recipe_of(obj).one_plant(refusal)
        search = fitting.Search(scan, model, given(own, _OPTIONS))
        search.checkpoint = Path(bpy.app.tempdir, f"{search.fingerprint}.checkpoint")
        search.resume()
        fit = yield from part(search.run(), 0, 0.97)
        place, scale = obj.matrix_world.translation.copy(), 1 / placement.metres_per_unit()
        sizes = fit.figures["sizes"]
        apart = 1.25 * scale * max(sizes["crown_diameter"][name] for name in ("scan", "model"))
        for seed in range(1, own.clones + 1):
            clone = shrubs.create(fit.recipe.with_values(seed=seed), context.collection)
            clone.location, clone.scale = (place.x + seed * apart, place.y, place.z), [scale] * 3
        errors = (sizes[name]["error"] for name in ("height", "stem_diameter"))
        self.report(
            {"INFO"}, "Height is off by {:+.0%}, and stem diameter by {:+.0%}".format(*errors)
        )


class SHRUBWRIGHT_PG_fit(bpy.types.PropertyGroup):
    __annotations__ = dict(SHRUBWRIGHT_OT_fit.__annotations__)


class SHRUBWRIGHT_PT_fit(Panel):
    bl_label = "Look-alikes"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return _scan_of(context.object) is not None

    def draw(self, context: Any) -> None:
        layout, settings = self.form(), context.scene.shrubwright_fit
        column = layout.column()
        for name in ("model", "clones"):
            column.prop(settings, name)
        button = layout.operator("shrubwright.fit", icon="DUPLICATE")
        for name in SHRUBWRIGHT_PG_fit.__annotations__:
            setattr(button, name, getattr(settings, name))
        count = settings.generations * settings.population
        paragraph(layout, context, f"It grows {count:,} plants, which takes minutes.")


class SHRUBWRIGHT_PT_fit_search(Panel):
    bl_label = "Search"
    bl_parent_id = "SHRUBWRIGHT_PT_fit"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        column = self.form().column()
        for name in ("recipe", *(option.name for option in _OPTIONS)):
            column.prop(context.scene.shrubwright_fit, name)


def draw_import(self: Any, context: Any) -> None:
    self.layout.operator("shrubwright.import_scan", text="Scanned Plant (.txt, .csv, .mat)")


CLASSES = (
    SHRUBWRIGHT_OT_import_scan,
    SHRUBWRIGHT_OT_fit,
    SHRUBWRIGHT_PG_fit,
    SHRUBWRIGHT_PT_fit,
    SHRUBWRIGHT_PT_fit_search,
)
