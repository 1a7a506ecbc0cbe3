"""`boresight export`: write results as CSV, Touchstone, MSI or VOACAP."""

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import TYPE_CHECKING

import boresight
from boresight.analysis.cluster import executor_at
from boresight.problems import Problem, fault
from boresight_app.cli import arguments, decks
from boresight_app.cli.reporting import print_problems
from boresight_app.cli.terminal import progress_bar
from boresight_app.cli.warnings import Warnings

if TYPE_CHECKING:
    from boresight.deck.deck import Deck
    from boresight.model.run import Run
    from boresight.results import RunResult
    from boresight_app.exporting import Band

KINDS = (
    "patterns",
    "currents",
    "sweep",
    "near-fields",
    "ground-wave",
    "touchstone",
    "msi",
    "voacap",
)
_KIND_OF_SUFFIX = {
    ".csv": "patterns",
    ".sp": "touchstone",
    ".msi": "msi",
    ".pln": "msi",
    ".13": "voacap",
}


def add_arguments(parser: ArgumentParser) -> None:
    """Add the arguments of `boresight export` to its parser."""
    arguments.add_deck(parser)
    arguments.add_output(parser, "FILE", required=True)
    parser.add_argument(
        "--kind", choices=KINDS, help="by default from the suffix: .csv is patterns"
    )
    arguments.add_shared(
        parser,
        "--frequency",
        "--sweep",
        "--z0",
        "--power",
        "--solver",
        "--scheduler",
        "--no-verify",
    )


def execute(options: Namespace) -> None:
    """Solve what the kind of file needs, and write it. The suffix gives the default kind."""
    deck = decks.load(options)
    warnings = Warnings(deck, options, verifying=not options.no_verify)
    from boresight_app.exporting import export_band, export_results

    path = Path(options.output)
    suffix = re.sub(r"(?<=s)\d+", "", path.suffix.lower())  # .s1p, .s2p and so on become .sp
    kind = options.kind or _KIND_OF_SUFFIX.get(suffix)
    if not kind:
        raise fault(0, "the suffix is not .csv, .s1p, .msi or .13; say what to write with --kind")
    exported: Sequence[Run | RunResult]
    with warnings, progress_bar(), executor_at(options.scheduler) as executor:
        if kind in ("sweep", "touchstone"):
            band = _band(kind, deck, options, executor)
            export_band(kind, path, band)
            exported = band.runs
            note = ""
        else:
            exported = _results(kind, deck, options, executor)
            note = export_results(kind, path, exported, Path(options.deck).stem)
    if note:
        print_problems([Problem(0, note, "note")], options.deck)
    warnings.spot_check(exported)


def _results(
    kind: str, deck: "Deck", options: Namespace, executor: Executor | None
) -> "Sequence[RunResult]":
    """Return the results of the deck's own runs, or that of the one frequency that is wanted."""
    from boresight.execution import solve
    from boresight_app.exporting import SINGLE_RUN_KINDS

    first = deck.run_at(options.frequency)
    if options.frequency is None and kind not in SINGLE_RUN_KINDS:
        return boresight.run(
            deck, options.solver, power=options.power, executor=executor, write_files=False
        ).runs
    result = solve(first, options.solver)
    return [result.at_power(options.power) if options.power else result]


def _band(kind: str, deck: "Deck", options: Namespace, executor: Executor | None) -> "Band":
    """Return the frequencies to export, with a run for each.

    They are those of --sweep or --frequency, or else the deck's. In that case a note names the
    first card whose solution the file cannot hold.
    """
    from boresight.analysis.sweeps import default_frequencies, runs_over, swept_frequencies
    from boresight_app.exporting import Band

    frequencies: Sequence[float]
    if options.sweep:
        frequencies = options.sweep
    elif options.frequency:
        frequencies = [options.frequency]
    elif kind == "sweep":
        frequencies = default_frequencies(deck)
    else:
        frequencies = swept_frequencies(deck)
    runs = runs_over(deck, frequencies)
    used_lines = {run.line for run in runs}
    unused_runs = (run for run in deck.runs if run.line not in used_lines)
    is_from_deck = not (options.sweep or options.frequency)
    if is_from_deck and (left_out := next(unused_runs, None)):
        message = (
            "what this card solves is left out: the file holds the first structure, and its first "
            "solution at each frequency"
        )
        print_problems([Problem(left_out.line, message, "note")], options.deck)
    reference = options.z0 or deck.reference_ohms
    return Band(runs[0], frequencies, reference, options.solver, executor, runs)
