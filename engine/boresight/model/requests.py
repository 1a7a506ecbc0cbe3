"""The fields and listings that a deck asks for."""

import math
from dataclasses import dataclass

import numpy as np

from boresight import limits
from boresight.constants import Array
from boresight.model.ground import Ground
from boresight.nec2_numbers import LAST_THETA_DEG

# Wavelengths from the origin within which near fields over any soil are by Sommerfeld's integrals.
INTEGRATED_WITHIN = 2000


@dataclass(frozen=True)
class Steps:
    """`count` evenly spaced values, starting at `first`."""

    first: float
    step: float
    count: int

    @property
    def values(self) -> Array:
        """All the values in order, with the shape (count,)."""
        return self.first + self.step * np.arange(self.count)


@dataclass(frozen=True)
class PatternRequest:
    """The far field at every pair of theta and phi, as an RP card asks for it."""

    theta: Steps  # degrees
    phi: Steps
    ground: Ground | None = None  # with this request's cliff and screen; None for the run's own
    major_minor: bool = False  # list those axes, not vertical and horizontal
    normalise: int = 0  # 1-5: also list major, minor, vertical, horizontal or total, normalised
    normal_db: float = 0.0  # the gain to normalise to; 0 for the peak
    directive: bool = False  # give directive gain, which leaves out losses, not power gain
    average: bool = False  # also list the average power gain
    listed: bool = True  # list each direction in the report
    range_m: float = 0.0  # 0 lists r E, in volts
    line: int = 0

    @property
    def size(self) -> int:
        """The number of directions."""
        return self.theta.count * self.phi.count

    def thetas_over(self, ground: Ground) -> Array:
        """Return the values of theta, leaving out any below a ground's horizon, as NEC-2 does."""
        values = self.theta.values
        return values[values <= LAST_THETA_DEG] if ground.present else values


@dataclass(frozen=True)
class GroundWaveRequest:
    """The field on a vertical cylinder, in metres and degrees, as RP 1 asks for it."""

    distance: float  # metres from the z axis
    height: Steps
    phi: Steps
    line: int = 0

    @property
    def size(self) -> int:
        """The number of points."""
        return self.height.count * self.phi.count


@dataclass(frozen=True)
class NearFieldRequest:
    """The electric or magnetic field at a grid or a line of points, in metres and degrees."""

    magnetic: bool
    axes: tuple[Steps, Steps, Steps]  # x, y, z; or r, phi, theta. The first changes fastest
    spherical: bool = False
    along_line: bool = False  # the axes step together
    line: int = 0

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the grid of points, with the axis that changes slowest first."""
        fastest, middle, slowest = (axis.count for axis in self.axes)
        return (1, 1, fastest) if self.along_line else (slowest, middle, fastest)

    @property
    def size(self) -> int:
        """The number of points."""
        return math.prod(self.shape)

    @property
    def lowest(self) -> float:
        """The least z of its points."""
        if not self.spherical:
            _, _, z = self.axes
            return float(z.values.min())
        r, _, theta = self.axes
        return float(np.outer(r.values[[0, -1]], np.cos(np.radians(theta.values))).min())

    @property
    def farthest(self) -> float:
        """The greatest distance of its points from the origin, or a little more along a line."""
        extremes = [abs(axis.values[[0, -1]]).max() for axis in self.axes]
        if self.spherical:
            r, _, _ = extremes
            return float(r)
        return float(np.linalg.norm(extremes))

    @property
    def points(self) -> Array:
        """The points as (n, 3): x, y and z in metres, in the report's order."""
        values = [axis.values for axis in self.axes]
        if self.along_line:
            return np.column_stack(values)
        slowest_first = np.meshgrid(*reversed(values), indexing="ij")
        columns = [grid.ravel() for grid in reversed(slowest_first)]
        if not self.spherical:
            return np.column_stack(columns)
        r, phi_deg, theta_deg = columns
        phi, theta = np.radians(phi_deg), np.radians(theta_deg)
        rho = r * np.sin(theta)
        return np.column_stack([rho * np.cos(phi), rho * np.sin(phi), r * np.cos(theta)])


Request = PatternRequest | GroundWaveRequest | NearFieldRequest

_BYTES_PER_POINT = {  # at the peak of computing them
    PatternRequest: (160.0, "the pattern"),
    GroundWaveRequest: (400.0, "the ground wave"),
    NearFieldRequest: (250.0, "the near field"),
}


def require_room(request: Request) -> None:
    """Raise `Refusal` if this computer has too little memory to compute the request."""
    bytes_per_point, what = _BYTES_PER_POINT[type(request)]
    limits.require_memory(bytes_per_point * request.size, what)


@dataclass(frozen=True)
class PlotFile:
    """A PL card: which columns of which table go to a file for plotting."""

    name: str
    options: tuple[int, int, int, int]  # the card's four integers; `formats.plot_file` reads them
    line: int = 0


@dataclass(frozen=True, eq=False)
class Listing:
    """What the report prints of the currents and charges."""

    current_style: int = -2  # PT's first field; -2 lists every current, as with no PT card
    current_segments: Array | None = None  # None for all
    charges: bool = False
    charge_segments: Array | None = None
    plot: PlotFile | None = None
