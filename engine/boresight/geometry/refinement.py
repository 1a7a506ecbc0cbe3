"""Dividing the same wires into more segments, for the convergence test."""

import math
from itertools import pairwise

import numpy as np

from boresight.constants import Array
from boresight.geometry.structure import Segments, Structure


def wire_starts(structure: Structure, labels: Array) -> Array:
    """Return the index of the first segment of each wire that could be written as one GW card.

    Such a wire is a straight run of equal segments, with nothing joined to it between its ends. A
    change in `labels` (segments,) also starts a new wire.
    """
    segments, nodes = structure.segments, structure.nodes
    span, degree = segments.end - segments.start, np.bincount(nodes.ravel())
    same = np.linalg.norm(np.diff(span, axis=0), axis=1) < 1e-6 * segments.length[1:]
    same &= (
        (nodes[1:, 0] == nodes[:-1, 1])
        & (degree[nodes[1:, 0]] == 2)
        & (~segments.on_ground[1:, 0] | segments.on_ground[1:, 1])
    )
    for values in (segments.radius, segments.tag, segments.line, labels):
        same &= values[1:] == values[:-1]
    return np.flatnonzero(np.concatenate([[True], ~same]))


def _cuts(count: int, pinned: list[int], factor: float) -> list[float]:
    """Return the ends of a wire's new segments, measured in old segments from its start.

    Each old segment in `pinned` gets a new one with the same centre.
    """
    fixed = [0.0]
    for i in pinned:
        # With no room for a neighbour to stretch, it stays whole or is cut in three.
        cramped = i in (0, count - 1) or i - 1 in pinned or i + 1 in pinned
        width = (1 if factor < 2 else 1 / 3) if cramped else 1 / factor
        fixed += [i + 0.5 - width / 2, i + 0.5 + width / 2]
    cuts = [0.0]
    for index, (low, high) in enumerate(pairwise([*fixed, float(count)])):
        if high - low > 1e-9:
            parts = 1 if index % 2 else max(math.floor((high - low) * factor + 0.5 + 1e-9), 1)
            cuts += np.linspace(low, high, parts + 1)[1:].tolist()
    return cuts


def refine(
    structure: Structure, factor: float, pinned: set[int], labels: Array
) -> tuple[Structure, Array]:
    """Return a structure with about `factor` times as many segments, and their origins.

    The origin of a new segment is the index of the old one that holds its centre. Junctions stay
    where they are, as do the centres of `pinned` segments and the places where `labels` change.
    """
    old, parts, origins = structure.segments, [], []
    for first, last in pairwise([*wire_starts(structure, labels).tolist(), len(old)]):
        own = [i - first for i in range(first, last) if i in pinned]
        cuts = np.array(_cuts(last - first, own, factor))
        share = cuts[:, None] / (last - first)
        points = old.start[first] * (1 - share) + old.end[last - 1] * share
        parts.append(Segments.along(points, old.radius[first], old.tag[first], old.line[first]))
        origins.append(first + ((cuts[1:] + cuts[:-1]) / 2).astype(int))
    origin, joints = np.concatenate(origins), structure.joints.copy()
    for row, (segment, end, _) in enumerate(structure.joints):
        # A wire's joint with a patch moves to the first or the last of its new segments.
        joints[row, 0] = np.flatnonzero(origin == segment)[-1 if end else 0]
    return Structure(Segments.joined(parts), structure.patches, joints), origin
