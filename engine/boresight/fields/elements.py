"""Currents in the one form from which every field is computed."""

from dataclasses import dataclass, replace

import numpy as np

from boresight.array_layouts import (
    CENTRE,
    CENTRE_X,
    CONSTANT,
    COSINE,
    DIRECTION,
    DIRECTION_X,
    HALF_LENGTH,
    IMAG_X,
    MOMENT_ROWS,
    POSITION_X,
    REAL_X,
    SINE,
    WIRE_X,
)
from boresight.compiled import brief_kernel
from boresight.constants import Array
from boresight.geometry.structure import Segments
from boresight.lazy import cached_property
from boresight.numerics import GAUSS_W, GAUSS_X, phasor, wave_order


def lines_of(segments: Segments) -> Array:
    """Return segments as the (n, 8) array in which kernels take straight wires.

    Each row has the centre, the unit direction, the half length and the radius, in metres.
    `array_layouts` names the columns.
    """
    return np.column_stack(
        [segments.centre, segments.direction, segments.length / 2, segments.radius]
    )


@dataclass(frozen=True, eq=False)
class Elements:
    """Straight wires that each carry the current I(s) = A + B sin(q s) + C cos(q s).

    The distance s is measured along the wire from its centre. A wire of no length stands for an
    infinitesimal current element, and its A is then the moment I dl in ampere metres.

    Indexing chooses some of the wires, `+` joins two sets, and `*` scales the currents.
    """

    lines: Array  # (n, 8): the wires, as `lines_of` gives them
    coefficients: Array  # (n, 3): A, B and C, complex peak amperes
    q: float  # the wavenumber of the current along the wires, in rad/m
    k: float  # the largest wavenumber that the fields will have, for the choice of quadrature

    @classmethod
    def points(cls, centres: Array, directions: Array, moments: Array, k: float) -> "Elements":
        """Return infinitesimal elements at `centres` (n, 3), along unit `directions` (n, 3).

        `moments` (n,) is in ampere metres, and `k` is the wavenumber in rad/m.
        """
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
        """The first ends of the wires and then their second ends, as (2 n, 3) in metres."""
        centres = self.lines[:, CENTRE]
        to_end = self.lines[:, DIRECTION] * self.lines[:, HALF_LENGTH, None]
        return np.concatenate([centres - to_end, centres + to_end])

    @cached_property
    def moments(self) -> Array:
        """The currents as m infinitesimal elements, in an array (12, m); see `moments_of`."""
        return moments_of(self.lines, self.coefficients, self.q, self.k)


@brief_kernel
def moments_of(lines: Array, coefficients: Array, q: float, k: float) -> Array:
    """Replace each wire by infinitesimal elements at its Gauss points, for the far field to sum.

    The element at the node s_i, whose weight is w_i metres, has the moment

        p_i = w_i I(s_i) t    ampere metres,

    where t is the wire's direction. The arguments are the fields of `Elements`. The result is (12,
    m), and `array_layouts` names its rows.
    """
    count = 0
    for j in range(len(lines)):
        count += wave_order(2 * k * lines[j, HALF_LENGTH])
    out = np.empty((MOMENT_ROWS, count))
    element = 0
    for j in range(len(lines)):
        half = lines[j, HALF_LENGTH]
        order = wave_order(2 * k * half)
        for i in range(order):
            s = half * GAUSS_X[order, i]
            cos_sin = phasor(q * s)
            current = coefficients[j, CONSTANT] + coefficients[j, SINE] * cos_sin.imag
            current += coefficients[j, COSINE] * cos_sin.real
            # The current of a wire of no length is a moment already.
            moment = current * (half * GAUSS_W[order, i] if half else 1.0)
            for axis in range(3):
                centre, direction = lines[j, CENTRE_X + axis], lines[j, DIRECTION_X + axis]
                out[POSITION_X + axis, element] = centre + s * direction
                out[REAL_X + axis, element] = moment.real * direction
                out[IMAG_X + axis, element] = moment.imag * direction
                out[WIRE_X + axis, element] = centre
            element += 1
    return out
