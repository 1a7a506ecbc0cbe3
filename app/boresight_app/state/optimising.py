"""A run of the optimiser in the background."""

from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtCore import QObject, Signal

from boresight.analysis.cluster import executor_at
from boresight.analysis.goals import Goal
from boresight.analysis.optimiser import Candidate, Method, Optimum, optimise
from boresight.problems import DeckError
from boresight_app.state.worker import Job
from boresight_app.state.workspace import Workspace


class Optimising(QObject):
    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.best: Candidate | None = None
        self.optimum: Optimum | None = None
        self.error, self._token = "", object()
        workspace.opened.connect(self._clear)

    @property
    def running(self) -> bool:
        return self._workspace.studies.has(self)

    def _clear(self) -> None:
        self.best, self.optimum, self.error, self._token = None, None, "", object()
        self.changed.emit()

    def start(
        self,
        bounds: Mapping[str, tuple[float, float]],
        goals: Sequence[Goal],
        method: Method,
        seed: int,
    ) -> None:
        self._clear()
        workspace = self._workspace
        inputs, scheduler, take = (
            workspace.inputs,
            workspace.scheduler,
            partial(self._take, self._token),
        )

        def work() -> Optimum:
            with executor_at(scheduler) as executor:
                improved = partial(workspace.studies.post, take)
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

        workspace.studies.submit(Job(self, "Optimising", work, take, take, answers_cancel=True))
        self.changed.emit()

    def stop(self) -> None:
        self._workspace.studies.cancel(self)

    def _take(self, token: object, news: Candidate | Optimum | DeckError) -> None:
        if token is not self._token:  # another deck or another run has taken its place
            return
        if isinstance(news, DeckError):
            self.error = str(news)
        elif isinstance(news, Optimum):
            self.optimum, self.best = news, news.best
        elif not news.failure:
            self.best = news
        self.changed.emit()
