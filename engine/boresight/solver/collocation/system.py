"""NEC-2's equations for one setup: an unknown for each segment, then two for each patch."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from boresight import parallel
from boresight.array_layouts import CONSTANT, COSINE, DIRECTION, HALF_LENGTH, RADIUS, SINE
from boresight.constants import Array
from boresight.fields.currents import Currents
from boresight.fields.elements import Elements
from boresight.fields.near_field import NEVER
from boresight.geometry.symmetry import Mapping, Matcher, Symmetry, find_symmetry, intact_nodes
from boresight.geometry.transforms import Transform
from boresight.ground import norton, sommerfeld
from boresight.ground.fresnel import fresnel_mirror, plain_mirror
from boresight.ground.tables import Coverage, SweptTables, Table
from boresight.lazy import cached_property
from boresight.model.ground import GroundKind
from boresight.model.loads import load_labels, segment_impedances
from boresight.model.places import Gap, nearest_centres
from boresight.model.run import Setup
from boresight.model.sources import Source
from boresight.nec2_numbers import NORTON_BEYOND
from boresight.solver.collocation import fill
from boresight.solver.collocation.basis import EARTHED, Topology
from boresight.solver.collocation.ground_fill import add_ground
from boresight.solver.collocation.surfaces import Surfaces
from boresight.solver.lanes import LANES
from boresight.solver.system import Distribution, Fingerprints, IncidentField, Layout, blank_matrix
from boresight.solver_names import NEC2


class Collocation:
    """NEC-2's method as a `System`, whose docstrings say what each method gives."""

    name: str = NEC2
    revision = 1
    reciprocal = False

    def __init__(self, setup: Setup, tables: SweptTables) -> None:
        structure = setup.structure
        self.setup, self._tables, self._k = setup, tables, setup.k
        self._key = (self.name, setup.earthed, setup.ground.present)
        self._topology = structure.memo(self._key, lambda: Topology.of(setup))
        self._wires = len(structure.segments)
        self.size = self._wires + 2 * len(structure.patches)
        self._shapes = self._topology.shapes(self._k)
        self._loads = segment_impedances(setup.loads, structure.segments, self._k)
        self._surfaces = Surfaces(setup, self._topology) if len(structure.patches) else None
        self.entry_seconds = (
            8e-8 if setup.extended_kernel else 6e-8 if setup.ground.is_soil else 1.5e-8
        )

    @cached_property
    def _ground_tables(self) -> list[tuple[Table, tuple[float, float], bool]]:
        """List each table, the distances from the image that it serves, and if it is Norton's."""
        setup, k, segments = self.setup, self._k, self.setup.structure.segments
        if setup.ground.kind != GroundKind.SOMMERFELD or not self._wires:
            return []

        def cover() -> Coverage:
            ends = segments.ends.reshape(-1, 3)
            return Coverage.between(sommerfeld.ELECTRIC, (False, False), segments.centre, ends)

        whole, soil = setup.structure.memo((self.name, "coverage"), cover), setup.ground.soil
        border = NORTON_BEYOND * setup.wavelength
        if (
            not norton.holds(k, soil.wavenumber(k))
            or math.hypot(whole.rho[1], whole.z_air[1]) < border
        ):
            return [(self._tables.table(whole, soil, k), (0.0, NEVER), False)]
        tables = [
            (self._tables.table(replace(whole, asymptotic=True), soil, k), (border, NEVER), True)
        ]
        if whole.z_air[0] < border:
            # Rounded up to a power of 2, so that the frequencies of a sweep ask for the same.
            inner = whole.within(2 ** math.ceil(math.log2(border + segments.length.max())))
            tables.append((self._tables.table(inner, soil, k), (0.0, border), False))
        return tables

    def block(self, rows: Array, columns: Array) -> Array:
        return self._block(rows, columns, self._shapes)

    def _block(self, rows: Array, columns: Array, shapes: Array) -> Array:
        setup, topology, k = self.setup, self._topology, self._k
        place = np.full(self.size, -1, np.int32)
        place[columns] = np.arange(len(columns))
        sources = topology.segments_under(columns[columns < self._wires])
        basis = fill.Basis(sources, topology.first, topology.column, place, shapes)
        out = blank_matrix(len(columns), len(rows))
        count = int(np.searchsorted(rows, self._wires)) if self._surfaces else len(rows)
        extended = (
            topology.extended_ends if setup.extended_kernel else np.empty((self._wires, 0), bool)
        )
        mirror, tables = fresnel_mirror(setup.ground, k), self._ground_tables
        if tables:
            mirror = plain_mirror(
                sommerfeld.image_weight(k, setup.ground.soil.wavenumber(k), False)
            )
        lumped = setup.lumped_beyond * setup.wavelength

        def fill_rows(*span: int) -> None:
            lines, rest = topology.lines, (span[0], span[1])
            fill.add_wires(lines, rows, rest, basis, k, lumped, extended, mirror, self._loads, out)
            for table, distances, as_points in tables:
                add_ground(lines, rows, rest, basis, k, *table, distances, as_points, out)

        parallel.for_ranges(
            "Filling the matrix", fill_rows, count, self.entry_seconds * len(columns), LANES
        )
        if self._surfaces:
            self._surfaces.add_to(out.T, rows, place, shapes)
        return out.T

    def layout(self) -> Layout:
        setup, topology, surfaces = self.setup, self._topology, self._surfaces
        segments = setup.structure.segments
        low, high = segments.ends.min(axis=1), segments.ends.max(axis=1)
        if self._wires:  # a function reaches over the segments that join its own
            low = np.minimum.reduceat(low[topology.column], topology.first[:-1])
            high = np.maximum.reduceat(high[topology.column], topology.first[:-1])
        parts = [(segments.centre, topology.lines[:, DIRECTION], segments.length, low, high)]
        if surfaces:
            centres, reach = surfaces.centres, surfaces.sides[:, None]
            parts.append(
                (centres, surfaces.tangents, surfaces.sides, centres - reach, centres + reach)
            )
        jumps = (setup.lumped_beyond * setup.wavelength,)
        borders = tuple(start for _, (start, _), _ in self._ground_tables if start)
        centres, directions, lengths, low, high = map(np.concatenate, zip(*parts, strict=True))
        image_jumps = jumps + borders if setup.ground.present else ()
        return Layout(centres, directions, lengths, low, high, jumps, image_jumps)

    def _outline(self, wire_traits: Array) -> Fingerprints:
        segments, surfaces = self.setup.structure.segments, self._surfaces
        traits = np.column_stack([segments.radius, wire_traits])
        wires = Fingerprints(segments.centre, segments.end - segments.start, traits)
        if not surfaces:
            return wires
        sides = surfaces.sides[:, None]  # a patch is placed at the tip of its normal
        patches = surfaces.centres + surfaces.normals * sides / 7, surfaces.tangents * sides
        blank = np.zeros((len(sides), traits.shape[1]))
        return Fingerprints(*map(np.concatenate, zip(wires, (*patches, blank), strict=True)))

    def fingerprints(self) -> Fingerprints:
        topology = self._topology
        tails = np.diff(topology.first)
        traits = [self._loads.real, self._loads.imag, tails, topology.end_kinds @ [1, 4]]
        flags: Array = np.zeros(self._wires)
        if self.setup.extended_kernel:
            flags = np.bincount(
                topology.column, topology.extended_ends.sum(axis=1)[topology.segment]
            )
        return self._outline(np.column_stack([*traits, flags]))

    def symmetry(self) -> Symmetry | None:
        key = (*self._key, self.setup.loads, self.setup.extended_kernel, self.setup.ground.screen)
        return self.setup.structure.memo(key, self._find_symmetry)

    def _find_symmetry(self) -> Symmetry | None:
        structure, kinds = self.setup.structure, self._topology.end_kinds
        traits = [load_labels(self.setup.loads, self._wires), (kinds**2).sum(axis=1)]
        if self.setup.extended_kernel:
            traits.append(self._topology.extended_ends.sum(axis=1))
        matcher = Matcher(*self._outline(np.column_stack(traits)))

        def act(operation: Transform) -> Mapping:
            mapping = matcher(operation)
            if self._wires:  # a function reaches onto its neighbours, so they must go with it
                whole = intact_nodes(structure.nodes, mapping)[1].all(axis=1)
                mapping.image[: self._wires][~whole] = -1
                for segment, _, patch in structure.joints:
                    if (mapping.image[self._wires + 2 * patch :][:8] < 0).any():
                        mapping.image[segment] = -1
            return mapping

        ground = self.setup.ground
        screened = ground.screen is not None
        return find_symmetry(matcher.centres, self.size, ground.present, act, about_z_axis=screened)

    def _shares(self, gaps: Sequence[Gap]) -> Iterator[tuple[int, int, float]]:
        """The number of each gap, with each segment that has a share of it and that share."""
        earthed = self._topology.end_kinds == EARTHED
        for number, gap in enumerate(gaps):
            for segment, share in nearest_centres(gap, self.setup.structure, earthed).items():
                yield number, segment, share

    def gap_drives(self, gaps: Sequence[Gap]) -> Array:
        drives = np.zeros((self.size, len(gaps)), complex, order="F")
        for number, segment, share in self._shares(gaps):
            drives[segment, number] = share
        return drives

    def gap_currents(self, gaps: Sequence[Gap], solutions: Array) -> Array:
        first, column = self._topology.first, self._topology.column
        currents = np.zeros((len(gaps), solutions.shape[1]), complex)
        for number, segment, share in self._shares(gaps):
            entries = slice(first[segment], first[segment + 1])
            at_centre = self._shapes[entries, CONSTANT] + self._shapes[entries, COSINE]
            currents[number] += share * at_centre @ solutions[column[entries]]
        return currents

    def incident_drive(self, field: IncidentField) -> Array:
        segments, surfaces = self.setup.structure.segments, self._surfaces
        parts = [(field(segments.centre, False) * (segments.end - segments.start)).sum(axis=1)]
        if surfaces:
            parts.append((field(surfaces.centres, True) * surfaces.testers).sum(axis=1))
        return np.concatenate(parts)

    def _slope_function(self, source: Source) -> tuple[Array, complex]:
        """A function whose slope jumps at the source, and its amplitude, from the bicone's Z0."""
        shapes = self._topology.shapes(self._k, source.segment)
        _, sine, cosine = shapes[self._topology.first[source.segment]]
        half, radius = self._topology.lines[source.segment, [HALF_LENGTH, RADIUS]]
        slope = sine * math.cos(self._k * half) + cosine * math.sin(self._k * half)
        return shapes, -1j * source.value / (60 * (math.log(2 * half / radius) - 1) * slope)

    def _slope_coefficients(self, sources: Sequence[Source]) -> Array:
        total = np.zeros((self._wires, 3), complex)
        for source in sources:
            shapes, amplitude = self._slope_function(source)
            total += self._topology.combine(
                shapes, amplitude * (np.arange(self._wires) == source.segment)
            )
        return total

    def slope_drive(self, sources: Sequence[Source]) -> tuple[Array, Array]:
        drive = np.zeros(self.size, complex)
        for source in sources:
            shapes, amplitude = self._slope_function(source)
            drive -= (
                amplitude
                * self._block(np.arange(self.size), np.array([source.segment]), shapes)[:, 0]
            )
        return drive, self._slope_coefficients(sources) @ [1, 0, 1]

    def distribution(self, solution: Array, slope_sources: Sequence[Source]) -> Distribution:
        setup, k, lines = self.setup, self._k, self._topology.lines
        coefficients = self._topology.combine(self._shapes, solution)
        if slope_sources:
            coefficients += self._slope_coefficients(slope_sources)
        elements, densities = Elements(lines, coefficients, k, k), np.zeros((0, 3), complex)
        if self._surfaces:
            elements += self._surfaces.elements(solution[self._wires :])
            densities = self._surfaces.densities(solution[self._wires :])
        exact = setup.ground.kind == GroundKind.SOMMERFELD
        lumped = NEVER if exact else setup.lumped_beyond * setup.wavelength
        centres = coefficients[:, CONSTANT] + coefficients[:, COSINE]
        angles = ((s.segment, k * lines[s.segment, HALF_LENGTH]) for s in slope_sources)
        return Distribution(
            Currents(elements, k, setup.ground, setup.medium, lumped_beyond=lumped),
            centres,
            k * coefficients[:, SINE],
            densities,
            float(np.vdot(centres, self._loads * centres).real) / 2,
            tuple(complex(coefficients[i] @ [1, -math.sin(a), math.cos(a)]) for i, a in angles),
        )
