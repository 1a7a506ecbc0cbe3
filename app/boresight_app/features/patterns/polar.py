"""The polar pane."""

from PySide6.QtWidgets import QCheckBox

from boresight_app.core.core import Core
from boresight_app.plots.polar import PolarPlot
from boresight_app.plots.scales import SCALES
from boresight_app.widgets.controls import choices, configured, row
from boresight_app.widgets.cut_controls import CutControls
from boresight_app.widgets.pane import Pane


class PolarPane(Pane):
    """Shows the chosen cut, or the cuts in both planes, on polar grids."""

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self._shown_cuts = core.cuts.shown
        self.controls = CutControls(core.cuts)
        self.plot = self.polar = PolarPlot()
        self.scale = choices(
            SCALES, "Scale", lambda: self.polar.set_scale(self.scale.currentText())
        )
        self.both = configured(QCheckBox("Both planes"), checked=True)
        self.body.addWidget(self.controls)
        self.stack(row(self.controls.parts, self.scale, None, self.both), self.polar, self.read_out)
        self.both.toggled.connect(self.update_view)
        self.polar.hovered.connect(self.read_out.setText)
        self.polar.plane_clicked.connect(core.cuts.choose_plane)
        self._shown_cuts.changed.connect(self.update_view)

    @property
    def stale(self) -> bool:
        return self._shown_cuts.stale

    def refresh(self) -> None:
        pair = self._shown_cuts.value
        self.controls.show_cut(pair.main if pair else None)
        if pair:
            cuts = list(pair.cuts.values()) if self.both.isChecked() else [pair.main]
            self.polar.show_cuts(cuts, pair.plane)
        else:
            self.polar.show_cuts([])
        self.explain_absence(pair, self._shown_cuts.error, "Click Polar to see the pattern.")
