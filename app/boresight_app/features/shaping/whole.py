"""The commands that act on the whole model."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QSpinBox

from boresight.analysis.trimming import Trimmed, trim_to_resonance
from boresight.deck.building import conditions, whole, wires
from boresight.deck.building.layout import Layout
from boresight.problems import DeckError
from boresight_app import wording
from boresight_app.core.core import Core
from boresight_app.core.tasks import Task
from boresight_app.features.shaping.form import EditForm
from boresight_app.widgets.controls import NumberBox, configured
from boresight_app.widgets.length_box import LengthBox


class WholeModel:
    """The commands for the whole model. Each edit is one step of undo."""

    def __init__(self, core: Core) -> None:
        self._core, self._building = core, core.building

    def _require_wires(self) -> bool:
        """Return whether the model has any wires, and tell the user if it has none."""
        if not self._building.layout.wires:
            self._core.refused.emit("There are no wires yet. Click Draw in Model to add some.")
        return bool(self._building.layout.wires)

    def select_all(self) -> None:
        self._building.select(range(len(self._building.layout.wires)))

    def change_height(self) -> None:
        if not self._require_wires():
            return
        top, units = whole.top_of(self._building.layout), self._core.units
        height = LengthBox(units, top, -1e9, 1e9, "The height of the highest point")
        EditForm(
            self._core,
            "Change height",
            "Everything rises or falls together. A variable for the height is changed.",
            {"Highest point": height},
            lambda layout: whole.with_height_changed(
                layout, height.value() - top, units.length.name
            ),
        )

    def scale_to_frequency(self) -> None:
        if not self._require_wires():
            return
        mhz = NumberBox(conditions.frequency_of(self._building.layout), 1e-6, 1e7, " MHz")
        diameters = configured(QCheckBox("Scale the wires' diameters too"), checked=True)
        EditForm(
            self._core,
            "Scale to a new frequency",
            "Wires, heights, lines, coils and capacitors are scaled. The soil and the metal stay.",
            {"Frequency": mhz, "Diameters": diameters},
            lambda layout: whole.with_frequency_scaled(layout, mhz.value(), diameters.isChecked()),
        )

    def segment(self) -> None:
        """Ask for a number of segments to a wavelength, and divide the wires accordingly."""
        if not self._require_wires():
            return
        count = QSpinBox(minimum=4, maximum=10_000, value=wires.SEGMENTS_A_WAVELENGTH)
        EditForm(
            self._core,
            "Segment automatically",
            "Junctions, sources, loads and lines stay in place.",
            {"Segments a wavelength": count},
            lambda layout: whole.with_automatic_segments(layout, count.value()),
        )

    def trim(self, only_selected: bool = False) -> None:
        """Trim the model to resonance in the background, at the frequency that the panes show.

        With `only_selected`, only the selected wires change.
        """
        if not self._require_wires():
            return
        core, layout = self._core, self._building.layout
        chosen = self._building.wires if only_selected else []
        if only_selected and not chosen:
            core.refused.emit("Select the wires to trim first.")
            return
        result = core.solving.result
        mhz = result.frequency_mhz if result and not core.solving.stale else None
        solver, unit = core.solving.inputs.solver, core.units.length.name
        work = partial(trim_to_resonance, layout, chosen, mhz, solver, unit)
        core.tasks.studies.submit(
            Task(
                self,
                "Trimming to resonance",
                work,
                partial(self._on_trimmed, layout),
                self._on_failure,
            )
        )

    def _on_trimmed(self, layout: Layout, trimmed: Trimmed) -> None:
        """Put the trimmed text into the deck, unless the deck has changed from `layout`."""
        core = self._core
        if core.document.text != layout.deck.text:
            core.tell("The model changed while it was being trimmed, so it is left as it is")
        elif self._building.attempt(lambda _: trimmed.text):
            amount = core.units.length.text(abs(trimmed.change))
            way = "added" if trimmed.change > 0 else "cut off"
            ohms = wording.ohms(trimmed.impedance_ohm, 1)
            core.tell(f"Resonant at {ohms} Ω, with {amount} {way} in all")

    def _on_failure(self, error: DeckError) -> None:
        self._core.refused.emit(f"It cannot be trimmed: {error}")
