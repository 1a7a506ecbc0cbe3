"""Varying a deck's symbols: by sliders, in a sweep, and with the optimiser."""

from functools import partial

from boresight_app.core.core import Core
from boresight_app.features.design.optimiser import OptimiserPane
from boresight_app.features.design.parameter_sweep import ParameterSweepPane
from boresight_app.features.design.variables import VariablesPane
from boresight_app.widgets.feature import ANY_FILE as ANY_FILE
from boresight_app.widgets.feature import (
    Command,
    Dock,
    Feature,
    Place,
)
from boresight_app.widgets.feature import ListMenu as ListMenu

_MENU_ITEMS = {"&Sliders": "Variables", "&Parameter sweep": "Parameter", "&Optimiser": "Optimiser"}


def register(core: Core) -> Feature:
    """Add the Variables, Parameter and Optimiser panes, and the commands that show them."""
    return Feature(
        [
            Dock("Variables", VariablesPane(core), Place.UNDER_DECK),
            Dock("Parameter", ParameterSweepPane(core), Place.PLOTS, hidden=True),
            Dock("Optimiser", OptimiserPane(core), Place.PLOTS, hidden=True),
        ],
        [
            Command(text, partial(core.reveal, pane), "&Design", 0)
            for text, pane in _MENU_ITEMS.items()
        ],
    )
