"""The commands that solve the deck, and the parts of the window that always show how it went.

- `strip.py` is the row of main figures under the toolbar, with the choice of run and power.
- `doubt.py` is the band that appears under it when the verdict is that an answer is doubtful.
- `status.py` is the status bar, with messages, progress and the choice of dialect and solver.
"""

from functools import partial

from boresight.deck.settings import with_settings
from boresight_app.core.core import Core
from boresight_app.features.results.status import StatusBar
from boresight_app.features.results.strip import ResultsStrip
from boresight_app.widgets import dialogs
from boresight_app.widgets.feature import Command, Feature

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
        Command("&Run", solving.run, _SOLVE, rank=0, keys="F5; Ctrl+R", tip=run_tip, toolbar=10),
        Command(
            "&Live",
            partial(_toggle_live, core),
            _SOLVE,
            rank=1,
            keys="Ctrl+L",
            tip="Solve as you type",
            toolbar=11,
            checked=lambda: solving.live,
            follows=solving.state_changed,
        ),
        Command(
            "&Cancel",
            core.cancel,
            _SOLVE,
            rank=2,
            keys="Ctrl+.; Shift+F5",
            tip="Stop what is being computed",
            toolbar=12,
        ),
        Command(
            "Leeson's correction for stepped &tubing",
            partial(_toggle_leeson, core),
            _SOLVE,
            rank=20,
            tip="Solve each stepped element as its uniform equivalent; the deck records this",
            checked=partial(_uses_leeson, core),
            follows=solving.read,
        ),
        Command("Use a cluster…", partial(_choose_scheduler, core), _SOLVE, rank=30),
    ]
    return Feature(
        commands=commands, bars={"Results": ResultsStrip(core)}, status_bar=StatusBar(core)
    )
