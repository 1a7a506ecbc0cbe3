"""Values that are computed in the background from the shown result, and kept up to date."""

from collections.abc import Callable
from functools import partial
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from boresight.problems import DeckError
from boresight.results import RunResult
from boresight_app.core.solving import Solving
from boresight_app.core.tasks import Task, Worker

Value = TypeVar("Value")

_SETTLE_MS = 80  # the pause in the results for which a value waits, unless it is eager


class Derived(QObject, Generic[Value]):
    """A value that depends on the shown result, such as a cut or the average gain.

    `value` holds the latest answer, or is None with the reason for any failure in `error`.
    `changed` is emitted whenever they are set.
    """

    changed = Signal()

    def __init__(
        self,
        solving: Solving,
        worker: Worker,
        title: str,
        plan: Callable[[RunResult], Callable[[], Value]],
        *,
        basis: Callable[[], object] | None = None,
        eager: bool = False,
    ) -> None:
        """Set up a value that `worker` computes, in tasks that are named `title`.

        `plan` is given the result on the GUI thread. It reads any settings there, and returns the
        function that the worker will call.

        `basis` returns the object that the value depends on, which by default is the shown result.
        The value is out of date once that is another object. Unless the value is `eager`, it waits
        for a pause in the results, so as not to slow a slider.
        """
        super().__init__(solving)
        self._solving, self._title, self._plan = solving, title, plan
        self._basis = basis or (lambda: solving.result)
        self._worker = worker
        self.value: Value | None = None
        self.error = ""
        self._made_from: object = None  # what `basis` returned when `value` was asked for
        self._following = False
        self._awaits_solve = False  # it was requested while the deck was unsolved
        self._eager = eager
        self._timer = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._timer.timeout.connect(self._submit_if_outdated)
        solving.result_changed.connect(self._on_result)
        solving.cancelled.connect(self._on_cancel)
        solving.opened.connect(self.clear)

    @property
    def stale(self) -> bool:
        """Whether there is a value that no longer matches the deck's text or its own settings."""
        return self.value is not None and (
            self._solving.stale or self._made_from is not self._basis()
        )

    @property
    def pending(self) -> bool:
        """Whether a new value has been asked for and has not yet arrived."""
        return self._awaits_solve or self._timer.isActive() or self._worker.has(self)

    def follow(self, following: bool) -> None:
        """Choose whether the value is computed again for every new result."""
        if following != self._following:
            self._following = following
            self._on_result()

    def request(self) -> None:
        """Compute it now, after solving the deck if need be."""
        self._awaits_solve = self._solving.stale
        if self._awaits_solve:
            self._solving.ensure_solved()
        else:
            self._submit()

    def invalidate(self) -> None:
        """Compute it again, since its settings have changed."""
        self._made_from = None
        if self._following or self.value is not None:
            self._submit(interrupt=not self._eager)

    def clear(self) -> None:
        self._timer.stop()
        self._worker.cancel(self)
        self._set(None, None)

    def _on_cancel(self) -> None:
        self._awaits_solve = False
        self._timer.stop()

    def _on_result(self) -> None:
        """Clear the value if the deck has no result, or else compute it if it is wanted."""
        if self._solving.result is None and not self._solving.stale:
            self._awaits_solve = False
            self._set(None, None)
        elif self._awaits_solve and not self._solving.stale:
            self._awaits_solve = False
            self._submit()
        elif self._following and self._eager:
            self._submit_if_outdated()
        elif self._following:
            self._timer.start()

    def _submit_if_outdated(self) -> None:
        if self._following and self._made_from is not self._basis():
            self._submit(interrupt=not self._eager)

    def _submit(self, interrupt: bool = True) -> None:
        """Queue the work. Without `interrupt`, older work that has started may finish first."""
        self._timer.stop()
        if self._solving.result is None:
            self._set(None, None)
            return
        basis = self._basis()
        work = self._plan(self._solving.result)
        self._worker.submit(
            Task(self, self._title, work, partial(self._set, basis), partial(self._fail, basis)),
            interrupt,
        )

    def _set(self, basis: object, value: Any, error: str = "") -> None:
        self._made_from, self.value, self.error = basis, value, error
        self.changed.emit()

    def _fail(self, basis: object, error: DeckError) -> None:
        message = error.problems[0].message
        self._set(basis, None, message[:1].upper() + message[1:])
