"""The feed chain from the antenna to the radio, and matching."""

from boresight_app.core.core import Core
from boresight_app.features.feed.pane import FeedPane
from boresight_app.widgets.feature import Command, Dock, Feature, Place


def register(core: Core) -> Feature:
    """Add the Feed pane and its commands."""
    pane = FeedPane(core)
    return Feature(
        [Dock("Feed", pane, Place.PLOTS)],
        [
            Command("&Feed", pane.present, "&Plot", 7, tip="The line and parts up to the radio"),
            Command("&Match", pane.match, "&Design", 40, tip="List the ways to match the antenna"),
        ],
    )
