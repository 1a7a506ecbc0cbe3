"""The deck seen as wires: which of them are selected, and how edits to them are applied."""

from collections.abc import Callable, Iterable

import numpy as np
from PySide6.QtCore import QObject, Signal

from boresight.constants import Array
from boresight.deck.building.layout import Layout, Wire
from boresight.deck.building.revision import checked
from boresight.geometry.structure import Structure
from boresight.problems import DeckError, Refusal
from boresight_app.core.document import Document
from boresight_app.core.selection import Selection
from boresight_app.core.solving import Solving

Edit = Callable[[Layout], str]  # given the present layout, it returns the deck's new text


def capitalised(reason: object) -> str:
    """Return the reason why an edit was refused, starting with a capital letter."""
    text = str(reason)
    return text[:1].upper() + text[1:]


class Building(QObject):
    """Selects and edits wires on behalf of the tables and the Model pane.

    It holds no model of its own: the layout is worked out from the text when it is needed.
    """

    selection_changed = Signal()
    refused = Signal(str)

    def __init__(self, document: Document, solving: Solving, selection: Selection) -> None:
        super().__init__(solving)
        self._document, self._solving, self._selection = document, solving, selection
        self._layout: Layout | None = None
        self._cursor_line = 0
        self._editing = False  # an edit moves the cursor, and the selection must not follow that
        self.selected: tuple[int, ...] = ()  # rows of the layout's wires
        self.tables_in_view = False
        solving.opened.connect(self._forget)
        selection.line_changed.connect(self._follow_cursor)

    @property
    def layout(self) -> Layout:
        """The wires of the model that the panes show, from the present text without any preview."""
        inputs, layout = self._solving.inputs, self._layout
        source = (self._document.text, inputs.path, inputs.dialect)
        if layout and (layout.deck.text, layout.deck.path, layout.deck.dialect_override) != source:
            layout = None
        deck = layout.deck if layout else self._solving.deck()
        # The runs are numbered through all the deck's models, so find which has the shown run.
        run_totals = np.cumsum([len(model.runs) for model in deck.models])
        model = int(np.searchsorted(run_totals, self._solving.run_index, side="right"))
        model %= len(run_totals)
        if not layout or layout.model != model:
            self._layout = layout = Layout(deck, model)
        return layout

    @property
    def wires(self) -> list[Wire]:
        """The wires that are selected."""
        wires = self.layout.wires if self.selected else []
        return [wires[row] for row in self.selected if row < len(wires)]

    def selected_segments(self, structure: Structure) -> Array | None:
        """Return the indices in `structure` of the selected wires' segments.

        Return None if nothing is selected, or if the structure no longer matches the layout.
        """
        if not self.selected or not self._layout:
            return None
        layout, chosen = self._layout, np.zeros(len(structure.segments), bool)
        if len(layout.segments) != len(chosen) or max(self.selected) >= len(layout.wires):
            return None
        for row in self.selected:
            chosen[layout.wires[row].span] = True
        return np.flatnonzero(chosen)

    def select(self, rows: Iterable[int]) -> None:
        """Select the wires at these rows of the layout, in place of the present selection."""
        if (rows := tuple(rows)) != self.selected:
            self.selected = rows
            self.selection_changed.emit()

    def apply(self, edit: Edit) -> None:
        """Make an edit as one step of undo. Raise `Refusal` if it would bring in an error."""
        before = self.layout
        try:
            after = checked(before, edit(before))
        except DeckError as error:
            raise Refusal(str(error)) from None
        self._layout, self._editing = after, True
        self._document.edit(after.deck.text)
        self._editing = False
        if len(after.wires) < len(before.wires):
            self.select(())

    def attempt(self, edit: Edit) -> bool:
        """Apply an edit and return whether it was made. The user is told of a refusal."""
        try:
            self.apply(edit)
        except Refusal as refusal:
            self._document.preview(None)
            self.refused.emit(capitalised(refusal))
            return False
        return True

    def _forget(self) -> None:
        self._layout = None
        self.select(())

    def _follow_cursor(self) -> None:
        """Select the wires that the card under the cursor draws or makes."""
        line = self._selection.line
        previous_line, self._cursor_line = self._cursor_line, line
        reading = self._solving.reading
        if line == previous_line or self._editing:
            return
        if not reading or reading.inputs.text != self._document.text:  # it is being typed
            self.select(())
            return
        if any(_making_line(wire) == line or wire.card.line == line for wire in self.wires):
            return
        self.select(
            wire.row for wire in self.layout.wires if line in (wire.card.line, _making_line(wire))
        )


def _making_line(wire: Wire) -> int:
    """Return the line of the card that made a wire: the one that copied it, or else its own."""
    return (wire.placement.copied_by or wire.card).line
