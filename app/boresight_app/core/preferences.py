"""How the user likes results shown, whatever the deck."""

from enum import StrEnum

from PySide6.QtCore import QObject, Signal

from boresight.deck.settings import UNITS, Units
from boresight_app.core.settings import Settings

THEMES = ("System", "Light", "Dark")


class Angles(StrEnum):
    """How directions are labelled."""

    AUTOMATIC = "automatic"  # elevation over ground and theta in free space, with phi
    SPHERICAL = "spherical"  # theta and phi
    COMPASS = "compass"  # elevation and bearing


class Preferences(QObject):
    """The theme, the labelling of angles and the unit of length, which are kept between starts."""

    theme_changed = Signal()
    angles_changed = Signal()
    units_changed = Signal()

    def __init__(self, settings: Settings, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._settings = settings
        theme, angles = settings.text("theme"), settings.text("angles")
        self.theme = theme if theme in THEMES else THEMES[0]
        self.angles = next((each for each in Angles if each == angles), Angles.AUTOMATIC)
        self.units: Units = next((each for each in UNITS if each == settings.text("units")), "m")
        self.scheduler = ""  # a Dask scheduler's address; empty for this computer's cores

    def set_theme(self, name: str) -> None:
        self.theme = name
        self._settings.set("theme", name)
        self.theme_changed.emit()

    def set_angles(self, angles: Angles) -> None:
        self.angles = angles
        self._settings.set("angles", angles.value)
        self.angles_changed.emit()

    def set_units(self, units: Units) -> None:
        """Choose the unit of length for decks that name none."""
        self.units = units
        self._settings.set("units", units)
        self.units_changed.emit()
