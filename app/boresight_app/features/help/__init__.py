"""The Help menu, which opens the manual and the help on each card in windows of their own.

- `manual.py` is the manual's window, with its contents, search and history.
- `pages.py` reads the manual's Markdown and searches it, and has no widgets.
- `page_view.py` shows one page, and `typesetting.py` gives it the theme's look.
- `cards.py` writes and shows the help on a card.
"""

from functools import cache, partial

from PySide6.QtWidgets import QApplication, QMessageBox

from boresight import __version__
from boresight.deck import editing
from boresight_app.core.core import Core
from boresight_app.features.help.cards import CardHelp
from boresight_app.features.help.manual import ManualWindow
from boresight_app.widgets.feature import Command, Feature

__all__ = ["CardHelp", "ManualWindow", "register"]


def _about() -> None:
    text = f"Boresight {__version__}\nA workbench for modelling wire antennas."
    QMessageBox.about(QApplication.activeWindow(), "Boresight", text)


def register(core: Core) -> Feature:
    """Add the commands of the Help menu."""
    # Each window is made when it is first asked for, and then kept.
    card_help, manual = cache(CardHelp), cache(partial(ManualWindow, core))

    def on_this_card() -> None:
        name, _ = editing.fields_of(core.document.line(core.selection.line))
        card_help().show_card(name)

    return Feature(
        commands=[
            Command("&Manual", lambda: manual().present(), "&Help", rank=0, keys="Shift+F1"),
            Command("&Tutorial", lambda: manual().present("tutorial.md"), "&Help", rank=1),
            Command("&Glossary", lambda: manual().present("glossary.md"), "&Help", rank=2),
            Command("&Help on this card", on_this_card, "&Help", rank=10, keys="F1"),
            Command("All &cards", lambda: card_help().show_card(""), "&Help", rank=11),
            Command("&About", _about, "&Help", rank=20),
        ]
    )
