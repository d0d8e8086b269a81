"""A species as its file describes it: its names, and its figures for plants of any size."""

import hashlib
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Floats, Size
from ..base.errors import ShrubError
from .formulas import Formula, Scope
from .lines import Document

# Of the live mass. Two equations may cross, far from the plants that were weighed.
_MOST_FOLIAGE = 0.92
_USUAL_SHAPE = {"irregularity": 0.5, "fullness": 0.5, "droop": 0.3}


class DryMasses(NamedTuple):
    """The kg of one plant, or of each of many."""

    total: Size
    foliage: Size
    dead_share: Size

    @property
    def wood_ratio(self) -> Size:
        """The kg of wood, live and dead, for each kg of foliage."""
        return self.total / self.foliage - 1


def inventory_name(name: str) -> str:
    """A name in the form of `other_names`: lower-case words without punctuation."""
    return " ".join(re.findall("[a-z0-9]+", name.lower()))


@dataclass(frozen=True, eq=False)
class Species:
    """What `read_species` makes of a file."""

    name: str  # lower case with underscores
    text: str  # of its file
    entries: Mapping[str, Any]  # all of ENTRIES, and those under [define]
    document: Document
    like: "Species | None" = None
    is_shipped: bool = False
    notes: tuple[str, ...] = ()  # on entries that have no effect

    def __getitem__(self, entry: str) -> Any:
        return self.entries[entry]

    @property
    def title(self) -> str:
        return self["names.common"]

    @cached_property
    def foliage_type(self) -> str:
        """The key of its twigs and colours. That of a user's species changes with its file."""
        digest = hashlib.sha256(self.text.encode("utf-8", "replace")).hexdigest()[:6]
        return self.name if self.is_shipped else f"{self.name} {digest}"

    @cached_property
    def other_names(self) -> tuple[str, ...]:
        """All that an inventory may call it, in lower case without punctuation."""
        genus, _, epithet = self["names.latin"].partition(" ")
        short = f"{genus[0]} {epithet}" if epithet else ""
        fia = self["names.fia"]
        codes = self["names.usda"], f"{fia:.0f}" if fia else ""
        names = self.name, self.title, self["names.latin"], short, *codes, *self["names.other"]
        return tuple(dict.fromkeys(filter(None, map(inventory_name, names))))

    @property
    def leaf_surface(self) -> float:
        """The m2 of a dry kilogram of foliage, counting both sides."""
        return self["leaves.surface_to_volume"] / self["leaves.density"]

    @property
    def headline(self) -> str:
        """The table of the mass that `dry_mass` stands for: total or foliage."""
        return self["size.dry_mass"]

    def weighed_range(self, sizes: str) -> tuple[float, float]:
        """The "diameters" or "heights" in m that both of its equations were fitted on."""
        spans = [own for table in ("total", "foliage") if (own := self[f"{table}.{sizes}"])]
        lows, highs = zip((0.0, np.inf), *spans, strict=True)
        return max(lows), min(highs)

    def at(self, diameter: Size, **given: Size) -> Scope:
        """The variables of plants of this size. Those that are not given, or None, are the usual."""
        return Scope(self._rules, diameter=diameter, **(_USUAL_SHAPE | given))

    def masses(
        self, diameter: Size, height: Size, maturity: Size = None, dead_share: Size = None
    ) -> DryMasses:
        """The dry masses by the equations.

        Unless the equations themselves read `dead_share`, a plant with more dead than usual has lost
        live parts in proportion, and one with less just lacks that dead wood.
        """
        scope = self.at(diameter, height=height, maturity=maturity, dead_share=dead_share)
        total, foliage, dead = scope["total"], scope["foliage"], scope["dead_share"]
        if not self._reads_dead_share:
            alive = (1 - dead) / (1 - scope["usual_dead_share"])
            foliage = foliage * np.minimum(alive, 1)
            total = total / np.maximum(alive, 1)
        foliage = np.minimum(foliage, _MOST_FOLIAGE * total * (1 - dead))
        each = np.ones(np.shape(diameter))  # a formula may be a constant
        return DryMasses(total * each, foliage * each, dead * each)

    def figure(self, scope: Scope, entry: str) -> float:
        """What the formula of an entry comes to for one plant."""
        return self[entry](scope)

    def shares(self, entry: str, scope: Scope) -> Floats:
        """The five proportions of an entry for one plant, scaled to sum to one."""
        proportions = np.array([formula(scope) for formula in self[entry]])
        if not proportions.any():
            raise self[entry][0].error(
                f"all of {entry} are zero; give at least one class some wood"
            )
        return proportions / proportions.sum()

    def error(self, entry: str, message: str) -> ShrubError:
        """An error that points at an entry of its file."""
        return self.document.error(entry, message)

    @cached_property
    def _rules(self) -> dict[str, Callable[[Scope], Size]]:
        defined = {
            name.removeprefix("define."): own
            for name, own in self.entries.items()
            if name.startswith("define.")
        }
        return defined | {
            "height": self["height.equation"],
            "maturity": lambda scope: np.clip(self["size.maturity"](scope), 0, 1),
            "total": self["total.equation"],
            "foliage": self["foliage.equation"],
            "wood": lambda scope: scope["total"] - scope["foliage"],
            "usual_dead_share": self["wood.dead_share"],
            "dead_share": lambda scope: scope["usual_dead_share"],
            "stems": lambda scope: np.maximum(np.rint(self["habit.stems"](scope)), 1),
            "foot": self["habit.foot"],
            "like_total": lambda scope: self._of_like(scope).total,
            "like_foliage": lambda scope: self._of_like(scope).foliage,
        }

    def _of_like(self, scope: Scope) -> DryMasses:
        if not self.like:
            raise ShrubError('like_total and like_foliage need a line such as like = "sagebrush"')
        return self.like.masses(scope["diameter"], scope["height"], scope["maturity"])

    @cached_property
    def _reads_dead_share(self) -> bool:
        seen, waiting = set[str](), ["total", "foliage"]
        while waiting:
            seen.add(name := waiting.pop())
            if isinstance(rule := self._rules.get(name), Formula):
                waiting += rule.variables - seen
        return "dead_share" in seen
