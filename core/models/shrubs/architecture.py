"""What a species' file says of one plant: its masses, and how it is laid out."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import lru_cache, partial

from ...base.arrays import Floats
from ...base.errors import ShrubError
from ...lsystem.rules import parse_modules
from ...lsystem.source import Names
from ...plant.elements import Organ
from ...species.formulas import Scope
from ...species.species import Species
from .billows import Billows
from .crown import Crown
from .limbs import Habit
from .scaffold import Stool
from .shoots import Shoot, spray_kinds
from .tuft import Tuft
from .whorls import Whorls

_FLOWERS = ("panicle", "spike")  # the other shapes of blossom are fruit


@dataclass(frozen=True, eq=False)
class Masses:
    """The dry kg that a plant is to have."""

    foliage: float
    wood: Floats  # live and dead, in each size class from the finest
    dead: float  # of that wood

    @property
    def total(self) -> float:
        return self.foliage + float(self.wood.sum())


@dataclass(frozen=True, eq=False)
class Architecture:
    """How a species lays out a plant of one size and age."""

    crown: Crown
    habit: Billows | Whorls | Tuft
    shoot: Shoot
    thickest: float  # m; the diameter of its foot
    taper: float
    stubs: int
    shade_deaths: float  # share of the dead sprays that died one by one in the shade
    limb_share: float  # the largest share of the crown that dies as one
    dead_limb_weight: float  # a dead limb is as thick as a live one with so many times its sprays
    blossom_from: float  # how sunny, from 0 to 1, a spray must be to flower or fruit
    shed: float  # share of its sprays that a dead limb has lost


def masses_of(species: Species, scope: Scope) -> Masses:
    """The wood of the plant whose variables are `scope`, shared among the size classes."""
    dead = scope["total"] * scope["dead_share"]
    live = scope["wood"] - dead
    wood = live * species.shares("wood.live_classes", scope)
    return Masses(scope["foliage"], wood + dead * species.shares("wood.dead_classes", scope), dead)


def architecture_of(species: Species, scope: Scope) -> Architecture:
    """The layout of the plant whose variables are `scope`."""
    at = partial(species.figure, scope)
    skirt = at("crown.skirt")
    widest = max(at("crown.widest"), skirt + 0.01)
    crown = Crown(
        scope["diameter"],
        scope["height"],
        skirt,
        widest,
        at("crown.skirt_width"),
        at("crown.roundness"),
    )
    return Architecture(
        crown=crown,
        habit=_habit(species, scope),
        shoot=shoot_of(species, scope),
        thickest=scope["foot"],
        taper=at("habit.taper"),
        stubs=round(at("dieback.stubs")),
        shade_deaths=at("dieback.shade_deaths"),
        limb_share=at("dieback.limb_share"),
        dead_limb_weight=at("dieback.dead_limb_weight"),
        blossom_from=species["blossom.sunny"],
        shed=at("dieback.shed"),
    )


def _habit(species: Species, scope: Scope) -> Billows | Whorls | Tuft:
    at = partial(species.figure, scope)
    if species["habit.kind"] == "tuft":
        return Tuft(at("habit.stool_radius"))
    if species["habit.kind"] == "whorls":
        return Whorls(
            spacing=at("whorls.spacing"),
            branches=round(at("whorls.branches")),
            between=round(at("whorls.between")),
            top_angle=at("whorls.top_angle"),
            low_angle=at("whorls.low_angle"),
            upturn=at("whorls.upturn"),
            breadth=at("whorls.breadth"),
            hang=at("whorls.hang"),
        )
    return Billows(
        lobes=round(at("billows.lobes")),
        sprays_each=at("billows.tuft_sprays"),
        relief=(at("billows.lobe_relief"), at("billows.tuft_relief")),
        tufting=at("billows.tufting"),
        lift=at("billows.lift"),
        depth=at("billows.depth"),
        hollowness=at("billows.hollowness"),
        leaders=at("billows.leaders"),
        stem_tops=(at("billows.highest_stem"), at("billows.lowest_stem")),
        stool=Stool(int(scope["stems"]), at("habit.stool_radius"), at("habit.stool_rise")),
        limbs=Habit(
            step=at("limbs.step"),
            fork_angle=at("limbs.fork_angle"),
            limbs=round(at("limbs.low_forks")),
            sag=at("limbs.sag"),
            wander=at("limbs.wander"),
            splay=at("limbs.splay"),
            kink=at("limbs.kink"),
            bole=at("limbs.bole"),
            hug=at("limbs.hug"),
            crook=at("limbs.crook"),
            growth=at("limbs.branching"),
            wanderers=round(at("limbs.wandering")),
            sampled_hosts=round(at("limbs.fork_places")),
        ),
    )


def shoot_of(species: Species, scope: Scope) -> Shoot:
    """The shoot that suits a plant of this size. A small one has short sprays of true-sized leaves."""
    number = bisect_right(species["shoot.axiom_sizes"], min(scope["diameter"], scope["height"]))
    return _shoot(
        species, number, species["shoot.fork_angle"](scope), species["shoot.tip_radius"](scope)
    )


def check_shoots(species: Species) -> None:
    """Raise an error, with its line, if any of the species' axioms grows no spray."""
    usual = shoot_of(species, species.at(species["size.diameter"]))
    for number in range(len(species["shoot.axioms"])):
        _shoot(species, number, usual.fork_angle, usual.tip_radius)


@lru_cache(maxsize=64)
def _shoot(species: Species, number: int, fork_angle: float, tip_radius: float) -> Shoot:
    axiom = species["shoot.axioms"][number]
    # Parsed here only so that a fault gets its line.
    parse_modules(species.document.cursor("shoot.axioms", axiom), Names())
    shoot = Shoot(
        axiom=axiom,
        rules=species["shoot.rules"],
        steps=dict(zip("FHK", species["shoot.steps"], strict=True)),
        fork_angle=fork_angle,
        kink=species["shoot.kink"],
        tip_radius=tip_radius,
        wood_density=species["wood.density"],
        unit_mass=species["shoot.unit_mass"],
        unit_length=species["shoot.unit_length"],
        unit_width=species["shoot.unit_width"],
        side_units=round(species["shoot.side_units"]),
        leafy_tips=species["shoot.leafy_tips"],
        face_up=species["shoot.face_up"],
        is_flat=species["habit.kind"] == "whorls",
        blossom=Organ.FLOWERS if species["blossom.shape"] in _FLOWERS else Organ.FRUIT,
        blossom_place=species["blossom.place"],
        blossom_width=species["blossom.width"],
        blossoming=species["blossom.by_month"],
    )
    try:
        spray_kinds(shoot, 1)
    except ShrubError as error:
        entry = "shoot.rules" if "shoot.rules" in species.document.entries else "shoot.axioms"
        raise species.error(entry, str(error)) from None
    return shoot
