"""A chart's axes are labelled for the curves that it shows now."""

import numpy as np

from boresight_app.plots.canvas import Line
from boresight_app.plots.charts import Chart, Charts, Figure
from driver import pixels


def test_tick_labels_follow_a_change_of_range(qtbot):
    def after_showing(*heights):
        charts, x = Charts(), np.linspace(0, 1, 5)
        qtbot.addWidget(charts)
        charts.show()
        qtbot.waitExposed(charts)
        for height in heights:
            charts.show_figure(Figure([Chart("y", [Line("y", x, height * x)])]))
            qtbot.wait(20)
            drawn = pixels(charts)
        return drawn

    assert np.array_equal(after_showing(1, 100), after_showing(100, 100))
