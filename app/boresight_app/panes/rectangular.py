"""The rectangular pane: a cut as gain or field, or the ground wave."""

from collections.abc import Callable

import numpy as np

from boresight.analysis.cuts import WavePath, wave_along
from boresight.results import RunResult
from boresight_app.panes.controls import NumberBox, choices, plain_label, refill, row
from boresight_app.panes.cut_controls import CutControls
from boresight_app.panes.pane import Pane
from boresight_app.plots import cut_text, figures
from boresight_app.plots.charts import Charts, Figure
from boresight_app.plots.figures import Waves
from boresight_app.state.cuts import Cuts
from boresight_app.state.derived import Derived
from boresight_app.state.workspace import Workspace

_ALONG = ("azimuth", "height", "distance")
QUANTITIES = ["Gain", "Field strength", *(f"Ground wave by {name}" for name in _ALONG)]


class RectangularPane(Pane):
    def __init__(self, workspace: Workspace, cuts: Cuts) -> None:
        super().__init__(workspace)
        self._shown, self.controls = cuts.shown, CutControls(cuts)
        self.plot = self.charts = Charts()
        self.quantity = choices(QUANTITIES, "What is plotted", self._choose)
        self.distance = NumberBox(1000, 1e-3, 1e8, " m", "Distance")
        self.altitude = NumberBox(2, 0, 1e7, " m", "Height")
        self.phi = NumberBox(0, -360, 360, "°", "Azimuth, φ")
        self._labelled = {
            box: plain_label(text)
            for box, text in ((self.distance, "at"), (self.altitude, "up"), (self.phi, "φ"))
        }
        boxes = [widget for box, text in self._labelled.items() for widget in (text, box)]
        self.waves: Derived[Waves] = Derived(
            workspace, "Computing the ground wave", self._plan_waves
        )
        self._asked: object = None
        self.body.addWidget(self.controls)
        self.figures = plain_label(wrap=True)
        self.stack(
            row(self.quantity, self.controls.parts, *boxes, None),
            self.charts,
            row(self.figures),
            self.read_out,
        )
        for box in self._labelled:
            box.valueChanged.connect(self._choose)
        self.charts.pointed.connect(self._point)
        self._shown.changed.connect(self.update_view)
        self.waves.changed.connect(self.update_view)
        workspace.pins_changed.connect(self._choose)
        workspace.result_changed.connect(self._adopt_deck)
        workspace.opened.connect(self._reset)

    @property
    def _along(self) -> str:
        return ("", "", *_ALONG)[self.quantity.currentIndex()]

    @property
    def _field_distance(self) -> float | None:
        return self.distance.value() if self.quantity.currentIndex() else None

    @property
    def stale(self) -> bool:
        return self.waves.stale if self._along else self._shown.stale

    def _reset(self) -> None:
        self._asked = None

    def _adopt_deck(self) -> None:
        """Take the range and the place from the deck, whenever it changes them."""
        if not (result := self.workspace.result):
            return
        wave = next((wave.request for wave in result.ground_waves), None)
        ranges = [pattern.request.range_m for pattern in result.patterns if pattern.request.range_m]
        asked = (wave.distance, wave.height.first, wave.phi.first) if wave else tuple(ranges[:1])
        if asked != self._asked:
            for box, value in zip(self._labelled, asked, strict=False):
                box.put(value)
            if wave and not result.patterns and not self._along:
                refill(self.quantity, QUANTITIES, 3 if wave.height.count > wave.phi.count else 2)
                self._choose()
        self._asked = asked

    def _choose(self) -> None:
        self.waves.follow(bool(self._along) and self.on_screen)
        self.waves.invalidate() if self._along else self.waves.clear()
        self.update_view()

    def set_on_screen(self, on_screen: bool) -> None:
        super().set_on_screen(on_screen)
        self.waves.follow(bool(self._along) and on_screen)

    def _plan_waves(self, result: RunResult) -> Callable[[], Waves]:
        along = _ALONG[max(self.quantity.currentIndex() - 2, 0)]
        path = WavePath(along, self.distance.value(), self.altitude.value(), self.phi.value())  # type: ignore[arg-type]
        asked = next((wave.request for wave in result.ground_waves), None)
        pins = [(pin.name, self.workspace.at_power(pin.result)) for pin in self.workspace.pins]

        def work() -> Waves:
            pinned = [
                (name, *wave_along(other, path, asked))
                for name, other in pins
                if other.has_far_field
            ]
            return Waves(path, *wave_along(result, path, asked), pinned)

        return work

    def refresh(self) -> None:
        along, shown = self._along, self._shown.value
        used = (
            self.quantity.currentIndex() > 0,
            along in ("azimuth", "distance"),
            along in ("height", "distance"),
        )
        for (box, text), visible in zip(self._labelled.items(), used, strict=True):
            box.setVisible(visible)
            text.setVisible(visible)
        self.controls.setVisible(not along)
        self.controls.parts.setVisible(not along)
        self.controls.show_cut(shown)
        figure, caption = Figure(), ""
        if along and (waves := self.waves.value):
            figure, caption = figures.of_waves(waves), self._wave_caption(waves)
        elif shown and not along:
            figure, caption = figures.of_cut(shown, self._field_distance), cut_text.figures(shown)
        self.charts.show_figure(figure)
        self.figures.setText(caption)
        error = self.waves.error if along else self._shown.error
        self.say(
            "" if figure.charts else self.waiting_text(error, "Click Rectangular to see a cut.")
        )

    def _wave_caption(self, waves: Waves) -> str:
        result = self.workspace.result
        if not result:
            return ""
        near = waves.path.distance < result.run.setup.wavelength
        power = f"Input power {result.input_power_w:.4g} W. " * bool(result.sources)
        return power + "The range is under a wavelength, in the near field." * near

    def _point(self, x: float) -> None:
        if self._along:
            self.read_out.setText(self.charts.read_out(x, "°" if self._along == "azimuth" else "m"))
        elif shown := self._shown.value:
            angle = float(figures.plotted_angles(shown, np.array(x)))
            self.read_out.setText(cut_text.read_out(shown, angle, self._field_distance))
