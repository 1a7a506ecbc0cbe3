"""Starting Qt and the window."""

import gc
import os
import signal
import sys
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication

from boresight.deck.settings import with_settings
from boresight_app import platforms
from boresight_app.core.data_folder import DataFolder
from boresight_app.plots import theme
from boresight_app.shell.main_window import MainWindow

_COLLECT_MS = 2000
# The counts in each of Python's three generations of objects above which garbage is collected.
_YOUNG_THRESHOLD, _MIDDLE_THRESHOLD, _OLD_THRESHOLD = 700, 3, 10


def prepare(application: QApplication) -> None:
    """Set the application's style, name and icon, and make Python's threads safe beside Qt.

    Automatic garbage collection is replaced by a timer on the GUI thread.
    """
    application.setStyle("Fusion")
    application.setApplicationName("Boresight")
    application.setDesktopFileName("boresight")
    application.setWindowIcon(theme.icon("boresight"))
    # Each OpenGL call gives up the interpreter, and must soon get it back from a busy worker.
    sys.setswitchinterval(platforms.switch_interval())
    # A collection on a worker thread could destroy widgets there, which crashes Qt.
    gc.disable()
    gc.freeze()
    collector = QTimer(application, interval=_COLLECT_MS)
    collector.timeout.connect(_collect_garbage)
    collector.start()


def _collect_garbage() -> None:
    """Collect garbage much as Python would, looking at older generations less often."""
    young, middle, old = gc.get_count()
    if young <= _YOUNG_THRESHOLD:
        return
    if old > _OLD_THRESHOLD:
        gc.collect(generation=2)
    elif middle > _MIDDLE_THRESHOLD:
        gc.collect(generation=1)
    else:
        gc.collect(generation=0)


def open_window(path: Path | None, dialect: str | None, leeson: bool | None = None) -> int:
    """Run the window until it closes, and return the exit status.

    It opens `path` in `dialect`, or an example if there is no path. Unless `leeson` is None, it is
    written into the deck's settings to turn the Leeson correction on or off.
    """
    # pyqtgraph keeps one set of shaders for all of a process's OpenGL contexts.
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_ShareOpenGLContexts)
    application = QApplication(sys.argv[:1])
    prepare(application)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # unsaved text is offered at the next start
    window = MainWindow(DataFolder())
    window.show()
    window.start(path, dialect)
    if leeson is not None:  # the window has no model but the text, so the choice goes into it
        document = window.core.document
        document.edit(with_settings(document.text, leeson=leeson))
    status = application.exec()
    if not window.ended_cleanly:  # a compile or a factorisation is still running
        os._exit(status)
    return status
