"""The Problems pane, which lists the deck's errors, warnings and notes."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from boresight.problems import SEVERITIES, Problem, ProblemKind
from boresight_app.core.core import Core
from boresight_app.plots import theme
from boresight_app.widgets.controls import configured
from boresight_app.widgets.feature import Dock, Feature, Place
from boresight_app.widgets.pane import Pane


class ProblemsPane(Pane):
    """Lists the deck's problems, the worst first. Choosing one goes to its line and segments."""

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self.list = configured(
            QListWidget(), wordWrap=True, spacing=2, textElideMode=Qt.TextElideMode.ElideNone
        )
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setIconSize(QSize(14, 14))
        self.stack(self.list)
        self._problems: list[Problem] = []
        self._drawn: object = None  # the theme and the problems that the list shows
        self.list.itemClicked.connect(self._go_to_problem)
        self.list.itemActivated.connect(self._go_to_problem)
        core.problems_changed.connect(self._on_problems)

    def _on_problems(self) -> None:
        count = sum(problem.kind != ProblemKind.NO_WIRES for problem in self.core.problems)
        self.setWindowTitle(f"Problems ({count})" if count else "Problems")
        self.update_view()

    def refresh(self) -> None:
        colours, problems = theme.current(), self.core.problems
        if self._drawn == (colours, problems):
            return
        self._drawn = (colours, problems)
        self._problems = sorted(problems, key=lambda problem: SEVERITIES.index(problem.severity))
        self.list.clear()
        for problem in self._problems:
            where = f", line {problem.line}" if problem.line else ""
            item = QListWidgetItem(
                f"{problem.severity.capitalize()}{where}: {problem.message}", self.list
            )
            item.setIcon(theme.dot(colours.of_severity(problem.severity)))
        self.show_message("" if problems else "No problems found.")

    def _go_to_problem(self, item: QListWidgetItem) -> None:
        problem = self._problems[self.list.row(item)]
        self.core.selection.go_to(problem.line, problem.segments)


def register(core: Core) -> Feature:
    """Add the Problems pane."""
    return Feature([Dock("Problems", ProblemsPane(core), Place.UNDER_MODEL)])
