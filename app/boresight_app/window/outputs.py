"""Pictures, exports, pattern files and pins, to and from files."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QApplication

from boresight.analysis import pins
from boresight.analysis.cluster import executor_at
from boresight.deck.convert import plain_nec2
from boresight.files import write_text
from boresight.formats import pattern_file, touchstone
from boresight.formats.report import write_report
from boresight.model.ground import SOILS
from boresight_app import exporting
from boresight_app.plots import pictures
from boresight_app.state.solving import Solved, all_at_power
from boresight_app.window import dialogs
from boresight_app.window.files import DECKS, explaining

if TYPE_CHECKING:
    from boresight_app.window.main_window import MainWindow

_PATTERNS = f"Boresight patterns (*{pattern_file.SUFFIX})"
_PINS = f"Boresight pins (*{pins.SUFFIX})"


class Outputs:
    def __init__(self, window: "MainWindow") -> None:
        self._window, self._workspace = window, window.workspace

    def _target(self, title: str, suffix: str, kinds: str = "") -> Path | None:
        return dialogs.file_to_save(
            self._window,
            title,
            self._window.files.suggested(suffix),
            kinds or f"{title} (*{suffix})",
        )

    def _write(self, path: Path, work: Callable[[], object]) -> None:
        self._workspace.study(
            path, f"Writing {path.name}", work, lambda _: self._window.tell(f"Wrote {path.name}")
        )

    def _current(self) -> Solved | None:
        """A stale result must not leave the window as if it were the deck's."""
        if self._workspace.stale:
            self._window.tell("Run the deck first: there are no results for this text")
            return None
        return self._workspace.solved

    def save_picture(self) -> None:
        if plot := self._window.docks.active_plot():
            kinds = (
                "PNG image (*.png)"
                + ";;SVG drawing (*.svg);;PDF document (*.pdf)" * pictures.is_flat(plot)
            )
            if path := self._target("Save the plot", "", kinds):
                with explaining(self._window, f"{path.name} cannot be saved"):
                    pictures.save_picture(plot, path)
                    self._window.tell(f"Wrote {path.name}")

    def copy_picture(self) -> None:
        if plot := self._window.docks.active_plot():
            QApplication.clipboard().setImage(pictures.image_of(plot))
            self._window.tell("Copied the plot")

    def save_report(self) -> None:
        if (solved := self._current()) and (path := self._target("NEC report", ".out")):
            self._write(
                path,
                partial(write_report, path, all_at_power(solved.results, self._workspace.power)),
            )

    def save_plain(self) -> None:
        inputs = self._workspace.inputs
        if path := self._target("Plain NEC-2 deck", "-plain.nec", DECKS):
            self._write(path, lambda: write_text(path, plain_nec2(inputs.parse())))

    def export(self, kind: str) -> None:
        solved, result = self._current(), self._workspace.result
        if not (
            solved
            and result
            and (path := self._target(exporting.TITLES[kind], exporting.suffix(kind, result.run)))
        ):
            return
        if kind not in ("sweep", "touchstone"):
            own = kind != "msi" and solved.pick.mhz is None
            results = all_at_power(solved.results, self._workspace.power).runs if own else [result]
            self._write(
                path,
                partial(exporting.export_results, kind, path, results, self._window.document.title),
            )
            return
        subject, scheduler = (
            self._window.sweeping.subject(solved.reading),
            self._workspace.scheduler,
        )
        band = partial(
            exporting.Band, *subject, self._workspace.reference_ohms, solved.reading.inputs.solver
        )

        def work() -> None:
            with executor_at(scheduler) as executor:
                exporting.export_band(kind, path, band(executor))

        self._write(path, work)

    def save_pattern(self) -> None:
        if not self._window.surface.path:
            self._window.tell("Click 3-D first: there is no pattern to save")
        elif path := self._target("Save the pattern", pattern_file.SUFFIX, _PATTERNS):
            with explaining(self._window, f"{path.name} cannot be saved"):
                self._window.surface.save_as(path)
                self._window.tell(f"Wrote {path.name}")

    def open_pattern(self, path: Path | None = None) -> None:
        if path := path or dialogs.file_to_open(
            self._window, "Open a pattern", self._window.files.folder, _PATTERNS
        ):
            with explaining(self._window, "The pattern cannot be opened"):
                self._window.surface.open(path)
                self._window.docks.reveal("3-D")

    def toggle_measured(self) -> None:
        if self._window.sweeping.measured:
            self._window.sweeping.set_measured(None)
        else:
            self.open_measured()

    def open_measured(self, path: Path | None = None) -> None:
        if path := path or dialogs.file_to_open(
            self._window,
            "Open a measurement",
            self._window.files.folder,
            "Touchstone (*.s1p *.S1P)",
        ):
            with explaining(self._window, f"{path.name} cannot be read"):
                self._window.sweeping.set_measured((path.name, *touchstone.read_one_port(path)))
                self._window.docks.reveal("Sweep")

    def pin(self) -> None:
        """Even a stale result, since it is what the user sees."""
        workspace, sweeping = self._workspace, self._window.sweeping
        if not (workspace.solved and (result := workspace.solved.result)):
            self._window.tell("Run the deck first: there is no result to pin")
            return
        ground, title = result.run.setup.ground, Path(self._window.document.title).stem
        soils = (name for name, soil in SOILS.items() if ground.is_soil and soil == ground.soil)
        label = next((name if name.endswith("water") else f"{name} soil" for name in soils), title)
        name = f"{len(workspace.pins) + 1}: {label}"
        sweep = sweeping.sweep if sweeping.inputs == workspace.solved.reading.inputs else None
        workspace.set_pins(
            [
                *workspace.pins,
                pins.Pin(name, result, sweep, workspace.solved.reading.inputs.text, workspace.beam),
            ]
        )
        self._window.docks.reveal("Pins")

    def save_pins(self) -> None:
        if not self._workspace.pins:
            self._window.tell("There are no pins to save")
        elif path := self._target("Save the pins", pins.SUFFIX, _PINS):
            self._write(path, partial(pins.write_pins, path, self._workspace.pins))

    def open_pins(self, path: Path | None = None) -> None:
        def add(found: list[pins.Pin]) -> None:
            self._workspace.set_pins([*self._workspace.pins, *found])
            self._window.docks.reveal("Pins")

        if path := path or dialogs.file_to_open(
            self._window, "Open pins", self._window.files.folder, _PINS
        ):
            self._workspace.study(path, "Reading pins", partial(pins.read_pins, path), add)

    def open_any(self, path: Path, dialect: str | None = None) -> None:
        openers = {
            pattern_file.SUFFIX: self.open_pattern,
            pins.SUFFIX: self.open_pins,
            ".s1p": self.open_measured,
        }
        openers.get(path.suffix.lower(), partial(self._window.files.open, dialect=dialect))(path)
