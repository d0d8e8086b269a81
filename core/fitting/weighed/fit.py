"""From a table of weighed plants to a species file."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...base.errors import naming
from ...base.files import PathLike
from ...species.reading import shipped_called
from . import wood
from .draft import Draft
from .fitter import Fitter
from .plants import read_weighed
from .result import SpeciesFit, label_of
from .sheet import rows_named
from .similar import most_similar
from .trial import finest_class_met, grown_sample

# These three are chosen.
_OUTLIER = 8  # a plant that differs from its equation by this factor is named
_WIDE_SCATTER = 2.2
_BIAS = 0.1  # in the logarithm of a geometric mean
_LATIN = re.compile(r"[A-Z][a-z]+ (x )?[a-z-]{3,}( .*)?")


def fit_species(
    table: PathLike,
    like: str | None = None,
    *,
    name: str | None = None,
    latin: str | None = None,
    species: str | None = None,
    columns: Mapping[str, str] | None = None,
    ignore: Iterable[str] = (),
    units: Sequence[str] = (),
    source: str | None = None,
) -> SpeciesFit:
    """Fit a species' equations to a table that has a row for each weighed plant.

    All that the table does not tell is borrowed from the shipped species `like`, or else from the
    most similar one. `species` picks the rows of one species. `columns` names those that their
    headers do not, as in {"total": "Peso:g"}, and `units` such as ("cm", "g") serve the headers
    that have none. `source` says in the file, and so in reports, where the plants come from.
    """
    path = Path(table).expanduser()
    similar = shipped_called(like) if like else None
    typed = [own.strip() for own in (latin, name) if own]
    with naming(path):
        plants = read_weighed(path, species, columns, ignore, units, typed)
    title = (name or "").strip() or plants.species or (latin or "").strip() or path.stem
    why_like = ""
    if similar is None:
        similar, why_like = most_similar(plants, [*typed, title, plants.species])

    draft = Draft(similar, f"{title}, as `shrubwright species` fitted it to {path.name}.")
    named_in_latin = plants.species if _LATIN.fullmatch(plants.species) else None
    draft.add("names", common=title, latin=latin or named_in_latin)
    fitter = Fitter(plants, draft, source or path.name)
    fit = SpeciesFit(draft.text(), plants, fitter.heights, fitter.equations, why_like)
    return replace(fit, warnings=(*plants.warnings, *_doubts(fit), *_trial_of_growth(fit)))


def _doubts(fit: SpeciesFit) -> Iterator[str]:
    """Warnings of equations that rest on little, and of plants that lie far from them."""
    for name, equation in fit.equations.items():
        if equation.law is None:
            continue
        label, logs = label_of(name), np.log(fit.ratios(name))
        if equation.only_level:
            yield f"only the level of the {label} is fitted, since {equation.only_level}"
        if (far := abs(logs) > np.log(_OUTLIER)).any():
            yield (
                f"{rows_named(fit.plants.lines[far])}: the {label} is over {_OUTLIER} times more or "
                "less than its equation gives; it is kept, so check it for a slip"
            )
        if (equation.law.scatter or 1) > _WIDE_SCATTER:
            yield f"the {label} scatters by a factor of {equation.law.scatter:.1f}; see the plot"
        if abs(bias := np.nanmean(logs)) > _BIAS:
            yield (
                f"the file gives {np.exp(bias):.2f} of the weighed {label}, since a part is held "
                "below its plant's total"
            )


def _trial_of_growth(fit: SpeciesFit) -> Iterator[str]:
    """Grow a few of the table's plants, and warn if they miss the masses of the file."""
    species, plants = fit.species, fit.plants
    remedy = "another --like may suit these plants better"
    totals = fit.predicted("total", plants.diameter, fit.heights)
    for row, plant in grown_sample(species, plants, fit.heights):
        if abs(np.log(ratio := plant.dry_mass / totals[row])) > _BIAS:
            yield f"the plant of row {plants.lines[row]} grows to {ratio:.2f} of its total; {remedy}"
    if (
        plants.thinner
        and abs(np.log(met := finest_class_met(species, plants, fit.heights))) > _BIAS
    ):
        label = label_of(wood.share_name(plants.thinner[0]))
        yield f"grown plants have {met:.2f} of the fitted {label}; {remedy}"
