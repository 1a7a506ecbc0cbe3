"""The table of transmission lines, transformers and other networks."""

import math
import re
from collections.abc import Sequence

from boresight.constants import LIGHT_SPEED
from boresight.deck.building import places
from boresight.deck.building.circuit_table import (
    AT_COLUMN,
    BLANK,
    CardTable,
    chosen,
    shown_value,
    unused_node,
)
from boresight.deck.building.conditions import frequency_of
from boresight.deck.building.formulas import LengthStyle, usable_unit
from boresight.deck.building.revision import Revision
from boresight.deck.building.table import Cell, Column
from boresight.deck.card_codes import NETWORK_CARDS
from boresight.deck.card_fields import CL, NT, TL, XF
from boresight.deck.card_table import CARDS
from boresight.deck.cards import Card
from boresight.deck.units import LengthUnit, unit_typed
from boresight.model.places import CIRCUIT_TAG
from boresight.problems import Refusal


class LineTable(CardTable):
    """Transmission lines, transformers and the other two-ports."""

    noun, group = "line", NETWORK_CARDS
    # The columns.
    _TYPE, _WIRE_1, _AT_1, _WIRE_2, _AT_2, _Z, _LENGTH, _VELOCITY, _LOSS, _Z_2 = range(10)
    _TYPES = ("Line", "Crossed line", "Transformer")

    @property
    def _loss_unit(self) -> LengthUnit:
        """Metres or feet: the loss is shown for a hundred of these."""
        return LengthUnit("ft" if self.unit.name in ("ft", "in") else "m")

    @property
    def columns(self) -> Sequence[Column]:
        far = "A wire's tag, Short or Open for a stub, or Node 1 and so on to join other parts"
        return (
            Column("Type", "", "Crossed line"),
            *(
                Column("From wire", far, "Node 00"),
                AT_COLUMN,
                Column("To wire", far, "Node 00"),
                AT_COLUMN,
            ),
            Column("Z (Ω)", "Of the line, or of the transformer's first side", "0000"),
            Column(f"Length ({self.unit.symbol})", "0 takes the straight distance"),
            Column("VF", "The velocity factor", "0.000"),
            Column(f"dB/100 {self._loss_unit.symbol}", "The matched loss at the first frequency"),
            Column("Z2 (Ω)", "Of the transformer's second side", "0000"),
        )

    def takes(self, card: Card) -> bool:
        return places.is_network(card)

    def new_card(self) -> tuple[Card, str]:
        far_end = f"{CIRCUIT_TAG} {unused_node(self.layout)}"
        return Card("TL", 0), f"TL 0 0 {far_end} 50 {self._quarter_wave()}"

    def _quarter_wave(self) -> str:
        """Return the field for a new line's length: a quarter wave, to three digits."""
        quarter = LIGHT_SPEED / 1e6 / frequency_of(self.layout) / 4 / self.unit.metres
        style = LengthStyle(usable_unit(self.layout, self.unit.name))
        return style.number(float(f"{quarter:.3g}") * self.unit.metres)

    def _type(self, card: Card) -> str:
        if card.name in ("TL", "CL"):
            return "Crossed line" if card[TL.IMPEDANCE] < 0 else "Line"
        return CARDS[card.name].title

    def _loss(self, card: Card) -> float:
        """Return the matched loss at the first frequency, in dB for a hundred of `_loss_unit`."""
        mhz = frequency_of(self.layout)
        per_metre = card[CL.CONDUCTOR_LOSS] * math.sqrt(mhz) + card[CL.DIELECTRIC_LOSS] * mhz
        return per_metre * 100 * self._loss_unit.metres if card.name == "CL" else 0.0

    def _place_in(self, column: int) -> tuple[int, bool]:
        """Return the tag field of the place that a column shows, and whether it is an "At"."""
        field = NT.TAG_1 if column in (self._WIRE_1, self._AT_1) else NT.TAG_2
        return field, column in (self._AT_1, self._AT_2)

    def cell(self, row: int, column: int) -> Cell:
        card = self.cards[row]
        known, is_line = self._type(card) in self._TYPES, card.name in ("TL", "CL")
        if column == self._TYPE:
            tip = "" if known else "Its values are in the Card pane"
            return Cell(self._type(card), known, choices=self._TYPES, tip=tip)
        if column <= self._AT_2:
            field, is_at = self._place_in(column)
            has_place = field in places.tag_fields(self.layout, card)
            return self.place_cell(card, field, is_at) if has_place else BLANK
        if column == self._Z and known:
            ohms = card[TL.IMPEDANCE]
            formula = self.formula(card, TL.IMPEDANCE) if ohms > 0 else ""
            return Cell(shown_value(abs(ohms) if is_line else ohms), True, formula)
        if column == self._Z_2 and card.name == "XF":
            return self.value_cell(card, XF.IMPEDANCE_2)
        if column == self._Z_2 or not is_line:
            return BLANK
        if column == self._LENGTH:
            return self.value_cell(card, TL.LENGTH, self.unit.metres)
        if column == self._LOSS:
            return Cell(f"{self._loss(card):.4g}", True)
        if card.name == "CL" and card[CL.VELOCITY_FACTOR]:
            return self.value_cell(card, CL.VELOCITY_FACTOR)
        return Cell("1", True)

    def set(self, revision: Revision, card: Card, column: int, typed: str) -> None:
        if column == self._TYPE:
            self._set_type(revision, card, chosen(typed, self._TYPES))
        elif column <= self._AT_2:
            field, is_at = self._place_in(column)
            self.set_place(revision, card, field, is_at, typed)
        elif column == self._Z:
            text = self.value_text(card, typed)
            crossed = self._type(card) == "Crossed line" and self.number(card, text) > 0
            revision.set(card, {TL.IMPEDANCE: _negated(text) if crossed else text})
        elif column == self._Z_2:
            revision.set(card, {XF.IMPEDANCE_2: self.value_text(card, typed)})
        elif column == self._LENGTH:
            revision.set(card, {TL.LENGTH: self._length_text(card, typed)})
        else:
            self._make_cable(revision, card)
            if column == self._VELOCITY:
                revision.set(card, {CL.VELOCITY_FACTOR: self.value_text(card, typed)})
            else:
                self._set_loss(revision, card, self.value(card, typed))

    def _length_text(self, card: Card, typed: str) -> str:
        if self.uses_symbols(card, typed):
            return self.length_formula(card, typed)
        if (metres := self.unit.read(typed)) < 0:
            raise Refusal("a line's length cannot be below 0")
        unit = usable_unit(self.layout, unit_typed(typed) or self.unit.name)
        return LengthStyle(unit, 1e-9 * metres).number(metres)

    def _make_cable(self, revision: Revision, card: Card) -> None:
        """Turn a TL card into CL, which has a velocity factor and a loss."""
        if card.name == "TL" and any(card.values_in(TL.SHUNTS)):
            raise Refusal("this line has admittances across its ends, which a cable cannot have")
        self.rename(revision, card, "CL")

    def _set_loss(self, revision: Revision, card: Card, decibels: float) -> None:
        """Write the loss coefficients that give so many dB, in the sense of `_loss`.

        The conductor and the dielectric keep their shares. With no loss so far, the conductor has
        it all.
        """
        if before := self._loss(card):
            terms = [
                card[index] * decibels / before for index in (CL.CONDUCTOR_LOSS, CL.DIELECTRIC_LOSS)
            ]
        else:
            per_metre = decibels / 100 / self._loss_unit.metres
            terms = [per_metre / math.sqrt(frequency_of(self.layout)), 0.0]
        revision.set(card, dict(enumerate((f"{term:.6g}" for term in terms), CL.CONDUCTOR_LOSS)))

    def _set_type(self, revision: Revision, card: Card, name: str) -> None:
        ohms = self.layout.text(card, TL.IMPEDANCE)
        if (card[TL.IMPEDANCE] < 0) != (name == "Crossed line"):
            ohms = _negated(ohms)
        if name == "Transformer":
            self.rename(revision, card, "XF")
            self.set_values(revision, card, TL.IMPEDANCE, [ohms, ohms])
        elif card.name == "XF":
            self.rename(revision, card, "CL")
            self.set_values(revision, card, TL.IMPEDANCE, [ohms, self._quarter_wave()])
        else:
            revision.set(card, {TL.IMPEDANCE: ohms})


def _negated(text: str) -> str:
    if re.fullmatch(r"-?[\w.]+", text):
        return text[1:] if text[0] == "-" else f"-{text}"
    return f"-({text})"
