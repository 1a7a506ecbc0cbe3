"""How one model of a deck came from its cards, which is what edits of it need to know."""

from dataclasses import dataclass

from boresight.constants import Array
from boresight.deck.cards import Card
from boresight.deck.tags import Tags
from boresight.geometry.transforms import Transform


@dataclass(frozen=True, eq=False)
class Step:
    """What a GM, GR, GX or GS did to some of the segments drawn above it.

    Each copy is the one before it transformed, and goes after all the segments so far.
    """

    card: Card
    segments: slice | Array  # indices, which do not count a stored structure's
    transform: Transform
    copies: int = 0  # 0 if it moved the segments themselves
    first_copy: int = 0  # the index of the first new segment


@dataclass(frozen=True, eq=False)
class Drawing:
    """The cards of one model, and the moves and copies by which they made its segments."""

    geometry: tuple[Card, ...]
    end: Card  # the GE, or one that stands in for it on the last line of the geometry
    control: tuple[Card, ...]
    tags: Tags  # has the segments as they were drawn, before any overlaps were merged
    steps: tuple[Step, ...]
    stored: int  # how many of the first segments come from a stored structure
