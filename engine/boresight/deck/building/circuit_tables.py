"""The tables of sources, loads and lines."""

import cmath
import math
import re
from abc import abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from boresight.constants import LIGHT_SPEED
from boresight.deck import lexer
from boresight.deck.building import places
from boresight.deck.building.conditions import frequency_of, is_metal_of_all
from boresight.deck.building.formulas import Style, usable_unit
from boresight.deck.building.layout import Layout
from boresight.deck.building.places import Spot
from boresight.deck.building.revision import Revision
from boresight.deck.building.table import Cell, Column, Table, Typed
from boresight.deck.card_table import CARDS
from boresight.deck.cards import Card
from boresight.deck.dialect import Dialect
from boresight.deck.editing import number_text, rounded
from boresight.deck.parts import NETWORK_CARDS
from boresight.deck.units import LengthUnit, unit_typed, with_decimal_points
from boresight.lazy import cached_property
from boresight.model.places import CIRCUIT_TAG
from boresight.problems import Refusal

_WIRE = Column("Wire", "The wire's tag", "Node 00")
_AT = Column("At (%)", "Of the wire's length, from end 1. It goes to the nearest gap", "00.00")
_NODE = re.compile(r"(?i)\s*(?:node\s*(\d{1,6})|(short)|(open))\w*\s*")
_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "m": 1e-3, "k": 1e3, "M": 1e6}
_WITH_PREFIX = re.compile(r"(.*[\d.)])\s*([pnuµμmkM]?)(?i:([HFVAΩ°%]|ohms?|deg)?)\s*")
_POLAR = re.compile(r"(?i)(\w+|\(.*\)|[\d.]+)\*cos\((.*)\)")
_BLANK = Cell()


def _shown(value: float) -> str:
    return f"{value + 0.0:.6g}"


class _CardTable(Table):
    """A row for each card, whose first columns are its type and its places."""

    group: ClassVar[tuple[str, ...]]  # the cards that must stand in a row with these

    @abstractmethod
    def takes(self, card: Card) -> bool: ...

    @abstractmethod
    def new_card(self) -> tuple[Card, str]:
        """A card to start from, whose first place is still to be given, and its text."""

    @abstractmethod
    def set(self, revision: Revision, card: Card, column: int, typed: str) -> None: ...

    @cached_property
    def cards(self) -> list[Card]:
        return list(filter(self.takes, self.layout.drawing.control))

    def __len__(self) -> int:
        return len(self.cards)

    def line(self, row: int) -> int:
        return self.cards[row].line

    def first_new_row(self) -> int:
        line = Revision(self.layout).place_for(self.group)
        return sum(card.line < line for card in self.cards)

    def with_cells(self, typed: Typed) -> str:
        table = self
        for (row, column), text in sorted(typed.items()):  # one cell may change what others mean
            if table.is_new(row, column, text):
                revision = Revision(table.layout)
                table.set(revision, table.cards[row], column, text.strip())
                table = type(self)(table.layout.of(revision.text), self.unit)
        return table.layout.deck.text

    def with_card_at(self, *spots: Spot) -> str:
        """Add a row at a spot, or for a line between two."""
        revision, (card, text) = Revision(self.layout), self.new_card()
        fields = (0, 2) if card.name in NETWORK_CARDS else (1,)
        for field, spot in zip(fields, spots, strict=False):
            text = revision.with_fields(
                text, 0, places.place_fields(self.layout, card, field, spot)
            )
        revision.insert(revision.place_for(self.group), [text])
        return revision.text

    def _free_spots(self) -> list[Spot]:
        """The middles of the wires, those with nothing of this table on them first."""
        if not self.layout.wires:
            raise Refusal(f"a {self.noun} needs a wire to sit on; add one first")
        used = {
            spot.wire.row
            for card in self.cards
            for field in places.tag_fields(self.layout, card)
            if (spot := places.spot_of(self.layout, card, field))
        }
        wires = sorted(self.layout.wires, key=lambda wire: wire.row in used)
        return [Spot(wire, 0.5) for wire in wires[:2]]

    def with_rows_added(self, count: int) -> str:
        table = self
        for _ in range(count):
            text = table.with_card_at(*table._free_spots())
            table = type(self)(table.layout.of(text), self.unit)
        return table.layout.deck.text

    def without(self, rows: Sequence[int]) -> str:
        revision = Revision(self.layout)
        for row in rows:
            revision.remove(self.cards[row])
        return revision.text

    def duplicated(self, rows: Sequence[int]) -> str:
        revision = Revision(self.layout)
        for card in (self.cards[row] for row in rows):
            revision.insert(card.line + 1, [self.layout.lines[card.line - 1]])
        return revision.text

    def wire_cell(self, card: Card, field: int) -> Cell:
        if card.whole(field) == CIRCUIT_TAG:
            number = card.whole(field + 1)
            return Cell(f"Node {number}" if number else "Short", True)
        spot = places.spot_of(self.layout, card, field)
        missing = Cell(f"{card.whole(field)}?", True, tip="No wire here has that place")
        return Cell(self.layout.name(spot.wire), True) if spot else missing

    def at_cell(self, card: Card, field: int) -> Cell:
        spot = places.spot_of(self.layout, card, field)
        segment = places.segment_of(self.layout, card, field)
        if not spot or segment is None:
            return _BLANK
        part = "centre" if spot.side is None else ("start", "end")[spot.side]
        tip = f"The {part} of segment {segment - spot.wire.first + 1} of {spot.wire.segments}"
        return Cell(f"{100 * spot.fraction:.4g}", True, tip=tip)

    def set_wire(self, revision: Revision, card: Card, field: int, typed: str) -> None:
        if (node := _NODE.fullmatch(typed)) and not places.is_load(card):
            number = node[1] or ("0" if node[2] else str(_unused_node(self.layout)))
            revision.set(card, {field: str(CIRCUIT_TAG), field + 1: number})
            return
        old = places.spot_of(self.layout, card, field, as_asked=True)
        spot = Spot(self.layout.named(typed), old.fraction if old else 0.5)
        places.write_changed(revision, card, places.place_fields(self.layout, card, field, spot))

    def set_at(self, revision: Revision, card: Card, field: int, typed: str) -> None:
        old, percent = places.spot_of(self.layout, card, field), self.value(card, typed)
        assert old
        if not 0 <= percent <= 100:
            raise Refusal("a place is from 0% to 100% of its wire")
        spot = Spot(old.wire, percent / 100)
        places.write_changed(revision, card, places.place_fields(self.layout, card, field, spot))

    def value(self, card: Card, typed: str, unit: float = 1.0) -> float:
        """A typed number in SI units. A bare one is in multiples of `unit`; `47 pF` is not."""
        if self.uses_symbols(card, typed.rstrip("%°")):
            return self.number(card, typed.rstrip("%°"))
        found = _WITH_PREFIX.fullmatch(typed)
        if found and (found[2] or found[3]):
            return self.number(card, found[1]) * _PREFIXES.get(found[2], 1.0)
        return self.number(card, typed) * unit

    def value_cell(self, card: Card, index: int | None, unit: float = 1.0) -> Cell:
        if index is None:
            return _BLANK
        return Cell(_shown(card[index] / unit), True, self.formula(card, index))

    def value_text(self, card: Card, typed: str, unit: float = 1.0) -> str:
        value = self.value(card, typed, unit)
        return with_decimal_points(typed) if self.uses_symbols(card, typed) else number_text(value)

    def rename(self, revision: Revision, card: Card, name: str) -> None:
        """Make a card another of its group, with the same places."""
        if name == card.name:
            return
        revision.rename(card, name)
        if self.layout.deck.dialect == Dialect.NEC5:  # whose own cards name places in another way
            renamed = Card(name, card.line, (*card.values[:3], 0.0, *card.values[4:]))
            revision.set(card, {places.RANGE_LAST: "0"} if places.is_load(card) else {})
            for field in places.tag_fields(self.layout, card):
                if spot := places.spot_of(self.layout, card, field):
                    revision.set(card, places.place_fields(self.layout, renamed, field, spot))

    def set_values(self, revision: Revision, card: Card, first: int, texts: Sequence[str]) -> None:
        """Replace all the fields from `first` on."""
        revision.set(card, dict(enumerate(texts, first)))
        line = revision.line(card.line)
        tidy = lexer.tidy(line)
        name, start = lexer.card_name(tidy)
        words = lexer.split_fields(tidy, name, start, self.layout.symbols_at(card.line))
        kept = words[first + len(texts) - 1].end
        revision.replace(card.line, [line[:kept] + line[words[-1].end :]])


def _unused_node(layout: Layout) -> int:
    numbers = [
        card.whole(field + 1)
        for card in layout.drawing.control
        for field in places.tag_fields(layout, card)
        if card.whole(field) == CIRCUIT_TAG
    ]
    return max(numbers, default=0) + 1


def _chosen(typed: str, choices: Sequence[str]) -> str:
    for choice in choices:
        if choice.lower().startswith(typed.lower()):
            return choice
    raise Refusal(f"choose among {', '.join(choices)}")


class SourceTable(_CardTable):
    noun, group = "source", ("EX",)
    _TYPES: ClassVar = {"Voltage": 0, "Current": 6}
    _TYPE, _WIRE, _AT, _MAGNITUDE, _PHASE = range(5)
    _REAL, _IMAGINARY = 4, 5

    @property
    def columns(self) -> Sequence[Column]:
        size = Column("Magnitude", "Peak volts or amperes")
        return Column("Type", "", "Voltage, slope"), _WIRE, _AT, size, Column("Phase (°)")

    def takes(self, card: Card) -> bool:
        return places.is_source(card)

    def new_card(self) -> tuple[Card, str]:
        return Card("EX", 0), "EX 0 0 0 0 1 0"

    def _polar(self, card: Card) -> tuple[Cell, Cell]:
        value = complex(card[self._REAL], card[self._IMAGINARY])
        value = value or complex(card[0] != self._TYPES["Current"])
        real, imaginary = self.formula(card, self._REAL), self.formula(card, self._IMAGINARY)
        size, phase = real if not value.imag and value.real > 0 else "", ""
        if (found := _POLAR.fullmatch(real)) and imaginary == f"{found[1]}*sin({found[2]})":
            size, phase = (part * self.uses_symbols(card, part) for part in found.groups())
        degrees = round(math.degrees(cmath.phase(value)), 4)
        return Cell(_shown(abs(value)), True, size), Cell(_shown(degrees), True, phase)

    def cell(self, row: int, column: int) -> Cell:
        card = self.cards[row]
        if column == self._TYPE:
            name = {0: "Voltage", 5: "Voltage, slope", 6: "Current"}[card.whole(0)]
            return Cell(name, True, choices=tuple(self._TYPES))
        if column in (self._WIRE, self._AT):
            return (self.wire_cell if column == self._WIRE else self.at_cell)(card, 1)
        return self._polar(card)[column - self._MAGNITUDE]

    def set(self, revision: Revision, card: Card, column: int, typed: str) -> None:
        if column == self._TYPE:
            number = self._TYPES[_chosen(typed, list(self._TYPES))]
            number = 4 if number and self.layout.deck.dialect == Dialect.NEC5 else number
            unset = not (card[self._REAL] or card[self._IMAGINARY])
            revision.set(card, {0: str(number)} | ({self._REAL: "1"} if unset else {}))
        elif column in (self._WIRE, self._AT):
            (self.set_wire if column == self._WIRE else self.set_at)(revision, card, 1, typed)
        else:
            texts = [cell.formula or cell.text for cell in self._polar(card)]
            texts[column - self._MAGNITUDE] = self.value_text(card, typed)
            self._set_polar(revision, card, *texts)

    def _set_polar(self, revision: Revision, card: Card, size: str, phase: str) -> None:
        magnitude, degrees = self.number(card, size), self.number(card, phase)
        if not magnitude and card[0] != self._TYPES["Current"]:
            raise Refusal("NEC takes 0 V as 1 V; delete the source, or give it a tiny voltage")
        if self.uses_symbols(card, f"{size}+{phase}"):
            size = size if re.fullmatch(r"[\w.]+|\([^()]*\)", size) else f"({size})"
            parts = (
                [size, "0"] if phase == "0" else [f"{size}*{f}({phase})" for f in ("cos", "sin")]
            )
        else:
            unit = cmath.rect(1, math.radians(degrees))
            parts = [number_text(rounded(magnitude * round(x, 12))) for x in (unit.real, unit.imag)]
        revision.set(card, dict(enumerate(parts, self._REAL)))


class LoadTable(_CardTable):
    """Lumped loads, and whatever else is put on some of the wires."""

    noun, group = "load", places.LOAD_CARDS
    _TYPE, _WIRE, _AT, _R, _X, _L, _C, _COIL_Q, _CAPACITOR_Q = range(9)
    _UNITS: ClassVar = {_L: 1e-6, _C: 1e-12}
    # Each type's number on an LD card, if it has one, and on an LQ card.
    _TYPES: ClassVar = {
        "R + jX": (4, 3),
        "Series RLC": (0, 0),
        "Parallel RLC": (1, 1),
        "Trap": (None, 2),
    }

    @property
    def columns(self) -> Sequence[Column]:
        absent = "0 leaves it out"
        return (
            *(Column("Type", "", "Wire conductivity"), _WIRE, _AT),
            *(Column("R (Ω)"), Column("X (Ω)"), Column("L (µH)", absent), Column("C (pF)", absent)),
            *(Column(f"{part} Q", "0 for no loss", "0000") for part in ("Coil", "Capacitor")),
        )

    def takes(self, card: Card) -> bool:
        return places.is_load(card) and not is_metal_of_all(card)

    def new_card(self) -> tuple[Card, str]:
        return Card("LD", 0, (4.0, 0.0, 0.0, 1.0, *[0.0] * 8)), "LD 4 0 0 0 50 0"

    def _type(self, card: Card) -> str:
        for name, (plain, with_q) in self._TYPES.items():
            if (card.name, card[0]) in (("LD", plain), ("LQ", with_q)):
                return name
        if card.name == "LD":
            return CARDS["LD"].fields[0].choices.get(card[0], "Unknown")
        return CARDS[card.name].title

    def _fields(self, card: Card) -> dict[int, int]:
        """By column, the field that holds its value."""
        if card.name == "LD" and card[0] == 6:
            return {self._COIL_Q: 4, self._L: 5, self._C: 6}
        if self._type(card) == "R + jX":
            return {self._R: 4, self._X: 5}
        parts = {self._R: 4, self._L: 5, self._C: 6, self._COIL_Q: 7, self._CAPACITOR_Q: 8}
        return parts if self._type(card) in self._TYPES else {}

    def cell(self, row: int, column: int) -> Cell:
        card = self.cards[row]
        if column == self._TYPE:
            known = self._type(card) in self._TYPES
            tip = "" if known else "Its values are in the Card pane"
            return Cell(self._type(card), known, choices=tuple(self._TYPES), tip=tip)
        if column not in (self._WIRE, self._AT):
            return self.value_cell(card, self._fields(card).get(column), self._UNITS.get(column, 1))
        if places.tag_fields(self.layout, card):
            return (self.wire_cell if column == self._WIRE else self.at_cell)(card, 1)
        tag, first, last = (card.whole(index) for index in (1, 2, 3))
        if column == self._WIRE:
            return Cell(str(tag) if tag else "All")
        return Cell(f"Segs {first}-{last or first}" if first else "All")

    def set(self, revision: Revision, card: Card, column: int, typed: str) -> None:
        if column in (self._WIRE, self._AT):
            (self.set_wire if column == self._WIRE else self.set_at)(revision, card, 1, typed)
        elif column == self._TYPE:
            self._set_type(revision, card, _chosen(typed, list(self._TYPES)))
        else:
            field = self._fields(card)[column]
            if field > 6:  # only the card of Boresight's own has a Q
                self.rename(revision, card, "LQ")
            revision.set(card, {field: self.value_text(card, typed, self._UNITS.get(column, 1))})

    def _set_type(self, revision: Revision, card: Card, name: str) -> None:
        plain, with_q = self._TYPES[name]
        on_ld = plain is not None and card.name == "LD"
        self.rename(revision, card, "LD" if on_ld else "LQ")
        revision.set(card, {0: str(plain if on_ld else with_q)})
        resistance = self.layout.text(card, 4)
        if name == "R + jX":
            self.set_values(revision, card, 4, [resistance, "0"])
        elif self._type(card) == "R + jX" and name == "Series RLC":
            self.set_values(revision, card, 4, [resistance, "0", "0"])
        elif name != "Series RLC" and not (card[6] and card[5]):
            # A parallel circuit with nothing in it is open, so it starts as one that resonates.
            omega = 2e6 * math.pi * frequency_of(self.layout)
            self.set_values(
                revision, card, 4, ["0", f"{250 / omega:.3g}", f"{1 / 250 / omega:.3g}"]
            )


class LineTable(_CardTable):
    """Transmission lines, transformers and the other two-ports."""

    noun, group = "line", NETWORK_CARDS
    _TYPE, _WIRE_1, _AT_1, _WIRE_2, _AT_2, _Z, _LENGTH, _VELOCITY, _LOSS, _Z_2 = range(10)
    _TYPES = ("Line", "Crossed line", "Transformer")
    _IMPEDANCE, _SECOND, _FACTOR, _K1, _K2 = range(4, 9)  # fields; the second is a length or ohms

    @property
    def _hundred(self) -> LengthUnit:
        """The unit of which a hundred have the loss that is shown."""
        return LengthUnit("ft" if self.unit.name in ("ft", "in") else "m")

    @property
    def columns(self) -> Sequence[Column]:
        far = "A wire's tag, Short or Open for a stub, or Node 1 and so on to join other parts"
        return (
            Column("Type", "", "Crossed line"),
            *(Column("From wire", far, "Node 00"), _AT, Column("To wire", far, "Node 00"), _AT),
            Column("Z (Ω)", "Of the line, or of the transformer's first side", "0000"),
            Column(f"Length ({self.unit.symbol})", "0 takes the straight distance"),
            Column("VF", "The velocity factor", "0.000"),
            Column(f"dB/100 {self._hundred.symbol}", "The matched loss at the first frequency"),
            Column("Z2 (Ω)", "Of the transformer's second side", "0000"),
        )

    def takes(self, card: Card) -> bool:
        return places.is_network(card)

    def new_card(self) -> tuple[Card, str]:
        quarter = LIGHT_SPEED / 1e6 / frequency_of(self.layout) / 4 / self.unit.metres
        style = Style(usable_unit(self.layout, self.unit.name))
        length = style.number(float(f"{quarter:.3g}") * self.unit.metres)
        return Card("TL", 0), f"TL 0 0 {CIRCUIT_TAG} {_unused_node(self.layout)} 50 {length}"

    def _type(self, card: Card) -> str:
        if card.name in ("TL", "CL"):
            return "Crossed line" if card[self._IMPEDANCE] < 0 else "Line"
        return CARDS[card.name].title

    def _loss(self, card: Card) -> float:
        mhz = frequency_of(self.layout)
        per_metre = card[self._K1] * math.sqrt(mhz) + card[self._K2] * mhz
        return per_metre * 100 * self._hundred.metres if card.name == "CL" else 0.0

    def cell(self, row: int, column: int) -> Cell:
        card = self.cards[row]
        known, is_line = self._type(card) in self._TYPES, card.name in ("TL", "CL")
        if column == self._TYPE:
            tip = "" if known else "Its values are in the Card pane"
            return Cell(self._type(card), known, choices=self._TYPES, tip=tip)
        if column <= self._AT_2:
            field, is_at = divmod(column - self._WIRE_1, 2)
            if 2 * field not in places.tag_fields(self.layout, card):
                return _BLANK
            return (self.at_cell if is_at else self.wire_cell)(card, 2 * field)
        if column == self._Z and known:
            ohms = card[self._IMPEDANCE]
            formula = self.formula(card, self._IMPEDANCE)
            return Cell(_shown(abs(ohms) if is_line else ohms), True, formula * (ohms > 0))
        if column == self._Z_2 or not is_line:
            return self.value_cell(
                card, self._SECOND if column == self._Z_2 and card.name == "XF" else None
            )
        if column == self._LENGTH:
            return self.value_cell(card, self._SECOND, self.unit.metres)
        if column == self._LOSS:
            return Cell(f"{self._loss(card):.4g}", True)
        if card.name == "CL" and card[self._FACTOR]:
            return self.value_cell(card, self._FACTOR)
        return Cell("1", True)

    def set(self, revision: Revision, card: Card, column: int, typed: str) -> None:
        if column == self._TYPE:
            self._set_type(revision, card, _chosen(typed, self._TYPES))
        elif column <= self._AT_2:
            field, is_at = divmod(column - self._WIRE_1, 2)
            (self.set_at if is_at else self.set_wire)(revision, card, 2 * field, typed)
        elif column == self._Z:
            text = self.value_text(card, typed)
            crossed = self._type(card) == "Crossed line" and self.number(card, text) > 0
            revision.set(card, {self._IMPEDANCE: _negated(text) if crossed else text})
        elif column == self._Z_2:
            revision.set(card, {self._SECOND: self.value_text(card, typed)})
        elif column == self._LENGTH:
            revision.set(card, {self._SECOND: self._length_text(card, typed)})
        else:
            self._make_cable(revision, card)
            if column == self._VELOCITY:
                revision.set(card, {self._FACTOR: self.value_text(card, typed)})
            else:
                self._set_loss(revision, card, self.value(card, typed))

    def _length_text(self, card: Card, typed: str) -> str:
        if self.uses_symbols(card, typed):
            return self.length_formula(card, typed)
        if (metres := self.unit.read(typed)) < 0:
            raise Refusal("a line's length cannot be below 0")
        unit = usable_unit(self.layout, unit_typed(typed) or self.unit.name)
        return Style(unit, 1e-9 * metres).number(metres)

    def _make_cable(self, revision: Revision, card: Card) -> None:
        if card.name == "TL" and any(card.values[self._FACTOR :]):
            raise Refusal("this line has admittances across its ends, which a cable cannot have")
        self.rename(revision, card, "CL")

    def _set_loss(self, revision: Revision, card: Card, decibels: float) -> None:
        """Keep the shares of conductor and dielectric, or else give it all to the conductor."""
        if before := self._loss(card):
            terms = [card[index] * decibels / before for index in (self._K1, self._K2)]
        else:
            per_metre = decibels / 100 / self._hundred.metres
            terms = [per_metre / math.sqrt(frequency_of(self.layout)), 0.0]
        revision.set(card, dict(enumerate((f"{term:.6g}" for term in terms), self._K1)))

    def _set_type(self, revision: Revision, card: Card, name: str) -> None:
        ohms = self.layout.text(card, self._IMPEDANCE)
        if (card[self._IMPEDANCE] < 0) != (name == "Crossed line"):
            ohms = _negated(ohms)
        if name == "Transformer":
            self.rename(revision, card, "XF")
            self.set_values(revision, card, self._IMPEDANCE, [ohms, ohms])
        elif card.name == "XF":
            self.rename(revision, card, "CL")
            length = self.new_card()[1].split()[-1]
            self.set_values(revision, card, self._IMPEDANCE, [ohms, length])
        else:
            revision.set(card, {self._IMPEDANCE: ohms})


def _negated(text: str) -> str:
    if re.fullmatch(r"-?[\w.]+", text):
        return text[1:] if text[0] == "-" else f"-{text}"
    return f"-({text})"
