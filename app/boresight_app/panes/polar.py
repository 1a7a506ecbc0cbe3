"""The polar pane."""

from boresight_app.panes.controls import choices, row
from boresight_app.panes.cut_controls import CutControls
from boresight_app.panes.pane import Pane
from boresight_app.plots.polar import PolarPlot
from boresight_app.plots.scales import SCALES
from boresight_app.state.cuts import Cuts
from boresight_app.state.workspace import Workspace


class PolarPane(Pane):
    def __init__(self, workspace: Workspace, cuts: Cuts) -> None:
        super().__init__(workspace)
        self._shown, self.controls = cuts.shown, CutControls(cuts)
        self.plot = self.polar = PolarPlot()
        self.scale = choices(
            SCALES, "Scale", lambda: self.polar.set_scale(self.scale.currentText())
        )
        self.angles = choices(
            ["θ and φ", "Elevation and bearing"],
            "How angles are labelled; north is +y",
            lambda: cuts.choose(compass=bool(self.angles.currentIndex())),
        )
        self.body.addWidget(self.controls)
        self.stack(
            row(self.controls.parts, self.scale, self.angles, None), self.polar, self.read_out
        )
        self.polar.hovered.connect(self.read_out.setText)
        self._shown.changed.connect(self.update_view)

    @property
    def stale(self) -> bool:
        return self._shown.stale

    def refresh(self) -> None:
        shown = self._shown.value
        self.controls.show_cut(shown)
        self.polar.show_cut(shown)
        self.say("" if shown else self.waiting_text(self._shown.error, "Click Polar to see a cut."))
