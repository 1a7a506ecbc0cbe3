"""Near fields: those of the deck's NE and NH cards, and a plane with the limits on exposure."""

from boresight_app.core.core import Core
from boresight_app.features.near_field.pane import NearFieldPane
from boresight_app.widgets.feature import Command, Dock, Feature, Place


def register(core: Core) -> Feature:
    """Add the near-field pane and its commands."""
    pane, tip = NearFieldPane(core), "Where the field passes the limits on exposure"
    return Feature(
        [Dock("Near field", pane, Place.PLOTS, hidden=True)],
        [
            Command("&Near field", pane.present, "&Plot", 5),
            Command("E&xposure", pane.present_exposure, "&Plot", 6, tip=tip),
            Command("Exposure map (CSV)…", pane.survey.export, "&File/&Export", 11),
        ],
    )
