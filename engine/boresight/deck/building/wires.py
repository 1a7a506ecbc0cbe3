"""Adding, removing, renumbering and cutting wires."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

import numpy as np

from boresight import limits
from boresight.constants import LIGHT_SPEED, Array
from boresight.deck import lexer
from boresight.deck.building.ends import mixed_fields, require_ends, style_of
from boresight.deck.building.formulas import LengthStyle, usable_unit
from boresight.deck.building.keeping_places import Piece, with_places_kept
from boresight.deck.building.layout import Layout, Wire
from boresight.deck.building.places import node_fractions
from boresight.deck.building.revision import Revision
from boresight.deck.card_fields import GM, GS, GW
from boresight.deck.cards import Card
from boresight.deck.drawing import Step
from boresight.deck.expressions import gauge_radius
from boresight.deck.scales import gs_factor, scales_by_tag
from boresight.deck.tags import decimal_tag_range
from boresight.deck.units import gauge_of, unit_of_size
from boresight.problems import Refusal

SEGMENTS_A_WAVELENGTH = 40

_MOST_SEGMENTS_OF_NEW_WIRE = 999


class Section(NamedTuple):
    """One of the wires that a wire is cut into."""

    stop: float  # the fraction of the old wire at which it ends
    segments: int
    radius: float | None = None  # metres; None keeps the wire's


class _Stretch(NamedTuple):
    """A `Section` that is given by its length in metres."""

    length: float
    segments: int
    radius: float | None = None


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


def with_sections(
    layout: Layout, cuts: Mapping[Wire, Sequence[Section]], anchor: float | None = None
) -> str:
    """Replace straight wires with several each, end to end.

    When a symbol later moves an end, the cuts keep their shares of the wire. Given an `anchor`,
    a fraction of the wire, they keep their distances from that instead, if it lies along an axis.
    """
    require_ends(layout, originals(layout, list(cuts)))
    revision, pieces = Revision(layout), {}
    new_tags = iter(layout.free_tags(sum(map(len, cuts.values()))))
    for wire, sections in cuts.items():
        card = wire.card
        if wire.copy:
            continue
        if card.name != "GW" or not card[GW.RADIUS]:
            raise Refusal(f"wire {layout.name(wire)} is not straight and even; change its card")
        shares_tag = not wire.tag or _is_picked_by_tag(layout, card)
        stops = [0.0, *(section.stop for section in sections)]
        points = _points_along(layout, wire, sections, anchor)
        line = layout.lines[card.line - 1]
        lines = []
        for index, section in enumerate(sections):
            # The wire's own two ends stay as they were written.
            fields = {GW.SEGMENTS: str(require_count(section.segments))}
            if index > 0:
                fields |= dict(zip(GW.END_1, points[index], strict=True))
                if not shares_tag:
                    fields[GW.TAG] = str(next(new_tags))
            if index < len(sections) - 1:
                fields |= dict(zip(GW.END_2, points[index + 1], strict=True))
            if section.radius:
                fields[GW.RADIUS] = radius_text(layout, section.radius, wire.scale)
            lines.append(revision.with_fields(line, card.line, fields))
            line = line[: lexer.comment_start(lexer.tidy(line))].rstrip()  # the first keeps it
        revision.replace(card.line, lines)
        pieces[card.line] = [Piece(*pair) for pair in pairwise(stops)]
    return with_places_kept(revision, pieces)


def _is_picked_by_tag(layout: Layout, wire_card: Card) -> bool:
    """Say whether a card below a wire's may pick it by its tag, or add to its tag."""
    below = (step.card for step in layout.drawing.steps if step.card.line > wire_card.line)
    return any(card.name != "GS" or card[GS.FIRST_TAG] for card in below)


def _points_along(
    layout: Layout, wire: Wire, sections: Sequence[Section], anchor: float | None
) -> list[list[str]]:
    """Return the x, y and z fields of a wire's start, and of the end of each of its sections."""
    stops = [0.0, *(section.stop for section in sections)]
    shortest_segment = min(np.diff(stops) / [section.segments for section in sections])
    style = style_of(layout, wire)
    style = LengthStyle(style.unit, style.resolution * min(1.0, shortest_segment * wire.segments))
    coordinates = np.array(wire.card.values_in(GW.COORDINATES))
    start, end = coordinates.reshape(2, 3)
    along_an_axis = np.count_nonzero(start - end) == 1

    def weights_at(fraction: float) -> Array:
        return np.hstack([(1 - fraction) * np.eye(3), fraction * np.eye(3)])

    points = []
    for stop in stops:
        numbers = weights_at(stop) @ coordinates
        follows = weights_at(anchor if anchor is not None and along_an_axis else stop)
        points.append(mixed_fields(layout, wire, follows, numbers, wire.card.line, style))
    return points


def with_split(layout: Layout, wires: Sequence[Wire], fraction: float) -> str:
    """Cut each wire in two, at a fraction of its length from end 1."""
    if not 1e-3 <= fraction <= 1 - 1e-3:
        raise Refusal("a wire is split between its ends, from 0.1% to 99.9%")
    cuts = {}
    for wire in wires:
        nodes = node_fractions(layout, wire)
        on_node = abs(nodes - fraction).min() < 1e-4 and wire.segments > 1
        first, second = (wire.segments * share for share in (fraction, 1 - fraction))
        before, after = (max(round(n) if on_node else math.ceil(n), 1) for n in (first, second))
        cuts[wire] = [Section(fraction, before), Section(1.0, after)]
    return with_sections(layout, cuts)


def with_tapered_segments(
    layout: Layout, wires: Sequence[Wire], shortest: float, longest: float, sides: Sequence[int]
) -> str:
    """Cut wires so that their segments double in length, from `shortest` to `longest` metres.

    `sides` has the ends at which they are shortest: 0 for end 1, 1 for end 2, or both.
    """
    if not 0 < shortest < longest:
        raise Refusal("the shortest segment must be above 0, and shorter than the longest")
    cuts = {}
    for wire in wires:
        length, size = layout.length(wire), shortest
        tapered: list[float] = []  # the lengths of the segments at one end
        while size < longest and len(sides) * (sum(tapered) + size) + size <= length:
            tapered.append(size)
            size *= 2
        if not tapered:
            raise Refusal(f"wire {layout.name(wire)} is too short for segments of that length")
        rest = length - len(sides) * sum(tapered)
        count = math.ceil(rest / min(size, longest) - 1e-9)
        stretches = [_Stretch(rest, make_odd(count) if len(sides) == 2 else count)]
        if 0 in sides:
            stretches = [_Stretch(each, 1) for each in tapered] + stretches
        if 1 in sides:
            stretches += [_Stretch(each, 1) for each in reversed(tapered)]
        cuts[wire] = _sections(stretches)
    return with_sections(layout, cuts)


def with_tubing(
    layout: Layout, wires: Sequence[Wire], tubes: Sequence[tuple[float, float]], centred: bool
) -> str:
    """Make wires of stepped tubing, from end 1 or from the centre out to both ends.

    Each tube is a length and a radius in metres. The last takes whatever length is left.
    """
    if not tubes or any(min(tube) <= 0 for tube in tubes[:-1]):
        raise Refusal("each tube needs a length and a diameter above 0")
    cuts = {}
    for wire in wires:
        length = layout.length(wire)
        tip = length / (2 if centred else 1) - sum(tube_length for tube_length, _ in tubes[:-1])
        if tip <= 1e-3 * length:
            raise Refusal(f"the tubes leave no tip on wire {layout.name(wire)}; it is too short")
        _, tip_radius = tubes[-1]
        (first, first_radius), *outer = [*tubes[:-1], (tip, tip_radius)]
        density = wire.segments / length  # which the tubes keep, as nearly as they can
        outwards = [_Stretch(size, max(round(size * density), 1), radius) for size, radius in outer]
        if centred:
            middle = _Stretch(2 * first, make_odd(round(2 * first * density)), first_radius)
            cuts[wire] = _sections([*reversed(outwards), middle, *outwards])
        else:
            base = _Stretch(first, max(round(first * density), 1), first_radius)
            cuts[wire] = _sections([base, *outwards])
    return with_sections(layout, cuts, 0.5 if centred else 0.0)


def _sections(stretches: Sequence[_Stretch]) -> list[Section]:
    """Return the sections of a wire that is made of these stretches, end to end."""
    reached = np.cumsum([stretch.length for stretch in stretches])
    return [
        Section(stop, stretch.segments, stretch.radius)
        for stop, stretch in zip((reached / reached[-1]).tolist(), stretches, strict=True)
    ]
