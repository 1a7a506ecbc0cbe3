"""The values of the selected part, in the units that people use for them."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QLineEdit, QSizePolicy, QWidget

from boresight.deck import chain_editing as edits
from boresight.deck import part_values
from boresight.deck.deck import Deck
from boresight.deck.part_values import Value
from boresight.deck.units import LengthUnit
from boresight.model.cables import CABLES, Cable
from boresight.model.chain import Part, PartKind
from boresight.model.networks import TransmissionLine
from boresight_app.core.core import Core
from boresight_app.features.feed.model import FeedModel
from boresight_app.widgets.controls import choices, plain_label, refill
from boresight_app.widgets.undo_keys import undo_in_deck

_TYPED = "Typed figures"  # in the list of cables, for a line that is none of them
_MOST_FIELDS = 6
# For each unit that the engine uses, the one that is shown and its size in the engine's.
_UNITS = {"H": ("µH", 1e-6), "F": ("pF", 1e-12), "ohm": ("Ω", 1.0), "": ("", 1.0)}
_TIP = "A number, or an expression in the deck's symbols, which are in metres, henries and farads"


class _Field(NamedTuple):
    """What one box of the form shows, and how an edit to it is made."""

    label: str
    text: str
    write: Callable[[Deck, Part, str], str]  # returns the deck's text with what was typed


class PartForm(QWidget):
    """A row of boxes, each of which rewrites one field of the selected part's card."""

    def __init__(self, core: Core, model: FeedModel) -> None:
        super().__init__()
        self._core, self._model = core, model
        self._fields: list[_Field] = []
        self.cable = choices([], "The kind of cable")
        self.cable.activated.connect(self._choose_cable)
        self.end = choices(["Shorted", "Open"], "The stub's far end")
        self.end.activated.connect(self._choose_end)
        self._cable_label, self._end_label = plain_label("Cable"), plain_label("Far end")
        self.labels = [plain_label() for _ in range(_MOST_FIELDS)]
        self.boxes = [QLineEdit() for _ in range(_MOST_FIELDS)]
        self.hint = plain_label(wrap=True)
        self.hint.setObjectName("hint")
        self._grid = QGridLayout()
        self._lay_out()
        for index, box in enumerate(self.boxes):
            box.setMinimumWidth(44)
            box.setToolTip(_TIP)
            undo_in_deck(box)
            box.editingFinished.connect(partial(self._on_box_finished, index))
        self.setFixedHeight(self.fontMetrics().height() + self.boxes[0].sizeHint().height() + 4)

    def _lay_out(self) -> None:
        grid = self._grid
        whole = QHBoxLayout(self)
        whole.setContentsMargins(2, 0, 2, 0)
        whole.addLayout(grid)
        whole.addWidget(self.hint, 1)
        grid.setHorizontalSpacing(6)
        grid.setVerticalSpacing(0)
        columns = [(self._cable_label, self.cable), *zip(self.labels, self.boxes, strict=True)]
        for column, (label, control) in enumerate([*columns, (self._end_label, self.end)]):
            label.setMinimumWidth(1)
            grid.addWidget(label, 0, column)
            grid.addWidget(control, 1, column)
        for control in (self.cable, self.end, *self.boxes):
            control.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def box(self, label: str) -> QLineEdit:
        """Return the box whose label starts with this text."""
        return self.boxes[[field.label.startswith(label) for field in self._fields].index(True)]

    def refresh(self) -> None:
        deck, part = self._model.deck, self._model.part
        self._fields = self._fields_of(deck, part)[:_MOST_FIELDS] if deck and part else []
        for index, (label, box) in enumerate(zip(self.labels, self.boxes, strict=True)):
            is_used = index < len(self._fields)
            label.setVisible(is_used)
            box.setVisible(is_used)
            if is_used and not box.isModified():  # a new result must not undo the typing
                label.setText(self._fields[index].label)
                box.setAccessibleName(self._fields[index].label)
                box.setText(self._fields[index].text)
        is_cable = bool(deck and part and part_values.is_cable(deck, part))
        is_stub = bool(part and part.kind.is_stub)
        for widget in (self.cable, self._cable_label):
            widget.setVisible(is_cable)
        for widget in (self.end, self._end_label):
            widget.setVisible(is_stub)
        if part and isinstance(part.network, TransmissionLine):
            name = Cable.of(part.network).name
            names = list(CABLES)
            if name not in CABLES:
                name = _TYPED
                names.append(name)
            refill(self.cable, names, names.index(name))
            self.end.setCurrentText("Open" if part.kind == PartKind.OPEN_STUB else "Shorted")
        self._share_width()
        self.hint.setVisible(not self._fields)
        self.hint.setText(self._hint_text())

    def _share_width(self) -> None:
        """Give each column room in proportion to its text, since a narrow pane must still fit."""
        # "MM" stands for the width of the arrow on a drop-down list.
        texts = [self.cable.currentText() + "MM", *(label.text() for label in self.labels)]
        controls = (self.cable, *self.boxes, self.end)
        for column, (text, control) in enumerate(zip([*texts, "ShortedMM"], controls, strict=True)):
            width = self.fontMetrics().horizontalAdvance(text) + 8
            self._grid.setColumnStretch(column, 0 if control.isHidden() else width)

    def _hint_text(self) -> str:
        chain = self._model.chain
        if self._model.part:
            return "Change this network in its card."
        if chain and chain.parts:
            return "Click a part to change it. A new one goes on the radio's side of the selection."
        return "The radio is at the antenna itself. Add a line or a part, or click Match."

    def _fields_of(self, deck: Deck, part: Part) -> list[_Field]:
        """Return a field for each of a part's values, and for a cable one more for its loss."""
        fields = [self._value_field(part, value) for value in part_values.values_of(deck, part)]
        run = self._model.run
        if run and isinstance(part.network, TransmissionLine) and part_values.is_cable(deck, part):
            result = self._core.solving.result
            mhz = result.frequency_mhz if result else run.frequency_mhz
            fields.append(self._loss_field(Cable.of(part.network), mhz))
        return fields

    def _value_field(self, part: Part, value: Value) -> _Field:
        length_unit, is_length = self._core.units.length, value.unit == "m"
        symbol, scale = (
            (length_unit.symbol, length_unit.metres) if is_length else _UNITS[value.unit]
        )
        label = value.name[0].upper() + value.name[1:]
        if symbol:
            label += f" ({symbol})"
        if part.kind.is_stub:  # which has one more column to fit in
            label = label.removesuffix(" factor")
        text = value.expression or f"{value.number / scale:.6g}"
        return _Field(
            label, text, partial(_write_value, value, length_unit if is_length else scale)
        )

    def _loss_field(self, cable: Cable, mhz: float) -> _Field:
        # Makers quote a hundred feet or a hundred metres, whatever the length is given in.
        is_imperial = self._core.units.length.name in ("ft", "in")
        symbol, metres = ("ft", 30.48) if is_imperial else ("m", 100.0)
        loss_db = metres * cable.loss_db_per_m(mhz)
        write = partial(_write_loss, metres, mhz)
        return _Field(f"dB/100 {symbol}, {mhz:.4g} MHz", f"{loss_db:.4g}", write)

    def _on_box_finished(self, index: int) -> None:
        box = self.boxes[index]
        if box.isModified() and index < len(self._fields):
            box.setModified(False)
            field, typed = self._fields[index], box.text().strip()
            if typed != field.text:
                self._model.edit_part(lambda deck, _, part: field.write(deck, part, typed))

    def _choose_cable(self) -> None:
        if cable := CABLES.get(self.cable.currentText()):
            self._model.edit_part(lambda deck, _, part: edits.with_cable(deck, part, cable))

    def _choose_end(self) -> None:
        shorted = self.end.currentText() == "Shorted"
        self._model.edit_part(lambda deck, _, part: edits.with_stub_end(deck, part, shorted))


def _write_value(
    value: Value, scale: LengthUnit | float, deck: Deck, part: Part, typed: str
) -> str:
    return part_values.with_value(deck, part, value, part_values.typed_value(deck, typed, scale))


def _write_loss(metres: float, mhz: float, deck: Deck, part: Part, typed: str) -> str:
    """Return the deck's text with a cable's loss set to the typed dB in `metres` at `mhz`."""
    assert isinstance(part.network, TransmissionLine)
    cable = Cable.of(part.network).with_loss(part_values.typed_number(deck, typed) / metres, mhz)
    return edits.with_cable(deck, part, cable)
