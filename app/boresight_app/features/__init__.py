"""The window's features, with one module or folder for each pane or menu.

Each has `register(core) -> Feature`, which makes its widgets and lists its panes and commands for
the shell to place. A feature imports no other feature, and reaches them only through the `Core`.

These make good patterns for a new one, and docs/contributing.md goes through an example:

- `sources.py` is a pane that shows part of the result.
- `report.py` is a pane whose content is computed in the background.
- `design/variables.py` is a pane that edits the deck.
- `shaping/` is a menu of commands with no pane.
"""

# To add a pane, write its module or folder and name it here.
FEATURES = (
    "files",
    "deck",
    "card_form",
    "results",
    "model",
    "tables",
    "shaping",
    "checks",
    "problems",
    "sources",
    "pins",
    "patterns",
    "surface",
    "sweep",
    "feed",
    "report",
    "near_field",
    "design",
    "pictures",
    "help",
)
