"""NEC-5's cards, which put sources, lumped loads and networks at the ends of segments."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from boresight.deck.cards import Card
from boresight.problems import Problem, Refusal

NEC5_COMMENT = re.compile(r"(?i)\bin NEC-?5 format")

_LUMPED_LOADS = (0, 1, 4, 6)
_SURFACES = ("SP", "SM", "SC")


def is_nec5(card: Card) -> bool:
    """Whether only a NEC-5 deck would have this card."""
    match card.name:
        case "CM" | "CE":
            return bool(NEC5_COMMENT.search(card.text))
        case "EX" if card[0] == 4:
            return bool(card[1] and card[2])
        case "EX":
            return card[0] == 0 and (card[2] < 0 or (card[3] == 2 and not card.ends))
        case "LD":
            return card[0] in _LUMPED_LOADS and card[2] < 0
        case "TL" | "NT":  # without a second place, -1 only removes the networks
            return card[2] > 0 and card[3] != 0 and min(card[1], card[3]) < 0
    return False


def hints(cards: Sequence[Card]) -> Iterator[Problem]:
    """A warning for a deck that may be NEC-5's, but does not prove it."""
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
    """The cards that say the same in Boresight's own terms. A card at fault comes back broken."""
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
    if card.name == "EX" and card[0] in (0, 4, 6):
        return _at_node(_with(card, {0: 6 if card[0] else 0, 3: 0}), 2, card[3])
    if card.name == "LD" and card[0] in _LUMPED_LOADS:
        return _at_node(_with(card, {3: 0}), 2, card[3])
    if card.name in ("TL", "NT") and card[3]:
        return _at_node(_at_node(card, 1), 3)
    if card.name in ("GN", "GD"):
        return _ground(card)
    return card


def _with(card: Card, changes: dict[int, float]) -> Card:
    return replace(card, values=tuple(changes.get(i, v) for i, v in enumerate(card.values)))


def _at_node(card: Card, field: int, code: float = 0) -> Card:
    """The card with the segment in `field` changed to the end that it and the end code name."""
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
    """GN 0 is Sommerfeld ground, and GD is MININEC ground. Whichever comes last holds."""
    if card[0] == -1 or (card.name == "GN" and card[0] == 1):
        return Card("GN", card.line, (card[0], *[0.0] * 9))
    if card.name == "GN" and card[0] not in (0, 2):
        raise Refusal("NEC-5's grounds are -1 (none), 1 (perfect), and 0 or 2 (Sommerfeld)")
    if card[6] not in (0, 1) or card[7]:
        raise Refusal(
            "a magnetic soil is not supported; in NEC-5, fields 7 and 8 give its permeability"
        )
    kind = 2.0 if card.name == "GN" else 3.0
    return Card("GN", card.line, (kind, 0.0, 0.0, 0.0, card[4], card[5], *[0.0] * 4))
