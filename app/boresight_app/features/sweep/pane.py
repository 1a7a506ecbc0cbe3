"""The sweep pane."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QSpinBox, QStackedWidget

from boresight.formats import touchstone
from boresight.formats.reception import gain_unit
from boresight.model.places import place_name
from boresight.problems import errors
from boresight_app.core.core import Core
from boresight_app.core.sweeping import run_index_for
from boresight_app.plots import figures
from boresight_app.plots.charts import Charts, Figure
from boresight_app.plots.figures import QUANTITIES, Curve
from boresight_app.plots.smith import SmithChart
from boresight_app.widgets import dialogs
from boresight_app.widgets.controls import NumberBox, button, choices, configured, refill, row
from boresight_app.widgets.pane import Pane

_SMITH = "Smith chart"
_MEASURED_COLOUR = 2  # in the theme's series of colours


class SweepPane(Pane):
    """Charts a frequency sweep, with pins and a measurement laid over it.

    A click shows the results at that frequency in the other panes.
    """

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self._sweeping = core.sweeping
        self.first = NumberBox(14, 1e-6, 1e8, "", "First frequency")
        self.last = NumberBox(14.35, 1e-6, 1e8, " MHz", "Last frequency")
        self.points = configured(
            QSpinBox(minimum=2, maximum=100000, value=41, suffix=" points"), keyboardTracking=False
        )
        self.reference = NumberBox(50, 1e-3, 1e6, " Ω", "Reference impedance")
        self.kind = choices(["All three", *QUANTITIES, _SMITH], "What is plotted", self.update_view)
        self.source = choices([], "Which source", self.update_view)
        self.charts, self.smith, self._pages = Charts(), SmithChart(), QStackedWidget()
        self._pages.addWidget(self.charts)
        self._pages.addWidget(self.smith)
        self.start = button("Sweep", self._sweeping.request)
        self.measured = button(
            "Measured…",
            self._toggle_measured,
            "Lay a measured .s1p file over the model's curve",
        )
        self.stack(
            row(self.first, "to", self.last, self.points, self.start, None),
            row(self.kind, "on", self.reference, self.source, None, self.measured),
            self._pages,
            self.read_out,
        )
        self._drawn: object = None  # the marker's frequency and the reference, as last drawn
        self._connect(core)

    def _connect(self, core: Core) -> None:
        for box in (self.first, self.last, self.points):
            box.valueChanged.connect(self._band_edited)
        self.reference.valueChanged.connect(core.solving.set_reference)
        self.read_out_from(self.charts, "MHz")
        self.smith.hovered.connect(self.read_out.setText)
        self.charts.clicked.connect(self._pick_frequency)
        self.smith.clicked.connect(self._pick_frequency)
        for signal in (self._sweeping.changed, core.pins.changed, core.solving.reference_changed):
            signal.connect(self.update_view)
        core.solving.result_changed.connect(self._on_result)

    @property
    def stale(self) -> bool:
        return self._sweeping.stale

    @property
    def up_to_date(self) -> bool:
        return super().up_to_date and not self._sweeping.pending

    def request(self) -> None:
        self._sweeping.request()

    def open_measured(self, path: Path) -> None:
        """Lay the impedances of a one-port Touchstone file over the sweep."""
        with dialogs.explaining(f"{path.name} cannot be read"):
            self._sweeping.set_measured((path.name, *touchstone.read_one_port(path)))
            self.core.reveal(self.objectName())

    def _toggle_measured(self) -> None:
        folder = dialogs.folder_of(self.core)
        if self._sweeping.measured:
            self._sweeping.set_measured(None)
        elif path := dialogs.file_to_open("Open a measurement", folder, "Touchstone (*.s1p *.S1P)"):
            self.open_measured(path)

    def set_on_screen(self, on_screen: bool) -> None:
        super().set_on_screen(on_screen)
        self._sweeping.follow(on_screen)

    def _band_edited(self) -> None:
        low, high = sorted((self.first.value(), self.last.value()))
        self._sweeping.band = np.linspace(low, high, self.points.value()).tolist()
        if self.solving.live:
            self._sweeping.request()

    def _on_result(self) -> None:
        result = self.solving.result
        if self._drawn != (result and result.frequency_mhz, self.solving.reference_ohms):
            self.update_view()

    def _curves(self) -> list[Curve]:
        """Return the model's curve at the chosen source, then the pins' and the measured one."""
        sweep, source = self._sweeping.sweep, max(self.source.currentIndex(), 0)
        if not (sweep and sweep.points):
            return []
        curves = [Curve.of("Model", sweep, source)]
        curves += [
            Curve.of(pinned.name, pinned.pin.sweep, source, pinned.colour)
            for pinned in self.core.pins.all
            if pinned.pin.sweep
        ]
        if measured := self._sweeping.measured:
            curves.append(Curve(*measured, colour=_MEASURED_COLOUR))
        return curves

    def _update_controls(self) -> None:
        """Show the deck's own band, unless the user has set one, and list its sources."""
        reading = self.solving.reading
        if reading and reading.deck.runs and not errors(reading.deck.problems):
            run, frequencies = self._sweeping.run_and_frequencies(reading)
            if self._sweeping.band is None:
                self.first.put(frequencies[0])
                self.last.put(frequencies[-1])
                with QSignalBlocker(self.points):
                    self.points.setValue(len(frequencies))
            names = [
                place_name(source.place, run.setup.structure.segments).capitalize()
                for source in run.sources
            ]
            refill(self.source, names)
        self.source.setVisible(self.source.count() > 1)
        self.measured.setText("Remove measured" if self._sweeping.measured else "Measured…")

    def refresh(self) -> None:
        self._update_controls()
        result, reference = self.solving.result, self.solving.reference_ohms
        self.reference.put(reference)
        curves, kind = self._curves(), self.kind.currentText()
        marker = result.frequency_mhz if result else None
        self._drawn = (marker, reference)
        self.plot = self.smith if kind == _SMITH else self.charts
        self._pages.setCurrentWidget(self.plot)
        if kind == _SMITH:
            self.smith.show_lines(
                figures.smith_lines(curves),
                reference,
                marker,
                figures.match_readings(curves, reference),
            )
        elif curves:
            figure = figures.of_sweep(
                curves,
                [kind] if kind in QUANTITIES else QUANTITIES,
                reference,
                gain_unit(result.run) if result else "dBi",
            )
            self.charts.show_figure(replace(figure, x_range=self._sweeping.span, marker=marker))
        else:
            self.charts.show_figure(Figure())
        self.explain_absence(curves, self._sweeping.error, "Click Sweep to solve across a band.")

    def _pick_frequency(self, mhz: float) -> None:
        """Make the other panes show the sweep's frequency that is nearest to a click."""
        sweep, reading = self._sweeping.sweep, self.solving.reading
        if sweep and sweep.points and reading and not errors(reading.problems):
            mhz = float(sweep.at[np.argmin(abs(sweep.at - mhz))])
            self.solving.pick(run_index_for(reading.deck, self.solving.run_index, mhz), mhz)
