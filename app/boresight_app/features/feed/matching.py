"""The list of matches, from which one goes into the deck."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHeaderView, QVBoxLayout, QWidget

from boresight.analysis.feed.matches import Matches, MatchSettings, matches_of, with_match
from boresight.deck.chain_editing import CAPACITOR_Q, COIL_Q
from boresight.deck.deck import Deck
from boresight.model.chain import Chain
from boresight.results import RunResult
from boresight_app import feed_text, wording
from boresight_app.core.core import Core
from boresight_app.core.derived import Derived
from boresight_app.features.feed.model import FeedModel
from boresight_app.widgets.controls import FigureTable, NumberBox, button, choices, plain_label, row
from boresight_app.widgets.verdict_text import sentence

_GAP = "   "  # between the figures, which end at the right, and the text, which starts at the left
_COLUMNS = ("Match", "Loss", "2:1 band", _GAP + "Parts, from the antenna's side")


class MatchList(QWidget):
    """Designs the matches in the background, and lists them."""

    used = Signal()

    def __init__(self, core: Core, model: FeedModel) -> None:
        super().__init__()
        self._core, self._model = core, model
        self.matches: Derived[Matches] = Derived(
            core.solving,
            core.tasks.studies,
            "Designing matches",
            self._plan,
            basis=lambda: core.solving.solved,
        )
        self.place = choices(["At the radio", "At the antenna"], "Where it goes", self.design_again)
        self.coil_q = NumberBox(COIL_Q, 0, 1e6, "", "The Q of coils; 0 for no loss")
        self.capacitor_q = NumberBox(CAPACITOR_Q, 0, 1e6, "", "The Q of capacitors; 0 for no loss")
        self.use = button("Use", self._use, "Put the selected match into the deck")
        self.use.setObjectName("primary")
        self.table, self.note = FigureTable(_COLUMNS), plain_label(wrap=True)
        self.table.setSelectionMode(FigureTable.SelectionMode.SingleSelection)
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.horizontalHeader().setSectionResizeMode(3, QHeaderView.ResizeMode.Stretch)
        self.table.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.table.cellActivated.connect(self._use)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 4, 0, 0)
        layout.setSpacing(4)
        layout.addLayout(
            row(
                self.place, " Coil Q", self.coil_q, " Capacitor Q", self.capacitor_q, None, self.use
            )
        )
        layout.addWidget(self.table, 1)
        layout.addWidget(self.note)
        for box in (self.coil_q, self.capacitor_q):
            box.valueChanged.connect(self.design_again)
        self.matches.changed.connect(self.refresh)
        core.units.changed.connect(self.refresh)
        core.solving.reference_changed.connect(self.design_again)
        core.solving.state_changed.connect(self._enable)
        self.refresh()

    def design_again(self) -> None:
        self.matches.invalidate()
        self._enable()

    def _plan(self, result: RunResult) -> Callable[[], Matches]:
        solving, source = self._core.solving, self._model.source
        source, solver = max(min(source, len(result.sources) - 1), 0), solving.inputs.solver
        settings = partial(
            MatchSettings,
            solving.reference_ohms,
            self.place.currentIndex() == 1,
            self.coil_q.value(),
            self.capacitor_q.value(),
            self._model.cable,
        )
        return lambda: matches_of(result.run, settings(), source, solver)

    def _enable(self) -> None:
        found = self.matches.value
        self.use.setEnabled(bool(found and found.found) and not self.matches.stale)

    def refresh(self) -> None:
        matches, unit, left = (
            self.matches.value,
            self._core.units.length,
            Qt.AlignmentFlag.AlignLeft,
        )
        rows = [
            (
                sentence(match.kind).rstrip("."),
                wording.decibels(match.loss_db),
                feed_text.bandwidth_text(match),
                _GAP + feed_text.match_text(match, unit),
            )
            for match in (matches.found if matches else ())
        ]
        self.table.show_rows(rows)
        for line, (*_, parts) in enumerate(rows):
            if item := self.table.item(line, len(_COLUMNS) - 1):
                item.setTextAlignment(left | Qt.AlignmentFlag.AlignVCenter)
                item.setToolTip(parts.strip())
        if header := self.table.horizontalHeaderItem(len(_COLUMNS) - 1):
            header.setTextAlignment(left | Qt.AlignmentFlag.AlignVCenter)
        if rows:
            self.table.selectRow(0)
        self.note.setText(self._note(matches))
        self._enable()

    def _note(self, matches: Matches | None) -> str:
        if matches is None:
            return sentence(self.matches.error) or "Click Match to list the ways to match."
        reasons = dict.fromkeys(filter(None, map(matches.why_none, matches.settings.kinds)))
        task = (
            f"From {wording.ohms(matches.load_ohm, 2)} Ω to {matches.settings.reference_ohms:g} Ω "
            f"at {matches.frequency_mhz:.7g} MHz."
        )
        return " ".join([task] * bool(matches.found) + list(map(sentence, reasons)))

    def _use(self) -> None:
        matches, line = self.matches.value, self.table.currentRow()
        if not (matches and self.use.isEnabled() and line >= 0):
            return

        def matched(deck: Deck, _: Chain) -> str:
            return with_match(deck, self._model.run_of(deck), matches, matches.found[line])

        chain = self._model.chain
        first = 0 if matches.settings.at_antenna or not chain else len(chain.parts)
        if self._model.edit(matched, first + len(matches.found[line].parts) - 1):
            self.used.emit()
