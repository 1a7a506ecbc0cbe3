"""Solving a run: choosing how to invert its matrix, driving it, and gathering the currents."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from boresight.constants import Array
from boresight.fields.incident import incident_field, reference_power
from boresight.ground.tables import SweptTables
from boresight.model.places import Place
from boresight.model.run import Run, Setup, SolverName
from boresight.model.sources import Source, SourceKind
from boresight.model.split_sources import split_sources, with_split_sources
from boresight.problems import Problem, ProblemKind, Refusal
from boresight.solver import circuit, factorisation, routes
from boresight.solver.collocation.system import Collocation
from boresight.solver.factorisation import Inverse, StoredFactors
from boresight.solver.hierarchical.inverse import ACCEPTED, Alternative, Compressed
from boresight.solver.lu import DOUBTFUL, SINGULAR
from boresight.solver.system import Distribution, System
from boresight.solver_names import NEC2

# An input power outside this range is not physical, or would overflow in the gains.
LEAST_WATTS, MOST_WATTS = 1e-200, 1e200


@dataclass(frozen=True, eq=False)
class Solution:
    """The currents of one run, with the voltages and currents at its sources and networks."""

    run: Run  # the model as it was solved
    solver: str  # one of `solver_names.METHODS`
    route: str  # how the matrix was solved, in words
    distribution: Distribution  # the currents on the wires and patches
    sources: tuple[circuit.Port, ...]  # the voltage and current of each source
    network_ports: tuple[circuit.Port, ...]  # the same wherever a network is connected
    couplings: tuple[circuit.Coupling, ...]  # those that CP cards ask for
    reference_power_w: float  # what gains are relative to: the input power, if there are sources
    network_loss_w: float  # the power lost in lines and other networks
    problems: tuple[Problem, ...]  # the warnings that solving found

    @property
    def parts(self) -> tuple[circuit.PartFlow, ...]:
        """The voltages, currents and loss of each line, transformer and other network."""
        return circuit.part_flows(self.run, self.network_ports)


def system_for(run: Run, solver: SolverName, tables: SweptTables) -> System:
    """Return the equations of a run, by the method that `solver` comes to for it."""
    if run.setup.solver(solver) == NEC2:
        return Collocation(run.setup, tables)
    from boresight.solver.galerkin.system import Galerkin

    return Galerkin(run.setup, tables, run.gaps)


def conditions(setup: Setup) -> tuple[object, ...]:
    """Return what the matrix depends on, besides the wires and loads themselves."""
    ground = setup.ground if setup.ground.cliff is None else replace(setup.ground, cliff=None)
    return setup.frequency_mhz, ground, setup.extended_kernel, setup.lumped_beyond, setup.medium


def _combined_port(
    run: Run, source: Source, halves: dict[Source, float], ports: dict[Place, circuit.Port]
) -> circuit.Port:
    """Return the one port of a split source. As in EZNEC, its impedance is the sum of its halves'.

    `halves` gives the sign of each half, which is -1 where its segment runs against the source.
    """
    ohms = sum(ports[half.place].impedance_ohm for half in halves)
    voltage = sum(sign * ports[half.place].voltage_v for half, sign in halves.items())
    current = sum(sign * ports[half.place].current_a for half, sign in halves.items()) / len(halves)
    if source.kind == SourceKind.VOLTAGE and ohms:
        current = voltage / ohms
    return circuit.port(run, source.place, voltage, current)


class Solver:
    """A system that is factored on its first solve, and then solves any excitation of it."""

    def __init__(
        self,
        system: System,
        stored: StoredFactors | None = None,
        use_symmetry: bool = True,
        compress: bool | None = None,
    ) -> None:
        """`compress` forces the compressed route, or rules it out; None takes the quickest."""
        self._system, self._stored, self._use_symmetry = system, stored, use_symmetry
        self._compress = compress
        self._inverse: Inverse | None = None
        self._route = ""  # how the matrix is factored, unless it is compressed

    @property
    def _compressed(self) -> Compressed | None:
        """The inverse, if it is a compressed one that has not given way to factors."""
        inverse = self._inverse
        return inverse if isinstance(inverse, Compressed) and not inverse.replacement else None

    def _factor(self) -> Inverse:
        """Choose a route, and return its inverse: stored factors, new ones, or compression."""
        system = self._system
        if self._stored and (resumed := factorisation.resume(system, self._stored)):
            self._route = "from the stored structure"
            return resumed
        symmetry = system.symmetry() if self._use_symmetry else None
        self._route = f"in {len(symmetry.orbits)} sectors" if symmetry else "whole"
        factor = partial(factorisation.factor, system, symmetry)
        if self._compress:
            return Compressed(system, None)
        size, entry_seconds = system.size, system.entry_seconds
        if self._compress is False or not routes.compression_wins(size, entry_seconds, symmetry):
            return factor()
        # Compression may still fail or prove slow, and can then fall back on factors that fit.
        alternative = Alternative(factor, routes.factored_seconds(size, entry_seconds, symmetry))
        return Compressed(system, alternative if routes.factors_fit(size, symmetry) else None)

    def _drive(self, run: Run, fixed: Array, added: Array | None) -> circuit.Driven:
        """Call `circuit.drive`, and try again with the whole matrix if a shortcut is singular."""
        self._inverse = self._inverse or self._factor()
        try:
            return circuit.drive(run, self._system, self._inverse, fixed, added)
        except Refusal as refusal:
            # A core can be singular without its border, though the whole is not.
            if str(refusal) != SINGULAR or self._route == "whole" or self._compressed:
                raise
        self._inverse, self._stored, self._use_symmetry = None, None, False
        return self._drive(run, fixed, added)

    def solve(self, run: Run) -> Solution:
        """Solve a run of this system's setup, or raise `Refusal` if it has no valid answer."""
        system, setup = self._system, run.setup
        slopes = [source for source in run.sources if source.kind == SourceKind.SLOPE]
        added: Array | None = None
        if slopes:
            fixed, added = system.slope_drive(slopes)
        else:
            fixed = np.zeros(system.size, complex)
        if run.incident:
            fixed = system.incident_drive(
                partial(incident_field, run.incident, setup.ground, setup.k)
            )
        # NEC-2's method has gaps only at centres, so it splits a source at a node between two.
        split = split_sources(run) if system.name == NEC2 else {}
        driven = self._drive(with_split_sources(run, split), fixed, added)
        if not np.isfinite(driven.solution).all():
            raise Refusal("the currents overflow; check the sizes of loads, sources and wires")
        distribution = system.distribution(driven.solution, slopes)
        if driven.node_load_loss_w:
            loss = distribution.load_loss + driven.node_load_loss_w
            distribution = replace(distribution, load_loss=loss)
        ports = driven.sources | {
            source.segment: circuit.port(run, source.segment, source.value, current)
            for source, current in zip(slopes, distribution.slope_source_currents, strict=True)
        }
        slopes_last = sorted(run.sources, key=lambda source: source.kind == SourceKind.SLOPE)
        sources = tuple(
            _combined_port(run, source, split[source], ports)
            if source in split
            else ports[source.place]
            for source in slopes_last
        )
        if run.incident:
            power = reference_power(run.incident, setup.k)
        else:
            power = sum(port.power_w for port in ports.values())
        if not LEAST_WATTS < power < MOST_WATTS:
            raise Refusal(
                f"the input power at {run.frequency_mhz:g} MHz comes out as {power:.3g} W, so the "
                "solution is not physical; look for very short or overlapping segments, steps in "
                "radius at the source, wires too near the ground, or a negative resistance"
            )
        return Solution(
            run,
            system.name,
            "compressed" if self._compressed else self._route,
            distribution,
            sources,
            driven.network_ports,
            driven.couplings,
            power,
            driven.network_loss_w,
            self._warnings(run),
        )

    def _warnings(self, run: Run) -> tuple[Problem, ...]:
        """Return a warning if compression fell short, or the matrix is badly conditioned."""
        if self._compressed and self._compressed.error >= ACCEPTED:
            # The percentage is twice the estimate, which can be that much too low.
            message = (
                f"the currents may be about {200 * self._compressed.error:.2g}% out: the matrix "
                "compresses badly, and does not fit in memory whole; look for overlapping wires, "
                "and for loops or segments far smaller than a wavelength"
            )
            return (Problem(run.line, message, "warning"),)
        if self._inverse is None or self._inverse.pivot_ratio > DOUBTFUL:
            return ()
        message = (
            "the matrix is badly conditioned, so the results may be wrong; look for overlapping "
            "wires, and for loops or segments far smaller than a wavelength"
        )
        return (Problem(run.line, message, "warning", kind=ProblemKind.RULE_OF_THUMB),)
