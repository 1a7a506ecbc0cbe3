"""The 3-D pattern, which lives in a temporary pattern file for as long as it is shown."""

import shutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from weakref import finalize

from PySide6.QtCore import QObject, Signal

from boresight.analysis.cuts import whole_pattern
from boresight.files import replacing
from boresight.formats import pattern_file
from boresight.formats.pattern_file import SavedPattern
from boresight.results import RunResult
from boresight_app.state.derived import Derived
from boresight_app.state.home import Home
from boresight_app.state.workspace import Workspace

STEPS = (2, 5)


@dataclass(eq=False)
class _Temporary:
    """Its file goes when it does, which covers jobs whose answers are dropped."""

    path: Path

    def __post_init__(self) -> None:
        self.remove = finalize(self, self.path.unlink, missing_ok=True)


def _write(result: RunResult, step: float, title: str, path: Path) -> _Temporary:
    temporary, wires = _Temporary(path), result.run.setup.structure.segments.ends
    pattern_file.write(path, SavedPattern(title, whole_pattern(result, step), wires), durable=False)
    return temporary


class Surface(QObject):
    changed = Signal()

    def __init__(self, workspace: Workspace, home: Home) -> None:
        super().__init__(workspace)
        self._workspace, self._home = workspace, home
        self.step = STEPS[0]
        self.path: Path | None = None
        self.shown: SavedPattern | None = None
        self.from_file = False  # the user's, not the model's
        self._temporary: _Temporary | None = None
        self.computed: Derived[_Temporary] = Derived(
            workspace, "Computing the 3-D pattern", self._plan
        )
        self.computed.changed.connect(self._take_computed)

    def _plan(self, result: RunResult) -> Callable[[], _Temporary]:
        deck = self._workspace.inputs.path
        title = f"{deck.name}, " if deck else ""
        path = self._home.temporary(pattern_file.SUFFIX)
        return partial(_write, result, self.step, f"{title}{result.frequency_mhz:g} MHz", path)

    def set_step(self, step: int) -> None:
        self.step = step
        self.computed.invalidate()

    def _take_computed(self) -> None:
        if self._temporary:
            self._temporary.remove()
        self._temporary = self.computed.value
        self.path = self._temporary.path if self._temporary else None
        self.shown, self.from_file = pattern_file.read(self.path) if self.path else None, False
        self.changed.emit()

    def close(self) -> None:
        self.computed.follow(False)
        self.computed.clear()

    def open(self, path: Path) -> None:
        saved = pattern_file.read(path)
        self.close()
        self.path, self.shown, self.from_file = path, saved, True
        self.changed.emit()

    def save_as(self, path: Path) -> None:
        if self.path:
            with open(self.path, "rb") as source, replacing(path) as copy:
                shutil.copyfileobj(source, copy)
