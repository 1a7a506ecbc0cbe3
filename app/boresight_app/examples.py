"""The example decks."""

from importlib.resources import files
from importlib.resources.abc import Traversable

FIRST = "Three-element Yagi"


def _listed(folder: Traversable) -> list[Traversable]:
    """By name, without the hidden files that file managers leave, such as .DS_Store."""
    shown = (entry for entry in folder.iterdir() if not entry.name.startswith("."))
    return sorted(shown, key=lambda entry: entry.name)


def examples() -> dict[str, dict[str, str]]:
    """Texts by group, then by title, which is the first comment."""
    found: dict[str, dict[str, str]] = {}
    for group in _listed(files("boresight_resources").joinpath("examples")):
        if not group.is_dir():
            continue
        texts = (deck.read_text("utf-8") for deck in _listed(group) if deck.name.endswith(".nec"))
        found[group.name.replace("-", " ").capitalize()] = {
            text.split("\n")[0][3:]: text for text in texts
        }
    return found


def example(title: str) -> str:
    return next(group[title] for group in examples().values() if title in group)
