"""Opening the deck that a command names."""

from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

import boresight
from boresight.problems import fault
from boresight_app.cli.reporting import tell

if TYPE_CHECKING:
    from boresight.deck.deck import Deck


def load(options: Namespace, may_overwrite: bool = False) -> "Deck":
    """Read the deck, and make sure that the command's output will not replace it.

    With `may_overwrite` it may replace a deck, but still not another program's file.
    """
    deck = boresight.load(options.deck, options.dialect)
    output = getattr(options, "output", None)
    onto_deck = output and Path(output).exists() and Path(output).samefile(options.deck)
    if onto_deck and (deck.imported_from or not may_overwrite):
        raise fault(0, "-o names the deck itself; choose another file")
    return deck.with_leeson(getattr(options, "leeson", None))


def load_and_warn(options: Namespace) -> "Deck":
    """Read a deck that is to be solved: raise its errors, and print its warnings."""
    deck = load(options)
    deck.require_solvable(options.solver)
    tell(boresight.check(deck, options.solver), options.deck)
    return deck
