"""The Plot menu's commands that save and copy the plot of the pane that was used last."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication, QWidget

from boresight_app.core.core import Core
from boresight_app.plots import pictures
from boresight_app.widgets import dialogs
from boresight_app.widgets.feature import Command, Feature
from boresight_app.widgets.pane import Pane

_POLL_MS = 30


class _Request(NamedTuple):
    """A picture that is waiting for its pane to be up to date."""

    pane: Pane
    name: str  # what a message calls the picture
    deliver: Callable[[QWidget], None]  # saves or copies the pane's plot


class Pictures(QObject):
    """Saves or copies the plot that was used last.

    It first waits until the pane is up to date, so that the picture matches the deck's text.
    """

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self._core = core
        self._waiting: list[_Request] = []
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._deliver_ready)
        core.document.about_to_open.connect(self._stop_waiting)

    def save(self) -> None:
        """Ask for a name, and save the plot. Only a flat plot can be saved as SVG or PDF."""
        pane = self._last_used_pane()
        if not (pane and pane.plot):
            return
        file_types = "PNG image (*.png)"
        if pictures.is_flat(pane.plot):
            file_types += ";;SVG drawing (*.svg);;PDF document (*.pdf)"
        name = pane.objectName().lower().replace(" ", "-")
        suggested = dialogs.suggested_path(self._core, f"-{name}.png")
        if path := dialogs.file_to_save("Save the plot", suggested, file_types):
            self._when_current(pane, path.name, lambda plot: self._write(plot, path))

    def copy(self) -> None:
        if pane := self._last_used_pane():
            self._when_current(pane, "The copy", self._copy)

    def may_close(self) -> bool:
        """Return False, and tell the user why, while a picture is waiting to be made."""
        if self._waiting:
            self._core.tell("A picture is still being made; wait for it, or click Cancel")
        return not self._waiting

    def _last_used_pane(self) -> Pane | None:
        """Return the pane with a plot in sight that was used last, or say that there is none."""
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

    def _when_current(self, pane: Pane, name: str, deliver: Callable[[QWidget], None]) -> None:
        """Bring a pane up to date, and then pass its plot to `deliver`."""
        if not pane.up_to_date:
            pane.request()
        self._waiting.append(_Request(pane, name, deliver))
        self._timer.start()
        self._deliver_ready()

    def _deliver_ready(self) -> None:
        """Make the pictures whose panes are up to date. The rest wait while any work is running."""
        ready = [request for request in self._waiting if request.pane.up_to_date]
        self._waiting = [request for request in self._waiting if request not in ready]
        for pane, _, deliver in ready:
            pane.refresh()
            assert pane.plot
            deliver(pane.plot)
        if not (self._waiting and self._core.busy):
            self._stop_waiting()

    def _stop_waiting(self) -> None:
        """Stop polling, and tell the user of any picture that is still waiting."""
        self._timer.stop()
        lost, self._waiting = self._waiting, []
        for _, name, _ in lost:
            self._core.refused.emit(f"{name} was not made: its plot has no result for that text.")


def register(core: Core) -> Feature:
    """Add the commands that save and copy a plot."""
    saver = Pictures(core)
    commands = [
        Command("Save plot as…", saver.save, "&Plot", rank=10, keys="Ctrl+Shift+E"),
        Command("Copy plot", saver.copy, "&Plot", rank=11, keys="Ctrl+Shift+C"),
    ]
    return Feature(commands=commands, may_close=saver.may_close)
