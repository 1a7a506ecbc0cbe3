"""Nothing that the user typed or asked for is lost, and the keyboard reaches everything."""

import threading
from pathlib import Path
from unittest.mock import patch

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog

from boresight.analysis.pins import read_pins
from boresight_app.exporting import TITLES
from boresight_app.widgets.dialogs import Button
from support import DIPOLE, ohms, saved

MMANA = """Dipole
*
14.15
***Wires***
1
0.0,\t-5.1,\t0.0,\t0.0,\t5.1,\t0.0,\t0.001,\t-1
***Source***
1,\t1
w1c,\t0.0,\t1.0
***Load***
0,\t1
***Segmentation***
400,\t40,\t2.0,\t1
***G/H/M/R/AzEl/X***
0,\t20.0,\t0,\t50.0,\t120,\t60,\t0
"""


def test_every_line_break_starts_a_card(user):
    user.open(DIPOLE)
    user.keys("Ctrl+End")
    QTest.keyClicks(user.editor, "' note")
    QTest.keyClick(user.editor, Qt.Key.Key_Return, Qt.KeyboardModifier.ShiftModifier)
    QApplication.clipboard().setText("' pasted\u2028FR 0 1 0 0 280")
    user.keys("Ctrl+V")
    QApplication.clipboard().clear()
    assert user.strip.run.currentText() == "280 MHz"
    assert user.editor.blockCount() == 6


def test_a_queued_export_outlives_its_deck_and_the_window(user):
    user.open(DIPOLE)
    gate, answer = threading.Event(), (str(user.folder / "a.out"), "")
    user.core.run_to_completion("Waiting", gate.wait, lambda _: None)
    with patch.object(QFileDialog, "getSaveFileName", return_value=answer):
        user.window.commands["Save report"].trigger()
    user.window.commands["Three-element Yagi"].trigger()
    QTimer.singleShot(50, gate.set)
    assert user.window.close()
    assert f"{ohms(DIPOLE).real:.5E}" in (user.folder / "a.out").read_text()


def test_quitting_asks_about_pins(user):
    user.open(DIPOLE)
    user.tool("Pin")
    user.answers += [Button.Cancel, Button.Save]
    assert not user.window.close()
    assert user.asked == ["Save 1 pin before quitting?"]
    with patch.object(QFileDialog, "getSaveFileName", return_value=(str(user.folder / "a"), "")):
        assert user.window.close()
    assert [pin.name for pin in read_pins(user.folder / "a.bpin")] == ["1: Test"]


def test_each_suggested_name_is_its_own_and_is_accepted(user):
    # Over a ground, which the VOACAP file needs.
    raised = "GW 1 11 0 0 .26 0 0 .74 .001; GE 0; GN 1; EX 0 1 6"
    cards = f"{raised}; NE 0 2 1 1 1 0 0 1; RP 1 2 1 0 2 0 1 0 99"
    user.window.open_file(saved(user.folder, "x 7.1.nec", cards))
    user.settle()
    user.tool("Pin")
    commands = [*TITLES.values(), "Plain NEC-2 deck", "Save report", "Save pins"]
    commands += ["Save pattern as", "Save plot as"]
    with patch.object(QFileDialog, "getSaveFileName", lambda _, __, name, ___: (name, "")):
        for command in commands:
            user.do(command)
        user.tool("Rectangular")
        user.do("Save plot as")
    names = {path.name for path in user.folder.glob("x 7.1*")}
    assert len(names) == len(commands) + 2
    assert {"x 7.1-rectangular.png", "x 7.1-currents.csv"} <= names
    user.with_file("Save plot as", "y 7.1")
    assert (user.folder / "y 7.1.png").exists()


def test_an_imported_file_is_never_written_to(user):
    (original := user.folder / "d.MAA").write_text(MMANA)
    user.with_file("Open", original.name)
    assert user.solving.result.frequency_mhz == 14.15
    assert user.core.settings.recent == [original]
    user.answers.append(Button.Ok)
    user.with_file("Save", original.name)
    assert "imported" in user.asked[0]
    with patch.object(QFileDialog, "getSaveFileName", lambda _, __, name, ___: (name, "")):
        user.do("Save")
    assert user.core.document.path == Path(user.folder / "d.nec")
    assert original.read_text() == MMANA


def test_a_deck_is_saved_in_the_code_page_that_it_was_read_in(user):
    comment = "CM Полуволновой диполь для диапазона сорок метров, подвешенный над землёй\n"
    data = (comment + DIPOLE.replace("; ", "\n")).encode("cp1251")
    (path := user.folder / "a.nec").write_bytes(data)
    user.window.open_file(path)
    assert user.editor.text.startswith(comment)
    user.retype(".001", ".002")
    user.tool("Save")
    assert path.read_bytes() == data.replace(b".001", b".002")


def test_the_leeson_switch_is_recorded_in_the_deck(user):
    user.example("Stepped tubing fails the AGT")
    switch = "Leeson's correction for stepped tubing"
    user.do(switch)
    assert "leeson=on" in user.editor.text
    assert user.window.commands[switch].isChecked()
    assert float(user.figure("AGT")) == pytest.approx(1, abs=0.02)
    user.keys("Ctrl+Z")
    assert not user.window.commands[switch].isChecked()


def test_reset_the_layout_docks_a_floating_pane(user):
    docks = user.window.docks
    for name in ("Model", "Sweep"):
        docks[name].setFloating(True)
    user.settle()
    user.do("Reset the layout")
    assert [name for name, dock in docks.docks.items() if dock.isFloating()] == []
    assert docks["Sweep"] in user.window.tabifiedDockWidgets(docks["Polar"])
    assert user.window.rect().contains(docks["Model"].geometry())


def test_the_keyboard_reaches_every_pane_and_is_trapped_in_none(user):
    user.example("Three-element Yagi")
    user.tool("Pin")
    docks, text = user.window.docks, user.editor.text
    for name in docks.docks:
        docks[name].show()
    user.keys("Alt+1")
    visited = []
    for _ in docks.docks:
        QTest.keyClick(
            QApplication.focusWidget(), Qt.Key.Key_Tab, Qt.KeyboardModifier.ControlModifier
        )
        QApplication.processEvents()
        visited.append(docks.focused())
    assert sorted(visited) == sorted(docks.docks)
    for name in ("Deck", "Model", "Pins", "Sources", "Optimiser", "Report"):
        user.do(f"Go to {name}")
        left = []
        for _ in range(20):
            QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Tab)
            left.append(docks.focused() != name)
        assert any(left), name
    assert user.editor.text == text


def test_a_segment_is_picked_and_loaded_from_the_keyboard(user, opengl):
    user.open(DIPOLE)
    for _ in range(2):
        user.keys("PgDown", user.pane("Model").view)
    user.do("Put a load on the picked segment")
    assert "LD 4 1 2 2" in user.editor.text
