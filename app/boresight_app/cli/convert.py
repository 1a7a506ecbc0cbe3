"""`boresight convert`: write a deck as plain NEC-2 cards."""

from argparse import ArgumentParser, Namespace

from boresight_app.cli import arguments, decks
from boresight_app.cli.reporting import print_problems


def add_arguments(parser: ArgumentParser) -> None:
    """Add the arguments of `boresight convert` to its parser."""
    arguments.add_deck(parser)
    arguments.add_output(parser, "PLAIN.nec")


def execute(options: Namespace) -> None:
    """Write the deck as plain NEC-2 cards, to the output file or else to the standard output."""
    from boresight.deck.convert import plain_nec2
    from boresight.files import write_text

    deck = decks.load(options)
    text = plain_nec2(deck)
    print_problems(deck.problems, options.deck)
    if options.output:
        write_text(options.output, text)
    else:
        print(text, end="")
