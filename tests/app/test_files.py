import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QImage
from PySide6.QtWidgets import QApplication

from boresight_app.core.data_folder import read_unsaved
from boresight_app.plots.theme import DARK
from boresight_app.widgets.dialogs import Button
from driver import count, pixels, point
from support import DIPOLE, SAMPLES, saved, text

CRASH = """
import os, pathlib, signal, sys
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from boresight_app.core.data_folder import DataFolder
from boresight_app.shell.main_window import MainWindow
application = QApplication([])
window = MainWindow(DataFolder(pathlib.Path(sys.argv[1])))
window.open_file(pathlib.Path(sys.argv[2]))
window.docks["Deck"].widget().editor.insertPlainText("CM unsaved\\n")
window.core.data_folder.temporary(".bpat").touch()
QTimer.singleShot(1000, lambda: os.kill(os.getpid(), getattr(signal, "SIGKILL", 9)))
application.exec()
"""


def test_saving_keeps_the_encoding_and_is_allowed_with_errors(user):
    data = "CM Dipôle\r\nGW\xa01 11 0 0 -.24 0 0 .24 .001\r\nGE\r\nEX 0 1 6\r\n".encode("cp1252")
    (user.folder / "a b.nec").write_bytes(data)
    toolbar, commands = user.window.commands.toolbar, user.window.commands
    path = user.with_file(toolbar.widgetForAction(commands["Open"]), "a b.nec")
    user.retype("EX 0 1", "EX 0 9")
    assert user.window.isWindowModified()
    user.tool("Save")
    assert path.read_bytes() == data.replace(b"EX 0 1", b"EX 0 9")
    assert user.with_file("Save as", "copy.nec").read_bytes() == path.read_bytes()
    recent = commands.menus["&File/Open &recent"]
    recent.aboutToShow.emit()
    recent.actions()[1].trigger()
    assert user.core.document.path == path


def test_closing_asks_about_unsaved_text(user):
    user.window.open_file(path := saved(user.folder, "a.nec", DIPOLE))
    user.retype(".001", ".002")
    user.answers += [Button.Cancel, Button.Save]
    assert not user.window.close()
    assert user.window.close()
    assert ".002" in path.read_text()


def test_a_file_that_cannot_be_opened_loses_nothing(user):
    user.open(DIPOLE)
    user.answers.append(Button.Ok)
    user.with_file("Open", "none.nec")
    assert "none.nec cannot be opened" in user.asked[0]
    assert user.editor.text == text(DIPOLE)


def test_unsaved_text_survives_a_kill_and_temporary_files_do_not(start, tmp_path):
    path, environment = (
        saved(tmp_path, "a.nec", DIPOLE),
        os.environ | {"QT_QPA_PLATFORM": "offscreen"},
    )
    assert subprocess.run(
        [sys.executable, "-c", CRASH, tmp_path / "home", path], env=environment
    ).returncode
    assert list(tmp_path.rglob("*.bpat"))
    running, user = start(), start()
    running.editor.insertPlainText("CM another window's")
    running.core.document.keep_unsaved()
    user.answers.append(Button.Yes)
    user.window.start(None)
    user.qtbot.waitUntil(lambda: bool(user.asked))
    assert len(user.asked) == 1
    assert user.editor.text == "CM unsaved\n" + text(DIPOLE)
    assert (user.core.document.path, user.core.document.modified) == (path, True)
    assert not list(tmp_path.rglob("*.bpat"))


def test_what_is_left_of_damaged_unsaved_text_is_offered(start, tmp_path):
    cut_short = b'{"version": 1, "text": "CM mine\\nGW 1 11 0 0\0\0'
    for name, contents in (("blank", bytes(40)), ("cut", cut_short)):
        (tmp_path / "home/windows" / name).mkdir(parents=True)
        (tmp_path / "home/windows" / name / "unsaved.json").write_bytes(contents)
    user = start()
    user.answers.append(Button.Yes)
    user.window.start(None)
    user.qtbot.waitUntil(lambda: bool(user.asked))
    assert ["damaged" in question for question in user.asked] == [True]
    assert user.editor.text.endswith("CM mine\nGW 1 11 0 0")


def test_a_change_by_another_editor_is_noticed(user):
    user.window.open_file(saved(user.folder, "a.nec", DIPOLE))
    saved(user.folder, "new", f"{DIPOLE}; FR 0 1 0 0 280").replace(user.folder / "a.nec")
    user.qtbot.waitUntil(lambda: "280" in user.editor.text)
    assert not user.core.document.modified
    user.retype("280", "281")
    user.answers.append(Button.No)
    saved(user.folder, "a.nec", DIPOLE)
    user.qtbot.waitUntil(lambda: bool(user.asked))
    assert "281" in user.editor.text


@pytest.mark.filterwarnings("ignore:.*QDragEnterEvent")  # its successor is not in Qt 6.7
def test_dropping_a_deck_opens_it(user):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(saved(user.folder, "a.nec", DIPOLE))])
    details = (
        Qt.DropAction.CopyAction,
        data,
        Qt.MouseButton.LeftButton,
        Qt.KeyboardModifier.NoModifier,
    )
    for event in (QDragEnterEvent(point(9), *details), QDropEvent(point(9).toPointF(), *details)):
        QApplication.sendEvent(user.window, event)
    user.settle()
    assert user.solving.result is not None
    assert not user.editor.canInsertFromMimeData(data)


def test_only_run_writes_a_stored_structure(user):
    user.window.open_file(saved(user.folder, "a.nec", "GW 1 9 0 0 0 0 0 .4 .001; GE; WG base"))
    user.settle()
    assert not (user.folder / "base.bgf").exists()
    user.tool("Run")
    assert (user.folder / "base.bgf").exists()
    assert "only stores" in user.pane("Polar").message.text()


def test_the_layout_and_the_theme_are_remembered(start):
    first = start()
    first.open(DIPOLE)
    first.window.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, first.window.docks["Report"])
    first.do("Dark theme")
    assert pixels(first.window).mean() < 70
    assert count(first.pane("Polar").polar, DARK.colour(0)) > 500
    first.close()
    window = start().window
    assert window.dockWidgetArea(window.docks["Report"]) == Qt.DockWidgetArea.BottomDockWidgetArea
    assert pixels(window).mean() < 70


def test_version_1_settings_and_unsaved_text_open(start, tmp_path):
    (tmp_path / "home").mkdir()
    shutil.copyfile(SAMPLES / "version-1.ini", tmp_path / "home/settings.ini")
    window = start().window
    assert [path.name for path in window.core.settings.recent] == ["b.nec", "a.nec"]
    assert window.commands["Dark theme"].isChecked()
    assert not window.core.solving.live
    assert window.dockWidgetArea(window.docks["Report"]) == Qt.DockWidgetArea.BottomDockWidgetArea
    assert window.docks["Sources"] in window.tabifiedDockWidgets(window.docks["Checks"])
    assert read_unsaved(SAMPLES / "version-1.json").text == "CM unsaved\n"


HIDPI = """
import pathlib, sys
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from boresight_app.core.data_folder import DataFolder
from boresight_app.shell.main_window import MainWindow
application = QApplication([])
window = MainWindow(DataFolder(pathlib.Path(sys.argv[1])))
window.show()
window.commands["Dipole to trim"].trigger()
window.commands["3-D"].trigger()
while window.core.busy:
    QTest.qWait(20)
view = window.docks["3-D"].widget().view
view.grab().save(sys.argv[2])
print(view.width(), view.height())
window.close()
"""


def test_hidpi_draws_the_3d_pane_whole_and_at_full_resolution(opengl, tmp_path):
    words = [sys.executable, "-c", HIDPI, tmp_path, tmp_path / "a.png"]
    done = subprocess.run(
        words, env=os.environ | {"QT_SCALE_FACTOR": "2"}, capture_output=True, check=True
    )
    (width, height), image = map(int, done.stdout.split()), pixels(QImage(tmp_path / "a.png"))
    assert image.shape[:2] == (2 * height, 2 * width)
    assert np.nonzero(np.ptp(image[:, :-150], axis=2) > 80)[1].mean() == pytest.approx(
        width, rel=0.15
    )
