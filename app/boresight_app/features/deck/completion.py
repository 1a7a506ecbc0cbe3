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

_WORD = re.compile(rf"(?<![\w.])({NAME})?$")  # the name, perhaps empty, that ends the text
_ACCEPTING = (Qt.Key.Key_Tab, Qt.Key.Key_Return, Qt.Key.Key_Enter)


class Completion(QCompleter):
    """A list of card names or symbols that opens as a word is typed.

    Tab takes the first suggestion, while Enter takes only one that the user has chosen.
    """

    def __init__(self, editor: Editor, symbols: Callable[[], Iterable[str]]) -> None:
        super().__init__(editor)
        self._editor, self._symbols = editor, symbols
        self._offers = QStringListModel(self)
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
        offers = self._candidates(before, word, with_functions=asked)
        self._offers.setStringList(offers)
        self.setCompletionPrefix(word)
        is_complete = any(offer.split()[0].lower() == word.lower() for offer in offers)
        is_wanted = asked or (word and not is_complete)
        if not (self.completionCount() and is_wanted):
            self._popup.hide()
            return
        place = self._editor.cursorRect().translated(self._editor.viewport().pos())
        place.setWidth(self._popup.sizeHintForColumn(0) + 24)
        self.complete(place)

    def _candidates(self, before: str, word: str, with_functions: bool) -> list[str]:
        """Return all that could stand where `word` does, at the end of the text `before`."""
        is_first_word = len(before.strip()) == len(word)
        if is_first_word:
            return [f"{name}  {card.title}" for name, card in CARDS.items() if name not in IGNORED]
        card_name, _ = lexer.card_name(before)
        if card_name in ("CM", "CE") or lexer.comment_start(before) < len(before):
            return []
        candidates = list(dict.fromkeys(self._symbols()))
        if with_functions:
            candidates += [f"{name}(" for name in FUNCTIONS]
        return candidates

    def _insert(self, offer: str) -> None:
        """Replace the word at the cursor. For a card, a space takes the place of its title."""
        cursor = self._editor.textCursor()
        cursor.movePosition(
            QTextCursor.MoveOperation.Left,
            QTextCursor.MoveMode.KeepAnchor,
            len(self.completionPrefix()),
        )
        name, *title = offer.split()
        cursor.insertText(f"{name} " if title else name)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        is_key_press = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress
        if is_key_press and watched is not self._editor and self._popup.isVisible():
            assert isinstance(event, QKeyEvent)
            if event.key() in (*_ACCEPTING, Qt.Key.Key_Escape):
                self._close_with(event)
                return True
        return super().eventFilter(watched, event)

    def _close_with(self, event: QKeyEvent) -> None:
        """Close the list for Tab, Enter or Esc. Enter with nothing chosen starts a new line."""
        chosen = self._popup.currentIndex()
        self._popup.hide()
        if event.key() == Qt.Key.Key_Escape:
            return
        if chosen.isValid():
            self._insert(chosen.data())
        elif event.key() == Qt.Key.Key_Tab:
            self._insert(self.currentCompletion())
        else:
            self._editor.keyPressEvent(event)
