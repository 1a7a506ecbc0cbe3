import gc
import threading

import pytest

from boresight_app.core import verifying
from boresight_app.plots.opengl import has_opengl
from boresight_app.widgets import dialogs
from driver import Driver


@pytest.fixture
def start(qtbot, qapp, tmp_path, monkeypatch):
    """Opens windows that share a home folder, and checks that they leave nothing behind."""
    qapp.setStyle("Fusion")
    gc.disable()  # as the application does
    drivers, answers, asked = [], [], []

    def ask(text, *_):
        asked.append(text)
        return answers.pop(0)

    def open_window():
        drivers.append(Driver(qtbot, tmp_path, answers, asked))
        return drivers[-1]

    monkeypatch.setattr(dialogs, "ask", ask)
    monkeypatch.setattr(verifying, "_PAUSE_MS", 80)  # every step of a test waits for it
    yield open_window
    assert not answers
    for driver in drivers:
        driver.close()
    gc.collect()
    gc.enable()
    assert not [thread for thread in threading.enumerate() if thread.name == "boresight-worker"]
    assert not list(tmp_path.glob("home/windows/*"))


@pytest.fixture
def user(start):
    return start()


@pytest.fixture
def opengl(qapp):
    if not has_opengl():
        pytest.skip("there is no OpenGL; run packaging/test.sh")
