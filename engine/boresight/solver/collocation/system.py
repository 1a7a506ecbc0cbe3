"""NEC-2's equations for one setup: an unknown for each segment, then two for each patch."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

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
from boresight.solver.collocation.surfaces import JOINT_UNKNOWNS, Surfaces
from boresight.solver.lanes import LANES
from boresight.solver.system import Distribution, Fingerprints, IncidentField, Layout, blank_matrix
from boresight.solver_names import NEC2


class _GroundTable(NamedTuple):
    """A table of the soil's field, and the pairs of segments that it serves."""

    table: Table
    distances: tuple[float, float]  # m: the least and the most, from the source's image
    is_norton: bool  # it holds Norton's formulas, for which a source is taken as a point


def _entry_seconds(setup: Setup) -> float:
    """Return about how long one core takes over an entry of the matrix."""
    if setup.extended_kernel:
        return 8e-8
    return 6e-8 if setup.ground.is_soil else 1.5e-8


class Collocation:
    """NEC-2's method as a `System`, whose docstrings say what each method gives."""

    name: str = NEC2
    revision = 1
    reciprocal = False

    def __init__(self, setup: Setup, tables: SweptTables) -> None:
        structure = setup.structure
        self.setup, self._tables, self._k = setup, tables, setup.k
        self._topology_key = (self.name, setup.earthed, setup.ground.present)
        self._topology = structure.memo(self._topology_key, lambda: Topology.of(setup))
        self._segment_count = len(structure.segments)
        self.size = self._segment_count + 2 * len(structure.patches)
        self._shapes = self._topology.shapes(self._k)
        self._loads = segment_impedances(setup.loads, structure.segments, self._k)
        self._surfaces = Surfaces(setup, self._topology) if len(structure.patches) else None
        self.entry_seconds = _entry_seconds(setup)

    @cached_property
    def _ground_tables(self) -> list[_GroundTable]:
        """The tables for GN 2: Sommerfeld's near the image, and Norton's beyond, if they hold."""
        setup, k, segments = self.setup, self._k, self.setup.structure.segments
        if setup.ground.kind != GroundKind.SOMMERFELD or not self._segment_count:
            return []

        def find_coverage() -> Coverage:
            ends = segments.ends.reshape(-1, 3)
            return Coverage.between(sommerfeld.ELECTRIC, (False, False), segments.centre, ends)

        coverage = setup.structure.memo((self.name, "coverage"), find_coverage)
        (_, most_rho), (least_height, most_height) = coverage.rho, coverage.z_air
        soil = setup.ground.soil
        norton_from = NORTON_BEYOND * setup.wavelength
        all_are_near = math.hypot(most_rho, most_height) < norton_from
        if not norton.holds(k, soil.wavenumber(k)) or all_are_near:
            table = self._tables.table(coverage, soil, k)
            return [_GroundTable(table, (0.0, NEVER), is_norton=False)]
        far_table = self._tables.table(replace(coverage, asymptotic=True), soil, k)
        tables = [_GroundTable(far_table, (norton_from, NEVER), is_norton=True)]
        if least_height < norton_from:
            # Rounded up to a power of 2, so that the frequencies of a sweep ask for the same.
            reach = 2 ** math.ceil(math.log2(norton_from + segments.length.max()))
            near_table = self._tables.table(coverage.within(reach), soil, k)
            tables.append(_GroundTable(near_table, (0.0, norton_from), is_norton=False))
        return tables

    def block(self, rows: Array, columns: Array) -> Array:
        return self._block(rows, columns, self._shapes)

    def _block(self, rows: Array, columns: Array, shapes: Array) -> Array:
        """Return the entries (rows, columns), for basis functions whose A, B and C are `shapes`."""
        setup, topology, k = self.setup, self._topology, self._k
        column_of = np.full(self.size, -1, np.int32)
        column_of[columns] = np.arange(len(columns))
        sources = topology.segments_under(columns[columns < self._segment_count])
        basis = fill.Basis(sources, topology.first, topology.column, column_of, shapes)
        out = blank_matrix(len(columns), len(rows))
        wire_rows = int(np.searchsorted(rows, self._segment_count)) if self._surfaces else len(rows)
        if setup.extended_kernel:
            extended = topology.extended_ends
        else:
            extended = np.empty((self._segment_count, 0), bool)
        tables = self._ground_tables
        if tables:  # they hold all of the soil's field but this image
            soil_k = setup.ground.soil.wavenumber(k)
            mirror = plain_mirror(sommerfeld.image_weight(k, soil_k, False))
        else:
            mirror = fresnel_mirror(setup.ground, k)
        lumped = setup.lumped_beyond * setup.wavelength

        def fill_rows(first: int, last: int) -> None:
            lines, span = topology.lines, (first, last)
            fill.add_wires(lines, rows, span, basis, k, lumped, extended, mirror, self._loads, out)
            for table, distances, is_norton in tables:
                add_ground(lines, rows, span, basis, k, *table, distances, is_norton, out)

        row_seconds = self.entry_seconds * len(columns)
        parallel.for_ranges("Filling the matrix", fill_rows, wire_rows, row_seconds, unit=LANES)
        if self._surfaces:
            self._surfaces.add_to(out.T, rows, column_of, shapes)
        return out.T

    def layout(self) -> Layout:
        """Place each unknown at the centre of its segment or patch."""
        setup, topology, surfaces = self.setup, self._topology, self._surfaces
        segments = setup.structure.segments
        centres, lengths = segments.centre, segments.length
        directions = topology.lines[:, DIRECTION].copy()
        low, high = segments.ends.min(axis=1), segments.ends.max(axis=1)
        if self._segment_count:  # a function reaches over the segments that join its own
            low = np.minimum.reduceat(low[topology.column], topology.first[:-1])
            high = np.maximum.reduceat(high[topology.column], topology.first[:-1])
        if surfaces:
            centres = np.concatenate([centres, surfaces.centres])
            directions = np.concatenate([directions, surfaces.tangents])
            lengths = np.concatenate([lengths, surfaces.sides])
            low = np.concatenate([low, surfaces.centres - surfaces.sides[:, None]])
            high = np.concatenate([high, surfaces.centres + surfaces.sides[:, None]])
        jumps = (setup.lumped_beyond * setup.wavelength,)
        to_norton = tuple(least for _, (least, _), is_norton in self._ground_tables if is_norton)
        image_jumps = jumps + to_norton if setup.ground.present else ()
        return Layout(centres, directions, lengths, low, high, jumps, image_jumps)

    def _fingerprints_with(self, wire_traits: Array) -> Fingerprints:
        """Describe every unknown by its geometry, and each segment by `wire_traits` too."""
        segments, surfaces = self.setup.structure.segments, self._surfaces
        traits = np.column_stack([segments.radius, wire_traits])
        wires = Fingerprints(segments.centre, segments.end - segments.start, traits)
        if not surfaces:
            return wires
        sides = surfaces.sides[:, None]
        # A patch is placed a little way along its normal, so that it tells which way it faces.
        patch_centres = surfaces.centres + surfaces.normals * sides / 7
        return Fingerprints(
            np.concatenate([wires.centres, patch_centres]),
            np.concatenate([wires.vectors, surfaces.tangents * sides]),
            np.concatenate([traits, np.zeros((len(sides), traits.shape[1]))]),
        )

    def fingerprints(self) -> Fingerprints:
        """Describe each segment by its geometry, its load and what its ends meet."""
        topology = self._topology
        entry_counts = np.diff(topology.first)
        both_kinds = topology.end_kinds @ [1, 4]  # one number for the two, as digits in base 4
        extended_counts: Array = np.zeros(self._segment_count)  # over each function's segments
        if self.setup.extended_kernel:
            by_entry = topology.extended_ends.sum(axis=1)[topology.segment]
            extended_counts = np.bincount(topology.column, by_entry)
        traits = [self._loads.real, self._loads.imag, entry_counts, both_kinds, extended_counts]
        return self._fingerprints_with(np.column_stack(traits))

    def symmetry(self) -> Symmetry | None:
        key = (
            *self._topology_key,
            self.setup.loads,
            self.setup.extended_kernel,
            self.setup.ground.screen,
        )
        return self.setup.structure.memo(key, self._find_symmetry)

    def _find_symmetry(self) -> Symmetry | None:
        """Search for turns and mirrors that take each basis function onto one like it."""
        structure, kinds = self.setup.structure, self._topology.end_kinds
        # An image may run the other way, so this number for the two kinds ignores their order.
        both_kinds = (kinds**2).sum(axis=1)
        traits = [load_labels(self.setup.loads, self._segment_count), both_kinds]
        if self.setup.extended_kernel:
            traits.append(self._topology.extended_ends.sum(axis=1))
        matcher = Matcher(*self._fingerprints_with(np.column_stack(traits)))

        def map_unknowns(operation: Transform) -> Mapping:
            mapping = matcher(operation)
            if self._segment_count:  # a function reaches onto its neighbours, so they must go too
                segment_images = mapping.image[: self._segment_count]
                patch_images = mapping.image[self._segment_count :]
                _, node_is_intact = intact_nodes(structure.nodes, mapping)
                segment_images[~node_is_intact.all(axis=1)] = -1
                for segment, _, first_patch in structure.joints:
                    first = 2 * first_patch
                    if (patch_images[first : first + JOINT_UNKNOWNS] < 0).any():
                        segment_images[segment] = -1
            return mapping

        ground = self.setup.ground
        screened = ground.screen is not None
        return find_symmetry(
            matcher.centres, self.size, ground.present, map_unknowns, about_z_axis=screened
        )

    def _gap_shares(self, gaps: Sequence[Gap]) -> Iterator[tuple[int, int, float]]:
        """Yield the number of a gap, a segment that has a share of that gap, and the share."""
        earthed = self._topology.end_kinds == EARTHED
        for number, gap in enumerate(gaps):
            for segment, share in nearest_centres(gap, self.setup.structure, earthed).items():
                yield number, segment, share

    def gap_drives(self, gaps: Sequence[Gap]) -> Array:
        drives = np.zeros((self.size, len(gaps)), complex, order="F")
        for number, segment, share in self._gap_shares(gaps):
            drives[segment, number] = share
        return drives

    def gap_currents(self, gaps: Sequence[Gap], solutions: Array) -> Array:
        first, column = self._topology.first, self._topology.column
        currents = np.zeros((len(gaps), solutions.shape[1]), complex)
        for number, segment, share in self._gap_shares(gaps):
            entries = slice(first[segment], first[segment + 1])
            at_centre = self._shapes[entries, CONSTANT] + self._shapes[entries, COSINE]
            currents[number] += share * at_centre @ solutions[column[entries]]
        return currents

    def incident_drive(self, field: IncidentField) -> Array:
        """Return l t . E at each segment's centre, and then n x H at each patch's, as volts."""
        segments, surfaces = self.setup.structure.segments, self._surfaces
        electric = field(segments.centre, False)
        volts = [(electric * (segments.end - segments.start)).sum(axis=1)]
        if surfaces:
            magnetic = field(surfaces.centres, True)
            volts.append((magnetic * surfaces.testers).sum(axis=1))
        return np.concatenate(volts)

    def _slope_function(self, source: Source) -> tuple[Array, complex]:
        """Return the `shapes` with an EX 5 source's segment opened, and that function's amperes.

        The source is taken as the feed of a biconical line. V volts then make the slope of the
        current jump, at the start of a segment of length l and radius a, by

            dI/ds = -j k V / (60 (ln(l / a) - 1))

        See Burke and Poggio, "Numerical Electromagnetics Code (NEC): Method of Moments", 1981.
        """
        shapes = self._topology.shapes(self._k, source.segment)
        _, sine, cosine = shapes[self._topology.first[source.segment]]
        half, radius = self._topology.lines[source.segment, [HALF_LENGTH, RADIUS]]
        slope = sine * math.cos(self._k * half) + cosine * math.sin(self._k * half)  # over k
        return shapes, -1j * source.value / (60 * (math.log(2 * half / radius) - 1) * slope)

    def _slope_coefficients(self, sources: Sequence[Source]) -> Array:
        """Return A, B and C (segments, 3) of the known currents that EX 5 sources add."""
        total = np.zeros((self._segment_count, 3), complex)
        for source in sources:
            shapes, amplitude = self._slope_function(source)
            amplitudes = amplitude * (np.arange(self._segment_count) == source.segment)
            total += self._topology.combine(shapes, amplitudes)
        return total

    def slope_drive(self, sources: Sequence[Source]) -> tuple[Array, Array]:
        """Move the field of each source's known current to the right-hand side."""
        drive = np.zeros(self.size, complex)
        for source in sources:
            shapes, amplitude = self._slope_function(source)
            column = self._block(np.arange(self.size), np.array([source.segment]), shapes)[:, 0]
            drive -= amplitude * column
        at_centres = self._slope_coefficients(sources) @ [1, 0, 1]  # A + C
        return drive, at_centres

    def distribution(self, solution: Array, slope_sources: Sequence[Source]) -> Distribution:
        """Sum the basis functions into A, B and C on each segment, and add the patches."""
        setup, k, lines = self.setup, self._k, self._topology.lines
        coefficients = self._topology.combine(self._shapes, solution)
        if slope_sources:
            coefficients += self._slope_coefficients(slope_sources)
        elements = Elements(lines, coefficients, k, k)
        densities = np.zeros((0, 3), complex)
        if self._surfaces:
            on_patches = solution[self._segment_count :]
            elements += self._surfaces.elements(on_patches)
            densities = self._surfaces.densities(on_patches)
        is_sommerfeld = setup.ground.kind == GroundKind.SOMMERFELD
        lumped = NEVER if is_sommerfeld else setup.lumped_beyond * setup.wavelength
        at_centres = coefficients[:, CONSTANT] + coefficients[:, COSINE]

        def at_start(segment: int) -> complex:
            kh = k * lines[segment, HALF_LENGTH]
            return complex(coefficients[segment] @ [1, -math.sin(kh), math.cos(kh)])

        return Distribution(
            Currents(elements, k, setup.ground, setup.medium, lumped_beyond=lumped),
            segment_currents=at_centres,
            segment_slopes=k * coefficients[:, SINE],
            patch_currents=densities,
            load_loss=float(np.vdot(at_centres, self._loads * at_centres).real) / 2,
            slope_source_currents=tuple(at_start(source.segment) for source in slope_sources),
        )
