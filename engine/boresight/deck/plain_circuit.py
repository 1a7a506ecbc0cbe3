"""A run's sources, networks and loads at nodes, as plain NEC-2 cards.

NEC-2 connects things only to the centres of segments, so each circuit node becomes a tiny wire
far away. A network whose only admittance is Y12 = j siemens is an inverter: it turns the volts
on one side into amperes on the other. Inverters make current sources, and they put the gaps of
two segments in series, which is how a gap at a node between them is made.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from boresight.deck.card_codes import ExcitationType, LoadType
from boresight.deck.plain_geometry import card, fits
from boresight.model.loads import Load, lumped_impedance
from boresight.model.networks import Admittances, AnyNetwork, Network, TransmissionLine
from boresight.model.places import SHORT, CircuitNode, Place, nearest_centres
from boresight.model.run import Run
from boresight.model.sources import Source, SourceKind
from boresight.model.split_sources import split_sources, with_split_sources

Address = tuple[int, int]  # a tag and a segment, as a card has them

_SHORTING_SIEMENS = 1e10
_INVERTER: Admittances = (0, 1j, 0)
_OPENING_OHMS = 1e12  # keeps a far wire from loading its circuit node


def _real_and_imaginary(values: Iterable[complex]) -> list[float]:
    return [part for value in values for part in (value.real, value.imag)]


def is_plain(network: AnyNetwork) -> bool:
    """Return whether one TL or NT card says what the network is at every frequency."""
    if isinstance(network, TransmissionLine):
        return not network.lossy
    return isinstance(network, Network)


class PlainCircuit:
    """The EX, NT and TL cards of one run, and the loads that remain for LD cards.

    They need `far_wires` tiny wires to be drawn after the structure's own.
    """

    def __init__(self, run: Run) -> None:
        self._run = run = with_split_sources(run, split_sources(run))
        self._far: dict[Hashable, Address] = {}  # each far wire, by what it stands for
        structure, earthed = run.setup.structure, run.setup.earthed_ends
        # For each gap, the segments whose centres stand in for it, with the share of each.
        self._shares = {gap: nearest_centres(gap, structure, earthed) for gap in run.gaps}
        self._uses = Counter(segment for shares in self._shares.values() for segment in shares)
        self._in_series: dict[int, Address] = {}  # the far side of each such segment's inverter
        self.loads: list[Load] = []  # those that LD cards can give
        self.networks: list[str] = []
        self._addresses: dict[Place, Address] = {}
        for network in run.networks:
            self._add_network(network)
        for load in run.setup.loads:
            self._add_load(load)
        self.sources = [self._source(source) for source in run.sources]
        self.coupled = [self._address(segment) for segment in run.coupled]

    @property
    def far_wires(self) -> int:
        """How many tiny, distant wires the cards refer to."""
        return len(self._far)

    def opening_cards(self) -> Iterator[str]:
        """Yield the LD card that makes the far wires open circuits, which draw no current."""
        if any(not isinstance(key, Source) for key in self._far):
            first = len(self._run.setup.structure.segments) + 1
            yield card(
                "LD", LoadType.IMPEDANCE, 0, first, first + len(self._far) - 1, _OPENING_OHMS
            )

    def _far_wire(self, key: Hashable) -> Address:
        """Return the far wire that stands for `key`, adding one the first time that it is asked
        for.
        """
        number = len(self._run.setup.structure.segments) + len(self._far) + 1
        return self._far.setdefault(key, (0, number))

    def _segment(self, index: int) -> Address:
        segments = self._run.setup.structure.segments
        return int(segments.tag[index]), int(segments.number_in_tag[index])

    def _add_nt(self, one: Address, other: Address, siemens: Admittances) -> None:
        """Add an NT card. One that needs more digits than fit is written as two in parallel."""
        in_parallel = [siemens]
        if not fits("NT", *one, *other, *_real_and_imaginary(siemens)):
            y11, y12, y22 = siemens
            in_parallel = [
                (y11.real, y12.real, y22.real),
                (1j * y11.imag, 1j * y12.imag, 1j * y22.imag),
            ]
            in_parallel = [part for part in in_parallel if any(part)]
        for part in in_parallel:
            self.networks.append(card("NT", *one, *other, *_real_and_imaginary(part)))

    def _inverted(self, segment: int) -> Address:
        """Return the far wire whose volts are j times a segment's amperes, adding it if need be."""
        if segment not in self._in_series:
            self._in_series[segment] = self._far_wire(("inverter", segment))
            self._add_nt(self._segment(segment), self._in_series[segment], _INVERTER)
        return self._in_series[segment]

    def _address(self, place: Place) -> Address:
        """Return the tag and segment that stand for a place, adding any inverters that it needs."""
        if isinstance(place, CircuitNode):
            return self._far_wire(place)
        if place not in self._addresses:
            shares = self._shares[place]
            has_segment_to_itself = [self._uses[segment] for segment in shares] == [1]
            if has_segment_to_itself:
                self._addresses[place] = self._segment(next(iter(shares)))
            else:
                self._addresses[place] = self._far_wire(("gap", place))
                for segment, share in shares.items():
                    self._add_nt(
                        self._inverted(segment), self._addresses[place], (0, -1j * share, 0)
                    )
        return self._addresses[place]

    def _add_network(self, network: AnyNetwork) -> None:
        """Add a TL card for a lossless line, or else an NT card that is right at this frequency."""
        one, other = map(self._address, network.places)
        one_is_live, other_is_live = live = [place != SHORT for place in network.places]
        if isinstance(network, TransmissionLine) and is_plain(network):
            ohms = -network.impedance if network.crossed else network.impedance
            shunts = np.where(live, network.shunts, _SHORTING_SIEMENS).tolist()
            length = network.length / network.velocity_factor
            self.networks.append(
                card("TL", *one, *other, ohms, length, *_real_and_imaginary(shunts))
            )
        else:
            y11, y12, y22 = network.admittances(self._run.setup.k)
            self._add_nt(one, other, (y11 * one_is_live, y12 * all(live), y22 * other_is_live))

    def _add_load(self, load: Load) -> None:
        """Keep a load for an LD card, or make a network of one that lies between two segments."""
        if load.end is None:
            self.loads.append(load)
            return
        for shares in (self._shares[gap] for gap in load.places):
            if len(shares) == 1:
                self.loads.append(replace(load, segments=np.array([*shares]), end=None))
            elif shares:  # behind the inverters, admittances act as impedances
                ohms = lumped_impedance(load.kind, load.values, self._run.setup.k)
                (one, a), (other, b) = shares.items()  # a and b are the segments' shares
                inverted = self._inverted(one), self._inverted(other)
                self._add_nt(*inverted, (ohms * a * a, ohms * a * b, ohms * b * b))

    def _source(self, source: Source) -> str:
        """Return a source's EX card. A current source becomes a voltage behind an inverter."""
        address = self._address(source.place)
        if source.kind == SourceKind.CURRENT:
            self._add_nt(self._far_wire(source), address, _INVERTER)
            address = self._far_wire(source)
            volts = 1j * (source.value or 1e-15)  # NEC-2 would take 0 V as 1 V
            return card("EX", ExcitationType.VOLTAGE, *address, 0, *_real_and_imaginary([volts]))
        kind = ExcitationType.SLOPE if source.kind == SourceKind.SLOPE else ExcitationType.VOLTAGE
        return card("EX", kind, *address, 0, *_real_and_imaginary([source.value]))
