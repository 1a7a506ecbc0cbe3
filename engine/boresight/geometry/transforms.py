"""Rigid motions, reflections and scaling of segments and patches."""

import math
from dataclasses import dataclass, field

import numpy as np

from boresight.constants import Array
from boresight.geometry.structure import Patches, Segments


def rotation(x_deg: float, y_deg: float, z_deg: float) -> Array:
    """Return the matrix (3, 3) that turns about x, then y, then z, each by the right-hand rule."""
    matrix = np.eye(3)
    for axis, angle in enumerate((x_deg, y_deg, z_deg)):
        i, j = (axis + 1) % 3, (axis + 2) % 3
        turn = np.eye(3)
        turn[i, i] = turn[j, j] = math.cos(math.radians(angle))
        turn[j, i] = math.sin(math.radians(angle))
        turn[i, j] = -turn[j, i]
        matrix = turn @ matrix
    return matrix


def reflection(axis: int) -> Array:
    """Return the matrix (3, 3) that reverses x, y or z, for an `axis` of 0, 1 or 2."""
    return np.diag(np.where(np.arange(3) == axis, -1.0, 1.0))


@dataclass(frozen=True)
class Transform:
    """The map from a point x to scale * matrix @ x + shift, where the matrix is orthogonal."""

    matrix: Array = field(default_factory=lambda: np.eye(3))
    shift: Array = field(default_factory=lambda: np.zeros(3))
    scale: float = 1.0

    def points(self, points: Array) -> Array:
        """Return the transformed copy of `points` (..., 3)."""
        return self.scale * points @ self.matrix.T + self.shift

    def segments(self, old: Segments, tag_step: int = 0) -> Segments:
        """Return transformed segments, with radii scaled and any tags raised by `tag_step`."""
        tags = np.where(old.tag == 0, 0, old.tag + tag_step)
        start, end = self.points(old.start), self.points(old.end)
        return Segments(start, end, old.radius * self.scale, tags, old.line)

    def patches(self, old: Patches) -> Patches:
        """Return transformed patches, with their areas scaled."""
        if not len(old):
            return old
        axes, area = old.axes @ self.matrix.T, old.area * self.scale**2
        return Patches(self.points(old.centre), axes, area, self.points(old.corners), old.line)
