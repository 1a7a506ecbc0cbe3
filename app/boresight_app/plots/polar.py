"""One or two cuts on polar grids, each with its key figures, laid out to fill the widget."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QEvent, QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter

from boresight.analysis.cuts import Plane, nearest
from boresight_app import wording
from boresight_app.core.cuts import ShownCut
from boresight_app.plots import cut_text, readings, scales, theme
from boresight_app.plots.canvas import Canvas, arrow_step
from boresight_app.plots.dial import Dial

# leaving room for the widest reading keeps the grids still as the figures change
_WIDEST = readings.Reading("Peak of this cut", "-00.00 dBi")
_FIGURES_IN_A_ROW = 3.8  # the room that five figures take, in widths of the widest
_WEAKEST_RING_DB = -200.0


class _Cell(NamedTuple):
    """The parts of the widget that one cut takes."""

    title: QRectF
    grid: QRectF
    figures: QRectF


class PolarPlot(Canvas):
    """Shows cuts on polar grids. With two of them, a click emits `plane_clicked` for the nearer."""

    plane_clicked = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.dials: list[Dial] = []
        self.scale = next(iter(scales.SCALES))
        self._chosen: Plane | None = None
        self._cursor: tuple[Plane, float] | None = None

    def show_cuts(self, cuts: Sequence[ShownCut], chosen: Plane | None = None) -> None:
        """Show cuts with one gain at all their outer rings.

        The controls move the `chosen` plane.
        """
        self.dials, self._chosen = [Dial(shown) for shown in cuts], chosen
        self.lines = max((dial.lines for dial in self.dials), key=len, default=())
        if cuts:
            peaks = (float(line.y.max()) for dial in self.dials for line in dial.lines)
            outer = max(*peaks, _WEAKEST_RING_DB)
            for dial in self.dials:
                dial.outer_db = outer
            ring = wording.decibels(outer, cut_text.gain_unit(cuts[0].main_part, cuts[0].unit))
            self.caption = f"Outer ring {ring}; inner rings in dB below it"
            if any(dial.upright and not dial.shown.by_elevation for dial in self.dials):
                self.caption += "; θ from the zenith"
        self.update()

    def set_scale(self, scale: str) -> None:
        """Choose the radial scale, by a key of `scales.SCALES`."""
        self.scale = scale
        self.update()

    def _figure_scale(self, area: QRectF) -> float:
        return 1.65 if min(area.width(), area.height()) > 620 else 1.4

    def _cells(self, area: QRectF, tile: QSizeF, stacked: bool, beside: bool) -> list[_Cell]:
        """Lay the cuts out stacked or side by side, with figures beside or below each."""
        weights = [0.72 if dial.half and stacked else 1.0 for dial in self.dials]
        cells, start = [], 0.0
        for weight in weights:
            share, whole = weight / sum(weights), QRectF(area)
            if stacked:
                whole.setTop(area.top() + start * area.height())
                whole.setHeight(share * area.height())
            else:
                whole.setLeft(area.left() + start * area.width())
                whole.setWidth(share * area.width())
            start += share
            title, grid = QRectF(whole), whole.adjusted(0, self.fontMetrics().height() + 3, 0, -3)
            figures = QRectF(grid)
            if beside:
                figures.setLeft(grid.right() - tile.width())
                grid.setRight(figures.left())
            else:
                figures.setTop(grid.bottom() - tile.height())
                grid.setBottom(figures.top())
            cells.append(_Cell(title, grid, figures))
        return cells

    def _covered(self, cells: list[_Cell]) -> float:
        sizes = zip(self.dials, cells, strict=True)
        return sum(dial.radius_in(cell.grid.size()) ** 2 for dial, cell in sizes)

    def draw_plot(self, painter: QPainter, area: QRectF) -> None:
        figures = [_WIDEST, *(reading for dial in self.dials for reading in dial.readings)]
        tile = readings.tile_size(figures, self.font(), self._figure_scale(area))
        layouts = [self._cells(area, tile, stacked, beside=True) for stacked in (True, False)]
        for stacked in (True, False):  # figures go below their grids only if a row holds them
            cells = self._cells(area, tile, stacked, beside=False)
            if cells[0].figures.width() >= _FIGURES_IN_A_ROW * tile.width():
                layouts.append(cells)
        for dial, cell in zip(self.dials, max(layouts, key=self._covered), strict=True):
            dial.scale = self.scale
            dial.fit(cell.grid)
            self._draw_title(painter, cell.title, dial)
            # A dashed ray shows where the other cut passes through this one.
            dial.draw(painter, [other.shown.cut.fixed for other in self.dials if other is not dial])
            beside = cell.figures.top() == cell.grid.top()
            draw = readings.draw_column if beside else readings.draw_row
            draw(painter, cell.figures, dial.readings, self.font(), self._figure_scale(area))
            if self._cursor and self._cursor[0] == dial.shown.cut.plane:
                dial.draw_cursor(painter, self._cursor[1])

    def _draw_title(self, painter: QPainter, area: QRectF, dial: Dial) -> None:
        chosen = len(self.dials) == 1 or dial.shown.cut.plane == self._chosen
        painter.setFont(theme.scaled_font(self.font(), 1, bold=chosen))
        painter.setPen(QColor(theme.current().ink))
        text = painter.fontMetrics().elidedText(
            cut_text.title(dial.shown), Qt.TextElideMode.ElideRight, int(area.width())
        )
        painter.drawText(area, Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop, text)
        painter.setFont(self.font())

    def _nearest_dial(self, event: QMouseEvent) -> tuple[Dial, complex]:
        place = complex(event.position().x(), event.position().y())
        return min(self.dials, key=lambda dial: abs(place - dial.centre) - dial.radius), place

    def _point_at(self, dial: Dial, angle: float) -> None:
        self._cursor = dial.shown.cut.plane, angle
        self.hovered.emit(cut_text.read_out(dial.shown, angle))
        self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.dials:
            dial, place = self._nearest_dial(event)
            self._point_at(dial, dial.angle_at(place))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if len(self.dials) > 1:
            self.plane_clicked.emit(self._nearest_dial(event)[0].shown.cut.plane)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """The arrow keys move the cursor along the chosen cut."""
        if not ((step := arrow_step(event)) and self.dials):
            super().keyPressEvent(event)
            return
        dial = max(self.dials, key=lambda dial: dial.shown.cut.plane == self._chosen)
        angles = dial.shown.cut.angles
        if self._cursor and self._cursor[0] == dial.shown.cut.plane:
            angle = angles[(nearest(angles, self._cursor[1]) + step) % len(angles)]
        else:
            angle = dial.shown.figures.peak_angle
        self._point_at(dial, float(angle))

    def leaveEvent(self, event: QEvent) -> None:
        self._cursor = None
        self.hovered.emit("")
        self.update()
