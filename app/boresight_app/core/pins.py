"""Results that are kept for comparison."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import count

from PySide6.QtCore import QObject, Signal

from boresight.analysis.pins import Pin
from boresight_app.core.document import Document
from boresight_app.core.pin_names import Traits, distinguishing_name, traits_of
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
        """Add a pin. With `traits` it is named for what differs; without, it keeps its name."""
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
        """Name the pins that have traits by how they differ from each other and the shown model."""
        all_models = [pinned.traits for pinned in pins if pinned.traits]
        solved = self._solving.solved
        if all_models and solved and solved.result:
            all_models.append(traits_of(solved, self._document.name))
        return [
            pinned.named(f"{pinned.number}: {distinguishing_name(pinned.traits, all_models)}")
            if pinned.traits
            else pinned
            for pinned in pins
        ]
