"""What the tables of wires, sources, loads and lines have in common."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self

from boresight.deck.building.formulas import CARD_UNITS, usable_unit
from boresight.deck.building.layout import Layout
from boresight.deck.building.revision import checked
from boresight.deck.cards import Card
from boresight.deck.expressions import evaluate
from boresight.deck.units import LengthUnit, names_symbol, with_decimal_points
from boresight.problems import Refusal

Typed = Mapping[tuple[int, int], str]  # what was typed, by row and column


class Cell(NamedTuple):
    """What a view shows in one cell of a table, and how it may be edited."""

    text: str = ""
    editable: bool = False
    formula: str = ""  # the expression that gives it, if that uses a symbol
    choices: tuple[str, ...] = ()
    tip: str = ""


class Column(NamedTuple):
    """The heading of one column of a table, and its tooltip."""

    name: str
    tip: str = ""
    widest: str = "-000.000"  # text for which a view should leave room


def _without_unit(heading: str) -> str:
    return heading.lower().partition(" (")[0]


class Table(ABC):
    """Some of a deck's cards as rows of text. Its edits give the deck's new text."""

    noun: str

    def __init__(self, layout: Layout, unit: LengthUnit) -> None:
        self.layout, self.unit = layout, unit

    def of(self, text: str) -> Self:
        """Return this table for an edited text, or raise `Refusal` if that has a new error."""
        return type(self)(checked(self.layout, text), self.unit)

    @abstractmethod
    def __len__(self) -> int: ...

    @property
    @abstractmethod
    def columns(self) -> Sequence[Column]:
        """The columns, from left to right."""

    @abstractmethod
    def line(self, row: int) -> int:
        """Return the line of the card that makes a row."""

    @abstractmethod
    def cell(self, row: int, column: int) -> Cell:
        """Return the cell at a row and a column, both counted from 0."""

    @abstractmethod
    def with_cells(self, typed: Typed) -> str:
        """Return the deck's text with what was typed in some cells written into it."""

    @abstractmethod
    def with_rows_added(self, count: int) -> str:
        """Return the deck's text with `count` new rows, which have values to start from."""

    @abstractmethod
    def without(self, rows: Sequence[int]) -> str:
        """Return the deck's text with these rows removed."""

    @abstractmethod
    def duplicated(self, rows: Sequence[int]) -> str:
        """Return the deck's text with a copy of each of these rows."""

    def first_new_row(self) -> int:
        """Return where added rows appear."""
        return len(self)

    def with_rows_for(self, block: Sequence[Sequence[str]], column: int) -> str:
        """Add a row for each of some pasted ones, whose cells start at a column."""
        return self.with_rows_added(len(block))

    def first_column_for(self, text: str) -> int:
        """Return the column at which pasted rows start, when no cell is chosen."""
        return 0

    def copied(self, rows: Sequence[int], columns: Sequence[int]) -> str:
        """Return the values of some cells as a spreadsheet takes them, with tabs between."""
        return "".join("\t".join(self.cell(r, c).text for c in columns) + "\n" for r in rows)

    def pasted(self, row: int, column: int, text: str) -> str:
        """Fill cells from a spreadsheet's text, adding rows as needed.

        A row of headings, empty cells and cells that cannot be edited are passed over.
        """
        block = self._cells_in(text, column)
        missing, first_new = max(row + len(block) - len(self), 0), self.first_new_row()
        table = self.of(self.with_rows_for(block[-missing:], column)) if missing else self
        # The old rows are filled first, though those below the new ones have moved down.
        rows = [old + missing if old >= first_new else old for old in range(row, len(self))]
        rows += range(first_new, first_new + missing)
        typed = {
            (to_row, to_column): value.strip()
            for to_row, values in zip(rows, block, strict=False)
            for to_column, value in enumerate(values[: len(self.columns) - column], column)
            if value.strip()
        }
        return table.with_cells(typed)

    def _cells_in(self, text: str, column: int) -> list[list[str]]:
        """Return the rows of cells in text that is pasted at a column, without any headings."""
        separator = next((mark for mark in "\t;" if mark in text), None)  # None splits at blanks
        block = [line.split(separator) for line in text.splitlines() if line.strip()]
        if separator is None and len(block) == 1 and len(block[0]) < 4:  # one value, such as 33 ft
            return [[text.strip()]]
        headings = (_without_unit(self.columns[column].name), "tag")
        return block[1:] if len(block) > 1 and _without_unit(block[0][0]) in headings else block

    def is_new(self, row: int, column: int, typed: str) -> bool:
        """Say whether typed text changes a cell.

        Its own value, pasted back, leaves a formula be.
        """
        cell = self.cell(row, column)
        return cell.editable and typed.strip() not in (cell.text, cell.formula)

    def formula(self, card: Card, index: int) -> str:
        """Return a field's text if it uses a symbol, or else ""."""
        return self.layout.text(card, index) if self.layout.is_formula(card, index) else ""

    def uses_symbols(self, card: Card, typed: str) -> bool:
        """Say whether typed text uses a symbol that is defined above the card."""
        return names_symbol(self.unit.without_units(typed, 1.0), self.layout.symbols_at(card.line))

    def number(self, card: Card, typed: str) -> float:
        """Return the value of a typed expression, with the symbols defined above the card."""
        return evaluate(with_decimal_points(typed), self.layout.symbols_at(card.line))

    def length_formula(self, card: Card, typed: str, scale: float = 1.0) -> str:
        """Return a typed expression as a field of a card that GS multiplies by `scale`."""
        kept = tuple(name for name in CARD_UNITS if usable_unit(self.layout, name, scale))
        text = self.unit.without_units(typed, scale, kept)
        self.number(card, text)  # refuses what cannot be worked out
        if "'" in text or "!" in text:
            raise Refusal("a cell cannot hold a comment")
        return text
