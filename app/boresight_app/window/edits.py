"""Changes that the window makes to the deck's text on the user's behalf."""

from typing import TYPE_CHECKING

from boresight.deck import editing
from boresight.deck.deck import Deck
from boresight.problems import DeckError
from boresight_app.window import dialogs

if TYPE_CHECKING:
    from boresight_app.window.main_window import MainWindow


class Edits:
    def __init__(self, window: "MainWindow") -> None:
        self._window, self._workspace, self._editor = window, window.workspace, window.editor

    def _deck(self) -> Deck | None:
        """As the editor has it now."""
        reading, text = self._workspace.reading, self._window.document.text
        if reading and reading.inputs.text != text:
            return reading.deck.with_text(text)
        return reading.deck if reading else None

    def make_variable(self) -> None:
        cursor, deck = self._editor.textCursor(), self._deck()
        line, column = self._editor.line_number, cursor.positionInBlock()
        if not (deck and editing.number_at(cursor.block().text(), column)):
            self._window.tell("Put the cursor on a number in a card first")
        elif name := dialogs.text(self._window, "Make this a variable", "Its name:"):
            try:
                self._editor.replace_text(editing.with_variable(deck, line, column, name))
                self._window.docks.reveal("Variables")
            except DeckError as error:
                dialogs.ask(self._window, str(error))

    def add_card(self, name: str, segment: int) -> None:
        view, deck = self._window.viewer.view, self._deck()
        if deck and view and view.scene:
            try:
                text, line = editing.with_card_on(deck, view.scene.structure, name, segment)
            except DeckError as error:
                self._window.tell(str(error))
                return
            self._editor.replace_text(text)
            self._editor.go_to(line)
            self._window.docks.reveal("Card")

    def write_voltages(self) -> None:
        solved, result = self._workspace.solved, self._workspace.result
        if solved and solved.result and result and not self._workspace.stale:
            scale = (result.input_power_w / solved.result.input_power_w) ** 0.5
            values = {source: source.value * scale for source in result.run.sources}
            self._editor.replace_text(editing.with_source_values(solved.reading.deck, values))
