"""Changes to a deck's text that leave all the rest of it as the user wrote it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import takewhile

from boresight.deck import lexer
from boresight.deck.card_codes import SOLVING_CARDS
from boresight.deck.card_fields import EX
from boresight.deck.card_table import CARDS
from boresight.deck.cards import Symbol, read_cards
from boresight.deck.deck import Deck
from boresight.deck.expressions import (
    CONSTANTS,
    FUNCTIONS,
    NAME,
    NUMBER,
    PLAIN_NUMBER,
    QUANTITY,
    UNITS,
    evaluate,
    plain_value,
)
from boresight.deck.scales import scale_at
from boresight.deck.units import METRES, LengthUnit
from boresight.geometry.structure import Structure
from boresight.model.sources import Source
from boresight.problems import Refusal, fault

_NUMBER_IN_TEXT = re.compile(rf"(?<![\w.#]){NUMBER}")
_AFTER_NAME = 2  # the column of a field that follows the card's name with no blank, as in GW1
_MOST_CARDS_SEARCHED = 2000  # which keeps a huge deck quick


def rounded(value: float) -> float:
    """Return a value rounded to seven significant digits, for writing on a card."""
    return float(f"{value:.7g}")


def number_text(value: float) -> str:
    """Return a number as a field's text, with up to ten digits and never as -0."""
    return f"{value + 0.0:.10g}"


def variables(symbols: Sequence[Symbol]) -> list[Symbol]:
    """Return the symbols whose first definition is a number, with or without a unit.

    Each has the value and the word of its number alone, so `SY leg=33ft` is varied in feet.
    """
    first = {symbol.name.lower(): symbol for symbol in reversed(symbols)}
    found = []
    for symbol in symbols:
        if first[symbol.name.lower()] is symbol and (parts := QUANTITY.fullmatch(symbol.word.text)):
            (number, unit), start = parts.groups(""), symbol.word.start
            word = lexer.Word(number, start, start + len(number))
            found.append(replace(symbol, value=plain_value(number), word=word, unit=unit))
    return found


def in_unit_of(deck: Deck, name: str, typed: str) -> float:
    """Return typed text such as `30ft` as a number in the unit of the variable `name`.

    A bare number is returned as it is. A variable with no unit is taken to be in metres as GS
    scales them, or in henries or farads.
    """
    symbol, typed = variable(deck, name), typed.strip()
    if PLAIN_NUMBER.fullmatch(typed):
        return plain_value(typed)
    own_unit = symbol.unit.lower().replace("µ", "u").replace("μ", "u")
    quantity = QUANTITY.fullmatch(typed)
    is_length = not quantity or quantity[2].lower() in METRES
    # The other units end in the f of farads or the h of henries.
    same_kind = own_unit in METRES if is_length else own_unit[-1:] == typed[-1].lower()
    if own_unit and not same_kind:
        raise fault(0, f"{symbol.name} is in {symbol.unit}, so {typed!r} cannot be a value of it")
    try:
        if not is_length:
            return rounded(evaluate(typed, {}) / UNITS.get(own_unit, 1.0))
        metres = LengthUnit.named("m", deck.frequency_mhz).read(typed)
    except Refusal as refusal:
        raise fault(0, f"{typed!r} is not a value of {symbol.name}: {refusal}") from None
    wires = (card.line for card in deck.cards if CARDS[card.name].section == "geometry")
    return rounded(metres / (METRES.get(own_unit) or scale_at(deck.cards, next(wires, 0))))


def _variable_named(symbols: Sequence[Symbol], name: str) -> Symbol:
    known = variables(symbols)
    for symbol in known:
        if symbol.name.lower() == name.lower():
            return symbol
    listed = ", ".join(symbol.name for symbol in known) or "none"
    raise fault(0, f"{name} is not an SY symbol that is a plain number; this deck has {listed}")


def variable(deck: Deck, name: str) -> Symbol:
    """Return the one of the deck's `variables` that has this name, or raise `DeckError`."""
    return _variable_named(deck.symbols, name)


def with_symbols(text: str, values: Mapping[str, float]) -> str:
    """Return a deck's text with new values for variables, by name and each in its own unit."""
    lines = text.split("\n")
    only_symbols = (
        line if lexer.card_name(lexer.tidy(line))[0] in ("SY", "EN") else "" for line in lines
    )
    symbols = read_cards("\n".join(only_symbols)).symbols
    changes = {_variable_named(symbols, name): value for name, value in values.items()}
    # From right to left, so that a change does not shift the words that are still to come.
    for symbol in sorted(changes, key=lambda symbol: -symbol.word.start):
        if changes[symbol] != symbol.value:
            line, word = lines[symbol.line - 1], symbol.word
            lines[symbol.line - 1] = (
                line[: word.start] + number_text(changes[symbol]) + line[word.end :]
            )
    return "\n".join(lines)


def fields_of(line: str, symbols: Sequence[Symbol] = ()) -> tuple[str, list[lexer.Word]]:
    """Return a line's card name, or "" if it is no card, and its fields."""
    tidy = lexer.tidy(line)
    name, start = lexer.card_name(tidy)
    if name not in CARDS or not CARDS[name].fields:
        return name if name in CARDS else "", []
    try:
        return name, lexer.split_fields(tidy, name, start, {s.name.lower() for s in symbols})
    except Refusal:
        return name, []


def with_field(line: str, index: int, value: str, symbols: Sequence[Symbol] = ()) -> str:
    """Return the line with one field rewritten; missing fields before it become 0."""
    _, words = fields_of(line, symbols)
    value = "".join(value.split()) or "0"
    body = line[: lexer.comment_start(lexer.tidy(line))].rstrip()
    if "," not in body and not all(word.text for word in words):  # blank columns would shift
        _, start = lexer.card_name(lexer.tidy(line))
        name = body[:start]
        line = " ".join([name, *(word.text or "0" for word in words)]) + line[len(body) :]
        return with_field(line, index, value, symbols)
    if index < len(words):
        word = words[index]
        runs_into_name = word.start == _AFTER_NAME and not value[0].isdigit()
        return line[: word.start] + (" " if runs_into_name else "") + value + line[word.end :]
    separator = next((mark for mark in "\t," if mark in body), " ")
    body = body.rstrip(",") if words and words[-1].text else body
    added = [*["0"] * (index - len(words)), value]
    return body + "".join(separator + field for field in added) + line[len(body) :]


def with_fields(line: str, values: Mapping[int, str], symbols: Sequence[Symbol] = ()) -> str:
    """Do as `with_field` for each index and value, but read the line only once if possible."""
    _, words = fields_of(line, symbols)
    plainly_written = all(word.text and word.start > _AFTER_NAME for word in words)
    if max(values, default=0) >= len(words) or not plainly_written:
        for index, value in values.items():
            line = with_field(line, index, value, symbols)
        return line
    for index in sorted(values, reverse=True):
        word, value = words[index], "".join(values[index].split()) or "0"
        line = line[: word.start] + value + line[word.end :]
    return line


def number_at(line: str, column: int) -> tuple[int, int] | None:
    """Return where the number under a column of a card starts and ends."""
    tidy = lexer.tidy(line)
    name, start = lexer.card_name(tidy)
    if name not in CARDS or name in ("CM", "CE"):
        return None
    body = " " * start + tidy[start : lexer.comment_start(tidy)]
    for found in _NUMBER_IN_TEXT.finditer(body):
        first, last = found.span()
        from_sign = first - 1 if body[first - 1] == "-" else first
        if from_sign <= column <= last:
            return first, last
    return None


def with_variable(deck: Deck, line_number: int, column: int, name: str) -> str:
    """Turn the number at a place into a symbol, defined above the first card."""
    lines = deck.text.split("\n")
    line = lines[line_number - 1]
    if not (span := number_at(line, column)):
        raise fault(0, "put the cursor on a number in a card")
    taken = {*CONSTANTS, *FUNCTIONS, *(symbol.name.lower() for symbol in deck.symbols)}
    if not re.fullmatch(NAME, name) or name.lower() in taken:
        raise fault(0, f"{name!r} is taken, or is not a name; use letters, digits and _")
    start, end = span
    _, words = fields_of(line, deck.symbols)
    index = next((i for i, word in enumerate(words) if word.start <= start < word.end), None)
    word = lexer.Word(line, 0, len(line)) if index is None else words[index]  # SY has no fields
    before, after = line[word.start : start], line[end : word.end]
    unit_follows = re.match(r"\s*[^\W\d]", after)
    changed = before + name + ("*" if unit_follows else "") + after
    lines[line_number - 1] = (
        changed if index is None else with_field(line, index, changed, deck.symbols)
    )
    first = next(card.line for card in deck.cards if card.name not in ("CM", "CE"))
    lines.insert(min(first, line_number) - 1, f"SY {name}={line[start:end]}")
    return "\n".join(lines)


def with_source_values(deck: Deck, values: Mapping[Source, complex]) -> str:
    """Write volts, or amperes, into the sources' EX cards."""
    lines = deck.text.split("\n")
    for source, value in values.items():
        line = lines[source.line - 1]
        line = with_field(line, EX.REAL, number_text(rounded(value.real)), deck.symbols)
        if value.imag or source.value.imag:
            line = with_field(line, EX.IMAGINARY, number_text(rounded(value.imag)), deck.symbols)
        lines[source.line - 1] = line
    return "\n".join(lines)


def with_card_on(deck: Deck, structure: Structure, name: str, segment: int) -> tuple[str, int]:
    """Add a 1 V source ("EX") or a 50 ohm load ("LD") on the segment with that index.

    The card goes after others of its name. Return the new text, and the new card's line number.
    """
    segments = structure.segments
    tag, number = segments.tag[segment], segments.number_in_tag[segment]
    card = f"EX 0 {tag} {number} 0 1 0" if name == "EX" else f"LD 4 {tag} {number} {number} 50 0"
    from_wire_on = (each for each in deck.cards if each.line >= segments.line[segment])
    until_run = list(takewhile(lambda c: c.name not in ("NX", "WG", *SOLVING_CARDS), from_wire_on))
    alike = [each.line for each in until_run if each.name == name]
    geometry = [each.line for each in until_run if CARDS[each.name].section == "geometry"]
    if not (alike or geometry):
        raise fault(0, "that wire is no longer in the deck")
    line_above = (alike or geometry)[-1]
    lines = deck.text.split("\n")
    lines.insert(line_above, card)
    return "\n".join(lines), line_above + 1


def whole_symbols(deck: Deck) -> set[str]:
    """Return the lower-case names that stand alone in a whole-number field, such as a count."""
    lines, found = deck.text.split("\n"), set()
    for card in [card for card in deck.cards if card.computed][:_MOST_CARDS_SEARCHED]:
        _, words = fields_of(lines[card.line - 1], deck.symbols)
        found |= {word.text.lower() for word in words[: CARDS[card.name].integers]}
    return found
