"""Which cuts the polar, rectangular and 3-D panes show."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
from PySide6.QtCore import QObject

from boresight.analysis.cuts import Cut, Plane, apart, cut, nearest, nearest_cut, planes_of
from boresight.analysis.figures import Beam, CutFigures, cut_figures, gain_towards
from boresight.constants import Array
from boresight.fields.pattern import Pattern
from boresight.formats.reception import gain_unit
from boresight.model.requests import Steps
from boresight.problems import fault
from boresight.results import RunResult
from boresight_app.core.derived import Derived
from boresight_app.core.pins import Pins
from boresight_app.core.preferences import Angles, Preferences
from boresight_app.core.solving import Solving
from boresight_app.core.tasks import Tasks

PARTS = {
    "Total": ("total",),
    "Total, V and H": ("total", "vertical", "horizontal"),
    "Vertical": ("vertical",),
    "Horizontal": ("horizontal",),
    "Right and left": ("right", "left"),
    "Right-hand": ("right",),
    "Left-hand": ("left",),
}


PLANES: tuple[Plane, Plane] = ("azimuth", "elevation")
_COARSEST_DEG = 5.0  # an RP card with larger steps is drawn only when it is chosen
_SAME_GAIN_DB = 0.1


@dataclass(frozen=True)
class Choice:
    """What the user has asked of a cut: its RP card, plane, angle, polarisation and labels."""

    source: int | Literal["auto", "any"] = "auto"  # an index into the deck's patterns
    plane: Plane | None = None
    fixed: float | None = None  # the angle held constant, in degrees; None goes through the peak
    parts: str = "Total"
    angles: Angles = Angles.AUTOMATIC


class Overlay(NamedTuple):
    """A pinned result, with the name and the colour index in which its cuts are drawn."""

    name: str
    colour: int
    result: RunResult


class PinnedCut(NamedTuple):
    """A cut through a pinned result, with the pin's name and colour index."""

    name: str
    colour: int
    cut: Cut


@dataclass(frozen=True, eq=False)
class ShownCut:
    """A computed cut, with its figures and the pins' cuts, ready for a pane to draw."""

    cut: Cut
    choice: Choice
    main_part: str  # the strongest polarisation shown; `figures` describes it
    figures: CutFigures
    through_peak: bool  # whether the cut's peak is that of the whole pattern
    source: int | None
    lines: tuple[int, ...]  # the line numbers of the deck's RP cards
    stops: Array | None  # the angles in degrees of the RP card's cuts, if it has several
    pinned: tuple[PinnedCut, ...]
    unit: str  # the unit of the gains, such as "dBi"

    @property
    def parts(self) -> tuple[str, ...]:
        return PARTS[self.choice.parts]

    @property
    def by_bearing(self) -> bool:
        return self.choice.angles == Angles.COMPASS

    @property
    def by_elevation(self) -> bool:
        automatic = self.choice.angles == Angles.AUTOMATIC
        return self.by_bearing or (automatic and self.cut.pattern.over_ground)


@dataclass(frozen=True, eq=False)
class CutPair:
    """An azimuth cut and an elevation cut of the same result."""

    cuts: dict[Plane, ShownCut]
    plane: Plane  # the one that the controls move, and that panes with room for one cut show

    @property
    def main(self) -> ShownCut:
        return self.cuts[self.plane]


def _source(patterns: Sequence[Pattern], choice: Choice) -> int | None:
    if choice.source == "any":
        return None
    able = [
        i for i, p in enumerate(patterns) if planes_of(p) and choice.plane in (None, *planes_of(p))
    ]
    if choice.source in able:
        return int(choice.source)
    return next((i for i in able if patterns[i].e_theta.size > 4), None)


def _telling_plane(result: RunResult, beam: Beam) -> Plane:
    if result.run.setup.ground.present or abs(beam.take_off_deg) > 45:
        return "elevation"
    sideways = gain_towards(result, beam.theta_deg, beam.phi_deg + 90)[0]
    return "elevation" if beam.peak_dbi - sideways < 0.5 else "azimuth"


def _first_plane(result: RunResult, beam: Beam, choice: Choice) -> Plane:
    """The plane to show when none is chosen: the most telling that the deck's RP card has."""
    source, plane = _source(result.patterns, choice), _telling_plane(result, beam)
    planes = {} if source is None else planes_of(result.patterns[source])
    return plane if plane in planes else next(iter(planes), plane)


def _card_cut(result: RunResult, pattern: Pattern, plane: Plane, fixed: float) -> Cut:
    """A cut of an RP card. A grid holds an elevation cut in two halves, at opposite azimuths."""
    found = nearest_cut(pattern, plane, fixed)
    theta = pattern.theta_deg
    opposite = apart(pattern.phi_deg, found.fixed + 180).min() < 1e-6
    if plane == "elevation" and opposite and theta.min() == 0 and theta.max() <= 180:
        across = Steps(-theta.max(), abs(pattern.request.theta.step), 2 * len(theta) - 1)
        request = replace(pattern.request, theta=across, phi=Steps(found.fixed, 0, 1))
        return Cut(result.pattern(request), plane)
    return found


def _is_whole(found: Cut) -> bool:
    """Say whether a cut goes all the way round, in steps that are fine enough to draw."""
    step = float(abs(np.diff(found.angles)).max(initial=0))
    half = found.plane == "elevation" and found.pattern.over_ground
    return step <= _COARSEST_DEG and np.ptp(found.angles) + step >= (180 if half else 360) - 1e-6


def _beam_angle(found: Cut, beam: Beam) -> float:
    """The angle along a cut that is nearest to the beam."""
    if found.plane == "azimuth":
        return beam.phi_deg
    return beam.theta_deg if apart(found.fixed, beam.phi_deg) <= 90 else -beam.theta_deg


def _far_field_beam(beam: Beam | None) -> Beam:
    if beam is None:
        raise fault(0, "a lossy medium (UM) has no far field")
    return beam


def make_cut(
    result: RunResult, beam: Beam | None, choice: Choice, pins: Sequence[Overlay] = ()
) -> ShownCut:
    """Compute the cut that `choice` asks for, and the same cut through each pin.

    It comes from an RP card if that card was chosen, asks for directive gain, or goes all the way
    round in fine steps. Otherwise it is computed afresh. A result with no far field, whose `beam`
    is None, raises `DeckError`.
    """
    beam, patterns = _far_field_beam(beam), result.patterns
    plane = choice.plane or _first_plane(result, beam, choice)
    source = _source(patterns, replace(choice, plane=plane))
    fixed = beam.azimuth_cut_theta if plane == "azimuth" else beam.phi_deg
    fixed = fixed if choice.fixed is None else choice.fixed
    stops = None
    if source is not None:
        shown = _card_cut(result, patterns[source], plane, fixed)
        stops = planes_of(patterns[source])[plane]
        if not (choice.source == source or _is_whole(shown) or shown.pattern.request.directive):
            source, fixed, stops = None, shown.fixed if len(stops) == 1 else fixed, None
    if source is None:
        below_ground = plane == "azimuth" and result.run.setup.ground.present and fixed > 90
        shown = cut(result, plane, 90.0 if below_ground else fixed)
    others = [
        PinnedCut(pin.name, pin.colour, cut(pin.result, plane, shown.fixed))
        for pin in pins
        if pin.result.has_far_field
    ]
    part = max(PARTS[choice.parts], key=lambda part: round(shown.gain_db(part).max(), 3))
    towards = _beam_angle(shown, beam)
    figures = cut_figures(shown, part, towards)
    at_beam = figures.peak_angle == shown.angles[nearest(shown.angles, towards)]
    through_peak = at_beam and abs(figures.peak_db - beam.peak_dbi) < _SAME_GAIN_DB
    if through_peak:  # the beam was found more finely than the cut's steps
        figures = replace(figures, take_off_deg=beam.take_off_deg)
    return ShownCut(
        shown,
        choice,
        part,
        figures,
        bool(through_peak),
        source,
        tuple(pattern.request.line for pattern in patterns),
        stops if stops is not None and len(stops) > 1 else None,
        tuple(other for other in others if other.cut.pattern.e_theta.size),
        gain_unit(result.run),
    )


def make_pair(
    result: RunResult,
    beam: Beam | None,
    choices: dict[Plane, Choice],
    plane: Plane | None = None,
    pins: Sequence[Overlay] = (),
) -> CutPair:
    """Compute a cut in each plane. `plane` is the main one; None picks the more informative."""
    beam = _far_field_beam(beam)
    cuts = {each: make_cut(result, beam, choices[each], pins) for each in PLANES}
    return CutPair(cuts, plane or _first_plane(result, beam, Choice()))


class Cuts(QObject):
    """Remembers the user's choice of cuts, and keeps them computed in `shown`."""

    def __init__(
        self, solving: Solving, tasks: Tasks, pins: Pins, preferences: Preferences
    ) -> None:
        super().__init__(solving)
        self._solving, self._pins, self._preferences = solving, pins, preferences
        self.parts = next(iter(PARTS))
        self._plane: Plane | None = None
        self._choices = {plane: Choice(plane=plane) for plane in PLANES}
        self.shown: Derived[CutPair] = Derived(
            solving, tasks.solver, "Computing the cuts", self._plan, eager=True
        )
        self.shown.follow(True)
        pins.changed.connect(self.shown.invalidate)
        preferences.angles_changed.connect(self.shown.invalidate)
        solving.opened.connect(self._reset)

    @property
    def main(self) -> ShownCut | None:
        """The cut in the chosen plane."""
        return self.shown.value.main if self.shown.value else None

    def overlays(self) -> list[Overlay]:
        """Return the pinned results, scaled to the input power that the user has set."""
        at_power = self._solving.at_power
        return [Overlay(p.name, p.colour, at_power(p.pin.result)) for p in self._pins.all]

    def choose_plane(self, plane: Plane) -> None:
        self._plane = plane
        self.shown.invalidate()

    def choose_parts(self, parts: str) -> None:
        """Choose the polarisations to show, by a key of `PARTS`."""
        self.parts = parts
        self.shown.invalidate()

    def choose_source(self, source: int | Literal["any"]) -> None:
        """Take cuts from one of the deck's RP cards, in the planes that it has, or from none."""
        patterns = self._solving.result.patterns if self._solving.result else []
        card = planes_of(patterns[source]) if source != "any" and source < len(patterns) else {}
        for plane in card or PLANES:
            self._choices[plane] = Choice(source, plane)
        if card and self.main and self.main.cut.plane not in card:
            self._plane = next(iter(card))
        self.shown.invalidate()

    def move_to(self, fixed: float | None) -> None:
        """Move the main cut to an angle in degrees, or with None through the peak.

        If its RP card has only one cut, the new cut is computed without the card.
        """
        if shown := self.main:
            source = "any" if shown.stops is None or shown.source is None else shown.source
            self._plane = shown.cut.plane
            self._choices[shown.cut.plane] = Choice(source, shown.cut.plane, fixed)  # type: ignore[arg-type]
            self.shown.invalidate()

    def _reset(self) -> None:
        self._plane, self._choices = None, {plane: Choice(plane=plane) for plane in PLANES}

    def _plan(self, result: RunResult) -> Callable[[], CutPair]:
        choices = {
            plane: replace(choice, parts=self.parts, angles=self._preferences.angles)
            for plane, choice in self._choices.items()
        }
        return partial(make_pair, result, self._solving.beam, choices, self._plane, self.overlays())
