"""Dividing segments into pieces, and numbering the tents on them.

A node of two pieces has one tent. At a larger junction each piece has half a tent, and one more
unknown, a Lagrange multiplier, makes their currents sum to zero: no wire is singled out, so the
junction keeps its symmetry.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from boresight.constants import Array
from boresight.fields.elements import lines_of
from boresight.geometry.junctions import spread
from boresight.geometry.structure import Segments
from boresight.lazy import cached_property
from boresight.model.run import Setup

PIECE_RADIANS = 0.25
_FADED_RADIANS = 1.5  # in a lossy medium, far from where waves are launched
_GAP_PIECES = 4
_SHORTEST = 1.5  # radii; the thin-wire kernel oscillates on shorter pieces
_TIP = 0.2  # of the last piece, split off where the charge piles up at a free end


@dataclass(frozen=True, eq=False)
class Division:
    """Parts of segments, each in one medium, and how many pieces each gets."""

    segment: Array
    bounds: Array  # (parts, 2), as fractions of the segment
    counts: Array

    @classmethod
    def of(cls, setup: Setup, gaps: Iterable[int]) -> "Division":
        segments = setup.structure.segments
        z = np.where(segments.on_ground, 0.0, segments.ends[..., 2])
        crosses = (z.prod(axis=1) < 0) & setup.ground.present
        segment, second = spread(np.zeros(len(z), int), 1 + crosses)
        bounds = np.tile([0.0, 1.0], (len(segment), 1))
        cut = np.flatnonzero(second)
        bounds[cut, 0] = bounds[cut - 1, 1] = z[crosses, 0] / (z[crosses, 0] - z[crosses, 1])
        share = bounds[:, 1] - bounds[:, 0]
        lengths = segments.length[segment] * share
        centres = _along(segments, segment, bounds.mean(axis=1))
        buried = (centres[:, 2] < 0) & setup.ground.present
        k = np.where(
            buried, setup.ground.soil.wavenumber(setup.k), setup.medium.wavenumber(setup.k)
        )
        fed = np.zeros(len(z), bool)
        fed[list(gaps)] = True
        radians = np.full(len(segment), PIECE_RADIANS)
        if (k.imag < 0).any():
            faded = -k.imag * _distance_to_launch(setup, fed | crosses, centres)
            radians = np.minimum(radians * np.exp(np.minimum(faded, 20) / 2), _FADED_RADIANS)
        counts = np.ceil(lengths * np.maximum(abs(k) / radians, setup.k / PIECE_RADIANS) - 1e-6)
        counts = np.where(
            fed[segment], 2 * np.ceil(np.maximum(counts, _GAP_PIECES * share) / 2), counts
        )
        counts = np.minimum(
            counts, np.floor(lengths / (_SHORTEST * segments.radius[segment]) + 1e-6)
        )
        alone = setup.structure.free_ends[segment].all(axis=1)
        return cls(segment, bounds, np.maximum(counts, 1 + alone).astype(int))


def _earthed(setup: Setup) -> Array:
    return setup.earthed_ends & (setup.ground.present and not setup.ground.is_soil)


def _along(segments: Segments, index: Array, fraction: Array) -> Array:
    return segments.start[index] * (1 - fraction[:, None]) + segments.end[index] * fraction[:, None]


def _distance_to_launch(setup: Setup, launching: Array, points: Array) -> Array:
    """To the nearest free end, junction, gap or crossing of the surface."""
    from scipy.spatial import KDTree

    segments, nodes = setup.structure.segments, setup.structure.nodes
    special = (np.bincount(nodes.ravel())[nodes] != 2) | launching[:, None]
    special |= segments.on_ground & setup.ground.present
    if not special.any():
        return np.zeros(len(points))
    return KDTree(segments.ends[special]).query(points)[0]


class Mesh:
    def __init__(self, setup: Setup, division: Division) -> None:
        structure, segments = setup.structure, setup.structure.segments
        self.owner, self.bounds = _pieces(setup, division)
        count, outer = len(self.owner), self.bounds == [0, 1]
        inner = structure.nodes.size + np.arange(count)[:, None] + [0, 1]
        labels = np.where(outer, structure.nodes[self.owner], inner)
        self.nodes: Array = np.unique(labels, return_inverse=True)[1].reshape(-1, 2)
        ends = np.stack([_along(segments, self.owner, self.bounds[:, end]) for end in (0, 1)], 1)
        if setup.ground.present:
            touching = np.isin(self.nodes, self.nodes[outer & segments.on_ground[self.owner]])
            ends[..., 2] *= ~(
                touching | (abs(ends[..., 2]) < 1e-9 * segments.length[self.owner, None])
            )
        radius, line = segments.radius[self.owner], segments.line[self.owner]
        self.pieces = Segments(ends[:, 0], ends[:, 1], radius, self.owner, line)
        self.lines = lines_of(self.pieces)
        self.buried: Array = (self.pieces.centre[:, 2] < 0) & setup.ground.present
        self._number(outer & _earthed(setup)[self.owner])

    def _number(self, earthed: Array) -> None:
        """`unknown` and `sign` (pieces, 2) give the current along each piece at its ends."""
        flat = self.nodes.ravel()
        earthed = np.isin(flat, flat[earthed.ravel()])
        degree = np.bincount(flat)[flat]
        leader = np.unique(flat, return_index=True)[1][flat]
        follows = (degree == 2) & ~earthed & (leader != np.arange(len(flat)))
        carries = (degree > 1) | earthed
        numbers = np.cumsum(carries & ~follows) - 1
        self.unknown: Array = np.where(
            carries, numbers[np.where(follows, leader, np.arange(len(flat)))], -1
        ).reshape(-1, 2)
        self.inflow: Array = np.where(follows, -1.0, 1.0).reshape(-1, 2)  # into the node
        self.sign: Array = self.inflow * [-1, 1] * carries.reshape(-1, 2)
        self.tents = int(numbers[-1]) + 1
        self.halves: Array = np.flatnonzero((degree > 2) & ~earthed)  # as 2 * piece + end
        junctions, which = np.unique(flat[self.halves], return_inverse=True)
        self.multiplier: Array = self.tents + which  # of each half
        self.size = self.tents + len(junctions)

    @cached_property
    def end_shares(self) -> tuple[Array, Array, Array]:
        """(pieces, 2): each end's weight in its segment's mean current, and in its centre's
        current and slope, per segment length.
        """
        low, high = self.bounds.T
        mean = np.repeat((high - low)[:, None] / 2, 2, axis=1)
        holds = (low < 0.5 + 1e-9) & (high > 0.5 - 1e-9)
        share = holds / np.bincount(self.owner, holds)[self.owner] / (high - low)
        return (
            mean,
            share[:, None] * np.column_stack([high - 0.5, 0.5 - low]),
            share[:, None] * [-1, 1],
        )

    def pieces_of(self, segment: int) -> slice:
        return slice(*np.searchsorted(self.owner, [segment, segment + 1]))


def _pieces(setup: Setup, division: Division) -> tuple[Array, Array]:
    """The segment of each piece, and its bounds as fractions of that segment."""
    segments = setup.structure.segments
    part, step = spread(np.zeros(len(division.counts), int), division.counts)
    owner, fraction = division.segment[part], (step[:, None] + [0, 1]) / division.counts[part, None]
    bounds = division.bounds[part, :1] * (1 - fraction) + division.bounds[part, 1:] * fraction
    width = bounds[:, 1] - bounds[:, 0]
    tips = (bounds == [0, 1]) & (setup.structure.free_ends & ~_earthed(setup))[owner]
    tips &= (_TIP * width * segments.length[owner] > _SHORTEST * segments.radius[owner])[:, None]
    piece, second = spread(np.zeros(len(owner), int), 1 + tips.any(axis=1))
    cut, bounds = np.flatnonzero(second), bounds[piece]
    place = np.where(tips[piece[cut], 0], _TIP, 1 - _TIP)
    bounds[cut - 1, 1] = bounds[cut, 0] = bounds[cut, 0] + place * width[piece[cut]]
    return owner[piece], bounds
