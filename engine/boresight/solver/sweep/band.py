"""The solutions for a band of frequencies, each kept only if it is shown to be accurate.

`reduced` gives the wires' response at every frequency. Lines, networks and traps can resonate
sharply, so they are not interpolated: they are solved at each frequency, as circuits at the gaps in
the wires. A solution is kept if the last terms of the interpolation hardly change it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from boresight import parallel, progress
from boresight.constants import Array
from boresight.ground.tables import SweptTables
from boresight.model.loads import Load, LoadKind
from boresight.model.places import Gap
from boresight.model.sources import SourceKind
from boresight.model.split_sources import split_sources, with_split_sources
from boresight.problems import Refusal
from boresight.solver import circuit
from boresight.solver.factorisation import Inverse
from boresight.solver.lu import DOUBTFUL, Factors
from boresight.solver.solve import LEAST_WATTS, MOST_WATTS, Solution, Solver, system_for
from boresight.solver.sweep.planning import Band, Group
from boresight.solver.sweep.reduced import (
    Node,
    Swept,
    chebyshev_nodes,
    lagrange_weights,
    solve_band,
)
from boresight.solver.system import Distribution, System
from boresight.solver_names import NEC2, SolverName

# A jump in the matrix, as where a quadrature rule changes, shows in the last of n terms at 1 / 2n
# of its size. So that term may change no impedance or current by more than this over 2n.
_ALLOWED = 8e-4
# NEC-2's own jumps, at its ranges, come in crowds that partly hide each other from the nodes.
_MARGIN_FOR_RANGES = 3.0
_FAINT = 0.1  # of the largest current; the change in a smaller one is measured against this
_SMOOTH_LOADS = (LoadKind.SERIES, LoadKind.IMPEDANCE, LoadKind.SERIES_WITH_Q)
_L_AND_C = slice(1, 3)  # among the values R, L and C of a load; 0 means that a part is absent


def solve_together(band: Band, solver: SolverName) -> list[list[Solution] | None]:
    """Return the solutions of each group, or None for those that must be solved alone."""
    try:
        with np.errstate(all="ignore"):  # whatever overflows fails the checks
            return _Sweeper(band, solver).solutions()
    except (Refusal, np.linalg.LinAlgError):
        return [None] * len(band.groups)  # the plain route will say what is wrong, and where


def _may_resonate(load: Load) -> bool:
    """Return whether a load's impedance may have a peak, which no polynomial could follow."""
    if load.kind in (LoadKind.PARALLEL, LoadKind.PARALLEL_PER_METRE):
        return all(load.values[_L_AND_C])
    return load.lumped and load.end is None and load.kind not in _SMOOTH_LOADS


class _Sweeper:
    """Solves one band. Loads that may resonate leave the matrix, and return as circuits at gaps."""

    def __init__(self, band: Band, solver: SolverName) -> None:
        self._band, self._solver = band, solver
        margin = _MARGIN_FOR_RANGES if band.judged_terms > 1 else 1.0
        self._allowed = _ALLOWED / (2 * (band.nodes - 1) * margin)
        self._first_run = first = band.groups[0][0]
        # Here any load that may resonate is called a trap.
        self._traps = [load for load in first.setup.loads if _may_resonate(load)]
        if any(not load.lumped or len(load.segments) > 2 for load in self._traps):
            raise Refusal("a resonant load is spread along a wire")
        self._trap_segments = [
            segment for load in self._traps for segment in load.segments.tolist()
        ]
        self._smooth_loads = tuple(load for load in first.setup.loads if not _may_resonate(load))
        self._systems = [system_for(group[0], solver, SweptTables()) for group in band.groups]
        runs = (run for group in band.groups for run in group)
        run_by_circuit = {(run.sources, run.networks, run.coupled): run for run in runs}
        circuits = list(run_by_circuit.values())  # a run for each different one
        if self._systems[0].name == NEC2:
            circuits = [with_split_sources(run, split_sources(run)) for run in circuits]
        gaps = (gap for run in circuits for gap in run.gaps)
        self._gaps: list[Gap] = list(dict.fromkeys([*gaps, *self._trap_segments]))
        # Voltage sources alone act as one drive. Any circuit needs the response to each gap.
        same_sources = [run.sources for run in circuits] == [first.sources]
        one_run_each = all(len(group) == 1 for group in band.groups)
        has_circuit = first.networks or first.coupled or self._traps or first.setup.loaded_nodes
        self._voltages_only = (
            same_sources
            and one_run_each
            and not has_circuit
            and all(source.kind == SourceKind.VOLTAGE for source in first.sources)
            and self._gaps == [source.place for source in first.sources]
        )
        self._source_volts = np.array([source.value for source in first.sources], complex)
        basis_size = band.nodes * len(self._gaps)  # at the start, with a case for each gap
        if not self._voltages_only and basis_size > max(self._systems[0].size, 200):
            raise Refusal("there are so many gaps that a reduced basis would save nothing")

    def _right_sides(self, system: System) -> Array:
        """Return the right-hand sides (cases, size): all the sources at once, or each gap alone."""
        drives = system.gap_drives(self._gaps)
        return (drives @ self._source_volts)[None] if self._voltages_only else drives.T

    def _node(self, mhz: float, is_middle: bool) -> Node:
        """Fill and factor the matrix at one node, and solve it for the right-hand sides."""
        setup = replace(self._first_run.setup, frequency_mhz=mhz, loads=self._smooth_loads)
        # Naming the traps' segments as ports keeps the Galerkin solver's mesh as it is.
        coupled = (*self._first_run.coupled, *self._trap_segments)
        run = replace(self._first_run, setup=setup, coupled=coupled)
        system = system_for(run, self._solver, SweptTables())
        every = np.arange(system.size)
        matrix = system.block(every, every)
        factors = Factors.of(matrix.copy("F"))
        if system.size != self._systems[0].size or not factors.pivot_ratio > 10 * DOUBTFUL:
            raise Refusal("the matrix is badly conditioned")
        solutions = factors.solve(self._right_sides(system).T)
        return Node(matrix, solutions, factors if is_middle else None)

    def solutions(self) -> list[list[Solution] | None]:
        """Return the solutions of each group, or None for a group whose accuracy is in doubt."""
        groups, count = self._band.groups, self._band.nodes
        mhz = np.array([group[0].frequency_mhz for group in groups])
        node_mhz = chebyshev_nodes(mhz.min(), mhz.max(), count)

        def node(j: int) -> Node:
            return self._node(float(node_mhz[j]), j == count // 2)

        # A node to a core, and then all cores on each of those that are left over.
        in_parallel = count - count % parallel.CORES if count > parallel.CORES else count
        nodes = list(parallel.each("Filling the matrices", node, range(in_parallel)))
        with progress.muted():
            nodes += map(node, range(in_parallel, count))
        first_system = self._systems[0]
        if first_system.name == NEC2:  # its drives do not change with frequency
            sides = np.repeat(self._right_sides(first_system)[None], len(groups), axis=0)
        else:
            sides = np.array([self._right_sides(system) for system in self._systems])
        swept = solve_band(nodes, lagrange_weights(node_mhz, mhz), sides, self._band.judged_terms)
        route = f"interpolated from {count} frequencies"
        if self._voltages_only:
            return self._voltage_solutions(swept, route)
        by_group: list[list[Solution] | None] = []
        for i, (group, system) in enumerate(zip(groups, self._systems, strict=True)):
            progress.checkpoint()
            if not swept.converged[i]:
                by_group.append(None)
                continue
            changed = [(swept.solutions[i] + change[i]).T for change in swept.changes]
            responses = [swept.solutions[i].T, *changed]
            by_group.append(self._circuit_solutions(group, system, responses, route))
        return by_group

    def _voltage_solutions(self, swept: Swept, route: str) -> list[list[Solution] | None]:
        """Check and return the solutions of a model that has voltage sources and no circuits."""
        # There is one case, so the changes can follow it as further cases.
        cases = np.concatenate([swept.solutions, *swept.changes], axis=1)
        at_gaps = [
            system.gap_currents(self._gaps, vectors.T)
            for system, vectors in zip(self._systems, cases, strict=True)
        ]
        # Each of these is (frequencies, sources).
        amperes, *ampere_changes = np.array(at_gaps).transpose(2, 0, 1)
        watts = (amperes.conj() @ self._source_volts).real / 2
        accurate = swept.converged & (watts > LEAST_WATTS) & (watts < MOST_WATTS)
        for change, at_sources in zip(swept.changes, ampere_changes, strict=True):
            accurate &= self._is_negligible(swept.solutions[:, 0], change[:, 0], faint=_FAINT)
            accurate &= self._is_negligible(amperes, at_sources, faint=0.0)
            accurate &= abs((at_sources.conj() @ self._source_volts).real / 2) < _ALLOWED * watts
        by_group: list[list[Solution] | None] = [None] * len(accurate)
        for i in np.flatnonzero(accurate).tolist():
            (run,) = self._band.groups[i]
            system = self._systems[i]
            sources = tuple(
                circuit.port(run, source.place, source.value, current)
                for source, current in zip(run.sources, amperes[i].tolist(), strict=True)
            )
            solution = Solution(
                run,
                system.name,
                route,
                system.distribution(swept.solutions[i, 0], ()),
                sources,
                network_ports=(),
                couplings=(),
                reference_power_w=float(watts[i]),
                network_loss_w=0.0,
                problems=(),
            )
            by_group[i] = [solution]
        return by_group

    def _circuit_solutions(
        self, group: Group, system: System, responses: list[Array], route: str
    ) -> list[Solution] | None:
        """Solve each run's circuit at one frequency, or return None if the accuracy is in doubt.

        Each of `responses` (size, gaps) holds the wires' solutions for one volt across each gap.
        The first is the interpolated one, and the others are changed by one of the last terms each.
        All must give the same answer.
        """
        setup = system.setup
        ohms = np.zeros(len(self._gaps), complex)
        for load in self._traps:
            at = [self._gaps.index(segment) for segment in load.segments.tolist()]
            ohms[at] += load.impedance(setup.structure.segments, setup.k)
        solvers = [
            _KnownResponses(cast(System, _GapSystem.of(system, self._gaps, each, ohms)), route)
            for each in responses
        ]
        solutions = []
        for run in group:
            try:
                kept, *changed = (solver.solve(run) for solver in solvers)
            except Refusal:
                return None
            if not all(self._agree(kept, other) for other in changed):
                return None
            solutions.append(kept)
        return solutions

    def _is_negligible(self, values: Array, changes: Array, faint: float) -> Array:
        """Return whether every change along the last axis is allowed; one that is NaN is not.

        A value below the share `faint` of the largest is measured against that share instead.
        """
        sizes = abs(values)
        references = np.maximum(sizes, faint * sizes.max(axis=-1, keepdims=True, initial=0))
        return np.asarray((abs(changes) <= self._allowed * references).all(axis=-1))

    def _agree(self, kept: Solution, changed: Solution) -> bool:
        """Return whether two solutions agree in their currents, impedances and power."""
        both = kept, changed
        currents, other_currents = (one.distribution.segment_currents for one in both)
        ohms, other_ohms = (np.array([port.impedance_ohm for port in one.sources]) for one in both)
        return bool(
            self._is_negligible(currents, other_currents - currents, faint=_FAINT)
            and self._is_negligible(ohms, other_ohms - ohms, faint=0.0)
            and abs(changed.reference_power_w / kept.reference_power_w - 1) < _ALLOWED
        )


@dataclass(frozen=True, eq=False)
class _GapSystem:
    """The wires as a multiport, with as much of a `System` as a circuit needs.

    Its unknowns are the volts across the gaps, so its matrix is the identity.
    """

    wires: System
    gaps: list[Gap]
    responses: Array  # (the unknowns of `wires`, gaps), for one volt across each
    admittances: Array  # (gaps, gaps)

    @classmethod
    def of(cls, wires: System, gaps: list[Gap], responses: Array, ohms: Array) -> "_GapSystem":
        """Put `ohms` in series with the gaps. Their currents then obey (1 + Y Z) I = Y V."""
        admittances = wires.gap_currents(gaps, responses)
        if ohms.any():
            admittances = np.linalg.solve(np.eye(len(gaps)) + admittances * ohms, admittances)
            responses = responses - responses @ (ohms[:, None] * admittances)
        return cls(wires, gaps, responses, admittances)

    def __getattr__(self, name: str) -> object:
        """Take whatever else a `System` has, such as its name and setup, from the wires."""
        return getattr(self.wires, name)

    @property
    def size(self) -> int:
        return len(self.gaps)

    def gap_drives(self, gaps: Sequence[Gap]) -> Array:
        return np.eye(self.size, dtype=complex)[:, [self.gaps.index(gap) for gap in gaps]]

    def gap_currents(self, gaps: Sequence[Gap], volts: Array) -> Array:
        return np.asarray(self.admittances[[self.gaps.index(gap) for gap in gaps]] @ volts)

    def distribution(self, volts: Array, slope_sources: Sequence[object]) -> Distribution:
        return self.wires.distribution(self.responses @ volts, ())


class _Identity:
    """The inverse of a `_GapSystem`'s matrix."""

    pivot_ratio = 1.0

    def solve(self, sides: Array) -> Array:
        return sides


class _KnownResponses(Solver):
    """The solver of a `_GapSystem`, which has nothing to factor."""

    def __init__(self, system: System, route: str) -> None:
        super().__init__(system)
        self._known_route = route

    def _factor(self) -> Inverse:
        if self._route:  # asked again, since the circuit is singular
            raise Refusal("the circuit is singular")
        self._route = self._known_route
        return _Identity()
