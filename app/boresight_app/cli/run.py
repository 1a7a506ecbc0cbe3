"""`boresight run`: solve a deck, and print its summary or its JSON."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

import boresight
from boresight.analysis.cluster import executor_at
from boresight_app.cli import arguments, decks
from boresight_app.cli.reporting import show, tell
from boresight_app.cli.terminal import progress_bar

if TYPE_CHECKING:
    from boresight.deck.deck import Deck


def add_arguments(parser: ArgumentParser) -> None:
    arguments.add_deck(parser)
    arguments.add_output(parser, "REPORT")
    arguments.add_shared(parser, "--json", "--power", "--solver", "--scheduler")


def execute(options: Namespace) -> None:
    solve_and_show(decks.load(options), options)


def solve_and_show(deck: "Deck", options: Namespace) -> None:
    deck.require_solvable(options.solver)
    tell(boresight.check(deck, options.solver), options.deck)
    from boresight.formats.json_results import results_as_json
    from boresight.formats.report import write_report
    from boresight_app import summary

    with progress_bar(), executor_at(options.scheduler) as executor:
        results = boresight.run(deck, options.solver, power=options.power, executor=executor)
        if options.output:
            write_report(options.output, results)
    tell(results.solver_problems, options.deck)
    show(summary.of_results(deck, results), results_as_json(results) if options.json else None)
