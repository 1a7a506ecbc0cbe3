"""`boresight efficiency`: the share of the input power that leaves as space wave."""

from argparse import ArgumentParser, Namespace

import boresight
from boresight_app.cli import arguments, decks
from boresight_app.cli.reporting import show
from boresight_app.cli.terminal import progress_bar

_JSON_KEYS = ("average_gain", "efficiency_percent", "step_deg", "frequency_mhz")


def add_arguments(parser: ArgumentParser) -> None:
    arguments.add_deck(parser)
    arguments.add_shared(parser, "--step", "--frequency", "--json", "--solver")


def execute(options: Namespace) -> None:
    deck = decks.load_and_warn(options)
    with progress_bar():
        found = boresight.radiation_efficiency(
            deck, options.step, options.frequency, options.solver
        )
    lines = [
        f"Radiation efficiency {found.efficiency_percent:.2f}%",
        f"Average gain {found.average_gain:.5f} over the "
        f"{'hemisphere' if found.over_ground else 'sphere'}, "
        f"{found.frequency_mhz:.7g} MHz, {found.step_deg:g} degree steps",
    ]
    show(lines, {key: getattr(found, key) for key in _JSON_KEYS} if options.json else None)
