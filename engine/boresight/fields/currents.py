"""Solved currents together with the space that they radiate into."""

from dataclasses import dataclass, replace

import numpy as np

from boresight.fields.elements import Elements
from boresight.lazy import cached_property
from boresight.model.ground import Ground, Medium


@dataclass(frozen=True, eq=False)
class Currents:
    elements: Elements
    k: float  # in free space
    ground: Ground  # as the solver took it
    medium: Medium
    exact: bool = False  # False follows NEC-2: Norton's ground wave, and no field inside the soil
    lumped_beyond: float = 1e100  # metres past which the solver took a wire as a point

    def __mul__(self, factor: complex) -> "Currents":
        return replace(self, elements=self.elements * factor)

    @cached_property
    def by_medium(self) -> list[tuple[bool, Elements]]:
        """The elements in the air (False) and those in the soil (True), where there are any."""
        if not (self.ground.present and (buried := self.elements.lines[:, 2] < 0).any()):
            return [(False, self.elements)]
        parts = [(False, self.elements[np.logical_not(buried)]), (True, self.elements[buried])]
        return [(in_soil, part) for in_soil, part in parts if len(part)]
