"""The 3-D pattern pane."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QCheckBox

from boresight_app.core.core import Core
from boresight_app.core.cuts import PARTS
from boresight_app.features.surface.model import Surface
from boresight_app.plots import theme
from boresight_app.plots.opengl import NO_OPENGL, has_opengl
from boresight_app.plots.scales import SCALES
from boresight_app.widgets.camera import camera_buttons
from boresight_app.widgets.controls import choices, row
from boresight_app.widgets.cut_controls import CutControls
from boresight_app.widgets.pane import Pane

if TYPE_CHECKING:
    from boresight_app.plots.surface_view import SurfaceView


class SurfacePane(Pane):
    """Shows the whole pattern in 3-D.

    The model's pattern is computed while the pane is in sight.
    """

    def __init__(self, core: Core, surface: Surface) -> None:
        super().__init__(core)
        cuts = core.cuts
        self._cuts, self.surface = cuts, surface
        self.controls = CutControls(cuts)
        self.scale = choices(SCALES, "Scale", self.update_view)
        self.wire_frame = QCheckBox("Wire frame")
        self.wire_frame.toggled.connect(self.update_view)
        self.view: SurfaceView | None = None
        self._drawn: object = None  # all that the surface in view was built from
        surface.changed.connect(self.update_view)
        cuts.shown.changed.connect(self.update_view)

    @property
    def stale(self) -> bool:
        return self.surface.computed.stale

    def _make_view(self) -> None:
        """Load OpenGL and lay the pane out, which waits until the pane is first on screen."""
        from boresight_app.plots import surface_view

        self.plot = self.view = surface_view.SurfaceView()
        self.view.setMouseTracking(True)
        self.view.installEventFilter(self)
        self.body.addWidget(self.controls)
        options = (self.controls.parts, self.scale, self.wire_frame)
        self.setFocusProxy(self.view)
        self.stack(row(*options, None, *camera_buttons(self.view)), self.view, self.read_out)

    def set_on_screen(self, on_screen: bool) -> None:
        if on_screen and self.view is None and has_opengl():
            self._make_view()
        super().set_on_screen(on_screen)
        self.surface.computed.follow(on_screen and bool(self.view) and not self.surface.from_file)
        if self.parentWidget() and self.parentWidget().isHidden():  # type: ignore[union-attr]
            self.surface.close()  # the pane has been closed, not merely covered

    def request(self) -> None:
        self.surface.computed.follow(bool(self.view))
        self.surface.computed.request()

    def refresh(self) -> None:
        view, pattern, shown = self.view, self.surface.shown, self._cuts.main
        if view is None:
            self.show_message(NO_OPENGL)
            return
        parts = PARTS[self._cuts.parts]
        if "total" in parts:
            parts = ("total",)  # only the total, which would enclose and hide the others
        scale, wire_frame = self.scale.currentText(), self.wire_frame.isChecked()
        wanted = (pattern, parts, scale, wire_frame, theme.current())
        if wanted != self._drawn:
            self._drawn = wanted
            view.parts, view.scale, view.wire_frame = parts, scale, wire_frame
            view.show_pattern(pattern)
        view.unit = pattern.unit if pattern else "dBi"
        view.angles = self.core.preferences.angles
        self.controls.show_cut(shown)
        # The cut is the model's, so it is drawn only on the model's own, current pattern.
        cut_matches = not self.surface.from_file and not self.surface.computed.pending
        view.show_cut(shown.cut if shown and cut_matches else None)
        self.explain_absence(
            pattern, self.surface.computed.error, "Click 3-D to see the whole pattern."
        )

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent) and self.view and not event.buttons():
            self.read_out.setText(self.view.read_out(event.position().x(), event.position().y()))
        return False
