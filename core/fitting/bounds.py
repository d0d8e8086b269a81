"""Which parameters a fit may change, and how far. All of it comes from their declarations."""

import re
from collections.abc import Iterable

import numpy as np

from ..base.errors import ShrubError, unknown
from ..base.parameters import Parameter, plain_name
from ..plant.plant import Plant
from ..recipes.plant_recipe import Recipe

Bounds = dict[str, tuple[float, float]]


def _numeric(recipe: Recipe) -> dict[str, Parameter]:
    forms = (None, recipe.values.get("form"))
    return {
        p.name: p
        for p in recipe.parameters
        if p.kind is not str and p.name != "seed" and p.form in forms
    }


def _usual(parameter: Parameter, recipe: Recipe, scan: Plant, own: Plant) -> tuple[float, float]:
    """Sizes are searched near the scan's, and what has no declared range near its present value."""
    name, (least, most) = parameter.name, parameter.limits
    near = {"height": scan.height, "diameter": scan.crown_diameter}.get(name)
    value = recipe.values[name] if recipe.values[name] is not None else own.derived.get(name, 0)
    if parameter.fit:
        return parameter.fit
    if near:
        low, high = 0.75 * near, 1.25 * near
    elif recipe.lsys and parameter.kind is int:
        low, high = value - 1, value + 1
    elif recipe.lsys or most - least > 1e6:
        low, high = sorted((0.5 * value, 1.5 * value)) if value else (-1, 1)
    else:
        return parameter.usual or parameter.limits
    return float(np.clip(low, least, most)), float(np.clip(high, least, most))


def _of_size_and_shape(recipe: Recipe, declared: Iterable[Parameter]) -> list[Parameter]:
    """Those that can change the wood: not the month, nor any that is idle whatever the others are."""
    chosen = [own for own in declared if own.group in ("main", "shape") or own.name == "diameter"]
    chosen = [own for own in chosen if own.name != "month"]
    highest = {**recipe.values, **{own.name: own.limits[1] for own in chosen}}
    return [
        own for own in chosen if not (own.idle and own.idle(recipe.values) and own.idle(highest))
    ]


def bounds_for(recipe: Recipe, scan: Plant, free: Iterable[str], fixed: Iterable[str]) -> Bounds:
    """For each NAME or NAME=LOW:HIGH in `free`; without any, for the model's usual ones but the `fixed`."""
    declared, own, bounds = _numeric(recipe), recipe.grow(), Bounds()
    if own.plot:
        raise ShrubError(f"this recipe grows {own.plot[0]} trees, and a scan is one; set rows=1")
    held = set(map(plain_name, fixed))
    for entry in free:
        name, _, span = entry.partition("=")
        if (name := plain_name(name)) not in declared:
            raise unknown("parameter to fit", name, declared)
        if name in held:
            raise ShrubError(f"{name} is both set and free; keep one")
        ends = re.split(r":|\.\.", span)
        if span and len(ends) != 2:
            raise ShrubError(f"{entry} gives no range; write it as {name}=LOW:HIGH")
        low, high = (
            [declared[name].check(end) for end in ends]
            if span
            else _usual(declared[name], recipe, scan, own)
        )
        if not isinstance(low, int | float) or not isinstance(high, int | float) or low > high:
            raise ShrubError(f"{entry} gives no range; put the lower number first")
        bounds[name] = low, high
    if bounds:
        return bounds
    marked = [p for p in declared.values() if p.fit]
    usual = marked or _of_size_and_shape(recipe, declared.values())
    bounds = {p.name: _usual(p, recipe, scan, own) for p in usual if p.name not in held}
    if not bounds:
        raise ShrubError("no parameter is left to fit; set fewer of them")
    return bounds
