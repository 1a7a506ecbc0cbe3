"""The values of a chain's part as a form offers them, and reading what is typed there."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, count
from typing import NamedTuple

from boresight.deck.card_fields import CL, LN, TL, XF, ZS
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


class _FormField(NamedTuple):
    """A field that the form offers, before its number is read."""

    name: str
    unit: str
    field: int


_LINE = (_FormField("length", "m", TL.LENGTH), _FormField("impedance", "ohm", TL.IMPEDANCE))
_VELOCITY_FACTOR = _FormField("velocity factor", "", CL.VELOCITY_FACTOR)
_RESISTANCE = _FormField("resistance", "ohm", ZS.RESISTANCE)
_ABOVE_0 = ("length", "velocity factor", "antenna side", "radio side")
_SYMBOL_BY_UNIT = {"m": "length", "H": "coil", "F": "capacitor", "ohm": "ohms"}


def is_cable(deck: Deck, part: Part) -> bool:
    """Say whether a part is a line that has a velocity factor and loss, as TL has not."""
    return card_of(deck, part).name == "CL"


def _form_fields(deck: Deck, part: Part) -> tuple[_FormField, ...]:
    """Return the fields that can be changed of a part, with the chief one first."""
    card = card_of(deck, part)
    if card.name in ("TL", "CL"):
        return (*_LINE, _VELOCITY_FACTOR) if card.name == "CL" else _LINE
    if card.name == "XF":
        return (
            _FormField("antenna side", "ohm", XF.IMPEDANCES[1 - part.radio_side]),
            _FormField("radio side", "ohm", XF.IMPEDANCES[part.radio_side]),
            _FormField("resistance", "ohm", XF.RESISTANCE),
        )
    if not isinstance(part.network, Branch):
        return ()
    if part.network.kind == LoadKind.IMPEDANCE:
        return _FormField("reactance", "ohm", ZS.REACTANCE), _RESISTANCE
    if card.name != "LN":
        inductance, capacitance = ZS.INDUCTANCE, ZS.CAPACITANCE
    elif part.kind == PartKind.SERIES:
        inductance, capacitance = LN.SERIES_INDUCTANCE, LN.SERIES_CAPACITANCE
    else:
        inductance, capacitance = LN.SHUNT_INDUCTANCE, LN.SHUNT_CAPACITANCE
    q_fields = LN if card.name == "LN" else ZS
    coil = _FormField("coil", "H", inductance), _FormField("coil Q", "", q_fields.COIL_Q)
    capacitor = (
        _FormField("capacitor", "F", capacitance),
        _FormField("capacitor Q", "", q_fields.CAPACITOR_Q),
    )
    _, henries, farads, *_ = part.network.values
    reactive = capacitor + coil if farads and not henries else coil + capacitor
    return reactive if card.name == "LN" else (*reactive, _RESISTANCE)


def values_of(deck: Deck, part: Part) -> list[Value]:
    """Return what can be changed of a part, with its chief value first."""
    card = card_of(deck, part)
    _, words = fields_of(deck.text.split("\n")[card.line - 1], deck.symbols)
    # A card may leave these at 0 to have them worked out, so they are read from the line itself.
    attributes = {"length": "length", "velocity factor": "velocity_factor"}
    values = []
    for name, unit, field in _form_fields(deck, part):
        number = getattr(part.network, attributes[name]) if name in attributes else card[field]
        text = words[field].text if field < len(words) else ""
        expression = "" if PLAIN_NUMBER.fullmatch(text) else text
        values.append(Value(name, unit, field, number, expression))
    return values


def _symbols(deck: Deck) -> dict[str, float]:
    return {symbol.name.lower(): symbol.value for symbol in deck.symbols}


@contextmanager
def _naming_faults(text: str) -> Iterator[None]:
    """Turn a refusal of some typed text into a `DeckError` that quotes it."""
    try:
        yield
    except Refusal as refusal:
        raise fault(0, f"{text!r} cannot be read: {refusal}") from None


def typed_number(deck: Deck, text: str) -> float:
    """Return the value of a number or an expression, which may have a decimal comma."""
    with _naming_faults(text):
        return evaluate(with_decimal_points(text), _symbols(deck))


def typed_value(deck: Deck, text: str, unit: LengthUnit | float) -> float | str:
    """Return what was typed in a box for a length, or one whose unit is so many henries or farads.

    An expression in the deck's symbols comes back as it is. A number may name its own unit.
    """
    text = with_decimal_points(text).replace("µ", "u").replace("\u03bc", "u")
    if names_symbol(text, _symbols(deck)):
        return text
    if isinstance(unit, LengthUnit):
        with _naming_faults(text):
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
    stem, taken = _SYMBOL_BY_UNIT[chief.unit], _symbols(deck)
    candidates = chain([stem], (f"{stem}{suffix}" for suffix in count(2)))
    name = next(candidate for candidate in candidates if candidate not in taken)
    _, words = fields_of(deck.text.split("\n")[part.network.line - 1], deck.symbols)
    return with_variable(deck, part.network.line, words[chief.field].start, name)
