"""The near-field pane: the fields of the deck's NE and NH cards, and a map of exposure.

- `pane.py` shows a card's field as a map, a chart or one reading, or else the map of exposure.
- `survey.py` has the controls for the map of exposure, computes it and exports it.
"""

from boresight_app.core.core import Core
from boresight_app.features.near_field.pane import NearFieldPane
from boresight_app.widgets.feature import Command, Dock, Feature, Place


def register(core: Core) -> Feature:
    """Add the near-field pane and its commands."""
    pane = NearFieldPane(core)
    tip = "Where the field passes the limits on exposure"
    return Feature(
        [Dock("Near field", pane, Place.PLOTS, hidden=True)],
        [
            Command("&Near field", pane.present, "&Plot", rank=5),
            Command("E&xposure", pane.present_exposure, "&Plot", rank=6, tip=tip),
            Command("Exposure map (CSV)…", pane.survey.export, "&File/&Export", rank=11),
        ],
    )
