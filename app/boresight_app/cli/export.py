"""`boresight export`: write results as CSV, Touchstone or MSI."""

from argparse import ArgumentParser, Namespace

from boresight.analysis.cluster import executor_at
from boresight_app.cli import arguments, decks
from boresight_app.cli.terminal import progress_bar

KINDS = ("patterns", "currents", "sweep", "near-fields", "ground-wave", "touchstone", "msi")


def add_arguments(parser: ArgumentParser) -> None:
    arguments.add_deck(parser)
    arguments.add_output(parser, "FILE", required=True)
    parser.add_argument(
        "--kind", choices=KINDS, help="by default from the suffix: .csv is patterns"
    )
    arguments.add_shared(
        parser, "--frequency", "--sweep", "--z0", "--power", "--solver", "--scheduler"
    )


def execute(options: Namespace) -> None:
    deck = decks.load_and_warn(options)
    from boresight_app.exporting import export_deck

    with progress_bar(), executor_at(options.scheduler) as executor:
        export_deck(deck, options, executor)
