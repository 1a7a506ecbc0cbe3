"""The main window: it makes the panes and connects them."""

from pathlib import Path

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QMessageBox, QToolBar, QVBoxLayout, QWidget

from boresight import __version__
from boresight.deck import editing
from boresight.problems import Problem, errors
from boresight_app.panes.card_form import CardForm
from boresight_app.panes.checks import ChecksPane
from boresight_app.panes.controls import configured
from boresight_app.panes.convergence import ConvergencePane
from boresight_app.panes.near_field import NearFieldPane
from boresight_app.panes.optimiser import OptimiserPane
from boresight_app.panes.parameter_sweep import ParameterSweepPane
from boresight_app.panes.pins import PinsPane
from boresight_app.panes.polar import PolarPane
from boresight_app.panes.problems import ProblemsPane
from boresight_app.panes.rectangular import RectangularPane
from boresight_app.panes.report import ReportPane
from boresight_app.panes.strip import ResultsStrip
from boresight_app.panes.surface import SurfacePane
from boresight_app.panes.sweep import SweepPane
from boresight_app.panes.variables import VariablesPane
from boresight_app.panes.viewer import ViewerPane
from boresight_app.plots import theme
from boresight_app.state.checks import Checks
from boresight_app.state.cuts import Cuts
from boresight_app.state.document import Document
from boresight_app.state.home import Home
from boresight_app.state.settings import VERSION, Settings
from boresight_app.state.surface import Surface
from boresight_app.state.sweeping import FrequencySweep
from boresight_app.state.workspace import Workspace
from boresight_app.window import dialogs
from boresight_app.window.commands import THEMES, Commands
from boresight_app.window.completion import Completion
from boresight_app.window.docks import Docks
from boresight_app.window.editor import Editor
from boresight_app.window.edits import Edits
from boresight_app.window.files import Files
from boresight_app.window.find_bar import FindBar
from boresight_app.window.outputs import Outputs
from boresight_app.window.status import Status

_CLOSING_SECONDS = 0.5
_USUAL_SIZE = QSize(1600, 940)


class MainWindow(QMainWindow):
    def __init__(self, home: Home) -> None:
        super().__init__()
        self.home, self.settings = home, Settings(home.folder)
        self.workspace, self.document = Workspace(self), Document(home, self)
        self.cuts, self.checks = Cuts(self.workspace), Checks(self.workspace)
        self.surface, self.sweeping = Surface(self.workspace, home), FrequencySweep(self.workspace)
        self.ended_cleanly = True
        self._loading = self._had_near_field = False
        self._make_panes()
        self.files, self.outputs, self.edits = Files(self), Outputs(self), Edits(self)
        self.card_help = dialogs.CardHelp(self)
        self.commands = Commands(self)
        self._make_bars()
        self._connect()
        self._restore()
        self._on_state()
        self.setAcceptDrops(True)

    def _make_panes(self) -> None:
        workspace = self.workspace
        self.editor = Editor()
        self.find_bar, self.completion = (
            FindBar(self.editor),
            Completion(self.editor, self._symbol_names),
        )
        deck = QWidget()
        layout = QVBoxLayout(deck)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.addWidget(self.editor)
        layout.addWidget(self.find_bar)
        self.form, self.variables = CardForm(workspace), VariablesPane(workspace, self.document)
        self.viewer, self.problems = ViewerPane(workspace), ProblemsPane(workspace)
        self.checks_pane, self.pins = ChecksPane(workspace, self.checks), PinsPane(workspace)
        self.polar, self.rectangular = (
            PolarPane(workspace, self.cuts),
            RectangularPane(workspace, self.cuts),
        )
        self.surface_pane = SurfacePane(workspace, self.cuts, self.surface)
        self.sweep_pane, self.report = SweepPane(workspace, self.sweeping), ReportPane(workspace)
        self.near_field, self.convergence = (
            NearFieldPane(workspace),
            ConvergencePane(workspace, self.checks),
        )
        self.parameter, self.optimiser = ParameterSweepPane(workspace), OptimiserPane(workspace)
        panes = {
            "Deck": deck,
            "Card": self.form,
            "Variables": self.variables,
            "Model": self.viewer,
            "Checks": self.checks_pane,
            "Problems": self.problems,
            "Pins": self.pins,
            "Polar": self.polar,
            "Rectangular": self.rectangular,
            "3-D": self.surface_pane,
            "Sweep": self.sweep_pane,
            "Report": self.report,
            "Near field": self.near_field,
            "Convergence": self.convergence,
            "Parameter": self.parameter,
            "Optimiser": self.optimiser,
        }
        self.docks = Docks(self, panes)

    def _make_bars(self) -> None:
        self.strip, self.status = ResultsStrip(self.workspace, self.checks), Status(self.workspace)
        results = configured(QToolBar("Results"), objectName="Results")
        results.setAllowedAreas(Qt.ToolBarArea.TopToolBarArea | Qt.ToolBarArea.BottomToolBarArea)
        results.setFloatable(False)
        results.addWidget(self.strip)
        self.addToolBarBreak()
        self.addToolBar(results)
        self.setStatusBar(self.status)

    def _connect(self) -> None:
        editor, workspace = self.editor, self.workspace
        editor.textChanged.connect(self._on_text)
        editor.line_changed.connect(self.form.show_line)
        editor.line_changed.connect(self.viewer.light_line)
        self.form.edited.connect(editor.replace_line)
        self.variables.edited.connect(editor.replace_text)
        self.optimiser.edited.connect(editor.replace_text)
        self.viewer.line_chosen.connect(editor.go_to)
        self.viewer.card_wanted.connect(self.edits.add_card)
        self.problems.chosen.connect(self._show_problem)
        self.strip.voltage_wanted.connect(self.edits.write_voltages)
        self.sweep_pane.measurement_wanted.connect(self.outputs.toggle_measured)
        self.document.changed.connect(self._show_title)
        self.docks["3-D"].toggleViewAction().toggled.connect(self._on_surface_toggled)
        workspace.state_changed.connect(self._on_state)
        workspace.result_changed.connect(self._on_result)
        workspace.refused.connect(self._on_refusal)

    def _restore(self) -> None:
        settings = self.settings
        self.set_theme(settings.text("theme") if settings.text("theme") in THEMES else THEMES[0])
        if not self.restoreGeometry(settings.data("geometry")):
            room = self.screen().availableSize()
            self.resize(_USUAL_SIZE.boundedTo(room - QSize(20, 60)))
            if self.size() != _USUAL_SIZE:
                self.setWindowState(Qt.WindowState.WindowMaximized)
        self.docks.arrange()
        self.restoreState(settings.data("layout"), VERSION)
        if settings.text("live") == "off":
            self.workspace.set_live(False)

    def show_document(self, dialect: str | None = None) -> None:
        self._loading = True
        self.editor.load(self.document.text)
        self._loading = False
        self._had_near_field = False
        self.workspace.open(self.document.text, self.document.path, dialect)
        self.editor.setFocus()

    def tell(self, news: str) -> None:
        self.status.tell(news)

    def plot(self, name: str) -> None:
        self.docks.reveal(name)
        self.surface_pane.request() if name == "3-D" else self.workspace.ensure_solved()

    def sweep(self) -> None:
        self.docks.reveal("Sweep")
        self.sweeping.request()

    def check(self, name: str) -> None:
        self.docks.reveal("Checks")
        self.checks_pane.request(name)

    def test_convergence(self) -> None:
        self.docks.reveal("Convergence")
        self.checks.convergence.request()

    def cancel(self) -> None:
        self.tell("Cancelled" if self.workspace.busy else "Nothing is being computed")
        self.workspace.cancel()

    def set_live(self, live: bool) -> None:
        self.settings.set("live", "auto" if live else "off")
        self.workspace.set_live(live)

    def set_theme(self, name: str) -> None:
        dark = name == "Dark" or (
            name == "System" and QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        )
        QApplication.setPalette((theme.DARK if dark else theme.LIGHT).palette())
        self.settings.set("theme", name)
        self.commands[f"{name} theme"].setChecked(True)
        self.commands.paint_icons()

    def choose_scheduler(self) -> None:
        question = (
            "The address of a Dask scheduler for sweeps and the "
            "optimiser.\nLeave it empty to use this computer's cores."
        )
        if (
            address := dialogs.text(self, "Use a cluster", question, self.workspace.scheduler)
        ) is not None:
            self.workspace.scheduler = address

    def help_on_card(self) -> None:
        self.card_help.show_card(editing.fields_of(self.editor.textCursor().block().text())[0])

    def about(self) -> None:
        QMessageBox.about(
            self, "Boresight", f"Boresight {__version__}\nA workbench for modelling wire antennas."
        )

    def _symbol_names(self) -> list[str]:
        reading = self.workspace.reading
        return [symbol.name for symbol in reading.deck.symbols] if reading else []

    def _show_problem(self, problem: Problem) -> None:
        self.editor.go_to(problem.line)
        self.viewer.light(problem.segments)

    def _on_text(self) -> None:
        if not self._loading and (text := self.editor.text) != self.document.text:
            self.document.set_text(text)
            self.workspace.change(text=text)

    def _show_title(self) -> None:
        self.setWindowTitle(f"{self.document.title.replace('[*]', '')}[*] - Boresight")
        self.setWindowModified(self.document.modified)

    def _on_state(self) -> None:
        problems = self.workspace.problems
        self.editor.mark(problems)
        self.docks["Problems"].setWindowTitle("Problems" + f" ({len(problems)})" * bool(problems))
        self.commands["Live"].setChecked(self.workspace.live)

    def _on_result(self) -> None:
        near = bool(self.workspace.result and self.workspace.result.near_fields)
        if near and not self._had_near_field:
            self.docks.reveal("Near field")
        self._had_near_field = near

    def _on_refusal(self, message: str) -> None:
        if errors(self.workspace.problems):
            self.docks.reveal("Problems")
        else:
            dialogs.ask(self, message)

    def _on_surface_toggled(self) -> None:
        if self.docks["3-D"].isHidden():
            self.surface.close()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        # After the drop has ended, since a question would hold up the program that it came from.
        QTimer.singleShot(0, self, lambda: self.outputs.open_any(paths[0]))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.may_discard():
            event.ignore()
            return
        self.settings.set("geometry", self.saveGeometry())
        self.settings.set("layout", self.saveState(VERSION))
        self.ended_cleanly = self.workspace.close(_CLOSING_SECONDS)
        self.document.close()
        self.home.close()
