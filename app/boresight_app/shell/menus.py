"""The menus and the toolbar, built from the commands that features register."""

from collections.abc import Iterable, Mapping
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QToolBar, QWidget

from boresight_app import platforms
from boresight_app.plots import theme
from boresight_app.widgets.controls import configured
from boresight_app.widgets.feature import Command, ListMenu

MENUS = ("&File", "&Edit", "&Build", "&Solve", "&Plot", "&Design", "E&xamples", "&View", "&Help")
_RANKS_PER_SECTION = 10  # a separator goes between ranks 9 and 10, 19 and 20, and so on


def _update_action(command: Command, action: QAction, *_: object) -> None:
    """Tick and enable an action as its command says. Any arguments of a signal are ignored."""
    if command.checked:
        action.setChecked(command.checked())
    if command.enabled:
        action.setEnabled(command.enabled())


def _run_command(command: Command, action: QAction) -> None:
    command.act()
    _update_action(command, action)


def _fill_menu(entry: ListMenu, menu: QMenu) -> None:
    menu.clear()
    for text, act in entry.items():
        menu.addAction(text.replace("&", "&&"), act)
    if menu.isEmpty():
        menu.addAction("None yet").setEnabled(False)


class Menus:
    """Builds the menus and the toolbar. Index it by a command's id to get that command's action."""

    def __init__(
        self,
        window: QMainWindow,
        entries: Iterable[Command | ListMenu],
        tools: Mapping[int, QWidget],
    ) -> None:
        self._window = window
        self.actions: dict[str, QAction] = {}
        self.menus = {title: window.menuBar().addMenu(title) for title in MENUS}
        self._sections: dict[str, int] = {}  # the section of each menu's last item, by its path
        self._exclusive_groups: dict[str, QActionGroup] = {}
        self._buttons: list[Command] = []
        for entry in sorted(entries, key=lambda entry: entry.rank):
            if isinstance(entry, Command):
                self._menu(entry.menu, entry.rank).addAction(self._make_action(entry))
            else:
                menu = self._menu(f"{entry.menu}/{entry.title}", entry.rank)
                menu.aboutToShow.connect(partial(_fill_menu, entry, menu))
        self.toolbar = self._make_toolbar(tools)

    def __getitem__(self, command_id: str) -> QAction:
        return self.actions[command_id]

    def _menu(self, path: str, rank: int) -> QMenu:
        """Find or make a menu, with a separator at its end if this rank starts a section."""
        if path not in self.menus:
            parent, _, title = path.rpartition("/")
            self.menus[path] = self._menu(parent, rank).addMenu(title)
        section = rank // _RANKS_PER_SECTION
        if self._sections.get(path, section) != section:
            self.menus[path].addSeparator()
        self._sections[path] = section
        return self.menus[path]

    def _make_action(self, command: Command) -> QAction:
        assert command.id not in self.actions, f"two commands are called {command.id}"
        action = self.actions[command.id] = QAction(command.text, self._window)
        keys = command.keys
        action.setShortcuts(
            QKeySequence.listFromString(platforms.keys_for_platform(keys))
            if isinstance(keys, str)
            else QKeySequence.keyBindings(keys)
        )
        as_shown = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        hint = f" ({as_shown})" if keys else ""
        action.setToolTip((command.tip or command.id) + hint)
        action.setCheckable(command.checked is not None)
        action.triggered.connect(lambda: _run_command(command, action))
        if command.one_of:
            if command.one_of not in self._exclusive_groups:
                self._exclusive_groups[command.one_of] = QActionGroup(self._window)
            self._exclusive_groups[command.one_of].addAction(action)
        if command.follows:
            command.follows.connect(partial(_update_action, command, action))
        if command.toolbar is not None:
            self._buttons.append(command)
        if command.icon_only:
            action.setPriority(QAction.Priority.LowPriority)  # Qt then leaves out its text
        _update_action(command, action)
        return action

    def _make_toolbar(self, tools: Mapping[int, QWidget]) -> QToolBar:
        """Add the toolbar, with the commands' buttons and the features' widgets by rank."""
        bar = configured(
            QToolBar("Toolbar", movable=False, iconSize=QSize(18, 18)), objectName="Toolbar"
        )
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._window.addToolBar(bar)
        items: list[tuple[int, QWidget | QAction]] = [*tools.items()]
        items += [(command.toolbar or 0, self[command.id]) for command in self._buttons]
        section = 0
        for rank, item in sorted(items, key=lambda item: item[0]):
            if rank // _RANKS_PER_SECTION != section:
                section = rank // _RANKS_PER_SECTION
                bar.addSeparator()
            if isinstance(item, QAction):
                bar.addAction(item)
            else:
                bar.addWidget(item)
        return bar

    def paint_icons(self) -> None:
        """Give the toolbar's buttons their icons in the present theme's colours."""
        for command in self._buttons:
            self[command.id].setIcon(theme.icon(command.id.lower().replace(" ", "-")))
