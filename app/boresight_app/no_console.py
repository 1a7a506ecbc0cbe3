"""Running with no console, as under pythonw, where whatever is printed would be lost."""

import faulthandler
import io
import os
import platform
import sys
import time
import traceback
from collections import deque
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import TextIO

from platformdirs import user_log_dir

from boresight import __version__

_LOG_BYTES = 1_000_000  # past which the log is set aside, in place of the one before
_SHOWN_LINES = 6  # from the end of the log, in the message box
_ERROR_ICON_IN_FRONT = 0x10 | 0x10000  # MB_ICONERROR | MB_SETFOREGROUND


def log_path() -> Path:
    """Return the log's file, in BORESIGHT_HOME or else in the user's folder for logs."""
    return Path(
        os.environ.get("BORESIGHT_HOME") or user_log_dir("boresight", False), "boresight.log"
    )


def _open_log() -> TextIO | None:
    """Open the log for appending, after setting aside a full one. Return None if that fails."""
    path = log_path()
    with suppress(OSError):  # there is none yet, or another window has it open
        if path.stat().st_size > _LOG_BYTES:
            path.replace(path.with_suffix(".old.log"))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        return open(path, "a", encoding="utf-8", errors="backslashreplace", buffering=1)
    except OSError:
        return None


class _Log(io.TextIOBase):
    """Takes the place of the standard streams. It writes the log, and keeps the latest text."""

    def __init__(self) -> None:
        self.file = _open_log()
        self._recent: deque[str] = deque(maxlen=100)

    def write(self, text: str) -> int:
        self._recent.append(text)
        if self.file:
            with suppress(OSError):
                self.file.write(text)
        return len(text)

    def recent_lines(self) -> str:
        return "\n".join("".join(self._recent).strip().splitlines()[-_SHOWN_LINES:])

    def clear_recent(self) -> None:
        self._recent.clear()


def is_logging() -> bool:
    """Return whether what is printed goes to the log, and so will not be seen."""
    return isinstance(sys.stderr, _Log)


def log_qt_messages() -> None:
    """Send Qt's messages to the log, since with no console only a debugger would get them."""
    if is_logging():
        from PySide6.QtCore import qInstallMessageHandler

        qInstallMessageHandler(lambda _kind, _place, text: print(f"Qt: {text}", file=sys.stderr))


def show_message(text: str) -> None:
    """Show text in Windows' own message box, since it may be Qt that has failed."""
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.user32.MessageBoxW(None, text, "Boresight", _ERROR_ICON_IN_FRONT)


def run(main: Callable[[], int]) -> int:
    """Call `main` with its output and any crash logged. If it fails, say why in a message box."""
    log = _Log()
    now = time.strftime("%Y-%m-%d %H:%M:%S")
    python = platform.python_version()
    print(f"\n{now} Boresight {__version__}, Python {python}, {sys.platform}", file=log)
    log.clear_recent()
    if log.file:
        faulthandler.enable(log.file)
    with redirect_stderr(log), redirect_stdout(sys.stdout or log):  # type: ignore[type-var]
        try:
            status = main()
        except SystemExit as ending:  # argparse raises this for --help and for bad arguments
            status = int(ending.code or 0)
        except Exception as error:
            traceback.print_exc()
            log.clear_recent()  # the traceback is for the log, and not for the message box
            print(f"Boresight had to stop: {type(error).__name__}: {error}", file=log)
            status = 1
    if status:
        where = f"\n\nIf you report this, please send the log:\n{log_path()}" if log.file else ""
        show_message(log.recent_lines() + where)
    return status
