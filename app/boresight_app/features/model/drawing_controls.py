"""The row of controls that appears over the model while wires are being drawn."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QToolButton, QWidget

from boresight.deck.building.wires import usual_radius
from boresight.problems import Refusal
from boresight_app.core.building import capitalised
from boresight_app.core.core import Core
from boresight_app.widgets.controls import choices, configured, plain_label, row
from boresight_app.widgets.length_box import LengthBox

_PLANES = ("y-z plane", "x-z plane", "x-y plane")  # by the axis that is square to each


class DrawingControls(QWidget):
    """Switches drawing on and off, and chooses its plane, its grid and the size of new wires."""

    changed = Signal()  # drawing has begun or ended, or its plane has moved

    def __init__(self, core: Core) -> None:
        super().__init__()
        self._core = core
        self.switch = configured(
            QToolButton(autoRaise=True), text="Draw", checkable=True, toolTip="Draw wires (Ctrl+D)"
        )
        self.plane = choices(_PLANES, "The plane to draw in", self._on_plane)
        self._axis_label = plain_label("x")
        self.offset = LengthBox(core.units, 0, -1e9, 1e9, "Where the plane lies")
        self.grid = LengthBox(core.units, 0, 0, 1e9, "The grid's step; 0 for none")
        self.size_box = configured(
            QLineEdit(), toolTip="The diameter or gauge of new wires", maximumWidth=70
        )
        for box in (self.offset, self.grid):
            box.setButtonSymbols(LengthBox.ButtonSymbols.NoButtons)
            box.setFixedWidth(70)
        layout = row(
            self.plane,
            self._axis_label,
            self.offset,
            "Grid",
            self.grid,
            "Wire",
            self.size_box,
            None,
        )
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self.hide()
        self.switch.toggled.connect(self._on_switch)
        self.offset.valueChanged.connect(self.changed)
        self.size_box.editingFinished.connect(self._check_size)

    @property
    def is_on(self) -> bool:
        return self.switch.isChecked()

    @property
    def axis(self) -> int:
        """The index of the axis at right angles to the drawing plane: 0, 1 or 2 for x, y or z."""
        return self.plane.currentIndex()

    @property
    def radius(self) -> float | None:
        """The radius of new wires in metres, or None to go on with the size of the last wire."""
        typed = self.size_box.text()
        return self._core.units.length.read_radius(typed) if self.size_box.isModified() else None

    def toggle(self) -> None:
        self.switch.toggle()

    def _show_size(self) -> None:
        unit = self._core.units.length
        text = unit.size_text(usual_radius(self._core.building.layout))
        is_gauge = text.startswith("#")
        self.size_box.setText(text if is_gauge else f"{text} {unit.fine.symbol}")

    def _check_size(self) -> None:
        try:
            self._core.units.length.read_radius(self.size_box.text())
        except Refusal as refusal:
            self._core.tell(capitalised(refusal))
            self._show_size()

    def _on_switch(self, on: bool) -> None:
        self.setVisible(on)
        if on:
            self._core.reveal("Tables")  # whose layout gives the model room
            self._core.reveal("Model")
            self._show_size()
        self.changed.emit()

    def _on_plane(self) -> None:
        self._axis_label.setText("xyz"[self.axis])
        self.changed.emit()
