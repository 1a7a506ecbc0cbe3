"""What the gallery knows of each design, and the conditions that one is sized for."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Literal

from boresight.deck.gallery.draft import Draft
from boresight.deck.gallery.feeds import wavelength_m
from boresight.solver_names import GALERKIN, Method


@dataclass(frozen=True)
class Sizing:
    """The figures that a design is drafted from. Lengths are in metres."""

    mhz: float
    height: float  # of the part that the design's `Height` names; 0 if it stands on the ground
    radius: float  # of the wire or tube

    @property
    def wavelength(self) -> float:
        """The wavelength in free space, in metres."""
        return wavelength_m(self.mhz)


@dataclass(frozen=True)
class Height:
    """What a design's height is the height of, and the values that it can take."""

    of: str  # the part whose height is meant, such as "the apex"
    usual: float  # wavelengths
    least: float  # wavelengths; any lower, and a part is on the ground or it cannot be tuned
    most: float = 30.0  # wavelengths
    practical: tuple[float, float] = (3.0, 20.0)  # metres, within which the default stays if it can

    def default(self, wavelength: float) -> float:
        """Return a height in metres that someone might really put it at.

        It is the usual height, brought within the practical range, and then kept 15% inside the
        least and the most, so that it is still allowed once it is rounded.
        """
        lowest, highest = self.practical
        height = min(max(self.usual * wavelength, lowest), highest)
        return min(max(height, 1.15 * self.least * wavelength), 0.85 * self.most * wavelength)


class RequiredGround(Enum):
    """What a design needs beneath it."""

    ANY = "any"  # soil, perfect ground or free space
    SOIL_OR_PERFECT = "ground"  # soil or perfect ground, on which it stands
    SOIL = "soil"  # it has buried wires
    METAL_SHEET = "plane"  # a metal sheet is part of it, so there is no choice


@dataclass(frozen=True)
class Design:
    """One antenna of the gallery: how to draft it, and what it needs and suits."""

    name: str  # for the command line
    title: str
    summary: str  # one sentence
    draft: Callable[[Sizing], Draft]
    height: Height | None  # None if it stands on the ground
    beam: Literal["+x", "broadside", "all round", "up"]  # broadside is along both +x and -x
    tubing: bool = False  # whether it is of aluminium tube, and not of copper wire
    required_ground: RequiredGround = RequiredGround.ANY
    usual_mhz: tuple[float, float] = (0.0, float("inf"))  # the range in which it makes sense
    why_unsuitable: str = ""  # why it makes little sense outside `usual_mhz`
    max_diameter_wl: float = 0.008  # the conductor's greatest diameter, in wavelengths
    solver: Method = GALERKIN
