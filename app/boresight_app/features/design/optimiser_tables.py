"""The optimiser's tables of symbols and goals."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QHeaderView

from boresight.analysis.goals import KINDS, Goal
from boresight.deck.deck import Deck
from boresight.deck.editing import in_unit_of, number_text
from boresight.problems import fault
from boresight_app.features.design.parameter_sweep import default_bounds
from boresight_app.widgets.controls import Table, choices

# For each column's heading, the option of a goal that it sets, and its tooltip.
_OPTIONS = {
    "Limit": (
        "limit",
        "Where the goal is met: ohms off, SWR, dBi or dB. Empty for as good as can be",
    ),
    "Ω": ("z", "The target impedance, or the reference for SWR. Empty for the deck's"),
    "θ": ("theta", "The direction of gain and F/B. Empty for the peak"),
    "φ": ("phi", "The direction of gain and F/B. Empty for the peak"),
    "MHz": (
        "mhz",
        "Such as 14/14.35, or a band such as 14:14.35:15. Empty for the deck's first",
    ),
    "Weight": ("weight", "Empty for 1"),
}


class _Table(Table):
    def __init__(self, columns: Sequence[str]) -> None:
        super().__init__(columns)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
        self.setMinimumHeight(70)


class SymbolTable(_Table):
    """Lists the variables, each with a tick to vary it, its bounds and its values."""

    def __init__(self) -> None:
        super().__init__(["Vary", "From", "To", "Now", "Best"])

    def show_values(
        self, values: Mapping[str, float], best: Mapping[str, float], units: Mapping[str, str]
    ) -> None:
        kept = {
            self.text(i, 0): (self._ticked(i), self.text(i, 1), self.text(i, 2))
            for i in range(self.rowCount())
        }
        if list(kept) != list(values):
            self.setRowCount(len(values))
            for line, (name, value) in enumerate(values.items()):
                low, high = map(number_text, default_bounds(value))
                ticked, low, high = kept.get(name, (line == 0 and not kept, low, high))
                self.put(line, 0, name, False).setCheckState(
                    Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked
                )
                self.put(line, 1, low)
                self.put(line, 2, high)
        for line, (name, value) in enumerate(values.items()):
            unit = f" {units[name]}".rstrip()
            self.put(line, 3, number_text(value) + unit, False)
            self.put(line, 4, number_text(best[name]) + unit if name in best else "", False)

    def _ticked(self, line: int) -> bool:
        item = self.item(line, 0)
        return item is not None and item.checkState() == Qt.CheckState.Checked

    def bounds(self, deck: Deck) -> dict[str, tuple[float, float]]:
        """Return the lower and upper bound of each ticked symbol, in that symbol's own unit."""
        found = {}
        for line in filter(self._ticked, range(self.rowCount())):
            try:
                typed = (self.text(line, column).replace(",", ".") for column in (1, 2))
                low, high = (in_unit_of(deck, self.text(line, 0), bound) for bound in typed)
            except ValueError:
                raise fault(0, f"the bounds of {self.text(line, 0)} must be numbers") from None
            found[self.text(line, 0)] = (low, high)
        return found


class GoalTable(_Table):
    """Lists the optimiser's goals, one to a row."""

    def __init__(self) -> None:
        super().__init__(["Goal", *_OPTIONS])
        for column, (_, tip) in enumerate(_OPTIONS.values(), 1):
            if header := self.horizontalHeaderItem(column):
                header.setToolTip(tip)
        self.add_goal()

    def add_goal(self) -> None:
        self.insertRow(line := self.rowCount())
        box = choices(KINDS.values(), "Goal")
        box.setMinimumWidth(box.sizeHint().width())
        self.setCellWidget(line, 0, box)

    def remove_goal(self) -> None:
        self.removeRow(self.currentRow() if self.currentRow() >= 0 else self.rowCount() - 1)

    def kind_box(self, line: int) -> QComboBox:
        """Return the drop-down list that chooses the kind of goal on a row."""
        box = self.cellWidget(line, 0)
        assert isinstance(box, QComboBox)
        return box

    def goals(self) -> list[Goal]:
        """Read the rows as goals for the optimiser."""
        found = []
        for line in range(self.rowCount()):
            cells = {
                name: self.text(line, column)
                for column, (name, _) in enumerate(_OPTIONS.values(), 1)
            }
            options = [f"{name}={text.replace(',', '.')}" for name, text in cells.items() if text]
            found.append(
                Goal.parse(",".join([list(KINDS)[self.kind_box(line).currentIndex()], *options]))
            )
        return found
