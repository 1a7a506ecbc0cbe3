"""Results that are kept for comparison."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import count

from PySide6.QtCore import QObject, Signal

from boresight.analysis.pins import Pin
from boresight_app.core.document import Document
from boresight_app.core.pin_names import Traits, telling_name, traits_of
from boresight_app.core.solving import Solving

FIRST_COLOUR = 3  # of the theme's series; those before it are for the model's own curves


@dataclass(frozen=True, eq=False)
class Pinned:
    """A pin as the window shows it. It keeps its number and colour when others are removed."""

    pin: Pin
    number: int
    traits: Traits | None = None  # what its name is made from, until the user gives it one
    saved: bool = False

    @property
    def name(self) -> str:
        return self.pin.name

    @property
    def colour(self) -> int:
        return FIRST_COLOUR + self.number - 1

    def named(self, name: str) -> "Pinned":
        """Return a copy of this pin with another name."""
        return replace(self, pin=replace(self.pin, name=name))


class Pins(QObject):
    """The window's list of pins, which are results kept to compare with later ones."""

    changed = Signal()

    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__(solving)
        self._document, self._solving = document, solving
        self.all: list[Pinned] = []
        solving.result_changed.connect(self._on_result)

    @property
    def unsaved(self) -> int:
        """The number of pins that have not been saved to a file."""
        return sum(not pinned.saved for pinned in self.all)

    def add(self, pin: Pin, traits: Traits | None = None, saved: bool = False) -> None:
        """With `traits`, the pin is named for what differs; without, it keeps its own name."""
        taken = {pinned.number for pinned in self.all}
        number = next(number for number in count(1) if number not in taken)
        self._set([*self.all, Pinned(pin, number, traits, saved)])

    def remove(self, rows: Iterable[int]) -> None:
        gone = set(rows)
        self._set([pinned for row, pinned in enumerate(self.all) if row not in gone])

    def rename(self, row: int, name: str) -> None:
        renamed = list(self.all)
        renamed[row] = replace(renamed[row].named(name), traits=None, saved=False)
        self._set(renamed)

    def mark_saved(self, pins: Iterable[Pin]) -> None:
        written = {id(pin.result) for pin in pins}
        self.all = [replace(p, saved=p.saved or id(p.pin.result) in written) for p in self.all]

    def _set(self, pins: list[Pinned]) -> None:
        self.all = self._with_names(pins)
        self.changed.emit()

    def _on_result(self) -> None:
        named = self._with_names(self.all)
        if [pinned.name for pinned in named] != [pinned.name for pinned in self.all]:
            self.all = named
            self.changed.emit()

    def _with_names(self, pins: list[Pinned]) -> list[Pinned]:
        known, solved = [pinned.traits for pinned in pins if pinned.traits], self._solving.solved
        if known and solved and solved.result:
            known.append(traits_of(solved, self._document.name))
        return [
            p.named(f"{p.number}: {telling_name(p.traits, known)}") if p.traits else p for p in pins
        ]
