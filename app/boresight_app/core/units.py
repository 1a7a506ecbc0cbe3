"""The unit in which the window shows lengths."""

from PySide6.QtCore import QObject, Signal

from boresight.deck.units import LengthUnit
from boresight_app.core.preferences import Preferences
from boresight_app.core.solving import Solving


class DisplayUnits(QObject):
    """The deck's own unit, or else the user's preference. A wavelength is that of its first FR."""

    changed = Signal()

    def __init__(self, solving: Solving, preferences: Preferences) -> None:
        super().__init__(solving)
        self._solving, self._preferences = solving, preferences
        self.length = LengthUnit(preferences.units)
        solving.read.connect(self._follow)
        preferences.units_changed.connect(self._follow)

    def _follow(self) -> None:
        reading, preferred, before = self._solving.reading, self._preferences.units, self.length
        self.length = reading.deck.length_unit(preferred) if reading else LengthUnit(preferred)
        if (self.length.name, self.length.metres) != (before.name, before.metres):
            self.changed.emit()
