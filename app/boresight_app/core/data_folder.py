"""The user's data folder, which holds settings, unsaved text and temporary patterns."""

import json
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from platformdirs import user_data_dir
from PySide6.QtCore import QLockFile

from boresight.files import write_text

RECOVERY_VERSION = 1
_RECOVERY_FILE = "unsaved.json"


@dataclass(frozen=True)
class Unsaved:
    """Text that was not saved, with the path of its file, if it has one, and its title."""

    text: str
    path: str | None
    title: str


def read_unsaved(path: Path) -> Unsaved | None:
    """Read a recovery file. Return None if it is missing, or has nothing left in it.

    A power cut may leave only a part of the file. That comes back as it is, for the user to sort.
    """
    try:
        written = path.read_bytes().decode(errors="replace")
    except OSError:
        return None
    with suppress(ValueError, LookupError, TypeError):
        saved = json.loads(written)
        return Unsaved(
            str(saved["text"]), saved["path"] and str(saved["path"]), str(saved["title"])
        )
    remains = written.replace("\0", "").replace("\\n", "\n")
    return Unsaved(remains, None, "a deck whose copy is damaged") if remains.strip() else None


def _lock(folder: Path) -> QLockFile | None:
    """Lock a window's folder. Return None if a running window already holds the lock."""
    lock = QLockFile(str(folder.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # the lock never expires while its process is running
    return lock if lock.tryLock(0) else None


class DataFolder:
    """The user's data folder: `folder`, or else BORESIGHT_HOME, or else the system's usual place.

    Each window has a locked subfolder of its own, which it removes as it closes. A subfolder that
    is not locked was therefore left by a crash.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self.path = folder or Path(
            os.environ.get("BORESIGHT_HOME") or user_data_dir("boresight", False)
        )
        try:
            self._make_window_folder()
        except OSError:
            self.path = Path(tempfile.mkdtemp(prefix="boresight-"))
            self._make_window_folder()

    def _make_window_folder(self) -> None:
        self._window_folder = self.path / "windows" / uuid.uuid4().hex
        self._window_folder.parent.mkdir(parents=True, exist_ok=True)
        self._lock = _lock(self._window_folder)
        self._window_folder.mkdir()

    def temporary(self, suffix: str) -> Path:
        """Return a new path for a temporary file, which is deleted when the window closes."""
        return self._window_folder / f"{uuid.uuid4().hex}{suffix}"

    def keep_unsaved(self, unsaved: Unsaved | None) -> None:
        """Write this window's recovery file, or with None delete it."""
        if unsaved is None:
            (self._window_folder / _RECOVERY_FILE).unlink(missing_ok=True)
        else:
            saved = json.dumps({"version": RECOVERY_VERSION, **asdict(unsaved)})
            # Typing must not wait for the disk, so the write is not durable.
            write_text(self._window_folder / _RECOVERY_FILE, saved, durable=False)

    def abandoned(self) -> Iterator[Unsaved]:
        """Yield the unsaved texts that crashed windows left, and delete those windows' folders.

        A text is deleted only when the caller asks for the next, so another crash cannot lose it.
        """
        for folder in sorted(self._window_folder.parent.iterdir()):
            if folder != self._window_folder and folder.is_dir() and (lock := _lock(folder)):
                try:
                    for leftover in folder.iterdir():
                        if leftover.name != _RECOVERY_FILE:
                            leftover.unlink(missing_ok=True)
                    if unsaved := read_unsaved(folder / _RECOVERY_FILE):
                        yield unsaved
                    shutil.rmtree(folder, ignore_errors=True)
                finally:
                    lock.unlock()

    def close(self) -> None:
        shutil.rmtree(self._window_folder, ignore_errors=True)
        if self._lock:
            self._lock.unlock()
