"""`boresight run`: solve decks, and print the summary or the JSON of each."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

import boresight
from boresight.analysis.cluster import executor_at
from boresight.problems import fault
from boresight_app.cli import arguments, decks
from boresight_app.cli.reporting import (
    EXIT_BAD_INPUT,
    USER_ERRORS,
    print_answer,
    print_error,
    problems_of,
)
from boresight_app.cli.terminal import progress_bar
from boresight_app.cli.warnings import SKIPPED, Warnings

if TYPE_CHECKING:
    from boresight.deck.deck import Deck


def add_arguments(parser: ArgumentParser) -> None:
    """Add the arguments of `boresight run` to its parser."""
    arguments.add_deck(parser, several=True)
    arguments.add_output(parser, "REPORT")
    arguments.add_shared(parser, "--json", "--power", "--solver", "--scheduler", "--no-verify")


def execute(options: Namespace) -> int:
    """Solve each deck in turn. The exit status is 2 if any of them is at fault."""
    several = len(options.decks) > 1
    if several and options.output:
        raise fault(0, "-o writes one report, so give it one deck")
    status = 0
    for path in options.decks:
        deck_options = Namespace(**vars(options), deck=path)
        label = {"deck": path} if several else {}
        try:
            solve_and_show(
                decks.load(deck_options), deck_options, label, verify=not options.no_verify
            )
        except BrokenPipeError:  # it is an OSError, but no fault of this deck
            raise
        except USER_ERRORS as error:
            print_error(error, path)
            status = EXIT_BAD_INPUT
            if several and options.json:
                from boresight.formats.json_results import failure_as_json

                print_answer((), label | failure_as_json(problems_of(error)))
    return status


def solve_and_show(
    deck: "Deck", options: Namespace, label: dict[str, str] | None = None, verify: bool = True
) -> None:
    """Solve one deck, write its report if asked, and print its summary or JSON and its verdict.

    `label` holds keys to put first in the JSON. Without `verify` there is no second solve.
    """
    warnings = Warnings(deck, options, verifying=verify)
    from boresight.formats.json_results import results_as_json
    from boresight.formats.report import write_report
    from boresight.verdict import Status, Verdict
    from boresight_app import summary

    with warnings:
        with progress_bar(), executor_at(options.scheduler) as executor:
            results = boresight.run(deck, options.solver, power=options.power, executor=executor)
            if options.output:
                write_report(options.output, results)
        if not options.json:  # the answer need not wait for its check
            print_answer(summary.of_results(deck, results))
        with progress_bar():
            verdict = results.verdict if verify else Verdict(Status.UNCHECKED, SKIPPED)
    warnings.print_remaining(results, verdict)
    as_json = None
    if options.json:
        as_json = (label or {}) | results_as_json(results, verdict)
    print_answer([summary.of_verdict(verdict)], as_json)
