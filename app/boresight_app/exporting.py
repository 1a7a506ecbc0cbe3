"""The exports that the window and `boresight export` share."""

import re
from argparse import Namespace
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path

import boresight
from boresight.analysis.cuts import whole_pattern
from boresight.analysis.exports import msi_text, sweep_csv
from boresight.analysis.sweeps import (
    Sweep,
    default_frequencies,
    frequency_sweep,
    port_admittances,
    swept_frequencies,
)
from boresight.deck.deck import Deck
from boresight.execution import solve
from boresight.files import write_text
from boresight.formats import csv_tables, touchstone
from boresight.model.run import Run, SolverName
from boresight.problems import fault
from boresight.results import RunResult

TITLES = {
    "patterns": "Patterns (CSV)",
    "currents": "Currents (CSV)",
    "sweep": "Sweep (CSV)",
    "near-fields": "Near fields (CSV)",
    "ground-wave": "Ground wave (CSV)",
    "touchstone": "Touchstone",
    "msi": "MSI Planet",
}


@dataclass(frozen=True)
class Band:
    """What the exports over frequency need."""

    run: Run
    frequencies: Sequence[float]
    reference_ohms: float
    solver: SolverName
    executor: Executor | None = None


def suffix(kind: str, run: Run) -> str:
    return {"touchstone": f".s{max(len(run.sources), 1)}p", "msi": ".msi"}.get(kind, ".csv")


def export_band(kind: str, path: Path, band: Band) -> None:
    arguments = (band.run, band.frequencies, band.solver, band.executor)
    if kind == "sweep":
        write_text(path, sweep_csv(Sweep(tuple(frequency_sweep(*arguments))), band.reference_ohms))
        return
    if re.fullmatch(r"\.s\d+p", path.suffix.lower()) and path.suffix.lower() != suffix(
        kind, band.run
    ):
        raise fault(
            0, f"each source is a port, so the file's suffix must be {suffix(kind, band.run)}"
        )
    write_text(
        path,
        touchstone.from_admittances(
            band.frequencies, port_admittances(*arguments), band.reference_ohms
        ),
    )


def export_results(kind: str, path: Path, results: Sequence[RunResult], name: str) -> None:
    if kind == "msi":
        text = msi_text(results[0], name)
    elif kind == "patterns":
        asked = [pattern for result in results for pattern in result.patterns]
        text = csv_tables.patterns(asked or [whole_pattern(result, 5) for result in results])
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


def results_for(deck: Deck, options: Namespace, executor: Executor | None) -> Sequence[RunResult]:
    """The deck's own, or those of the one frequency that was asked for."""
    first = deck.run_at(options.frequency)
    if options.frequency is None:
        return boresight.run(
            deck, options.solver, power=options.power, executor=executor, write_files=False
        ).runs
    result = solve(first, options.solver)
    return [result.at_power(options.power) if options.power else result]


def export_deck(deck: Deck, options: Namespace, executor: Executor | None) -> None:
    path, kind = Path(options.output), options.kind
    if not kind:
        ending = re.sub(r"\d+", "", path.suffix.lower())
        if not (
            kind := {".csv": "patterns", ".sp": "touchstone", ".msi": "msi", ".pln": "msi"}.get(
                ending
            )
        ):
            raise fault(0, "the suffix is not .csv, .s1p or .msi; say what to write with --kind")
    if kind not in ("sweep", "touchstone"):
        export_results(kind, path, results_for(deck, options, executor), Path(options.deck).stem)
        return
    own = default_frequencies(deck) if kind == "sweep" else swept_frequencies(deck)
    frequencies = options.sweep or ([options.frequency] if options.frequency else own)
    export_band(
        kind,
        path,
        Band(
            deck.run_at(), frequencies, options.z0 or deck.reference_ohms, options.solver, executor
        ),
    )
