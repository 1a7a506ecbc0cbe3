"""The dialog that starts a deck from a template."""

from PySide6.QtWidgets import QApplication, QDialog, QDialogButtonBox, QFormLayout

from boresight.deck.templates import TEMPLATES
from boresight_app.widgets.controls import NumberBox, choices


class TemplateDialog(QDialog):
    def __init__(self) -> None:
        super().__init__(QApplication.activeWindow())
        self.setWindowTitle("New from template")
        self.kind = choices(TEMPLATES, "Antenna")
        self.frequency = NumberBox(14.2, 1e-3, 1e6, " MHz", "Frequency")
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        form.addRow("&Antenna", self.kind)
        form.addRow("&Frequency", self.frequency)
        form.addRow(buttons)
