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
from boresight.deck.building.formulas import Style, usable_unit
from boresight.deck.building.layout import END_FIELDS, RADIUS, SEGMENTS, TAG, Layout, Wire
from boresight.deck.building.places import Piece, node_fractions, with_places_kept
from boresight.deck.building.revision import Revision
from boresight.deck.cards import Card
from boresight.deck.expressions import gauge_radius
from boresight.deck.scales import gs_factor, scales_by_tag
from boresight.deck.units import gauge_of, unit_of_size
from boresight.problems import Refusal

SEGMENTS_A_WAVELENGTH = 40

_GM_FIRST_TAG, _GM_LAST_TAG = 8, 10
_COORDINATES = (*END_FIELDS[0], *END_FIELDS[1])


class Section(NamedTuple):
    """One of the wires that a wire is cut into."""

    stop: float  # the fraction of the old wire at which it ends
    segments: int
    radius: float | None = None  # metres; None keeps the wire's


class NewWires:
    """Where new wires go: after all the others, but above any GS that gives the deck's unit."""

    def __init__(self, layout: Layout) -> None:
        cards = reversed(layout.drawing.geometry)
        last = list(takewhile(lambda card: card.name == "GS" and not scales_by_tag(card), cards))
        self._above = last[-1].line if last else 0
        self.line = self._above or layout.drawing.end.line
        self.scale = math.prod(gs_factor(card) or 1.0 for card in last)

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
    style = Style(usable_unit(layout, unit, scale), 1e-6 * radius / scale)
    return style.number(radius / scale)


def with_new_wires(layout: Layout, ends: Array, unit: str = "", radius: float | None = None) -> str:
    """Add straight wires with ends (n, 2, 3) in metres, in segments that suit the frequency."""
    place, cards, radius = NewWires(layout), [], radius or usual_radius(layout)
    size, longest = radius_text(layout, radius, place.scale), wavelength(layout)
    last = layout.wires[-1] if layout.wires else None
    if last and last.card.name == "GW" and last.scale == place.scale:
        same = last.card[RADIUS] * last.scale == radius
        if same and layout.symbols_at(last.card.line) is layout.symbols_at(place.line):
            size = "".join(layout.text(last.card, RADIUS).split())
    for tag, pair in zip(layout.free_tags(len(ends)), ends, strict=True):
        length = float(np.linalg.norm(pair[1] - pair[0]))
        if not length:
            raise Refusal("both ends of the wire are at the same point")
        count = min(round(length / longest * SEGMENTS_A_WAVELENGTH) // 2 * 2 + 1, 999)
        style = Style(usable_unit(layout, unit, place.scale), 1e-6 * length / count / place.scale)
        numbers = " ".join(map(style.number, (pair.ravel() / place.scale).tolist()))
        cards.append(f"GW {tag} {count} {numbers} {size}")
    revision = Revision(layout)
    place.write(revision, cards)
    return revision.text


def originals(layout: Layout, wires: Sequence[Wire]) -> list[Wire]:
    """Return the wires that have cards of their own.

    A copy may come along only with its original.
    """
    own = [wire for wire in wires if not wire.copy]
    lines = {wire.card.line for wire in own}
    for wire in wires:
        if wire.card.line not in lines:
            maker = wire.placement.moved_by or wire.card
            raise Refusal(
                f"wire {layout.name(wire)} is a copy that the {maker.name} on line {maker.line} "
                f"makes; change that card, or wire {layout.name(layout.by_line[wire.card.line][0])}"
            )
    if not own:
        raise Refusal("select some wires first, in Model or in the table of wires")
    return own


def _tags_in_gm(layout: Layout, card: Card) -> tuple[int, int]:
    """Return the first and the last tag that a GM acts on; 0 for no limit."""
    first = card[_GM_FIRST_TAG]
    if abs(first - round(first)) > 1e-6:
        return int(first), round(first % 1 * 1000)
    return round(first), card.whole(_GM_LAST_TAG) if layout.deck.usage.allows_nec4 else 0


def _write_gm(revision: Revision, card: Card, first: int, last: int) -> None:
    before = _tags_in_gm(revision.layout, card)
    if (first, last) == before:
        return
    if before[1] and not card.whole(_GM_LAST_TAG):
        revision.set(card, {_GM_FIRST_TAG: f"{first}.{last:03d}"})
        return
    revision.set(card, {_GM_FIRST_TAG: str(first)} if first != before[0] else {})
    revision.set(card, {_GM_LAST_TAG: str(last)} if last != before[1] else {})


def follow_tags(revision: Revision, renamed: Mapping[int, int]) -> None:
    """Have GM cards name the new tags in place of the old."""
    for card in revision.layout.drawing.geometry:
        if card.name == "GM" and not card.broken:
            first, last = _tags_in_gm(revision.layout, card)
            first, last = (tag and renamed.get(tag, tag) for tag in (first, last))
            _write_gm(revision, card, first, last)


def follow_counts(revision: Revision, counts: Mapping[Wire, int]) -> None:
    """Have NEC-4's GM cards, which may name segments, go on naming the same wires' ends."""
    layout = revision.layout
    ratios = {wire.card.whole(TAG): count / wire.segments for wire, count in counts.items()}
    for card in layout.drawing.geometry if layout.deck.usage.allows_nec4 else ():
        # The first segment is counted from the node before it, and the last to the node after.
        for field, offset in ((_GM_FIRST_TAG, 1), (_GM_LAST_TAG, 0)) if card.name == "GM" else ():
            node = (card[field + 1] - offset) * ratios.get(card.whole(field), 1.0)
            if card[field] and node > 0 and round(node) + offset != card[field + 1]:
                revision.set(card, {field + 1: str(round(node) + offset)})


def without_wires(layout: Layout, wires: Sequence[Wire]) -> str:
    """Remove wires, their copies, and the sources, loads and lines that are on them."""
    revision = Revision(layout)
    gone = {wire.card.line for wire in originals(layout, wires)}
    for line in gone:
        revision.replace(line, [])
        if line in layout.tapers:
            revision.remove(layout.tapers[line])
    for step in layout.drawing.steps:
        card = step.card
        first, last = _tags_in_gm(layout, card) if card.name == "GM" else (0, 0)
        if not (first or last):
            continue
        lines = layout.segments.line[layout.drawing.stored :][step.segments].tolist()
        left = [layout.by_line[line][0].card.whole(TAG) for line in lines if line not in gone]
        if not left:
            revision.remove(card)
        else:
            first = left[0] if first and lines[0] in gone else first
            _write_gm(revision, card, first, left[-1] if last and lines[-1] in gone else last)
    return with_places_kept(revision)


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
            revision.set(wire.card, {SEGMENTS: str(require_count(count))})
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
    tags = iter(layout.free_tags(sum(map(len, cuts.values()))))
    steps = [step for step in layout.drawing.steps if step.card.name != "GS" or step.card[0]]
    for wire, sections in cuts.items():
        card, style = wire.card, style_of(layout, wire)
        if wire.copy:
            continue
        if card.name != "GW" or not card[RADIUS]:
            raise Refusal(f"wire {layout.name(wire)} is not straight and even; change its card")
        # Cards below may pick this wire by its tag or add to that, so its pieces must share it.
        shares_tag = not wire.tag or any(step.card.line > card.line for step in steps)
        stops = [0.0, *(section.stop for section in sections)]
        shortest = min(np.diff(stops) / [section.segments for section in sections])
        style = Style(style.unit, style.resolution * min(1.0, shortest * wire.segments))
        points, own = [], np.array([card[index] for index in _COORDINATES])
        for stop in stops:
            weights = np.hstack([(1 - stop) * np.eye(3), stop * np.eye(3)])
            numbers = weights @ own
            if anchor is not None and np.count_nonzero(own[:3] - own[3:]) == 1:
                weights = np.hstack([(1 - anchor) * np.eye(3), anchor * np.eye(3)])
            points.append(mixed_fields(layout, wire, weights, numbers, card.line, style))
        line, lines = layout.lines[card.line - 1], list[str]()
        for section, (start, end) in zip(sections, pairwise(points), strict=True):
            fields = {SEGMENTS: str(require_count(section.segments))}
            if lines:
                fields |= dict(zip(END_FIELDS[0], start, strict=True))
                fields |= {} if shares_tag else {TAG: str(next(tags))}
            if section is not sections[-1]:
                fields |= dict(zip(END_FIELDS[1], end, strict=True))
            if section.radius:
                fields[RADIUS] = radius_text(layout, section.radius, wire.scale)
            lines.append(revision.with_fields(line, card.line, fields))
            line = line[: lexer.comment_start(lexer.tidy(line))].rstrip()
        revision.replace(card.line, lines)
        pieces[card.line] = [Piece(*pair) for pair in pairwise(stops)]
    return with_places_kept(revision, pieces)


def with_split(layout: Layout, wires: Sequence[Wire], fraction: float) -> str:
    """Cut each wire in two, at a fraction of its length from end 1."""
    if not 1e-3 <= fraction <= 1 - 1e-3:
        raise Refusal("a wire is split between its ends, from 0.1% to 99.9%")
    cuts = {}
    for wire in wires:
        nodes = node_fractions(layout, wire)
        on_node = abs(nodes - fraction).min() < 1e-4 and wire.segments > 1
        first, second = (wire.segments * share for share in (fraction, 1 - fraction))
        counts = [round(n) if on_node else math.ceil(n) for n in (first, second)]
        cuts[wire] = [Section(fraction, max(counts[0], 1)), Section(1.0, max(counts[1], 1))]
    return with_sections(layout, cuts)


def with_tapered_segments(
    layout: Layout, wires: Sequence[Wire], shortest: float, longest: float, sides: Sequence[int]
) -> str:
    """Cut wires so that their segments double in length, in metres, away from those ends."""
    if not 0 < shortest < longest:
        raise Refusal("the shortest segment must be above 0, and shorter than the longest")
    cuts = {}
    for wire in wires:
        length, steps, size = layout.length(wire), list[float](), shortest
        while size < longest and len(sides) * (sum(steps) + size) + size <= length:
            steps.append(size)
            size *= 2
        if not steps:
            raise Refusal(f"wire {layout.name(wire)} is too short for segments of that length")
        rest = length - len(sides) * sum(steps)
        middle = math.ceil(rest / min(size, longest) - 1e-9) | (len(sides) == 2)
        parts = [(step, 1) for step in steps if 0 in sides] + [(rest, middle)]
        parts += [(step, 1) for step in reversed(steps) if 1 in sides]
        cuts[wire] = _sections([(*part, None) for part in parts])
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
        (first, first_radius), *outer = [*tubes[:-1], (tip, tubes[-1][1])]
        density = wire.segments / length
        parts = [(size, max(round(size * density), 1), radius) for size, radius in outer]
        if centred:
            middle = (2 * first, round(2 * first * density) | 1, first_radius)
            cuts[wire] = _sections([*reversed(parts), middle, *parts])
        else:
            cuts[wire] = _sections([(first, max(round(first * density), 1), first_radius), *parts])
    return with_sections(layout, cuts, 0.5 if centred else 0.0)


def _sections(parts: Sequence[tuple[float, int, float | None]]) -> list[Section]:
    """Return the sections that have these lengths, numbers of segments and radii."""
    stops = np.cumsum([length for length, _, _ in parts])
    return [
        Section(stop, count, radius)
        for stop, (_, count, radius) in zip((stops / stops[-1]).tolist(), parts, strict=True)
    ]
