"""NEC-5's cards, which put sources, lumped loads and networks at the ends of segments."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from boresight.deck.cards import Card
from boresight.problems import Problem, Refusal

NEC5_COMMENT = re.compile(r"(?i)\bin NEC-?5 format")

# Fields, counted from 0: of EX and LD; of TL and NT; and of GN and GD.
_TYPE, _TAG, _SEGMENT, _END = range(4)
_FIRST_SEGMENT, _SECOND_TAG, _SECOND_SEGMENT = 1, 2, 3
_PERMITTIVITY, _CONDUCTIVITY, _PERMEABILITY, _MAGNETIC_LOSS = 4, 5, 6, 7

_LUMPED_LOADS = (0, 1, 4, 6)  # types of LD
_SURFACES = ("SP", "SM", "SC")


def is_nec5(card: Card) -> bool:
    """Return whether only a NEC-5 deck would have this card."""
    match card.name:
        case "CM" | "CE":
            return bool(NEC5_COMMENT.search(card.text))
        case "EX" if card[_TYPE] == 4:
            return bool(card[_TAG] and card[_SEGMENT])
        case "EX":
            return card[_TYPE] == 0 and (card[_SEGMENT] < 0 or (card[_END] == 2 and not card.ends))
        case "LD":
            return card[_TYPE] in _LUMPED_LOADS and card[_SEGMENT] < 0
        case "TL" | "NT":  # without a second place, -1 only removes the networks
            first, second = card[_FIRST_SEGMENT], card[_SECOND_SEGMENT]
            return card[_SECOND_TAG] > 0 and second != 0 and min(first, second) < 0
    return False


def hints(cards: Sequence[Card]) -> Iterator[Problem]:
    """Yield a warning if the deck may be NEC-5's, though no card proves it."""
    grounds = [card for card in cards if card.name == "GN"]
    signs = [(card, "GN ends in NOFILE") for card in grounds if card.text.upper() == "NOFILE"]
    if not any(card.name in ("GN", "GF") for card in cards):
        signs += [(card, "there is a GD but no GN") for card in cards if card.name == "GD"]
    for card, sign in signs[:1]:
        message = f"{sign}, as in NEC-5, whose sources are at segment ends"
        yield Problem(
            card.line, f"{message}; if it is a NEC-5 deck, choose that dialect", "warning"
        )


def translated(cards: Sequence[Card], problems: list[Problem]) -> list[Card]:
    """Return cards that say the same in Boresight's own terms.

    A card that cannot be translated is marked as broken, and its error is added to `problems`.
    """
    found = []
    last_geometry = max((i for i, card in enumerate(cards) if card.name == "GE"), default=0)
    for index, card in enumerate(cards):
        try:
            if card.name in _SURFACES or (card.name in ("TL", "RP") and index < last_geometry):
                raise Refusal("NEC-5's surfaces are not supported; draw them as a grid of wires")
            found.append(card if card.broken else _translated(card))
        except Refusal as refusal:
            problems.append(Problem(card.line, f"{card.name}: {refusal}"))
            found.append(replace(card, broken=True))
    return found


def _translated(card: Card) -> Card:
    if card.name == "EX" and card[_TYPE] in (0, 4, 6):
        kind = 6 if card[_TYPE] else 0  # NEC-5's current source, EX 4, is our EX 6
        return _at_node(_with(card, {_TYPE: kind, _END: 0}), _SEGMENT, card[_END])
    if card.name == "LD" and card[_TYPE] in _LUMPED_LOADS:
        return _at_node(_with(card, {_END: 0}), _SEGMENT, card[_END])
    if card.name in ("TL", "NT") and card[_SECOND_SEGMENT]:
        return _at_node(_at_node(card, _FIRST_SEGMENT), _SECOND_SEGMENT)
    if card.name in ("GN", "GD"):
        return _ground(card)
    return card


def _with(card: Card, changes: dict[int, float]) -> Card:
    """Return the card with new values in some fields, which are counted from 0."""
    return replace(card, values=tuple(changes.get(i, v) for i, v in enumerate(card.values)))


def _at_node(card: Card, field: int, code: float = 0) -> Card:
    """Return the card with the segment in `field` changed to one of that segment's ends.

    A negative segment, or a `code` of 1, means its first end. Otherwise it is the second.
    """
    number = card[field]
    if card.end(field) is not None or card[field - 1] < 0:  # these are Boresight's own forms
        return card
    if code not in (0, 1, 2) or (number < 0 and code == 2):
        raise Refusal("in NEC-5, field 4 says which end of the segment is meant: 1 or 2")
    if number == 0 and field not in card.percent:
        raise Refusal("in NEC-5 this needs a segment, since it sits at one of its ends")
    end = 0 if number < 0 or code == 1 else 1
    return replace(_with(card, {field: abs(number)}), ends=(*card.ends, (field, end)))


def _ground(card: Card) -> Card:
    """Translate a ground card. In NEC-5, GN 0 is Sommerfeld ground and GD is MININEC ground."""
    if card[_TYPE] == -1 or (card.name == "GN" and card[_TYPE] == 1):
        return Card("GN", card.line, (card[_TYPE], *[0.0] * 9))
    if card.name == "GN" and card[_TYPE] not in (0, 2):
        raise Refusal("NEC-5's grounds are -1 (none), 1 (perfect), and 0 or 2 (Sommerfeld)")
    if card[_PERMEABILITY] not in (0, 1) or card[_MAGNETIC_LOSS]:
        raise Refusal(
            "a magnetic soil is not supported; in NEC-5, fields 7 and 8 give its permeability"
        )
    kind = 2.0 if card.name == "GN" else 3.0
    soil = card[_PERMITTIVITY], card[_CONDUCTIVITY]
    return Card("GN", card.line, (kind, 0.0, 0.0, 0.0, *soil, *[0.0] * 4))
