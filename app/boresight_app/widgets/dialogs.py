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

_SUFFIX = re.compile(r"\.[a-z][a-z0-9]{0,3}", re.IGNORECASE)  # as ".1" in "dipole 7.1" is not


def ask(text: str, buttons: Button = Button.Ok, detail: str = "") -> Button:
    icon = QMessageBox.Icon.Warning if buttons == Button.Ok else QMessageBox.Icon.Question
    box = QMessageBox(icon, "Boresight", text, buttons, QApplication.activeWindow())
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDetailedText(detail)
    answer = Button(box.exec())
    box.deleteLater()
    return answer


def file_to_open(title: str, folder: Path, kinds: str) -> Path | None:
    name = QFileDialog.getOpenFileName(
        QApplication.activeWindow(), title, str(folder), f"{kinds};;All files (*)"
    )[0]
    return Path(name) if name else None


def file_to_save(title: str, suggested: Path, kinds: str) -> Path | None:
    """`kinds` are Qt's name filters. A name with no suffix takes that of the chosen one."""
    name, kind = QFileDialog.getSaveFileName(
        QApplication.activeWindow(), title, str(suggested), kinds
    )
    if not name:
        return None
    path, suffix = Path(name), (kind or kinds).partition("(*")[2].replace(")", " ").split()[0]
    if path.suffix != suffix and not _SUFFIX.fullmatch(path.suffix):
        path = path.with_name(path.name + suffix)
        if path.exists() and ask(f"Replace {path.name}?", Button.Yes | Button.No) != Button.Yes:
            return None
    return path


def text(title: str, question: str, suggested: str = "") -> str | None:
    answer, given = QInputDialog.getText(
        QApplication.activeWindow(), title, question, text=suggested
    )
    return answer.strip() if given else None


@contextmanager
def explaining(what: str) -> Iterator[None]:
    """Show a file's or a deck's fault as a message that starts with `what`."""
    try:
        yield
    except (OSError, DeckError) as error:
        ask(f"{what}: {getattr(error, 'strerror', None) or error}")


def folder_of(core: Core) -> Path:
    """The folder in which file dialogs start."""
    known = [core.document.location, *core.settings.recent]
    return next((path.parent for path in known if path and path.parent.is_dir()), Path.home())


def suggested_path(core: Core, ending: str) -> Path:
    """A file named after the model, with an ending such as "-currents.csv"."""
    document = core.document
    stem = document.name if document.location else re.sub(r"\W+", "-", document.name.lower())
    return folder_of(core) / (stem + ending)
