"""The exports that the window and `boresight export` share."""

import re
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path

from boresight.analysis.cuts import whole_pattern
from boresight.analysis.exports import msi_note, msi_text, sweep_csv, voacap_heading, voacap_text
from boresight.analysis.sweeps import Sweep, admittances_of, runs_at, sweep_of
from boresight.files import write_text
from boresight.formats import csv_tables, touchstone, voacap
from boresight.model.run import Run
from boresight.problems import fault
from boresight.results import RunResult
from boresight.solver_names import SolverName

# The kinds of file that can be exported, with what the window calls them.
TITLES = {
    "patterns": "Patterns (CSV)",
    "currents": "Currents (CSV)",
    "sweep": "Sweep (CSV)",
    "near-fields": "Near fields (CSV)",
    "ground-wave": "Ground wave (CSV)",
    "touchstone": "Touchstone",
    "msi": "MSI Planet",
    "voacap": "VOACAP type 13",
}
SINGLE_RUN_KINDS = ("msi", "voacap")  # the kinds of file that hold only one result
_PATTERN_STEP_DEG = 5  # of the whole pattern that is exported if the deck asks for none


@dataclass(frozen=True)
class Band:
    """A model and the frequencies at which to solve it, for a sweep's CSV or a Touchstone file."""

    run: Run  # the model, which is moved to each frequency
    frequencies: Sequence[float]  # MHz
    reference_ohms: float  # for the SWR and the S parameters
    solver: SolverName
    executor: Executor | None = None  # solves the frequencies in place of the local cores
    runs: Sequence[Run] = ()  # one for each point, if they are not all `run`; see `runs_over`


def suffix(kind: str, run: Run) -> str:
    """Return the suffix of a kind of file. A Touchstone file's counts the run's sources."""
    ports = max(len(run.sources), 1)
    return {"touchstone": f".s{ports}p", "msi": ".msi", "voacap": voacap.SUFFIX}.get(kind, ".csv")


def export_band(kind: str, path: Path, band: Band) -> None:
    """Solve across a band, and write it as CSV or as Touchstone."""
    runs = band.runs or runs_at(band.run, band.frequencies)
    if kind == "sweep":
        sweep = Sweep(tuple(sweep_of(runs, band.solver, band.executor)))
        write_text(path, sweep_csv(sweep, band.reference_ohms, runs))
        return
    given, needed = path.suffix.lower(), suffix(kind, runs[0])
    if re.fullmatch(r"\.s\d+p", given) and given != needed:
        raise fault(0, f"each source is a port, so the file's suffix must be {needed}")
    admittances = admittances_of(runs, band.solver, band.executor)
    frequencies = [run.frequency_mhz for run in runs]
    write_text(path, touchstone.from_admittances(frequencies, admittances, band.reference_ohms))


def export_results(kind: str, path: Path, results: Sequence[RunResult], name: str) -> str:
    """Write results as one of the kinds in `TITLES`, and return a note for the user, or "".

    `name` is the antenna's name in an MSI or VOACAP file, which holds only the first result.
    """
    note = ""
    if kind == "msi":
        text = msi_text(results[0], name)
        note = msi_note(results[0])
    elif kind == "voacap":
        if path.suffix != voacap.SUFFIX:
            raise fault(0, f"VOACAP takes this file only if its name ends in {voacap.SUFFIX}")
        text = voacap_text(results[0], name)
        mhz = results[0].frequency_mhz
        heading = voacap_heading(results[0])
        note = f"the file is for {mhz:.7g} MHz, with the beam (phi {heading:.4g}) turned to north"
    elif kind == "patterns":
        patterns = [pattern for result in results for pattern in result.patterns]
        runs = [result.run for result in results for _ in result.patterns]
        if not patterns:
            patterns = [whole_pattern(result, _PATTERN_STEP_DEG) for result in results]
            runs = [result.run for result in results]
        text = csv_tables.patterns(patterns, runs)
    elif kind == "currents":
        text = csv_tables.currents(results)
    elif kind == "near-fields":
        text = csv_tables.near_fields(results)
    else:
        text = csv_tables.ground_waves(results)
    if not text:
        cards = "an NE or NH" if kind == "near-fields" else "an RP 1"
        raise fault(0, f"there is no such field to export; add {cards} card")
    write_text(path, text)
    return note
