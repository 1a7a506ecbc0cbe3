"""Making, saving and opening pins."""

from functools import partial
from pathlib import Path

from boresight.analysis import pins
from boresight.analysis.cluster import executor_at
from boresight.analysis.pins import Pin
from boresight.analysis.sweeps import Sweep, sweep_of
from boresight.problems import fault
from boresight_app import wording
from boresight_app.core.core import Core
from boresight_app.core.pin_names import Traits, traits_of
from boresight_app.core.steps import Solved
from boresight_app.core.sweeping import run_and_frequencies, runs_to_sweep
from boresight_app.widgets import dialogs
from boresight_app.widgets.dialogs import Button

_FILE_TYPES = f"Boresight pins (*{pins.SUFFIX})"


def pin(core: Core) -> None:
    """Keep the result of the text as it is now, with its sweep if one is showing."""
    sweeping, band = core.sweeping, core.sweeping.band
    name, scheduler = core.document.name, core.preferences.scheduler
    current_sweep = None if sweeping.stale or sweeping.pending else sweeping.sweep
    # A sweep that is showing but out of date is solved again, so that it matches the result.
    needs_sweep = sweeping.following and sweeping.sweep and not current_sweep

    def work(solved: Solved) -> tuple[Pin, Traits]:
        if solved.result is None:
            raise fault(0, "this deck only stores a structure")
        sweep, inputs = current_sweep, solved.reading.inputs
        if needs_sweep:
            run, frequencies = run_and_frequencies(solved.reading.deck, solved.pick.index, band)
            runs = runs_to_sweep(solved.reading.deck, run, frequencies)
            with executor_at(scheduler) as executor:
                sweep = Sweep(tuple(sweep_of(runs, inputs.solver, executor)))
        return Pin(name, solved.result, sweep, inputs.text, solved.beam), traits_of(solved, name)

    core.reveal("Pins")
    core.run_on_results("Pinning", work, lambda pin_and_traits: core.pins.add(*pin_and_traits))


def _ask_where_to_save(core: Core) -> Path | None:
    return dialogs.file_to_save(
        "Save the pins", dialogs.suggested_path(core, pins.SUFFIX), _FILE_TYPES
    )


def save(core: Core) -> None:
    """Ask for a name, and write all the pins to one file."""
    if not core.pins.all:
        core.tell("There are no pins to save")
    elif path := _ask_where_to_save(core):
        kept = [pinned.pin for pinned in core.pins.all]

        def done(_: None) -> None:
            core.pins.mark_saved(kept)
            core.tell(f"Wrote {path.name}")

        core.run_to_completion(f"Writing {path.name}", partial(pins.write_pins, path, kept), done)


def open_file(core: Core, path: Path | None = None) -> None:
    """Add the pins from a file, asking which file if `path` is None."""

    def add(found: list[Pin]) -> None:
        for each in found:
            core.pins.add(each, saved=True)
        core.reveal("Pins")

    if path := path or dialogs.file_to_open("Open pins", dialogs.folder_of(core), _FILE_TYPES):
        core.run_to_completion(f"Reading {path.name}", partial(pins.read_pins, path), add)


def may_close(core: Core) -> bool:
    """Offer to save any unsaved pins, and return whether the window may close.

    It stays open if saving fails.
    """
    if not core.pins.unsaved:
        return True
    question = f"Save {wording.count(len(core.pins.all), 'pin')} before quitting?"
    answer = dialogs.ask(question, Button.Save | Button.Discard | Button.Cancel)
    if answer == Button.Save and (path := _ask_where_to_save(core)):
        with dialogs.explaining(f"{path.name} cannot be saved"):
            pins.write_pins(path, [pinned.pin for pinned in core.pins.all])
            return True
    return answer == Button.Discard
