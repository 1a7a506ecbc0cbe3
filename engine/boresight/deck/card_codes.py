"""Names for the numbers by which cards choose their types, and the families that cards form.

The card table has the words that users see for the same numbers.
"""

from enum import IntEnum

from boresight.deck.card_fields import EX, LD, NT
from boresight.deck.cards import Card

OFF = -1  # in the first field of LD, IS, EK, PT and PQ, and in the second of TL and NT

WIRE_CARDS = ("GW", "GA", "GH", "CW")
LOAD_CARDS = ("LD", "LQ", "LP")
NETWORK_CARDS = ("TL", "NT", "CL", "XF", "LN", "ZS", "ZP")
SOLVING_CARDS = ("RP", "XQ", "NE", "NH", "LE", "LH")


class TaperType(IntEnum):
    """What a GC card gives of its segments' lengths."""

    RATIO = 0
    FIRST_LENGTH = 1
    FIRST_AND_LAST_LENGTHS = 2


class PatchShape(IntEnum):
    """The shape on an SP or SC card."""

    BY_NORMAL = 0
    RECTANGLE = 1
    TRIANGLE = 2
    QUADRILATERAL = 3


class GroundContact(IntEnum):
    """What a GE card says of wires that end at z = 0."""

    NOT_JOINED = -1
    NO_GROUND = 0
    JOINED = 1


class GroundType(IntEnum):
    """The type on a GN card."""

    FREE = -1
    FRESNEL = 0
    PERFECT = 1
    SOMMERFELD = 2
    MININEC = 3  # in 4nec2; NEC-4 means Sommerfeld ground by it


class CliffEdge(IntEnum):
    """The first field of a GD card, which only NEC-4 reads."""

    AS_RP_SAYS = 0
    LINEAR = 1
    CIRCULAR = 2


class ExcitationType(IntEnum):
    """The type on an EX card."""

    VOLTAGE = 0
    LINEAR_WAVE = 1
    RIGHT_HAND_WAVE = 2
    LEFT_HAND_WAVE = 3
    CURRENT_ELEMENT = 4
    NEC5_CURRENT = 4  # NEC-5 means a current source by the same number
    SLOPE = 5
    CURRENT = 6


class LoadType(IntEnum):
    """The type on an LD card."""

    SERIES = 0
    PARALLEL = 1
    SERIES_PER_METRE = 2
    PARALLEL_PER_METRE = 3
    IMPEDANCE = 4
    CONDUCTIVITY = 5
    TRAP = 6
    INSULATION = 7


class CircuitType(IntEnum):
    """The circuit on an LQ, ZS or ZP card."""

    SERIES = 0
    PARALLEL = 1
    TRAP = 2
    IMPEDANCE = 3


class PatternMode(IntEnum):
    """The mode on an RP card."""

    FAR_FIELD = 0
    GROUND_WAVE = 1
    LINEAR_CLIFF = 2
    CIRCULAR_CLIFF = 3
    SCREEN = 4
    SCREEN_AND_LINEAR_CLIFF = 5
    SCREEN_AND_CIRCULAR_CLIFF = 6


class CurrentListing(IntEnum):
    """The style on a PT card. The last three list the current that a plane wave induces."""

    ALL = -2
    NONE = -1
    RANGE = 0
    RECEIVED = 1
    RECEIVED_AND_NORMALISED = 2
    NORMALISED = 3


SOURCE_TYPES = (ExcitationType.VOLTAGE, ExcitationType.SLOPE, ExcitationType.CURRENT)
LUMPED_LOAD_TYPES = (LoadType.SERIES, LoadType.PARALLEL, LoadType.IMPEDANCE, LoadType.TRAP)


def is_lumped(card: Card) -> bool:
    """Say whether a card is a lumped load, rather than one that is spread along the wire."""
    return card.name in ("LQ", "LP") or (card.name == "LD" and card[LD.TYPE] in LUMPED_LOAD_TYPES)


def is_source(card: Card) -> bool:
    """Say whether a card is a readable voltage or current source, and not an incident field."""
    return card.name == "EX" and card.whole(EX.TYPE) in SOURCE_TYPES and not card.broken


def clears_group(card: Card) -> bool:
    """Say whether a card only removes the loads, the sheaths or the networks above it."""
    if card.name in ("TL", "NT"):
        return card[NT.SEGMENT_1] == OFF
    return card.name in ("LD", "IS") and card[LD.TYPE] == OFF


def covers_all_wires(card: Card) -> bool:
    """Say whether a card that takes a range of segments leaves it blank, which means them all."""
    return not any(card.values_in(LD.RANGE))
