"""Where the panes are, and how the keyboard moves between them."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QByteArray, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import (
    QApplication,
    QDockWidget,
    QMainWindow,
    QTabBar,
    QTabWidget,
    QWidget,
)

from boresight_app.core.selection import Selection
from boresight_app.core.settings import VERSION
from boresight_app.widgets.controls import configured
from boresight_app.widgets.feature import Dock, Place
from boresight_app.widgets.pane import Pane

# The columns from left to right: each one's share of the width, and its groups from the top down.
_COLUMNS = (
    (0.28, (Place.DECK, Place.UNDER_DECK)),
    (0.28, (Place.MODEL, Place.UNDER_MODEL)),
    (0.44, (Place.PLOTS,)),
)
# For building, the model is wider, and the tables run under both it and the deck. Each entry is
# one group of tabs: its share of the width, and the places whose panes it holds.
_BUILDING = (
    (0.21, (Place.DECK, Place.UNDER_DECK)),
    (0.35, (Place.MODEL,)),
    (0.44, (Place.PLOTS,)),
    (0.56, (Place.TABLES, Place.UNDER_MODEL)),
)
_HEIGHTS = (0.52, 0.33)  # shares of the window's height, for a column's upper and lower group


def _first_control(pane: QWidget) -> QWidget:
    """Return the widget that takes the keyboard when the user moves to a pane."""
    if proxy := pane.focusProxy():
        return proxy
    controls = (
        child
        for child in pane.findChildren(QWidget)
        if child.isVisible() and child.isEnabled() and child.focusPolicy() & Qt.FocusPolicy.TabFocus
    )
    return next(controls, pane)


class Docks(QObject):
    """Arranges the panes in dock widgets, and tells each pane when it is in sight."""

    changed = Signal()  # a pane has been opened or closed

    def __init__(self, window: QMainWindow, entries: Sequence[Dock], selection: Selection) -> None:
        super().__init__(window)
        self._window, self._selection = window, selection
        by_place = sorted(entries, key=lambda entry: (entry.place.value, entry.hidden))
        self._entries = {entry.id: entry for entry in by_place}
        self.movable = False
        self._layout_before_building = QByteArray()
        # These timers have no interval, so they fire once Qt has finished moving the docks.
        self._tidy_timer = QTimer(self, singleShot=True)
        self._tidy_timer.timeout.connect(self._tidy)
        self._arranging_timer = QTimer(self, singleShot=True)
        self._arranging_timer.timeout.connect(self._apply_deferred_visibility)
        self._deferred_visibility: dict[str, bool] = {}  # by id, while the docks are being arranged
        self.docks = {name: self._make_dock(entry) for name, entry in self._entries.items()}
        window.setAnimated(False)
        window.setDockNestingEnabled(True)
        window.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._on_focus)

    def __getitem__(self, name: str) -> QDockWidget:
        return self.docks[name]

    def _make_dock(self, entry: Dock) -> QDockWidget:
        dock = configured(QDockWidget(entry.id, self._window), objectName=entry.id)
        dock.setWidget(entry.widget)
        entry.widget.setObjectName(entry.id)
        if not entry.widget.focusProxy():  # a proxy would take on the policy too
            entry.widget.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._selection.recent_panes.append(entry.widget)
        entry.widget.windowTitleChanged.connect(dock.setWindowTitle)
        dock.visibilityChanged.connect(partial(self._on_visibility, entry))
        dock.topLevelChanged.connect(self._tidy)
        return dock

    def _group(self, place: Place) -> list[QDockWidget]:
        return [self.docks[name] for name, entry in self._entries.items() if entry.place == place]

    def _remove_all(self) -> None:
        """Take every dock out of the window, ready for a new arrangement."""
        self._arranging_timer.start()
        for dock in self.docks.values():
            dock.setFloating(False)  # it must be docked while the window still has a place for it
            self._window.removeDockWidget(dock)

    @property
    def building(self) -> bool:
        """Whether the layout for building, which shows the tables, is in use."""
        return any(not dock.isHidden() for dock in self._group(Place.TABLES))

    def set_building(self, building: bool) -> None:
        """Bring in the layout for building, or go back to the one that it replaced."""
        if building and not self.building:
            self._layout_before_building = self._window.saveState(VERSION)
            self._arrange_for_building()
        elif self.building and not building:
            self.restore(self._layout_before_building)

    def _arrange_for_building(self) -> None:
        """Lay the panes out as `_BUILDING` says. Those that were open stay open."""
        window, left = self._window, Qt.DockWidgetArea.LeftDockWidgetArea
        across, down = Qt.Orientation.Horizontal, Qt.Orientation.Vertical
        shown = {dock for dock in self.docks.values() if not dock.isHidden()}
        self._remove_all()
        groups = [
            [dock for place in places for dock in self._group(place)] for _, places in _BUILDING
        ]
        first_tabs = [group[0] for group in groups]
        deck, model, plots, tables = first_tabs
        window.addDockWidget(left, deck, across)
        window.addDockWidget(left, plots, across)
        window.splitDockWidget(deck, tables, down)
        window.splitDockWidget(deck, model, across)
        for first, *others in groups:
            for other in others:
                window.tabifyDockWidget(first, other)
        for dock in self.docks.values():
            dock.setVisible(dock in shown or dock in (model, tables))
        for dock in first_tabs:
            dock.raise_()
        widths = [round(share * window.width()) for share, _ in _BUILDING]
        window.resizeDocks(first_tabs, widths, across)
        heights = [round(share * window.height()) for share in _HEIGHTS]
        window.resizeDocks([model, tables], heights, down)

    def arrange(self) -> None:
        """Put every pane in its default place."""
        window, left = self._window, Qt.DockWidgetArea.LeftDockWidgetArea
        self._remove_all()
        columns = [[self._group(place) for place in places] for _, places in _COLUMNS]
        _, (_, under_model), _ = columns
        under_model.extend(self._group(Place.TABLES))  # hidden there, until they are asked for
        tops = [groups[0][0] for groups in columns]
        for top in tops:
            window.addDockWidget(left, top, Qt.Orientation.Horizontal)
        for top, groups in zip(tops, columns, strict=True):
            for lower in groups[1:]:
                window.splitDockWidget(top, lower[0], Qt.Orientation.Vertical)
            for first, *others in groups:
                for other in others:
                    window.tabifyDockWidget(first, other)
        for name, dock in self.docks.items():
            dock.setVisible(not self._entries[name].hidden)
        widths = [round(share * window.width()) for share, _ in _COLUMNS]
        window.resizeDocks(tops, widths, Qt.Orientation.Horizontal)
        for groups in columns:
            first_tabs = [group[0] for group in groups]
            for dock in first_tabs:
                dock.raise_()
            if len(first_tabs) > 1:
                heights = [round(share * window.height()) for share in _HEIGHTS]
                window.resizeDocks(first_tabs, heights, Qt.Orientation.Vertical)

    def restore(self, layout: QByteArray) -> None:
        """Take a saved layout. A pane that is newer than the layout joins its default group."""
        self.arrange()
        if not self._window.restoreState(layout, VERSION):
            return
        stored = bytes(layout.data())  # Qt stores the panes' ids in it as UTF-16
        for name, entry in self._entries.items():
            first = self._group(entry.place)[0]
            if entry.place == Place.TABLES:
                continue
            if name.encode("utf-16-be") not in stored and not first.isFloating():
                self._window.tabifyDockWidget(first, self.docks[name])
                first.raise_()

    def set_movable(self, movable: bool) -> None:
        """Show or hide the title bars by which tabbed panes are dragged."""
        self.movable = movable
        self._tidy()

    def _tidy(self) -> None:
        """Restyle the tab bars, and hide the title bars of tabbed panes unless they are movable.

        A tab already names its pane, so a title bar is needed only as a handle. Qt hides one when
        it is given a blank widget in its place.
        """
        for dock in self.docks.values():
            tabbed = any(not other.isHidden() for other in self._window.tabifiedDockWidgets(dock))
            blank = dock.titleBarWidget()
            if tabbed and not (self.movable or dock.isFloating()):
                dock.setTitleBarWidget(blank or QWidget())
            elif blank:
                dock.setTitleBarWidget(None)  # type: ignore[arg-type]
                blank.deleteLater()
        for tabs in self._window.findChildren(QTabBar):
            tabs.setElideMode(Qt.TextElideMode.ElideNone)
            tabs.setUsesScrollButtons(True)
            tabs.setExpanding(False)
            tabs.setDrawBase(False)
        self.changed.emit()

    def reveal(self, name: str) -> None:
        """Open a pane and bring it to the front, without giving it the keyboard."""
        if self._entries[name].place == Place.TABLES:
            self.set_building(True)
        self.docks[name].show()
        self.docks[name].raise_()
        self._selection.note_use(self._entries[name].widget)

    def toggle(self, name: str) -> None:
        if self.docks[name].isHidden():
            self.reveal(name)
        elif self._entries[name].place == Place.TABLES:
            self.set_building(False)
        else:
            self.docks[name].close()

    def focus(self, name: str) -> None:
        """Show a pane and give it the keyboard."""
        self.reveal(name)
        self.docks[name].activateWindow()
        _first_control(self._entries[name].widget).setFocus(Qt.FocusReason.TabFocusReason)

    def focused(self) -> str | None:
        """Return the id of the pane that has the keyboard, or None."""
        widget = QApplication.focusWidget()
        holding = (
            name for name, dock in self.docks.items() if widget and dock.isAncestorOf(widget)
        )
        return next(holding, None)

    def focus_next(self, step: int) -> None:
        """Move the keyboard to the next open pane, or with -1 to the one before."""
        names = [name for name in self.docks if not self[name].isHidden()]
        current = self.focused()
        if names:
            index = names.index(current) + step if current in names else 0
            self.focus(names[index % len(names)])

    def _apply_deferred_visibility(self) -> None:
        deferred, self._deferred_visibility = self._deferred_visibility, {}
        for name, visible in deferred.items():
            self._on_visibility(self._entries[name], visible)

    def _on_visibility(self, entry: Dock, visible: bool) -> None:
        # Every pane shows for a moment as it is docked, and some start work when they show.
        if self._arranging_timer.isActive():
            self._deferred_visibility[entry.id] = visible
            return
        if isinstance(entry.widget, Pane):
            entry.widget.set_on_screen(visible)
        self._tidy_timer.start()
        # The model is nearly always in sight, so it counts as used only once it is clicked.
        if visible and entry.place != Place.MODEL:
            self._selection.note_use(entry.widget)

    def _on_focus(self) -> None:
        if name := self.focused():
            self._selection.note_use(self._entries[name].widget)
