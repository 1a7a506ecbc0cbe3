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
from boresight_app.plots.polar_grid import PolarGrid

# Leaving room for the widest reading keeps the grids still as the figures change.
_WIDEST = readings.Reading("Peak of this cut", "-00.00 dBi")
_FIGURES_IN_A_ROW = 3.8  # the room that five figures take, in widths of the widest
_WEAKEST_RING_DB = -200.0  # the outer ring's gain when the cuts have no field
_HALF_GRID_HEIGHT = 0.72  # the height given to a half grid, where a whole one is given 1


class _Cursor(NamedTuple):
    """The direction that the mouse or the arrow keys point at."""

    plane: Plane
    angle: float  # degrees along that plane's cut


class _Cell(NamedTuple):
    """The parts of the widget that one cut takes."""

    title_area: QRectF
    grid_area: QRectF
    figures_area: QRectF


class PolarPlot(Canvas):
    """Shows cuts on polar grids. With two of them, a click emits `plane_clicked` for the nearer."""

    plane_clicked = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.grids: list[PolarGrid] = []
        self.scale = next(iter(scales.SCALES))
        self._chosen: Plane | None = None
        self._cursor: _Cursor | None = None

    def show_cuts(self, cuts: Sequence[ShownCut], chosen: Plane | None = None) -> None:
        """Show cuts with one gain at all their outer rings.

        The controls move the `chosen` plane.
        """
        self.grids, self._chosen = [PolarGrid(shown) for shown in cuts], chosen
        self.lines = max((grid.lines for grid in self.grids), key=len, default=())
        if cuts:
            peaks = (float(line.y.max()) for grid in self.grids for line in grid.lines)
            outer = max(*peaks, _WEAKEST_RING_DB)
            for grid in self.grids:
                grid.outer_db = outer
            ring = wording.decibels(outer, cut_text.gain_unit(cuts[0].main_part, cuts[0].unit))
            self.caption = f"Outer ring {ring}; inner rings in dB below it"
            if any(grid.is_elevation and not grid.shown.by_elevation for grid in self.grids):
                self.caption += "; θ from the zenith"
        self.update()

    def set_scale(self, scale: str) -> None:
        """Choose the radial scale, by a key of `scales.SCALES`."""
        self.scale = scale
        self.update()

    def _figure_scale(self, area: QRectF) -> float:
        """Return the factor by which the key figures are enlarged, which is more in a big plot."""
        return 1.65 if min(area.width(), area.height()) > 620 else 1.4

    def _cells(self, area: QRectF, tile: QSizeF, stacked: bool, beside: bool) -> list[_Cell]:
        """Lay the cuts out stacked or side by side, with figures beside or below each.

        `tile` is the room that one figure takes.
        """
        weights = [_HALF_GRID_HEIGHT if grid.is_half and stacked else 1.0 for grid in self.grids]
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
            grid_area = whole.adjusted(0, self.fontMetrics().height() + 3, 0, -3)  # under the title
            figures_area = QRectF(grid_area)
            if beside:
                figures_area.setLeft(grid_area.right() - tile.width())
                grid_area.setRight(figures_area.left())
            else:
                figures_area.setTop(grid_area.bottom() - tile.height())
                grid_area.setBottom(figures_area.top())
            cells.append(_Cell(whole, grid_area, figures_area))
        return cells

    def _grid_coverage(self, cells: list[_Cell]) -> float:
        """Rate a layout by the sum of its grids' squared radii."""
        sizes = zip(self.grids, cells, strict=True)
        return sum(grid.radius_in(cell.grid_area.size()) ** 2 for grid, cell in sizes)

    def _best_layout(self, area: QRectF) -> list[_Cell]:
        """Try each way of laying out the cuts, and return the one with the largest grids."""
        figures = [_WIDEST, *(reading for grid in self.grids for reading in grid.readings)]
        tile = readings.tile_size(figures, self.font(), self._figure_scale(area))
        layouts = [self._cells(area, tile, stacked, beside=True) for stacked in (True, False)]
        for stacked in (True, False):  # figures go below their grids only if a row holds them
            cells = self._cells(area, tile, stacked, beside=False)
            if cells[0].figures_area.width() >= _FIGURES_IN_A_ROW * tile.width():
                layouts.append(cells)
        return max(layouts, key=self._grid_coverage)

    def draw_plot(self, painter: QPainter, area: QRectF) -> None:
        for grid, cell in zip(self.grids, self._best_layout(area), strict=True):
            grid.scale = self.scale
            grid.fit(cell.grid_area)
            self._draw_title(painter, cell.title_area, grid)
            # A dashed ray shows where the other cut passes through this one.
            grid.draw(painter, [other.shown.cut.fixed for other in self.grids if other is not grid])
            beside = cell.figures_area.top() == cell.grid_area.top()
            draw = readings.draw_column if beside else readings.draw_row
            draw(painter, cell.figures_area, grid.readings, self.font(), self._figure_scale(area))
            if self._cursor and self._cursor.plane == grid.shown.cut.plane:
                grid.draw_cursor(painter, self._cursor.angle)

    def _draw_title(self, painter: QPainter, area: QRectF, grid: PolarGrid) -> None:
        chosen = len(self.grids) == 1 or grid.shown.cut.plane == self._chosen
        painter.setFont(theme.scaled_font(self.font(), 1, bold=chosen))
        painter.setPen(QColor(theme.current().ink))
        text = painter.fontMetrics().elidedText(
            cut_text.title(grid.shown), Qt.TextElideMode.ElideRight, int(area.width())
        )
        painter.drawText(area, Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop, text)
        painter.setFont(self.font())

    def _nearest_grid(self, event: QMouseEvent) -> tuple[PolarGrid, complex]:
        """Return the grid that is nearest to the mouse, and the mouse's place in the widget."""
        place = complex(event.position().x(), event.position().y())
        return min(self.grids, key=lambda grid: abs(place - grid.centre) - grid.radius), place

    def _point_at(self, grid: PolarGrid, angle: float) -> None:
        self._cursor = _Cursor(grid.shown.cut.plane, angle)
        self.hovered.emit(cut_text.read_out(grid.shown, angle))
        self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.grids:
            grid, place = self._nearest_grid(event)
            self._point_at(grid, grid.angle_at(place))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if len(self.grids) > 1:
            grid, _ = self._nearest_grid(event)
            self.plane_clicked.emit(grid.shown.cut.plane)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """The arrow keys move the cursor along the chosen cut."""
        step = arrow_step(event)
        if not (step and self.grids):
            super().keyPressEvent(event)
            return
        chosen = (grid for grid in self.grids if grid.shown.cut.plane == self._chosen)
        grid = next(chosen, self.grids[0])
        angles = grid.shown.cut.angles
        if self._cursor and self._cursor.plane == grid.shown.cut.plane:
            angle = angles[(nearest(angles, self._cursor.angle) + step) % len(angles)]
        else:
            angle = grid.shown.figures.peak_angle
        self._point_at(grid, float(angle))

    def leaveEvent(self, event: QEvent) -> None:
        self._cursor = None
        self.hovered.emit("")
        self.update()
