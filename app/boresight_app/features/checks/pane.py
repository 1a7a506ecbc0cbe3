"""The Checks pane: the verdict, the average gain test, the efficiency and the second opinion.

The pane is one page of HTML. Each test has a method that returns its section of the page, or an
empty string if it has nothing to show.
"""

import html
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from PySide6.QtWidgets import QTextBrowser

from boresight.analysis.average_gain import AverageGain, TestGround
from boresight.analysis.second_opinion import Opinion
from boresight.results import SOLVER_TITLES
from boresight.verdict import Status, Verdict
from boresight_app import wording
from boresight_app.core.core import Core
from boresight_app.core.derived import Derived
from boresight_app.plots import theme
from boresight_app.widgets import verdict_text
from boresight_app.widgets.controls import button, choices, refill, row
from boresight_app.widgets.pane import Pane

_GROUNDS: dict[str, TestGround] = {
    "Ground: auto": "auto",
    "Free space": "free",
    "Perfect ground": "perfect",
}
_STEPS: dict[str, float | None] = {
    "Steps: auto": None,
    **{f"{step:g}° steps": step for step in (0.5, 1.0, 2.0, 5.0)},
}
_MOST_CORRECTED_SOURCES = 4
_SECTION_GAP = "<div style='font-size: 5px'>&nbsp;</div>"


def _table(rows: Iterable[Sequence[str]]) -> str:
    def cell_html(text: str) -> str:
        return f"<td style='padding-right: 12px'>{html.escape(text)}</td>"

    lines = ("".join(map(cell_html, cells)) for cells in rows)
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


def _heading(text: str, colour: str = "") -> str:
    style = f"font-size: large; color: {colour or theme.current().ink}"
    return f"<div style='{style}'><b>{html.escape(text)}</b></div>"


def _faint(text: str) -> str:
    return f"<div style='color: {theme.current().faint}'>{html.escape(text)}</div>" if text else ""


class ChecksPane(Pane):
    """Shows the verdict and the result of each test, as one page of text."""

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self._checks = checks = core.checks
        self.ground = choices(_GROUNDS, "Where the average gain test is run", self._configure)
        self.step = choices(_STEPS, "Between the directions that are averaged", self._configure)
        self.second_opinion_button = button(
            "Second opinion", lambda: self.run_check("opinions"), "Solve by both methods"
        )
        self.text = QTextBrowser()
        self.text.document().setDocumentMargin(8)
        self.stack(row(self.ground, self.step, None, self.second_opinion_button), self.text)
        self._tests: dict[str, Derived[Any]] = {
            "agt": checks.average_gain,
            "efficiency": checks.efficiency,
            "opinions": checks.opinions,
        }
        self._verdict_shown: Verdict | None = None
        self._top_section = "agt"  # the test that was last asked for
        self._page = ""
        for derived in self._tests.values():
            derived.changed.connect(self.update_view)
        core.verifying.changed.connect(self._on_verdict)
        core.solving.result_changed.connect(self._on_result)

    def _on_verdict(self) -> None:
        # This is signalled as each key is typed, and laying the page out would hold up the plots.
        if self.core.verifying.latest is not self._verdict_shown:
            self.update_view()

    def _on_result(self) -> None:
        # While Live is on, the checks run again and redraw the pane themselves.
        if not self.solving.live:
            self.update_view()

    @property
    def stale(self) -> bool:
        return self._checks.average_gain.stale or self._checks.efficiency.stale

    def run_check(self, name: str) -> None:
        """Run one of the checks, and move its section to the top of the page."""
        self.core.reveal(self.objectName())
        self._top_section = name
        self._tests[name].request()
        self.update_view()

    def _configure(self) -> None:
        self._checks.configure(_GROUNDS[self.ground.currentText()], _STEPS[self.step.currentText()])

    def refresh(self) -> None:
        refill(self.ground, list(_GROUNDS), list(_GROUNDS.values()).index(self._checks.ground))
        sections = {
            "agt": self._average_gain_section(),
            "opinions": self._opinions_section(),
            "efficiency": self._efficiency_section(),
        }
        sections = {
            name: text or _faint(self._tests[name].error) for name, text in sections.items()
        }
        in_order = (sections.pop(self._top_section), *sections.values(), self._verdict_section())
        ordered = [text for text in dict.fromkeys(in_order) if text]  # two can fail alike
        page = _SECTION_GAP.join(ordered)
        if page != self._page:
            self._page = page
            self.text.setHtml(page)
        test = self._checks.average_gain.value
        self.second_opinion_button.setVisible(bool(test and not test.passed))
        self.show_message("" if ordered else "Click AGT to test the model.")

    def _verdict_section(self) -> str:
        self._verdict_shown = verdict = self.core.verifying.latest
        if not verdict:
            return ""
        if verdict is not self.core.verifying.verdict:  # it is that of an earlier text
            self._verdict_shown = None
            return _heading("Verdict: not yet known", theme.current().faint)
        heading = _heading(f"Verdict: {verdict.status}", verdict_text.colour_of(verdict))
        answers = ""
        if comparison := verdict.comparison:
            answers = _table(verdict_text.answers(comparison))
            if self.solving.solved and len(self.solving.solved.results.runs) > 1:
                where = verdict_text.where(comparison)
                answers = _faint(f"Where they differ most, at {where}:") + answers
        summary = verdict_text.sentence(verdict.summary)
        if verdict.status == Status.UNCHECKED:
            summary += " Solve > Check in full sets no limit on time."
        return heading + answers + _faint(summary)

    def _average_gain_section(self) -> str:
        if not (test := self._checks.average_gain.value):
            return ""
        notes = [
            f"Average gain {test.average_gain:.5f} without losses, {test.ground}.",
            test.note,
            verdict_text.sentence(test.warning),
        ]
        if not test.passed:
            warned = any(problem.severity != "note" for problem in self.core.problems)
            advice = "See Problems, and get" if warned else "Get"
            notes.append(f"The model's gain is in error. {advice} a second opinion.")
        heading = _heading(
            f"AGT {test.agt:.4f}: {test.rating}", theme.current().of_average_gain(test)
        )
        return heading + _table(self._corrections(test)) + _faint(" ".join(notes))

    def _corrections(self, test: AverageGain) -> Iterator[tuple[str, str, str]]:
        """Yield a row for the gain and each resistance: its name, corrected value and origin."""
        result, beam = self.solving.result, self.solving.beam
        if not result or self._checks.average_gain.stale:
            return
        if beam:
            corrected = wording.decibels(test.corrected_gain(beam.peak_dbi), "dBi")
            yield "Corrected gain", corrected, f"from {beam.peak_dbi:.2f}"
        for z in result.impedance_ohm[:_MOST_CORRECTED_SOURCES].tolist():
            origin = f"from {z.real:.4g}"
            if not test.near_resonance(z):
                origin += "; not near resonance"
            yield "Corrected R", f"{test.corrected_resistance(z):.4g} Ω", origin

    def _efficiency_section(self) -> str:
        efficiency, result = self._checks.efficiency.value, self.solving.result
        if not (efficiency and result):
            return ""
        over = "hemisphere" if efficiency.over_ground else "sphere"
        # Adding zero turns -0.0 into 0.0.
        lost_percent = round(100 - result.efficiency_percent, 2) + 0.0
        notes = [
            f"Average gain {efficiency.average_gain:.5f} over the {over}.",
            f"Wires, loads and networks take {lost_percent:.2f}%.",
        ]
        if efficiency.corrected_percent is not None:
            notes.insert(0, f"Corrected by the AGT, it is {efficiency.corrected_percent:.2f}%.")
        notes.append(verdict_text.sentence(efficiency.warning))
        heading = _heading(f"Radiation efficiency {efficiency.efficiency_percent:.2f}%")
        return heading + _faint(" ".join(notes))

    def _opinions_section(self) -> str:
        opinions = self._checks.opinions.value
        if not opinions or self._checks.opinions.stale:
            return ""
        columns = [("", "Impedance", "Peak gain", "AGT"), *map(_column, opinions)]
        reasons = (
            _faint(f"{SOLVER_TITLES[each.solver]}: {each.point.failure}")
            for each in opinions
            if each.point.failure
        )
        return (
            _heading("Second opinion")
            + _table(zip(*columns, strict=True))
            + "".join(reasons)
            + _faint(_advice(opinions))
        )


def _column(opinion: Opinion) -> tuple[str, ...]:
    """Return one solver's column of the table: its name, impedance, peak gain and AGT."""
    point, test = opinion.point, opinion.average_gain
    ohms = f"{wording.ohms(point.impedances[0], 2)} Ω" if point.impedances else "-"
    return (
        SOLVER_TITLES[opinion.solver],
        ohms,
        wording.decibels(point.gain_dbi, "dBi"),
        f"{test.agt:.4f}" if test else "-",
    )


def _advice(opinions: Sequence[Opinion]) -> str:
    """Recommend a solver if both were given the average gain test and only one passed."""
    passed = [
        SOLVER_TITLES[each.solver]
        for each in opinions
        if each.average_gain and each.average_gain.passed
    ]
    if len(passed) == 1 and all(opinion.average_gain for opinion in opinions):
        return (
            f"Only {passed[0]} passes the test. Choose it as the solver, at the foot of the window."
        )
    return ""
