import gc
import threading

import numpy as np
import psutil
import pytest
from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QKeySequence, QTextTable
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

from boresight_app.features.help import CardHelp
from boresight_app.plots.theme import LIGHT
from boresight_app.widgets import dialogs
from driver import count, point
from support import DIPOLE, SOIL, WIRE, ohms, text


def test_live_results_follow_typing_and_the_camera_stays(user, opengl):
    user.open(DIPOLE)
    view, test = user.pane("Model").view, user.core.checks.average_gain.value
    lowest, centre = view.project(np.zeros(3)), view.place_of([5])
    user.retype("-.24", "-.2")
    assert user.solving.result.impedance_ohm[0] == pytest.approx(
        ohms(DIPOLE.replace("-.24", "-.2"))
    )
    assert view.project(np.zeros(3)) == lowest
    assert abs(view.place_of([5]) - centre) > 5
    assert user.core.checks.average_gain.value.agt != test.agt


def test_broken_text_keeps_the_last_result_and_marks_it_stale(user):
    user.open(DIPOLE)
    shown = user.figure("Impedance")
    user.retype("EX 0 1", "EX 0 7")
    user.qtbot.waitUntil(user.pane("Polar").badge.isVisible)
    user.qtbot.waitUntil(lambda: "stale" in user.strip.captions["Impedance"].text())
    assert user.figure("Impedance") == shown
    assert list(user.editor.marked) == [3]
    assert count(user.editor, LIGHT.error) > 20
    user.tool("Run")
    assert user.pane("Problems").list.isVisible()
    user.retype("EX 0 7", "EX 0 1")
    assert not user.pane("Polar").badge.isVisible()


def test_a_problem_jumps_to_its_line_and_lights_its_wire(user, opengl):
    user.open(f"{WIRE}; GW 2 3 1 0 0 1 0 1 .001; GE; EX 0 1 6")
    user.reveal("Problems")
    problems = user.pane("Problems").list
    user.click(problems.viewport(), problems.visualItemRect(problems.item(0)).center())
    assert user.editor.line_number == 2
    assert user.pane("Model").view.highlighted.tolist() == [11, 12, 13]


def test_the_form_scrolls_rather_than_clip_its_help(user):
    user.open(f"GW 1 11 0 0 .1 0 0 .6 .001; GE; EX 0 1 6; {SOIL}")
    user.editor.go_to(4)
    user.settle()
    form = user.pane("Card")
    (told,) = [label for label in form.findChildren(QLabel) if "z = 0" in label.text()]
    form.setFixedSize(380, 200)
    user.settle()
    lines = told.fontMetrics().boundingRect(told.rect(), Qt.TextFlag.TextWordWrap, told.text())
    assert told.height() >= lines.height()


def test_the_form_rewrites_one_field_in_the_editors_undo_history(user):
    cards = "GW  1 11 0 0 .1 0 0 .6 .001 ' note; GE; GN 2 0 0 0 13 .005; LD 5 0 0 0 5.8e7; EX 0 1 6"
    user.open(cards)
    form = user.pane("Card")
    user.fill(form.entries[7], "0,58")
    user.editor.go_to(3)
    user.choose(form.soil, "Salt water")
    user.editor.go_to(4)
    assert form.menus[4].currentText() == "Copper"
    user.choose(form.menus[4], "Brass")
    assert user.editor.text == text(
        cards.replace(".6", "0.58").replace("13 .005", "81 5").replace("5.8e7", "15600000")
    )
    user.choose(form.menus[0], "Fixed impedance")
    assert "reactance (ohm)" in [label.text() for label in form.findChildren(QLabel)]
    for _ in range(4):
        user.keys("Ctrl+Z", next(iter(form.entries.values())))
    assert user.editor.text == text(cards)


@pytest.mark.parametrize(
    ("name", "box_of"),
    [
        ("Variables", lambda pane: pane.variables["h"].box),
        ("Feed", lambda pane: pane.form.box("Length")),
        ("Tables", lambda pane: pane.conditions.frequency),
        ("Tables", lambda pane: pane.conditions.permittivity),
    ],
    ids=["variable", "feed", "frequency", "soil"],
)
def test_undo_in_a_box_takes_back_the_edit_that_it_made(user, name, box_of):
    wire = "SY h=5; GW 1 11 0 -5 h 0 5 h .001; GE; GN 2 0 0 0 13 .005; FR 0 1 0 0 14"
    user.open(f"{wire}; CL -1 1 1 6 50 9 .66; EX 0 -1 1")
    user.reveal(name)
    pane = user.pane(name)
    if name == "Feed":
        user.click(pane.schematic, pane.schematic.slot(0).center().toPoint())
    box, before = box_of(pane), user.editor.text
    shown = box.text()
    user.fill(box, "7")
    edited = user.editor.text
    assert edited != before
    user.keys("Ctrl+Z", box)
    assert (user.editor.text, box.text()) == (before, shown)
    user.keys(QKeySequence.StandardKey.Redo, box)
    assert user.editor.text == edited

    box.selectAll()
    QTest.keyClicks(box, "8")  # with no Enter, so that there is only typing to take back
    user.keys("Ctrl+Z", box)
    assert user.editor.text == edited
    assert not box.text().startswith("8")


def test_completion_find_replace_and_comments(user):
    user.open(f"SY height=.24; {DIPOLE}")
    user.keys("Ctrl+End")
    for typed, offer in (("f", "FR "), ("0 1 0 0 1200*hei", "height")):
        QTest.keyClicks(user.editor, typed)
        QTest.keyClick(user.pane("Deck").completion.popup(), Qt.Key.Key_Tab)
        assert user.editor.text.endswith(offer)
    user.activate()
    user.keys("Ctrl+F")
    user.fill(user.pane("Deck").find_bar.wanted, "HEIGHT")
    assert user.editor.textCursor().selectedText() == "height"
    QTest.keyClicks(user.pane("Deck").find_bar.replacement, "h")
    user.click(user.pane("Deck").find_bar.all)
    assert user.solving.result.frequency_mhz == 288
    user.editor.go_to(5)
    user.keys("Ctrl+/")
    assert user.solving.result.frequency_mhz == 299.8
    user.keys("Ctrl+/")
    assert user.editor.text.endswith("\nFR 0 1 0 0 1200*h")


def test_clicking_a_segment_selects_its_card_and_a_right_click_loads_it(user, opengl):
    user.open(f"{WIRE}; GW 2 5 .3 0 -.2 .3 0 .2 .001; GE; EX 0 1 6")
    pane, view = user.pane("Model"), user.pane("Model").view
    user.click(view, point(view.place_of([12])[0]))
    assert user.editor.line_number == 2
    assert view.highlighted.tolist() == list(range(11, 16))
    assert pane.read_out.text().startswith("Tag 2 segment 2 (no. 13): 0.08 m, 0.00")
    for action, card in zip(
        pane.menu.actions()[:2], ("EX 0 1 6\nEX 0 2 2 0 1 0", "GE\nLD 4 2 2 2 50 0"), strict=True
    ):
        user.click(view, point(view.place_of([12])[0]), Qt.MouseButton.RightButton)
        user.click(pane.menu, pane.menu.actionGeometry(action).center())
        assert card in user.editor.text
    assert len(user.solving.result.sources) == 2


def test_f1_opens_the_cards_help(user):
    user.open(DIPOLE)
    user.editor.go_to(3)
    user.keys("F1")
    page = user.window.findChild(CardHelp).text.document()
    assert page.toPlainText().startswith("EX: Excitation")
    table = next(frame for frame in page.rootFrame().childFrames() if isinstance(frame, QTextTable))
    rows = [
        [table.cellAt(line, column).firstCursorPosition().block().text() for column in range(3)]
        for line in range(table.rows())
    ]
    assert rows[0] == ["No.", "Field", "Unit"]
    assert rows[2:4] == [["2", "tag", ""], ["3", "segment", ""]]


def test_the_dialect_is_shown_and_can_be_overridden(user):
    user.open("GW 1 11 0 0 1 0 .48 1 .001; GE; GN 3 0 0 0 13 .005; EX 0 1 6")
    assert user.status.dialect.currentText() == "Dialect: auto (4nec2)"
    user.choose(user.status.dialect, "Dialect: NEC-4")
    assert "Sommerfeld" in user.solving.result.run.setup.ground.kind


def test_text_from_a_deck_is_never_markup(user):
    user.open(f"SY a=1; {WIRE}; GE; EX 0 <b>1</b> 6")
    user.do("Parameter sweep")
    user.click(user.pane("Parameter").start)
    shown = [label for label in user.window.findChildren(QLabel) if "<b>" in label.text()]
    assert shown
    assert all(label.textFormat() == Qt.TextFormat.PlainText for label in shown)


def test_a_slider_redraws_as_it_is_dragged_and_writes_one_undo_step(user, monkeypatch):
    cards = "GW 1 11 0 0 -.24 0 0 .24 .001; GE; EX 0 1 6"
    user.open(cards)
    user.editor.setTextCursor(user.editor.document().find("0 0 .2"))
    monkeypatch.setattr(dialogs, "text", lambda *_: "top")
    user.do("Make this a variable")
    before, variable = user.editor.text, user.pane("Variables").variables["top"]
    assert before.startswith("SY top=.24\nGW 1 11 0 0 -.24 0 0 top .001")
    slider, swr = variable.slider, user.figure("SWR")
    end = slider.rect().center() + point(40)
    user.drag(slider, slider.rect().center(), end, release=False)
    assert user.editor.text == before
    assert user.figure("SWR") != swr
    QTest.mouseRelease(slider, Qt.MouseButton.LeftButton, pos=end)
    user.settle()
    assert user.solving.result.impedance_ohm[0] == pytest.approx(ohms(user.editor.text))
    assert user.editor.text == before.replace("top=.24", f"top={variable.box.text()}")
    user.keys("Ctrl+Z")
    assert (user.editor.text, variable.box.value()) == (before, 0.24)
    user.fill(variable.box, "0.3")
    assert user.editor.text.startswith("SY top=0.3\n")


def test_a_thousand_live_edits_leak_nothing_and_the_last_is_shown(user, opengl):
    user.open(DIPOLE)
    user.choose(user.step_box, "5°")
    user.tool("3-D")

    def edit(times):
        for i in range(times):
            user.core.document.edit_line(1, f"GW 1 11 0 0 -.24 0 0 {0.2 + i / 1e4:.4f} .001")
            QApplication.processEvents()
            if i % 50 == 0:
                user.settle()
        user.settle()
        gc.collect()
        objects = len(user.window.findChildren(QObject)) + len(gc.get_objects())
        return objects, threading.active_count(), psutil.Process().memory_info().rss

    before, after = edit(100), edit(1000)
    assert after[0] - before[0] < 300
    assert after[1] == before[1]
    assert after[2] - before[2] < 60e6
    assert list(user.folder.rglob("*.bpat")) == [user.pane("3-D").surface.path]
    assert user.solving.result.impedance_ohm[0] == pytest.approx(ohms(user.editor.text))
    assert user.pane("3-D").surface.shown.wires[-1, 1, 2] == 0.2999
