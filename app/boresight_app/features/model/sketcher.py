"""Drawing wires and dragging their ends with the mouse."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QMouseEvent, QPainter, QPen

from boresight.constants import Array
from boresight.deck.building.conditions import ground_of
from boresight.deck.building.ends import with_ends_dragged
from boresight.deck.building.layout import End, Layout
from boresight.deck.building.wires import wavelength, with_new_wires
from boresight.problems import Refusal
from boresight_app.core.building import sentence
from boresight_app.core.core import Core
from boresight_app.features.model.drawing_controls import DrawingControls
from boresight_app.plots import theme
from boresight_app.plots.canvas import point
from boresight_app.plots.measures import draw_tag
from boresight_app.plots.scales import round_step

if TYPE_CHECKING:
    from boresight_app.plots.wire_view import WireView

HOW_TO_DRAW = "Click each point of a wire. Esc or a double click ends it."

_LOOKS = ("From +x", "From −y", "From above")  # by the axis that is square to the plane
_SNAP_PIXELS = 8
_DRAG_PIXELS = 4
_MAGNET_PIXELS = 4  # within which a dragged end keeps a coordinate that it had
_GRID_SQUARES = 30  # the least number of squares across the drawing plane
_MOST_GRID_LINES = 160
_FEW_WIRES = 60  # among more, only the ends of selected wires can be dragged
_LEFT = Qt.MouseButton.LeftButton


@dataclass(frozen=True, eq=False)
class _Drag:
    layout: Layout  # as it was when the drag began
    end: End
    axis: int  # square to the plane that the end moves in
    pressed: QPointF


class Sketcher(QObject):
    """Handles the mouse events that draw or drag wires.

    Events that move the camera are passed on to the view.
    """

    said = Signal(str)  # a read-out of lengths and angles, or why a move cannot be made

    def __init__(self, core: Core, view: "WireView", controls: DrawingControls) -> None:
        super().__init__(view)
        self._core, self._view, self._controls = core, view, controls
        self._drag: _Drag | None = None
        self._pressed: QPointF | None = None  # where the left button went down to draw
        self._anchor: Array | None = None  # the point from which a wire is being drawn
        self._target: Array | None = None  # the point under the mouse
        self._anchored_on_wire = False  # whether the anchor is the end of a wire just drawn
        self._suggested_grid = 0.0
        self.has_faced_a_board = False  # whether the camera has been turned to face a drawing plane
        self.adds_to_selection = False  # whether the last click was with Ctrl or Shift
        view.setMouseTracking(True)
        view.installEventFilter(self)
        view.overlays.append(self._paint)
        controls.grid.valueChanged.connect(view.update_overlay)
        core.units.changed.connect(self._suggest_grid)
        core.solving.read.connect(self._follow_text)
        self._board_basis: object = None

    @property
    def is_busy(self) -> bool:
        """Whether a wire is being drawn or an end is being dragged."""
        return self._drag is not None or self._anchor is not None

    def _basis(self, layout: Layout) -> object:
        return wavelength(layout), ground_of(layout).present

    def lay_board(self) -> None:
        """Set the rectangle to draw in, which the view calls its board.

        It surrounds the model, and is at least large enough for a dipole.
        """
        self._anchor = self._target = None
        self._view.board, controls = np.zeros((0, 3)), self._controls
        self._view.steady = controls.is_on
        if not controls.is_on:
            return
        layout = self._core.building.layout
        self._board_basis, reach = self._basis(layout), 0.3 * wavelength(layout)
        low, high = np.full(3, -reach), np.full(3, reach)
        low[2], high[2] = (
            (0, 1.3 * reach) if ground_of(layout).present else (-0.65 * reach, 0.65 * reach)
        )
        if len(points := layout.ends.reshape(-1, 3)):
            margin = 0.1 * np.ptp(points, axis=0).max()
            low, high = (
                np.minimum(low, points.min(axis=0)),
                np.maximum(high, points.max(axis=0) + margin),
            )
        low[controls.axis] = high[controls.axis] = controls.offset.value()
        first = int(controls.axis == 0)  # one of the plane's own axes
        corners = np.array([low, low, high, high])
        corners[1, first], corners[3, first] = high[first], low[first]
        self._view.board = corners
        self._suggest_grid()

    def face_board(self) -> None:
        """Turn the camera to face the drawing plane, or fit the model if drawing is off."""
        if self._controls.is_on:
            self.has_faced_a_board = True
            self._view.look(_LOOKS[self._controls.axis])
            self._view.setFocus()
        else:
            self._view.fit()

    def _suggest_grid(self) -> None:
        """Give the grid a round step in the window's unit, unless the user has chosen one."""
        grid, size = self._controls.grid, self._core.units.length.metres
        if len(self._view.board) and math.isclose(grid.value(), self._suggested_grid):
            span = float(np.ptp(self._view.board, axis=0).max())
            self._suggested_grid = round_step(span / _GRID_SQUARES / size) * size
            grid.put(self._suggested_grid)

    def _follow_text(self) -> None:
        if not self._controls.is_on or self._drag:
            return
        layout = self._core.building.layout
        if self._basis(layout) != self._board_basis:
            self._controls.changed.emit()
        elif self._anchor is not None and self._anchored_on_wire:
            gaps = np.linalg.norm(layout.ends - self._anchor, axis=2)
            if not gaps.size or gaps.min() > self._view.metres_per_pixel:  # that wire was undone
                self._stop()

    def end_at(self, spot: QPointF, among: Array | None = None) -> End | None:
        """Return the wire's end at a place in the view, or None.

        `among` (wires, 2) is True for the ends that may be found.
        """
        layout = self._drag.layout if self._drag else self._core.building.layout
        if not (self._view.scene and layout.wires):
            return None
        gaps = abs(self._view.spots_of(layout.ends) - complex(spot.x(), spot.y()))
        gaps = np.where(True if among is None else among, np.nan_to_num(gaps, nan=1e9), 1e9)
        row, side = divmod(int(gaps.argmin()), 2)
        return End(row, side) if gaps[row, side] <= _SNAP_PIXELS else None

    def _handle_at(self, spot: QPointF) -> End | None:
        """The end that a drag from here would move, of a selected wire by preference."""
        building, scene = self._core.building, self._view.scene
        few = scene is not None and len(scene.visible) < 100 * _FEW_WIRES
        if not (building.selected or few):
            return None
        layout = building.layout
        chosen = np.zeros((len(layout.wires), 2), bool)
        chosen[[wire.row for wire in building.wires]] = True
        end = self.end_at(spot, chosen)
        if end is None and len(layout.wires) <= _FEW_WIRES:
            end = self.end_at(spot)
        return end if end and layout.has_ends(layout.wires[end.wire]) else None

    def _in_plane(self, spot: QPointF, axis: int, level: float) -> Array | None:
        start, direction = self._view.sight_line(spot)
        if abs(direction[axis]) < 0.05:  # the plane is seen edge on
            return None
        found = start + direction * (level - start[axis]) / direction[axis]
        found[axis] = level
        return np.asarray(found)

    def _fine_step(self) -> float:
        size = self._core.units.length.metres
        return round_step(2 * self._view.metres_per_pixel / size) * size

    def _on_grid(self, found: Array, axis: int, event: QMouseEvent) -> Array:
        free = bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
        grid = self._controls.grid.value() if self._controls.is_on and not free else 0.0
        step = grid or self._fine_step()
        return np.where(np.arange(3) == axis, found, np.round(found / step) * step)

    def _drawn_point(self, event: QMouseEvent) -> Array | None:
        """The point that a click would add: a wire's end if one is near, or one of the grid."""
        controls, layout = self._controls, self._core.building.layout
        if end := self.end_at(event.position()):
            return np.asarray(layout.ends[end])
        found = self._in_plane(event.position(), controls.axis, controls.offset.value())
        return None if found is None else self._on_grid(found, controls.axis, event)

    def _dragged_point(self, drag: _Drag, event: QMouseEvent) -> Array | None:
        layout, end = drag.layout, drag.end
        origin, other = layout.ends[end], layout.ends[end.wire, 1 - end.side]
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            return self._along_wire(event.position(), other, origin)
        own = layout.end_nodes == layout.end_nodes[end]
        # Neither the ends that move with it, nor the far ends of their wires, can be joined.
        if near := self.end_at(event.position(), ~own.any(axis=1, keepdims=True)):
            return np.asarray(layout.ends[near])
        found = self._in_plane(event.position(), drag.axis, origin[drag.axis])
        if found is None:
            return None
        kept = abs(found - origin) < _MAGNET_PIXELS * self._view.metres_per_pixel
        return np.where(kept, origin, self._on_grid(found, drag.axis, event))

    def _along_wire(self, spot: QPointF, fixed: Array, moving: Array) -> Array | None:
        """The point on a wire's own line that is nearest to the mouse, at a round length."""
        start, sight = self._view.sight_line(spot)
        along = (moving - fixed) / np.linalg.norm(moving - fixed)
        if abs(along @ sight) > 0.999:
            return None
        length = np.linalg.lstsq(np.column_stack([along, -sight]), start - fixed)[0][0]
        step = self._fine_step()
        return np.asarray(fixed + along * max(round(length / step), 1) * step)

    def _drag_axis(self, layout: Layout, end: End, spot: QPointF) -> int:
        """Choose the plane that faces the camera best, of those that hold the wire if any does."""
        facing = abs(self._view.sight_line(spot)[1])
        span = abs(layout.ends[end.wire, 1] - layout.ends[end.wire, 0])
        holds = (span < 1e-6 * span.max()) & (facing > 0.25)
        return int((facing + holds).argmax())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent):
            return self._on_key(event)
        if not (isinstance(event, QMouseEvent) and self._view.scene):
            return False
        match event.type():
            case QEvent.Type.MouseButtonPress:
                return self._press(event)
            case QEvent.Type.MouseButtonDblClick if self._controls.is_on:
                self._stop()
                return True
            case QEvent.Type.MouseMove:
                return self._move(event)
            case QEvent.Type.MouseButtonRelease:
                return self._release(event)
        return False

    def _on_key(self, event: QKeyEvent) -> bool:
        stops = event.key() == Qt.Key.Key_Escape and (self.is_busy or self._controls.is_on)
        deletes, selects = (
            event.key() == Qt.Key.Key_Delete,
            event.matches(QKeySequence.StandardKey.SelectAll),
        )
        if event.type() == QEvent.Type.ShortcutOverride and stops:
            event.accept()  # or Esc would be Cancel
            return True
        if event.type() != QEvent.Type.KeyPress or not (stops or deletes or selects):
            return False
        if stops and self.is_busy:
            self._stop()
        elif stops:
            self._controls.toggle()
        elif not self._drag:
            self._core.command_wanted.emit("Delete wires" if deletes else "Select all wires")
        return True

    def _stop(self) -> None:
        if self._drag:
            self._core.document.preview(None)
        self._drag = self._anchor = self._pressed = self._target = None
        self._anchored_on_wire, self._view.steady = False, self._controls.is_on
        self.said.emit(HOW_TO_DRAW if self._controls.is_on else "")
        self._view.update_overlay()

    def _press(self, event: QMouseEvent) -> bool:
        adding = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier
        self.adds_to_selection, spot = bool(event.modifiers() & adding), event.position()
        if event.button() != _LEFT:
            self._stop()
            return False
        if self._anchor is None and (end := self._handle_at(spot)):
            layout = self._core.building.layout
            self._drag, self._target = (
                _Drag(layout, end, self._drag_axis(layout, end, spot), spot),
                None,
            )
        self._pressed = spot if self._controls.is_on else None
        if self._controls.is_on and self._anchor is None and not self._drag:
            self._anchor = self._drawn_point(event)
        return False  # the view notes the press too, in case it proves to be a click

    def _move(self, event: QMouseEvent) -> bool:
        drag = self._drag
        if drag and event.buttons() & _LEFT:
            if self._target is None:
                if (event.position() - drag.pressed).manhattanLength() < _DRAG_PIXELS:
                    return True
                self._view.steady = True
            self._preview(drag, self._dragged_point(drag, event))
            return True
        if self._controls.is_on and event.buttons() in (_LEFT, Qt.MouseButton.NoButton):
            self._target = self._drawn_point(event)
            self._read_out(self._anchor, self._target)
            return True
        if not event.buttons() and self._is_read():
            over = self._handle_at(event.position())
            self._view.setCursor(
                Qt.CursorShape.SizeAllCursor if over else Qt.CursorShape.ArrowCursor
            )
        return False

    def _is_read(self) -> bool:
        """Say whether the present text has been read, so that getting its layout is quick."""
        reading = self._core.solving.reading
        return reading is not None and reading.inputs.text == self._core.document.text

    def _dragged_text(self, drag: _Drag, target: Array) -> str:
        return with_ends_dragged(drag.layout, {drag.end: target}, self._core.units.length.name)

    def _preview(self, drag: _Drag, target: Array | None) -> None:
        if target is None or (self._target is not None and (target == self._target).all()):
            return
        self._target = target
        self._read_out(drag.layout.ends[drag.end.wire, 1 - drag.end.side], target)
        try:
            self._core.document.preview(self._dragged_text(drag, target))
        except Refusal as refusal:
            self.said.emit(sentence(refusal))

    def _release(self, event: QMouseEvent) -> bool:
        if event.button() != _LEFT:
            return False
        drag, target, pressed = self._drag, self._target, self._pressed
        self._drag = self._pressed = None
        if drag and target is not None:
            if drag.layout.deck.text == self._core.document.text:
                self._core.building.attempt(lambda _: self._dragged_text(drag, target))
            self._core.document.preview(None)
            self._target, self._view.steady = None, self._controls.is_on
            self._view.update_overlay()
            return True
        if pressed is None:
            return self._controls.is_on
        stroke = (event.position() - pressed).manhattanLength() > 2 * _DRAG_PIXELS
        first_wire = not self._anchored_on_wire
        self._add_point(self._drawn_point(event))
        if stroke and first_wire and self._anchored_on_wire:  # one stroke draws one wire
            self._stop()
        return True

    def _add_point(self, found: Array | None) -> None:
        anchor, unit = self._anchor, self._core.units.length.name
        if found is None:
            self.said.emit("The plane is seen edge on; turn the view with the arrow keys.")
        elif anchor is None:
            self._anchor = found
        elif np.linalg.norm(found - anchor) > self._view.metres_per_pixel:
            ends = np.array([[anchor, found]])
            if self._core.building.attempt(
                lambda layout: with_new_wires(layout, ends, unit, self._controls.radius)
            ):
                self._anchor, self._anchored_on_wire = found, True
        self._view.update_overlay()

    def _read_out(self, start: Array | None, end: Array | None) -> None:
        self._view.update_overlay()
        if end is None:
            return
        unit = self._core.units.length
        text = f"({', '.join(unit.number(value, 5) for value in end.tolist())}) {unit.symbol}"
        if start is not None and (span := end - start).any():
            level = math.hypot(span[0], span[1])
            text += f"; length {unit.text(float(np.linalg.norm(span)))}"
            text += f", slope {math.degrees(math.atan2(span[2], level)):.1f}°"
            text += f", φ {math.degrees(math.atan2(span[1], span[0])) % 360:.1f}°" * (level > 0)
        self.said.emit(text)

    def _paint(self, painter: QPainter) -> None:
        view, colours, drag = self._view, theme.current(), self._drag
        if len(view.board):
            self._paint_grid(painter)
        start = drag.layout.ends[drag.end.wire, 1 - drag.end.side] if drag else self._anchor
        marks = [each for each in (self._anchor, self._target) if each is not None]
        if not drag and self._is_read() and len(wires := self._core.building.wires) <= _FEW_WIRES:
            marks += [end for wire in wires for end in self._core.building.layout.ends[wire.row]]
        painter.setPen(QPen(QColor(colours.accent), 1.5))
        painter.setBrush(QColor(colours.paper))
        for spot in view.spots_of(np.array(marks).reshape(-1, 3)).tolist():
            if abs(spot) < 1e5:
                painter.drawEllipse(point(spot), 3.5, 3.5)
        if start is not None and self._target is not None and (start != self._target).any():
            one, other = view.spots_of(np.array([start, self._target])).tolist()
            if abs(one) + abs(other) < 1e5:
                painter.setPen(QPen(QColor(colours.accent), 1.5, Qt.PenStyle.DashLine))
                painter.drawLine(point(one), point(other))
                length = self._core.units.length.text(float(np.linalg.norm(self._target - start)))
                draw_tag(painter, (one + other) / 2 - 14j, length, colours.accent)

    def _paint_grid(self, painter: QPainter) -> None:
        board, colours = self._view.board, theme.current()
        low, high, step = board.min(axis=0), board.max(axis=0), self._controls.grid.value()
        span = float((high - low).max())
        step = step or span / 10
        while span / step > _MOST_GRID_LINES or step < 5 * self._view.metres_per_pixel:
            step *= 5
        for axis in (axis for axis in range(3) if axis != self._controls.axis):
            numbers = np.arange(math.ceil(low[axis] / step), math.floor(high[axis] / step) + 1)
            ends = np.tile([low, high], (len(numbers), 1, 1))
            ends[:, :, axis] = step * numbers[:, None]
            lines = self._view.spots_of(ends).tolist()
            for number, (one, other) in zip(numbers.tolist(), lines, strict=True):
                if abs(one) + abs(other) < 1e5:
                    alpha = 0.7 if number == 0 else 0.3 if number % 5 == 0 else 0.12
                    painter.setPen(QPen(theme.tinted(colours.faint, alpha), 1))
                    painter.drawLine(QLineF(point(one), point(other)))
