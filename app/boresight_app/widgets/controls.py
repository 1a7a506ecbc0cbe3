"""The small controls that panes are made of."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from PySide6.QtCore import QLocale, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QValidator
from PySide6.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QPushButton,
    QSizePolicy,
    QTableWidget,
    QTableWidgetItem,
    QToolButton,
    QWidget,
)

Widget = TypeVar("Widget", bound=QWidget)

_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


def configured(widget: Widget, **properties: object) -> Widget:
    """Set Qt properties on a widget and return it.

    This serves for inherited properties, which the constructors' type stubs leave out.
    """
    for name, value in properties.items():
        widget.setProperty(name, value)
    return widget


def plain_label(text: str = "", wrap: bool = False) -> QLabel:
    """Make a label that shows its text literally, since a deck's text must never become markup."""
    label = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    if wrap:
        policy = label.sizePolicy()  # a new one would forget that the height follows the width
        policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)
        label.setSizePolicy(policy)
    return label


class Readout(QWidget):
    """Plain text that changes often. A QLabel would lay the whole window out again each time."""

    def __init__(self, text: str = "") -> None:
        super().__init__()
        self._text = text
        self._lines = 1
        self._colour = ""  # empty for the usual colour of text
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)

    def text(self) -> str:
        return self._text

    def setText(self, text: str, colour: str = "") -> None:
        if (text, colour) != (self._text, self._colour):
            self._text, self._colour = text, colour
            self.setAccessibleName(text)
            self.update()

    def make_room(self, text: str) -> None:
        """Widen the readout to fit `text`. It never shrinks, so that its neighbours stay put."""
        self.setMinimumWidth(
            max(self.minimumWidth(), self.fontMetrics().horizontalAdvance(text) + 2)
        )

    def set_lines(self, lines: int) -> None:
        self._lines = lines
        self.updateGeometry()

    def sizeHint(self) -> QSize:
        return QSize(0, self._lines * self.fontMetrics().lineSpacing() + 1)

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self._text
        if self._lines == 1:
            text = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            if self._colour:
                painter.setPen(QColor(self._colour))
            painter.drawText(
                self.rect(), Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextWordWrap, text
            )


def choices(
    labels: Iterable[str], tip: str, chosen: Callable[[], object] | None = None
) -> QComboBox:
    """Make a drop-down list that calls `chosen` whenever the choice changes."""
    box = configured(QComboBox(), toolTip=tip, accessibleName=tip)
    box.addItems(list(labels))
    box.setMinimumWidth(min(box.sizeHint().width(), 72))
    if chosen:
        box.currentIndexChanged.connect(lambda _: chosen())
    return box


def refill(box: QComboBox, labels: list[str], index: int | None = None) -> None:
    """Replace a drop-down list's items without a signal.

    The choice stays where it was, unless `index` is given.
    """
    with QSignalBlocker(box):
        if labels != [box.itemText(i) for i in range(box.count())]:
            kept = box.currentIndex()
            box.clear()
            box.addItems(labels)
            box.setCurrentIndex(min(max(kept, 0), len(labels) - 1))
            box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
        if index is not None:
            box.setCurrentIndex(index)


def button(text: str, clicked: Callable[[], object], tip: str = "") -> QPushButton:
    """Make a push button that calls `clicked` with no arguments."""
    push_button = configured(QPushButton(text, autoDefault=False), toolTip=tip)
    push_button.clicked.connect(lambda: clicked())
    return push_button


def tool(text: str, clicked: Callable[[], object], tip: str = "") -> QToolButton:
    """Make a flat button, for the rows above plots."""
    tool_button = configured(QToolButton(autoRaise=True), text=text, toolTip=tip)
    tool_button.clicked.connect(lambda: clicked())
    return tool_button


def row(*items: QWidget | str | None) -> QHBoxLayout:
    """Lay items out from left to right. Text becomes a label, and None a gap that stretches."""
    layout = QHBoxLayout()
    layout.setSpacing(4)
    for item in items:
        if item is None:
            layout.addStretch()
        else:
            layout.addWidget(plain_label(item) if isinstance(item, str) else item)
    return layout


class NumberBox(QDoubleSpinBox):
    """A spin box that shows up to seven significant digits, and takes a decimal point or comma."""

    def __init__(
        self, value: float, low: float, high: float, suffix: str = "", tip: str = ""
    ) -> None:
        super().__init__(decimals=30)  # Qt rounds the value itself to this many places
        configured(self, keyboardTracking=False, toolTip=tip, accessibleName=tip)
        self.setLocale(QLocale.c())
        self.setRange(low, high)
        self.setSuffix(suffix)
        self.setStepType(QDoubleSpinBox.StepType.AdaptiveDecimalStepType)
        self.setValue(value)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance(f"000.000{suffix}") + 30)

    def put(self, value: float) -> None:
        """Set the value without emitting a signal."""
        with QSignalBlocker(self):
            if value != self.value():
                self.setValue(value)

    def textFromValue(self, value: float) -> str:
        return f"{value:.7g}"

    def valueFromText(self, text: str) -> float:
        try:
            return float(text.removesuffix(self.suffix()).replace(",", "."))
        except ValueError:
            return float("nan")

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        fits = self.minimum() <= self.valueFromText(text) <= self.maximum()
        return (
            QValidator.State.Acceptable if fits else QValidator.State.Intermediate,
            text,
            position,
        )

    def fixup(self, text: str) -> str:
        return text


class Table(QTableWidget):
    """A table of plain text. Tab leaves it, and the arrow keys move within it."""

    def __init__(self, columns: Sequence[str]) -> None:
        super().__init__(0, len(columns))
        self.setHorizontalHeaderLabels(columns)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setMinimumSectionSize(24)

    def text(self, line: int, column: int) -> str:
        item = self.item(line, column)
        return item.text().strip() if item else ""

    def put(self, line: int, column: int, text: str, editable: bool = True) -> QTableWidgetItem:
        """Set the text of the cell at a row and column, counted from 0, and return its item."""
        item = QTableWidgetItem(text)
        if not editable:
            item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
        self.setItem(line, column, item)
        return item


class FigureTable(Table):
    """A table with a name and its figures on each row, in columns as wide as their contents."""

    def __init__(self, columns: Sequence[str]) -> None:
        super().__init__(columns)
        self.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.setShowGrid(False)
        self.setIconSize(QSize(12, 12))
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setDefaultAlignment(_RIGHT)
        if first := self.horizontalHeaderItem(0):
            first.setTextAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)

    def show_rows(self, rows: Sequence[Sequence[str]], renamable: int = 0) -> None:
        """Replace the table's contents. The names of the first `renamable` rows can be edited."""
        with QSignalBlocker(self):
            self.setRowCount(len(rows))
            for line, cells in enumerate(rows):
                for column, text in enumerate(cells):
                    is_name = column == 0
                    item = self.put(line, column, text, editable=is_name and line < renamable)
                    if not is_name:
                        item.setTextAlignment(_RIGHT)
