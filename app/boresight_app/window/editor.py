"""The deck editor. Every change to the text, from anywhere, goes through its undo history."""

import html
import os
from collections.abc import Sequence

from PySide6.QtCore import QEvent, QMimeData, QRect, QRectF, Qt, Signal
from PySide6.QtGui import (
    QAction,
    QColor,
    QContextMenuEvent,
    QFontDatabase,
    QHelpEvent,
    QKeyEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QTextBlock,
    QTextCharFormat,
    QTextCursor,
    QTextFormat,
)
from PySide6.QtWidgets import QPlainTextEdit, QTextEdit, QToolTip, QWidget

from boresight.problems import SEVERITIES, Problem
from boresight_app.plots import theme
from boresight_app.window.highlighter import Highlighter

_LARGEST_COLOURED = 1_000_000  # characters
_COMMENT = "' "


def _units(text: str) -> int:
    """Qt counts in UTF-16."""
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


class _Gutter(QWidget):
    def paintEvent(self, event: QPaintEvent) -> None:
        editor = self.parent()
        assert isinstance(editor, Editor)
        with QPainter(self) as painter:
            editor.draw_gutter(painter, self.rect())


class Editor(QPlainTextEdit):
    line_changed = Signal(int, str)  # the cursor's line, or its text
    typed = Signal(str)

    def __init__(self) -> None:
        super().__init__(lineWrapMode=QPlainTextEdit.LineWrapMode.NoWrap)
        self.setAccessibleName("Deck")
        self.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.setTabStopDistance(8 * self.fontMetrics().horizontalAdvance(" "))
        self.context_actions: list[QAction] = []
        self.marked: dict[int, list[Problem]] = {}
        self._gutter, self._highlighter = _Gutter(self), Highlighter(self)
        self._told: tuple[int, str] | None = None
        self.blockCountChanged.connect(self._fit_gutter)
        self.updateRequest.connect(self._repaint_gutter)
        self.cursorPositionChanged.connect(self._on_cursor)
        self.textChanged.connect(self._on_cursor)
        self._fit_gutter()

    @property
    def text(self) -> str:
        # toPlainText would turn non-breaking spaces into plain ones.
        return self.document().toRawText().replace("\u2029", "\n")

    @property
    def line_number(self) -> int:
        return self.textCursor().blockNumber() + 1

    def load(self, text: str) -> None:
        self._highlighter.setDocument(None)
        self.setPlainText(text)
        if len(text) < _LARGEST_COLOURED:
            self._highlighter.setDocument(self.document())

    def replace_text(self, text: str) -> None:
        """As one step of undo, touching only what differs."""
        old = self.text
        if text == old:
            return
        head = len(os.path.commonprefix([old, text]))  # noqa: RUF071
        tail = len(os.path.commonprefix([old[head:][::-1], text[head:][::-1]]))  # noqa: RUF071
        cursor = QTextCursor(self.document())
        cursor.setPosition(_units(old[:head]))
        cursor.setPosition(_units(old[: len(old) - tail]), QTextCursor.MoveMode.KeepAnchor)
        cursor.beginEditBlock()
        cursor.insertText(text[head : len(text) - tail])
        cursor.endEditBlock()

    def replace_line(self, number: int, line: str) -> None:
        lines = self.text.split("\n")
        lines[number - 1] = line
        self.replace_text("\n".join(lines))

    def _block(self, number: int) -> QTextBlock:
        return self.document().findBlockByNumber(min(max(number, 1), self.blockCount()) - 1)

    def go_to(self, number: int) -> None:
        self.setTextCursor(QTextCursor(self._block(number)))
        self.ensureCursorVisible()

    def toggle_comment(self) -> None:
        cursor, lines = self.textCursor(), self.text.split("\n")
        ends = (cursor.selectionStart(), max(cursor.selectionEnd() - 1, cursor.selectionStart()))
        first, last = (self.document().findBlock(place).blockNumber() for place in ends)
        chosen = lines[first : last + 1]
        if all(line.startswith("'") or not line.strip() for line in chosen):
            lines[first : last + 1] = [
                line.removeprefix("'").removeprefix(" ") if line.strip() else line
                for line in chosen
            ]
        else:
            lines[first : last + 1] = [_COMMENT + line if line.strip() else line for line in chosen]
        self.replace_text("\n".join(lines))
        if last > first:
            cursor = QTextCursor(self._block(first + 1))
            cursor.setPosition(
                self._block(last + 1).position() + self._block(last + 1).length() - 1,
                QTextCursor.MoveMode.KeepAnchor,
            )
            self.setTextCursor(cursor)

    def mark(self, problems: Sequence[Problem]) -> None:
        marked: dict[int, list[Problem]] = {}
        for problem in sorted(problems, key=lambda p: SEVERITIES.index(p.severity)):
            marked.setdefault(max(problem.line, 1), []).append(problem)
        if marked != self.marked:
            self.marked = marked
            self._decorate()
            self._gutter.update()

    def _on_cursor(self) -> None:
        now = (self.line_number, self.textCursor().block().text())
        if now != self._told:
            self._told = now
            self._decorate()
            self.line_changed.emit(*now)

    def _decorate(self) -> None:
        colours, selections = theme.current(), []
        tints = [(self.line_number, colours.accent, 0.08)]
        tints += [
            (n, colours.error, 0.14)
            for n, found in self.marked.items()
            if found[0].severity == "error"
        ]
        for number, colour, alpha in tints:
            style = QTextCharFormat()
            style.setBackground(theme.tinted(colour, alpha))
            style.setProperty(QTextFormat.Property.FullWidthSelection, True)
            selection = QTextEdit.ExtraSelection()
            selection.cursor, selection.format = QTextCursor(self._block(number)), style  # type: ignore[attr-defined]
            selections.append(selection)
        self.setExtraSelections(selections)

    def _fit_gutter(self) -> None:
        width = self.fontMetrics().horizontalAdvance("0" * max(len(str(self.blockCount())), 2)) + 20
        self.setViewportMargins(width, 0, 0, 0)
        area = self.contentsRect()
        self._gutter.setGeometry(area.left(), area.top(), width, area.height())

    def _repaint_gutter(self) -> None:
        self._gutter.update()

    def draw_gutter(self, painter: QPainter, area: QRect) -> None:
        colours, block = theme.current(), self.firstVisibleBlock()
        painter.fillRect(area, QColor(colours.window))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(self.font())
        while block.isValid():
            place, number = (
                self.blockBoundingGeometry(block).translated(self.contentOffset()),
                block.blockNumber() + 1,
            )
            if place.top() > area.bottom():
                break
            row = QRectF(0, place.top(), area.width() - 5, self.fontMetrics().height())
            painter.setPen(QColor(colours.faint))
            painter.drawText(row, Qt.AlignmentFlag.AlignRight, str(number))
            if found := self.marked.get(number):
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(QColor(colours.of_severity(found[0].severity)))
                painter.drawEllipse(QRectF(3, row.center().y() - 4, 8, 8))
            block = block.next()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            at = self.cursorForPosition(self.viewport().mapFromGlobal(event.globalPos()))
            found = self.marked.get(at.blockNumber() + 1, [])
            QToolTip.showText(
                event.globalPos(), "".join(f"<p>{html.escape(p.message)}</p>" for p in found), self
            )
            return True
        if event.type() == QEvent.Type.PaletteChange and "_told" in self.__dict__:
            self._highlighter.rehighlight()
            self._decorate()
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        super().keyPressEvent(event)
        self.typed.emit(event.text())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_gutter()

    def canInsertFromMimeData(self, source: QMimeData) -> bool:
        """A dropped file is for the window to open."""
        return source.hasText() and not any(url.isLocalFile() for url in source.urls())

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if not self.textCursor().hasSelection():
            self.setTextCursor(self.cursorForPosition(event.pos()))
        menu = self.createStandardContextMenu()
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        first = menu.actions()[0]
        menu.insertActions(first, self.context_actions)
        menu.insertSeparator(first)
        menu.popup(event.globalPos())
