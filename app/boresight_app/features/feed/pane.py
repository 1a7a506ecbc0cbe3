"""The Feed pane: the chain as a schematic, what it does to the power, and ways to match."""

from functools import partial

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QMenu, QPushButton, QTabWidget, QWidget

from boresight.analysis.feed.performance import Feed, feed_of
from boresight.analysis.matching import swr
from boresight.deck import part_values
from boresight.model.chain import Chain, PartKind
from boresight_app import feed_text, wording
from boresight_app.core.core import Core
from boresight_app.features.feed.form import PartForm
from boresight_app.features.feed.matching import MatchList
from boresight_app.features.feed.model import FeedModel
from boresight_app.features.feed.schematic import Schematic
from boresight_app.plots import readings, theme
from boresight_app.plots.canvas import Line
from boresight_app.plots.readings import Reading
from boresight_app.plots.smith import ChainChart
from boresight_app.widgets.controls import (
    FigureTable,
    button,
    choices,
    plain_label,
    refill,
    row,
    tool,
)
from boresight_app.widgets.pane import Pane
from boresight_app.widgets.verdict_text import sentence

# For each item of the Add menu, the kind of part and whether it is a coil.
_NEW_PARTS = {
    "&Line": (PartKind.LINE, False),
    "&Transformer": (PartKind.TRANSFORMER, False),
    "Series &coil": (PartKind.SERIES, True),
    "Series c&apacitor": (PartKind.SERIES, False),
    "Shunt co&il": (PartKind.SHUNT, True),
    "Shunt ca&pacitor": (PartKind.SHUNT, False),
    "&Shorted stub": (PartKind.SHORTED_STUB, False),
    "&Open stub": (PartKind.OPEN_STUB, False),
}
_COLUMNS = ("", "Z (Ω)", "SWR", "Loss (dB)", "Loss (W)", "Peak V", "Peak A")
_HEADLINE_SCALE = 1.25  # times the size of ordinary text


class Headlines(QWidget):
    """The figures that sum a chain up, printed large."""

    def __init__(self) -> None:
        super().__init__()
        self.readings: list[Reading] = []
        self.setFixedHeight(int(readings.tile_size((), self.font(), _HEADLINE_SCALE).height()) + 4)

    def show_readings(self, figures: list[Reading]) -> None:
        self.readings = figures
        self.setAccessibleName(", ".join(map(" ".join, figures)))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.current().paper))
            area = QRectF(self.rect()).adjusted(0, 3, 0, 0)
            readings.draw_row(painter, area, self.readings, self.font(), _HEADLINE_SCALE)


def _three_digits(value: float) -> str:
    """Write a value to three significant digits, with no exponent for thousands."""
    return f"{float(f'{value:.3g}'):g}"


class FeedPane(Pane):
    """Shows and edits the feed chain.

    The chain is drawn from the deck as it was read, and its figures come from the last result.
    """

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self.model = model = FeedModel(core)
        self.add = QPushButton("Add")
        self.add.setMenu(self._make_add_menu())
        self.remove = tool("Remove", model.remove, "Take the selected part out")
        self.towards_antenna = tool("←", partial(model.move, -1), "Move it towards the antenna")
        self.towards_radio = tool("→", partial(model.move, 1), "Move it towards the radio")
        self.vary = tool(
            "Vary", self._vary, "Make its value a variable, for sliders and optimising"
        )
        self.source = choices([], "Which source", self._choose_source)
        self.match_button = button(
            "Match", self.match, "List every L network, series section and stub"
        )
        self.schematic = Schematic()
        self.form = PartForm(core, model)
        self.refusal = plain_label(wrap=True)
        self.headlines = Headlines()
        self.table = FigureTable(_COLUMNS)
        self.smith = ChainChart()
        self.table.setToolTip("Each part's impedance is that on its radio's side")
        self.smith.setMinimumHeight(120)
        self.matching = MatchList(core, model)
        self.tabs = QTabWidget(documentMode=True)
        self._upper_widgets = (self.schematic, self.form, self.refusal, self.headlines)
        self.plot = self.smith
        self._lay_out()
        self._connect()

    def _make_add_menu(self) -> QMenu:
        menu = QMenu(self)
        for text, (kind, is_coil) in _NEW_PARTS.items():
            menu.addAction(text, partial(self._add, kind, is_coil))
        return menu

    def _lay_out(self) -> None:
        self.tabs.addTab(self.table, "Losses")
        self.tabs.addTab(self.smith, "Smith chart")
        self.tabs.addTab(self.matching, "Matches")
        tools = self.add, self.remove, self.towards_antenna, self.towards_radio, self.vary
        self.stack(row(*tools, None, self.source, self.match_button))
        for widget in self._upper_widgets:
            self.body.addWidget(widget)
        self.stack(self.tabs, self.read_out)
        self.body.addStretch()

    def _connect(self) -> None:
        self.schematic.chosen.connect(self.model.select)
        self.schematic.removal_wanted.connect(self.model.remove)
        # The table's first row is the antenna, so each part's row is one more than its index.
        self.table.cellClicked.connect(lambda line: self.model.select(line - 1))
        self.core.units.changed.connect(self.update_view)
        self.smith.hovered.connect(self.read_out.setText)
        self.tabs.currentChanged.connect(self.update_view)
        self.matching.used.connect(lambda: self.tabs.setCurrentWidget(self.table))
        solving = self.solving
        for signal in (self.model.changed, solving.result_changed, solving.reference_changed):
            signal.connect(self.update_view)

    @property
    def stale(self) -> bool:
        return self.solving.stale and self.solving.result is not None

    def match(self) -> None:
        """List the matches, solving first if need be."""
        self.core.reveal(self.objectName())
        self.tabs.setCurrentWidget(self.matching)
        self.matching.matches.request()
        self.matching.note.setText("Designing the matches…")

    def update_view(self) -> None:
        self.matching.matches.follow(self.on_screen and self.tabs.currentWidget() is self.matching)
        super().update_view()

    def _add(self, kind: PartKind, is_coil: bool) -> None:
        self.model.add(self.model.new_part(kind, is_coil))
        if self.model.part:
            self.form.boxes[0].setFocus()
            self.form.boxes[0].selectAll()

    def _vary(self) -> None:
        unit = self.core.units.length
        self.model.edit_part(lambda deck, _, part: part_values.with_slider(deck, part, unit))
        if not self.model.refusal:
            self.core.reveal("Variables")

    def _choose_source(self) -> None:
        self.model.choose_source(self.source.currentIndex())
        self.matching.design_again()

    def _update_controls(self, chain: Chain | None) -> None:
        """Enable the controls that apply to the selection, and show why any edit was refused."""
        model, run = self.model, self.model.run
        count = len(run.sources) if run else 0
        has_part = model.part is not None
        refill(
            self.source,
            [f"Source {index + 1}" for index in range(count)],
            min(model.source, count - 1),
        )
        self.source.setVisible(count > 1)
        for widget in (*self._upper_widgets, self.tabs):
            widget.setVisible(chain is not None)
        self.add.setEnabled(chain is not None)
        self.match_button.setEnabled(chain is not None)
        self.remove.setEnabled(has_part)
        self.vary.setEnabled(has_part)
        self.towards_antenna.setEnabled(has_part and model.selected > 0)
        self.towards_radio.setEnabled(
            bool(has_part and chain and model.selected < len(chain.parts) - 1)
        )
        self.refusal.setText(model.refusal and f"Not changed: {sentence(model.refusal)}")
        self.refusal.setStyleSheet(f"color: {theme.current().error}")
        self.refusal.setVisible(bool(model.refusal))

    def refresh(self) -> None:
        chain = self.model.chain
        self._update_controls(chain)
        self.explain_absence(
            chain, "There is no source to feed. Drive a wire with an EX 0 card.", ""
        )
        feed = self._compute_feed()
        self._show_figures(feed)
        if chain:
            labels = self._schematic_labels(chain, feed)
            self.schematic.show_chain(chain.parts, labels, self.model.selected)
            self.form.refresh()

    def _schematic_labels(self, chain: Chain, feed: Feed | None) -> list[tuple[str, str]]:
        """Return a name and a value for the antenna, each part and the radio."""
        parts = []
        for part in chain.parts:
            name, value = feed_text.name_and_value(part, self.core.units.length)
            short_name, _, _ = name.partition(",")
            parts.append((short_name, value))
        at_antenna = at_radio = ""
        if feed:
            decimals = 1 if len(chain.parts) < 4 else 0  # a long chain has narrow slots
            at_antenna = f"{wording.ohms(feed.antenna_ohm, decimals)} Ω"
            at_radio = f"{wording.ohms(feed.radio_ohm, decimals)} Ω"
        return [("Antenna", at_antenna), *parts, ("Radio", at_radio)]

    def _compute_feed(self) -> Feed | None:
        """Work out what the chosen source's chain does to the power, from the last result."""
        result = self.solving.result
        if not (result and result.sources):
            return None
        result = result.at_power(self.solving.power or feed_text.USUAL_WATTS)
        source = min(self.model.source, len(result.sources) - 1)
        return feed_of(result, self.solving.reference_ohms, source)

    def _show_figures(self, feed: Feed | None) -> None:
        result = self.solving.result
        if not (feed and result):
            self.headlines.show_readings([])
            self.table.show_rows([])
            self.smith.show_lines([], 50.0)
            self.read_out.setText("Click Run for the figures." if self.model.chain else "")
            return
        gains = feed_text.Gains.of(result, feed.reference_ohms, self.solving.beam)
        self.headlines.show_readings(
            [
                Reading("Antenna SWR", wording.ratio(feed.antenna_swr)),
                Reading("Radio SWR", wording.ratio(feed.radio_swr)),
                Reading("Loss", wording.decibels(feed.loss_db)),
                Reading("To antenna", feed_text.watts(feed.antenna_power_w)),
                Reading("Realised gain", wording.decibels(gains.realised_gain_dbi, "dBi")),
            ]
        )
        self._show_stages(feed)
        watts = feed_text.watts(self.solving.power or feed_text.USUAL_WATTS)
        conditions = f"{feed.frequency_mhz:.7g} MHz, SWR on {feed.reference_ohms:g} Ω"
        hint = "" if self.solving.power else " (see Set power)"
        origin = "the radio" if len(result.sources) == 1 else "all sources"
        self.read_out.setText(f"{conditions}, {watts} from {origin}{hint}")

    def _show_stages(self, feed: Feed) -> None:
        """Fill the table of losses and the Smith chart, going from the antenna to the radio."""

        def cells(name: str, ohms: complex, *figures: str) -> tuple[str, ...]:
            ratio = wording.ratio(float(swr(ohms, feed.reference_ohms)))
            return name, wording.ohms(ohms, 1), ratio, *figures

        def figures(loss_db: float, loss_w: float, volts: float, amps: float) -> tuple[str, ...]:
            return wording.decibels(loss_db, "").strip(), *map(_three_digits, (loss_w, volts, amps))

        unit = self.core.units.length
        at_antenna = map(_three_digits, (abs(feed.antenna_voltage_v), feed.antenna_current_a))
        rows = [cells("Antenna", feed.antenna_ohm, "", "", *at_antenna)]
        lines = []
        for index, stage in enumerate(feed.stages):
            name = feed_text.part_text(stage.part, unit)
            highest = stage.highest_voltage_v, stage.highest_current_a
            rows.append(
                cells(name, stage.impedance_ohm, *figures(stage.loss_db, stage.loss_w, *highest))
            )
            lines.append(Line(name, stage.trace_ohm.real, stage.trace_ohm, index))
        whole = figures(feed.loss_db, feed.loss_w, feed.highest_voltage_v, feed.highest_current_a)
        self.table.show_rows([*rows, cells("Radio, in all", feed.radio_ohm, *whole)])
        self.table.selectRow(self.model.selected + 1)
        antenna_alone = np.array([feed.antenna_ohm])
        self.smith.show_lines(
            lines or [Line("Antenna", antenna_alone.real, antenna_alone)], feed.reference_ohms
        )
