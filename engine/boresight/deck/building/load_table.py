"""The table of loads."""

import math
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from boresight.deck.building import places
from boresight.deck.building.circuit_table import AT_COLUMN, WIRE_COLUMN, CardTable, chosen
from boresight.deck.building.conditions import frequency_of, is_metal_of_all
from boresight.deck.building.revision import Revision
from boresight.deck.building.table import Cell, Column
from boresight.deck.card_codes import LOAD_CARDS, CircuitType, LoadType
from boresight.deck.card_fields import LD, LQ
from boresight.deck.card_table import CARDS
from boresight.deck.cards import Card

_STARTING_REACTANCE = 250  # ohms, of the coil and of the capacitor in a new parallel circuit


class _Codes(NamedTuple):
    """The numbers by which cards ask for one type of load."""

    on_ld: LoadType | None  # None if NEC's own card has no such type
    on_lq: CircuitType


_TYPES = {
    "R + jX": _Codes(LoadType.IMPEDANCE, CircuitType.IMPEDANCE),
    "Series RLC": _Codes(LoadType.SERIES, CircuitType.SERIES),
    "Parallel RLC": _Codes(LoadType.PARALLEL, CircuitType.PARALLEL),
    "Trap": _Codes(None, CircuitType.TRAP),
}


class LoadTable(CardTable):
    """Lumped loads, and whatever else is put on some of the wires."""

    noun, group = "load", LOAD_CARDS
    _TYPE, _WIRE, _AT, _R, _X, _L, _C, _COIL_Q, _CAPACITOR_Q = range(9)  # the columns
    _UNITS: ClassVar = {_L: 1e-6, _C: 1e-12}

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
        # The card has a last segment, so that the new load's place is written in both fields.
        return Card("LD", 0, (4.0, 0.0, 0.0, 1.0, *[0.0] * 8)), "LD 4 0 0 0 50 0"

    def _type(self, card: Card) -> str:
        """Return the name of a load's type, which is in `_TYPES` if it can be changed here."""
        for name, codes in _TYPES.items():
            if (card.name, card[LD.TYPE]) in (("LD", codes.on_ld), ("LQ", codes.on_lq)):
                return name
        if card.name == "LD":
            return CARDS["LD"].fields[LD.TYPE].choices.get(card[LD.TYPE], "Unknown")
        return CARDS[card.name].title

    def _fields(self, card: Card) -> dict[int, int]:
        """Return, by column, the field that holds each value that a load has."""
        reactive = {self._L: LD.INDUCTANCE, self._C: LD.CAPACITANCE}
        if card.name == "LD" and card[LD.TYPE] == LoadType.TRAP:
            return {self._COIL_Q: LD.TRAP_Q, **reactive}
        if self._type(card) == "R + jX":
            return {self._R: LD.RESISTANCE, self._X: LD.REACTANCE}
        if self._type(card) not in _TYPES:
            return {}
        q_factors = {self._COIL_Q: LQ.COIL_Q, self._CAPACITOR_Q: LQ.CAPACITOR_Q}
        return {self._R: LD.RESISTANCE, **reactive, **q_factors}

    def cell(self, row: int, column: int) -> Cell:
        card = self.cards[row]
        if column == self._TYPE:
            known = self._type(card) in _TYPES
            tip = "" if known else "Its values are in the Card pane"
            return Cell(self._type(card), known, choices=tuple(_TYPES), tip=tip)
        if column not in (self._WIRE, self._AT):
            return self.value_cell(card, self._fields(card).get(column), self._UNITS.get(column, 1))
        if places.tag_fields(self.layout, card):
            return self.place_cell(card, LD.TAG, column == self._AT)
        tag, first, last = map(card.whole, LD.RANGE)
        if column == self._WIRE:
            return Cell(str(tag) if tag else "All")
        return Cell(f"Segs {first}-{last or first}" if first else "All")

    def set(self, revision: Revision, card: Card, column: int, typed: str) -> None:
        if column in (self._WIRE, self._AT):
            self.set_place(revision, card, LD.TAG, column == self._AT, typed)
        elif column == self._TYPE:
            self._set_type(revision, card, chosen(typed, list(_TYPES)))
        else:
            field = self._fields(card)[column]
            if field in (LQ.COIL_Q, LQ.CAPACITOR_Q):  # LD has no fields for these
                self.rename(revision, card, "LQ")
            revision.set(card, {field: self.value_text(card, typed, self._UNITS.get(column, 1))})

    def _set_type(self, revision: Revision, card: Card, name: str) -> None:
        """Change a load's type, and give it values to start from where its own would not do."""
        codes = _TYPES[name]
        stays_ld = codes.on_ld is not None and card.name == "LD"
        self.rename(revision, card, "LD" if stays_ld else "LQ")
        revision.set(card, {LD.TYPE: str(codes.on_ld if stays_ld else codes.on_lq)})
        resistance = self.layout.text(card, LD.RESISTANCE)
        if name == "R + jX":
            self.set_values(revision, card, LD.RESISTANCE, [resistance, "0"])
        elif self._type(card) == "R + jX" and name == "Series RLC":
            self.set_values(revision, card, LD.RESISTANCE, [resistance, "0", "0"])
        elif name != "Series RLC" and not (card[LD.INDUCTANCE] and card[LD.CAPACITANCE]):
            # A parallel circuit with nothing in it is open, so it starts as one that resonates.
            omega = 2e6 * math.pi * frequency_of(self.layout)
            henries, farads = _STARTING_REACTANCE / omega, 1 / _STARTING_REACTANCE / omega
            self.set_values(revision, card, LD.RESISTANCE, ["0", f"{henries:.3g}", f"{farads:.3g}"])
