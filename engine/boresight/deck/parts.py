"""What the cards for lines, transformers, networks and lumped parts mean."""

import math
from collections.abc import Sequence
from dataclasses import replace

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

NETWORK_CARDS = ("TL", "NT", "CL", "XF", "LN", "ZS", "ZP")

_CIRCUITS = (LoadKind.SERIES_WITH_Q, LoadKind.PARALLEL_WITH_Q, LoadKind.TRAP_WITH_Q)


def lumped(circuit: float, values: Sequence[float]) -> tuple[LoadKind, tuple[float, ...]]:
    """Return the kind and values of a lumped part, given its circuit's number on the card.

    `values` has R (ohms), L (H), C (F), the coil's Q, the capacitor's Q, and the frequency of R
    (MHz). For circuit 3, a fixed impedance, it starts with R and X in ohms.
    """
    if circuit == 3:
        if values[0] < 0:
            raise Refusal("needs a resistance of 0 or more")
        return LoadKind.IMPEDANCE, (values[0], values[1], 0.0)
    if circuit not in (0, 1, 2):
        raise Refusal("takes a series (0), parallel (1), trap (2) or fixed (3) circuit")
    if min(values) < 0:
        raise Refusal("takes no values below 0; a value of 0 means that the part is absent")
    if circuit and not any(values[:3]):
        raise Refusal("is a parallel circuit with no R, L or C, which is an open circuit")
    return _CIRCUITS[int(circuit)], tuple(values)


def laplace(values: Sequence[float]) -> tuple[float, ...]:
    """Return a Laplace load's coefficients a0, b0, a1, b1, ..., without trailing pairs of 0."""
    if not any(values[1::2]):
        raise Refusal("needs a denominator: all its b coefficients are 0")
    highest = max(i for i, value in enumerate(values) if value) // 2
    return tuple(values[: 2 * highest + 2])


def segment_and_place(place: Place) -> tuple[int, OffCentre]:
    """Return a place as sources and networks hold it: a segment, and None for its centre.

    At a segment's end or a circuit node, the place itself comes second. A circuit node gets segment
    0 until `anchored` finds the one that it leads to.
    """
    if isinstance(place, CircuitNode):
        return 0, place
    return segment_of(place), place if isinstance(place, SegmentEnd) else None


def networks(card: Card, tags: Tags, segments: Segments) -> list[AnyNetwork]:
    """Return the parts that one of `NETWORK_CARDS` gives. Only an L network has two."""
    first = tags.place(card, 0)
    second = SHORT if card.name == "ZP" else tags.place(card, 2)
    if card.name != "LN":
        return [_between(_part(card, first, second, segments), first, second)]
    series_l, series_c, shunt_l, shunt_c, *qs = card.values[4:10]
    parts = [
        _between(
            Branch((0, 0), *lumped(0, (0, series_l, series_c, *qs, 0)), card.line), first, second
        )
    ]
    if shunt_l or shunt_c:
        shunt = Branch((0, 0), *lumped(1, (0, shunt_l, shunt_c, *qs, 0)), card.line)
        parts.append(_between(shunt, second, SHORT))
    return parts


def _between(part: AnyNetwork, first: Place, second: Place) -> AnyNetwork:
    (one, one_at), (other, other_at) = segment_and_place(first), segment_and_place(second)
    return replace(part, segments=(one, other), at=(one_at, other_at))


def _part(card: Card, first: Place, second: Place, segments: Segments) -> AnyNetwork:
    """Return the part that a card describes, not yet connected."""
    nowhere = (0, 0)
    y11, y12, y22 = (complex(card[i], card[i + 1]) for i in (4, 6, 8))
    if card.name == "NT":
        return Network(nowhere, (y11, y12, y22), card.line)
    if card.name in ("ZS", "ZP"):
        return Branch(nowhere, *lumped(card[4], card.values[5:11]), card.line)
    if card.name == "XF":
        first_ohms, second_ohms, resistance = card.values[4:7]
        if min(abs(first_ohms), abs(second_ohms)) < 1e-20 or resistance < 0:
            raise Refusal("needs both impedances, in fields 5 and 6, and no resistance below 0")
        ohms = (abs(first_ohms), abs(second_ohms))
        return Transformer(nowhere, ohms, first_ohms * second_ohms < 0, resistance, card.line)
    impedance, length = card.values[4:6]
    if abs(impedance) < 1e-20:
        raise Refusal("needs the line's impedance, in field 5")
    if length < 0 and card.name == "CL":
        raise Refusal("needs a length above 0, or 0 for the straight distance")
    length = length if length > 0 else _distance(first, second, segments)
    line = TransmissionLine(nowhere, abs(impedance), length, impedance < 0, (y12, y22), card.line)
    if card.name == "TL":
        return line
    velocity_factor, conductor_loss, dielectric_loss = card.values[6:9]
    if not (velocity_factor == 0 or 1e-3 <= velocity_factor <= 1):
        raise Refusal("needs a velocity factor from 0.001 to 1, in field 7")
    if min(conductor_loss, dielectric_loss) < 0:
        raise Refusal("takes no loss below 0")
    return replace(
        line,
        shunts=(0j, 0j),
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
