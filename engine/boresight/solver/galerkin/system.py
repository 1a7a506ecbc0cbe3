"""The Galerkin equations for one setup.

`fill` gives the entries for perfect bare wires. This module adds those that are local:

    Z_mn += int (z f_m f_n + S / (j omega) f_m' f_n') ds  +  Z_load mean(f_m) f_n(centre)

Here f is a tent and f' its slope, z is a wire's series impedance in ohms a metre, and S is its
coat's elastance (see `conductors`). A lumped load's voltage is spread evenly over its gap, where
the mean is taken, as a source's is. Each junction's multiplier then has a row that sums the
currents into the junction, and a column to match.

Several arrays here have one element more than there are unknowns. A free end has the unknown -1, so
whatever is read or written for it falls on that spare element, and needs no test.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from boresight import parallel
from boresight.array_layouts import DIRECTION
from boresight.constants import ETA, Array
from boresight.fields.currents import Currents
from boresight.fields.elements import Elements
from boresight.geometry.symmetry import Mapping, Matcher, Symmetry, find_symmetry, intact_nodes
from boresight.geometry.transforms import Transform
from boresight.ground import sommerfeld
from boresight.ground.tables import NO_TABLE, Coverage, SweptTables, Table
from boresight.lazy import cached_property
from boresight.model.ground import GroundKind
from boresight.model.loads import load_labels, segment_impedances
from boresight.model.places import Gap, SegmentEnd, segment_of
from boresight.model.run import Setup
from boresight.model.sources import Source
from boresight.problems import Refusal
from boresight.solver.galerkin import fill
from boresight.solver.galerkin.conductors import Conductors
from boresight.solver.galerkin.division import (
    USUAL,
    Meshing,
    basis_wavenumber,
    divide,
    gap_shares,
    meshed_mhz,
)
from boresight.solver.galerkin.mesh import Mesh
from boresight.solver.galerkin.tents import GAUSS_PLACES, GAUSS_WEIGHTS, Tents
from boresight.solver.galerkin.terms import DIRECT, HALF_SPACE, PERFECT_IMAGE, Term
from boresight.solver.system import Distribution, Fingerprints, IncidentField, Layout, blank_matrix
from boresight.solver_names import GALERKIN

# A lumped load on more segments than this stands for a distributed one, and gets no finer mesh.
_MOST_SEGMENTS_WITH_GAPS = 2

# A tent's fingerprint weights its two pieces differently, so that it tells their order.
_FIRST_PIECE_WEIGHT, _SECOND_PIECE_WEIGHT = 0.63, 0.29


class _SparseEntries(NamedTuple):
    """Some entries of the matrix, as three arrays of one length. Those at one place add up."""

    rows: Array
    columns: Array
    ohms: Array

    @classmethod
    def among(cls, unknowns: Array, ohms: Array) -> "_SparseEntries":
        """List the square blocks `ohms` (..., n, n), which are between `unknowns` (..., n)."""
        rows, columns, ohms = np.broadcast_arrays(unknowns[..., None], unknowns[..., None, :], ohms)
        return cls(rows.ravel(), columns.ravel(), ohms.ravel())


def _entry_seconds(setup: Setup) -> float:
    """Return about how long one core takes over an entry of the matrix."""
    if setup.buried:
        return 4e-7
    return 2e-7 if setup.ground.is_soil else 5e-8


class Galerkin:
    """The Galerkin method as a `System`: an unknown for each tent, then one for each junction.

    The mesh is made finer at `ports`, the gaps that sources and networks will use. The docstrings
    of `System` say what each public method gives.
    """

    name: str = GALERKIN
    revision = 2

    def __init__(
        self, setup: Setup, tables: SweptTables, ports: Iterable[Gap], meshing: Meshing = USUAL
    ) -> None:
        self.setup, self._tables, self._k = setup, tables, setup.k
        self._q = basis_wavenumber(setup)
        structure = setup.structure
        # Loads at nodes are left to `solver.circuit`.
        lumped = [load for load in setup.loads if load.lumped and load.end is None]
        loaded_segments = (
            segment
            for load in lumped
            if len(load.segments) <= _MOST_SEGMENTS_WITH_GAPS
            for segment in load.segments.tolist()
        )
        gaps = tuple(dict.fromkeys([*ports, *loaded_segments]))

        # The structure keeps these for other frequencies, under keys of all that they depend on.
        conductors_key = (self.name, setup.ground.kind, setup.medium, setup.loads)
        conductors = structure.memo(conductors_key, lambda: Conductors.of(setup))
        mesh_mhz = meshed_mhz(setup.frequency_mhz)
        self._mesh_key = (*conductors_key, setup.earthed, mesh_mhz, gaps, meshing)
        self._mesh = mesh = structure.memo(
            self._mesh_key,
            lambda: Mesh(setup, conductors, divide(setup, conductors, gaps, meshing)),
        )

        self.size = mesh.size
        self.entry_seconds = _entry_seconds(setup)
        self.reciprocal = not lumped  # a load is driven by its centre's current, not its mean
        self._lumped = segment_impedances(lumped, structure.segments, self._k)  # ohms, by segment
        self._series = conductors.series_impedances(setup)[mesh.part]  # ohms a metre, by piece
        self._coats = conductors.coat_impedances(setup)[mesh.part]  # ohm metres, by piece
        self._tents = Tents(mesh, self._q)
        # The weights (pieces, 2) that give each segment's mean current in its gap, and its central.
        self._gap_means = self._tents.gap_means(
            gap_shares(structure.segments.length, self._q, meshing)
        )
        self._centres = self._tents.centres()

    @cached_property
    def _terms(self) -> list[tuple[Term, Table]]:
        """The parts of the kernels that this model needs, each with its table or `NO_TABLE`."""
        setup, ground, q = self.setup, self.setup.ground, self._q
        # A medium is named by whether it is the soil.
        media = np.unique(self._mesh.buried).tolist()
        k_in = {False: setup.medium.wavenumber(self._k), True: ground.soil.wavenumber(self._k)}
        terms = []
        for in_soil in media:
            static = (1 + 0j, 1 + 0j, k_in[in_soil] ** -2)
            terms.append((Term(DIRECT, (in_soil, in_soil), k_in[in_soil], q, static), NO_TABLE))
        if ground.is_soil:
            terms += self._half_space_terms(media, k_in)
        elif ground.present:
            static = (-(1 + 0j), 1 + 0j, -(k_in[False] ** -2))
            terms.append((Term(PERFECT_IMAGE, (False, False), k_in[False], q, static), NO_TABLE))
        return terms

    def _half_space_terms(
        self, media: list[bool], k_in: dict[bool, complex]
    ) -> list[tuple[Term, Table]]:
        """Return a term, with its Sommerfeld table, for each pair of the `media` that have wires.

        `k_in` gives the wavenumber in each. Close to the surface 4 pi R V tends to
        2 / (k_air^2 + k_soil^2), of which the direct term already has 1 / k^2 within one medium.
        """
        mesh, k = self._mesh, self._k
        radii = (float(mesh.pieces.radius.min()), float(mesh.pieces.radius.max()))
        v_at_surface = 2 / (k * k + k_in[True] ** 2)
        tables: dict[frozenset[bool], Table] = {}  # potentials are the same either way across
        terms = []
        for observer_in_soil, source_in_soil in product(media, media):
            soils = (observer_in_soil, source_in_soil)
            if frozenset(soils) not in tables:
                observers = mesh.pieces.ends[mesh.buried == observer_in_soil].reshape(-1, 3)
                sources = mesh.pieces.ends[mesh.buried == source_in_soil].reshape(-1, 3)
                coverage = Coverage.between(sommerfeld.POTENTIALS, soils, observers, sources, radii)
                tables[frozenset(soils)] = self._tables.table(coverage, self.setup.ground.soil, k)
            term_k = k_in[observer_in_soil or source_in_soil]
            if observer_in_soil == source_in_soil:
                static = (0j, 0j, v_at_surface - term_k**-2)
            else:
                static = (1 + 0j, 1 + 0j, v_at_surface)
            term = Term(HALF_SPACE, soils, term_k, self._q, static)
            terms.append((term, tables[frozenset(soils)]))
        return terms

    def _indices_in_block(self, unknowns: Array, first: int = 0) -> Array:
        """Return each unknown's row or column in a block: -1, unless it is among `unknowns`.

        Those are numbered in order from `first`. The result has the spare element for free ends.
        """
        indices = np.full(self.size + 1, -1)
        indices[unknowns] = first + np.arange(len(unknowns))
        return indices

    def _pieces_by_medium(self, indices: Array) -> dict[bool, fill.Side]:
        """Return the pieces that have a tent in a block, by whether they are in the soil."""
        at_ends = indices[self._mesh.unknown]
        in_block = (at_ends >= 0).any(axis=1)
        sides = {}
        for in_soil in (False, True):
            pieces = np.flatnonzero(in_block & (self._mesh.buried == in_soil))
            sides[in_soil] = (pieces, at_ends[pieces])
        return sides

    def block(self, rows: Array, columns: Array) -> Array:
        """Return the entries (rows, columns) in ohms: `fill`'s integrals, and the local ones."""
        mesh, terms = self._mesh, self._terms
        omega_mu = self._k * ETA
        out = blank_matrix(len(columns), len(rows))
        column_of = self._indices_in_block(columns)
        sources = self._pieces_by_medium(column_of)

        # The integrals are symmetric, so a block on the diagonal needs only half of them.
        triangle = np.array_equal(rows, columns)

        def fill_rows(first: int, last: int) -> None:
            observers = self._pieces_by_medium(self._indices_in_block(rows[first:last], first))
            for term, table in terms:
                observer_in_soil, source_in_soil = term.soils
                sides = observers[observer_in_soil], sources[source_in_soil]
                fill.add_pairs(mesh.lines, mesh.sign, *sides, term, *table, omega_mu, triangle, out)

        # A row also has near pairs, which take about as long as 200 more entries.
        row_seconds = self.entry_seconds * (len(columns) + 200)
        if triangle:
            row_seconds /= 2
        parallel.for_ranges("Filling the matrix", fill_rows, len(rows), row_seconds, unit=8)
        if triangle:
            fill.add_transpose(out)
        row_of = self._indices_in_block(rows)
        for entries in self._local_entries:
            row, column = row_of[entries.rows], column_of[entries.columns]
            in_block = (row >= 0) & (column >= 0)
            np.add.at(out, (column[in_block], row[in_block]), entries.ohms[in_block])
        return out.T

    @cached_property
    def _local_entries(self) -> list[_SparseEntries]:
        """The entries of the junctions' constraints, the wires' own impedance and lumped loads."""
        mesh = self._mesh
        unknown, sign = mesh.unknown, mesh.sign
        half_tents = unknown.ravel()[mesh.halves]
        weights = self._constraint_weights[mesh.multiplier - mesh.tents] + 0j
        entries = [
            _SparseEntries(half_tents, mesh.multiplier, weights),
            _SparseEntries(mesh.multiplier, half_tents, weights),
        ]
        if (ohms := self._wire_impedances) is not None:
            signed = ohms * sign[:, :, None] * sign[:, None, :]
            entries.append(_SparseEntries.among(unknown, signed))
        for segment in np.flatnonzero(self._lumped).tolist():
            pieces = mesh.pieces_of(segment)
            means = self._gap_means[pieces] * sign[pieces]
            centres = self._centres[pieces] * sign[pieces]
            load = self._lumped[segment] * np.outer(means, centres)
            entries.append(_SparseEntries.among(unknown[pieces].ravel(), load))
        return entries

    @cached_property
    def _wire_impedances(self) -> Array | None:
        """The module's integral for each piece's two ends (pieces, 2, 2), or None if all are 0."""
        if not (self._series.any() or self._coats.any()):
            return None
        ohms = self._series[:, None, None] * self._tents.overlaps()
        if self._coats.any():
            ohms += self._coats[:, None, None] * self._tents.overlaps(slopes=True)
        return ohms

    @cached_property
    def _constraint_weights(self) -> Array:
        """The factor on each junction's constraint: eta / (k l), where l is its shortest piece.

        That is about the size of the entries beside it, which keeps the pivots alike.
        """
        mesh = self._mesh
        shortest = np.full(mesh.size - mesh.tents, np.inf)
        np.minimum.at(shortest, mesh.multiplier - mesh.tents, mesh.pieces.length[mesh.halves // 2])
        return ETA / (self._k * shortest)

    @property
    def _junction_lengths(self) -> Array:
        """The metres that each multiplier stands for: the l of `_constraint_weights`."""
        return ETA / (self._k * self._constraint_weights)

    def layout(self) -> Layout:
        """Place each tent at its node, in a box that holds its pieces."""
        mesh, pieces = self._mesh, self._mesh.pieces
        ends = np.flatnonzero(mesh.unknown.ravel() >= 0)  # with a tent, as 2 * piece + end
        piece, unknown = ends // 2, mesh.unknown.ravel()[ends]
        points = pieces.ends.reshape(-1, 3)
        centres, directions = np.zeros((2, self.size, 3))
        centres[unknown], directions[unknown] = points[ends], mesh.lines[piece, DIRECTION]
        # A junction's unknowns get exactly the same centre, so that no cluster parts them.
        centres[mesh.multiplier] = points[mesh.halves]
        centres[mesh.unknown.ravel()[mesh.halves]] = centres[mesh.multiplier]
        lengths = np.bincount(unknown, pieces.length[piece] / 2, self.size)
        lengths[mesh.tents :] = self._junction_lengths
        low, high = centres.copy(), centres.copy()
        np.minimum.at(low, unknown, pieces.ends.min(axis=1)[piece])
        np.maximum.at(high, unknown, pieces.ends.max(axis=1)[piece])
        # A lumped load ties together all the tents on its segment.
        loaded = self._lumped[mesh.owner[piece]] != 0
        segment_ends = self.setup.structure.segments.ends[mesh.owner[piece[loaded]]]
        np.minimum.at(low, unknown[loaded], segment_ends.min(axis=1))
        np.maximum.at(high, unknown[loaded], segment_ends.max(axis=1))
        return Layout(centres, directions, lengths, low, high)

    def fingerprints(self) -> Fingerprints:
        """Describe each tent by weighted sums over its pieces, and each multiplier by its node.

        A tent's centre is its node, moved towards its pieces. Its vector follows its current, and
        its traits are the pieces' radius and impedances.
        """
        mesh, pieces = self._mesh, self._mesh.pieces
        ends = np.flatnonzero(mesh.unknown.ravel() >= 0)  # with a tent, as 2 * piece + end
        piece, unknown = ends // 2, mesh.unknown.ravel()[ends]
        inflow = mesh.inflow.ravel()[ends, None]
        weight = np.where(inflow > 0, _FIRST_PIECE_WEIGHT, _SECOND_PIECE_WEIGHT)
        node = pieces.ends.reshape(-1, 3)[ends]
        piece_traits = [pieces.radius[piece]]
        for ohms in (self._series[piece], self._coats[piece], self._lumped[mesh.owner[piece]]):
            piece_traits += [ohms.real, ohms.imag]
        centres, vectors = np.zeros((2, self.size, 3))
        traits = np.zeros((self.size, len(piece_traits)))
        centres[unknown] = node
        np.add.at(centres, unknown, weight * (pieces.centre[piece] - node))
        np.add.at(vectors, unknown, weight * (node - pieces.centre[piece]) * inflow)
        np.add.at(traits, unknown, weight * np.column_stack(piece_traits))
        centres[mesh.multiplier] = pieces.ends.reshape(-1, 3)[mesh.halves]
        vectors[mesh.tents :, 0] = self._junction_lengths  # only the length of this one matters
        return Fingerprints(centres, vectors, traits)

    def symmetry(self) -> Symmetry | None:
        return self.setup.structure.memo((*self._mesh_key, "symmetry"), self._find_symmetry)

    def _find_symmetry(self) -> Symmetry | None:
        """Search for turns and mirrors that take pieces onto like pieces, and tents onto tents."""
        mesh, pieces, segments = self._mesh, self._mesh.pieces, self.setup.structure.segments
        labels = load_labels(self.setup.loads, len(segments))[mesh.owner]
        # A load's gap depends on the length of its segment, so loaded pieces must agree in that.
        loaded_length = np.where(labels != 0, segments.length[mesh.owner], 0)
        traits = np.column_stack([pieces.radius, labels, loaded_length])
        matcher = Matcher(pieces.centre, pieces.end - pieces.start, traits)
        # These arrays have an element for each end of each piece.
        unknown, inflow = mesh.unknown.ravel(), mesh.inflow.ravel()
        multiplier = np.full(len(unknown), -1)
        multiplier[mesh.halves] = mesh.multiplier

        def map_unknowns(operation: Transform) -> Mapping:
            image_end, node_is_intact = intact_nodes(mesh.nodes, matcher(operation))
            image_end, node_is_intact = image_end.ravel(), node_is_intact.ravel()
            # A half tent lies on one piece, so it has an image even if its junction has none.
            half_to_half = (multiplier >= 0) & (image_end >= 0) & (multiplier[image_end] >= 0)
            image, sign = np.full(self.size + 1, -1), np.ones(self.size + 1)
            image[unknown] = np.where(node_is_intact | half_to_half, unknown[image_end], -1)
            sign[unknown] = inflow * inflow[image_end]
            image[multiplier] = np.where(node_is_intact, multiplier[image_end], -1)
            return Mapping(image[:-1], sign[:-1])

        return find_symmetry(pieces.centre, self.size, self.setup.ground.present, map_unknowns)

    def _gap_weights(self, end_weights: Array, gaps: Sequence[Gap]) -> Array:
        """Return the weight (size, gaps) of each unknown in each gap.

        A gap at a segment's centre takes `end_weights` (pieces, 2) from that segment's pieces. A
        gap at a segment's end takes just the tent there.
        """
        mesh = self._mesh
        weights = np.zeros((self.size + 1, len(gaps)), complex, order="F")
        for column, gap in enumerate(gaps):
            pieces = mesh.pieces_of(segment_of(gap))
            if isinstance(gap, SegmentEnd):
                piece = pieces.stop - 1 if gap.end else pieces.start
                weights[mesh.unknown[piece, gap.end], column] = mesh.sign[piece, gap.end]
            else:
                signed = end_weights[pieces] * mesh.sign[pieces]
                np.add.at(weights[:, column], mesh.unknown[pieces], signed)
        return weights[:-1]

    def gap_drives(self, gaps: Sequence[Gap]) -> Array:
        """Return the mean of each tent over each gap, since the field is uniform there."""
        return self._gap_weights(self._gap_means, gaps)

    def gap_currents(self, gaps: Sequence[Gap], solutions: Array) -> Array:
        """Return the amperes (gaps, cases) at the gaps' centres."""
        return self._gap_weights(self._centres, gaps).T @ solutions

    def incident_drive(self, field: IncidentField) -> Array:
        """Return the volts int f E . t ds for each tent f, by Gauss's rule on each piece."""
        pieces = self._mesh.pieces
        span = pieces.end - pieces.start
        volts = np.zeros((len(pieces), 2), complex)
        for x, weight in zip(GAUSS_PLACES, GAUSS_WEIGHTS, strict=True):
            electric = field(pieces.start + span * x, False)
            along = (electric * span).sum(axis=1)
            volts += weight * along[:, None] * self._tents.values(x)
        drive = np.zeros(self.size + 1, complex)
        np.add.at(drive, self._mesh.unknown, volts * self._mesh.sign)
        return drive[:-1]

    def slope_drive(self, sources: Sequence[Source]) -> tuple[Array, Array]:
        raise Refusal("the Galerkin solver cannot take EX 5; use EX 0")

    def distribution(self, solution: Array, slope_sources: Sequence[Source]) -> Distribution:
        """Return the currents on the pieces and at the segments' centres, and the watts lost."""
        setup, mesh, tents = self.setup, self._mesh, self._tents
        at_ends = solution[mesh.unknown] * mesh.sign  # amperes along each piece, (pieces, 2)
        largest_k = float(abs(setup.local_wavenumbers).max())
        elements = Elements(mesh.lines, tents.coefficients(at_ends), self._q, largest_k)
        first_pieces = np.flatnonzero(np.diff(mesh.owner, prepend=-1))

        def sum_by_segment(end_weights: Array) -> Array:
            return np.add.reduceat((end_weights * at_ends).sum(axis=1), first_pieces)

        means = sum_by_segment(self._gap_means)
        centres = sum_by_segment(self._centres)
        slopes = sum_by_segment(tents.centres(slopes=True))
        # The loss is I* R I / 2, in the lumped loads and then along the wires.
        loss = np.vdot(means, self._lumped.real * centres).real
        if (ohms := self._wire_impedances) is not None:
            loss += np.einsum("pi,pij,pj", at_ends.conj(), ohms.real, at_ends).real
        ground = setup.ground
        if ground.is_soil:  # the matrix took any soil by Sommerfeld's integrals, so the fields must
            ground = replace(ground, kind=GroundKind.SOMMERFELD)
        currents = Currents(elements, self._k, ground, setup.medium, exact=True)
        return Distribution(currents, centres, slopes, np.zeros((0, 3), complex), float(loss) / 2)
