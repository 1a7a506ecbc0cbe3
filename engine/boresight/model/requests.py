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
        return (
            (1, 1, self.axes[0].count)
            if self.along_line
            else tuple(a.count for a in self.axes[::-1])
        )

    @property
    def size(self) -> int:
        """The number of points."""
        return math.prod(self.shape)

    @property
    def lowest(self) -> float:
        """The least z of its points."""
        first, _, last = (axis.values for axis in self.axes)
        if not self.spherical:
            return float(last.min())
        return float(np.outer(first[[0, -1]], np.cos(np.radians(last))).min())

    @property
    def farthest(self) -> float:
        """The greatest distance of its points from the origin, or a little more along a line."""
        reaches = [abs(axis.values[[0, -1]]).max() for axis in self.axes]
        return float(reaches[0] if self.spherical else np.linalg.norm(reaches))

    @property
    def points(self) -> Array:
        """The points as (n, 3): x, y and z in metres, in the report's order."""
        values = [axis.values for axis in self.axes]
        if self.along_line:
            return np.column_stack(values)
        z, y, x = (grid.ravel() for grid in np.meshgrid(*values[::-1], indexing="ij"))
        if not self.spherical:
            return np.column_stack([x, y, z])
        phi, theta = np.radians(y), np.radians(z)
        level = x * np.sin(theta)
        return np.column_stack([level * np.cos(phi), level * np.sin(phi), x * np.cos(theta)])


Request = PatternRequest | GroundWaveRequest | NearFieldRequest

_BYTES_PER_POINT = {  # at the peak of computing them
    PatternRequest: (160.0, "the pattern"),
    GroundWaveRequest: (400.0, "the ground wave"),
    NearFieldRequest: (250.0, "the near field"),
}


def require_room(request: Request) -> None:
    """Raise `Refusal` if this computer has too little memory to compute the request."""
    each, what = _BYTES_PER_POINT[type(request)]
    limits.require_memory(each * request.size, what)


@dataclass(frozen=True)
class PlotFile:
    """A PL card: which columns of which table go to a file for plotting."""

    name: str
    options: tuple[int, int, int, int]
    line: int = 0


@dataclass(frozen=True, eq=False)
class Listing:
    """What the report prints of the currents and charges."""

    current_style: int = -2  # PT's first field
    current_segments: Array | None = None  # None for all
    charges: bool = False
    charge_segments: Array | None = None
    plot: PlotFile | None = None
