"""Finding what lies near what, by sorting rather than by comparing every pair."""

from collections.abc import Iterator

import numpy as np

from boresight import progress
from boresight.constants import Array
from boresight.nec2_numbers import JOIN_TOLERANCE as JOIN_TOLERANCE
from boresight.problems import Refusal

# No model lines its wires up square to this direction.
SKEW = np.array([0.5377135, 0.6624187, 0.5216031])

_BATCH = 500_000
_MOST_PAIRS = 3_000_000


def spread(first: Array, counts: Array) -> tuple[Array, Array]:
    """The pairs (i, first[i] + m) for m in range(counts[i])."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (first - np.cumsum(counts) + counts)[owner]


def _overlapping(low: Array, high: Array) -> Iterator[tuple[Array, Array]]:
    """Batches of the pairs of intervals that overlap."""
    order = np.argsort(low, kind="stable")
    following = np.arange(1, len(low) + 1)
    counts = np.searchsorted(low[order], high[order], side="right") - following
    batch = np.cumsum(counts) // _BATCH
    edges = [0, *(np.flatnonzero(np.diff(batch)) + 1), len(low)]
    for first, last in zip(edges, edges[1:], strict=False):  # noqa: RUF007
        one, other = spread(following[first:last], counts[first:last])
        yield order[one + first], order[other]


def touching_spheres(centres: Array, radii: Array) -> tuple[Array, Array]:
    """The pairs of spheres that touch, each pair once."""
    along = centres @ SKEW
    ones, others, total = [], [], 0
    for batch, (one, other) in enumerate(_overlapping(along - radii, along + radii)):
        if batch:  # a small model takes one batch, and is read even while work is being cancelled
            progress.checkpoint()
        reach = radii[one] + radii[other]
        near = abs(centres[one, 0] - centres[other, 0]) <= reach
        one, other = one[near], other[near]
        gap = centres[one] - centres[other]
        near = np.einsum("ij,ij->i", gap, gap) <= reach[near] ** 2
        ones.append(one[near])
        others.append(other[near])
        total += len(ones[-1])
        if total > _MOST_PAIRS:
            raise Refusal("thousands of segments lie on top of each other; remove the copies")
    return np.concatenate(ones), np.concatenate(others)


def find_nodes(ends: Array, lengths: Array) -> Array:
    """(n, 2): a number for each segment end, shared by the ends that join."""
    points, reach = ends.reshape(-1, 3), np.repeat(lengths, 2) * JOIN_TOLERANCE
    one, other = touching_spheres(points, reach / 2)
    gap = np.linalg.norm(points[one] - points[other], axis=1)
    joined = gap <= np.minimum(reach[one], reach[other])
    one, other = one[joined], other[joined]
    label = np.arange(len(points))
    while (label[one] != label[other]).any():
        np.minimum.at(label, one, label[other])
        np.minimum.at(label, other, label[one])
    return np.unique(label, return_inverse=True)[1].reshape(-1, 2)


def ends_that_meet(nodes: Array) -> tuple[Array, Array]:
    """Every ordered pair of different ends on one node, as 2 * segment + end.

    Ends with a negative node are left out. The first of each pair is in rising order.
    """
    flat = nodes.ravel()
    order = np.argsort(flat, kind="stable")
    first = np.searchsorted(flat[order], flat)
    counts = np.where(flat < 0, 0, np.searchsorted(flat[order], flat, side="right") - first)
    one, place = spread(first, counts)
    other = order[place]
    return one[one != other], other[one != other]
