"""The ground under a model."""

import math
from dataclasses import dataclass
from enum import StrEnum

from boresight.constants import ETA


@dataclass(frozen=True)
class Medium:
    """A uniform, non-magnetic material, such as a soil.

    Each method takes `k`, the wavenumber in free space, in rad/m.
    """

    permittivity: float = 1.0  # relative
    conductivity: float = 0.0  # S/m

    def complex_permittivity(self, k: float) -> complex:
        """Return epsilon_r - j sigma / (omega epsilon_0), for time as exp(+j omega t)."""
        return complex(self.permittivity, -self.conductivity * ETA / k)

    def wavenumber(self, k: float) -> complex:
        """Return the wavenumber in the medium, in rad/m. Loss makes its imaginary part negative."""
        return complex(k * self.complex_permittivity(k) ** 0.5)

    def impedance_ratio(self, k: float) -> complex:
        """Return the medium's wave impedance over that of free space."""
        return k / self.wavenumber(k)


AIR = Medium()

SOILS = {
    "Salt water": Medium(81, 5),
    "Fresh water": Medium(80, 0.001),
    "Very good": Medium(20, 0.0303),
    "Average": Medium(13, 0.005),
    "Poor": Medium(13, 0.002),
    "Very poor": Medium(5, 0.001),
}


class GroundKind(StrEnum):
    """How the ground is modelled. The values are shown to users, and are stored in files."""

    FREE = "free space"
    PERFECT = "perfect ground"
    FRESNEL = "reflection-coefficient ground"
    SOMMERFELD = "Sommerfeld ground"
    MININEC = "MININEC ground"  # currents over perfect ground, far field over the soil


@dataclass(frozen=True)
class Screen:
    """Radial wires from the origin, taken as a surface impedance. Sizes are in metres.

    `radius` is the length of a radial. The pattern sees the screen only if `in_pattern`.
    """

    radials: int
    radius: float
    wire_radius: float
    in_pattern: bool = False


@dataclass(frozen=True)
class Cliff:
    """A second medium, `drop` metres lower than the first. Only the far field sees it.

    It lies beyond x = `distance` metres, or beyond that radius if it is `circular`.
    """

    medium: Medium
    distance: float
    drop: float
    circular: bool = False


@dataclass(frozen=True)
class Ground:
    """What fills the half space below z = 0. The default is no ground at all."""

    kind: GroundKind = GroundKind.FREE
    soil: Medium = AIR
    screen: Screen | None = None
    cliff: Cliff | None = None

    @property
    def present(self) -> bool:
        """Whether there is any ground, rather than free space."""
        return self.kind != GroundKind.FREE

    @property
    def is_soil(self) -> bool:
        """Whether the currents see a real soil. Over MININEC ground only the fields do."""
        return self.kind in (GroundKind.FRESNEL, GroundKind.SOMMERFELD)

    @property
    def solid_angle(self) -> float:
        """The steradians into which a model radiates: the sphere, or half of it over a ground."""
        return 2 * math.pi if self.present else 4 * math.pi

    def __str__(self) -> str:
        if self.kind in (GroundKind.FREE, GroundKind.PERFECT):
            return self.kind.value
        return f"{self.kind.value}, {self.soil.permittivity:g}, {self.soil.conductivity:g} S/m"
