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

_WAVE_AXES = ("azimuth", "height", "distance")
_AT_A_POINT = "Ground wave at a point"
QUANTITIES = [
    "Gain",
    "Field strength",
    *(f"Ground wave by {name}" for name in _WAVE_AXES),
    _AT_A_POINT,
]
_WAVE_MODES = ("", "", *_WAVE_AXES, "point")  # for each of the quantities


class RectangularPane(Pane):
    """Charts the chosen cut as gain or field strength, or else the ground wave."""

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self._shown_cuts = core.cuts.shown
        self.controls = CutControls(core.cuts)
        self.plot = self.charts = Charts()
        self.quantity = choices(QUANTITIES, "What is plotted", self._on_choice)
        self.distance = LengthBox(core.units, 1000, 1e-3, 1e8, "Distance")
        self.altitude = LengthBox(core.units, 2, 0, 1e7, "Height")
        self.phi = NumberBox(0, -360, 360, "°", "Azimuth, φ")
        self._box_labels = {
            box: plain_label(text)
            for box, text in ((self.distance, "at"), (self.altitude, "up"), (self.phi, "φ"))
        }
        boxes = [widget for box, label in self._box_labels.items() for widget in (label, box)]
        self.waves: Derived[Waves] = Derived(
            core.solving, core.tasks.solver, "Computing the ground wave", self._plan_waves
        )
        self._deck_place: object = None  # the distance, height and azimuth that the deck last gave
        self.body.addWidget(self.controls)
        self.figures = plain_label(wrap=True)
        self.stack(
            row(self.quantity, self.controls.parts, *boxes, None),
            self.charts,
            row(self.figures),
            self.read_out,
        )
        self._connect(core)

    def _connect(self, core: Core) -> None:
        for box in self._box_labels:
            box.valueChanged.connect(self._on_choice)
        self.charts.pointed.connect(self._read_out_at)
        self._shown_cuts.changed.connect(self.update_view)
        self.waves.changed.connect(self.update_view)
        core.pins.changed.connect(self._on_choice)
        core.solving.result_changed.connect(self._take_place_from_deck)
        core.solving.opened.connect(self._reset)

    @property
    def _wave_mode(self) -> str:
        """What the ground wave is plotted against, "point" for one point, or "" for a cut."""
        return _WAVE_MODES[self.quantity.currentIndex()]

    @property
    def _field_distance(self) -> float | None:
        """The distance in metres at which a cut is shown as a field, or None to show gain."""
        return self.distance.value() if self.quantity.currentIndex() else None

    @property
    def stale(self) -> bool:
        return self.waves.stale if self._wave_mode else self._shown_cuts.stale

    def _reset(self) -> None:
        self._deck_place = None
        if (
            self._wave_mode
        ):  # a new deck starts with its gain, even if the last showed the ground wave
            refill(self.quantity, QUANTITIES, 0)
            self._on_choice()

    def _take_place_from_deck(self) -> None:
        """Take the range and the place from the deck, whenever it changes them."""
        if not (result := self.solving.result):
            return
        wave = next((wave.request for wave in result.ground_waves), None)
        ranges = [pattern.request.range_m for pattern in result.patterns if pattern.request.range_m]
        # These are in the order of the boxes. A pattern's card gives at most the distance.
        asked = (wave.distance, wave.height.first, wave.phi.first) if wave else tuple(ranges[:1])
        if asked != self._deck_place:
            for box, value in zip(self._box_labels, asked, strict=False):
                box.put(value)
            if wave and not result.patterns and not self._wave_mode:
                along = "height" if wave.height.count > wave.phi.count else "azimuth"
                is_one_point = wave.height.count * wave.phi.count == 1
                name = _AT_A_POINT if is_one_point else f"Ground wave by {along}"
                refill(self.quantity, QUANTITIES, QUANTITIES.index(name))
                self._on_choice()
        self._deck_place = asked

    def _on_choice(self) -> None:
        self.waves.follow(bool(self._wave_mode) and self.on_screen)
        if self._wave_mode:
            self.waves.invalidate()
        else:
            self.waves.clear()
        self.update_view()

    def set_on_screen(self, on_screen: bool) -> None:
        super().set_on_screen(on_screen)
        self.waves.follow(bool(self._wave_mode) and on_screen)

    def _plan_waves(self, result: RunResult) -> Callable[[], Waves]:
        """Read the controls now, and return the work that computes the ground wave."""
        is_one_point = self._wave_mode == "point"
        pins = self.core.cuts.overlays()
        along = self._wave_mode if self._wave_mode in _WAVE_AXES else "azimuth"
        path = WavePath(along, self.distance.value(), self.altitude.value(), self.phi.value())  # type: ignore[arg-type]
        deck_request = next((wave.request for wave in result.ground_waves), None)
        beam = self.solving.beam

        def wave_of(run_result: RunResult) -> tuple[Array, Array]:
            """Return the n places along the path, and the field's magnitudes (3, n) in V/m."""
            if not is_one_point:
                return wave_along(run_result, path, deck_request)
            # The engine takes a line of points, so the one point is asked for twice.
            twice = GroundWaveRequest(
                path.distance, Steps(path.height, 0, 1), Steps(path.phi, 0, 2)
            )
            places, fields = wave_along(run_result, path, twice)
            return places[:1], fields[:, :1]

        def work() -> Waves:
            pinned = [
                PinnedWave(pin.name, pin.colour, *wave_of(pin.result))
                for pin in pins
                if pin.result.has_far_field
            ]
            places, fields = wave_of(result)
            assert beam  # a medium that has no beam has no ground wave either
            strongest = cut(result, "elevation", beam.phi_deg).field("total", path.distance).max()
            return Waves(path, places, fields, pinned, float(strongest))

        return work

    @property
    def up_to_date(self) -> bool:
        return super().up_to_date and not self.waves.pending

    def request(self) -> None:
        if self._wave_mode:
            self.waves.request()
        else:
            super().request()

    def _show_controls(self) -> None:
        """Show only the controls that bear on the chosen quantity."""
        mode = self._wave_mode
        is_used = {
            self.distance: self.quantity.currentIndex() > 0,  # by every quantity but gain
            self.altitude: mode in ("azimuth", "distance", "point"),
            self.phi: mode in ("height", "distance", "point"),
        }
        for box, label in self._box_labels.items():
            box.setVisible(is_used[box])
            label.setVisible(is_used[box])
        self.controls.setVisible(not mode)
        self.controls.parts.setVisible(not mode)

    def refresh(self) -> None:
        mode, shown = self._wave_mode, self.core.cuts.main
        self._show_controls()
        self.controls.show_cut(shown)
        figure, caption = Figure(), ""
        if mode and (waves := self.waves.value):
            figure = figures.of_waves(waves, self.core.units.length)
            caption = self._wave_caption(waves)
        elif shown and not mode:
            figure = figures.of_cut(shown, self._field_distance, self.core.units.length)
        self.charts.show_figure(figure)
        self.figures.setText(caption)
        self.figures.setVisible(bool(caption))
        error = self.waves.error if mode else self._shown_cuts.error
        self.explain_absence(
            figure.charts or figure.readings, error, "Click Rectangular to see a cut."
        )

    def _wave_caption(self, waves: Waves) -> str:
        result = self.solving.result
        if not result:
            return ""
        caption = f"Input power {result.input_power_w:.4g} W. " if result.sources else ""
        if waves.path.distance < result.run.setup.wavelength:
            caption += "The range is under a wavelength, in the near field."
        return caption

    def _read_out_at(self, x: float) -> None:
        if self._wave_mode:
            unit = "°" if self._wave_mode == "azimuth" else self.core.units.length.symbol
            self.read_out.setText(self.charts.read_out(x, unit))
        elif shown := self.core.cuts.main:
            angle = float(figures.plotted_angles(shown, np.array(x)))
            self.read_out.setText(cut_text.read_out(shown, angle, self._field_distance))
