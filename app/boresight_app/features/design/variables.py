"""A slider and a spin box for each symbol that is a number, with or without a unit."""

import math
from itertools import islice

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QGridLayout, QScrollArea, QSlider, QWidget

from boresight.deck.editing import whole_symbols, with_symbols
from boresight.problems import DeckError
from boresight_app.core.core import Core
from boresight_app.widgets.controls import NumberBox, configured, plain_label
from boresight_app.widgets.pane import Pane
from boresight_app.widgets.undo_keys import undo_in_deck

_TICKS = 200  # roughly the number of the slider's steps to either side of its centre
_REACH = 0.2  # the share of the value by which the slider reaches to either side
_MOST_VARIABLES = 200


class Variable:
    """The label, slider and spin box of one symbol.

    The slider is centred afresh whenever the symbol's value leaves its range.
    """

    def __init__(self, name: str, value: float, whole: bool) -> None:
        self.name = name
        self.whole = whole  # whether the symbol takes only whole numbers
        self.label = plain_label(name)
        self.slider = configured(QSlider(Qt.Orientation.Horizontal), accessibleName=name)
        self.box = NumberBox(value, -1e30, 1e30, tip=name)
        self.box.setStepType(NumberBox.StepType.DefaultStepType)
        undo_in_deck(self.box)
        self._centre(value)

    def _centre(self, value: float) -> None:
        """Put a value at the slider's middle.

        A slider counts in integers, so position p stands for (`_middle` + p) * `_step`.
        """
        reach = abs(value) * _REACH or 1.0
        self._step = 1.0 if self.whole else 10.0 ** math.floor(math.log10(reach / _TICKS * 2))
        ticks = max(round(reach / self._step), 5)
        self._middle = round(value / self._step)
        self.box.setSingleStep(self._step if self.whole else 10 * self._step)
        with QSignalBlocker(self.slider):
            self.slider.setRange(-ticks, ticks)
            self.slider.setPageStep(max(ticks // 10, 1))
            self.slider.setValue(0)

    @property
    def slider_value(self) -> float:
        """The value at the slider's present position."""
        return (self._middle + self.slider.value()) * self._step

    def show(self, value: float) -> None:
        """Move the box and the slider to a value that has been read from the deck."""
        self.box.put(value)
        position = round(value / self._step) - self._middle
        if abs(position) >= self.slider.maximum():
            self._centre(value)
        else:
            with QSignalBlocker(self.slider):
                self.slider.setValue(position)


class VariablesPane(Pane):
    """Shows a slider for each variable. A drag is previewed, and becomes one edit when it ends."""

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self._document = core.document
        self.variables: dict[str, Variable] = {}
        self._area = QScrollArea(widgetResizable=True)
        self.stack(self._area)
        core.solving.read.connect(self.update_view)
        core.solving.opened.connect(self._clear)

    def _clear(self) -> None:
        self._build({}, set())

    def refresh(self) -> None:
        reading = self.solving.reading
        is_sliding = any(each.slider.isSliderDown() for each in self.variables.values())
        if not reading or reading.inputs.text != self._document.text or is_sliding:
            return
        values = dict(islice(self.solving.variables.items(), _MOST_VARIABLES))
        if list(values) != list(self.variables):
            self._build(values, whole_symbols(reading.deck))
        units = self.solving.variable_units
        for name, value in values.items():
            self.variables[name].label.setText(f"{name} ({units[name]})" if units[name] else name)
            self.variables[name].show(value)
        self.show_message(
            "" if values else "Right-click a number in the deck and choose “Make this a variable”."
        )

    def _build(self, values: dict[str, float], whole: set[str]) -> None:
        """Make a row for each symbol. `whole` names in lower case those that are whole numbers."""
        page = configured(QWidget(), objectName="page")
        grid = QGridLayout(page)
        grid.setVerticalSpacing(3)
        self.variables = {
            name: Variable(name, value, name.lower() in whole) for name, value in values.items()
        }
        for line, variable in enumerate(self.variables.values()):
            for column, widget in enumerate((variable.label, variable.slider, variable.box)):
                grid.addWidget(widget, line, column)
            variable.slider.valueChanged.connect(lambda _, v=variable: self._on_slide(v))
            variable.slider.sliderReleased.connect(lambda v=variable: self._write(v, v.box.value()))
            variable.box.valueChanged.connect(lambda value, v=variable: self._write(v, value))
        grid.setRowStretch(len(values), 1)
        self._area.setWidget(page)

    def _text_with(self, variable: Variable, value: float) -> str:
        """Return the deck's text with a symbol set to a value."""
        try:
            return with_symbols(self._document.text, {variable.name: value})
        except DeckError:  # the symbol has just been edited away
            return self._document.text

    def _on_slide(self, variable: Variable) -> None:
        """Preview the value while the slider is dragged, but write one that a key has set."""
        variable.box.put(variable.slider_value)
        if variable.slider.isSliderDown():
            self._document.preview(self._text_with(variable, variable.slider_value))
        else:
            self._write(variable, variable.slider_value)

    def _write(self, variable: Variable, value: float) -> None:
        self._document.edit(self._text_with(variable, value))
        self.update_view()
