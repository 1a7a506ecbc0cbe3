"""The one way to run work in the background.

A newer task supersedes an older one on the same channel, and the older one's answer is never
delivered. A task with no channel, such as a write, is superseded by nothing.
"""

import threading
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from time import monotonic
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from boresight import progress
from boresight.execution.solved_wires import SolvedWires
from boresight.problems import DeckError, Refusal, fault

_REPORT_SECONDS = 0.05  # the least time between reports of progress


@dataclass(eq=False)
class Task:
    """A piece of background work.

    `work` runs on a worker's thread; `done` or `failed` then runs on the GUI thread.
    """

    channel: object | None
    title: str
    work: Callable[[], Any]
    done: Callable[[Any], None]
    failed: Callable[[DeckError], None]
    stopped: threading.Event = field(default_factory=threading.Event)  # the work should end
    wanted: bool = True  # its answer should be delivered


class Worker(QObject):
    """A thread that runs tasks one at a time, in the order that they came."""

    progressed = Signal(str, float)  # the stage, and the fraction of it that is done
    busy_changed = Signal()
    _posted = Signal(object)  # a function for the GUI thread to call

    def __init__(self, parent: QObject | None = None, wires: SolvedWires | None = None) -> None:
        super().__init__(parent)
        self._wires = wires or SolvedWires()
        self._waiting: list[Task] = []
        self._unanswered: list[Task] = []  # waiting or running; only the GUI thread uses this list
        self._wake = threading.Condition()
        self._closed = False
        self._reported_at, self._reported_stage = 0.0, ""
        self.running: Task | None = None
        self._posted.connect(self._call, Qt.ConnectionType.QueuedConnection)
        self._thread = threading.Thread(target=self._serve, name="boresight-worker", daemon=True)
        self._thread.start()

    @property
    def tasks(self) -> list[Task]:
        """The tasks whose answers are still awaited."""
        return [task for task in self._unanswered if task.wanted]

    @property
    def busy(self) -> bool:
        return bool(self.tasks)

    def has(self, channel: object) -> bool:
        """Say whether a task on this channel is waiting or running."""
        return any(task.channel == channel for task in self.tasks)

    def submit(self, task: Task, interrupt: bool = True) -> None:
        """Queue a task in place of any on its channel.

        Without `interrupt`, an older task that has started may finish, so that results still flow
        while a slider is dragged.
        """
        with self._wake:
            replaceable = self._unanswered if interrupt else self._waiting
            for older in replaceable:
                if task.channel is not None and older.channel == task.channel:
                    older.wanted = False
            self._drop_unwanted()
            self._waiting.append(task)
            self._unanswered.append(task)
            self._wake.notify()
        self.busy_changed.emit()

    def cancel(self, channel: object = None) -> None:
        """Drop the tasks of one channel, or all of them."""
        with self._wake:
            for task in self._unanswered:
                if channel in (None, task.channel):
                    task.wanted = False
            self._drop_unwanted()
        self.busy_changed.emit()

    def finish_early(self, channel: object) -> None:
        """Ask a task to stop, but deliver whatever it then returns."""
        for task in self._unanswered:
            if task.channel == channel:
                task.stopped.set()

    def _drop_unwanted(self) -> None:
        """Remove unwanted tasks from the queue, and ask one that has started to stop."""
        for task in [task for task in self._unanswered if not task.wanted]:
            task.stopped.set()
            if task in self._waiting:
                self._waiting.remove(task)
                self._unanswered.remove(task)

    def post(self, receiver: Callable[[Any], None], value: object) -> None:
        """From within a task, hand part of its answer to the GUI thread, unless superseded."""
        task = self.running

        def deliver() -> None:
            if task and task.wanted:
                receiver(value)

        self._posted.emit(deliver)

    def close(self, seconds: float) -> bool:
        """Stop the thread, wait up to `seconds`, and return whether it has ended.

        It may not have, since a compile or a factorisation cannot be interrupted.
        """
        self.cancel()
        with self._wake:
            self._closed = True
            self._wake.notify()
        self._thread.join(seconds)
        return not self._thread.is_alive()

    def _call(self, function: Callable[[], object]) -> None:
        if not self._closed:
            function()

    def _serve(self) -> None:
        """Run the queued tasks until the worker is closed. This is the thread's main loop."""
        while True:
            with self._wake:
                self._wake.wait_for(lambda: self._waiting or self._closed)
                if self._closed:
                    return
                self.running = self._waiting.pop(0)
            self._run(self.running)
            self.running = None

    def _run(self, task: Task) -> None:
        """Do the work on this thread, and post its answer or its failure to the GUI thread."""
        answer: Callable[[], None] | None = None
        try:
            self._report(task, task.title, 0.0)
            watched = progress.watching(partial(self._report, task), task.stopped.is_set)
            with watched, self._wires.in_use():
                answer = partial(task.done, task.work())
        except progress.Cancelled:
            pass
        except Exception as error:
            answer = partial(task.failed, _as_deck_error(error))
        if not self._closed:
            self._posted.emit(partial(self._finish, task, answer))

    def _report(self, task: Task, stage: str, fraction: float) -> None:
        """Emit `progressed` at intervals, but at once for a new task or a change in compiling."""
        now, last_stage = monotonic(), self._reported_stage
        is_notable = stage == task.title or progress.COMPILING in (stage, last_stage)
        urgent = stage != last_stage and is_notable
        due = now - self._reported_at > _REPORT_SECONDS
        if (urgent or due) and not task.stopped.is_set():
            self._reported_at, self._reported_stage = now, stage
            self.progressed.emit(stage, fraction)

    def _finish(self, task: Task, answer: Callable[[], None] | None) -> None:
        self._unanswered.remove(task)
        if answer and task.wanted:
            answer()
        self.busy_changed.emit()


class Tasks(QObject):
    """A window's workers. Each kind of work has its own, so that none waits behind another."""

    busy_changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        wires = SolvedWires()  # shared, so that a change to a feed chain solves nothing again
        self.reader = Worker(self, wires)  # so that errors show during a long solve
        self.solver = Worker(self, wires)
        self.checker = Worker(self, wires)  # the verdict, which must never hold up a solve
        self.studies = Worker(self, wires)  # so that editing stays live during a long study
        self.writer = Worker(self, wires)  # writes and pins, which outlive their deck
        self.workers = (self.reader, self.solver, self.checker, self.studies, self.writer)
        for worker in self.workers:
            worker.busy_changed.connect(self.busy_changed)

    @property
    def busy(self) -> bool:
        return any(worker.busy for worker in self.workers)

    def close(self, seconds: float) -> bool:
        """Stop the workers, wait up to `seconds` for each, and return whether all have ended."""
        ended = [worker.close(seconds) for worker in self.workers]
        return all(ended)


def _as_deck_error(error: Exception) -> DeckError:
    """Turn any exception into an error to show the user, and print the traceback of a bug."""
    if isinstance(error, DeckError):
        return DeckError(*error.problems)  # without the frames, which hold matrices
    if isinstance(error, OSError):
        return fault(0, f"{error.filename or 'A file'}: {error.strerror or error}")
    if isinstance(error, MemoryError):
        return fault(0, "there is not enough free memory for this")
    if isinstance(error, Refusal):
        return fault(0, str(error))
    traceback.print_exception(error)
    return fault(0, f"Boresight has a fault of its own here ({error!r}); your deck is unharmed")
