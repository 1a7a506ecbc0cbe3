"""The Card pane, which shows the card under the editor's cursor as a form.

The fields' names, units and choices come from `boresight.deck.card_table`. A change in the form
rewrites that one field in the deck's text.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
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
from boresight_app.widgets.undo_keys import undo_in_deck

_OTHER = "Other"
_COLUMNS = 6  # of the grid, which holds two or three fields on a row
_PADDING_FIELDS = 12  # blank ones added after a line's own, since a card may leave its last out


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
        # The text boxes and the drop-down lists are kept by the index of their field.
        self.entries: dict[int, QLineEdit] = {}
        self.menus: dict[int, QComboBox] = {}
        self.soil: QComboBox | None = None
        self._built_for: tuple[str, Fields] | None = None  # the card's name and fields
        self._area = configured(
            QScrollArea(widgetResizable=True),
            horizontalScrollBarPolicy=Qt.ScrollBarPolicy.ScrollBarAlwaysOff,
        )
        self.stack(self._area)
        core.solving.read.connect(self.update_view)
        core.selection.line_changed.connect(self.update_view)

    @property
    def _line_number(self) -> int:
        return self.core.selection.line

    @property
    def _line_text(self) -> str:
        return self.core.document.line(self._line_number)

    @property
    def _symbols(self) -> Sequence[Symbol]:
        return self.solving.reading.deck.symbols if self.solving.reading else ()

    def _evaluate(self, text: str) -> float | None:
        """Return a field's value, using the symbols defined above the card, or None if it fails."""
        known = {
            symbol.name.lower(): symbol.value
            for symbol in self._symbols
            if symbol.line < self._line_number
        }
        try:
            return evaluate(text or "0", known)
        except Refusal:
            return None

    def _is_nec4_helix(self, name: str) -> bool:
        reading = self.solving.reading
        if not (reading and name == "GH"):
            return False
        cards = (card for card in reading.deck.cards if card.line == self._line_number)
        return any(not card.broken and reading.deck.usage.nec4_helix(card) for card in cards)

    def _describe_fields(self, name: str, first_field: str) -> Fields:
        """Describe the fields of a card, which for some cards depend on the text of the first.

        Lengths on a geometry card are labelled with the unit that the deck's scaling gives them.
        """
        if not name:
            return ()
        card_type, reading = CARDS[name], self.solving.reading
        fields = card_type.fields_for(self._evaluate(first_field) or 0, self._is_nec4_helix(name))
        if not (reading and card_type.section == "geometry"):
            return fields
        scale = scale_at(reading.deck.cards, self._line_number)
        unit = unit_of_size(scale) or f"× {scale:.4g} m"
        return tuple(replace(each, unit=unit) if each.unit == "m" else each for each in fields)

    def refresh(self) -> None:
        name, words = fields_of(self._line_text, self._symbols)
        texts = [word.text for word in words] + [""] * _PADDING_FIELDS
        fields = self._describe_fields(name, texts[0])
        if self._built_for != (name, fields):
            self._build(name, fields)
        for index, entry in self.entries.items():
            is_being_typed_in = entry.hasFocus() and entry.isModified()
            if not is_being_typed_in and entry.text() != texts[index]:
                entry.setText(texts[index])
                entry.setCursorPosition(0)
        for index, menu in self.menus.items():
            self._select(menu, list(fields[index].choices), self._evaluate(texts[index]))
        if self.soil:
            first = SOIL_FIELDS[name]
            soil = tuple(map(self._evaluate, texts[first : first + 2]))  # permittivity and S/m
            self._select(self.soil, list(SOIL_PRESETS.values()), soil)
        self.show_message("" if name else "Put the cursor on a card to see its fields.")

    @staticmethod
    def _select(menu: QComboBox, values: Sequence[object], value: object) -> None:
        """Show the item that stands for `value`, or "Other" if none does, without a signal."""
        with QSignalBlocker(menu):
            menu.setCurrentIndex(values.index(value) if value in values else -1)

    def _build(self, name: str, fields: Fields) -> None:
        """Replace the form with an empty one for a card: its title, its fields and its help."""
        self._built_for = (name, fields)
        self.entries, self.menus, self.soil = {}, {}, None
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
            hint = plain_label(CARDS[name].help.replace("`", ""), wrap=True)
            grid.addWidget(configured(hint, objectName="hint"), grid.rowCount(), 0, 1, _COLUMNS)
        grid.setRowStretch(grid.rowCount(), 1)
        if old := self._area.takeWidget():
            old.deleteLater()  # one of its controls may be what caused this
        self._area.setWidget(page)

    def _add_fields(self, grid: QGridLayout, name: str, fields: Fields) -> None:
        """Lay the fields out under their names, so that a narrow pane clips nothing."""
        has_coordinates = any(field.name[:2] in ("x1", "x", "x ") for field in fields)
        fields_per_row = 3 if has_coordinates else 2
        line, column = 1, 0  # the title is on line 0
        for each in range(_COLUMNS):
            grid.setColumnStretch(each, 1)
        for index, field in enumerate(fields):
            if index == SOIL_FIELDS.get(name):
                self.soil = self._make_menu(list(SOIL_PRESETS), "Soil")
                self.soil.activated.connect(partial(self._choose_soil, index))
                if column:
                    line += 1
                grid.addLayout(_labelled("soil", [self.soil]), line, 0, 1, _COLUMNS)
                line, column = line + 1, 0
            if not field.name:
                continue
            width = _COLUMNS if field.choices else _COLUMNS // fields_per_row
            starts_a_point = field.name.startswith("x")  # its y and z follow on the same row
            if column and (column + width > _COLUMNS or starts_a_point):
                line, column = line + 1, 0
            caption = f"{field.name} ({field.unit})" if field.unit else field.name
            grid.addLayout(
                _labelled(caption, self._make_controls(index, field)), line, column, 1, width
            )
            column += width

    def _make_controls(self, index: int, field: Field) -> list[QWidget]:
        """Make a field's text box, its list of choices, or both if it also takes other values."""
        controls: list[QWidget] = []
        if not field.choices or field.unit or field.name == "XNDA":
            entry = self.entries[index] = configured(
                QLineEdit(placeholderText="0"), accessibleName=field.name, minimumWidth=36
            )
            entry.editingFinished.connect(partial(self._on_entry_finished, index, entry))
            undo_in_deck(entry)
            controls.append(entry)
        if field.choices:
            menu = self.menus[index] = self._make_menu(list(field.choices.values()), field.name)
            menu.activated.connect(
                lambda i: self._write({index: number_text(list(field.choices)[i])})
            )
            controls.append(menu)
        return controls

    def _make_menu(self, labels: list[str], tip: str) -> QComboBox:
        menu = choices(labels, tip)
        menu.setPlaceholderText(_OTHER)
        return menu

    def _choose_soil(self, first: int, preset: int) -> None:
        """Write a preset soil into the field with index `first` and the one after it."""
        permittivity, conductivity = list(SOIL_PRESETS.values())[preset]
        self._write({first: number_text(permittivity), first + 1: number_text(conductivity)})

    def _on_entry_finished(self, index: int, entry: QLineEdit) -> None:
        if entry.isModified() and self.entries.get(index) is entry:
            entry.setModified(False)
            text = entry.text()
            if "(" not in text:
                # A comma would split the field in two; here it can only be a decimal one.
                text = text.replace(",", ".")
            self._write({index: text})

    def _write(self, texts: dict[int, str]) -> None:
        """Put these texts into the card's fields, by index, as one step of undo."""
        line = self._line_text
        for index, text in texts.items():
            line = with_field(line, index, text, self._symbols)
        self.core.document.edit_line(self._line_number, line)


def register(core: Core) -> Feature:
    """Add the Card pane."""
    return Feature([Dock("Card", CardForm(core), Place.UNDER_DECK)])
