"""The Report pane, which shows the results as NEC prints them.

The text is written in the background by a `Derived`, and only while the pane is on screen.
"""

from collections.abc import Callable
from itertools import islice

from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QPlainTextEdit

from boresight.formats.report import report_lines
from boresight.results import Results, RunResult
from boresight_app.core.core import Core
from boresight_app.core.derived import Derived
from boresight_app.core.steps import all_at_power
from boresight_app.widgets.feature import Dock, Feature, Place
from boresight_app.widgets.pane import Pane

_MOST_LINES = 20_000


def _report_text(results: Results, power: float | None) -> str:
    """Write the report at an input power in watts, or with None at the deck's own voltages."""
    lines = list(islice(report_lines(all_at_power(results, power)), _MOST_LINES))
    text = "\n".join(lines)
    if len(lines) == _MOST_LINES:
        text += "\n\nThe rest is in File > Save report."
    return text


class ReportPane(Pane):
    """Shows the NEC report as text, cut short if it is very long."""

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self.text = QPlainTextEdit(readOnly=True, lineWrapMode=QPlainTextEdit.LineWrapMode.NoWrap)
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.stack(self.text)
        self.report: Derived[str] = Derived(
            core.solving, core.tasks.solver, "Writing the report", self._plan
        )
        self.report.changed.connect(self.update_view)
        self._shown_text: str | None = None

    @property
    def stale(self) -> bool:
        return self.report.stale

    def _plan(self, _: RunResult) -> Callable[[], str]:
        """Read the core on the window's thread, and return the work for another thread."""
        assert self.solving.solved
        results, power = self.solving.solved.results, self.solving.power
        return lambda: _report_text(results, power)

    def set_on_screen(self, on_screen: bool) -> None:
        super().set_on_screen(on_screen)
        self.report.follow(on_screen)

    def refresh(self) -> None:
        if self._shown_text is not self.report.value:
            self._shown_text = self.report.value
            scroll_bars = (self.text.horizontalScrollBar(), self.text.verticalScrollBar())
            positions = [bar.value() for bar in scroll_bars]
            self.text.setPlainText(self._shown_text or "")
            for bar, position in zip(scroll_bars, positions, strict=True):
                bar.setValue(position)
        self.explain_absence(self._shown_text, self.report.error, "Click Run to see the report.")


def register(core: Core) -> Feature:
    """Add the Report pane."""
    return Feature([Dock("Report", ReportPane(core), Place.PLOTS)])
