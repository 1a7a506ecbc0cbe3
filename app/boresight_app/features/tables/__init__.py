"""The tables of wires, sources, loads and lines, and the menu of units."""

from functools import partial

from boresight.deck.settings import UNITS
from boresight_app.core.core import Core
from boresight_app.features.tables.conditions import UNIT_NAMES
from boresight_app.features.tables.pane import TablesPane
from boresight_app.widgets.feature import Command, Dock, Feature, Place

_UNITS = "&View/&Units"


def register(core: Core) -> Feature:
    """Add the Tables pane and the menu of units."""
    units = core.units

    def is_shown(name: str) -> bool:
        return units.length.name == name

    commands = [
        Command(
            UNIT_NAMES[name],
            partial(units.choose, name),
            _UNITS,
            21,
            checked=partial(is_shown, name),
            one_of="units",
            follows=units.changed,
        )
        for name in UNITS
    ]
    keep = Command(
        "&Keep this unit in the deck",
        lambda: units.keep_in_deck(not units.kept_in_deck),
        _UNITS,
        30,
        checked=lambda: units.kept_in_deck,
        follows=core.solving.read,
    )
    return Feature([Dock("Tables", TablesPane(core), Place.TABLES, hidden=True)], [*commands, keep])
