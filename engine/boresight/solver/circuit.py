"""Sources, networks and the loads at nodes: the circuit that the wires' gaps are part of."""

import math
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np

from boresight import limits
from boresight.constants import Array
from boresight.model.loads import node_impedances
from boresight.model.networks import AnyNetwork
from boresight.model.places import (
    CIRCUIT_TAG,
    SHORT,
    CircuitNode,
    Gap,
    Place,
    SegmentEnd,
    position,
    segment_of,
)
from boresight.model.run import Run
from boresight.model.sources import SourceKind
from boresight.problems import Refusal
from boresight.solver.factorisation import Inverse
from boresight.solver.lu import SINGULAR
from boresight.solver.system import System


@dataclass(frozen=True)
class Port:
    """The peak voltage and current at a pair of terminals: a gap in a wire, or a circuit node."""

    tag: int  # the tag of its wire, or -1 for a circuit node
    segment: int  # counted from 1 through the whole structure, as the report does; 0 for none
    tag_segment: int  # counted from 1 within its tag, as cards name it
    voltage_v: complex  # across it
    current_a: complex  # through it
    place: Place | None = field(default=None, compare=False)  # where it is connected
    # X, y and z, or None for a circuit node.
    position_m: tuple[float, float, float] | None = field(default=None, compare=False)

    @property
    def name(self) -> str:
        """How a message names it."""
        if self.tag == CIRCUIT_TAG:
            return f"circuit node {self.tag_segment}"
        name = f"tag {self.tag} segment {self.tag_segment}"
        if isinstance(self.place, SegmentEnd):
            return f"the {('start', 'end')[self.place.end]} of {name}"
        return name

    @property
    def impedance_ohm(self) -> complex:
        """The voltage over the current, or 1e30 where no current flows."""
        return self.voltage_v / self.current_a if self.current_a else complex(1e30)

    @property
    def power_w(self) -> float:
        """The average power, Re(V I*) / 2."""
        return (self.voltage_v * self.current_a.conjugate()).real / 2

    def scaled(self, factor: float) -> "Port":
        """Return the port with its voltage and current multiplied by a factor."""
        return replace(self, voltage_v=self.voltage_v * factor, current_a=self.current_a * factor)


@dataclass(frozen=True)
class PartFlow:
    """What passes through one line, transformer or other network."""

    network: AnyNetwork
    sides: tuple[Port, Port]  # with the current that goes into the network

    @property
    def loss_w(self) -> float:
        """The power that goes in at both sides together, which it turns into heat."""
        return self.sides[0].power_w + self.sides[1].power_w


@dataclass(frozen=True)
class Coupling:
    """The most power that can pass between two segments, and the match that gives it."""

    segments: tuple[int, int]
    gain_db: float | None  # None where the model is not passive
    load_ohm: complex = 0j
    input_ohm: complex = 0j


def port(run: Run, place: Place, voltage: complex, current: complex) -> Port:
    """Return the port at a place of a run, with these peak volts and amperes."""
    if isinstance(place, CircuitNode):
        return Port(CIRCUIT_TAG, 0, place.number, complex(voltage), complex(current), place)
    segments, segment = run.setup.structure.segments, segment_of(place)
    tag, number = int(segments.tag[segment]), int(segments.number_in_tag[segment])
    where = position(place, segments)
    return Port(tag, segment + 1, number, complex(voltage), complex(current), place, where)


def part_flows(run: Run, network_ports: tuple[Port, ...]) -> tuple[PartFlow, ...]:
    """Return the voltages and currents of each of a run's networks, given those of its ports."""
    volts = {one.place: one.voltage_v for one in network_ports}
    flows = []
    for network in run.networks:
        first, second = network.places
        v1, v2 = volts.get(first, 0j), volts.get(second, 0j)
        y11, y12, y22 = network.admittances(run.setup.k)
        sides = (
            port(run, first, v1, y11 * v1 + y12 * v2),
            port(run, second, v2, y12 * v1 + y22 * v2),
        )
        flows.append(PartFlow(network, sides))
    return tuple(flows)


@dataclass(frozen=True, eq=False)
class Driven:
    """The solution of the wires together with their circuit."""

    solution: Array
    sources: dict[Place, Port]  # without EX 5
    network_ports: tuple[Port, ...]  # with the current that goes into the wire
    network_loss_w: float
    couplings: tuple[Coupling, ...]
    node_load_loss_w: float = 0.0


def drive(run: Run, system: System, inverse: Inverse, fixed: Array, added: Array | None) -> Driven:
    """Solve (Y_wires + Y_networks) V = I_sources - I_shorted at the places whose V is not given.

    `fixed` is the right-hand side of other excitation, and `added` its own current in each segment.
    """
    volts = {s.place: s.value for s in run.sources if s.kind == SourceKind.VOLTAGE}
    amperes = {s.place: s.value for s in run.sources if s.kind == SourceKind.CURRENT}
    loads = node_impedances(run.setup.loads, run.setup.k)
    sides = (place for network in run.networks for place in network.places)
    linked = [place for place in dict.fromkeys(sides) if place != SHORT]
    circuit: list[Place] = list(dict.fromkeys([*linked, *amperes, *run.coupled, *loads]))
    places, count = circuit + [place for place in volts if place not in circuit], len(circuit)
    limits.require_memory(64.0 * (system.size + count) * len(places), "the sources and networks")
    voltages = np.array([volts.get(place, 0j) for place in places], complex)
    responses, currents = _responses(system, inverse, places, voltages[count:], fixed)
    if added is not None:
        currents[:, 0] += [
            0 if isinstance(p, CircuitNode) else added[segment_of(p)] for p in places
        ]
    loaded, ohms = [circuit.index(gap) for gap in loads], np.array([*loads.values()], complex)
    if loads:
        responses, currents = _with_series_loads(responses, currents, loaded, ohms)
    solution, into_wires = responses[:, 0], currents[:, 0]
    into_networks = np.zeros(len(places), complex)
    couplings: tuple[Coupling, ...] = ()
    if circuit:
        networks = network_admittances(run, circuit)
        total = currents[:count, 1:] + networks
        # A side of a network that nothing draws current from is left at no volts.
        floating = [
            p in linked and p not in volts and total[i].any() for i, p in enumerate(circuit)
        ]
        free = [i for i, place in enumerate(circuit) if place in amperes or floating[i]]
        wanted = np.array([amperes.get(place, 0j) for place in circuit])
        lacking = wanted - into_wires[:count] - total @ voltages[:count]
        voltages[free] = _solve(total[np.ix_(free, free)], lacking[free])
        solution = solution + responses[:, 1:] @ voltages[:count]
        into_wires = into_wires + currents[:, 1:] @ voltages[:count]
        into_networks[:count] = networks @ voltages[:count]
        couplings = _couplings(run, circuit, total, linked)
    fed = {
        place: port(run, place, voltages[i], amperes.get(place, into_wires[i] + into_networks[i]))
        for i, place in enumerate(places)
        if place in volts or place in amperes
    }
    return Driven(
        solution,
        fed,
        tuple(port(run, place, voltages[i], into_wires[i]) for i, place in enumerate(linked)),
        float(np.vdot(into_networks, voltages).real) / 2,
        couplings,
        float(ohms.real @ abs(into_wires[loaded]) ** 2) / 2,
    )


def _responses(
    system: System, inverse: Inverse, places: list[Place], given: Array, fixed: Array
) -> tuple[Array, Array]:
    """Return solutions (size, cases), and the amperes that they send into wires (places, cases).

    The first case has `fixed` and the volts `given` to the last places. Each of the other places
    then has a case, with one volt across it alone.
    """
    gaps: dict[int, Gap] = {i: p for i, p in enumerate(places) if not isinstance(p, CircuitNode)}
    on_wires, count = list(gaps), len(places) - len(given)
    drives = np.zeros((system.size, len(places)), complex, order="F")
    drives[:, on_wires] = system.gap_drives(list(gaps.values()))
    first = fixed + drives[:, count:] @ given
    responses = inverse.solve(np.column_stack([first, drives[:, :count]]))
    currents = np.zeros((len(places), count + 1), complex)
    currents[on_wires] = system.gap_currents(list(gaps.values()), responses)
    return responses, currents


def _with_series_loads(
    responses: Array, currents: Array, loaded: list[int], ohms: Array
) -> tuple[Array, Array]:
    """Return what `_responses` gives once impedances Z are in series with some of the gaps.

    Each takes the voltage Z I from its gap, so their currents obey (1 + Y Z) I = I_unloaded.
    """
    cases = [1 + place for place in loaded]
    through = _solve(np.eye(len(loaded)) + currents[np.ix_(loaded, cases)] * ohms, currents[loaded])
    drops = ohms[:, None] * through
    currents = currents - currents[:, cases] @ drops
    currents[loaded] = through  # the difference above loses its digits behind a large load
    return responses - responses[:, cases] @ drops, currents


def _solve(matrix: Array, sides: Array) -> Array:
    try:
        return np.linalg.solve(matrix, sides)
    except np.linalg.LinAlgError:
        raise Refusal(SINGULAR) from None


def network_admittances(run: Run, places: list[Place]) -> Array:
    """Return the nodal matrix (places, places) of a run's networks, in siemens."""
    # The short has no voltage, so its row and column, which come last, are dropped.
    index = {place: i for i, place in enumerate([*places, SHORT])}
    matrix = np.zeros((len(index), len(index)), complex)
    for network in run.networks:
        a, b = (index[place] for place in network.places)
        y11, y12, y22 = network.admittances(run.setup.k)
        for at, value in (((a, a), y11), ((a, b), y12), ((b, a), y12), ((b, b), y22)):
            matrix[at] += value
    return matrix[:-1, :-1]


def port_admittances(total: Array, outer: list[int], inner: list[int]) -> Array:
    """Return the admittance matrix of the `outer` gaps, with no current fed to the `inner` ones."""
    through = _solve(total[np.ix_(inner, inner)], total[np.ix_(inner, outer)])
    return total[np.ix_(outer, outer)] - total[np.ix_(outer, inner)] @ through


def _couplings(
    run: Run, gaps: list[Place], total: Array, linked: list[Place]
) -> tuple[Coupling, ...]:
    """Return the greatest power gain between each pair of segments that CP cards name.

    With both ports conjugately matched it is G = C / (1 + sqrt(1 - C^2)), where Linvill's factor is
    C = |Y12 Y21| / (2 Re Y11 Re Y22 - Re(Y12 Y21)). See J. G. Linvill and J. F. Gibbons,
    Transistors and Active Circuits, 1961.
    """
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
