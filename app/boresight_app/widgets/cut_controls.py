"""The controls that choose a cut. Each pane that shows cuts has a set, and they move together."""

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QSlider, QToolButton, QWidget

from boresight.analysis.cuts import nearest
from boresight_app.core.cuts import PARTS, PLANES, Cuts, ShownCut
from boresight_app.plots import cut_text
from boresight_app.widgets.controls import choices, configured, plain_label, refill, row


def _slider_angles(shown: ShownCut) -> np.ndarray:
    """Return the angles in degrees to which a cut can move: its RP card's, or every degree."""
    if shown.card_angles is not None:
        return shown.card_angles
    if shown.cut.plane == "elevation":
        return np.arange(360)
    greatest_theta = 90 if shown.cut.pattern.over_ground else 180
    return np.arange(greatest_theta + 1)


class CutControls(QWidget):
    """A row of controls for a cut's RP card, plane and angle.

    The pane places the list of polarisations, `parts`, itself.
    """

    def __init__(self, cuts: Cuts) -> None:
        super().__init__()
        self._cuts = cuts
        self.source = choices(["Any cut"], "Where the cut comes from", self._choose_source)
        self.source.setMinimumContentsLength(8)
        self.plane = choices(
            [plane.capitalize() for plane in PLANES],
            "The cut that the slider moves",
            self._choose_plane,
        )
        self.parts = choices(
            PARTS, "Polarisation", lambda: cuts.choose_parts(self.parts.currentText())
        )
        self.slider = configured(
            QSlider(Qt.Orientation.Horizontal),
            toolTip="Move the cut",
            accessibleName="Move the cut",
            minimumWidth=50,
        )
        self.slider.setMaximum(0)
        self.slider.valueChanged.connect(self._slide)
        self.angle = plain_label()
        self.angle.setMinimumWidth(self.fontMetrics().horizontalAdvance("elev. 00.0°"))
        self.peak = configured(QToolButton(), text="Peak", toolTip="Take the cut through the peak")
        self.peak.clicked.connect(lambda: cuts.move_to(None))
        layout = row(self.source, self.plane, self.slider, self.angle, self.peak)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self._angles: np.ndarray = np.zeros(1)  # degrees, at each of the slider's positions

    def show_cut(self, shown: ShownCut | None) -> None:
        """Make the controls agree with a cut, or with None disable them."""
        self.setEnabled(shown is not None)
        refill(self.parts, list(PARTS), list(PARTS).index(self._cuts.parts))
        if shown is None:
            return
        cut = shown.cut
        refill(
            self.source,
            ["Any cut", *(f"RP, line {line}" for line in shown.lines)],
            0 if shown.source is None else shown.source + 1,
        )
        refill(self.plane, [plane.capitalize() for plane in PLANES], PLANES.index(cut.plane))
        self._angles = _slider_angles(shown)
        with QSignalBlocker(self.slider):
            self.slider.setInvertedAppearance(cut.plane == "azimuth" and shown.by_elevation)
            self.slider.setRange(0, len(self._angles) - 1)
            if not (self.slider.isSliderDown() or self._cuts.shown.pending):
                self.slider.setValue(nearest(self._angles, cut.fixed))
        self.angle.setText(cut_text.fixed_angle_label(shown))

    def _choose_source(self) -> None:
        index = self.source.currentIndex()
        self._cuts.choose_source(index - 1 if index else "any")

    def _choose_plane(self) -> None:
        self._cuts.choose_plane(PLANES[self.plane.currentIndex()])

    def _slide(self, index: int) -> None:
        self._cuts.move_to(float(self._angles[index]))
