"""The deck, its results and the workers that make them. Panes observe this."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from boresight import progress
from boresight.analysis.figures import Beam
from boresight.analysis.pins import Pin
from boresight.deck import editing
from boresight.problems import DeckError, Problem, errors, in_order
from boresight.results import RunResult
from boresight_app.state import solving
from boresight_app.state.solving import Inputs, Pick, Reading, Solved
from boresight_app.state.worker import Job, Worker

LIVE_SECONDS = 0.5
_INSTANT_SECONDS = 0.1  # a slower model waits for a pause in typing
_PAUSE_MS = 250
_CATCH_UP_MS = 50


def _frequencies(reading: Reading) -> list[float]:
    return [run.frequency_mhz for run in reading.deck.runs]


class Workspace(QObject):
    opened = Signal()
    read = Signal()
    result_changed = Signal()
    state_changed = Signal()  # staleness, live mode or problems
    pins_changed = Signal()
    reference_changed = Signal()
    cancelled = Signal()
    refused = Signal(str)  # something that the user asked for cannot be done

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        # Reading has its own thread so that errors show during a long solve, and studies theirs
        # so that editing stays live during an optimisation.
        self.reader, self.solver, self.studies = self.workers = tuple(
            Worker(self) for _ in range(3)
        )
        self.inputs = Inputs()
        self.reading: Reading | None = None
        self.solved: Solved | None = None
        self.result: RunResult | None = None  # the one that the panes show, at the set power
        self.power: float | None = None
        self.pins: list[Pin] = []
        self.scheduler = ""
        self._reference: float | None = None
        self._live: bool | None = None
        self._solving: Inputs | None = None
        self._pick, self._failures = Pick(), tuple[Problem, ...]()
        self._asked = self._compiled = self._warm = self._was_live = False
        self._pace = 1.0  # how much slower than expected this model solves
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._read)
        self.solver.progressed.connect(self._note_compile)

    @property
    def stale(self) -> bool:
        return self.solved is None or self.solved.reading.inputs != self.inputs

    @property
    def busy(self) -> bool:
        return self._timer.isActive() or any(worker.busy for worker in self.workers)

    @property
    def beam(self) -> Beam | None:
        return self.solved.beam if self.solved else None

    @property
    def variables(self) -> dict[str, float]:
        """The symbols that can be varied, with their values."""
        symbols = self.reading.deck.symbols if self.reading else ()
        return {symbol.name: symbol.value for symbol in editing.variables(symbols)}

    @property
    def problems(self) -> tuple[Problem, ...]:
        found = [*(self.reading.problems if self.reading else ()), *self._failures]
        if self.solved and not self.stale:
            found += self.solved.results.solver_problems
        return in_order(found)

    @property
    def _seconds(self) -> float:
        return self.reading.expected_seconds * self._pace if self.reading else 0.0

    @property
    def live(self) -> bool:
        if self._live is not None:
            return self._live
        # One slow solve on a busy computer must not switch it off.
        return self._seconds < LIVE_SECONDS * (2 if self._was_live else 1)

    @property
    def instant(self) -> bool:
        """Whether a solve is over so soon that it is better finished than cancelled."""
        return self._seconds < _INSTANT_SECONDS and len(self.inputs.text) < 50_000

    @property
    def reference_ohms(self) -> float:
        reading = self.solved.reading if self.solved else self.reading
        return self._reference or (reading.deck.reference_ohms if reading else 50.0)

    def open(self, text: str, path: Path | None, dialect: str | None = None) -> None:
        self.cancel()
        self.reader.cancel()
        self.reading = self.solved = self.result = self._reference = None
        self._pick, self._pace, self._live = Pick(), 1.0, None if self._live else self._live
        self._was_live = False
        self.inputs = Inputs(text, path, dialect, self.inputs.solver)
        self.opened.emit()
        self.result_changed.emit()
        self.change()

    def change(self, **changes: Any) -> None:
        """Any of the fields of `Inputs`."""
        inputs = replace(self.inputs, **changes)
        if inputs != self.inputs or not changes:
            self.inputs, self._failures = inputs, ()
            self.state_changed.emit()
            if self.reading and not self.instant:
                self._timer.start(_PAUSE_MS)
            elif not any(
                worker.has(name) for worker, name in ((self.reader, "read"), (self.solver, "solve"))
            ):
                self._read()
            elif not self._timer.isActive():  # it is read as that solve ends, or soon anyway
                self._timer.start(_CATCH_UP_MS)

    def set_live(self, live: bool) -> None:
        self._live = live
        self.change()

    def set_reference(self, ohms: float) -> None:
        self._reference = ohms
        self.reference_changed.emit()

    def set_power(self, watts: float | None) -> None:
        self.power = watts
        self._show(self.solved)

    def at_power(self, result: RunResult) -> RunResult:
        return solving.at_power(result, self.power)

    def set_pins(self, pins: list[Pin]) -> None:
        self.pins = pins
        self.pins_changed.emit()

    def run(self) -> None:
        """Solve now, and write the files that the deck names."""
        self._asked, self._failures = True, ()
        self.reader.cancel()
        self._read()

    def ensure_solved(self) -> None:
        under_way = self._solving == self.inputs and self.solver.has("solve")
        if self.stale and not (self._asked or under_way):
            self.run()

    def pick(self, index: int, mhz: float | None = None) -> None:
        """Show one of the deck's runs, perhaps at another frequency."""
        runs = self.solved.results.runs if self.solved and mhz else ()
        line = runs[min(index, len(runs) - 1)].run.line if runs else 0
        same = (
            i
            for i, r in enumerate(runs)
            if r.run.line == line and math.isclose(r.frequency_mhz, mhz or 0)
        )
        own = next(same, None)
        self._pick = Pick(index, mhz) if own is None else Pick(own)
        if self.stale or not self.solved:
            self.run()
            return
        solved = self.solved
        work = partial(solving.focus, solved.reading, solved.results, solved.seconds, self._pick)
        self.solver.submit(Job("solve", "Solving", work, self._show, self._pick_failed))

    def study(
        self, channel: object, title: str, work: Callable[[], Any], done: Callable[[Any], None]
    ) -> None:
        self.studies.submit(Job(channel, title, work, done, self.refuse))

    def refuse(self, error: DeckError) -> None:
        self.refused.emit(str(error))

    def cancel(self) -> None:
        self._asked = False
        self.solver.cancel()
        self.studies.cancel()
        self.cancelled.emit()

    def close(self, seconds: float) -> bool:
        self._timer.stop()
        self.cancel()
        return all([worker.close(seconds) for worker in self.workers])  # noqa: C419  (close each)

    def _read(self) -> None:
        self._timer.stop()
        job = Job(
            "read",
            "Reading the deck",
            partial(solving.read, self.inputs),
            self._on_read,
            self._failed,
        )
        self.reader.submit(job, interrupt=not self.instant or self.reading is None)

    def _on_read(self, reading: Reading) -> None:
        self.reading = reading
        asked = self._asked and reading.inputs == self.inputs
        if found := errors(reading.problems):
            if asked:
                self._failed(DeckError(*found))
        elif asked or (self.live and self.stale and not self._asked):
            self._asked = self._compiled = False
            self._solving = reading.inputs
            if self.solved and _frequencies(self.solved.reading) != _frequencies(reading):
                self._pick = Pick(self._pick.index)  # a new FR card wins over a click in the sweep
            work = partial(solving.solve_deck, reading, self._pick, asked)
            job = Job(
                "solve",
                "Solving",
                work,
                self._on_solved,
                partial(self._failed, reading=reading, asked=asked),
            )
            self.solver.submit(job, interrupt=asked or not self.instant)
        self.read.emit()  # only now, so that the panes do not hold up the solve
        self.state_changed.emit()

    def _note_compile(self, stage: str) -> None:
        self._compiled |= stage == progress.COMPILING

    def _on_solved(self, solved: Solved) -> None:
        self._was_live = self.live
        if self._warm and not self._compiled:  # the first solve also waits for kernels to load
            self._pace = min(solved.seconds / max(solved.reading.expected_seconds, 1e-9), 20.0)
        self._warm = True
        if self.stale or solved.reading.inputs == self.inputs:
            self._show(solved)
        if self.instant and self._timer.isActive():
            self._read()

    def _show(self, solved: Solved | None) -> None:
        self.solved = solved
        self.result = self.at_power(solved.result) if solved and solved.result else None
        self.result_changed.emit()
        self.state_changed.emit()

    def _pick_failed(self, error: DeckError) -> None:
        self._pick = self.solved.pick if self.solved else Pick()
        self.refuse(error)

    def _failed(
        self, error: DeckError, reading: Reading | None = None, asked: bool = False
    ) -> None:
        if reading is None or reading.inputs == self.inputs:
            self._failures = error.problems
        if reading is None:
            asked, self._asked = self._asked, False
        if asked:
            self.cancelled.emit()
            self.refuse(error)
        self.state_changed.emit()
