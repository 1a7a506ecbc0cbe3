"""The editor, which shows the document's text and types into it."""

import html
from collections.abc import Callable, Sequence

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
from PySide6.QtWidgets import (
    QPlainTextDocumentLayout,
    QPlainTextEdit,
    QTextEdit,
    QToolTip,
    QWidget,
)

from boresight.problems import SEVERITIES, Problem
from boresight.text import plain_line_ends
from boresight_app.core.document import Document
from boresight_app.features.deck.highlighter import Highlighter
from boresight_app.plots import theme

_LARGEST_COLOURED = 1_000_000  # characters
_COMMENT = "' "


class _Gutter(QWidget):
    """The margin with the line numbers, which the editor paints."""

    def paintEvent(self, event: QPaintEvent) -> None:
        editor = self.parent()
        assert isinstance(editor, Editor)
        with QPainter(self) as painter:
            editor.draw_gutter(painter, self.rect())


class Editor(QPlainTextEdit):
    """A text editor for the deck, with line numbers and marks on the lines that have problems."""

    line_changed = Signal(int)  # the cursor is on another line, or its line has been edited
    typed = Signal(str)  # the text of a key that has just been pressed

    def __init__(self, document: Document) -> None:
        super().__init__(lineWrapMode=QPlainTextEdit.LineWrapMode.NoWrap, tabChangesFocus=True)
        self._document = document
        document.buffer.setDocumentLayout(QPlainTextDocumentLayout(document.buffer))
        self.setDocument(document.buffer)
        document.buffer.setParent(self)  # Qt crashes if it is destroyed before its editor
        self.setAccessibleName("Deck")
        self.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        document.buffer.setDefaultFont(self.font())
        self.setTabStopDistance(8 * self.fontMetrics().horizontalAdvance(" "))
        self.context_commands: dict[str, Callable[[], object]] = {}  # by their menu text
        self.marked: dict[int, list[Problem]] = {}  # by line number, the worst first
        self._gutter, self._highlighter = _Gutter(self), Highlighter(self)
        self._last_signalled: tuple[int, str] | None = None  # the cursor's line: number and text
        self.blockCountChanged.connect(self._fit_gutter)
        self.updateRequest.connect(self._repaint_gutter)
        self.cursorPositionChanged.connect(self._on_cursor)
        self.textChanged.connect(self._on_cursor)
        document.about_to_open.connect(self._stop_colouring)
        document.opened.connect(self._on_opened)
        self._fit_gutter()

    @property
    def text(self) -> str:
        return self._document.text

    @property
    def line_number(self) -> int:
        return self.textCursor().blockNumber() + 1

    def _stop_colouring(self) -> None:
        self._highlighter.setDocument(None)

    def _on_opened(self) -> None:
        if len(self.text) < _LARGEST_COLOURED:
            self._highlighter.setDocument(self.document())
        self.go_to(1)
        self.setFocus()

    def recolour(self) -> None:
        self._highlighter.rehighlight()
        self._tint_lines()

    def replace_text(self, text: str) -> None:
        """Replace the whole text, as one step of undo."""
        self._document.edit(text)

    def _block(self, number: int) -> QTextBlock:
        """Return the line with this number, counted from 1, or the nearest that there is."""
        return self.document().findBlockByNumber(min(max(number, 1), self.blockCount()) - 1)

    def go_to(self, number: int) -> None:
        """Put the cursor at the start of a line, counted from 1, and scroll to it."""
        self.setTextCursor(QTextCursor(self._block(number)))
        self.ensureCursorVisible()

    def toggle_comment(self) -> None:
        """Comment out the selected lines, or restore them if they are all comments already."""
        cursor, lines = self.textCursor(), self.text.split("\n")
        # A selection that stops at the very start of a line leaves that line out.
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
            self._select_lines(first + 1, last + 1)

    def _select_lines(self, first: int, last: int) -> None:
        cursor, last_block = QTextCursor(self._block(first)), self._block(last)
        end = last_block.position() + last_block.length() - 1
        cursor.setPosition(end, QTextCursor.MoveMode.KeepAnchor)
        self.setTextCursor(cursor)

    def mark(self, problems: Sequence[Problem]) -> None:
        """Mark the lines that have these problems, in place of any earlier marks."""
        marked: dict[int, list[Problem]] = {}
        for problem in sorted(problems, key=lambda p: SEVERITIES.index(p.severity)):
            marked.setdefault(max(problem.line, 1), []).append(problem)
        if marked != self.marked:
            self.marked = marked
            self._tint_lines()
            self._gutter.update()

    def _on_cursor(self) -> None:
        current = (self.line_number, self.textCursor().block().text())
        if current != self._last_signalled:
            self._last_signalled = current
            self._tint_lines()
            self.line_changed.emit(self.line_number)

    def _tint_lines(self) -> None:
        """Tint the cursor's line, and each line that has an error."""
        colours, selections = theme.current(), []
        tints = [(self.line_number, colours.accent, 0.08)]
        tints += [
            (number, colours.error, 0.14)
            for number, problems in self.marked.items()
            if problems[0].severity == "error"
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
        """Draw the number of each line in sight, with a dot for its worst problem."""
        colours, block = theme.current(), self.firstVisibleBlock()
        painter.fillRect(area, QColor(colours.paper))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(self.font())
        while block.isValid():
            bounds = self.blockBoundingGeometry(block).translated(self.contentOffset())
            number = block.blockNumber() + 1
            if bounds.top() > area.bottom():
                break
            row = QRectF(0, bounds.top(), area.width() - 5, self.fontMetrics().height())
            painter.setPen(QColor(colours.ink if number == self.line_number else colours.edge))
            painter.drawText(row, Qt.AlignmentFlag.AlignRight, str(number))
            if problems := self.marked.get(number):
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(QColor(colours.of_severity(problems[0].severity)))
                painter.drawEllipse(QRectF(3, row.center().y() - 4, 8, 8))
            block = block.next()

    def event(self, event: QEvent) -> bool:
        """Show a line's problems as its tooltip."""
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            at = self.cursorForPosition(self.viewport().mapFromGlobal(event.globalPos()))
            problems = self.marked.get(at.blockNumber() + 1, [])
            QToolTip.showText(
                event.globalPos(),
                "".join(f"<p>{html.escape(p.message)}</p>" for p in problems),
                self,
            )
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            # With Shift, Qt would break the line without starting a new one.
            self.insertPlainText("\n")
            self.ensureCursorVisible()
        else:
            super().keyPressEvent(event)
        self.typed.emit(event.text())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_gutter()

    def canInsertFromMimeData(self, source: QMimeData) -> bool:
        """Accept text but not a dropped file, which the window opens instead."""
        return source.hasText() and not any(url.isLocalFile() for url in source.urls())

    def insertFromMimeData(self, source: QMimeData) -> None:
        self.insertPlainText(plain_line_ends(source.text()))
        self.ensureCursorVisible()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        by_mouse = event.reason() == QContextMenuEvent.Reason.Mouse
        if by_mouse and not self.textCursor().hasSelection():
            self.setTextCursor(self.cursorForPosition(event.pos()))
        menu = self.createStandardContextMenu()
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        first = menu.actions()[0]
        for text, act in self.context_commands.items():
            action = QAction(text, menu)
            action.triggered.connect(lambda _=False, act=act: act())
            menu.insertAction(first, action)
        menu.insertSeparator(first)
        menu.popup(event.globalPos())
