"""The Build menu's commands, which move, copy and reshape wires. This feature has no pane.

Most commands open a short form, and pass its values to a function of `boresight.deck.building`,
which returns the deck's new text.

- `selected.py` has the commands for the selected wires.
- `whole.py` has the commands for the whole model.
- `form.py` is the dialog that they share, which previews the edit as its values change.
"""

from functools import partial

from boresight_app.core.core import Core
from boresight_app.features.shaping.selected import SelectedWires
from boresight_app.features.shaping.whole import WholeModel
from boresight_app.widgets.feature import Command, Feature

_BUILD = "&Build"
# For each command on the selected wires, its text, its method and its rank in the menu.
_ON_SELECTION = (
    ("&Move…", SelectedWires.move, 10),
    ("&Turn…", SelectedWires.turn, 11),
    ("Sca&le…", SelectedWires.scale, 12),
    ("M&irror…", SelectedWires.mirror, 13),
    ("&Copy…", SelectedWires.copy, 14),
    ("S&plit…", SelectedWires.split, 15),
    ("Set len&gth…", SelectedWires.set_length, 16),
    ("Delete &wires", SelectedWires.delete, 17),
    ("Make r&adials…", SelectedWires.radials, 20),
    ("Make a stac&k…", SelectedWires.stack, 21),
    ("Taper the s&egments…", SelectedWires.taper_segments, 22),
    ("Taper the t&ubing…", SelectedWires.taper_tubing, 23),
)


def register(core: Core) -> Feature:
    """Add the Build menu's commands that move, copy and reshape wires."""
    selected, whole = SelectedWires(core), WholeModel(core)
    return Feature(
        commands=[
            Command("Select all wires", whole.select_all, _BUILD, rank=2),
            *(
                Command(text, partial(selected.run, method), _BUILD, rank=rank)
                for text, method, rank in _ON_SELECTION
            ),
            Command("Change &height…", whole.change_height, _BUILD, rank=30),
            Command("Scale to a new &frequency…", whole.scale_to_frequency, _BUILD, rank=31),
            Command("&Segment automatically…", whole.segment, _BUILD, rank=32),
            Command("Trim to &resonance", whole.trim, _BUILD, rank=33, keys="Ctrl+T"),
            Command(
                "Trim &only the selected wires",
                partial(whole.trim, only_selected=True),
                _BUILD,
                rank=34,
            ),
        ]
    )
