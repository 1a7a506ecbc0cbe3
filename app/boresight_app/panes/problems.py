"""The list of a deck's errors, warnings and notes."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from boresight.problems import SEVERITIES, Problem
from boresight_app.panes.controls import configured
from boresight_app.panes.pane import Pane
from boresight_app.plots import theme
from boresight_app.state.workspace import Workspace


class ProblemsPane(Pane):
    chosen = Signal(object)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.list = configured(
            QListWidget(), wordWrap=True, spacing=2, textElideMode=Qt.TextElideMode.ElideNone
        )
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.stack(self.list)
        self._problems: list[Problem] = []
        self._drawn: object = None
        self.list.itemClicked.connect(self._choose)
        self.list.itemActivated.connect(self._choose)
        workspace.state_changed.connect(self.update_view)

    def refresh(self) -> None:
        colours, problems = theme.current(), self.workspace.problems
        if self._drawn == (colours, problems):
            return
        self._drawn = (colours, problems)
        self._problems = sorted(problems, key=lambda problem: SEVERITIES.index(problem.severity))
        self.list.clear()
        for problem in self._problems:
            where = f", line {problem.line}" * bool(problem.line)
            item = QListWidgetItem(
                f"{problem.severity.capitalize()}{where}: {problem.message}", self.list
            )
            item.setForeground(QColor(colours.of_severity(problem.severity)))
        self.say("" if problems else "No problems found.")

    def _choose(self, item: QListWidgetItem) -> None:
        self.chosen.emit(self._problems[self.list.row(item)])
