"""The Build menu's commands, for the selected wires and for the whole model."""

from functools import partial

from boresight_app.core.core import Core
from boresight_app.features.shaping.selected import Selected
from boresight_app.features.shaping.whole import WholeModel
from boresight_app.widgets.feature import Command, Feature

_BUILD = "&Build"
_ON_SELECTION = (
    ("&Move…", Selected.move, 10),
    ("&Turn…", Selected.turn, 11),
    ("Sca&le…", Selected.scale, 12),
    ("M&irror…", Selected.mirror, 13),
    ("&Copy…", Selected.copy, 14),
    ("S&plit…", Selected.split, 15),
    ("Set len&gth…", Selected.set_length, 16),
    ("Delete &wires", Selected.delete, 17),
    ("Make r&adials…", Selected.radials, 20),
    ("Make a stac&k…", Selected.stack, 21),
    ("Taper the s&egments…", Selected.taper_segments, 22),
    ("Taper the t&ubing…", Selected.taper_tubing, 23),
)


def register(core: Core) -> Feature:
    """Add the Build menu's commands that move, copy and reshape wires."""
    selected, whole = Selected(core), WholeModel(core)
    return Feature(
        commands=[
            Command("Select all wires", whole.select_all, _BUILD, 2),
            *(
                Command(text, partial(selected.run, method), _BUILD, rank)
                for text, method, rank in _ON_SELECTION
            ),
            Command("Change &height…", whole.change_height, _BUILD, 30),
            Command("Scale to a new &frequency…", whole.scale_to_frequency, _BUILD, 31),
            Command("&Segment automatically…", whole.segment, _BUILD, 32),
            Command("Trim to &resonance", whole.trim, _BUILD, 33, "Ctrl+T"),
            Command("Trim &only the selected wires", partial(whole.trim, True), _BUILD, 34),
        ]
    )
