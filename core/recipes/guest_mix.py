"""The guests of a stand's mix: the user's own objects, which are placed and not weighed."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

from ..base import toml
from ..base.arrays import Floats, Ints
from ..base.errors import ShrubError, naming
from ..base.keyed_random import KeyedRandom
from .population import size_ratios
from .stand_parameters import GUEST_PARAMETERS

MAX_GUESTS = 32
_KEYS = ("name", *(own.name for own in GUEST_PARAMETERS))


@dataclass(frozen=True)
class Guest:
    """One kind of object. Its numbers are checked on creation, and may be text, as typed."""

    name: str
    share: float = 0.1  # against the species' shares
    diameter: float = 1.0  # m, of the room that one takes at a scale of 1
    spread: float = 0.2  # the standard deviation of its scale

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and self.name.strip()):
            raise ShrubError('a guest needs the name of its object; give one like name = "Rock"')
        for own in GUEST_PARAMETERS:
            object.__setattr__(self, own.name, own.check(getattr(self, own.name)))

    def to_table(self) -> toml.Table:
        return asdict(self)

    def radii(self, numbers: Ints, rng: KeyedRandom) -> Floats:
        """Half the room that each of the numbered objects takes, in m."""
        return self.diameter / 2 * size_ratios(self.spread, numbers, rng)


def checked_guests(guests: Sequence[Guest]) -> tuple[Guest, ...]:
    """The guests, if they can be in one mix."""
    if len(guests) > MAX_GUESTS:
        raise ShrubError(f"the stand has over {MAX_GUESTS} [[guests]] tables; remove some")
    names = [guest.name for guest in guests]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ShrubError(f"two guests are called {twice[0]}; keep one, and raise its share")
    return tuple(guests)


def read_guests(tables: object) -> tuple[tuple[Guest, ...], list[str]]:
    """The guests of a recipe's [[guests]] tables, and a warning for each line that is not read."""
    if not isinstance(tables, list):
        raise ShrubError("each guest needs its own table; begin each with [[guests]]")
    guests: list[Guest] = []
    notes: list[str] = []
    for number, entry in enumerate(tables[: MAX_GUESTS + 1], start=1):
        with naming(f"guest {number}"):
            table = toml.lowered(entry, "[guests]")
            known = {name: table[name] for name in _KEYS if name in table}
            guests.append(Guest(**{"name": "", **known}))
        notes += toml.unread(table, "[guests]", *_KEYS)
    return tuple(guests), list(dict.fromkeys(notes))
