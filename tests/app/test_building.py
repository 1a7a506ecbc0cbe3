"""Building an antenna with clicks and keys, never touching the text."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import boresight
from boresight_app.widgets.dialogs import Button
from driver import lettering, point

FOOT = 0.3048
RIGHT = Qt.MouseButton.RightButton
YAGI = (
    "SY ref=5.25, h=15; GW 1 21 -3 -ref h -3 ref h .01 ' reflector; GW 2 21 0 -5 h 0 5 h .01; "
    "GE 0; EX 0 2 11 0 1 0; FR 0 1 0 0 14.2 0"
)


def spot(user, *metres):
    return point(complex(user.pane("Model").view.pixels_of(np.array(metres, float))))


def rows(user):
    table = user.pane("Tables").grid.cells.table
    return [[table.cell(r, c).text for c in range(len(table.columns))] for r in range(len(table))]


def click_cell(user, row, column):
    grid = user.pane("Tables").grid
    user.click(grid.viewport(), grid.visualRect(grid.cells.index(row, column)).center())
    grid.setFocus()
    return grid


def type_in(user, row, column, text):
    grid = click_cell(user, row, column)
    QTest.keyClick(grid, Qt.Key.Key_F2)
    user.fill(QApplication.focusWidget(), text)


def open_tab(user, index):
    tabs = user.pane("Tables").tabs
    user.click(tabs, tabs.tabRect(index).center())


def answer(user, command, *typed):
    """Choose a command, type values into its form with Tab between them, and press Enter."""
    user.do(command)
    form = QApplication.activeModalWidget()
    form.activateWindow()
    user.qtbot.waitUntil(form.isActiveWindow)
    for text in typed:
        QTest.keyClicks(form.focusWidget(), text)
        QTest.keyClick(form.focusWidget(), Qt.Key.Key_Tab)
    QTest.keyClick(form, Qt.Key.Key_Return)
    user.settle()
    assert QApplication.activeModalWidget() is None
    user.activate()


def settle_tables(user):
    user.settle()
    QTest.qWait(90)


def test_an_inverted_v_is_drawn_in_feet_fed_trimmed_and_undone(user, opengl):
    user.keys("Ctrl+N")
    empty, tables, model = user.editor.text, user.pane("Tables"), user.pane("Model")
    user.choose(tables.units, "Feet")
    user.fill(tables.conditions.frequency, "7.15")
    user.choose(tables.conditions.ground, "Real ground")
    user.choose(tables.conditions.soil, "Average")
    user.click(model.drawing.switch)
    user.fill(model.drawing.size_box, "#14")
    for y, z in ((-24, 20), (0, 40), (24, 20)):
        user.click(model.view, spot(user, 0, y * FOOT, z * FOOT))
    user.keys("Esc", model.view)
    user.keys("Esc", model.view)
    settle_tables(user)
    assert [row[1:8] for row in rows(user)] == [
        ["0", "-24", "20", "0", "0", "40", "#14"],
        ["0", "0", "40", "0", "24", "20", "#14"],
    ]
    assert [row[10:] for row in rows(user)] == [["", "W2E1"], ["W1E2", ""]]

    user.click(model.view, spot(user, 0, 0, 40 * FOOT), RIGHT)
    user.click(model.menu, model.menu.actionGeometry(model.menu.actions()[0]).center())
    user.activate()
    assert user.solving.result.impedance_ohm[0].imag < -50

    user.keys("Ctrl+T", model.view)
    settle_tables(user)
    result = boresight.run(boresight.parse(user.editor.text)).runs[0]
    assert abs(result.impedance_ohm[0].imag) < 0.5
    assert 45 < result.impedance_ohm[0].real < 75
    assert result.sources[0].position_m == pytest.approx((0, 0, 40 * FOOT))
    assert str(result.run.setup.ground) == "Sommerfeld ground, 13, 0.005 S/m"
    left, right = (float(row[9]) for row in rows(user))
    assert left == right == pytest.approx(33.5, abs=0.7)
    assert "40 ft" in lettering(model.view)
    assert not [problem for problem in user.core.problems if problem.severity != "note"]

    for _ in range(6):  # the trim, the source, two wires, the ground and the frequency
        assert user.editor.text != empty
        user.keys("Ctrl+Z", model.view)
    settle_tables(user)
    assert (user.editor.text, rows(user), model.view.scene) == (empty, [], None)


def test_dragging_a_symbol_changes_it_with_the_pattern_following(user, opengl):
    user.open(YAGI)
    user.tool("Build")
    model, before, gain = user.pane("Model"), user.editor.text, user.figure("Peak gain")
    start, end = spot(user, -3, 5.25, 15), spot(user, -3, 4.4, 15)
    user.drag(model.view, start, end, release=False)
    assert "length" in model.read_out.text()
    assert (user.editor.text, user.figure("Peak gain") != gain) == (before, True)
    QTest.mouseRelease(model.view, Qt.MouseButton.LeftButton, pos=end)
    user.settle()
    assert user.solving.variables["ref"] == pytest.approx(4.4, abs=0.08)
    assert user.editor.text.partition(",")[2] == before.partition(",")[2]
    user.keys("Ctrl+Z", model.view)
    assert user.editor.text == before


def test_the_tables_follow_and_edit_the_text(user, opengl):
    user.open(YAGI)
    user.tool("Build")
    assert user.core.sweeping.sweep is None  # its pane was docked again, but never shown
    tables, model = user.pane("Tables"), user.pane("Model")
    type_in(user, 0, 1, "-10 ft")
    type_in(user, 1, 8, "10")
    type_in(user, 1, 0, "7")
    assert "GW 1 21 -10ft -ref h -3 ref h .01 ' reflector" in user.editor.text
    assert user.solving.result.sources[0].position_m == pytest.approx((0, 0, 15))
    assert len(model.view.highlighted) == 10

    before = user.editor.text
    type_in(user, 0, 8, "many")
    assert (user.editor.text, "not defined" in tables.read_out.text()) == (before, True)

    user.click(model.view, spot(user, 0, 2, 15))
    assert tables.grid.selected()[0] == [1]
    user.keys("Ctrl+C", tables.grid)
    assert QApplication.clipboard().text().startswith("7\t0\t-5\t15\t0\t5\t15\t20\t10\t10")
    user.click(model.view, QPoint(3, 3))
    QApplication.clipboard().setText("3\t-4,7\t15\t3\t4,7\t15\t20\t19\n")
    user.keys("Ctrl+V", tables.grid)
    assert rows(user)[2][:10] == ["8", "3", "-4.7", "15", "3", "4.7", "15", "20", "19", "9.4"]

    open_tab(user, 1)
    type_in(user, 0, 4, "90")
    assert user.solving.result.run.sources[0].value == 1j
    open_tab(user, 2)
    user.click(tables.add)
    type_in(user, 0, 4, "-30")
    assert rows(user)[0][:5] == ["R + jX", "1", "50", "50", "-30"]
    open_tab(user, 0)
    user.keys("Del", click_cell(user, 0, 1))
    assert "LD" not in user.editor.text
    user.tool("Build")
    assert not tables.isVisible()


def test_the_build_menu_shapes_a_vertical(user, opengl):
    user.open("GW 1 9 0 0 3 0 0 8 .001; GW 2 9 0 0 3 5 0 3 .001; GE 0; EX 0 1 1; FR 0 1 0 0 14.2")
    user.answers.append(Button.Ok)
    user.do("Make radials")
    assert "Select some wires" in user.asked[-1]
    user.tool("Build")
    click_cell(user, 1, 0)
    answer(user, "Make radials", "3")
    answer(user, "Change height", "30 ft")
    answer(user, "Scale to a new frequency", "7.1")
    answer(user, "Segment automatically", "100")
    layout = user.core.building.layout
    assert [layout.length(wire) for wire in layout.wires] == pytest.approx([10] * 4, 1e-5)
    assert layout.ends[..., 2].max() == pytest.approx(60 * FOOT)
    assert [wire.segments for wire in layout.wires] == [24] * 4
    assert user.solving.result.run.sources[0].segment == 0


def test_units_reach_the_card_form_the_variables_and_the_deck(user):
    user.open("GW 1 21 0 -33 0 0 33 0 .003; GS 0 0 .3048; GE 0; SY c=47pF; EX 0 1 11")
    user.core.selection.go_to(1)
    captions = [
        label.text() for label in user.pane("Card").findChildren(type(user.pane("Card").message))
    ]
    assert "y1 (ft)" in captions
    user.reveal("Variables")
    variable = user.pane("Variables").variables["c"]
    user.fill(variable.box, "56")
    assert (variable.label.text(), "SY c=56pF" in user.editor.text) == ("c (pF)", True)
    user.do("Inches")
    user.do("Keep this unit in the deck")
    user.do("Wavelengths")
    assert "units=wavelengths" in user.editor.text
    assert (user.core.preferences.units, user.core.units.length.symbol) == ("in", "λ")


def test_a_copy_cannot_be_typed_over_and_leads_to_its_card(user):
    user.open("GW 1 5 0 0 0 .25 0 0 .001; GR 1 4; GW 9 5 0 0 0 0 0 .25 .001; GE; EX 0 9 1")
    user.tool("Build")
    grid = click_cell(user, 2, 4)
    QTest.keyClick(grid, Qt.Key.Key_F2)
    assert (QApplication.focusWidget(), user.editor.line_number) == (grid, 2)
    assert rows(user)[2][:7] == ["3", "0", "0", "0", "-0.25", "0", "0"]
