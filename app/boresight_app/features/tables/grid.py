"""One of the engine's tables in a Qt view. Only the cells in sight are ever worked out."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import (
    QAbstractItemModel,
    QAbstractTableModel,
    QEvent,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    QTimer,
    Signal,
)
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QComboBox,
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from boresight.deck.building.table import Cell, Column, Table
from boresight_app.plots import theme

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole

_ROOT = QModelIndex()
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_SHOWN_ROLES = {
    Role.DisplayRole,
    Role.EditRole,
    Role.ToolTipRole,
    Role.ForegroundRole,
    Role.TextAlignmentRole,
}
_FLAGS = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable
_PADDING = 10  # pixels in a cell, beside its text


def _consecutive_ranges(rows: list[int]) -> list[tuple[int, int]]:
    """Return the first and the last of each run of consecutive numbers."""
    ranges: list[tuple[int, int]] = []
    first = 0
    for place, row in enumerate(rows):
        if place == 0 or rows[place - 1] != row - 1:
            first = row
        if place == len(rows) - 1 or rows[place + 1] != row + 1:
            ranges.append((first, row))
    return ranges


class GridModel(QAbstractTableModel):
    """Presents one of the engine's tables to Qt.

    It changes nothing itself, but emits `typed` with the row, the column and the text that the user
    entered.
    """

    typed = Signal(int, int, str)

    def __init__(self) -> None:
        super().__init__()
        self.table: Table | None = None
        self.columns: tuple[Column, ...] = ()
        self._row_count = 0
        self._cells: dict[tuple[int, int], Cell] = {}

    def show(self, table: Table) -> None:
        """Show another table.

        Rows are added or removed at the end, so that the view keeps its place and its selection.
        """
        columns, rows, before = tuple(table.columns), len(table), self._row_count
        reshaped = len(columns) != len(self.columns)
        if reshaped:
            self.beginResetModel()
        elif rows > before:
            self.beginInsertRows(_ROOT, before, rows - 1)
        elif rows < before:
            self.beginRemoveRows(_ROOT, rows, before - 1)
        self.table, self.columns, self._row_count = table, columns, rows
        self._cells = {}
        if reshaped:
            self.endResetModel()
        elif rows > before:
            self.endInsertRows()
        elif rows < before:
            self.endRemoveRows()

    def cell(self, index: Index) -> Cell:
        """Return a cell, which is worked out once for each table that is shown."""
        place = index.row(), index.column()
        if place not in self._cells:
            self._cells[place] = self.table.cell(*place) if self.table else Cell()
        return self._cells[place]

    def rowCount(self, parent: Index = _ROOT) -> int:
        return self._row_count

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        column = self.columns[section]
        if role == Role.DisplayRole:
            return column.name
        return column.tip if role == Role.ToolTipRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        """Qt asks this of every selected cell, so the delegate decides which can be edited."""
        return _FLAGS

    def data(self, index: Index, role: int = 0) -> Any:
        if role not in _SHOWN_ROLES:
            return None
        cell, colours = self.cell(index), theme.current()
        match role:
            case Role.DisplayRole:
                return cell.text
            case Role.EditRole:
                return cell.formula or cell.text
            case Role.ToolTipRole:
                return cell.formula or cell.tip or None
            case Role.TextAlignmentRole:
                return None if cell.text[:1].isalpha() else _RIGHT
        # The role that is left is the colour of the text.
        if cell.formula:
            return QColor(colours.accent)
        return None if cell.editable else QColor(colours.faint)

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        self.typed.emit(index.row(), index.column(), str(value))
        return True


class _CellDelegate(QStyledItemDelegate):
    """A cell with choices is edited in a list of them, and any other as text."""

    def __init__(self, cell: Callable[[Index], Cell], parent: QWidget) -> None:
        super().__init__(parent)
        self._cell = cell

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        if not self._cell(index).editable:
            return None  # type: ignore[return-value]
        if not (choices := self._cell(index).choices):
            editor = super().createEditor(parent, option, index)
            editor.setStyleSheet("QLineEdit {padding: 0; border-radius: 0}")
            return editor
        box = QComboBox(parent)
        box.addItems(choices)
        box.activated.connect(lambda: self._finish(box))
        QTimer.singleShot(0, box, box.showPopup)
        return box

    def _finish(self, box: QComboBox) -> None:
        self.commitData.emit(box)
        self.closeEditor.emit(box)

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if isinstance(editor, QComboBox):
            editor.setCurrentIndex(editor.findText(self._cell(index).text))
        else:
            super().setEditorData(editor, index)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if isinstance(editor, QComboBox):
            model.setData(index, editor.currentText())
        else:
            super().setModelData(editor, model, index)


class Grid(QTableView):
    """The view of a `GridModel`. Its signals ask the pane to copy, paste and delete."""

    copy_wanted = Signal()
    paste_wanted = Signal()
    delete_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.cells = GridModel()
        self.setModel(self.cells)
        self.setItemDelegate(_CellDelegate(self.cells.cell, self))
        self.setWordWrap(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setMinimumSectionSize(24)

    def show_table(self, table: Table) -> None:
        """Show another table, and fit the columns' widths if its columns are different."""
        before = self.cells.columns
        self.cells.show(table)
        if self.cells.columns != before:
            width = self.fontMetrics().horizontalAdvance
            for number, column in enumerate(self.cells.columns):
                self.setColumnWidth(
                    number, max(width(column.name), width(column.widest)) + _PADDING
                )
            self.horizontalHeader().viewport().update()
        self.viewport().update()

    def selected(self) -> tuple[list[int], list[int]]:
        """Return the rows and the columns that have a selected cell."""
        rows, columns = set[int](), set[int]()
        for block in self.selectionModel().selection().toList():
            rows.update(range(block.top(), block.bottom() + 1))
            columns.update(range(block.left(), block.right() + 1))
        return sorted(rows), sorted(columns)

    def selected_rows(self) -> list[int]:
        rows, _ = self.selected()
        return rows

    def select_rows(self, rows: list[int]) -> None:
        """Select these whole rows, and make the first of them current."""
        model, selection = self.cells, QItemSelection()
        last_column = len(model.columns) - 1
        rows = [row for row in rows if row < model.rowCount()]
        for first, last in _consecutive_ranges(rows):
            selection.select(model.index(first, 0), model.index(last, last_column))
        flag = QItemSelectionModel.SelectionFlag
        if rows:
            current = model.index(rows[0], max(self.currentIndex().column(), 0))
            self.selectionModel().setCurrentIndex(current, flag.NoUpdate)
        self.selectionModel().select(selection, flag.ClearAndSelect)

    def event(self, event: QEvent) -> bool:
        """Esc in a cell's editor drops what was typed, and is not Cancel."""
        escapes = isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape
        editing = escapes and self.state() == Grid.State.EditingState
        if editing and event.type() == QEvent.Type.ShortcutOverride:
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = QKeySequence.StandardKey
        if event.matches(key.Copy):
            self.copy_wanted.emit()
        elif event.matches(key.Paste):
            self.paste_wanted.emit()
        elif event.key() == Qt.Key.Key_Delete:
            self.delete_wanted.emit()
        else:
            super().keyPressEvent(event)
