"""Drawing wires and dragging their ends with the mouse.

While Draw is on, the first click sets an anchor. Each later click adds a wire from the anchor, and
becomes the next anchor. Whether Draw is on or not, a press on a wire's end starts a drag, which is
previewed as the mouse moves and becomes one edit when the button is released.

A `position` is a place in the view, in pixels. A point is an array (3,) in the model, in metres.
"""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QMouseEvent, QPainter, QPen

from boresight.constants import Array
from boresight.deck.building.conditions import ground_of
from boresight.deck.building.ends import with_ends_dragged
from boresight.deck.building.layout import End, Layout
from boresight.deck.building.wires import wavelength, with_new_wires
from boresight.problems import Refusal
from boresight_app.core.building import capitalised
from boresight_app.core.core import Core
from boresight_app.features.model.drawing_controls import DrawingControls
from boresight_app.features.model.drawing_plane import FARTHEST_PIXELS, paint_grid, plane_corners
from boresight_app.plots import theme
from boresight_app.plots.canvas import point
from boresight_app.plots.measures import draw_tag
from boresight_app.plots.scales import round_step

if TYPE_CHECKING:
    from boresight_app.plots.wire_view import WireView

HOW_TO_DRAW = "Click each point of a wire. Esc or a double click ends it."

_CAMERA_VIEWS = ("From +x", "From −y", "From above")  # by the axis that is square to the plane
_SNAP_PIXELS = 8  # within which the mouse is on a wire's end
_DRAG_PIXELS = 4  # which the mouse must move before a press becomes a drag
_MAGNET_PIXELS = 4  # within which a dragged end keeps a coordinate that it had
_GRID_SQUARES = 30  # the least number of squares across the drawing plane
_FEW_WIRES = 60  # among more, only the ends of selected wires can be dragged
_FEW_SEGMENTS = 100 * _FEW_WIRES  # likewise, and known without working out the deck's layout
_UNREACHABLE_PIXELS = 1e9  # stands for the distance to an end that must not be found
# These three are cosines of the angle between the line of sight and a plane's normal, or a wire.
_EDGE_ON = 0.05  # below this, a plane is seen too nearly edge on to find a point in it
_FACING = 0.25  # above this, a plane faces the camera well enough to drag in
_END_ON = 0.999  # above this, a wire is seen too nearly end on to drag along it
_LEFT = Qt.MouseButton.LeftButton


@dataclass(frozen=True, eq=False)
class _Drag:
    """The drag of one wire's end."""

    layout: Layout  # as it was when the drag began
    end: End
    axis: int  # square to the plane that the end moves in
    pressed: QPointF  # where the button went down

    @property
    def fixed_point(self) -> Array:
        """The wire's other end, which stays where it is."""
        return np.asarray(self.layout.ends[self.end.wire, 1 - self.end.side])


class Sketcher(QObject):
    """Handles the mouse events that draw or drag wires.

    Events that move the camera are passed on to the view.
    """

    read_out_changed = Signal(str)  # lengths and angles, or why a move cannot be made

    def __init__(self, core: Core, view: "WireView", controls: DrawingControls) -> None:
        super().__init__(view)
        self._core, self._view, self._controls = core, view, controls
        self._drag: _Drag | None = None
        self._pressed: QPointF | None = None  # where the left button went down to draw
        self._anchor: Array | None = None  # the point from which a wire is being drawn
        self._target: Array | None = None  # the point under the mouse
        self._anchored_on_wire = False  # whether the anchor is the end of a wire just drawn
        self._suggested_grid = 0.0  # the last step in metres that the user did not choose
        self._sized_for: object = None  # what the drawing plane was sized for
        self.has_turned_camera = False  # whether the camera has been turned to face a drawing plane
        self.adds_to_selection = False  # whether the last click was with Ctrl or Shift
        view.setMouseTracking(True)
        view.installEventFilter(self)
        view.overlays.append(self._paint)
        controls.grid.valueChanged.connect(view.update_overlay)
        core.units.changed.connect(self._suggest_grid)
        core.solving.read.connect(self._follow_text)

    @property
    def is_busy(self) -> bool:
        """Whether a wire is being drawn or an end is being dragged."""
        return self._drag is not None or self._anchor is not None

    def _plane_inputs(self, layout: Layout) -> object:
        """Return the wavelength and whether there is a ground, which size the drawing plane."""
        return wavelength(layout), ground_of(layout).present

    def set_up_plane(self) -> None:
        """Give the view the rectangle to draw in, or take it away if drawing is off."""
        controls = self._controls
        self._anchor = self._target = None
        self._view.drawing_plane = np.zeros((0, 3))
        self._view.camera_locked = controls.is_on
        if not controls.is_on:
            return
        layout = self._core.building.layout
        self._sized_for = self._plane_inputs(layout)
        self._view.drawing_plane = plane_corners(layout, controls.axis, controls.offset.value())
        self._suggest_grid()

    def face_plane(self) -> None:
        """Turn the camera to face the drawing plane, or fit the model if drawing is off."""
        if self._controls.is_on:
            self.has_turned_camera = True
            self._view.look(_CAMERA_VIEWS[self._controls.axis])
            self._view.setFocus()
        else:
            self._view.fit()

    def _suggest_grid(self) -> None:
        """Give the grid a round step in the window's unit, unless the user has chosen one."""
        grid, size = self._controls.grid, self._core.units.length.metres
        if len(self._view.drawing_plane) and math.isclose(grid.value(), self._suggested_grid):
            span = float(np.ptp(self._view.drawing_plane, axis=0).max())
            self._suggested_grid = round_step(span / _GRID_SQUARES / size) * size
            grid.put(self._suggested_grid)

    def _follow_text(self) -> None:
        """After an edit, resize the plane if need be, or drop an anchor whose wire has gone."""
        if not self._controls.is_on or self._drag:
            return
        layout = self._core.building.layout
        if self._plane_inputs(layout) != self._sized_for:
            self._controls.changed.emit()
        elif self._anchor is not None and self._anchored_on_wire:
            gaps = np.linalg.norm(layout.ends - self._anchor, axis=2)
            if not gaps.size or gaps.min() > self._view.metres_per_pixel:  # that wire was undone
                self._stop()

    def end_at(self, position: QPointF, among: Array | None = None) -> End | None:
        """Return the wire's end at a position in the view, or None.

        `among` (wires, 2) is True for the ends that may be found.
        """
        layout = self._drag.layout if self._drag else self._core.building.layout
        if not (self._view.scene and layout.wires):
            return None
        gaps = abs(self._view.pixels_of(layout.ends) - complex(position.x(), position.y()))
        gaps = np.nan_to_num(gaps, nan=_UNREACHABLE_PIXELS)
        if among is not None:
            gaps = np.where(among, gaps, _UNREACHABLE_PIXELS)
        row, side = divmod(int(gaps.argmin()), 2)
        return End(row, side) if gaps[row, side] <= _SNAP_PIXELS else None

    def _draggable_end_at(self, position: QPointF) -> End | None:
        """Return the end that a drag from here would move, of a selected wire by preference."""
        building, scene = self._core.building, self._view.scene
        is_small_model = scene is not None and len(scene.visible) < _FEW_SEGMENTS
        if not (building.selected or is_small_model):
            return None
        layout = building.layout
        is_selected = np.zeros((len(layout.wires), 2), bool)
        is_selected[[wire.row for wire in building.wires]] = True
        end = self.end_at(position, is_selected)
        if end is None and len(layout.wires) <= _FEW_WIRES:
            end = self.end_at(position)
        return end if end and layout.has_ends(layout.wires[end.wire]) else None

    def _point_in_plane(self, position: QPointF, axis: int, level: float) -> Array | None:
        """Return the point under the mouse in the plane at `level` metres along `axis`.

        Return None if the plane is seen edge on.
        """
        start, direction = self._view.sight_line(position)
        if abs(direction[axis]) < _EDGE_ON:
            return None
        location = start + direction * (level - start[axis]) / direction[axis]
        location[axis] = level
        return np.asarray(location)

    def _fine_step(self) -> float:
        """Return a step in metres that is round in the window's unit and about two pixels long."""
        size = self._core.units.length.metres
        return round_step(2 * self._view.metres_per_pixel / size) * size

    def _snap_to_grid(self, location: Array, axis: int, event: QMouseEvent) -> Array:
        """Round a point's two coordinates in the plane to the grid.

        With Ctrl held, or with no grid, they are rounded only to the fine step.
        """
        ignores_grid = bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
        grid = self._controls.grid.value() if self._controls.is_on and not ignores_grid else 0.0
        step = grid or self._fine_step()
        return np.where(np.arange(3) == axis, location, np.round(location / step) * step)

    def _drawn_point(self, event: QMouseEvent) -> Array | None:
        """Return the point that a click would add: a wire's end nearby, or one of the grid."""
        controls, layout = self._controls, self._core.building.layout
        if end := self.end_at(event.position()):
            return np.asarray(layout.ends[end])
        location = self._point_in_plane(event.position(), controls.axis, controls.offset.value())
        return None if location is None else self._snap_to_grid(location, controls.axis, event)

    def _dragged_point(self, drag: _Drag, event: QMouseEvent) -> Array | None:
        """Return where the dragged end would go, or None if the view's angle does not allow it.

        With Shift it moves along its own wire. Otherwise it joins another wire's end that is near
        the mouse, or else moves in the drag's plane.
        """
        layout, end = drag.layout, drag.end
        origin = layout.ends[end]
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            return self._point_along_wire(event.position(), drag.fixed_point, origin)
        moves_with_it = layout.end_nodes == layout.end_nodes[end]
        # Neither the ends that move with it, nor the far ends of their wires, can be joined.
        if near := self.end_at(event.position(), ~moves_with_it.any(axis=1, keepdims=True)):
            return np.asarray(layout.ends[near])
        location = self._point_in_plane(event.position(), drag.axis, origin[drag.axis])
        if location is None:
            return None
        kept = abs(location - origin) < _MAGNET_PIXELS * self._view.metres_per_pixel
        return np.where(kept, origin, self._snap_to_grid(location, drag.axis, event))

    def _point_along_wire(self, position: QPointF, fixed: Array, moving: Array) -> Array | None:
        """Return the point on a wire's own line that is nearest to the mouse, at a round length."""
        start, sight = self._view.sight_line(position)
        along = (moving - fixed) / np.linalg.norm(moving - fixed)
        if abs(along @ sight) > _END_ON:
            return None
        # The two lines come closest where fixed + length * along ≈ start + depth * sight.
        solution, *_ = np.linalg.lstsq(np.column_stack([along, -sight]), start - fixed)
        length, _depth = solution
        step = self._fine_step()
        return np.asarray(fixed + along * max(round(length / step), 1) * step)

    def _drag_axis(self, layout: Layout, end: End, position: QPointF) -> int:
        """Choose the plane that faces the camera best, of those that hold the wire if any does."""
        _, sight = self._view.sight_line(position)
        facing = abs(sight)  # for the plane square to each axis, from 0 if edge on to 1
        span = abs(layout.ends[end.wire, 1] - layout.ends[end.wire, 0])
        holds_wire = (span < 1e-6 * span.max()) & (facing > _FACING)
        # True counts as 1, which puts such a plane ahead of all the others.
        return int((facing + holds_wire).argmax())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Handle the view's events first. Each handler returns True to keep one from the view."""
        if isinstance(event, QKeyEvent):
            return self._on_key(event)
        if not (isinstance(event, QMouseEvent) and self._view.scene):
            return False
        match event.type():
            case QEvent.Type.MouseButtonPress:
                return self._on_press(event)
            case QEvent.Type.MouseButtonDblClick if self._controls.is_on:
                self._stop()
                return True
            case QEvent.Type.MouseMove:
                return self._on_move(event)
            case QEvent.Type.MouseButtonRelease:
                return self._on_release(event)
        return False

    def _on_key(self, event: QKeyEvent) -> bool:
        """Handle Esc, Delete and Select All. Esc ends a wire or a drag, or else turns Draw off."""
        stops = event.key() == Qt.Key.Key_Escape and (self.is_busy or self._controls.is_on)
        deletes = event.key() == Qt.Key.Key_Delete
        selects = event.matches(QKeySequence.StandardKey.SelectAll)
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
        """Abandon the drag, or end the run of wires that is being drawn."""
        if self._drag:
            self._core.document.preview(None)
        self._drag = self._anchor = self._pressed = self._target = None
        self._anchored_on_wire = False
        self._view.camera_locked = self._controls.is_on
        self.read_out_changed.emit(HOW_TO_DRAW if self._controls.is_on else "")
        self._view.update_overlay()

    def _on_press(self, event: QMouseEvent) -> bool:
        """Start a drag if the press is on a wire's end, or else set the anchor if Draw is on."""
        adding = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier
        self.adds_to_selection = bool(event.modifiers() & adding)
        position = event.position()
        if event.button() != _LEFT:
            self._stop()
            return False
        if self._anchor is None and (end := self._draggable_end_at(position)):
            layout = self._core.building.layout
            self._drag = _Drag(layout, end, self._drag_axis(layout, end, position), position)
            self._target = None
        self._pressed = position if self._controls.is_on else None
        if self._controls.is_on and self._anchor is None and not self._drag:
            self._anchor = self._drawn_point(event)
        return False  # the view notes the press too, in case it proves to be a click

    def _on_move(self, event: QMouseEvent) -> bool:
        """Preview the drag or the next wire, or show by the cursor that an end can be dragged."""
        drag = self._drag
        if drag and event.buttons() & _LEFT:
            if self._target is None:  # the end has not moved yet
                if (event.position() - drag.pressed).manhattanLength() < _DRAG_PIXELS:
                    return True
                self._view.camera_locked = True
            self._preview(drag, self._dragged_point(drag, event))
            return True
        if self._controls.is_on and event.buttons() in (_LEFT, Qt.MouseButton.NoButton):
            self._target = self._drawn_point(event)
            self._read_out(self._anchor, self._target)
            return True
        if not event.buttons() and self._is_read():
            over = self._draggable_end_at(event.position())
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
        """Show the model with the dragged end at `target`, without making an edit."""
        if target is None or (self._target is not None and (target == self._target).all()):
            return
        self._target = target
        self._read_out(drag.fixed_point, target)
        try:
            self._core.document.preview(self._dragged_text(drag, target))
        except Refusal as refusal:
            self.read_out_changed.emit(capitalised(refusal))

    def _on_release(self, event: QMouseEvent) -> bool:
        """Finish the drag as one edit, or add the point that was clicked while Draw is on."""
        if event.button() != _LEFT:
            return False
        drag, target, pressed = self._drag, self._target, self._pressed
        self._drag = self._pressed = None
        if drag and target is not None:
            if drag.layout.deck.text == self._core.document.text:
                self._core.building.attempt(lambda _: self._dragged_text(drag, target))
            self._core.document.preview(None)
            self._target = None
            self._view.camera_locked = self._controls.is_on
            self._view.update_overlay()
            return True
        if pressed is None:
            return self._controls.is_on
        is_stroke = (event.position() - pressed).manhattanLength() > 2 * _DRAG_PIXELS
        is_first_wire = not self._anchored_on_wire
        self._add_point(self._drawn_point(event))
        # Pressing, moving and releasing draws one wire, where clicks would go on to the next.
        if is_stroke and is_first_wire and self._anchored_on_wire:
            self._stop()
        return True

    def _add_point(self, location: Array | None) -> None:
        """Make a point the anchor, first adding a wire to it from any anchor that there is."""
        anchor, unit = self._anchor, self._core.units.length.name
        if location is None:
            self.read_out_changed.emit(
                "The plane is seen edge on; turn the view with the arrow keys."
            )
        elif anchor is None:
            self._anchor = location
        elif np.linalg.norm(location - anchor) > self._view.metres_per_pixel:
            ends = np.array([[anchor, location]])
            if self._core.building.attempt(
                lambda layout: with_new_wires(layout, ends, unit, self._controls.radius)
            ):
                self._anchor, self._anchored_on_wire = location, True
        self._view.update_overlay()

    def _read_out(self, start: Array | None, end: Array | None) -> None:
        """Give the coordinates of `end`, and the length and angles of a wire from `start`."""
        self._view.update_overlay()
        if end is None:
            return
        unit = self._core.units.length
        text = f"({', '.join(unit.number(value, 5) for value in end.tolist())}) {unit.symbol}"
        if start is not None and (span := end - start).any():
            dx, dy, dz = span
            horizontal = math.hypot(dx, dy)
            text += f"; length {unit.text(float(np.linalg.norm(span)))}"
            text += f", slope {math.degrees(math.atan2(dz, horizontal)):.1f}°"
            if horizontal > 0:
                text += f", φ {math.degrees(math.atan2(dy, dx)) % 360:.1f}°"
        self.read_out_changed.emit(text)

    def _paint(self, painter: QPainter) -> None:
        """Paint over the view the grid, rings on the ends that can move, and the next wire."""
        view, colours, drag = self._view, theme.current(), self._drag
        if len(view.drawing_plane):
            paint_grid(painter, view, self._controls.axis, self._controls.grid.value())
        start = drag.fixed_point if drag else self._anchor
        marks = [each for each in (self._anchor, self._target) if each is not None]
        if not drag and self._is_read() and len(wires := self._core.building.wires) <= _FEW_WIRES:
            marks += [end for wire in wires for end in self._core.building.layout.ends[wire.row]]
        painter.setPen(QPen(QColor(colours.accent), 1.5))
        painter.setBrush(QColor(colours.paper))
        for pixel in view.pixels_of(np.array(marks).reshape(-1, 3)).tolist():
            if abs(pixel) < FARTHEST_PIXELS:
                painter.drawEllipse(point(pixel), 3.5, 3.5)
        if start is not None and self._target is not None and (start != self._target).any():
            one, other = view.pixels_of(np.array([start, self._target])).tolist()
            if abs(one) + abs(other) < FARTHEST_PIXELS:
                painter.setPen(QPen(QColor(colours.accent), 1.5, Qt.PenStyle.DashLine))
                painter.drawLine(point(one), point(other))
                length = self._core.units.length.text(float(np.linalg.norm(self._target - start)))
                draw_tag(painter, (one + other) / 2 - 14j, length, colours.accent)
