"""Basis functions: A + B sin ks + C cos ks on a segment, and a tail on each that joins it.

They are those of Burke and Poggio, "Numerical Electromagnetics Code (NEC): Method of Moments",
1981. The distance s is in metres from the segment's centre, and A, B and C are in amperes.

Each segment has one function, which is 1 at its centre. That is the function's central segment.
Its tails fall to zero, with zero slope, at the far ends of the segments that join that one. Each
function meets the conditions at junctions and ends by itself, so any sum of them does too.
"""

import math
from dataclasses import dataclass

import numpy as np

from boresight.array_layouts import (
    CONSTANT,
    COSINE,
    DIRECTION,
    DIRECTION_X,
    DIRECTION_Z,
    HALF_LENGTH,
    RADIUS,
    SINE,
)
from boresight.compiled import brief_kernel
from boresight.constants import Array
from boresight.fields.elements import lines_of
from boresight.geometry.junctions import ends_that_meet
from boresight.lazy import cached_property
from boresight.model.run import Setup
from boresight.nec2_numbers import SAME_RADIUS, STRAIGHT_JOINT_COSINE

# What a segment's end meets: nothing, other wires, its image in the ground, or a patch.
FREE, JOINED, EARTHED, ON_PATCH = range(4)

_THIS_SEGMENT, _CENTRAL_SEGMENT = 0, 1  # the columns of `Topology.ends`

_EULER_GAMMA = 0.5772156649
_UPRIGHT_SINE2 = 1e-8  # a wire is vertical if the squared sine of its tilt is no more than this


@dataclass(frozen=True, eq=False)
class Topology:
    """Which basis functions lie on each segment.

    One function on one segment is called an entry. The entries are listed segment by segment: first
    the function that is centred there, and then the tail of each segment that joins it.
    """

    lines: Array  # (segments, 8), as in `array_layouts`
    end_kinds: Array  # (segments, 2): FREE, JOINED, EARTHED or ON_PATCH
    first: Array  # (segments + 1,): segment j has the entries in range(first[j], first[j + 1])
    column: Array  # (entries,): the function, numbered as its central segment and its column of Z
    ends: Array  # (entries, 2): for a tail, the ends at which its segment and the central one meet

    @classmethod
    def of(cls, setup: Setup) -> "Topology":
        """Return the topology of a setup's wires, which does not depend on the frequency."""
        structure, count = setup.structure, len(setup.structure.segments)
        kinds = np.where(setup.earthed_ends, EARTHED, JOINED)
        joint_segments, joint_ends, _ = structure.joints.T
        kinds[joint_segments, joint_ends] = ON_PATCH
        # Each ordered pair of ends that meet makes a tail. Ends are numbered 2 * segment + end.
        tail_end, central_end = ends_that_meet(np.where(kinds == JOINED, structure.nodes, -1))
        meets_nothing = np.bincount(tail_end, minlength=2 * count).reshape(-1, 2) == 0
        kinds[meets_nothing & (kinds == JOINED)] = FREE

        # An entry's number counts the tails and the central entries that come before it.
        earlier_tails = np.searchsorted(tail_end, 2 * np.arange(count + 1))
        first = earlier_tails + np.arange(count + 1)
        central_entries, entry_count = first[:-1], first[-1]
        tail_entries = np.arange(len(tail_end)) + tail_end // 2 + 1
        column = np.empty(entry_count, int)
        column[central_entries] = np.arange(count)
        column[tail_entries] = central_end // 2
        ends = np.zeros((entry_count, 2), int)
        ends[tail_entries, _THIS_SEGMENT] = tail_end % 2
        ends[tail_entries, _CENTRAL_SEGMENT] = central_end % 2
        return cls(lines_of(structure.segments), kinds, first, column, ends)

    @cached_property
    def segment(self) -> Array:
        """The segment on which each entry lies."""
        return np.repeat(np.arange(len(self.lines)), np.diff(self.first))

    @cached_property
    def extended_ends(self) -> Array:
        """Whether the extended kernel holds at each end (segments, 2).

        It holds at a free end, and where the wire runs straight on with the same radius, into one
        other segment or into its image.
        """
        tails = np.flatnonzero(self.column != self.segment)
        here, there = self.lines[self.segment[tails]], self.lines[self.column[tails]]
        cosine = (here[:, DIRECTION] * there[:, DIRECTION]).sum(axis=1)
        same_radius = abs(there[:, RADIUS] / here[:, RADIUS] - 1) <= SAME_RADIUS
        is_smooth = (abs(cosine) >= STRAIGHT_JOINT_COSINE) & same_radius
        end = 2 * self.segment[tails] + self.ends[tails, _THIS_SEGMENT]
        neighbours = np.bincount(end, minlength=self.end_kinds.size)
        smooth_neighbours = np.bincount(end, is_smooth, self.end_kinds.size)
        runs_on = (neighbours == 1) & (smooth_neighbours == 1)
        tilt_sine2 = (self.lines[:, DIRECTION_X:DIRECTION_Z] ** 2).sum(axis=1, keepdims=True)
        runs_into_image = (self.end_kinds == EARTHED) & (tilt_sine2 <= _UPRIGHT_SINE2)
        return (self.end_kinds == FREE) | runs_on.reshape(-1, 2) | runs_into_image

    def segments_under(self, functions: Array) -> Array:
        """Return the segments on which any of these functions lie, in rising order."""
        return np.flatnonzero(_covered(self.first, self.column, functions))

    def shapes(self, k: float, opened: int = -1) -> Array:
        """Return A, B and C (entries, 3) at the wavenumber k, in rad/m.

        The function of the segment `opened`, if any, is 0 at that segment's start and has no tails
        there. Its slope thus jumps there, as EX 5 needs.
        """
        return _shapes(self.lines, self.end_kinds, self.first, self.column, self.ends, k, opened)

    def combine(self, shapes: Array, amplitudes: Array) -> Array:
        """Return A, B and C (segments, 3) of the sum of the functions with these amplitudes."""
        return _combine(self.first, self.column, shapes, np.ascontiguousarray(amplitudes))


@brief_kernel
def _covered(first: Array, column: Array, functions: Array) -> Array:
    """Return whether any of `functions` lies on each segment.

    Joining is mutual: function i has a tail on segment j just if function j has one on segment i.
    So the entries of a function's central segment also list the segments that it lies on.
    """
    covered = np.zeros(len(first) - 1, np.bool_)
    for function in functions:
        for entry in range(first[function], first[function + 1]):
            covered[column[entry]] = True
    return covered


@brief_kernel
def _combine(first: Array, column: Array, shapes: Array, amplitudes: Array) -> Array:
    """Sum the entries of each segment, each times its function's amplitude."""
    out = np.zeros((len(first) - 1, 3), np.complex128)
    for segment in range(len(out)):
        for entry in range(first[segment], first[segment + 1]):
            for term in range(3):  # A, B and C
                out[segment, term] += shapes[entry, term] * amplitudes[column[entry]]
    return out


@brief_kernel
def _shapes(
    lines: Array, kinds: Array, first: Array, column: Array, ends: Array, k: float, opened: int
) -> Array:
    """Return A, B and C (entries, 3). The arguments are those of `Topology` and its `shapes`.

    On its central segment, of half length h and radius a, a function is

        I(s) = 1 + B sin ks - C (1 - cos ks),    so A = 1 - C

    At each end it obeys p I + q I' / k = 0, where I' is the slope going out of the segment:

        at a free end, with a flat cap    p = 1    q = J1(ka) / J0(ka)
        on the ground or a patch          p = 0    q = 1
        at a junction                     p = 1    q = the sum of (w_j / w) tan(k h_j)

    The sum is over the other segments j there. Each wire's charge is in proportion to its
    w = 1 / (ln(2 / ka) - 0.5772), as in Wu and King, "The tapered antenna and its application to
    the junction problem for thin wires", 1976. With alpha = p sin kh + q cos kh and
    beta = p (1 - cos kh) + q sin kh at each end, the two conditions are

        alpha0 B + beta0 C = p0        -alpha1 B + beta1 C = p1

    A tail is a multiple of 1 - cos kx, with x measured from its segment's far end. Its slope at the
    junction is w_j / w times the central segment's, and then the currents there sum to zero.
    """
    count = len(lines)
    out = np.zeros((len(column), 3))
    end_slopes = np.zeros((count, 2))  # dI/ds over k, at the two ends of each central segment
    sines, cosines, charge_shares = np.empty(count), np.empty(count), np.empty(count)
    for i in range(count):
        sines[i] = math.sin(k * lines[i, HALF_LENGTH])
        cosines[i] = math.cos(k * lines[i, HALF_LENGTH])
        charge_shares[i] = 1 / (math.log(2 / (k * lines[i, RADIUS])) - _EULER_GAMMA)

    # Find each function on its central segment i.
    p, q = np.empty(2), np.empty(2)
    for i in range(count):
        sin_kh, cos_kh = sines[i], cosines[i]
        half_ka = 0.5 * k * lines[i, RADIUS]
        for end in range(2):
            p[end], q[end] = 1.0, 0.0
            if kinds[i, end] == FREE:  # by the first two terms of the series of J1 and J0
                q[end] = half_ka * (1 - 0.5 * half_ka * half_ka) / (1 - half_ka * half_ka)
            elif kinds[i, end] != JOINED:
                p[end], q[end] = 0.0, 1.0
        for entry in range(first[i] + 1, first[i + 1]):
            j = column[entry]
            q[ends[entry, _THIS_SEGMENT]] += (
                charge_shares[j] * sines[j] / (cosines[j] * charge_shares[i])
            )
        if i == opened:
            p[0], q[0] = 1.0, 0.0
        # This is 1 - cos kh, in a form that keeps its digits on a short segment.
        versine = sin_kh * sin_kh / (1 + cos_kh) if cos_kh > 0 else 1 - cos_kh
        alpha0, alpha1 = p[0] * sin_kh + q[0] * cos_kh, p[1] * sin_kh + q[1] * cos_kh
        beta0, beta1 = p[0] * versine + q[0] * sin_kh, p[1] * versine + q[1] * sin_kh
        determinant = beta1 * alpha0 + beta0 * alpha1
        b = c = 0.0  # between two earthed ends the current is uniform
        if determinant != 0:
            b = (p[0] * beta1 - p[1] * beta0) / determinant
            c = (p[1] * alpha0 + p[0] * alpha1) / determinant
        out[first[i], CONSTANT] = 1 - c
        out[first[i], SINE] = b
        out[first[i], COSINE] = c
        end_slopes[i, 0] = 0.0 if i == opened else b * cos_kh + c * sin_kh
        end_slopes[i, 1] = b * cos_kh - c * sin_kh

    # Find the tail of each function i on each segment j.
    for j in range(count):
        sin_kh, cos_kh = sines[j], cosines[j]
        for entry in range(first[j] + 1, first[j + 1]):
            i = column[entry]
            side = 2 * ends[entry, _THIS_SEGMENT] - 1  # the junction is at s = side h
            slope = end_slopes[i, ends[entry, _CENTRAL_SEGMENT]]
            amplitude = slope * charge_shares[j] / (charge_shares[i] * side * 2 * sin_kh * cos_kh)
            out[entry, CONSTANT] = amplitude
            out[entry, SINE] = amplitude * side * sin_kh
            out[entry, COSINE] = -amplitude * cos_kh
    return out
