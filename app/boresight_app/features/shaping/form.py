"""A short form whose values make an edit, which is previewed as they change."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QLineEdit,
    QSpinBox,
    QWidget,
)

from boresight.constants import Array
from boresight.problems import DeckError, Refusal
from boresight_app.core.building import Edit, capitalised
from boresight_app.core.core import Core
from boresight_app.plots import theme
from boresight_app.widgets.controls import configured, plain_label, row
from boresight_app.widgets.length_box import LengthBox

_MOST_PREVIEWED = 2000  # segments


class PointBoxes(QWidget):
    """Three boxes for the x, y and z of a point or a shift."""

    def __init__(self, core: Core, metres: Sequence[float]) -> None:
        super().__init__()
        self.boxes = [
            LengthBox(core.units, value, -1e9, 1e9, axis)
            for axis, value in zip("xyz", metres, strict=True)
        ]
        x, y, z = self.boxes
        layout = row("x", x, "y", y, "z", z)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self.setFocusProxy(self.boxes[0])

    def value(self) -> Array:
        """Return x, y and z in metres, as an array (3,)."""
        return np.array([box.value() for box in self.boxes])


class EditForm(QDialog):
    """A dialog of labelled `fields` that applies `edit` when it is accepted.

    It opens as soon as it is made, with `about` as a hint at the top. `edit` reads the fields
    itself, and `done` is called after it has been applied. If the edit is refused, the dialog stays
    open and says why.
    """

    def __init__(
        self,
        core: Core,
        title: str,
        about: str,
        fields: Mapping[str, QWidget],
        edit: Edit,
        done: Callable[[], object] | None = None,
    ) -> None:
        super().__init__(QApplication.activeWindow())
        self._core, self._edit, self._done = core, edit, done
        self.fields = fields
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(380)
        self.fault = plain_label(wrap=True)
        self.fault.setStyleSheet(f"color: {theme.current().error}")
        self.fault.setMinimumHeight(2 * self.fontMetrics().height())
        self._lay_out(about)
        self._preview_on_change()
        self.finished.connect(lambda: core.document.preview(None))
        next(iter(fields.values())).setFocus(Qt.FocusReason.TabFocusReason)
        self.open()

    def _lay_out(self, about: str) -> None:
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        form.addRow(configured(plain_label(about, wrap=True), objectName="hint"))
        for label, field in self.fields.items():
            form.addRow("" if isinstance(field, QCheckBox) else label, field)
        form.addRow(self.fault)
        form.addRow(buttons)

    def _preview_on_change(self) -> None:
        for child in self.findChildren(QWidget):
            if isinstance(child, QSpinBox | QDoubleSpinBox):
                child.valueChanged.connect(self._preview)
            elif isinstance(child, QComboBox):
                child.currentIndexChanged.connect(self._preview)
            elif isinstance(child, QCheckBox):
                child.toggled.connect(self._preview)
        # Spin boxes hold line edits of their own, so these are not sought among the children.
        for field in self.fields.values():
            if isinstance(field, QLineEdit):
                field.editingFinished.connect(self._preview)

    def _preview(self) -> None:
        layout = self._core.building.layout
        if len(layout.segments) > _MOST_PREVIEWED or not self.isVisible():
            return
        try:
            self._core.document.preview(self._edit(layout))
            self.fault.setText("")
        except (Refusal, DeckError) as refusal:
            self._core.document.preview(None)
            self.fault.setText(capitalised(refusal))

    def accept(self) -> None:
        for box in self.findChildren(QDoubleSpinBox):
            box.interpretText()  # a value may still be being typed
        try:
            self._core.building.apply(self._edit)
        except Refusal as refusal:
            self.fault.setText(capitalised(refusal))
            return
        super().accept()
        if self._done:
            self._done()
