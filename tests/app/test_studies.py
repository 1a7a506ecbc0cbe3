"""Sweeps, pins, exports and the optimiser, through their panes."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication

from boresight_app.exporting import TITLES
from boresight_app.plots.theme import LIGHT
from driver import count, lettering, vivid
from support import DIPOLE, ohms


def labels(chart):
    return [line.label for line in chart.lines]


def test_a_sweep_needs_no_fr_card_and_a_click_picks_the_frequency(user):
    user.open(DIPOLE)
    user.tool("Sweep")
    pane = user.pane("Sweep")
    user.fill(pane.first, "250")
    user.fill(pane.last, "350")
    user.fill(pane.reference, "72")
    impedance, swr, gain = pane.charts.figure.charts
    assert (labels(impedance), labels(gain)) == (["R", "X"], ["Gain", "F/B"])
    assert swr.lines[0].y.min() < 1.06
    assert count(pane.charts, LIGHT.colour(1)) > 300
    user.click(pane.charts.viewport(), pane.charts.place_of(325).toPoint())
    assert user.solving.result.impedance_ohm[0] == pytest.approx(ohms(f"{DIPOLE}; FR 0 1 0 0 325"))
    assert not user.core.document.modified
    user.choose(pane.kind, "Smith chart")
    assert count(pane.smith, LIGHT.colour(0)) > 300
    user.tool("Polar")
    assert "Azimuth cut at θ = 90°, 325 MHz" in lettering(user.pane("Polar").polar)
    user.retype("GE 0", "GE 0 ")
    assert user.solving.result.frequency_mhz == 325
    user.editor.appendPlainText("FR 0 1 0 0 280")
    user.settle()
    assert user.solving.result.frequency_mhz == 280


def test_a_sweep_fills_in_as_frequencies_finish(user):
    user.open(f"{DIPOLE}; FR 0 20000 0 0 200 .01")
    user.tool("Sweep", settle=False)
    charts = user.pane("Sweep").charts
    user.qtbot.waitUntil(lambda: bool(charts.figure.charts), timeout=60_000)
    user.tool("Cancel")
    assert 0 < len(charts.figure.charts[0].lines[0].x) < 20_000


def test_a_measurement_is_laid_over_the_sweep(user):
    user.open(DIPOLE)
    user.tool("Sweep")
    user.with_file("Touchstone", "vna.s1p")
    user.with_file(user.pane("Sweep").measured, "vna.s1p")
    model, measured = user.pane("Sweep").charts.figure.charts[1].lines
    assert measured.label == "vna.s1p"
    assert measured.y == pytest.approx(model.y, rel=1e-6)


def test_pins_overlay_other_soils_and_can_be_saved_and_reopened(user):
    user.example("Cuts of a dipole over soil")
    user.tool("Sweep")
    user.tool("Pin")
    user.retype("13 0.005", "81 5")
    assert labels(user.pane("Sweep").charts.figure.charts[1]) == ["SWR", "1: Average soil"]
    user.with_file("Save pins", "soils.bpin")
    user.click(user.pane("Pins").clear)
    user.with_file("Open pins", "soils.bpin")
    user.tool("Polar")
    table = user.pane("Pins").table
    assert [table.item(0, column).text() for column in range(4)] == [
        "1: Average soil",
        "68.9 + j0.5",
        "1.87",
        "14°",
    ]
    assert table.item(1, 2).text() != "1.87"
    table.item(0, 0).setText("<i>Garden")
    user.settle()
    assert labels(user.pane("Polar").polar) == ["Current", "<i>Garden"]
    assert count(user.pane("Polar").polar, LIGHT.colour(3)) > 50


@pytest.mark.parametrize("name", ["Polar", "Rectangular", "Sweep", "3-D"])
def test_each_plot_goes_to_a_file_and_the_clipboard(user, opengl, name):
    user.example("Three-element Yagi")
    user.tool(name)
    assert vivid(QImage(user.with_file("Save plot as", "a.png"))) > 1000
    user.do("Copy plot")
    assert vivid(QApplication.clipboard().image()) > 1000
    QApplication.clipboard().clear()
    if name != "3-D":
        assert LIGHT.colour(0) in user.with_file("Save plot as", "a.svg").read_text("utf-8")
        assert user.with_file("Save plot as", "a.pdf").read_bytes().startswith(b"%PDF")


def test_each_export_writes_its_file(user):
    raised = "GW 1 11 0 0 .26 0 0 .74 .001; GE 0; GN 1; EX 0 1 6"  # VOACAP needs a ground
    user.open(f"{raised}; NE 0 2 1 1 1 0 0 1; RP 1 2 1 0 2 0 1 0 99")
    for title in (*TITLES.values(), "Plain NEC-2 deck", "Save report"):
        name = "out.13" if title == TITLES["voacap"] else "out.txt"
        assert user.with_file(title, name).read_text().count("\n") > 2, title
        (user.folder / name).unlink()


def test_a_parameter_sweep(user):
    user.example("Dipole to trim")
    user.do("Parameter sweep")
    pane = user.pane("Parameter")
    user.click(pane.start)
    reactance = pane.charts.figure.charts[0].lines[1]
    assert (reactance.x[0], reactance.x[-1]) == (9.72, 11.9)
    assert reactance.y[0] < 0 < reactance.y[-1]


def test_the_optimiser_applies_its_winner_as_one_undo_step(user):
    user.example("Dipole to trim")
    user.do("Optimiser")
    pane, before = user.pane("Optimiser"), user.editor.text
    user.click(pane.start)
    assert "AGT 0.999: Passed" in pane.status.text()
    assert user.editor.text == before
    user.click(pane.apply)
    assert abs(user.solving.result.impedance_ohm[0].imag) < 0.5
    user.keys("Ctrl+Z")
    assert user.editor.text == before


def test_stopping_the_optimiser_keeps_its_best(user):
    user.example("Yagi to optimise")
    user.do("Optimiser")
    pane = user.pane("Optimiser")
    for line in range(5):
        pane.symbols.item(line, 0).setCheckState(Qt.CheckState.Checked)
    user.choose(pane.goals.kind_box(0), "Gain")
    user.choose(pane.method, "Global")
    user.click(pane.start, settle=False)
    user.qtbot.waitUntil(lambda: pane.status.text().startswith("Best so far"), timeout=60_000)
    user.click(pane.stop)
    assert pane.status.text().startswith("Stopped")
    assert pane.apply.isEnabled()
