"""Pins, which are results that the user keeps to compare with later ones.

`core.pins` holds them, and each plot draws them under its own curves.

- `pane.py` is the Pins pane, a table of their figures in which they are renamed and removed.
- `actions.py` has the commands that make, save and open them.
"""

from functools import partial

from boresight.analysis.pins import SUFFIX
from boresight_app.core.core import Core
from boresight_app.features.pins import actions
from boresight_app.features.pins.pane import PinsPane
from boresight_app.widgets.feature import Command, Dock, Feature, Place


def register(core: Core) -> Feature:
    """Add the Pins pane, and the commands that make, save and open pins."""
    tip = "Keep this result, to lay it under later ones"
    return Feature(
        [Dock("Pins", PinsPane(core), Place.UNDER_MODEL)],
        [
            Command(
                "P&in",
                partial(actions.pin, core),
                "&Plot",
                rank=30,
                keys="Ctrl+P",
                tip=tip,
                toolbar=40,
            ),
            Command("Save pins…", partial(actions.save, core), "&Plot", rank=31),
            Command("Open pins…", partial(actions.open_file, core), "&Plot", rank=32),
        ],
        openers={SUFFIX: partial(actions.open_file, core)},
        may_close=partial(actions.may_close, core),
    )
