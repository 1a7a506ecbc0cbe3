"""Impedance, SWR and gain across a band."""

from boresight_app.core.core import Core
from boresight_app.features.sweep.pane import SweepPane
from boresight_app.widgets.feature import ANY_FILE as ANY_FILE
from boresight_app.widgets.feature import (
    Command,
    Dock,
    Feature,
    Place,
)
from boresight_app.widgets.feature import ListMenu as ListMenu


def register(core: Core) -> Feature:
    """Add the Sweep pane and its command, and open Touchstone files as measurements."""
    pane, tip = SweepPane(core), "Impedance, SWR and gain across a band"
    return Feature(
        [Dock("Sweep", pane, Place.PLOTS)],
        [Command("&Sweep", pane.present, "&Plot", 4, "F4", tip, toolbar=24)],
        openers={".s1p": pane.open_measured},
    )
