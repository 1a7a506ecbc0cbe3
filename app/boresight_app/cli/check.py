"""`boresight check`: a deck's errors and its model's warnings, with no solve."""

from argparse import ArgumentParser, Namespace

import boresight
from boresight.problems import SEVERITIES, errors
from boresight_app.cli import arguments, decks
from boresight_app.cli.reporting import AT_FAULT, tell


def add_arguments(parser: ArgumentParser) -> None:
    """Add the arguments of `boresight check` to its parser."""
    arguments.add_deck(parser)
    arguments.add_shared(parser, "--solver")


def execute(options: Namespace) -> int:
    """Print the deck's problems and a count of them. The status is 2 if any is an error."""
    from boresight_app.wording import count

    deck = decks.load(options)
    problems = boresight.check(deck, options.solver)
    tell(problems, options.deck)
    counts = (count(sum(p.severity == kind for p in problems), kind) for kind in SEVERITIES)
    print(f"{options.deck}: read as {deck.imported_from or deck.dialect}; {', '.join(counts)}")
    return AT_FAULT if errors(problems) else 0
