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

_SURVEY = "A plane, with exposure"  # the last item in the list of fields
_SURFACE_TOLERANCE = 1e-9  # metres below the ground at which a point still counts as on it
_FEW_POINTS = 30  # a chart with fewer marks each one


def _field_letter(near: NearField) -> str:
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
        self._had_fields = False
        self._verdict_shown: object = None
        self._connect(core)

    def _connect(self, core: Core) -> None:
        self.map.hovered.connect(self.read_out.setText)
        self.exposure_map.hovered.connect(self.read_out.setText)
        self.read_out_from(self.charts)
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
        """Whether the map of exposure is chosen, and not the field of a card."""
        return self.card.currentText() in (_SURVEY, "")

    def _list_fields(self, index: int | None = None) -> None:
        """List the cards' fields and then the map of exposure, and choose one by its index.

        With None the choice stays, even if the map of exposure has moved in the list.
        """
        names = [f"{_field_letter(near)}, line {near.request.line}" for near in self._fields]
        if index is None and self._surveying:
            index = len(names)
        refill(self.card, [*names, _SURVEY], index)

    def _on_result(self) -> None:
        """Come to the front when the deck first asks for a near field."""
        has_fields = bool(self._fields)
        is_new = has_fields and not self._had_fields
        self._had_fields = has_fields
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
            self.show_message("")
            self._show_card(result, self._fields[self.card.currentIndex()])
        else:
            self._show_survey()
        self._pages.setCurrentWidget(self.plot)

    def _show_survey(self) -> None:
        exposure = self.survey.exposure
        self.survey.show_plane()
        self._verdict_shown = verdict = self.core.verifying.latest
        if exposure.value:
            self.plot = self.exposure_map
            quantity = Quantity(self.survey.quantity.currentText())
            self.exposure_map.show_exposure(
                exposure.value, quantity, verdict, self.core.units.length
            )
        else:
            self.charts.show_figure(Figure())
        prompt = (
            "Mapping the near field…" if exposure.pending else "Click Run to map the near field."
        )
        self.explain_absence(exposure.value, exposure.error, prompt)

    def _magnitudes(self, result: RunResult, near: NearField) -> Array:
        """Return the chosen part of the field at each point, with NaN where it has no meaning."""
        part, setup = self.part.currentIndex(), result.run.setup
        # The list has the peak first, and then x, y and z.
        magnitudes = abs(near.vectors[:, part - 1]) if part else near.peak
        magnitudes = np.where(magnitudes > ROUND_OFF * near.peak, magnitudes, 0.0)
        if setup.ground.present and not result.distribution.currents.exact:
            # NEC-2's method has no real field below the ground.
            magnitudes = np.where(near.points[:, 2] < -_SURFACE_TOLERANCE, np.nan, magnitudes)
        return magnitudes

    def _show_card(self, result: RunResult, near: NearField) -> None:
        """Show a card's field as readings for one point, a map for a grid, or else a chart."""
        magnitudes = self._magnitudes(result, near)
        is_grid = sum(count > 1 for count in near.request.shape) > 1
        title = f"{_field_letter(near)}, {self.part.currentText().lower()} ({near.unit})"
        if len(magnitudes) == 1:
            self._show_point(near, magnitudes)
        elif is_grid and np.nansum(magnitudes) > 0:
            self.plot = self.map
            *_, across = plane_of(near)
            self.layer.setMaximum(near.request.axes[across].count - 1)
            self.layer.setVisible(self.layer.maximum() > 0)
            wires = result.run.setup.structure.segments.ends
            self.map.show_field(
                near, magnitudes, self.layer.value(), wires, title, self.core.units.length
            )
        else:
            self._show_line(near, magnitudes, title)

    def _show_point(self, near: NearField, magnitudes: Array) -> None:
        peak, has_meaning = near.peak[0], np.isfinite(magnitudes[0])
        x, y, z = abs(near.vectors[0])
        values = {"Peak": peak, "x part": x, "y part": y, "z part": z}
        readings = [
            Reading(name, field_text(value, near.unit, peak) if has_meaning else "-")
            for name, value in values.items()
        ]
        unit = self.core.units.length
        where = ", ".join(
            f"{name} {axis.first:g}"
            for name, axis in zip(axis_names(near, unit), axes_in(near, unit), strict=True)
        )
        title = f"{_field_letter(near)} at {where}"
        self.charts.show_figure(Figure(title=title, readings=readings))

    def _show_line(self, near: NearField, magnitudes: Array, title: str) -> None:
        """Chart the field along the axis that has the most points."""
        if not np.nansum(magnitudes) > 0:
            nothing = [Reading("At every point", "no field")]
            self.charts.show_figure(Figure(title=title, readings=nothing))
            return
        unit = self.core.units.length
        axes = axes_in(near, unit)
        axis = max(range(3), key=lambda i: (axes[i].count, abs(axes[i].step)))
        line = Line(near.unit, axes[axis].values, magnitudes, dotted=len(magnitudes) < _FEW_POINTS)
        chart = Chart(title, [line], (0, float(np.nanmax(magnitudes))))
        self.charts.show_figure(Figure([chart], axis_names(near, unit)[axis]))
