"""The dialog that starts a deck from the gallery. It tunes the design as the form changes."""

import math
import re
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QStyle,
    QVBoxLayout,
    QWidget,
)

from boresight import progress
from boresight.deck.gallery import DESIGNS
from boresight.deck.gallery.design import Design
from boresight.deck.gallery.form import Form, conditions_of, soils_for, with_defaults
from boresight.deck.gallery.sketch import Sketch, sketch_of, typical_sketch
from boresight.deck.gallery.writing import caveat
from boresight.deck.settings import UNITS
from boresight.problems import DeckError, fault
from boresight_app.core.core import Core
from boresight_app.core.tasks import Task
from boresight_app.plots import theme
from boresight_app.plots.sketch import SketchView, thumbnail
from boresight_app.widgets.controls import choices, configured, plain_label, refill
from boresight_app.widgets.verdict_text import sentence

_PICTURE_SIZE = QSize(96, 92)
_COLUMNS = 8  # so that each family of designs has a row
_FORM_WIDTH = 330
_TYPING_MS = 250  # tuning starts after this pause in typing


@dataclass(frozen=True)
class _Tuned:
    """A design that has been tuned to the form's frequency."""

    text: str  # of its deck
    figures: str  # how it performs, in a few words
    sketch: Sketch


def _tune(design: Design, form: Form) -> _Tuned:
    # Imported on the worker's thread, since it loads the solver.
    from boresight.analysis.gallery import build

    built = build(design.name, form)
    return _Tuned(built.text, built.figures(), sketch_of(built.deck))


class _Tiles(QListWidget):
    """The designs, as pictures. The arrow keys move among them, and typing finds one by name."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Designs")
        self.setViewMode(QListWidget.ViewMode.IconMode)
        self.setMovement(QListWidget.Movement.Static)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setWordWrap(True)
        self.setIconSize(_PICTURE_SIZE)
        metrics = self.fontMetrics()
        width = max(_PICTURE_SIZE.width(), metrics.horizontalAdvance("Vertical, buried")) + 12
        tile = QSize(width, _PICTURE_SIZE.height() + 2 * metrics.lineSpacing() + 14)
        self.setGridSize(tile + QSize(2, 4))
        for design in DESIGNS.values():
            # A number stays on the same line as the word after it.
            title = re.sub(r"(\d) ", "\\1\N{NO-BREAK SPACE}", design.title)
            item = QListWidgetItem(thumbnail(typical_sketch(design), _PICTURE_SIZE), title, self)
            item.setToolTip(design.summary)
            item.setSizeHint(tile)

    def sizeHint(self) -> QSize:
        rows, tile = math.ceil(self.count() / _COLUMNS), self.gridSize()
        # Qt lays the tiles out as if the scroll bar were there, and its width differs by platform.
        bar = self.style().pixelMetric(QStyle.PixelMetric.PM_ScrollBarExtent, None, self)
        frame = 2 * self.frameWidth() + 6
        return QSize(_COLUMNS * tile.width() + max(bar + frame, 20), rows * tile.height() + frame)


class GalleryDialog(QDialog):
    """Offers the designs and their form. Once it is accepted, `text` is the tuned deck."""

    def __init__(self, core: Core) -> None:
        super().__init__(QApplication.activeWindow())
        self.setWindowTitle("New from the gallery")
        self.setWindowModality(Qt.WindowModality.WindowModal)  # Help stays usable beside it
        self.text = ""
        # This worker is not held up by the open deck's solves and studies.
        self._worker = core.tasks.writer
        self._accept_when_tuned = False
        self._chosen_soil = ""  # empty until the user chooses, and the default holds
        self._typing_timer = QTimer(self, singleShot=True, interval=_TYPING_MS)
        self._typing_timer.timeout.connect(self._start_tuning)

        self.tiles, self.picture = _Tiles(), SketchView()
        self.title, self.summary = plain_label(), plain_label(wrap=True)
        self.title.setFont(theme.scaled_font(self.font(), 1.25, bold=True))
        self.frequency = self._make_field("Frequency", "In MHz")
        self.frequency.setText("14.2")
        self.height_field = self._make_field(
            "Height", "In the units below, or such as 33ft or 0.5wl"
        )
        self.wire = self._make_field("Wire", "A gauge or a diameter, such as #14, 2mm or 0.5in")
        self.soil = choices([], "Soil")
        self.units = choices(UNITS, "Units of the deck's lengths")
        self.units.setCurrentText(core.preferences.units)
        self.caveat, self.status = plain_label(wrap=True), plain_label(wrap=True)
        self.caveat.setStyleSheet(f"color: {theme.current().warning}")
        self._height_label, self._wire_label = plain_label(), plain_label()
        self._lay_out()
        self.tiles.setCurrentRow(0)
        self._connect()
        self._on_change()

    def _connect(self) -> None:
        self.tiles.currentRowChanged.connect(self._on_change)
        self.tiles.itemDoubleClicked.connect(self.accept)
        self.units.currentIndexChanged.connect(self._on_change)
        self.soil.currentTextChanged.connect(self._on_soil)
        for field in (self.frequency, self.height_field, self.wire):
            field.textChanged.connect(self._on_change)
        self._worker.progressed.connect(self._on_progress)

    def _make_field(self, name: str, tip: str) -> QLineEdit:
        return configured(QLineEdit(), accessibleName=name, toolTip=tip, maxLength=40)

    def _make_buttons(self) -> QDialogButtonBox:
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        self.create_button = buttons.button(kinds.Ok)
        configured(self.create_button, text="&Create", objectName="primary", default=True)
        for each in buttons.buttons():
            each.setIcon(QIcon())
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        return buttons

    def _make_form(self) -> QFormLayout:
        form = QFormLayout()
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        form.addRow("&Frequency, MHz", self.frequency)
        for label, field in (
            (self._height_label, self.height_field),
            (self._wire_label, self.wire),
        ):
            label.setBuddy(field)
            form.addRow(label, field)
        form.addRow("&Soil", self.soil)
        form.addRow("&Units", self.units)
        return form

    def _lay_out(self) -> None:
        """Put the tiles on the left, and the chosen design with its form on the right."""
        buttons, form = self._make_buttons(), self._make_form()
        # Room is kept for the longest words, so that the form stays put from design to design.
        metrics = self.fontMetrics()
        self._height_label.setMinimumWidth(metrics.horizontalAdvance("Height of the bottom wire"))
        for label, lines in ((self.summary, 3), (self.status, 2), (self.caveat, 4)):
            label.setAlignment(Qt.AlignmentFlag.AlignTop)
            label.setMinimumHeight(lines * metrics.lineSpacing())
        side = QWidget()
        side.setFixedWidth(max(_FORM_WIDTH, 48 * metrics.averageCharWidth()))
        column = QVBoxLayout(side)
        column.setContentsMargins(6, 0, 0, 0)
        column.addWidget(self.title)
        column.addWidget(self.picture, 1)
        column.addWidget(self.summary)
        column.addLayout(form)
        for widget in (self.status, self.caveat, buttons):
            column.addWidget(widget)
        whole = QHBoxLayout(self)
        whole.addWidget(self.tiles, 1)
        whole.addWidget(side)
        self.resize(self.sizeHint().boundedTo(self.screen().availableSize() * 0.95))
        self.tiles.setFocus()

    @property
    def design(self) -> Design:
        """The design that is chosen."""
        return list(DESIGNS.values())[self.tiles.currentRow()]

    def _read_form(self) -> Form:
        """Return the fields that the chosen design takes. Raises `DeckError`."""
        try:
            mhz = float(self.frequency.text().lower().replace(",", ".").replace("mhz", ""))
        except ValueError:
            raise fault(0, "give the frequency in MHz, such as 14.2") from None
        height = self.height_field.text() if self.design.height else ""
        soil = self._chosen_soil if self._chosen_soil in soils_for(self.design) else ""
        return Form(mhz, height, self.wire.text(), soil, UNITS[self.units.currentIndex()])

    def _on_soil(self, name: str) -> None:
        self._chosen_soil = name
        self._on_change()

    def _on_change(self) -> None:
        """Drop the tuned deck, check the form, and tune again after a pause."""
        self._stop_tuning()
        self.text = ""
        design = self.design
        self._show_design(design)
        try:
            form = self._read_form()
            self._show_defaults(design, with_defaults(design, form))
            conditions_of(design, form)  # called only to refuse a field that is not valid
        except DeckError as error:
            self._on_failure(error)
            return
        self.create_button.setEnabled(True)
        self._show_status("Tuning…", theme.current().faint)
        self._typing_timer.start()

    def _show_design(self, design: Design) -> None:
        """Show a design's picture and summary, and fit the form's labels to it."""
        if self.title.text() != design.title:
            self.picture.show_sketch(typical_sketch(design))
        self.title.setText(design.title)
        self.summary.setText(design.summary)
        self.picture.setAccessibleName(f"A picture of the design: {design.title}")
        self.caveat.clear()
        self._height_label.setText(f"&Height of {design.height.of}" if design.height else "&Height")
        self._wire_label.setText("&Wire or tube diameter" if design.tubing else "&Wire")
        self.height_field.setEnabled(design.height is not None)
        self.soil.setEnabled(len(soils_for(design)) > 1)

    def _show_defaults(self, design: Design, filled: Form) -> None:
        """Show what an empty field stands for, given the form with its defaults filled in."""
        self.height_field.setPlaceholderText(filled.height or "On the ground")
        self.wire.setPlaceholderText(filled.wire)
        soils = soils_for(design)
        refill(self.soil, soils, soils.index(filled.soil))
        self.caveat.setText(sentence(caveat(design, filled.frequency_mhz)))

    def _show_status(self, words: str, colour: str) -> None:
        self.status.setText(words)
        self.status.setStyleSheet(f"color: {colour}")

    def _start_tuning(self) -> None:
        self._typing_timer.stop()
        work = partial(_tune, self.design, self._read_form())
        self._worker.submit(Task(self, "Tuning", work, self._on_tuned, self._on_failure))

    def _stop_tuning(self) -> None:
        self._typing_timer.stop()
        self._worker.cancel(self)
        self._accept_when_tuned = False

    def _on_progress(self, stage: str) -> None:
        if stage == progress.COMPILING and self._worker.has(self):
            self._show_status(f"{stage}.", theme.current().faint)

    def _on_tuned(self, tuned: _Tuned) -> None:
        self.text = tuned.text
        self.picture.show_sketch(tuned.sketch)
        self._show_status(f"Tuned: {tuned.figures}.", theme.current().good)
        if self._accept_when_tuned:
            self.accept()

    def _on_failure(self, error: DeckError) -> None:
        self.create_button.setEnabled(False)
        self._show_status(sentence(error.problems[0].message), theme.current().error)

    def accept(self) -> None:
        """Close with the deck, as soon as it is tuned."""
        if self.text:
            super().accept()
        elif self.create_button.isEnabled():
            self._accept_when_tuned = True
            if not self._worker.has(self):
                self._start_tuning()

    def done(self, result: int) -> None:
        self._stop_tuning()
        super().done(result)
