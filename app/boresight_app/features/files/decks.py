"""Opening and saving decks, without ever losing text."""

from pathlib import Path

from PySide6.QtCore import QObject, QTimer

from boresight.deck.importers import MODEL_SUFFIXES
from boresight_app import examples
from boresight_app.core.core import Core
from boresight_app.features.files.gallery import GalleryDialog
from boresight_app.widgets import dialogs
from boresight_app.widgets.dialogs import Button, explaining

_BLANK_DECK = "CM \nCE\n\nGE 0\nFR 0 1 0 0 14.2 0\nEN\n"
_DECK_FILE_TYPES = "NEC decks (*.nec *.NEC *.inp *.txt)"
_MODEL_PATTERNS = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in MODEL_SUFFIXES)
_MODEL_FILE_TYPES = f"Antenna models ({_MODEL_PATTERNS} *.inp *.txt)"
_FIRST_WIRE_LINE = 3  # of the blank deck
_RECOVERY_PREVIEW = 20_000  # characters of unsaved text that are shown with the offer to restore it


class DeckFiles(QObject):
    """Carries out New, Open and Save, and asks before any unsaved text would be lost."""

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self._core, self._document = core, core.document
        self._dialect: str | None = None  # from the command line, for the first file only
        self._document.changed_on_disk.connect(self._on_disk_change)

    def start(self, path: Path | None, dialect: str | None) -> None:
        """Open what the window starts with, then offer any text that a crash left unsaved."""
        if path is None:
            self.open_text(examples.example(examples.FIRST), examples.FIRST)
        else:
            self.new()
            self._dialect = dialect
            self._core.file_wanted.emit(path)
            self._dialect = None
        QTimer.singleShot(0, self, self.offer_recovery)

    def may_discard(self) -> bool:
        """Offer to save any changes, and return whether the deck may now be replaced or closed."""
        if not self._document.modified:
            return True
        question = f"Save the changes to {self._document.title}?"
        answer = dialogs.ask(question, Button.Save | Button.Discard | Button.Cancel)
        return self.save() if answer == Button.Save else answer == Button.Discard

    def new(self) -> None:
        if self.open_text(_BLANK_DECK, "Untitled"):
            self._core.selection.go_to(_FIRST_WIRE_LINE)

    def new_to_build(self) -> None:
        """Start an empty model, with the tables and the Model pane ready for it."""
        if self.open_text(_BLANK_DECK, "Untitled"):
            self._core.selection.go_to(_FIRST_WIRE_LINE)
            self._core.reveal("Tables")

    def new_from_gallery(self) -> None:
        dialog = GalleryDialog(self._core)
        if dialog.exec():
            self.open_text(dialog.text, dialog.design.title)
        dialog.deleteLater()

    def open_text(self, text: str, title: str) -> bool:
        """Open text as a new deck. Return False if the user chooses to keep the present one."""
        if allowed := self.may_discard():
            self._document.start(text, title)
        return allowed

    def choose_and_open(self) -> None:
        if path := dialogs.file_to_open(
            "Open a model", dialogs.folder_of(self._core), _MODEL_FILE_TYPES
        ):
            self._core.file_wanted.emit(path)

    def open(self, path: Path) -> None:
        if self.may_discard():
            with explaining(f"{path.name} cannot be opened"):
                self._document.load(path, self._dialect)
                self._core.settings.note_recent(path.absolute())
                if self._document.origin:
                    self._core.tell(f"Imported {path.name}; Save will ask for a .nec name")

    def save(self) -> bool:
        """Save the deck, asking for a name if it has no file. Return whether it was saved."""
        return self._save_to(self._document.path) if self._document.path else self.save_as()

    def save_as(self) -> bool:
        """Ask for a name and save the deck. Return whether it was saved."""
        suggested = self._document.path or dialogs.suggested_path(self._core, ".nec")
        path = dialogs.file_to_save("Save the deck", suggested, _DECK_FILE_TYPES)
        return path is not None and self._save_to(path)

    def _save_to(self, path: Path) -> bool:
        """Save the deck to a file and return True, or else explain why not and return False."""
        with explaining(f"{path.name} cannot be saved"):
            kept_encoding = self._document.save(path)
            self._core.settings.note_recent(path.absolute())
            how = "" if kept_encoding else " as UTF-8, since its old encoding lacks a character"
            self._core.tell(f"Saved {path.name}{how}")
            return True
        return False

    def offer_recovery(self) -> None:
        """Offer to restore the unsaved text that crashed windows left."""
        for unsaved in self._core.data_folder.abandoned():
            question = f"Boresight ended with unsaved changes to {unsaved.title}. Restore them?"
            buttons = Button.Yes | Button.Discard | Button.Cancel
            answer = dialogs.ask(question, buttons, unsaved.text[:_RECOVERY_PREVIEW])
            if answer == Button.Yes and self.may_discard():
                self._document.recover(unsaved)
            elif answer != Button.Discard:
                return  # it is offered again at the next start

    def _on_disk_change(self, text: str, edited: bool) -> None:
        """Take the file's new text, asking first if the user has `edited` the deck here too."""
        name = self._document.title
        question = f"Another program has changed {name}. Take its text? Undo brings your own back."
        if not edited or dialogs.ask(question, Button.Yes | Button.No) == Button.Yes:
            self._document.edit(text)
            self._core.tell(f"Reloaded {name}, which another program changed")
