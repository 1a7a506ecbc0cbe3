"""Solved currents together with the space that they radiate into."""

from dataclasses import dataclass, replace

import numpy as np

from boresight.array_layouts import CENTRE_Z
from boresight.fields.elements import Elements
from boresight.lazy import cached_property
from boresight.model.ground import Ground, Medium


@dataclass(frozen=True, eq=False)
class Currents:
    """All that is needed to compute any field of a solved run. `*` scales the currents."""

    elements: Elements
    k: float  # the wavenumber in free space, in rad/m
    ground: Ground  # as the solver took it
    medium: Medium  # round the wires: air, unless a UM card gives another
    exact: bool = False  # False follows NEC-2: Norton's ground wave, and no field inside the soil
    lumped_beyond: float = 1e100  # metres past which the solver took a wire as a point

    def __mul__(self, factor: complex) -> "Currents":
        return replace(self, elements=self.elements * factor)

    @cached_property
    def by_medium(self) -> list[tuple[bool, Elements]]:
        """The elements in the air and those in the soil, each as a pair (in_soil, elements).

        A medium that has no elements is left out.
        """
        if not (self.ground.present and (buried := self.elements.lines[:, CENTRE_Z] < 0).any()):
            return [(False, self.elements)]
        parts = [(False, self.elements[np.logical_not(buried)]), (True, self.elements[buried])]
        return [(in_soil, part) for in_soil, part in parts if len(part)]
