"""The values of a chain's part as a form offers them, and reading what is typed there."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, count

from boresight.deck.chain_editing import card_of, with_part_fields
from boresight.deck.deck import Deck
from boresight.deck.editing import fields_of, number_text, rounded, with_variable
from boresight.deck.expressions import PLAIN_NUMBER, UNITS, evaluate
from boresight.deck.units import METRE, LengthUnit, names_symbol, with_decimal_points
from boresight.model.chain import Part, PartKind
from boresight.model.loads import LoadKind
from boresight.model.networks import Branch
from boresight.problems import Refusal, fault


@dataclass(frozen=True)
class Value:
    """One field of a part's card."""

    name: str
    unit: str  # "m", "ohm", "H", "F" or ""
    field: int  # its index
    number: float
    expression: str  # as the card has it, or "" if that is a plain number


_LINE = (("length", "m", 5), ("impedance", "ohm", 4))
_VELOCITY_FACTOR = ("velocity factor", "", 6)
_ABOVE_0 = ("length", "velocity factor", "antenna side", "radio side")
_COIL, _CAPACITOR = ("coil", "H"), ("capacitor", "F")
_LUMPED = ((*_COIL, 6), ("coil Q", "", 8), (*_CAPACITOR, 7), ("capacitor Q", "", 9))
_SYMBOLS = {"m": "length", "H": "coil", "F": "capacitor", "ohm": "ohms"}


def is_cable(deck: Deck, part: Part) -> bool:
    """Say whether a part is a line that has a velocity factor and loss, as TL has not."""
    return card_of(deck, part).name == "CL"


def _layout(deck: Deck, part: Part) -> tuple[tuple[str, str, int], ...]:
    """Return the name, unit and field of each value, with the chief one first."""
    card = card_of(deck, part)
    if card.name in ("TL", "CL"):
        return (*_LINE, _VELOCITY_FACTOR) if card.name == "CL" else _LINE
    if card.name == "XF":
        antenna = ("antenna side", "ohm", 5 - part.radio_side)
        return antenna, ("radio side", "ohm", 4 + part.radio_side), ("resistance", "ohm", 6)
    if not isinstance(part.network, Branch):
        return ()
    if part.network.kind == LoadKind.IMPEDANCE:
        return ("reactance", "ohm", 6), ("resistance", "ohm", 5)
    layout = _LUMPED
    if card.name == "LN" and part.kind == PartKind.SERIES:
        layout = ((*_COIL, 4), _LUMPED[1], (*_CAPACITOR, 5), _LUMPED[3])
    _, henries, farads, *_ = part.network.values
    if farads and not henries:
        layout = layout[2:] + layout[:2]
    return layout if card.name == "LN" else (*layout, ("resistance", "ohm", 5))


def values_of(deck: Deck, part: Part) -> list[Value]:
    """Return what can be changed of a part, with its chief value first."""
    card = card_of(deck, part)
    words = [word.text for word in fields_of(deck.text.split("\n")[card.line - 1], deck.symbols)[1]]
    expressions = {i: w for i, w in enumerate(words) if w and not PLAIN_NUMBER.fullmatch(w)}
    # A card leaves these at 0 to have them worked out.
    implied = {"length": "length", "velocity factor": "velocity_factor"}
    return [
        Value(
            name,
            unit,
            field,
            getattr(part.network, implied[name]) if name in implied else card[field],
            expressions.get(field, ""),
        )
        for name, unit, field in _layout(deck, part)
    ]


def _symbols(deck: Deck) -> dict[str, float]:
    return {symbol.name.lower(): symbol.value for symbol in deck.symbols}


@contextmanager
def _reading(text: str) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise fault(0, f"{text!r} cannot be read: {refusal}") from None


def typed_number(deck: Deck, text: str) -> float:
    """Return the value of a number or an expression, which may have a decimal comma."""
    with _reading(text):
        return evaluate(with_decimal_points(text), _symbols(deck))


def typed_value(deck: Deck, text: str, unit: LengthUnit | float) -> float | str:
    """Return what was typed in a box for a length, or one whose unit is so many henries or farads.

    An expression in the deck's symbols comes back as it is. A number may name its own unit.
    """
    text = with_decimal_points(text).replace("µ", "u").replace("\u03bc", "u")
    if names_symbol(text, _symbols(deck)):
        return text
    if isinstance(unit, LengthUnit):
        with _reading(text):
            return unit.read(text)
    has_unit = re.search(r"(?i)[\d.\s]([pnu]f|[nu]h)\b", text)
    return typed_number(deck, text) * (1.0 if has_unit else unit)


def with_value(deck: Deck, part: Part, value: Value, new: float | str) -> str:
    """Return the deck's text with one value of a part changed."""
    number = typed_number(deck, new) if isinstance(new, str) else new
    if value.name == "velocity factor" and number > 1:
        raise fault(0, "a velocity factor cannot be above 1")
    if value.name in _ABOVE_0 and number <= 0 and value.number > 0:
        raise fault(0, f"the {value.name} must be above 0")
    if value.name == "impedance" and number * value.number <= 0:
        raise fault(0, "the impedance must keep its sign, which says whether the line is crossed")
    return with_part_fields(deck, part, {value.field: new})


def with_slider(deck: Deck, part: Part, length_unit: LengthUnit = METRE) -> str:
    """Return the deck's text with a part's chief value made a symbol, which can then be varied.

    The symbol is in microhenries, picofarads, ohms or the unit of length.
    """
    chief = next(iter(values_of(deck, part)), None)
    if chief is None or chief.expression:
        raise fault(0, "this part has no plain number to make a variable of")
    unit = {"H": "uH", "F": "pF", "m": length_unit.name}.get(chief.unit, "")
    unit = unit if unit.lower() in UNITS and unit.lower() not in _symbols(deck) else ""
    number = number_text(rounded(chief.number / UNITS.get(unit.lower(), 1.0)))
    deck = deck.with_text(with_part_fields(deck, part, {chief.field: number + unit}))
    stem, taken = _SYMBOLS[chief.unit], _symbols(deck)
    name = next(n for n in chain([stem], (f"{stem}{i}" for i in count(2))) if n not in taken)
    words = fields_of(deck.text.split("\n")[part.network.line - 1], deck.symbols)[1]
    return with_variable(deck, part.network.line, words[chief.field].start, name)
