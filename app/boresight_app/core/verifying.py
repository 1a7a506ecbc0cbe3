"""The verdict on the shown results, worked out in the background once typing has paused."""

from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

import boresight
from boresight.deck.settings import with_settings
from boresight.problems import DeckError
from boresight.results import Results
from boresight.solver_names import AUTO
from boresight.verdict import Status, Verdict
from boresight_app.core.document import Document
from boresight_app.core.solving import Solving
from boresight_app.core.tasks import Task, Tasks

_PAUSE_MS = 300  # results must stand this long before they are checked


class Verifying(QObject):
    """Checks each new set of results, and holds the verdict on whether they can be trusted."""

    changed = Signal()

    def __init__(self, document: Document, solving: Solving, tasks: Tasks) -> None:
        super().__init__(solving)
        self._document, self._solving, self._tasks = document, solving, tasks
        self.latest: Verdict | None = None  # of this deck, but perhaps of earlier text
        self._judged_results: Results | None = None  # the results that `latest` judges
        self._current_results: Results | None = None  # the results of the text as it is now
        self._thorough_wanted = False
        self._timer = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._timer.timeout.connect(self._start)
        solving.state_changed.connect(self._on_state_changed)
        solving.cancelled.connect(self._on_cancel)
        solving.opened.connect(self._clear)
        tasks.checker.busy_changed.connect(self.changed)

    @property
    def verdict(self) -> Verdict | None:
        """The verdict on the text as it is now, once it is known."""
        results = self._current_results
        return self.latest if results and self._judged_results is results else None

    @property
    def pending(self) -> bool:
        return self._timer.isActive() or self._tasks.checker.busy

    def check_thoroughly(self) -> None:
        """Check in full, however long that takes, after solving if need be."""
        self._thorough_wanted = True
        if self._current_results:
            self._start()
        else:
            self._solving.ensure_solved()

    def take_better_solver(self) -> None:
        """Record in the deck the solver that the verdict recommends, as one step of undo."""
        if (verdict := self.verdict) and verdict.better_solver:
            self._document.edit(with_settings(self._document.text, solver=verdict.better_solver))
            self._solving.change(solver=AUTO)  # any other choice would override the deck's

    def _on_state_changed(self) -> None:
        """When the results change or go stale, cancel their check and schedule any new one."""
        solved = self._solving.solved
        results = solved.results if solved and solved.result and not self._solving.stale else None
        if results is not self._current_results:
            self._current_results = results
            if results and results is not self._judged_results:
                self._timer.start()
            else:
                self._timer.stop()
            self._tasks.checker.cancel()  # at once, so that it takes no time from typing

    def _start(self) -> None:
        self._timer.stop()
        if results := self._current_results:
            thorough, self._thorough_wanted = self._thorough_wanted, False
            work = partial(boresight.verdict_of, results, thorough=thorough)
            done, failed = partial(self._store_verdict, results), partial(self._fail, results)
            self._tasks.checker.submit(Task(self, "Checking the answer", work, done, failed))

    def _store_verdict(self, results: Results, verdict: Verdict) -> None:
        self._judged_results, self.latest = results, verdict

    def _fail(self, results: Results, error: DeckError) -> None:
        self._store_verdict(results, Verdict(Status.UNCHECKED, f"the check failed: {error}"))

    def _on_cancel(self) -> None:
        self._thorough_wanted = False
        self._timer.stop()

    def _clear(self) -> None:
        self.latest = self._judged_results = self._current_results = None
        self.changed.emit()
