"""The state that a window's features share. It is all that a feature is given."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from boresight.problems import DeckError, Problem, ProblemKind
from boresight_app.core.building import Building
from boresight_app.core.checks import Checks
from boresight_app.core.cuts import Cuts
from boresight_app.core.data_folder import DataFolder
from boresight_app.core.document import Document
from boresight_app.core.pins import Pins
from boresight_app.core.preferences import Preferences
from boresight_app.core.selection import Selection
from boresight_app.core.settings import Settings
from boresight_app.core.solving import Solving, State
from boresight_app.core.steps import Solved
from boresight_app.core.sweeping import FrequencySweep
from boresight_app.core.tasks import Task, Tasks
from boresight_app.core.units import DisplayUnits
from boresight_app.core.verifying import Verifying


class Core(QObject):
    """One window's state. Its signals ask for things that only the shell can do."""

    problems_changed = Signal()
    cancelling = Signal()  # the last chance to have a task finish early, keeping its answer
    status_message = Signal(str)  # a message for the status bar
    refused = Signal(str)  # why something that the user asked for cannot be done
    pane_wanted = Signal(str)  # a pane's id
    file_wanted = Signal(object)  # the path of a file of any kind that a feature opens
    command_wanted = Signal(str)  # a command's id

    def __init__(self, data_folder: DataFolder, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.data_folder = data_folder
        self.settings = Settings(data_folder.path)
        self.preferences = Preferences(self.settings, self)
        self.tasks = Tasks(self)
        self.selection = Selection(self)
        self.document = Document(data_folder, self)
        self.solving = Solving(self.document, self.tasks, self)
        self.units = DisplayUnits(self.document, self.solving, self.preferences)
        self.building = Building(self.document, self.solving, self.selection)
        self.pins = Pins(self.document, self.solving)
        self.cuts = Cuts(self.solving, self.tasks, self.pins, self.preferences)
        self.checks = Checks(self.solving, self.tasks)
        self.verifying = Verifying(self.document, self.solving, self.tasks)
        self.sweeping = FrequencySweep(self.solving, self.tasks, self.preferences)
        self.solving.state_changed.connect(self.problems_changed)
        self.verifying.changed.connect(self.problems_changed)
        self.building.refused.connect(self.refused)
        self.solving.refused.connect(self._on_refusal)
        if self.settings.text("live") == "off":
            self.solving.set_live(False)

    @property
    def busy(self) -> bool:
        return self.solving.pending or self.tasks.busy

    @property
    def problems(self) -> tuple[Problem, ...]:
        """Everything known to be wrong with the text as it is now."""
        verdict, problems = self.verifying.verdict, self.solving.problems
        if verdict is None:
            return problems
        # A verdict that found nothing has only a note, which the results strip already shows.
        return tuple(
            problem
            for problem in verdict.applied_to(problems)
            if (problem.kind, problem.severity) != (ProblemKind.VERDICT, "note")
        )

    def tell(self, message: str) -> None:
        """Show a message in the status bar."""
        self.status_message.emit(message)

    def reveal(self, pane: str) -> None:
        """Ask the shell to bring the pane with this id to the front."""
        self.pane_wanted.emit(pane)

    def run_to_completion(
        self, what: str, work: Callable[[], Any], done: Callable[[Any], None]
    ) -> None:
        """Run background work that must survive an edit, the opening of another deck, or Quit.

        `what` names the work in messages, and `done` is given its result on the GUI thread.
        """

        def failed(error: DeckError) -> None:
            self.refused.emit(f"{what} failed: {error}")

        self.tasks.writer.submit(Task(None, what, work, done, failed))

    def run_on_results(
        self, what: str, work: Callable[[Solved], Any], done: Callable[[Any], None]
    ) -> None:
        """As `run_to_completion`, given the results of the text, which is solved first if stale."""
        snapshot = self.solving.snapshot()

        def solve_and_work() -> Any:
            solved = snapshot.solve()
            self.tasks.writer.post(self.solving.adopt, solved)
            return work(solved)

        self.run_to_completion(what, solve_and_work, done)

    def write(self, path: Path, work: Callable[[], object]) -> None:
        """Run `work`, which writes `path`, in the background, and tell the user when it is done."""
        self.run_to_completion(
            f"Writing {path.name}", work, lambda _: self.tell(f"Wrote {path.name}")
        )

    def write_solved(self, path: Path, work: Callable[[Solved], object]) -> None:
        """As `write`, but give `work` the results of the present text, solving it if need be."""
        self.run_on_results(f"Writing {path.name}", work, lambda _: self.tell(f"Wrote {path.name}"))

    def cancel(self) -> None:
        """Stop everything at the user's request, and name any write that is lost by it."""
        lost = ", ".join(task.title for task in self.tasks.writer.tasks)
        message = f"Cancelled: {lost}" if lost else "Cancelled"
        self.tell(message if self.busy else "Nothing is being computed")
        self.cancelling.emit()
        self.tasks.writer.cancel()
        self.solving.cancel()

    def close(self, seconds: float) -> bool:
        """Stop all work, wait up to `seconds` for each worker, and return whether all ended."""
        self.solving.close()
        ended = self.tasks.close(seconds)
        self.document.close()
        self.data_folder.close()
        return ended

    def _on_refusal(self, error: DeckError) -> None:
        if self.solving.state == State.INVALID:
            self.reveal("Problems")
        else:
            self.refused.emit(str(error))
