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

# The sizes of the pictures, in pixels.
_WIDTH = 760
_HEIGHT = 700
_RECTANGULAR_HEIGHT = 520
_MAP_HEIGHT = 760


def plot(deck: Deck, options: Namespace, executor: Executor | None) -> Sequence[Run | RunResult]:
    """Save the plot that the options ask for, and return the runs or the result that it shows."""
    path = Path(options.output)
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise fault(0, "a plot can be saved as .png, .svg or .pdf")
    _start_qt()
    if options.kind in ("sweep", "smith"):
        runs = runs_over(deck, options.sweep)
        _save(_sweep_widget(deck, runs, options, executor), _HEIGHT, deck, path)
        return runs
    result = solve(deck.run_at(options.frequency), options.solver)
    height = _RECTANGULAR_HEIGHT if options.kind == "rectangular" else _HEIGHT
    _save(_pattern_widget(result, options), height, deck, path)
    return [result]


def plot_exposure(deck: Deck, exposure: Exposure, verdict: Verdict, path: Path) -> None:
    """Save the map of exposure against the general public's limit, or of E if there is none."""
    _start_qt()
    from boresight_app.plots.exposure_map import ExposureMap, Quantity

    widget = ExposureMap()
    widget.show_exposure(exposure, Quantity.SHARE, verdict, deck.length_unit())
    _save(widget, _MAP_HEIGHT, deck, path)


def _start_qt() -> None:
    """Make the application that widgets need, in the light theme, unless there is one."""
    try:
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        raise fault(0, f"plots need Qt, which lacks a system library ({error})") from None
    from boresight_app.plots import theme

    if not QApplication.instance():
        # Only Linux lacks a display, and elsewhere the offscreen platform has no fonts.
        platform = ["-platform", "offscreen"] if sys.platform == "linux" else []
        QApplication(["boresight", *platform])
        QApplication.setPalette(theme.LIGHT.palette())


def _save(widget: "QWidget", height: int, deck: Deck, path: Path) -> None:
    """Lay a widget out without showing it on a screen, and save it as a picture."""
    from PySide6.QtCore import Qt
    from PySide6.QtWidgets import QApplication

    from boresight_app.plots import pictures

    widget.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    widget.resize(_WIDTH, height)
    widget.show()
    for _ in range(3):  # axes find their sizes as they are first drawn
        widget.grab()
        QApplication.processEvents()
    pictures.save_picture(widget, path, deck.path.stem if deck.path else "")
    widget.hide()  # closing would empty a map's scene, which crashes on pyqtgraph's colour bar


def _pattern_widget(result: RunResult, options: Namespace) -> "QWidget":
    """Return the polar or rectangular plot of the cut that the options ask for.

    If they name no cut, a polar plot shows both an azimuth and an elevation cut.
    """
    from boresight_app.core.cuts import PLANES, Choice, make_cut, make_pair
    from boresight_app.plots import figures
    from boresight_app.plots.charts import Charts
    from boresight_app.plots.polar import PolarPlot

    names_cut = bool(options.plane) or options.angle is not None
    choice = Choice(source="any" if names_cut else "auto", plane=options.plane, fixed=options.angle)
    beam = beam_if_any(result)
    cut = make_cut(result, beam, choice)
    if options.kind == "polar":
        polar = PolarPlot()
        cuts = [cut]
        if not names_cut:
            pair = make_pair(result, beam, {plane: Choice(plane=plane) for plane in PLANES})
            cuts = list(pair.cuts.values())
        polar.show_cuts(cuts)
        return polar
    charts = Charts()
    charts.show_figure(figures.of_cut(cut))
    return charts


def _sweep_widget(
    deck: Deck, runs: Sequence[Run], options: Namespace, executor: Executor | None
) -> "QWidget":
    """Solve the runs, and return their Smith chart or their charts against frequency."""
    from boresight_app.plots import figures
    from boresight_app.plots.charts import Charts
    from boresight_app.plots.smith import SmithChart

    if not runs[0].sources:
        raise fault(runs[0].line, "a sweep's plots need a source")
    sweep = Sweep(tuple(sweep_of(runs, options.solver, executor)))
    curves = [figures.Curve.of("Model", sweep)]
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
