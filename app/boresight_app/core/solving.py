"""Keeping the results in step with the document's text.

A change of text goes through `_read_soon`, `_read`, `_on_read`, `_solve`, `_on_solved` and `_show`,
in that order. The reading and the solving themselves are in `steps`, and run on worker threads.
"""

import math
from dataclasses import replace
from enum import Enum, auto
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from boresight.analysis.figures import Beam
from boresight.deck import editing
from boresight.deck.deck import Deck
from boresight.problems import DeckError, Problem, ProblemKind, errors, in_order
from boresight.results import RunResult
from boresight_app.core import steps
from boresight_app.core.document import Document
from boresight_app.core.live_policy import LivePolicy
from boresight_app.core.steps import Inputs, Pick, Reading, Snapshot, Solved
from boresight_app.core.tasks import Task, Tasks

_PAUSE_MS = 250  # the pause in typing for which a model waits, unless it solves at once
_CATCH_UP_MS = 50  # the longest that a quick model waits for earlier work before it is read
_READ, _SOLVE = "read", "solve"  # the tasks' channels


class State(Enum):
    """How far the present text has come on its way to being solved."""

    UNREAD = auto()  # the text has changed, and has not been read yet
    INVALID = auto()  # it has errors, or could not be solved
    SOLVING = auto()
    CURRENT = auto()  # the results are those of the text
    STALE = auto()  # it is valid but unsolved, since Live is off or the solve was cancelled


class Solving(QObject):
    """Reads and solves the document. The last results stay until there are new ones."""

    opened = Signal()  # another deck has taken the last one's place
    read = Signal()  # there is a new `reading`
    result_changed = Signal()  # there is a new `result`, or none
    state_changed = Signal()  # the state, live mode or the problems
    reference_changed = Signal()
    cancelled = Signal()  # a solve that was asked for will not come
    refused = Signal(object)  # with the DeckError that says why

    def __init__(self, document: Document, tasks: Tasks, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._document, self._tasks = document, tasks
        self._live_policy = LivePolicy()
        self.inputs = Inputs()  # the present text and settings
        self.reading: Reading | None = None  # the latest inputs that were parsed and checked
        self.solved: Solved | None = None  # the latest reading that was solved, with all its runs
        self.result: RunResult | None = None  # the one that the panes show, at the set power
        self.power: float | None = None  # W
        self._typed_reference: float | None = None  # ohms for SWR, if the user has typed a value
        self._pick = Pick()
        self._failures: tuple[Problem, ...] = ()  # why a task failed on the present text
        self._latest_solve: Snapshot | None = None
        self._run_wanted = False  # Run was clicked, and waits for the text to be read
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._read)
        tasks.solver.progressed.connect(self._note_stage)
        document.opened.connect(self._open)
        document.text_changed.connect(self._follow_document)
        document.changed.connect(self._follow_document)

    @property
    def state(self) -> State:
        if not self.stale:
            return State.CURRENT
        if self._failures:
            return State.INVALID
        if self.reading is None or self.reading.inputs != self.inputs:
            return State.UNREAD
        if errors(self.reading.problems):
            return State.INVALID
        return State.SOLVING if self._running_solve() else State.STALE

    @property
    def stale(self) -> bool:
        """True in every state but CURRENT."""
        return self.solved is None or self.solved.reading.inputs != self.inputs

    @property
    def pending(self) -> bool:
        """Whether a change is waiting for a pause in typing."""
        return self._timer.isActive()

    @property
    def beam(self) -> Beam | None:
        """The main beam of the shown run, or None if it is unsolved or has no far field."""
        return self.solved.beam if self.solved else None

    @property
    def variables(self) -> dict[str, float]:
        """The symbols that can be varied, with their values."""
        symbols = self.reading.deck.symbols if self.reading else ()
        return {symbol.name: symbol.value for symbol in editing.variables(symbols)}

    @property
    def variable_units(self) -> dict[str, str]:
        """The unit of each variable, such as "ft", or "" if it has none."""
        symbols = self.reading.deck.symbols if self.reading else ()
        return {symbol.name: symbol.unit for symbol in editing.variables(symbols)}

    @property
    def problems(self) -> tuple[Problem, ...]:
        """The problems that reading and solving found.

        Having no wires yet counts only as a note, since every new model starts that way.
        """
        found = [*(self.reading.problems if self.reading else ()), *self._failures]
        if self.solved and not self.stale:
            found += self.solved.results.solver_problems
        return in_order(
            replace(p, severity="note") if p.kind == ProblemKind.NO_WIRES else p for p in found
        )

    @property
    def live(self) -> bool:
        """Whether the deck is solved as the user types."""
        return self._live_policy.live(self.reading)

    @property
    def instant(self) -> bool:
        """Whether a solve is so quick that it need not wait for a pause in typing."""
        return self._live_policy.instant(self.reading, self.inputs.text)

    @property
    def reference_ohms(self) -> float:
        """The impedance against which the shown SWR is measured."""
        reading = self.solved.reading if self.solved else self.reading
        return self.reference_for(reading.deck) if reading else self._typed_reference or 50.0

    @property
    def run_index(self) -> int:
        """Which of the deck's runs the panes show."""
        return self._pick.index

    def reference_for(self, deck: Deck) -> float:
        """The impedance for SWR in ohms: the one that the user has typed, or else the deck's."""
        return self._typed_reference or deck.reference_ohms

    def deck(self) -> Deck:
        """The document's text as a deck, read now if need be, for edits to start from."""
        inputs = replace(self.inputs, text=self._document.text)
        if self.reading and self.reading.inputs == inputs:
            return self.reading.deck
        return inputs.parse()

    def snapshot(self) -> Snapshot:
        """Return the deck as it is now, for a task that keeps or exports its results."""
        if self.solved and not self.stale and self.solved.pick == self._pick:
            return Snapshot(self.inputs, self._pick, self.solved)
        return self._running_solve() or Snapshot(self.inputs, self._pick)

    def adopt(self, solved: Solved) -> None:
        """Show what a snapshot's task has solved, if the text is still the same."""
        if self.stale and solved.reading.inputs == self.inputs:
            self._show(solved)

    def change(self, **changes: Any) -> None:
        """Change any of the fields of `Inputs`."""
        if (inputs := replace(self.inputs, **changes)) != self.inputs:
            self.inputs = inputs
            self._read_soon()

    def set_live(self, live: bool) -> None:
        self._live_policy.chosen = live
        self._read_soon()

    def set_reference(self, ohms: float) -> None:
        self._typed_reference = ohms
        self.reference_changed.emit()

    def set_power(self, watts: float | None) -> None:
        """Scale the shown results to an input power in watts. None leaves the sources as given."""
        self.power = watts
        self._show(self.solved)

    def at_power(self, result: RunResult) -> RunResult:
        """Return a result scaled to the input power that the user has set."""
        return steps.at_power(result, self.power)

    def run(self) -> None:
        """Solve now, and write the files that the deck names."""
        self._run_wanted, self._failures = True, ()
        self._tasks.reader.cancel()
        self._read()

    def ensure_solved(self) -> None:
        """Start a solve, unless the results are current or already on their way."""
        if self.state not in (State.CURRENT, State.SOLVING) and not self._run_wanted:
            self.run()

    def pick(self, index: int, mhz: float | None = None) -> None:
        """Show the deck's run with this index, at `mhz` if that is given."""
        existing = self._run_at_frequency(index, mhz) if mhz else None
        self._pick = Pick(index, mhz) if existing is None else Pick(existing)
        if self.stale or not (solved := self.solved):
            self.run()
            return
        work = partial(steps.pick_run, solved.reading, solved.results, solved.seconds, self._pick)
        self._tasks.solver.submit(Task(_SOLVE, "Solving", work, self._show, self._pick_failed))

    def _run_at_frequency(self, index: int, mhz: float) -> int | None:
        """Return the index of a solved run at `mhz` from the same card as run `index`, if any."""
        runs = self.solved.results.runs if self.solved else ()
        if not runs:
            return None
        line = runs[min(index, len(runs) - 1)].run.line
        for other_index, result in enumerate(runs):
            if result.run.line == line and math.isclose(result.frequency_mhz, mhz):
                return other_index
        return None

    def cancel(self) -> None:
        """Stop solving and studying this deck. Writes go on."""
        self._run_wanted = False
        self.cancelled.emit()
        for worker in (self._tasks.solver, self._tasks.checker, self._tasks.studies):
            for task in worker.tasks:
                if not task.stopped.is_set():  # one that is finishing early keeps its answer
                    worker.cancel(task.channel)
        self.state_changed.emit()

    def close(self) -> None:
        self._timer.stop()
        self.cancel()

    def _running_solve(self) -> Snapshot | None:
        """Return the snapshot of the present text that is being solved, if there is one."""
        snapshot = self._latest_solve
        running = snapshot and snapshot.inputs == self.inputs and self._tasks.solver.has(_SOLVE)
        return snapshot if running else None

    def _open(self) -> None:
        """Forget the last deck and read the new one. The chosen solver and power carry over."""
        self.cancel()
        self._tasks.reader.cancel()
        self._tasks.studies.cancel()
        self.reading = self.solved = self.result = self._typed_reference = self._latest_solve = None
        self._pick = Pick()
        self._live_policy.restart()
        document = self._document
        self.inputs = Inputs(document.text, document.location, document.dialect, self.inputs.solver)
        self.opened.emit()
        self.result_changed.emit()
        self._read_soon()

    def _follow_document(self) -> None:
        self.change(text=self._document.shown_text, path=self._document.location)

    def _note_stage(self, stage: str) -> None:
        self._live_policy.note_stage(stage)

    def _read_soon(self) -> None:
        """Read a quick model as soon as the workers are free, and a slow one once typing pauses."""
        self._failures = ()
        self.state_changed.emit()
        if self.reading and not self.instant:
            self._timer.start(_PAUSE_MS)
        elif not (self._tasks.reader.has(_READ) or self._tasks.solver.has(_SOLVE)):
            self._read()
        elif not self._timer.isActive():  # it is read as that solve ends, or soon anyway
            self._timer.start(_CATCH_UP_MS)

    def _read(self) -> None:
        self._timer.stop()
        work = partial(steps.read, self.inputs)
        task = Task(_READ, "Reading the deck", work, self._on_read, self._read_failed)
        self._tasks.reader.submit(task, interrupt=not self.instant or self.reading is None)

    def _on_read(self, reading: Reading) -> None:
        """Take a new reading, and solve it if it has no errors and a solve is wanted."""
        self.reading = reading
        requested = self._run_wanted and reading.inputs == self.inputs
        if deck_errors := errors(reading.problems):
            if requested:
                self._read_failed(DeckError(*deck_errors))
        elif requested or self._solves_automatically(reading):
            self._solve(reading, requested)
        self.read.emit()  # after the solve has started, so that the panes do not hold it up
        self.state_changed.emit()

    def _solves_automatically(self, reading: Reading) -> bool:
        """Say whether to solve without being asked. A waiting Run will solve newer text instead."""
        return (self.live or reading.wires_are_solved) and self.stale and not self._run_wanted

    def _solve(self, reading: Reading, requested: bool) -> None:
        """Start a solve. Only one that was `requested`, as by Run, writes the deck's files."""
        self._run_wanted = False
        before = self.solved.reading if self.solved else reading
        if steps.frequencies_of(before) != steps.frequencies_of(reading):
            self._pick = Pick(self._pick.index)  # a new FR card wins over a click in the sweep
        self._latest_solve = Snapshot(reading.inputs, self._pick)
        work = partial(self._latest_solve.solve, reading, write_files=requested)
        failed = partial(self._failed, reading.inputs, requested)
        task = Task(_SOLVE, "Solving", work, self._on_solved, failed)
        self._tasks.solver.submit(task, interrupt=requested or not self.instant)

    def _on_solved(self, solved: Solved) -> None:
        self._live_policy.note_solve(solved)
        # Results of slightly older text are still shown, unless current ones have already come.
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
        self.refused.emit(error)

    def _read_failed(self, error: DeckError) -> None:
        requested, self._run_wanted = self._run_wanted, False
        self._failed(self.inputs, requested, error)

    def _failed(self, inputs: Inputs, requested: bool, error: DeckError) -> None:
        """Record why `inputs` could not be read or solved, and tell a user who asked for it."""
        if inputs == self.inputs:
            self._failures = error.problems
        if requested:
            self.cancelled.emit()
            self.refused.emit(error)
        self.state_changed.emit()
