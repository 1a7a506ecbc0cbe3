"""The gallery, in the window and on the command line."""

import threading

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import boresight
from boresight.analysis import gallery
from boresight.deck.gallery import DESIGNS
from boresight_app.cli import main
from boresight_app.plots import theme
from driver import count


def in_gallery(user, steps):
    """Open the dialog, and call `steps(dialog)` while it is up. It is cancelled if they fail."""
    failures = []

    def answer():
        dialog = QApplication.activeModalWidget()
        try:
            dialog.activateWindow()
            user.qtbot.waitUntil(dialog.isActiveWindow)
            # On Windows a dialog is active before its layout and its focus have settled.
            QTest.qWait(100)
            user.qtbot.waitUntil(dialog.tiles.hasFocus)
            steps(dialog)
        except BaseException as failure:
            failures.append(failure)
            dialog.reject()

    QTimer.singleShot(0, answer)
    user.do("New from the gallery")
    if failures:
        raise failures[0]


def press(*keys):
    """Send keys and text to whatever has the focus."""
    for key in keys:
        (QTest.keyClicks if isinstance(key, str) else QTest.keyClick)(
            QApplication.focusWidget(), key
        )


def test_a_design_is_chosen_and_sized_by_keyboard_alone(user, monkeypatch):
    threads, build = [], gallery.build

    def watched(*arguments):
        threads.append(threading.current_thread())
        return build(*arguments)

    def steps(dialog):
        assert dialog.width() <= 1366 and dialog.height() <= 700
        assert not dialog.tiles.verticalScrollBar().isVisible()
        tab = Qt.Key.Key_Tab
        press(Qt.Key.Key_Right, tab, "7.1", tab, "40", tab, "#12", tab, "P", tab, "f")
        press(Qt.Key.Key_Return)

    monkeypatch.setattr(gallery, "build", watched)
    in_gallery(user, steps)
    assert threads and threading.main_thread() not in threads
    for card in ("Inverted V, for 7.1 MHz", "SY height=40ft", "radius=#12", "13 0.002"):
        assert card in user.editor.text
    assert user.solving.result.frequency_mhz == 7.1
    assert float(user.figure("SWR")) < 1.3


def test_a_bad_field_is_explained_and_cancelling_changes_nothing(user):
    before = user.editor.text

    user.core.preferences.set_units("ft")

    def steps(dialog):
        assert dialog.height_field.placeholderText() == "35 ft"
        QTest.keyClicks(dialog.height_field, "0.1")
        assert "height of the wire must be from" in dialog.status.text()
        press(Qt.Key.Key_Return)
        assert dialog.isVisible() and not dialog.create_button.isEnabled()
        press("Helix")
        assert not dialog.height_field.isEnabled()
        assert "little sense below 100 MHz" in dialog.caveat.text()
        user.qtbot.waitUntil(lambda: "SWR 1.0" in dialog.status.text(), timeout=120_000)
        assert count(dialog.picture, theme.current().accent) > 100
        press(Qt.Key.Key_Escape)

    in_gallery(user, steps)
    assert user.editor.text == before


def test_the_list_has_one_name_a_line(capsys):
    assert main(["new", "--list"]) == 0
    assert capsys.readouterr().out.splitlines() == list(DESIGNS)
    assert len(DESIGNS) >= 20


def test_the_command_writes_what_its_flags_ask_for(tmp_path, capsys):
    flags = "--frequency 21.2 --height 35 --units ft --wire 0.75in --soil very-good -o"
    assert main(["new", "yagi-3", *flags.split(), str(tmp_path / "yagi.nec")]) == 0
    said = capsys.readouterr()
    assert "SWR 1.00 on 50 ohms" in said.out and not said.err
    setup = boresight.load(tmp_path / "yagi.nec").run_at().setup
    assert setup.structure.segments.centre[:, 2] == pytest.approx(35 * 0.3048)
    assert setup.structure.segments.radius == pytest.approx(0.375 * 0.0254)
    assert setup.ground.soil.permittivity == 20


def test_with_no_file_the_deck_is_printed_and_its_note_is_not_part_of_it(capsys):
    assert main(["new", "yagi-2", "--frequency", "1.8"]) == 0
    said = capsys.readouterr()
    assert said.out.startswith("CM Yagi") and said.out.endswith("EN\n")
    assert "note: this design makes little sense below 6 MHz" in said.err


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("", "name a design"),
        ("dipole", "give the frequency"),
        ("rhombus --frequency 7", "no design called 'rhombus'"),
        ("dipole --frequency 7 --height 3furlongs", "height cannot be"),
    ],
)
def test_a_fault_leaves_the_file_alone(tmp_path, capsys, words, complaint):
    (path := tmp_path / "mine.nec").write_text("mine")
    assert main(["new", *words.split(), "-o", str(path)]) == 2
    assert complaint in capsys.readouterr().err
    assert path.read_text() == "mine"
