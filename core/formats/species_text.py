"""Species as text: the list of those that ship, the figures of one, and the account of a fit."""

import textwrap
from collections.abc import Iterator, Sequence

import numpy as np

from ..fitting.weighed.result import SpeciesFit, label_of
from ..plant.plant import Plant
from ..plant.size_classes import size_class
from ..recipes.plant_recipe import Recipe
from ..species.reading import FILES, shipped
from ..species.species import Species
from .report_text import figure

_WIDTH = 100  # characters
_SIZES_SHOWN = 4


def _wrapped(text: str, indent: int = 2) -> str:
    first, later = " " * indent, " " * (indent + 4)
    return textwrap.fill(text, _WIDTH, initial_indent=first, subsequent_indent=later)


def _aligned(rows: Sequence[Sequence[str]], align: str) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (f"{cell:{align}{width}}" for cell, width in zip(row, widths, strict=True))
        yield f"  {'  '.join(cells)}".rstrip()


def _names(species: Species) -> str:
    usda, fia = species["names.usda"], species["names.fia"]
    latin = species["names.latin"] if species["names.latin"] != species.title else ""
    names = species.title, latin, usda and f"USDA {usda}", fia and f"FIA {fia:.0f}"
    return ", ".join(filter(None, names))


def _ranges_and_sources(species: Species) -> Iterator[str]:
    def sizes(diameters: Sequence[float], heights: Sequence[float]) -> str:
        spans = zip((diameters, heights), ("across", "tall"), strict=True)
        return " and ".join(f"{own[0]:g} to {own[1]:g} m {way}" for own, way in spans if own)

    yield f"  grows {sizes(species['size.diameters'], species['size.heights'])}"
    for table in ("total", "foliage"):
        weighed = sizes(species[f"{table}.diameters"], species[f"{table}.heights"])
        scatter = species[f"{table}.scatter"]
        facts = (
            species[f"{table}.source"] or "no source is given",
            species[f"{table}.pooled"] and "pooled from many species",
            weighed and f"for {weighed}",
            scatter and f"scatter {scatter:g}",
        )
        yield _wrapped(f"{table}: {'; '.join(filter(None, facts))}")


def shipped_as_text() -> str:
    """Every shipped species, with its codes, its ranges and the sources of its masses."""
    blocks = (
        [f"{path.stem}: {_names(shipped(name))}", *_ranges_and_sources(shipped(name))]
        for name, path in FILES.items()
    )
    return "\n\n".join(map("\n".join, blocks))


def _figures(diameter: float, plant: Plant) -> list[str]:
    foliage = plant.foliage.dry_mass.sum()
    fine = foliage + plant.wood.dry_mass[size_class(plant.wood.radius) == 0].sum()
    numbers = diameter, plant.derived["height"], plant.dry_mass, foliage, fine
    return [*(figure(float(own)) for own in numbers), f"{plant.dead_share:.0%}"]


def species_as_text(species: Species) -> str:
    """Its sources, and the masses of plants that are grown at a few sizes across its range."""
    least, most = np.clip(species.weighed_range("diameters"), *species["size.diameters"])
    if not least < most:
        least, most = species["size.diameters"]
    sizes = (float(f"{own:.2g}") for own in np.geomspace(least, most, _SIZES_SHOWN))
    recipe = Recipe.from_species(species.text)
    rows = [["diameter, m", "height, m", "total, kg", "foliage, kg", "fine fuel, kg", "dead"]]
    for diameter in np.unique(np.clip(list(sizes), least, most)).tolist():
        rows.append(_figures(diameter, recipe.with_values(diameter=diameter).grow()))
    like = f"; like {species.like.title}" if species.like else ""
    return "\n".join(
        [
            _names(species) + like,
            *_ranges_and_sources(species),
            "\nGrown plants, oven-dry. Fine fuel is the foliage and all wood under 6 mm.",
            *_aligned(rows, ">"),
        ]
    )


def fit_as_text(fit: SpeciesFit) -> str:
    """What was done with each column and row, and each equation with its errors."""
    plants, like = fit.plants, fit.species.like
    assert like
    lines = ["Columns", *_aligned(plants.columns, "<")]
    lines += [f"\nRows: {len(plants)} are used", *map(_wrapped, plants.notes)]
    why = f", which {fit.why_like}; --like chooses another" if fit.why_like else ""
    lines.append(f"\nLike {FILES[like.name].stem}{why}")
    lines.append("\nEquations, in m and oven-dry kg")
    for name, equation in fit.equations.items():
        is_share = "_share_" in name
        facts = [f"n = {equation.count}"]
        if equation.law and equation.law.scatter:
            facts.append(f"scatter {'of the share ' * is_share}{equation.law.scatter:.2f}")
            facts.append(f"leave-one-out error {np.exp(equation.law.error):.2f}")
        remarks = (
            f" ({'; '.join(equation.law.remarks)})" if equation.law and equation.law.remarks else ""
        )
        of_total = " * total" if is_share else ""
        lines.append(f"  {label_of(name)} = {equation.formula}{of_total}")
        lines.append(_wrapped(", ".join(facts) + remarks, 6))
    for name in ("height", "total", "foliage"):
        if name not in fit.equations:
            source = fit.species[f"{name}.source"]
            lines.append(_wrapped(f"{name}: {source}"))
    return "\n".join(lines)
