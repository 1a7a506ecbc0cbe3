"""The pane that shows the model in 3-D."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, QTimer
from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import QCheckBox, QMenu

from boresight.constants import Array
from boresight.deck.building.conditions import ground_of
from boresight.deck.building.cutting import with_split
from boresight.deck.building.layout import Layout, Wire
from boresight.deck.building.load_table import LoadTable
from boresight.deck.building.places import PlaceOnWire, node_fractions
from boresight.deck.building.source_table import SourceTable
from boresight.deck.deck import Deck
from boresight.deck.dialect import Dialect
from boresight.deck.editing import with_card_on
from boresight.model.run import Model, Run
from boresight.problems import DeckError, ProblemKind, Refusal, errors
from boresight_app import wording
from boresight_app.core.core import Core
from boresight_app.features.model.drawing_controls import DrawingControls
from boresight_app.features.model.sketcher import HOW_TO_DRAW, Sketcher
from boresight_app.plots.opengl import NO_OPENGL, has_opengl
from boresight_app.widgets.camera import camera_buttons
from boresight_app.widgets.controls import configured, row
from boresight_app.widgets.pane import Pane

if TYPE_CHECKING:
    from boresight_app.plots.wire_view import WireView

_LONGEST_WAIT_MS = 40  # for which a redraw of the model gives way to the patterns
_EMPTY_HINT = "Click Draw, add a row to the table of wires, or write a card."
_BUILD_COMMANDS = ("Set length", "Move", "Turn", "Copy")  # those in the right-click menu
# 4nec2 uses these tags for wires that only feed networks.
_FIRST_HIDDEN_TAG, _LAST_HIDDEN_TAG = 9800, 9900


def segments_of_line(model: Model, run: Run | None, line: int) -> Array:
    """Return the indices of the segments that the card on a line draws, drives, loads or links."""
    found = [np.flatnonzero(model.structure.segments.line == line)]
    if run:
        found += [np.array([source.segment]) for source in run.sources if source.line == line]
        found += [load.segments for load in run.setup.loads if load.line == line]
        found += [np.array(network.segments) for network in run.networks if network.line == line]
    return np.concatenate(found)


def _visible_segments(tags: Array, dialect: Dialect) -> Array:
    """Return True for each segment to draw. None is hidden if that would hide them all."""
    has_hidden_tag = (tags >= _FIRST_HIDDEN_TAG) & (tags <= _LAST_HIDDEN_TAG)
    hidden = has_hidden_tag & (dialect == Dialect.FOUR_NEC2)
    return np.asarray(~hidden | hidden.all())


class ModelPane(Pane):
    """Shows the model and its currents in 3-D, and lets the user pick, draw and drag wires."""

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self.view: WireView | None = None
        self.tags = configured(QCheckBox("Tags"), checked=True)
        self.currents = configured(QCheckBox("Currents"), checked=True)
        self.menu = self._make_menu()
        self.drawing = DrawingControls(core)
        self.sketcher: Sketcher | None = None  # made with the view, after the first paint
        self._clicked: QPointF | None = None  # where the picked segment was clicked
        self._lit_line = 0  # of the card whose segments are highlighted, or 0 for none
        self._model: Model | None = None
        self.run: Run | None = None
        self._painted = False
        self._redraw_timer = QTimer(self, singleShot=True)
        self._connect(core)

    def _make_menu(self) -> QMenu:
        """Make the menu that a right click on a segment opens."""
        menu, run_command = QMenu(self), self.core.command_wanted.emit
        menu.addAction("Put a source here", partial(self.add_card, "EX"))
        menu.addAction("Put a load here", partial(self.add_card, "LD"))
        menu.addAction("Split the wire here", self._split)
        menu.addSeparator()
        for name in _BUILD_COMMANDS:
            menu.addAction(f"{name}…", partial(run_command, name))
        menu.addAction("Delete", partial(run_command, "Delete wires"))
        return menu

    def _connect(self, core: Core) -> None:
        self.drawing.changed.connect(self._on_drawing)
        self.tags.toggled.connect(self.update_view)
        self.currents.toggled.connect(self.update_view)
        core.solving.read.connect(self._on_read)
        self._redraw_timer.timeout.connect(self.update_view)
        core.solving.result_changed.connect(self._on_result)
        core.cuts.shown.changed.connect(self._on_cuts)
        core.solving.opened.connect(self._clear)
        core.selection.line_changed.connect(self._follow_cursor)
        core.selection.segments_highlighted.connect(self.highlight)
        core.building.selection_changed.connect(self._follow_cursor)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._painted:  # OpenGL is slow to load, so the window shows first
            self._painted = True
            QTimer.singleShot(0, self, self._make_view)

    def _make_view(self) -> None:
        """Load OpenGL and lay the pane out, or say why the model cannot be shown."""
        if not has_opengl():
            self.show_message(NO_OPENGL)
            return
        from boresight_app.plots import wire_view

        self.plot = self.view = wire_view.WireView()
        self.view.clicked.connect(self._on_click)
        self.view.stepped.connect(self._pick_next)
        self.setFocusProxy(self.view)
        self.sketcher = Sketcher(self.core, self.view, self.drawing)
        self.sketcher.read_out_changed.connect(self.read_out.setText)
        camera = camera_buttons(self.view)
        self.stack(row(self.drawing.switch, *camera, None, self.tags, self.currents))
        self.body.addWidget(self.drawing)
        self.stack(self.view, self.read_out)
        self.update_view()

    @property
    def stale(self) -> bool:
        return self.solving.stale and bool(
            self.view and self.view.scene and self.view.scene.currents is not None
        )

    def _clear(self) -> None:
        """Forget the last deck's model, and undo any turn of the camera that drawing made."""
        self._model = self.run = None
        if self.view and self.sketcher and self.sketcher.has_turned_camera:
            self.sketcher.has_turned_camera = False
            self.view.look("Oblique")
        self.drawing.switch.setChecked(False)
        self.read_out.setText("")
        if self.view:
            self.view.show_scene(None)

    def _on_drawing(self) -> None:
        if self.sketcher:
            self.sketcher.set_up_plane()
            self.update_view()
            self.sketcher.face_plane()

    def _on_result(self) -> None:
        """Let the patterns be drawn first, since they are what the user is watching."""
        if not self._redraw_timer.isActive():
            self._redraw_timer.start(_LONGEST_WAIT_MS if self.core.cuts.shown.pending else 0)

    def _on_cuts(self) -> None:
        if self._redraw_timer.isActive():
            self._redraw_timer.start(0)

    def _on_read(self) -> None:
        reading, solving = self.solving.reading, self.solving
        # A result that is about to come will bring the geometry with it.
        result_is_near = solving.live and solving.instant and solving.solved
        if not (reading and result_is_near) or errors(reading.problems):
            self.update_view()

    def _choose_model(self, deck: Deck) -> None:
        """Take from a deck the model and the run to show, or keep those that are in view.

        A slip in typing leaves the last model in view. One that is only unfinished is shown.
        """
        solved, runs = self.solving.solved, deck.runs
        index = solved.pick.index if solved else 0
        run = runs[min(index, len(runs) - 1)] if runs else None
        model = next(
            (m for m in deck.models if run is None or m.structure is run.setup.structure), None
        )
        if model and run is None and model.stores:
            run = Run(model.stores[0].setup)
        has_structure = model is not None and len(model.structure) > 0
        has_slip = any(problem.kind == ProblemKind.GENERAL for problem in errors(deck.problems))
        if has_structure:
            keeps_last = has_slip and not run and self._model is not None and solved
            if not keeps_last:
                self._model, self.run = model, run
        elif not has_slip:
            # An empty model is shown only while there is drawing to be done in it.
            self._model = model if self.drawing.is_on else None
            self.run = None

    def refresh(self) -> None:
        view, reading, result = self.view, self.solving.reading, self.solving.result
        if view is None:
            return
        from boresight_app.plots.wire_view import Scene

        if reading:
            self._choose_model(reading.deck)
        self.show_message("" if self._model or not reading else _EMPTY_HINT)
        view.unit = self.core.units.length
        if not (self._model and reading):
            view.show_scene(None)
            self.read_out.setText("")
            return
        structure, tags = self._model.structure, self._model.structure.segments.tag
        visible = _visible_segments(tags, reading.deck.dialect)
        # The currents of a stale result are shown for as long as its segments match the model's.
        currents = None
        if result and np.array_equal(result.run.setup.structure.segments.tag, tags):
            currents = result.currents_a
        view.show_tags, view.show_currents = self.tags.isChecked(), self.currents.isChecked()
        ground = None if self.run else ground_of(Layout(reading.deck))
        view.show_scene(Scene(structure, self.run, visible, currents, ground))
        if self._lit_line:
            self.light_line(self._lit_line)
        if not (self.sketcher and self.sketcher.is_busy):
            self._update_read_out()

    def _follow_cursor(self) -> None:
        self.light_line(self.core.selection.line)

    def light_line(self, line: int) -> None:
        """Highlight the selected wires, or else the segments of the card on a line."""
        self._lit_line = line
        if self.view and self.view.scene and self._model:
            chosen = self.core.building.selected_segments(self._model.structure)
            self.view.highlight(
                segments_of_line(self._model, self.run, line) if chosen is None else chosen
            )

    def highlight(self, segments: tuple[int, ...]) -> None:
        """Highlight the segments with these indices, such as those that a problem names."""
        if self.view and self.view.scene and segments:
            self._lit_line = 0
            self.view.highlight(
                np.array([i for i in segments if i < len(self.view.scene.visible)], int)
            )

    def _update_read_out(self) -> None:
        """Say under the view how to draw, or else describe the picked segment or the model."""
        assert self.view
        if not (scene := self.view.scene):
            return
        segments, index = scene.structure.segments, self.view.picked
        if self.drawing.is_on:
            self.read_out.setText(HOW_TO_DRAW)
            return
        if index is None:
            ground = f", {self.run.setup.ground}" if self.run else ""
            self.read_out.setText(wording.count(len(segments), "segment") + ground)
            return
        name, length = segments.name(index).capitalize(), segments.length[index]
        text = f"{name} (no. {index + 1}): {self.view.unit.text(length)}"
        if scene.currents is not None:
            text += f", {wording.phasor(complex(scene.currents[index]), 'A', 3)}"
        self.read_out.setText(text)

    def _on_click(self, position: QPointF, is_right_click: bool) -> None:
        """Pick the segment at a position in the view, and select its wire.

        With Ctrl or Shift, the wire joins or leaves the selection. A right click opens the menu,
        and keeps a selection that the wire is part of, so that the menu acts on all of it.
        """
        assert self.view
        index, building = self.view.segment_at(position), self.core.building
        wire = self._wire_of(index)
        adds = bool(self.sketcher and self.sketcher.adds_to_selection)
        opens_menu_on_selection = is_right_click and wire and wire.row in building.selected
        kept = set(building.selected) if adds or opens_menu_on_selection else set()
        self._pick(index)
        self._clicked = position
        if kept:
            clicked = {wire.row} if wire else set()
            building.select(sorted(kept | clicked if is_right_click else kept ^ clicked))
        if is_right_click and self.view.picked is not None:
            self.menu.popup(self.view.mapToGlobal(position.toPoint()))

    def _pick_next(self, step: int) -> None:
        """Pick the next segment, or with -1 the one before."""
        if self.view and self.view.scene and len(shown := np.flatnonzero(self.view.scene.visible)):
            here = self.view.picked
            place = 0 if here is None else int(np.searchsorted(shown, here)) + step
            self._pick(int(shown[place % len(shown)]))

    def _pick(self, index: int | None) -> None:
        """Pick a segment, or none, and make the editor's cursor and the selection follow it."""
        assert self.view
        self.view.picked, self._clicked = index, None
        self.view.update()
        self._update_read_out()
        if index is not None and self.view.scene:
            self.core.selection.go_to(int(self.view.scene.structure.segments.line[index]))
        wire = self._wire_of(index)
        self.core.building.select([wire.row] if wire else [])

    def _layout_segment(self, index: int | None) -> int | None:
        """Return the index in the deck's layout of a segment in view.

        The two indices differ where overlapping wires were merged.
        """
        drawn = self.core.building.layout.segments
        if index is None or not (self.view and self.view.scene and len(drawn)):
            return None
        centre = self.view.scene.structure.segments.centre[index]
        return int(np.linalg.norm(drawn.centre - centre, axis=1).argmin())

    def _wire_of(self, index: int | None) -> Wire | None:
        segment = self._layout_segment(index)
        return None if segment is None else self.core.building.layout.wire_at(segment)

    def _clicked_joint(self) -> PlaceOnWire | None:
        """Return the joint of exactly two wires that was clicked, if the click was on one."""
        layout = self.core.building.layout
        end = self.sketcher.end_at(self._clicked) if self.sketcher and self._clicked else None
        if not end:
            return None
        ends_meeting = layout.meeting[layout.end_segments[end], end.side]
        if ends_meeting != 2 or layout.is_earthed(end):
            return None
        return PlaceOnWire(layout.wires[end.wire], float(end.side))

    def _split(self) -> None:
        """Cut the picked wire at the end of a segment that is nearest to the click."""
        view, layout = self.view, self.core.building.layout
        if not (view and self._clicked and (wire := self._wire_of(view.picked))):
            return
        inner_nodes = view.pixels_of(layout.segments.start[wire.span][1:])  # x + jy in pixels
        gaps = abs(inner_nodes - complex(self._clicked.x(), self._clicked.y()))
        fraction = node_fractions(layout, wire)[gaps.argmin() + 1] if len(gaps) else 0.5
        self.core.building.attempt(lambda layout: with_split(layout, [wire], float(fraction)))

    def add_card(self, name: str) -> None:
        """Put an EX or an LD card on the picked segment."""
        view, core = self.view, self.core
        if not (view and view.scene and view.picked is not None):
            core.tell("Pick a segment in Model first, with a click or with Page Up and Page Down")
            return
        table_type = SourceTable if name == "EX" else LoadTable
        table = table_type(core.building.layout, core.units.length)
        joint = self._clicked_joint()
        try:
            if joint:
                text = table.with_card_at(joint)
                line = table.of(text).line(table.first_new_row())
            else:
                text, line = with_card_on(
                    self.solving.deck(), view.scene.structure, name, view.picked
                )
        except (DeckError, Refusal) as error:
            core.tell(str(error))
            return
        core.document.edit(text)
        core.selection.go_to(line)
        if not core.building.tables_in_view:
            core.reveal("Card")
