"""`boresight plot`: the window's own plots, drawn with no display."""

import sys
from argparse import Namespace
from concurrent.futures import Executor
from pathlib import Path
from typing import TYPE_CHECKING

from boresight.analysis.figures import beam_if_any
from boresight.analysis.sweeps import (
    Sweep,
    default_frequencies,
    runs_over,
    sweep_of,
)
from boresight.deck.deck import Deck
from boresight.execution import solve
from boresight.problems import fault

if TYPE_CHECKING:
    from PySide6.QtWidgets import QWidget


def plot(deck: Deck, options: Namespace, executor: Executor | None) -> None:
    path = Path(options.output)
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise fault(0, "a plot can be saved as .png, .svg or .pdf")
    try:
        from PySide6.QtCore import Qt
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        raise fault(0, f"plots need Qt, which lacks a system library ({error})") from None
    from boresight_app.plots import pictures, theme

    if not QApplication.instance():
        # Only Linux lacks a display, and elsewhere the offscreen platform has no fonts.
        QApplication(["boresight", *("-platform", "offscreen") * (sys.platform == "linux")])
        QApplication.setPalette(theme.LIGHT.palette())
    widget = (
        _of_sweep(deck, options, executor)
        if options.kind in ("sweep", "smith")
        else _of_cut(deck, options)
    )
    widget.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    widget.resize(760, 520 if options.kind == "rectangular" else 700)
    widget.show()
    for _ in range(3):  # axes find their sizes as they are first drawn
        widget.grab()
        QApplication.processEvents()
    pictures.save_picture(widget, path, deck.path.stem if deck.path else "")
    widget.close()


def _of_cut(deck: Deck, options: Namespace) -> "QWidget":
    from boresight_app.core.cuts import PLANES, Choice, make_cut, make_pair
    from boresight_app.plots import figures
    from boresight_app.plots.charts import Charts
    from boresight_app.plots.polar import PolarPlot

    result = solve(deck.run_at(options.frequency), options.solver)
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


def _of_sweep(deck: Deck, options: Namespace, executor: Executor | None) -> "QWidget":
    from boresight_app.plots import figures
    from boresight_app.plots.charts import Charts
    from boresight_app.plots.smith import SmithChart

    frequencies, run = options.sweep or default_frequencies(deck), deck.run_at()
    if not run.sources:
        raise fault(run.line, "a sweep's plots need a source")
    curves = [
        figures.Curve.of(
            "Model", Sweep(tuple(sweep_of(runs_over(deck, frequencies), options.solver, executor)))
        )
    ]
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
