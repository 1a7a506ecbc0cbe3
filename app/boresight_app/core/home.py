"""The folder for settings, unsaved text and temporary patterns, and who is using what in it."""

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
_UNSAVED = "unsaved.json"


@dataclass(frozen=True)
class Unsaved:
    text: str
    path: str | None
    title: str


def read_unsaved(path: Path) -> Unsaved | None:
    with suppress(OSError, ValueError, LookupError, TypeError):
        saved = json.loads(path.read_bytes())
        return Unsaved(
            str(saved["text"]), saved["path"] and str(saved["path"]), str(saved["title"])
        )
    return None


def _lock(folder: Path) -> QLockFile | None:
    """None while a running window holds it."""
    lock = QLockFile(str(folder.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # only the death of its owner frees it
    return lock if lock.tryLock(0) else None


class Home:
    """Each window has a folder of its own here, which it removes as it closes."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or Path(
            os.environ.get("BORESIGHT_HOME") or user_data_dir("boresight", False)
        )
        try:
            self._claim()
        except OSError:
            self.folder = Path(tempfile.mkdtemp(prefix="boresight-"))
            self._claim()

    def _claim(self) -> None:
        self._own = self.folder / "windows" / uuid.uuid4().hex
        self._own.parent.mkdir(parents=True, exist_ok=True)
        self._lock = _lock(self._own)
        self._own.mkdir()

    def temporary(self, suffix: str) -> Path:
        return self._own / f"{uuid.uuid4().hex}{suffix}"

    def keep_unsaved(self, unsaved: Unsaved | None) -> None:
        if unsaved is None:
            (self._own / _UNSAVED).unlink(missing_ok=True)
        else:
            saved = json.dumps({"version": RECOVERY_VERSION, **asdict(unsaved)})
            write_text(
                self._own / _UNSAVED, saved, durable=False
            )  # typing must not wait for a disk

    def abandoned(self) -> Iterator[Unsaved]:
        """Clear what crashed windows left. Each unsaved text goes once the next is asked for."""
        for folder in sorted(self._own.parent.iterdir()):
            if folder != self._own and folder.is_dir() and (lock := _lock(folder)):
                try:
                    for leftover in folder.iterdir():
                        if leftover.name != _UNSAVED:
                            leftover.unlink(missing_ok=True)
                    if unsaved := read_unsaved(folder / _UNSAVED):
                        yield unsaved
                    shutil.rmtree(folder, ignore_errors=True)
                finally:
                    lock.unlock()

    def close(self) -> None:
        shutil.rmtree(self._own, ignore_errors=True)
        if self._lock:
            self._lock.unlock()
