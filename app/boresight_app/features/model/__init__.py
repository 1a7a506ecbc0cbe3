"""The model in 3-D."""

from functools import partial

from boresight_app.core.core import Core
from boresight_app.features.model.pane import ModelPane
from boresight_app.widgets.feature import ANY_FILE as ANY_FILE
from boresight_app.widgets.feature import (
    Command,
    Dock,
    Feature,
    Place,
)
from boresight_app.widgets.feature import ListMenu as ListMenu


def register(core: Core) -> Feature:
    """Add the Model pane and its commands."""
    pane = ModelPane(core)
    return Feature(
        [Dock("Model", pane, Place.MODEL)],
        [
            Command(
                "Put a &source on the picked segment", partial(pane.add_card, "EX"), "&Edit", 20
            ),
            Command("Put a &load on the picked segment", partial(pane.add_card, "LD"), "&Edit", 21),
            Command(
                "&Draw wires",
                pane.drawing.toggle,
                "&Build",
                1,
                "Ctrl+D",
                checked=pane.drawing.switch.isChecked,
                follows=pane.drawing.changed,
            ),
        ],
    )
