"""The file that the text came from: saving it, noticing changes to it, and keeping unsaved text."""

from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QFileSystemWatcher, QObject, QTimer, Signal

from boresight.problems import DeckError
from boresight.text import TextStyle, read_text, save_text
from boresight_app.state.home import Home, Unsaved

_KEEP_MS = 300
_SETTLE_MS = 200  # editors save in several steps


class Document(QObject):
    changed = Signal()  # its name, or whether it is modified
    changed_on_disk = Signal(str, bool)  # the new text, and whether there are edits here too

    def __init__(self, home: Home, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._home = home
        self.path: Path | None = None
        self.title, self.text = "Untitled", ""
        self._style = TextStyle()
        self._saved: str | None = ""  # what needs no saving; None if the file has gone
        self._watcher = QFileSystemWatcher(self)
        self._keeper = QTimer(self, singleShot=True, interval=_KEEP_MS)
        self._keeper.timeout.connect(self.keep_unsaved)
        self._settler = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._settler.timeout.connect(self._compare_with_disk)
        self._watcher.fileChanged.connect(self._settle)
        self._watcher.directoryChanged.connect(self._settle)

    @property
    def modified(self) -> bool:
        return self.text != self._saved

    def start(self, text: str, title: str) -> None:
        self._become(None, title, text, TextStyle())

    def load(self, path: Path) -> None:
        self._become(path.absolute(), path.name, *read_text(path))

    def recover(self, unsaved: Unsaved) -> None:
        self._become(Path(unsaved.path) if unsaved.path else None, unsaved.title, "", TextStyle())
        with suppress(OSError, DeckError):
            if self.path:
                self.load(self.path)
        self.set_text(unsaved.text)
        self.keep_unsaved()

    def save(self, path: Path) -> bool:
        """Whether the file's encoding could be kept."""
        before = self._style.encoding
        self._become(path.absolute(), path.name, self.text, save_text(path, self.text, self._style))
        return self._style.encoding == before

    def set_text(self, text: str) -> None:
        self.text = text
        if not self._keeper.isActive():
            self._keeper.start()
        self.changed.emit()

    def keep_unsaved(self) -> None:
        unsaved = Unsaved(self.text, str(self.path) if self.path else None, self.title)
        with suppress(OSError):
            self._home.keep_unsaved(unsaved if self.modified else None)

    def close(self) -> None:
        self._keeper.stop()
        self._settler.stop()

    def _become(self, path: Path | None, title: str, text: str, style: TextStyle) -> None:
        self.path, self.title, self._style = path, title, style
        self.text = self._saved = text
        self._watch()
        self.keep_unsaved()
        self.changed.emit()

    def _watch(self) -> None:
        # The folder too, since a save that replaces the file ends a watch on the file.
        if watched := self._watcher.files() + self._watcher.directories():
            self._watcher.removePaths(watched)
        if self.path and (present := [str(p) for p in (self.path, self.path.parent) if p.exists()]):
            self._watcher.addPaths(present)

    def _settle(self) -> None:
        self._settler.start()

    def _compare_with_disk(self) -> None:
        if not self.path:
            return
        self._watch()
        try:
            text, style = read_text(self.path)
        except (OSError, DeckError):
            self._saved = None
            self.changed.emit()
            return
        if text != self._saved:
            edited = self.modified
            self._saved, self._style = text, style
            self.changed.emit()
            if text != self.text:
                self.changed_on_disk.emit(text, edited)
