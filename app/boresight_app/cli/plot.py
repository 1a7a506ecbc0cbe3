"""`boresight plot`: save one of the window's plots as a picture."""

from argparse import ArgumentParser, Namespace

from boresight.analysis.cluster import executor_at
from boresight_app.cli import arguments, decks
from boresight_app.cli.terminal import progress_bar
from boresight_app.cli.warnings import Warnings


def add_arguments(parser: ArgumentParser) -> None:
    """Add the arguments of `boresight plot` to its parser."""
    arguments.add_deck(parser)
    arguments.add_output(parser, "FILE", required=True)
    parser.add_argument(
        "--kind", choices=("polar", "rectangular", "sweep", "smith"), default="polar"
    )
    parser.add_argument(
        "--plane", choices=("elevation", "azimuth"), help="a cut through the peak, not the deck's"
    )
    parser.add_argument(
        "--angle", type=arguments.number, metavar="DEG", help="the cut's phi, or its theta"
    )
    arguments.add_shared(
        parser, "--frequency", "--sweep", "--z0", "--solver", "--scheduler", "--no-verify"
    )


def execute(options: Namespace) -> None:
    """Solve what the plot needs, and save it as a picture without opening a window."""
    deck = decks.load(options)
    warnings = Warnings(deck, options, verifying=not options.no_verify)
    from boresight_app.headless import plot

    with warnings, progress_bar(), executor_at(options.scheduler) as executor:
        drawn = plot(deck, options, executor)
    warnings.spot_check(drawn)
