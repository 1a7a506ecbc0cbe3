"""The 3-D pattern, which lives in a temporary pattern file for as long as it is shown."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from weakref import finalize

from PySide6.QtCore import QObject, Signal

from boresight.analysis.cuts import whole_pattern
from boresight.formats import pattern_file
from boresight.formats.pattern_file import SavedPattern
from boresight.formats.reception import gain_unit
from boresight.problems import fault
from boresight.results import RunResult
from boresight_app.core.core import Core
from boresight_app.core.derived import Derived
from boresight_app.core.steps import Solved, at_power

STEPS = (2, 5)  # degrees between the pattern's directions


@dataclass(eq=False)
class _TemporaryFile:
    """A file that is deleted with this object, even if a superseded task made it."""

    path: Path

    def __post_init__(self) -> None:
        self.remove = finalize(self, self.path.unlink, missing_ok=True)


def pattern_of(result: RunResult, step: float) -> SavedPattern:
    """Compute a result's whole pattern in steps of `step` degrees, with its wires for drawing."""
    wires = result.run.setup.structure.segments.ends
    title, unit = f"{result.frequency_mhz:g} MHz", gain_unit(result.run)
    return SavedPattern(title, whole_pattern(result, step), wires, unit)


def _write_temporary(result: RunResult, step: float, path: Path) -> _TemporaryFile:
    temporary = _TemporaryFile(path)
    pattern_file.write(path, pattern_of(result, step), durable=False)
    return temporary


class Surface(QObject):
    """Holds in `shown` the 3-D pattern, either computed from the model or opened from a file."""

    changed = Signal()
    step_changed = Signal()

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self._core = core
        self.step = STEPS[0]
        self.path: Path | None = None
        self.shown: SavedPattern | None = None
        self.from_file = False  # whether `shown` came from a file that the user opened
        self._temporary: _TemporaryFile | None = None
        self.computed: Derived[_TemporaryFile] = Derived(
            core.solving, core.tasks.solver, "Computing the 3-D pattern", self._plan
        )
        self.computed.changed.connect(self._take_computed)

    def _plan(self, result: RunResult) -> Callable[[], _TemporaryFile]:
        return partial(
            _write_temporary,
            result,
            self.step,
            self._core.data_folder.temporary(pattern_file.SUFFIX),
        )

    def set_step(self, step: int) -> None:
        """Compute the pattern in steps of this many degrees, one of `STEPS`."""
        self.step = step
        self.step_changed.emit()
        self.computed.invalidate()

    def _take_computed(self) -> None:
        """Delete the last temporary file, and show the pattern in the new one, if there is one."""
        if self._temporary:
            self._temporary.remove()
        self._temporary = self.computed.value
        self.path = self._temporary.path if self._temporary else None
        self.shown = pattern_file.read(self.path) if self.path else None
        self.from_file = False
        self.changed.emit()

    def close(self) -> None:
        """Stop following the model, drop the pattern and delete its temporary file."""
        self.computed.follow(False)
        self.computed.clear()

    def open(self, path: Path) -> None:
        """Show a pattern file in place of the model's own pattern."""
        saved = pattern_file.read(path)
        self.close()
        self.path, self.shown, self.from_file = path, saved, True
        self.changed.emit()

    def save_as(self, path: Path) -> None:
        """Write the pattern that was opened from a file, or else that of the present text."""
        core, step = self._core, self.step
        opened = self.shown if self.from_file else None
        name, power = core.document.title, core.solving.power

        def write_computed(solved: Solved) -> None:
            if solved.result is None:
                raise fault(0, "this deck only stores a structure")
            saved = pattern_of(at_power(solved.result, power), step)
            pattern_file.write(path, replace(saved, title=f"{name}, {saved.title}"))

        if opened:
            core.write(path, partial(pattern_file.write, path, opened))
        else:
            core.write_solved(path, write_computed)
