"""The form for the frequency, the ground and the metal."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QComboBox, QWidget

from boresight.deck.building import conditions
from boresight.deck.building.layout import Layout
from boresight.model.ground import SOILS, GroundKind
from boresight.model.loads import METALS
from boresight_app.core.building import Edit
from boresight_app.widgets.controls import NumberBox, choices, plain_label, row
from boresight_app.widgets.undo_keys import undo_in_deck

UNIT_NAMES = {
    "m": "Metres",
    "cm": "Centimetres",
    "mm": "Millimetres",
    "ft": "Feet",
    "in": "Inches",
    "wavelengths": "Wavelengths",
}
_GROUNDS = {
    GroundKind.FREE: "Free space",
    GroundKind.SOMMERFELD: "Real ground",
    GroundKind.PERFECT: "Perfect ground",
    GroundKind.FRESNEL: "Real, fast",
    GroundKind.MININEC: "Real, MININEC",
}
_GROUND_TIP = (
    "The ground. Real is Sommerfeld's, the most accurate; fast uses reflection coefficients"
)
_CONDUCTIVITIES = {"No wire loss": 0.0, **METALS}


def _show_choice(box: QComboBox, values: list[object], value: object) -> None:
    """Show the item that stands for `value`, or the placeholder if none does, without a signal."""
    with QSignalBlocker(box):
        box.setCurrentIndex(values.index(value) if value in values else -1)


class ConditionsForm(QWidget):
    """Controls for the frequency, the ground and the metal.

    Each change goes to `apply` as an edit.
    """

    def __init__(self, apply: Callable[[Edit], object]) -> None:
        super().__init__()
        self._apply = apply
        self.frequency = NumberBox(14.2, 1e-6, 1e7, " MHz", "The frequency, or a sweep's first")
        self.ground = choices(_GROUNDS.values(), _GROUND_TIP)
        self.soil = choices(SOILS, "The soil")
        self.permittivity = NumberBox(13, 1, 1e6, tip="The soil's relative permittivity")
        self.conductivity = NumberBox(0.005, 0, 1e9, " S/m", "The soil's conductivity")
        self.metal = choices(_CONDUCTIVITIES, "The metal of all the wires")
        self.soil.setPlaceholderText("Other soil")
        self.metal.setPlaceholderText("Other metal")
        for box, widest in ((self.permittivity, "00.00"), (self.conductivity, "0.0000 S/m")):
            box.setButtonSymbols(NumberBox.ButtonSymbols.NoButtons)
            box.setFixedWidth(box.fontMetrics().horizontalAdvance(widest) + 18)
        self._soil_parts = (self.soil, plain_label("ε"), self.permittivity, self.conductivity)
        layout = row(self.frequency, self.ground, *self._soil_parts, self.metal, None)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self._connect()

    def _connect(self) -> None:
        self.frequency.valueChanged.connect(self._set_frequency)
        self.ground.activated.connect(self._set_ground)
        self.soil.activated.connect(self._choose_soil)
        self.permittivity.valueChanged.connect(lambda value: self._set_soil(permittivity=value))
        self.conductivity.valueChanged.connect(lambda value: self._set_soil(conductivity=value))
        self.metal.activated.connect(self._set_metal)
        for box in (self.frequency, self.permittivity, self.conductivity):
            undo_in_deck(box)

    def show_layout(self, layout: Layout) -> None:
        """Make the controls agree with a model."""
        ground = conditions.ground_of(layout)
        has_soil = ground.kind not in (GroundKind.FREE, GroundKind.PERFECT)
        self.frequency.put(conditions.frequency_of(layout))
        _show_choice(self.ground, [*_GROUNDS], ground.kind)
        _show_choice(self.metal, [*_CONDUCTIVITIES.values()], conditions.metal_of(layout))
        for part in self._soil_parts:
            part.setVisible(has_soil)
        if has_soil:
            _show_choice(self.soil, [*SOILS.values()], ground.soil)
            self.permittivity.put(ground.soil.permittivity)
            self.conductivity.put(ground.soil.conductivity)

    def _set_frequency(self, mhz: float) -> None:
        self._apply(lambda layout: conditions.with_frequency(layout, mhz))

    def _set_ground(self, index: int) -> None:
        self._apply(lambda layout: conditions.with_ground(layout, list(_GROUNDS)[index]))

    def _choose_soil(self, index: int) -> None:
        soil = list(SOILS.values())[index]
        self._set_soil(permittivity=soil.permittivity, conductivity=soil.conductivity)

    def _set_soil(self, **changes: float) -> None:
        def edit(layout: Layout) -> str:
            ground = conditions.ground_of(layout)
            return conditions.with_ground(layout, ground.kind, replace(ground.soil, **changes))

        self._apply(edit)

    def _set_metal(self, index: int) -> None:
        conductivity = list(_CONDUCTIVITIES.values())[index]
        self._apply(lambda layout: conditions.with_metal(layout, conductivity))
