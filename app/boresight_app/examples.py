"""The example decks."""

from importlib.resources import files
from importlib.resources.abc import Traversable

FIRST = "Three-element Yagi"  # the one that is used when no deck is named


def _visible_entries(folder: Traversable) -> list[Traversable]:
    """Return a folder's entries in order of name, without hidden files such as .DS_Store."""
    shown = (entry for entry in folder.iterdir() if not entry.name.startswith("."))
    return sorted(shown, key=lambda entry: entry.name)


def _title(text: str) -> str:
    """Return an example's title, which is the comment on its first line."""
    first_line, _, _ = text.partition("\n")
    return first_line[len("CM ") :]


def examples() -> dict[str, dict[str, str]]:
    """Return the text of every example, by its group and then by its title."""
    found: dict[str, dict[str, str]] = {}
    for group in _visible_entries(files("boresight_resources").joinpath("examples")):
        if not group.is_dir():
            continue
        texts = (
            deck.read_text("utf-8")
            for deck in _visible_entries(group)
            if deck.name.endswith(".nec")
        )
        group_title = group.name.replace("-", " ").capitalize()
        found[group_title] = {_title(text): text for text in texts}
    return found


def example(title: str) -> str:
    """Return the text of the example that has this title."""
    return next(group[title] for group in examples().values() if title in group)
