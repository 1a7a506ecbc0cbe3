"""Finding the segment ends that join, and other things that lie close together.

Comparing every pair would be slow for a large model. So points are sorted by their distance along
one direction, and only those that are close in that order are compared.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from boresight import progress
from boresight.constants import Array
from boresight.nec2_numbers import JOIN_TOLERANCE as JOIN_TOLERANCE
from boresight.problems import Refusal

# The unit vector along which points are sorted. It is arbitrary but oblique, so that the wires of a
# straight element or a flat grid do not all lie at the same distance along it.
SKEW = np.array([0.5377135, 0.6624187, 0.5216031])

_PAIRS_PER_BATCH = 500_000  # limits the memory that is in use, and the wait for a cancel
_MOST_PAIRS = 3_000_000  # a model with more touching pairs than this is refused


def spread(first: Array, counts: Array) -> tuple[Array, Array]:
    """Expand ranges of integers, where range i has `counts[i]` members and starts at `first[i]`.

    Return the number i of each member's range, and the members themselves. For `first` of (10, 20)
    and `counts` of (2, 3), these are (0, 0, 1, 1, 1) and (10, 11, 20, 21, 22).
    """
    range_of = np.repeat(np.arange(len(counts)), counts)
    offsets = first - np.cumsum(counts) + counts  # from a member's index in the result to its value
    return range_of, np.arange(len(range_of)) + offsets[range_of]


def _overlapping_intervals(low: Array, high: Array) -> Iterator[tuple[Array, Array]]:
    """Yield the pairs of intervals (low, high) that overlap, in batches of two index arrays."""
    # In order of their low ends, each interval overlaps an unbroken run of those that follow it.
    order = np.argsort(low, kind="stable")
    following = np.arange(1, len(low) + 1)
    counts = np.searchsorted(low[order], high[order], side="right") - following
    batch = np.cumsum(counts) // _PAIRS_PER_BATCH
    edges = [0, *(np.flatnonzero(np.diff(batch)) + 1), len(low)]
    for first, last in pairwise(edges):
        one, other = spread(following[first:last], counts[first:last])
        yield order[one + first], order[other]


def touching_spheres(centres: Array, radii: Array) -> tuple[Array, Array]:
    """Return each pair of spheres that touch or overlap, once, as two arrays of indices.

    `centres` is (n, 3) and `radii` is (n,). Raise `Refusal` if there are millions of pairs.
    """
    along = centres @ SKEW
    ones, others, total = [], [], 0
    for batch, (one, other) in enumerate(_overlapping_intervals(along - radii, along + radii)):
        if batch:  # a small model takes one batch, and is read even while work is being cancelled
            progress.checkpoint()
        reach = radii[one] + radii[other]
        # A test of x alone is cheap, and leaves fewer pairs for the full one.
        near_in_x = abs(centres[one, 0] - centres[other, 0]) <= reach
        one, other = one[near_in_x], other[near_in_x]
        gap = centres[one] - centres[other]
        touching = np.einsum("ij,ij->i", gap, gap) <= reach[near_in_x] ** 2
        ones.append(one[touching])
        others.append(other[touching])
        total += len(ones[-1])
        if total > _MOST_PAIRS:
            raise Refusal("thousands of segments lie on top of each other; remove the copies")
    return np.concatenate(ones), np.concatenate(others)


def find_nodes(ends: Array, lengths: Array) -> Array:
    """Return a node number for each segment end, as (n, 2). Ends that join have the same number.

    `ends` is (n, 2, 3) and `lengths` is (n,). Two ends join if the gap between them is within
    `JOIN_TOLERANCE` of the shorter segment's length.
    """
    points, reach = ends.reshape(-1, 3), np.repeat(lengths, 2) * JOIN_TOLERANCE
    one, other = touching_spheres(points, reach / 2)
    gap = np.linalg.norm(points[one] - points[other], axis=1)
    joined = gap <= np.minimum(reach[one], reach[other])
    one, other = one[joined], other[joined]
    # Each end takes the lowest label of the ends that it joins, until all at a junction agree.
    label = np.arange(len(points))
    while (label[one] != label[other]).any():
        np.minimum.at(label, one, label[other])
        np.minimum.at(label, other, label[one])
    _, nodes = np.unique(label, return_inverse=True)
    return nodes.reshape(-1, 2)


def ends_that_meet(nodes: Array) -> tuple[Array, Array]:
    """Return every ordered pair of different ends on one node, as two arrays of end numbers.

    An end's number is 2 * segment + end, which is its index in `nodes` (n, 2) once that is
    flattened. Ends with a negative node are left out. The first array is in rising order.
    """
    flat = nodes.ravel()
    # Sorted by node, the ends on each end's node are the `counts` that start at `first`.
    order = np.argsort(flat, kind="stable")
    first = np.searchsorted(flat[order], flat)
    counts = np.where(flat < 0, 0, np.searchsorted(flat[order], flat, side="right") - first)
    one, sorted_index = spread(first, counts)
    other = order[sorted_index]
    return one[one != other], other[one != other]
