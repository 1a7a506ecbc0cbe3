"""Completing card names and symbols in the editor."""

import re
from collections.abc import Callable, Iterable

from PySide6.QtCore import QEvent, QObject, QStringListModel, Qt
from PySide6.QtGui import QKeyEvent, QTextCursor
from PySide6.QtWidgets import QAbstractItemView, QCompleter

from boresight.deck import lexer
from boresight.deck.card_table import CARDS, IGNORED
from boresight.deck.expressions import FUNCTIONS, NAME
from boresight_app.features.deck.editor import Editor

_WORD = re.compile(rf"(?<![\w.])({NAME})?$")
_ACCEPTING = (Qt.Key.Key_Tab, Qt.Key.Key_Return, Qt.Key.Key_Enter)


class Completion(QCompleter):
    """A list of card names or symbols that opens as a word is typed.

    Tab takes the first suggestion, while Enter takes only one that the user has chosen.
    """

    def __init__(self, editor: Editor, symbols: Callable[[], Iterable[str]]) -> None:
        super().__init__(editor)
        self._editor, self._symbols, self._offers = editor, symbols, QStringListModel(self)
        self.setModel(self._offers)
        self.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        self.setWidget(editor)
        self.activated[str].connect(self._insert)  # type: ignore[index]
        editor.typed.connect(self._on_typed)

    def _on_typed(self, text: str) -> None:
        if re.fullmatch(r"\w", text) or self._popup.isVisible():
            self.offer(asked=False)

    @property
    def _popup(self) -> QAbstractItemView:
        popup = self.popup()
        assert popup
        return popup

    def offer(self, asked: bool = True) -> None:
        """List the ways to complete the word at the cursor.

        `asked` is False if typing opened the list, and True if the user asked for it.
        """
        cursor = self._editor.textCursor()
        before = lexer.tidy(cursor.block().text()[: cursor.positionInBlock()])
        found = _WORD.search(before)
        word = found[0] if found else ""
        if len(before.strip()) == len(word):
            offers = [
                f"{name}  {card.title}" for name, card in CARDS.items() if name not in IGNORED
            ]
        elif lexer.card_name(before)[0] in ("CM", "CE") or lexer.comment_start(before) < len(
            before
        ):
            offers = []
        else:
            offers = [*dict.fromkeys(self._symbols()), *(f"{name}(" for name in FUNCTIONS if asked)]
        self._offers.setStringList(offers)
        self.setCompletionPrefix(word)
        whole = any(offer.split()[0].lower() == word.lower() for offer in offers)
        if not self.completionCount() or not (asked or (word and not whole)):
            self._popup.hide()
            return
        place = self._editor.cursorRect().translated(self._editor.viewport().pos())
        place.setWidth(self._popup.sizeHintForColumn(0) + 24)
        self.complete(place)

    def _insert(self, offer: str) -> None:
        cursor = self._editor.textCursor()
        cursor.movePosition(
            QTextCursor.MoveOperation.Left,
            QTextCursor.MoveMode.KeepAnchor,
            len(self.completionPrefix()),
        )
        cursor.insertText(offer.split()[0] + " " * (" " in offer))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        pressed = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress
        if pressed and watched is not self._editor and self._popup.isVisible():
            assert isinstance(event, QKeyEvent)
            chosen = self._popup.currentIndex()
            if event.key() in (*_ACCEPTING, Qt.Key.Key_Escape):
                self._popup.hide()
                if event.key() in _ACCEPTING and (
                    chosen.isValid() or event.key() == Qt.Key.Key_Tab
                ):
                    self._insert(chosen.data() if chosen.isValid() else self.currentCompletion())
                elif event.key() in _ACCEPTING:
                    self._editor.keyPressEvent(event)
                return True
        return super().eventFilter(watched, event)
