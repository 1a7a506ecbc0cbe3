"""`boresight plot`: the window's own plots, drawn with no display."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import TYPE_CHECKING

from boresight.analysis.exposure import Exposure
from boresight.analysis.figures import beam_if_any
from boresight.analysis.sweeps import Sweep, runs_over, sweep_of
from boresight.deck.deck import Deck
from boresight.execution import solve
from boresight.model.run import Run
from boresight.problems import fault
from boresight.results import RunResult
from boresight.verdict import Verdict

if TYPE_CHECKING:
    from PySide6.QtWidgets import QWidget


def plot(deck: Deck, options: Namespace, executor: Executor | None) -> Sequence[Run | RunResult]:
    """Save the plot that the options ask for, and return the runs or the result that it shows."""
    path = Path(options.output)
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise fault(0, "a plot can be saved as .png, .svg or .pdf")
    _start_qt()
    if options.kind in ("sweep", "smith"):
        runs = runs_over(deck, options.sweep)
        _save(_of_sweep(deck, runs, options, executor), 700, deck, path)
        return runs
    result = solve(deck.run_at(options.frequency), options.solver)
    _save(_of_cut(result, options), 520 if options.kind == "rectangular" else 700, deck, path)
    return [result]


def plot_exposure(deck: Deck, exposure: Exposure, verdict: Verdict, path: Path) -> None:
    """Save the map of exposure against the general public's limit, or of E if there is none."""
    _start_qt()
    from boresight_app.plots.exposure_map import ExposureMap, Quantity

    widget = ExposureMap()
    widget.show_exposure(exposure, Quantity.SHARE, verdict, deck.length_unit())
    _save(widget, 760, deck, path)


def _start_qt() -> None:
    try:
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        raise fault(0, f"plots need Qt, which lacks a system library ({error})") from None
    from boresight_app.plots import theme

    if not QApplication.instance():
        # Only Linux lacks a display, and elsewhere the offscreen platform has no fonts.
        QApplication(["boresight", *("-platform", "offscreen") * (sys.platform == "linux")])
        QApplication.setPalette(theme.LIGHT.palette())


def _save(widget: "QWidget", height: int, deck: Deck, path: Path) -> None:
    from PySide6.QtCore import Qt
    from PySide6.QtWidgets import QApplication

    from boresight_app.plots import pictures

    widget.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    widget.resize(760, height)
    widget.show()
    for _ in range(3):  # axes find their sizes as they are first drawn
        widget.grab()
        QApplication.processEvents()
    pictures.save_picture(widget, path, deck.path.stem if deck.path else "")
    widget.hide()  # closing would empty a map's scene, which crashes on pyqtgraph's colour bar


def _of_cut(result: RunResult, options: Namespace) -> "QWidget":
    from boresight_app.core.cuts import PLANES, Choice, make_cut, make_pair
    from boresight_app.plots import figures
    from boresight_app.plots.charts import Charts
    from boresight_app.plots.polar import PolarPlot

    choice = Choice(
        "any" if options.plane or options.angle is not None else "auto",
        options.plane,
        options.angle,
    )
    beam = beam_if_any(result)
    shown = make_cut(result, beam, choice)
    if options.kind == "polar":
        polar, cuts = PolarPlot(), [shown]
        if choice == Choice():  # no one cut was asked for
            pair = make_pair(result, beam, {plane: Choice(plane=plane) for plane in PLANES})
            cuts = list(pair.cuts.values())
        polar.show_cuts(cuts)
        return polar
    charts = Charts()
    charts.show_figure(figures.of_cut(shown))
    return charts


def _of_sweep(
    deck: Deck, runs: Sequence[Run], options: Namespace, executor: Executor | None
) -> "QWidget":
    from boresight_app.plots import figures
    from boresight_app.plots.charts import Charts
    from boresight_app.plots.smith import SmithChart

    if not runs[0].sources:
        raise fault(runs[0].line, "a sweep's plots need a source")
    curves = [figures.Curve.of("Model", Sweep(tuple(sweep_of(runs, options.solver, executor))))]
    reference = options.z0 or deck.reference_ohms
    if options.kind == "smith":
        smith = SmithChart()
        smith.show_lines(
            figures.smith_lines(curves), reference, None, figures.match_readings(curves, reference)
        )
        return smith
    charts = Charts()
    charts.show_figure(figures.of_sweep(curves, figures.QUANTITIES, reference))
    return charts
