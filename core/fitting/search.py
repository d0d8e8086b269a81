"""Fitting a model's parameters to a scan, after Potapov et al. (2015)."""

import hashlib
import json
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.errors import ShrubError
from ..base.keyed_random import KeyedRandom
from ..base.parameters import Parameter, Values, checked
from ..base.steps import Steps, finish, part
from ..recipes.plant_recipe import Recipe
from . import checkpoint
from .bounds import bounds_for
from .features import features_of
from .genetic import Generation, offspring
from .result import Fit, verdict
from .scoring import pack, score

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
        self.rng, self.history = KeyedRandom(self.options["seed"]), list[Generation]()
        self.order = {"task": "score", "data": pack(self.data), "method": self.options["method"]}
        self.order["most"] = max(10_000, 4 * len(plant.wood))
        same = {name: value for name, value in self.options.items() if name != "generations"}
        rounded = {name: (points.round(6) + 0.0).tolist() for name, points in self.data.items()}
        # Without the defaults, so that a model's new parameter spoils no old checkpoint.
        start, values = self.start, self.start.values
        changed = {p.name: values[p.name] for p in start.parameters if p.is_set(values[p.name])}
        meshes = start.shape and start.shape.to_table(), start.obstacles and start.obstacles.table
        source = start.lsys or start.species_file
        whole = json.dumps([rounded, start.model, changed, source, meshes, self.bounds, same])
        self.fingerprint = hashlib.sha256(whole.encode()).hexdigest()

    def recipe(self, genes: Floats, seed: int) -> Recipe:
        values = {}
        for gene, (name, (low, high)) in zip(genes.tolist(), self.bounds.items(), strict=True):
            if self.start.declaration.parameter(name).kind is int:  # each has an equal share
                choices = range(math.ceil(low), math.floor(high) + 1)
                values[name] = choices[min(int(gene * len(choices)), len(choices) - 1)]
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

    def resume(self) -> int:
        """Take up the checkpoint, if it is of this very fit. Returns its generations."""
        if self.checkpoint is not None and self.checkpoint.is_file():
            shape = self.options["population"], len(self.bounds)
            self.history = checkpoint.read(self.checkpoint, self.fingerprint, *shape)
        return len(self.history)

    def _save(self, finished: bool) -> None:
        if self.checkpoint is not None:
            checkpoint.save(self.checkpoint, self.fingerprint, self.bounds, self.history, finished)

    def run(self, evaluate: Evaluate = one_by_one) -> Steps[Fit]:
        """Seeds from 1 are left for the verdict and the user's clones; the search uses others."""
        size, last, paper = (
            self.options["population"],
            self.options["generations"],
            self.options["method"] == "paper",
        )
        # Fewer in a short search.
        places, trials = (
            min(FINALISTS, size // 2),
            min(TRIAL_SEEDS, last),
        )
        unit = size / (size * last + places * trials + FRESH_SEEDS)
        while (number := len(self.history)) < last:
            genes = offspring(
                self.history, size, len(self.bounds), self.rng, elite=paper * max(1, size // 10)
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
            finalists = np.concatenate([centres, history[-1].parents[0], [winner]])[:places]
            orders = self._orders(finalists, range(100, 100 + trials))
            answers = yield from part(evaluate(orders), last * unit, 0.99)
            winner = finalists[
                np.reshape([a["score"] for a in answers], (len(finalists), -1))
                .mean(axis=1)
                .argmin()
            ]
        answers = yield from part(
            evaluate(self._orders([winner], range(1, FRESH_SEEDS + 1), full=True)), 0.99, 1
        )
        recipe = replace(self.recipe(winner, 1), title=f"Like {self.scan.title}")
        best = [float(own.scores.min()) for own in history]
        fit = verdict(recipe, self.data, self.bounds, answers, best)
        self._save(finished=True)
        return fit


def fit(scan: Recipe, model: Recipe, free: Iterable[str] = (), **options: object) -> Fit:
    """Fit `model` to `scan` in this process. `free` holds NAME or NAME=LOW:HIGH for each parameter."""
    return finish(Search(scan, model, options, free).run())
