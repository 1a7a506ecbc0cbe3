"""The window's features. Each has `register(core) -> Feature`, and imports no other feature."""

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
