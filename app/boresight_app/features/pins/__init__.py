"""Pins: results that are kept, to be laid under later ones."""

from functools import partial

from boresight.analysis.pins import SUFFIX
from boresight_app.core.core import Core
from boresight_app.features.pins import actions
from boresight_app.features.pins.pane import PinsPane
from boresight_app.widgets.feature import ANY_FILE as ANY_FILE
from boresight_app.widgets.feature import (
    Command,
    Dock,
    Feature,
    Place,
)
from boresight_app.widgets.feature import ListMenu as ListMenu


def register(core: Core) -> Feature:
    """Add the Pins pane, and the commands that make, save and open pins."""
    tip = "Keep this result, to lay it under later ones"
    return Feature(
        [Dock("Pins", PinsPane(core), Place.UNDER_MODEL)],
        [
            Command("P&in", partial(actions.pin, core), "&Plot", 30, "Ctrl+P", tip, toolbar=40),
            Command("Save pins…", partial(actions.save, core), "&Plot", 31),
            Command("Open pins…", partial(actions.open_file, core), "&Plot", 32),
        ],
        openers={SUFFIX: partial(actions.open_file, core)},
        may_close=partial(actions.may_close, core),
    )
