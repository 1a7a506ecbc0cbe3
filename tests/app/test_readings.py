"""What the user reads: tick labels, captions and table cells."""

from itertools import pairwise

import pytest
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QTabBar

from boresight_app.plots.theme import DARK, LIGHT
from driver import cells, count, lettering, numbers, pixels, reading, words
from support import DIPOLE, SOIL, ohms

# A level dipole one wavelength over perfect ground has two equal lobes, and no ground wave.
TWO_LOBES = (
    "GW 1 21 0 -4.88 19.986 0 4.88 19.986 .001; GE 1; GN 1; FR 0 1 0 0 15; EX 0 1 11 0 378.837; "
    "RP 0 181 1 1000 -90 0 1 1 100; RP 1 1 73 0 0 0 1 2.5 100"
)


def test_axes_read_true_after_a_small_field_is_pinned(user):
    user.example("Three-element Yagi")
    user.tool("Rectangular")
    pane = user.pane("Rectangular")
    user.choose(pane.quantity, "Field strength")
    user.tool("Pin")
    peak = pane.charts.figure.charts[0].lines[0].y.max()
    fields = [tick for tick in numbers(pane.charts) if tick % 30]
    assert peak / 2 < max(fields) <= peak * 1.05 < 0.01
    user.choose(pane.quantity, "Gain")
    assert max(tick for tick in numbers(pane.charts) if tick % 30) == 10


def test_the_strip_and_the_plots_agree_on_take_off_and_round_off_is_no_field(user):
    user.open(TWO_LOBES)
    polar, pane = user.pane("Polar").polar, user.pane("Rectangular")
    assert user.figure("Take-off").startswith("14")
    assert reading(polar, "Take-off") == user.figure("Take-off")
    user.tool("Rectangular")
    assert reading(pane.charts, "Take-off") == user.figure("Take-off")
    user.choose(pane.quantity, "Ground wave by azimuth")
    assert [reading(pane.charts, part) for part in ("E-theta", "E-phi")] == ["no field"] * 2
    assert numbers(pane.charts) == []


def test_both_cuts_are_drawn_whole_and_a_lobe_is_drawn_at_its_elevation(user):
    user.open(f"GW 1 11 0 0 .2625 0 0 .7375 .001; GE; {SOIL}; EX 0 1 6; RP 0 91 361 1000 0 0 1 1")
    polar = user.pane("Polar").polar
    assert "Azimuth cut at 14° elevation" in lettering(polar)
    grid, image = polar.grids[1], pixels(polar)
    assert 2 * grid.radius > polar.width() / 2
    for theta in (76, -76):
        spot = complex(grid.place(theta, 1))
        row, column = round(spot.imag), round(spot.real)
        near = image[row - 2 : row + 3, column - 2 : column + 3]
        assert (near[..., 2] - near[..., 0]).max() > 120  # the curve's blue
    drawn = words(polar)
    assert drawn[drawn.index("90°", drawn.index("330°")) - 1] in ("75°", "60°")
    user.tool("Rectangular")
    (line,) = user.pane("Rectangular").charts.figure.charts[0].lines
    assert line.x[line.y[:90].argmax()] == 14
    assert "Elevation (degrees)" in lettering(user.pane("Rectangular").charts)


def test_the_figures_of_two_whole_circles_stand_clear_of_each_other(user):
    user.open(DIPOLE)
    polar = user.pane("Polar").polar
    upper, lower = polar.grids
    assert upper.centre.imag + upper.radius < lower.centre.imag - lower.radius
    assert reading(polar, "Peak") == user.figure("Peak gain")


def test_a_cut_that_misses_the_beam_claims_no_take_off(user):
    user.example("Three-element Yagi")
    user.pane("Polar").controls.slider.setValue(90)
    user.settle()
    drawn = words(user.pane("Polar").polar)
    assert ("Take-off" in drawn, "At elevation" in drawn) == (False, True)


def test_a_single_point_is_printed(user):
    monopole = "GW 1 9 0 0 0 0 0 .24 .001; GE 1; GN 1; EX 0 1 1"
    user.open(f"{monopole}; NE 0 1 1 1 1 0 0; RP 1 1 1 0 0 0 0 0 100")
    result, near = user.solving.result, user.pane("Near field").charts
    assert reading(near, "Peak") == f"{result.near_fields[0].peak[0]:.4g} V/m"
    assert reading(near, "y part") == "no field"
    user.tool("Rectangular")
    wave = user.pane("Rectangular").charts
    # Over perfect ground a quarter-wave monopole gives 60 I / d along the ground.
    expected = 60 * abs(result.sources[0].current_a) / 100
    assert float(reading(wave, "E-theta").split()[0]) == pytest.approx(expected, rel=0.05)
    assert numbers(near) == numbers(wave) == []


def test_a_sweep_reads_out_resonance_least_swr_and_the_band(user):
    user.open(f"{DIPOLE}; FR 0 41 0 0 260 2; Z0 72")
    user.tool("Sweep")
    drawn = words(user.pane("Sweep").charts)
    figures = dict(pairwise(drawn))

    def at(mhz):
        return ohms(f"{DIPOLE}; FR 0 1 0 0 {mhz}")

    assert abs(at(figures["Resonance"].split()[0]).imag) < 0.05
    (least,) = (value for name, value in figures.items() if name.startswith("Least SWR"))
    assert float(least) < 1.02
    (band,) = (value for name, value in figures.items() if name.startswith("2:1 band"))
    for edge in band.split()[0].split("–"):
        assert abs((at(edge) - 72) / (at(edge) + 72)) == pytest.approx(1 / 3, abs=0.002)


def test_the_table_of_sources(user):
    user.example("Two verticals with phased currents")
    user.reveal("Sources")
    table, sources = user.pane("Sources").table, user.solving.result.sources
    first, second = cells(table)
    assert (float(second[3][:-1]) - float(first[3][:-1])) % 180 == 90
    assert first[1] + " Ω" == user.figure("Impedance")
    assert first[5] == user.figure("SWR")
    assert float(second[2]) == pytest.approx(abs(sources[1].current_a), rel=1e-3)
    assert float(first[4]) + float(second[4]) == pytest.approx(
        user.solving.result.input_power_w, rel=1e-3
    )
    assert table.horizontalScrollBar().maximum() == 0


def test_pins_solve_first_and_keep_their_colours(user):
    user.tool("Live")
    user.example("Cuts of a dipole over soil")
    for old, new in (("13 0.005", "20 0.0303"), ("20 0.0303", "5 0.001")):
        user.tool("Pin", settle=False)
        user.retype(old, new)
    user.tool("Pin")
    table = user.pane("Pins").table
    names, _, gains, *_ = zip(*cells(table)[:3], strict=True)
    assert names == ("1: Average soil", "2: Very good soil", "3: Very poor soil")
    assert (gains[0], len(set(gains))) == ("1.87", 3)
    table.selectRow(0)
    user.click(user.pane("Pins").remove)
    for name, plot in (("Polar", "polar"), ("Rectangular", "charts")):
        user.tool(name)
        drawn = getattr(user.pane(name), plot)
        assert count(drawn, LIGHT.colour(4)) > 30 > count(drawn, LIGHT.colour(3))
    assert count(table, LIGHT.colour(4)) > 30 > count(table, LIGHT.colour(3))


def test_the_model_fills_its_pane_with_its_height_and_scale(user, opengl):
    user.example("Three-element Yagi")
    user.retype("h=15", "h=150")
    view = user.pane("Model").view
    places = view.place_of(list(range(63)))
    assert places.real.max() - places.real.min() > 0.55 * view.width()
    assert {"150 m", "2 m", "mA"} <= set(words(view))
    assert numbers(view) == [20, 10, 0, 1, 2, 3]  # the colour bar, then the tags
    user.tool("3-D")
    assert all(tick % 5 == 0 for tick in numbers(user.pane("3-D").view))


def test_a_screen_of_radials_has_few_tags(user, opengl):
    user.open("GW 1 3 0 0 1 1 0 1 .001; GR 1 60; GW 99 5 0 0 1 0 0 1.25 .001; GE; EX 0 99 1")
    user.click(user.pane("Model").currents)
    assert 3 <= len(numbers(user.pane("Model").view)) <= 16


def test_a_picture_is_cropped_named_and_of_the_text_as_it_is(user):
    user.open(DIPOLE)
    user.tool("Live")
    user.editor.appendPlainText("FR 0 1 0 0 280")
    drawing = user.with_file("Save plot as", "a.svg").read_text("utf-8")
    assert ">Test</text>" in drawing
    assert ("280" in drawing, "299.8 MHz" in drawing) == (True, False)
    inked = (pixels(QImage(user.with_file("Save plot as", "a.png"))) < 250).any(axis=2)
    for edge in (inked[:40], inked[-40:], inked[:, :40], inked[:, -40:]):
        assert edge.any()


def test_a_new_deck_opens_on_no_error_and_nothing_of_the_last(user, opengl):
    user.example("Three-element Yagi")
    user.do("New")
    assert user.pane("Model").read_out.text() == ""
    assert user.figure("Impedance") == "-"
    assert count(user.editor, LIGHT.error) == 0
    assert user.window.docks["Problems"].windowTitle() == "Problems"
    assert user.status.text.text().startswith("Click Draw")


def test_with_every_pane_open_no_tab_is_clipped_and_dark_controls_show(user):
    user.example("Two verticals with phased currents")
    user.click(user.strip.use_power)
    for name in user.window.docks.docks:
        user.reveal(name)
    assert user.window.width() == 1366
    assert user.strip.layout().minimumSize().width() <= user.strip.width()
    for tabs in user.window.findChildren(QTabBar):
        if tabs.isVisible() and tabs.geometry().intersects(user.window.rect()):
            assert sum(tabs.tabSizeHint(i).width() for i in range(tabs.count())) <= tabs.width()
    user.do("Dark theme")
    user.click(user.strip.use_power)
    user.reveal("Polar")
    assert count(user.pane("Polar").controls.slider, DARK.accent) > 80
    assert (pixels(user.strip.use_power)[:, :16].mean(axis=2) > 120).sum() > 30
    user.do("Light theme")


def test_the_verdict_shows_both_answers_and_one_click_records_galerkin(user):
    user.open(DIPOLE)
    strip = user.strip
    assert (user.figure("Verdict"), strip.doubt.isVisible()) == ("Checked", False)
    user.example("Stepped tubing fails the AGT")
    before, nec2 = user.editor.text, user.figure("Impedance")
    assert user.figure("Verdict") == "Doubtful"
    offered = strip.doubt.text.text()
    assert f"NEC-2 gives {nec2}, {user.figure('Peak gain')}" in offered
    assert any(problem.kind == "verdict" for problem in user.core.problems)
    user.click(strip.doubt.use_galerkin)
    assert f"Galerkin gives {user.figure('Impedance')}, {user.figure('Peak gain')}" in offered
    assert "solver=galerkin" in user.editor.text
    assert (user.figure("Verdict"), strip.doubt.isVisible()) == ("Checked", False)
    user.keys("Ctrl+Z")
    assert (user.editor.text, user.figure("Verdict")) == (before, "Doubtful")


def test_the_verdict_is_never_that_of_other_text(user):
    user.open(DIPOLE)
    user.tool("Live")
    user.retype(".001", ".002")
    assert user.figure("Verdict") == "-"


def test_the_agt_points_to_problems_only_when_there_are_some(user):
    user.open("GH 1 100 .13918 .6959 .191 .191 .191 .191 .0005; GE 1; GN 1; EX 0 1 1")
    user.tool("AGT")
    said = user.pane("Checks").text.toPlainText()
    assert "gain is in error" in said
    user.reveal("Problems")
    assert ("See Problems" in said) == (user.pane("Problems").list.count() > 0)
