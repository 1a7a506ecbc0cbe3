"""Faults in how wires are drawn, whatever the frequency."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from boresight.constants import Array
from boresight.geometry.junctions import JOIN_TOLERANCE, ends_that_meet, touching_spheres
from boresight.geometry.structure import Segments, Structure
from boresight.problems import Problem, ProblemKind, Severity

# A gap or an overlap under this share of the shorter segment is taken for a joint that was missed.
_NEAR_MISS = 0.05
_PARALLEL_COSINE = 0.9999  # segments within about 0.8 degrees of each other count as parallel
# The greatest ratios of radius and of length across a joint that draw no warning.
_RADIUS_STEP = 2.0
_LENGTH_STEP = 5.0
_STEP_MARGIN = 1.001  # so that a ratio just on its limit passes, whatever the round-off
_MOST_SEPARATE_CARDS = 3  # if more cards than this have the same fault, they share one problem


@dataclass(frozen=True)
class Finding:
    """One kind of fault, with all the segments that have it. There may be none.

    In `message`, {a} stands for the name of a segment at fault, and {b} for that of its partner.
    """

    these: Array  # the indices of the segments at fault
    message: str
    others: Array | None = None  # the partner of each, if the fault lies between two segments
    severity: Severity = "warning"
    kind: ProblemKind = ProblemKind.GENERAL

    def problems(self, segments: Segments) -> Iterator[Problem]:
        """Yield a problem for each card at fault, or one for them all where there are many."""
        all_partners = self.these if self.others is None else self.others
        lines = segments.line[self.these]
        distinct_lines = np.unique(lines)
        if len(distinct_lines) <= _MOST_SEPARATE_CARDS:
            groups = [lines == line for line in distinct_lines]
        else:
            groups = [np.ones(len(lines), bool)]
        for group in groups:
            faulty, partners = self.these[group], all_partners[group]
            text = self.message.format(a=segments.name(faulty[0]), b=segments.name(partners[0]))
            if (more := len(np.unique(faulty)) - 1) > 0:
                noun = "segment" if more == 1 else "segments"
                text += f" (and {more:,} more {noun})"
            highlighted = tuple(np.union1d(faulty, partners).tolist())
            line = int(segments.line[faulty[0]])
            yield Problem(line, text, self.severity, highlighted, self.kind)


def rule_of_thumb(faulty: Array, message: str, partners: Array | None = None) -> Finding:
    """Return a finding that only marks a risk. It becomes a note once the answer is checked."""
    return Finding(faulty, message, partners, kind=ProblemKind.RULE_OF_THUMB)


def _dot(a: Array, b: Array) -> Array:
    return np.einsum("ij,ij->i", a, b)


def _axial_and_radial(points: Array, segments: Segments, index: Array) -> tuple[Array, Array]:
    """Return each point's distances along and from the axis of its segment in `index`, in metres.

    The first is signed, and is measured from the segment's centre.
    """
    offset = points - segments.centre[index]
    along = _dot(offset, segments.direction[index])
    return along, np.linalg.norm(offset - along[:, None] * segments.direction[index], axis=1)


def _closest_approach(segments: Segments, one: Array, other: Array) -> Array:
    """Return the least distance between the axes of each pair of segments, in metres.

    It is the least |gap + t v - s u|, where u and v are the two directions, `gap` runs from one
    centre to the other, and s and t are distances along each segment from its centre. The best s
    for two endless lines is limited to its segment. Then t is made the best for that s, and s the
    best for that t, each limited likewise.
    """
    u, v = segments.direction[one], segments.direction[other]
    gap = segments.centre[other] - segments.centre[one]
    half_u, half_v = segments.length[one] / 2, segments.length[other] / 2
    cosine, on_u, on_v = _dot(u, v), _dot(gap, u), _dot(gap, v)
    s = np.clip((on_u - cosine * on_v) / np.maximum(1 - cosine**2, 1e-12), -half_u, half_u)
    t = np.clip(s * cosine - on_v, -half_v, half_v)
    s = np.clip(t * cosine + on_u, -half_u, half_u)
    return np.linalg.norm(gap + t[:, None] * v - s[:, None] * u, axis=1)


def near_pairs(segments: Segments, reach: Array) -> tuple[Array, Array, Array]:
    """Return the pairs of segments that touch when each is taken as a sphere of radius `reach`.

    The three arrays hold the index of the later segment of each pair, the index of the earlier, and
    the least distance between their axes in metres.
    """
    earlier, later = np.sort(touching_spheres(segments.centre, reach), axis=0)
    return later, earlier, _closest_approach(segments, later, earlier)


class _ClosePairs(NamedTuple):
    """Pairs of segments that touch or nearly touch. Each array has an entry for each pair."""

    later: Array  # the index of one segment
    earlier: Array  # the index of the other, which is lower
    distance: Array  # the least between their axes, in metres
    shorter_length: Array  # in metres
    radii_sum: Array  # in metres; wires whose axes are closer than this touch


def _close_pairs(segments: Segments) -> _ClosePairs:
    length, radius = segments.length, segments.radius
    reach = length * (0.5 + _NEAR_MISS) + np.minimum(radius, length)
    a, b, distance = near_pairs(segments, reach)
    shorter_length, radii_sum = np.minimum(length[a], length[b]), radius[a] + radius[b]
    close = distance <= np.maximum(radii_sum, _NEAR_MISS * shorter_length)
    return _ClosePairs(a[close], b[close], distance[close], shorter_length[close], radii_sum[close])


def clashes(structure: Structure) -> Iterator[Finding]:
    """Yield the segments that overlap, lie inside one another, nearly meet, or cross unjoined.

    A pair is reported only for the first of those faults that it has. As in the messages, `a` and
    `b` are the two segments of each pair.
    """
    segments, nodes = structure.segments, structure.nodes
    length, radius = segments.length, segments.radius
    a, b, distance, shorter_length, radii_sum = _close_pairs(segments)
    shared_nodes = (nodes[a, :, None] == nodes[b, None, :]).sum(axis=(1, 2))

    # Two segments overlap if they join the same two nodes, or lie side by side and touch.
    a_along_b, a_from_b = _axial_and_radial(segments.centre[a], segments, b)
    parallel = abs(_dot(segments.direction[a], segments.direction[b])) > _PARALLEL_COSINE
    common_length = (length[a] + length[b]) / 2 - abs(a_along_b)
    side_by_side = parallel & (common_length > _NEAR_MISS * shorter_length)
    overlap = (shared_nodes == 2) | (side_by_side & (a_from_b < radii_sum))
    yield Finding(a[overlap], "{a} overlaps {b}; remove or move one of them", b[overlap])

    # At a sharp or stubby joint, one segment's centre may be within the other's metal.
    b_along_a, b_from_a = _axial_and_radial(segments.centre[b], segments, a)
    a_in_b = (abs(a_along_b) < length[b] / 2) & (a_from_b < radius[b])
    b_in_a = (abs(b_along_a) < length[a] / 2) & (b_from_a < radius[a])
    embedded = ~overlap & (shared_nodes == 1) & (a_in_b | b_in_a)
    inner, outer = np.where(a_in_b, a, b), np.where(a_in_b, b, a)
    message = "the centre of {a} is inside {b}; widen the angle, or use longer or thinner segments"
    yield rule_of_thumb(inner[embedded], message, outer[embedded])

    # The next two arrays are (pairs, 2, 2): each end of `a` against each end of `b`.
    end_gaps = np.linalg.norm(segments.ends[a, :, None] - segments.ends[b, None, :], axis=3)
    either_free = structure.free_ends[a, :, None] | structure.free_ends[b, None, :]
    limit = np.maximum(_NEAR_MISS * shorter_length, np.minimum(radii_sum, shorter_length / 2))
    unjoined = ~overlap & (shared_nodes == 0) & ~_bridged(structure, a, b)
    missed = unjoined & (either_free & (end_gaps < limit[:, None, None])).any(axis=(1, 2))
    message = "an end of {a} nearly meets {b} but is not joined; give both the same coordinates"
    yield Finding(a[missed], message, b[missed])

    touching = distance < np.maximum(radii_sum, JOIN_TOLERANCE * shorter_length)
    crossed = unjoined & ~missed & touching
    message = "{a} crosses {b} away from their ends, so they are not joined; split or part them"
    yield Finding(a[crossed], message, b[crossed])


def _bridged(structure: Structure, a: Array, b: Array) -> Array:
    """Return whether one segment joins an end of `a` to an end of `b`, as a feed wire does."""
    nodes, base = structure.nodes, structure.nodes.size
    # The pair of nodes (m, n) is coded as the one number m * base + n, so that it can be looked up.
    pairs_of_segments = np.concatenate([nodes @ [base, 1], nodes @ [1, base]])
    bridged = np.isin(nodes[a, :, None] * base + nodes[b, None, :], pairs_of_segments)
    return np.count_nonzero(bridged, axis=(1, 2)) > 0


def steps(structure: Structure) -> Iterator[Finding]:
    """Yield the joints where the radius or the segment length steps too far for NEC-2's method."""
    segments = structure.segments
    a, b = (ends // 2 for ends in ends_that_meet(structure.nodes))
    much_thicker = segments.radius[a] > _RADIUS_STEP * _STEP_MARGIN * segments.radius[b]
    message = (
        "{a} is over twice as thick as {b}, which it joins; NEC-2's method can err at such steps, "
        "and the Galerkin solver does not"
    )
    yield rule_of_thumb(a[much_thicker], message, b[much_thicker])
    much_longer = segments.length[a] > _LENGTH_STEP * _STEP_MARGIN * segments.length[b]
    message = "{a} is over 5 times as long as {b}, which it joins; make their lengths more alike"
    yield rule_of_thumb(a[much_longer], message, b[much_longer])
