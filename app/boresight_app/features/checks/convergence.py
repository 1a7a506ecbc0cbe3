"""The convergence test's pane."""

from boresight.analysis.convergence import last_change
from boresight.analysis.sweeps import Sweep
from boresight_app import wording
from boresight_app.core.core import Core
from boresight_app.plots import figures
from boresight_app.plots.charts import Charts, Figure
from boresight_app.widgets.controls import plain_label, row
from boresight_app.widgets.pane import Pane


class ConvergencePane(Pane):
    """Charts how the impedance and gain change with the number of segments."""

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self._test = core.checks.convergence
        self.plot = self.charts = Charts()
        self.verdict = plain_label(wrap=True)
        self.stack(row(self.verdict), self.charts, self.read_out)
        self.read_out_from(self.charts, "segments")
        self._test.changed.connect(self.update_view)

    @property
    def stale(self) -> bool:
        return self._test.stale

    def request(self) -> None:
        self._test.request()

    def refresh(self) -> None:
        points = self._test.value or []
        self.charts.show_figure(
            figures.of_convergence(Sweep(tuple(points))) if points else Figure()
        )
        lines = [
            f"With {point.at:g} segments: {point.failure}" for point in points if point.failure
        ]
        if change := last_change(points):
            impedance_percent, gain_db = change
            last_step = (
                f"The last step moved the impedance by {impedance_percent:.2f}% and "
                f"the gain by {wording.decibels(abs(gain_db))}."
            )
            lines.insert(0, last_step)
        self.verdict.setText("\n".join(lines))
        prompt = "Click Convergence to solve again with more segments."
        self.show_message("" if points else self._test.error or prompt)
