"""What panes share: the mark of a stale result, and a message in place of a plot."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import (
    QLayout,
    QVBoxLayout,
    QWidget,
)

from boresight.problems import ProblemKind
from boresight_app.core.core import Core
from boresight_app.plots import theme
from boresight_app.plots.charts import Charts
from boresight_app.widgets.controls import Readout, plain_label

_UNFINISHED = (ProblemKind.NO_WIRES, ProblemKind.NO_SOURCE)
_BADGE_DELAY_MS = 350  # so that the Stale badge does not flash while typing


class Pane(QWidget):
    """The base of the panes that show results.

    A subclass lays out its widgets with `stack`, draws in `refresh`, and says in `stale` whether
    what it drew is out of date. A pane is redrawn only while it is on screen.
    """

    def __init__(self, core: Core) -> None:
        super().__init__()
        self.core, self.solving = core, core.solving
        self.on_screen = False
        self.plot: QWidget | None = None  # what a picture of this pane shows
        self.body = QVBoxLayout(self)
        self.body.setContentsMargins(4, 4, 4, 2)
        self.body.setSpacing(4)
        self.read_out = Readout()
        self.message, self.badge = plain_label(wrap=True), plain_label("Stale")
        self.message.setObjectName("hint")
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.badge.setToolTip("This no longer matches the deck's text")
        for floating in (self.message, self.badge):
            floating.setParent(self)
            floating.hide()
        self._badge_timer = QTimer(self, singleShot=True, interval=_BADGE_DELAY_MS)
        self._badge_timer.timeout.connect(self._show_badge)
        self._idle_text = ""  # the message to show while nothing is being computed
        self._shows_progress = False  # whether the stage of a solve may replace that message
        self._awaits_wires = False  # whether the model still lacks a wire or a source
        core.preferences.theme_changed.connect(self.update_view)
        core.units.changed.connect(self.update_view)
        core.solving.state_changed.connect(self.update_stale_badge)
        core.solving.read.connect(self._update_message)
        core.pins.changed.connect(self._fit_read_out)
        core.tasks.solver.progressed.connect(self._on_progress)
        core.tasks.solver.busy_changed.connect(self._on_busy)

    def stack(self, *items: QWidget | QLayout) -> None:
        """Add widgets and layouts from the top down. All widgets but the readout stretch."""
        for item in items:
            if isinstance(item, QLayout):
                self.body.addLayout(item)
            else:
                self.body.addWidget(item, stretch=0 if item is self.read_out else 1)

    def read_out_from(self, charts: Charts, unit: str = "") -> None:
        """Show the charts' values at the x under the mouse."""
        charts.pointed.connect(lambda x: self.read_out.setText(charts.read_out(x, unit)))

    @property
    def stale(self) -> bool:
        """Whether what the pane shows no longer matches the deck's text."""
        return False

    @property
    def up_to_date(self) -> bool:
        """Whether the pane shows a result, and that result matches the present text."""
        return not (self.stale or self._idle_text)

    def refresh(self) -> None:
        """Draw what the core has now."""

    def request(self) -> None:
        """Bring what the pane shows up to date, solving first if need be."""
        self.solving.ensure_solved()

    def present(self) -> None:
        """Bring the pane to the front and up to date, as its button on the toolbar does."""
        self.core.reveal(self.objectName())
        self.request()

    def set_on_screen(self, on_screen: bool) -> None:
        self.on_screen = on_screen
        self.update_view()

    def update_view(self) -> None:
        """Redraw the pane if it is on screen, and update its Stale badge."""
        if self.on_screen:
            self.refresh()
        self.update_stale_badge()

    def show_message(self, message: str, shows_progress: bool = False) -> None:
        """Show a message in place of a plot. With `shows_progress`, work under way replaces it."""
        self._idle_text, self._shows_progress = message, shows_progress
        self.message.setText(message)
        self.message.setVisible(bool(message))
        self.message.raise_()

    def _fit_read_out(self) -> None:
        """Give the readout a second line when there are pins, whose values would not fit on one."""
        self.read_out.set_lines(2 if self.core.pins.all else 1)

    def _update_message(self) -> None:
        """Update an empty pane's message, since the reason for it can depend on the text."""
        if self._shows_progress or self._awaits_wires:
            self.update_view()

    def _on_progress(self, stage: str) -> None:
        if self._shows_progress:
            self.message.setText(f"{stage}…")

    def _on_busy(self) -> None:
        if self._idle_text and not self.core.tasks.solver.busy:
            self.message.setText(self._idle_text)

    def explain_absence(self, shown: object, error: str, prompt: str) -> None:
        """Unless something is `shown`, say why there is nothing, or how to get it."""
        solved = self.solving.solved
        problems = () if shown else self.solving.problems
        self._awaits_wires = any(problem.kind in _UNFINISHED for problem in problems)
        if shown:
            self.show_message("")
        elif solved and not solved.result:
            self.show_message("This deck only stores a structure. Open the deck that reads it.")
        elif self._awaits_wires:
            self.show_message("Results appear here once the model has a wire and a source.")
        else:
            self.show_message(error or prompt, shows_progress=not error)

    def update_stale_badge(self) -> None:
        """Show the Stale badge after a short delay if the pane is stale, and otherwise hide it."""
        if not self.stale:
            self._badge_timer.stop()
            self.badge.hide()
        elif self.badge.isHidden() and not self._badge_timer.isActive():
            self._badge_timer.start()

    def _show_badge(self) -> None:
        colours = theme.current()
        style = f"background: {colours.warning}; color: {colours.paper}; padding: 2px 8px"
        self.badge.setStyleSheet(f"QLabel {{{style}; border-radius: 8px}}")
        self.badge.adjustSize()
        self._place_message_and_badge()
        self.badge.setVisible(self.stale)
        self.badge.raise_()

    def _place_message_and_badge(self) -> None:
        self.message.setGeometry(self.rect().adjusted(30, 40, -30, -20))
        self.badge.move(
            self.width() - self.badge.width() - 8, self.height() - self.badge.height() - 4
        )

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place_message_and_badge()
