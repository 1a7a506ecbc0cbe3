"""The commands that act on the selected wires."""

from collections.abc import Callable, Mapping

import numpy as np
from PySide6.QtWidgets import QCheckBox, QLineEdit, QSpinBox, QWidget

from boresight.constants import Array
from boresight.deck.building import cutting, ends, shapes, wires
from boresight.deck.building.layout import Layout, Wire
from boresight.geometry.transforms import Transform
from boresight.problems import Refusal
from boresight_app import wording
from boresight_app.core.building import Edit
from boresight_app.core.core import Core
from boresight_app.features.shaping.form import EditForm, PointBoxes
from boresight_app.widgets.controls import NumberBox, choices, configured
from boresight_app.widgets.length_box import LengthBox

_AXES = ("x", "y", "z (vertical)")
_PIVOTS = ("Their centre", "End 1 of the first", "End 2 of the first", "The origin")
_MOST_COPIES = 2000


class SelectedWires:
    """The commands for the selected wires. Each asks for what it needs, and is one step of undo."""

    def __init__(self, core: Core) -> None:
        self._core, self._building = core, core.building

    @property
    def _wires(self) -> list[Wire]:
        return self._building.wires

    @property
    def _unit(self) -> str:
        return self._core.units.length.name

    def run(self, command: Callable[["SelectedWires"], None]) -> None:
        """Run one of this class's commands, or tell the user to select some wires first."""
        if self._wires:
            command(self)
        else:
            self._core.refused.emit(
                "Select some wires first: click them in Model, with Ctrl for several, or in the "
                "table of wires."
            )

    def _open_form(self, title: str, about: str, fields: Mapping[str, QWidget], edit: Edit) -> None:
        """Open the form for a command, with the number of selected wires in its title."""
        count = wording.count(len(self._wires), "wire")
        EditForm(self._core, f"{title}: {count}", about, fields, edit)

    def _length_box(self, metres: float, tip: str) -> LengthBox:
        return LengthBox(self._core.units, metres, 0, 1e9, tip)

    def _rounded(self, metres: float) -> float:
        """Round a length in metres to two significant digits in the window's unit."""
        size = self._core.units.length.metres
        return float(f"{metres / size:.2g}") * size

    def _pivot_point(self, layout: Layout, choice: int) -> Array:
        """Return the point in metres that an index into `_PIVOTS` names."""
        end_1, end_2 = layout.ends[self._wires[0].row]
        points = (shapes.centre_of(layout, self._wires), end_1, end_2, np.zeros(3))
        return np.asarray(points[choice])

    def _transformed(self, layout: Layout, transform: Transform, copy: bool = False) -> str:
        """Return the deck's text with the selected wires, or a copy of them, transformed."""
        if copy:
            return shapes.with_copies(layout, self._wires, [transform], self._unit)
        return shapes.with_transformed(layout, self._wires, transform, self._unit)

    def delete(self) -> None:
        self._building.attempt(lambda layout: wires.without_wires(layout, self._wires))

    def move(self) -> None:
        shift = PointBoxes(self._core, (0, 0, 0))
        self._open_form(
            "Move",
            "Only these wires move. To keep a joint, drag its end in Model.",
            {"By": shift},
            lambda layout: self._transformed(layout, Transform(shift=shift.value())),
        )

    def turn(self) -> None:
        angle = NumberBox(0, -360, 360, "°", "Angle")
        axis = choices(_AXES, "Axis")
        pivot = choices(_PIVOTS, "The point that stays")
        copy = QCheckBox("Turn a copy")
        axis.setCurrentText("z (vertical)")

        def edit(layout: Layout) -> str:
            centre = self._pivot_point(layout, pivot.currentIndex())
            turn = shapes.turn(axis.currentIndex(), angle.value(), centre)
            return self._transformed(layout, turn, copy.isChecked())

        about = "Anticlockwise, as seen from the positive end of the axis."
        self._open_form(
            "Turn", about, {"By": angle, "About": axis, "Through": pivot, "Copy": copy}, edit
        )

    def scale(self) -> None:
        factor = NumberBox(1, 1e-6, 1e6, tip="Factor")
        pivot = choices(_PIVOTS, "The point that stays")

        def edit(layout: Layout) -> str:
            centre = self._pivot_point(layout, pivot.currentIndex())
            return self._transformed(layout, shapes.about(centre, scale=factor.value()))

        self._open_form(
            "Scale", "Diameters stay as they are.", {"By": factor, "About": pivot}, edit
        )

    def mirror(self) -> None:
        axis = choices(_AXES, "Axis")
        pivot = choices(_PIVOTS, "A point in the mirror")
        copy = configured(QCheckBox("Keep the originals"), checked=True)
        axis.setCurrentText("y")
        pivot.setCurrentText("The origin")

        def edit(layout: Layout) -> str:
            image = shapes.mirror(
                axis.currentIndex(), self._pivot_point(layout, pivot.currentIndex())
            )
            return self._transformed(layout, image, copy.isChecked())

        about = "The mirror stands square to the axis."
        self._open_form("Mirror", about, {"Along": axis, "Through": pivot, "Copy": copy}, edit)

    def copy(self) -> None:
        step = self._rounded(0.15 * wires.wavelength(self._building.layout))
        shift = PointBoxes(self._core, (step, 0, 0))
        count = QSpinBox(minimum=1, maximum=_MOST_COPIES)

        def edit(layout: Layout) -> str:
            if not shift.value().any():
                raise Refusal("a copy cannot lie on its original; give it a shift")
            moves = [Transform(shift=shift.value() * n) for n in range(1, count.value() + 1)]
            return shapes.with_copies(layout, self._wires, moves, self._unit)

        about = "Loads are copied too, but not sources; a stack has those."
        self._open_form("Copy", about, {"Each shifted by": shift, "Copies": count}, edit)

    def split(self) -> None:
        percent = NumberBox(50, 0.1, 99.9, "%", "From end 1")
        self._open_form(
            "Split",
            "Each wire becomes two. Sources, loads and lines stay where they are.",
            {"At": percent},
            lambda layout: cutting.with_split(layout, self._wires, percent.value() / 100),
        )

    def set_length(self) -> None:
        length = self._length_box(self._building.layout.length(self._wires[0]), "Length")
        self._open_form(
            "Set length",
            "A wire's free end moves. If both ends are free, its centre stays.",
            {"Length": length},
            lambda layout: ends.with_length(layout, self._wires, length.value(), self._unit),
        )

    def radials(self) -> None:
        """Repeat the selected wire evenly round its inner end, to make radials."""
        count = QSpinBox(minimum=2, maximum=_MOST_COPIES, value=4)
        self._open_form(
            "Make radials",
            "The selected wire is repeated evenly round its inner end.",
            {"Radials in all": count},
            lambda layout: shapes.with_radials(layout, self._wires, count.value(), self._unit),
        )

    def stack(self) -> None:
        """Repeat the selected wires at an even spacing, to make a stack."""
        step = self._rounded(0.6 * wires.wavelength(self._building.layout))
        count = QSpinBox(minimum=2, maximum=_MOST_COPIES)
        shift = PointBoxes(self._core, (0, 0, step))
        self._open_form(
            "Make a stack",
            "Each copy has the sources, loads and lines of the selected wires.",
            {"Antennas in all": count, "Spacing": shift},
            lambda layout: shapes.with_stack(
                layout, self._wires, count.value(), shift.value(), self._unit
            ),
        )

    def taper_segments(self) -> None:
        """Divide the selected wires into segments that grow shorter towards one or both ends."""
        wavelength = wires.wavelength(self._building.layout)
        shortest = self._length_box(self._rounded(wavelength / 400), "The shortest segment")
        longest = self._length_box(self._rounded(wavelength / 25), "The longest segment")
        sides = {"End 1": (0,), "End 2": (1,), "Both ends": (0, 1)}
        where = choices(sides, "Where the segments are shortest")
        self._open_form(
            "Taper the segments",
            "Each segment is twice as long as the one before it, up to the longest.",
            {"Shortest": shortest, "Longest": longest, "Starting at": where},
            lambda layout: cutting.with_tapered_segments(
                layout, self._wires, shortest.value(), longest.value(), sides[where.currentText()]
            ),
        )

    def taper_tubing(self) -> None:
        """Replace the selected wires with tubes of stepped diameters."""
        layout, unit = self._building.layout, self._core.units.length
        # The form starts with two equal tubes and a tip, each thinner than the one before.
        wire = self._wires[0]
        tube_length = self._rounded(layout.length(wire) / 6)
        diameter = 2 * layout.segments.radius[wire.first]
        lengths = QLineEdit("; ".join([unit.number(tube_length)] * 2))
        diameters = QLineEdit(
            "; ".join(unit.fine.number(diameter * share, 3) for share in (1, 0.85, 0.7))
        )
        start = choices(["The centre, both ways", "End 1"], "Where the first tube is")

        def edit(layout: Layout) -> str:
            tubes = [unit.read(text) for text in lengths.text().split(";") if text.strip()]
            radii = [unit.read_radius(text) for text in diameters.text().split(";") if text.strip()]
            if len(radii) != len(tubes) + 1:
                raise Refusal("give one more diameter than lengths, for the tip")
            schedule = list(zip([*tubes, 0.0], radii, strict=True))
            is_centred = start.currentIndex() == 0
            return cutting.with_tubing(layout, self._wires, schedule, is_centred)

        fields = {f"Lengths ({unit.symbol})": lengths, f"Diameters ({unit.fine.symbol})": diameters}
        about = "List the tubes with semicolons between. The tip takes the length that is left."
        self._open_form("Taper the tubing", about, {**fields, "Starting at": start}, edit)
