"""What the window remembers between starts."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings

VERSION = 1  # of the settings, and of the layout of panes that is saved in them
_MOST_RECENT_FILES = 10


class Settings:
    """The file settings.ini in a folder. A missing or mistyped value reads as empty."""

    def __init__(self, folder: Path) -> None:
        self._store = QSettings(str(folder / "settings.ini"), QSettings.Format.IniFormat)
        if not self._store.contains("version"):
            self._store.setValue("version", VERSION)

    def text(self, name: str) -> str:
        value = self._store.value(name)
        return value if isinstance(value, str) else ""

    def data(self, name: str) -> QByteArray:
        value = self._store.value(name)
        return value if isinstance(value, QByteArray) else QByteArray()

    def set(self, name: str, value: str | QByteArray) -> None:
        self._store.setValue(name, value)
        self._store.sync()

    @property
    def recent(self) -> list[Path]:
        """The files that were opened lately, with the newest first."""
        return [Path(line) for line in self.text("recent").split("\n") if line]

    def note_recent(self, path: Path) -> None:
        """Put a file at the top of the recent files."""
        kept = list(dict.fromkeys([path, *self.recent]))[:_MOST_RECENT_FILES]
        self.set("recent", "\n".join(map(str, kept)))
