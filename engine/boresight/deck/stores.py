"""The structures that WG cards store and GF cards read, within a deck or beside it."""

import re
from contextlib import suppress
from itertools import islice
from pathlib import Path

from boresight.deck.cards import Card
from boresight.files import plain_name
from boresight.formats import greens
from boresight.model.run import Setup, StoredStructure
from boresight.problems import Refusal
from boresight.text import decode

_UNNAMED = "structure"


def _in_any_case(path: Path) -> Path:
    """Return the path, or else a file whose name differs only in case, as Windows would find."""
    with suppress(OSError):
        if not path.exists():
            alike = (p for p in path.parent.iterdir() if p.name.lower() == path.name.lower())
            return min(alike, default=path)
    return path


class Stores:
    """The structures that a deck can read: those it has stored itself, and files in its folder."""

    def __init__(self, deck: Path | None) -> None:
        self._folder = deck.parent if deck else None
        self._kept: dict[str, StoredStructure] = {}

    def _name_and_path(self, card: Card) -> tuple[str, Path | None]:
        """Return the name on a WG or GF card, and its file unless the deck has no folder yet."""
        name = plain_name(card.text or _UNNAMED)
        if name.lower().endswith(greens.SUFFIX):
            name = name[: -len(greens.SUFFIX)]
        return name, _in_any_case(self._folder / (name + greens.SUFFIX)) if self._folder else None

    def keep(self, card: Card, setup: Setup) -> StoredStructure:
        """Remember a setup under the name on a WG card. Running the deck writes its file."""
        name, path = self._name_and_path(card)
        self._kept[name.lower()] = StoredStructure(name, setup, path, card.line)
        return self._kept[name.lower()]

    def fetch(self, card: Card) -> StoredStructure:
        """Return the structure that a GF card names, or raise `Refusal` with a remedy."""
        name, path = self._name_and_path(card)
        if name.lower() in self._kept:
            return self._kept[name.lower()]
        if path is None:
            raise Refusal(f"save this deck in the folder that holds {name}{greens.SUFFIX}")
        try:
            return StoredStructure(name, greens.read_setup(path, card.line), path, card.line, True)
        except Refusal as refusal:
            raise Refusal(f"{refusal}; {remedy(path)}") from None


def remedy(path: Path) -> str:
    """Say which deck to run in order to write the stored structure at `path`."""
    card = "WG" if path.stem == _UNNAMED else f"WG {path.stem}"
    name = "" if path.stem == _UNNAMED else re.escape(path.stem) + rf"(\{greens.SUFFIX})?"
    # Decks are only searched, and not read in full, since the folder may hold thousands.
    stores_it = re.compile(rf"(?im)^[ \t]*WG[ \t,0]*{name}[ \t]*(['!].*)?$")
    for deck in sorted(islice(path.parent.glob("*.[nN][eE][cC]"), 2000)):
        try:
            small = deck.is_file() and deck.stat().st_size < 2e6
            if small and stores_it.search(decode(deck.read_bytes())[0]):
                return f"run {deck.name} first, which writes it"
        except OSError:
            continue
    return f"first run the deck that has the card '{card}', in this folder"
