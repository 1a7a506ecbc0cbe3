"""The editor and the Edit menu."""

from functools import partial

from PySide6.QtGui import QKeySequence

from boresight_app.core.core import Core
from boresight_app.features.deck.pane import DeckPane
from boresight_app.widgets.feature import ANY_FILE as ANY_FILE
from boresight_app.widgets.feature import (
    Command,
    Dock,
    Feature,
    Place,
)
from boresight_app.widgets.feature import ListMenu as ListMenu

Key = QKeySequence.StandardKey
_EDIT = "&Edit"


def register(core: Core) -> Feature:
    """Add the Deck pane and the commands that edit its text."""
    pane, buffer = DeckPane(core), core.document.buffer
    editor = pane.editor
    in_context = [
        Command("&Make this a variable…", pane.make_variable, _EDIT, 13, "Ctrl+Shift+V"),
        Command("&Comment lines out or in", editor.toggle_comment, _EDIT, 14, "Ctrl+/"),
    ]
    editor.context_commands = {command.text: command.act for command in in_context} | {
        "&Help on this card": partial(core.command_wanted.emit, "Help on this card")
    }
    commands = [
        Command(
            "&Undo",
            editor.undo,
            _EDIT,
            0,
            Key.Undo,
            enabled=buffer.isUndoAvailable,
            follows=buffer.undoAvailable,
        ),
        Command(
            "&Redo",
            editor.redo,
            _EDIT,
            1,
            Key.Redo,
            enabled=buffer.isRedoAvailable,
            follows=buffer.redoAvailable,
        ),
        Command("&Find and replace", pane.find_text, _EDIT, 10, "Ctrl+F; Ctrl+H"),
        Command("Find &next", pane.find_bar.find_next, _EDIT, 11, "F3"),
        Command("Com&plete", pane.completion.offer, _EDIT, 12, "Ctrl+Space"),
        *in_context,
    ]
    return Feature([Dock("Deck", pane, Place.DECK)], commands)
