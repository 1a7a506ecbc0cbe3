"""The questions that the window asks."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QApplication,
    QFileDialog,
    QInputDialog,
    QMessageBox,
)

from boresight.problems import DeckError
from boresight_app.core.core import Core

Button = QMessageBox.StandardButton

_SUFFIX = re.compile(r"\.[a-z][a-z0-9]{0,3}", re.IGNORECASE)  # so "dipole 7.1" has no suffix


def ask(text: str, buttons: Button = Button.Ok, detail: str = "") -> Button:
    """Show a plain-text message or question, and return the button that the user pressed."""
    icon = QMessageBox.Icon.Warning if buttons == Button.Ok else QMessageBox.Icon.Question
    box = QMessageBox(icon, "Boresight", text, buttons, QApplication.activeWindow())
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDetailedText(detail)
    answer = Button(box.exec())
    box.deleteLater()
    return answer


def file_to_open(title: str, folder: Path, kinds: str) -> Path | None:
    """Ask for a file to open, among Qt's name filters `kinds`. Return None if cancelled."""
    name, _ = QFileDialog.getOpenFileName(
        QApplication.activeWindow(), title, str(folder), f"{kinds};;All files (*)"
    )
    return Path(name) if name else None


def _first_suffix(name_filter: str) -> str:
    """Return the first suffix in one of Qt's name filters: ".nec" for "Decks (*.nec *.txt)"."""
    _, _, patterns = name_filter.partition("(*")
    return patterns.replace(")", " ").split()[0]


def file_to_save(title: str, suggested: Path, kinds: str) -> Path | None:
    """Ask where to save a file, and return None if the user cancels.

    `kinds` are Qt's name filters. A name with no suffix takes that of the chosen filter.
    """
    name, kind = QFileDialog.getSaveFileName(
        QApplication.activeWindow(), title, str(suggested), kinds
    )
    if not name:
        return None
    path, suffix = Path(name), _first_suffix(kind or kinds)
    if path.suffix != suffix and not _SUFFIX.fullmatch(path.suffix):
        path = path.with_name(path.name + suffix)
        if path.exists() and ask(f"Replace {path.name}?", Button.Yes | Button.No) != Button.Yes:
            return None
    return path


def text(title: str, question: str, suggested: str = "") -> str | None:
    """Ask for a line of text, and return None if the user cancels."""
    answer, accepted = QInputDialog.getText(
        QApplication.activeWindow(), title, question, text=suggested
    )
    return answer.strip() if accepted else None


@contextmanager
def explaining(what: str) -> Iterator[None]:
    """Show a file's or a deck's fault as a message that starts with `what`."""
    try:
        yield
    except (OSError, DeckError) as error:
        ask(f"{what}: {getattr(error, 'strerror', None) or error}")


def folder_of(core: Core) -> Path:
    """Return the folder in which file dialogs start: the deck's, a recent file's, or the user's."""
    known = [core.document.location, *core.settings.recent]
    return next((path.parent for path in known if path and path.parent.is_dir()), Path.home())


def suggested_path(core: Core, ending: str) -> Path:
    """Suggest a file named after the model, with an ending such as "-currents.csv"."""
    document = core.document
    stem = document.name if document.location else re.sub(r"\W+", "-", document.name.lower())
    return folder_of(core) / (stem + ending)
