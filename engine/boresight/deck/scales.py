"""What GS cards make of the lengths above them."""

import math
import re
from collections.abc import Iterator, Sequence

from boresight.deck import lexer
from boresight.deck.card_fields import GS, GW
from boresight.deck.card_table import CARDS
from boresight.deck.cards import Card, Symbol
from boresight.deck.expressions import NAME, gauge_radius
from boresight.problems import Problem

METRES_BY_GS_UNIT = {1: 0.3048, 2: 0.0254}  # NEC-4's `GS 1` is feet, and `GS 2` is inches

_GAUGE = re.compile(r"#(\d{1,4})(?!\d)")
_LENGTH_UNIT = re.compile(r"(?i)[\d.)*]\s*(mm|cm|in|ft)(?!\w)")
_DIVISION = re.compile(r"/\s*(?:[^\W\d]|\(|0?\.)")  # by a name, a bracket or a fraction
_MOST_WARNINGS = 5
_MOST_CARDS_CHECKED = 2000  # which keeps a huge deck quick to read


def gs_factor(card: Card) -> float:
    """Return the factor of a GS card, or 0 if it has none."""
    return card[GS.FACTOR] or METRES_BY_GS_UNIT.get(card.whole(GS.UNIT), 0.0)


def scales_by_tag(card: Card) -> bool:
    """Say whether a GS card scales only a range of tags, as it may in xnec2c."""
    return bool(card[GS.FACTOR]) and 0 < card.whole(GS.FIRST_TAG) <= card.whole(GS.LAST_TAG)


def scale_at(cards: Sequence[Card], line: int) -> float:
    """Return the metres in one unit of a length on the geometry card on that line."""
    scale, tag = 1.0, 0
    for card in cards:
        if card.line == line:
            tag = card.whole(GW.TAG)
        elif card.line > line and card.name in ("GE", "NX"):
            break
        elif card.line > line and card.name == "GS" and not card.broken:
            in_range = card.whole(GS.FIRST_TAG) <= tag <= card.whole(GS.LAST_TAG)
            if in_range or not scales_by_tag(card):
                scale *= gs_factor(card) or 1.0
    return scale


def twice_scaled(text: str, cards: Sequence[Card], symbols: Sequence[Symbol]) -> Iterator[Problem]:
    """Yield a warning for each gauge or length with a unit that a GS card scales again.

    Such values are in metres already. An expression that divides may well be undoing the scale, as
    `#14/ft` does, so it gets no warning.
    """
    last_gs = max((card.line for card in cards if card.name == "GS"), default=0)
    if not last_gs:
        return
    suspects = [card for card in cards if card.computed and card.line < last_gs]
    lines = text.split("\n")
    warned_of: set[str] = set()
    defined = {symbol.name.lower(): symbol.word.text for symbol in symbols}
    for card in suspects[:_MOST_CARDS_CHECKED]:
        kind = CARDS[card.name]
        if kind.section != "geometry" or card.name == "GS":
            continue
        line = lexer.tidy(lines[card.line - 1])
        words = lexer.split_fields(line, card.name, lexer.card_name(line)[1], defined)
        for word, field in zip(words, kind.fields, strict=False):
            found = _in_metres(word.text, defined) if field.unit == "m" else ""
            if not found or found in warned_of or len(warned_of) >= _MOST_WARNINGS:
                continue
            scale = scale_at(cards, card.line)
            if _changes_units(scale):
                warned_of.add(found)
                yield Problem(card.line, _warning(found, scale), "warning")


def _changes_units(scale: float) -> bool:
    """Say whether a factor converts units, as 0.3048 does, rather than resizing the model."""
    return any(math.isclose(scale, size, rel_tol=2e-3) for size in (0.3048, 0.0254, 0.01, 0.001))


def _in_metres(expression: str, defined: dict[str, str]) -> str:
    """Return the expression, or a symbol's within it, that has a gauge or a unit, or else ""."""
    waiting, seen, found = [expression], set[str](), ""
    for text in waiting:
        if _DIVISION.search(text):
            return ""
        unit = _LENGTH_UNIT.search(text)
        if _GAUGE.search(text) or (unit and unit[1].lower() not in defined):
            found = found or text
        names = {name.lower() for name in re.findall(NAME, text)} & defined.keys() - seen
        seen |= names
        waiting += [defined[name] for name in sorted(names)]
    return found


def _warning(expression: str, scale: float) -> str:
    """Return the message for an expression in metres that GS multiplies by `scale`."""
    remedy = f"write {expression}/{scale:g}"
    if gauge := _GAUGE.fullmatch(expression):
        millimetres = 1000 * gauge_radius(gauge[1])
        return (
            f"{expression} is a radius in metres, which GS scales again, from {millimetres:.2f} "
            f"to {millimetres * scale:.2g} mm; {remedy}"
        )
    again = f"GS scales it again by {scale:g}"
    return f"{expression[:40]} is in metres already, and {again}; leave out the unit"
