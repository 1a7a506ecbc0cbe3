"""Writing a new value into a field so that its symbols and its unit survive."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from boresight.deck.building.layout import Layout
from boresight.deck.card_fields import GW
from boresight.deck.cards import Card
from boresight.deck.expressions import NAME, NUMBER, evaluate, plain_value
from boresight.deck.units import METRES, names_symbol
from boresight.problems import Refusal

CARD_UNITS = ("mm", "cm", "in", "ft")  # those that a deck may write after a number

_TOKEN = re.compile(rf"{NUMBER}|{NAME}|\S")
_COEFFICIENT = re.compile(rf"({NUMBER})\*(?=[^\W\d]|\()")
_UNIT_AT_END = re.compile(rf"(?i)[\d.]\s*({'|'.join(CARD_UNITS)})$")
_NEEDLESS_BLANKS = re.compile(r"(?<![\w.])\s+|\s+(?![\w.])")  # all but those between two words
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class LengthStyle:
    """How the lengths of one card are written."""

    unit: str = ""  # such as "ft", on a card whose bare numbers are metres
    resolution: float = 1e-7  # in the card's own numbers; finer digits are dropped

    def number(self, value: float) -> str:
        """Return a length as a field, with only the digits that the resolution needs."""
        size = METRES.get(self.unit, 1.0)
        if abs(value) <= self.resolution:
            return "0"
        texts = (f"{value / size:.{digits}g}" for digits in range(6, 16))
        close = (text for text in texts if abs(float(text) * size - value) <= self.resolution)
        return next(close, repr(float(value / size))) + self.unit


def written_unit(layout: Layout, card: Card) -> str:
    """Return the unit that a card's lengths already have, if any."""
    words = layout.fields(card) if card.computed else ()
    coordinates = words[GW.COORDINATES.start : GW.COORDINATES.stop]
    found = (_UNIT_AT_END.search(word.text) for word in coordinates)
    return usable_unit(layout, next((each[1].lower() for each in found if each), ""))


def usable_unit(layout: Layout, name: str, scale: float = 1.0) -> str:
    """Return a unit's name if it can be written on a card that GS scales by `scale`, or ""."""
    redefined = name in layout.symbols_at(len(layout.lines) + 1)
    return name if name in CARD_UNITS and scale == 1 and not redefined else ""


def _terms(text: str) -> list[str]:
    """Return an expression cut before each + and - that is outside brackets and follows a value."""
    if "mod" in text.lower():  # it binds more loosely than a coefficient would
        return [f"({text})"]
    cuts, depth, after_value = [0], 0, False
    for token in _TOKEN.finditer(text):
        depth += (token[0] == "(") - (token[0] == ")")
        if token[0] in "+-" and after_value and not depth:
            cuts.append(token.start())
        after_value = token[0] not in "+-*/^(,"
    return [text[first:last] for first, last in zip(cuts, [*cuts[1:], len(text)], strict=True)]


@dataclass(frozen=True)
class Formula:
    """The part of a field that depends on symbols: a sum of terms, each with a coefficient.

    The constant is left out, since `text` works out whatever gives the value that is wanted.
    """

    terms: Mapping[str, float] = field(default_factory=dict)  # 2*a - b is {"a": 2, "b": -1}

    @classmethod
    def of(cls, layout: Layout, card: Card, index: int) -> "Formula":
        """Return the terms of a card's field that use symbols."""
        terms: dict[str, float] = {}
        symbols = layout.symbols_at(card.line)
        text = layout.text(card, index) if card.computed else ""
        for term in _terms(_NEEDLESS_BLANKS.sub("", text)):
            if not names_symbol(term, symbols):
                continue
            expression = term.lstrip("+-")
            signs = term.removesuffix(expression)
            weight = (-1.0) ** signs.count("-")
            if found := _COEFFICIENT.match(expression):
                weight, expression = weight * plain_value(found[1]), expression[found.end() :]
            terms[expression] = terms.get(expression, 0.0) + weight
        return cls(terms)

    @classmethod
    def sum(cls, parts: Iterable[tuple[float, "Formula"]]) -> "Formula":
        """Return the sum of some formulas, each multiplied by its factor."""
        terms: dict[str, float] = {}
        for factor, formula in parts:
            for expression, weight in formula.terms.items():
                terms[expression] = terms.get(expression, 0.0) + factor * weight
        return cls(terms)

    def text(self, value: float, symbols: Mapping[str, float], style: LengthStyle) -> str:
        """Return these terms and a constant that sum to `value`, or failing that a number."""
        text = ""
        for expression, weight in self.terms.items():
            if abs(weight) > _NEGLIGIBLE:
                size = f"{abs(weight):.8g}*".removeprefix("1*")
                text += ("+" if weight > 0 else "-") + size + expression
        try:
            # A blank would end the field, and some terms mean nothing without theirs.
            text = "".join(text.removeprefix("+").split())
            constant = style.number(value - evaluate(text or "0", symbols))
        except Refusal:
            return style.number(value)
        if not text:
            return constant
        if constant == "0":
            return text
        return text + constant if constant.startswith("-") else f"{text}+{constant}"
