"""Dividing the same wires into more segments, for the convergence test."""

import math
from itertools import pairwise

import numpy as np

from boresight.constants import Array
from boresight.geometry.structure import JOINT_SEGMENT, Segments, Structure


def wire_starts(structure: Structure, labels: Array) -> Array:
    """Return the index of the first segment of each wire that could be written as one GW card.

    Such a wire is a straight run of equal segments, with nothing joined to it between its ends. A
    change in `labels` (segments,) also starts a new wire.
    """
    segments, nodes = structure.segments, structure.nodes
    span = segments.end - segments.start
    ends_at_node = np.bincount(nodes.ravel())
    # Each of these masks compares a segment with the one before it.
    same_span = np.linalg.norm(np.diff(span, axis=0), axis=1) < 1e-6 * segments.length[1:]
    plain_joint = (nodes[1:, 0] == nodes[:-1, 1]) & (ends_at_node[nodes[1:, 0]] == 2)
    leaves_surface = segments.on_ground[1:, 0] & ~segments.on_ground[1:, 1]
    continues_wire = same_span & plain_joint & ~leaves_surface
    for values in (segments.radius, segments.tag, segments.line, labels):
        continues_wire &= values[1:] == values[:-1]
    return np.flatnonzero(np.concatenate([[True], ~continues_wire]))


def _cuts(count: int, pinned: list[int], factor: float) -> list[float]:
    """Return the ends of a wire's new segments, measured in old segments from its start.

    The wire has `count` old segments. Each one in `pinned` gets a new one with the same centre.
    """
    edges = [0.0]
    for i in pinned:
        # With no room for a neighbour to stretch, it stays whole or is cut in three.
        cramped = i in (0, count - 1) or i - 1 in pinned or i + 1 in pinned
        if not cramped:
            width = 1 / factor
        elif factor < 2:
            width = 1
        else:
            width = 1 / 3
        edges += [i + 0.5 - width / 2, i + 0.5 + width / 2]
    edges.append(float(count))
    # Between the edges, stretches that are free to divide alternate with pinned segments.
    cuts = [0.0]
    for index, (low, high) in enumerate(pairwise(edges)):
        if high - low > 1e-9:
            is_pinned = index % 2 == 1
            parts = 1 if is_pinned else max(math.floor((high - low) * factor + 0.5 + 1e-9), 1)
            cuts += np.linspace(low, high, parts + 1)[1:].tolist()
    return cuts


def refine(
    structure: Structure, factor: float, pinned: set[int], labels: Array
) -> tuple[Structure, Array]:
    """Return a structure with about `factor` times as many segments, and their origins.

    The origin of a new segment is the index of the old one that holds its centre. Junctions stay
    where they are, as do the centres of `pinned` segments and the places where `labels` change.
    """
    old = structure.segments
    wires, origins = [], []
    for first, last in pairwise([*wire_starts(structure, labels).tolist(), len(old)]):
        pinned_in_wire = [i - first for i in range(first, last) if i in pinned]
        cuts = np.array(_cuts(last - first, pinned_in_wire, factor))
        fraction = cuts[:, None] / (last - first)
        points = old.start[first] * (1 - fraction) + old.end[last - 1] * fraction
        wires.append(Segments.along(points, old.radius[first], old.tag[first], old.line[first]))
        origins.append(first + ((cuts[1:] + cuts[:-1]) / 2).astype(int))
    origin, joints = np.concatenate(origins), structure.joints.copy()
    for row, (segment, end, _) in enumerate(structure.joints):
        # A wire's joint with a patch moves to the first or the last of its new segments.
        joints[row, JOINT_SEGMENT] = np.flatnonzero(origin == segment)[-1 if end else 0]
    return Structure(Segments.joined(wires), structure.patches, joints), origin
