"""The deck's text, with its undo history, previews, file and recovery after a crash."""

import os
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QFileSystemWatcher, QObject, QTimer, Signal
from PySide6.QtGui import QTextCursor, QTextDocument

from boresight.deck.importers import read_model
from boresight.problems import DeckError, fault
from boresight.text import TextStyle, plain_line_ends, read_text, save_text
from boresight_app.core.data_folder import DataFolder, Unsaved

_RECOVERY_MS = 300  # the longest that an edit waits before it is stored for recovery
_SETTLE_MS = 200  # editors save in several steps


def _utf16_length(text: str) -> int:
    """Return a text's length as Qt's cursors count it, which is in UTF-16 code units."""
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


class Document(QObject):
    """The one copy of the deck's text.

    The editor types into `buffer`. Everything else changes the text through `edit`.
    """

    about_to_open = Signal()
    opened = Signal()  # another deck has taken the last one's place
    text_changed = Signal()  # the text, or the preview
    changed = Signal()  # its name, or whether it is modified
    changed_on_disk = Signal(str, bool)  # the new text, and whether there are edits here too

    def __init__(self, data_folder: DataFolder, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._data_folder = data_folder
        self.buffer = QTextDocument(self)
        self.path: Path | None = None  # where Save writes
        self.origin: Path | None = None  # the file that it was imported from, which is only read
        self.dialect: str | None = None  # as asked for when it was opened
        self.title = "Untitled"
        self.text = ""
        self._preview: str | None = None
        self._style = TextStyle()
        self._saved_text: str | None = ""  # what needs no saving; None if the file has gone
        self._watcher = QFileSystemWatcher(self)
        self._recovery_timer = QTimer(self, singleShot=True, interval=_RECOVERY_MS)
        self._recovery_timer.timeout.connect(self.keep_unsaved)
        self._disk_timer = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._disk_timer.timeout.connect(self._compare_with_disk)
        self._watcher.fileChanged.connect(self._compare_with_disk_soon)
        self._watcher.directoryChanged.connect(self._compare_with_disk_soon)
        self.buffer.contentsChanged.connect(self._on_buffer_changed)

    @property
    def modified(self) -> bool:
        return self.text != self._saved_text

    @property
    def location(self) -> Path | None:
        """The file beside which the deck's other files are looked for."""
        return self.path or self.origin

    @property
    def name(self) -> str:
        """The model's name, for pins, pictures and suggested file names."""
        return self.location.stem if self.location else self.title

    @property
    def shown_text(self) -> str:
        """The text that is solved: the preview while there is one."""
        return self.text if self._preview is None else self._preview

    def start(self, text: str, title: str) -> None:
        """Open `text` as a new deck that has no file yet."""
        self._open(text, title, TextStyle())

    def load(self, path: Path, dialect: str | None = None) -> None:
        """Open a deck, or import another program's file as a deck that has no file yet."""
        model, path = read_model(path), path.absolute()
        if model.imported_from:
            self._open(model.text, path.name, model.style, dialect=dialect, origin=path)
        else:
            self._open(model.text, path.name, model.style, path, dialect)

    def recover(self, unsaved: Unsaved) -> None:
        """Open the saved file, and make the unsaved text an edit of it."""
        path = Path(unsaved.path) if unsaved.path else None
        text, style = "", TextStyle()
        with suppress(OSError, DeckError):
            if path:
                text, style = read_text(path)
        self._open(text, unsaved.title, style, path)
        self.edit(unsaved.text)
        self.keep_unsaved()

    def save(self, path: Path) -> bool:
        """Write the text, and say whether the file's encoding could be kept."""
        if self.origin and path.exists() and self.origin.exists() and path.samefile(self.origin):
            raise fault(0, "it is the file that was imported; choose a name that ends in .nec")
        old_style = self._style
        self._style = save_text(path, self.text, old_style)
        self.path, self.origin, self.title = path.absolute(), None, path.name
        self._mark_saved()
        return self._style.encoding == old_style.encoding

    def edit(self, text: str) -> None:
        """Change the text as one step of undo, touching only what differs. It ends a preview."""
        old, text = self.text, plain_line_ends(text)
        if text == old:
            self.preview(None)
            return
        # Count the characters that the two texts share at the start, and then at the end.
        head = len(os.path.commonprefix([old, text]))  # noqa: RUF071
        tail = len(os.path.commonprefix([old[head:][::-1], text[head:][::-1]]))  # noqa: RUF071
        cursor = QTextCursor(self.buffer)
        cursor.setPosition(_utf16_length(old[:head]))
        cursor.setPosition(_utf16_length(old[: len(old) - tail]), QTextCursor.MoveMode.KeepAnchor)
        cursor.beginEditBlock()
        cursor.insertText(text[head : len(text) - tail])
        cursor.endEditBlock()

    def edit_line(self, number: int, line: str) -> None:
        """Replace one line, counted from 1, as one step of undo."""
        lines = self.text.split("\n")
        lines[number - 1] = line
        self.edit("\n".join(lines))

    def line(self, number: int) -> str:
        """The text of a line, counted from 1."""
        return self.buffer.findBlockByNumber(number - 1).text()

    def preview(self, text: str | None) -> None:
        """Have other text solved during a drag, with no trace in the history. None ends that."""
        if text != self._preview:
            self._preview = text
            self.text_changed.emit()

    def undo(self) -> None:
        self.buffer.undo()

    def redo(self) -> None:
        self.buffer.redo()

    def _on_buffer_changed(self) -> None:
        # toPlainText would turn non-breaking spaces into plain ones.
        text = self.buffer.toRawText().replace("\u2029", "\n")
        if text != self.text:
            self.text, self._preview = text, None
            if not self._recovery_timer.isActive():
                self._recovery_timer.start()
            self.text_changed.emit()
            self.changed.emit()

    def keep_unsaved(self) -> None:
        """Store unsaved text for recovery after a crash, or remove the copy if there is none."""
        unsaved = Unsaved(self.text, str(self.path) if self.path else None, self.title)
        with suppress(OSError):
            self._data_folder.keep_unsaved(unsaved if self.modified else None)

    def close(self) -> None:
        self._recovery_timer.stop()
        self._disk_timer.stop()

    def _open(
        self,
        text: str,
        title: str,
        style: TextStyle,
        path: Path | None = None,
        dialect: str | None = None,
        origin: Path | None = None,
    ) -> None:
        """Replace the whole document with another deck, and start a new undo history."""
        self.path, self.origin, self.title, self.dialect = path, origin, title, dialect
        self.text, self._style, self._preview = plain_line_ends(text), style, None
        self.buffer.contentsChanged.disconnect(self._on_buffer_changed)
        self.about_to_open.emit()
        self.buffer.setPlainText(self.text)
        self.buffer.contentsChanged.connect(self._on_buffer_changed)
        self.opened.emit()
        self._mark_saved()

    def _mark_saved(self) -> None:
        self._saved_text = self.text
        self._watch()
        self.keep_unsaved()
        self.changed.emit()

    def _watch(self) -> None:
        # The folder is watched too, since a save that replaces the file ends a watch on the file.
        if watched := self._watcher.files() + self._watcher.directories():
            self._watcher.removePaths(watched)
        if self.path and (present := [str(p) for p in (self.path, self.path.parent) if p.exists()]):
            self._watcher.addPaths(present)

    def _compare_with_disk_soon(self) -> None:
        self._disk_timer.start()

    def _compare_with_disk(self) -> None:
        """Read the file again, and emit `changed_on_disk` if another program has changed it."""
        if not self.path:
            return
        self._watch()
        try:
            text, style = read_text(self.path)
        except (OSError, DeckError):
            self._saved_text = None
            self.changed.emit()
            return
        if text != self._saved_text:
            edited = self.modified
            self._saved_text, self._style = text, style
            self.changed.emit()
            if text != self.text:
                self.changed_on_disk.emit(text, edited)
