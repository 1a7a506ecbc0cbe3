"""The rectangular pane: a cut as gain or field, or the ground wave."""

from collections.abc import Callable

import numpy as np

from boresight.analysis.cuts import WavePath, cut, wave_along
from boresight.constants import Array
from boresight.model.requests import GroundWaveRequest, Steps
from boresight.results import RunResult
from boresight_app.core.core import Core
from boresight_app.core.derived import Derived
from boresight_app.plots import cut_text, figures
from boresight_app.plots.charts import Charts, Figure
from boresight_app.plots.figures import PinnedWave, Waves
from boresight_app.widgets.controls import NumberBox, choices, plain_label, refill, row
from boresight_app.widgets.cut_controls import CutControls
from boresight_app.widgets.length_box import LengthBox
from boresight_app.widgets.pane import Pane

_ALONG = ("azimuth", "height", "distance")
_AT_A_POINT = "Ground wave at a point"
QUANTITIES = ["Gain", "Field strength", *(f"Ground wave by {name}" for name in _ALONG), _AT_A_POINT]


class RectangularPane(Pane):
    """Charts the chosen cut as gain or field strength, or else the ground wave."""

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        cuts = core.cuts
        self._shown, self.controls = cuts.shown, CutControls(cuts)
        self.plot = self.charts = Charts()
        self.quantity = choices(QUANTITIES, "What is plotted", self._choose)
        self.distance = LengthBox(core.units, 1000, 1e-3, 1e8, "Distance")
        self.altitude = LengthBox(core.units, 2, 0, 1e7, "Height")
        self.phi = NumberBox(0, -360, 360, "°", "Azimuth, φ")
        self._labelled = {
            box: plain_label(text)
            for box, text in ((self.distance, "at"), (self.altitude, "up"), (self.phi, "φ"))
        }
        boxes = [widget for box, text in self._labelled.items() for widget in (text, box)]
        self.waves: Derived[Waves] = Derived(
            core.solving, core.tasks.solver, "Computing the ground wave", self._plan_waves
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
        core.pins.changed.connect(self._choose)
        core.solving.result_changed.connect(self._adopt_deck)
        core.solving.opened.connect(self._reset)

    @property
    def _along(self) -> str:
        return ("", "", *_ALONG, "point")[self.quantity.currentIndex()]

    @property
    def _field_distance(self) -> float | None:
        return self.distance.value() if self.quantity.currentIndex() else None

    @property
    def stale(self) -> bool:
        return self.waves.stale if self._along else self._shown.stale

    def _reset(self) -> None:
        self._asked = None
        if self._along:  # a new deck starts with its gain, even if the last showed the ground wave
            refill(self.quantity, QUANTITIES, 0)
            self._choose()

    def _adopt_deck(self) -> None:
        """Take the range and the place from the deck, whenever it changes them."""
        if not (result := self.solving.result):
            return
        wave = next((wave.request for wave in result.ground_waves), None)
        ranges = [pattern.request.range_m for pattern in result.patterns if pattern.request.range_m]
        asked = (wave.distance, wave.height.first, wave.phi.first) if wave else tuple(ranges[:1])
        if asked != self._asked:
            for box, value in zip(self._labelled, asked, strict=False):
                box.put(value)
            if wave and not result.patterns and not self._along:
                along = "height" if wave.height.count > wave.phi.count else "azimuth"
                single = wave.height.count * wave.phi.count == 1
                name = _AT_A_POINT if single else f"Ground wave by {along}"
                refill(self.quantity, QUANTITIES, QUANTITIES.index(name))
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
        single, pins = self._along == "point", self.core.cuts.overlays()
        along = self._along if self._along in _ALONG else "azimuth"
        path = WavePath(along, self.distance.value(), self.altitude.value(), self.phi.value())  # type: ignore[arg-type]
        asked = next((wave.request for wave in result.ground_waves), None)
        beam = self.solving.beam

        def sizes(of: RunResult) -> tuple[Array, Array]:
            if not single:
                return wave_along(of, path, asked)
            # The engine takes a line of points, so the one point is asked for twice.
            twice = GroundWaveRequest(
                path.distance, Steps(path.height, 0, 1), Steps(path.phi, 0, 2)
            )
            at, fields = wave_along(of, path, twice)
            return at[:1], fields[:, :1]

        def work() -> Waves:
            pinned = [
                PinnedWave(pin.name, pin.colour, *sizes(pin.result))
                for pin in pins
                if pin.result.has_far_field
            ]
            at, fields = sizes(result)
            assert beam  # a medium that has no beam has no ground wave either
            strongest = cut(result, "elevation", beam.phi_deg).field("total", path.distance).max()
            return Waves(path, at, fields, pinned, float(strongest))

        return work

    @property
    def up_to_date(self) -> bool:
        return super().up_to_date and not self.waves.pending

    def request(self) -> None:
        if self._along:
            self.waves.request()
        else:
            super().request()

    def refresh(self) -> None:
        along, shown = self._along, self.core.cuts.main
        used = (
            self.quantity.currentIndex() > 0,
            along in ("azimuth", "distance", "point"),
            along in ("height", "distance", "point"),
        )
        for (box, text), visible in zip(self._labelled.items(), used, strict=True):
            box.setVisible(visible)
            text.setVisible(visible)
        self.controls.setVisible(not along)
        self.controls.parts.setVisible(not along)
        self.controls.show_cut(shown)
        figure, caption = Figure(), ""
        if along and (waves := self.waves.value):
            figure, caption = (
                figures.of_waves(waves, self.core.units.length),
                self._wave_caption(waves),
            )
        elif shown and not along:
            figure, caption = (
                figures.of_cut(shown, self._field_distance, self.core.units.length),
                "",
            )
        self.charts.show_figure(figure)
        self.figures.setText(caption)
        self.figures.setVisible(bool(caption))
        error = self.waves.error if along else self._shown.error
        self.explain_absence(
            figure.charts or figure.readings, error, "Click Rectangular to see a cut."
        )

    def _wave_caption(self, waves: Waves) -> str:
        result = self.solving.result
        if not result:
            return ""
        near = waves.path.distance < result.run.setup.wavelength
        power = f"Input power {result.input_power_w:.4g} W. " * bool(result.sources)
        return power + "The range is under a wavelength, in the near field." * near

    def _point(self, x: float) -> None:
        if self._along:
            unit = "°" if self._along == "azimuth" else self.core.units.length.symbol
            self.read_out.setText(self.charts.read_out(x, unit))
        elif shown := self.core.cuts.main:
            angle = float(figures.plotted_angles(shown, np.array(x)))
            self.read_out.setText(cut_text.read_out(shown, angle, self._field_distance))
