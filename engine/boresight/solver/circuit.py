"""Sources and networks at the gaps of segments."""

import math
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from boresight import limits
from boresight.constants import Array
from boresight.model.run import Run
from boresight.model.sources import SourceKind
from boresight.problems import Refusal
from boresight.solver.factorisation import Inverse
from boresight.solver.lu import SINGULAR
from boresight.solver.system import System


@dataclass(frozen=True)
class Port:
    """The gap of a segment, with peak values."""

    tag: int
    segment: int  # counted from 1 through the whole structure, as the report does
    tag_segment: int  # as cards name it
    voltage_v: complex
    current_a: complex

    @property
    def impedance_ohm(self) -> complex:
        return self.voltage_v / self.current_a if self.current_a else complex(1e30)

    @property
    def power_w(self) -> float:
        return (self.voltage_v * self.current_a.conjugate()).real / 2

    def scaled(self, factor: float) -> "Port":
        return replace(self, voltage_v=self.voltage_v * factor, current_a=self.current_a * factor)


@dataclass(frozen=True)
class Coupling:
    """The most power that can pass between two segments, and the match that gives it."""

    segments: tuple[int, int]
    gain_db: float | None  # None where the model is not passive
    load_ohm: complex = 0j
    input_ohm: complex = 0j


def port(run: Run, segment: int, voltage: complex, current: complex) -> Port:
    segments = run.setup.structure.segments
    tag, number = int(segments.tag[segment]), int(segments.number_in_tag[segment])
    return Port(tag, segment + 1, number, complex(voltage), complex(current))


@dataclass(frozen=True, eq=False)
class Driven:
    solution: Array
    sources: dict[int, Port]  # by segment index; without EX 5
    network_ports: tuple[Port, ...]  # with the current that goes into the wire
    network_loss_w: float
    couplings: tuple[Coupling, ...]


def drive(run: Run, system: System, inverse: Inverse, fixed: Array, added: Array | None) -> Driven:
    """Solve (Y_wires + Y_networks) V = I_sources - I_shorted at the gaps whose V is not given.

    `fixed` is the right-hand side of other excitation, and `added` its own current in each segment.
    """
    volts = {s.segment: s.value for s in run.sources if s.kind == SourceKind.VOLTAGE}
    amperes = {s.segment: s.value for s in run.sources if s.kind == SourceKind.CURRENT}
    linked = list(
        dict.fromkeys(segment for network in run.networks for segment in network.segments)
    )
    circuit = list(dict.fromkeys([*linked, *amperes, *run.coupled]))
    plain = [segment for segment in volts if segment not in circuit]
    gaps, count = circuit + plain, len(circuit)
    limits.require_memory(64.0 * (system.size + count) * len(gaps), "the sources and networks")
    drives = system.gap_drives(gaps)
    voltages = np.array([volts.get(segment, 0j) for segment in gaps], complex)
    first = fixed + drives[:, count:] @ voltages[count:]
    responses = inverse.solve(np.column_stack([first, drives[:, :count]]))
    currents = system.gap_currents(gaps, responses)
    if added is not None:
        currents[:, 0] += added[gaps]
    solution, into_wires, into_networks = (
        responses[:, 0],
        currents[:, 0],
        np.zeros(len(gaps), complex),
    )
    couplings: tuple[Coupling, ...] = ()
    if circuit:
        networks = _network_admittances(run, circuit)
        total = currents[:count, 1:] + networks
        free = [
            i for i, s in enumerate(circuit) if s in amperes or (s in linked and s not in volts)
        ]
        wanted = np.array([amperes.get(segment, 0j) for segment in circuit])
        lacking = wanted - into_wires[:count] - total @ voltages[:count]
        voltages[free] = _solve(total[np.ix_(free, free)], lacking[free])
        solution = solution + responses[:, 1:] @ voltages[:count]
        into_wires = into_wires + currents[:, 1:] @ voltages[:count]
        into_networks[:count] = networks @ voltages[:count]
        couplings = _couplings(run, circuit, total, linked)
    fed = {
        segment: port(
            run, segment, voltages[i], amperes.get(segment, into_wires[i] + into_networks[i])
        )
        for i, segment in enumerate(gaps)
        if segment in volts or segment in amperes
    }
    ports = tuple(
        port(run, segment, voltages[i], into_wires[i]) for i, segment in enumerate(linked)
    )
    return Driven(solution, fed, ports, float(np.vdot(into_networks, voltages).real) / 2, couplings)


def _solve(matrix: Array, sides: Array) -> Array:
    try:
        return np.linalg.solve(matrix, sides)
    except np.linalg.LinAlgError:
        raise Refusal(SINGULAR) from None


def _network_admittances(run: Run, gaps: list[int]) -> Array:
    place = {segment: i for i, segment in enumerate(gaps)}
    matrix = np.zeros((len(gaps), len(gaps)), complex)
    for network in run.networks:
        a, b = (place[segment] for segment in network.segments)
        y11, y12, y22 = network.admittances(run.setup.k)
        for at, value in (((a, a), y11), ((a, b), y12), ((b, a), y12), ((b, b), y22)):
            matrix[at] += value
    return matrix


def port_admittances(total: Array, outer: list[int], inner: list[int]) -> Array:
    """Of the `outer` gaps, with no current fed to the `inner` ones."""
    through = _solve(total[np.ix_(inner, inner)], total[np.ix_(inner, outer)])
    return total[np.ix_(outer, outer)] - total[np.ix_(outer, inner)] @ through


def _couplings(run: Run, gaps: list[int], total: Array, linked: list[int]) -> tuple[Coupling, ...]:
    """By Linvill's method."""
    found = []
    for pair in combinations(run.coupled, 2):
        inner = [gaps.index(segment) for segment in linked if segment not in pair]
        y = port_admittances(total, [gaps.index(segment) for segment in pair], inner)
        mutual = complex((y[0, 1] + y[1, 0]) / 2) ** 2
        margin = 2 * y[0, 0].real * y[1, 1].real - mutual.real
        if not 0 < abs(mutual) < margin or y[1, 1].real <= 0:
            found.append(Coupling(pair, None))
            continue
        c = abs(mutual) / margin
        gain = c / (1 + math.sqrt(1 - c * c))
        rho = gain * mutual.conjugate() / abs(mutual)
        load = ((1 - rho) / (1 + rho) + 1) * y[1, 1].real - y[1, 1]
        entry = y[0, 0] - mutual / (y[1, 1] + load)
        found.append(Coupling(pair, 10 * math.log10(gain), complex(1 / load), complex(1 / entry)))
    return tuple(found)
