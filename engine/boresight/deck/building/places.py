"""Where sources, loads and lines sit on the wires, and the fields that put them there.

A card names a place by two fields, a tag and a segment, and `field` is the index of the tag. What
is connected there sits in a gap, which is at the centre of that segment or at one of its ends.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from boresight.constants import Array
from boresight.deck.building.layout import End, Layout, Wire
from boresight.deck.building.revision import Revision
from boresight.deck.card_codes import (
    LOAD_CARDS,
    NETWORK_CARDS,
    OFF,
    ExcitationType,
    clears_group,
    covers_all_wires,
    is_lumped,
    is_source,
)
from boresight.deck.card_fields import EX, LD, NT, PT
from boresight.deck.cards import Card
from boresight.deck.dialect import Dialect
from boresight.model.places import CIRCUIT_TAG
from boresight.problems import Refusal

_EXACT = 1e-4  # of a wire's length; a percentage is typed to about this


class PlaceOnWire(NamedTuple):
    """A position along a wire, which does not depend on how the wire is segmented."""

    wire: Wire
    fraction: float  # of its length, from end 1
    side: int | None = None  # the end of its segment at which the gap is; None for the centre


class NearestGap(NamedTuple):
    """The gap that serves for a position along a wire."""

    segment: int  # its index in the model
    side: int | None  # the end of that segment, or None for its centre
    exact: bool  # whether the gap is at the very position that was asked for


def is_load(card: Card) -> bool:
    """Say whether a card is a readable load or sheath, and not one that removes them."""
    return card.name in (*LOAD_CARDS, "IS") and card[LD.TYPE] != OFF and not card.broken


def is_network(card: Card) -> bool:
    """Say whether a card is a readable line or network, and not one that removes them."""
    return card.name in NETWORK_CARDS and not clears_group(card) and not card.broken


def named_segments(layout: Layout, card: Card) -> Array | None:
    """Return the segments of a card that names a range, or None if it names none that exist."""
    is_listing = card.name in ("PT", "PQ") and not card.broken
    with suppress(Refusal):
        if is_load(card) or (is_listing and card[PT.STYLE] >= 0 and card[PT.FIRST_SEGMENT]):
            return layout.drawing.tags.span(card)
    return None


def tag_fields(layout: Layout, card: Card) -> tuple[int, ...]:
    """Return the fields that hold the tag of a single place. Its segment is in the next."""
    if is_source(card):
        return (EX.TAG,)
    if is_network(card) or (card.name == "CP" and not card.broken):
        return (NT.TAG_1,) if card.name == "ZP" else NT.PLACES
    chosen = named_segments(layout, card) if is_lumped(card) else None
    on_one_segment = chosen is not None and len(chosen) == 1 and not covers_all_wires(card)
    return (LD.TAG,) if on_one_segment else ()


def node_fractions(layout: Layout, wire: Wire) -> Array:
    """Return how far along a wire each segment end is, from 0 to 1, (segments + 1,)."""
    lengths = np.r_[0, np.cumsum(layout.segments.length[wire.span])]
    return np.asarray(lengths / lengths[-1])


def segment_of(layout: Layout, card: Card, field: int) -> int | None:
    """Return the index of a place's segment, or None for a circuit node or a missing segment."""
    tags = layout.drawing.tags
    with suppress(Refusal):
        if card.whole(field) != CIRCUIT_TAG:
            return int(tags.span(card)[0]) if is_lumped(card) else tags.segment(card, field)
    return None


def position_of(
    layout: Layout, card: Card, field: int, as_asked: bool = False
) -> PlaceOnWire | None:
    """Return how far along which wire a card's place is, or None if it is on no wire.

    With `as_asked`, a percentage is returned as it is written, before it is moved to a gap.
    """
    segment = segment_of(layout, card, field)
    if segment is None or not (wire := layout.wire_at(segment)):
        return None
    side, nodes = layout.drawing.tags.end(card, field + 1), node_fractions(layout, wire)
    if as_asked and field + 1 in card.percent and _has_own_tag(layout, wire) and card[field]:
        return PlaceOnWire(wire, card[field + 1] / 100, side)
    along = segment - wire.first
    segment_ends = nodes[along : along + 2]
    fraction = segment_ends.mean() if side is None else segment_ends[side]
    return PlaceOnWire(wire, float(fraction), side)


def _has_own_tag(layout: Layout, wire: Wire) -> bool:
    """Say whether no other wire has a wire's tag, so that a percentage is of it alone."""
    stored = layout.segments.tag[: layout.drawing.stored]
    return bool(wire.tag) and len(layout.by_tag[wire.tag]) == 1 and wire.tag not in stored


def _takes_nodes(layout: Layout, card: Card) -> bool:
    """Say whether a card can be put at the end of a segment, and not only at its centre."""
    # NEC repeats a load on the copies that GR and GX make only if it is at a segment's centre.
    repeats = any(step.card.name in ("GR", "GX") for step in layout.drawing.steps)
    slope = card.name == "EX" and card[EX.TYPE] == ExcitationType.SLOPE
    return not (card.name == "CP" or slope or (card.name in LOAD_CARDS and repeats))


def _is_nec5(layout: Layout, card: Card) -> bool:
    """Say whether a card names its places in NEC-5's way, as the ends of segments."""
    return layout.deck.dialect == Dialect.NEC5 and card.name in ("EX", "LD", "TL", "NT")


def nearest_gap(layout: Layout, card: Card, position: PlaceOnWire) -> NearestGap:
    """Return the gap in which to put a card, for a position along a wire.

    That is usually the centre of the segment that has the position. A position that falls between
    two segments gets a gap at that node instead, so that a centre feed stays central.
    """
    wire, fraction = position.wire, position.fraction
    nodes = node_fractions(layout, wire)

    inside = int(np.clip(np.searchsorted(nodes, fraction - 1e-9) - 1, 0, wire.segments - 1))
    on_centre = bool(abs(nodes[inside : inside + 2].mean() - fraction) < _EXACT)

    carries_current = np.ones(len(nodes), bool)
    carries_current[[0, -1]] = [not layout.is_free(End(wire.row, side)) for side in (0, 1)]
    node = int(np.where(carries_current, abs(nodes - fraction), np.inf).argmin())
    side = 0 if node == 0 or (position.side == 0 and node < wire.segments) else 1
    segment = wire.first + node - side
    on_node = bool(abs(nodes[node] - fraction) < _EXACT)

    between_two = on_node and layout.meeting[segment, side] == 2
    was_at_node = position.side is not None
    wants_node = between_two or (was_at_node and not on_centre) or _is_nec5(layout, card)
    if wants_node and carries_current[node] and _takes_nodes(layout, card):
        return NearestGap(segment, side, on_node)
    return NearestGap(wire.first + inside, None, on_centre)


def _end_letter(side: int | None) -> str:
    """Return what follows a segment's number: b for its beginning, e for its end, or nothing."""
    return "" if side is None else "be"[side]


def place_fields(layout: Layout, card: Card, field: int, position: PlaceOnWire) -> dict[int, str]:
    """Return the texts, by index, of the fields that put a card's place at a position.

    A place between the gaps on offer is written as a percentage, so that it does not drift as the
    wire is resegmented again and again. Otherwise it is a number, which any NEC program reads.
    """
    segment, side, exact = nearest_gap(layout, card, position)
    number, segment_field = int(layout.segments.number_in_tag[segment]), field + 1
    fields = {field: str(position.wire.tag), segment_field: f"{number}{_end_letter(side)}"}
    if _is_nec5(layout, card) and side is not None:
        fields[segment_field] = str(number if side else -number)
        if card.name in ("EX", "LD"):
            fields[EX.NEC5_END] = "2" if side else "0"
        return fields
    between_gaps = not exact and position.fraction not in (0, 1)
    wants_percentage = between_gaps or segment_field in card.percent
    might_name_free_end = side is not None and not exact
    if wants_percentage and not might_name_free_end and _has_own_tag(layout, position.wire):
        fields[segment_field] = f"{100 * position.fraction:.6g}%{_end_letter(side)}"
    if is_lumped(card) and (card[LD.LAST_SEGMENT] or LD.LAST_SEGMENT in card.percent):
        fields[LD.LAST_SEGMENT] = fields[LD.FIRST_SEGMENT]
    return fields


def fields_on_copy(layout: Layout, card: Card, field: int, tag: int) -> dict[int, str]:
    """Return the fields that name the same place on a copy of its wire, tagged `tag`."""
    position, segment = position_of(layout, card, field), segment_of(layout, card, field)
    assert position
    assert segment is not None
    if card[field] and _has_own_tag(layout, position.wire):
        return {field: str(tag)}
    number = segment - position.wire.first + 1
    if _is_nec5(layout, card):
        sign = "-" if layout.text(card, field + 1).startswith("-") else ""
        return {field: str(tag), field + 1: f"{sign}{number}"}
    text = f"{number}{_end_letter(position.side)}"
    return {field: str(tag), field + 1: text} | ({LD.LAST_SEGMENT: text} if is_lumped(card) else {})


def write_changed(revision: Revision, card: Card, fields: Mapping[int, str]) -> None:
    """Set the fields whose values differ, so that a symbol that is still right stays."""
    # Only a plain number can be compared with what the card holds.
    comparable = {index for index, text in fields.items() if re.fullmatch(r"\d+", text)}
    comparable -= {*card.percent, *dict(card.ends)}
    if _is_nec5(revision.layout, card):  # translating it has changed its segment fields' values
        comparable &= {EX.TYPE, EX.TAG} if card.name in ("EX", "LD") else set(NT.PLACES)
    unchanged = {index for index in comparable if int(fields[index]) == card.whole(index)}
    revision.set(card, {index: text for index, text in fields.items() if index not in unchanged})


def range_fields(layout: Layout, chosen: Array) -> Iterator[dict[int, str]]:
    """Yield the tag, first and last fields that name each unbroken run of chosen segments."""
    if not len(chosen):
        return
    tags, numbers = layout.segments.tag[chosen], layout.segments.number_in_tag[chosen]
    order = np.lexsort((numbers, tags))
    tags, numbers = tags[order], numbers[order]
    breaks = np.flatnonzero((np.diff(tags) != 0) | (np.diff(numbers) != 1)) + 1
    for start, stop in pairwise([0, *breaks.tolist(), len(tags)]):
        tag = int(tags[start])
        is_whole_tag = tag and stop - start == np.count_nonzero(layout.segments.tag == tag)
        first, last = (0, 0) if is_whole_tag else (numbers[start], numbers[stop - 1])
        yield {LD.TAG: str(tag), LD.FIRST_SEGMENT: str(first), LD.LAST_SEGMENT: str(last)}
