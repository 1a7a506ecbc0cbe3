"""A deck seen as wires: where each lies, which card drew it, and what it joins."""

from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from boresight.constants import Array
from boresight.deck import lexer
from boresight.deck.card_codes import WIRE_CARDS, GroundContact
from boresight.deck.card_fields import GA, GE, GW
from boresight.deck.cards import Card
from boresight.deck.deck import Deck
from boresight.deck.drawing import Step
from boresight.deck.units import names_symbol
from boresight.geometry.junctions import find_nodes
from boresight.geometry.transforms import Transform
from boresight.lazy import cached_property
from boresight.problems import Refusal

_FIRST_SPECIAL_TAG = 9800  # 4nec2 gives its own meanings to tags from here up


@dataclass(frozen=True, eq=False)
class Placement:
    """How the numbers on a wire's card become its place in the model."""

    transform: Transform = field(default_factory=Transform)
    copied_by: Card | None = None
    moved_by: Card | None = None  # the last card but GS that acted on it

    def after(self, step: Step) -> "Placement":
        """Return this placement followed by one more move, copy or scaling."""
        before, then = self.transform, step.transform
        both = Transform(
            then.matrix @ before.matrix, then.points(before.shift), then.scale * before.scale
        )
        moved_by = self.moved_by if step.card.name == "GS" else step.card
        return Placement(both, step.card if step.copies else self.copied_by, moved_by)

    def on_card(self, points: Array) -> Array:
        """Return the numbers on the card that would put the wire at points (..., 3) in metres."""
        return (points - self.transform.shift) @ self.transform.matrix / self.transform.scale


class Wire(NamedTuple):
    """One wire of the model, as a geometry card drew it or as a later card copied it."""

    row: int  # its index in `Layout.wires`
    card: Card
    tag: int
    first: int  # the index of its first segment
    segments: int  # how many it has
    placement: Placement
    copy: int  # how many wires before it come from the same card

    @property
    def span(self) -> slice:
        """The indices of the wire's segments."""
        return slice(self.first, self.first + self.segments)

    @property
    def scale(self) -> float:
        """The metres in one unit of its card."""
        return self.placement.transform.scale


class End(NamedTuple):
    """One end of a wire."""

    wire: int  # its index in `Layout.wires`
    side: int  # 0 for end 1, and 1 for end 2


class Layout:
    """One model of a deck, which may be empty or have errors. Lengths are in metres."""

    def __init__(self, deck: Deck, model: int = 0) -> None:
        self.deck, self.model = deck, min(model, len(deck.drawings) - 1)
        self.drawing = deck.drawings[self.model]
        self.segments = self.drawing.tags.drawn
        self._fields: dict[int, list[lexer.Word]] = {}
        self._symbol_lines = [symbol.line for symbol in deck.symbols]
        self._symbols: dict[int, dict[str, float]] = {}

    def of(self, text: str) -> "Layout":
        """Return the layout of the same model in an edited text."""
        return self if text == self.deck.text else Layout(self.deck.with_text(text), self.model)

    @cached_property
    def lines(self) -> list[str]:
        """The lines of the deck's text. Line 1 has index 0."""
        return self.deck.text.split("\n")

    def symbols_at(self, line: int) -> dict[str, float]:
        """Return the values that a card on that line sees, by lower-case name.

        Lines with no SY card between them get the very same dictionary, so `is` tells whether they
        do.
        """
        count = bisect_left(self._symbol_lines, line)
        if count not in self._symbols:
            self._symbols[count] = {s.name.lower(): s.value for s in self.deck.symbols[:count]}
        return self._symbols[count]

    def fields(self, card: Card) -> list[lexer.Word]:
        """Return the text and the span of each field.

        They are found on demand, to keep reading quick.
        """
        if card.line not in self._fields:
            line = lexer.tidy(self.lines[card.line - 1])
            name, start = lexer.card_name(line)
            self._fields[card.line] = lexer.split_fields(
                line, name, start, self.symbols_at(card.line)
            )
        return self._fields[card.line]

    def text(self, card: Card, index: int) -> str:
        """Return a field as it is written, or "0" if it is blank or missing."""
        words = self.fields(card)
        return (words[index].text if index < len(words) else "") or "0"

    def is_formula(self, card: Card, index: int) -> bool:
        """Say whether a field uses a symbol."""
        return card.computed and names_symbol(self.text(card, index), self.symbols_at(card.line))

    def _placements(self, count: int) -> tuple[Array, list[Placement]]:
        """Replay the moves and copies, to find how each of `count` segments came to be where it is.

        The results are an index for each segment, (count,), and the placements that those refer to.
        """
        placements = [Placement()]
        placement_of = np.zeros(count, int)
        for step in self.drawing.steps:
            # The segments that a step acts on may have been placed in several ways before it.
            distinct, which = np.unique(placement_of[step.segments], return_inverse=True)
            latest = [placements[index] for index in distinct.tolist()]
            for copy in range(step.copies or 1):
                start = step.first_copy + copy * len(which)
                if step.copies and start + len(which) > count:  # errors have left segments out
                    break
                latest = [placement.after(step) for placement in latest]
                target = slice(start, start + len(which)) if step.copies else step.segments
                placement_of[target] = len(placements) + which
                placements += latest
        return placement_of, placements

    @cached_property
    def wires(self) -> list[Wire]:
        """The wires in the order of their segments, without those of a stored structure."""
        stored = self.drawing.stored
        lines, tags = self.segments.line[stored:], self.segments.tag[stored:]
        if not len(lines):
            return []
        placement_of, placements = self._placements(len(lines))
        # A wire starts wherever the card or the placement differs from the last segment's.
        starts = np.flatnonzero(np.r_[True, (np.diff(lines) != 0) | (np.diff(placement_of) != 0)])
        counts = np.diff(np.r_[starts, len(lines)])
        cards = {card.line: card for card in self.drawing.geometry}
        wires: list[Wire] = []
        copies_so_far: Counter[int] = Counter()
        columns = (lines[starts], tags[starts], starts + stored, counts, placement_of[starts])
        for line, tag, first, count, index in zip(*(c.tolist() for c in columns), strict=True):
            row, copy = len(wires), copies_so_far[line]
            wires.append(Wire(row, cards[line], tag, first, count, placements[index], copy))
            copies_so_far[line] += 1
        return wires

    @cached_property
    def by_line(self) -> dict[int, list[Wire]]:
        """For each card's line, the wire that it draws and then that wire's copies."""
        found: dict[int, list[Wire]] = {}
        for wire in self.wires:
            found.setdefault(wire.card.line, []).append(wire)
        return found

    @cached_property
    def by_tag(self) -> dict[int, list[Wire]]:
        """For each tag, the wires that have it."""
        found: dict[int, list[Wire]] = {}
        for wire in self.wires:
            found.setdefault(wire.tag, []).append(wire)
        return found

    @cached_property
    def end_segments(self) -> Array:
        """The indices of the first and the last segment of each wire, (wires, 2)."""
        pairs = [(wire.first, wire.first + wire.segments - 1) for wire in self.wires]
        return np.array(pairs, int).reshape(-1, 2)

    @cached_property
    def ends(self) -> Array:
        """The two ends of each wire, (wires, 2, 3), in metres."""
        return self.segments.ends[self.end_segments, [0, 1]]

    @cached_property
    def nodes(self) -> Array:
        """The number of the junction at each segment end, (segments, 2)."""
        if not len(self.segments):
            return np.zeros((0, 2), int)
        return find_nodes(self.segments.ends, self.segments.length)

    @cached_property
    def meeting(self) -> Array:
        """How many segment ends meet at each one, itself included, (segments, 2)."""
        return np.bincount(self.nodes.ravel())[self.nodes]

    @cached_property
    def end_nodes(self) -> Array:
        """The number of the junction at each end of each wire, (wires, 2)."""
        return self.nodes[self.end_segments, [0, 1]]

    @cached_property
    def shortest(self) -> float:
        """The length of the shortest segment."""
        return float(self.segments.length.min())

    def wire_at(self, segment: int) -> Wire | None:
        """Return the wire that has a segment, unless that is a stored one."""
        row = int(np.searchsorted(self.end_segments[:, 0], segment, side="right")) - 1
        return self.wires[row] if row >= 0 else None

    def length(self, wire: Wire) -> float:
        """Return the length along a wire, in metres."""
        return float(self.segments.length[wire.span].sum())

    def joined(self, end: End) -> list[End]:
        """Return the ends of other wires that meet this one."""
        rows, sides = np.nonzero(self.end_nodes == self.end_nodes[end])
        return [each for each in map(End, rows.tolist(), sides.tolist()) if each != end]

    def is_earthed(self, end: End) -> bool:
        """Say whether an end lies at z = 0 and the GE card joins it to the ground."""
        on_ground = self.segments.on_ground[self.end_segments[end], end.side]
        return bool(on_ground and self.drawing.end[GE.GROUND] == GroundContact.JOINED)

    def is_free(self, end: End) -> bool:
        """Say whether an end joins neither another wire nor the ground."""
        return self.meeting[self.end_segments[end], end.side] == 1 and not self.is_earthed(end)

    @cached_property
    def tapers(self) -> dict[int, Card]:
        """The GC card under each GW that has one, by the GW's line."""
        pairs = pairwise(self.drawing.geometry)
        return {wire.line: taper for wire, taper in pairs if taper.name == "GC"}

    def has_ends(self, wire: Wire) -> bool:
        """Say whether its card gives its two ends, and no GM has moved only a part of it."""
        whole = wire.segments == wire.card.whole(GW.SEGMENTS) or wire.card.line in self.tapers
        return wire.card.name in ("GW", "CW") and whole

    def radius_field(self, wire: Wire) -> int | None:
        """Return the index of the field with a wire's radius, or None if it may be tapered."""
        card = wire.card
        if card.name == "GH" and self.deck.usage.nec4_helix(card):
            return None
        if card.name == "GA":
            return GA.WIRE_RADIUS
        return GW.RADIUS if card[GW.RADIUS] else None

    def name(self, wire: Wire) -> str:
        """Return a wire's tag as text, or "3/2" for the second of several wires with tag 3."""
        alike = self.by_tag[wire.tag]
        if len(alike) == 1:
            return str(wire.tag)
        return f"{wire.tag}/{bisect_left(alike, wire.row, key=lambda each: each.row) + 1}"

    def named(self, name: str) -> Wire:
        """Return the wire that has this `name`, or raise `Refusal`."""
        tag, _, nth = name.strip().lstrip("wW").partition("/")
        if tag.isdecimal() and (nth or "1").isdecimal():
            alike = self.by_tag.get(int(tag), [])
            if 1 <= int(nth or 1) <= len(alike):
                return alike[int(nth or 1) - 1]
        raise Refusal(f"there is no wire {name.strip()[:20]!r}; name one by its tag")

    def free_tags(self, count: int) -> range:
        """Return `count` unused tags, below 4nec2's special ones if there is room."""
        drawn = [card.whole(GW.TAG) for card in self.drawing.geometry if card.name in WIRE_CARDS]
        tags = np.r_[0, self.segments.tag, np.array(drawn, int)]
        first = int(tags[tags < _FIRST_SPECIAL_TAG].max()) + 1
        if first + count > _FIRST_SPECIAL_TAG:
            first = int(tags.max()) + 1
        return range(first, first + count)
