"""`boresight agt`: the average gain test."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

import boresight
from boresight.problems import Problem
from boresight_app.cli import arguments, decks
from boresight_app.cli.reporting import print_answer, print_problems
from boresight_app.cli.terminal import progress_bar
from boresight_app.cli.warnings import Warnings

if TYPE_CHECKING:
    from boresight.analysis.average_gain import AverageGain

_JSON_KEYS = (
    "average_gain",
    "agt",
    "correction_db",
    "rating",
    "ground",
    "step_deg",
    "frequency_mhz",
    "note",
    "warning",
)


def add_arguments(parser: ArgumentParser) -> None:
    """Add the arguments of `boresight agt` to its parser."""
    arguments.add_deck(parser)
    parser.add_argument(
        "--ground", choices=("auto", "free", "perfect"), default="auto", help="where to test"
    )
    arguments.add_shared(parser, "--step", "--frequency", "--json", "--solver", "--no-verify")


def execute(options: Namespace) -> None:
    """Run the average gain test, and print its outcome and any warnings."""
    deck = decks.load(options)
    warnings = Warnings(deck, options, verifying=not options.no_verify)
    from boresight_app import summary

    with warnings, progress_bar():
        test = boresight.average_gain_test(
            deck, options.ground, options.step, options.frequency, options.solver
        )
    if test.warning:
        print_problems([Problem(0, test.warning, "warning")], options.deck)
    if test.note and options.json:
        print_problems([Problem(0, test.note, "note")], options.deck)
    print_answer(summary.of_average_gain(test), as_json(test) if options.json else None)
    warnings.spot_check([deck.run_at(options.frequency)])


def as_json(test: "AverageGain") -> dict[str, Any]:
    """Return the outcome of the test under the keys that --json prints."""
    return {key: getattr(test, key) for key in _JSON_KEYS}
