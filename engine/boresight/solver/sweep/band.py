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
from boresight.model.split_sources import split_sources, with_split
from boresight.problems import Refusal
from boresight.solver import circuit
from boresight.solver.factorisation import Inverse
from boresight.solver.lu import DOUBTFUL, Factors
from boresight.solver.solve import Solution, Solver, system_for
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
        return all(load.values[1:3])
    return load.lumped and load.end is None and load.kind not in _SMOOTH_LOADS


class _Sweeper:
    """Solves one band. Loads that may resonate leave the matrix, and return as circuits at gaps."""

    def __init__(self, band: Band, solver: SolverName) -> None:
        self._band, self._solver = band, solver
        margin = _MARGIN_FOR_RANGES if band.judged_terms > 1 else 1.0
        self._allowed = _ALLOWED / (2 * (band.nodes - 1) * margin)
        self._first = first = band.groups[0][0]
        self._traps = [load for load in first.setup.loads if _may_resonate(load)]
        if any(not load.lumped or len(load.segments) > 2 for load in self._traps):
            raise Refusal("a resonant load is spread along a wire")
        self._trapped = [segment for load in self._traps for segment in load.segments.tolist()]
        self._smooth = tuple(load for load in first.setup.loads if not _may_resonate(load))
        self._systems = [system_for(group[0], solver, SweptTables()) for group in band.groups]
        runs = (run for group in band.groups for run in group)
        circuits = list({(run.sources, run.networks, run.coupled): run for run in runs}.values())
        if self._systems[0].name == NEC2:
            circuits = [with_split(run, split_sources(run)) for run in circuits]
        gaps = (gap for run in circuits for gap in run.gaps)
        self._gaps: list[Gap] = list(dict.fromkeys([*gaps, *self._trapped]))
        # Voltage sources alone act as one drive. Any circuit needs the response to each gap.
        self._plain = (
            [run.sources for run in circuits] == [first.sources]
            and all(len(group) == 1 for group in band.groups)
            and all(source.kind == SourceKind.VOLTAGE for source in first.sources)
            and self._gaps == [source.place for source in first.sources]
            and not (first.networks or first.coupled or self._traps or first.setup.loaded_nodes)
        )
        self._volts = np.array([source.value for source in first.sources], complex)
        if not self._plain and band.nodes * len(self._gaps) > max(self._systems[0].size, 200):
            raise Refusal("there are so many gaps that a reduced basis would save nothing")

    def _sides(self, system: System) -> Array:
        """Return the right-hand sides (cases, size)."""
        drives = system.gap_drives(self._gaps)
        return (drives @ self._volts)[None] if self._plain else drives.T

    def _node(self, mhz: float, is_middle: bool) -> Node:
        """Fill and factor the matrix at one node, and solve it for the right-hand sides."""
        setup = replace(self._first.setup, frequency_mhz=mhz, loads=self._smooth)
        # Naming the traps' segments as ports keeps the Galerkin solver's mesh as it is.
        run = replace(self._first, setup=setup, coupled=(*self._first.coupled, *self._trapped))
        system = system_for(run, self._solver, SweptTables())
        every = np.arange(system.size)
        matrix = system.block(every, every)
        factors = Factors.of(matrix.copy("F"))
        if system.size != self._systems[0].size or not factors.pivot_ratio > 10 * DOUBTFUL:
            raise Refusal("the matrix is badly conditioned")
        return Node(matrix, factors.solve(self._sides(system).T), factors if is_middle else None)

    def solutions(self) -> list[list[Solution] | None]:
        """Return the solutions of each group, or None for a group whose accuracy is in doubt."""
        groups, count = self._band.groups, self._band.nodes
        mhz = np.array([group[0].frequency_mhz for group in groups])
        places = chebyshev_nodes(mhz.min(), mhz.max(), count)

        def node(j: int) -> Node:
            return self._node(float(places[j]), j == count // 2)

        # A node to a core, and then all cores on each of those that are left over.
        shared_out = count - count % parallel.CORES if count > parallel.CORES else count
        nodes = list(parallel.each("Filling the matrices", node, range(shared_out)))
        with progress.muted():
            nodes += map(node, range(shared_out, count))
        if self._systems[0].name == NEC2:  # its drives do not change with frequency
            sides = np.repeat(self._sides(self._systems[0])[None], len(groups), axis=0)
        else:
            sides = np.array([self._sides(system) for system in self._systems])
        swept = solve_band(nodes, lagrange_weights(places, mhz), sides, self._band.judged_terms)
        route = f"interpolated from {count} frequencies"
        if self._plain:
            return self._plain_solutions(swept, route)
        found = []
        for i, (group, system) in enumerate(zip(groups, self._systems, strict=True)):
            progress.checkpoint()
            responses = [(swept.solutions[i] + change[i]).T for change in swept.changes]
            responses.insert(0, swept.solutions[i].T)
            found.append(
                self._circuit_solutions(group, system, responses, route)
                if swept.converged[i]
                else None
            )
        return found

    def _plain_solutions(self, swept: Swept, route: str) -> list[list[Solution] | None]:
        """Check and return the solutions of a model that has voltage sources and no circuits."""
        cases = np.concatenate([swept.solutions, *swept.changes], axis=1)
        at_gaps = [
            s.gap_currents(self._gaps, x.T) for s, x in zip(self._systems, cases, strict=True)
        ]
        amperes, *ampere_changes = np.array(at_gaps).transpose(2, 0, 1)
        watts = (amperes.conj() @ self._volts).real / 2
        sound = swept.converged & (watts > 1e-200) & (watts < 1e200)
        for change, at_sources in zip(swept.changes, ampere_changes, strict=True):
            sound &= self._settled(swept.solutions[:, 0], change[:, 0], _FAINT)
            sound &= self._settled(amperes, at_sources, 0.0)
            sound &= abs((at_sources.conj() @ self._volts).real / 2) < _ALLOWED * watts
        found: list[list[Solution] | None] = [None] * len(sound)
        for i in np.flatnonzero(sound).tolist():
            (run,), system = self._band.groups[i], self._systems[i]
            sources = tuple(
                circuit.port(run, source.place, source.value, current)
                for source, current in zip(run.sources, amperes[i].tolist(), strict=True)
            )
            currents = system.distribution(swept.solutions[i, 0], ())
            found[i] = [
                Solution(
                    run, system.name, route, currents, sources, (), (), float(watts[i]), 0.0, ()
                )
            ]
        return found

    def _circuit_solutions(
        self, group: Group, system: System, responses: list[Array], route: str
    ) -> list[Solution] | None:
        """Solve each run's circuit with and without each last term, and see that they agree."""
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

    def _settled(self, values: Array, changes: Array, faint: float) -> Array:
        """Return whether every change along the last axis is allowed; one that is NaN is not.

        A value below the share `faint` of the largest is measured against that share instead.
        """
        sizes = abs(values)
        yardsticks = np.maximum(sizes, faint * sizes.max(axis=-1, keepdims=True, initial=0))
        return np.asarray((abs(changes) <= self._allowed * yardsticks).all(axis=-1))

    def _agree(self, kept: Solution, changed: Solution) -> bool:
        """Return whether two solutions agree in their currents, impedances and power."""
        both = kept, changed
        currents, other_currents = (one.distribution.segment_currents for one in both)
        ohms, other_ohms = (np.array([port.impedance_ohm for port in one.sources]) for one in both)
        return bool(
            self._settled(currents, other_currents - currents, _FAINT)
            and self._settled(ohms, other_ohms - ohms, 0.0)
            and abs(changed.reference_power_w / kept.reference_power_w - 1) < _ALLOWED
        )


@dataclass(frozen=True, eq=False)
class _GapSystem:
    """The wires as a multiport, with as much of a `System` as a circuit needs.

    Its unknowns are the volts across the gaps, so its matrix is the identity.
    """

    whole: System
    gaps: list[Gap]
    responses: Array  # (the whole system's unknowns, gaps), for one volt across each
    admittances: Array  # (gaps, gaps)

    @classmethod
    def of(cls, whole: System, gaps: list[Gap], responses: Array, ohms: Array) -> "_GapSystem":
        """Put `ohms` in series with the gaps. Their currents then obey (1 + Y Z) I = Y V."""
        admittances = whole.gap_currents(gaps, responses)
        if ohms.any():
            admittances = np.linalg.solve(np.eye(len(gaps)) + admittances * ohms, admittances)
            responses = responses - responses @ (ohms[:, None] * admittances)
        return cls(whole, gaps, responses, admittances)

    def __getattr__(self, name: str) -> object:
        return getattr(self.whole, name)

    @property
    def size(self) -> int:
        return len(self.gaps)

    def gap_drives(self, gaps: Sequence[Gap]) -> Array:
        return np.eye(self.size, dtype=complex)[:, [self.gaps.index(gap) for gap in gaps]]

    def gap_currents(self, gaps: Sequence[Gap], volts: Array) -> Array:
        return np.asarray(self.admittances[[self.gaps.index(gap) for gap in gaps]] @ volts)

    def distribution(self, volts: Array, slope_sources: Sequence[object]) -> Distribution:
        return self.whole.distribution(self.responses @ volts, ())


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
