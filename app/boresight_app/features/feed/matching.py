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
_PARTS_COLUMN = len(_COLUMNS) - 1
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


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
        self.table.horizontalHeader().setSectionResizeMode(
            _PARTS_COLUMN, QHeaderView.ResizeMode.Stretch
        )
        self.table.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self._lay_out()
        self._connect(core)
        self.refresh()

    def _lay_out(self) -> None:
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

    def _connect(self, core: Core) -> None:
        self.table.cellActivated.connect(self._use)
        for box in (self.coil_q, self.capacitor_q):
            box.valueChanged.connect(self.design_again)
        self.matches.changed.connect(self.refresh)
        core.units.changed.connect(self.refresh)
        core.solving.reference_changed.connect(self.design_again)
        core.solving.state_changed.connect(self._update_use_button)

    def design_again(self) -> None:
        self.matches.invalidate()
        self._update_use_button()

    def _plan(self, result: RunResult) -> Callable[[], Matches]:
        """Read the controls now, and return the work for another thread."""
        solving = self._core.solving
        source = max(min(self._model.source, len(result.sources) - 1), 0)
        solver = solving.inputs.solver
        # The settings are made as part of the work, so that any refusal of them is reported.
        settings = partial(
            MatchSettings,
            reference_ohms=solving.reference_ohms,
            at_antenna=self.place.currentText() == "At the antenna",
            coil_q=self.coil_q.value(),
            capacitor_q=self.capacitor_q.value(),
            cable=self._model.cable,
        )
        return lambda: matches_of(result.run, settings(), source, solver)

    def _update_use_button(self) -> None:
        matches = self.matches.value
        self.use.setEnabled(bool(matches and matches.found) and not self.matches.stale)

    def refresh(self) -> None:
        matches, unit = self.matches.value, self._core.units.length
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
            if item := self.table.item(line, _PARTS_COLUMN):
                item.setTextAlignment(_LEFT)
                item.setToolTip(parts.strip())
        if header := self.table.horizontalHeaderItem(_PARTS_COLUMN):
            header.setTextAlignment(_LEFT)
        if rows:
            self.table.selectRow(0)
        self.note.setText(self._note_text(matches))
        self._update_use_button()

    def _note_text(self, matches: Matches | None) -> str:
        """Say what is being matched to what, and why any kind of match is missing."""
        if matches is None:
            return sentence(self.matches.error) or "Click Match to list the ways to match."
        reasons = dict.fromkeys(filter(None, map(matches.why_none, matches.settings.kinds)))
        task = (
            f"From {wording.ohms(matches.load_ohm, 2)} Ω to {matches.settings.reference_ohms:g} Ω "
            f"at {matches.frequency_mhz:.7g} MHz."
        )
        sentences = [task] if matches.found else []
        sentences.extend(map(sentence, reasons))
        return " ".join(sentences)

    def _use(self) -> None:
        """Put the selected match into the deck, and select the last of its parts."""
        matches, line = self.matches.value, self.table.currentRow()
        if not (matches and self.use.isEnabled() and line >= 0):
            return

        def matched(deck: Deck, _: Chain) -> str:
            return with_match(deck, self._model.run_of(deck), matches, matches.found[line])

        chain = self._model.chain
        first = 0 if matches.settings.at_antenna or not chain else len(chain.parts)
        if self._model.edit(matched, first + len(matches.found[line].parts) - 1):
            self.used.emit()
