"""The main window: a frame round whatever the features register."""

from importlib import import_module
from pathlib import Path

from PySide6.QtCore import QEventLoop, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QToolBar

from boresight_app.core.core import Core
from boresight_app.core.data_folder import DataFolder
from boresight_app.core.settings import VERSION
from boresight_app.features import FEATURES
from boresight_app.shell import style
from boresight_app.shell.docks import Docks
from boresight_app.shell.menus import Menus
from boresight_app.shell.view_commands import pane_commands, preference_commands
from boresight_app.widgets import dialogs
from boresight_app.widgets.controls import configured
from boresight_app.widgets.feature import ANY_FILE, Command, Feature

_CLOSING_SECONDS = 0.5  # how long to wait for each worker to end
_USUAL_SIZE = QSize(1600, 940)


class MainWindow(QMainWindow):
    """Makes the core, registers each feature with it, and shows their panes and commands."""

    def __init__(self, data_folder: DataFolder) -> None:
        super().__init__()
        self.core = core = Core(data_folder, self)
        self.ended_cleanly = True  # False if a worker was still running when the window closed
        self._waiting_for_writes = False
        style.apply(core.preferences.theme)
        # This is connected before any pane is, so that they all redraw in the new colours.
        core.preferences.theme_changed.connect(self._apply_theme)
        self.features: dict[str, Feature] = {
            name: import_module(f"boresight_app.features.{name}").register(core)
            for name in FEATURES
        }
        features = self.features.values()
        self.docks = Docks(self, [dock for each in features for dock in each.docks], core.selection)
        self.commands = Menus(
            self,
            [
                *(command for each in features for command in each.commands),
                *pane_commands(self.docks),
                *preference_commands(core.preferences),
                Command("&Quit", self.close, "&File", 90, "Ctrl+Q"),
            ],
            {rank: widget for each in features for rank, widget in each.tools.items()},
        )
        self.commands.paint_icons()
        self._add_bars()
        core.pane_wanted.connect(self.docks.reveal)
        core.file_wanted.connect(self.open_file)
        core.command_wanted.connect(self._trigger)
        core.refused.connect(self._show_refusal)
        core.document.changed.connect(self._show_title)
        self._restore()
        self._show_title()
        self.setAcceptDrops(True)

    def start(self, path: Path | None, dialect: str | None = None) -> None:
        """Open the first file, or an example if there is none."""
        for feature in self.features.values():
            if feature.start:
                feature.start(path, dialect)

    def open_file(self, path: Path) -> None:
        """Hand a file to the feature that opens its kind."""
        openers = {
            suffix: opener
            for feature in self.features.values()
            for suffix, opener in feature.openers.items()
        }
        openers.get(path.suffix.lower(), openers[ANY_FILE])(path)

    def _add_bars(self) -> None:
        for feature in self.features.values():
            for name, widget in feature.bars.items():
                bar = configured(QToolBar(name, floatable=False), objectName=name)
                bar.setAllowedAreas(
                    Qt.ToolBarArea.TopToolBarArea | Qt.ToolBarArea.BottomToolBarArea
                )
                bar.addWidget(widget)
                self.addToolBarBreak()
                self.addToolBar(bar)
            if feature.status_bar:
                self.setStatusBar(feature.status_bar)

    def _restore(self) -> None:
        """Restore the saved size and layout. With no saved size, a small screen is filled."""
        settings = self.core.settings
        if not self.restoreGeometry(settings.data("geometry")):
            room = self.screen().availableSize()
            self.resize(_USUAL_SIZE.boundedTo(room - QSize(20, 60)))
            if self.size() != _USUAL_SIZE:
                self.setWindowState(Qt.WindowState.WindowMaximized)
        self.docks.restore(settings.data("layout"))

    def _apply_theme(self) -> None:
        style.apply(self.core.preferences.theme)
        self.commands.paint_icons()

    def _trigger(self, command_id: str) -> None:
        self.commands[command_id].trigger()

    def _show_refusal(self, reason: str) -> None:
        dialogs.ask(reason)

    def _show_title(self) -> None:
        document = self.core.document
        self.setWindowTitle(f"{document.title.replace('[*]', '')}[*] - Boresight")
        self.setWindowModified(document.modified)

    def _finish_writing(self) -> None:
        """Wait for files that are being written. Cancel still works meanwhile."""
        self._waiting_for_writes = True
        while self.core.tasks.writer.busy:
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        self._waiting_for_writes = False

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        # Open it after the drop has ended, since a question would hold up the dragging program.
        QTimer.singleShot(0, self, lambda: self.open_file(paths[0]))

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._waiting_for_writes:  # an earlier request to close is waiting
            event.ignore()
            return
        self._finish_writing()  # first, since a pin that is still being made needs asking about
        if not all(each.may_close() for each in self.features.values() if each.may_close):
            event.ignore()
            return
        self.core.settings.set("geometry", self.saveGeometry())
        self.core.settings.set("layout", self.saveState(VERSION))
        self.ended_cleanly = self.core.close(_CLOSING_SECONDS)
