"""Impedance and gain against frequency, or against a symbol."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from boresight import limits, parallel
from boresight.analysis.figures import beam
from boresight.constants import Array
from boresight.deck.deck import Deck, parse
from boresight.deck.editing import with_symbols
from boresight.execution import require_supported, solve, solve_each
from boresight.model.run import Run, SolverName
from boresight.model.sources import Source, SourceKind
from boresight.problems import DeckError, fault
from boresight.results import RunResult


@dataclass(frozen=True)
class Point:
    """One solve, in brief. What it lacks is NaN."""

    at: float  # MHz, or whatever else was swept
    impedances: tuple[complex, ...] = ()  # of each source
    gain_dbi: float = np.nan  # at the peak
    front_to_back_db: float = np.nan
    failure: str = ""

    @classmethod
    def of(cls, result: RunResult) -> "Point":
        point = cls(result.frequency_mhz, tuple(result.impedance_ohm.tolist()))
        if not result.has_far_field:
            return point
        peak = beam(result)
        return replace(point, gain_dbi=peak.peak_dbi, front_to_back_db=peak.front_to_back_db)


@dataclass(frozen=True)
class Sweep:
    points: tuple[Point, ...]

    @property
    def at(self) -> Array:
        return np.array([point.at for point in self.points])

    def impedance_ohm(self, source: int = 0) -> Array:
        lacking = complex(np.nan, np.nan)
        found = [
            p.impedances[source] if source < len(p.impedances) else lacking for p in self.points
        ]
        return np.array(found, complex)

    @property
    def gain_dbi(self) -> Array:
        return np.array([point.gain_dbi for point in self.points])

    @property
    def front_to_back_db(self) -> Array:
        return np.array([point.front_to_back_db for point in self.points])


def swept_frequencies(deck: Deck) -> list[float]:
    """Those of the deck's first FR card."""
    first = deck.run_at()
    return list(dict.fromkeys(run.frequency_mhz for run in deck.runs if run.line == first.line))


def default_frequencies(deck: Deck) -> list[float]:
    """The deck's own sweep, or 5% either side of its one frequency."""
    own = swept_frequencies(deck)
    return own if len(own) > 1 else (own[0] * np.linspace(0.95, 1.05, 41)).tolist()


def _runs_at(run: Run, frequencies: Sequence[float], solver: SolverName) -> list[Run]:
    if not (0 < len(frequencies) <= limits.RUNS and all(map(limits.is_frequency, frequencies))):
        raise fault(0, f"a sweep takes 1 to {limits.RUNS:,} frequencies, from 1e-9 to 1e9 MHz")
    bare = run.bare()
    require_supported([bare.at(min(frequencies)), bare.at(max(frequencies))], solver)
    return [bare.at(float(mhz)) for mhz in frequencies]


def frequency_sweep(
    run: Run,
    frequencies: Sequence[float],
    solver: SolverName = "auto",
    executor: Executor | None = None,
) -> Iterator[Point]:
    """Yield a point for each frequency in MHz, as it is finished."""
    return solve_each(_runs_at(run, frequencies, solver), solver, Point.of, executor)


def _source_currents(result: RunResult) -> list[complex]:
    return [source.current_a for source in result.sources]


def port_admittances(
    run: Run,
    frequencies: Sequence[float],
    solver: SolverName = "auto",
    executor: Executor | None = None,
) -> Array:
    """(frequency, port, port) in siemens, with a port at each source."""
    if not run.sources:
        raise fault(run.line, "there is no source to take as a port")
    kinds = [SourceKind.VOLTAGE if s.kind == SourceKind.CURRENT else s.kind for s in run.sources]
    listed = sorted(
        zip(kinds, run.sources, strict=True), key=lambda pair: pair[0] == SourceKind.SLOPE
    )
    drives = [
        tuple(Source(kind, s.segment, complex(s is driven), s.line) for kind, s in listed)
        for _, driven in listed
    ]
    runs = [replace(at, sources=d) for at in _runs_at(run, frequencies, solver) for d in drives]
    currents = np.array(list(solve_each(runs, solver, _source_currents, executor)))
    return currents.reshape(len(frequencies), len(drives), len(drives)).transpose(0, 2, 1)


@dataclass(frozen=True)
class Design:
    """A deck whose symbols are to be varied. It is only text, so it travels to other machines."""

    text: str
    path: Path | None
    dialect: str | None
    solver: SolverName = "auto"

    @classmethod
    def of(cls, deck: Deck, solver: SolverName = "auto") -> "Design":
        deck.require_sound()
        return cls(deck.text, deck.path, deck.dialect.value if deck.usage.chosen else None, solver)

    def deck(self, values: dict[str, float]) -> Deck:
        return parse(with_symbols(self.text, values), self.path, self.dialect)


def _symbol_point(design: Design, name: str, mhz: float | None, value: float) -> Point:
    try:
        result = solve(design.deck({name: value}).run_at(mhz).bare(), design.solver)
        return replace(Point.of(result), at=value)
    except DeckError as error:
        return Point(value, failure=str(error))


def parameter_sweep(
    deck: Deck,
    symbol: str,
    values: Sequence[float],
    frequency_mhz: float | None = None,
    solver: SolverName = "auto",
    executor: Executor | None = None,
) -> Iterator[Point]:
    """Yield a point for each value of a symbol. One that cannot be solved says why."""
    design = Design.of(deck, solver)
    design.deck({symbol: 0.0})  # refuses a name that is not a variable
    work = partial(_symbol_point, design, symbol, frequency_mhz)
    return parallel.each(f"Sweeping {symbol}", work, [float(v) for v in values], executor)
