"""Cutting a straight wire into several: in two, in tapered segments, or in stepped tubing."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from boresight.constants import Array
from boresight.deck import lexer
from boresight.deck.building.ends import mixed_fields, require_ends, style_of
from boresight.deck.building.formulas import LengthStyle
from boresight.deck.building.keeping_places import Piece, with_places_kept
from boresight.deck.building.layout import Layout, Wire
from boresight.deck.building.places import node_fractions
from boresight.deck.building.revision import Revision
from boresight.deck.building.wires import make_odd, originals, radius_text, require_count
from boresight.deck.card_fields import GS, GW
from boresight.deck.cards import Card
from boresight.problems import Refusal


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
