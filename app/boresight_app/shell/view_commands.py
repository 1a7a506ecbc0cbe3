"""The commands about the window itself: its panes, theme and labels."""

from collections.abc import Iterator
from functools import partial

from boresight_app.core.preferences import THEMES, Angles, Preferences
from boresight_app.shell.docks import Docks
from boresight_app.widgets.feature import Command

_VIEW = "&View"
_PANE_KEYS = {
    "Deck": "Alt+1",
    "Card": "Alt+2",
    "Variables": "Alt+3",
    "Model": "Alt+4",
    "Checks": "Alt+5",
    "Problems": "Alt+6",
    "Sources": "Alt+7",
    "Pins": "Alt+8",
    "Polar": "Alt+9",
    "Tables": "Alt+0",
}
_ANGLES = {
    Angles.AUTOMATIC: "Elevation over ground, θ in free space",
    Angles.SPHERICAL: "θ and φ",
    Angles.COMPASS: "Elevation and bearing",
}


def pane_commands(docks: Docks) -> Iterator[Command]:
    """Yield the commands that show, focus and arrange the panes."""

    def is_open(name: str) -> bool:
        return not docks[name].isHidden()

    for name in docks.docks:
        keys = _PANE_KEYS.get(name, "")
        yield Command(f"Go to {name}", partial(docks.focus, name), f"{_VIEW}/&Go to", 0, keys)
        yield Command(
            f"{name} pane",
            partial(docks.toggle, name),
            f"{_VIEW}/&Show",
            1,
            checked=partial(is_open, name),
            follows=docks.changed,
        )
    yield Command(
        "&Build",
        lambda: docks.set_building(not docks.building),
        "&Build",
        0,
        "Ctrl+B",
        "Show the tables of wires, sources, loads and lines, under a larger Model",
        toolbar=2,
        checked=lambda: docks.building,
        follows=docks.changed,
    )
    yield Command("&Next pane", partial(docks.focus_next, 1), _VIEW, 2, "Ctrl+Tab; Ctrl+F6")
    yield Command(
        "&Previous pane",
        partial(docks.focus_next, -1),
        _VIEW,
        3,
        "Ctrl+Shift+Tab; Ctrl+Shift+Backtab; Ctrl+Shift+F6",
    )
    yield Command(
        "Handles to &move panes",
        lambda: docks.set_movable(not docks.movable),
        _VIEW,
        10,
        checked=lambda: docks.movable,
    )
    yield Command("&Reset the layout", docks.arrange, _VIEW, 11)


def preference_commands(preferences: Preferences) -> Iterator[Command]:
    """Yield the commands that choose the theme and the labelling of angles."""

    def is_chosen(preference: str, value: str) -> bool:
        return getattr(preferences, preference) == value

    for angles, text in _ANGLES.items():
        yield Command(
            text,
            partial(preferences.set_angles, angles),
            f"{_VIEW}/&Angles",
            20,
            checked=partial(is_chosen, "angles", angles),
            one_of="angles",
            follows=preferences.angles_changed,
        )
    for name in THEMES:
        yield Command(
            f"{name} theme",
            partial(preferences.set_theme, name),
            _VIEW,
            30,
            checked=partial(is_chosen, "theme", name),
            one_of="theme",
            follows=preferences.theme_changed,
        )
