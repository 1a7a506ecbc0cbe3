"""`boresight check`: a deck's errors and its model's warnings, with no solve."""

from argparse import ArgumentParser, Namespace

import boresight
from boresight.problems import SEVERITIES, errors
from boresight_app.cli import arguments, decks
from boresight_app.cli.reporting import EXIT_BAD_INPUT, print_problems


def add_arguments(parser: ArgumentParser) -> None:
    """Add the arguments of `boresight check` to its parser."""
    arguments.add_deck(parser)
    arguments.add_shared(parser, "--solver")


def execute(options: Namespace) -> int:
    """Print the deck's problems and a count of them. The status is 2 if any is an error."""
    from boresight_app.wording import count

    deck = decks.load(options)
    problems = boresight.check(deck, options.solver)
    print_problems(problems, options.deck)
    severities = [problem.severity for problem in problems]
    counts = (count(severities.count(severity), severity) for severity in SEVERITIES)
    print(f"{options.deck}: read as {deck.imported_from or deck.dialect}; {', '.join(counts)}")
    return EXIT_BAD_INPUT if errors(problems) else 0
