"""Changes to a deck's lines, gathered so that line numbers hold until the text is asked for."""

from collections.abc import Sequence
from itertools import accumulate, chain

from boresight.deck import lexer
from boresight.deck.building.layout import Layout
from boresight.deck.card_codes import SOLVING_CARDS
from boresight.deck.cards import Card, read_cards
from boresight.deck.deck import Deck
from boresight.deck.dialect import Dialect, detect, is_gn_3, read_differently
from boresight.deck.editing import with_fields
from boresight.deck.settings import with_settings
from boresight.problems import Problem, ProblemKind, Refusal, errors


class Revision:
    """Pending changes to a deck's text, which all go by the line numbers of the old text.

    Each old line becomes a list of lines, which is empty if it is removed.
    """

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.replaced: dict[int, list[str]] = {}
        self._above: dict[int, list[str]] = {}

    def line(self, number: int) -> str:
        """Return the line of that number as it now stands, or the first that replaces it."""
        if number in self.replaced:
            return self.replaced[number][0]
        return self.layout.lines[number - 1]

    def with_fields(self, line: str, number: int, fields: dict[int, str]) -> str:
        """Return a card's text with fields rewritten, given the symbols above line `number`."""
        known = [symbol for symbol in self.layout.deck.symbols if symbol.line < number]
        return with_fields(line, fields, known) if fields else line

    def set(self, card: Card, fields: dict[int, str]) -> None:
        """Rewrite some fields of a card, given their new texts by index."""
        self.replace(card.line, [self.with_fields(self.line(card.line), card.line, fields)])

    def rename(self, card: Card, name: str) -> None:
        """Change the two letters of a card's name."""
        line = self.line(card.line)
        _, start = lexer.card_name(lexer.tidy(line))
        self.replace(card.line, [line[: start - 2] + name + line[start:]])

    def replace(self, number: int, lines: list[str]) -> None:
        """Put some lines, or none, in place of the line of that number."""
        self.replaced[number] = lines

    def remove(self, card: Card) -> None:
        """Remove a card's line."""
        self.replaced[card.line] = []

    def insert(self, number: int, lines: Sequence[str]) -> None:
        """Put lines above the line of that number, or at the end if there is none."""
        self._above.setdefault(number, []).extend(lines)

    def place_for(self, names: Sequence[str]) -> int:
        """Return the line above which to add a control card, after others with these names."""
        drawing, last = self.layout.drawing, 0
        for card in drawing.control:
            if card.name in names:
                last = card.line
            elif card.name in ("WG", *SOLVING_CARDS) and (last or "EX" not in names):
                break  # but a request may stand above the first source, and wait for it
        return (last or self.end_of_geometry().line) + 1

    def end_of_geometry(self) -> Card:
        """Return the GE card. One is written first if the deck has none."""
        drawing = self.layout.drawing
        if self.has_end():
            return drawing.end
        end = drawing.end
        if drawing.control and not drawing.geometry:
            end = Card("GE", drawing.control[0].line - 1)
        elif not (drawing.geometry or self.layout.deck.cards):
            end = Card("GE", 0)
        if "GE 0" not in self._above.get(end.line + 1, []):
            self.insert(end.line + 1, ["GE 0"])
        return end

    def has_end(self) -> bool:
        """Say whether the old text has a GE card for this model."""
        line = self.layout.lines[self.layout.drawing.end.line - 1]
        return lexer.card_name(lexer.tidy(line))[0] == "GE"

    def add_geometry(self, lines: Sequence[str]) -> None:
        """Put cards at the very end of the geometry."""
        end = self.end_of_geometry()
        if self.has_end():
            self.insert(end.line, lines)
        else:
            self._above[end.line + 1][:0] = lines  # above the GE that has just been added

    def _blocks(self) -> list[list[str]]:
        """Return the lines that each old line becomes, and last those that are added at the end."""
        lines = self.layout.lines
        blocks = [[line] for line in lines] + [[]]
        for number, replacement in self.replaced.items():
            blocks[number - 1] = replacement
        for number, above in self._above.items():
            blocks[number - 1] = above + blocks[number - 1]
        return blocks

    def new_numbers(self) -> list[int]:
        """Return, for each old line number, the new number of the first line that it became."""
        starts = [0, *accumulate(map(len, self._blocks()), initial=1)]
        for number, above in self._above.items():
            starts[number] += len(above)
        return starts

    @property
    def plain_text(self) -> str:
        """The text with the changes made, and nothing added to keep its dialect."""
        return "\n".join(chain.from_iterable(self._blocks()))

    @property
    def text(self) -> str:
        """The text with the changes made, and with its dialect named if that is now needed."""
        return self.text_as(self.layout.deck)

    def text_as(self, deck: Deck) -> str:
        """Return the new text, with `deck`'s dialect named if another would now be detected."""
        text = self.plain_text
        dialect_matters = deck.dialect == Dialect.NEC5 or any(map(is_gn_3, deck.cards))
        if deck.usage.chosen or not dialect_matters:
            return text
        if read_differently(deck.dialect, detect(read_cards(text).cards)):
            return with_settings(text, dialect=deck.dialect)
        return text


def checked(before: Layout, text: str) -> Layout:
    """Return the layout of an edited text, unless the edit has brought in an error."""
    after = before.of(text)
    old, new = _errors_of(before), _errors_of(after)
    if len(new) > len(old):
        known = {problem.message for problem in old}
        brought_in = (problem for problem in new if problem.message not in known)
        raise Refusal(next(brought_in, new[-1]).message)
    return after


def _errors_of(layout: Layout) -> list[Problem]:
    """Return a deck's errors, but for the lack of wires or of a source, which a new model has."""
    found = errors(layout.deck.problems)
    return [problem for problem in found if problem.kind == ProblemKind.GENERAL]
