"""Saving and copying the plot of the pane that was used last."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication, QWidget

from boresight_app.core.core import Core
from boresight_app.plots import pictures
from boresight_app.widgets import dialogs
from boresight_app.widgets.feature import Command, Feature
from boresight_app.widgets.pane import Pane

_POLL_MS = 30


class Pictures(QObject):
    """Saves or copies the plot that was used last.

    It first waits until the pane is up to date, so that the picture matches the deck's text.
    """

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self._core = core
        self._waiting: list[tuple[Pane, str, Callable[[QWidget], None]]] = []
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._take_ready)
        core.document.about_to_open.connect(self._give_up)

    def save(self) -> None:
        if not ((pane := self._pane()) and pane.plot):
            return
        kinds = "PNG image (*.png)"
        if pictures.is_flat(pane.plot):
            kinds += ";;SVG drawing (*.svg);;PDF document (*.pdf)"
        name = pane.objectName().lower().replace(" ", "-")
        suggested = dialogs.suggested_path(self._core, f"-{name}.png")
        if path := dialogs.file_to_save("Save the plot", suggested, kinds):
            self._when_current(pane, path.name, lambda plot: self._write(plot, path))

    def copy(self) -> None:
        if pane := self._pane():
            self._when_current(pane, "The copy", self._copy)

    def may_close(self) -> bool:
        """Return False, and tell the user why, while a picture is waiting to be made."""
        if self._waiting:
            self._core.tell("A picture is still being made; wait for it, or click Cancel")
        return not self._waiting

    def _pane(self) -> Pane | None:
        for pane in self._core.selection.recent_panes:
            if isinstance(pane, Pane) and pane.on_screen and pane.plot:
                return pane
        self._core.tell("There is no plot in sight")
        return None

    def _write(self, plot: QWidget, path: Path) -> None:
        with dialogs.explaining(f"{path.name} cannot be saved"):
            pictures.save_picture(plot, path, self._core.document.name)
            self._core.tell(f"Wrote {path.name}")

    def _copy(self, plot: QWidget) -> None:
        QApplication.clipboard().setImage(pictures.image_of(plot, self._core.document.name))
        self._core.tell("Copied the plot")

    def _when_current(self, pane: Pane, name: str, take: Callable[[QWidget], None]) -> None:
        if not pane.up_to_date:
            pane.request()
        self._waiting.append((pane, name, take))
        self._timer.start()
        self._take_ready()

    def _take_ready(self) -> None:
        ready = [entry for entry in self._waiting if entry[0].up_to_date]
        self._waiting = [entry for entry in self._waiting if entry not in ready]
        for pane, _, take in ready:
            pane.refresh()
            assert pane.plot
            take(pane.plot)
        if not (self._waiting and self._core.busy):
            self._give_up()

    def _give_up(self) -> None:
        self._timer.stop()
        lost, self._waiting = self._waiting, []
        for _, name, _ in lost:
            self._core.refused.emit(f"{name} was not made: its plot has no result for that text.")


def register(core: Core) -> Feature:
    """Add the commands that save and copy a plot."""
    made = Pictures(core)
    commands = [
        Command("Save plot as…", made.save, "&Plot", 10, "Ctrl+Shift+E"),
        Command("Copy plot", made.copy, "&Plot", 11, "Ctrl+Shift+C"),
    ]
    return Feature(commands=commands, may_close=made.may_close)
