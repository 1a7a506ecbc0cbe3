"""Telling which program a deck was written for, where the same card can mean two things."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from boresight.deck.card_table import IGNORED
from boresight.deck.cards import Card
from boresight.deck.nec5 import is_nec5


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
class Usage:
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


def _looks_like_nec4_helix(card: Card) -> bool:
    # A last field of 1 may be NEC-2's wire radius in millimetres; then fields 7 and 8 are large.
    return card[8] == 0 or (card[8] == 1 and max(card[6], card[7]) < 0.2 * max(card[4], card[5]))


def _only_4nec2(card: Card) -> bool:
    return card.computed or (card.name, card[0]) in (("EX", 6), ("LD", 6), ("LD", 7))


def _only_nec4(card: Card) -> bool:
    match card.name:
        case "GH":
            return _looks_like_nec4_helix(card)
        case "GM":
            return any(card.values[9:])
        case "GC" | "GD":
            return card[0] in (1, 2)
        case "GS":
            return card[0] in (1, 2) and card[2] == 0
        case "GE":
            return card[0] == -1
        case "GN" | "GF" | "WG":
            return bool(card.text)
    return card.name in IGNORED or card.name in ("CW", "IS", "LE", "LH", "UM")


def detect(cards: Sequence[Card]) -> Dialect:
    """Return the dialect that the cards point to, which is NEC-2 if none needs another."""
    sound = [card for card in cards if not card.broken]
    if any(map(is_nec5, sound)):
        return Dialect.NEC5
    if any(map(_only_4nec2, sound)):
        return Dialect.FOUR_NEC2
    if any(map(_only_nec4, sound)):
        return Dialect.NEC4
    mininec = any(card.name == "GN" and card[0] == 3 for card in sound)
    return Dialect.FOUR_NEC2 if mininec else Dialect.NEC2
