"""The table of wires."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from boresight.constants import Array
from boresight.deck.building import shapes, wires
from boresight.deck.building.ends import stretched_ends, style_of, with_length, write_ends
from boresight.deck.building.formulas import LengthStyle
from boresight.deck.building.keeping_places import with_places_kept
from boresight.deck.building.layout import End, Wire
from boresight.deck.building.revision import Revision
from boresight.deck.building.table import Cell, Column, Table, Typed
from boresight.deck.building.variables import Field, move_into_symbols
from boresight.deck.card_fields import GW
from boresight.deck.units import unit_typed
from boresight.geometry.transforms import Transform
from boresight.problems import Refusal

# The columns. The joins take two, one for each end.
TAG_COLUMN, SIZE, COUNT, LENGTH, JOINS = 0, 7, 8, 9, 10
COORDINATES = range(1, 7)

_OTHER_END = re.compile(r"(?i)\s*W?\s*([\d/]+)\s*E\s*([12])\s*")  # such as W2E1, as EZNEC has it


class WireTable(Table):
    """Each wire where it finally lies. A copy that GM, GR or GX makes cannot be edited."""

    noun = "wire"

    def __len__(self) -> int:
        return len(self.layout.wires)

    @property
    def columns(self) -> Sequence[Column]:
        unit, joins = self.unit.symbol, "Type W2E1 to move this end to end 1 of wire 2"
        tip = "A number, with or without a unit, or an expression"
        return (
            Column("Wire", "Its tag. Sources, loads and lines follow a change", "0000"),
            *(Column(f"{axis}{end} ({unit})", tip) for end in "12" for axis in "xyz"),
            Column(f"Dia. ({self.unit.fine.symbol})", "A diameter, or a gauge such as #14"),
            Column("Segs", "Sources, loads and lines stay in place when this changes", "000"),
            Column(f"Length ({unit})", "A new length moves the wire's free end, or both"),
            Column("Joins 1", joins, "W000E2"),
            Column("Joins 2", joins, "W000E2"),
        )

    def line(self, row: int) -> int:
        wire = self.layout.wires[row]
        return (wire.placement.copied_by or wire.card).line

    def cell(self, row: int, column: int) -> Cell:
        wire = self.layout.wires[row]
        cell = self._cell(wire, column)
        if maker := wire.placement.copied_by:
            original = self.layout.name(self.layout.by_line[wire.card.line][0])
            tip = f"A copy of wire {original}, made by the {maker.name} on line {maker.line}"
            return Cell(cell.text, tip=tip)
        return cell

    def _cell(self, wire: Wire, column: int) -> Cell:
        """Return a cell as it is for a wire that has a card of its own."""
        layout, card, movable = self.layout, wire.card, self.layout.has_ends(wire)
        if column == TAG_COLUMN:
            return Cell(layout.name(wire), True, self.formula(card, GW.TAG))
        if column == COUNT:
            as_on_card = wire.segments == card.whole(GW.SEGMENTS)
            return Cell(str(wire.segments), as_on_card, self.formula(card, GW.SEGMENTS))
        if column == SIZE:
            field, radius = layout.radius_field(wire), float(layout.segments.radius[wire.first])
            formula = self.formula(card, field) if field else ""
            diameter = _doubled(formula) if formula else ""
            return Cell(self.unit.size_text(radius), field is not None, diameter)
        if column == LENGTH:
            return Cell(self.unit.number(layout.length(wire)), movable and card.name == "GW")
        if column >= JOINS:
            return Cell(self._joins(End(wire.row, column - JOINS)), movable)
        side, axis = divmod(column - COORDINATES.start, 3)
        metres = float(layout.ends[wire.row, side, axis])
        if abs(metres) < 1e-9 * layout.segments.length[wire.first]:  # round-off from a turn
            metres = 0.0
        direct = movable and _is_direct(wire, axis)
        formula = self.formula(card, GW.ENDS[side][axis]) if direct else ""
        tip = "" if movable else f"Drawn by the {card.name} on line {card.line}; change that card"
        return Cell(self.unit.number(metres), movable, formula, tip=tip)

    def _joins(self, end: End) -> str:
        """Return what an end is joined to: "Ground", another end such as "W2E1", or "" if free."""
        layout = self.layout
        if layout.is_earthed(end):
            return "Ground"
        if layout.is_free(end):
            return ""
        rows, sides = np.nonzero(layout.end_nodes == layout.end_nodes[end])
        for other in map(End, rows[:2].tolist(), sides[:2].tolist()):
            if other != end:
                more = f" +{len(rows) - 2}" if len(rows) > 2 else ""
                return f"W{layout.name(layout.wires[other.wire])}E{other.side + 1}{more}"
        node = layout.end_nodes[end]
        touching = map(layout.wire_at, np.nonzero(layout.nodes == node)[0].tolist())
        crossed = next((wire for wire in touching if wire and wire.row != end.wire), None)
        return f"Along W{layout.name(crossed)}" if crossed else "Stored wire"

    def with_cells(self, typed: Typed) -> str:
        layout, revision = self.layout, Revision(self.layout)
        # A pasted row's length and joints follow from its ends.
        placed = {row for row, column in typed if column in COORDINATES}
        changed = {
            (row, column): text
            for (row, column), text in sorted(typed.items())
            if not (column >= LENGTH and row in placed) and self.is_new(row, column, text)
        }
        # One typed length acts as a drag does, and takes the joined wires along.
        if len(typed) == 1 and [column for _, column in changed] == [LENGTH]:
            ((row, _), text), *_ = changed.items()
            wire = layout.wires[row]
            return with_length(layout, [wire], self._metres(wire, text), self._unit_for(text))
        points: dict[End, Array] = {}
        renamed: dict[int, int] = {}
        for (row, column), text in changed.items():
            wire = layout.wires[row]
            try:
                if column in COORDINATES:
                    self._set_coordinate(revision, wire, column, text, points)
                elif column == TAG_COLUMN:
                    renamed |= self._set_tag(revision, wire, text)
                elif column == SIZE:
                    self._set_size(revision, wire, text)
                elif column == COUNT:
                    self._set_count(revision, wire, text)
                elif column == LENGTH:
                    points |= stretched_ends(layout, wire, self._metres(wire, text))
                else:
                    end = End(row, column - JOINS)
                    points[end] = self._named_end(end, text)
            except Refusal as refusal:
                where = f"wire {layout.name(wire)}, {self.columns[column].name}: "
                raise Refusal(f"{where if len(typed) > 1 else ''}{refusal}") from None
        fields = (self._field(row, column) for row, column in changed)
        move_into_symbols(revision, [field for field in fields if field])
        write_ends(revision, points, self.unit.name)
        wires.follow_tags(revision, renamed)
        renumbered = any(column in (TAG_COLUMN, COUNT) for _, column in changed)
        return with_places_kept(revision) if renumbered else revision.text

    def _field(self, row: int, column: int) -> Field | None:
        """Return the field that holds a cell's value, for the ends, the size and the segments."""
        wire = self.layout.wires[row]
        fields = dict(zip(COORDINATES, GW.COORDINATES, strict=True))
        index = (fields | {SIZE: self.layout.radius_field(wire), COUNT: GW.SEGMENTS}).get(column)
        return None if index is None else Field(wire.card, index)

    def _unit_for(self, typed: str) -> str:
        return unit_typed(typed) or self.unit.name

    def _metres(self, wire: Wire, typed: str) -> float:
        if self.uses_symbols(wire.card, typed):
            text = self.length_formula(wire.card, typed, wire.scale)
            return self.number(wire.card, text) * wire.scale
        return self.unit.read(typed)

    def _named_end(self, end: End, typed: str) -> Array:
        """Return the point, in metres, of what was typed for an end to join: W2E1 or Ground."""
        if typed.strip().lower() == "ground":
            return np.asarray(self.layout.ends[end] * [1, 1, 0])
        if not (found := _OTHER_END.fullmatch(typed)):
            raise Refusal("name an end as W2E1, for end 1 of wire 2, or type Ground")
        name, end_number = found.groups()
        return np.asarray(self.layout.ends[self.layout.named(name).row, int(end_number) - 1])

    def _set_coordinate(
        self, revision: Revision, wire: Wire, column: int, typed: str, points: dict[End, Array]
    ) -> None:
        """Write a typed coordinate into its field, or else put its end's new place in `points`.

        A wire that a GM has turned takes the second way, as one coordinate then changes three
        fields.
        """
        layout, card, transform = self.layout, wire.card, wire.placement.transform
        side, axis = divmod(column - COORDINATES.start, 3)
        end, field = End(wire.row, side), GW.ENDS[side][axis]
        if typed.strip()[:1] in "wW" and _OTHER_END.fullmatch(typed):
            points[end] = self._named_end(end, typed)
        elif self.uses_symbols(card, typed):
            if not _is_direct(wire, axis):
                mover = wire.placement.moved_by or card
                raise Refusal(
                    f"the {mover.name} on line {mover.line} moves this wire, so an expression "
                    f"belongs on its card, on line {card.line}"
                )
            revision.set(card, {field: self.length_formula(card, typed, wire.scale)})
        elif np.array_equal(transform.matrix, np.eye(3)):
            number = (self.unit.read(typed) - transform.shift[axis]) / wire.scale
            style = style_of(layout, wire, self._unit_for(typed))
            exact = LengthStyle(style.unit, min(style.resolution, 1e-9 * abs(number)))
            revision.set(card, {field: exact.number(float(number))})
        else:
            points.setdefault(end, layout.ends[end].copy())[axis] = self.unit.read(typed)

    def _set_tag(self, revision: Revision, wire: Wire, typed: str) -> dict[int, int]:
        """Write a typed tag. Return the new tag by the old one, if GM cards should follow it."""
        card = wire.card
        number = self.number(card, typed.partition("/")[0])
        if number % 1 or number < 0:
            raise Refusal("a tag is a whole number from 0 up")
        old = card.whole(GW.TAG)
        new = int(number) - (wire.tag - old)  # a GM may add to the tag that is on the card
        if new == old:
            return {}
        revision.set(card, {GW.TAG: typed if self.uses_symbols(card, typed) else str(new)})
        return {old: new} if self.layout.by_tag[wire.tag][0] is wire else {}

    def _set_count(self, revision: Revision, wire: Wire, typed: str) -> None:
        number, symbolic = self.number(wire.card, typed), self.uses_symbols(wire.card, typed)
        count = wires.require_count(round(number) if symbolic else number)
        revision.set(wire.card, {GW.SEGMENTS: typed if symbolic else str(count)})
        wires.follow_counts(revision, {wire: count})

    def _set_size(self, revision: Revision, wire: Wire, typed: str) -> None:
        """Write a typed diameter or gauge into the field for the radius."""
        field, card = self.layout.radius_field(wire), wire.card
        assert field is not None
        if self.uses_symbols(card, typed):
            diameter = "".join(self.length_formula(card, typed, wire.scale).split())
            halved = re.fullmatch(r"2\*(\w+)", diameter)
            text = halved[1] if halved else f"{_bracketed(diameter)}/2"
        else:
            unit = unit_typed(typed) or ("in" if self.unit.fine.name == "in" else "")
            text = wires.radius_text(self.layout, self.unit.read_radius(typed), wire.scale, unit)
        revision.set(card, {field: text})

    def first_column_for(self, text: str) -> int:
        """Return the column where pasted rows start. Rows of up to eight cells have no tag."""
        last_row = text.strip().rpartition("\n")[2]
        cells = re.split(r"[\t;]" if "\t" in last_row else r"[;\s]+", last_row)
        return COORDINATES.start if len(cells) <= 8 else TAG_COLUMN

    def _spacing(self) -> float:
        """Return a round distance of about a tenth of a wavelength."""
        tenth = wires.wavelength(self.layout) / 10 / self.unit.metres
        return float(f"{tenth:.1g}") * self.unit.metres

    def with_rows_added(self, count: int) -> str:
        """Add half-wave wires along y, side by side beyond the others."""
        step, points = self._spacing(), self.layout.ends.reshape(-1, 3)
        half = float(f"{0.24 * wires.wavelength(self.layout) / self.unit.metres:.2g}")
        x, _, z = points.max(axis=0).tolist() if len(points) else (-step, 0.0, 5 * step)
        ends = [
            [[x + step * n, y * half * self.unit.metres, z or step] for y in (-1, 1)]
            for n in range(1, count + 1)
        ]
        return wires.with_new_wires(self.layout, np.array(ends), self.unit.name)

    def with_rows_for(self, block: Sequence[Sequence[str]], column: int) -> str:
        """Wires whose ends are plain lengths are made in place, in segments that suit them."""
        first = COORDINATES.start - column
        cells = [row[first : first + len(COORDINATES)] for row in block]
        if first >= 0 and all(len(row) == len(COORDINATES) for row in cells):
            with suppress(Refusal):
                ends = np.array([list(map(self.unit.read, row)) for row in cells])
                return wires.with_new_wires(self.layout, ends.reshape(-1, 2, 3), self.unit.name)
        return self.with_rows_added(len(block))

    def without(self, rows: Sequence[int]) -> str:
        return wires.without_wires(self.layout, [self.layout.wires[row] for row in rows])

    def duplicated(self, rows: Sequence[int]) -> str:
        """Return the text with copies of the wires, set a little aside so as not to overlap."""
        chosen = [self.layout.wires[row] for row in rows]
        extent = (
            np.ptp(self.layout.ends[list(rows)].reshape(-1, 3), axis=0) if rows else np.zeros(3)
        )
        axis = int(extent[:2].argmin())  # x or y, along whichever the wires are narrower
        shift = np.eye(3)[axis] * (extent[axis] + self._spacing())
        return shapes.with_copies(self.layout, chosen, [Transform(shift=shift)], self.unit.name)


def _is_direct(wire: Wire, axis: int) -> bool:
    """Say whether a coordinate is its field's value, but for the scale."""
    transform = wire.placement.transform
    return bool(transform.matrix[axis, axis] == 1 and transform.shift[axis] == 0)


def _doubled(radius: str) -> str:
    """Return the expression for a diameter, given that for the radius."""
    return (
        radius.removesuffix("/2") if re.fullmatch(r"\w+/2", radius) else f"2*{_bracketed(radius)}"
    )


def _bracketed(text: str) -> str:
    return text if re.fullmatch(r"\w*", text) else f"({text})"
