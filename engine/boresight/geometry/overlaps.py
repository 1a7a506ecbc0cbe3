"""Wires that lie along each other. Two currents in one place have no solution, so one stays."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from boresight.constants import Array
from boresight.geometry.checks import Finding
from boresight.geometry.junctions import JOIN_TOLERANCE, find_nodes, touching_spheres
from boresight.geometry.structure import Segments

_LEAST_LAP = 0.05  # of the shorter segment; less than this is a joint that was narrowly missed


@dataclass(frozen=True, eq=False)
class Merged:
    """The segments that remain when overlaps are merged, with a warning that says where."""

    segments: Segments
    origin: Array  # (n,): the index of the drawn segment that each is all or part of
    finding: Finding  # about the drawn segments


def _along(segments: Segments, index: Array | int, points: Array) -> Array:
    """Return where points lie along segments, as fractions of their lengths."""
    offset = ((points - segments.start[index]) * segments.direction[index]).sum(axis=-1)
    return np.asarray(offset / segments.length[index])


def _lapping_pairs(segments: Segments, wire: Array) -> tuple[Array, Array]:
    """Return the pairs of segments that share an axis and part of their length."""
    length, radius = segments.length, segments.radius
    a, b = touching_spheres(segments.centre, length * (0.5 - JOIN_TOLERANCE))
    parallel = abs(np.einsum("ij,ij->i", segments.direction[a], segments.direction[b])) > 0.999
    a, b = a[parallel], b[parallel]
    if not len(a):
        return a, b
    a, b = np.where(length[a] >= length[b], [a, b], [b, a])  # so that `b` is the shorter
    along = np.column_stack([_along(segments, a, segments.ends[b, end]) for end in (0, 1)])
    span = segments.end[a] - segments.start[a]
    on_axis = segments.start[a, None] + along[..., None] * span[:, None]
    aside = np.linalg.norm(segments.ends[b] - on_axis, axis=2).max(axis=1, initial=0)
    # Wires that are closer than a joint's tolerance may still be a line, if they do not touch.
    coaxial = aside <= np.minimum(10 * JOIN_TOLERANCE * length[b], radius[a] + radius[b])
    lap = abs(np.diff(along.clip(0, 1), axis=1)[:, 0]) * length[a] / length[b]
    wires = np.minimum(wire[a], wire[b]) * len(wire) + np.maximum(wire[a], wire[b])
    lapping = coaxial & (lap > JOIN_TOLERANCE) & np.isin(wires, wires[coaxial & (lap > _LEAST_LAP)])
    return a[lapping], b[lapping]


def _uncovered(segments: Segments, index: int, covers: list[int]) -> list[Array]:
    """Return the two ends of each part of a segment that the others do not cover."""
    spans = []
    for other in covers:
        along = _along(segments, index, segments.ends[other])
        order = along.argsort()
        spans.append((*along[order], *segments.ends[other][order]))
    reached, point, parts = 0.0, segments.start[index], []
    for low, high, first, last in sorted(spans, key=lambda span: span[0]):
        if low > reached + JOIN_TOLERANCE:
            parts.append(np.array([point, first]))
        if high > reached:
            reached, point = high, last
    if reached < 1 - JOIN_TOLERANCE:
        parts.append(np.array([point, segments.end[index]]))
    return parts


def _divided(part: Array, points: Array) -> list[Array]:
    """Return a part, cut at those of the points that lie between its ends."""
    span = part[1] - part[0]
    along = (points - part[0]) @ span / (span @ span)
    cuts, reached = [part[0]], 0.0
    for i in along.argsort():
        if reached + 2 * JOIN_TOLERANCE < along[i] < 1 - 2 * JOIN_TOLERANCE:
            cuts.append(points[i])
            reached = along[i]
    return [np.array(pair) for pair in pairwise([*cuts, part[1]])]


def merge_overlaps(drawn: Segments, needed: Array) -> Merged | None:
    """Return the segments with one copy of whatever is drawn twice, or None if nothing is.

    `needed` marks the segments that must stay whole if they can. The copy that stays is that of
    their wires, or else the thicker, or else the earlier. What was joined to a copy that goes is
    joined to the one that stays.
    """
    if len(drawn) < 2:
        return None
    runs_on = (drawn.line[1:] == drawn.line[:-1]) & (drawn.start[1:] == drawn.end[:-1]).all(axis=1)
    wire = np.concatenate([[0], np.cumsum(~runs_on)])
    a, b = _lapping_pairs(drawn, wire)
    if not len(a):
        return None
    order = np.lexsort((-drawn.radius, ~np.isin(wire, wire[needed]), ~needed))
    rank = order.argsort()
    stays, goes = np.where(rank[a] < rank[b], [a, b], [b, a])
    covers, covered = defaultdict(list), defaultdict(list)
    for kept, lost in zip(stays.tolist(), goes.tolist(), strict=True):
        covers[lost].append(kept)
        covered[kept].append(lost)
    parts = {lost: _uncovered(drawn, lost, others) for lost, others in covers.items()}
    nodes = find_nodes(drawn.ends, drawn.length)
    branches = np.isin(nodes, np.delete(nodes, list(covers), axis=0))
    for kept, lost_ones in covered.items():
        joints = drawn.ends[lost_ones][branches[lost_ones]]
        if len(joints) and not needed[kept]:
            own = parts.get(kept, [drawn.ends[kept]])
            parts[kept] = [piece for part in own for piece in _divided(part, joints)]
    counts = np.ones(len(drawn), int)
    counts[list(parts)] = [len(own) for own in parts.values()]
    origin, first = np.repeat(np.arange(len(drawn)), counts), np.cumsum(counts) - counts
    ends = drawn.ends[origin]
    for index, own in parts.items():
        ends[first[index] : first[index] + len(own)] = np.reshape(own, (-1, 2, 3))
    segments = replace(drawn[origin], start=ends[:, 0].copy(), end=ends[:, 1].copy())
    message = "{a} overlaps {b}, so only one of them is solved there; remove or move the other"
    listed = goes.argsort(kind="stable")
    return Merged(segments, origin, Finding(goes[listed], message, stays[listed]))
