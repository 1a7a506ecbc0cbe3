"""Find and replace, under the editor."""

import re

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QTextCursor
from PySide6.QtWidgets import QGridLayout, QLineEdit, QToolButton, QWidget

from boresight_app.features.deck.editor import Editor
from boresight_app.widgets.controls import button, configured, plain_label


class FindBar(QWidget):
    """Finds and replaces text in the editor. Case is ignored, as it is in decks."""

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor = editor
        self.wanted, self.replacement = (
            QLineEdit(placeholderText="Find"),
            QLineEdit(placeholderText="Replace with"),
        )
        self.next, self.one, self.all = (
            button("Next", self.find_next),
            button("Replace", self._replace),
            button("All", self._replace_all),
        )
        self.count, close = (
            plain_label(),
            configured(QToolButton(autoRaise=True), text="×", toolTip="Close"),
        )
        close.clicked.connect(self._close)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(3)
        for line, widgets in enumerate(
            ((self.wanted, self.next, self.count, close), (self.replacement, self.one, self.all))
        ):
            for column, widget in enumerate(widgets):
                grid.addWidget(widget, line, column)
        self.setTabOrder(self.wanted, self.replacement)
        self.wanted.returnPressed.connect(self.find_next)
        self.wanted.textChanged.connect(self._recount)
        self.replacement.returnPressed.connect(self._replace)
        self.hide()

    def open(self) -> None:
        """Show the bar, with any text that is selected within one line as the text to find."""
        if (selected := self._editor.textCursor().selectedText()) and "\u2029" not in selected:
            self.wanted.setText(selected)
        self.show()
        self.wanted.setFocus()
        self.wanted.selectAll()

    def _close(self) -> None:
        self.hide()
        self._editor.setFocus()

    @property
    def _pattern(self) -> re.Pattern[str]:
        return re.compile(re.escape(self.wanted.text()) or "(?!)", re.IGNORECASE)

    def _recount(self) -> None:
        self.count.setText(
            f"{len(self._pattern.findall(self._editor.text))} found" * bool(self.wanted.text())
        )

    def find_next(self) -> None:
        """Select the next match, starting again from the top after the last."""
        document, wanted = self._editor.document(), self.wanted.text()
        found = document.find(wanted, self._editor.textCursor())
        if not (
            found := document.find(wanted, QTextCursor(document)) if found.isNull() else found
        ).isNull():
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
        self._close() if event.key() == Qt.Key.Key_Escape else super().keyPressEvent(event)
