"""The chain that the Feed pane shows, the part that is selected, and the edits made to them."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject, Signal

from boresight.deck import chain_editing as edits
from boresight.deck.chain_editing import NewPart
from boresight.deck.deck import Deck
from boresight.model.cables import CABLES, USUAL_CABLE, Cable
from boresight.model.chain import Chain, Part, PartKind, chain_of
from boresight.model.networks import TransmissionLine
from boresight.model.run import Run
from boresight.problems import DeckError, errors
from boresight_app.core.core import Core

Edit = Callable[[Deck, Chain], str]  # returns the deck's new text

# What is selected is a part's index, or this for the antenna, or one past the last for the radio.
ANTENNA = -1


class FeedModel(QObject):
    """Holds the Feed pane's chosen source and selected part, and makes its edits.

    The chain itself is always read from the deck, and is changed only by editing the deck's text.
    """

    changed = Signal()

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self._core = core
        self.source = 0  # the index of the source whose chain is shown
        self.selected = ANTENNA
        self.refusal = ""  # why the last edit was not made
        self.deck: Deck | None = None  # the last text that had no errors
        self._cursor_line = 0
        core.solving.read.connect(self._on_read)
        core.solving.opened.connect(self._clear)
        core.selection.line_changed.connect(self._follow_cursor)

    def run_of(self, deck: Deck) -> Run:
        """Return the run of a deck that the panes show."""
        deck.run_at()  # refuses a deck that has none
        return deck.runs[min(self._core.solving.run_index, len(deck.runs) - 1)]

    @property
    def run(self) -> Run | None:
        return self.run_of(self.deck) if self.deck else None

    @property
    def chain(self) -> Chain | None:
        """The chain of the chosen source, or None if the deck has no source."""
        run = self.run
        return self._chain_of(run) if run and run.sources else None

    @property
    def _parts(self) -> Sequence[Part]:
        chain = self.chain
        return chain.parts if chain else ()

    @property
    def part(self) -> Part | None:
        """The selected part, or None if the antenna or the radio is selected."""
        parts = self._parts
        return parts[self.selected] if 0 <= self.selected < len(parts) else None

    @property
    def cable(self) -> Cable:
        """The cable for a new line: the known one nearest to the radio, or else the usual one."""
        for part in reversed(self._parts):
            if isinstance(part.network, TransmissionLine):
                cable = Cable.of(part.network)
                if cable.name in CABLES:
                    return cable
        return USUAL_CABLE

    def select(self, index: int) -> None:
        self.selected, self.refusal = index, ""
        self.changed.emit()

    def choose_source(self, index: int) -> None:
        self.source = max(index, 0)
        self.select(ANTENNA)

    def edit(self, change: Edit, then_select: int | None = None) -> bool:
        """Apply a change as one step of undo, and return whether it was made.

        A refused change leaves the deck as it was, with the reason in `refusal`. `then_select` is
        the index of the part to select afterwards.
        """
        try:
            deck = self._core.solving.deck()
            text = change(deck, self._chain_of(self.run_of(deck)))
        except DeckError as error:
            self.refusal = str(error)
            self.changed.emit()
            return False
        self.deck = deck.with_text(text)
        selected = self.selected if then_select is None else then_select
        self._core.document.edit(text)
        self.select(selected)
        return True

    def edit_part(
        self, change: Callable[[Deck, Chain, Part], str], then_select: int | None = None
    ) -> None:
        """As `edit`, but also give `change` the selected part. With no part, nothing changes."""

        def of_part(deck: Deck, chain: Chain) -> str:
            is_there = 0 <= self.selected < len(chain.parts)
            return change(deck, chain, chain.parts[self.selected]) if is_there else deck.text

        self.edit(of_part, then_select)

    def add(self, part: NewPart) -> None:
        """Put a part on the radio's side of whatever is selected."""
        at = min(self.selected + 1, len(self._parts))
        self.edit(lambda deck, chain: edits.with_parts(deck, chain, [part], at), at)

    def remove(self) -> None:
        """Remove the selected part, and select the next, or the one before if it was the last."""
        chain = self.chain
        is_last = chain and self.selected == len(chain.parts) - 1
        self.edit_part(edits.without_part, self.selected - 1 if is_last else self.selected)

    def move(self, steps: int) -> None:
        """Move the selected part towards the radio, or away from it if `steps` is negative."""

        def moved(deck: Deck, chain: Chain, part: Part) -> str:
            return edits.with_part_moved(deck, chain, part, steps)

        self.edit_part(moved, self.selected + steps)

    def new_part(self, kind: PartKind, is_coil: bool = False) -> NewPart:
        """Return a part of a kind, with values that suit the frequency."""
        mhz = run.frequency_mhz if (run := self.run) else 14.0
        return edits.usual_part(kind, is_coil, mhz, self._core.solving.reference_ohms, self.cable)

    def _chain_of(self, run: Run) -> Chain:
        return chain_of(run, max(min(self.source, len(run.sources) - 1), 0))

    def _clear(self) -> None:
        self.deck, self.source = None, 0
        self.select(ANTENNA)

    def _on_read(self) -> None:
        solving = self._core.solving
        if not (reading := solving.reading) or reading.inputs.text != solving.inputs.text:
            return
        if not errors(reading.deck.problems):
            self.deck = reading.deck if reading.deck.runs else None
        self.refusal = ""
        self.changed.emit()

    def _follow_cursor(self) -> None:
        """Select a part when the editor's cursor moves on to its card."""
        is_current = self.deck and self.deck.text == self._core.document.text
        lines = [part.network.line for part in self._parts] if is_current else []
        line = self._core.selection.line
        if line in lines and line != self._cursor_line:
            self.select(lines.index(line))
        self._cursor_line = line
