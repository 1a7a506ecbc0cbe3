"""The menus and the toolbar."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QToolBar

from boresight_app import exporting
from boresight_app.examples import examples
from boresight_app.panes.controls import choices, configured
from boresight_app.plots import theme
from boresight_app.state.surface import STEPS

if TYPE_CHECKING:
    from boresight_app.window.main_window import MainWindow

Key = QKeySequence.StandardKey

THEMES = ("System", "Light", "Dark")
_TOOLBAR = (
    ("Open", "Save"),
    ("Run", "Live", "Cancel"),
    ("Polar", "Rectangular", "3-D", "step", "Sweep"),
    ("AGT", "Convergence", "Efficiency", "Second opinion"),
    ("Pin",),
)


class Commands:
    """Each action is kept under its text, without the & or the dots."""

    def __init__(self, window: "MainWindow") -> None:
        self._window = window
        self.actions: dict[str, QAction] = {}
        self.step = choices(
            (f"{step}°" for step in STEPS), "Step of the 3-D pattern", self._choose_step
        )
        for title, build in (
            ("&File", self._file),
            ("&Edit", self._edit),
            ("&Solve", self._solve),
            ("&Plot", self._plot),
            ("&Design", self._design),
            ("E&xamples", self._examples),
            ("&View", self._view),
            ("&Help", self._help),
        ):
            build(window.menuBar().addMenu(title))
        self.toolbar = self._toolbar()

    def __getitem__(self, name: str) -> QAction:
        return self.actions[name]

    def _add(
        self, menu: QMenu, text: str, act: Callable[[], object], keys: str | Key = "", tip: str = ""
    ) -> QAction:
        name = text.replace("&", "").rstrip("…")
        action = self.actions[name] = QAction(text, self._window)
        action.setShortcuts(
            QKeySequence.keyBindings(keys)
            if isinstance(keys, Key)
            else QKeySequence.listFromString(keys)
        )
        action.setShortcutContext(Qt.ShortcutContext.WindowShortcut)
        action.setToolTip((tip or name) + f" ({action.shortcut().toString()})" * bool(keys))
        action.triggered.connect(lambda: act())
        menu.addAction(action)
        return action

    def _radio(self, menu: QMenu, acts: dict[str, Callable[[], object]]) -> None:
        group = QActionGroup(menu)
        for text, act in acts.items():
            group.addAction(self._add(menu, text, act)).setCheckable(True)

    def _file(self, menu: QMenu) -> None:
        add, files, outputs = partial(self._add, menu), self._window.files, self._window.outputs
        add("&New", files.start, Key.New)
        add("New from &template…", files.start_from_template, "Ctrl+Shift+N")
        add("&Open…", files.open, Key.Open)
        self.recent = menu.addMenu("Open &recent")
        self.recent.aboutToShow.connect(self._list_recent)
        add("&Save", files.save, Key.Save)
        add("Save &as…", files.save_as, "Ctrl+Shift+S")
        menu.addSeparator()
        add("Save report…", outputs.save_report)
        export = menu.addMenu("&Export")
        for kind, title in exporting.TITLES.items():
            self._add(export, f"{title}…", partial(outputs.export, kind))
        self._add(export, "Plain NEC-2 deck…", outputs.save_plain)
        menu.addSeparator()
        add("&Quit", self._window.close, "Ctrl+Q")

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self._window.settings.recent:
            self.recent.addAction(
                str(path).replace("&", "&&"), partial(self._window.files.open, path)
            )
        if self.recent.isEmpty():
            self.recent.addAction("None yet").setEnabled(False)

    def _edit(self, menu: QMenu) -> None:
        add, window, editor = partial(self._add, menu), self._window, self._window.editor
        editor.undoAvailable.connect(add("&Undo", editor.undo, Key.Undo).setEnabled)
        editor.redoAvailable.connect(add("&Redo", editor.redo, Key.Redo).setEnabled)
        menu.addSeparator()
        add("&Find and replace", window.find_bar.open, "Ctrl+F; Ctrl+H")
        add("Find &next", window.find_bar.find_next, "F3")
        add("Com&plete", window.completion.offer, "Ctrl+Space")
        editor.context_actions += [
            add("&Make this a variable…", window.edits.make_variable, "Ctrl+Shift+V"),
            add("&Comment lines out or in", editor.toggle_comment, "Ctrl+/"),
        ]

    def _solve(self, menu: QMenu) -> None:
        add, window = partial(self._add, menu), self._window
        add(
            "&Run",
            window.workspace.run,
            "F5; Ctrl+R",
            "Solve the deck, and write the files that it names",
        )
        add(
            "&Live",
            lambda: window.set_live(self["Live"].isChecked()),
            "Ctrl+L",
            "Solve as you type",
        ).setCheckable(True)
        add("&Cancel", window.cancel, "Ctrl+.; Shift+F5", "Stop what is being computed")
        menu.addSeparator()
        add(
            "&AGT",
            partial(window.check, "agt"),
            "F9",
            "The average gain test: can this model be trusted?",
        )
        add("Con&vergence", window.test_convergence, "Shift+F9", "Solve again with more segments")
        add(
            "&Efficiency",
            partial(window.check, "efficiency"),
            "Ctrl+E",
            "Radiation efficiency, with all losses",
        )
        add(
            "&Second opinion", partial(window.check, "opinions"), "Ctrl+F9", "Solve by both methods"
        )
        menu.addSeparator()
        add("Use a cluster…", window.choose_scheduler)

    def _plot(self, menu: QMenu) -> None:
        add, window, outputs = partial(self._add, menu), self._window, self._window.outputs
        add("&Polar", partial(window.plot, "Polar"), "F6", "A cut on a polar grid")
        add(
            "&Rectangular",
            partial(window.plot, "Rectangular"),
            "F7",
            "A cut as gain or field, or the ground wave",
        )
        add("&3-D", partial(window.plot, "3-D"), "F8", "The whole pattern as a surface")
        self._radio(
            menu,
            {
                f"3-D in {step}° steps": partial(self.step.setCurrentIndex, i)
                for i, step in enumerate(STEPS)
            },
        )
        for step in STEPS:
            self[f"3-D in {step}° steps"].setShortcut(f"Ctrl+{step}")
        self[f"3-D in {STEPS[0]}° steps"].setChecked(True)
        add("&Sweep", window.sweep, "F4", "Impedance, SWR and gain across a band")
        add("&Near field", partial(window.plot, "Near field"))
        menu.addSeparator()
        add("Save plot as…", outputs.save_picture, "Ctrl+Shift+E")
        add("Copy plot", outputs.copy_picture, "Ctrl+Shift+C")
        menu.addSeparator()
        add("Save pattern as…", outputs.save_pattern)
        add("Open pattern…", outputs.open_pattern)
        add("Close pattern", window.surface.close)
        menu.addSeparator()
        add("P&in", outputs.pin, "Ctrl+P", "Keep this result, to lay it under later ones")
        add("Save pins…", outputs.save_pins)
        add("Open pins…", outputs.open_pins)

    def _choose_step(self) -> None:
        step = STEPS[self.step.currentIndex()]
        self[f"3-D in {step}° steps"].setChecked(True)
        self._window.surface.set_step(step)

    def _design(self, menu: QMenu) -> None:
        for text, name in (
            ("&Sliders", "Variables"),
            ("&Parameter sweep", "Parameter"),
            ("&Optimiser", "Optimiser"),
        ):
            self._add(menu, text, partial(self._window.docks.reveal, name))

    def _examples(self, menu: QMenu) -> None:
        for group, decks in examples().items():
            inner = menu.addMenu(group)
            for title, text in decks.items():
                self._add(inner, title, partial(self._window.files.start, text, title))

    def _view(self, menu: QMenu) -> None:
        for name in self._window.docks.docks:
            menu.addAction(self._window.docks[name].toggleViewAction())
        menu.addSeparator()
        movable = self._add(
            menu,
            "Handles to &move panes",
            lambda: self._window.docks.set_movable(movable.isChecked()),
        )
        movable.setCheckable(True)
        self._add(menu, "&Reset the layout", self._window.docks.arrange)
        menu.addSeparator()
        self._radio(
            menu, {f"{name} theme": partial(self._window.set_theme, name) for name in THEMES}
        )

    def _help(self, menu: QMenu) -> None:
        self._window.editor.context_actions.append(
            self._add(menu, "&Help on this card", self._window.help_on_card, "F1")
        )
        self._add(menu, "All &cards", partial(self._window.card_help.show_card, ""))
        self._add(menu, "&About", self._window.about)

    def _toolbar(self) -> QToolBar:
        bar = configured(
            QToolBar("Toolbar", movable=False, iconSize=QSize(18, 18)), objectName="Toolbar"
        )
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._window.addToolBar(bar)
        for group in _TOOLBAR:
            if bar.actions():
                bar.addSeparator()
            for name in group:
                bar.addWidget(self.step) if name == "step" else bar.addAction(self[name])
        for name in _TOOLBAR[0]:
            self[name].setPriority(QAction.Priority.LowPriority)  # the icon alone
        return bar

    def paint_icons(self) -> None:
        for name in (name for group in _TOOLBAR for name in group if name != "step"):
            self[name].setIcon(theme.icon(name.lower().replace(" ", "-")))
