"""The optimiser's tables of symbols and goals."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QHeaderView

from boresight.analysis.goals import KINDS, Goal
from boresight.deck.deck import Deck
from boresight.deck.editing import in_unit_of, number_text
from boresight.problems import fault
from boresight_app.features.design.parameter_sweep import default_bounds
from boresight_app.widgets.controls import Table, choices

# The columns of the table of symbols.
_NAME, _FROM, _TO, _NOW, _BEST = range(5)
# The first column of the table of goals. One for each of `_OPTIONS` follows it.
_GOAL_KIND = 0


class _Option(NamedTuple):
    """A column of the table of goals."""

    keyword: str  # as `Goal.parse` reads it
    tip: str


_OPTIONS = {
    "Limit": _Option(
        "limit", "Where the goal is met: ohms off, SWR, dBi or dB. Empty for as good as can be"
    ),
    "Ω": _Option("z", "The target impedance, or the reference for SWR. Empty for the deck's"),
    "θ": _Option("theta", "The direction of gain and F/B. Empty for the peak"),
    "φ": _Option("phi", "The direction of gain and F/B. Empty for the peak"),
    "MHz": _Option(
        "mhz", "Such as 14/14.35, or a band such as 14:14.35:15. Empty for the deck's first"
    ),
    "Weight": _Option("weight", "Empty for 1"),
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
        """Show each symbol's present and best values, in its unit. All three are by name."""
        if [self.text(row, _NAME) for row in range(self.rowCount())] != list(values):
            self._list_symbols(values)
        for row, (name, value) in enumerate(values.items()):
            unit = f" {units[name]}".rstrip()
            best_text = number_text(best[name]) + unit if name in best else ""
            self.put(row, _NOW, number_text(value) + unit, editable=False)
            self.put(row, _BEST, best_text, editable=False)

    def _list_symbols(self, values: Mapping[str, float]) -> None:
        """Give each symbol a row. One that was listed before keeps its tick and its bounds."""
        earlier = {
            self.text(row, _NAME): (self._ticked(row), self.text(row, _FROM), self.text(row, _TO))
            for row in range(self.rowCount())
        }
        self.setRowCount(len(values))
        for row, (name, value) in enumerate(values.items()):
            if name in earlier:
                ticked, low, high = earlier[name]
            else:
                ticked = row == 0 and not earlier  # a fresh table offers to vary its first symbol
                low, high = map(number_text, default_bounds(value))
            self.put(row, _NAME, name, editable=False).setCheckState(
                Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked
            )
            self.put(row, _FROM, low)
            self.put(row, _TO, high)

    def _ticked(self, row: int) -> bool:
        item = self.item(row, _NAME)
        return item is not None and item.checkState() == Qt.CheckState.Checked

    def bounds(self, deck: Deck) -> dict[str, tuple[float, float]]:
        """Return the lower and upper bound of each ticked symbol, in that symbol's own unit."""
        found = {}
        for row in filter(self._ticked, range(self.rowCount())):
            name = self.text(row, _NAME)
            try:
                typed = (self.text(row, column).replace(",", ".") for column in (_FROM, _TO))
                low, high = (in_unit_of(deck, name, bound) for bound in typed)
            except ValueError:
                raise fault(0, f"the bounds of {name} must be numbers") from None
            found[name] = (low, high)
        return found


class GoalTable(_Table):
    """Lists the optimiser's goals, one to a row."""

    def __init__(self) -> None:
        super().__init__(["Goal", *_OPTIONS])
        for column, option in enumerate(_OPTIONS.values(), _GOAL_KIND + 1):
            if header := self.horizontalHeaderItem(column):
                header.setToolTip(option.tip)
        self.add_goal()

    def add_goal(self) -> None:
        row = self.rowCount()
        self.insertRow(row)
        box = choices(KINDS.values(), "Goal")
        box.setMinimumWidth(box.sizeHint().width())
        self.setCellWidget(row, _GOAL_KIND, box)

    def remove_goal(self) -> None:
        """Remove the current row, or else the last."""
        self.removeRow(self.currentRow() if self.currentRow() >= 0 else self.rowCount() - 1)

    def kind_box(self, row: int) -> QComboBox:
        """Return the drop-down list that chooses the kind of goal on a row."""
        box = self.cellWidget(row, _GOAL_KIND)
        assert isinstance(box, QComboBox)
        return box

    def goals(self) -> list[Goal]:
        """Read the rows as goals for the optimiser."""
        return [self._goal(row) for row in range(self.rowCount())]

    def _goal(self, row: int) -> Goal:
        """Read one row, by way of the text that the command line takes for a goal."""
        terms = [list(KINDS)[self.kind_box(row).currentIndex()]]
        for column, option in enumerate(_OPTIONS.values(), _GOAL_KIND + 1):
            if text := self.text(row, column):
                terms.append(f"{option.keyword}={text.replace(',', '.')}")
        return Goal.parse(",".join(terms))
