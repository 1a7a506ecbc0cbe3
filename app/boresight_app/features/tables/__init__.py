"""The Tables pane, in which a model is built without typing cards, and the menu of units.

The engine's `deck.building` works out each cell, and the text that each edit leads to.

- `pane.py` has the tabs for wires, sources, loads and lines, and makes the edits.
- `grid.py` shows one of the engine's tables in a Qt view.
- `conditions.py` is the row above the table, for the frequency, the ground and the metal.
"""

from functools import partial

from boresight.deck.settings import UNITS
from boresight_app.core.core import Core
from boresight_app.features.tables.conditions import UNIT_NAMES
from boresight_app.features.tables.pane import TablesPane
from boresight_app.widgets.feature import Command, Dock, Feature, Place

_UNITS_MENU = "&View/&Units"


def register(core: Core) -> Feature:
    """Add the Tables pane and the menu of units."""
    units = core.units

    def is_shown(name: str) -> bool:
        return units.length.name == name

    commands = [
        Command(
            UNIT_NAMES[name],
            partial(units.choose, name),
            _UNITS_MENU,
            rank=21,
            checked=partial(is_shown, name),
            one_of="units",
            follows=units.changed,
        )
        for name in UNITS
    ]
    keep = Command(
        "&Keep this unit in the deck",
        lambda: units.keep_in_deck(not units.kept_in_deck),
        _UNITS_MENU,
        rank=30,
        checked=lambda: units.kept_in_deck,
        follows=core.solving.read,
    )
    return Feature([Dock("Tables", TablesPane(core), Place.TABLES, hidden=True)], [*commands, keep])
