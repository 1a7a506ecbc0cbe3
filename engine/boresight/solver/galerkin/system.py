"""The Galerkin equations for one setup."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from boresight import limits, parallel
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
from boresight.model.run import Setup
from boresight.model.sources import Source
from boresight.problems import Refusal
from boresight.solver.galerkin import fill
from boresight.solver.galerkin.mesh import Division, Mesh
from boresight.solver.system import Distribution, Fingerprints, IncidentField, blank_matrix

_OVERLAP = np.array([[2, 1], [1, 2]]) / 6  # of two ramps on a piece of unit length
_MOST_PIECES = 4 * limits.SEGMENTS


class Galerkin:
    name = "galerkin"
    revision = 1

    def __init__(self, setup: Setup, tables: SweptTables, ports: Iterable[int]) -> None:
        self.setup, self._tables, self._k = setup, tables, setup.k
        segments = setup.structure.segments
        lumped = [load for load in setup.loads if load.lumped]
        self._lumped = segment_impedances(lumped, segments, self._k)
        spread = [load for load in setup.loads if not load.lumped]
        self._per_metre = segment_impedances(spread, segments, self._k) / segments.length
        self.reciprocal = not lumped  # a load is driven by its centre's current, not its mean
        gaps = [*ports, *(i for load in lumped if len(load.segments) <= 2 for i in load.segments)]
        division = Division.of(setup, gaps)
        limits.require_count(division.counts.sum(), _MOST_PIECES, "pieces for the Galerkin solver")
        self._key = (self.name, setup.earthed, setup.ground.kind, division.counts.tobytes())
        self._mesh = setup.structure.memo(self._key, lambda: Mesh(setup, division))
        self.size = self._mesh.size

    @cached_property
    def _terms(self) -> list[tuple[fill.Term, Table]]:
        setup, mesh, k = self.setup, self._mesh, self._k
        ground, media = setup.ground, np.unique(mesh.buried).tolist()
        local = {False: setup.medium.wavenumber(k), True: ground.soil.wavenumber(k)}
        terms = [((fill.DIRECT, (m, m), local[m], k), NO_TABLE) for m in media]
        if ground.present and not ground.is_soil:
            terms.append(((fill.PERFECT_IMAGE, (False, False), local[False], k), NO_TABLE))
        radii = (float(mesh.pieces.radius.min()), float(mesh.pieces.radius.max()))
        tables: dict[frozenset[bool], Table] = {}  # potentials are the same either way across
        for soils in ((a, b) for a in media for b in media if ground.is_soil):
            if frozenset(soils) not in tables:
                one, other = (mesh.pieces.ends[mesh.buried == m].reshape(-1, 3) for m in soils)
                coverage = Coverage.between(sommerfeld.POTENTIALS, soils, one, other, radii)
                tables[frozenset(soils)] = self._tables.table(coverage, ground.soil, k)
            terms.append(((fill.HALF_SPACE, soils, local[any(soils)], k), tables[frozenset(soils)]))
        return terms

    def _places(self, unknowns: Array, first: int = 0) -> Array:
        """Where each unknown goes; one more slot, for "none", goes nowhere."""
        place = np.full(self.size + 1, -1)
        place[unknowns] = first + np.arange(len(unknowns))
        return place

    def _sides(self, place: Array) -> dict[bool, fill.Side]:
        ends = place[self._mesh.unknown]
        used = (ends >= 0).any(axis=1)
        pieces = {m: np.flatnonzero(used & (self._mesh.buried == m)) for m in (False, True)}
        return {m: (chosen, ends[chosen]) for m, chosen in pieces.items()}

    def block(self, rows: Array, columns: Array) -> Array:
        mesh, terms, scale = self._mesh, self._terms, 1j * self._k * ETA
        out = blank_matrix(len(columns), len(rows))
        column_places = self._places(columns)
        sources = self._sides(column_places)

        def fill_rows(first: int, last: int) -> None:
            observers = self._sides(self._places(rows[first:last], first))
            for term, table in terms:
                sides = observers[term[1][0]], sources[term[1][1]]
                fill.add_pairs(mesh.lines, mesh.sign, *sides, term, *table, scale, out)

        seconds = (4e-7 if self.setup.ground.is_soil else 1e-7) * (len(columns) + 200)
        parallel.for_ranges("Filling the matrix", fill_rows, len(rows), seconds, 8)
        row_places = self._places(rows)
        for row, column, value in self._sparse_entries:
            wanted = (row_places[row] >= 0) & (column_places[column] >= 0)
            np.add.at(out, (column_places[column[wanted]], row_places[row[wanted]]), value[wanted])
        return out.T

    @cached_property
    def _sparse_entries(self) -> list[tuple[Array, Array, Array]]:
        """Rows, columns and values of loads and of the junctions' constraints."""
        mesh = self._mesh
        unknown, sign, (mean, centre, _) = mesh.unknown, mesh.sign, mesh.end_shares
        halves = unknown.ravel()[mesh.halves]
        weights = self._constraint_weights[mesh.multiplier - mesh.tents] + 0j
        entries = [(halves, mesh.multiplier, weights), (mesh.multiplier, halves, weights)]

        def outer(rows: Array, columns: Array, values: Array) -> None:
            row, column, value = np.broadcast_arrays(rows[..., None], columns[..., None, :], values)
            entries.append((row.ravel(), column.ravel(), value.ravel()))

        if self._per_metre.any():
            ohms = (self._per_metre[mesh.owner] * mesh.pieces.length)[:, None, None]
            outer(unknown, unknown, ohms * _OVERLAP * sign[:, :, None] * sign[:, None, :])
        for segment in np.flatnonzero(self._lumped).tolist():
            own = mesh.pieces_of(segment)
            values = self._lumped[segment] * np.outer(
                mean[own] * sign[own], centre[own] * sign[own]
            )
            outer(unknown[own].ravel(), unknown[own].ravel(), values)
        return entries

    @cached_property
    def _constraint_weights(self) -> Array:
        """About the size of the entries beside them, which keeps the pivots alike."""
        mesh = self._mesh
        shortest = np.full(mesh.size - mesh.tents, np.inf)
        np.minimum.at(shortest, mesh.multiplier - mesh.tents, mesh.pieces.length[mesh.halves // 2])
        return ETA / (self._k * shortest)

    def fingerprints(self) -> Fingerprints:
        mesh, pieces = self._mesh, self._mesh.pieces
        ends = np.flatnonzero(mesh.unknown.ravel() >= 0)
        piece, unknown = ends // 2, mesh.unknown.ravel()[ends]
        weight = np.where(mesh.inflow.ravel()[ends] > 0, 0.63, 0.29)[:, None]
        node = pieces.ends.reshape(-1, 3)[ends]
        ohms = [z[mesh.owner[piece]] for z in (self._per_metre, self._lumped)]
        traits = [pieces.radius[piece], *(part for z in ohms for part in (z.real, z.imag))]
        centres, vectors = np.zeros((2, self.size, 3))
        summed = np.zeros((self.size, len(traits)))
        centres[unknown] = node
        np.add.at(centres, unknown, weight * (pieces.centre[piece] - node))
        np.add.at(
            vectors,
            unknown,
            weight * (node - pieces.centre[piece]) * mesh.inflow.ravel()[ends, None],
        )
        np.add.at(summed, unknown, weight * np.column_stack(traits))
        centres[mesh.multiplier] = pieces.ends.reshape(-1, 3)[mesh.halves]
        vectors[mesh.tents :, 0] = ETA / (self._k * self._constraint_weights)
        return Fingerprints(centres, vectors, summed)

    def symmetry(self) -> Symmetry | None:
        return self.setup.structure.memo((*self._key, self.setup.loads), self._find_symmetry)

    def _find_symmetry(self) -> Symmetry | None:
        mesh, pieces = self._mesh, self._mesh.pieces
        labels = load_labels(self.setup.loads, len(self.setup.structure.segments))[mesh.owner]
        gap = np.where(labels != 0, self.setup.structure.segments.length[mesh.owner], 0)
        traits = np.column_stack([pieces.radius, labels, gap])
        matcher = Matcher(pieces.centre, pieces.end - pieces.start, traits)
        unknown, inflow = mesh.unknown.ravel(), mesh.inflow.ravel()
        multiplier = np.full(len(unknown), -1)
        multiplier[mesh.halves] = mesh.multiplier

        def act(operation: Transform) -> Mapping:
            ends, intact = (part.ravel() for part in intact_nodes(mesh.nodes, matcher(operation)))
            half = (multiplier >= 0) & (ends >= 0) & (multiplier[ends] >= 0)
            image, sign = np.full(self.size + 1, -1), np.ones(self.size + 1)
            image[unknown] = np.where(intact | half, unknown[ends], -1)
            sign[unknown] = inflow * inflow[ends]
            image[multiplier] = np.where(intact, multiplier[ends], -1)
            return Mapping(image[:-1], sign[:-1])

        return find_symmetry(pieces.centre, self.size, self.setup.ground.present, act)

    def _gather(self, end_values: Array, own: slice = slice(None)) -> Array:
        """The transpose of `_end_currents`."""
        total = np.zeros(self.size + 1, complex)
        np.add.at(total, self._mesh.unknown[own], end_values[own] * self._mesh.sign[own])
        return total[:-1]

    def _end_currents(self, solution: Array) -> Array:
        return solution[self._mesh.unknown] * self._mesh.sign

    def _gap_weights(self, shares: Array, segments: Sequence[int]) -> Array:
        weights = np.zeros((self.size, len(segments)), complex, order="F")
        for column, segment in enumerate(segments):
            weights[:, column] = self._gather(shares, self._mesh.pieces_of(segment))
        return weights

    def gap_drives(self, segments: Sequence[int]) -> Array:
        return self._gap_weights(self._mesh.end_shares[0], segments)

    def gap_currents(self, segments: Sequence[int], solutions: Array) -> Array:
        return self._gap_weights(self._mesh.end_shares[1], segments).T @ solutions

    def incident_drive(self, field: IncidentField) -> Array:
        pieces = self._mesh.pieces
        span, volts = pieces.end - pieces.start, np.zeros((len(pieces), 2), complex)
        for node, weight in zip(*np.polynomial.legendre.leggauss(3), strict=True):
            along = (field(pieces.centre + span * node / 2, False) * span).sum(axis=1)
            volts += along[:, None] * (weight / 4 * np.array([1 - node, 1 + node]))
        return self._gather(volts)

    def slope_drive(self, sources: Sequence[Source]) -> tuple[Array, Array]:
        raise Refusal("the Galerkin solver cannot take EX 5; use EX 0")

    def distribution(self, solution: Array, slope_sources: Sequence[Source]) -> Distribution:
        setup, mesh, ends = self.setup, self._mesh, self._end_currents(solution)
        length = mesh.pieces.length
        q = 1e-6 / length.max()  # so slow a sine is a straight line
        mean, slope = ends.mean(axis=1), (ends[:, 1] - ends[:, 0]) / length
        coefficients = np.column_stack([mean, slope / q, np.zeros(len(ends))])
        elements = Elements(mesh.lines, coefficients, q, float(abs(setup.local_wavenumbers).max()))
        starts = np.flatnonzero(np.diff(mesh.owner, prepend=-1))
        means, centres, slopes = (
            np.add.reduceat((w * ends).sum(axis=1), starts) for w in mesh.end_shares
        )
        heating = self._per_metre.real[mesh.owner] * length
        loss = heating @ (abs(mean) ** 2 + abs(slope * length) ** 2 / 12)
        loss += np.vdot(means, self._lumped.real * centres).real
        ground = setup.ground
        if ground.is_soil:
            ground = replace(ground, kind=GroundKind.SOMMERFELD)
        currents = Currents(elements, self._k, ground, setup.medium, exact=True)
        slopes /= setup.structure.segments.length
        return Distribution(currents, centres, slopes, np.zeros((0, 3), complex), float(loss) / 2)
