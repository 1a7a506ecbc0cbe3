"""The example decks."""

from importlib.resources import files

FIRST = "Three-element Yagi"


def examples() -> dict[str, dict[str, str]]:
    """Texts by group, then by title, which is the first comment."""
    found: dict[str, dict[str, str]] = {}
    for group in sorted(
        files("boresight_resources").joinpath("examples").iterdir(), key=lambda g: g.name
    ):
        texts = (deck.read_text("utf-8") for deck in sorted(group.iterdir(), key=lambda d: d.name))
        found[group.name.replace("-", " ").capitalize()] = {
            text.split("\n")[0][3:]: text for text in texts
        }
    return found


def example(title: str) -> str:
    return next(group[title] for group in examples().values() if title in group)
