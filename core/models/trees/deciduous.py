"""The carbon-and-stress model of Zuo and Echt-Wilson (2014), for all the trees of a plot at once.

A year's carbon goes to roots, then leaves, then thickening by stress, and then new shoots by light.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...base.arrays import UP, Bools, Floats, Ints, rows, unit
from ...base.errors import ShrubError
from ...base.keyed_random import KeyedRandom
from ...base.parameters import Values
from ...base.tree_graph import fold_down, orders_by_weight, primary_branches, sum_up
from ...geometry.obstacles import Obstacles
from ...plant.elements import Wood
from ...plant.materials import STANDARD_FUEL_DENSITY
from ...plant.plant import Plant, Traits
from ..contract import Stage
from .deciduous_parameters import PARAMETERS, YOUNG_UNTIL
from .light import Surroundings, beam_shares, directional, non_directional
from .yearly import Columns, check_size, shoots, yearly_model

AIR, GRAVITY = 1.2, 9.8  # kg/m3, m/s2
NEW_DIAMETER = 0.01  # m
MAX_CHILDREN = 4
BARE_YEARS = 3
MAX_VOXELS = 200_000_000
_FOLIAGE_TYPES = {"oval": "deciduous", "lobed": "maple", "broad-lobed": "sycamore"}  # by `leaves`


@dataclass(eq=False)
class Segments(Columns):
    """Oldest first. Positions do not wrap; only voxels do."""

    serial: Ints
    tree: Ints
    born: Ints
    start: Floats
    end: Floats
    voxel: Ints
    diameter: Floats


def stress(load: Floats, lever: Floats, along: Floats, diameter: Floats) -> Floats:
    """Pa at the base of a round beam, from a force whose lever arm has these parts across and along it.

    The force is resolved along the line to where it acts, as in the authors' program.
    """
    reach = np.maximum(np.hypot(lever, along), 1e-12)
    return 1.273 / diameter**2 * np.abs(load * (8 * lever / diameter + along / reach))


def _spent_before(cost: Floats, tree: Ints) -> Floats:
    """What each tree has paid for its earlier entries."""
    order = np.argsort(tree, kind="stable")
    before = np.cumsum(cost[order]) - cost[order]
    spent = np.empty(len(cost))
    spent[order] = before - before[np.searchsorted(tree[order], tree[order])]
    return spent


class Plot:
    def __init__(self, values: Values, obstacles: Obstacles | None = None) -> None:
        self.values, self.rng, self.year = values, KeyedRandom(values["seed"]), 0
        size, height, edge = values["plot_size"], values["plot_height"], values["voxel"]
        self.shape = np.maximum(np.rint(np.array([size, size, height]) / edge), 1).astype(np.intp)
        if self.shape.prod() > MAX_VOXELS or (
            values["light_model"] != "directional" and self.shape.prod() > MAX_VOXELS / 10
        ):
            raise ShrubError(
                f"the plot has {self.shape.prod():,} voxels, over the limit of {MAX_VOXELS:,}, or a tenth "
                "of that in non-directional light; use a smaller plot or a larger voxel"
            )
        count, length = values["rows"], values["segment_length"]
        if size / count < edge * 1.5 or length >= height:
            raise ShrubError(
                "the plot is too small for these trees; use fewer rows or a larger plot"
            )
        places = ((np.arange(count) + 0.5) / count - 0.5) * size
        start = np.stack([*np.meshgrid(places, places), np.zeros((count, count))], axis=2).reshape(
            -1, 3
        )
        self.trees, number = count**2, np.arange(count**2)
        end = start + length * UP
        self.segments = Segments(
            parent=number * 0 - 1, serial=number, tree=number, born=number * 0, start=start, end=end,
            voxel=self._voxels(end), diameter=np.full(self.trees, NEW_DIAMETER),
        )  # fmt: skip
        self.serial, self.shares = (
            self.trees,
            beam_shares(values["light_bias"], values["light_direction"]),
        )
        self.around = obstacles and Surroundings(obstacles, size / 2 + 1, height)
        self.full = np.zeros(self.shape.prod(), bool)
        self.full[self.segments.voxel] = True
        self.wet_per_area = values["wood_density"] * length * np.pi / 4
        self.dry_per_area = self.wet_per_area * (1 - values["wood_water"])
        self.ledger: dict[str, Floats] = {}  # dry kg of each tree in the last year

    def _voxels(self, points: Floats) -> Ints:
        size = self.values["plot_size"]
        x, y = (
            np.floor((points[:, n] / size + 0.5) * self.shape[n]).astype(np.intp) % self.shape[n]
            for n in (0, 1)
        )
        z = np.floor(points[:, 2] / self.values["voxel"]).astype(np.intp).clip(0, self.shape[2] - 1)
        return (x * self.shape[1] + y) * self.shape[2] + z

    def light(self) -> Floats:
        own = self.segments
        cells = np.stack(np.unravel_index(own.voxel, tuple(self.shape)), axis=1)
        shares = (
            self.shares[:, None] * self.around.open_sky(own.end) if self.around else self.shares
        )
        if self.values["light_model"] == "directional":
            return directional(cells, self.shape, shares)
        return non_directional(cells, self.shape, self.shares) * shares.sum(axis=0)

    def leafy(self, segments: Segments, year: int) -> Bools:
        return year - segments.born <= self.values["leaf_age"]

    def thicken(self, net: Floats, budget: Floats) -> tuple[Floats, Bools, Floats]:
        """The new diameters, the subtrees that cost more than they make, and each tree's carbon left.

        Children come before parents, while the carbon lasts, and a subtree that dies no longer weighs on
        its parent. A child is younger than its parent, so each year's shoots are done together.
        """
        own, values = self.segments, self.values
        leaves, middle = 1.0 * self.leafy(own, self.year), (own.start + own.end).T / 2
        start, count = own.start.T.copy(), len(net)
        mass = self.wet_per_area * own.diameter**2 + leaves * values["leaf_mass"] / 1000
        gust = leaves * 0.5 * values["drag"] * AIR * values["leaf_area"] / 1e4 * values["wind"] ** 2
        # Of each subtree: mass and wind with their moments, and carbon made and spent.
        sums = np.array([mass, *(mass * middle), gust, *(gust * own.end.T), net, 0 * net])
        places = count * np.arange(len(sums))[:, None]
        diameter, fails, left = own.diameter.copy(), np.zeros(count, bool), budget.copy()
        edges = np.flatnonzero(np.diff(own.born, prepend=-1, append=-1)).tolist()
        for part in map(slice, edges[-2::-1], edges[::-1]):
            total, width, tree = sums[:, part], diameter[part], own.tree[part]
            x, y, z = total[1:4] / total[0] - start[:, part]
            u, v, w = total[5:8] / np.maximum(total[4], 1e-12) - start[:, part]
            load = stress(GRAVITY * total[0], np.hypot(x, y), z, width) + stress(
                total[4], w, np.hypot(u, v), width
            )
            wider = width + load / (1e6 * values["stress_proportion"])
            cost = self.dry_per_area * (wider**2 - width**2)
            if ((bill := np.bincount(tree, cost, self.trees)) > left).any():
                paid = _spent_before(cost, tree) + cost <= left[tree]
                wider, cost = np.where(paid, wider, width), cost * paid
                bill = np.bincount(tree, cost, self.trees)
            left -= bill
            diameter[part] = wider
            if part.start:
                added = cost * (self.wet_per_area / self.dry_per_area)
                total[0] += added
                total[1:4] += added * middle[:, part]
                total[9] += cost
                fails[part] = dies = (
                    (total[8] != 0) & (total[8] < total[9] - 1e-12) & (budget[tree] > 0)
                )
                total[:8] *= ~(dies & (values["branch_death"] == "cost"))
                np.add.at(sums.reshape(-1), (places + own.parent[part]).ravel(), total.ravel())
        return diameter, fails, left

    def step(self) -> None:
        own, values, light = self.segments, self.values, self.light()
        leafy = self.leafy(own, self.year)
        gross = leafy * light * values["irradiance"] * values["leaf_area"] / 1e4
        gross *= values["efficiency"] / 1000 * values["absorbed"]
        net = gross * (1 - values["root_share"]) - leafy * values["leaf_dry_mass"] / 1000
        budget = np.bincount(own.tree, net, self.trees).astype(float)
        self.year += 1
        diameter, fails, left = self.thicken(net, budget)
        self.segments = own = replace(own, diameter=diameter)
        if values["branch_death"] == "leafless":
            fresh = (
                sum_up(
                    own.parent, 1.0 * (self.year - own.born <= max(BARE_YEARS, values["leaf_age"]))
                )
                > 0
            )
            # A dead tree stays standing.
            fails = ~fresh & (np.bincount(own.tree, fresh) > 0)[own.tree]
        if fails.any():
            gone = fold_down(own.parent, fails, np.logical_or)
            self.full[own.voxel[gone]] = False
            self.segments, light = own.kept(~gone), light[~gone]
        new = self._branch(light, left)
        self.segments = self.segments.joined(new)
        check_size(len(self.segments.parent), self.year)
        shoot = self.dry_per_area * NEW_DIAMETER**2
        self.ledger = {"budget": budget, "thickening": budget - left}
        self.ledger["shoots"] = shoot * np.bincount(new.tree, minlength=self.trees)

    def _branch(self, light: Floats, budget: Floats) -> Segments:
        """Each segment tries once, with its light as the chance."""
        own, values, length = self.segments, self.values, self.values["segment_length"]
        children = np.bincount(own.parent + 1, minlength=len(light) + 1)[1:]
        chance = self.rng.uniform("bud", self.year, own.serial)
        tries = np.flatnonzero(
            (children < MAX_CHILDREN) & (chance < light) & (budget[own.tree] > 0)
        )
        tries = tries[::-1] if values["first_buds"] == "youngest" else tries
        wander = values["young_wander" if self.year < YOUNG_UNTIL else "old_wander"]
        aside = self.rng.uniform("wander", self.year, own.serial[tries, None], np.arange(3)) - 0.5
        start = rows(own.end, tries)
        end = start + length * unit(start - rows(own.start, tries) + wander * aside)
        voxel = self._voxels(end)
        free = ~self.full[voxel] & (end[:, 2] >= 0) & (end[:, 2] < values["plot_height"])
        if self.around:
            free &= ~self.around.stop(start, end)
        chosen = np.flatnonzero(free)
        chosen = np.sort(chosen[np.unique(voxel[chosen], return_index=True)[1]])
        tree = own.tree[tries[chosen]]
        cost = np.full(len(chosen), self.dry_per_area * NEW_DIAMETER**2)
        chosen = chosen[_spent_before(cost, tree) < budget[tree]]
        self.full[voxel[chosen]] = True
        self.serial += (count := len(chosen))
        return Segments(
            serial=np.arange(self.serial - count, self.serial),
            parent=tries[chosen],
            tree=own.tree[tries[chosen]],
            born=np.full(count, self.year),
            start=start[chosen],
            end=end[chosen],
            voxel=voxel[chosen],
            diameter=np.full(count, NEW_DIAMETER),
        )

    def wet_masses(self) -> tuple[Floats, Floats]:
        """Of each segment's wood and leaves, as the paper weighs them."""
        own = self.segments
        return self.wet_per_area * own.diameter**2, self.leafy(own, self.year) * self.values[
            "leaf_mass"
        ] / 1000

    def plant(self, own: Segments, year: int) -> Plant:
        values, leafy = self.values, self.leafy(own, year)
        mass = self.dry_per_area * own.diameter**2
        order = orders_by_weight(own.parent, mass)
        dead = np.bincount(own.tree, leafy, self.trees) == 0
        branch, water = primary_branches(own.parent, order), values["moisture"]
        wood = Wood(
            own.start, own.end, own.parent, mass, np.where(dead[own.tree], min(water, 0.08), water),
            own.diameter / 2, order, branch, dead[own.tree],
        )  # fmt: skip
        bearers, dry = np.flatnonzero(leafy), values["leaf_dry_mass"] / 1000
        each = np.full(len(bearers), dry)
        foliage = shoots(
            own.start, own.end, bearers, own.serial[bearers], each, water, values["segment_length"]
        )
        area = values["leaf_layers"] * values["leaf_area"] / 1e4  # m2 on one side
        traits = Traits(
            species="deciduous",
            foliage_type=_FOLIAGE_TYPES[values["leaves"]],
            leaf_density=STANDARD_FUEL_DENSITY,
            leaf_surface_to_volume=2 * area * STANDARD_FUEL_DENSITY / dry,
            age=0.15,
            leaf_scale=values["leaf_scale"],
            tapered=True,  # since no segment is thinner than NEW_DIAMETER
        )
        notes = []
        if dead.any():
            who = (
                "the tree has"
                if self.trees == 1
                else f"{dead.sum()} of the {self.trees} trees have"
            )
            notes.append(
                f"{who} died for want of carbon, and stand{'s' * (self.trees == 1)} without leaves"
            )
        if own.end[:, 2].max() > values["plot_height"] - values["segment_length"] / 2:
            notes.append(
                "the top has reached the height of the plot; raise plot_height to let it grow"
            )
        plot = None if self.trees == 1 else (self.trees, values["plot_size"] ** 2)
        return Plant(wood, foliage, traits, int(branch.max()) + 1, tuple(notes), plot=plot)


def years(values: Values, obstacles: Obstacles | None) -> Iterator[Stage]:
    plot = Plot(values, obstacles)
    while plot.year < values["years"]:
        plot.step()
        share = (plot.year / values["years"]) ** 3  # the work of a year follows the crown's volume
        yield Stage(
            plot.year, share, plot.segments.serial, partial(plot.plant, plot.segments, plot.year)
        )


DECIDUOUS = yearly_model(
    "deciduous", "Deciduous Tree", PARAMETERS, years, 1.44, ("deciduous tree",)
)
