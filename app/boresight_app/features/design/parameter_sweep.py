"""The parameter sweep's pane."""

from dataclasses import replace

import numpy as np
from PySide6.QtWidgets import QSpinBox

from boresight.analysis.sweeps import Sweep
from boresight_app.core.core import Core
from boresight_app.core.sweeping import ParameterSweep
from boresight_app.plots import figures
from boresight_app.plots.charts import Charts, Figure
from boresight_app.plots.figures import QUANTITIES, Curve
from boresight_app.widgets.controls import NumberBox, button, choices, refill, row
from boresight_app.widgets.pane import Pane


def default_bounds(value: float) -> tuple[float, float]:
    """Suggest a range of 10% to either side of a value, or from -1 to 1 if it is zero."""
    reach = abs(value) / 10 or 1.0
    return float(f"{value - reach:.3g}"), float(f"{value + reach:.3g}")


class ParameterSweepPane(Pane):
    """Sweeps one of the deck's variables through a range, and charts the results."""

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self.sweeping = ParameterSweep(core.solving, core.tasks, core.preferences)
        self._values: dict[str, float] = {}
        self.symbol = choices([], "The symbol to sweep", self._suggest_bounds)
        self.symbol.setMinimumContentsLength(8)
        self.first = NumberBox(0, -1e30, 1e30, tip="First value")
        self.last = NumberBox(0, -1e30, 1e30, tip="Last value")
        self.points = QSpinBox(minimum=2, maximum=10_000, value=21, suffix=" points")
        self.kind = choices(["All three", *QUANTITIES], "What is plotted", self.update_view)
        self.start = button("Sweep", self.request)
        self.plot = self.charts = Charts()
        self.stack(
            row(self.symbol, self.first, "to", self.last, self.points, None),
            row(self.kind, self.start, None),
            self.charts,
            self.read_out,
        )
        self.read_out_from(self.charts)
        self.sweeping.changed.connect(self.update_view)
        core.solving.read.connect(self.update_view)

    @property
    def stale(self) -> bool:
        return self.sweeping.stale

    @property
    def up_to_date(self) -> bool:
        return super().up_to_date and not self.sweeping.pending

    def _suggest_bounds(self) -> None:
        low, high = default_bounds(self._values.get(self.symbol.currentText(), 0))
        self.first.put(low)
        self.last.put(high)

    def request(self) -> None:
        self.sweeping.symbol = self.symbol.currentText()
        self.sweeping.values = np.linspace(
            self.first.value(), self.last.value(), self.points.value()
        ).tolist()
        self.sweeping.request()

    def refresh(self) -> None:
        sweep, chosen = self.sweeping.sweep, self.symbol.currentText()
        self._values = self.solving.variables
        refill(self.symbol, list(self._values))
        if chosen != self.symbol.currentText():
            self._suggest_bounds()
        self.start.setEnabled(bool(self._values))
        figure, failures = Figure(), ""
        if sweep and sweep.points:
            figure = self._figure_of(sweep)
            if failed := [point for point in sweep.points if point.failure]:
                failures = f"{len(failed)} could not be solved: {failed[0].failure}"
        self.read_out.setText(failures)
        self.charts.show_figure(figure)
        if self._values:
            prompt = "Choose a symbol and click Sweep."
        else:
            prompt = "Define a symbol first, such as SY half=5."
        self.show_message("" if figure.charts else self.sweeping.error or prompt)

    def _figure_of(self, sweep: Sweep) -> Figure:
        """Chart a sweep, with a marker at the value that its symbol has in the deck."""
        kind, symbol = self.kind.currentText(), self.sweeping.symbol
        unit = self.solving.variable_units.get(symbol, "")
        figure = figures.of_curves(
            [Curve.of("", sweep)],
            [kind] if kind in QUANTITIES else QUANTITIES,
            self.solving.reference_ohms,
            f"{symbol} ({unit})" if unit else symbol,
        )
        return replace(figure, x_range=self.sweeping.span, marker=self._values.get(symbol))
