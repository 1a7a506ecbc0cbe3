"""The questions that the window asks."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QInputDialog,
    QMessageBox,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from boresight.deck.reference import all_cards, card_help
from boresight.deck.templates import TEMPLATES
from boresight_app.panes.controls import NumberBox, choices

Button = QMessageBox.StandardButton


def ask(parent: QWidget, text: str, buttons: Button = Button.Ok, detail: str = "") -> Button:
    icon = QMessageBox.Icon.Warning if buttons == Button.Ok else QMessageBox.Icon.Question
    box = QMessageBox(icon, "Boresight", text, buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDetailedText(detail)
    answer = Button(box.exec())
    box.deleteLater()
    return answer


def file_to_open(parent: QWidget, title: str, folder: Path, kinds: str) -> Path | None:
    name = QFileDialog.getOpenFileName(parent, title, str(folder), f"{kinds};;All files (*)")[0]
    return Path(name) if name else None


def file_to_save(parent: QWidget, title: str, suggested: Path, kinds: str) -> Path | None:
    """`kinds` are Qt's name filters. A name with no suffix takes that of the chosen one."""
    name, kind = QFileDialog.getSaveFileName(parent, title, str(suggested), kinds)
    if not name:
        return None
    path, suffix = Path(name), (kind or kinds).partition("(*")[2].replace(")", " ").split()[0]
    if not path.suffix:
        path = path.with_suffix(suffix)
        if (
            path.exists()
            and ask(parent, f"Replace {path.name}?", Button.Yes | Button.No) != Button.Yes
        ):
            return None
    return path


def text(parent: QWidget, title: str, question: str, suggested: str = "") -> str | None:
    answer, given = QInputDialog.getText(parent, title, question, text=suggested)
    return answer.strip() if given else None


class TemplateDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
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


class CardHelp(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Card help")
        self.text = QTextBrowser()
        QVBoxLayout(self).addWidget(self.text)
        self.resize(560, 400)

    def show_card(self, name: str) -> None:
        """Or all of them, for no name."""
        self.text.setMarkdown(card_help(name) if name else all_cards())
        self.show()
        self.raise_()
