"""A run of the optimiser in the background."""

from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtCore import QObject, Signal

from boresight.analysis.cluster import executor_at
from boresight.analysis.goals import Goal
from boresight.analysis.optimiser import Candidate, Method, Optimum, optimise
from boresight.problems import DeckError
from boresight_app.core.core import Core
from boresight_app.core.tasks import Task


class Optimising(QObject):
    """Runs the optimiser in the background, and holds the best design so far in `best`."""

    changed = Signal()

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self._core, self._worker = core, core.tasks.studies
        self.best: Candidate | None = None
        self.optimum: Optimum | None = None
        self.error = ""
        core.solving.opened.connect(self._clear)
        core.cancelling.connect(self.stop)

    @property
    def running(self) -> bool:
        return self._worker.has(self)

    def _clear(self) -> None:
        self.best, self.optimum, self.error = None, None, ""
        self.changed.emit()

    def start(
        self,
        bounds: Mapping[str, tuple[float, float]],
        goals: Sequence[Goal],
        method: Method,
        seed: int,
    ) -> None:
        """Search for the values that best meet `goals`, within each symbol's (low, high) bounds."""
        self._clear()
        inputs, scheduler = self._core.solving.inputs, self._core.preferences.scheduler

        def work() -> Optimum:
            with executor_at(scheduler) as executor:
                improved = partial(self._worker.post, self._on_outcome)
                return optimise(
                    inputs.parse(),
                    bounds,
                    goals,
                    method,
                    seed=seed,
                    solver=inputs.solver,
                    executor=executor,
                    improved=improved,
                )

        self._worker.submit(Task(self, "Optimising", work, self._on_outcome, self._on_outcome))
        self.changed.emit()

    def stop(self) -> None:
        """End the search, and keep the best design so far."""
        self._worker.finish_early(self)

    def _on_outcome(self, outcome: Candidate | Optimum | DeckError) -> None:
        """Take a better design from the search under way, or its end: an optimum or an error."""
        if isinstance(outcome, DeckError):
            self.error = str(outcome)
        elif isinstance(outcome, Optimum):
            self.optimum, self.best = outcome, outcome.best
        elif not outcome.failure:
            self.best = outcome
        self.changed.emit()
