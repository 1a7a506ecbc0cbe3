"""Choosing the pieces that the wires are cut into, whatever the deck's own segments are.

A piece is short enough to follow the wave on its wire. Towards each place where the charge changes
abruptly (a tip, a bend, a step in radius, a gap, the soil's surface) the pieces shrink
geometrically, on that wire and on any other that passes near.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from boresight import limits, progress
from boresight.constants import ETA, Array
from boresight.geometry.junctions import ends_that_meet, spread
from boresight.model.places import Gap, SegmentEnd
from boresight.model.run import Setup
from boresight.solver.galerkin.conductors import Conductors, between

MOST_PIECES = 5 * limits.SEGMENTS

# The longest piece, in radians of the wave on the wire. The basis functions are sinusoids, so a
# wire in air tolerates more than one whose wave has another speed.
_PIECE_RADIANS = 0.45
_MISMATCH_RADIANS = 0.22
_FADED_RADIANS = 1.5  # in a lossy medium, far from where waves are launched

# The shortest piece that each kind of place needs, in radians.
_TIP_RADIANS = (0.001, 0.004)  # for the thickest wires, and the thinnest
_LOSSY_TIP_RADIANS = 0.06  # where the wave has mostly been absorbed before it returns
_STEP_RADIANS = 0.012  # over the logarithm of the ratio of the radii
_BEND_RADIANS = 0.12  # at a right angle
_SHARP_BEND_RADIANS = 0.02
_SURFACE_RADIANS = 0.03

_CUT = 0.3  # of a piece, taken off the end that needs a shorter one
_GROWTH_ALONG = 2.41  # a piece may be so many times its distance from a place in line with it
_GROWTH_ASIDE = 1.73  # and from a place beside it

_GAP_RADIANS = 0.1 * math.pi  # a longer segment has its gap in its middle twentieth of a wavelength
_GAP_PIECES = 4


@dataclass(frozen=True)
class Meshing:
    """How the mesh differs from the usual one, for checks of what an answer depends on."""

    fineness: int = 1  # each piece is cut in so many, and the grading goes as much further
    gap_share: float = 1.0  # of each gap's usual length


USUAL = Meshing()


class Pieces(NamedTuple):
    """Pieces in order along the wires."""

    part: Array  # of the conductors
    low: Array  # where each starts and ends, as fractions of that part
    high: Array


class _Places(NamedTuple):
    points: Array  # (n, 3)
    shortest: Array  # m, the piece that each needs


def basis_wavenumber(setup: Setup) -> float:
    """Return the wavenumber of the sinusoids that carry the current, in radians a metre."""
    return setup.k * math.sqrt(setup.medium.permittivity)


def gap_shares(lengths: Array, wavenumber: float, meshing: Meshing) -> Array:
    """Return how much of each segment, about its centre, the gap of a source or load takes."""
    return np.minimum(1.0, _GAP_RADIANS / (wavenumber * lengths)) * meshing.gap_share


def meshed_mhz(frequency_mhz: float) -> float:
    """Return the frequency that the mesh is made for: the next of three steps an octave.

    The frequencies between two steps thus share one mesh, and a sweep can interpolate across them.
    """
    offset = 0.4321  # round numbers must not fall on a step, where round-off would choose
    return float(2 ** ((math.ceil(3 * math.log2(frequency_mhz) + offset) - offset) / 3))


@dataclass(frozen=True, eq=False)
class _Scales:
    """All that the division takes from the frequency, in radians a metre. Arrays are by part."""

    basis: float
    wave: Array  # of the wave on the wire
    mismatch: Array  # sqrt |wave^2 - basis^2|
    decay: Array  # nepers a metre

    @classmethod
    def of(cls, setup: Setup, conductors: Conductors) -> "_Scales":
        series = conductors.series_impedances(setup)
        parts, k, basis = conductors.parts, setup.k, basis_wavenumber(setup)
        squared = k * k * conductors.permittivities(setup)
        decay = np.where(conductors.coated, 0.0, abs(np.sqrt(squared).imag))
        # Each wire is taken as a transmission line whose field reaches about a radian out.
        reach = np.log(np.maximum(1 / (k * parts.radius), 3.0))
        if setup.ground.is_soil:
            # The share of that field which lies in the soil slows the wave on a low wire.
            soil = setup.ground.soil.complex_permittivity(k)
            height = parts.ends[..., 2].max(axis=1)
            in_air = np.clip(np.log(np.maximum(2 * height / parts.radius, 1.5)) / reach, 0, 1)
            slowed = squared / (in_air + (1 - in_air) * 2 / (1 + soil))
            squared = np.where(conductors.buried, squared, slowed)
        squared = squared * (1 + series * 2 * math.pi / (1j * k * ETA * reach))
        # A wire that is wholly choked off carries no wave worth following.
        most = 100 * abs(k * k * conductors.permittivities(setup))
        wave = np.sqrt(np.clip(abs(squared), basis**2, most))
        mismatch = np.sqrt(np.clip(abs(squared - basis**2), 0.1 * basis**2, most))
        return cls(basis, wave, mismatch, np.where(decay > 0.01 * basis, decay, 0.0))


def earthed_ends(setup: Setup) -> Array:
    """Return which segment ends (n, 2) join their images, as only a perfect ground allows."""
    return setup.earthed_ends & (setup.ground.present and not setup.ground.is_soil)


def divide(setup: Setup, conductors: Conductors, gaps: Sequence[Gap], meshing: Meshing) -> Pieces:
    """Cut the conductors into pieces, which are finer at each of the `gaps`."""
    setup = replace(setup, frequency_mhz=meshed_mhz(setup.frequency_mhz))
    scales = _Scales.of(setup, conductors)
    # The current on a short wire has the same shape as on a half wave, and needs as many pieces.
    wave = np.maximum(scales.wave, 1.7 / _connected_lengths(setup)[conductors.segment])
    pieces, gap_places = _cut_at_gaps(setup, conductors, scales.basis, gaps, meshing)
    natural = _natural_places(setup, conductors, wave, scales.decay)
    places = _Places(
        np.concatenate([natural.points, gap_places.points]),
        np.concatenate([natural.shortest / meshing.fineness, gap_places.shortest]),
    )
    longest = np.minimum(_PIECE_RADIANS / wave, _MISMATCH_RADIANS / scales.mismatch)
    if scales.decay.any():
        faded = scales.decay * _distance_to_launch(setup, conductors, gap_places.points)
        coarsest = np.minimum(_FADED_RADIANS / wave, _MISMATCH_RADIANS / scales.basis)
        longest = np.maximum(longest, np.minimum(longest * np.exp(faded.clip(0, 20) / 2), coarsest))
    counts = np.ceil(_lengths(conductors, pieces) / longest[pieces.part] - 1e-6)
    pieces = _grade(conductors, _split_evenly(pieces, np.maximum(counts, 1)), places)
    if meshing.fineness == 1:
        return pieces
    # The pieces beside a gap at a node are what gives that gap a length, so they stay.
    kept = _beside_node_gaps(setup, conductors, pieces, gaps)
    return _split_evenly(pieces, np.where(kept, 1, meshing.fineness))


def _lengths(conductors: Conductors, pieces: Pieces) -> Array:
    return conductors.parts.length[pieces.part] * (pieces.high - pieces.low)


def _split_evenly(pieces: Pieces, counts: Array) -> Pieces:
    limits.require_count(counts.sum(), MOST_PIECES, "pieces for the Galerkin solver")
    counts = counts.astype(int)
    parent, step = spread(np.zeros(len(counts), int), counts)
    low, high = (
        pieces.low[parent] * (1 - share) + pieces.high[parent] * share
        for share in (step / counts[parent], (step + 1) / counts[parent])
    )
    return Pieces(pieces.part[parent], low, high)


def _split_at(pieces: Pieces, cuts: Array) -> tuple[Pieces, Array]:
    """Cut each piece at a rising row of fractions of its part, of which NaN stands for none.

    Return the new pieces, and the old piece that each comes from.
    """
    edges = np.column_stack([pieces.low, cuts, pieces.high])
    parent, column = np.nonzero(~np.isnan(edges))
    values, same = edges[parent, column], parent[1:] == parent[:-1]
    parent = parent[1:][same]
    return Pieces(pieces.part[parent], values[:-1][same], values[1:][same]), parent


def _connected_lengths(setup: Setup) -> Array:
    """Return, for each segment, the metres of wire that it is joined to, with any image."""
    from scipy.sparse import coo_array, csgraph

    nodes, lengths = setup.structure.nodes, setup.structure.segments.length
    size = nodes.max() + 1
    links = coo_array((np.ones(len(nodes)), tuple(nodes.T.astype(np.int32))), (size, size))
    group = csgraph.connected_components(links, directed=False)[1][nodes[:, 0]]
    mirrored = np.bincount(group, earthed_ends(setup).any(axis=1)) > 0
    return (np.bincount(group, lengths) * (1 + mirrored))[group]


def _cut_at_gaps(
    setup: Setup, conductors: Conductors, wavenumber: float, gaps: Sequence[Gap], meshing: Meshing
) -> tuple[Pieces, _Places]:
    """Return the parts with each gap cut into its pieces, and the places of the gaps' edges."""
    segments, count = setup.structure.segments, len(conductors.segment)
    shares = gap_shares(segments.length, wavenumber, meshing)
    # A sliver between a gap and the end of its segment would only cost an unknown.
    shares = np.where(shares > 0.8, 1.0, shares)
    steps = shares * segments.length / _GAP_PIECES
    centred = np.array([gap for gap in gaps if not isinstance(gap, SegmentEnd)], int)
    at_nodes = np.array([(g.segment, g.end) for g in gaps if isinstance(g, SegmentEnd)], int)
    node_segment, node_end = at_nodes.reshape(-1, 2).T
    fractions = 0.5 + shares[:, None] * np.linspace(-0.5, 0.5, _GAP_PIECES + 1)
    low, high = conductors.bounds.T[:, :, None]
    cuts = (fractions[conductors.segment] - low) / (high - low)
    wanted = np.isin(conductors.segment, centred)[:, None] & (abs(cuts - 0.5) < 0.5 - 1e-6)
    whole = Pieces(np.arange(count), np.zeros(count), np.ones(count))
    start, end = segments.start[centred], segments.end[centred]
    edges = [between(start, end, fractions[centred, side]) for side in (0, -1)]
    places = _Places(
        np.concatenate([*edges, segments.ends[node_segment, node_end]]),
        np.concatenate([2.1 * steps[centred]] * 2 + [1.05 * steps[node_segment]]),
    )
    return _split_at(whole, np.where(wanted, cuts, np.nan))[0], places


def _beside_node_gaps(
    setup: Setup, conductors: Conductors, pieces: Pieces, gaps: Sequence[Gap]
) -> Array:
    nodes = setup.structure.nodes
    fed = [nodes[gap.segment, gap.end] for gap in gaps if isinstance(gap, SegmentEnd)]
    at_ends = np.isin(nodes[conductors.segment], fed) & (conductors.bounds == [0, 1])
    outermost = np.column_stack([pieces.low, pieces.high]) == [0, 1]
    return np.asarray((at_ends[pieces.part] & outermost).any(axis=1))


def _natural_places(setup: Setup, conductors: Conductors, wave: Array, decay: Array) -> _Places:
    """Return the tips, bends, steps in radius and crossings of the surface."""
    parts, structure = conductors.parts, setup.structure
    outer = conductors.bounds == [0, 1]
    earthed = outer & earthed_ends(setup)[conductors.segment]
    radians = np.full(outer.shape, np.inf)
    tips = outer & structure.free_ends[conductors.segment] & ~earthed
    # The charge that crowds at a tip lengthens a wire in proportion to 1 / ln(ka)^2.
    at_tip = np.clip(1e-4 * np.log(wave * parts.radius) ** 2, *_TIP_RADIANS)
    at_tip[decay > 0.2 * wave] = _LOSSY_TIP_RADIANS
    radians[tips] = at_tip[tips.nonzero()[0]]
    radians[earthed] = _bend_radians(1 - 2 * parts.direction[earthed.nonzero()[0], 2] ** 2)
    if conductors.buried.any():
        radians[(parts.ends[..., 2] == 0) & ~tips] = _SURFACE_RADIANS

    one, other = ends_that_meet(np.where(outer, structure.nodes[conductors.segment], -1))
    outward = (parts.direction[:, None] * np.array([1, -1])[:, None]).reshape(-1, 3)
    cosine = np.einsum("ij,ij->i", outward[one], outward[other])
    step = abs(np.log(parts.radius[one // 2] / parts.radius[other // 2]))
    wanted = np.minimum(_bend_radians(cosine), _STEP_RADIANS / (step + 1e-9))
    np.minimum.at(radians.reshape(-1), one, wanted)

    chosen = radians < _PIECE_RADIANS
    return _Places(parts.ends[chosen], (radians / wave[:, None])[chosen])


def _bend_radians(cosine: Array) -> Array:
    """Return the piece that a joint needs, from the cosine of the angle between its wires."""
    return np.where(cosine > 0.61, _SHARP_BEND_RADIANS, _BEND_RADIANS / (1 + 1e-9 + cosine))


def _distance_to_launch(setup: Setup, conductors: Conductors, gap_points: Array) -> Array:
    """Return the metres from each part to the nearest tip, junction, gap or the surface."""
    from scipy.spatial import KDTree

    parts, nodes = conductors.parts, setup.structure.nodes
    special = (np.bincount(nodes.ravel())[nodes] != 2)[conductors.segment]
    special |= (parts.ends[..., 2] == 0) & setup.ground.present
    points = np.concatenate([parts.ends[special], gap_points])
    return KDTree(points).query(parts.centre)[0] if len(points) else np.zeros(len(parts))


def _grade(conductors: Conductors, pieces: Pieces, places: _Places) -> Pieces:
    """Cut pieces again and again, until none is too long for a place near it.

    Cuts fall at fixed fractions and treat both ends alike, so the mesh keeps the wires' symmetry.
    """
    piece, place = _pairs_in_reach(conductors, pieces, places)
    parts, part = conductors.parts, pieces.part[piece]
    offset = places.points[place] - parts.start[part]
    along = np.einsum("ij,ij->i", offset, parts.direction[part])
    aside = np.linalg.norm(offset - along[:, None] * parts.direction[part], axis=1)
    shortest, foot = places.shortest[place], along / parts.length[part]
    while len(piece):
        progress.checkpoint()
        width, lengths = pieces.high - pieces.low, _lengths(conductors, pieces)[piece]
        within = (foot - pieces.low[piece]) / width[piece]
        beyond = np.maximum(abs(within - 0.5) - 0.5, 0) * lengths
        allowed = np.hypot(_GROWTH_ALONG * beyond, _GROWTH_ASIDE * aside)
        too_long = lengths > np.maximum(allowed, shortest)
        piece, within, foot, aside, shortest, lengths = (
            values[too_long] for values in (piece, within, foot, aside, shortest, lengths)
        )
        near_end = (abs(within - 0.5) > 0.313) & (np.maximum(aside, shortest) < 0.41 * lengths)
        wanted = np.zeros((len(width), 3), bool)
        wanted[piece, np.where(near_end, np.where(within < 0.5, 0, 2), 1)] = True
        wanted[wanted[:, 1]] = False, True, False
        cuts = pieces.low[:, None] + width[:, None] * [_CUT, 0.5, 1 - _CUT]
        pieces, parent = _split_at(pieces, np.where(wanted, cuts, np.nan))
        limits.require_count(len(parent), MOST_PIECES, "pieces for the Galerkin solver")
        pair, piece = spread(np.searchsorted(parent, piece), 1 + wanted.sum(axis=1)[piece])
        foot, aside, shortest = foot[pair], aside[pair], shortest[pair]
    return pieces


def _pairs_in_reach(conductors: Conductors, pieces: Pieces, places: _Places) -> tuple[Array, Array]:
    """Return the pairs of a piece and a place that is near enough to shorten it."""
    from scipy.spatial import KDTree

    if not len(places.points):
        return np.zeros(0, int), np.zeros(0, int)
    # The many ends on one hub count once, with the shortest piece that any of them needs.
    order = np.argsort(places.shortest, kind="stable")
    distinct = order[np.unique(places.points[order], axis=0, return_index=True)[1]]
    parts = conductors.parts[pieces.part]
    centres = between(parts.start, parts.end, (pieces.low + pieces.high) / 2)
    reach = _lengths(conductors, pieces) * (0.5 + 1 / _GROWTH_ASIDE)
    found = KDTree(places.points[distinct]).query_ball_point(centres, reach)
    piece = np.repeat(np.arange(len(found)), [len(near) for near in found])
    return piece, distinct[np.array([place for near in found for place in near], int)]
