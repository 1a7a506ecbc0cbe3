"""The controls that choose a plane and a transmission, and the survey that follows them."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QVBoxLayout, QWidget

from boresight.analysis.exports import exposure_csv
from boresight.analysis.exposure import Exposure, Plane, Transmission, exposure_of, site_of
from boresight.analysis.exposure.survey import PLANES
from boresight.files import write_text
from boresight.problems import fault
from boresight.results import RunResult
from boresight_app.core.core import Core
from boresight_app.core.derived import Derived
from boresight_app.core.steps import Solved
from boresight_app.feed_text import USUAL_WATTS
from boresight_app.plots.exposure_map import Quantity
from boresight_app.widgets import dialogs
from boresight_app.widgets.controls import NumberBox, choices, row
from boresight_app.widgets.length_box import LengthBox

_PLANE_NAMES = ("Level, at height", "Upright x-z, at y", "Upright y-z, at x")
_ZOOMS = {"Fit": 1.0, "× 2": 2.0, "× 5": 5.0, "× ½": 0.5, "× ¼": 0.25}


class Survey(QWidget):
    """The controls for a map of exposure: its plane, its size, the power and the duty cycle.

    `exposure` is computed in the background, whenever the result or a control changes.
    """

    def __init__(self, core: Core, redraw: Callable[[], None]) -> None:
        super().__init__()
        self._core = core
        self._at_m: float | None = None  # None until the user moves the plane
        self._window_power = core.solving.power  # as the results strip last set it, in watts
        self.exposure: Derived[Exposure] = Derived(
            core.solving,
            core.tasks.studies,
            "Mapping the near field",
            lambda result: partial(self._plan(), result),
            basis=lambda: core.solving.solved,
        )
        self.plane = choices(_PLANE_NAMES, "The plane that is mapped", self._choose_plane)
        self.at = LengthBox(core.units, 2, -1e5, 1e5, "Where the plane is")
        self.quantity = choices(Quantity, "What the colours show", redraw)
        self.reach = choices(_ZOOMS, "How far the map reaches", self._survey_again)
        self.power = NumberBox(USUAL_WATTS, 1e-6, 1e9, " W", "The radio's peak envelope power")
        tip = "The mode's average power: about 20% for speech on SSB, 40% for CW, 100% for FM"
        self.duty = NumberBox(100, 0.001, 100, "%", tip)
        tip = "The share of the time spent transmitting, in any 6 minutes (controlled) or 30"
        self.on_air = NumberBox(100, 0.001, 100, "%", tip)
        self._lay_out()
        self._connect(core, redraw)

    def _lay_out(self) -> None:
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        layout.addLayout(row(self.plane, self.at, self.reach, None, self.quantity))
        layout.addLayout(
            row("Power", self.power, " Duty cycle", self.duty, " On the air", self.on_air, None)
        )

    def _connect(self, core: Core, redraw: Callable[[], None]) -> None:
        self.at.valueChanged.connect(self._move_plane)
        for box in (self.power, self.duty, self.on_air):
            box.valueChanged.connect(self._survey_again)
        self.exposure.changed.connect(redraw)
        core.solving.result_changed.connect(self._follow_window_power)
        core.units.changed.connect(self._survey_again)
        core.solving.opened.connect(self._forget_plane)

    def show_plane(self) -> None:
        """Show the position of the plane in its box, whether the user chose it or not."""
        if result := self._core.solving.result:
            plane_for = self._plane_chooser()
            self.at.put(plane_for(result).at_m)

    def export(self) -> None:
        """Ask for a name, and write the map of exposure as CSV."""
        suggested = dialogs.suggested_path(self._core, "-exposure.csv")
        if path := dialogs.file_to_save("Exposure map", suggested, "Exposure map (*.csv)"):
            survey = self._plan()

            def work(solved: Solved) -> None:
                if solved.result is None:
                    raise fault(0, "this deck only stores a structure")
                write_text(path, exposure_csv(survey(solved.result)))

            self._core.write_solved(path, work)

    def _plane_chooser(self) -> Callable[[RunResult], Plane]:
        """Read the controls now, and return a function that gives the plane for a result."""
        name, at = PLANES[self.plane.currentIndex()], self._at_m
        usual = partial(Plane.usual, name, unit=self._core.units.length)
        return lambda result: usual(result.run) if at is None else Plane(name, at)

    def _plan(self) -> Callable[[RunResult], Exposure]:
        """Read the controls now, and return the work for another thread."""
        transmission = Transmission(
            self.power.value(), self.duty.value() / 100, self.on_air.value() / 100
        )
        plane_for, zoom = self._plane_chooser(), _ZOOMS[self.reach.currentText()]
        return lambda result: exposure_of(
            site_of(result), transmission, plane_for(result), zoom=zoom
        )

    def _survey_again(self) -> None:
        self.exposure.invalidate()
        self.exposure.changed.emit()

    def _forget_plane(self) -> None:
        self._at_m = None

    def _choose_plane(self) -> None:
        self._forget_plane()
        self._survey_again()

    def _move_plane(self) -> None:
        self._at_m = self.at.value()
        self._survey_again()

    def _follow_window_power(self) -> None:
        """When the user sets an input power for the whole window, take it as the radio's."""
        if (watts := self._core.solving.power) != self._window_power:
            self._window_power = watts
            if watts:
                self.power.setValue(watts)
