"""Solving on request, the strip of figures that are always in sight, and the status bar."""

from functools import partial

from boresight.deck.settings import with_settings
from boresight_app.core.core import Core
from boresight_app.features.results.status import Status
from boresight_app.features.results.strip import ResultsStrip
from boresight_app.widgets import dialogs
from boresight_app.widgets.feature import ANY_FILE as ANY_FILE
from boresight_app.widgets.feature import (
    Command,
    Feature,
)
from boresight_app.widgets.feature import Dock as Dock
from boresight_app.widgets.feature import ListMenu as ListMenu
from boresight_app.widgets.feature import Place as Place

_SOLVE = "&Solve"


def _toggle_live(core: Core) -> None:
    live = not core.solving.live
    core.settings.set("live", "auto" if live else "off")
    core.solving.set_live(live)


def _uses_leeson(core: Core) -> bool:
    return bool(core.solving.reading and core.solving.reading.deck.leeson)


def _toggle_leeson(core: Core) -> None:
    core.document.edit(with_settings(core.document.text, leeson=not core.solving.deck().leeson))


def _choose_scheduler(core: Core) -> None:
    question = (
        "The address of a Dask scheduler for sweeps and the optimiser.\n"
        "Leave it empty to use this computer's cores."
    )
    address = dialogs.text("Use a cluster", question, core.preferences.scheduler)
    if address is not None:
        core.preferences.scheduler = address


def register(core: Core) -> Feature:
    """Add the Solve menu, the strip of results and the status bar."""
    solving = core.solving
    run_tip = "Solve the deck, and write the files that it names"
    commands = [
        Command("&Run", solving.run, _SOLVE, 0, "F5; Ctrl+R", run_tip, toolbar=10),
        Command(
            "&Live",
            partial(_toggle_live, core),
            _SOLVE,
            1,
            "Ctrl+L",
            "Solve as you type",
            toolbar=11,
            checked=lambda: solving.live,
            follows=solving.state_changed,
        ),
        Command(
            "&Cancel",
            core.cancel,
            _SOLVE,
            2,
            "Ctrl+.; Shift+F5",
            "Stop what is being computed",
            toolbar=12,
        ),
        Command(
            "Leeson's correction for stepped &tubing",
            partial(_toggle_leeson, core),
            _SOLVE,
            20,
            tip="Solve each stepped element as its uniform equivalent; the deck records this",
            checked=partial(_uses_leeson, core),
            follows=solving.read,
        ),
        Command("Use a cluster…", partial(_choose_scheduler, core), _SOLVE, 30),
    ]
    return Feature(commands=commands, bars={"Results": ResultsStrip(core)}, status_bar=Status(core))
