"""The pane that shows the model in 3-D."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, QTimer
from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import QCheckBox, QMenu

from boresight.constants import Array
from boresight.deck.building.conditions import ground_of
from boresight.deck.building.layout import Layout, Wire
from boresight.deck.building.load_table import LoadTable
from boresight.deck.building.places import PlaceOnWire, node_fractions
from boresight.deck.building.source_table import SourceTable
from boresight.deck.building.wires import with_split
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

_LONGEST_WAIT_MS = 40
_EMPTY = "Click Draw, add a row to the table of wires, or write a card."
_IN_MENU = ("Set length", "Move", "Turn", "Copy")
_HIDDEN_TAGS = (9800, 9900)  # 4nec2's, for wires that only feed networks


def segments_of_line(model: Model, run: Run | None, line: int) -> Array:
    """Return the indices of the segments that the card on a line draws, drives, loads or links."""
    found = [np.flatnonzero(model.structure.segments.line == line)]
    if run:
        found += [np.array([source.segment]) for source in run.sources if source.line == line]
        found += [load.segments for load in run.setup.loads if load.line == line]
        found += [np.array(network.segments) for network in run.networks if network.line == line]
    return np.concatenate(found)


class ModelPane(Pane):
    """Shows the model and its currents in 3-D, and lets the user pick, draw and drag wires."""

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self.view: WireView | None = None
        self.tags, self.currents = (
            configured(QCheckBox("Tags"), checked=True),
            configured(QCheckBox("Currents"), checked=True),
        )
        self.menu = QMenu(self)
        self.menu.addAction("Put a source here", partial(self.add_card, "EX"))
        self.menu.addAction("Put a load here", partial(self.add_card, "LD"))
        self.menu.addAction("Split the wire here", self._split)
        self.menu.addSeparator()
        for name in _IN_MENU:
            self.menu.addAction(f"{name}…", partial(core.command_wanted.emit, name))
        self.menu.addAction("Delete", partial(core.command_wanted.emit, "Delete wires"))
        self.drawing = DrawingControls(core)
        self.drawing.changed.connect(self._on_drawing)
        self.sketcher: Sketcher | None = None
        self._clicked: QPointF | None = None  # where the picked segment was clicked
        self._line = 0
        self._model: Model | None = None
        self.run: Run | None = None
        self._painted = False
        self.tags.toggled.connect(self.update_view)
        self.currents.toggled.connect(self.update_view)
        core.solving.read.connect(self._on_read)
        self._turn = QTimer(self, singleShot=True)
        self._turn.timeout.connect(self.update_view)
        core.solving.result_changed.connect(self._on_result)
        core.cuts.shown.changed.connect(self._on_cuts)
        core.solving.opened.connect(self._clear)
        core.selection.line_changed.connect(self._follow_cursor)
        core.selection.segments_lit.connect(self.light)
        core.building.selection_changed.connect(self._follow_cursor)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._painted:  # OpenGL is slow to load, so the window shows first
            self._painted = True
            QTimer.singleShot(0, self, self._make_view)

    def _make_view(self) -> None:
        if not has_opengl():
            self.say(NO_OPENGL)
            return
        from boresight_app.plots import wire_view

        self.plot = self.view = wire_view.WireView()
        self.view.clicked.connect(self._click)
        self.view.stepped.connect(self._step)
        self.setFocusProxy(self.view)
        self.sketcher = Sketcher(self.core, self.view, self.drawing)
        self.sketcher.said.connect(self.read_out.setText)
        looks = camera_buttons(self.view)
        self.stack(row(self.drawing.switch, *looks, None, self.tags, self.currents))
        self.body.addWidget(self.drawing)
        self.stack(self.view, self.read_out)
        self.update_view()

    @property
    def stale(self) -> bool:
        return self.solving.stale and bool(
            self.view and self.view.scene and self.view.scene.currents is not None
        )

    def _clear(self) -> None:
        self._model = self.run = None
        if self.view and self.sketcher and self.sketcher.has_faced_a_board:
            self.sketcher.has_faced_a_board = False
            self.view.look("Oblique")
        self.drawing.switch.setChecked(False)
        self.read_out.setText("")
        if self.view:
            self.view.show_scene(None)

    def _on_drawing(self) -> None:
        if self.sketcher:
            self.sketcher.lay_board()
            self.update_view()
            self.sketcher.face_board()

    def _on_result(self) -> None:
        """Let the patterns be drawn first, since they are what the user is watching."""
        if not self._turn.isActive():
            self._turn.start(_LONGEST_WAIT_MS if self.core.cuts.shown.pending else 0)

    def _on_cuts(self) -> None:
        if self._turn.isActive():
            self._turn.start(0)

    def _on_read(self) -> None:
        reading, solving = self.solving.reading, self.solving
        # A result that is about to come will bring the geometry with it.
        if not (reading and solving.live and solving.instant and solving.solved) or errors(
            reading.problems
        ):
            self.update_view()

    def _choose_model(self, deck: Deck) -> None:
        solved, runs = self.solving.solved, deck.runs
        run = runs[min(solved.pick.index if solved else 0, len(runs) - 1)] if runs else None
        model = next(
            (m for m in deck.models if run is None or m.structure is run.setup.structure), None
        )
        if model and run is None and model.stores:
            run = Run(model.stores[0].setup)
        drawn = model is not None and len(model.structure) > 0
        # A slip in typing leaves the last model in view. One that is only unfinished is shown.
        slipped = any(problem.kind == ProblemKind.GENERAL for problem in errors(deck.problems))
        if not (drawn or slipped):
            self._model, self.run = model if self.drawing.is_on else None, None
        elif drawn and (run or self._model is None or not slipped or not self.solving.solved):
            self._model, self.run = model, run

    def refresh(self) -> None:
        view, reading, result = self.view, self.solving.reading, self.solving.result
        if view is None:
            return
        from boresight_app.plots.wire_view import Scene

        if reading:
            self._choose_model(reading.deck)
        self.say("" if self._model or not reading else _EMPTY)
        view.unit = self.core.units.length
        if not (self._model and reading):
            view.show_scene(None)
            self.read_out.setText("")
            return
        structure, tags = self._model.structure, self._model.structure.segments.tag
        hidden = (
            (tags >= _HIDDEN_TAGS[0])
            & (tags <= _HIDDEN_TAGS[1])
            & (reading.deck.dialect == Dialect.FOUR_NEC2)
        )
        fits = result is not None and np.array_equal(result.run.setup.structure.segments.tag, tags)
        view.show_tags, view.show_currents = self.tags.isChecked(), self.currents.isChecked()
        currents = result.currents_a if result and fits else None
        ground = None if self.run else ground_of(Layout(reading.deck))
        view.show_scene(Scene(structure, self.run, ~hidden | hidden.all(), currents, ground))
        if self._line:
            self.light_line(self._line)
        if not (self.sketcher and self.sketcher.is_busy):
            self._describe()

    def _follow_cursor(self) -> None:
        self.light_line(self.core.selection.line)

    def light_line(self, line: int) -> None:
        """Highlight the selected wires, or else the segments of the card on a line."""
        self._line = line
        if self.view and self.view.scene and self._model:
            chosen = self.core.building.selected_segments(self._model.structure)
            self.view.light(
                segments_of_line(self._model, self.run, line) if chosen is None else chosen
            )

    def light(self, segments: tuple[int, ...]) -> None:
        """Highlight the segments with these indices, such as those that a problem names."""
        if self.view and self.view.scene and segments:
            self._line = 0
            self.view.light(
                np.array([i for i in segments if i < len(self.view.scene.visible)], int)
            )

    def _describe(self) -> None:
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
        current = (
            ""
            if scene.currents is None
            else f", {wording.phasor(complex(scene.currents[index]), 'A', 3)}"
        )
        self.read_out.setText(
            f"{segments.name(index).capitalize()} (no. {index + 1}"
            f"): {self.view.unit.text(segments.length[index])}{current}"
        )

    def _click(self, position: QPointF, right: bool) -> None:
        assert self.view
        index, building = self.view.segment_at(position), self.core.building
        wire = self._wire_of(index)
        adds = bool(self.sketcher and self.sketcher.adds_to_selection)
        before = (
            building.selected if adds or (right and wire and wire.row in building.selected) else ()
        )
        self._pick(index)
        self._clicked = position
        if before:
            own = {wire.row} if wire else set()
            building.select(sorted(set(before) | own if right else set(before) ^ own))
        if right and self.view.picked is not None:
            self.menu.popup(self.view.mapToGlobal(position.toPoint()))

    def _step(self, step: int) -> None:
        """Pick the next segment, or with -1 the one before."""
        if self.view and self.view.scene and len(shown := np.flatnonzero(self.view.scene.visible)):
            here = self.view.picked
            place = 0 if here is None else int(np.searchsorted(shown, here)) + step
            self._pick(int(shown[place % len(shown)]))

    def _pick(self, index: int | None) -> None:
        assert self.view
        self.view.picked, self._clicked = index, None
        self.view.update()
        self._describe()
        if index is not None and self.view.scene:
            self.core.selection.go_to(int(self.view.scene.structure.segments.line[index]))
        wire = self._wire_of(index)
        self.core.building.select([wire.row] if wire else [])

    def _drawn_segment(self, index: int | None) -> int | None:
        """Return the index in the deck's layout of a segment in view.

        The two indices differ where overlapping wires were merged.
        """
        drawn = self.core.building.layout.segments
        if index is None or not (self.view and self.view.scene and len(drawn)):
            return None
        centre = self.view.scene.structure.segments.centre[index]
        return int(np.linalg.norm(drawn.centre - centre, axis=1).argmin())

    def _wire_of(self, index: int | None) -> Wire | None:
        segment = self._drawn_segment(index)
        return None if segment is None else self.core.building.layout.wire_at(segment)

    def _clicked_joint(self) -> PlaceOnWire | None:
        """The joint of two wires that was clicked, if the click was on one."""
        layout = self.core.building.layout
        if not (self.sketcher and self._clicked and (end := self.sketcher.end_at(self._clicked))):
            return None
        two = layout.meeting[layout.end_segments[end], end.side] == 2
        return (
            PlaceOnWire(layout.wires[end.wire], float(end.side))
            if two and not layout.is_earthed(end)
            else None
        )

    def _split(self) -> None:
        """Cut the picked wire at the end of a segment that is nearest to the click."""
        view, layout = self.view, self.core.building.layout
        if not (view and self._clicked and (wire := self._wire_of(view.picked))):
            return
        spots = view.spots_of(layout.segments.start[wire.span][1:])
        gaps = abs(spots - complex(self._clicked.x(), self._clicked.y()))
        fraction = node_fractions(layout, wire)[gaps.argmin() + 1] if len(gaps) else 0.5
        self.core.building.attempt(lambda layout: with_split(layout, [wire], float(fraction)))

    def add_card(self, name: str) -> None:
        """Put an EX or an LD card on the picked segment."""
        view, core = self.view, self.core
        if not (view and view.scene and view.picked is not None):
            core.tell("Pick a segment in Model first, with a click or with Page Up and Page Down")
            return
        kind = SourceTable if name == "EX" else LoadTable
        table, joint = kind(core.building.layout, core.units.length), self._clicked_joint()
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
