"""The table of loads."""

import math
from collections.abc import Sequence
from typing import ClassVar

from boresight.deck.building import places
from boresight.deck.building.circuit_table import AT_COLUMN, WIRE_COLUMN, CardTable, chosen
from boresight.deck.building.conditions import frequency_of, is_metal_of_all
from boresight.deck.building.revision import Revision
from boresight.deck.building.table import Cell, Column
from boresight.deck.card_table import CARDS
from boresight.deck.cards import Card


class LoadTable(CardTable):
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
            *(Column("Type", "", "Wire conductivity"), WIRE_COLUMN, AT_COLUMN),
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
            self._set_type(revision, card, chosen(typed, list(self._TYPES)))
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
