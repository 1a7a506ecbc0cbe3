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
    frequency_sweep,
    parameter_sweep,
)
from boresight.constants import Array
from boresight.model.run import Run
from boresight.problems import DeckError, errors
from boresight_app.state.solving import Inputs, Pick, Reading
from boresight_app.state.worker import Job
from boresight_app.state.workspace import Workspace

Points = Callable[[Executor | None], Iterator[Point]]

_REDRAW_MS = 100


class Sweeping(QObject):
    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.sweep: Sweep | None = None
        self.span: tuple[float, float] | None = None
        self.error = ""
        self.inputs: Inputs | None = None  # what `sweep` is of
        self._arrived: list[Point] = []
        self._token: object = None
        self._asked = False
        self._timer = QTimer(self, singleShot=True, interval=_REDRAW_MS)
        self._timer.timeout.connect(self._publish)
        workspace.read.connect(self._on_read)
        workspace.opened.connect(self._clear)

    @property
    def stale(self) -> bool:
        return self.sweep is not None and self.inputs != self._workspace.inputs

    def request(self) -> None:
        self._asked = True
        self._on_read()

    def _wanted(self, reading: Reading) -> bool:
        return False

    def _plan(self, reading: Reading) -> tuple[Sequence[float], Points]:
        raise NotImplementedError

    def _clear(self) -> None:
        self._timer.stop()
        self.sweep = self.span = self.inputs = None
        self._asked, self.error = False, ""
        self.changed.emit()

    def _on_read(self) -> None:
        workspace, reading = self._workspace, self._workspace.reading
        if reading is None or (self._asked and reading.inputs != workspace.inputs):
            return
        asked, self._asked = self._asked, False
        if not asked and (errors(reading.problems) or not self._wanted(reading)):
            return
        try:
            values, points = self._plan(reading)
        except DeckError as error:
            self._fail(error)
            return
        span, scheduler, token = (min(values), max(values)), workspace.scheduler, object()
        # While it follows edits, the old curve stays until the new one is whole.
        streaming = asked or self.sweep is None

        def work() -> list[Point]:
            found = []
            with executor_at(scheduler) as executor:
                for point in points(executor):
                    found.append(point)
                    if streaming:
                        workspace.studies.post(
                            partial(self._arrive, token, reading.inputs, span), point
                        )
            return found

        job = Job(self, "Sweeping", work, partial(self._finish, reading.inputs, span), self._fail)
        workspace.studies.submit(job, interrupt=asked or not workspace.instant)

    def _arrive(
        self, token: object, inputs: Inputs, span: tuple[float, float], point: Point
    ) -> None:
        if token is not self._token:
            self._token, self._arrived = token, []
        self._arrived.append(point)
        self.inputs, self.span = inputs, span
        if not self._timer.isActive():
            self._timer.start()

    def _finish(self, inputs: Inputs, span: tuple[float, float], points: list[Point]) -> None:
        self.inputs, self.span, self._arrived, self._token = inputs, span, points, None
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
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.band: list[float] | None = None  # None for the deck's own
        self.measured: tuple[str, Array, Array] | None = None  # a name, MHz and ohms
        self._following = False

    def set_measured(self, measured: tuple[str, Array, Array] | None) -> None:
        self.measured = measured
        self.changed.emit()

    def follow(self, following: bool) -> None:
        self._following = following
        self._on_read()

    def _clear(self) -> None:
        self.band = None
        super()._clear()

    def _wanted(self, reading: Reading) -> bool:
        return self._following and self._workspace.live and self.inputs != reading.inputs

    def subject(self, reading: Reading) -> tuple[Run, list[float]]:
        """The run that is swept, and its frequencies."""
        first, solved = reading.deck.run_at(), self._workspace.solved
        runs = reading.deck.runs
        run = runs[min(solved.pick.index, len(runs) - 1)] if solved else first
        return run, self.band or default_frequencies(reading.deck)

    def _plan(self, reading: Reading) -> tuple[Sequence[float], Points]:
        (run, frequencies), solved = self.subject(reading), self._workspace.solved
        if solved and solved.reading.inputs == reading.inputs:
            ready = [result for result in solved.results.runs if result.run.line == run.line]
            if [result.frequency_mhz for result in ready] == frequencies:
                return frequencies, lambda _: parallel.each("Sweeping", Point.of, ready)
        return frequencies, partial(frequency_sweep, run, frequencies, reading.inputs.solver)


class ParameterSweep(Sweeping):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.symbol, self.values = "", list[float]()

    def _plan(self, reading: Reading) -> tuple[Sequence[float], Points]:
        solved = self._workspace.solved
        mhz = (
            solved.result.frequency_mhz
            if solved and solved.result and solved.pick != Pick()
            else None
        )
        return self.values, partial(
            parameter_sweep, reading.deck, self.symbol, self.values, mhz, reading.inputs.solver
        )
