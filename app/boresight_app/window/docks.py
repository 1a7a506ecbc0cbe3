"""Where the panes are."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtWidgets import QApplication, QDockWidget, QMainWindow, QTabWidget, QWidget

from boresight_app.panes.controls import configured
from boresight_app.panes.pane import Pane

_PLOTS = ("Polar", "Rectangular", "3-D", "Sweep", "Report")
_ON_REQUEST = ("Near field", "Convergence", "Parameter", "Optimiser")
# Columns of tabbed groups, each with its share of the width; the first of a group is on top.
_COLUMNS: dict[float, list[tuple[str, ...]]] = {
    0.31: [("Deck",), ("Card", "Variables")],
    0.29: [("Model",), ("Checks", "Problems", "Pins")],
    0.40: [(*_PLOTS, *_ON_REQUEST)],
}


class Docks(QObject):
    def __init__(self, window: QMainWindow, panes: Mapping[str, QWidget]) -> None:
        super().__init__(window)
        self._window, self._panes = window, panes
        self._movable = False
        self._retitle = QTimer(self, singleShot=True)
        self._retitle.timeout.connect(self._fit_titles)
        self._recent = ["Polar"]  # panes in the order that they were last used
        self.docks = {
            name: configured(QDockWidget(name, window), objectName=name) for name in panes
        }
        window.setAnimated(False)
        window.setDockNestingEnabled(True)
        window.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        for name, dock in self.docks.items():
            dock.setWidget(panes[name])
            dock.visibilityChanged.connect(partial(self._on_visibility, name))
            dock.topLevelChanged.connect(self._fit_titles)
        for pane in panes.values():
            if isinstance(pane, Pane):
                pane.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._on_focus)

    def __getitem__(self, name: str) -> QDockWidget:
        return self.docks[name]

    def arrange(self) -> None:
        window, docks = self._window, self.docks
        for dock in docks.values():
            window.removeDockWidget(dock)
            dock.setFloating(False)
        tops = [docks[groups[0][0]] for groups in _COLUMNS.values()]
        for top in tops:
            window.addDockWidget(
                Qt.DockWidgetArea.LeftDockWidgetArea, top, Qt.Orientation.Horizontal
            )
        for top, groups in zip(tops, _COLUMNS.values(), strict=True):
            for lower in groups[1:]:
                window.splitDockWidget(top, docks[lower[0]], Qt.Orientation.Vertical)
            for first, *others in groups:
                for name in others:
                    window.tabifyDockWidget(docks[first], docks[name])
        for name, dock in docks.items():
            dock.setVisible(name not in _ON_REQUEST)
        window.resizeDocks(
            tops,
            [round(share * window.width()) for share in _COLUMNS],
            Qt.Orientation.Horizontal,
        )
        for groups in _COLUMNS.values():
            heads = [docks[group[0]] for group in groups]
            for head in heads:
                head.raise_()
            if len(heads) > 1:
                window.resizeDocks(
                    heads,
                    [round(share * window.height()) for share in (0.52, 0.33)],
                    Qt.Orientation.Vertical,
                )

    def set_movable(self, movable: bool) -> None:
        self._movable = movable
        self._fit_titles()

    def _fit_titles(self) -> None:
        """A tab already names its pane, so a title bar shows only as a handle."""
        for dock in self.docks.values():
            tabbed = any(not other.isHidden() for other in self._window.tabifiedDockWidgets(dock))
            blank = dock.titleBarWidget()
            if tabbed and not (self._movable or dock.isFloating()):
                dock.setTitleBarWidget(blank or QWidget())
            elif blank:
                dock.setTitleBarWidget(None)  # type: ignore[arg-type]
                blank.deleteLater()

    def reveal(self, name: str) -> None:
        self.docks[name].show()
        self.docks[name].raise_()
        self._use(name)

    def active_plot(self) -> QWidget | None:
        """That of the pane last used, among those in sight."""
        for name in [*reversed(self._recent), *self._panes]:
            pane = self._panes[name]
            if isinstance(pane, Pane) and pane.on_screen and pane.plot:
                return pane.plot
        return None

    def _use(self, name: str) -> None:
        self._recent = [*(other for other in self._recent if other != name), name]

    def _on_visibility(self, name: str, visible: bool) -> None:
        if isinstance(pane := self._panes[name], Pane):
            pane.set_on_screen(visible)
        self._retitle.start()
        if visible and name != "Model":
            self._use(name)

    def _on_focus(self, _: QWidget | None, now: QWidget | None) -> None:
        for name, dock in self.docks.items():
            if now and dock.isAncestorOf(now):
                self._use(name)
