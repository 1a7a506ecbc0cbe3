"""The Model pane, which shows the wires and their currents in 3-D and lets the mouse edit them.

The view itself is `plots.wire_view`. Every edit is made to the deck's text.

- `pane.py` chooses what the view shows, and handles picking and the right-click menu.
- `sketcher.py` handles the mouse while wires are drawn or their ends are dragged.
- `drawing_plane.py` sizes the rectangle that wires are drawn in, and paints its grid.
- `drawing_controls.py` is the row that chooses that plane, its grid and the size of new wires.
"""

from functools import partial

from boresight_app.core.core import Core
from boresight_app.features.model.pane import ModelPane
from boresight_app.widgets.feature import Command, Dock, Feature, Place


def register(core: Core) -> Feature:
    """Add the Model pane and its commands."""
    pane = ModelPane(core)
    return Feature(
        [Dock("Model", pane, Place.MODEL)],
        [
            Command(
                "Put a &source on the picked segment",
                partial(pane.add_card, "EX"),
                "&Edit",
                rank=20,
            ),
            Command(
                "Put a &load on the picked segment", partial(pane.add_card, "LD"), "&Edit", rank=21
            ),
            Command(
                "&Draw wires",
                pane.drawing.toggle,
                "&Build",
                rank=1,
                keys="Ctrl+D",
                checked=pane.drawing.switch.isChecked,
                follows=pane.drawing.changed,
            ),
        ],
    )
