"""How many wavelengths a radiator spans, which sets how narrow its lobes can be.

Two sources D wavelengths apart make fringes that are at least 1 / D radians from peak to peak.
"""

import math
from dataclasses import dataclass

import numpy as np

from boresight.constants import Array
from boresight.model.ground import Ground


@dataclass(frozen=True)
class ElectricalSize:
    """The extent of a radiator, in wavelengths."""

    overall: float  # with the images in the ground; it sets the detail in theta
    across: float  # seen from above; it sets the detail in phi

    @property
    def theta_fringe_deg(self) -> float:
        """The least angle from one lobe to the next in theta."""
        return math.degrees(1 / max(self.overall, 1e-9))

    @property
    def phi_fringe_deg(self) -> float:
        """The least angle from one lobe to the next in phi."""
        return math.degrees(1 / max(self.across, 1e-9))


def electrical_size(points: Array, ground: Ground, wavelength: float) -> ElectricalSize:
    """Return the size of the box round `points` (n, 3), in metres, and round their images."""
    width, depth, height = np.ptp(points, axis=0)
    if ground.present:
        drop = abs(ground.cliff.drop) if ground.cliff else 0.0
        height = max(height, 2 * (points[:, 2].max() + drop))
    across = math.hypot(width, depth) / wavelength
    return ElectricalSize(math.hypot(across, height / wavelength), across)


def without_outliers(centres: Array, strengths: Array, negligible: float) -> Array:
    """Return the indices of the parts that are left when those far from the strongest are dropped.

    `centres` is (n, 3) and `strengths` is (n,). The strengths of the parts that are dropped add up
    to no more than `negligible`, and one part is always left.
    """
    distances = np.linalg.norm(centres - centres[np.argmax(strengths)], axis=1)
    farthest_first = np.argsort(-distances)
    drop_count = np.searchsorted(np.cumsum(strengths[farthest_first]), negligible, "right")
    return farthest_first[min(drop_count, len(farthest_first) - 1) :]
