"""The card under the cursor, as a form."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QComboBox, QGridLayout, QLineEdit, QScrollArea, QVBoxLayout, QWidget

from boresight.deck.card_table import CARDS, SOIL_FIELDS, SOIL_PRESETS, Field, Fields
from boresight.deck.cards import Symbol
from boresight.deck.editing import fields_of, number_text, with_field
from boresight.deck.expressions import evaluate
from boresight.deck.scales import scale_at
from boresight.deck.units import unit_of_size
from boresight.problems import Refusal
from boresight_app.core.core import Core
from boresight_app.widgets.controls import choices, configured, plain_label, row
from boresight_app.widgets.feature import Dock, Feature, Place
from boresight_app.widgets.pane import Pane

_OTHER = "Other"
_COLUMNS = 6  # of the grid, which holds two or three fields on a row


def _labelled(caption: str, controls: Sequence[QWidget]) -> QVBoxLayout:
    layout = QVBoxLayout()
    layout.setSpacing(0)
    layout.addStretch()
    layout.addWidget(configured(plain_label(caption, wrap=True), objectName="hint"))
    layout.addLayout(row(*controls))
    return layout


class CardForm(Pane):
    """Shows each field of the card under the cursor in a labelled box, and writes edits back."""

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self.entries: dict[int, QLineEdit] = {}
        self.menus: dict[int, QComboBox] = {}
        self.soil: QComboBox | None = None
        self._built: tuple[str, Fields] | None = None
        self._area = configured(
            QScrollArea(widgetResizable=True),
            horizontalScrollBarPolicy=Qt.ScrollBarPolicy.ScrollBarAlwaysOff,
        )
        self.stack(self._area)
        core.solving.read.connect(self.update_view)
        core.selection.line_changed.connect(self.update_view)

    @property
    def _number(self) -> int:
        return self.core.selection.line

    @property
    def _line(self) -> str:
        return self.core.document.line(self._number)

    @property
    def _symbols(self) -> Sequence[Symbol]:
        return self.solving.reading.deck.symbols if self.solving.reading else ()

    def _value(self, text: str) -> float | None:
        known = {
            symbol.name.lower(): symbol.value
            for symbol in self._symbols
            if symbol.line < self._number
        }
        try:
            return evaluate(text or "0", known)
        except Refusal:
            return None

    def _fields(self, name: str, first: str) -> Fields:
        reading = self.solving.reading
        cards = (
            (card for card in reading.deck.cards if card.line == self._number)
            if reading and name == "GH"
            else ()
        )
        nec4 = any(
            reading and not card.broken and reading.deck.usage.nec4_helix(card) for card in cards
        )
        fields = CARDS[name].fields_for(self._value(first) or 0, nec4) if name else ()
        if not (reading and name and CARDS[name].section == "geometry"):
            return fields
        scale = scale_at(reading.deck.cards, self._number)
        unit = unit_of_size(scale) or f"× {scale:.4g} m"
        return tuple(replace(each, unit=unit) if each.unit == "m" else each for each in fields)

    def refresh(self) -> None:
        name, words = fields_of(self._line, self._symbols)
        texts = [word.text for word in words] + [""] * 12
        fields = self._fields(name, texts[0])
        if self._built != (name, fields):
            self._build(name, fields)
        for index, entry in self.entries.items():
            if not (entry.hasFocus() and entry.isModified()) and entry.text() != texts[index]:
                entry.setText(texts[index])
                entry.setCursorPosition(0)
        for index, menu in self.menus.items():
            self._select(menu, list(fields[index].choices), self._value(texts[index]))
        if self.soil:
            first = SOIL_FIELDS[name]
            self._select(
                self.soil,
                list(SOIL_PRESETS.values()),
                tuple(map(self._value, texts[first : first + 2])),
            )
        self.say("" if name else "Put the cursor on a card to see its fields.")

    @staticmethod
    def _select(menu: QComboBox, values: Sequence[object], value: object) -> None:
        with QSignalBlocker(menu):
            menu.setCurrentIndex(values.index(value) if value in values else -1)

    def _build(self, name: str, fields: Fields) -> None:
        self._built, self.entries, self.menus, self.soil = (name, fields), {}, {}, None
        page = configured(QWidget(), objectName="page")
        grid = QGridLayout(page)
        grid.setContentsMargins(8, 6, 8, 6)
        grid.setHorizontalSpacing(6)
        grid.setVerticalSpacing(2)
        if name:
            title = plain_label(f"{name}: {CARDS[name].title}", wrap=True)
            bold = title.font()
            bold.setBold(True)
            title.setFont(bold)
            grid.addWidget(title, 0, 0, 1, _COLUMNS)
            self._add_fields(grid, name, fields)
            grid.addWidget(
                configured(
                    plain_label(CARDS[name].help.replace("`", ""), wrap=True), objectName="hint"
                ),
                grid.rowCount(),
                0,
                1,
                _COLUMNS,
            )
        grid.setRowStretch(grid.rowCount(), 1)
        if old := self._area.takeWidget():
            old.deleteLater()  # one of its controls may be what caused this
        self._area.setWidget(page)

    def _add_fields(self, grid: QGridLayout, name: str, fields: Fields) -> None:
        """Lay the fields out under their names, so that a narrow pane clips nothing."""
        across = 3 if any(field.name[:2] in ("x1", "x", "x ") for field in fields) else 2
        span, line, column = _COLUMNS // across, 1, 0
        for each in range(_COLUMNS):
            grid.setColumnStretch(each, 1)
        for index, field in enumerate(fields):
            if index == SOIL_FIELDS.get(name):
                self.soil = self._menu(list(SOIL_PRESETS), "Soil")
                self.soil.activated.connect(partial(self._choose_soil, index))
                line += bool(column)
                grid.addLayout(_labelled("soil", [self.soil]), line, 0, 1, _COLUMNS)
                line, column = line + 1, 0
            if not field.name:
                continue
            width = _COLUMNS if field.choices else span
            if column and (column + width > _COLUMNS or field.name[0] == "x"):
                line, column = line + 1, 0
            caption = field.name + f" ({field.unit})" * bool(field.unit)
            grid.addLayout(_labelled(caption, self._controls(index, field)), line, column, 1, width)
            column += width

    def _controls(self, index: int, field: Field) -> list[QWidget]:
        controls: list[QWidget] = []
        if not field.choices or field.unit or field.name == "XNDA":
            entry = self.entries[index] = configured(
                QLineEdit(placeholderText="0"), accessibleName=field.name, minimumWidth=36
            )
            entry.editingFinished.connect(partial(self._type, index, entry))
            entry.installEventFilter(self)
            controls.append(entry)
        if field.choices:
            menu = self.menus[index] = self._menu(list(field.choices.values()), field.name)
            menu.activated.connect(
                lambda i: self._write({index: number_text(list(field.choices)[i])})
            )
            controls.append(menu)
        return controls

    def _menu(self, labels: list[str], tip: str) -> QComboBox:
        menu = choices(labels, tip)
        menu.setPlaceholderText(_OTHER)
        return menu

    def _choose_soil(self, first: int, preset: int) -> None:
        self._write(dict(enumerate(map(number_text, list(SOIL_PRESETS.values())[preset]), first)))

    def _type(self, index: int, entry: QLineEdit) -> None:
        if entry.isModified() and self.entries.get(index) is entry:
            entry.setModified(False)
            # A comma would split the field in two; here it can only be a decimal one.
            self._write(
                {index: entry.text() if "(" in entry.text() else entry.text().replace(",", ".")}
            )

    def _write(self, texts: dict[int, str]) -> None:
        line = self._line
        for index, text in texts.items():
            line = with_field(line, index, text, self._symbols)
        self.core.document.edit_line(self._number, line)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Undo in a field that is not being typed in goes to the deck's history."""
        if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
            return False
        undoing = event.matches(QKeySequence.StandardKey.Undo) or event.matches(
            QKeySequence.StandardKey.Redo
        )
        return undoing and isinstance(watched, QLineEdit) and not watched.isModified()


def register(core: Core) -> Feature:
    """Add the Card pane."""
    return Feature([Dock("Card", CardForm(core), Place.UNDER_DECK)])
