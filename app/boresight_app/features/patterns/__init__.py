"""Cuts of the far field, on polar and rectangular grids."""

from boresight_app.core.core import Core
from boresight_app.features.patterns.polar import PolarPane
from boresight_app.features.patterns.rectangular import RectangularPane
from boresight_app.widgets.feature import ANY_FILE as ANY_FILE
from boresight_app.widgets.feature import (
    Command,
    Dock,
    Feature,
    Place,
)
from boresight_app.widgets.feature import ListMenu as ListMenu


def register(core: Core) -> Feature:
    """Add the Polar and Rectangular panes, and the commands that show them."""
    polar, rectangular = PolarPane(core), RectangularPane(core)
    tip = "A cut as gain or field, or the ground wave"
    return Feature(
        [Dock("Polar", polar, Place.PLOTS), Dock("Rectangular", rectangular, Place.PLOTS)],
        [
            Command("&Polar", polar.present, "&Plot", 0, "F6", "Cuts on polar grids", toolbar=20),
            Command("&Rectangular", rectangular.present, "&Plot", 1, "F7", tip, toolbar=21),
        ],
    )
