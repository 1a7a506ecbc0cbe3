"""Finding the segments that a card names by tag and number."""

from collections.abc import Mapping

import numpy as np

from boresight.constants import Array
from boresight.deck.card_fields import GM, LD
from boresight.deck.cards import Card
from boresight.geometry.structure import Segments
from boresight.model.places import CIRCUIT_TAG, CircuitNode, Place, SegmentEnd
from boresight.problems import Refusal


def number_ranges(numbers: Array, most: int = 8) -> str:
    """Return whole numbers as text such as "1-4, 7", with at most `most` ranges."""
    distinct = np.unique(numbers)
    groups = np.split(distinct, np.flatnonzero(np.diff(distinct) > 1) + 1)
    named = [
        f"{group[0]}-{group[-1]}" if len(group) > 1 else str(group[0])
        for group in groups[:most]
        if len(group)
    ]
    return ", ".join(named) + (" and more" if len(groups) > most else "")


def decimal_tag_range(card: Card) -> tuple[int, int] | None:
    """Return (2, 5) for a GM card whose first tag is written 2.005, and None for a plain tag."""
    written = card[GM.FIRST_TAG]
    if abs(written - round(written)) <= 1e-6:
        return None
    return int(written), round(written % 1 * 1000)


class Tags:
    """Finds the segments that cards name by tag and number, or raises `Refusal` saying why not.

    Cards name segments as they were drawn, but fewer may be solved where overlaps were merged.
    `origin` then gives, for each solved segment, the index of the drawn one that it came from.
    `renumbered` has, for each tag that a GM card changed, that card's line.
    """

    def __init__(
        self, drawn: Segments, renumbered: Mapping[int, int], origin: Array | None = None
    ) -> None:
        self.drawn, self._renumbered, self._origin = drawn, renumbered, origin

    def solved(self, drawn: Array) -> Array:
        """Return the indices of the solved segments that come from these drawn ones."""
        return drawn if self._origin is None else np.flatnonzero(np.isin(self._origin, drawn))

    def of(self, tag: int) -> Array:
        """Return the indices of the drawn segments that have a tag. Tag 0 stands for them all."""
        tags = self.drawn.tag
        if not len(tags):
            raise Refusal("names a wire, but there are none")
        found = np.flatnonzero(tags == tag) if tag else np.arange(len(tags))
        if not len(found):
            line = self._renumbered.get(tag)
            cause = f"the GM on line {line} renumbered it" if line else "no wire has it"
            raise Refusal(f"names tag {tag}, but {cause}; the tags are {number_ranges(tags)}")
        return found

    def index(self, tag: int, number: int) -> int:
        """Return the index of the drawn segment that has this number, from 1, within its tag."""
        found = self.of(tag)
        if not 1 <= number <= len(found):
            owner = f"tag {tag}" if tag else "the structure"
            raise Refusal(f"names segment {number}, but {owner} has segments 1 to {len(found)}")
        return int(found[number - 1])

    def _segment_number(self, card: Card, tag: int, field: int) -> int:
        """Return the number, from 1 within `tag`, of the segment that a field names.

        A percentage that falls just between two segments names the first of them.
        """
        if field not in card.percent:
            return card.whole(field)
        if not 0 <= card[field] <= 100:
            raise Refusal("names a place outside 0% to 100% of the wire")
        ends = np.cumsum(self.drawn.length[self.of(tag)])
        if card.end(field) is not None:
            number, _ = self._nearest_node(card, tag, field)
            return number
        return int(np.searchsorted(ends, ends[-1] * (card[field] / 100 - 1e-9))) + 1

    def _nearest_node(self, card: Card, tag: int, field: int) -> tuple[int, int]:
        """Return the segment's number and the end that are nearest to a percentage along a wire."""
        nodes = np.cumsum([0, *self.drawn.length[self.of(tag)]])
        node = int(abs(nodes / nodes[-1] - (card[field] / 100 - 1e-9)).argmin())
        from_start = node == 0 or (card.end(field) == 0 and node < len(nodes) - 1)
        return (node + 1, 0) if from_start else (node, 1)

    def end(self, card: Card, field: int) -> int | None:
        """Return which end is meant of the segment in `field`, or None for its centre."""
        if field in card.percent and card.end(field) is not None:
            _, end = self._nearest_node(card, card.whole(field - 1), field)
            return end
        return card.end(field)

    def place(self, card: Card, field: int) -> Place:
        """Return the place in the solved model named by the tag in `field` and the next field."""
        if card.whole(field) == CIRCUIT_TAG:
            if card[field + 1] < 0 or field + 1 in card.percent or card.end(field + 1) is not None:
                raise Refusal("names a circuit node, whose number is a plain one from 0 up")
            return CircuitNode(card.whole(field + 1))
        drawn = self.segment(card, field)
        found = self.solved(np.array([drawn]))
        if len(found) != 1:
            raise Refusal(
                f"names {self.drawn.name(drawn)}, which overlaps another that is also in use; "
                "remove one of the two wires"
            )
        end = self.end(card, field + 1)
        return int(found[0]) if end is None else SegmentEnd(int(found[0]), end)

    def segment(self, card: Card, field: int) -> int:
        """Return the index of the drawn segment named by the tag in `field` and the next field."""
        tag = card.whole(field)
        return self.index(tag, self._segment_number(card, tag, field + 1))

    def span(self, card: Card) -> Array:
        """Return the indices of the drawn segments that a card such as LD names as a range.

        Its second to fourth fields are the tag, the first segment and the last. A range that runs
        past the end of the tag is cut short.
        """
        tag = card.whole(LD.TAG)
        first = self._segment_number(card, tag, LD.FIRST_SEGMENT)
        last = self._segment_number(card, tag, LD.LAST_SEGMENT)
        if first == 0 and (tag or last == 0):
            return self.of(tag)
        self.index(tag, first or 1)  # refuses a first segment that does not exist
        if (last or first) < first:
            raise Refusal(f"names segments {first} to {last}; put the lower number first")
        return self.of(tag)[max(first - 1, 0) : last or first]
