"""Basis functions: A + B sin ks + C cos ks on a segment, and a tail on each that joins it.

They are those of Burke and Poggio, "Numerical Electromagnetics Code (NEC): Method of Moments",
1981. The distance s is in metres from the segment's centre, and A, B and C are in amperes.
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

FREE, JOINED, EARTHED, ON_PATCH = range(4)


@dataclass(frozen=True, eq=False)
class Topology:
    """Which basis functions lie on each segment. One function on one segment is an entry."""

    lines: Array
    end_kinds: Array  # (segments, 2)
    first: Array  # segment j has entries first[j] to first[j + 1], its own first
    column: Array  # of each entry: the segment on which its function is centred
    ends: Array  # (entries, 2): the end of this segment, and of that one, at their junction

    @classmethod
    def of(cls, setup: Setup) -> "Topology":
        structure, count = setup.structure, len(setup.structure.segments)
        kinds = np.where(setup.earthed_ends, EARTHED, JOINED)
        kinds[structure.joints[:, 0], structure.joints[:, 1]] = ON_PATCH
        one, other = ends_that_meet(np.where(kinds == JOINED, structure.nodes, -1))
        alone = np.bincount(one, minlength=2 * count).reshape(-1, 2) == 0
        kinds[alone & (kinds == JOINED)] = FREE
        first = np.searchsorted(one, 2 * np.arange(count + 1)) + np.arange(count + 1)
        column, ends = np.empty(first[-1], int), np.zeros((first[-1], 2), int)
        tails = np.arange(len(one)) + one // 2 + 1
        column[first[:-1]], column[tails] = np.arange(count), other // 2
        ends[tails, 0], ends[tails, 1] = one % 2, other % 2
        return cls(lines_of(structure.segments), kinds, first, column, ends)

    @cached_property
    def segment(self) -> Array:
        """The segment on which each entry lies."""
        return np.repeat(np.arange(len(self.lines)), np.diff(self.first))

    @cached_property
    def extended_ends(self) -> Array:
        """Whether the extended kernel holds at each end (segments, 2): not at bends or steps."""
        tails = np.flatnonzero(self.column != self.segment)
        here, there = self.lines[self.segment[tails]], self.lines[self.column[tails]]
        straight = (
            abs((here[:, DIRECTION] * there[:, DIRECTION]).sum(axis=1)) >= STRAIGHT_JOINT_COSINE
        )
        smooth = straight & (abs(there[:, RADIUS] / here[:, RADIUS] - 1) <= SAME_RADIUS)
        end, size = 2 * self.segment[tails] + self.ends[tails, 0], self.end_kinds.size
        runs_on = (np.bincount(end, minlength=size) == 1) & (np.bincount(end, smooth, size) == 1)
        upright = (self.lines[:, DIRECTION_X:DIRECTION_Z] ** 2).sum(axis=1, keepdims=True) <= 1e-8
        return (
            (self.end_kinds == FREE)
            | runs_on.reshape(-1, 2)
            | ((self.end_kinds == EARTHED) & upright)
        )

    def segments_under(self, functions: Array) -> Array:
        """Return the segments on which any of these functions lie, in rising order."""
        return np.flatnonzero(_covered(self.first, self.column, functions))

    def shapes(self, k: float, opened: int = -1) -> Array:
        """Return A, B and C (entries, 3). The function of segment `opened` is 0 at its start."""
        return _shapes(self.lines, self.end_kinds, self.first, self.column, self.ends, k, opened)

    def combine(self, shapes: Array, amplitudes: Array) -> Array:
        """Return A, B and C (segments, 3) of the sum of the functions with these amplitudes."""
        return _combine(self.first, self.column, shapes, np.ascontiguousarray(amplitudes))


@brief_kernel
def _covered(first: Array, column: Array, functions: Array) -> Array:
    """A function lies on just those segments whose functions lie on its own."""
    covered = np.zeros(len(first) - 1, np.bool_)
    for function in functions:
        for entry in range(first[function], first[function + 1]):
            covered[column[entry]] = True
    return covered


@brief_kernel
def _combine(first: Array, column: Array, shapes: Array, amplitudes: Array) -> Array:
    out = np.zeros((len(first) - 1, 3), np.complex128)
    for segment in range(len(out)):
        for entry in range(first[segment], first[segment + 1]):
            for term in range(3):
                out[segment, term] += shapes[entry, term] * amplitudes[column[entry]]
    return out


@brief_kernel
def _shapes(
    lines: Array, kinds: Array, first: Array, column: Array, ends: Array, k: float, opened: int
) -> Array:
    """Each function is 1 at its centre, and has p I + q I'/k = 0 going out of each end.

    A junction shares charge as 1 / (ln(2 / ka) - 0.5772), and a free end has a flat cap.
    """
    count = len(lines)
    out, slopes = np.zeros((len(column), 3)), np.zeros((count, 2))  # slopes are at the two ends
    sines, cosines, shares = np.empty(count), np.empty(count), np.empty(count)
    for i in range(count):
        sines[i], cosines[i] = (
            math.sin(k * lines[i, HALF_LENGTH]),
            math.cos(k * lines[i, HALF_LENGTH]),
        )
        shares[i] = 1 / (math.log(2 / (k * lines[i, RADIUS])) - 0.5772156649)
    p, q = np.empty(2), np.empty(2)
    for i in range(count):
        s, c, cap = sines[i], cosines[i], 0.5 * k * lines[i, RADIUS]
        for end in range(2):
            p[end], q[end] = 1.0, 0.0
            if kinds[i, end] == FREE:
                q[end] = cap * (1 - 0.5 * cap * cap) / (1 - cap * cap)
            elif kinds[i, end] != JOINED:
                p[end], q[end] = 0.0, 1.0
        for entry in range(first[i] + 1, first[i + 1]):
            j = column[entry]
            q[ends[entry, 0]] += shares[j] * sines[j] / (cosines[j] * shares[i])
        if i == opened:
            p[0], q[0] = 1.0, 0.0
        versine = s * s / (1 + c) if c > 0 else 1 - c
        alpha0, alpha1 = p[0] * s + q[0] * c, p[1] * s + q[1] * c
        beta0, beta1 = p[0] * versine + q[0] * s, p[1] * versine + q[1] * s
        determinant = beta1 * alpha0 + beta0 * alpha1
        sine = cosine = 0.0  # between two earthed ends the current is uniform
        if determinant != 0:
            sine = (p[0] * beta1 - p[1] * beta0) / determinant
            cosine = (p[1] * alpha0 + p[0] * alpha1) / determinant
        out[first[i], CONSTANT], out[first[i], SINE], out[first[i], COSINE] = (
            1 - cosine,
            sine,
            cosine,
        )
        slopes[i, 0], slopes[i, 1] = (
            (0.0 if i == opened else sine * c + cosine * s),
            sine * c - cosine * s,
        )
    for j in range(count):
        s, c = sines[j], cosines[j]
        for entry in range(first[j] + 1, first[j + 1]):
            i, side = column[entry], 2 * ends[entry, 0] - 1
            size = slopes[i, ends[entry, 1]] * shares[j] / (shares[i] * side * 2 * s * c)
            out[entry, CONSTANT], out[entry, SINE], out[entry, COSINE] = (
                size,
                size * side * s,
                -size * c,
            )
    return out
