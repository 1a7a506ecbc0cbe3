"""The dialog that starts a deck from the gallery. It tunes the design as the form changes."""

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

_PICTURE = QSize(96, 92)
_COLUMNS = 8  # so that each family of designs has a row
_FORM_WIDTH = 330
_TYPING_MS = 250


@dataclass(frozen=True)
class _Tuned:
    text: str
    figures: str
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
        self.setIconSize(_PICTURE)
        metrics = self.fontMetrics()
        width = max(_PICTURE.width(), metrics.horizontalAdvance("Vertical, buried")) + 12
        tile = QSize(width, _PICTURE.height() + 2 * metrics.lineSpacing() + 14)
        self.setGridSize(tile + QSize(2, 4))
        for design in DESIGNS.values():
            title = re.sub(r"(\d) ", "\\1\N{NO-BREAK SPACE}", design.title)
            item = QListWidgetItem(thumbnail(typical_sketch(design), _PICTURE), title, self)
            item.setToolTip(design.summary)
            item.setSizeHint(tile)

    def sizeHint(self) -> QSize:
        rows, tile = -(-self.count() // _COLUMNS), self.gridSize()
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
        self._worker = core.tasks.keeper
        self._accept_when_tuned = False
        self._chosen_soil = ""  # empty until the user chooses, and the default holds
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_MS)
        self._pause.timeout.connect(self._start_tuning)

        self.tiles, self.picture = _Tiles(), SketchView()
        self.title, self.summary = plain_label(), plain_label(wrap=True)
        self.title.setFont(theme.scaled_font(self.font(), 1.25, bold=True))
        self.frequency = self._field("Frequency", "In MHz")
        self.frequency.setText("14.2")
        self.height_field = self._field("Height", "In the units below, or such as 33ft or 0.5wl")
        self.wire = self._field("Wire", "A gauge or a diameter, such as #14, 2mm or 0.5in")
        self.soil = choices([], "Soil")
        self.units = choices(UNITS, "Units of the deck's lengths")
        self.units.setCurrentText(core.preferences.units)
        self.caveat, self.status = plain_label(wrap=True), plain_label(wrap=True)
        self.caveat.setStyleSheet(f"color: {theme.current().warning}")
        self._height_label, self._wire_label = plain_label(), plain_label()
        self._lay_out()

        self.tiles.setCurrentRow(0)
        self.tiles.currentRowChanged.connect(self._on_change)
        self.tiles.itemDoubleClicked.connect(self.accept)
        self.units.currentIndexChanged.connect(self._on_change)
        self.soil.currentTextChanged.connect(self._on_soil)
        for field in (self.frequency, self.height_field, self.wire):
            field.textChanged.connect(self._on_change)
        self._worker.progressed.connect(self._on_progress)
        self._on_change()

    def _field(self, name: str, tip: str) -> QLineEdit:
        return configured(QLineEdit(), accessibleName=name, toolTip=tip, maxLength=40)

    def _lay_out(self) -> None:
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        self.create_button = buttons.button(kinds.Ok)
        configured(self.create_button, text="&Create", objectName="primary", default=True)
        for each in buttons.buttons():
            each.setIcon(QIcon())
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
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

    def _form(self) -> Form:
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
        self._stop_tuning()
        self.text, design = "", self.design
        self._show_design(design)
        try:
            form = self._form()
            self._show_defaults(design, with_defaults(design, form))
            conditions_of(design, form)
        except DeckError as error:
            self._on_failure(error)
            return
        self.create_button.setEnabled(True)
        self._say("Tuning…", theme.current().faint)
        self._pause.start()

    def _show_design(self, design: Design) -> None:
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
        self.height_field.setPlaceholderText(filled.height or "On the ground")
        self.wire.setPlaceholderText(filled.wire)
        soils = soils_for(design)
        refill(self.soil, soils, soils.index(filled.soil))
        self.caveat.setText(sentence(caveat(design, filled.frequency_mhz)))

    def _say(self, words: str, colour: str) -> None:
        self.status.setText(words)
        self.status.setStyleSheet(f"color: {colour}")

    def _start_tuning(self) -> None:
        self._pause.stop()
        work = partial(_tune, self.design, self._form())
        self._worker.submit(Task(self, "Tuning", work, self._on_tuned, self._on_failure))

    def _stop_tuning(self) -> None:
        self._pause.stop()
        self._worker.cancel(self)
        self._accept_when_tuned = False

    def _on_progress(self, stage: str) -> None:
        if stage == progress.COMPILING and self._worker.has(self):
            self._say(f"{stage}.", theme.current().faint)

    def _on_tuned(self, tuned: _Tuned) -> None:
        self.text = tuned.text
        self.picture.show_sketch(tuned.sketch)
        self._say(f"Tuned: {tuned.figures}.", theme.current().good)
        if self._accept_when_tuned:
            self.accept()

    def _on_failure(self, error: DeckError) -> None:
        self.create_button.setEnabled(False)
        self._say(sentence(error.problems[0].message), theme.current().error)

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
