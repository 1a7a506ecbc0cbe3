"""Faults in how wires are drawn, whatever the frequency."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from boresight.constants import Array
from boresight.geometry.junctions import JOIN_TOLERANCE, ends_that_meet, touching_spheres
from boresight.geometry.structure import Segments, Structure
from boresight.problems import Problem, ProblemKind, Severity

_NEAR_MISS = 0.05  # of the shorter segment
_RADIUS_STEP = 2.0
_LENGTH_STEP = 5.0
_SEPARATE_LINES = 3


@dataclass(frozen=True)
class Finding:
    """`message` has {a} for a segment of `these`, and {b} for its partner in `others`."""

    these: Array
    message: str
    others: Array | None = None
    severity: Severity = "warning"
    kind: ProblemKind = ProblemKind.GENERAL

    def problems(self, segments: Segments) -> Iterator[Problem]:
        """One for each card at fault, or one for them all where there are many."""
        others = self.these if self.others is None else self.others
        lines = segments.line[self.these]
        distinct = np.unique(lines)
        groups = (
            [lines == n for n in distinct] if len(distinct) <= _SEPARATE_LINES else [lines >= 0]
        )
        for group in groups:
            these, partners = self.these[group], others[group]
            text = self.message.format(a=segments.name(these[0]), b=segments.name(partners[0]))
            if (more := len(np.unique(these)) - 1) > 0:
                text += f" (and {more:,} more segment{'s' * (more > 1)})"
            lit = tuple(np.union1d(these, partners).tolist())
            yield Problem(int(segments.line[these[0]]), text, self.severity, lit, self.kind)


def rule_of_thumb(these: Array, message: str, others: Array | None = None) -> Finding:
    """Return a finding that only marks a risk, which checking the answer can lay to rest."""
    return Finding(these, message, others, kind=ProblemKind.RULE_OF_THUMB)


def _dot(a: Array, b: Array) -> Array:
    return np.einsum("ij,ij->i", a, b)


def _to_axis(points: Array, segments: Segments, index: Array) -> tuple[Array, Array]:
    """How far each point is along a segment from its centre, and from its axis."""
    offset = points - segments.centre[index]
    along = _dot(offset, segments.direction[index])
    return along, np.linalg.norm(offset - along[:, None] * segments.direction[index], axis=1)


def _distance(segments: Segments, one: Array, other: Array) -> Array:
    """The closest approach of each pair of axes."""
    u, v = segments.direction[one], segments.direction[other]
    gap = segments.centre[other] - segments.centre[one]
    half_u, half_v = segments.length[one] / 2, segments.length[other] / 2
    cosine, on_u, on_v = _dot(u, v), _dot(gap, u), _dot(gap, v)
    s = np.clip((on_u - cosine * on_v) / np.maximum(1 - cosine**2, 1e-12), -half_u, half_u)
    t = np.clip(s * cosine - on_v, -half_v, half_v)
    s = np.clip(t * cosine + on_u, -half_u, half_u)
    return np.linalg.norm(gap + t[:, None] * v - s[:, None] * u, axis=1)


def near_pairs(segments: Segments, reach: Array) -> tuple[Array, Array, Array]:
    """Return the pairs whose spheres of radius `reach` touch, and their axes' least distance."""
    later, earlier = np.sort(touching_spheres(segments.centre, reach), axis=0)[::-1]
    return later, earlier, _distance(segments, later, earlier)


def clashes(structure: Structure) -> Iterator[Finding]:
    """Yield the segments that overlap, lie inside one another, nearly meet, or cross unjoined."""
    segments, nodes = structure.segments, structure.nodes
    length, radius = segments.length, segments.radius
    reach = length * (0.5 + _NEAR_MISS) + np.minimum(radius, length)
    a, b, distance = near_pairs(segments, reach)
    shorter, width = np.minimum(length[a], length[b]), radius[a] + radius[b]
    close = distance <= np.maximum(width, _NEAR_MISS * shorter)
    a, b, shorter, width, distance = (x[close] for x in (a, b, shorter, width, distance))
    shared = (nodes[a, :, None] == nodes[b, None, :]).sum(axis=(1, 2))
    along, aside = _to_axis(segments.centre[a], segments, b)
    parallel = abs(_dot(segments.direction[a], segments.direction[b])) > 0.9999
    lapped = (length[a] + length[b]) / 2 - abs(along) > _NEAR_MISS * shorter
    overlap = (shared == 2) | (parallel & lapped & (aside < width))
    yield Finding(a[overlap], "{a} overlaps {b}; remove or move one of them", b[overlap])

    back, beside = _to_axis(segments.centre[b], segments, a)
    inside = (abs(along) < length[b] / 2) & (aside < radius[b])
    around = (abs(back) < length[a] / 2) & (beside < radius[a])
    sunk = ~overlap & (shared == 1) & (inside | around)
    message = "the centre of {a} is inside {b}; widen the angle, or use longer or thinner segments"
    yield rule_of_thumb(np.where(inside, a, b)[sunk], message, np.where(inside, b, a)[sunk])

    apart = ~overlap & (shared == 0) & ~_linked(structure, a, b)
    gaps = np.linalg.norm(segments.ends[a, :, None] - segments.ends[b, None, :], axis=3)
    loose = structure.free_ends[a, :, None] | structure.free_ends[b, None, :]
    limit = np.maximum(_NEAR_MISS * shorter, np.minimum(width, shorter / 2))
    missed = apart & (loose & (gaps < limit[:, None, None])).any(axis=(1, 2))
    message = "an end of {a} nearly meets {b} but is not joined; give both the same coordinates"
    yield Finding(a[missed], message, b[missed])

    crossed = apart & ~missed & (distance < np.maximum(width, JOIN_TOLERANCE * shorter))
    message = "{a} crosses {b} away from their ends, so they are not joined; split or part them"
    yield Finding(a[crossed], message, b[crossed])


def _linked(structure: Structure, a: Array, b: Array) -> Array:
    """Whether one short segment joins each pair, as a feed wire does."""
    nodes, size = structure.nodes, structure.nodes.size
    links = np.concatenate([nodes @ [size, 1], nodes @ [1, size]])
    linked = np.isin(nodes[a, :, None] * size + nodes[b, None, :], links)
    return np.count_nonzero(linked, axis=(1, 2)) > 0


def steps(structure: Structure) -> Iterator[Finding]:
    """Joints that NEC-2's method handles badly."""
    segments = structure.segments
    a, b = (ends // 2 for ends in ends_that_meet(structure.nodes))
    thick = segments.radius[a] > _RADIUS_STEP * 1.001 * segments.radius[b]
    message = (
        "{a} is over twice as thick as {b}, which it joins; NEC-2's method can err at such steps, "
        "and the Galerkin solver does not"
    )
    yield rule_of_thumb(a[thick], message, b[thick])
    long = segments.length[a] > _LENGTH_STEP * 1.001 * segments.length[b]
    message = "{a} is over 5 times as long as {b}, which it joins; make their lengths more alike"
    yield rule_of_thumb(a[long], message, b[long])
