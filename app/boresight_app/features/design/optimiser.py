"""The optimiser's pane."""

from PySide6.QtWidgets import QProgressBar, QSpinBox

from boresight.deck.editing import with_symbols
from boresight.problems import DeckError
from boresight_app import summary
from boresight_app.core.core import Core
from boresight_app.features.design.optimiser_tables import GoalTable, SymbolTable
from boresight_app.features.design.optimising import Optimising
from boresight_app.widgets.controls import button, choices, configured, plain_label, row
from boresight_app.widgets.pane import Pane


class OptimiserPane(Pane):
    """Lets the user choose symbols and goals, run the optimiser, and apply the best design."""

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self.optimising = Optimising(core)
        self.symbols, self.goals = SymbolTable(), GoalTable()
        self.method = choices(
            ["Local", "Global"],
            "A simplex from the present values, or differential evolution",
            self.update_view,
        )
        self.seed = QSpinBox(prefix="Seed ", maximum=999_999)
        self.add = button("Add a goal", self.goals.add_goal)
        self.remove = button("Remove", self.goals.remove_goal)
        self.start = button("Optimise", self._start)
        self.stop = button("Stop", self.optimising.stop)
        self.apply = button("Apply", self._apply, "Write the best values into the deck")
        self.progress = configured(QProgressBar(maximum=100, textVisible=False), maximumHeight=6)
        self.status = plain_label(wrap=True)
        self.status.setMinimumHeight(3 * self.fontMetrics().height())
        self.stack(
            self.symbols,
            self.goals,
            row(self.add, self.remove, None, self.method, self.seed),
            row(self.progress),
            row(self.status),
            row(None, self.start, self.stop, self.apply),
        )
        for signal in (core.solving.read, self.optimising.changed, core.tasks.studies.busy_changed):
            signal.connect(self.update_view)
        core.tasks.studies.progressed.connect(self._on_study_progress)
        core.solving.opened.connect(self._clear)

    @property
    def _is_global(self) -> bool:
        return self.method.currentText() == "Global"

    def _clear(self) -> None:
        self.symbols.setRowCount(0)

    def _on_study_progress(self, _stage: str, fraction: float) -> None:
        running = self.core.tasks.studies.running
        if running and running.channel is self.optimising:
            self.progress.setValue(round(100 * fraction))

    def _start(self) -> None:
        try:
            self.optimising.start(
                self.symbols.bounds(self.solving.deck()),
                self.goals.goals(),
                "global" if self._is_global else "local",
                self.seed.value(),
            )
        except DeckError as error:
            self.status.setText(str(error))

    def _apply(self) -> None:
        try:
            if best := self.optimising.best:
                self.core.document.edit(with_symbols(self.core.document.text, best.values))
        except DeckError as error:
            self.status.setText(str(error))

    def refresh(self) -> None:
        values, optimising = self.solving.variables, self.optimising
        best, running = optimising.best, optimising.running
        self.symbols.show_values(values, best.values if best else {}, self.solving.variable_units)
        self.seed.setEnabled(self._is_global)
        self.start.setEnabled(bool(values) and not running)
        self.stop.setEnabled(running)
        self.apply.setEnabled(best is not None and not running)
        if not running:
            self.progress.setValue(100 if optimising.optimum else 0)
        self.status.setText(self._status_text(bool(values)))

    def _status_text(self, has_symbols: bool) -> str:
        best, optimum = self.optimising.best, self.optimising.optimum
        if self.optimising.error:
            return self.optimising.error
        if not best:
            if has_symbols:
                return "Tick the symbols to vary, and set goals."
            return "Define a symbol first, such as SY half=5."
        if not optimum:
            return f"Best so far: {', '.join(best.achieved)}"
        return "\n".join(summary.of_optimum(optimum))
