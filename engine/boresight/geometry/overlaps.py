"""Merging wires that lie along each other.

Two currents in one place have no unique solution, so only one of the wires is kept there.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from boresight.constants import Array
from boresight.geometry.checks import Finding
from boresight.geometry.junctions import JOIN_TOLERANCE, find_nodes, touching_spheres
from boresight.geometry.structure import Segments

# An overlap under this share of the shorter segment is only a joint that was narrowly missed.
_LEAST_OVERLAP = 0.05
_PARALLEL_COSINE = 0.999  # segments over about 2.6 degrees apart need no closer look


@dataclass(frozen=True, eq=False)
class Merged:
    """The segments that remain when overlaps are merged, with a warning that says where."""

    segments: Segments
    origin: Array  # (n,): the index of the drawn segment that each is all or part of
    finding: Finding  # about the drawn segments


def _fractions_along(segments: Segments, index: Array | int, points: Array) -> Array:
    """Return where points lie along segments: 0 at a segment's start, and 1 at its end."""
    offset = ((points - segments.start[index]) * segments.direction[index]).sum(axis=-1)
    return np.asarray(offset / segments.length[index])


def _overlapping_pairs(segments: Segments, wire: Array) -> tuple[Array, Array]:
    """Return the pairs of segments that share an axis and part of their length, the longer first.

    `wire` (n,) is the number of the wire that each segment belongs to.
    """
    length, radius = segments.length, segments.radius
    a, b = touching_spheres(segments.centre, length * (0.5 - JOIN_TOLERANCE))
    cosine = np.einsum("ij,ij->i", segments.direction[a], segments.direction[b])
    parallel = abs(cosine) > _PARALLEL_COSINE
    a, b = a[parallel], b[parallel]
    if not len(a):
        return a, b
    a, b = np.where(length[a] >= length[b], [a, b], [b, a])  # so that `b` is the shorter

    # Both ends of `b` are projected onto the axis of `a`.
    along = np.column_stack(
        [_fractions_along(segments, a, segments.ends[b, end]) for end in (0, 1)]
    )
    span = segments.end[a] - segments.start[a]
    on_axis = segments.start[a, None] + along[..., None] * span[:, None]
    off_axis = np.linalg.norm(segments.ends[b] - on_axis, axis=2).max(axis=1, initial=0)
    # However close two wires are, they may be a transmission line if they do not touch.
    coaxial = off_axis <= np.minimum(10 * JOIN_TOLERANCE * length[b], radius[a] + radius[b])
    share_of_b = abs(np.diff(along.clip(0, 1), axis=1)[:, 0]) * length[a] / length[b]

    # A slight overlap counts only if the same two wires have a larger one elsewhere.
    wire_pair = np.minimum(wire[a], wire[b]) * len(wire) + np.maximum(wire[a], wire[b])
    wires_overlap = np.isin(wire_pair, wire_pair[coaxial & (share_of_b > _LEAST_OVERLAP)])
    overlapping = coaxial & (share_of_b > JOIN_TOLERANCE) & wires_overlap
    return a[overlapping], b[overlapping]


def _uncovered_parts(segments: Segments, index: int, covering: list[int]) -> list[Array]:
    """Return the two ends (2, 3) of each part of a segment that those in `covering` leave bare."""
    # Each span has the fractions along the segment at which a cover starts and stops, and then
    # the two points themselves.
    spans = []
    for other in covering:
        along = _fractions_along(segments, index, segments.ends[other])
        order = along.argsort()
        spans.append((*along[order], *segments.ends[other][order]))
    parts = []
    reached, reached_point = 0.0, segments.start[index]
    for low, high, low_point, high_point in sorted(spans, key=lambda span: span[0]):
        if low > reached + JOIN_TOLERANCE:
            parts.append(np.array([reached_point, low_point]))
        if high > reached:
            reached, reached_point = high, high_point
    if reached < 1 - JOIN_TOLERANCE:
        parts.append(np.array([reached_point, segments.end[index]]))
    return parts


def _cut_at(part: Array, points: Array) -> list[Array]:
    """Cut a part (2, 3) at those of the points that lie between its ends, and return the pieces."""
    start, end = part
    span = end - start
    along = (points - start) @ span / (span @ span)
    cuts, reached = [start], 0.0
    for i in along.argsort():
        if reached + 2 * JOIN_TOLERANCE < along[i] < 1 - 2 * JOIN_TOLERANCE:
            cuts.append(points[i])
            reached = along[i]
    return [np.array(pair) for pair in pairwise([*cuts, end])]


def _replacement_parts(
    drawn: Segments, needed: Array, kept: Array, dropped: Array
) -> dict[int, list[Array]]:
    """Map the index of each segment that changes to the two ends (2, 3) of each part that is left.

    `kept` and `dropped` are the two segments of each overlapping pair. A dropped segment loses what
    is covered. A kept one is cut wherever another wire joined a dropped one, to keep that junction.
    """
    covered_by, covers = defaultdict(list), defaultdict(list)
    for kept_index, dropped_index in zip(kept.tolist(), dropped.tolist(), strict=True):
        covered_by[dropped_index].append(kept_index)
        covers[kept_index].append(dropped_index)
    parts = {index: _uncovered_parts(drawn, index, others) for index, others in covered_by.items()}
    nodes = find_nodes(drawn.ends, drawn.length)
    joins_intact_segment = np.isin(nodes, np.delete(nodes, list(covered_by), axis=0))
    for index, covered in covers.items():
        junctions = drawn.ends[covered][joins_intact_segment[covered]]
        if len(junctions) and not needed[index]:
            uncut = parts.get(index, [drawn.ends[index]])
            parts[index] = [piece for part in uncut for piece in _cut_at(part, junctions)]
    return parts


def _with_parts(drawn: Segments, parts: dict[int, list[Array]]) -> tuple[Segments, Array]:
    """Return the segments with some replaced by their `parts`, and the drawn index of each."""
    counts = np.ones(len(drawn), int)
    counts[list(parts)] = [len(pieces) for pieces in parts.values()]
    origin = np.repeat(np.arange(len(drawn)), counts)
    first_new = np.cumsum(counts) - counts
    ends = drawn.ends[origin]
    for index, pieces in parts.items():
        ends[first_new[index] : first_new[index] + len(pieces)] = np.reshape(pieces, (-1, 2, 3))
    return replace(drawn[origin], start=ends[:, 0].copy(), end=ends[:, 1].copy()), origin


def merge_overlaps(drawn: Segments, needed: Array) -> Merged | None:
    """Return the segments with one copy of whatever is drawn twice, or None if nothing is.

    `needed` (n,) marks the segments that must stay whole if they can. The copy that is kept is a
    needed one, or else one on the same wire as a needed one, or else the thicker, or else the
    earlier. What was joined to a copy that is dropped is joined to the one that is kept.
    """
    if len(drawn) < 2:
        return None
    same_card = drawn.line[1:] == drawn.line[:-1]
    continues_wire = same_card & (drawn.start[1:] == drawn.end[:-1]).all(axis=1)
    wire = np.concatenate([[0], np.cumsum(~continues_wire)])
    a, b = _overlapping_pairs(drawn, wire)
    if not len(a):
        return None
    on_needed_wire = np.isin(wire, wire[needed])
    best_first = np.lexsort((-drawn.radius, ~on_needed_wire, ~needed))  # the last key counts most
    rank = best_first.argsort()
    kept, dropped = np.where(rank[a] < rank[b], [a, b], [b, a])
    segments, origin = _with_parts(drawn, _replacement_parts(drawn, needed, kept, dropped))
    message = "{a} overlaps {b}, so only one of them is solved there; remove or move the other"
    order = dropped.argsort(kind="stable")
    return Merged(segments, origin, Finding(dropped[order], message, kept[order]))
