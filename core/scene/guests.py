"""The user's own objects among a scene's plants. They have places, and no fuel."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..base.arrays import Floats


@dataclass(frozen=True, eq=False)
class Guests:
    """One row for each object that is placed."""

    name: tuple[str, ...] = ()
    transforms: Floats = field(default_factory=lambda: np.zeros((0, 4, 4)))

    def __len__(self) -> int:
        return len(self.name)

    @property
    def position(self) -> Floats:
        """The (n, 3) places."""
        return self.transforms[:, :3, 3]

    def transformed(self, matrix: Floats) -> "Guests":
        """Under a 3x4 matrix."""
        return Guests(self.name, np.vstack([matrix, [0, 0, 0, 1]]) @ self.transforms)

    def flattened(self) -> "Guests":
        """With each set down at z = 0."""
        transforms = self.transforms.copy()
        transforms[:, 2, 3] = 0
        return Guests(self.name, transforms)

    @classmethod
    def joined(cls, parts: Sequence["Guests"]) -> "Guests":
        """The rows of all the parts, in order."""
        names = tuple(name for part in parts for name in part.name)
        return cls(names, np.concatenate([part.transforms for part in parts]))

    def warnings(self) -> list[str]:
        """The line that says that they are not weighed, if there are any."""
        if not self.name:
            return []
        objects = "1 object is" if len(self) == 1 else f"{len(self):,} objects are"
        names = ", ".join(sorted(set(self.name)))
        return [f"{objects} not weighed, and in no fuel figure, count or cover: {names}"]
