"""What the tables of sources, loads and lines share: a row for each card, placed on a wire."""

import re
from abc import abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from boresight.deck import lexer
from boresight.deck.building import places
from boresight.deck.building.layout import Layout
from boresight.deck.building.places import PlaceOnWire
from boresight.deck.building.revision import Revision
from boresight.deck.building.table import Cell, Column, Table, Typed
from boresight.deck.card_codes import NETWORK_CARDS
from boresight.deck.card_fields import EX, LD, NT
from boresight.deck.cards import Card
from boresight.deck.dialect import Dialect
from boresight.deck.editing import number_text
from boresight.deck.units import with_decimal_points
from boresight.lazy import cached_property
from boresight.model.places import CIRCUIT_TAG
from boresight.problems import Refusal

WIRE_COLUMN = Column("Wire", "The wire's tag", "Node 00")
AT_COLUMN = Column(
    "At (%)", "Of the wire's length, from end 1. It goes to the nearest gap", "00.00"
)
_NODE = re.compile(r"(?i)\s*(?:node\s*(\d{1,6})|(short)|(open))\w*\s*")
_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "m": 1e-3, "k": 1e3, "M": 1e6}
_WITH_PREFIX = re.compile(r"(.*[\d.)])\s*([pnuµμmkM]?)(?i:([HFVAΩ°%]|ohms?|deg)?)\s*")
BLANK = Cell()


def shown_value(value: float) -> str:
    """Return a number as a cell shows it, to six significant digits."""
    return f"{value + 0.0:.6g}"


class CardTable(Table):
    """A row for each card, whose first columns are its type and its places."""

    group: ClassVar[tuple[str, ...]]  # the cards that must stand in a row with these

    @abstractmethod
    def takes(self, card: Card) -> bool:
        """Say whether a card belongs in this table."""

    @abstractmethod
    def new_card(self) -> tuple[Card, str]:
        """Return a card to start from, whose first place is still to be given, and its text."""

    @abstractmethod
    def set(self, revision: Revision, card: Card, column: int, typed: str) -> None:
        """Write what was typed in one column of a card's row into the revision."""

    @cached_property
    def cards(self) -> list[Card]:
        """The card of each row."""
        return list(filter(self.takes, self.layout.drawing.control))

    def __len__(self) -> int:
        return len(self.cards)

    def line(self, row: int) -> int:
        return self.cards[row].line

    def first_new_row(self) -> int:
        line = Revision(self.layout).place_for(self.group)
        return sum(card.line < line for card in self.cards)

    def with_cells(self, typed: Typed) -> str:
        table = self
        for (row, column), text in sorted(typed.items()):  # one cell may change what others mean
            if table.is_new(row, column, text):
                revision = Revision(table.layout)
                table.set(revision, table.cards[row], column, text.strip())
                table = type(self)(table.layout.of(revision.text), self.unit)
        return table.layout.deck.text

    def with_card_at(self, *positions: PlaceOnWire) -> str:
        """Add a row at a position, or for a line between two."""
        revision, (card, text) = Revision(self.layout), self.new_card()
        fields = NT.PLACES if card.name in NETWORK_CARDS else (EX.TAG,)  # a load has it there too
        for field, position in zip(fields, positions, strict=False):
            text = revision.with_fields(
                text, 0, places.place_fields(self.layout, card, field, position)
            )
        revision.insert(revision.place_for(self.group), [text])
        return revision.text

    def _free_positions(self) -> list[PlaceOnWire]:
        """Return the middles of the wires, those with nothing of this table on them first."""
        if not self.layout.wires:
            raise Refusal(f"a {self.noun} needs a wire to sit on; add one first")
        used = {
            position.wire.row
            for card in self.cards
            for field in places.tag_fields(self.layout, card)
            if (position := places.position_of(self.layout, card, field))
        }
        wires = sorted(self.layout.wires, key=lambda wire: wire.row in used)
        return [PlaceOnWire(wire, 0.5) for wire in wires[:2]]

    def with_rows_added(self, count: int) -> str:
        table = self
        for _ in range(count):
            text = table.with_card_at(*table._free_positions())
            table = type(self)(table.layout.of(text), self.unit)
        return table.layout.deck.text

    def without(self, rows: Sequence[int]) -> str:
        revision = Revision(self.layout)
        for row in rows:
            revision.remove(self.cards[row])
        return revision.text

    def duplicated(self, rows: Sequence[int]) -> str:
        revision = Revision(self.layout)
        for card in (self.cards[row] for row in rows):
            revision.insert(card.line + 1, [self.layout.lines[card.line - 1]])
        return revision.text

    def _wire_cell(self, card: Card, field: int) -> Cell:
        """Return the cell that names the wire or circuit node whose tag is in `field`."""
        if card.whole(field) == CIRCUIT_TAG:
            number = card.whole(field + 1)
            return Cell(f"Node {number}" if number else "Short", True)
        position = places.position_of(self.layout, card, field)
        missing = Cell(f"{card.whole(field)}?", True, tip="No wire here has that place")
        return Cell(self.layout.name(position.wire), True) if position else missing

    def _at_cell(self, card: Card, field: int) -> Cell:
        """Return the cell that shows how far along its wire a place is, in per cent."""
        position = places.position_of(self.layout, card, field)
        segment = places.segment_of(self.layout, card, field)
        if not position or segment is None:
            return BLANK
        part = "centre" if position.side is None else ("start", "end")[position.side]
        tip = (
            f"The {part} of segment {segment - position.wire.first + 1} of {position.wire.segments}"
        )
        return Cell(f"{100 * position.fraction:.4g}", True, tip=tip)

    def _set_wire(self, revision: Revision, card: Card, field: int, typed: str) -> None:
        """Move the place whose tag is in `field` to the wire or circuit node that was typed."""
        if (node := _NODE.fullmatch(typed)) and not places.is_load(card):
            given, short, _open = node.groups()
            number = given or ("0" if short else str(unused_node(self.layout)))
            revision.set(card, {field: str(CIRCUIT_TAG), field + 1: number})
            return
        old = places.position_of(self.layout, card, field, as_asked=True)
        position = PlaceOnWire(self.layout.named(typed), old.fraction if old else 0.5)
        places.write_changed(
            revision, card, places.place_fields(self.layout, card, field, position)
        )

    def _set_at(self, revision: Revision, card: Card, field: int, typed: str) -> None:
        """Move the place whose tag is in `field` to a typed percentage of its wire."""
        old, percent = places.position_of(self.layout, card, field), self.value(card, typed)
        assert old
        if not 0 <= percent <= 100:
            raise Refusal("a place is from 0% to 100% of its wire")
        position = PlaceOnWire(old.wire, percent / 100)
        places.write_changed(
            revision, card, places.place_fields(self.layout, card, field, position)
        )

    def place_cell(self, card: Card, field: int, is_at: bool) -> Cell:
        """Return one of the two cells of a place: its wire, or with `is_at` how far along that."""
        return self._at_cell(card, field) if is_at else self._wire_cell(card, field)

    def set_place(
        self, revision: Revision, card: Card, field: int, is_at: bool, typed: str
    ) -> None:
        """Write what was typed in one of the two cells of a place."""
        if is_at:
            self._set_at(revision, card, field, typed)
        else:
            self._set_wire(revision, card, field, typed)

    def value(self, card: Card, typed: str, unit: float = 1.0) -> float:
        """Return a typed number in SI units.

        A bare one is in multiples of `unit`; `47 pF` is not.
        """
        if self.uses_symbols(card, typed.rstrip("%°")):
            return self.number(card, typed.rstrip("%°"))
        if found := _WITH_PREFIX.fullmatch(typed):
            number, prefix, symbol = found.groups()
            if prefix or symbol:
                return self.number(card, number) * _PREFIXES.get(prefix, 1.0)
        return self.number(card, typed) * unit

    def value_cell(self, card: Card, index: int | None, unit: float = 1.0) -> Cell:
        """Return the cell for a field in multiples of `unit`, or a blank if `index` is None."""
        if index is None:
            return BLANK
        return Cell(shown_value(card[index] / unit), True, self.formula(card, index))

    def value_text(self, card: Card, typed: str, unit: float = 1.0) -> str:
        """Return a typed value as a field: as it is if it uses symbols, or else in SI units."""
        value = self.value(card, typed, unit)
        return with_decimal_points(typed) if self.uses_symbols(card, typed) else number_text(value)

    def rename(self, revision: Revision, card: Card, name: str) -> None:
        """Make a card another of its group, with the same places."""
        if name == card.name:
            return
        revision.rename(card, name)
        if self.layout.deck.dialect == Dialect.NEC5:  # whose own cards name places in another way
            values = list(card.values)
            values[LD.LAST_SEGMENT] = 0.0  # where NEC-5 says which end of the segment is meant
            renamed = Card(name, card.line, tuple(values))
            if places.is_load(card):
                revision.set(card, {LD.LAST_SEGMENT: "0"})
            for field in places.tag_fields(self.layout, card):
                if position := places.position_of(self.layout, card, field):
                    revision.set(card, places.place_fields(self.layout, renamed, field, position))

    def set_values(self, revision: Revision, card: Card, first: int, texts: Sequence[str]) -> None:
        """Replace all the fields from `first` on."""
        revision.set(card, dict(enumerate(texts, first)))
        line = revision.line(card.line)
        tidy = lexer.tidy(line)
        name, start = lexer.card_name(tidy)
        words = lexer.split_fields(tidy, name, start, self.layout.symbols_at(card.line))
        kept = words[first + len(texts) - 1].end
        revision.replace(card.line, [line[:kept] + line[words[-1].end :]])


def unused_node(layout: Layout) -> int:
    """Return the number of a circuit node that no card uses yet."""
    numbers = [
        card.whole(field + 1)
        for card in layout.drawing.control
        for field in places.tag_fields(layout, card)
        if card.whole(field) == CIRCUIT_TAG
    ]
    return max(numbers, default=0) + 1


def chosen(typed: str, choices: Sequence[str]) -> str:
    """Return the first choice that starts with the typed text, or raise `Refusal`."""
    for choice in choices:
        if choice.lower().startswith(typed.lower()):
            return choice
    raise Refusal(f"choose among {', '.join(choices)}")
