"""The buttons that point a 3-D view's camera."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QToolButton

from boresight_app.widgets.controls import tool

if TYPE_CHECKING:
    from boresight_app.plots.space import SpaceView

# Each button's text, with the name of its view in `space.VIEWS`.
_VIEW_BUTTONS = {"X": "From +x", "Y": "From −y", "Z": "From above", "3-D": "Oblique"}


def camera_buttons(view: "SpaceView") -> list[QToolButton]:
    """Make buttons that look along each axis, look obliquely, and fit everything into the view."""
    buttons = [tool(text, partial(view.look, name), name) for text, name in _VIEW_BUTTONS.items()]
    return [*buttons, tool("Fit", view.fit, "Show all of it (Home)")]
