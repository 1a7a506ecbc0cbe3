"""Finding the segments that a card names by tag and number."""

from collections.abc import Mapping

import numpy as np

from boresight.constants import Array
from boresight.deck.cards import Card
from boresight.geometry.structure import Segments
from boresight.problems import Refusal


def number_ranges(numbers: Array, most: int = 8) -> str:
    """Such as "1-4, 7"."""
    distinct = np.unique(numbers)
    groups = np.split(distinct, np.flatnonzero(np.diff(distinct) > 1) + 1)
    named = [f"{g[0]}-{g[-1]}" if len(g) > 1 else str(g[0]) for g in groups[:most] if len(g)]
    return ", ".join(named) + (" and more" if len(groups) > most else "")


class Tags:
    def __init__(self, segments: Segments, renumbered: Mapping[int, int]) -> None:
        self._segments, self._renumbered = segments, renumbered

    def of(self, tag: int) -> Array:
        """The segments of a tag; tag 0 stands for them all."""
        tags = self._segments.tag
        if not len(tags):
            raise Refusal("names a wire, but there are none")
        found = np.flatnonzero(tags == tag) if tag else np.arange(len(tags))
        if not len(found):
            line = self._renumbered.get(tag)
            cause = f"the GM on line {line} renumbered it" if line else "no wire has it"
            raise Refusal(f"names tag {tag}, but {cause}; the tags are {number_ranges(tags)}")
        return found

    def index(self, tag: int, number: int) -> int:
        found = self.of(tag)
        if not 1 <= number <= len(found):
            owner = f"tag {tag}" if tag else "the structure"
            raise Refusal(f"names segment {number}, but {owner} has segments 1 to {len(found)}")
        return int(found[number - 1])

    def _number(self, card: Card, tag: int, field: int) -> int:
        if field not in card.percent:
            return card.whole(field)
        if not 0 <= card[field] <= 100:
            raise Refusal("names a place outside 0% to 100% of the wire")
        ends = np.cumsum(self._segments.length[self.of(tag)])
        return int(np.searchsorted(ends, ends[-1] * (card[field] / 100 - 1e-9))) + 1

    def segment(self, card: Card, field: int) -> int:
        """The one named by a tag in `field` and a number after it."""
        tag = card.whole(field)
        return self.index(tag, self._number(card, tag, field + 1))

    def span(self, card: Card) -> Array:
        """Those named by a tag, a first and a last in fields 2 to 4. A last past the end is cut."""
        tag = card.whole(1)
        first, last = self._number(card, tag, 2), self._number(card, tag, 3)
        if first == 0 and (tag or last == 0):
            return self.of(tag)
        self.index(tag, first or 1)
        if (last or first) < first:
            raise Refusal(f"names segments {first} to {last}; put the lower number first")
        return self.of(tag)[max(first - 1, 0) : last or first]
