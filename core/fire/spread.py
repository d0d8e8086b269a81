"""Fire as the growth of an L-system through a site, after Zaniewski and Bangay (2003)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.errors import ShrubError
from ..base.keyed_random import KeyedRandom
from ..base.steps import Steps
from ..geometry.terrain import FAR
from ..lsystem.rewrite import Budget, Derivation
from ..lsystem.rules import Pattern, Rule, RuleSet
from ..lsystem.words import FIRST_WRITE, Words
from .burn import Burn
from .combustion import FLAME_TEMPERATURE
from .rothermel import rate_in_dead_fuel
from .rules import FireFile
from .site import NEVER, NUMBER, Layers, Site

MAX_MODULES, MAX_DERIVATIONS = 6_000_000, 100_000
MAX_WORK, MAX_WORK_A_CELL = 5e10, 3e5  # array elements over all derivations; the first is a minute


def merged(words: Words, site: Site) -> Words:
    """Modules of one symbol in one cell become the one whose fourth parameter, if any, is least.

    So the word is as long as the front, however many ways lead to it. Modules beyond the site go.
    """
    x, y, z, *more = words.parameters
    cells, within = site.number(x, y, z)
    key = np.where(within, (words.symbols.astype(np.int64) << 32) + cells, -1)
    order = np.argsort(key, kind="stable")[np.count_nonzero(~within) :]
    new = np.diff(key[order], prepend=-1) != 0
    if more and len(order):
        rank = np.nan_to_num(more[0][order])
        group = np.cumsum(new) - 1
        least = np.flatnonzero(rank == np.minimum.reduceat(rank, np.flatnonzero(new))[group])
        order = order[least[np.diff(group[least], prepend=-1) != 0]]
    else:
        order = order[new]
    return Words(
        words.symbols[order], np.take(words.parameters, order, axis=1), np.array([len(order)])
    )


def _due(words: Words) -> float:
    """The time up to which modules are handled now, so that the latest fifth of a long word can wait."""
    times = words.parameters[3:4].ravel()
    times = times[times < NEVER]
    rank = max(int(0.8 * len(times)), 3000)
    return float(np.partition(times, rank)[rank]) if rank < len(times) else NEVER


@dataclass(eq=False)
class Spread:
    file: FireFile
    site: Site
    variables: Mapping[str, float]  # the definitions, the conditions, `cell` and `step`
    derivations: int = MAX_DERIVATIONS
    warnings: list[str] = field(default_factory=list)
    fronts: list[int] = field(default_factory=list)  # modules after each derivation

    def __post_init__(self) -> None:
        site, rules = self.site, RuleSet(*self.file.rules)
        self._rules, self._time = rules, 0.0
        # Rules that keep their own arrival times are not bound to the clock.
        written = {(symbol - FIRST_WRITE) // 2 for symbol in rules.symbols[256:].tolist()}
        self._clocked = NUMBER["arrival"] not in written
        self._peaks = {
            NUMBER[name]: len(site.starts) + n for n, name in enumerate(("flame", "temperature"))
        }
        site.starts += [Layers.uniform(0, site.shape), site.starts[NUMBER["temperature"]]]
        self.stopped = ""  # by what, if it did not go out
        site.watch = self._watch

    def _watch(self, field: int, cells: Ints, values: Floats) -> None:
        """Keep the peaks, and the times at which a cell's flame came and went."""
        site = self.site
        if field in self._peaks:
            peak = self._peaks[field]
            site.put(peak, cells, np.maximum(site.values(peak, cells), values))
        if field == NUMBER["flame"] and self._clocked:
            lit = cells[values > 0]
            first = np.minimum(site.values(NUMBER["arrival"], lit), self._time)
            site.put(NUMBER["arrival"], lit, first)
            site.put(NUMBER["burnout"], lit, NEVER)
            out = cells[(values <= 0) & (site.values(NUMBER["burnout"], cells) >= NEVER)]
            out = out[site.values(NUMBER["arrival"], out) < NEVER]
            site.put(NUMBER["burnout"], out, self._time)

    def run(self, lit: Ints, seed: int = 0) -> Steps[Burn]:
        """From the axiom in each of the (n, 3) cells `lit`, until no module is left."""
        site, rng = self.site, KeyedRandom(seed)
        budget = Budget(MAX_WORK + MAX_WORK_A_CELL * site.shape[0] * site.shape[1])

        def charged(function: Any, cost: int) -> Any:
            def call(*values: Any) -> Any:
                budget.spend(max(map(np.size, values)), cost)
                return function(*values)

            return call

        scope = {
            **self.variables,
            "E()": charged(site.read, 20),
            "travel()": charged(site.travel, 200),
        }
        scope["rothermel()"] = charged(rate_in_dead_fuel, 200)
        words = Words(np.full(len(lit), ord("S"), np.uint8), 1.0 * lit.T, np.array([len(lit)]))
        rules = RuleSet(Rule(Pattern(ord("S"), ("x", "y", "z")), self.file.axiom))
        last = self.derivations
        if self._clocked:
            last = min(last, 1 + int(self.variables["duration"] / self.variables["step"]))
        fuel = site.starts[NUMBER["fuel"]]
        most = max(sum(np.count_nonzero(fuel.layer(z)) for z in range(site.shape[2])), 1)
        # The cells of modules whose own clock is past the time limit.
        late: list[Floats] = [np.zeros((3, 0))]
        for number in range(last + 1):
            self._time = max(number - 1, 0) * self.variables["step"]
            clock = {"time": self._time, "due": _due(words)}
            step = Derivation(words, rules, number, rng, scope | clock, budget)
            after = step.run(MAX_MODULES)
            if number and np.array_equal(after.symbols, words.symbols) and self._idle(words, after):
                break
            budget.spend(len(after), 60)
            words, rules = site.write(after), self._rules
            if not len(words) or not len(words := merged(words, site)):
                break
            if not self._clocked and len(words.parameters) > 3:
                times = words.parameters[3]
                late.append(
                    words.parameters[:3, (times > self.variables["duration"]) & (times < NEVER)]
                )
            self.fronts.append(len(words))
            yield min(max(number / last, len(site.touched) / (most + len(site.touched) / 4)), 1)
        else:
            self.stopped = f"{last:,} derivations" if last == self.derivations else "the time limit"
        x, y, z = np.concatenate(late, axis=1)
        if len(x) and (site.read(x, y, z, NUMBER["arrival"]) >= NEVER).any():
            self.stopped = "the time limit"
        if self.stopped:
            self.warnings.append(
                f"the fire was still burning when it was stopped, after {self.stopped}"
            )
        return self._result()

    def _idle(self, before: Words, after: Words) -> bool:
        """Whether nothing changed, and no rule waits for a time or a chance."""
        tests = [
            test for rule in self._rules.rules for test in (rule.condition, rule.weight) if test
        ]
        if any(test.uses(name) for test in tests for name in ("t", "time", "ran()", "nran()")):
            return False
        random = any(rule.weight for rule in self._rules.rules)
        return not random and np.array_equal(before.parameters[:3], after.parameters[:3])

    def _result(self) -> Burn:
        site, (nx, ny, nz) = self.site, self.site.shape
        start = site.starts[NUMBER["fuel"]]
        reached = site.touched[site.values(NUMBER["arrival"], site.touched) < NEVER]
        listed = np.zeros(nx * ny * nz, bool)
        listed[reached] = True
        for z, layer in enumerate(listed.reshape(nz, ny, nx)):
            layer |= (start.layer(z) > 0) | (site.inert.layer(z) > 0)
        cells = np.flatnonzero(listed)
        del listed, reached
        if not len(cells):
            raise ShrubError(
                "the site has no fuel, and nothing burned; give it a fuel field or map"
            )

        def final(number: int) -> Any:
            return site.values(number, cells).astype(np.float32)

        arrival, burnout = final(NUMBER["arrival"]), final(NUMBER["burnout"])
        lit = arrival < NEVER
        burnout = np.where(burnout < NEVER, burnout, self._time if self._clocked else 0)
        burnout = np.maximum(burnout, arrival + np.float32(0.01))
        fuel = start.at(cells).clip(0)
        consumed = lit * (fuel - site.values(NUMBER["fuel"], cells).clip(0, fuel))
        moisture, more = site.starts[NUMBER["moisture"]], {}
        if site.of_plants:  # a burn's rows are of the plants, and the surface fuel is told apart
            own, moisture = np.minimum(site.of_plants[0].at(cells), fuel), site.of_plants[1]
            of_plants = consumed * (own / np.maximum(fuel, 1e-300))
            more = {
                "surface_fuel_kg": float((fuel - own).sum()) + site.inert_surface,
                "surface_fuel_consumed_kg": float((consumed - of_plants).sum()),
            }
            fuel, consumed = own, of_plants
        is_far = np.abs(site.origin).max() > FAR
        place = np.empty((len(cells), 3), float if is_far else np.float32)
        for axis, (stride, size) in enumerate(((1, nx), (nx, ny), (nx * ny, nz))):
            place[:, axis] = site.origin[axis] + (cells // stride % size + 0.5) * site.cell
        if site.ground is not None:
            place[:, 2] = site.ground.reshape(-1)[cells]
        flame, temperature = map(final, self._peaks.values())
        if (temperature == site.starts[NUMBER["temperature"]].at(cells)).all():
            temperature[lit] = FLAME_TEMPERATURE  # the rules keep none
        return Burn(
            method=self.file.texts.get("title", "Rules"),
            cell=site.cell,
            start=place,
            end=place,
            dry_mass=fuel + site.inert.at(cells),
            moisture=moisture.at(cells).astype(np.float32),
            consumed=consumed,
            ignition=np.where(lit, arrival, np.inf),
            burnout=np.where(lit, burnout, np.inf),
            flame=flame,
            temperature=temperature,
            plan=(site.origin[:2], site.starts[NUMBER["wall"]].layer(0) > 0),
            on_ground=site.ground is not None,
            warnings=tuple(self.warnings),
            more=more,
        )
