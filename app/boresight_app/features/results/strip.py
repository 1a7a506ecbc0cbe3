"""The results strip: the figures that are always in sight, and their run and power."""

from typing import NamedTuple

from PySide6.QtWidgets import QCheckBox, QGridLayout, QHBoxLayout, QSizePolicy

from boresight.analysis.average_gain import AverageGain
from boresight.analysis.matching import swr
from boresight.deck import editing
from boresight.formats.reception import gain_unit, receiving_segment
from boresight.model.sources import PlaneWave
from boresight.results import RunResult
from boresight_app import wording
from boresight_app.core.core import Core
from boresight_app.features.results.doubt import DoubtBand
from boresight_app.plots import theme
from boresight_app.widgets.controls import (
    NumberBox,
    Readout,
    button,
    choices,
    configured,
    refill,
)
from boresight_app.widgets.pane import Pane
from boresight_app.widgets.source_names import source_names
from boresight_app.widgets.verdict_text import colour_of


class _Tile(NamedTuple):
    """One figure of the strip, which is shown as a caption over a value."""

    widest: str  # the text that room is kept for
    tip: str


_TILES = {
    "Impedance": _Tile("000.00 + j000.00 Ω", "At the chosen source"),
    "SWR": _Tile("00.00", "Against the deck's Z0 card, or the sweep pane's reference"),
    "Peak gain": _Tile("-00.00 dBi", "Over all directions, without mismatch"),
    "Take-off": _Tile("00.0°", "The elevation of the peak"),
    "F/B": _Tile(
        "00.0 dB",
        "The peak against the opposite direction; over ground, at the same elevation",
    ),
    "RDF": _Tile("00.0 dB", "Peak gain less the average gain, with losses"),
    "Efficiency": _Tile(
        "000.0%",
        "Space wave over input power; after an arrow, corrected by the AGT",
    ),
    "AGT": _Tile("0.000", "The average gain test; 1 is ideal"),
    "Verdict": _Tile("Unchecked", "Whether a second solve bears the answer out; see Checks"),
}
_NOTABLE_ERROR = 0.05  # in the efficiency, past which its corrected value is shown too
_MOST_RUNS = 5000  # in the list; the sweep pane reaches the rest


def _run_name(result: RunResult, several_cards: bool) -> str:
    """Name a run for the list, with its card's line if the runs come from several cards."""
    wave = result.run.incident
    angles = f", from θ {wave.theta:g}° φ {wave.phi:g}°" if isinstance(wave, PlaneWave) else ""
    line = f", line {result.run.line}" if several_cards else ""
    return f"{result.frequency_mhz:.7g} MHz{angles}{line}"


class ResultsStrip(Pane):
    """Shows the main figures under the toolbar, with the choice of run, source and input power."""

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self._checks = core.checks
        self._listed = object()  # the solve whose runs are in the list; at first, none matches
        self._faded = False  # whether the figures are shown as stale
        self.run = choices([], "The run that the panes show", self._choose_run)
        self.source = choices([], "Which source, by tag and segment", self.update_view)
        self.source.setMinimumContentsLength(5)
        self.use_power = configured(
            QCheckBox("Set power"),
            toolTip="Scale the sources, currents and fields to an input power",
        )
        self.power = NumberBox(1000, 1e-12, 1e12, " W", "Input power")
        self.power.setFixedWidth(self.fontMetrics().horizontalAdvance("00000 W") + 30)
        self.write = button(
            "",
            self._write_voltages,
            "Put the voltage that this power takes into the deck's EX cards",
        )
        self.captions = {name: Readout(name) for name in _TILES}
        self.values = {name: Readout() for name in _TILES}
        self.doubt = DoubtBand(core)
        self._lay_out()
        self._connect(core)
        self._fit_tiles()
        self.on_screen = True

    def _connect(self, core: Core) -> None:
        checks = core.checks
        core.verifying.changed.connect(self._show_verdict)
        self.use_power.toggled.connect(self._set_power)
        self.power.valueChanged.connect(self._on_power_typed)
        for derived in (checks.average_gain, checks.efficiency, checks.rdf):
            derived.changed.connect(self.update_view)
        core.solving.result_changed.connect(self.update_view)
        core.solving.reference_changed.connect(self.update_view)
        core.solving.state_changed.connect(self._on_state)
        core.solving.opened.connect(self._fit_tiles)

    def _lay_out(self) -> None:
        grid, large_font = QGridLayout(), self.font()
        large_font.setPointSizeF(large_font.pointSizeF() * 1.25)
        large_font.setBold(True)
        grid.setHorizontalSpacing(15)
        grid.setVerticalSpacing(0)
        for column, (name, tile) in enumerate(_TILES.items()):
            value = self.values[name]
            value.setFont(large_font)
            for line, label in enumerate((self.captions[name], value)):
                label.setToolTip(tile.tip)
                grid.addWidget(label, line, column)
        strip = QHBoxLayout()
        for widget in (self.run, self.source):
            strip.addWidget(widget)
        strip.addSpacing(10)
        strip.addLayout(grid)
        strip.addStretch()
        for control in (self.use_power, self.power, self.write):
            strip.addWidget(control)
        self.body.setContentsMargins(6, 2, 6, 2)
        self.stack(strip, self.doubt)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def _fit_tiles(self) -> None:
        """Give back the room that the last model's figures took."""
        for name, tile in _TILES.items():
            self.captions[name].setMinimumWidth(0)
            self.values[name].setMinimumWidth(0)
            self.values[name].make_room(tile.widest)

    @property
    def stale(self) -> bool:
        return self.solving.stale and self.solving.result is not None

    def _show_badge(self) -> None:
        """Fade stale figures instead of showing a badge, which would cover the controls."""
        self._faded = self.stale
        self.refresh()

    def _on_state(self) -> None:
        self.write.setEnabled(not self.solving.stale)
        if self._faded and not self.stale:
            self.update_view()

    def _choose_run(self) -> None:
        solved = self.solving.solved
        if solved and self.run.currentIndex() < len(solved.results.runs):
            self.solving.pick(self.run.currentIndex())

    def _on_power_typed(self) -> None:
        if self.use_power.isChecked():
            self._set_power()
        else:
            self.use_power.setChecked(True)  # which sets the power, through its signal

    def _set_power(self) -> None:
        self.solving.set_power(self.power.value() if self.use_power.isChecked() else None)

    def _write_voltages(self) -> None:
        """Scale the values on the deck's EX cards so that they give the power that is set."""
        solved, result = self.solving.solved, self.solving.result
        if solved and solved.result and result and not self.solving.stale:
            scale = (result.input_power_w / solved.result.input_power_w) ** 0.5
            values = {source: source.value * scale for source in result.run.sources}
            self.core.document.edit(editing.with_source_values(solved.reading.deck, values))

    def _show_verdict(self) -> None:
        verifying, faint = self.core.verifying, theme.current().faint
        if verifying.pending:
            self.values["Verdict"].setText("Checking…", faint)
        elif verdict := verifying.verdict:
            self.values["Verdict"].setText(verdict.status.capitalize(), colour_of(verdict))
        else:
            self.values["Verdict"].setText("-" if self.solving.stale else "Unchecked", faint)
        self.captions["Verdict"].setText("Verdict", faint)
        self.doubt.refresh()

    def _list_runs(self) -> None:
        """List the deck's runs, and after them any frequency that was picked from a sweep."""
        solved = self.solving.solved
        if solved is self._listed:
            return
        self._listed = solved
        runs = solved.results.runs[:_MOST_RUNS] if solved else ()
        several_cards = len({result.run.line for result in runs}) > 1
        names = [_run_name(result, several_cards) for result in runs]
        index = solved.pick.index if solved else 0
        if solved and solved.result and (solved.pick.mhz or index >= _MOST_RUNS):
            index = len(names)
            names.append(f"{solved.result.frequency_mhz:.7g} MHz (sweep)")
        refill(self.run, names, min(index, len(names) - 1))
        longest = max(["000.0000 MHz", *names], key=len)
        self.run.setFixedWidth(self.fontMetrics().horizontalAdvance(longest) + 34)

    def refresh(self) -> None:
        solving, result = self.solving, self.solving.result
        self._list_runs()
        sources = result.sources if result else ()
        refill(self.source, source_names(result) if result else [])
        self.source.setVisible(len(sources) > 1)
        texts = self._pattern_texts()
        captions = {"SWR": f"SWR {solving.reference_ohms:g} Ω"}
        if sources:
            source = sources[self.source.currentIndex()]
            texts["Impedance"] = f"{wording.ohms(source.impedance_ohm, 2)} Ω"
            texts["SWR"] = wording.ratio(float(swr(source.impedance_ohm, solving.reference_ohms)))
            self.write.setText(f"Write {abs(source.voltage_v):.5g} V")
        self.write.setVisible(bool(sources and solving.power))
        # Under an incident wave, the first tile shows the current on the receiving segment.
        received = receiving_segment(result) if result and result.run.incident else None
        if result and received is not None:
            texts["Impedance"] = wording.phasor(complex(result.currents_a[received]), "A", 4)
            where = result.run.setup.structure.segments.name(received)
            captions |= {"Impedance": f"Received on {where}", "Peak gain": "Peak scattered"}
        self._faded &= self.stale
        if self._faded:
            captions["Impedance"] = captions.get("Impedance", "Impedance") + " (stale)"
        self._show_verdict()
        self._show_tiles(texts, captions)

    def _pattern_texts(self) -> dict[str, str]:
        """Return, by tile, those of the figures from the far field that are known."""
        result, beam = self.solving.result, self.solving.beam
        texts = {"RDF": wording.decibels(self._checks.rdf.value, digits=1)}
        if beam and result:
            texts["Peak gain"] = wording.decibels(beam.peak_dbi, gain_unit(result.run))
            texts["Take-off"] = f"{beam.take_off_deg:g}°"
            texts["F/B"] = wording.decibels(beam.front_to_back_db, digits=1)
        if efficiency := self._checks.efficiency.value:
            texts["Efficiency"] = f"{efficiency.efficiency_percent:.1f}%"
            corrected = efficiency.corrected_percent
            if corrected and abs(efficiency.efficiency_percent / corrected - 1) > _NOTABLE_ERROR:
                texts["Efficiency"] += f" → {corrected:.0f}%"
        if test := self._average_gain_test:
            texts["AGT"] = f"{test.agt:.3f}"
        return texts

    @property
    def _average_gain_test(self) -> AverageGain | None:
        """The test to show. A stale one stays only while Live is on, and will replace it."""
        test = self._checks.average_gain
        return test.value if self.solving.live or not test.stale else None

    def _show_tiles(self, texts: dict[str, str], captions: dict[str, str]) -> None:
        """Fill every tile but the verdict. By default a tile shows a dash under its own name."""
        colours = theme.current()
        value_colours = dict.fromkeys(_TILES, colours.faint if self._faded else colours.ink)
        if (test := self._average_gain_test) and not self._faded:
            value_colours["AGT"] = colours.of_average_gain(test)
        caption_colour = colours.warning if self._faded else colours.faint
        for name in _TILES:
            if name == "Verdict":
                continue
            self.values[name].setText(texts.get(name, "-"), value_colours[name])
            self.captions[name].setText(captions.get(name, name), caption_colour)
            for readout in (self.values[name], self.captions[name]):
                readout.make_room(readout.text())
