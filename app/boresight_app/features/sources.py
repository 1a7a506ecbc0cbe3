"""The Sources pane, a table of the impedance, current, power and SWR at each source."""

import cmath
import math

from boresight.analysis.matching import swr
from boresight_app import wording
from boresight_app.core.core import Core
from boresight_app.widgets.controls import FigureTable
from boresight_app.widgets.feature import Dock, Feature, Place
from boresight_app.widgets.pane import Pane
from boresight_app.widgets.source_names import source_names

_COLUMNS = ("Source", "Impedance\n(Ω)", "Current\n(A)", "Phase", "Power\n(W)", "SWR")
_MOST_ROWS = 1000


class SourcesPane(Pane):
    """Lists each source's impedance, current, power and SWR. Choosing one goes to its card."""

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self.table = FigureTable(_COLUMNS)
        self.table.setToolTip("Sources are named by tag and segment. The phase is the current's")
        self.stack(self.table, self.read_out)
        self.table.cellClicked.connect(self._go_to_card)
        self.table.cellActivated.connect(self._go_to_card)
        core.solving.result_changed.connect(self.update_view)
        core.solving.reference_changed.connect(self.update_view)

    @property
    def stale(self) -> bool:
        return self.solving.stale and self.solving.result is not None

    def refresh(self) -> None:
        result, reference = self.solving.result, self.solving.reference_ohms
        sources = result.sources if result else ()
        names = source_names(result) if result else []
        rows = []
        for name, source in zip(names, sources[:_MOST_ROWS], strict=False):
            # Adding zero turns -0.0 into 0.0.
            phase_deg = round(math.degrees(cmath.phase(source.current_a)), 1) + 0.0
            cells = (
                name,
                wording.ohms(source.impedance_ohm, 2),
                f"{abs(source.current_a):.4g}",
                f"{phase_deg:.1f}°",
                f"{source.power_w:.4g}",
                wording.ratio(float(swr(source.impedance_ohm, reference))),
            )
            rows.append(cells)
        self.table.show_rows(rows)
        summary = ""
        if result and sources:
            summary = (
                f"{wording.count(len(sources), 'source')}, {result.input_power_w:.4g} W in; "
                f"peak currents; SWR on {reference:g} Ω"
            )
        self.read_out.setText(summary)
        prompt = "This run has no sources." if result else "Click Run to list the sources."
        self.explain_absence(sources, "", prompt)

    def _go_to_card(self, row: int) -> None:
        """Go to the card of the source on a row of the table."""
        if (result := self.solving.result) and not self.solving.stale:
            for source in result.run.sources:
                if source.place == result.sources[row].place:
                    self.core.selection.go_to(source.line)


def register(core: Core) -> Feature:
    """Add the Sources pane."""
    return Feature([Dock("Sources", SourcesPane(core), Place.UNDER_MODEL)])
