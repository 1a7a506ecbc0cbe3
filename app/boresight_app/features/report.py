"""The NEC report."""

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


def _text(results: Results, power: float | None) -> str:
    lines = list(islice(report_lines(all_at_power(results, power)), _MOST_LINES))
    return "\n".join(lines) + "\n\nThe rest is in File > Save report." * (len(lines) == _MOST_LINES)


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
        self._shown: str | None = None

    @property
    def stale(self) -> bool:
        return self.report.stale

    def _plan(self, _: RunResult) -> Callable[[], str]:
        assert self.solving.solved
        results, power = self.solving.solved.results, self.solving.power
        return lambda: _text(results, power)

    def set_on_screen(self, on_screen: bool) -> None:
        super().set_on_screen(on_screen)
        self.report.follow(on_screen)

    def refresh(self) -> None:
        if self._shown is not self.report.value:
            self._shown = self.report.value
            bars = (self.text.horizontalScrollBar(), self.text.verticalScrollBar())
            places = [bar.value() for bar in bars]
            self.text.setPlainText(self._shown or "")
            for bar, place in zip(bars, places, strict=True):
                bar.setValue(place)
        self.explain_absence(self._shown, self.report.error, "Click Run to see the report.")


def register(core: Core) -> Feature:
    """Add the Report pane."""
    return Feature([Dock("Report", ReportPane(core), Place.PLOTS)])
