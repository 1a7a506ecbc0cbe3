"""The band under the strip that shows both solvers' figures when an answer is doubtful."""

import html

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QWidget

from boresight.verdict import Status
from boresight_app.core.core import Core
from boresight_app.plots import theme
from boresight_app.widgets import verdict_text
from boresight_app.widgets.controls import Readout, button, configured


class DoubtBand(QWidget):
    """Says why an answer is doubtful.

    While an edit is being checked it fades but stays, so that the panes do not jump about.
    """

    def __init__(self, core: Core) -> None:
        super().__init__()
        self.setObjectName("doubt")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self._verifying = core.verifying
        self.text = Readout()
        tip = "Solve by Galerkin's method from now on; the deck records this"
        self.use_galerkin = configured(
            button("Use Galerkin", core.verifying.take_better_solver, tip), objectName="primary"
        )
        layout = QHBoxLayout(self)
        layout.setContentsMargins(8, 3, 4, 3)
        layout.addWidget(self.text, 1)
        layout.addWidget(self.use_galerkin)
        layout.addWidget(button("Why?", lambda: core.reveal("Problems"), "Show the problems"))
        self.hide()

    def refresh(self) -> None:
        verdict = self._verifying.latest
        is_current = self._verifying.verdict is not None
        doubtful = verdict is not None and verdict.status == Status.DOUBTFUL
        if verdict and doubtful:
            text = summary = verdict_text.sentence(verdict.summary)
            self.text.setToolTip(html.escape(summary))
            if comparison := verdict.comparison:
                answers = verdict_text.answers(comparison)
                phrases = [f"{solver} gives {figures}" for solver, figures in answers]
                if not verdict.better_solver:
                    phrases.append(summary)
                text = f"At {verdict_text.where(comparison)}:   {'   ·   '.join(phrases)}"
            colours = theme.current()
            self.text.setText(text, colours.ink if is_current else colours.edge)
            self.use_galerkin.setVisible(bool(verdict.better_solver))
            self.use_galerkin.setEnabled(is_current)
        self.setVisible(doubtful)
