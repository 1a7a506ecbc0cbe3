"""The Deck pane, in which the cards are typed, and the Edit menu.

The text and its undo belong to `core.document`, and the editor is a view of them.

- `pane.py` holds the parts below, and connects them to the core.
- `editor.py` is the text editor, with its line numbers and marks for problems.
- `highlighter.py` colours the card names, symbols and comments.
- `completion.py` suggests card names and symbols as they are typed.
- `find_bar.py` finds and replaces text.
"""

from functools import partial

from PySide6.QtGui import QKeySequence

from boresight_app.core.core import Core
from boresight_app.features.deck.pane import DeckPane
from boresight_app.widgets.feature import Command, Dock, Feature, Place

Key = QKeySequence.StandardKey
_EDIT = "&Edit"


def register(core: Core) -> Feature:
    """Add the Deck pane and the commands that edit its text."""
    pane, buffer = DeckPane(core), core.document.buffer
    editor = pane.editor
    also_in_context_menu = [
        Command("&Make this a variable…", pane.make_variable, _EDIT, rank=13, keys="Ctrl+Shift+V"),
        Command("&Comment lines out or in", editor.toggle_comment, _EDIT, rank=14, keys="Ctrl+/"),
    ]
    editor.context_commands = {command.text: command.act for command in also_in_context_menu} | {
        "&Help on this card": partial(core.command_wanted.emit, "Help on this card")
    }
    commands = [
        Command(
            "&Undo",
            editor.undo,
            _EDIT,
            rank=0,
            keys=Key.Undo,
            enabled=buffer.isUndoAvailable,
            follows=buffer.undoAvailable,
        ),
        Command(
            "&Redo",
            editor.redo,
            _EDIT,
            rank=1,
            keys=Key.Redo,
            enabled=buffer.isRedoAvailable,
            follows=buffer.redoAvailable,
        ),
        Command("&Find and replace", pane.find_text, _EDIT, rank=10, keys="Ctrl+F; Ctrl+H"),
        Command("Find &next", pane.find_bar.find_next, _EDIT, rank=11, keys="F3"),
        Command("Com&plete", pane.completion.offer, _EDIT, rank=12, keys="Ctrl+Space"),
        *also_in_context_menu,
    ]
    return Feature([Dock("Deck", pane, Place.DECK)], commands)
