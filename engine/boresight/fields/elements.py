"""Currents in the one form from which every field is computed."""

from dataclasses import dataclass, replace

import numpy as np

from boresight.compiled import brief_kernel
from boresight.constants import Array
from boresight.geometry.structure import Segments
from boresight.lazy import cached_property
from boresight.numerics import GAUSS_W, GAUSS_X, phasor, wave_order


def lines_of(segments: Segments) -> Array:
    """(n, 8): centre, direction, half length and radius, as kernels take straight wires."""
    return np.column_stack(
        [segments.centre, segments.direction, segments.length / 2, segments.radius]
    )


@dataclass(frozen=True, eq=False)
class Elements:
    """Straight wires with I(s) = A + B sin(q s) + C cos(q s) amperes, s from the centre.

    One of no length is a point, and its A is the moment in ampere metres.
    """

    lines: Array  # see `lines_of`
    coefficients: Array  # (n, 3): A, B and C
    q: float
    k: float  # the largest wavenumber that the fields will have, for the choice of quadrature

    @classmethod
    def points(cls, centres: Array, directions: Array, moments: Array, k: float) -> "Elements":
        lines = np.column_stack([centres, directions, np.zeros((len(centres), 2))])
        return cls(lines, np.outer(moments, [1 + 0j, 0, 0]), k, k)

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, chosen: Array) -> "Elements":
        return replace(self, lines=self.lines[chosen], coefficients=self.coefficients[chosen])

    def __add__(self, other: "Elements") -> "Elements":
        lines = np.concatenate([self.lines, other.lines])
        return Elements(
            lines, np.concatenate([self.coefficients, other.coefficients]), self.q, self.k
        )

    def __mul__(self, factor: complex) -> "Elements":
        return replace(self, coefficients=self.coefficients * factor)

    @property
    def ends(self) -> Array:
        reach = self.lines[:, 3:6] * self.lines[:, 6:7]
        return np.concatenate([self.lines[:, :3] - reach, self.lines[:, :3] + reach])

    @cached_property
    def moments(self) -> Array:
        """(12, m): current elements at Gauss points.

        The rows are position, real moment, imaginary moment, and the centre of their wire.
        """
        return moments_of(self.lines, self.coefficients, self.q, self.k)


@brief_kernel
def moments_of(lines: Array, coefficients: Array, q: float, k: float) -> Array:
    """Return `Elements.moments`, for kernels that have no `Elements`."""
    count = 0
    for j in range(len(lines)):
        count += wave_order(2 * k * lines[j, 6])
    out = np.empty((12, count))
    at = 0
    for j in range(len(lines)):
        half = lines[j, 6]
        order = wave_order(2 * k * half)
        for i in range(order):
            s = half * GAUSS_X[order, i]
            shape = phasor(q * s)
            current = coefficients[j, 0] + coefficients[j, 1] * shape.imag
            current += coefficients[j, 2] * shape.real
            moment = current * (half * GAUSS_W[order, i] if half else 1.0)
            for axis in range(3):
                out[axis, at] = lines[j, axis] + s * lines[j, 3 + axis]
                out[3 + axis, at] = moment.real * lines[j, 3 + axis]
                out[6 + axis, at] = moment.imag * lines[j, 3 + axis]
                out[9 + axis, at] = lines[j, axis]
            at += 1
    return out
