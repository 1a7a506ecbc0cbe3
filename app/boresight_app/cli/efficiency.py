"""`boresight efficiency`: the share of the input power that leaves as space wave."""

from argparse import ArgumentParser, Namespace

import boresight
from boresight.problems import Problem
from boresight_app.cli import arguments, decks
from boresight_app.cli.reporting import show, tell
from boresight_app.cli.terminal import progress_bar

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
    arguments.add_deck(parser)
    arguments.add_shared(parser, "--step", "--frequency", "--json", "--solver")


def execute(options: Namespace) -> None:
    deck = decks.load_and_warn(options)
    from boresight_app import summary

    with progress_bar():
        found = boresight.radiation_efficiency(
            deck, options.step, options.frequency, options.solver
        )
    if found.warning:
        tell([Problem(0, found.warning, "warning")], options.deck)
    as_json = {key: getattr(found, key) for key in _JSON_KEYS}
    show(summary.of_efficiency(found), as_json if options.json else None)
