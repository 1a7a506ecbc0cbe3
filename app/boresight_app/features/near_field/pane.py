"""The near-field pane."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSlider, QStackedWidget

from boresight.constants import Array
from boresight.fields.near_field import NearField
from boresight.results import RunResult
from boresight_app.core.core import Core
from boresight_app.features.near_field.survey import Survey
from boresight_app.plots.canvas import Line
from boresight_app.plots.charts import Chart, Charts, Figure
from boresight_app.plots.exposure_map import ExposureMap, Quantity
from boresight_app.plots.field_map import FieldMap, axes_in, axis_names, plane_of
from boresight_app.plots.readings import ROUND_OFF, Reading, field_text
from boresight_app.widgets.controls import choices, configured, refill, row
from boresight_app.widgets.pane import Pane

_SURVEY = "A plane, with exposure"


def _letter(near: NearField) -> str:
    return "H" if near.request.magnetic else "E"


class NearFieldPane(Pane):
    """Shows the field of one NE or NH card, or else a map of exposure in a plane."""

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self.card = choices([], "Which field", self.update_view)
        self.card.setMinimumContentsLength(len(_SURVEY) - 4)
        self.part = choices(
            ["Peak", "x part", "y part", "z part"], "Which part of the field", self.update_view
        )
        self.layer = configured(QSlider(Qt.Orientation.Horizontal), toolTip="Move the plane")
        self.layer.valueChanged.connect(self.update_view)
        self.survey = Survey(core, self.update_view)
        self.map, self.charts, self.exposure_map = FieldMap(), Charts(), ExposureMap()
        self._pages = QStackedWidget()
        for page in (self.charts, self.map, self.exposure_map):
            self._pages.addWidget(page)
        self.stack(row(self.card, self.part, self.layer, None))
        self.body.addWidget(self.survey)
        self.stack(self._pages, self.read_out)
        self.map.hovered.connect(self.read_out.setText)
        self.exposure_map.hovered.connect(self.read_out.setText)
        self.read_out_from(self.charts)
        self._had_fields = False
        self._verdict_shown: object = None
        core.solving.result_changed.connect(self._on_result)
        core.units.changed.connect(self.update_view)
        # With every plot open, the tabs have no room for the full name.
        core.solving.opened.connect(lambda: self.setWindowTitle("Fields"))
        core.verifying.changed.connect(self._on_verdict)

    @property
    def _fields(self) -> list[NearField]:
        return self.solving.result.near_fields if self.solving.result else []

    @property
    def _surveying(self) -> bool:
        return self.card.currentText() in (_SURVEY, "")

    def _list_fields(self, index: int | None = None) -> None:
        names = [f"{_letter(near)}, line {near.request.line}" for near in self._fields]
        index = len(names) if index is None and self._surveying else index
        refill(self.card, [*names, _SURVEY], index)

    def _on_result(self) -> None:
        """Come to the front when the deck first asks for a near field."""
        has_fields = bool(self._fields)
        is_new, self._had_fields = has_fields and not self._had_fields, has_fields
        self._list_fields(0 if is_new else None)
        if is_new:
            self.core.reveal(self.objectName())
        self.update_view()

    def _on_verdict(self) -> None:
        if self._surveying and self.core.verifying.latest is not self._verdict_shown:
            self.update_view()

    @property
    def stale(self) -> bool:
        return self.survey.exposure.stale if self._surveying else self.solving.stale

    @property
    def up_to_date(self) -> bool:
        """Whether the plot is current.

        A map of exposure also waits for the verdict, whose warnings a picture of it must carry.
        """
        waiting = self.survey.exposure.pending or self.core.verifying.pending
        return super().up_to_date and not (self._surveying and waiting)

    def present_exposure(self) -> None:
        """Bring the pane to the front, showing the exposure as a share of the public's limit."""
        self._list_fields(len(self._fields))
        self.survey.quantity.setCurrentText(Quantity.SHARE)
        self.present()
        self.update_view()

    def update_view(self) -> None:
        self.survey.exposure.follow(self.on_screen and self._surveying)
        super().update_view()

    def refresh(self) -> None:
        result, surveying = self.solving.result, self._surveying
        self.card.setVisible(self.card.count() > 1)
        self.part.setVisible(not surveying)
        self.survey.setVisible(surveying)
        self.layer.hide()
        self.plot = self.charts
        if result and not surveying:
            self.say("")
            self._show_card(result, self._fields[self.card.currentIndex()])
        else:
            self._show_survey()
        self._pages.setCurrentWidget(self.plot)

    def _show_survey(self) -> None:
        found = self.survey.exposure
        self.survey.show_plane()
        self._verdict_shown = verdict = self.core.verifying.latest
        if found.value:
            self.plot, quantity = self.exposure_map, Quantity(self.survey.quantity.currentText())
            self.exposure_map.show_exposure(found.value, quantity, verdict, self.core.units.length)
        else:
            self.charts.show_figure(Figure())
        prompt = "Mapping the near field…" if found.pending else "Click Run to map the near field."
        self.explain_absence(found.value, found.error, prompt)

    def _show_card(self, result: RunResult, near: NearField) -> None:
        part, setup = self.part.currentIndex(), result.run.setup
        sizes = abs(near.vectors[:, part - 1]) if part else near.peak
        sizes = np.where(sizes > ROUND_OFF * near.peak, sizes, 0.0)
        if setup.ground.present and not result.distribution.currents.exact:
            # NEC-2's method has no real field below the ground.
            sizes = np.where(near.points[:, 2] < -1e-9, np.nan, sizes)
        title = f"{_letter(near)}, {self.part.currentText().lower()} ({near.unit})"
        if len(sizes) == 1:
            self._show_point(near, sizes)
        elif sum(count > 1 for count in near.request.shape) > 1 and np.nansum(sizes) > 0:
            self.plot, (*_, across) = self.map, plane_of(near)
            self.layer.setMaximum(near.request.axes[across].count - 1)
            self.layer.setVisible(self.layer.maximum() > 0)
            wires = setup.structure.segments.ends
            self.map.show_field(
                near, sizes, self.layer.value(), wires, title, self.core.units.length
            )
        else:
            self._show_line(near, sizes, title)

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
        unit = self.core.units.length
        where = ", ".join(
            f"{name} {axis.first:g}"
            for name, axis in zip(axis_names(near, unit), axes_in(near, unit), strict=True)
        )
        title = f"{_letter(near)} at {where}"
        self.charts.show_figure(Figure(title=title, readings=readings))

    def _show_line(self, near: NearField, sizes: Array, title: str) -> None:
        if not np.nansum(sizes) > 0:
            nothing = [Reading("At every point", "no field")]
            self.charts.show_figure(Figure(title=title, readings=nothing))
            return
        unit = self.core.units.length
        axes = axes_in(near, unit)
        axis = max(range(3), key=lambda i: (axes[i].count, abs(axes[i].step)))
        line = Line(near.unit, axes[axis].values, sizes, dotted=len(sizes) < 30)
        chart = Chart(title, [line], (0, float(np.nanmax(sizes))))
        self.charts.show_figure(Figure([chart], axis_names(near, unit)[axis]))
