"""Choosing the pieces that the wires are cut into, whatever the deck's own segments are.

A piece is short enough to follow the wave on its wire. Towards each point where the charge changes
abruptly (a tip, a bend, a step in radius, a gap, the soil's surface) the pieces shrink
geometrically, on that wire and on any other that passes near. Those are the refinement points.

Three lengths of wire have names here. A segment is the deck's. A part is a segment, or what lies
on one side of the soil's surface if it crosses that (see `conductors`). A piece is cut from a part.
Lengths "in radians" are metres times the wavenumber of the wave on the wire. Start at `divide`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from boresight.constants import ETA, Array
from boresight.geometry.junctions import ends_that_meet
from boresight.model.places import Gap, SegmentEnd
from boresight.model.run import Setup
from boresight.solver.galerkin.conductors import Conductors, Z, between
from boresight.solver.galerkin.pieces import (
    Pieces,
    RefinementPoints,
    grade,
    piece_lengths,
    split_at,
    split_evenly,
)

# The longest piece, in radians. The basis functions are sinusoids, so a wire in air tolerates more
# than one whose wave has another speed.
_PIECE_RADIANS = 0.45
_MISMATCH_RADIANS = 0.22  # of `_Wavenumbers.mismatch`
_FADED_RADIANS = 1.5  # in a lossy medium, far from where waves are launched
_MOST_NEPERS = 20  # more fading than this counts as this, so that exp does not overflow

# The current on a short wire has the same shape as on a half wave, and needs as many pieces. So
# each group of joined wires is divided as if it were at least this many radians long.
_LEAST_WIRE_RADIANS = 1.7

# The shortest piece that each kind of refinement point needs, in radians.
_TIP_RADIANS = (0.001, 0.004)  # for the thickest wires, and the thinnest
_LOSSY_TIP_RADIANS = 0.06  # where the wave has mostly been absorbed before it returns
_STEP_RADIANS = 0.012  # over the logarithm of the ratio of the radii
_BEND_RADIANS = 0.12  # at a right angle
_SHARP_BEND_RADIANS = 0.02
_SURFACE_RADIANS = 0.03

_SHARP_BEND_COSINE = 0.61  # wires that meet at less than about 52 degrees make a sharp bend
_LOSSY_TIP_DECAY = 0.2  # nepers a radian, above which a tip counts as lossy
_LEAST_DECAY = 0.01  # nepers for each radian of the basis; less counts as none

_GAP_RADIANS = 0.1 * math.pi  # a longer segment has its gap in its middle twentieth of a wavelength
_GAP_PIECES = 4
# A gap that takes more than this share of its segment is cut as if it took all, since a sliver
# between it and the segment's end would only cost an unknown.
_NEARLY_WHOLE_GAP = 0.8
# The shortest piece at a gap's edge, and beside a gap at a node, in lengths of the gap's pieces.
_AT_GAP_EDGE, _AT_NODE_GAP = 2.1, 1.05

_ROUND_OFF = 1e-6  # of a piece or a part; it keeps round-off from deciding whether to cut


@dataclass(frozen=True)
class Meshing:
    """How the mesh differs from the usual one, for checks of what an answer depends on."""

    fineness: int = 1  # each piece is cut in so many, and the grading goes as much further
    gap_share: float = 1.0  # of each gap's usual length


USUAL = Meshing()


def divide(setup: Setup, conductors: Conductors, gaps: Sequence[Gap], meshing: Meshing) -> Pieces:
    """Cut the conductors into pieces, which are finer at each of the `gaps`.

    The gaps are cut out first. Then all pieces are cut evenly until they can follow the wave, and
    last they are graded towards the refinement points.
    """
    setup = replace(setup, frequency_mhz=meshed_mhz(setup.frequency_mhz))
    wavenumbers = _Wavenumbers.of(setup, conductors)
    joined_lengths = _joined_lengths(setup)[conductors.segment]
    wave = np.maximum(wavenumbers.wave, _LEAST_WIRE_RADIANS / joined_lengths)

    pieces, at_gaps = _cut_at_gaps(setup, conductors, wavenumbers.basis, gaps, meshing)

    longest = _longest_pieces(setup, conductors, wavenumbers, wave, at_gaps.points)
    counts = np.ceil(piece_lengths(conductors, pieces) / longest[pieces.part] - _ROUND_OFF)
    pieces = split_evenly(pieces, np.maximum(counts, 1))

    on_wires = _discontinuities(setup, conductors, wave, wavenumbers.decay)
    refinements = RefinementPoints(
        np.concatenate([on_wires.points, at_gaps.points]),
        np.concatenate([on_wires.shortest / meshing.fineness, at_gaps.shortest]),
    )
    pieces = grade(conductors, pieces, refinements)
    if meshing.fineness == 1:
        return pieces
    # The pieces beside a gap at a node are what gives that gap a length, so they stay whole.
    stays_whole = _beside_node_gaps(setup, conductors, pieces, gaps)
    return split_evenly(pieces, np.where(stays_whole, 1, meshing.fineness))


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
    step = math.ceil(3 * math.log2(frequency_mhz) + offset)
    return float(2 ** ((step - offset) / 3))


def earthed_ends(setup: Setup) -> Array:
    """Return which segment ends (n, 2) join their images, as only a perfect ground allows."""
    return setup.earthed_ends & (setup.ground.present and not setup.ground.is_soil)


@dataclass(frozen=True, eq=False)
class _Wavenumbers:
    """How fast the current can vary along each part. Each array has the shape (parts,)."""

    basis: float  # rad/m, of the basis functions
    wave: Array  # rad/m: |beta|, of the wave on the wire
    mismatch: Array  # rad/m: sqrt |beta^2 - basis^2|, which is what the sinusoids cannot follow
    decay: Array  # nepers a metre, of the wave on a bare wire in a lossy medium

    @classmethod
    def of(cls, setup: Setup, conductors: Conductors) -> "_Wavenumbers":
        """Estimate the wavenumber beta on each part, as that of a transmission line:

            beta^2 = k^2 e (1 + z / (j omega L)),    L = (mu0 / 2 pi) ln(1 / (k a))

        The wire has the radius a and the series impedance z in ohms a metre, and e is the relative
        permittivity round it. L takes its field to reach about a radian out. The estimate only
        sizes the pieces, so it can be rough.
        """
        parts, k, basis = conductors.parts, setup.k, basis_wavenumber(setup)
        series = conductors.series_impedances(setup)
        medium_squared = k * k * conductors.permittivities(setup)
        decay = np.where(conductors.coated, 0.0, abs(np.sqrt(medium_squared).imag))
        log_reach = np.log(np.maximum(1 / (k * parts.radius), 3.0))
        beta_squared = medium_squared
        if setup.ground.is_soil:
            # The field of a low wire is in air out to its image, and beyond that it sees the mean
            # of air and soil. Those two capacitances are in series, and the second slows the wave.
            soil = setup.ground.soil.complex_permittivity(k)
            height = parts.ends[..., Z].max(axis=1)
            log_to_image = np.log(np.maximum(2 * height / parts.radius, 1.5))
            share_in_air = np.clip(log_to_image / log_reach, 0, 1)
            slowed = medium_squared / (share_in_air + (1 - share_in_air) * 2 / (1 + soil))
            beta_squared = np.where(conductors.buried, medium_squared, slowed)
        beta_squared = beta_squared * (1 + series * 2 * math.pi / (1j * k * ETA * log_reach))
        # A wire that is wholly choked off carries no wave worth following, so beta is held to ten
        # times the medium's wavenumber.
        most_squared = 100 * abs(medium_squared)
        wave = np.sqrt(np.clip(abs(beta_squared), basis**2, most_squared))
        mismatch = np.sqrt(np.clip(abs(beta_squared - basis**2), 0.1 * basis**2, most_squared))
        return cls(basis, wave, mismatch, np.where(decay > _LEAST_DECAY * basis, decay, 0.0))


def _joined_lengths(setup: Setup) -> Array:
    """Return, for each segment, the metres of wire that it is joined to, with any image."""
    from scipy.sparse import coo_array, csgraph

    nodes, lengths = setup.structure.nodes, setup.structure.segments.length
    node_count = nodes.max() + 1
    start_node, end_node = nodes.T.astype(np.int32)
    links = coo_array((np.ones(len(nodes)), (start_node, end_node)), (node_count, node_count))
    _, group_of_node = csgraph.connected_components(links, directed=False)
    group = group_of_node[start_node]
    joins_image = np.bincount(group, earthed_ends(setup).any(axis=1)) > 0
    return (np.bincount(group, lengths) * np.where(joins_image, 2, 1))[group]


def _longest_pieces(
    setup: Setup, conductors: Conductors, wavenumbers: _Wavenumbers, wave: Array, gap_points: Array
) -> Array:
    """Return the longest piece that can follow the `wave` (rad/m) on each part, in metres.

    The error on a piece goes as its current times the square of its length. So where a lossy medium
    has faded the current by n nepers, a piece may be exp(n / 2) times as long, up to a limit.
    """
    longest = np.minimum(_PIECE_RADIANS / wave, _MISMATCH_RADIANS / wavenumbers.mismatch)
    if not wavenumbers.decay.any():
        return longest
    nepers = wavenumbers.decay * _distance_to_launch(setup, conductors, gap_points)
    lengthened = longest * np.exp(nepers.clip(0, _MOST_NEPERS) / 2)
    limit = np.minimum(_FADED_RADIANS / wave, _MISMATCH_RADIANS / wavenumbers.basis)
    return np.maximum(longest, np.minimum(lengthened, limit))


def _distance_to_launch(setup: Setup, conductors: Conductors, gap_points: Array) -> Array:
    """Return the metres from each part to the nearest point where a wave may be launched.

    Those are the tips, the junctions, the gaps, and the points where wires meet the surface.
    """
    from scipy.spatial import KDTree

    parts, nodes = conductors.parts, setup.structure.nodes
    ends_at_node = np.bincount(nodes.ravel())[nodes]
    launches = (ends_at_node != 2)[conductors.segment]
    launches |= (parts.ends[..., Z] == 0) & setup.ground.present
    points = np.concatenate([parts.ends[launches], gap_points])
    if not len(points):
        return np.zeros(len(parts))
    distances, _ = KDTree(points).query(parts.centre)
    return distances


def _cut_at_gaps(
    setup: Setup, conductors: Conductors, wavenumber: float, gaps: Sequence[Gap], meshing: Meshing
) -> tuple[Pieces, RefinementPoints]:
    """Return the first pieces, and the refinement points that the gaps need.

    Each part is one piece, except that a gap at a segment's centre is cut out in `_GAP_PIECES`
    equal ones. Its two edges are refinement points. A gap at a node is one such point, with no cut.
    """
    segments = setup.structure.segments
    shares = gap_shares(segments.length, wavenumber, meshing)
    shares = np.where(shares > _NEARLY_WHOLE_GAP, 1.0, shares)
    gap_piece_lengths = shares * segments.length / _GAP_PIECES
    centred = np.array([gap for gap in gaps if not isinstance(gap, SegmentEnd)], int)
    at_nodes = np.array([(g.segment, g.end) for g in gaps if isinstance(g, SegmentEnd)], int)
    node_segment, node_end = at_nodes.reshape(-1, 2).T

    # The cuts are found as fractions of every segment, and then of every part.
    cuts_on_segment = 0.5 + shares[:, None] * np.linspace(-0.5, 0.5, _GAP_PIECES + 1)
    part_low, part_high = conductors.bounds.T[:, :, None]
    cuts = (cuts_on_segment[conductors.segment] - part_low) / (part_high - part_low)
    has_gap = np.isin(conductors.segment, centred)[:, None]
    inside_part = abs(cuts - 0.5) < 0.5 - _ROUND_OFF
    count = len(conductors.segment)
    whole_parts = Pieces(np.arange(count), np.zeros(count), np.ones(count))
    pieces, _ = split_at(whole_parts, np.where(has_gap & inside_part, cuts, np.nan))

    start, end = segments.start[centred], segments.end[centred]
    first_edges = between(start, end, cuts_on_segment[centred, 0])
    last_edges = between(start, end, cuts_on_segment[centred, -1])
    shortest_at_edge = _AT_GAP_EDGE * gap_piece_lengths[centred]
    shortest_at_node = _AT_NODE_GAP * gap_piece_lengths[node_segment]
    return pieces, RefinementPoints(
        np.concatenate([first_edges, last_edges, segments.ends[node_segment, node_end]]),
        np.concatenate([shortest_at_edge, shortest_at_edge, shortest_at_node]),
    )


def _beside_node_gaps(
    setup: Setup, conductors: Conductors, pieces: Pieces, gaps: Sequence[Gap]
) -> Array:
    """Return whether each piece touches a node that has a gap."""
    nodes = setup.structure.nodes
    gap_nodes = [nodes[gap.segment, gap.end] for gap in gaps if isinstance(gap, SegmentEnd)]
    part_end_at_gap = np.isin(nodes[conductors.segment], gap_nodes) & conductors.at_segment_end
    at_part_end = np.column_stack([pieces.low, pieces.high]) == [0, 1]
    return np.asarray((part_end_at_gap[pieces.part] & at_part_end).any(axis=1))


def _discontinuities(
    setup: Setup, conductors: Conductors, wave: Array, decay: Array
) -> RefinementPoints:
    """Return the refinement points at tips, bends, steps in radius and the soil's surface.

    `wave` (rad/m) and `decay` (nepers a metre) are those of the wave on each part.
    """
    parts, structure, at_segment_end = conductors.parts, setup.structure, conductors.at_segment_end
    radians = np.full(at_segment_end.shape, np.inf)  # the piece that each end of each part needs
    earthed = at_segment_end & earthed_ends(setup)[conductors.segment]

    # The charge that crowds at a tip lengthens a wire in proportion to 1 / ln(ka)^2.
    tips = at_segment_end & structure.free_ends[conductors.segment] & ~earthed
    tip_radians = np.clip(1e-4 * np.log(wave * parts.radius) ** 2, *_TIP_RADIANS)
    tip_radians[decay > _LOSSY_TIP_DECAY * wave] = _LOSSY_TIP_RADIANS
    tip_parts, _ = tips.nonzero()
    radians[tips] = tip_radians[tip_parts]

    # A wire that slants into a perfect ground makes a bend with its image.
    earthed_parts, _ = earthed.nonzero()
    radians[earthed] = _bend_radians(1 - 2 * parts.direction[earthed_parts, Z] ** 2)
    if conductors.buried.any():
        radians[(parts.ends[..., Z] == 0) & ~tips] = _SURFACE_RADIANS

    # Each pair of ends that meet may make a bend or a step. Ends are numbered 2 * part + end.
    one, other = ends_that_meet(np.where(at_segment_end, structure.nodes[conductors.segment], -1))
    away_from_end = (parts.direction[:, None] * np.array([1, -1])[:, None]).reshape(-1, 3)
    cosine = np.einsum("ij,ij->i", away_from_end[one], away_from_end[other])
    radius_step = abs(np.log(parts.radius[one // 2] / parts.radius[other // 2]))
    joint_radians = np.minimum(_bend_radians(cosine), _STEP_RADIANS / (radius_step + 1e-9))
    np.minimum.at(radians.reshape(-1), one, joint_radians)

    needs_grading = radians < _PIECE_RADIANS
    return RefinementPoints(parts.ends[needs_grading], (radians / wave[:, None])[needs_grading])


def _bend_radians(cosine: Array) -> Array:
    """Return the piece that a joint needs, from the cosine of the angle between its wires.

    The cosine is -1 where a wire runs straight on, and then any piece will do.
    """
    gentle = _BEND_RADIANS / (1 + 1e-9 + cosine)
    return np.where(cosine > _SHARP_BEND_COSINE, _SHARP_BEND_RADIANS, gentle)
