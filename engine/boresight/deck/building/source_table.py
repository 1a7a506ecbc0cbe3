"""The table of sources."""

import cmath
import math
import re
from collections.abc import Sequence

from boresight.deck.building.circuit_table import (
    AT_COLUMN,
    WIRE_COLUMN,
    CardTable,
    chosen,
    shown_value,
)
from boresight.deck.building.revision import Revision
from boresight.deck.building.table import Cell, Column
from boresight.deck.card_codes import ExcitationType, is_source
from boresight.deck.card_fields import EX
from boresight.deck.cards import Card
from boresight.deck.dialect import Dialect
from boresight.deck.editing import number_text, rounded
from boresight.problems import Refusal

_POLAR = re.compile(r"(?i)(\w+|\(.*\)|[\d.]+)\*cos\((.*)\)")  # size*cos(phase)
_TYPE_NAMES: dict[int, str] = {
    ExcitationType.VOLTAGE: "Voltage",
    ExcitationType.SLOPE: "Voltage, slope",
    ExcitationType.CURRENT: "Current",
}
_CHOICES = ("Voltage", "Current")


class SourceTable(CardTable):
    """Voltage and current sources, each with its place, its peak magnitude and its phase."""

    noun, group = "source", ("EX",)
    _TYPE, _WIRE, _AT, _MAGNITUDE, _PHASE = range(5)  # the columns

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
        return is_source(card)

    def new_card(self) -> tuple[Card, str]:
        return Card("EX", 0), "EX 0 0 0 0 1 0"

    def _polar(self, card: Card) -> tuple[Cell, Cell]:
        """Return the cells for a source's magnitude and phase, with any formulas that they have."""
        value = complex(card[EX.REAL], card[EX.IMAGINARY])
        if not value:  # NEC takes 0 V as 1 V
            value = 0j if card[EX.TYPE] == ExcitationType.CURRENT else 1 + 0j
        real, imaginary = self.formula(card, EX.REAL), self.formula(card, EX.IMAGINARY)
        size = real if not value.imag and value.real > 0 else ""
        phase = ""
        if (found := _POLAR.fullmatch(real)) and imaginary == f"{found[1]}*sin({found[2]})":
            size, phase = (part if self.uses_symbols(card, part) else "" for part in found.groups())
        degrees = round(math.degrees(cmath.phase(value)), 4)
        return Cell(shown_value(abs(value)), True, size), Cell(shown_value(degrees), True, phase)

    def cell(self, row: int, column: int) -> Cell:
        card = self.cards[row]
        if column == self._TYPE:
            return Cell(_TYPE_NAMES[card.whole(EX.TYPE)], True, choices=_CHOICES)
        if column in (self._WIRE, self._AT):
            return self.place_cell(card, EX.TAG, column == self._AT)
        magnitude, phase = self._polar(card)
        return magnitude if column == self._MAGNITUDE else phase

    def set(self, revision: Revision, card: Card, column: int, typed: str) -> None:
        if column == self._TYPE:
            self._set_type(revision, card, chosen(typed, _CHOICES))
        elif column in (self._WIRE, self._AT):
            self.set_place(revision, card, EX.TAG, column == self._AT, typed)
        else:
            size, phase = (cell.formula or cell.text for cell in self._polar(card))
            if column == self._MAGNITUDE:
                size = self.value_text(card, typed)
            else:
                phase = self.value_text(card, typed)
            self._set_polar(revision, card, size, phase)

    def _set_type(self, revision: Revision, card: Card, name: str) -> None:
        if name == "Voltage":
            number = ExcitationType.VOLTAGE
        elif self.layout.deck.dialect == Dialect.NEC5:
            number = ExcitationType.NEC5_CURRENT
        else:
            number = ExcitationType.CURRENT
        fields = {EX.TYPE: str(number)}
        if not (card[EX.REAL] or card[EX.IMAGINARY]):  # 0 means 1 V, but would mean no current
            fields[EX.REAL] = "1"
        revision.set(card, fields)

    def _set_polar(self, revision: Revision, card: Card, size: str, phase: str) -> None:
        """Write a magnitude and a phase in degrees as a real and an imaginary part."""
        magnitude, degrees = self.number(card, size), self.number(card, phase)
        if not magnitude and card[EX.TYPE] != ExcitationType.CURRENT:
            raise Refusal("NEC takes 0 V as 1 V; delete the source, or give it a tiny voltage")
        if self.uses_symbols(card, f"{size}+{phase}"):
            size = size if re.fullmatch(r"[\w.]+|\([^()]*\)", size) else f"({size})"
            parts = (
                [size, "0"] if phase == "0" else [f"{size}*{f}({phase})" for f in ("cos", "sin")]
            )
        else:
            unit = cmath.rect(1, math.radians(degrees))
            parts = [number_text(rounded(magnitude * round(x, 12))) for x in (unit.real, unit.imag)]
        revision.set(card, dict(enumerate(parts, EX.REAL)))
