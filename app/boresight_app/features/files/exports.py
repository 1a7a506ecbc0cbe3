"""The report and the data files. Each is of the text as it was when the file was asked for."""

from pathlib import Path

from boresight.analysis.cluster import executor_at
from boresight.deck.convert import plain_nec2
from boresight.files import write_text
from boresight.formats.report import write_report
from boresight.problems import fault
from boresight_app import exporting
from boresight_app.core.core import Core
from boresight_app.core.steps import Solved, all_at_power, at_power
from boresight_app.core.sweeping import run_and_frequencies, runs_to_sweep
from boresight_app.widgets import dialogs

_OVER_A_BAND = ("sweep", "touchstone")


def _ask_where_to_save(core: Core, title: str, suffix: str, name: str = "") -> Path | None:
    """Ask where to save a file, suggesting the deck's name with any `name` added to it."""
    ending = f"-{name}{suffix}" if name else suffix
    suggested = dialogs.suggested_path(core, ending)
    return dialogs.file_to_save(title, suggested, f"{title} (*{suffix})")


def save_report(core: Core) -> None:
    """Ask for a name, and write the NEC report at the input power that the user has set."""
    if path := _ask_where_to_save(core, "NEC report", ".out"):
        power = core.solving.power
        core.write_solved(
            path, lambda solved: write_report(path, all_at_power(solved.results, power))
        )


def save_plain(core: Core) -> None:
    """Ask for a name, and write the deck in plain NEC-2 for other programs to read."""
    if path := _ask_where_to_save(core, "Plain NEC-2 deck", ".nec", "plain"):
        inputs = core.solving.inputs
        core.write(path, lambda: write_text(path, plain_nec2(inputs.parse())))


def export(core: Core, kind: str) -> None:
    """Ask for a name, and write one of the kinds of file in `exporting.TITLES`."""
    with dialogs.explaining("There is nothing to export"):
        deck = core.solving.deck()
        suffix = exporting.suffix(kind, deck.run_at())
        name = kind if suffix == ".csv" else ""  # several kinds share that suffix
        if path := _ask_where_to_save(core, exporting.TITLES[kind], suffix, name):
            if kind in _OVER_A_BAND:
                _export_band(core, kind, path)
            else:
                _export_results(core, kind, path)


def _export_results(core: Core, kind: str, path: Path) -> None:
    """Write a file of the deck's results in the background, solving first if need be."""
    power, name = core.solving.power, core.document.title

    def work(solved: Solved) -> str:
        if solved.result is None:
            raise fault(0, "this deck only stores a structure")
        every_run = kind not in exporting.SINGLE_RUN_KINDS and solved.pick.mhz is None
        results = solved.results.runs if every_run else [solved.result]
        scaled = [at_power(each, power) for each in results]
        return exporting.export_results(kind, path, scaled, name)

    def done(note: str) -> None:
        core.tell(f"Wrote {path.name}: {note}" if note else f"Wrote {path.name}")

    core.run_on_results(f"Writing {path.name}", work, done)


def _export_band(core: Core, kind: str, path: Path) -> None:
    """Solve across the Sweep pane's band in the background, and write a file of that."""
    solving, scheduler = core.solving, core.preferences.scheduler
    deck = solving.deck()
    run, frequencies = run_and_frequencies(deck, solving.run_index, core.sweeping.band)
    reference, solver = solving.reference_for(deck), solving.inputs.solver

    def work() -> None:
        runs = runs_to_sweep(deck, run, frequencies)
        with executor_at(scheduler) as executor:
            band = exporting.Band(run, frequencies, reference, solver, executor, runs)
            exporting.export_band(kind, path, band)

    core.write(path, work)
