"""NEC-5's cards, which put sources, lumped loads and networks at the ends of segments."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from boresight.deck.card_codes import LUMPED_LOAD_TYPES, ExcitationType, GroundType
from boresight.deck.card_fields import EX, GN, LD, NT
from boresight.deck.cards import Card
from boresight.problems import Problem, Refusal

NEC5_COMMENT = re.compile(r"(?i)\bin NEC-?5 format")

_SURFACES = ("SP", "SM", "SC")
_SOURCE_TYPES = (ExcitationType.VOLTAGE, ExcitationType.NEC5_CURRENT, ExcitationType.CURRENT)
# How NEC-5 says which end of a segment is meant. Left unsaid, it is the second.
_UNSAID, _FIRST_END, _SECOND_END = 0, 1, 2


def is_nec5(card: Card) -> bool:
    """Return whether only a NEC-5 deck would have this card."""
    match card.name:
        case "CM" | "CE":
            return bool(NEC5_COMMENT.search(card.text))
        case "EX" if card[EX.TYPE] == ExcitationType.NEC5_CURRENT:
            return bool(card[EX.TAG] and card[EX.SEGMENT])  # NEC-2's EX 4 leaves these at 0
        case "EX" if card[EX.TYPE] == ExcitationType.VOLTAGE:
            return card[EX.SEGMENT] < 0 or (card[EX.NEC5_END] == _SECOND_END and not card.ends)
        case "LD":
            return card[LD.TYPE] in LUMPED_LOAD_TYPES and card[LD.FIRST_SEGMENT] < 0
        case "TL" | "NT":  # without a second place, -1 only removes the networks
            first, second = card[NT.SEGMENT_1], card[NT.SEGMENT_2]
            return card[NT.TAG_2] > 0 and second != 0 and min(first, second) < 0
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
        # Among its geometry cards, NEC-5 uses these two names for shapes of surface.
        is_shape = card.name in ("TL", "RP") and index < last_geometry
        try:
            if card.name in _SURFACES or is_shape:
                raise Refusal("NEC-5's surfaces are not supported; draw them as a grid of wires")
            found.append(card if card.broken else _translated(card))
        except Refusal as refusal:
            problems.append(Problem(card.line, f"{card.name}: {refusal}"))
            found.append(replace(card, broken=True))
    return found


def _translated(card: Card) -> Card:
    """Return one card in Boresight's own terms, or raise `Refusal`."""
    if card.name == "EX" and card[EX.TYPE] in _SOURCE_TYPES:
        is_voltage = card[EX.TYPE] == ExcitationType.VOLTAGE
        own_type = ExcitationType.VOLTAGE if is_voltage else ExcitationType.CURRENT
        changed = _with(card, {EX.TYPE: int(own_type), EX.NEC5_END: 0})
        return _at_node(changed, EX.SEGMENT, card[EX.NEC5_END])
    if card.name == "LD" and card[LD.TYPE] in LUMPED_LOAD_TYPES:
        return _at_node(_with(card, {EX.NEC5_END: 0}), LD.FIRST_SEGMENT, card[EX.NEC5_END])
    if card.name in ("TL", "NT") and card[NT.SEGMENT_2]:
        return _at_node(_at_node(card, NT.SEGMENT_1), NT.SEGMENT_2)
    if card.name in ("GN", "GD"):
        return _ground(card)
    return card


def _with(card: Card, changes: dict[int, float]) -> Card:
    """Return the card with new values in some fields, which are counted from 0."""
    return replace(card, values=tuple(changes.get(i, v) for i, v in enumerate(card.values)))


def _at_node(card: Card, field: int, code: float = _UNSAID) -> Card:
    """Return the card with the segment in `field` changed to one of that segment's ends.

    A negative segment, or a `code` of 1, means its first end. Otherwise it is the second.
    """
    tag, number = card[field - 1], card[field]
    if card.end(field) is not None or tag < 0:  # these are Boresight's own forms
        return card
    if code not in (_UNSAID, _FIRST_END, _SECOND_END) or (number < 0 and code == _SECOND_END):
        raise Refusal("in NEC-5, field 4 says which end of the segment is meant: 1 or 2")
    if number == 0 and field not in card.percent:
        raise Refusal("in NEC-5 this needs a segment, since it sits at one of its ends")
    end = 0 if number < 0 or code == _FIRST_END else 1
    return replace(_with(card, {field: abs(number)}), ends=(*card.ends, (field, end)))


def _ground(card: Card) -> Card:
    """Translate a ground card. In NEC-5, GN 0 is Sommerfeld ground and GD is MININEC ground."""
    given = card[GN.TYPE]
    blank = Card("GN", card.line)
    if given == GroundType.FREE or (card.name == "GN" and given == GroundType.PERFECT):
        return _with(blank, {GN.TYPE: given})
    if card.name == "GN" and given not in (0, GroundType.SOMMERFELD):
        raise Refusal("NEC-5's grounds are -1 (none), 1 (perfect), and 0 or 2 (Sommerfeld)")
    permeability, magnetic_loss = card.values_in(GN.NEC5_PERMEABILITY)
    if permeability not in (0, 1) or magnetic_loss:
        raise Refusal(
            "a magnetic soil is not supported; in NEC-5, fields 7 and 8 give its permeability"
        )
    own_type = GroundType.SOMMERFELD if card.name == "GN" else GroundType.MININEC
    soil = {field: card[field] for field in (GN.PERMITTIVITY, GN.CONDUCTIVITY)}
    return _with(blank, {GN.TYPE: float(own_type), **soil})
