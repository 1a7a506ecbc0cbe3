"""The table of sources."""

import cmath
import math
import re
from collections.abc import Sequence
from typing import ClassVar

from boresight.deck.building import places
from boresight.deck.building.circuit_table import (
    AT_COLUMN,
    WIRE_COLUMN,
    CardTable,
    chosen,
    shown_value,
)
from boresight.deck.building.revision import Revision
from boresight.deck.building.table import Cell, Column
from boresight.deck.cards import Card
from boresight.deck.dialect import Dialect
from boresight.deck.editing import number_text, rounded
from boresight.problems import Refusal

_POLAR = re.compile(r"(?i)(\w+|\(.*\)|[\d.]+)\*cos\((.*)\)")


class SourceTable(CardTable):
    """Voltage and current sources, each with its place, its peak magnitude and its phase."""

    noun, group = "source", ("EX",)
    _TYPES: ClassVar = {"Voltage": 0, "Current": 6}
    _TYPE, _WIRE, _AT, _MAGNITUDE, _PHASE = range(5)
    _REAL, _IMAGINARY = 4, 5

    @property
    def columns(self) -> Sequence[Column]:
        size = Column("Magnitude", "Peak volts or amperes")
        return (
            Column("Type", "", "Voltage, slope"),
            WIRE_COLUMN,
            AT_COLUMN,
            size,
            Column("Phase (°)"),
        )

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
        return Cell(shown_value(abs(value)), True, size), Cell(shown_value(degrees), True, phase)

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
            number = self._TYPES[chosen(typed, list(self._TYPES))]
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
