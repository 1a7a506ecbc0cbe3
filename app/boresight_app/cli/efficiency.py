"""`boresight efficiency`: the share of the input power that leaves as space wave."""

from argparse import ArgumentParser, Namespace

from boresight.problems import Problem
from boresight_app.cli import arguments, decks
from boresight_app.cli.reporting import print_answer, print_problems
from boresight_app.cli.terminal import progress_bar
from boresight_app.cli.warnings import Warnings

_JSON_KEYS = (
    "average_gain",
    "efficiency_percent",
    "agt",
    "corrected_percent",
    "step_deg",
    "frequency_mhz",
    "warning",
)


def add_arguments(parser: ArgumentParser) -> None:
    """Add the arguments of `boresight efficiency` to its parser."""
    arguments.add_deck(parser)
    arguments.add_shared(parser, "--step", "--frequency", "--json", "--solver", "--no-verify")


def execute(options: Namespace) -> None:
    """Solve the deck at one frequency, and print its radiation efficiency."""
    deck = decks.load(options)
    warnings = Warnings(deck, options, verifying=not options.no_verify)
    from boresight.analysis.average_gain import efficiency_of
    from boresight.execution import solve
    from boresight_app import summary

    with warnings, progress_bar():
        result = solve(deck.run_at(options.frequency).bare(), options.solver)
        efficiency = efficiency_of(result, options.step)
    if efficiency.warning:
        print_problems([Problem(0, efficiency.warning, "warning")], options.deck)
    as_json = {key: getattr(efficiency, key) for key in _JSON_KEYS}
    print_answer(summary.of_efficiency(efficiency), as_json if options.json else None)
    warnings.spot_check([result])
