"""The window, from an action to the pixels. It needs a display; xvfb-run will do."""

import os
import statistics
import sys
import tempfile
from pathlib import Path
from time import perf_counter

import numpy as np
from PySide6.QtCore import QEvent, QEventLoop, QObject, Qt, QTimer
from PySide6.QtWidgets import QApplication
from timing import DECKS, header, row

from boresight_app.core.data_folder import DataFolder
from boresight_app.examples import example
from boresight_app.shell.application import prepare
from boresight_app.shell.main_window import MainWindow


def helix(count):
    """A GW card for each segment, so that there is as much to parse as there can be."""
    turn = np.arange(count + 1) * 0.37
    points = np.column_stack([0.15 * np.cos(turn), 0.17 * np.sin(turn), 0.03 * turn]).round(5)
    wires = (
        " ".join(map(str, ["GW", i + 1, 1, *points[i], *points[i + 1], 0.001]))
        for i in range(count)
    )
    return "\n".join([*wires, "GE", "EX 0 5 1", "RP 0 37 1 1000 0 0 5"])


def until(condition):
    while not condition():
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)


def pause(seconds):
    end = perf_counter() + seconds
    until(lambda: perf_counter() > end)


class Painted(QObject):
    """Keeps what a widget was showing at each paint. Waiting on it ends once the frame is out."""

    def __init__(self, widget, content):
        super().__init__()
        self.seen, self._content = [], content
        widget.installEventFilter(self)

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint and (
            not self.seen or self.seen[-1] is not self._content()
        ):
            self.seen.append(self._content())
        return False


def median_ms(window, action, state):
    times = []
    for i in range(11):
        pause(0.4)
        until(lambda: not window.core.busy)
        before, started = state(), perf_counter()
        action(i)
        until(lambda before=before: state() is not before)
        times.append(perf_counter() - started)
    return f"{1e3 * statistics.median(times):.0f} ms"


def show(window, text):
    window.core.document.start(text, "Benchmark")
    until(lambda: not window.core.busy)
    pause(0.5)


def slider_rate(window, polar):
    show(window, example("Yagi to optimise"))
    window.docks.reveal("Variables")
    slider = window.docks["Variables"].widget().variables["dir"].slider
    slider.setSliderDown(True)
    frames, started = len(polar.seen), perf_counter()
    mouse = QTimer(interval=8)
    mouse.timeout.connect(lambda: slider.setValue(round(80 * (perf_counter() - started - 1.5))))
    mouse.start()
    pause(3)
    mouse.stop()
    slider.setSliderDown(False)
    return f"{(len(polar.seen) - frames) / 3:.0f} redraws a second"


def cancel_ms(window, text):
    """Some way into a step that reports its progress, which a factorisation does not."""
    show(window, text)
    window.core.solving.run()
    until(
        lambda: (
            5 <= window.statusBar().progress.value() < 60
            and window.statusBar().progress.isVisible()
        )
    )
    started = perf_counter()
    window.core.cancel()
    until(lambda: window.core.tasks.solver.running is None)
    return 1e3 * (perf_counter() - started)


def main():
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        print("There is no display; run this under xvfb-run.")
        return
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_ShareOpenGLContexts)
    prepare(application := QApplication([]))
    tick = QTimer(application, interval=5)
    tick.start()
    with tempfile.TemporaryDirectory() as folder:
        window = MainWindow(DataFolder(Path(folder)))
        window.showNormal()
        window.resize(1366, 740)
        plot = window.docks["Polar"].widget().polar
        polar = Painted(plot, lambda: plot.grids)
        sweep = (DECKS / "yagi-sweep.nec").read_text()
        show(window, yagi := sweep.replace("FR 0 101", "FR 0 1"))
        header("On the 210-segment Yagi", "Median")
        edit = lambda i: window.core.document.edit(yagi.replace("0.51 ", f"0.51{i}1 "))  # noqa: E731
        row("Changed deck to redrawn polar plot", median_ms(window, edit, lambda: polar.seen[-1]))
        window.commands["Build"].trigger()
        row("The same, with the tables showing", median_ms(window, edit, lambda: polar.seen[-1]))
        window.commands["Build"].trigger()
        row(
            "AGT",
            median_ms(
                window,
                lambda _: window.commands["AGT"].trigger(),
                lambda: window.core.checks.average_gain.value,
            ),
        )
        window.commands["3-D"].trigger()
        surface = Painted(
            window.docks["3-D"].widget().view, lambda: window.docks["3-D"].widget().view.saved
        )
        until(lambda: surface.seen and surface.seen[-1])
        row(
            "2° surface, drawn",
            median_ms(window, lambda _: window.commands["3-D"].trigger(), lambda: surface.seen[-1]),
        )
        window.commands["Polar"].trigger()
        row("Dragging a slider (three-element Yagi)", slider_rate(window, polar))
        near = yagi.replace("EN", "NE 0 300 300 9 1 1 1 .1 .1 .1")
        jobs = (sweep.replace("FR 0 101", "FR 0 9999"), helix(9000), near)
        worst = max(cancel_ms(window, text) for text in jobs)
        row("Cancel (the worst of a sweep, a large fill and a near field)", f"{worst:.0f} ms")
        window.close()
