"""The Polar and Rectangular panes, which show cuts through the far field.

Both show the cut that `core.cuts` has chosen and computed, so they always agree.

- `polar.py` draws the cut, or the cuts in both planes, on polar grids.
- `rectangular.py` charts the cut as gain or field strength, or else computes the ground wave.
"""

from boresight_app.core.core import Core
from boresight_app.features.patterns.polar import PolarPane
from boresight_app.features.patterns.rectangular import RectangularPane
from boresight_app.widgets.feature import Command, Dock, Feature, Place


def register(core: Core) -> Feature:
    """Add the Polar and Rectangular panes, and the commands that show them."""
    polar, rectangular = PolarPane(core), RectangularPane(core)
    tip = "A cut as gain or field, or the ground wave"
    return Feature(
        [Dock("Polar", polar, Place.PLOTS), Dock("Rectangular", rectangular, Place.PLOTS)],
        [
            Command(
                "&Polar",
                polar.present,
                "&Plot",
                rank=0,
                keys="F6",
                tip="Cuts on polar grids",
                toolbar=20,
            ),
            Command(
                "&Rectangular", rectangular.present, "&Plot", rank=1, keys="F7", tip=tip, toolbar=21
            ),
        ],
    )
