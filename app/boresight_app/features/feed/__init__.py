"""The Feed pane, which shows and edits the lines and parts between the antenna and the radio.

- `model.py` holds the chosen source and the selected part, and makes the edits. It has no widgets.
- `pane.py` puts the parts below together, and shows the losses and the Smith chart.
- `schematic.py` draws the chain as a circuit, in which a part is selected.
- `form.py` is the row of boxes for the selected part's values.
- `matching.py` lists the ways to match the antenna, and puts one into the deck.
"""

from boresight_app.core.core import Core
from boresight_app.features.feed.pane import FeedPane
from boresight_app.widgets.feature import Command, Dock, Feature, Place


def register(core: Core) -> Feature:
    """Add the Feed pane and its commands."""
    pane = FeedPane(core)
    return Feature(
        [Dock("Feed", pane, Place.PLOTS)],
        [
            Command(
                "&Feed", pane.present, "&Plot", rank=7, tip="The line and parts up to the radio"
            ),
            Command(
                "&Match", pane.match, "&Design", rank=40, tip="List the ways to match the antenna"
            ),
        ],
    )
