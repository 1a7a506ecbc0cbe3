"""Letting Undo and Redo reach the deck from a box that edits it.

A text box keeps those keys for its own typing. Once its value is in the deck, that is no longer
what the user means by them.
"""

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractSpinBox, QLineEdit

_KEYS = (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)


class _UndoFilter(QObject):
    def __init__(self, text: QLineEdit) -> None:
        super().__init__(text)
        self._text = text

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # A widget claims a key from the window's shortcuts by accepting this event.
        if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
            return False
        return any(map(event.matches, _KEYS)) and not self._text.isModified()

    def forget_typing(self) -> None:
        self._text.setModified(False)


def undo_in_deck(box: QLineEdit | QAbstractSpinBox) -> None:
    """Make Undo and Redo in a box act on the deck, except while something is being typed there.

    The owner of a `QLineEdit` must clear its `modified` flag when it has taken the text.
    """
    text = box if isinstance(box, QLineEdit) else box.findChild(QLineEdit)
    assert text
    undo_filter = _UndoFilter(text)
    box.installEventFilter(undo_filter)
    if isinstance(box, QAbstractSpinBox):
        box.editingFinished.connect(undo_filter.forget_typing)
