"""The deck's pane: the editor, with its find bar and completion."""

from PySide6.QtWidgets import QVBoxLayout, QWidget

from boresight.deck import editing
from boresight.problems import DeckError
from boresight_app.core.core import Core
from boresight_app.features.deck.completion import Completion
from boresight_app.features.deck.editor import Editor
from boresight_app.features.deck.find_bar import FindBar
from boresight_app.widgets import dialogs


class DeckPane(QWidget):
    """Holds the editor and its find bar, and connects them to the core's selection and problems."""

    def __init__(self, core: Core) -> None:
        super().__init__()
        self._core = core
        self.editor = Editor(core.document)
        self.find_bar = FindBar(self.editor)
        self.completion = Completion(self.editor, self._symbol_names)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 2)
        layout.addWidget(self.editor)
        layout.addWidget(self.find_bar)
        self.setFocusProxy(self.editor)
        self.editor.line_changed.connect(core.selection.set_line)
        core.selection.line_wanted.connect(self.editor.go_to)
        core.problems_changed.connect(self._mark_problems)
        core.preferences.theme_changed.connect(self.editor.recolour)

    def find_text(self) -> None:
        self._core.reveal("Deck")
        self.find_bar.open()

    def make_variable(self) -> None:
        """Turn the number under the cursor into a symbol."""
        cursor, core = self.editor.textCursor(), self._core
        line, column = self.editor.line_number, cursor.positionInBlock()
        if not editing.number_at(cursor.block().text(), column):
            core.tell("Put the cursor on a number in a card first")
        elif name := dialogs.text("Make this a variable", "Its name:"):
            try:
                core.document.edit(editing.with_variable(core.solving.deck(), line, column, name))
                core.reveal("Variables")
            except DeckError as error:
                dialogs.ask(str(error))

    def _symbol_names(self) -> list[str]:
        reading = self._core.solving.reading
        return [symbol.name for symbol in reading.deck.symbols] if reading else []

    def _mark_problems(self) -> None:
        self.editor.mark(self._core.problems)
