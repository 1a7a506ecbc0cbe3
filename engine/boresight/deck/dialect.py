"""Telling which program a deck was written for, where the same card can mean two things."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from boresight.deck.card_codes import (
    CliffEdge,
    ExcitationType,
    GroundContact,
    GroundType,
    LoadType,
    TaperType,
)
from boresight.deck.card_fields import EX, GC, GD, GE, GH, GM, GN, GS, LD
from boresight.deck.card_table import IGNORED
from boresight.deck.cards import Card
from boresight.deck.nec5 import is_nec5
from boresight.deck.scales import METRES_BY_GS_UNIT


class Dialect(StrEnum):
    """A program whose reading of the cards can be followed. Case and hyphens are ignored."""

    NEC2 = "NEC-2"
    FOUR_NEC2 = "4nec2"
    NEC4 = "NEC-4"
    NEC5 = "NEC-5"

    @classmethod
    def _missing_(cls, value: object) -> "Dialect | None":
        spelled = str(value).lower().replace("-", "")
        return next((d for d in cls if d.lower().replace("-", "") == spelled), None)


@dataclass(frozen=True)
class DialectChoice:
    """A deck's dialect, and whether the user chose it or it was detected.

    A chosen dialect decides the meaning of every ambiguous card. With a detected one, each card is
    read as its own fields suggest, and the dialect decides only where they cannot.
    """

    dialect: Dialect
    chosen: bool

    @property
    def allows_nec4(self) -> bool:
        """Whether NEC-4's extra fields are read, as they are unless the user ruled them out."""
        return not self.chosen or self.dialect in (Dialect.NEC4, Dialect.NEC5)

    def nec4_helix(self, card: Card) -> bool:
        """Say whether a GH card is to be read in NEC-4's form."""
        return self.allows_nec4 if self.chosen else _looks_like_nec4_helix(card)


Usage = DialectChoice  # a released name


def _looks_like_nec4_helix(card: Card) -> bool:
    """Say whether a GH card's last field is NEC-4's kind of spiral, and not NEC-2's wire radius."""
    if card[GH.NEC4_SPIRAL] == 0:
        return True
    # A 1 may be a radius of 1 mm, in a deck that GS scales. What NEC-4 would take as the wire's
    # radii are then the helix's, and are far too large for a wire.
    wire_is_thin = max(card.values_in(GH.NEC4_WIRE_RADII)) < 0.2 * max(
        card.values_in(GH.NEC4_RADII)
    )
    return card[GH.NEC4_SPIRAL] == 1 and wire_is_thin


def _only_4nec2(card: Card) -> bool:
    """Say whether a card has what only 4nec2 reads: an expression, or a type of its own."""
    if card.computed:
        return True
    if card.name == "EX":
        return card[EX.TYPE] == ExcitationType.CURRENT
    return card.name == "LD" and card[LD.TYPE] in (LoadType.TRAP, LoadType.INSULATION)


def _only_nec4(card: Card) -> bool:
    """Say whether a card, or its use of its fields, is one that NEC-4 added to NEC-2's."""
    match card.name:
        case "GH":
            return _looks_like_nec4_helix(card)
        case "GM":
            return any(card.values_in(GM.NEC4_RANGE))
        case "GC":
            return card[GC.TYPE] in (TaperType.FIRST_LENGTH, TaperType.FIRST_AND_LAST_LENGTHS)
        case "GD":
            return card[GD.EDGE] in (CliffEdge.LINEAR, CliffEdge.CIRCULAR)
        case "GS":
            return card[GS.UNIT] in METRES_BY_GS_UNIT and card[GS.FACTOR] == 0
        case "GE":
            return card[GE.GROUND] == GroundContact.NOT_JOINED
        case "GN" | "GF" | "WG":
            return bool(card.text)  # it names a file
    return card.name in IGNORED or card.name in ("CW", "IS", "LE", "LH", "UM")


def detect(cards: Sequence[Card]) -> Dialect:
    """Return the dialect that the cards point to, which is NEC-2 if none needs another."""
    readable = [card for card in cards if not card.broken]
    if any(map(is_nec5, readable)):
        return Dialect.NEC5
    if any(map(_only_4nec2, readable)):
        return Dialect.FOUR_NEC2
    if any(map(_only_nec4, readable)):
        return Dialect.NEC4
    return Dialect.FOUR_NEC2 if any(map(is_gn_3, readable)) else Dialect.NEC2


def read_differently(one: Dialect, other: Dialect) -> bool:
    """Say whether a card may change its meaning between two dialects. 4nec2 only adds to NEC-2."""
    return one != other and bool({one, other} & {Dialect.NEC4, Dialect.NEC5})


def is_gn_3(card: Card) -> bool:
    """Say whether a card is GN 3, which is MININEC ground in 4nec2 but Sommerfeld's in NEC-4."""
    return card.name == "GN" and card[GN.TYPE] == GroundType.MININEC
