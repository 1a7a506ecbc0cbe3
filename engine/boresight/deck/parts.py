"""What the cards for lines, transformers, networks and lumped parts mean."""

import math
from collections.abc import Sequence
from dataclasses import replace

from boresight.deck.card_codes import CircuitType
from boresight.deck.card_fields import CL, NT, TL, XF, ZS
from boresight.deck.cards import Card
from boresight.deck.tags import Tags
from boresight.geometry.structure import Segments
from boresight.model.loads import LoadKind
from boresight.model.networks import AnyNetwork, Branch, Network, Transformer, TransmissionLine
from boresight.model.places import (
    SHORT,
    CircuitNode,
    OffCentre,
    Place,
    SegmentEnd,
    position,
    segment_of,
)
from boresight.model.sources import Source
from boresight.problems import Refusal

_CIRCUITS: dict[float, LoadKind] = {
    CircuitType.SERIES: LoadKind.SERIES_WITH_Q,
    CircuitType.PARALLEL: LoadKind.PARALLEL_WITH_Q,
    CircuitType.TRAP: LoadKind.TRAP_WITH_Q,
}
_NOWHERE = (0, 0)  # the segments of a part that is not yet connected
_LEAST_OHMS = 1e-20  # a smaller impedance is taken as one that was left out


def lumped(circuit: float, values: Sequence[float]) -> tuple[LoadKind, tuple[float, ...]]:
    """Return the kind and values of a lumped part, given its circuit's number on the card.

    `values` has R (ohms), L (H), C (F), the coil's Q, the capacitor's Q, and the frequency of R
    (MHz). For circuit 3, a fixed impedance, it starts with R and X in ohms.
    """
    if circuit == CircuitType.IMPEDANCE:
        resistance, reactance, *_ = values
        if resistance < 0:
            raise Refusal("needs a resistance of 0 or more")
        return LoadKind.IMPEDANCE, (resistance, reactance, 0.0)
    if circuit not in _CIRCUITS:
        raise Refusal("takes a series (0), parallel (1), trap (2) or fixed (3) circuit")
    if min(values) < 0:
        raise Refusal("takes no values below 0; a value of 0 means that the part is absent")
    ohms, henries, farads, *_ = values
    if circuit != CircuitType.SERIES and not (ohms or henries or farads):
        raise Refusal("is a parallel circuit with no R, L or C, which is an open circuit")
    return _CIRCUITS[circuit], tuple(values)


def laplace(values: Sequence[float]) -> tuple[float, ...]:
    """Return a Laplace load's coefficients a0, b0, a1, b1, ..., without trailing pairs of 0."""
    denominator = values[1::2]
    if not any(denominator):
        raise Refusal("needs a denominator: all its b coefficients are 0")
    highest_power = max(i for i, value in enumerate(values) if value) // 2
    return tuple(values[: 2 * highest_power + 2])


def segment_and_place(place: Place) -> tuple[int, OffCentre]:
    """Return a place as sources and networks hold it: a segment, and None for its centre.

    At a segment's end or a circuit node, the place itself comes second. A circuit node gets segment
    0 until `anchored` finds the one that it leads to.
    """
    if isinstance(place, CircuitNode):
        return 0, place
    return segment_of(place), place if isinstance(place, SegmentEnd) else None


def networks(card: Card, tags: Tags, segments: Segments) -> list[AnyNetwork]:
    """Return the parts that a network card, such as TL, gives. Only an L network has two."""
    first = tags.place(card, NT.TAG_1)
    second = SHORT if card.name == "ZP" else tags.place(card, NT.TAG_2)
    if card.name == "LN":
        return _l_network(card, first, second)
    part: AnyNetwork
    if card.name == "NT":
        y11, y12, y22 = _complex_pairs(card.values_in(NT.ADMITTANCES))
        part = Network(_NOWHERE, (y11, y12, y22), card.line)
    elif card.name in ("ZS", "ZP"):
        part = Branch(_NOWHERE, *lumped(card[ZS.CIRCUIT], card.values_in(ZS.VALUES)), card.line)
    elif card.name == "XF":
        part = _transformer(card)
    else:
        part = _line(card, first, second, segments)
    return [_connected(part, first, second)]


def _connected(part: AnyNetwork, first: Place, second: Place) -> AnyNetwork:
    """Return a part with its two sides connected to these places."""
    (one, one_at), (other, other_at) = segment_and_place(first), segment_and_place(second)
    return replace(part, segments=(one, other), at=(one_at, other_at))


def _complex_pairs(values: Sequence[float]) -> list[complex]:
    """Return the complex numbers whose real and imaginary parts take turns in `values`."""
    return list(map(complex, values[::2], values[1::2]))


def _l_network(card: Card, first: Place, second: Place) -> list[AnyNetwork]:
    """Return an LN card's series branch, and its shunt branch across `second` if it has one."""
    series_henries, series_farads, shunt_henries, shunt_farads, coil_q, capacitor_q, *_ = card.reals

    def branch(circuit: CircuitType, henries: float, farads: float) -> Branch:
        kind, values = lumped(circuit, (0, henries, farads, coil_q, capacitor_q, 0))
        return Branch(_NOWHERE, kind, values, card.line)

    parts = [_connected(branch(CircuitType.SERIES, series_henries, series_farads), first, second)]
    if shunt_henries or shunt_farads:
        shunt = branch(CircuitType.PARALLEL, shunt_henries, shunt_farads)
        parts.append(_connected(shunt, second, SHORT))
    return parts


def _transformer(card: Card) -> Transformer:
    first_ohms, second_ohms = card.values_in(XF.IMPEDANCES)
    ohms, resistance = (abs(first_ohms), abs(second_ohms)), card[XF.RESISTANCE]
    if min(ohms) < _LEAST_OHMS or resistance < 0:
        raise Refusal("needs both impedances, in fields 5 and 6, and no resistance below 0")
    is_reversed = first_ohms * second_ohms < 0
    return Transformer(_NOWHERE, ohms, is_reversed, resistance, card.line)


def _line(card: Card, first: Place, second: Place, segments: Segments) -> TransmissionLine:
    """Return the line of a TL or CL card. With no length, it runs straight between its places."""
    impedance, length = card[TL.IMPEDANCE], card[TL.LENGTH]
    if abs(impedance) < _LEAST_OHMS:
        raise Refusal("needs the line's impedance, in field 5")
    if length < 0 and card.name == "CL":
        raise Refusal("needs a length above 0, or 0 for the straight distance")
    length = length if length > 0 else _distance(first, second, segments)
    crossed = impedance < 0
    line = TransmissionLine(_NOWHERE, abs(impedance), length, crossed, (0j, 0j), card.line)
    if card.name == "TL":
        first_shunt, second_shunt = _complex_pairs(card.values_in(TL.SHUNTS))
        return replace(line, shunts=(first_shunt, second_shunt))
    velocity_factor = card[CL.VELOCITY_FACTOR]
    conductor_loss, dielectric_loss = card[CL.CONDUCTOR_LOSS], card[CL.DIELECTRIC_LOSS]
    if not (velocity_factor == 0 or 1e-3 <= velocity_factor <= 1):
        raise Refusal("needs a velocity factor from 0.001 to 1, in field 7")
    if min(conductor_loss, dielectric_loss) < 0:
        raise Refusal("takes no loss below 0")
    return replace(
        line,
        velocity_factor=velocity_factor or 1.0,
        conductor_loss=conductor_loss,
        dielectric_loss=dielectric_loss,
    )


def _distance(first: Place, second: Place, segments: Segments) -> float:
    one, other = position(first, segments), position(second, segments)
    if one is None or other is None:
        raise Refusal("needs a length, in field 6, since a circuit node has no position")
    return math.dist(one, other)


def anchored(
    sources: Sequence[Source], parts: Sequence[AnyNetwork]
) -> tuple[tuple[Source, ...], tuple[AnyNetwork, ...], list[Source | AnyNetwork]]:
    """Return the sources and networks, with each circuit node given the segment it leads to.

    The third result lists those that lead to no wire, which are left out of the first two.
    """
    leads_to: dict[Place, int] = {}
    neighbours: dict[Place, list[Place]] = {}
    for part in parts:
        one, other = part.places
        neighbours.setdefault(one, []).append(other)
        neighbours.setdefault(other, []).append(one)
    for place in [*neighbours, *(source.place for source in sources)]:
        if not isinstance(place, CircuitNode):
            leads_to[place] = segment_of(place)
    # Spread outwards from the wires. The list grows while it is being gone through.
    waiting = list(leads_to)
    for place in waiting:
        for other in neighbours.get(place, []):
            if other != SHORT and other not in leads_to:
                leads_to[other] = leads_to[place]
                waiting.append(other)
    loose: list[Source | AnyNetwork] = [s for s in sources if s.place not in leads_to]
    joined = []
    for part in parts:
        if found := [leads_to[place] for place in part.places if place in leads_to]:
            joined.append(replace(part, segments=(found[0], found[-1])))
        else:
            loose.append(part)
    fed = (replace(s, segment=leads_to[s.place]) for s in sources if s.place in leads_to)
    return tuple(fed), tuple(joined), loose
