"""Pinned results, in a table of their figures."""

from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from boresight.analysis.figures import Beam
from boresight.analysis.matching import swr
from boresight.results import RunResult
from boresight_app import wording
from boresight_app.panes.controls import button, row
from boresight_app.panes.pane import Pane
from boresight_app.state.workspace import Workspace

_COLUMNS = ("Name", "Impedance (Ω)", "dBi", "Take-off", "F/B (dB)", "SWR", "MHz")


class PinsPane(Pane):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.table = QTableWidget(0, len(_COLUMNS))
        self.table.setHorizontalHeaderLabels(_COLUMNS)
        self.table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.table.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.table.verticalHeader().hide()
        for header in (self.table.horizontalHeader(), self.table.verticalHeader()):
            header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.remove = button("Remove", self._remove, "Remove the selected pins")
        self.clear = button("Remove all", lambda: workspace.set_pins([]))
        self.stack(self.table, row(self.remove, self.clear, None))
        self.table.itemChanged.connect(self._rename)
        workspace.reference_changed.connect(self.update_view)
        workspace.pins_changed.connect(self.update_view)
        workspace.result_changed.connect(self.update_view)

    def _figures(self, name: str, result: RunResult, beam: Beam | None) -> list[str]:
        cells = dict.fromkeys(_COLUMNS, "-") | {"Name": name, "MHz": f"{result.frequency_mhz:.7g}"}
        for z in result.impedance_ohm[:1].tolist():
            cells["Impedance (Ω)"] = wording.ohms(z, 1)
            cells["SWR"] = wording.ratio(float(swr(z, self.workspace.reference_ohms)))
        if beam:
            cells |= {"dBi": f"{beam.peak_dbi:.2f}", "Take-off": f"{beam.take_off_deg:g}°"}
            cells["F/B (dB)"] = wording.decibels(beam.front_to_back_db, "", 1)
        return list(cells.values())

    def refresh(self) -> None:
        workspace = self.workspace
        rows = [self._figures(pin.name, pin.result, pin.beam) for pin in workspace.pins]
        if rows and workspace.result:
            rows.append(self._figures("Current", workspace.result, workspace.beam))
        with QSignalBlocker(self.table):
            self.table.setRowCount(len(rows))
            for line, cells in enumerate(rows):
                for column, text in enumerate(cells):
                    item = QTableWidgetItem(text)
                    if column or line >= len(workspace.pins):
                        item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
                    self.table.setItem(line, column, item)
        for control in (self.remove, self.clear):
            control.setEnabled(bool(rows))
        self.say("" if rows else "Click Pin to keep a result for comparison.")

    def _rename(self, item: QTableWidgetItem) -> None:
        pins = list(self.workspace.pins)
        pins[item.row()] = replace(pins[item.row()], name=item.text())
        QTimer.singleShot(
            0, self, lambda: self.workspace.set_pins(pins)
        )  # the item is still in use

    def _remove(self) -> None:
        chosen = {index.row() for index in self.table.selectedIndexes()}
        self.workspace.set_pins(
            [pin for i, pin in enumerate(self.workspace.pins) if i not in chosen]
        )
