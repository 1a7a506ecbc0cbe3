"""Each button, and what it draws."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from boresight_app.features.model import pane as viewer
from boresight_app.features.surface import pane as surface
from boresight_app.plots.theme import LIGHT
from boresight_app.widgets.camera import camera_buttons
from driver import count, lettering, pixels, point, reading, vivid
from support import DIPOLE


def test_run_solves_and_fills_the_strip_and_the_report(user):
    user.tool("Live")
    user.example("Cuts of a dipole over soil")
    assert user.figure("Impedance") == "-"
    user.tool("Run")
    figures = [
        user.figure(name) for name in ("Impedance", "SWR", "Peak gain", "Take-off", "Efficiency")
    ]
    assert figures == ["68.89 + j0.49 Ω", "1.38", "1.87 dBi", "14°", "37.8%"]
    user.reveal("Report")
    assert "ANTENNA INPUT PARAMETERS" in user.pane("Report").text.toPlainText()


def test_polar_solves_first_and_needs_no_rp_card(user):
    user.tool("Live")
    user.open(DIPOLE)
    pane = user.pane("Polar")
    assert count(pane.polar, LIGHT.colour(0)) == 0
    user.tool("Polar")
    user.choose(pane.controls.plane, "Elevation")
    assert count(pane.polar, LIGHT.colour(0)) > 500
    user.click(pane.both)
    assert reading(pane.polar, "Beamwidth").startswith("78.")
    arrl = pixels(pane.polar)
    user.choose(pane.scale, "Linear dB")
    assert (pixels(pane.polar) != arrl).any()
    QTest.mouseMove(pane.polar, QPoint(pane.polar.width() - 40, pane.polar.height() // 2))
    user.qtbot.waitUntil(lambda: "dBi · axial ratio 0.000, linear" in pane.read_out.text())


def test_any_cut_of_a_whole_pattern_can_be_shown(user):
    user.example("A whole hemisphere")
    controls = user.pane("Polar").controls
    assert controls.source.currentText().startswith("RP")
    assert controls.slider.maximum() == 360
    user.keys("End", controls.slider)
    assert "Elevation cut at φ = 360°, 299.7925 MHz" in lettering(user.pane("Polar").polar)
    user.choose(controls.plane, "Azimuth")
    user.do("θ and φ")
    assert "Azimuth cut at θ = 76°, 299.7925 MHz" in lettering(user.pane("Polar").polar)


def test_rectangular_shows_gain_field_and_ground_wave(user):
    user.example("Ground wave of a monopole")
    user.tool("Rectangular")
    pane = user.pane("Rectangular")
    assert count(pane.charts, LIGHT.colour(0)) > 300
    peaks = {}
    for quantity in (
        "Gain",
        "Field strength",
        "Ground wave by azimuth",
        "Ground wave by distance",
        "Ground wave by height",
    ):
        user.choose(pane.quantity, quantity)
        peaks[quantity] = pane.charts.figure.charts[0].lines[0].y.max()
    assert list(peaks.values()) == pytest.approx(
        [5.15, 4.429, 4.429, 4.429 * 10 ** (20 / 30), 4.429], rel=1e-3
    )


def test_both_circular_parts_are_drawn_together(user, opengl):
    user.example("Right-hand helix")
    user.choose(user.pane("Polar").controls.parts, "Right and left")
    for name, plot in (
        ("Polar", user.pane("Polar").polar),
        ("Rectangular", user.pane("Rectangular").charts),
    ):
        user.tool(name)
        assert min(count(plot, LIGHT.colour(0)), count(plot, LIGHT.colour(1))) > 200
    user.tool("3-D")
    view = user.pane("3-D").view
    assert view.parts == ("right", "left")
    assert "axial ratio" in view.read_out(view.width() / 2, view.height() / 2)


def test_3d_draws_from_a_temporary_file_that_goes_with_it(user, opengl):
    user.example("Three-element Yagi")
    user.tool("3-D")
    pane, state = user.pane("3-D"), user.pane("3-D").surface
    first, solid = state.path, vivid(pane.view)
    assert solid > 10_000
    assert state.shown.pattern.total_dbi.shape == (181, 46)
    user.choose(user.step_box, "5°")
    assert state.shown.pattern.total_dbi.shape == (73, 19)
    assert list(user.folder.rglob("*.bpat")) == [state.path] != [first]
    user.click(pane.wire_frame)
    assert 500 < vivid(pane.view) < 0.8 * solid
    before = pixels(pane.view)
    user.keys("PgUp", pane.controls.slider)
    assert (pixels(pane.view) != before).any()  # the cut has moved
    kept = user.with_file("Save pattern as", "kept")
    user.window.docks["3-D"].close()
    assert list(user.folder.rglob("*.bpat")) == [kept.with_suffix(".bpat")]
    user.with_file("Open pattern", "kept.bpat")
    assert state.from_file
    assert vivid(pane.view) > 500


def test_agt_shows_its_rating_and_offers_a_second_opinion(user):
    user.tool("Live")
    user.example("Stepped tubing fails the AGT")
    user.tool("AGT")
    pane = user.pane("Checks")
    for part in ("AGT 1.1905: Can be improved", "2.17 dBi", "79.24 Ω"):
        assert part in pane.text.toPlainText()
    assert count(pane.text, LIGHT.warning) > 100
    assert not user.core.document.modified
    user.click(pane.second_opinion_button)
    assert "Only Galerkin passes" in pane.text.toPlainText()
    user.choose(user.status.solver, "Solver: Galerkin")
    user.tool("AGT")
    assert "Passed" in pane.text.toPlainText()
    assert "Galerkin" in user.status.text.text()


def test_agt_ground_and_step_can_be_changed_afterwards(user):
    user.example("Radiation efficiency")
    pane = user.pane("Checks")
    user.tool("Efficiency")
    assert pane.text.toPlainText().startswith("Radiation efficiency 37.84%")
    assert "1.99358" in pane.text.toPlainText()
    user.choose(pane.ground, "Free space")
    user.choose(pane.step, "5° steps")
    test = user.core.checks.average_gain.value
    assert (test.ground, test.step_deg) == ("free space", 5)


def test_second_opinion_and_convergence(user):
    user.open(DIPOLE)
    user.tool("Second opinion")
    assert {"NEC-2", "Galerkin", "AGT"} <= set(user.pane("Checks").text.toPlainText().split())
    user.tool("Convergence")
    pane = user.pane("Convergence")
    assert pane.charts.figure.charts[0].lines[0].x.tolist() == [11, 17, 23, 33]
    assert count(pane.charts, LIGHT.colour(1)) > 100


def test_cancel_stops_a_long_run(user):
    user.open(f"{DIPOLE}; FR 0 20000 0 0 200 .001")
    assert not user.solving.live
    user.tool("Run", settle=False)
    user.qtbot.waitUntil(user.status.progress.isVisible, timeout=60_000)
    user.qtbot.waitUntil(lambda: bool(user.core.tasks.solver.running), timeout=60_000)
    running = user.core.tasks.solver.running
    user.tool("Polar", settle=False)
    QTest.qWait(500)
    assert not running.stopped.is_set()  # a plot button waits for the solve that is under way
    user.tool("Cancel")
    assert user.solving.result is None
    assert user.status.text.text() == "Cancelled"


def test_set_power_scales_without_a_new_solve_and_writes_the_voltage(user):
    user.example("Field strength at 100 m")
    strip, solved = user.strip, user.solving.solved
    user.click(strip.use_power)
    assert user.solving.solved is solved
    assert strip.write.text() == "Write 371.19 V"
    user.click(strip.write)
    assert "EX 0 1 6 0 371.19" in user.editor.text
    assert user.solving.solved.result.input_power_w == pytest.approx(1000, rel=1e-5)


def test_the_near_field_is_a_colour_map(user):
    user.example("Near field of a dipole")
    pane = user.pane("Near field")
    assert pane.on_screen
    assert vivid(pane.map) > 50_000


def test_the_viewer_orbits_pans_zooms_and_fits(user, opengl):
    user.example("Log-periodic on a crossed line")
    view = user.pane("Model").view
    assert (
        min(count(view, LIGHT.error), count(view, LIGHT.colour(3))) > 20
    )  # the source and the lines
    places = [view.place_of([0, 87])]
    for button in (Qt.MouseButton.LeftButton, Qt.MouseButton.MiddleButton):
        user.drag(view, QPoint(20, 20), QPoint(70, 50), button)
        places.append(view.place_of([0, 87]))
    assert abs(places[1] - places[0]).max() > 10
    assert places[2] - places[1] == pytest.approx(np.full(2, 50 + 30j), abs=10)
    for tool in camera_buttons(view)[-2:]:
        tool.click()
    assert view.place_of([0, 87]) == pytest.approx(places[0], abs=0.1)
    assert view.segment_at(point(places[0][0]).toPointF()) == 0


def test_patches_and_buried_wires_are_drawn(user, opengl):
    view = user.pane("Model").view
    user.open("SM 3 3 0 0 0 .3 0 0; SC 0 0 .3 .3 0; GE; EX 1 1 1")
    assert (np.ptp(pixels(view), axis=2) > 30).sum() > 3000
    user.example("Vertical on buried radials")
    spot = point(view.place_of([5])[0])
    assert (
        np.ptp(pixels(view)[spot.y() - 2 : spot.y() + 3, spot.x() - 2 : spot.x() + 3], axis=2).max()
        > 80
    )


def test_a_floated_pane_still_draws(user, opengl):
    user.open(DIPOLE)
    user.tool("3-D")
    user.window.docks["3-D"].setFloating(True)
    user.settle()
    assert vivid(user.pane("3-D").view) > 5000


def test_without_opengl_the_3d_panes_say_so_and_the_rest_works(start, monkeypatch):
    for module in (viewer, surface):
        monkeypatch.setattr(module, "has_opengl", lambda: False)
    user = start()
    user.open(DIPOLE)
    user.tool("3-D")
    assert "OpenGL" in user.pane("Model").message.text()
    assert "OpenGL" in user.pane("3-D").message.text()
    user.tool("Polar")
    assert count(user.pane("Polar").polar, LIGHT.colour(0)) > 500
