"""The near-field pane."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSlider, QStackedWidget

from boresight.constants import Array
from boresight.fields.near_field import NearField
from boresight_app.core.core import Core
from boresight_app.plots.canvas import Line
from boresight_app.plots.charts import Chart, Charts, Figure
from boresight_app.plots.field_map import FieldMap, axis_names, plane_of
from boresight_app.plots.readings import ROUND_OFF, Reading, field_text
from boresight_app.widgets.controls import choices, configured, refill, row
from boresight_app.widgets.feature import Command, Dock, Feature, Place
from boresight_app.widgets.pane import Pane


class NearFieldPane(Pane):
    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self.card = choices([], "Which card", self.update_view)
        self.card.setMinimumContentsLength(10)
        self.part = choices(
            ["Peak", "x part", "y part", "z part"], "Which part of the field", self.update_view
        )
        self.layer = configured(QSlider(Qt.Orientation.Horizontal), toolTip="Move the plane")
        self.layer.valueChanged.connect(self.update_view)
        self.map, self.charts, self._pages = FieldMap(), Charts(), QStackedWidget()
        self._pages.addWidget(self.charts)
        self._pages.addWidget(self.map)
        self.stack(row(self.card, self.part, self.layer, None), self._pages, self.read_out)
        self.map.hovered.connect(self.read_out.setText)
        self.read_out_from(self.charts)
        self._had_fields = False
        core.solving.result_changed.connect(self._on_result)

    def _on_result(self) -> None:
        """Come to the front when the deck first asks for a near field."""
        has_fields = bool(self.solving.result and self.solving.result.near_fields)
        if has_fields and not self._had_fields:
            self.core.reveal(self.objectName())
        self._had_fields = has_fields
        self.update_view()

    @property
    def stale(self) -> bool:
        return self.solving.stale and bool(self.card.count())

    def refresh(self) -> None:
        result = self.solving.result
        fields = result.near_fields if result else []
        refill(
            self.card,
            [
                f"{'H' if near.request.magnetic else 'E'}, line {near.request.line}"
                for near in fields
            ],
        )
        self.say("" if fields else "Add an NE or NH card to see the near field.")
        self.layer.hide()
        self.plot = self.charts
        if result and fields:
            near, part = fields[self.card.currentIndex()], self.part.currentIndex()
            sizes = abs(near.vectors[:, part - 1]) if part else near.peak
            sizes = np.where(sizes > ROUND_OFF * near.peak, sizes, 0.0)
            if result.run.setup.ground.present and not result.distribution.currents.exact:
                sizes = np.where(
                    near.points[:, 2] < -1e-9, np.nan, sizes
                )  # NEC-2 has no real field there
            title = (
                f"{'H' if near.request.magnetic else 'E'}, "
                f"{self.part.currentText().lower()} ({near.unit})"
            )
            if len(sizes) == 1:
                self._show_point(near, sizes)
            elif sum(count > 1 for count in near.request.shape) > 1 and np.nansum(sizes) > 0:
                self.plot = self.map
                self.layer.setMaximum(near.request.axes[plane_of(near)[2]].count - 1)
                self.layer.setVisible(self.layer.maximum() > 0)
                self.map.show_field(
                    near, sizes, self.layer.value(), result.run.setup.structure.segments.ends, title
                )
            else:
                self._show_line(near, sizes, title)
        else:
            self.charts.show_figure(Figure())
        self._pages.setCurrentWidget(self.plot)

    def _show_point(self, near: NearField, sizes: Array) -> None:
        values = {"Peak": near.peak[0]} | {
            f"{axis} part": size for axis, size in zip("xyz", abs(near.vectors[0]), strict=True)
        }
        readings = [
            Reading(
                name, field_text(size, near.unit, near.peak[0]) if np.isfinite(sizes[0]) else "-"
            )
            for name, size in values.items()
        ]
        where = ", ".join(
            f"{name} {axis.first:g}"
            for name, axis in zip(axis_names(near), near.request.axes, strict=True)
        )
        title = f"{'H' if near.request.magnetic else 'E'} at {where}"
        self.charts.show_figure(Figure(title=title, readings=readings))

    def _show_line(self, near: NearField, sizes: Array, title: str) -> None:
        if not np.nansum(sizes) > 0:
            nothing = [Reading("At every point", "no field")]
            self.charts.show_figure(Figure(title=title, readings=nothing))
            return
        axes = near.request.axes
        axis = max(range(3), key=lambda i: (axes[i].count, abs(axes[i].step)))
        line = Line(near.unit, axes[axis].values, sizes, dotted=len(sizes) < 30)
        chart = Chart(title, [line], (0, float(np.nanmax(sizes))))
        self.charts.show_figure(Figure([chart], axis_names(near)[axis]))


def register(core: Core) -> Feature:
    pane = NearFieldPane(core)
    return Feature(
        [Dock("Near field", pane, Place.PLOTS, hidden=True)],
        [Command("&Near field", pane.present, "&Plot", 5)],
    )
