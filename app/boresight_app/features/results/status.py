"""The status bar: progress, and how the deck is read and solved."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QStatusBar

from boresight.deck.dialect import Dialect
from boresight.model.run import SOLVERS
from boresight.problems import ProblemKind, errors
from boresight.results import SOLVER_TITLES
from boresight.solver_names import AUTO
from boresight_app.core.core import Core
from boresight_app.core.solving import State
from boresight_app.widgets.controls import Readout, choices, configured, refill

_DIALECTS = (None, *(dialect.value for dialect in Dialect))  # None is for auto
_QUIET_MS = 250  # work that ends sooner than this shows no progress bar
_MESSAGE_MS = 8000  # for which a message stays


class StatusBar(QStatusBar):
    """Shows messages and the progress of work, and offers the dialects and solvers."""

    def __init__(self, core: Core) -> None:
        super().__init__()
        self._core, self._solving = core, core.solving
        self._stage = ""  # what the work under way is doing
        self._message = ""
        self.text = Readout()
        self.progress = configured(
            QProgressBar(textVisible=False), maximumWidth=160, maximumHeight=12
        )
        self.dialect = choices(
            [], "The program that the deck was written for", self._choose_dialect
        )
        self.solver = choices([], "The method of solving", self._choose_solver)
        self._lay_out()
        self._quiet_timer = QTimer(self, singleShot=True, interval=_QUIET_MS)
        self._quiet_timer.timeout.connect(self._show_progress)
        self._message_timer = QTimer(self, singleShot=True, interval=_MESSAGE_MS)
        self._message_timer.timeout.connect(self._drop_message)
        # The verdict is worked out unasked, and the strip says so, so it shows no progress here.
        self._workers = [w for w in core.tasks.workers if w is not core.tasks.checker]
        for worker in self._workers:
            worker.progressed.connect(self._on_progress)
            worker.busy_changed.connect(self._on_busy)
        core.status_message.connect(self.tell)
        core.document.about_to_open.connect(self._drop_message)
        core.solving.state_changed.connect(self._refresh)
        self._refresh()

    def _lay_out(self) -> None:
        self.setSizeGripEnabled(False)
        self.setContentsMargins(6, 0, 2, 0)
        self.addWidget(self.text, 1)
        self.addPermanentWidget(self.progress)
        for box in (self.dialect, self.solver):
            box.setMinimumContentsLength(17)
            self.addPermanentWidget(box)
        self.progress.hide()

    def tell(self, message: str) -> None:
        """Show the first line of a message for a few seconds."""
        self._message = message.partition("\n")[0]
        self._message_timer.start()
        self._refresh()

    def _drop_message(self) -> None:
        self._message = ""
        self._refresh()

    def _choose_dialect(self) -> None:
        self._solving.change(dialect=_DIALECTS[self.dialect.currentIndex()])

    def _choose_solver(self) -> None:
        self._solving.change(solver=SOLVERS[self.solver.currentIndex()])

    def _on_progress(self, stage: str, fraction: float) -> None:
        self._stage = stage
        self.progress.setRange(0, 100 if fraction else 0)  # an empty range shows only activity
        self.progress.setValue(round(100 * fraction))
        if not self.progress.isHidden():
            self._refresh()

    def _on_busy(self) -> None:
        if not any(worker.busy for worker in self._workers):
            self._quiet_timer.stop()
            self.progress.hide()
            self._refresh()
        elif not self._quiet_timer.isActive():
            self._quiet_timer.start()

    def _show_progress(self) -> None:
        self.progress.show()
        self._refresh()

    def _refresh(self) -> None:
        self._list_dialects()
        self._list_solvers()
        if self.progress.isHidden():
            self.text.setText(self._message or self._state_text())
        else:
            self.text.setText(f"{self._stage}…")

    def _list_dialects(self) -> None:
        reading, inputs = self._solving.reading, self._solving.inputs
        detected = f" ({reading.deck.dialect})" if reading and not inputs.dialect else ""
        chosen = _DIALECTS.index(Dialect(inputs.dialect).value if inputs.dialect else None)
        refill(
            self.dialect,
            [f"Dialect: auto{detected}", *(f"Dialect: {name}" for name in _DIALECTS[1:])],
            chosen,
        )

    def _list_solvers(self) -> None:
        reading, inputs = self._solving.reading, self._solving.inputs
        runs = reading.deck.runs if reading and inputs.solver == AUTO else []
        used = f" ({SOLVER_TITLES[runs[0].setup.solver('auto')]})" if runs else ""
        refill(
            self.solver,
            [f"Solver: auto{used}", *(f"Solver: {name}" for name in SOLVER_TITLES.values())],
            SOLVERS.index(inputs.solver),
        )

    def _state_text(self) -> str:
        """Say how the deck was solved, or else what stands in the way."""
        solved, state = self._solving.solved, self._solving.state
        if state == State.CURRENT and solved:
            how = f" by the {SOLVER_TITLES[solved.result.solver]} solver" if solved.result else ""
            if solved.reading.deck.leeson:
                how += ", with Leeson's correction"
            return f"{'Solved' if solved.result else 'Stored'} in {solved.seconds:.2g} s{how}"
        if found := errors(self._solving.problems):
            first = found[0]
            if first.kind == ProblemKind.NO_SOURCE:
                return "Nothing drives the model yet: right-click a wire to put a source on it"
            return f"Line {max(first.line, 1)}: {first.message}"
        if any(problem.kind == ProblemKind.NO_WIRES for problem in self._solving.problems):
            return "Click Draw in Model, or start from File > New from the gallery"
        return "Press F5 or a plot button to solve" if state == State.STALE else ""
