"""The Sweep pane, which charts impedance, SWR and gain across a band.

`core.sweeping` solves the band. `pane.py` has the controls for it, and draws it with the pins and
any measurement, on charts or on a Smith chart.
"""

from boresight_app.core.core import Core
from boresight_app.features.sweep.pane import SweepPane
from boresight_app.widgets.feature import Command, Dock, Feature, Place


def register(core: Core) -> Feature:
    """Add the Sweep pane and its command, and open Touchstone files as measurements."""
    pane = SweepPane(core)
    tip = "Impedance, SWR and gain across a band"
    return Feature(
        [Dock("Sweep", pane, Place.PLOTS)],
        [Command("&Sweep", pane.present, "&Plot", rank=4, keys="F4", tip=tip, toolbar=24)],
        openers={".s1p": pane.open_measured},
    )
