"""Cutting pieces of wire: evenly, at given places, or ever finer towards given points.

`division` decides how long the pieces should be, and this module does the cutting. It is geometry
alone, and knows nothing of the frequency.
"""

from typing import NamedTuple

import numpy as np

from boresight import limits, progress
from boresight.constants import Array
from boresight.geometry.junctions import spread
from boresight.solver.galerkin.conductors import Conductors, between

MOST_PIECES = 5 * limits.SEGMENTS

# A piece may be this many times as long as its distance from a refinement point.
_GROWTH_ALONG = 2.41  # for a point in line with it
_GROWTH_ASIDE = 1.73  # for a point beside it

# A piece that is too long for a point is halved, unless the point is close to one of its ends.
# Then a shorter length is cut off that end, which reaches the same fineness with fewer pieces.
_END_CUT = 0.3  # the share of the piece that is cut off
_END_ZONE = 0.313  # the point must be further than this share of the piece from its middle
_END_SCALE = 0.41  # its distance aside, and the piece that it needs, must be under this share

# The three places where a piece may be cut, and each as a fraction of the piece.
_NEAR_START, _MIDDLE, _NEAR_END = range(3)
_CUT_FRACTIONS = [_END_CUT, 0.5, 1 - _END_CUT]


class Pieces(NamedTuple):
    """Straight pieces of wire, in order along the wires. Each array has the shape (pieces,)."""

    part: Array  # the index of the part of `Conductors` that each is cut from
    low: Array  # where each starts, as a fraction of that part
    high: Array  # where each ends, likewise


class RefinementPoints(NamedTuple):
    """Points where the charge changes abruptly, so that the pieces near them must be short."""

    points: Array  # (points, 3), m
    shortest: Array  # (points,), m: no piece this short is cut again for that point


def piece_lengths(conductors: Conductors, pieces: Pieces) -> Array:
    """Return the length of each piece, in metres."""
    return conductors.parts.length[pieces.part] * (pieces.high - pieces.low)


def split_evenly(pieces: Pieces, counts: Array) -> Pieces:
    """Cut piece i into `counts[i]` equal pieces, or refuse if that makes too many in all."""
    limits.require_count(counts.sum(), MOST_PIECES, "pieces for the Galerkin solver")
    counts = counts.astype(int)
    parent, number_in_parent = spread(np.zeros(len(counts), int), counts)

    def along_parent(fraction: Array) -> Array:
        return pieces.low[parent] * (1 - fraction) + pieces.high[parent] * fraction

    low = along_parent(number_in_parent / counts[parent])
    high = along_parent((number_in_parent + 1) / counts[parent])
    return Pieces(pieces.part[parent], low, high)


def split_at(pieces: Pieces, cuts: Array) -> tuple[Pieces, Array]:
    """Cut the pieces at `cuts`. Return the new pieces, and the old piece that each comes from.

    `cuts` has a row for each piece, of rising fractions of the piece's part. NaN means no cut.
    """
    padded_edges = np.column_stack([pieces.low, cuts, pieces.high])
    piece_of_edge, column = np.nonzero(~np.isnan(padded_edges))
    edges = padded_edges[piece_of_edge, column]
    # Each two consecutive edges of one old piece bound a new piece.
    same_piece = piece_of_edge[1:] == piece_of_edge[:-1]
    parent = piece_of_edge[1:][same_piece]
    return Pieces(pieces.part[parent], edges[:-1][same_piece], edges[1:][same_piece]), parent


def grade(conductors: Conductors, pieces: Pieces, refinements: RefinementPoints) -> Pieces:
    """Cut pieces again and again, until none is too long for any refinement point.

    A point that lies `beyond` metres past a piece's end, and `aside` metres off its axis, allows

        length <= max(shortest, hypot(_GROWTH_ALONG beyond, _GROWTH_ASIDE aside))

    so the lengths grow geometrically away from it. Cuts fall at fixed fractions and treat both ends
    alike, so the mesh keeps the wires' symmetry.
    """
    # These arrays have an element for each pair of a piece and a point that may shorten it.
    piece, point = _pairs_in_reach(conductors, pieces, refinements)
    parts, part = conductors.parts, pieces.part[piece]
    offset = refinements.points[point] - parts.start[part]
    along = np.einsum("ij,ij->i", offset, parts.direction[part])
    aside = np.linalg.norm(offset - along[:, None] * parts.direction[part], axis=1)
    shortest = refinements.shortest[point]
    foot_on_part = along / parts.length[part]  # the fraction of the part opposite the point

    while len(piece):
        progress.checkpoint()
        # Drop the pairs whose piece is short enough.
        widths = pieces.high - pieces.low
        lengths = piece_lengths(conductors, pieces)[piece]
        foot_on_piece = (foot_on_part - pieces.low[piece]) / widths[piece]
        beyond = np.maximum(abs(foot_on_piece - 0.5) - 0.5, 0) * lengths
        allowed = np.hypot(_GROWTH_ALONG * beyond, _GROWTH_ASIDE * aside)
        too_long = lengths > np.maximum(allowed, shortest)
        piece, foot_on_piece, foot_on_part, aside, shortest, lengths = (
            values[too_long]
            for values in (piece, foot_on_piece, foot_on_part, aside, shortest, lengths)
        )

        # Each pair that is left asks for one cut. A piece that is halved gets no other.
        towards_end = abs(foot_on_piece - 0.5) > _END_ZONE
        needs_short_cut = np.maximum(aside, shortest) < _END_SCALE * lengths
        nearer_end = np.where(foot_on_piece < 0.5, _NEAR_START, _NEAR_END)
        is_cut = np.zeros((len(widths), len(_CUT_FRACTIONS)), bool)
        is_cut[piece, np.where(towards_end & needs_short_cut, nearer_end, _MIDDLE)] = True
        is_cut[is_cut[:, _MIDDLE]] = False, True, False
        cuts = pieces.low[:, None] + widths[:, None] * _CUT_FRACTIONS
        pieces, parent = split_at(pieces, np.where(is_cut, cuts, np.nan))
        limits.require_count(len(parent), MOST_PIECES, "pieces for the Galerkin solver")

        # Pair each point with all the pieces that its piece has become.
        first_child, child_counts = np.searchsorted(parent, piece), 1 + is_cut.sum(axis=1)[piece]
        old_pair, piece = spread(first_child, child_counts)
        foot_on_part, aside, shortest = foot_on_part[old_pair], aside[old_pair], shortest[old_pair]
    return pieces


def _pairs_in_reach(
    conductors: Conductors, pieces: Pieces, refinements: RefinementPoints
) -> tuple[Array, Array]:
    """Return the indices of the piece and of the point, for each pair that may need a cut."""
    from scipy.spatial import KDTree

    if not len(refinements.points):
        return np.zeros(0, int), np.zeros(0, int)
    # The many ends on one hub count once, with the shortest piece that any of them needs.
    shortest_first = np.argsort(refinements.shortest, kind="stable")
    _, first_at_point = np.unique(refinements.points[shortest_first], axis=0, return_index=True)
    distinct = shortest_first[first_at_point]
    parts = conductors.parts[pieces.part]
    centres = between(parts.start, parts.end, (pieces.low + pieces.high) / 2)
    reach = piece_lengths(conductors, pieces) * (0.5 + 1 / _GROWTH_ASIDE)
    points_near = KDTree(refinements.points[distinct]).query_ball_point(centres, reach)
    piece = np.repeat(np.arange(len(points_near)), [len(near) for near in points_near])
    return piece, distinct[np.array([point for near in points_near for point in near], int)]
