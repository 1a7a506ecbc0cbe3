"""A background thread that runs one job at a time and drops those that are superseded."""

import threading
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from time import monotonic
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from boresight import progress
from boresight.problems import DeckError, Refusal, fault

_REPORT_SECONDS = 0.05


@dataclass(eq=False)
class Job:
    channel: object  # a newer job replaces an older one on the same channel
    title: str
    work: Callable[[], Any]
    done: Callable[[Any], None]
    failed: Callable[[DeckError], None]
    answers_cancel: bool = False  # what it returns after a cancel is still wanted
    cancelled: threading.Event = field(default_factory=threading.Event)


class Worker(QObject):
    progressed = Signal(str, float)
    busy_changed = Signal()
    _posted = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._waiting: dict[object, Job] = {}
        self._open: list[Job] = []  # submitted and not yet answered; only the GUI thread has it
        self._wake = threading.Condition()
        self._closed, self._reported = False, (0.0, "")
        self._running: Job | None = None
        self._posted.connect(self._call, Qt.ConnectionType.QueuedConnection)
        self._thread = threading.Thread(target=self._serve, name="boresight-worker", daemon=True)
        self._thread.start()

    @property
    def busy(self) -> bool:
        return any(job.answers_cancel or not job.cancelled.is_set() for job in self._open)

    def has(self, channel: object) -> bool:
        return any(job.channel == channel and not job.cancelled.is_set() for job in self._open)

    def submit(self, job: Job, interrupt: bool = True) -> None:
        """Without `interrupt`, an older job that has started may finish, so results still flow."""
        with self._wake:
            if interrupt:
                self._cancel(job.channel)
            elif dropped := self._waiting.get(job.channel):
                self._open.remove(dropped)
            self._waiting[job.channel] = job
            self._open.append(job)
            self._wake.notify()
        self.busy_changed.emit()

    def cancel(self, channel: object = None) -> None:
        """One channel, or all."""
        with self._wake:
            self._cancel(channel)
        self.busy_changed.emit()

    def _cancel(self, channel: object) -> None:
        for job in [job for job in self._open if channel in (None, job.channel)]:
            job.cancelled.set()
            if self._waiting.get(job.channel) is job:
                del self._waiting[job.channel]
                self._open.remove(job)

    def post(self, receiver: Callable[[Any], None], value: object) -> None:
        """From within a job: hand a part of its answer to the GUI thread."""
        job = self._running

        def deliver() -> None:
            if job and (job.answers_cancel or not job.cancelled.is_set()):
                receiver(value)

        self._posted.emit(deliver)

    def close(self, seconds: float) -> bool:
        """Whether the thread has ended; a compile or a factorisation cannot be interrupted."""
        with self._wake:
            self._closed = True
            self._cancel(None)
            self._wake.notify()
        self._thread.join(seconds)
        return not self._thread.is_alive()

    def _call(self, function: Callable[[], object]) -> None:
        if not self._closed:
            function()

    def _serve(self) -> None:
        while True:
            with self._wake:
                self._wake.wait_for(lambda: self._waiting or self._closed)
                if self._closed:
                    return
                self._running = self._waiting.pop(next(iter(self._waiting)))
            self._run(self._running)
            self._running = None

    def _run(self, job: Job) -> None:
        answer: Callable[[], None] | None = None
        try:
            self._report(job, job.title, 0.0)
            with progress.watching(partial(self._report, job), job.cancelled.is_set):
                answer = partial(job.done, job.work())
        except progress.Cancelled:
            pass
        except Exception as error:
            answer = partial(job.failed, _explained(error))
        if not self._closed:
            self._posted.emit(partial(self._finish, job, answer))

    def _report(self, job: Job, stage: str, fraction: float) -> None:
        now, (then, last) = monotonic(), self._reported
        urgent = stage != last and (stage == job.title or progress.COMPILING in (stage, last))
        if (urgent or now - then > _REPORT_SECONDS) and not job.cancelled.is_set():
            self._reported = now, stage
            self.progressed.emit(stage, fraction)

    def _finish(self, job: Job, answer: Callable[[], None] | None) -> None:
        self._open.remove(job)
        if answer and (job.answers_cancel or not job.cancelled.is_set()):
            answer()
        self.busy_changed.emit()


def _explained(error: Exception) -> DeckError:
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
