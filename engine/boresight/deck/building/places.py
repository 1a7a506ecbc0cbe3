"""Where sources, loads and lines sit on the wires, and keeping them there as the wires change."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import groupby
from typing import NamedTuple

import numpy as np

from boresight.constants import Array
from boresight.deck.building.layout import End, Layout, Wire
from boresight.deck.building.revision import Revision
from boresight.deck.cards import Card
from boresight.deck.controls import SOURCE_KINDS
from boresight.deck.dialect import Dialect
from boresight.deck.parts import NETWORK_CARDS
from boresight.model.places import CIRCUIT_TAG
from boresight.problems import Refusal

LOAD_CARDS = ("LD", "LQ", "LP")
RANGE_TAG, RANGE_FIRST, RANGE_LAST = 1, 2, 3  # the fields of a card that names several segments

_EXACT = 1e-4  # of a wire's length; a percentage is typed to about this
_END_CODE = 3  # the field of NEC-5's EX and LD that says which end of the segment is meant


class PlaceOnWire(NamedTuple):
    """A position along a wire, which does not depend on how the wire is segmented."""

    wire: Wire
    fraction: float  # of its length, from end 1
    side: int | None = None  # the end of its segment at which the gap is; None for the centre


class Piece(NamedTuple):
    """A stretch of an old wire that has become a wire of its own."""

    start: float  # fractions of the old wire
    stop: float


def is_source(card: Card) -> bool:
    """Say whether a card is a readable voltage or current source."""
    return card.name == "EX" and card.whole(0) in SOURCE_KINDS and not card.broken


def is_lumped(card: Card) -> bool:
    """Say whether a card is a lumped load, rather than one that is spread along the wire."""
    return card.name in ("LQ", "LP") or (card.name == "LD" and card[0] in (0, 1, 4, 6))


def is_load(card: Card) -> bool:
    """Say whether a card is a readable load or sheath, and not one that removes them."""
    return card.name in (*LOAD_CARDS, "IS") and card[0] != -1 and not card.broken


def is_network(card: Card) -> bool:
    """Say whether a card is a readable line or network, and not one that removes them."""
    clears = card.name in ("TL", "NT") and card[1] == -1
    return card.name in NETWORK_CARDS and not clears and not card.broken


def named_segments(layout: Layout, card: Card) -> Array | None:
    """Return the segments of a card that names a range, or None if it names none that exist."""
    listing = card.name in ("PT", "PQ") and card[0] >= 0 and card[RANGE_FIRST] and not card.broken
    with suppress(Refusal):
        if is_load(card) or listing:
            return layout.drawing.tags.span(card)
    return None


def tag_fields(layout: Layout, card: Card) -> tuple[int, ...]:
    """Return the fields that hold the tag of a single place. Its segment is in the next."""
    if is_source(card):
        return (1,)
    if is_network(card) or (card.name == "CP" and not card.broken):
        return (0,) if card.name == "ZP" else (0, 2)
    chosen = named_segments(layout, card) if is_lumped(card) else None
    single = chosen is not None and len(chosen) == 1 and any(card.values[1:4])
    return (RANGE_TAG,) if single else ()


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


def spot_of(layout: Layout, card: Card, field: int, as_asked: bool = False) -> PlaceOnWire | None:
    """Return where a place is.

    With `as_asked`, a percentage is taken before it is put on a segment.
    """
    segment = segment_of(layout, card, field)
    if segment is None or not (wire := layout.wire_at(segment)):
        return None
    side, nodes = layout.drawing.tags.end(card, field + 1), node_fractions(layout, wire)
    if as_asked and field + 1 in card.percent and _has_own_tag(layout, wire) and card[field]:
        return PlaceOnWire(wire, card[field + 1] / 100, side)
    own = nodes[segment - wire.first :][:2]
    return PlaceOnWire(wire, float(own.mean() if side is None else own[side]), side)


def _has_own_tag(layout: Layout, wire: Wire) -> bool:
    stored = layout.segments.tag[: layout.drawing.stored]
    return bool(wire.tag) and len(layout.by_tag[wire.tag]) == 1 and wire.tag not in stored


def _takes_nodes(layout: Layout, card: Card) -> bool:
    # NEC repeats a load on the copies that GR and GX make only if it is at a segment's centre.
    repeats = any(step.card.name in ("GR", "GX") for step in layout.drawing.steps)
    slope = card.name == "EX" and card[0] == 5
    return not (card.name == "CP" or slope or (card.name in LOAD_CARDS and repeats))


def _is_nec5(layout: Layout, card: Card) -> bool:
    return layout.deck.dialect == Dialect.NEC5 and card.name in ("EX", "LD", "TL", "NT")


def _nearest_gap(layout: Layout, card: Card, spot: PlaceOnWire) -> tuple[int, int | None, bool]:
    """Return a segment and its side for a spot, and whether that is exactly where the spot is.

    A spot that falls between two segments gets a gap there, so that a centre feed stays central.
    """
    wire, nodes = spot.wire, node_fractions(layout, spot.wire)
    live = np.ones(len(nodes), bool)
    live[[0, -1]] = [not layout.is_free(End(wire.row, side)) for side in (0, 1)]
    node = int(np.where(live, abs(nodes - spot.fraction), 2).argmin())
    side = 0 if node == 0 or (spot.side == 0 and node < wire.segments) else 1
    segment = wire.first + node - side
    exact = bool(abs(nodes[node] - spot.fraction) < _EXACT)
    inside = int(np.clip(np.searchsorted(nodes, spot.fraction - 1e-9) - 1, 0, wire.segments - 1))
    central = bool(abs(nodes[inside : inside + 2].mean() - spot.fraction) < _EXACT)
    between_two = exact and layout.meeting[segment, side] == 2
    wanted = between_two or (spot.side is not None and not central) or _is_nec5(layout, card)
    if wanted and live[node] and _takes_nodes(layout, card):
        return segment, side, exact
    return wire.first + inside, None, central


def place_fields(layout: Layout, card: Card, field: int, spot: PlaceOnWire) -> dict[int, str]:
    """Return the fields that put a card's place at a spot.

    A place between the gaps on offer is written as a percentage, so that it does not drift as the
    wire is resegmented again and again. Otherwise it is a number, which any NEC program reads.
    """
    segment, side, exact = _nearest_gap(layout, card, spot)
    number, suffix = int(layout.segments.number_in_tag[segment]), "" if side is None else "be"[side]
    fields = {field: str(spot.wire.tag), field + 1: f"{number}{suffix}"}
    at_extreme = spot.fraction in (0, 1)
    if _is_nec5(layout, card) and side is not None:
        fields[field + 1] = str(number if side else -number)
        return fields | ({_END_CODE: "2" if side else "0"} if card.name in ("EX", "LD") else {})
    if _has_own_tag(layout, spot.wire) and (field + 1 in card.percent or not (exact or at_extreme)):
        drifts = side is not None and not exact  # a percentage might then name a free end
        if not drifts:
            fields[field + 1] = f"{100 * spot.fraction:.6g}%{suffix}"
    if is_lumped(card) and (card[RANGE_LAST] or RANGE_LAST in card.percent):
        fields[RANGE_LAST] = fields[RANGE_FIRST]
    return fields


def on_own_tag(layout: Layout, card: Card, field: int, tag: int) -> dict[int, str]:
    """Return the fields that name the same place on a copy of its wire, tagged `tag`."""
    spot, segment = spot_of(layout, card, field), segment_of(layout, card, field)
    assert spot
    assert segment is not None
    if card[field] and _has_own_tag(layout, spot.wire):
        return {field: str(tag)}
    number = segment - spot.wire.first + 1
    if _is_nec5(layout, card):
        sign = "-" * layout.text(card, field + 1).startswith("-")
        return {field: str(tag), field + 1: f"{sign}{number}"}
    text = f"{number}{'' if spot.side is None else 'be'[spot.side]}"
    return {field: str(tag), field + 1: text} | ({RANGE_LAST: text} if is_lumped(card) else {})


def write_changed(revision: Revision, card: Card, fields: Mapping[int, str]) -> None:
    """Set the fields whose values differ, so that a symbol that is still right stays."""
    layout = revision.layout
    plain = {index for index, text in fields.items() if re.fullmatch(r"\d+", text)}
    plain -= {*card.percent, *dict(card.ends)}
    if _is_nec5(layout, card):
        plain &= {0, 1} if card.name in ("EX", "LD") else {0, 2}
    revision.set(
        card,
        {i: text for i, text in fields.items() if i not in plain or int(text) != card.whole(i)},
    )


def range_fields(layout: Layout, chosen: Array) -> Iterator[dict[int, str]]:
    """Yield the tag, first and last fields that name each unbroken run of chosen segments."""
    tags, numbers = layout.segments.tag[chosen], layout.segments.number_in_tag[chosen]
    order = np.lexsort((numbers, tags))
    pairs = enumerate(zip(tags[order].tolist(), numbers[order].tolist(), strict=True))
    for (tag, _), run in groupby(pairs, lambda each: (each[1][0], each[1][1] - each[0])):
        own = [number for _, (_, number) in run]
        whole = tag and len(own) == np.count_nonzero(layout.segments.tag == tag)
        first, last = (0, 0) if whole else (own[0], own[-1])
        yield {RANGE_TAG: str(tag), RANGE_FIRST: str(first), RANGE_LAST: str(last)}


class _Succession:
    """Which wires of a revised deck each old wire has become."""

    def __init__(self, revision: Revision, pieces: Mapping[int, Sequence[Piece]]) -> None:
        self.old, self._revision, self._pieces = revision.layout, revision, pieces
        self.new, self._numbers = self.old.of(revision.plain_text), revision.new_numbers()

    def heirs(self, wire: Wire) -> list[tuple[Wire, Piece]]:
        line = wire.card.line
        if self._revision.replaced.get(line) == []:
            return []
        found = []
        for offset, piece in enumerate(self._pieces.get(line, [Piece(0.0, 1.0)])):
            alike = self.new.by_line.get(self._numbers[line] + offset, [])
            if len(alike) != len(self.old.by_line[line]):
                raise self._disturbed(wire)
            found.append((alike[wire.copy], piece))
        return found

    def require_others_unmoved(self) -> None:
        """Cards such as GM pick wires by tag, so a change of tags could move the wrong ones."""
        if not any(step.card.name in ("GM", "GS") for step in self.old.drawing.steps):
            return
        for wire in self.old.wires:
            for heir, _ in self.heirs(wire):
                before, after = wire.placement.transform, heir.placement.transform
                same = before.scale == after.scale and (before.shift == after.shift).all()
                same &= self.new.has_ends(heir) or not self.old.has_ends(wire)
                if not (same and (before.matrix == after.matrix).all()):
                    raise self._disturbed(wire)

    def _disturbed(self, wire: Wire) -> Refusal:
        known = {problem.message for problem in self.old.deck.problems}
        last = self.new.drawing.end.line
        for problem in self.new.deck.problems:
            if problem.severity == "error" and problem.line < last and problem.message not in known:
                return Refusal(problem.message)
        return Refusal(
            f"that would change what a GM or GS card does to wire {self.old.name(wire)}, since "
            "those cards pick wires by tag; change that card first"
        )

    def spot(self, spot: PlaceOnWire) -> PlaceOnWire | None:
        heirs, wire = self.heirs(spot.wire), spot.wire
        for heir, (start, stop) in heirs if spot.side != 0 else reversed(heirs):
            if not start - 1e-9 <= spot.fraction <= stop + 1e-9:
                continue
            fraction = min(max((spot.fraction - start) / (stop - start), 0.0), 1.0)
            # A feed on the segment next to the ground or a junction belongs next to it still.
            old, new = node_fractions(self.old, wire), node_fractions(self.new, heir)
            for side, pair in enumerate((slice(0, 2), slice(-2, None))):
                outermost = abs(spot.fraction - old[pair].mean()) < 1e-9 and wire.segments > 2
                reaches = (start, stop)[side] == side
                if outermost and reaches and not self.old.is_free(End(wire.row, side)):
                    fraction = float(new[pair].mean())
            return PlaceOnWire(heir, fraction, spot.side)
        return None

    def segments(self, chosen: Array) -> Array:
        """Return the new segments whose centres lie in these old ones."""
        was_chosen = np.zeros(len(self.old.segments), bool)
        was_chosen[chosen] = True
        found = [chosen[chosen < self.old.drawing.stored]]
        rows = np.searchsorted(self.old.end_segments[:, 0], chosen, side="right") - 1
        for wire in (self.old.wires[row] for row in np.unique(rows[rows >= 0]).tolist()):
            old = node_fractions(self.old, wire)
            for heir, (start, stop) in self.heirs(wire):
                new = start + node_fractions(self.new, heir) * (stop - start)
                parents = np.searchsorted(old, (new[1:] + new[:-1]) / 2) - 1
                found.append(heir.first + np.flatnonzero(was_chosen[wire.span][parents]))
        return np.concatenate(found)


def with_places_kept(
    revision: Revision, pieces: Mapping[int, Sequence[Piece]] | None = None
) -> str:
    """Return the text of a revision of the wires, with all that was on them still in its place.

    `pieces` has, by its line, what each wire that was cut has become. What sat on a wire that has
    gone goes too.
    """
    change = _Succession(revision, pieces or {})
    change.require_others_unmoved()
    old, new = change.old, change.new
    if new.deck.dialect != old.deck.dialect and Dialect.NEC5 in (
        new.deck.dialect,
        old.deck.dialect,
    ):
        raise Refusal("that would change the deck's dialect; choose NEC-5 in the status bar first")
    mended = Revision(new)
    for before, card in zip(old.drawing.control, new.drawing.control, strict=True):
        if fields := tag_fields(old, before):
            _keep_places(change, mended, before, card, fields)
        elif any(before.values[1:4]) and (chosen := named_segments(old, before)) is not None:
            _keep_range(change, mended, card, change.segments(chosen))
    return mended.text_as(old.deck)


def _keep_places(
    change: _Succession, mended: Revision, before: Card, card: Card, fields: Sequence[int]
) -> None:
    new = change.new
    for field in fields:
        if not (was := spot_of(change.old, before, field, as_asked=True)):
            continue
        if not (spot := change.spot(was)):
            mended.remove(card)
            return
        segment, side, _ = _nearest_gap(new, card, spot)
        now = field in tag_fields(new, card) and spot_of(new, card, field)
        same_gap = now and segment_of(new, card, field) == segment and now.side == side
        untouched = spot.wire.segments == was.wire.segments and spot.fraction == was.fraction
        if untouched:  # only its tag or its number may have changed
            actual = spot_of(change.old, before, field)
            assert actual
            if now and now.wire == spot.wire and abs(now.fraction - actual.fraction) < 1e-9:
                if now.side is None or same_gap:
                    continue
            elif actual.side is None:
                spot = spot._replace(fraction=actual.fraction)
        elif same_gap and field + 1 in card.percent:
            continue
        write_changed(mended, card, place_fields(new, card, field, spot))


def _keep_range(change: _Succession, mended: Revision, card: Card, wanted: Array) -> None:
    now = named_segments(change.new, card)
    if now is not None and np.array_equal(np.sort(wanted), now):
        return
    runs = list(range_fields(change.new, wanted))
    if card.name in ("PT", "PQ") and len(runs) > 1:  # a second such card would replace the first
        runs = [
            {RANGE_TAG: "0", RANGE_FIRST: str(wanted.min() + 1), RANGE_LAST: str(wanted.max() + 1)}
        ]
    line = mended.line(card.line)
    mended.replace(card.line, [mended.with_fields(line, card.line, fields) for fields in runs])
