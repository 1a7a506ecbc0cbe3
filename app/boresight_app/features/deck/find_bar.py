"""Find and replace, under the editor."""

import re

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QTextCursor
from PySide6.QtWidgets import QGridLayout, QLineEdit, QToolButton, QWidget

from boresight_app.features.deck.editor import Editor
from boresight_app.widgets.controls import button, configured, plain_label

_LINE_BREAK = "\u2029"  # as Qt gives it in selected text
_MATCHES_NOTHING = "(?!)"


class FindBar(QWidget):
    """Finds and replaces text in the editor. Case is ignored, as it is in decks."""

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor = editor
        self.wanted = QLineEdit(placeholderText="Find")
        self.replacement = QLineEdit(placeholderText="Replace with")
        self.next = button("Next", self.find_next)
        self.one = button("Replace", self._replace)
        self.all = button("All", self._replace_all)
        self.count = plain_label()
        close = configured(QToolButton(autoRaise=True), text="×", toolTip="Close")
        close.clicked.connect(self._close)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(3)
        find_row = (self.wanted, self.next, self.count, close)
        replace_row = (self.replacement, self.one, self.all)
        for line, widgets in enumerate((find_row, replace_row)):
            for column, widget in enumerate(widgets):
                grid.addWidget(widget, line, column)
        self.setTabOrder(self.wanted, self.replacement)
        self.wanted.returnPressed.connect(self.find_next)
        self.wanted.textChanged.connect(self._recount)
        self.replacement.returnPressed.connect(self._replace)
        self.hide()

    def open(self) -> None:
        """Show the bar, with any text that is selected within one line as the text to find."""
        if (selected := self._editor.textCursor().selectedText()) and _LINE_BREAK not in selected:
            self.wanted.setText(selected)
        self.show()
        self.wanted.setFocus()
        self.wanted.selectAll()

    def _close(self) -> None:
        self.hide()
        self._editor.setFocus()

    @property
    def _pattern(self) -> re.Pattern[str]:
        return re.compile(re.escape(self.wanted.text()) or _MATCHES_NOTHING, re.IGNORECASE)

    def _recount(self) -> None:
        count = len(self._pattern.findall(self._editor.text))
        self.count.setText(f"{count} found" if self.wanted.text() else "")

    def find_next(self) -> None:
        """Select the next match, starting again from the top after the last."""
        document, wanted = self._editor.document(), self.wanted.text()
        found = document.find(wanted, self._editor.textCursor())
        if found.isNull():
            found = document.find(wanted, QTextCursor(document))
        if not found.isNull():
            self._editor.setTextCursor(found)
        self._recount()

    def _replace(self) -> None:
        if self._pattern.fullmatch(self._editor.textCursor().selectedText()):
            self._editor.textCursor().insertText(self.replacement.text())
        self.find_next()

    def _replace_all(self) -> None:
        text, count = self._pattern.subn(lambda _: self.replacement.text(), self._editor.text)
        self._editor.replace_text(text)
        self.count.setText(f"{count} replaced")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._close()
        else:
            super().keyPressEvent(event)
