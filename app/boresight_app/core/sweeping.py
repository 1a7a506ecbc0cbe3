"""Sweeps that fill in as their points are finished."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from boresight import parallel
from boresight.analysis.cluster import executor_at
from boresight.analysis.sweeps import (
    Point,
    Sweep,
    default_frequencies,
    parameter_sweep,
    runs_at,
    runs_over,
    sweep_of,
)
from boresight.constants import Array
from boresight.deck.deck import Deck
from boresight.model.run import Run
from boresight.problems import DeckError, errors
from boresight_app.core.preferences import Preferences
from boresight_app.core.solving import Solving
from boresight_app.core.steps import Inputs, Pick, Reading
from boresight_app.core.tasks import Task, Tasks

# A function that computes a sweep point by point, on an executor if it is given one.
ComputePoints = Callable[[Executor | None], Iterator[Point]]

_REDRAW_MS = 100  # between redraws while points are arriving


def run_and_frequencies(
    deck: Deck, run_index: int, band: list[float] | None
) -> tuple[Run, list[float]]:
    """Return the run to sweep, and its frequencies in MHz: `band`, or else the deck's own."""
    deck.run_at()  # refuses a deck that has no run
    runs = deck.runs
    return runs[min(run_index, len(runs) - 1)], band or default_frequencies(deck)


def _sweeps_whole_deck(deck: Deck, run: Run) -> bool:
    """Say whether a sweep of this run is one of the whole deck, through all its FR cards.

    It is not for a later structure's run, or one that repeats a frequency with other loads.
    """
    for other in deck.models[0].runs:
        if other.incident == run.incident and other.frequency_mhz == run.frequency_mhz:
            return other is run
    return False


def runs_to_sweep(deck: Deck, run: Run, frequencies: Sequence[float]) -> list[Run]:
    """Return a run for each frequency in MHz, each with the loads and sources of its own band."""
    if _sweeps_whole_deck(deck, run):
        return [each for each in runs_over(deck, frequencies) if each.incident == run.incident]
    return runs_at(run, frequencies)


def run_index_for(deck: Deck, run_index: int, mhz: float) -> int:
    """Return the index of the deck's run from which a sweep took its point at that frequency."""
    run, _ = run_and_frequencies(deck, run_index, [mhz])
    if not _sweeps_whole_deck(deck, run):
        return run_index
    runs = deck.models[0].runs
    same_excitation = (index for index, each in enumerate(runs) if each.incident == run.incident)
    return min(same_excitation, key=lambda index: abs(runs[index].frequency_mhz - mhz))


class Sweeping(QObject):
    """Runs a sweep in the background, and publishes the points in `sweep` as they arrive.

    A subclass says in `_plan` what is swept, and in `_restarts_after_edit` whether an edit starts
    it again.
    """

    changed = Signal()

    def __init__(self, solving: Solving, tasks: Tasks, preferences: Preferences) -> None:
        super().__init__(solving)
        self._solving, self._worker, self._preferences = solving, tasks.studies, preferences
        self.sweep: Sweep | None = None
        self.span: tuple[float, float] | None = None  # the lowest and highest swept value
        self.error = ""
        self.inputs: Inputs | None = None  # the inputs from which `sweep` was computed
        self._arrived: list[Point] = []
        self._requested = False
        self._timer = QTimer(self, singleShot=True, interval=_REDRAW_MS)
        self._timer.timeout.connect(self._publish)
        solving.read.connect(self._start_if_due)
        solving.opened.connect(self._clear)

    @property
    def stale(self) -> bool:
        return self.sweep is not None and self.inputs != self._solving.inputs

    @property
    def pending(self) -> bool:
        return self._requested or self._worker.has(self)

    def request(self) -> None:
        """Start the sweep as soon as the present text has been read."""
        self._requested = True
        self._start_if_due()

    def _restarts_after_edit(self, reading: Reading) -> bool:
        return False

    def _plan(self, reading: Reading) -> tuple[Sequence[float], ComputePoints]:
        """Return the values that are swept, and the function that computes their points."""
        raise NotImplementedError

    def _clear(self) -> None:
        self._timer.stop()
        self.sweep = self.span = self.inputs = None
        self._requested, self.error = False, ""
        self.changed.emit()

    def _start_if_due(self) -> None:
        """Start a sweep of the latest reading, if one was requested or the sweep follows edits."""
        solving, reading = self._solving, self._solving.reading
        if reading is None or (self._requested and reading.inputs != solving.inputs):
            return
        requested, self._requested = self._requested, False
        if not requested and (errors(reading.problems) or not self._restarts_after_edit(reading)):
            return
        try:
            values, compute_points = self._plan(reading)
        except DeckError as error:
            self._fail(error)
            return
        span = (min(values), max(values))
        scheduler = self._preferences.scheduler
        # While it follows edits, the old curve stays until the new one is whole.
        streaming = requested or self.sweep is None
        so_far: list[Point] = []  # this sweep's own, so that a superseded one cannot add to it
        add_point = partial(self._add_point, reading.inputs, span, so_far)

        def work() -> list[Point]:
            points = []
            with executor_at(scheduler) as executor:
                for point in compute_points(executor):
                    points.append(point)
                    if streaming:
                        self._worker.post(add_point, point)
            return points

        task = Task(self, "Sweeping", work, partial(self._finish, reading.inputs, span), self._fail)
        self._worker.submit(task, interrupt=requested or not solving.instant)

    def _add_point(
        self, inputs: Inputs, span: tuple[float, float], so_far: list[Point], point: Point
    ) -> None:
        so_far.append(point)
        self.inputs, self.span, self._arrived = inputs, span, so_far
        if not self._timer.isActive():
            self._timer.start()

    def _finish(self, inputs: Inputs, span: tuple[float, float], points: list[Point]) -> None:
        self.inputs, self.span, self._arrived = inputs, span, points
        self._timer.stop()
        self._publish()

    def _publish(self) -> None:
        self.sweep, self.error = Sweep(tuple(self._arrived)), ""
        self.changed.emit()

    def _fail(self, error: DeckError) -> None:
        self._clear()
        self.error = str(error)
        self.changed.emit()


class FrequencySweep(Sweeping):
    """A sweep over frequency, with any measured impedances to compare it with."""

    def __init__(self, solving: Solving, tasks: Tasks, preferences: Preferences) -> None:
        super().__init__(solving, tasks, preferences)
        self.band: list[float] | None = None  # MHz; None takes the deck's own frequencies
        self.measured: tuple[str, Array, Array] | None = None  # a name, MHz and ohms
        self.following = False

    def set_measured(self, measured: tuple[str, Array, Array] | None) -> None:
        self.measured = measured
        self.changed.emit()

    def follow(self, following: bool) -> None:
        """Choose whether the sweep is repeated after each edit while Live is on."""
        self.following = following
        self._start_if_due()

    def _clear(self) -> None:
        self.band = None
        super()._clear()

    def _restarts_after_edit(self, reading: Reading) -> bool:
        return self.following and self._solving.live and self.inputs != reading.inputs

    def run_and_frequencies(self, reading: Reading) -> tuple[Run, list[float]]:
        """Return the run that is swept, and its frequencies in MHz."""
        return run_and_frequencies(reading.deck, self._solving.run_index, self.band)

    def _plan(self, reading: Reading) -> tuple[Sequence[float], ComputePoints]:
        """Plan the sweep, with no new solve if the deck's results have just these frequencies."""
        run, frequencies = self.run_and_frequencies(reading)
        solved = self._solving.solved
        if solved and solved.reading.inputs == reading.inputs:
            ready = [result for result in solved.results.runs if result.run.line == run.line]
            if [result.frequency_mhz for result in ready] == frequencies:
                return frequencies, lambda _: parallel.each("Sweeping", Point.of, ready)
        return frequencies, lambda executor: sweep_of(
            runs_to_sweep(reading.deck, run, frequencies), reading.inputs.solver, executor
        )


class ParameterSweep(Sweeping):
    """A sweep of the deck's variable `symbol` through `values`."""

    def __init__(self, solving: Solving, tasks: Tasks, preferences: Preferences) -> None:
        super().__init__(solving, tasks, preferences)
        self.symbol = ""
        self.values: list[float] = []

    def _plan(self, reading: Reading) -> tuple[Sequence[float], ComputePoints]:
        """Plan the sweep, at the shown frequency if the user has picked other than the first."""
        solved, mhz = self._solving.solved, None
        if solved and solved.result and solved.pick != Pick():
            mhz = solved.result.frequency_mhz
        return self.values, partial(
            parameter_sweep, reading.deck, self.symbol, self.values, mhz, reading.inputs.solver
        )
