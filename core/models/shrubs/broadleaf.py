"""The bush model for broadleaf shrubs: leaves at random in a shape (Prince et al.'s slides of 2013).

The slides give no sizes or masses, so the defaults are chosen, to resemble a manzanita.
"""

from dataclasses import replace

import numpy as np

from ...base.arrays import UP, Floats, bounds, expand, frames, roll_facing, unit
from ...base.errors import ShrubError
from ...base.keyed_random import KeyedRandom
from ...base.parameters import Parameter, Values, idle_at, idle_with
from ...base.tree_graph import sum_up
from ...geometry.pruning_volume import PruningVolume
from ...plant.elements import Foliage, Organ, Wood
from ...plant.materials import LEAF_FILL, STANDARD_FUEL_DENSITY
from ...plant.plant import Plant, Traits
from .. import controls
from ..contract import SEED, Allometry, Model, report_parameters
from .broadleaf_shapes import SHAPES, points_in, volume
from .limbs import Habit, gather
from .skeleton import Skeleton

MAX_LEAVES = 500_000
_WOOD_DENSITY = 700.0  # kg/m3
_PIPE_AREA, _TWIG_RADIUS = 1.5e-3, 0.0007  # m2 per kg of leaves carried, and m
_LEAVES_A_SHOOT, _MAX_SHOOTS = 9, 6000
_CLEAR = 0.14  # of the height, under a natural crown

_SOLID_SHAPES = [name for name in SHAPES if not name.startswith("hollow")]


def _count_and_mass_given(values: Values) -> str:
    both = values["leaves"] is not None and values["dry_mass"] is not None
    return "leaves and dry_mass are both given" if both else ""


# fmt: off
PARAMETERS = (
    Parameter("diameter", "Crown Diameter", float, 1.4, "Width of the shape",
              limits=(0.1, 10), usual=(0.3, 4), unit="m", group="main"),
    Parameter("height", "Height", float, None, "Height of the shape; auto is 0.8 of the diameter",
              limits=(0.1, 10), usual=(0.3, 4), unit="m", group="main"),
    Parameter("shape", "Shape", str, "hollow-sphere", "What the leaves fill",
              choices=SHAPES, group="main"),
    Parameter("bulk_density", "Density", float, 1.2,
              "Dry leaves over the shape's whole volume, unless a count or a mass is given",
              limits=(0.001, 100), usual=(0.2, 6), unit="kg/m³", group="main",
              idle=idle_with("dry_mass", "leaves")),
    SEED,
    Parameter("shell", "Shell", float, 0.35, "Wall of a hollow shape, as a share of its radius",
              limits=(0.01, 1), group="shape", idle=idle_at("shape", *_SOLID_SHAPES)),
    next(parameter for parameter in controls.SHAPE if parameter.name == "irregularity"),
    Parameter("leaf_length", "Leaf Length", float, 0.04, "From stalk to tip",
              limits=(0.003, 0.5), usual=(0.01, 0.12), unit="m", group="shape"),
    Parameter("leaf_width", "Leaf Width", float, 0.024, "At the widest",
              limits=(0.001, 0.5), usual=(0.005, 0.08), unit="m", group="shape"),
    replace(controls.FORM,
            choices={"natural": "Stems reach the leaves", "paper": "Leaves alone, as in the slides"}),
    Parameter("leaf_thickness", "Leaf Thickness", float, 0.0004, "It sets a leaf's surface, and its mass",
              limits=(0.00002, 0.01), usual=(0.0001, 0.001), unit="m"),
    Parameter("leaf_mass", "Leaf Mass", float, None, "Dry mass of one leaf; auto follows its size",
              limits=(0.0001, 100), usual=(0.01, 1), unit="g", idle=_count_and_mass_given),
    Parameter("leaves", "Leaves", int, None, "How many; auto follows the mass or the density",
              limits=(1, MAX_LEAVES), usual=(100, 50_000)),
    Parameter("dry_mass", "Foliage Mass", float, None,
              "Dry mass of all leaves; auto follows the count or density",
              limits=(0.0001, 1000), usual=(0.1, 20), unit="kg"),
    controls.moisture(0.9),
    *report_parameters(mass="foliage", volume="hull"),
)
# fmt: on


def grow(values: Values, pruning: PruningVolume | None) -> Plant:
    rng, diameter = KeyedRandom(values["seed"]), values["diameter"]
    height = values["height"] or 0.8 * diameter
    solid = LEAF_FILL * values["leaf_length"] * values["leaf_width"] * values["leaf_thickness"]
    each = values["leaf_mass"] / 1000 if values["leaf_mass"] else solid * STANDARD_FUEL_DENSITY
    mass = values["dry_mass"] or (values["leaves"] or 0) * each
    mass = mass or values["bulk_density"] * float(volume(values["shape"], diameter, height))
    count = values["leaves"] or max(1, round(mass / each))
    if count > MAX_LEAVES:
        raise ShrubError(
            f"{mass:.3g} kg is {count:,} leaves, over the limit of {MAX_LEAVES:,}; "
            "use larger leaves, a lower density or a smaller crown"
        )
    index, size = np.arange(count), np.array([diameter / 2, diameter / 2, height])
    if values["form"] == "paper":
        bare, bearer = _NO_WOOD, np.full(count, -1)
        heading, facing = (unit(rng.vectors(purpose, index)) for purpose in ("heading", "facing"))
        half = values["leaf_length"] / 2
        room = (size - half * np.array([0.6, 0.6, 1.6])).clip(0)  # for the middles of leaves
        draws = rng.uniform("place", index[:, None], np.arange(3))
        start = points_in(values["shape"], values["shell"], draws) * room + half * (UP - heading)
    else:
        bare, bearer, heading, facing = _stems(count, size, values, pruning, rng)
        start = bare.end[bearer]
    end = start + values["leaf_length"] * heading
    end[:, 2] = np.abs(end[:, 2])

    radius = np.sqrt(_TWIG_RADIUS**2 + _PIPE_AREA / np.pi * mass / count * _carried(bare, bearer))
    wood = Wood(
        bare.start, bare.end, bare.parent, _WOOD_DENSITY * np.pi * radius**2 * bare.length,
        np.full(len(bare), values["moisture"]), radius, bare.order, bare.branch, bare.leaf,
    )  # fmt: skip
    foliage = Foliage(
        start, end, bearer, np.full(count, mass / count), np.full(count, values["moisture"]),
        roll_facing(heading, facing), np.full(count, values["leaf_width"]),
        np.full(count, Organ.LEAVES, np.int8),
    )  # fmt: skip
    traits = Traits("broadleaf", "broadleaf", mass / count / solid, 2 / values["leaf_thickness"])
    derived = {
        "height": height,
        "leaf_mass": 1000 * mass / count,
        "leaves": count,
        "dry_mass": mass,
    }
    warnings = []
    if values["leaf_thickness"] > min(values["leaf_width"], values["leaf_length"]):
        warnings.append(
            "the leaves are thicker than they are wide or long; all three are in metres"
        )
    return Plant(wood, foliage, traits, int((bare.parent < 0).sum()), tuple(warnings), derived)


_NONE = np.zeros(0, dtype=np.intp)
_NO_WOOD = Skeleton(np.zeros((0, 3)), _NONE, _NONE, _NONE, _NONE > 0, np.zeros((0, 3)))


def _carried(bare: Skeleton, bearer: np.ndarray) -> Floats:
    return sum_up(bare.parent, np.bincount(bearer + 1, minlength=len(bare) + 1)[1:].astype(float))


def _stems(
    count: int, size: Floats, values: Values, pruning: PruningVolume | None, rng: KeyedRandom
) -> tuple[Skeleton, np.ndarray, Floats, Floats]:
    """Wood, and each leaf's bearer, heading and facing. Leaves wind up shoots whose tips fill the shape."""
    shoots = min(-(-count // _LEAVES_A_SHOOT), _MAX_SHOOTS)
    index, wild, leaf = np.arange(shoots), values["irregularity"], values["leaf_length"]
    tips = points_in(
        values["shape"], values["shell"], rng.uniform("place", index[:, None], np.arange(3))
    )
    middle = np.array([0, 0, 0.4])
    tips += (tips - middle) * 0.16 * wild * rng.noise("lumps", 2.2 * tips * [1, 1, 2])[:, None]
    outward = unit((tips - middle) * [1, 1, 2])
    tips[:, 2] = np.hypot(tips[:, 2], _CLEAR)
    tips *= size
    tips = tips if pruning is None else pruning.draw_in(tips, leaf)
    along = unit(outward + 0.9 * UP + 0.3 * rng.vectors("shoot", index))
    reach = min(2.2 * leaf, size.min() / 3)
    base = tips - reach * along
    base[:, 2] = np.hypot(base[:, 2], 0.02 * size[2])

    stems = min(5, shoots)
    habit = Habit(
        step=size.sum() / 42, fork_angle=38, limbs=3, sag=0.05, wander=0.02 + 0.06 * wild, splay=0.9,
        kink=0.04 + 0.1 * wild,
    )  # fmt: skip
    limbs = gather(0.03 * size[0] * unit(base[:stems] * [1, 1, 0]), base, along, habit, rng)
    wood = limbs.skeleton
    wood = replace(wood, branch=limbs.stem[wood.branch])

    counts = np.diff(np.arange(shoots + 1) * count // shoots)
    shoot, place = expand(counts)
    node = (
        wood.end[limbs.tips[shoot]] + along[shoot] * (reach * (place + 1) / counts[shoot])[:, None]
    )
    bearer = len(wood) + np.arange(count)
    parent, host = np.where(place == 0, limbs.tips[shoot], bearer - 1), limbs.tips[shoot]
    whole = wood.extended(
        np.abs(node) * UP + node * (1 - UP), parent, wood.order[host], wood.branch[host], place < 0
    )

    frame = frames(along[shoot], 2.4 * place + 7 * rng.uniform("first leaf", shoot))
    spread = (1.35 - 0.75 * (place + 1) / counts[shoot])[:, None]
    heading = unit(np.sin(spread) * frame[..., 0] + np.cos(spread) * frame[..., 2] + 0.25 * UP)
    facing = unit(along[shoot] + 0.5 * rng.vectors("facing", np.arange(count)))
    if pruning is None:
        scale = np.ones(3)
        for _ in range(3):  # leaves keep their length, so the fit is approached
            low, high = bounds(
                whole.end * scale, whole.end[bearer] * scale + leaf * heading, whole.feet
            )
            scale *= np.array(
                [*[2 * size[0] / (high - low)[:2].mean()] * 2, size[2] / high[2]]
            ).clip(0.5, 2)
        whole = replace(whole, end=whole.end * scale, feet=whole.feet * scale)
    return whole, bearer, heading, facing


_ALLOMETRY = Allometry(
    height=lambda values, diameter: 0.8 * diameter,
    mass=lambda values, diameter, height: (
        values["bulk_density"] * volume(values["shape"], diameter, height)
    ),
    includes_wood=False,
    measured=("diameter", 0, np.inf),
    reads=("bulk_density",),
)
BROADLEAF = Model("broadleaf", "Broadleaf Shrub", PARAMETERS, grow, _ALLOMETRY)
