"""The steps from text to a shown result, as the workers run them."""

import threading
from dataclasses import dataclass, replace
from pathlib import Path
from time import perf_counter

import boresight
from boresight import progress
from boresight.analysis.effort import expected_seconds
from boresight.analysis.figures import Beam, beam_if_any
from boresight.deck.deck import Deck
from boresight.execution import solve
from boresight.execution.solved_wires import already_solved
from boresight.model.run import SolverName
from boresight.problems import Problem
from boresight.results import Results, RunResult
from boresight.solver_names import AUTO


@dataclass(frozen=True)
class Inputs:
    """Everything that decides a deck's results."""

    text: str = ""
    path: Path | None = None
    dialect: str | None = None
    solver: SolverName = AUTO

    def parse(self) -> Deck:
        return boresight.parse(self.text, self.path, self.dialect)


@dataclass(frozen=True, eq=False)
class Reading:
    """A deck as it was read and checked, without solving."""

    inputs: Inputs
    deck: Deck
    problems: tuple[Problem, ...]
    expected_seconds: float  # the engine's forecast of the time to solve it
    wires_are_solved: bool = False  # only a feed chain has changed, so solving takes no time


@dataclass(frozen=True)
class Pick:
    """Which run the panes show: one of the deck's, or that one at another frequency."""

    index: int = 0
    mhz: float | None = None


@dataclass(frozen=True, eq=False)
class Solved:
    """A deck's results, and the one run of them that the panes show."""

    reading: Reading
    results: Results
    seconds: float  # the time that the whole deck took to solve
    pick: Pick
    result: RunResult | None  # None for a deck that only stores a structure
    beam: Beam | None


def read(inputs: Inputs) -> Reading:
    """Parse and check a deck, and estimate the time that solving it will take."""
    deck = inputs.parse()
    problems, seconds = boresight.check(deck, inputs.solver), expected_seconds(deck, inputs.solver)
    return Reading(inputs, deck, problems, seconds, already_solved(deck.runs, inputs.solver))


def solve_deck(reading: Reading, pick: Pick, write_files: bool) -> Solved:
    """Solve and time all of a deck's runs. With `write_files`, write the files that it names."""
    started = perf_counter()
    results = boresight.run(reading.deck, reading.inputs.solver, write_files=write_files)
    return pick_run(reading, results, perf_counter() - started, pick)


def pick_run(reading: Reading, results: Results, seconds: float, pick: Pick) -> Solved:
    """Choose the run that `pick` names and find its beam.

    It is solved again if `pick` gives a frequency. `seconds` is the time that the whole deck took.
    """
    if not results.runs:
        return Solved(reading, results, seconds, pick, None, None)
    result = results.runs[min(pick.index, len(results.runs) - 1)]
    if pick.mhz is not None:
        result = solve(result.run.at(pick.mhz), reading.inputs.solver)
    return Solved(reading, results, seconds, pick, result, beam_if_any(result))


class Snapshot:
    """The deck as it is at one moment. It is solved at most once, by whichever task asks first."""

    def __init__(self, inputs: Inputs, pick: Pick, solved: Solved | None = None) -> None:
        self.inputs, self.pick, self._solved = inputs, pick, solved
        self._lock = threading.Lock()

    def solve(self, reading: Reading | None = None, write_files: bool = False) -> Solved:
        """Return the results, solving first or waiting for the task that is already doing so."""
        while not self._lock.acquire(timeout=0.05):
            progress.checkpoint()  # so that a waiting task can still be cancelled
        try:
            if self._solved is None:
                self._solved = solve_deck(reading or read(self.inputs), self.pick, write_files)
            return self._solved
        finally:
            self._lock.release()


def frequencies_of(reading: Reading) -> list[float]:
    """Return the frequency in MHz of each of the deck's runs."""
    return [run.frequency_mhz for run in reading.deck.runs]


def at_power(result: RunResult, watts: float | None) -> RunResult:
    """Scale a result to an input power. A run under an incident field stays as it is."""
    return result.at_power(watts) if watts and result.sources else result


def all_at_power(results: Results, watts: float | None) -> Results:
    """Scale every run to an input power in watts, as `at_power` does."""
    return replace(results, runs=tuple(at_power(result, watts) for result in results.runs))
