"""Sources, networks and the loads at nodes: the circuit that the wires' gaps are part of.

Seen from their gaps, the wires are a small admittance matrix, which one solve for each gap gives.
The circuit is solved with that by nodal analysis. The currents on the wires are then the sum of
those solves, each times the volts across its gap. A place is a pair of terminals: a gap in a wire,
or a circuit node, which is on no wire.
"""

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

# The cases that `_responses` solves: the circuit's places all shorted, and then one volt on each.
_SHORTED, _ONE_VOLT = 0, slice(1, None)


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
            return f"the {'end' if self.place.end else 'start'} of {name}"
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
        first, second = self.sides
        return first.power_w + second.power_w


@dataclass(frozen=True)
class Coupling:
    """The most power that can pass between two segments, and the match that gives it."""

    segments: tuple[int, int]  # their indices
    gain_db: float | None  # None where the model is not passive
    load_ohm: complex = 0j  # on the second segment
    input_ohm: complex = 0j  # of the first, with that load on the second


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

    solution: Array  # (size,): the unknowns of the system
    sources: dict[Place, Port]  # without EX 5
    network_ports: tuple[Port, ...]  # with the current that goes into the wire
    network_loss_w: float
    couplings: tuple[Coupling, ...]
    node_load_loss_w: float = 0.0


def drive(run: Run, system: System, inverse: Inverse, fixed: Array, added: Array | None) -> Driven:
    """Solve (Y_wires + Y_networks) V = I_sources - I_shorted at the places whose V is not given.

    I_shorted is the current into the wires with the circuit's places shorted. `fixed` (size,) is
    the right-hand side of any other excitation, and `added` the amperes that EX 5 adds in each
    segment besides those of the solution.
    """
    source_volts = {s.place: s.value for s in run.sources if s.kind == SourceKind.VOLTAGE}
    source_amperes = {s.place: s.value for s in run.sources if s.kind == SourceKind.CURRENT}
    loads = node_impedances(run.setup.loads, run.setup.k)
    sides = (place for network in run.networks for place in network.places)
    on_networks = [place for place in dict.fromkeys(sides) if place != SHORT]
    # The circuit's places come first, and need a solve each. The plain voltage sources follow, and
    # all share one solve.
    circuit: list[Place] = list(
        dict.fromkeys([*on_networks, *source_amperes, *run.coupled, *loads])
    )
    count = len(circuit)
    places = circuit + [place for place in source_volts if place not in circuit]
    limits.require_memory(64.0 * (system.size + count) * len(places), "the sources and networks")
    voltages = np.array([source_volts.get(place, 0j) for place in places], complex)

    responses, currents = _responses(system, inverse, places, voltages[count:], fixed)
    if added is not None:
        currents[:, _SHORTED] += [
            0 if isinstance(place, CircuitNode) else added[segment_of(place)] for place in places
        ]
    loaded = [circuit.index(gap) for gap in loads]
    load_ohms = np.array([*loads.values()], complex)
    if loads:
        responses, currents = _with_series_loads(responses, currents, loaded, load_ohms)

    solution, into_wires = responses[:, _SHORTED], currents[:, _SHORTED]
    into_networks = np.zeros(len(places), complex)
    couplings: tuple[Coupling, ...] = ()
    if circuit:
        y_networks = network_admittances(run, circuit)
        y_total = currents[:count, _ONE_VOLT] + y_networks

        def is_unknown(i: int, place: Place) -> bool:
            if place in source_amperes:
                return True
            # A side of a network that nothing draws current from is left at no volts.
            return place in on_networks and place not in source_volts and y_total[i].any()

        unknown = [i for i, place in enumerate(circuit) if is_unknown(i, place)]
        injected = np.array([source_amperes.get(place, 0j) for place in circuit])
        unbalanced = injected - into_wires[:count] - y_total @ voltages[:count]
        voltages[unknown] = _solve(y_total[np.ix_(unknown, unknown)], unbalanced[unknown])
        solution = solution + responses[:, _ONE_VOLT] @ voltages[:count]
        into_wires = into_wires + currents[:, _ONE_VOLT] @ voltages[:count]
        into_networks[:count] = y_networks @ voltages[:count]
        couplings = _couplings(run, circuit, y_total, on_networks)

    sources = {}
    for i, place in enumerate(places):
        if place in source_volts or place in source_amperes:
            current = source_amperes.get(place, into_wires[i] + into_networks[i])
            sources[place] = port(run, place, voltages[i], current)
    return Driven(
        solution,
        sources,
        network_ports=tuple(
            port(run, place, voltages[i], into_wires[i]) for i, place in enumerate(on_networks)
        ),
        network_loss_w=float(np.vdot(into_networks, voltages).real) / 2,
        couplings=couplings,
        node_load_loss_w=float(load_ohms.real @ abs(into_wires[loaded]) ** 2) / 2,
    )


def _responses(
    system: System, inverse: Inverse, places: list[Place], given_volts: Array, fixed: Array
) -> tuple[Array, Array]:
    """Return solutions (size, cases), and the amperes that they send into wires (places, cases).

    The first case has `fixed`, and `given_volts` across the last of the places. Each of the other
    places then has a case, with one volt across it alone.
    """
    gaps: dict[int, Gap] = {i: p for i, p in enumerate(places) if not isinstance(p, CircuitNode)}
    on_wires = list(gaps)
    count = len(places) - len(given_volts)
    drives = np.zeros((system.size, len(places)), complex, order="F")
    drives[:, on_wires] = system.gap_drives(list(gaps.values()))
    shorted_drive = fixed + drives[:, count:] @ given_volts
    responses = inverse.solve(np.column_stack([shorted_drive, drives[:, :count]]))
    currents = np.zeros((len(places), count + 1), complex)
    currents[on_wires] = system.gap_currents(list(gaps.values()), responses)
    return responses, currents


def _with_series_loads(
    responses: Array, currents: Array, loaded: list[int], ohms: Array
) -> tuple[Array, Array]:
    """Return what `_responses` gives once impedances Z are in series with the `loaded` places.

    Each takes the voltage Z I from its gap, so their currents obey (1 + Y Z) I = I_unloaded.
    """
    cases = [_ONE_VOLT.start + place for place in loaded]
    admittances = currents[np.ix_(loaded, cases)]
    in_loads = _solve(np.eye(len(loaded)) + admittances * ohms, currents[loaded])
    drops = ohms[:, None] * in_loads
    currents = currents - currents[:, cases] @ drops
    currents[loaded] = in_loads  # the difference above loses its digits behind a large load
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
        matrix[a, a] += y11
        matrix[a, b] += y12
        matrix[b, a] += y12
        matrix[b, b] += y22
    return matrix[:-1, :-1]


def port_admittances(total: Array, outer: list[int], inner: list[int]) -> Array:
    """Return the admittance matrix of the `outer` gaps, with no current fed to the `inner` ones.

    Both are indices into the nodal matrix `total`, whose other places are shorted. The result is
    Y_oo - Y_oi Y_ii^-1 Y_io, in siemens.
    """
    through = _solve(total[np.ix_(inner, inner)], total[np.ix_(inner, outer)])
    return total[np.ix_(outer, outer)] - total[np.ix_(outer, inner)] @ through


def _couplings(
    run: Run, places: list[Place], y_total: Array, on_networks: list[Place]
) -> tuple[Coupling, ...]:
    """Return the greatest power gain between each pair of segments that CP cards name.

    With both ports conjugately matched it is G = C / (1 + sqrt(1 - C^2)), where Linvill's factor is
    C = |Y12 Y21| / (2 Re Y11 Re Y22 - Re(Y12 Y21)). See J. G. Linvill and J. F. Gibbons,
    Transistors and Active Circuits, 1961. The load that gives it has the admittance
    ((1 - rho) / (1 + rho) + 1) Re Y22 - Y22, where rho = G (Y12 Y21)* / |Y12 Y21|.
    """
    couplings = []
    for pair in combinations(run.coupled, 2):
        inner = [places.index(place) for place in on_networks if place not in pair]
        outer = [places.index(segment) for segment in pair]
        (y11, y12), (y21, y22) = port_admittances(y_total, outer, inner)
        y12_y21 = complex((y12 + y21) / 2) ** 2  # they differ only by the method's error
        denominator = 2 * y11.real * y22.real - y12_y21.real
        if not 0 < abs(y12_y21) < denominator or y22.real <= 0:
            couplings.append(Coupling(pair, None))
            continue
        c = abs(y12_y21) / denominator
        gain = c / (1 + math.sqrt(1 - c * c))
        rho = gain * y12_y21.conjugate() / abs(y12_y21)
        y_load = ((1 - rho) / (1 + rho) + 1) * y22.real - y22
        y_input = y11 - y12_y21 / (y22 + y_load)
        gain_db = 10 * math.log10(gain)
        couplings.append(Coupling(pair, gain_db, complex(1 / y_load), complex(1 / y_input)))
    return tuple(couplings)
