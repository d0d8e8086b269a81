"""The age of a grown tree. Every year is kept in a hidden object, from which a modifier picks one."""

import json
from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np

from ...core.base.steps import Steps
from ...core.display.curves import polylines
from ...core.display.history import Year, years_of
from ...core.display.twigs import twig_set
from ...core.models.contract import Stage
from ...core.models.sizing import scale_to
from ...core.plant.plant import Plant
from ...core.recipes.interface import AnyRecipe
from ..nodes.applied import Applied
from ..nodes.trees import GeometryTree, find_modifier, get_input, renew, set_input, shared
from .curves import bark_columns, unit_columns
from .data_blocks import Columns, curves_data, extend_columns, hidden_holder, release

KEY = "growth 2"
_FIGURES = "shrubwright_years"
History = tuple[list[int], Columns, list[list[float]]]


def _columns(own: Year, twigs: str) -> tuple[list[int], Columns]:
    plant, lines = own.plant, polylines(own.plant.wood)
    sizes, columns = unit_columns(plant, lines, twigs)
    columns |= bark_columns(plant, len(sizes))
    was, bearer = own.end[lines.cylinder], plant.foliage.parent
    was[lines.bases] = own.start[lines.cylinder[lines.bases]]
    wood = plant.wood
    along = (np.linalg.norm(plant.foliage.start - wood.end[bearer], axis=1) / wood.length[bearer])[
        :, None
    ]
    leaves = own.end[bearer] + (own.start - own.end)[bearer] * along
    old = (own.start != own.end).any(axis=1)
    return sizes, columns | {
        "was": ("FLOAT_VECTOR", "POINT", [was, leaves]),
        "was_size": ("FLOAT", "POINT", [own.girth[lines.cylinder], old[bearer]]),
        "since": ("FLOAT", "CURVE", [np.full(len(sizes), own.since)]),
        "year": ("FLOAT", "CURVE", [np.full(len(sizes), own.year)]),
    }


def history_of(recipe: AnyRecipe, stages: Sequence[Stage], grown: Plant) -> Steps[History]:
    """The curves of all the years, and each year's height and dry mass.

    Every year is drawn with the twigs of the `grown` plant, and is scaled and weighted as that is.
    """
    sizes, columns, figures = list[int](), Columns(), list[list[float]]()
    values, last, twigs = recipe.values, stages[-1].plant(), twig_set(grown)
    scale = scale_to(last, values["diameter"], values["height"])
    heavier = grown.dry_mass / (last.dry_mass * scale.prod()) if values["dry_mass"] else 1
    for own in years_of(stages, scale, heavier):
        more, new = _columns(own, twigs)
        sizes += more
        extend_columns(columns, new)
        figures.append([own.year, own.plant.height, own.plant.dry_mass])
        yield (own.year / stages[-1].year) ** 3
    return sizes, columns, figures


def attach_years(obj: Any, history: History | None) -> None:
    """Give the object its years, or take them away. The age stays, unless the tree was full-grown."""
    modifier = find_modifier(obj, KEY)
    old = modifier and get_input(modifier, "Years")
    if history is None:
        if modifier:
            obj.modifiers.remove(modifier)
    else:
        sizes, columns, figures = history
        holder = hidden_holder(curves_data(f"{obj.name} Years", sizes, columns))
        holder[_FIGURES] = json.dumps(figures)
        group = shared(bpy.data.node_groups, KEY, _build)
        grown = modifier is None or get_input(modifier, "Age") >= get_input(modifier, "Last Year")
        if modifier is None:
            modifier = obj.modifiers.new("Shrub Growth", "NODES")
            modifier.node_group = group
            obj.modifiers.move(len(obj.modifiers) - 1, 0)
        renew(modifier, group, "Age")
        set_input(modifier, "Years", holder)
        for name in ("Last Year", "Age")[: 1 + grown]:
            set_input(modifier, name, float(figures[-1][0]))
    release(old)


def at_age(modifier: Any) -> tuple[int, float, float] | None:
    """The year that is shown, with its height and dry mass, or None if it is the last."""
    holder, age = get_input(modifier, "Years"), get_input(modifier, "Age")
    figures = json.loads(holder[_FIGURES]) if holder and _FIGURES in holder else []
    return next((tuple(row) for row in figures[:-1] if row[0] >= age), None)


def _build() -> bpy.types.NodeTree:
    g = GeometryTree("Shrub Growth")
    age = g.input(
        "Age", "Float", min_value=0, max_value=300,
        description="The year that is shown. It can be keyframed, and regrows nothing",
    )  # fmt: skip
    last = g.input("Last Year", "Float", hide_in_modifier=True)
    years = g.geometry_of(g.input("Years", "Object", hide_in_modifier=True))
    since, year = g.attribute("since"), g.attribute("year")
    now = g.math("SUBTRACT", g.math("GREATER_THAN", age, since), g.math("GREATER_THAN", age, year))
    curves = g.separate(years, now, "CURVE")[0]
    to_go = g.math("DIVIDE", g.math("SUBTRACT", year, age), g.math("SUBTRACT", year, since))
    back = g.vector(
        "SUBTRACT", g.attribute("was", "FLOAT_VECTOR"), g.out("GeometryNodeInputPosition")
    )
    curves = g.out("GeometryNodeSetPosition", {0: curves, "Offset": g.vector("SCALE", back, to_go)})
    size = g.remap(to_go, (0, 1), (1, g.attribute("was_size")))
    curves = g.store(curves, "radius", g.math("MULTIPLY", g.attribute("radius"), size))
    twigs = g.vector("SCALE", g.attribute("size", "FLOAT_VECTOR"), size)
    curves = g.store(curves, "size", twigs, "FLOAT_VECTOR", "CURVE")
    curves = Applied(g).redone_and_marked(curves)
    return g.finish(g.switch("GEOMETRY", g.math("LESS_THAN", age, last), g.geometry, curves))
