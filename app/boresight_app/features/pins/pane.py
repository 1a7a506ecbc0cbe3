"""Pinned results, in a table of their figures."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtWidgets import QTableWidgetItem

from boresight.analysis.figures import Beam
from boresight.analysis.matching import swr
from boresight.formats.reception import gain_unit
from boresight.results import RunResult
from boresight_app import wording
from boresight_app.core.core import Core
from boresight_app.plots import theme
from boresight_app.widgets.controls import FigureTable, button, row
from boresight_app.widgets.pane import Pane

_COLUMNS = ("Name", "Z (Ω)", "dBi", "Elev.", "F/B", "SWR", "MHz")
_CURRENT_COLOUR = 0  # in the theme's series of colours, that of the present result


class PinsPane(Pane):
    """Compares the figures of each pin with those of the present result, in a table."""

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self.table = FigureTable(_COLUMNS)
        self.remove = button("Remove", self._remove, "Remove the selected pins")
        self.clear = button("Remove all", lambda: core.pins.remove(range(len(core.pins.all))))
        self.stack(self.table, row(self.remove, self.clear, None))
        self.table.itemChanged.connect(self._rename)
        core.solving.reference_changed.connect(self.update_view)
        core.pins.changed.connect(self.update_view)
        core.solving.result_changed.connect(self.update_view)

    def _cells(self, name: str, result: RunResult, beam: Beam | None) -> list[str]:
        """Return the row of the table for one result, with a dash for each figure that it lacks."""
        cells = dict.fromkeys(_COLUMNS, "-") | {"Name": name, "MHz": f"{result.frequency_mhz:.7g}"}
        for z in result.impedance_ohm[:1].tolist():  # at the first source, if there is one
            cells["Z (Ω)"] = wording.ohms(z, 1)
            cells["SWR"] = wording.ratio(float(swr(z, self.solving.reference_ohms)))
        if beam:
            unit = gain_unit(result.run)  # scattering must not pass for gain under that heading
            cells["dBi"] = wording.decibels(beam.peak_dbi, "" if unit == "dBi" else unit).strip()
            cells["Elev."] = f"{beam.take_off_deg:g}°"
            cells["F/B"] = wording.decibels(beam.front_to_back_db, "", 1).strip()
        return list(cells.values())

    def refresh(self) -> None:
        pins, solving, colours = self.core.pins.all, self.solving, theme.current()
        rows = [self._cells(each.name, each.pin.result, each.pin.beam) for each in pins]
        swatches = [each.colour for each in pins]
        if rows and solving.result:
            rows.append(self._cells("Current", solving.result, solving.beam))
            swatches.append(_CURRENT_COLOUR)
        self.table.show_rows(rows, renamable=len(pins))
        mhz_column = _COLUMNS.index("MHz")
        frequencies = {cells[mhz_column] for cells in rows}
        self.table.setColumnHidden(mhz_column, len(frequencies) < 2)
        with QSignalBlocker(self.table):
            for line, colour in enumerate(swatches):
                if item := self.table.item(line, 0):
                    item.setIcon(theme.dot(colours.colour(colour)))
        for control in (self.remove, self.clear):
            control.setEnabled(bool(rows))
        self.show_message("" if rows else "Click Pin to keep a result for comparison.")

    @property
    def stale(self) -> bool:
        return bool(self.core.pins.all and self.solving.result) and self.solving.stale

    def _rename(self, item: QTableWidgetItem) -> None:
        rename = partial(self.core.pins.rename, item.row(), item.text())
        QTimer.singleShot(0, self, rename)  # the item is still in use

    def _remove(self) -> None:
        self.core.pins.remove(index.row() for index in self.table.selectedIndexes())
