"""A box for a length, which follows the window's unit."""

from PySide6.QtCore import QSignalBlocker

from boresight.problems import Refusal
from boresight_app.core.units import DisplayUnits
from boresight_app.widgets.controls import NumberBox


class LengthBox(NumberBox):
    """A spin box that shows a length in the window's unit, and accepts any unit that is typed.

    Its value and its limits are always in metres.
    """

    def __init__(
        self, units: DisplayUnits, metres: float, low: float, high: float, tip: str = ""
    ) -> None:
        self._units = units
        super().__init__(metres, low, high, tip=tip)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("000.000 mm") + 30)
        units.changed.connect(self._show_again)

    def _show_again(self) -> None:
        with QSignalBlocker(self):
            self.setValue(self.value())

    def textFromValue(self, value: float) -> str:
        return self._units.length.text(value, 6)

    def valueFromText(self, text: str) -> float:
        if text == self.textFromValue(self.value()):  # or mere rounding would count as a change
            return self.value()
        try:
            return self._units.length.read(text)
        except Refusal:
            return float("nan")
