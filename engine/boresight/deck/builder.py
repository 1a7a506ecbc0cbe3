"""Building a structure of segments and patches from a deck's geometry cards."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from boresight import limits
from boresight.constants import Array
from boresight.deck.card_codes import WIRE_CARDS, PatchShape, TaperType
from boresight.deck.card_fields import CW, GC, GH, GM, GR, GS, GW, GX, SM, SP
from boresight.deck.cards import Card
from boresight.deck.dialect import Dialect, DialectChoice
from boresight.deck.drawing import Step
from boresight.deck.scales import gs_factor, scales_by_tag
from boresight.deck.tags import Tags, decimal_tag_range
from boresight.geometry import patches, wires
from boresight.geometry.junctions import spread
from boresight.geometry.structure import Patches, Segments, Structure
from boresight.geometry.transforms import Transform, reflection, rotation
from boresight.nec2_numbers import WIDEST_ARC_DEG
from boresight.problems import Problem, Refusal

_LARGEST_TAG = 10**9
_SMALLEST = 1e-12  # metres
_LARGEST = 1e12
_MOST_MIRROR_IMAGES = 7  # from reflecting along all three axes


@dataclass(frozen=True)
class _SymmetricCell:
    """The part of the structure that the last GR or GX repeated."""

    segments: int = 0
    structure_size: int = -1  # just after that card; anything that is added later ends the symmetry
    line: int = 0
    mirrored_in_z: bool = False
    tilted: bool = False  # whether a GM has since turned it about x or y


def _two_points(card: Card, fields: range) -> Array:
    """Return the two points, (2, 3), whose coordinates are in six fields of a card."""
    return np.array(card.values_in(fields)).reshape(2, 3)


class Builder:
    """Follows the geometry cards of one model in order, and collects their faults in `problems`.

    Each card is handled by the method of its name, such as `_gw`. `usage` is the deck's dialect.
    The segments of a `stored` structure come first in the result, and cards never move, copy or
    scale them.
    """

    def __init__(self, usage: DialectChoice, stored: Structure | None = None) -> None:
        self.problems: list[Problem] = []
        self.renumbered: dict[int, int] = {}  # the line of the GM that took each tag away
        self.left_out: set[int] = set()  # the tags of wires of no segments
        self.steps: list[Step] = []  # each move, copy and scaling, for whatever edits the deck
        self._dialect_choice = usage
        self._stored = stored or Structure(Segments.none())
        self._parts = [Segments.none()]
        # Plain GW cards wait here. A deck may have thousands, so they are divided all at once.
        self._straight: list[Card] = []
        self._patches = [Patches.none()]
        self._size = len(self._stored)  # the number of segments and patches so far
        self._cards: deque[Card] = deque()  # those that are still to come
        self._cell = _SymmetricCell()

    def symmetric_cell(self, grounded: bool) -> tuple[int, int] | None:
        """Return the number of segments in NEC's symmetric cell, and the line of its GR or GX.

        The result is None if there is no such symmetry, or if later cards or the ground broke it.
        """
        cell, count = self._cell, len(self._parts[0])
        if self._dialect_choice.dialect == Dialect.NEC5:
            return None
        if cell.structure_size != self._size or len(self._stored) or (grounded and cell.tilted):
            return None
        # A ground spoils the symmetry in z, so a part and its image along z are then one cell.
        segments = cell.segments * (2 if grounded and cell.mirrored_in_z else 1)
        return (segments, cell.line) if 0 < segments < count else None

    def build(self, cards: Iterable[Card], end_line: int) -> Structure:
        """Return the structure that the cards draw, in metres, leaving out those at fault.

        A fault that belongs to no one card is reported on `end_line`, the line of the GE.
        """
        self._cards = deque(cards)
        faultless = True
        while self._cards:
            card = self._cards.popleft()
            if card.broken:
                faultless = False
                while self._take_if_next("GC") or self._take_if_next("SC"):
                    pass
                continue
            if self._is_empty_wire(card):
                continue
            try:
                getattr(self, f"_{card.name.lower()}")(card)
            except Refusal as refusal:
                # After an error, a card that moves wires may fail only because they are missing.
                if faultless or card.name not in ("GM", "GR", "GX", "GS"):
                    self.problems.append(Problem(card.line, f"{card.name}: {refusal}"))
                faultless = False
        return self._finish(end_line)

    def _is_empty_wire(self, card: Card) -> bool:
        """Say whether the card is a wire of no segments, which is then passed over."""
        if card.name not in WIRE_CARDS or card.whole(GW.SEGMENTS):
            return False
        taper = self._cards[0] if self._cards and self._cards[0].name == "GC" else None
        if taper and card[GW.RADIUS] == 0 and taper[GC.TYPE] == TaperType.FIRST_AND_LAST_LENGTHS:
            return False  # that taper chooses the number of segments itself
        self._take_if_next("GC")
        self.left_out.add(card.whole(GW.TAG))
        self.problems.append(
            Problem(card.line, "this wire has no segments, so it is left out", "warning")
        )
        return True

    def _finish(self, end_line: int) -> Structure:
        """Return the whole structure, leaving out and reporting all of an impossible size."""
        segments, sheets = self._drawn()
        extent = abs(segments.ends).max(axis=(1, 2), initial=0)
        bad_segments = ~(segments.length > np.maximum(_SMALLEST, 1e-13 * extent)) | ~(
            extent < _LARGEST
        )
        bad_segments |= ~((segments.radius > _SMALLEST) & (segments.radius < _LARGEST))
        for line in np.unique(segments.line[bad_segments])[: limits.ERRORS]:
            message = "this wire has segments of no length, or a size outside 1e-12 to 1e12 m"
            self.problems.append(Problem(int(line), message))
        bad_patches = ~((sheets.area > _SMALLEST**2) & (abs(sheets.centre) < _LARGEST).all(axis=1))
        for line in np.unique(sheets.line[bad_patches])[: limits.ERRORS]:
            self.problems.append(Problem(int(line), "this patch is outside 1e-12 to 1e12 m"))
        whole = Structure(
            Segments.joined([self._stored.segments, segments[~bad_segments]]),
            Patches.joined([self._stored.patches, sheets[~bad_patches]]),
            self._stored.joints,
        )
        try:
            return patches.join_wires(whole)
        except Refusal as refusal:
            self.problems.append(Problem(end_line, str(refusal)))
            return whole

    def _take_if_next(self, name: str) -> Card | None:
        """Take the next card off the queue and return it, if it has this name."""
        return self._cards.popleft() if self._cards and self._cards[0].name == name else None

    def _grow(self, count: float) -> None:
        """Count some more segments or patches, before they are made, and refuse too many."""
        limits.require_count(self._size + count, limits.SEGMENTS, "segments and patches")
        self._size += int(count)

    def _divide_straight(self) -> None:
        """Divide the waiting straight wires into equal segments, and add them to the structure."""
        if not self._straight:
            return
        fields = np.array([card.values[: GW.RADIUS + 1] for card in self._straight])
        lines = np.array([card.line for card in self._straight])
        self._straight = []
        tags, counts = fields[:, [GW.TAG, GW.SEGMENTS]].round().astype(int).T
        starts, ends, radii = fields[:, GW.END_1], fields[:, GW.END_2], fields[:, GW.RADIUS]
        # For each new segment: the index of its wire, and its own index along that wire.
        wire, along = spread(np.zeros(len(counts), int), counts)
        stride = ((ends - starts) / counts[:, None])[wire]
        start = starts[wire] + along[:, None] * stride
        end = starts[wire] + (along + 1)[:, None] * stride
        is_last = along + 1 == counts[wire]
        end[is_last] = ends[wire[is_last]]  # exactly, whatever the rounding of the strides
        self._parts.append(Segments(start, end, radii[wire], tags[wire], lines[wire]))

    def _drawn(self) -> tuple[Segments, Patches]:
        """Return all the segments and patches so far, and keep them joined from now on."""
        self._divide_straight()
        self._parts, self._patches = [Segments.joined(self._parts)], [Patches.joined(self._patches)]
        return self._parts[0], self._patches[0]

    def _count(self, card: Card, *radii: float) -> int:
        """Check a wire's tag and radii, add its segments to the total, and return their number."""
        if not 0 <= card[GW.TAG] <= _LARGEST_TAG:
            raise Refusal(f"the tag must be from 0 to {_LARGEST_TAG:,}")
        count = card.whole(GW.SEGMENTS)
        if count < 1:
            raise Refusal("a wire needs at least one segment")
        if min(radii) <= 0:
            raise Refusal("the wire radius must be above 0")
        self._grow(count)
        return count

    def _add(self, card: Card, points: Array, radius: float, last_radius: float = 0.0) -> None:
        """Add a wire through points (segments + 1, 3). It tapers if a `last_radius` is given."""
        self._divide_straight()  # so that the segments stay in the order of their cards
        radii = np.geomspace(radius, last_radius or radius, len(points) - 1)
        self._parts.append(Segments.along(points, radii, card.whole(GW.TAG), card.line))

    def _gw(self, card: Card) -> None:
        """Add a straight wire, which a GC card below it may taper."""
        radius, taper = card[GW.RADIUS], self._take_if_next("GC")
        if card.values_in(GW.END_1) == card.values_in(GW.END_2):
            raise Refusal("both ends of the wire are at the same point")
        if radius == 0:
            if not taper:
                raise Refusal("the wire has no radius; give one as field 9, or follow it with GC")
            if not taper.broken:
                self._add_tapered(card, taper)
            return
        if taper:
            message = "GC is ignored, since the GW above has a radius; make that 0 to taper it"
            self.problems.append(Problem(taper.line, message, "warning"))
        self._count(card, radius)
        self._straight.append(card)

    def _add_tapered(self, card: Card, taper: Card) -> None:
        """Add the wire of a GW and the GC below it. Any fault is reported on the GC's line."""
        start, end = _two_points(card, GW.COORDINATES)
        length, taper_type = float(np.linalg.norm(end - start)), taper.whole(GC.TYPE)
        radii = taper.values_in(GC.RADII)
        try:
            if taper_type == TaperType.FIRST_AND_LAST_LENGTHS:
                count = wires.taper_count(length, taper[GC.FIRST_LENGTH], taper[GC.LAST_LENGTH])
                card = Card(card.name, card.line, (card[GW.TAG], count))
            count = self._count(card, *radii)
            if taper_type in (TaperType.FIRST_LENGTH, TaperType.FIRST_AND_LAST_LENGTHS):
                ratio = wires.taper_ratio(length, count, taper[GC.FIRST_LENGTH])
            else:
                ratio = taper[GC.LENGTH_RATIO]
            if taper_type not in list(TaperType) or ratio <= 0:
                raise Refusal("the type must be 0, 1 or 2, and the length ratio above 0")
            self._add(card, wires.straight(start, end, count, ratio), *radii)
        except Refusal as refusal:
            self.problems.append(Problem(taper.line, f"GC: {refusal}"))

    def _gc(self, card: Card) -> None:
        raise Refusal("it must follow a GW card whose radius is 0")

    def _ga(self, card: Card) -> None:
        """Add an arc."""
        arc_radius, first_deg, last_deg, wire_radius, *_ = card.reals
        if abs(last_deg - first_deg) > WIDEST_ARC_DEG:
            raise Refusal("the arc is more than a full circle")
        count = self._count(card, wire_radius)
        self._add(card, wires.arc(arc_radius, first_deg, last_deg, count), wire_radius)

    def _gh(self, card: Card) -> None:
        """Add a helix."""
        if self._dialect_choice.nec4_helix(card):
            self._add_nec4_helix(card)
            return
        spacing, length, *_ = card.reals
        if spacing == 0 or length == 0:
            raise Refusal(
                "NEC-2's helix needs a turn spacing and a length; for a flat spiral use NEC-4's "
                "form: GH tag segments turns 0 radius radius wire-radius wire-radius 1"
            )
        # The helix may be elliptical, with radii along x and y. A y radius of 0 makes it round.
        first_x, first_y = card.values_in(GH.FIRST_RADII)
        last_x, last_y = card.values_in(GH.LAST_RADII)
        if last_x == first_x:  # NEC-2 then takes the helix as uniform
            first_y = last_y = first_y or first_x
        first, last = np.array([first_x, first_y]), np.array([last_x, last_y or last_x])
        count = self._count(card, card[GH.WIRE_RADIUS])
        self._add(card, wires.helix(spacing, length, first, last, count), card[GH.WIRE_RADIUS])

    def _add_nec4_helix(self, card: Card) -> None:
        turns, length, first_radius, last_radius, *_ = card.reals
        first_wire_radius, last_wire_radius = card.values_in(GH.NEC4_WIRE_RADII)
        logarithmic = card[GH.NEC4_SPIRAL] == 0
        count = self._count(card, first_wire_radius, last_wire_radius or first_wire_radius)
        points = wires.spiral(turns, length, first_radius, last_radius, logarithmic, count)
        self._add(card, points, first_wire_radius, last_wire_radius)

    def _cw(self, card: Card) -> None:
        """Add a wire that hangs as a catenary."""
        if card[CW.MODE] not in (1, 2, 3):
            raise Refusal("the mode must be 1 (height), 2 (sag) or 3 (length)")
        start, end = _two_points(card, GW.COORDINATES)
        count = self._count(card, card[GW.RADIUS])
        points = wires.catenary(start, end, count, card.whole(CW.MODE), *card.values_in(CW.SHAPE))
        self._add(card, points, card[GW.RADIUS])

    def _add_patches(self, card: Card, new: Patches) -> None:
        new.line[:] = card.line
        self._patches.append(new)

    def _next_corners(self) -> Array:
        """Return the third and the fourth corner, (2, 3), from the SC card that must come next."""
        card = self._take_if_next("SC")
        if card is None or card.broken:
            raise Refusal("a sound SC card with the next corner must follow")
        return _two_points(card, SP.CORNERS)

    def _sp(self, card: Card) -> None:
        """Add a patch, and any more that further SC cards join on to it."""
        shape = card.whole(SP.SHAPE)
        first, second = _two_points(card, SP.CORNERS)
        self._grow(1)
        if shape == PatchShape.BY_NORMAL:
            centre, (elevation, azimuth, area) = first, second
            self._add_patches(card, patches.facing(centre, elevation, azimuth, area))
            return
        third, fourth = self._next_corners()
        while True:
            if shape == PatchShape.RECTANGLE:
                fourth = first + third - second
            elif shape == PatchShape.TRIANGLE:
                fourth = third
            elif shape != PatchShape.QUADRILATERAL:
                raise Refusal(f"the shape on line {card.line} must be 1, 2 or 3")
            self._add_patches(card, patches.polygon(np.array([first, second, third, fourth])))
            # Each further SC adds a patch on the far edge of the last, which a triangle lacks.
            further = None if shape == PatchShape.TRIANGLE else self._take_if_next("SC")
            if not further or further.broken:
                return
            self._grow(1)
            card, shape = further, further.whole(SP.SHAPE)
            first, second = fourth, third
            third, fourth = _two_points(card, SP.CORNERS)

    def _sm(self, card: Card) -> None:
        """Add a rectangular sheet of patches."""
        third, _ = self._next_corners()
        across, along = card.whole(SM.ACROSS), card.whole(SM.ALONG)
        if min(across, along) < 1:
            raise Refusal("it needs at least one patch each way")
        self._grow(across * along)
        first, second = _two_points(card, SP.CORNERS)
        self._add_patches(card, patches.sheet(first, second, third, across, along))

    def _sc(self, card: Card) -> None:
        raise Refusal("it must follow an SM, or an SP or SC with four corners")

    def _gf(self, card: Card) -> None:
        raise Refusal("it must be the first geometry card")

    def _tag_step(self, card: Card, times: int) -> int:
        """Return the tag step of a GM, GR or GX, after checking that it can be added `times`."""
        highest_tag = int(self._parts[0].tag.max(initial=0))
        if highest_tag + abs(card[GM.TAG_STEP]) * max(times, 1) > _LARGEST_TAG:
            raise Refusal(f"the tag step makes tags beyond {_LARGEST_TAG:,}")
        return card.whole(GM.TAG_STEP)

    def _moved_range(self, card: Card, segments: Segments) -> slice:
        """Return the indices of the segments that a GM card acts on."""
        tags = Tags(segments, self.renumbered)
        first_tag, first, last_tag, last = map(card.whole, GM.RANGE)
        if both_tags := decimal_tag_range(card):
            first_tag, last_tag = both_tags
        elif not self._dialect_choice.allows_nec4:
            first = last_tag = last = 0
        start = tags.index(first_tag, first or 1) if first_tag or first else 0
        if last:
            return slice(start, tags.index(last_tag, last) + 1)
        return slice(start, tags.of(last_tag)[-1] + 1 if last_tag else len(segments))

    def _gm(self, card: Card) -> None:
        """Turn and shift some of the wires, or make copies that are each moved on again."""
        segments, sheets = self._drawn()
        span, copies = self._moved_range(card, segments), card.whole(GM.COPIES)
        if copies < 0 or span.stop < span.start:
            raise Refusal("the copies cannot be fewer than 0, nor the last tag before the first")
        about_x, about_y, about_z = card.values_in(GM.ANGLES)
        move = Transform(rotation(about_x, about_y, about_z), np.array(card.values_in(GM.SHIFT)))
        part, tag_step = segments[span], self._tag_step(card, copies or 1)
        takes_patches = span.stop == len(segments)  # they count as coming after every wire
        if len(part) < len(segments):
            self._cell = _SymmetricCell()
        elif about_x or about_y:
            self._cell = replace(self._cell, tilted=True)
        if copies:
            repeated = Step(card, span, move, copies, len(segments))
            self._repeat(repeated, sheets if takes_patches else sheets[:0], tag_step)
            return
        self.steps.append(Step(card, span, move))
        self._parts = [segments[: span.start], move.segments(part, tag_step), segments[span.stop :]]
        self._patches = [move.patches(sheets) if takes_patches else sheets]
        if tag_step:
            self.renumbered |= dict.fromkeys(np.unique(part.tag).tolist(), card.line)

    def _repeat(self, repeated: Step, sheets: Patches, tag_step: int) -> None:
        """Add the copies that a step makes of its segments, and of the patches `sheets`."""
        part, move, copies = self._parts[0][repeated.segments], repeated.transform, repeated.copies
        size = len(part) + len(sheets)
        self._grow(copies * size)
        if copies:
            self.steps.append(repeated)
        if not size:  # then no limit has checked the number of copies, which may be huge
            return
        for _ in range(copies):
            part, sheets = move.segments(part, tag_step), move.patches(sheets)
            self._parts.append(part)
            self._patches.append(sheets)

    def _gr(self, card: Card) -> None:
        """Repeat the whole structure evenly round the z axis."""
        segments, sheets = self._drawn()
        count = card.whole(GR.OCCURRENCES)
        if count < 1:
            raise Refusal("the structure must occur at least once")
        limits.require_count(count * (len(segments) + len(sheets)), limits.SEGMENTS, "segments")
        turn = Transform(rotation(0, 0, 360 / count))
        repeated = Step(card, slice(len(segments)), turn, count - 1, len(segments))
        self._repeat(repeated, sheets, self._tag_step(card, count - 1))
        self._cell = _SymmetricCell(len(segments), self._size, card.line)

    def _gx(self, card: Card) -> None:
        """Add the mirror images of the whole structure."""
        if not 0 <= card[GX.AXES] <= 999:
            raise Refusal("the axes are three digits, such as 110")
        along_x, along_y, along_z = (digit != "0" for digit in f"{card.whole(GX.AXES):03d}")
        cell, _ = self._drawn()
        tag_step = self._tag_step(card, _MOST_MIRROR_IMAGES)
        # NEC reflects along z first, which decides the order of the segments and their tags.
        for axis, wanted in ((2, along_z), (1, along_y), (0, along_x)):
            if not wanted:
                continue
            segments, sheets = self._drawn()
            # How far each end is from the mirror, with its sign, in lengths of its segment.
            sides = segments.ends[..., axis] / np.maximum(segments.length, _SMALLEST)[:, None]
            across = (abs(sides).sum(axis=1) < 1e-5) | (sides.prod(axis=1) < -1e-3)
            if across.any():
                raise Refusal(
                    f"the wire on line {segments.line[across][0]} lies in or crosses the plane "
                    f"{'xyz'[axis]} = 0, so its image would overlap it; draw it after the GX"
                )
            mirror = Transform(reflection(axis))
            reflected = Step(card, slice(len(segments)), mirror, 1, len(segments))
            self._repeat(reflected, sheets, tag_step)
            tag_step *= 2
        self._cell = _SymmetricCell(len(cell), self._size, card.line, along_z)

    def _gs(self, card: Card) -> None:
        """Scale the whole structure, or a range of tags."""
        segments, sheets = self._drawn()
        first, last = card.whole(GS.FIRST_TAG), card.whole(GS.LAST_TAG)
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
