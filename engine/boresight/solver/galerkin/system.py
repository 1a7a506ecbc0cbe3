"""The Galerkin equations for one setup."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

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


class Galerkin:
    """The Galerkin method as a `System`: an unknown for each tent, then one for each junction.

    The mesh is made finer at `ports`, the gaps that sources and networks will use.
    """

    name: str = GALERKIN
    revision = 2

    def __init__(
        self, setup: Setup, tables: SweptTables, ports: Iterable[Gap], meshing: Meshing = USUAL
    ) -> None:
        self.setup, self._tables, self._k = setup, tables, setup.k
        structure, self._q = setup.structure, basis_wavenumber(setup)
        self._key: tuple[object, ...] = (self.name, setup.ground.kind, setup.medium, setup.loads)
        conductors = structure.memo(self._key, lambda: Conductors.of(setup))
        lumped = [load for load in setup.loads if load.lumped and load.end is None]
        # A load on many segments stands for a spread one, and needs no gaps of its own.
        loaded = (i for load in lumped if len(load.segments) <= 2 for i in load.segments.tolist())
        gaps = tuple(dict.fromkeys([*ports, *loaded]))
        self._key += (setup.earthed, meshed_mhz(setup.frequency_mhz), gaps, meshing)
        self._mesh = mesh = structure.memo(
            self._key,
            lambda: Mesh(setup, conductors, divide(setup, conductors, gaps, meshing)),
        )
        self.size = mesh.size
        self.entry_seconds = 4e-7 if setup.buried else 2e-7 if setup.ground.is_soil else 5e-8
        self.reciprocal = not lumped  # a load is driven by its centre's current, not its mean
        self._lumped = segment_impedances(lumped, structure.segments, self._k)  # by segment
        self._series = conductors.series_impedances(setup)[mesh.part]  # ohms a metre, by piece
        self._coats = conductors.coat_impedances(setup)[mesh.part]  # ohm metres, by piece
        self._tents = Tents(mesh, self._q)
        self._gap_means = self._tents.gap_means(
            gap_shares(structure.segments.length, self._q, meshing)
        )
        self._centres = self._tents.centres()

    @cached_property
    def _terms(self) -> list[tuple[Term, Table]]:
        setup, mesh, k, q = self.setup, self._mesh, self._k, self._q
        ground, media = setup.ground, np.unique(mesh.buried).tolist()
        local = {False: setup.medium.wavenumber(k), True: ground.soil.wavenumber(k)}
        one, terms = 1 + 0j, []
        for m in media:
            static = (one, one, local[m] ** -2)
            terms.append((Term(DIRECT, (m, m), local[m], q, static), NO_TABLE))
        if ground.present and not ground.is_soil:
            static = (-one, one, -(local[False] ** -2))
            image = Term(PERFECT_IMAGE, (False, False), local[False], q, static)
            terms.append((image, NO_TABLE))
        radii = (float(mesh.pieces.radius.min()), float(mesh.pieces.radius.max()))
        at_surface = 2 / (k * k + local[True] ** 2)
        tables: dict[frozenset[bool], Table] = {}  # potentials are the same either way across
        for soils in ((a, b) for a in media for b in media if ground.is_soil):
            if frozenset(soils) not in tables:
                ends = (mesh.pieces.ends[mesh.buried == m].reshape(-1, 3) for m in soils)
                coverage = Coverage.between(
                    sommerfeld.POTENTIALS, soils, next(ends), next(ends), radii
                )
                tables[frozenset(soils)] = self._tables.table(coverage, ground.soil, k)
            own = local[any(soils)]
            static = (
                (one, one, at_surface) if len(set(soils)) > 1 else (0j, 0j, at_surface - own**-2)
            )
            term = Term(HALF_SPACE, soils, own, q, static)
            terms.append((term, tables[frozenset(soils)]))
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
        mesh, terms, scale = self._mesh, self._terms, self._k * ETA
        out = blank_matrix(len(columns), len(rows))
        column_places = self._places(columns)
        sources = self._sides(column_places)

        # The integrals are symmetric, so a block on the diagonal needs only half of them.
        triangle = np.array_equal(rows, columns)

        def fill_rows(first: int, last: int) -> None:
            observers = self._sides(self._places(rows[first:last], first))
            for term, table in terms:
                observer_in_soil, source_in_soil = term.soils
                sides = observers[observer_in_soil], sources[source_in_soil]
                fill.add_pairs(mesh.lines, mesh.sign, *sides, term, *table, scale, triangle, out)

        seconds = self.entry_seconds * (len(columns) + 200)
        parallel.for_ranges("Filling the matrix", fill_rows, len(rows), seconds / (1 + triangle), 8)
        if triangle:
            fill.add_transpose(out)
        row_places = self._places(rows)
        for row, column, value in self._sparse_entries:
            wanted = (row_places[row] >= 0) & (column_places[column] >= 0)
            np.add.at(out, (column_places[column[wanted]], row_places[row[wanted]]), value[wanted])
        return out.T

    @cached_property
    def _sparse_entries(self) -> list[tuple[Array, Array, Array]]:
        """Rows, columns and values of loads and of the junctions' constraints."""
        mesh = self._mesh
        unknown, sign = mesh.unknown, mesh.sign
        halves = unknown.ravel()[mesh.halves]
        weights = self._constraint_weights[mesh.multiplier - mesh.tents] + 0j
        entries = [(halves, mesh.multiplier, weights), (mesh.multiplier, halves, weights)]

        def outer(rows: Array, columns: Array, values: Array) -> None:
            row, column, value = np.broadcast_arrays(rows[..., None], columns[..., None, :], values)
            entries.append((row.ravel(), column.ravel(), value.ravel()))

        if (ohms := self._wire_impedances) is not None:
            outer(unknown, unknown, ohms * sign[:, :, None] * sign[:, None, :])
        for segment in np.flatnonzero(self._lumped).tolist():
            own = mesh.pieces_of(segment)
            weights = np.outer(self._gap_means[own] * sign[own], self._centres[own] * sign[own])
            outer(unknown[own].ravel(), unknown[own].ravel(), self._lumped[segment] * weights)
        return entries

    @cached_property
    def _wire_impedances(self) -> Array | None:
        """The ohms (pieces, 2, 2) between the ends of each piece, in its metal and its coat."""
        if not (self._series.any() or self._coats.any()):
            return None
        ohms = self._series[:, None, None] * self._tents.overlaps()
        if self._coats.any():
            ohms += self._coats[:, None, None] * self._tents.overlaps(slopes=True)
        return ohms

    @cached_property
    def _constraint_weights(self) -> Array:
        """About the size of the entries beside them, which keeps the pivots alike."""
        mesh = self._mesh
        shortest = np.full(mesh.size - mesh.tents, np.inf)
        np.minimum.at(shortest, mesh.multiplier - mesh.tents, mesh.pieces.length[mesh.halves // 2])
        return ETA / (self._k * shortest)

    def layout(self) -> Layout:
        mesh, pieces = self._mesh, self._mesh.pieces
        ends = np.flatnonzero(mesh.unknown.ravel() >= 0)
        piece, unknown = ends // 2, mesh.unknown.ravel()[ends]
        points = pieces.ends.reshape(-1, 3)
        centres, directions = np.zeros((2, self.size, 3))
        centres[unknown], directions[unknown] = points[ends], mesh.lines[piece, DIRECTION]
        centres[mesh.multiplier] = points[mesh.halves]
        centres[mesh.unknown.ravel()[mesh.halves]] = centres[mesh.multiplier]
        lengths = np.bincount(unknown, pieces.length[piece] / 2, self.size)
        lengths[mesh.tents :] = ETA / (self._k * self._constraint_weights)
        low, high = centres.copy(), centres.copy()
        np.minimum.at(low, unknown, pieces.ends.min(axis=1)[piece])
        np.maximum.at(high, unknown, pieces.ends.max(axis=1)[piece])
        # A lumped load ties together all the tents on its segment.
        loaded = self._lumped[mesh.owner[piece]] != 0
        whole = self.setup.structure.segments.ends[mesh.owner[piece[loaded]]]
        np.minimum.at(low, unknown[loaded], whole.min(axis=1))
        np.maximum.at(high, unknown[loaded], whole.max(axis=1))
        return Layout(centres, directions, lengths, low, high)

    def fingerprints(self) -> Fingerprints:
        mesh, pieces = self._mesh, self._mesh.pieces
        ends = np.flatnonzero(mesh.unknown.ravel() >= 0)
        piece, unknown = ends // 2, mesh.unknown.ravel()[ends]
        weight = np.where(mesh.inflow.ravel()[ends] > 0, 0.63, 0.29)[:, None]
        node = pieces.ends.reshape(-1, 3)[ends]
        ohms = [self._series[piece], self._coats[piece], self._lumped[mesh.owner[piece]]]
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
        return self.setup.structure.memo((*self._key, "symmetry"), self._find_symmetry)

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

    def _gap_weights(self, shares: Array, gaps: Sequence[Gap]) -> Array:
        """Return (size, gaps): `shares` on each segment, or 1 at the very end of one."""
        mesh = self._mesh
        weights = np.zeros((self.size + 1, len(gaps)), complex, order="F")
        for column, gap in enumerate(gaps):
            own = mesh.pieces_of(segment_of(gap))
            if isinstance(gap, SegmentEnd):
                at = (own.stop - 1 if gap.end else own.start, gap.end)
                weights[mesh.unknown[at], column] = mesh.sign[at]
            else:
                np.add.at(weights[:, column], mesh.unknown[own], shares[own] * mesh.sign[own])
        return weights[:-1]

    def gap_drives(self, gaps: Sequence[Gap]) -> Array:
        return self._gap_weights(self._gap_means, gaps)

    def gap_currents(self, gaps: Sequence[Gap], solutions: Array) -> Array:
        return self._gap_weights(self._centres, gaps).T @ solutions

    def incident_drive(self, field: IncidentField) -> Array:
        pieces = self._mesh.pieces
        span, volts = pieces.end - pieces.start, np.zeros((len(pieces), 2), complex)
        for x, weight in zip(GAUSS_PLACES, GAUSS_WEIGHTS, strict=True):
            along = (field(pieces.start + span * x, False) * span).sum(axis=1)
            volts += weight * along[:, None] * self._tents.values(x)
        drive = np.zeros(self.size + 1, complex)
        np.add.at(drive, self._mesh.unknown, volts * self._mesh.sign)
        return drive[:-1]

    def slope_drive(self, sources: Sequence[Source]) -> tuple[Array, Array]:
        raise Refusal("the Galerkin solver cannot take EX 5; use EX 0")

    def distribution(self, solution: Array, slope_sources: Sequence[Source]) -> Distribution:
        setup, mesh, tents = self.setup, self._mesh, self._tents
        ends = solution[mesh.unknown] * mesh.sign
        finest = float(abs(setup.local_wavenumbers).max())
        elements = Elements(mesh.lines, tents.coefficients(ends), self._q, finest)
        starts = np.flatnonzero(np.diff(mesh.owner, prepend=-1))
        means, centres, slopes = (
            np.add.reduceat((weights * ends).sum(axis=1), starts)
            for weights in (self._gap_means, self._centres, tents.centres(slopes=True))
        )
        loss = np.vdot(means, self._lumped.real * centres).real
        if (ohms := self._wire_impedances) is not None:
            loss += np.einsum("pi,pij,pj", ends.conj(), ohms.real, ends).real
        ground = setup.ground
        if ground.is_soil:
            ground = replace(ground, kind=GroundKind.SOMMERFELD)
        currents = Currents(elements, self._k, ground, setup.medium, exact=True)
        return Distribution(currents, centres, slopes, np.zeros((0, 3), complex), float(loss) / 2)
