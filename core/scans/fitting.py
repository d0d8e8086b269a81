"""Fitting a model's parameters to a scan, after Potapov et al. (2015)."""

import hashlib
import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Floats
from ..charts import Chart, Series
from ..dice import Dice
from ..errors import ShrubError
from ..files import read_text, write_text
from ..parameters import Parameter, Values, checked
from ..recipe import Recipe
from ..steps import Steps, finish, part
from .bounds import bounds_for
from .features import SIZES, Features, features_of
from .genetic import Generation, offspring
from .scoring import FAILURE, pack, score

CHECKPOINT_FORMAT = 1
FINALISTS, TRIAL_SEEDS, FRESH_SEEDS = 6, 10, 10
# fmt: off
OPTIONS = (
    Parameter("method", "Method", str, "standard", "How candidates are scored", choices={
        "standard": "Standardised features, the stem and sizes, on a new seed each generation",
        "paper": "Three raw features of the first branches, on one fixed seed",
    }),
    Parameter("generations", "Generations", int, 35, "Of the genetic algorithm", limits=(1, 1000),
              usual=(5, 80)),
    Parameter("population", "Population", int, 40, "Plants grown in each generation", limits=(4, 2000),
              usual=(12, 100)),
    Parameter("seed", "Seed", int, 1, "Of the search", limits=(0, 2**31 - 1)),
)
# fmt: on
Evaluate = Callable[[Sequence[dict[str, Any]]], Steps[list[dict[str, Any]]]]


def one_by_one(orders: Sequence[dict[str, Any]]) -> Steps[list[dict[str, Any]]]:
    answers = []
    for order in orders:
        answers.append(score(order))
        yield len(answers) / len(orders)
    return answers


@dataclass(frozen=True, eq=False)
class Fit:
    recipe: Recipe
    figures: dict[str, Any]  # plain values, ready for JSON
    data: Features

    def charts(self) -> list[Chart]:
        """The scan against one plant of the recipe, feature by feature, and the course of the search."""
        sets = {"scan": self.data, "model": features_of(self.recipe.grow())}

        def dots(
            name: str, title: str, x: tuple[int, str], y: tuple[int, str], scale: float = 1
        ) -> Chart:
            series = [
                Series(k, f[name][:, x[0]], scale * f[name][:, y[0]], True) for k, f in sets.items()
            ]
            return Chart(title, x[1], y[1], series)

        charts = [
            dots("stem", "Stem", (0, "along it, m"), (1, "radius, mm"), 1000),
            dots("layout 1", "Branches off the stem", (0, "height, m"), (1, "length, m")),
            Chart(
                "Search",
                "generation",
                "best score",
                [Series("", *np.transpose(list(enumerate(self.figures["history"], 1))))],
            ),
        ]
        for order in (1, 2):
            charts.append(
                dots(
                    f"taper {order}",
                    f"Taper, order {order}",
                    (0, "along the branch, m"),
                    (1, "radius, mm"),
                    1000,
                )
            )
            for column, way in enumerate(("aside", "up")):
                names = (2, "share of the branch"), (column, f"turn {way}, degrees")
                charts.append(
                    dots(f"curvature {order}", f"Curvature, order {order}", *names, 180 / np.pi)
                )
        for order in (1, 2):
            angles = {k: np.sort(np.degrees(f[f"angle {order}"][:, 0])) for k, f in sets.items()}
            series = [Series(k, a, np.linspace(0, 1, len(a))) for k, a in angles.items()]
            charts.append(
                Chart(f"Branching angle, order {order}", "degrees", "share below", series)
            )
        return charts


@dataclass(eq=False)
class Search:
    scan: Recipe  # or any recipe whose plant is to be matched
    start: Recipe  # the model, with the values that are not searched
    options: Values = field(default_factory=dict)
    free: Iterable[str] = ()
    fixed: Iterable[str] = ()
    checkpoint: Path | None = None

    def __post_init__(self) -> None:
        if self.start.scan:
            raise ShrubError("a scan has nothing to fit; give a model such as scots-pine")
        self.options, plant = checked(OPTIONS, self.options, "option"), self.scan.grow()
        if not len(plant.wood):
            raise ShrubError("the scan has no wood; give a cylinder model")
        added = self.scan.scan and self.scan.scan.added[~self.scan.scan.leaf]
        self.data = features_of(plant, None if self.scan.shape else added)
        if self.options["method"] == "paper" and not len(self.data["curvature 1"]):
            raise ShrubError(
                "the paper's method needs branches off the stem, and the scan has none; use standard"
            )
        self.bounds = bounds_for(self.start, plant, self.free, self.fixed)
        self.dice, self.history = Dice(self.options["seed"]), list[Generation]()
        self.order = {"task": "score", "data": pack(self.data), "method": self.options["method"]}
        self.order["most"] = max(10_000, 4 * len(plant.wood))
        same = {name: value for name, value in self.options.items() if name != "generations"}
        rounded = {name: points.round(6).tolist() for name, points in self.data.items()}
        whole = json.dumps([rounded, self.start.to_toml(), self.bounds, same])
        self.fingerprint = hashlib.sha256(whole.encode()).hexdigest()

    def recipe(self, genes: Floats, seed: int) -> Recipe:
        values = {}
        for gene, (name, (low, high)) in zip(genes.tolist(), self.bounds.items(), strict=True):
            if (
                self.start.declaration.parameter(name).kind is int
            ):  # each whole number has an equal share
                values[name] = min(
                    int(np.ceil(low) + np.floor(gene * (np.floor(high) - np.ceil(low) + 1))),
                    int(high),
                )
            else:
                values[name] = min(max(float(f"{low + gene * (high - low):.5g}"), low), high)
        return self.start.with_values(**values, seed=seed)

    def _orders(
        self, genes: Iterable[Floats], seeds: Iterable[int], **more: object
    ) -> list[dict[str, Any]]:
        return [
            self.order | more | {"recipe": self.recipe(own, seed).to_toml()}
            for own in genes
            for seed in seeds
        ]

    def resume(self, restart: bool = False) -> int:
        """Take up the checkpoint, if it is of this very fit. Returns its generations."""
        if restart or self.checkpoint is None or not self.checkpoint.is_file():
            return 0
        remedy = "delete it, or write the recipe elsewhere"
        try:
            saved = json.loads(read_text(self.checkpoint))
            version, same, finished = (
                saved["format"],
                saved["fingerprint"] == self.fingerprint,
                saved["finished"],
            )
            shape = (self.options["population"], len(self.bounds))
            history = [
                Generation(
                    np.array(own["genes"], float).reshape(shape),
                    np.array(own["scores"], float).reshape(shape[0]),
                    [list(map(float, row)) for row in own["terms"]],
                )
                for own in (saved["generations"] if same else ())
            ]
            if not all(((own.genes >= 0) & (own.genes <= 1)).all() for own in history):
                raise ValueError
        except (ValueError, KeyError, TypeError, RecursionError):
            raise ShrubError(f"the checkpoint {self.checkpoint} is damaged; {remedy}") from None
        if version != CHECKPOINT_FORMAT or not (same or finished):
            raise ShrubError(
                f"{self.checkpoint} is of another fit, which is not finished; {remedy}"
            )
        self.history = history
        return len(history)

    def _save(self, finished: bool) -> None:
        if self.checkpoint is not None:
            generations = [
                {"genes": own.genes.tolist(), "scores": own.scores.tolist(), "terms": own.terms}
                for own in self.history
            ]
            head = {
                "format": CHECKPOINT_FORMAT,
                "fingerprint": self.fingerprint,
                "finished": finished,
            }
            write_text(
                self.checkpoint,
                json.dumps(head | {"bounds": self.bounds, "generations": generations}),
            )

    def run(self, evaluate: Evaluate = one_by_one) -> Steps[Fit]:
        """Seeds from 1 are left for the verdict and the user's clones; the search uses others."""
        size, last, paper = (
            self.options["population"],
            self.options["generations"],
            self.options["method"] == "paper",
        )
        unit = size / (size * last + FINALISTS * TRIAL_SEEDS + FRESH_SEEDS)
        while (number := len(self.history)) < last:
            genes = offspring(
                self.history, size, len(self.bounds), self.dice, elite=paper * max(1, size // 10)
            )
            orders = self._orders(genes, [1000 + (0 if paper else number)])
            answers = yield from part(evaluate(orders), number * unit, (number + 1) * unit)
            scores, terms = (
                np.array([a["score"] for a in answers]),
                [a.get("terms", []) for a in answers],
            )
            self.history.append(Generation(genes, scores, terms))
            self._save(finished=False)
        history = self.history[:last]
        winner = min(history, key=lambda own: own.scores.min()).parents[0][0]
        if not paper:
            centres = [
                np.mean([own.centre for own in history[-span:]], axis=0) for span in (1, 3, 6)
            ]
            finalists = np.concatenate([centres, history[-1].parents[0], [winner]])[:FINALISTS]
            orders = self._orders(finalists, range(100, 100 + TRIAL_SEEDS))
            answers = yield from part(evaluate(orders), last * unit, 0.99)
            winner = finalists[
                np.reshape([a["score"] for a in answers], (len(finalists), -1))
                .mean(axis=1)
                .argmin()
            ]
        answers = yield from part(
            evaluate(self._orders([winner], range(1, FRESH_SEEDS + 1), full=True)), 0.99, 1
        )
        fit = self._verdict(self.recipe(winner, 1), answers, history)
        self._save(finished=True)
        return fit

    def _verdict(
        self, recipe: Recipe, answers: list[dict[str, Any]], history: list[Generation]
    ) -> Fit:
        grown = [answer for answer in answers if answer["score"] < FAILURE]
        if not grown:
            raise ShrubError(
                "no candidate could grow at about the scan's size; try another model or other bounds"
            )
        sizes = np.mean([answer["sizes"] for answer in grown], axis=0)
        edge = [
            n
            for n, (low, high) in self.bounds.items()
            if n in ("years", "height", "diameter") and not low < recipe.values[n] < high
        ]
        figures = {
            "model": recipe.model,
            "parameters": {name: recipe.values[name] for name in self.bounds},
            "bounds": self.bounds,
            **{
                name: float(np.mean([a[name] for a in grown]))
                for name in ("distance", "paper_distance")
            },
            "sizes": {
                name.replace(" ", "_"): {
                    "scan": data,
                    "model": model,
                    "error": (model - data) / (data or 1),
                }
                for name, data, model in zip(
                    SIZES, self.data["sizes"][0].tolist(), sizes.tolist(), strict=True
                )
            },
            "fresh_seeds": len(answers),
            "deaths": sum(answer["died"] for answer in answers),
            "generations": len(history),
            "history": [float(own.scores.min()) for own in history],
            "warnings": [
                f"{name} ended at its bound; give it a wider range with --free" for name in edge
            ],
        }
        return Fit(replace(recipe, title=f"Like {self.scan.title}"), figures, self.data)


def fit(scan: Recipe, model: Recipe, free: Iterable[str] = (), **options: object) -> Fit:
    """Fit `model` to `scan` in this process. `free` holds NAME or NAME=LOW:HIGH; see docs/scans.md."""
    return finish(Search(scan, model, options, free).run())
