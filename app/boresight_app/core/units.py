"""The unit in which the window shows lengths."""

from PySide6.QtCore import QObject, Signal

from boresight.deck.settings import Units, with_settings
from boresight.deck.units import LengthUnit
from boresight_app.core.document import Document
from boresight_app.core.preferences import Preferences
from boresight_app.core.solving import Solving


class DisplayUnits(QObject):
    """Holds in `length` the deck's own unit of length, or else the user's preferred one.

    Lengths in wavelengths refer to the deck's first FR card.
    """

    changed = Signal()

    def __init__(self, document: Document, solving: Solving, preferences: Preferences) -> None:
        super().__init__(solving)
        self._document, self._solving, self._preferences = document, solving, preferences
        self.length = LengthUnit(preferences.units)
        solving.read.connect(self._update_length)
        preferences.units_changed.connect(self._update_length)

    @property
    def kept_in_deck(self) -> bool:
        return bool(self._solving.reading and self._solving.reading.deck.settings.units)

    def choose(self, name: Units) -> None:
        """Change the deck's own unit if it has one, and otherwise the preference."""
        if self.kept_in_deck:
            self._document.edit(with_settings(self._document.text, units=name))
        else:
            self._preferences.set_units(name)

    def keep_in_deck(self, keep: bool) -> None:
        """Write the present unit into the deck's settings, or remove it from them."""
        name = self.length.name if keep else None
        self._document.edit(with_settings(self._document.text, units=name))

    def _update_length(self) -> None:
        reading, preferred = self._solving.reading, self._preferences.units
        before = self.length
        self.length = reading.deck.length_unit(preferred) if reading else LengthUnit(preferred)
        if (self.length.name, self.length.metres) != (before.name, before.metres):
            self.changed.emit()
