"""Three panes that vary a deck's symbols: by sliders, in a sweep, and with the optimiser.

- `variables.py` is the Variables pane, with a slider for each symbol.
- `parameter_sweep.py` is the Parameter pane, which charts the results against one symbol.
- `optimiser.py` is the Optimiser pane, and `optimiser_tables.py` its tables of symbols and goals.
- `optimising.py` runs the optimiser in the background, and has no widgets.
"""

from functools import partial

from boresight_app.core.core import Core
from boresight_app.features.design.optimiser import OptimiserPane
from boresight_app.features.design.parameter_sweep import ParameterSweepPane
from boresight_app.features.design.variables import VariablesPane
from boresight_app.widgets.feature import Command, Dock, Feature, Place

# For each item of the Design menu, the id of the pane that it shows.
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
            Command(text, partial(core.reveal, pane), "&Design", rank=0)
            for text, pane in _MENU_ITEMS.items()
        ],
    )
