"""What drives a model."""

from dataclasses import dataclass
from enum import StrEnum

from boresight.model.places import OffCentre, Place


class SourceKind(StrEnum):
    VOLTAGE = "voltage"
    CURRENT = "current"
    SLOPE = "slope discontinuity"  # a voltage at the segment's first end


@dataclass(frozen=True)
class Source:
    kind: SourceKind
    segment: int  # index into the structure; for a circuit node, the first that it leads to
    value: complex  # peak volts or amperes
    line: int = 0
    at: OffCentre = None

    @property
    def place(self) -> Place:
        return self.at or self.segment


@dataclass(frozen=True)
class PlaneWave:
    """1 V/m along the major axis, arriving from (theta, phi). Angles are in degrees."""

    theta: float
    phi: float
    eta: float  # from the theta direction to the major axis
    axial_ratio: float  # minor over major; negative for left-handed
    line: int = 0


@dataclass(frozen=True)
class CurrentElement:
    position: tuple[float, float, float]
    elevation: float  # degrees
    azimuth: float
    moment: float  # ampere metres
    line: int = 0
