"""Keeping sources, loads and lines where they are, as the wires under them change.

An edit may renumber a wire, change its segments, cut it or remove it. Each place is noted as a
fraction of its old wire, found again on the new wires, and written back only if it has to be.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from boresight.constants import Array
from boresight.deck.building import places
from boresight.deck.building.layout import End, Layout, Wire
from boresight.deck.building.places import PlaceOnWire, node_fractions, position_of
from boresight.deck.building.revision import Revision
from boresight.deck.card_codes import covers_all_wires
from boresight.deck.card_fields import LD
from boresight.deck.cards import Card
from boresight.deck.dialect import Dialect
from boresight.problems import Refusal

_ROUND_OFF = 1e-9  # in a fraction of a wire


class Piece(NamedTuple):
    """A stretch of an old wire that has become a wire of its own."""

    start: float  # fractions of the old wire
    stop: float


_WHOLE_WIRE = Piece(0.0, 1.0)


class _WireChanges:
    """Maps the wires of a deck, and places on them, to those of its revision."""

    def __init__(self, revision: Revision, pieces: Mapping[int, Sequence[Piece]]) -> None:
        self._revision, self._pieces = revision, pieces
        self.old = revision.layout
        self.new = self.old.of(revision.plain_text)
        self._new_line_numbers = revision.new_numbers()

    def new_wires(self, wire: Wire) -> list[tuple[Wire, Piece]]:
        """Return the wires that an old one has become, each with the stretch of it that it is."""
        line = wire.card.line
        if self._revision.replaced.get(line) == []:  # its card was removed
            return []
        found = []
        for offset, piece in enumerate(self._pieces.get(line, [_WHOLE_WIRE])):
            with_copies = self.new.by_line.get(self._new_line_numbers[line] + offset, [])
            if len(with_copies) != len(self.old.by_line[line]):
                raise self._refusal(wire)
            found.append((with_copies[wire.copy], piece))
        return found

    def require_others_unmoved(self) -> None:
        """Refuse a revision after which GM or GS cards, which pick wires by tag, pick others."""
        if not any(step.card.name in ("GM", "GS") for step in self.old.drawing.steps):
            return
        for wire in self.old.wires:
            for new_wire, _ in self.new_wires(wire):
                before, after = wire.placement.transform, new_wire.placement.transform
                moved = not (
                    before.scale == after.scale
                    and np.array_equal(before.shift, after.shift)
                    and np.array_equal(before.matrix, after.matrix)
                )
                partly_moved = self.old.has_ends(wire) and not self.new.has_ends(new_wire)
                if moved or partly_moved:
                    raise self._refusal(wire)

    def _refusal(self, wire: Wire) -> Refusal:
        """Say why a wire is not where it should be: a new error in the geometry, or a GM or GS."""
        known = {problem.message for problem in self.old.deck.problems}
        last = self.new.drawing.end.line
        for problem in self.new.deck.problems:
            if problem.severity == "error" and problem.line < last and problem.message not in known:
                return Refusal(problem.message)
        return Refusal(
            f"that would change what a GM or GS card does to wire {self.old.name(wire)}, since "
            "those cards pick wires by tag; change that card first"
        )

    def new_position(self, position: PlaceOnWire) -> PlaceOnWire | None:
        """Return where a position on an old wire is on the new ones, or None if it has gone."""
        wire = position.wire
        candidates = self.new_wires(wire)
        if position.side == 0:  # at a cut, the start of a segment is on the later piece
            candidates.reverse()
        for new_wire, piece in candidates:
            if not piece.start - _ROUND_OFF <= position.fraction <= piece.stop + _ROUND_OFF:
                continue
            fraction = (position.fraction - piece.start) / (piece.stop - piece.start)
            fraction = min(max(fraction, 0.0), 1.0)
            # A feed on the segment next to the ground or a junction belongs next to it still.
            for side, reaches_end in enumerate((piece.start == 0, piece.stop == 1)):
                end_centre = _centre_of_end_segment(self.old, wire, side)
                is_beside_end = abs(position.fraction - end_centre) < _ROUND_OFF
                is_joined = not self.old.is_free(End(wire.row, side))
                if reaches_end and is_beside_end and is_joined and wire.segments > 2:
                    fraction = _centre_of_end_segment(self.new, new_wire, side)
            return PlaceOnWire(new_wire, fraction, position.side)
        return None

    def new_segments(self, chosen: Array) -> Array:
        """Return the indices of the new segments whose centres lie in these old ones."""
        was_chosen = np.zeros(len(self.old.segments), bool)
        was_chosen[chosen] = True
        found = [chosen[chosen < self.old.drawing.stored]]  # no edit changes a stored structure
        rows = np.searchsorted(self.old.end_segments[:, 0], chosen, side="right") - 1
        for row in np.unique(rows[rows >= 0]).tolist():
            wire = self.old.wires[row]
            old_nodes = node_fractions(self.old, wire)
            for new_wire, (start, stop) in self.new_wires(wire):
                new_nodes = start + node_fractions(self.new, new_wire) * (stop - start)
                centres = (new_nodes[1:] + new_nodes[:-1]) / 2
                old_segments = np.searchsorted(old_nodes, centres) - 1
                found.append(new_wire.first + np.flatnonzero(was_chosen[wire.span][old_segments]))
        return np.concatenate(found)


def _centre_of_end_segment(layout: Layout, wire: Wire, side: int) -> float:
    """Return the fraction of a wire at the centre of its first segment (side 0) or its last."""
    nodes = node_fractions(layout, wire)
    return float((nodes[-2:] if side else nodes[:2]).mean())


def with_places_kept(
    revision: Revision, pieces: Mapping[int, Sequence[Piece]] | None = None
) -> str:
    """Return the text of a revision of the wires, with all that was on them still in its place.

    `pieces` has, by its line, what each wire that was cut has become. What sat on a wire that has
    gone goes too.
    """
    changes = _WireChanges(revision, pieces or {})
    changes.require_others_unmoved()
    old, new = changes.old, changes.new
    if (old.deck.dialect == Dialect.NEC5) != (new.deck.dialect == Dialect.NEC5):
        raise Refusal("that would change the deck's dialect; choose NEC-5 in the status bar first")
    mended = Revision(new)
    for old_card, card in zip(old.drawing.control, new.drawing.control, strict=True):
        if fields := places.tag_fields(old, old_card):
            _keep_places(changes, mended, old_card, card, fields)
        elif not covers_all_wires(old_card):
            chosen = places.named_segments(old, old_card)
            if chosen is not None:
                _keep_range(mended, card, changes.new_segments(chosen))
    return mended.text_as(old.deck)


def _keep_places(
    changes: _WireChanges, mended: Revision, old_card: Card, card: Card, fields: Sequence[int]
) -> None:
    """Rewrite the places in a card's `fields` that no longer name what those of `old_card` did."""
    new = changes.new
    for field in fields:
        if not (asked := position_of(changes.old, old_card, field, as_asked=True)):
            continue  # a circuit node, or a place that did not exist before either
        if not (wanted := changes.new_position(asked)):
            mended.remove(card)
            return
        # What the card names on the new wires if it is left as it is.
        named = position_of(new, card, field) if field in places.tag_fields(new, card) else None
        gap = places.nearest_gap(new, card, wanted)
        names_gap = (
            named is not None
            and places.segment_of(new, card, field) == gap.segment
            and named.side == gap.side
        )
        if wanted.wire.segments == asked.wire.segments and wanted.fraction == asked.fraction:
            # The wire is as it was, and only its tag or its segments' numbers may have changed.
            actual = position_of(changes.old, old_card, field)
            assert actual
            if (
                named
                and named.wire == wanted.wire
                and abs(named.fraction - actual.fraction) < _ROUND_OFF
            ):
                if named.side is None or names_gap:
                    continue
            elif actual.side is None:
                wanted = wanted._replace(fraction=actual.fraction)
        elif names_gap and field + 1 in card.percent:
            continue
        places.write_changed(mended, card, places.place_fields(new, card, field, wanted))


def _keep_range(mended: Revision, card: Card, wanted: Array) -> None:
    """Make a card such as LD 5 name the segments `wanted`, with as many cards as that takes."""
    named = places.named_segments(mended.layout, card)
    if named is not None and np.array_equal(np.sort(wanted), named):
        return
    ranges = list(places.range_fields(mended.layout, wanted))
    if card.name in ("PT", "PQ") and len(ranges) > 1:  # a second such card would replace the first
        first, last = wanted.min() + 1, wanted.max() + 1
        ranges = [{LD.TAG: "0", LD.FIRST_SEGMENT: str(first), LD.LAST_SEGMENT: str(last)}]
    line = mended.line(card.line)
    mended.replace(card.line, [mended.with_fields(line, card.line, fields) for fields in ranges])
