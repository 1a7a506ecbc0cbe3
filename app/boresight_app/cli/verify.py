"""`boresight verify`: check a deck's answer in full, however long that takes."""

from argparse import ArgumentParser, Namespace

import boresight
from boresight_app.cli import arguments, decks
from boresight_app.cli.reporting import print_answer
from boresight_app.cli.terminal import progress_bar
from boresight_app.cli.warnings import Warnings


def add_arguments(parser: ArgumentParser) -> None:
    """Add the arguments of `boresight verify` to its parser."""
    arguments.add_deck(parser)
    arguments.add_shared(parser, "--json", "--solver")


def execute(options: Namespace) -> None:
    """Solve the deck, check it with no limit on time, and print both answers and the verdict."""
    deck = decks.load(options)
    warnings = Warnings(deck, options, verifying=True)
    from boresight.formats.json_results import verification_as_json
    from boresight_app import summary

    with warnings, progress_bar():
        results = boresight.run(deck, options.solver, write_files=False)
        verdict = boresight.verdict_of(results, thorough=True)
    warnings.print_remaining(results, verdict)
    lines = [summary.of_deck(deck), *summary.of_comparison(verdict), summary.of_verdict(verdict)]
    print_answer(lines, verification_as_json(results, verdict) if options.json else None)
