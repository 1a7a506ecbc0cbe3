"""Building a structure of segments and patches from a deck's geometry cards."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from boresight import limits
from boresight.constants import Array
from boresight.deck.cards import Card
from boresight.deck.dialect import Dialect, Usage
from boresight.deck.drawing import Step
from boresight.deck.scales import gs_factor, scales_by_tag
from boresight.deck.tags import Tags
from boresight.geometry import patches, wires
from boresight.geometry.junctions import spread
from boresight.geometry.structure import Patches, Segments, Structure
from boresight.geometry.transforms import Transform, reflection, rotation
from boresight.nec2_numbers import WIDEST_ARC_DEG
from boresight.problems import Problem, Refusal

_LARGEST_TAG = 10**9
_SMALLEST = 1e-12  # metres
_LARGEST = 1e12


@dataclass(frozen=True)
class _Cell:
    """The symmetric cell, which is the part of the structure that the last GR or GX repeated."""

    segments: int = 0
    size: int = -1  # of the structure that it made
    line: int = 0
    mirrored_in_z: bool = False
    tilted: bool = False


class Builder:
    """Follows the geometry cards of one model in order, and collects their faults in `problems`.

    Each card is handled by the method of its name, such as `_gw`. The segments of a `stored`
    structure come first in the result, and cards never move, copy or scale them.
    """

    def __init__(self, usage: Usage, stored: Structure | None = None) -> None:
        self.problems: list[Problem] = []
        self.renumbered: dict[int, int] = {}  # the line of the GM that took each tag away
        self.left_out: set[int] = set()  # the tags of wires of no segments
        self.steps: list[Step] = []
        self._usage = usage
        self._stored = stored or Structure(Segments.none())
        self._parts = [Segments.none()]
        # Plain wires wait here, to be divided into segments all at once. Each row has the tag,
        # the number of segments, the six coordinates of the ends, the radius and the line.
        self._straight: list[tuple[float, ...]] = []
        self._patches = [Patches.none()]
        self._size = len(self._stored)
        self._cards: deque[Card] = deque()
        self._cell = _Cell()

    def symmetric_cell(self, grounded: bool) -> tuple[int, int] | None:
        """Return the number of segments in NEC's symmetric cell, and the line of its GR or GX.

        The result is None if there is no such symmetry, or if later cards or the ground broke it.
        """
        cell, count = self._cell, len(self._parts[0])
        if self._usage.dialect == Dialect.NEC5:
            return None
        if cell.size != self._size or len(self._stored) or (grounded and cell.tilted):
            return None
        segments = cell.segments * (2 if grounded and cell.mirrored_in_z else 1)
        return (segments, cell.line) if 0 < segments < count else None

    def build(self, cards: Iterable[Card], end_line: int) -> Structure:
        """Return the structure that the cards draw, in metres, leaving out those at fault.

        A fault that belongs to no one card is reported on `end_line`, the line of the GE.
        """
        self._cards = deque(cards)
        sound = True
        while self._cards:
            card = self._cards.popleft()
            if card.broken:
                sound = False
                while self._following("GC") or self._following("SC"):
                    pass
                continue
            if self._is_empty_wire(card):
                continue
            try:
                getattr(self, f"_{card.name.lower()}")(card)
            except Refusal as refusal:
                if sound or card.name not in ("GM", "GR", "GX", "GS"):  # else a mere consequence
                    self.problems.append(Problem(card.line, f"{card.name}: {refusal}"))
                sound = False
        return self._finish(end_line)

    def _is_empty_wire(self, card: Card) -> bool:
        """Say whether the card is a wire of no segments, which is then passed over."""
        if card.name not in ("GW", "GA", "GH", "CW") or card.whole(1):
            return False
        taper = self._cards[0] if self._cards and self._cards[0].name == "GC" else None
        if taper and card[8] == 0 and taper[0] == 2:  # that chooses the number itself
            return False
        self._following("GC")
        self.left_out.add(card.whole(0))
        self.problems.append(
            Problem(card.line, "this wire has no segments, so it is left out", "warning")
        )
        return True

    def _finish(self, end_line: int) -> Structure:
        segments, sheets = self._drawn()
        extent = abs(segments.ends).max(axis=(1, 2), initial=0)
        bad = ~(segments.length > np.maximum(_SMALLEST, 1e-13 * extent)) | ~(extent < _LARGEST)
        bad |= ~((segments.radius > _SMALLEST) & (segments.radius < _LARGEST))
        for line in np.unique(segments.line[bad])[: limits.ERRORS]:
            message = "this wire has segments of no length, or a size outside 1e-12 to 1e12 m"
            self.problems.append(Problem(int(line), message))
        lost = ~((sheets.area > _SMALLEST**2) & (abs(sheets.centre) < _LARGEST).all(axis=1))
        for line in np.unique(sheets.line[lost])[: limits.ERRORS]:
            self.problems.append(Problem(int(line), "this patch is outside 1e-12 to 1e12 m"))
        whole = Structure(
            Segments.joined([self._stored.segments, segments[~bad]]),
            Patches.joined([self._stored.patches, sheets[~lost]]),
            self._stored.joints,
        )
        try:
            return patches.join_wires(whole)
        except Refusal as refusal:
            self.problems.append(Problem(end_line, str(refusal)))
            return whole

    def _following(self, name: str) -> Card | None:
        return self._cards.popleft() if self._cards and self._cards[0].name == name else None

    def _grow(self, count: float) -> None:
        limits.require_count(self._size + count, limits.SEGMENTS, "segments and patches")
        self._size += int(count)

    def _divide_straight(self) -> None:
        if not self._straight:
            return
        rows = np.array(self._straight)
        self._straight = []
        wire, step = spread(np.zeros(len(rows), int), rows[:, 1].astype(int))
        rows = rows[wire]
        origin, stride = rows[:, 2:5], (rows[:, 5:8] - rows[:, 2:5]) / rows[:, 1:2]
        start, end = (origin + (step + i)[:, None] * stride for i in (0, 1))
        end = np.where((step + 1 == rows[:, 1])[:, None], rows[:, 5:8], end)
        self._parts.append(Segments(start, end, rows[:, 8], *rows[:, [0, 9]].T.astype(int)))

    def _drawn(self) -> tuple[Segments, Patches]:
        self._divide_straight()
        self._parts, self._patches = [Segments.joined(self._parts)], [Patches.joined(self._patches)]
        return self._parts[0], self._patches[0]

    def _count(self, card: Card, *radii: float) -> int:
        if not 0 <= card[0] <= _LARGEST_TAG:
            raise Refusal(f"the tag must be from 0 to {_LARGEST_TAG:,}")
        if card.whole(1) < 1:
            raise Refusal("a wire needs at least one segment")
        if min(radii) <= 0:
            raise Refusal("the wire radius must be above 0")
        self._grow(card.whole(1))
        return card.whole(1)

    def _add(self, card: Card, points: Array, first: float, last: float = 0.0) -> None:
        self._divide_straight()
        radii = np.geomspace(first, last or first, len(points) - 1)
        self._parts.append(Segments.along(points, radii, card.whole(0), card.line))

    def _gw(self, card: Card) -> None:
        radius = card[8]
        taper = self._following("GC")
        if card.values[2:5] == card.values[5:8]:
            raise Refusal("both ends of the wire are at the same point")
        if radius == 0 and taper:
            return None if taper.broken else self._taper(card, taper)
        if radius == 0:
            raise Refusal("the wire has no radius; give one as field 9, or follow it with GC")
        if taper:
            message = "GC is ignored, since the GW above has a radius; make that 0 to taper it"
            self.problems.append(Problem(taper.line, message, "warning"))
        count = self._count(card, radius)
        self._straight.append((card.whole(0), count, *card.values[2:9], card.line))

    def _taper(self, card: Card, taper: Card) -> None:
        start, end = np.array(card.values[2:8]).reshape(2, 3)
        length, kind = float(np.linalg.norm(end - start)), taper.whole(0)
        try:
            if kind == 2:
                count = wires.taper_count(length, taper[5], taper[6])
                card = Card(card.name, card.line, (card[0], count))
            count = self._count(card, taper[3], taper[4])
            ratio = wires.taper_ratio(length, count, taper[5]) if kind in (1, 2) else taper[2]
            if kind not in (0, 1, 2) or ratio <= 0:
                raise Refusal("the type must be 0, 1 or 2, and the length ratio above 0")
            self._add(card, wires.straight(start, end, count, ratio), taper[3], taper[4])
        except Refusal as refusal:
            self.problems.append(Problem(taper.line, f"GC: {refusal}"))

    def _gc(self, card: Card) -> None:
        raise Refusal("it must follow a GW card whose radius is 0")

    def _ga(self, card: Card) -> None:
        arc_radius, first_deg, last_deg, radius = card.values[2:6]
        if abs(last_deg - first_deg) > WIDEST_ARC_DEG:
            raise Refusal("the arc is more than a full circle")
        self._add(
            card, wires.arc(arc_radius, first_deg, last_deg, self._count(card, radius)), radius
        )

    def _gh(self, card: Card) -> None:
        if self._usage.nec4_helix(card):
            turns, length, first_radius, last_radius = card.values[2:6]
            first_wire_radius, last_wire_radius, spiral_type = card.values[6:9]
            count = self._count(card, first_wire_radius, last_wire_radius or first_wire_radius)
            points = wires.spiral(turns, length, first_radius, last_radius, spiral_type == 0, count)
            self._add(card, points, first_wire_radius, last_wire_radius)
            return
        spacing, length, wire_radius = card[2], card[3], card[8]
        if spacing == 0 or length == 0:
            raise Refusal(
                "NEC-2's helix needs a turn spacing and a length; for a flat spiral use NEC-4's "
                "form: GH tag segments turns 0 radius radius wire-radius wire-radius 1"
            )
        first, last = np.array(card.values[4:8]).reshape(2, 2)
        if last[0] == first[0]:  # NEC-2 then takes the helix as uniform
            last = first = np.array([first[0], first[1] or first[0]])
        last[1] = last[1] or last[0]
        points = wires.helix(spacing, length, first, last, self._count(card, wire_radius))
        self._add(card, points, wire_radius)

    def _cw(self, card: Card) -> None:
        radius, mode = card.values[8:10]
        if mode not in (1, 2, 3):
            raise Refusal("the mode must be 1 (height), 2 (sag) or 3 (length)")
        start, end = np.array(card.values[2:8]).reshape(2, 3)
        count = self._count(card, radius)
        self._add(card, wires.catenary(start, end, count, card.whole(9), *card.values[10:]), radius)

    def _add_patches(self, card: Card, new: Patches) -> None:
        new.line[:] = card.line
        self._patches.append(new)

    def _corners(self) -> Array:
        card = self._following("SC")
        if card is None or card.broken:
            raise Refusal("a sound SC card with the next corner must follow")
        return np.array(card.values[2:8]).reshape(2, 3)

    def _sp(self, card: Card) -> None:
        shape = card.whole(1)
        first, second = np.array(card.values[2:8]).reshape(2, 3)
        self._grow(1)
        if shape == 0:
            self._add_patches(card, patches.facing(first, *second))
            return
        third, fourth = self._corners()
        while True:
            if shape not in (1, 2, 3):
                raise Refusal(f"the shape on line {card.line} must be 1, 2 or 3")
            fourth = {1: first + third - second, 2: third, 3: fourth}[shape]
            self._add_patches(card, patches.polygon(np.array([first, second, third, fourth])))
            if shape == 2 or not (chained := self._following("SC")) or chained.broken:
                return
            self._grow(1)
            card, shape, first, second = chained, chained.whole(1), fourth, third
            third, fourth = np.array(card.values[2:8]).reshape(2, 3)

    def _sm(self, card: Card) -> None:
        third = self._corners()[0]
        across, along = card.whole(0), card.whole(1)
        if min(across, along) < 1:
            raise Refusal("it needs at least one patch each way")
        self._grow(across * along)
        first, second = np.array(card.values[2:8]).reshape(2, 3)
        self._add_patches(card, patches.sheet(first, second, third, across, along))

    def _sc(self, card: Card) -> None:
        raise Refusal("it must follow an SM, or an SP or SC with four corners")

    def _gf(self, card: Card) -> None:
        raise Refusal("it must be the first geometry card")

    def _tag_step(self, card: Card, times: int) -> int:
        if int(self._parts[0].tag.max(initial=0)) + abs(card[0]) * max(times, 1) > _LARGEST_TAG:
            raise Refusal(f"the tag step makes tags beyond {_LARGEST_TAG:,}")
        return card.whole(0)

    def _moved_range(self, card: Card, segments: Segments) -> slice:
        tags = Tags(segments, self.renumbered)
        first_tag, first, last_tag, last = (card.whole(i) for i in range(8, 12))
        if abs(card[8] - first_tag) > 1e-6:
            first_tag, last_tag = int(card[8]), round(card[8] % 1 * 1000)
        elif not self._usage.allows_nec4:
            first = last_tag = last = 0
        start = tags.index(first_tag, first or 1) if first_tag or first else 0
        if last:
            return slice(start, tags.index(last_tag, last) + 1)
        return slice(start, tags.of(last_tag)[-1] + 1 if last_tag else len(segments))

    def _gm(self, card: Card) -> None:
        segments, sheets = self._drawn()
        span, copies = self._moved_range(card, segments), card.whole(1)
        if copies < 0 or span.stop < span.start:
            raise Refusal("the copies cannot be fewer than 0, nor the last tag before the first")
        move = Transform(rotation(*card.values[2:5]), np.array(card.values[5:8]))
        part, step = segments[span], self._tag_step(card, copies or 1)
        whole = span.stop == len(segments)
        self._cell = replace(self._cell, tilted=self._cell.tilted or bool(card[2] or card[3]))
        if len(part) < len(segments):
            self._cell = _Cell()
        if copies == 0:
            self.steps.append(Step(card, span, move))
            moved = move.segments(part, step)
            self._parts = [segments[: span.start], moved, segments[span.stop :]]
            self._patches = [move.patches(sheets) if whole else sheets]
            self.renumbered |= dict.fromkeys(
                np.unique(part.tag).tolist() if step else (), card.line
            )
        else:
            repeated = Step(card, span, move, copies, len(segments))
            self._repeat(repeated, sheets if whole else sheets[:0], step)

    def _repeat(self, repeated: Step, sheets: Patches, step: int) -> None:
        part, move, copies = self._parts[0][repeated.segments], repeated.transform, repeated.copies
        self._grow(copies * (len(part) + len(sheets)))
        self.steps += [repeated] if copies else []
        for _ in range(copies if len(part) + len(sheets) else 0):
            part, sheets = move.segments(part, step), move.patches(sheets)
            self._parts.append(part)
            self._patches.append(sheets)

    def _gr(self, card: Card) -> None:
        segments, sheets = self._drawn()
        count = card.whole(1)
        if count < 1:
            raise Refusal("the structure must occur at least once")
        limits.require_count(count * (len(segments) + len(sheets)), limits.SEGMENTS, "segments")
        turn = Transform(rotation(0, 0, 360 / count))
        repeated = Step(card, slice(len(segments)), turn, count - 1, len(segments))
        self._repeat(repeated, sheets, self._tag_step(card, count - 1))
        self._cell = _Cell(len(segments), self._size, card.line)

    def _gx(self, card: Card) -> None:
        if not 0 <= card[1] <= 999:
            raise Refusal("the axes are three digits, such as 110")
        digits = f"{card.whole(1):03d}"
        cell = len(self._drawn()[0])
        step = self._tag_step(card, 7)
        for axis in (axis for axis in (2, 1, 0) if digits[axis] != "0"):
            segments, sheets = self._drawn()
            sides = segments.ends[..., axis] / np.maximum(segments.length, _SMALLEST)[:, None]
            across = (abs(sides).sum(axis=1) < 1e-5) | (sides.prod(axis=1) < -1e-3)
            if across.any():
                raise Refusal(
                    f"the wire on line {segments.line[across][0]} lies in or crosses the plane "
                    f"{'xyz'[axis]} = 0, so its image would overlap it; draw it after the GX"
                )
            mirror = Transform(reflection(axis))
            self._repeat(Step(card, slice(len(segments)), mirror, 1, len(segments)), sheets, step)
            step *= 2
        self._cell = _Cell(cell, self._size, card.line, digits[2] != "0")

    def _gs(self, card: Card) -> None:
        segments, sheets = self._drawn()
        first, last = card.whole(0), card.whole(1)
        factor = gs_factor(card)
        if not _SMALLEST < factor < _LARGEST:
            raise Refusal("the factor, in field 3, must be above 0 and of a sensible size")
        if abs(segments.ends).max(initial=0) * factor > limits.MAGNITUDE:
            raise Refusal("the scaled structure is too large")
        if scales_by_tag(card):
            chosen = (segments.tag >= first) & (segments.tag <= last)
            self.steps.append(Step(card, np.flatnonzero(chosen), Transform(scale=factor)))
            scale = np.where(chosen, factor, 1.0)
            start, end = segments.start * scale[:, None], segments.end * scale[:, None]
            self._parts = [
                Segments(start, end, segments.radius * scale, segments.tag, segments.line)
            ]
            message = f"GS scales only tags {first} to {last}, as in xnec2c; NEC-2 would scale all"
            self.problems.append(Problem(card.line, message, "note"))
        else:
            scaling = Transform(scale=factor)
            self.steps.append(Step(card, slice(len(segments)), scaling))
            self._parts, self._patches = [scaling.segments(segments)], [scaling.patches(sheets)]
