"""Opening the deck that a command names."""

from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

import boresight
from boresight.problems import fault

if TYPE_CHECKING:
    from boresight.deck.deck import Deck
    from boresight.model.run import Run


def load(options: Namespace, may_overwrite: bool = False) -> "Deck":
    """Read the deck, and make sure that the command's output will not replace it.

    With `may_overwrite` it may replace a deck, but still not another program's file.
    """
    deck = boresight.load(options.deck, options.dialect)
    output = getattr(options, "output", None)
    output_is_deck = output and Path(output).exists() and Path(output).samefile(options.deck)
    if output_is_deck and (deck.imported_from or not may_overwrite):
        raise fault(0, "-o names the deck itself; choose another file")
    return deck.with_leeson(getattr(options, "leeson", None))


def design_run(deck: "Deck", options: Namespace) -> "Run":
    """Return the run at --frequency, or else at the middle of the deck's first sweep."""
    if options.frequency:
        return deck.run_at(options.frequency)
    first = deck.run_at()
    # The runs of one sweep all have the line of the card that starts it.
    sweep = [run for run in deck.runs if run.line == first.line]
    return sweep[len(sweep) // 2]


def chosen_sources(run: "Run", options: Namespace) -> list[int]:
    """Return the index of the source that --source names, or of every one."""
    from boresight.model.chain import chain_of

    # This raises an error if there is no such source.
    chain_of(run, 0 if options.source is None else options.source - 1)
    return list(range(len(run.sources))) if options.source is None else [options.source - 1]


def save(deck: "Deck", text: str, options: Namespace) -> None:
    """Write a changed deck to -o, in the encoding and line ends of the one that was read."""
    from boresight.text import TextStyle, read_text, save_text

    style = TextStyle()
    if not deck.imported_from:
        _, style = read_text(options.deck)
    save_text(options.output, text, style)
