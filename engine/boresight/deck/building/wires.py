"""Adding, removing, renumbering and resegmenting wires."""

import math
from collections.abc import Mapping, Sequence
from itertools import takewhile

import numpy as np

from boresight import limits
from boresight.constants import LIGHT_SPEED, Array
from boresight.deck.building.formulas import LengthStyle, usable_unit
from boresight.deck.building.keeping_places import with_places_kept
from boresight.deck.building.layout import Layout, Wire
from boresight.deck.building.revision import Revision
from boresight.deck.card_fields import GM, GW
from boresight.deck.cards import Card
from boresight.deck.drawing import Step
from boresight.deck.expressions import gauge_radius
from boresight.deck.scales import gs_factor, scales_by_tag
from boresight.deck.tags import decimal_tag_range
from boresight.deck.units import gauge_of, unit_of_size
from boresight.problems import Refusal

SEGMENTS_A_WAVELENGTH = 40

_MOST_SEGMENTS_OF_NEW_WIRE = 999


class NewWires:
    """Where new wires go: after all the others, but above any GS that gives the deck's unit."""

    def __init__(self, layout: Layout) -> None:
        cards = reversed(layout.drawing.geometry)
        final_scales = list(
            takewhile(lambda card: card.name == "GS" and not scales_by_tag(card), cards)
        )
        self._above = final_scales[-1].line if final_scales else 0
        self.line = self._above or layout.drawing.end.line
        self.scale = math.prod(gs_factor(card) or 1.0 for card in final_scales)

    def write(self, revision: Revision, cards: Sequence[str]) -> None:
        """Insert the cards of new wires into a revision."""
        if self._above:
            revision.insert(self._above, cards)
        else:
            revision.add_geometry(cards)


def wavelength(layout: Layout) -> float:
    """Return the shortest free-space wavelength at which the model is run, in metres."""
    runs = layout.deck.models[layout.model].runs
    highest = max((run.frequency_mhz for run in runs), default=layout.deck.frequency_mhz)
    return LIGHT_SPEED / (highest * 1e6)


def usual_radius(layout: Layout) -> float:
    """Return the radius for a new wire: the last wire's, or else #14 unless that is too thick."""
    if layout.wires:
        return float(layout.segments.radius[-1])
    return min(gauge_radius("14"), wavelength(layout) / 1000)


def radius_text(layout: Layout, radius: float, scale: float, unit: str = "") -> str:
    """Return a radius in metres as a field of a card that GS multiplies by `scale`."""
    if gauge := gauge_of(radius):
        divisor = usable_unit(layout, unit_of_size(scale)) or f"{scale:.10g}"
        return f"#{gauge}" if scale == 1 else f"#{gauge}/{divisor}"
    style = LengthStyle(usable_unit(layout, unit, scale), 1e-6 * radius / scale)
    return style.number(radius / scale)


def _radius_as_last_wire(layout: Layout, radius: float, place: NewWires) -> str:
    """Return the last wire's radius field if it would give `radius` on a new card, or else "".

    A new wire then shares the symbol or the gauge by which the others are sized.
    """
    last = layout.wires[-1] if layout.wires else None
    if not (last and last.card.name == "GW" and last.scale == place.scale):
        return ""
    same_symbols = layout.symbols_at(last.card.line) is layout.symbols_at(place.line)
    if same_symbols and last.card[GW.RADIUS] * last.scale == radius:
        return "".join(layout.text(last.card, GW.RADIUS).split())
    return ""


def make_odd(count: int) -> int:
    """Return a count, or the next one if it is even, so that a wire has a middle segment."""
    return count if count % 2 else count + 1


def with_new_wires(layout: Layout, ends: Array, unit: str = "", radius: float | None = None) -> str:
    """Add straight wires with ends (n, 2, 3) in metres, in segments that suit the frequency."""
    place, radius = NewWires(layout), radius or usual_radius(layout)
    radius_field = _radius_as_last_wire(layout, radius, place) or radius_text(
        layout, radius, place.scale
    )
    card_unit, shortest_wave = usable_unit(layout, unit, place.scale), wavelength(layout)
    cards = []
    for tag, (start, end) in zip(layout.free_tags(len(ends)), ends, strict=True):
        length = float(np.linalg.norm(end - start))
        if not length:
            raise Refusal("both ends of the wire are at the same point")
        count = round(length / shortest_wave * SEGMENTS_A_WAVELENGTH)
        count = min(make_odd(count), _MOST_SEGMENTS_OF_NEW_WIRE)
        style = LengthStyle(card_unit, 1e-6 * length / count / place.scale)
        coordinates = np.concatenate([start, end]) / place.scale
        numbers = " ".join(map(style.number, coordinates.tolist()))
        cards.append(f"GW {tag} {count} {numbers} {radius_field}")
    revision = Revision(layout)
    place.write(revision, cards)
    return revision.text


def originals(layout: Layout, wires: Sequence[Wire]) -> list[Wire]:
    """Return the wires that have cards of their own.

    A copy may come along only with its original.
    """
    drawn = [wire for wire in wires if not wire.copy]
    lines = {wire.card.line for wire in drawn}
    for wire in wires:
        if wire.card.line not in lines:
            maker = wire.placement.moved_by or wire.card
            original, *_ = layout.by_line[wire.card.line]
            raise Refusal(
                f"wire {layout.name(wire)} is a copy that the {maker.name} on line {maker.line} "
                f"makes; change that card, or wire {layout.name(original)}"
            )
    if not drawn:
        raise Refusal("select some wires first, in Model or in the table of wires")
    return drawn


def _tags_in_gm(layout: Layout, card: Card) -> tuple[int, int]:
    """Return the first and the last tag that a GM acts on; 0 for no limit."""
    last = card.whole(GM.LAST_TAG) if layout.deck.usage.allows_nec4 else 0
    return decimal_tag_range(card) or (card.whole(GM.FIRST_TAG), last)


def _write_gm(revision: Revision, card: Card, first: int, last: int) -> None:
    """Give a GM card a new first and last tag, in whichever form it has them."""
    old_first, old_last = _tags_in_gm(revision.layout, card)
    if (first, last) == (old_first, old_last):
        return
    if old_last and not card.whole(GM.LAST_TAG):  # both are in one field, as in 2.005
        revision.set(card, {GM.FIRST_TAG: f"{first}.{last:03d}"})
        return
    if first != old_first:
        revision.set(card, {GM.FIRST_TAG: str(first)})
    if last != old_last:
        revision.set(card, {GM.LAST_TAG: str(last)})


def follow_tags(revision: Revision, renamed: Mapping[int, int]) -> None:
    """Have GM cards name the new tags in place of the old."""
    for card in revision.layout.drawing.geometry:
        if card.name == "GM" and not card.broken:
            first, last = _tags_in_gm(revision.layout, card)
            first, last = (renamed.get(tag, tag) if tag else 0 for tag in (first, last))
            _write_gm(revision, card, first, last)


def follow_counts(revision: Revision, counts: Mapping[Wire, int]) -> None:
    """Have NEC-4's GM cards, which may name segments, go on naming the same wires' ends."""
    layout = revision.layout
    if not layout.deck.usage.allows_nec4:
        return
    ratios = {wire.card.whole(GW.TAG): count / wire.segments for wire, count in counts.items()}
    for card in (card for card in layout.drawing.geometry if card.name == "GM"):
        # The first segment is counted from the node before it, and the last to the node after.
        for tag_field, offset in ((GM.FIRST_TAG, 1), (GM.LAST_TAG, 0)):
            old_number = card[tag_field + 1]
            node = (old_number - offset) * ratios.get(card.whole(tag_field), 1.0)
            if card[tag_field] and node > 0 and round(node) + offset != old_number:
                revision.set(card, {tag_field + 1: str(round(node) + offset)})


def without_wires(layout: Layout, wires: Sequence[Wire]) -> str:
    """Remove wires, their copies, and the sources, loads and lines that are on them."""
    revision = Revision(layout)
    gone = {wire.card.line for wire in originals(layout, wires)}
    for line in gone:
        revision.replace(line, [])
        if line in layout.tapers:
            revision.remove(layout.tapers[line])
    for step in layout.drawing.steps:
        if step.card.name == "GM":
            _narrow_gm(revision, step, gone)
    return with_places_kept(revision)


def _narrow_gm(revision: Revision, step: Step, gone: set[int]) -> None:
    """Have a GM card name only wires that remain, given the lines of those that are `gone`."""
    layout, card = revision.layout, step.card
    first, last = _tags_in_gm(layout, card)
    if not (first or last):
        return
    lines = layout.segments.line[layout.drawing.stored :][step.segments].tolist()
    tags_left = [layout.by_line[line][0].card.whole(GW.TAG) for line in lines if line not in gone]
    if not tags_left:
        revision.remove(card)
        return
    if first and lines[0] in gone:
        first = tags_left[0]
    if last and lines[-1] in gone:
        last = tags_left[-1]
    _write_gm(revision, card, first, last)


def require_count(count: float) -> int:
    """Return a number of segments as an integer, or raise `Refusal` if no wire can have it."""
    if count < 1 or count % 1:
        raise Refusal("a wire needs a whole number of segments, from 1 up")
    limits.require_count(count, limits.SEGMENTS, "segments")
    return int(count)


def with_segments(layout: Layout, counts: Mapping[Wire, int]) -> str:
    """Give wires new numbers of segments, keeping their sources, loads and lines in place."""
    revision = Revision(layout)
    for wire, count in counts.items():
        if count != wire.segments:
            revision.set(wire.card, {GW.SEGMENTS: str(require_count(count))})
    follow_counts(revision, counts)
    return with_places_kept(revision)
