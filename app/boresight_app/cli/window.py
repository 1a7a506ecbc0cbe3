"""`boresight [DECK]`: open the window, or solve the deck where there is no display."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

import boresight
from boresight.solver_names import AUTO
from boresight_app.cli import arguments, decks


def add_arguments(parser: ArgumentParser) -> None:
    """Add the arguments of `boresight [DECK]` to its parser."""
    parser.add_argument("deck", nargs="?", metavar="DECK", help="the deck to open")
    arguments.add_reading_options(parser)


def execute(options: Namespace) -> int:
    """Open the window and return its exit status, or solve the deck if there is no display."""
    from boresight_app import no_console
    from boresight_app.display import why_no_window

    if not (reason := why_no_window()):
        from boresight_app.shell.application import open_window

        no_console.log_qt_messages()
        path = Path(options.deck) if options.deck else None
        return open_window(path, options.dialect, options.leeson)
    if no_console.is_logging():  # nobody would see an answer
        print(f"No window was opened: {reason}.", file=sys.stderr)
        return 1
    try:
        _solve_instead(options)
    finally:
        print(f"No window was opened: {reason}.", file=sys.stderr)
    return 0


def _solve_instead(options: Namespace) -> None:
    """Solve the deck, or else the first example, as `boresight run` does with no options."""
    from boresight_app import examples
    from boresight_app.cli.run import solve_and_show

    if options.deck:
        deck = decks.load(options)
    else:
        deck = boresight.parse(examples.example(examples.FIRST), leeson=options.leeson)
        print(f"Example: {examples.FIRST}")
    run_options = Namespace(
        deck=options.deck, solver=AUTO, power=None, scheduler=None, output=None, json=None
    )
    solve_and_show(deck, run_options)
