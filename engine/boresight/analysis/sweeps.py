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
from boresight.deck.cards import read_cards
from boresight.deck.deck import Deck, parse
from boresight.deck.editing import with_symbols
from boresight.execution import require_supported, solve, solve_each
from boresight.formats.reception import receiving_segment
from boresight.model.requests import Listing
from boresight.model.run import Run
from boresight.model.sources import Source, SourceKind
from boresight.problems import DeckError, ProblemKind, fault
from boresight.results import RunResult
from boresight.solver_names import AUTO, SolverName


@dataclass(frozen=True)
class Point:
    """The main figures of one solution in a sweep. A gain that does not apply is NaN."""

    at: float  # MHz, or whatever else was swept
    impedances: tuple[complex, ...] = ()  # ohms, of each source
    gain_dbi: float = np.nan  # at the peak
    front_to_back_db: float = np.nan  # the peak's gain over that behind it
    failure: str = ""  # why it could not be solved, if it could not
    received_a: complex | None = None  # under an incident field; see `receiving_segment`

    @classmethod
    def of(cls, result: RunResult) -> "Point":
        """Return the figures of a solved run, placed at its frequency."""
        point = cls(result.frequency_mhz, tuple(result.impedance_ohm.tolist()))
        if result.run.incident and (index := receiving_segment(result)) is not None:
            point = replace(point, received_a=complex(result.currents_a[index]))
        if not result.has_far_field:
            return point
        peak = beam(result)
        return replace(point, gain_dbi=peak.peak_dbi, front_to_back_db=peak.front_to_back_db)


@dataclass(frozen=True)
class Sweep:
    """The points of a sweep, with each of their figures as an array of shape (points,)."""

    points: tuple[Point, ...]

    @property
    def at(self) -> Array:
        """The frequency in MHz of each point, or the value of the symbol that was swept."""
        return np.array([point.at for point in self.points])

    def impedance_ohm(self, source: int = 0) -> Array:
        """Return the impedance of one source, counted from 0, with NaN where a point lacks it."""
        missing = complex(np.nan, np.nan)
        impedances = [
            point.impedances[source] if source < len(point.impedances) else missing
            for point in self.points
        ]
        return np.array(impedances, complex)

    @property
    def gain_dbi(self) -> Array:
        """The peak gain at each point."""
        return np.array([point.gain_dbi for point in self.points])

    @property
    def front_to_back_db(self) -> Array:
        """The front-to-back ratio at the peak of each point."""
        return np.array([point.front_to_back_db for point in self.points])


def _runs_by_frequency(deck: Deck) -> dict[float, list[Run]]:
    """Return the runs of the deck's first solved structure, by frequency in MHz.

    Each frequency takes the runs of the first card that solves it, and has several only if a plane
    wave arrives from several angles. Frequencies that come from several cards are put in rising
    order, and those of a single card keep their own.
    """
    deck.run_at()  # refuses a deck that solves nothing
    runs: dict[float, dict[object, Run]] = {}  # by frequency, and then by incident field
    first_lines: dict[float, int] = {}
    for run in next(model.runs for model in deck.models if model.runs):
        mhz = float(f"{run.frequency_mhz:.10g}")  # where two sweeps meet, round-off may part them
        if first_lines.setdefault(mhz, run.line) == run.line:
            runs.setdefault(mhz, {}).setdefault(run.incident, run)
    order = sorted(runs) if len(set(first_lines.values())) > 1 else runs
    groups = (list(runs[mhz].values()) for mhz in order)
    return {group[0].frequency_mhz: group for group in groups}


def swept_frequencies(deck: Deck) -> list[float]:
    """Return the frequencies in MHz of all the FR cards of the first structure, each once."""
    return list(_runs_by_frequency(deck))


def default_frequencies(deck: Deck) -> list[float]:
    """Return the deck's own sweep in MHz, or 41 points to 5% either side of its one frequency."""
    swept = swept_frequencies(deck)
    return swept if len(swept) > 1 else (swept[0] * np.linspace(0.95, 1.05, 41)).tolist()


def _require_frequencies(frequencies: Sequence[float]) -> None:
    if not (0 < len(frequencies) <= limits.RUNS and all(map(limits.is_frequency, frequencies))):
        raise fault(0, f"a sweep takes 1 to {limits.RUNS:,} frequencies, from 1e-9 to 1e9 MHz")


def runs_at(run: Run, frequencies: Sequence[float]) -> list[Run]:
    """Return a copy of the run at each frequency in MHz, with no patterns or near fields."""
    _require_frequencies(frequencies)
    bare = _without_requests(run)
    return [bare.at(float(mhz)) for mhz in frequencies]


def runs_over(deck: Deck, frequencies: Sequence[float] | None = None) -> list[Run]:
    """Return the deck's runs at each frequency in MHz, by default those of `default_frequencies`.

    Each takes the loads, sources and ground of the deck's nearest frequency, since a deck can
    change them from one band to the next.
    """
    frequencies = default_frequencies(deck) if frequencies is None else frequencies
    _require_frequencies(frequencies)
    deck_runs = _runs_by_frequency(deck)
    deck_mhz = np.sort(list(deck_runs))
    midpoints = (deck_mhz[1:] + deck_mhz[:-1]) / 2
    nearest = deck_mhz[np.searchsorted(midpoints, frequencies)]
    return [
        _without_requests(run).at(mhz)
        for mhz, nearest_mhz in zip(frequencies, nearest.tolist(), strict=True)
        for run in deck_runs[nearest_mhz]
    ]


def _without_requests(run: Run) -> Run:
    """Return the run with no fields or files asked for, but with the segments that PT names.

    Those decide which current counts as received.
    """
    return replace(run.bare(), listing=Listing(current_segments=run.listing.current_segments))


def sweep_of(
    runs: Sequence[Run], solver: SolverName = AUTO, executor: Executor | None = None
) -> Iterator[Point]:
    """Yield a point for each run, as it is finished."""
    require_supported(runs, solver)
    return solve_each(runs, solver, Point.of, executor)


def frequency_sweep(
    run: Run,
    frequencies: Sequence[float],
    solver: SolverName = AUTO,
    executor: Executor | None = None,
) -> Iterator[Point]:
    """Yield a point for each frequency in MHz, as it is finished."""
    return sweep_of(runs_at(run, frequencies), solver, executor)


def _source_currents(result: RunResult) -> list[complex]:
    return [source.current_a for source in result.sources]


def port_admittances(
    run: Run,
    frequencies: Sequence[float],
    solver: SolverName = AUTO,
    executor: Executor | None = None,
) -> Array:
    """Return the admittance matrix at each frequency in MHz, with a port at each source.

    The result is in siemens, and its shape is (frequencies, ports, ports).
    """
    return admittances_of(runs_at(run, frequencies), solver, executor)


def admittances_of(
    runs: Sequence[Run], solver: SolverName = AUTO, executor: Executor | None = None
) -> Array:
    """Return the admittance matrix of each run, with a port at each source.

    The result is in siemens, and its shape is (runs, ports, ports). Column j holds the currents
    when port j has 1 V and the others are shorted.
    """
    ports = len(runs[0].sources)
    for run in runs:
        if not run.sources:
            raise fault(run.line, "there is no source to take as a port")
        if len(run.sources) != ports:
            message = "the number of sources changes here, but every frequency needs the same ports"
            raise fault(run.line, f"{message}; export one band at a time")
    require_supported(runs, solver)
    driven = [
        replace(run, sources=drive) for run in runs for drive in _drives_one_at_a_time(run.sources)
    ]
    currents = np.array(list(solve_each(driven, solver, _source_currents, executor)))
    return currents.reshape(len(runs), ports, ports).transpose(0, 2, 1)


def _drives_one_at_a_time(sources: Sequence[Source]) -> list[tuple[Source, ...]]:
    """Return a set of sources for each port, with 1 V on that port and the others shorted.

    The ports are in the order of a result's sources, which has those of EX 5 last.
    """
    ports = sorted(sources, key=lambda source: source.kind == SourceKind.SLOPE)

    def with_volts(source: Source, volts: complex) -> Source:
        kind = SourceKind.VOLTAGE if source.kind == SourceKind.CURRENT else source.kind
        return replace(source, kind=kind, value=volts)

    return [
        tuple(with_volts(port, 1 + 0j if port is driven else 0j) for port in ports)
        for driven in ports
    ]


@dataclass(frozen=True)
class Design:
    """A deck whose symbols are to be varied. It is only text, and the files that GF reads."""

    text: str
    path: Path | None
    dialect: str | None
    solver: SolverName = AUTO
    leeson: bool | None = None
    stored_files: tuple[Path, ...] = ()

    @classmethod
    def of(cls, deck: Deck, solver: SolverName = AUTO) -> "Design":
        """Return the design of a deck, or raise `DeckError` if the deck has errors."""
        deck.require_sound()
        runs = (run for model in deck.models for run in model.distinct_runs())
        stores = (run.setup.stored for run in runs)
        files = {
            stored.path.absolute()
            for stored in stores
            if stored and stored.from_file and stored.path
        }
        path = deck.path.absolute() if deck.path else None
        return cls(
            deck.text,
            path,
            deck.dialect_override,
            solver,
            deck.leeson_override,
            tuple(sorted(files)),
        )

    def deck(self, values: dict[str, float]) -> Deck:
        """Return the deck with these values for its symbols, by name."""
        return parse(with_symbols(self.text, values), self.path, self.dialect, self.leeson)

    def is_to_blame(self, error: DeckError) -> bool:
        """Say whether other values might avoid the error, unlike a lost file or full memory."""
        gf_lines = {card.line for card in read_cards(self.text).cards if card.name == "GF"}
        return not any(
            problem.kind == ProblemKind.COMPUTER or problem.line in gf_lines
            for problem in error.problems
        )


def _symbol_point(design: Design, name: str, mhz: float | None, value: float) -> Point:
    """Solve the design with one value for the symbol `name`, and return the point at that value."""
    try:
        result = solve(design.deck({name: value}).run_at(mhz).bare(), design.solver)
        return replace(Point.of(result), at=value)
    except DeckError as error:
        if not design.is_to_blame(error):
            raise
        return Point(value, failure=str(error))


def parameter_sweep(
    deck: Deck,
    symbol: str,
    values: Sequence[float],
    frequency_mhz: float | None = None,
    solver: SolverName = AUTO,
    executor: Executor | None = None,
) -> Iterator[Point]:
    """Yield a point for each value of a symbol. One that cannot be solved says why."""
    design = Design.of(deck, solver)
    design.deck({symbol: 0.0})  # refuses a name that is not a variable
    work = partial(_symbol_point, design, symbol, frequency_mhz)
    return parallel.each(f"Sweeping {symbol}", work, [float(value) for value in values], executor)
