"""Opening and saving decks, without ever losing text."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from boresight.deck.templates import template
from boresight.problems import DeckError
from boresight_app.window import dialogs
from boresight_app.window.dialogs import Button

if TYPE_CHECKING:
    from boresight_app.window.main_window import MainWindow

DECKS = "NEC decks (*.nec *.NEC *.inp *.txt)"
_BLANK = "CM \nCE\n\nGE 0\nFR 0 1 0 0 14.2 0\nEN\n"


@contextmanager
def explaining(window: "MainWindow", what: str) -> Iterator[None]:
    try:
        yield
    except (OSError, DeckError) as error:
        dialogs.ask(window, f"{what}: {getattr(error, 'strerror', None) or error}")


class Files:
    def __init__(self, window: "MainWindow") -> None:
        self._window, self._document = window, window.document
        self._document.changed_on_disk.connect(self._on_disk_change)

    @property
    def folder(self) -> Path:
        known = [self._document.path, *self._window.settings.recent]
        return next((path.parent for path in known if path and path.parent.is_dir()), Path.home())

    def suggested(self, suffix: str) -> Path:
        path, title = self._document.path, self._document.title
        return self.folder / ((path.stem if path else re.sub(r"\W+", "-", title.lower())) + suffix)

    def may_discard(self) -> bool:
        if not self._document.modified:
            return True
        question = f"Save the changes to {self._document.title}?"
        answer = dialogs.ask(self._window, question, Button.Save | Button.Discard | Button.Cancel)
        return self.save() if answer == Button.Save else answer == Button.Discard

    def start(self, text: str = _BLANK, title: str = "Untitled") -> None:
        if self.may_discard():
            self._document.start(text, title)
            self._window.show_document()

    def start_from_template(self) -> None:
        dialog = dialogs.TemplateDialog(self._window)
        if dialog.exec():
            name = dialog.kind.currentText()
            self.start(template(name, dialog.frequency.value()), name)
        dialog.deleteLater()

    def open(self, path: Path | None = None, dialect: str | None = None) -> None:
        path = path or dialogs.file_to_open(self._window, "Open a deck", self.folder, DECKS)
        if path and self.may_discard():
            with explaining(self._window, f"{path.name} cannot be opened"):
                self._document.load(path)
                self._window.settings.note_recent(path.absolute())
                self._window.show_document(dialect)

    def save(self) -> bool:
        return self._save_to(self._document.path) if self._document.path else self.save_as()

    def save_as(self) -> bool:
        path = dialogs.file_to_save(
            self._window, "Save the deck", self._document.path or self.suggested(".nec"), DECKS
        )
        return path is not None and self._save_to(path)

    def _save_to(self, path: Path) -> bool:
        with explaining(self._window, f"{path.name} cannot be saved"):
            kept = self._document.save(path)
            self._window.settings.note_recent(path.absolute())
            self._window.workspace.change(path=self._document.path)
            self._window.tell(
                f"Saved {path.name}"
                + ("" if kept else " as UTF-8, since its old encoding lacks a character")
            )
            return True
        return False

    def offer_recovery(self) -> None:
        for unsaved in self._window.home.abandoned():
            question = f"Boresight ended with unsaved changes to {unsaved.title}. Restore them?"
            answer = dialogs.ask(
                self._window,
                question,
                Button.Yes | Button.Discard | Button.Cancel,
                unsaved.text[:20_000],
            )
            if answer == Button.Yes and self.may_discard():
                self._document.recover(unsaved)
                self._window.show_document()
            elif answer != Button.Discard:
                return  # it is offered again at the next start

    def _on_disk_change(self, text: str, edited: bool) -> None:
        name = self._document.title
        question = f"Another program has changed {name}. Take its text? Undo brings your own back."
        if not edited or dialogs.ask(self._window, question, Button.Yes | Button.No) == Button.Yes:
            self._window.editor.replace_text(text)
            self._window.tell(f"Reloaded {name}, which another program changed")
