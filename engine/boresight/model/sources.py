"""What drives a model: sources in its wires, or a field that falls on it.

Each has the `line` of the card that made it, for messages.
"""

from dataclasses import dataclass
from enum import StrEnum

from boresight.model.places import OffCentre, Place


class SourceKind(StrEnum):
    """What a source holds fixed: a voltage (EX 0 and EX 5), or a current (EX 6)."""

    VOLTAGE = "voltage"
    CURRENT = "current"
    SLOPE = "slope discontinuity"  # a voltage at the segment's first end


@dataclass(frozen=True)
class Source:
    """A generator of voltage or current: at a segment's centre, or else where `at` says."""

    kind: SourceKind
    segment: int  # index into the structure; for a circuit node, the first that it leads to
    value: complex  # peak volts or amperes
    line: int = 0
    at: OffCentre = None

    @property
    def place(self) -> Place:
        """Where it is connected: a segment's index, the end of a segment, or a circuit node."""
        return self.at or self.segment


@dataclass(frozen=True)
class PlaneWave:
    """A wave of 1 V/m along its major axis, arriving from (theta, phi). Angles are in degrees."""

    theta: float
    phi: float
    eta: float  # from the theta direction to the major axis
    axial_ratio: float  # minor over major; negative for left-handed
    line: int = 0


@dataclass(frozen=True)
class CurrentElement:
    """An infinitesimal dipole that illuminates the structure from a position in metres."""

    position: tuple[float, float, float]
    elevation: float  # degrees
    azimuth: float
    moment: float  # ampere metres
    line: int = 0
