"""The pane of tables, which follows the text and the selection."""

from collections.abc import Callable

from PySide6.QtCore import QModelIndex, QPoint, QSignalBlocker, QTimer
from PySide6.QtWidgets import QApplication, QMenu, QTabBar

from boresight.deck.building.layout import Layout
from boresight.deck.building.line_table import LineTable
from boresight.deck.building.load_table import LoadTable
from boresight.deck.building.source_table import SourceTable
from boresight.deck.building.table import Table
from boresight.deck.building.wire_table import WireTable
from boresight.deck.settings import UNITS
from boresight.problems import Refusal
from boresight_app.core.building import Edit, sentence
from boresight_app.core.core import Core
from boresight_app.features.tables.conditions import UNIT_NAMES, ConditionsForm
from boresight_app.features.tables.grid import Grid
from boresight_app.plots import theme
from boresight_app.widgets.controls import button, choices, row
from boresight_app.widgets.pane import Pane

_KINDS: dict[str, type[Table]] = {
    "Wires": WireTable,
    "Sources": SourceTable,
    "Loads": LoadTable,
    "Lines": LineTable,
}
_AFTER_PATTERNS_MS = 60
_HINTS = {
    "Wires": "Type 33 ft, 10 m, 0.25 wl, #14 or an expression. Coloured values come from symbols.",
    "Sources": "50% is the middle of a wire. 0% or 100% feeds its joint with another.",
    "Loads": "Type 47 pF, 3.3 µH or an expression.",
    "Lines": "For a stub, type Short or Open as the far wire.",
}


class TablesPane(Pane):
    """Shows the wires, sources, loads or lines as a table, whose edits rewrite the deck's cards."""

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self._building, self._syncing = core.building, False
        self.tabs, self.grid, self.conditions = QTabBar(), Grid(), ConditionsForm(self._apply)
        self.tabs.setDrawBase(False)
        self.tabs.setUsesScrollButtons(False)
        for name in _KINDS:
            self.tabs.addTab(name)
        self.units = choices(UNIT_NAMES.values(), "The unit of lengths")
        self.add = button("Add", self._add, "Add a row")
        self.duplicate = button("Duplicate", self._duplicate, "Repeat the selected rows")
        self.delete = button("Delete", self._delete, "Delete the selected rows (Del)")
        self.menu = QMenu(self)
        for text, act in (
            ("Copy", self._copy),
            ("Copy the table with its headings", self._copy_all),
            ("Paste", self._paste),
            ("Duplicate", self._duplicate),
            ("Delete", self._delete),
        ):
            self.menu.addAction(text, act)
        self.body.addLayout(row(self.conditions, None, self.units))
        self.stack(
            row(self.tabs, None, self.add, self.duplicate, self.delete), self.grid, self.read_out
        )
        self.setFocusProxy(self.grid)
        self._later = QTimer(self, singleShot=True, interval=_AFTER_PATTERNS_MS)
        self._later.timeout.connect(self.update_view)
        self._connect(core)

    def _connect(self, core: Core) -> None:
        grid = self.grid
        self.tabs.currentChanged.connect(self._on_tab)
        self.units.activated.connect(lambda index: core.units.choose(UNITS[index]))
        grid.cells.typed.connect(self._type)
        grid.copy_wanted.connect(self._copy)
        grid.paste_wanted.connect(self._paste)
        grid.delete_wanted.connect(self._delete)
        grid.customContextMenuRequested.connect(self._show_menu)
        grid.selectionModel().selectionChanged.connect(self._on_selection)
        grid.doubleClicked.connect(self._open_card)
        core.solving.read.connect(self._on_read)
        core.solving.result_changed.connect(self._on_read)
        core.solving.opened.connect(lambda: self.tabs.setCurrentIndex(0))
        core.building.selection_changed.connect(self._show_selection)
        core.selection.line_changed.connect(self._follow_cursor)

    @property
    def _kind(self) -> str:
        return list(_KINDS)[self.tabs.currentIndex()]

    def _table(self, layout: Layout) -> Table:
        return _KINDS[self._kind](layout, self.core.units.length)

    def set_on_screen(self, on_screen: bool) -> None:
        self._building.tables_in_view = on_screen
        super().set_on_screen(on_screen)
        self._show_selection()

    def _on_read(self) -> None:
        if self.on_screen and not self._later.isActive():
            self._later.start()

    def _on_tab(self) -> None:
        self._syncing = True
        self.grid.clearSelection()
        self._syncing = False
        self._show(self._building.layout)
        self.read_out.setText(_HINTS[self._kind], theme.current().faint)
        self._show_selection()

    def refresh(self) -> None:
        reading, document = self.solving.reading, self.core.document
        if reading and reading.inputs.text == document.text:
            self._show(self._building.layout)
        elif reading and reading.inputs.text == document.shown_text:  # a drag's preview
            self._show(Layout(reading.deck, self._building.layout.model))
        if not self.read_out.text() or self.read_out.text() in _HINTS.values():
            self.read_out.setText(_HINTS[self._kind], theme.current().faint)

    def _show(self, layout: Layout) -> None:
        self._syncing = True
        self.grid.show_table(self._table(layout))
        self._syncing = False
        self.conditions.show_layout(layout)
        with QSignalBlocker(self.units):
            self.units.setCurrentIndex(UNITS.index(self.core.units.length.name))
        for index, (name, kind) in enumerate(_KINDS.items()):
            count = len(kind(layout, self.core.units.length))
            if (title := name + f" ({count:,})" * bool(count)) != self.tabs.tabText(index):
                self.tabs.setTabText(index, title)

    def _apply(self, edit: Edit) -> bool:
        """Make an edit, or say under the table why it cannot be made."""
        try:
            self._building.apply(edit)
        except Refusal as refusal:
            self.read_out.setText(sentence(refusal), theme.current().error)
            self.read_out.setToolTip(sentence(refusal))
            self.conditions.show_layout(self._building.layout)
            return False
        self.read_out.setText(_HINTS[self._kind], theme.current().faint)
        self.read_out.setToolTip("")
        self._show(self._building.layout)
        return True

    def _edit(self, change: Callable[[Table], str]) -> bool:
        shown, now = self.grid.cells.table, self._table(self._building.layout)
        if shown is not None and len(shown) != len(now):  # its rows are no longer the text's
            self._show(now.layout)
            return False
        return self._apply(lambda _: change(now))

    def _type(self, line: int, column: int, text: str) -> None:
        """Fill a cell, or all the selected cells of its column if there are several."""
        rows, columns = self.grid.selected()
        rows = rows if columns == [column] and line in rows else [line]
        if text.strip():
            self._edit(lambda table: table.with_cells({(each, column): text for each in rows}))

    def _add(self) -> None:
        first = self._table(self._building.layout).first_new_row()
        if self._edit(lambda table: table.with_rows_added(1)):
            self.grid.setCurrentIndex(self.grid.cells.index(first, 1))
            self.grid.setFocus()

    def _with_rows(self, change: Callable[[Table, list[int]], str]) -> None:
        if rows := self.grid.selected()[0]:
            self._edit(lambda table: change(table, rows))
        else:
            self.read_out.setText("Select some rows first.", theme.current().error)

    def _duplicate(self) -> None:
        self._with_rows(lambda table, rows: table.duplicated(rows))

    def _delete(self) -> None:
        self._with_rows(lambda table, rows: table.without(rows))

    def _copy(self) -> None:
        if (table := self.grid.cells.table) is not None:
            QApplication.clipboard().setText(table.copied(*self.grid.selected()))

    def _copy_all(self) -> None:
        table = self._table(self._building.layout)
        headings = "\t".join(column.name for column in table.columns)
        cells = table.copied(range(len(table)), range(len(table.columns)))
        QApplication.clipboard().setText(f"{headings}\n{cells}")

    def _paste(self) -> None:
        """Paste at the selection, or with none as new rows. One value fills the selection."""
        text, (rows, columns) = QApplication.clipboard().text(), self.grid.selected()
        if rows and len(text.split()) == 1:
            cells = {(line, column): text.strip() for line in rows for column in columns}
            self._edit(lambda table: table.with_cells(cells))
        elif rows:
            self._edit(lambda table: table.pasted(rows[0], columns[0], text))
        else:
            self._edit(lambda table: table.pasted(len(table), table.first_column_for(text), text))

    def _show_menu(self, spot: QPoint) -> None:
        self.menu.popup(self.grid.viewport().mapToGlobal(spot))

    def _open_card(self, index: QModelIndex) -> None:
        """Show the Card pane for a cell that cannot be edited in the table."""
        if not self.grid.cells.cell(index).editable:
            self.core.reveal("Card")

    def _on_selection(self) -> None:
        table, rows = self.grid.cells.table, self.grid.selected()[0]
        if self._syncing or table is None:
            return
        self._syncing = True
        if rows:
            current = self.grid.currentIndex().row()
            self.core.selection.go_to(table.line(current if current in rows else rows[0]))
        self._building.select(rows if isinstance(table, WireTable) else ())
        self._syncing = False

    def _select(self, rows: list[int]) -> None:
        if rows != self.grid.selected()[0]:
            self._syncing = True
            self.grid.select_rows(rows)
            self._syncing = False

    def _show_selection(self) -> None:
        if self.on_screen and not self._syncing and self._kind == "Wires":
            self._select(sorted(self._building.selected))

    def _follow_cursor(self) -> None:
        """Select the source, load or line whose card the cursor is on."""
        table, line = self.grid.cells.table, self.core.selection.line
        in_use = self._syncing or self.grid.isAncestorOf(QApplication.focusWidget() or self)
        if self.on_screen and table is not None and self._kind != "Wires" and not in_use:
            self._select([each for each in range(len(table)) if table.line(each) == line])
