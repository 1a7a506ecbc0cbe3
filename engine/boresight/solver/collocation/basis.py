"""Basis functions: A + B sin ks + C cos ks on a segment, and a tail on each that joins it."""

import math
from dataclasses import dataclass

import numpy as np

from boresight.compiled import brief_kernel
from boresight.constants import Array
from boresight.fields.elements import lines_of
from boresight.geometry.junctions import ends_that_meet
from boresight.lazy import cached_property
from boresight.model.run import Setup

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
        """Of each entry."""
        return np.repeat(np.arange(len(self.lines)), np.diff(self.first))

    @cached_property
    def extended_ends(self) -> Array:
        """(segments, 2): where the extended kernel holds, which is not at bends or steps."""
        tails = np.flatnonzero(self.column != self.segment)
        here, there = self.lines[self.segment[tails]], self.lines[self.column[tails]]
        straight = abs((here[:, 3:6] * there[:, 3:6]).sum(axis=1)) >= 0.999999
        smooth = straight & (abs(there[:, 7] / here[:, 7] - 1) <= 1e-6)
        end, size = 2 * self.segment[tails] + self.ends[tails, 0], self.end_kinds.size
        runs_on = (np.bincount(end, minlength=size) == 1) & (np.bincount(end, smooth, size) == 1)
        upright = (self.lines[:, 3:5] ** 2).sum(axis=1, keepdims=True) <= 1e-8
        return (
            (self.end_kinds == FREE)
            | runs_on.reshape(-1, 2)
            | ((self.end_kinds == EARTHED) & upright)
        )

    def segments_under(self, functions: Array) -> Array:
        """Return the segments on which any of these functions lie, in rising order."""
        return np.flatnonzero(_covered(self.first, self.column, functions))

    def shapes(self, k: float, opened: int = -1) -> Array:
        """(entries, 3): A, B and C. The function of segment `opened` is 0 at its first end."""
        return _shapes(self.lines, self.end_kinds, self.first, self.column, self.ends, k, opened)

    def combine(self, shapes: Array, amplitudes: Array) -> Array:
        """(segments, 3): A, B and C of a sum of the functions."""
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
    out, work = np.zeros((len(column), 3)), np.zeros((count, 5))  # sin, cos, share, two slopes
    for i in range(count):
        work[i, 0], work[i, 1] = math.sin(k * lines[i, 6]), math.cos(k * lines[i, 6])
        work[i, 2] = 1 / (math.log(2 / (k * lines[i, 7])) - 0.5772156649)
    p, q = np.empty(2), np.empty(2)
    for i in range(count):
        s, c, cap = work[i, 0], work[i, 1], 0.5 * k * lines[i, 7]
        for end in range(2):
            p[end], q[end] = 1.0, 0.0
            if kinds[i, end] == FREE:
                q[end] = cap * (1 - 0.5 * cap * cap) / (1 - cap * cap)
            elif kinds[i, end] != JOINED:
                p[end], q[end] = 0.0, 1.0
        for entry in range(first[i] + 1, first[i + 1]):
            j = column[entry]
            q[ends[entry, 0]] += work[j, 2] * work[j, 0] / (work[j, 1] * work[i, 2])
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
        out[first[i], 0], out[first[i], 1], out[first[i], 2] = 1 - cosine, sine, cosine
        work[i, 3], work[i, 4] = (
            (0.0 if i == opened else sine * c + cosine * s),
            sine * c - cosine * s,
        )
    for j in range(count):
        s, c = work[j, 0], work[j, 1]
        for entry in range(first[j] + 1, first[j + 1]):
            i, side = column[entry], 2 * ends[entry, 0] - 1
            size = work[i, 3 + ends[entry, 1]] * work[j, 2] / (work[i, 2] * side * 2 * s * c)
            out[entry, 0], out[entry, 1], out[entry, 2] = size, size * side * s, -size * c
    return out
