"""Feeding solved wires through other chains, with no new matrix.

Seen from its chains, an antenna is a small admittance matrix Y. The chains' own nodal equations,
(Y + Y_chains) V = I_sources, give the volts at its terminals, and every current on the wires is a
sum of those that one volt at each pair of terminals gave.

A chain is the lines and matching parts between a source and the antenna; see `model.chain`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import combinations
from operator import add
from typing import Self

import numpy as np

from boresight.constants import Array
from boresight.model.chain import chains_of, without_chains
from boresight.model.places import SHORT, Place
from boresight.model.run import Run
from boresight.model.sources import SourceKind
from boresight.problems import Problem
from boresight.solver import circuit
from boresight.solver.solve import LEAST_WATTS, MOST_WATTS, Solution
from boresight.solver.system import Distribution


def trial_runs(run: Run) -> list[Run]:
    """Return the runs from whose solutions `SolvedAntenna.of_trials` learns an antenna.

    Each of n terminals first has one volt alone. Loss in loads is quadratic in the volts, so then
    each pair has (1, 1) and (1, j).
    """
    bare = without_chains(run).bare()
    alone = np.eye(len(bare.sources), dtype=complex)
    pairs = combinations(alone, 2) if run.setup.loads else ()
    drives = list(alone)
    for one, other in pairs:
        drives += [one + phase * other for phase in (1, 1j)]

    def driven_by(volts: Array) -> Run:
        sources = tuple(
            replace(source, kind=SourceKind.VOLTAGE, value=complex(value))
            for source, value in zip(bare.sources, volts, strict=True)
        )
        return replace(bare, sources=sources)

    return [driven_by(volts) for volts in drives]


@dataclass(frozen=True, eq=False)
class _Response:
    """What one solution says of the antenna alone."""

    distribution: Distribution
    volts: dict[Place, complex]  # at the terminals, and at the antenna's own networks
    into_wires: dict[Place, complex]  # amperes, at the same places
    into_terminals: list[complex]  # amperes, into the wires and their own networks together

    @classmethod
    def of(cls, solution: Solution) -> Self:
        """Read a solution's volts and amperes at the antenna, leaving out any chains."""
        bare = without_chains(solution.run)
        terminals = [source.place for source in bare.sources]
        ports = {port.place: port for port in (*solution.sources, *solution.network_ports)}
        flows = circuit.part_flows(bare, tuple(ports.values()))
        network_sides = [side for flow in flows for side in flow.sides]
        places = {*terminals, *(place for network in bare.networks for place in network.places)}
        into_wires = {place: ports[place].current_a for place in places - {SHORT}}
        volts = {place: ports[place].voltage_v for place in into_wires}

        def into_networks(place: Place) -> complex:
            return sum(side.current_a for side in network_sides if side.place == place)

        into_terminals = [into_wires[place] + into_networks(place) for place in terminals]
        return cls(solution.distribution, volts, into_wires, into_terminals)


@dataclass(frozen=True, eq=False)
class SolvedAntenna:
    """The responses of an antenna with n pairs of terminals to n independent drives."""

    responses: tuple[_Response, ...]
    load_loss: Array  # (n, n): a sum of the responses with weights w loses w* L w watts
    solver: str
    route: str
    problems: tuple[Problem, ...]

    @classmethod
    def of_trials(cls, solutions: Sequence[Solution]) -> Self:
        """Take the solutions of `trial_runs`; or, with one source, any one solution.

        One volt on both i and j loses L_ii + L_jj + 2 Re L_ij. With the second in quadrature, the
        last term is -2 Im L_ij.
        """
        first = solutions[0]
        count = len(first.sources)
        watts = [solution.distribution.load_loss for solution in solutions]
        loss = np.diag(np.array(watts[:count], complex))
        in_phase, in_quadrature = watts[count::2], watts[count + 1 :: 2]
        pairs = combinations(range(count), 2)
        for (i, j), phase_w, quadrature_w in zip(pairs, in_phase, in_quadrature, strict=False):
            separately = watts[i] + watts[j]
            loss[i, j] = complex(phase_w - separately, separately - quadrature_w) / 2
            loss[j, i] = loss[i, j].conjugate()
        responses = tuple(map(_Response.of, solutions[:count]))
        return cls(responses, loss, first.solver, first.route, first.problems)

    @property
    def size(self) -> int:
        """How many current elements it holds."""
        return sum(len(response.distribution.currents.elements) for response in self.responses)

    def fed_as(self, run: Run) -> Solution | None:
        """Solve a run of this antenna, or return None if its circuit has no valid solution."""
        chains = chains_of(run)
        terminals = [chain.antenna for chain in chains]
        chain_networks = tuple(part.network for chain in chains for part in chain.parts)
        chains_alone = replace(run, networks=chain_networks)
        sides = (place for network in chain_networks for place in network.places)
        places = [place for place in dict.fromkeys([*terminals, *sides]) if place != SHORT]
        count = len(terminals)
        trial_volts = np.array([[one.volts[t] for one in self.responses] for t in terminals])
        trial_amperes = np.array([one.into_terminals for one in self.responses]).T
        try:
            y_total = circuit.network_admittances(chains_alone, places)
            y_total[:count, :count] += trial_amperes @ np.linalg.inv(trial_volts)  # Y = I V^-1
            voltages = _node_voltages(run, places, y_total)
            weights = np.linalg.solve(trial_volts, voltages[:count])  # of each response
        except np.linalg.LinAlgError:
            return None
        volts = dict(zip(places, voltages.tolist(), strict=True))
        drawn = dict(zip(places, (y_total @ voltages).tolist(), strict=True))
        sources = tuple(
            circuit.port(run, s.place, volts[s.place], drawn[s.place]) for s in run.sources
        )
        power = sum(source.power_w for source in sources)
        if not (LEAST_WATTS < power < MOST_WATTS and np.isfinite(weights).all()):
            return None
        ports = self._network_ports(run, weights, volts)
        lost = sum(flow.loss_w for flow in circuit.part_flows(run, ports))
        problems = tuple(replace(problem, line=run.line) for problem in self.problems)
        distribution = self._distribution(weights)
        return Solution(
            run,
            self.solver,
            self.route,
            distribution,
            sources,
            network_ports=ports,
            couplings=(),
            reference_power_w=power,
            network_loss_w=lost,
            problems=problems,
        )

    def _network_ports(
        self, run: Run, weights: Array, chain_volts: dict[Place, complex]
    ) -> tuple[circuit.Port, ...]:
        """Return a port at each side of the run's networks, with the current into the wires.

        `weights` are those of the responses, and `chain_volts` has the volts at the chains' places.
        """

        def port(place: Place) -> circuit.Port:
            if place not in self.responses[0].volts:  # it is within a chain, on no wire
                return circuit.port(run, place, chain_volts[place], 0j)
            volts = complex(np.dot(weights, [one.volts[place] for one in self.responses]))
            amperes = complex(np.dot(weights, [one.into_wires[place] for one in self.responses]))
            return circuit.port(run, place, chain_volts.get(place, volts), amperes)

        on_networks = dict.fromkeys(place for network in run.networks for place in network.places)
        return tuple(port(place) for place in on_networks if place != SHORT)

    def _distribution(self, weights: Array) -> Distribution:
        """Return the sum of the responses, each times its weight."""
        trials = [response.distribution for response in self.responses]

        def summed(arrays: list[Array]) -> Array:
            return reduce(add, (w * array for w, array in zip(weights, arrays, strict=True)))

        currents = trials[0].currents
        coefficients = summed([one.currents.elements.coefficients for one in trials])
        return Distribution(
            replace(currents, elements=replace(currents.elements, coefficients=coefficients)),
            summed([one.segment_currents for one in trials]),
            summed([one.segment_slopes for one in trials]),
            summed([one.patch_currents for one in trials]),
            float((weights.conj() @ self.load_loss @ weights).real),
        )


def _node_voltages(run: Run, places: list[Place], admittances: Array) -> Array:
    """Solve Y V = I at the places that no voltage source holds."""
    volts, amperes = np.zeros((2, len(places)), complex)
    is_unknown = np.ones(len(places), bool)
    for source in run.sources:
        index = places.index(source.place)
        if source.kind == SourceKind.CURRENT:
            amperes[index] = source.value
        else:
            volts[index], is_unknown[index] = source.value, False
    unbalanced = amperes - admittances @ volts
    volts[is_unknown] = np.linalg.solve(
        admittances[np.ix_(is_unknown, is_unknown)], unbalanced[is_unknown]
    )
    return np.asarray(volts)
