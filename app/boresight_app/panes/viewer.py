"""The wire viewer's pane."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, QTimer, Signal
from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import QCheckBox, QMenu, QToolButton

from boresight.constants import Array
from boresight.deck.deck import Deck
from boresight.deck.dialect import Dialect
from boresight.model.run import Model, Run
from boresight.problems import errors
from boresight_app import wording
from boresight_app.panes.controls import configured, row
from boresight_app.panes.pane import Pane
from boresight_app.plots.opengl import NO_OPENGL, has_opengl
from boresight_app.state.workspace import Workspace

if TYPE_CHECKING:
    from boresight_app.plots.surface_view import SurfaceView
    from boresight_app.plots.wire_view import WireView

_HIDDEN_TAGS = (9800, 9900)  # 4nec2's, for wires that only feed networks


def camera_buttons(view: "WireView | SurfaceView") -> list[QToolButton]:
    made = []
    looks = {"X": "From +x", "Y": "From −y", "Z": "From above", "3-D": "Oblique"}
    for text, name in looks.items():
        made.append(configured(QToolButton(autoRaise=True), text=text, toolTip=name))
        made[-1].clicked.connect(partial(lambda name: view.look(name), name))
    made.append(configured(QToolButton(autoRaise=True), text="Fit", toolTip="Show all of it"))
    made[-1].clicked.connect(lambda: view.fit())
    return made


def segments_of_line(model: Model, run: Run | None, line: int) -> Array:
    """Those that a card draws, drives, loads or links."""
    found = [np.flatnonzero(model.structure.segments.line == line)]
    if run:
        found += [np.array([source.segment]) for source in run.sources if source.line == line]
        found += [load.segments for load in run.setup.loads if load.line == line]
        found += [np.array(network.segments) for network in run.networks if network.line == line]
    return np.concatenate(found)


class ViewerPane(Pane):
    line_chosen = Signal(int)
    card_wanted = Signal(str, int)  # EX or LD, and the segment

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.view: WireView | None = None
        self.tags, self.currents = (
            configured(QCheckBox("Tags"), checked=True),
            configured(QCheckBox("Currents"), checked=True),
        )
        self.menu = QMenu(self)
        self.menu.addAction("Put a source here", partial(self._want, "EX"))
        self.menu.addAction("Put a load here", partial(self._want, "LD"))
        self._line = 0
        self._model: Model | None = None
        self.run: Run | None = None
        self._painted = False
        self.tags.toggled.connect(self.update_view)
        self.currents.toggled.connect(self.update_view)
        workspace.read.connect(self._on_read)
        workspace.result_changed.connect(self.update_view)
        workspace.opened.connect(self._clear)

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
        controls = row(*camera_buttons(self.view), None, self.tags, self.currents)
        self.stack(controls, self.view, self.read_out)
        self.update_view()

    @property
    def stale(self) -> bool:
        return self.workspace.stale and bool(
            self.view and self.view.scene and self.view.scene.currents is not None
        )

    def _clear(self) -> None:
        self._model = self.run = None
        if self.view:
            self.view.show_scene(None)

    def _on_read(self) -> None:
        reading, workspace = self.workspace.reading, self.workspace
        # A result that is about to come will bring the geometry with it.
        if not (reading and workspace.live and workspace.instant and workspace.solved) or errors(
            reading.problems
        ):
            self.update_view()

    def _choose_model(self, deck: Deck) -> None:
        solved, runs = self.workspace.solved, deck.runs
        run = runs[min(solved.pick.index if solved else 0, len(runs) - 1)] if runs else None
        model = next(
            (m for m in deck.models if run is None or m.structure is run.setup.structure), None
        )
        if model and run is None and model.stores:
            run = Run(model.stores[0].setup)
        drawn = model is not None and len(model.structure) > 0
        if drawn and (
            run or self._model is None or not errors(deck.problems) or not self.workspace.solved
        ):
            self._model, self.run = model, run

    def refresh(self) -> None:
        view, reading, result = self.view, self.workspace.reading, self.workspace.result
        if view is None:
            return
        from boresight_app.plots.wire_view import Scene

        if reading:
            self._choose_model(reading.deck)
        self.say("" if self._model or not reading else "The wires appear here as you write them.")
        if not (self._model and reading):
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
        view.show_scene(Scene(structure, self.run, ~hidden | hidden.all(), currents))
        if self._line:
            self.light_line(self._line)
        self._describe()

    def light_line(self, line: int) -> None:
        self._line = line
        if self.view and self.view.scene and self._model:
            self.view.light(segments_of_line(self._model, self.run, line))

    def light(self, segments: tuple[int, ...]) -> None:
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
            f"): {segments.length[index]:.4g} m{current}"
        )

    def _click(self, position: QPointF, right: bool) -> None:
        assert self.view
        self.view.picked = index = self.view.segment_at(position)
        self.view.update()
        self._describe()
        if index is not None and self.view.scene:
            self.line_chosen.emit(int(self.view.scene.structure.segments.line[index]))
            if right:
                self.menu.popup(self.view.mapToGlobal(position.toPoint()))

    def _want(self, card: str) -> None:
        if self.view and self.view.picked is not None:
            self.card_wanted.emit(card, self.view.picked)
