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
from boresight_app.core.building import Edit, capitalised
from boresight_app.core.core import Core
from boresight_app.features.tables.conditions import UNIT_NAMES, ConditionsForm
from boresight_app.features.tables.grid import Grid
from boresight_app.plots import theme
from boresight_app.widgets.controls import button, choices, row
from boresight_app.widgets.pane import Pane

_TABLE_TYPES: dict[str, type[Table]] = {
    "Wires": WireTable,
    "Sources": SourceTable,
    "Loads": LoadTable,
    "Lines": LineTable,
}
_AFTER_PATTERNS_MS = 60  # a redraw waits this long, so that the patterns are drawn first
_FIRST_TYPED_COLUMN = 1  # where the cursor goes in a new row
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
        self._building = core.building
        # This is set while the pane changes a selection itself, so that it ignores the echo.
        self._syncing = False
        self.tabs = QTabBar()
        self.grid = Grid()
        self.conditions = ConditionsForm(self._apply)
        self.tabs.setDrawBase(False)
        self.tabs.setUsesScrollButtons(False)
        for name in _TABLE_TYPES:
            self.tabs.addTab(name)
        self.units = choices(UNIT_NAMES.values(), "The unit of lengths")
        self.add = button("Add", self._add, "Add a row")
        self.duplicate = button("Duplicate", self._duplicate, "Repeat the selected rows")
        self.delete = button("Delete", self._delete, "Delete the selected rows (Del)")
        self.menu = self._make_menu()
        self.body.addLayout(row(self.conditions, None, self.units))
        self.stack(
            row(self.tabs, None, self.add, self.duplicate, self.delete), self.grid, self.read_out
        )
        self.setFocusProxy(self.grid)
        self._redraw_timer = QTimer(self, singleShot=True, interval=_AFTER_PATTERNS_MS)
        self._redraw_timer.timeout.connect(self.update_view)
        self._connect(core)

    def _make_menu(self) -> QMenu:
        """Make the menu that a right click in the table opens."""
        menu = QMenu(self)
        menu.addAction("Copy", self._copy)
        menu.addAction("Copy the table with its headings", self._copy_all)
        menu.addAction("Paste", self._paste)
        menu.addAction("Duplicate", self._duplicate)
        menu.addAction("Delete", self._delete)
        return menu

    def _connect(self, core: Core) -> None:
        grid = self.grid
        self.tabs.currentChanged.connect(self._on_tab)
        self.units.activated.connect(lambda index: core.units.choose(UNITS[index]))
        grid.cells.typed.connect(self._on_typed)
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
    def _tab_name(self) -> str:
        return list(_TABLE_TYPES)[self.tabs.currentIndex()]

    def _table(self, layout: Layout) -> Table:
        return _TABLE_TYPES[self._tab_name](layout, self.core.units.length)

    def set_on_screen(self, on_screen: bool) -> None:
        self._building.tables_in_view = on_screen
        super().set_on_screen(on_screen)
        self._show_selection()

    def _on_read(self) -> None:
        if self.on_screen and not self._redraw_timer.isActive():
            self._redraw_timer.start()

    def _on_tab(self) -> None:
        self._syncing = True
        self.grid.clearSelection()
        self._syncing = False
        self._show_layout(self._building.layout)
        self._show_hint()
        self._show_selection()

    def refresh(self) -> None:
        reading, document = self.solving.reading, self.core.document
        if reading and reading.inputs.text == document.text:
            self._show_layout(self._building.layout)
        elif reading and reading.inputs.text == document.shown_text:  # a drag's preview
            self._show_layout(Layout(reading.deck, self._building.layout.model))
        if not self.read_out.text() or self.read_out.text() in _HINTS.values():
            self._show_hint()

    def _show_hint(self) -> None:
        self.read_out.setText(_HINTS[self._tab_name], theme.current().faint)

    def _show_layout(self, layout: Layout) -> None:
        """Show a model in the table, the conditions, the unit and the counts on the tabs."""
        self._syncing = True
        self.grid.show_table(self._table(layout))
        self._syncing = False
        self.conditions.show_layout(layout)
        with QSignalBlocker(self.units):
            self.units.setCurrentIndex(UNITS.index(self.core.units.length.name))
        for index, (name, table_type) in enumerate(_TABLE_TYPES.items()):
            count = len(table_type(layout, self.core.units.length))
            title = f"{name} ({count:,})" if count else name
            if title != self.tabs.tabText(index):
                self.tabs.setTabText(index, title)

    def _apply(self, edit: Edit) -> bool:
        """Make an edit, or say under the table why it cannot be made."""
        try:
            self._building.apply(edit)
        except Refusal as refusal:
            self.read_out.setText(capitalised(refusal), theme.current().error)
            self.read_out.setToolTip(capitalised(refusal))
            self.conditions.show_layout(self._building.layout)
            return False
        self._show_hint()
        self.read_out.setToolTip("")
        self._show_layout(self._building.layout)
        return True

    def _edit_table(self, change: Callable[[Table], str]) -> bool:
        """Make a change to the open tab's table, and return whether it was made."""
        shown, current = self.grid.cells.table, self._table(self._building.layout)
        if shown is not None and len(shown) != len(current):  # its rows are no longer the text's
            self._show_layout(current.layout)
            return False
        return self._apply(lambda _: change(current))

    def _on_typed(self, typed_row: int, column: int, text: str) -> None:
        """Fill a cell, or all the selected cells of its column if there are several."""
        rows, columns = self.grid.selected()
        if columns != [column] or typed_row not in rows:
            rows = [typed_row]
        if text.strip():
            self._edit_table(
                lambda table: table.with_cells({(each, column): text for each in rows})
            )

    def _add(self) -> None:
        first = self._table(self._building.layout).first_new_row()
        if self._edit_table(lambda table: table.with_rows_added(1)):
            self.grid.setCurrentIndex(self.grid.cells.index(first, _FIRST_TYPED_COLUMN))
            self.grid.setFocus()

    def _edit_selected_rows(self, change: Callable[[Table, list[int]], str]) -> None:
        if rows := self.grid.selected_rows():
            self._edit_table(lambda table: change(table, rows))
        else:
            self.read_out.setText("Select some rows first.", theme.current().error)

    def _duplicate(self) -> None:
        self._edit_selected_rows(lambda table, rows: table.duplicated(rows))

    def _delete(self) -> None:
        self._edit_selected_rows(lambda table, rows: table.without(rows))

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
        text = QApplication.clipboard().text()
        rows, columns = self.grid.selected()
        if rows and len(text.split()) == 1:
            cells = {(line, column): text.strip() for line in rows for column in columns}
            self._edit_table(lambda table: table.with_cells(cells))
        elif rows:
            self._edit_table(lambda table: table.pasted(rows[0], columns[0], text))
        else:
            self._edit_table(
                lambda table: table.pasted(len(table), table.first_column_for(text), text)
            )

    def _show_menu(self, position: QPoint) -> None:
        self.menu.popup(self.grid.viewport().mapToGlobal(position))

    def _open_card(self, index: QModelIndex) -> None:
        """Show the Card pane for a cell that cannot be edited in the table."""
        if not self.grid.cells.cell(index).editable:
            self.core.reveal("Card")

    def _on_selection(self) -> None:
        """Make the editor's cursor and the selected wires follow the table's selection."""
        table, rows = self.grid.cells.table, self.grid.selected_rows()
        if self._syncing or table is None:
            return
        self._syncing = True
        if rows:
            current = self.grid.currentIndex().row()
            self.core.selection.go_to(table.line(current if current in rows else rows[0]))
        self._building.select(rows if isinstance(table, WireTable) else ())
        self._syncing = False

    def _select(self, rows: list[int]) -> None:
        if rows != self.grid.selected_rows():
            self._syncing = True
            self.grid.select_rows(rows)
            self._syncing = False

    def _show_selection(self) -> None:
        """Make the table of wires follow the wires that are selected in the model."""
        if self.on_screen and not self._syncing and self._tab_name == "Wires":
            self._select(sorted(self._building.selected))

    def _follow_cursor(self) -> None:
        """Select the source, load or line whose card the cursor is on."""
        table, line = self.grid.cells.table, self.core.selection.line
        in_use = self._syncing or self.grid.isAncestorOf(QApplication.focusWidget() or self)
        if self.on_screen and table is not None and self._tab_name != "Wires" and not in_use:
            self._select([each for each in range(len(table)) if table.line(each) == line])
