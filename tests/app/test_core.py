"""The core, with no widgets."""

import gc
import threading

import numpy as np
import pytest
from PySide6.QtCore import QCoreApplication, QEvent

from boresight import progress
from boresight.analysis.bandwidth import bandwidth
from boresight.analysis.pins import Pin
from boresight_app.core.core import Core
from boresight_app.core.data_folder import DataFolder
from boresight_app.core.pin_names import traits_of
from boresight_app.core.solving import State
from boresight_app.core.tasks import Task
from support import DIPOLE, SOIL, ohms, text

HIGH_DIPOLE = f"SY h=1; GW 1 11 0 -.24 h 0 .24 h .001; GE; {SOIL}; EX 0 1 6"


@pytest.fixture
def core(qtbot, tmp_path):
    gc.disable()  # as the application does, since Qt's objects must not be freed on a worker
    made = Core(DataFolder(tmp_path / "home"))
    made.settle = lambda: qtbot.waitUntil(lambda: not made.busy, timeout=120_000)
    yield made
    assert made.close(60)
    made.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    gc.enable()


def opened(core, cards, title="Test"):
    core.document.start(text(cards), title)
    core.settle()
    return core


def test_solving_goes_through_its_named_states(core):
    solving, seen = core.solving, []
    solving.state_changed.connect(lambda: seen.append(solving.state))
    opened(core, DIPOLE)
    assert list(dict.fromkeys(seen))[-3:] == [State.UNREAD, State.SOLVING, State.CURRENT]
    core.document.edit_line(3, "EX 0 7 6")
    core.settle()
    assert solving.state == State.INVALID
    solving.set_live(False)
    core.document.edit_line(3, "EX 0 1 5")
    core.settle()
    assert solving.state == State.STALE
    solving.ensure_solved()
    core.settle()
    assert solving.state == State.CURRENT


def test_a_preview_is_solved_but_leaves_no_trace(core):
    document, longer = opened(core, DIPOLE).document, DIPOLE.replace("-.24", "-.3")
    document.preview(text(longer))
    core.settle()
    assert core.solving.result.impedance_ohm[0] == pytest.approx(ohms(longer))
    assert (document.text, document.modified) == (text(DIPOLE), False)
    assert not document.buffer.isUndoAvailable()
    document.preview(None)
    core.settle()
    assert core.solving.result.impedance_ohm[0] == pytest.approx(ohms(DIPOLE))


def test_an_edit_is_one_step_of_undo_and_another_deck_clears_the_history(core):
    document = opened(core, f"CM 📡; {DIPOLE}").document
    before, after = document.text, document.text.replace(".24", ".25")
    document.edit(after)
    document.undo()
    assert (document.text, document.modified) == (before, False)
    document.redo()
    assert (document.text, document.modified) == (after, True)
    opened(core, DIPOLE).document.undo()
    assert document.text == text(DIPOLE)


def test_a_newer_task_supersedes_an_older_but_one_with_no_channel_always_runs(core):
    worker, answers, started = core.tasks.studies, [], threading.Event()

    def endless():
        started.set()
        while True:
            progress.checkpoint()

    worker.submit(Task("a", "", endless, answers.append, answers.append))
    assert started.wait(10)
    for channel, answer in ((None, 1), (None, 2), ("a", 3)):
        worker.submit(Task(channel, "", lambda answer=answer: answer, answers.append, print))
    core.settle()
    assert answers == [1, 2, 3]


def test_a_write_is_of_the_text_that_it_was_asked_for_whatever_follows(core, tmp_path):
    core.solving.set_live(False)
    opened(core, DIPOLE)
    gate, path = threading.Event(), tmp_path / "z.txt"
    core.run_to_completion("Waiting", gate.wait, lambda _: None)
    core.write_solved(path, lambda solved: path.write_text(str(solved.result.impedance_ohm[0])))
    core.document.start(text(HIGH_DIPOLE), "Another")
    gate.set()
    core.settle()
    assert complex(path.read_text()) == pytest.approx(ohms(DIPOLE))
    assert core.solving.result is None


def test_cancel_names_a_write_that_it_stops(core, tmp_path):
    gate, news = threading.Event(), []
    core.status_message.connect(news.append)
    core.write(tmp_path / "a.csv", gate.wait)
    core.cancel()
    gate.set()
    assert news == ["Cancelled: Writing a.csv"]


@pytest.mark.parametrize(
    ("old", "new", "name"),
    [
        ("13 .005", "81 5", "1: Average soil"),
        ("h=1", "h=2", "1: h = 1"),
        ("h .001", "h .002", "1: GW 1 wire radius = .001"),
        ("EX 0 1 6", "EX 0 1 6\nFR 0 1 0 0 280", "1: 299.8 MHz"),
        ("EX 0 1 6", "LD 4 1 2 2 50\nEX 0 1 6", "1: no LD"),
        ("GE", "GE ' a comment", "1: Test"),
    ],
)
def test_a_pins_name_tells_what_differs(core, old, new, name):
    solved = opened(core, HIGH_DIPOLE).solving.solved
    core.pins.add(Pin("", solved.result), traits_of(solved, "Test"))
    core.document.edit(core.document.text.replace(old, new))
    core.settle()
    assert [pinned.name for pinned in core.pins.all] == [name]


def test_a_sweep_takes_each_bands_own_loads(core):
    bands = f"{DIPOLE}; FR 0 2 0 0 280 5; XQ; LD 4 1 6 6 100; FR 0 2 0 0 300 5; XQ"
    opened(core, bands).sweeping.request()
    core.settle()
    own = [run.impedance_ohm[0] for run in core.solving.solved.results.runs]
    assert core.sweeping.sweep.at.tolist() == [280, 285, 300, 305]
    assert core.sweeping.sweep.impedance_ohm() == pytest.approx(own)


def test_the_bandwidth_of_a_series_circuit_is_the_closed_forms():
    """With R = Z0, the SWR is 2 where |X| = R / sqrt(2)."""
    mhz, q = np.linspace(9, 11, 20), 20
    found = bandwidth(mhz, 50 + 50j * q * (mhz / 10 - 10 / mhz), 50)
    assert found.resonances_mhz == pytest.approx([10], abs=1e-3)
    assert found.least_swr == pytest.approx(1, abs=0.01)
    assert np.diff(found.band_mhz) == pytest.approx(10 / q / 2**0.5, rel=0.01)
    assert not found.band_is_cut_off


def test_a_parallel_resonance_is_found_and_a_poor_match_has_no_band():
    mhz = np.linspace(9, 11, 20)
    found = bandwidth(mhz, 5000 / (1 + 100j * (mhz / 10.02 - 10.02 / mhz)), 50)
    assert found.resonances_mhz == pytest.approx([10.02], abs=1e-3)
    assert found.band_mhz is None
    assert bandwidth(mhz[:2], np.array([50, np.nan], complex), 50) is None
